//! Builds a command from its tokens. After a syntax error it keeps what it can, so that the names
//! the command meant to declare cause no further errors.

use super::expression::Until;
use super::reader::{Read, Reader};
use super::tokens::{CLOSE, DEEPEST_NESTING, Rule};
use super::{
    Action, Binder, Command, Diagnostic, Expression, Form, Marking, Operators, Query, Source, Span,
    Tokens, Tree, Word,
};
use std::sync::Arc;

/// At the end of the file there is neither a command nor an error.
pub struct Parsed<'t> {
    /// When there is an error too, its parts from the error on are [`Form::Invalid`].
    pub command: Option<Command<'t>>,
    pub error: Option<Box<Diagnostic>>,
    /// Where the next command starts.
    pub end: usize,
}

pub fn parse<'t>(
    source: &'t Arc<Source>,
    tokens: &'t Tokens,
    operators: &'t Operators,
    tree: &'t Tree<'t>,
) -> Parsed<'t> {
    if tokens.list.is_empty() {
        let error = tokens.too_deep.map(|offset| {
            let message = format!("nested deeper than the limit of {DEEPEST_NESTING}");
            let error = Diagnostic::error("limit", message);
            Box::new(error.at(
                source,
                source.character_at(offset),
                "the file is not read past here",
            ))
        });
        return Parsed { command: None, error, end: tokens.end };
    }
    let mut reader = Reader::new(source, &tokens.list, operators, tree);
    let (start, mut fails) = (reader.next.span, 0);
    while reader.take(Rule::fail) {
        fails += 1;
    }
    let action = reader.attempt(Reader::action);
    let command = action.map(|action| Command { fails, action, span: start.to(reader.last) });
    let error = reader.error.take().map(|error| reader.recognize_foreign(error));
    let end = match action {
        Some(Action::Theorem { .. } | Action::Proof(_)) if error.is_some() => {
            reader.end_of_proof(tokens.end)
        }
        _ => tokens.end,
    };
    Parsed { command, error, end: reader.resume.unwrap_or(end) }
}

impl<'t> Reader<'t> {
    /// Runs `read` unless there has been an error, and records its own.
    pub(super) fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Read<T>) -> Option<T> {
        if self.error.is_some() {
            return None;
        }
        read(self).map_err(|error| self.error = Some(error)).ok()
    }

    /// An expression of the command, which is invalid if it cannot be read.
    fn part(&mut self, read: impl FnOnce(&mut Self) -> Read<Expression<'t>>) -> Expression<'t> {
        self.attempt(read).unwrap_or(Expression { form: Form::Invalid, span: self.last })
    }

    /// The expression with which the command ends.
    fn last_part(&mut self) -> Expression<'t> {
        self.part(|reader| {
            let expression = reader.expression(Until::Nothing)?;
            reader.full_stop().map(|()| expression)
        })
    }

    /// A command that lacks only its full stop is reported, but stays whole.
    pub(super) fn full_stop(&mut self) -> Read<()> {
        let last = self.last;
        if self.take(CLOSE) && self.take(Rule::stop) {
            return Ok(());
        }
        self.last = last;
        self.error =
            Some(self.missing_full_stop().ok_or_else(|| self.unexpected_after_expression("`.`"))?);
        Ok(())
    }

    fn action(&mut self) -> Read<Action<'t>> {
        let rule = self.next.rule;
        if matches!(rule, Rule::stuck | Rule::stop) {
            return Err(self.unknown_command());
        }
        let text = self.text(self.next.span);
        let keyword = &text[..text.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(text.len())];
        self.enter(keyword.len());
        match rule {
            Rule::theorem => self.theorem(keyword == "Lemma"),
            Rule::definition => self.definition(matches!(keyword, "Name" | "Let")),
            Rule::assumption => self.assumption(!matches!(keyword, "Axiom" | "Parameter")),
            Rule::mention => self.mention(keyword),
            Rule::inductive | Rule::record | Rule::fixpoint => Ok(self.block(rule)),
            Rule::infix => self.infix_declaration(),
            Rule::marking => self.marking(keyword),
            _ => Ok(match keyword {
                "Check" => Action::Query(Query::Check(self.last_part())),
                "Eval" => Action::Query(Query::Eval(self.last_part())),
                "Statement" => Action::Statement(self.last_part()),
                _ => Action::Proof(self.proof()),
            }),
        }
    }

    fn theorem(&mut self, local: bool) -> Read<Action<'t>> {
        let name = self.name()?;
        if self.next.rule == CLOSE || self.at_command_word() {
            self.attempt(Self::full_stop);
            return Ok(Action::Header { name, local });
        }
        let has_colon = self.take(Rule::colon);
        let statement = self.part(|reader| {
            let statement = reader.expression(Until::Nothing)?;
            let has_proof = match has_colon {
                true => reader.take(Rule::stop) && reader.take(Rule::proof),
                false => reader.take_keyword("Proof"),
            };
            if !has_proof {
                reader.error = Some(reader.missing_proof(has_colon)?);
            }
            Ok(statement)
        });
        Ok(Action::Theorem { name, statement, proof: self.proof(), local })
    }

    fn proof(&mut self) -> Expression<'t> {
        if self.error.is_none() && self.next.rule == CLOSE {
            self.error = Some(self.tactic_proof());
        }
        self.last_part()
    }

    fn definition(&mut self, local: bool) -> Read<Action<'t>> {
        let name = self.name()?;
        let mut parameters = Vec::new();
        while self.next.rule == Rule::square {
            let start = self.next.span;
            let Some(binder) = self.attempt(|reader| reader.binder("`]`")) else { break };
            parameters.push((start, binder));
        }
        let typ = self.take(Rule::colon).then(|| {
            self.part(|reader| {
                let typ = reader.stated_type()?;
                match reader.take_definition_sign() {
                    true => Ok(typ),
                    false => Err(reader.unexpected_after_expression("`=` or `:=`")),
                }
            })
        });
        if typ.is_none() {
            self.take_definition_sign();
        }
        let value = self.last_part();
        let typ = typ.map(|typ| self.under(&parameters, Form::Product, typ));
        Ok(Action::Define { name, typ, value: self.under(&parameters, Form::Lambda, value), local })
    }

    /// `body` inside the binders of `parameters`.
    pub(super) fn under(
        &self,
        parameters: &[(Span, &'t Binder<'t>)],
        form: fn(&'t Binder<'t>, &'t Expression<'t>) -> Form<'t>,
        body: Expression<'t>,
    ) -> Expression<'t> {
        parameters.iter().rev().fold(body, |body, &(start, binder)| Expression {
            form: form(binder, self.tree.expressions.alloc(body)),
            span: start.to(body.span),
        })
    }

    fn assumption(&mut self, local: bool) -> Read<Action<'t>> {
        let names = self.names(Self::name)?;
        self.attempt(Self::colon_after_names);
        Ok(Action::Assume { binder: Binder { names, typ: self.last_part() }, local })
    }

    fn marking(&mut self, keyword: &str) -> Read<Action<'t>> {
        let action = match keyword {
            "Accumulate" => {
                self.expect(Rule::string, "a file name in quotes")?;
                let span = self.last;
                Action::Accumulate(Word {
                    text: self.text(Span { start: span.start + 1, end: span.end - 1 }),
                    span,
                })
            }
            "Implicit" => {
                let (name, mut binders) = (self.name()?, Vec::new());
                while self.next.rule == Rule::name && !self.at_command_word() {
                    binders.push(self.name()?);
                }
                Action::Implicit { name, binders: self.tree.words.alloc_extend(binders) }
            }
            "Coercion" => Action::Mark(Marking::Coercion, self.name()?),
            "Canonical" => Action::Mark(Marking::Canonical, self.name()?),
            "Class" => Action::Mark(Marking::Class, self.name()?),
            _ => Action::Mark(Marking::Instance, self.name()?),
        };
        self.full_stop().map(|()| action)
    }

    fn mention(&mut self, keyword: &str) -> Read<Action<'t>> {
        let (span, name): (Span, Word) = (self.last, self.name()?);
        // With more words after it, the name may not be the one that was meant.
        match keyword {
            "Require" | "Print" | "Assumptions" => self.full_stop()?,
            _ => _ = self.attempt(Self::full_stop),
        }
        let variable = |form| {
            let names = std::slice::from_ref(self.tree.words.alloc(name));
            Action::Assume { binder: Binder { names, typ: Expression { form, span } }, local: true }
        };
        Ok(match keyword {
            "Type" => variable(Form::Type(1)),
            "Proposition" => variable(Form::Prop),
            "Section" => Action::Section(name),
            "End" => Action::End(name),
            "Require" => Action::Require(name),
            "Print" => Action::Query(Query::Print(name)),
            _ => Action::Query(Query::Assumptions(name)),
        })
    }
}
