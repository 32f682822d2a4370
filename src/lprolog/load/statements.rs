//! Reads declarations, clauses and rules from their items.

use super::items::{Item, Rule};
use super::terms::{Cursor, unescaped};
use super::tree::{self, Attributes, Block, Form, Loaded, Node, Sequent, Statement, Word, fault};
use crate::lprolog::program::Place;
use std::cell::Cell;
use std::rc::Rc;

/// Teyjus's words for what plays no part here.
const SKIPPED: [&str; 7] =
    ["module", "sig", "exportdef", "useonly", "localkind", "closed", "local"];
const FIXITIES: [&str; 7] =
    ["infix", "infixl", "infixr", "prefix", "prefixr", "postfix", "postfixl"];

/// None for one that is skipped.
pub fn statement(item: &Item, deepest: &Cell<usize>) -> Loaded<Option<Statement>> {
    let mut cursor = Cursor::inside(item, deepest);
    let words = |items: &[Item]| {
        items
            .iter()
            .filter(|item| item.rule != Rule::comma)
            .map(|item| (item.text.into(), item.place))
            .collect()
    };
    Ok(Some(match item.rule {
        Rule::block_end => Statement::Close(item.place),
        Rule::namespace => Statement::Open(Block::Namespace(item.inside[0].text.into())),
        Rule::constraint => {
            let split = item.inside.iter().position(|item| item.is("?-"));
            let (context, about) = (
                &item.inside[..split.unwrap_or(0)],
                &item.inside[split.map_or(0, |split| split + 1)..],
            );
            Statement::Open(Block::Constraint(words(context), words(about)))
        }
        _ => {
            let attributes = cursor.attributes()?;
            let Some(statement) = cursor.sentence(attributes)? else { return Ok(None) };
            cursor.finish(statement)?
        }
    }))
}

impl Cursor<'_, '_> {
    fn string(&mut self) -> Loaded<Word> {
        let Some(item) = self.next_if(|item| item.rule == Rule::string) else {
            return self.unexpected("a string");
        };
        Ok((unescaped(item.text).into(), item.place))
    }

    fn attributes(&mut self) -> Loaded<Attributes> {
        let mut attributes = Attributes::default();
        while self.take(":") {
            let Some(item) = self.next_if(|item| item.rule == Rule::word) else {
                return self.unexpected("an attribute");
            };
            match item.text {
                "name" => attributes.name = Some(self.string()?),
                "before" | "after" | "replace" | "remove" => {
                    attributes.graft = Some((item.text.into(), self.string()?))
                }
                "if" => attributes.dropped = self.string().map(|_| true)?,
                "untyped" => attributes.untyped = true,
                "functional" | "external" | "nooc" => {}
                "index" => {
                    let Some(depths) = self.next_if(|item| item.rule == Rule::round) else {
                        return self.unexpected("depths in brackets");
                    };
                    attributes.indexed =
                        depths.inside.iter().position(|depth| !depth.is("_") && !depth.is("0"));
                    self.next_if(|item| item.rule == Rule::string);
                }
                other => {
                    return fault("syntax", format!("unknown attribute `:{other}`"), item.place);
                }
            }
        }
        Ok(attributes)
    }

    /// A constant, or an operator with or without brackets.
    fn constant(&mut self) -> Loaded<Word> {
        let item = self.next_if(|item| {
            matches!(item.rule, Rule::word | Rule::symbol)
                || item.rule == Rule::round && item.inside.len() == 1
        });
        let Some(item) = item else { return self.unexpected("a name") };
        let text = item
            .inside
            .first()
            .map_or(item.text, |inner| if inner.rule == Rule::square { "[]" } else { inner.text });
        Ok((text.into(), item.place))
    }

    fn separated<T>(&mut self, part: fn(&mut Self) -> Loaded<T>) -> Loaded<Vec<T>> {
        let mut parts = vec![part(self)?];
        while self.take(",") {
            parts.push(part(self)?);
        }
        Ok(parts)
    }

    fn sentence(&mut self, attributes: Attributes) -> Loaded<Option<Statement>> {
        let (start, indexed) = (self.place(), attributes.indexed);
        self.take("external");
        let is_followed = |items: &[Item]| items.get(1).is_none_or(|next| !next.is(":-"));
        let keyword = self
            .peek()
            .filter(|item| item.rule == Rule::word && is_followed(self.items))
            .map_or("", |item| item.text);
        // These came after ELPI 1.16, where they may name predicates.
        let names_constant =
            |item: &Item| item.rule == Rule::round || item.text.starts_with(char::is_lowercase);
        let is_later = matches!(keyword, "func" | "symbol" | "symb");
        let keyword =
            if is_later && !self.items.get(1).is_some_and(names_constant) { "" } else { keyword };
        let clause = self.items;
        self.items = clause.get(1..).unwrap_or_default();
        Ok(Some(match keyword {
            "kind" => {
                let names = self.separated(Self::constant)?;
                self.term(0).map(|_| Statement::Kind(names))?
            }
            "type" | "symbol" | "symb" => {
                let names = self.separated(Self::constant)?;
                self.take(":");
                Statement::Declaration { names, typ: Some(self.term(0)?), inputs: None, indexed }
            }
            "pred" | "func" => {
                let (name, (typ, inputs)) = (self.constant()?, self.signature()?);
                Statement::Declaration {
                    names: vec![name],
                    typ: Some(typ),
                    inputs: Some(inputs),
                    indexed,
                }
            }
            "mode" => self.mode()?,
            "typeabbrev" => Statement::Abbreviation { head: self.operand()?, body: self.term(0)? },
            "macro" => {
                let head = self.term(2)?;
                if !self.take(":-") {
                    return self.unexpected("`:-`");
                }
                Statement::Macro { head, body: self.term(0)? }
            }
            "shorten" => {
                let mut names = Vec::new();
                self.shorten("", &mut names).map(|()| Statement::Shorten(names))?
            }
            "accumulate" | "import" | "accum_sig" | "use_sig" => {
                let file = |cursor: &mut Self| {
                    if cursor.peek().is_some_and(|item| item.rule == Rule::string) {
                        cursor.string()
                    } else {
                        cursor.constant()
                    }
                };
                Statement::Accumulate(self.separated(file)?, keyword.ends_with("sig"))
            }
            "rule" => Statement::Rule(self.rule(start)?),
            _ if SKIPPED.contains(&keyword) => return Ok(None),
            _ if FIXITIES.contains(&keyword) => {
                return fault(
                    "syntax",
                    "there are no fixity declarations: an operator's first characters give its level",
                    start,
                );
            }
            _ => {
                self.items = clause;
                let clause = self.term(0)?;
                if attributes.dropped {
                    return self.finish(None);
                }
                Statement::Clause(attributes, clause)
            }
        }))
    }

    fn mode(&mut self) -> Loaded<Statement> {
        let Some(item) = self.next_if(|item| item.rule == Rule::round) else {
            return self.unexpected("`(p i o)`");
        };
        let (mut inner, mut inputs) = (self.enter(item), 0);
        let name = inner.constant()?;
        for position in 0..64 {
            match inner.next_if(|item| item.is("i") || item.is("o")) {
                Some(mode) => inputs |= u64::from(mode.is("i")) << position,
                None => break,
            }
        }
        inner.finish(Statement::Declaration {
            names: vec![name],
            typ: None,
            inputs: Some(inputs),
            indexed: None,
        })
    }

    /// `a.{ b.c, d.{ e } }` under `prefix`.
    fn shorten(&mut self, prefix: &str, names: &mut Vec<(Rc<str>, Rc<str>)>) -> Loaded<()> {
        let (name, _) = self.constant()?;
        let Some(braces) = self.next_if(|item| item.rule == Rule::curly) else {
            names.push((name.clone(), format!("{prefix}{name}").into()));
            return if prefix.is_empty() { self.unexpected("`.{`") } else { Ok(()) };
        };
        let mut inner = self.enter(braces);
        while inner.shorten(&format!("{prefix}{name}."), names).map(|()| inner.take(","))? {}
        inner.finish(())
    }

    fn rule(&mut self, start: Place) -> Loaded<tree::Rule> {
        let place = self.items.last().map_or(start, |last| start.to(last.place));
        let mut patterns = self.sequents()?;
        let kept = patterns.len();
        if self.take("\\") {
            patterns.extend(self.sequents()?);
        }
        let guard = self.take("|").then(|| self.term(0)).transpose()?;
        let new = match self.items {
            [arrow, only] if arrow.is("<=>") && only.rule == Rule::round => {
                self.take("<=>").then(|| self.sequent())
            }
            _ => self.take("<=>").then(|| self.term(0).map(|goal| split(None, goal))),
        };
        Ok(tree::Rule { patterns, kept, guard, new: new.transpose()?, place })
    }

    fn sequents(&mut self) -> Loaded<Vec<Sequent>> {
        let mut sequents = Vec::new();
        while self.peek().is_some_and(|item| matches!(item.rule, Rule::word | Rule::round)) {
            sequents.push(self.sequent()?);
        }
        Ok(sequents)
    }

    fn sequent(&mut self) -> Loaded<Sequent> {
        let Some(item) = self.next_if(|item| item.rule == Rule::round) else {
            let (name, place) = self.constant()?;
            return Ok(split(None, Node { form: Form::Word(name), place }));
        };
        let mut inner = self.enter(item);
        let names = match inner.items {
            [names, sign, rest @ ..] if sign.is(":") || sign.is(":>") => {
                inner.items = std::slice::from_ref(names);
                let names = inner.operand()?;
                inner.items = rest;
                Some(names)
            }
            _ => None,
        };
        Ok(split(names, inner.whole()?))
    }
}

fn split(names: Option<Node>, term: Node) -> Sequent {
    match term.spelled() {
        Some((sign, [context, goal])) if &**sign == "?-" => {
            Sequent { names, context: Some(context.clone()), goal: goal.clone() }
        }
        _ => Sequent { names, context: None, goal: term },
    }
}
