//! The commands that only show something, and what `--verbose` shows of the others.

use super::event::Checked;
use super::explain::Site;
use super::infer::Wanted;
use super::summary::{closure, is_assumption};
use super::{Checker, Event, Output};
use crate::kernel::{Declaration, Definition, Kind, Level, Name, Refusal, Store, Strength, Term};
use crate::print::{Length, Printer, Reading, normal_form};
use crate::syntax::{
    Action, Command, Diagnostic, Expression, Parsed, Query, Source, Tree, Word, parse, tokenize,
};
use serde_json::json;

impl<'a> Checker<'a> {
    pub(super) fn query(&mut self, query: &Query) -> Checked {
        let scratch = Store::new(self.engine.store().budget.limits());
        match query {
            Query::Check(expression) => {
                self.construct_shown(expression)?;
                let typ = self.engine.machine().quote(&scratch, self.engine.typ(), 0);
                let outcome = self.engine.val().and_then(|term| Ok((term, typ?)));
                let (term, typ) = self.check_step(outcome, Site::Command)?;
                let term = self.text(&scratch, term, Reading::Verbatim);
                let typ = self.text(&scratch, typ, Reading::Reduced);
                self.output(
                    "check",
                    format!("{term} : {typ}"),
                    vec![("term", json!(term)), ("type", json!(typ))],
                );
            }
            Query::Eval(expression) => {
                self.construct_shown(expression)?;
                let outcome = self.engine.val().and_then(|term| {
                    normal_form(&self.speech(), &scratch, term).map_err(Refusal::Limit)
                });
                let value = self.check_step(outcome, Site::Command)?;
                let value = self.text(&scratch, value, Reading::Verbatim);
                self.output("eval", value.clone(), vec![("value", json!(value))]);
            }
            Query::Print(word) => self.print(&scratch, self.declaration(*word)?),
            Query::Assumptions(word) => self.assumptions(&scratch, self.declaration(*word)?),
        }
        Ok(())
    }

    fn construct_shown(&mut self, expression: &Expression) -> Checked {
        self.inferring(expression, Wanted::Term, Self::construct)?;
        let outcome = self.engine.permit_value();
        self.check_step(outcome, Site::Type(expression.span))
    }

    pub(super) fn declaration(&self, word: Word) -> Checked<&'a Declaration<'a>> {
        let id = self.global(word)?;
        Ok(self.engine.globals().get(id).ok_or_else(|| self.unknown(word))?.0)
    }

    fn is_heard(&self) -> bool {
        !self.quiet && !self.modules.in_required_file()
    }

    fn text<'s>(&mut self, scratch: &'s Store<'s>, term: Term<'s>, reading: Reading) -> String
    where
        'a: 's,
    {
        self.text_of_type(scratch, term, reading, None)
    }

    /// Whether `text` elaborates to `term`, where `typ` is expected. Both are shown in full to find out.
    fn reads_back<'s>(
        &mut self,
        scratch: &'s Store<'s>,
        text: &str,
        term: Term<'s>,
        reading: Reading,
        typ: Option<Term<'a>>,
    ) -> bool
    where
        'a: 's,
    {
        let source = Source::built_in("", &format!("Check {text}."));
        let (tokens, operators, tree) =
            (tokenize(&source.text, 0), self.scope.operators.clone(), Tree::default());
        let Parsed {
            command: Some(Command { action: Action::Query(Query::Check(expression)), .. }),
            error: None,
            ..
        } = parse(&source, &tokens, &operators, &tree)
        else {
            return false;
        };
        let outer = (
            std::mem::replace(&mut self.source, source.clone()),
            std::mem::take(&mut self.command),
            std::mem::replace(&mut self.quiet, true),
        );
        let again = self.elaborate(&expression, typ.map_or(Wanted::Term, Wanted::OfType));
        (self.source, self.command, self.quiet) = outer;
        let speech = self.speech();
        let printer = Printer::new(&speech, scratch, &[]).explicit();
        again.is_ok_and(|again| {
            let [again, term] =
                [again, term].map(|term| printer.print(term, reading, Length::Full).text);
            again == term
        })
    }

    /// A whole term, or a warning and a part of it. Its reader knows that it is of type `typ`.
    fn text_of_type<'s>(
        &mut self,
        scratch: &'s Store<'s>,
        term: Term<'s>,
        reading: Reading,
        typ: Option<Term<'a>>,
    ) -> String
    where
        'a: 's,
    {
        if !self.is_heard() {
            return String::new();
        }
        let mut printed =
            Printer::new(&self.speech(), scratch, &[]).print(term, reading, Length::Full);
        if printed.abridged
            && !printed.elided
            && !self.reads_back(scratch, &printed.text, term, reading, typ)
        {
            printed = Printer::new(&self.speech(), scratch, &[]).explicit().print(
                term,
                reading,
                Length::Full,
            );
        }
        if printed.elided {
            let message =
                format!("a term of more than {} nodes is shown in part", Printer::MOST_NODES);
            self.tell([Diagnostic::warning("limit", message).at(&self.source, self.command, "")]);
        }
        printed.text
    }

    fn output(
        &mut self,
        kind: &'static str,
        text: String,
        mut fields: Vec<(&'static str, serde_json::Value)>,
    ) {
        if self.is_heard() {
            fields.push(("line", json!(self.source.line_of(self.command.start) + 1)));
            self.events.push(Event::Output(Output { kind, text, fields }));
        }
    }

    /// Shows a declaration as a command that would make it.
    fn print<'s>(&mut self, scratch: &'s Store<'s>, declaration: &'a Declaration<'a>)
    where
        'a: 's,
    {
        let typ = self.text(scratch, declaration.typ, Reading::Reduced);
        let block = self.block_text(scratch, declaration);
        let value = declaration.value().map(|value| {
            self.text_of_type(scratch, value, Reading::Verbatim, Some(declaration.typ))
        });
        let (keyword, name) = (keyword(declaration), self.names.spelling(declaration.name));
        let text = match &value {
            _ if let Some(block) = block => block,
            None => format!("{keyword} {name} : {typ}."),
            Some(value) if declaration.level == Level::Proof => {
                format!("{keyword} {name} : {typ}.\nProof {value}.")
            }
            Some(value) => format!("{keyword} {name} : {typ} := {value}."),
        };
        self.output(
            "print",
            text,
            vec![("name", json!(name)), ("type", json!(typ)), ("value", json!(value))],
        );
    }

    /// The `Inductive` command of a type or a constructor, or the `Fixpoint` of a recursive function.
    fn block_text<'s>(
        &mut self,
        scratch: &'s Store<'s>,
        declaration: &'s Declaration<'s>,
    ) -> Option<String>
    where
        'a: 's,
    {
        if let Some(Kind::Fix(which, functions)) = declaration.value().map(|value| value.kind) {
            let text = self.text(scratch, declaration.value()?, Reading::Verbatim);
            let text = if functions.len() > 1 { text.rsplit_once(" for ")?.0 } else { &text };
            let text = text
                .strip_prefix("fix ")
                .filter(|_| functions[usize::from(which)].name == declaration.name)?;
            return Some(format!("Fixpoint {text}."));
        }
        let block = self.engine.globals().block(declaration)?;
        let (speech, mut text) = (self.speech(), String::new());
        let types = block.iter().map_while(|member| Some((member, member.inductive()?)));
        let mut constructors = block[types.clone().count()..].iter();
        for (member, inductive) in types {
            let (names, domains, arity) = parameters(member.typ, inductive.parameters);
            let printer = Printer::new(&speech, scratch, &names).explicit();
            let shown = |term, depth| {
                printer.print_at(term, depth, Reading::Verbatim, Length::Full, None).text
            };
            let binders = (0..).zip(domains).map(|(level, domain)| {
                format!("[{}:{}]", printer.bound_name(level), shown(domain, level))
            });
            let (keyword, binders) =
                (if text.is_empty() { "Inductive" } else { "\nwith" }, binders.collect::<String>());
            let head = format!("{keyword} {} {binders}", self.names.spelling(member.name));
            text += &format!("{} : {} :=", head.trim_end(), shown(arity, inductive.parameters));
            for constructor in constructors.by_ref().take(inductive.constructors.len()) {
                let typ = shown(
                    parameters(constructor.typ, inductive.parameters).2,
                    inductive.parameters,
                );
                text += &format!("\n  | {} : {typ}", self.names.spelling(constructor.name));
            }
        }
        Some(text + if block.len() == 1 { " ." } else { "." })
    }

    fn assumptions<'s>(&mut self, scratch: &'s Store<'s>, declaration: &'s Declaration<'s>)
    where
        'a: 's,
    {
        let name = self.names.spelling(declaration.name).to_owned();
        let (mut text, mut listed) = (format!("{name} rests on"), Vec::new());
        for assumption in closure([declaration]).into_iter().filter(|used| is_assumption(used)) {
            let typ = self.text(scratch, assumption.typ, Reading::Reduced);
            let (keyword, name) = (keyword(assumption), self.names.spelling(assumption.name));
            text += &format!("\n  {keyword} {name} : {typ}.");
            listed.push(json!({ "name": name, "type": typ, "axiom": !assumption.is_variable() }));
        }
        if listed.is_empty() {
            text += " no axiom and no variable";
        }
        self.output(
            "assumptions",
            text,
            vec![("name", json!(name)), ("assumptions", json!(listed))],
        );
    }

    /// With `--verbose`, shows a name and its type. An indented one has just been discharged.
    pub(super) fn show_declared(&mut self, name: Name, indent: &str) {
        if !self.settings.verbose || !self.is_heard() {
            return;
        }
        let id = self.scope.get(name).and_then(|binding| binding.id);
        let Some((declaration, _)) = id.and_then(|id| self.engine.globals().get(id)) else {
            return;
        };
        let scratch = Store::new(self.engine.store().budget.limits());
        let typ = self.text(&scratch, declaration.typ, Reading::Reduced);
        let name = self.names.spelling(name);
        let (kind, lead) = match indent {
            "" => ("declaration", format!("{} ", keyword(declaration))),
            _ => ("discharged", indent.to_owned()),
        };
        self.output(
            kind,
            format!("{lead}{name} : {typ}"),
            vec![("name", json!(name)), ("type", json!(typ))],
        );
    }

    /// A name on the marker's list may have been given any type.
    pub(super) fn show_assumed(&mut self, assumption: &Declaration<'a>) {
        let scratch = Store::new(self.engine.store().budget.limits());
        let typ = self.text(&scratch, assumption.typ, Reading::Reduced);
        let name = self.names.spelling(assumption.name);
        let fields = vec![("name", json!(name)), ("type", json!(typ))];
        self.output("assumed", format!("assumed {name} : {typ}"), fields);
    }

    pub(super) fn show_discharged(&mut self, section: Option<Name>, names: &[Name]) {
        if let Some(section) = section.filter(|_| self.settings.verbose) {
            let name = self.names.spelling(section);
            self.output("end", format!("End {name}"), vec![("name", json!(name))]);
        }
        names.iter().for_each(|&name| self.show_declared(name, "  "));
    }
}

/// The names and the types of the first `count` binders of a product, and the rest of it.
fn parameters<'s>(mut typ: Term<'s>, count: u32) -> (Vec<Name>, Vec<Term<'s>>, Term<'s>) {
    let (mut names, mut domains) = (Vec::new(), Vec::new());
    while let Kind::Product(name, domain, rest) = typ.kind
        && names.len() < count as usize
    {
        names.push(name);
        domains.push(domain);
        typ = rest;
    }
    (names, domains, typ)
}

fn keyword(declaration: &Declaration) -> &'static str {
    let (local, proof) =
        (declaration.strength == Strength::Local, declaration.level == Level::Proof);
    match (declaration.value().is_some(), local, proof) {
        _ if let Definition::Inductive(_) = declaration.definition => "Inductive",
        _ if let Definition::Constructor { .. } = declaration.definition => "Constructor",
        (false, false, _) => "Axiom",
        (false, true, false) => "Variable",
        (false, true, true) => "Hypothesis",
        (true, false, false) => "Definition",
        (true, false, true) => "Theorem",
        (true, true, false) => "Let",
        (true, true, true) => "Lemma",
    }
}
