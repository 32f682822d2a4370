//! Groups items into terms, by precedence climbing. Types are read as terms too.

use super::items::{DEEPEST, Item, Rule, too_deep};
use super::tree::{Form, Loaded, Node, fault};
use crate::lprolog::program::Place;
use crate::lprolog::symbols::{Grouping, WIDE_IMPLIES, operator};
use std::cell::Cell;

const COMMA: u8 = 3;
/// That of the elements of a list.
pub const ELEMENT: u8 = COMMA + 1;

pub struct Cursor<'c, 't> {
    pub items: &'c [Item<'t>],
    /// Where the items end.
    end: Place,
    depth: usize,
    /// The greatest depth reached.
    deepest: &'c Cell<usize>,
}

pub fn word(text: &str, place: Place) -> Node {
    Node { form: Form::Word(text.into()), place }
}

pub fn applied(parts: Vec<Node>, place: Place) -> Node {
    Node { form: Form::Apply(parts), place }
}

fn as_operator(item: &Item) -> Option<(u8, Grouping)> {
    matches!(item.rule, Rule::symbol | Rule::comma | Rule::word)
        .then(|| operator(item.text))
        .flatten()
}

impl<'c, 't> Cursor<'c, 't> {
    pub fn inside(item: &'c Item<'t>, deepest: &'c Cell<usize>) -> Self {
        Cursor { items: &item.inside, end: item.end(), depth: 0, deepest }
    }

    pub fn enter(&self, item: &'c Item<'t>) -> Self {
        Cursor { items: &item.inside, end: item.end(), ..*self }
    }

    pub fn peek(&self) -> Option<&'c Item<'t>> {
        self.items.first()
    }

    pub fn place(&self) -> Place {
        self.peek().map_or(self.end, |item| item.place)
    }

    pub fn next_if(&mut self, test: impl FnOnce(&Item) -> bool) -> Option<&'c Item<'t>> {
        self.peek().filter(|item| test(item)).inspect(|_| self.items = &self.items[1..])
    }

    pub fn take(&mut self, text: &str) -> bool {
        self.next_if(|item| item.is(text)).is_some()
    }

    pub fn unexpected<T>(&self, expected: &str) -> Loaded<T> {
        let found = self.peek().map_or(String::new(), |item| {
            format!(
                ", found `{:.40}`",
                if item.inside.is_empty() { item.text } else { &item.text[..1] }
            )
        });
        fault("syntax", format!("expected {expected}{found}"), self.place())
    }

    pub fn finish<T>(&self, result: T) -> Loaded<T> {
        if self.items.is_empty() {
            Ok(result)
        } else {
            self.unexpected("an operator or the end of the term")
        }
    }

    fn descend(&mut self) -> Loaded<()> {
        self.depth += 1;
        self.deepest.set(self.deepest.get().max(self.depth));
        if self.depth > DEEPEST { too_deep(self.place()) } else { Ok(()) }
    }

    /// A term whose operators are at `loosest` or tighter.
    pub fn term(&mut self, loosest: u8) -> Loaded<Node> {
        let outside = self.depth;
        self.descend()?;
        let mut left = self.application()?;
        while let Some(item) = self.peek()
            && let Some((level, grouping)) = as_operator(item)
                .filter(|&(level, grouping)| level >= loosest && grouping != Grouping::Prefix)
        {
            self.descend()?;
            self.items = &self.items[1..];
            let (start, mut parts) = (left.place, vec![word(item.text, item.place), left]);
            match grouping {
                Grouping::Postfix => {}
                _ if level == COMMA => {
                    while parts.len() == 2 || self.take(",") || self.take("&") {
                        parts.push(self.term(ELEMENT)?);
                    }
                }
                _ if item.is(WIDE_IMPLIES) || item.is("=!=>") => parts.push(self.term(COMMA)?),
                _ => parts.push(self.term(level + u8::from(grouping != Grouping::Right))?),
            }
            if let Some(next) = self.peek().filter(|next| {
                grouping == Grouping::Neither
                    && as_operator(next).is_some_and(|next| next.0 == level)
            }) {
                return fault(
                    "syntax",
                    format!("`{}` cannot follow `{}` without brackets", next.text, item.text),
                    next.place,
                );
            }
            let place = start.to(item.place).to(parts[parts.len() - 1].place);
            left = applied(
                parts,
                if grouping == Grouping::Postfix { start.to(item.place) } else { place },
            );
        }
        self.depth = outside;
        Ok(left)
    }

    fn at_operand(&self) -> bool {
        self.peek().is_some_and(|item| match item.rule {
            Rule::word => !item.is("as") && as_operator(item).is_none(),
            Rule::round | Rule::square | Rule::curly | Rule::number | Rule::string => true,
            _ => item.is("!"),
        })
    }

    fn application(&mut self) -> Loaded<Node> {
        if let Some(item) =
            self.next_if(|item| as_operator(item).is_some_and(|form| form.1 == Grouping::Prefix))
        {
            let operand = self.term(17)?;
            let place = item.place.to(operand.place);
            return Ok(applied(vec![word(item.text, item.place), operand], place));
        }
        let mut parts = vec![self.operand()?];
        while self.at_operand() {
            parts.push(self.operand()?);
        }
        if parts.len() == 1 {
            return Ok(parts.swap_remove(0));
        }
        let place = parts[0].place.to(parts[parts.len() - 1].place);
        match &parts[0].form {
            Form::Word(quantifier)
                if matches!(&**quantifier, "pi" | "sigma") && parts.len() > 2 =>
            {
                quantified(parts)
            }
            Form::Abstraction(..) => {
                fault("syntax", "an abstraction cannot be applied where it is written", place)
            }
            _ => Ok(applied(parts, place)),
        }
    }

    /// A word, a literal, a bracket, or an abstraction, which takes all that follows.
    pub fn operand(&mut self) -> Loaded<Node> {
        let Some(item) = self.peek().filter(|_| self.at_operand()) else {
            return self.unexpected("a term");
        };
        self.items = &self.items[1..];
        let form = match item.rule {
            Rule::word if let Some(body) = self.binder_body()? => {
                return Ok(Node {
                    place: item.place.to(body.place),
                    form: Form::Abstraction(item.text.into(), body.into()),
                });
            }
            Rule::number if item.text.contains('.') => {
                Form::Float(item.text.parse().unwrap_or(f64::NAN))
            }
            Rule::number => match item.text.parse::<i64>() {
                Ok(number) if number << 1 >> 1 == number => Form::Int(number),
                _ => return fault("syntax", "this integer does not fit in 63 bits", item.place),
            },
            Rule::string => Form::Text(unescaped(item.text).into()),
            Rule::round => self.enter(item).bracketed()?,
            Rule::square => self.enter(item).list()?,
            Rule::curly => Form::Spill(self.enter(item).whole()?.into()),
            _ => Form::Word(item.text.into()),
        };
        Ok(Node { form, place: item.place })
    }

    /// What follows `x\` or `x : T \`, if one of those is being read. The type is not checked.
    fn binder_body(&mut self) -> Loaded<Option<Node>> {
        if self.peek().is_some_and(|item| item.rule == Rule::colon) {
            let is_type =
                |item: &Item| matches!(item.rule, Rule::word | Rule::round) || item.is("->");
            let length = 1 + self.items[1..].iter().take_while(|item| is_type(item)).count();
            if self.items.get(length).is_some_and(|item| item.rule == Rule::lambda) {
                self.items = &self.items[length..];
            }
        }
        self.take("\\").then(|| self.term(0)).transpose()
    }

    pub fn whole(mut self) -> Loaded<Node> {
        let term = self.term(0)?;
        self.finish(term)
    }

    fn bracketed(mut self) -> Loaded<Form> {
        if let [only] = self.items
            && (as_operator(only).is_some() || only.is("as"))
        {
            return Ok(Form::Word(only.text.into()));
        }
        if self.take("pred") || self.take("func") {
            let (typ, _) = self.signature()?;
            return Ok(typ.form);
        }
        let term = self.term(0)?;
        let form = match self.next_if(|item| item.is("as") || item.rule == Rule::colon) {
            Some(item) if item.is("as") => {
                Form::Apply(vec![word("as", item.place), term, self.term(0)?])
            }
            Some(_) => Form::Typed([term, self.term(0)?].into()),
            None => term.form,
        };
        self.finish(form)
    }

    fn list(mut self) -> Loaded<Form> {
        let mut parts = Vec::new();
        while (parts.is_empty() || self.take(",")) && !self.items.is_empty() {
            parts.push(self.term(ELEMENT)?);
        }
        if parts.is_empty() {
            return Ok(Form::Word("[]".into()));
        }
        parts.push(if self.take("|") { self.term(0)? } else { word("[]", self.end) });
        self.finish(Form::List(parts))
    }

    /// The arguments of `pred` or `func`, as `i:A, o:B` or as `A -> B`: the type and the inputs.
    pub fn signature(&mut self) -> Loaded<(Node, u64)> {
        let (mut arguments, mut inputs, mut is_input) = (Vec::new(), 0u64, true);
        while !self.items.is_empty() {
            if self.take(",") {
                continue;
            }
            if self.take("->") {
                is_input = false;
                continue;
            }
            let mode = match self.items {
                [mode, colon, ..]
                    if colon.rule == Rule::colon && (mode.is("i") || mode.is("o")) =>
                {
                    Some(mode.is("i"))
                }
                _ => None,
            };
            self.items = &self.items[if mode.is_some() { 2 } else { 0 }..];
            // With no commas, the next mode is what ends a type.
            let length = (1..self.items.len())
                .find(|&next| self.items[next].rule == Rule::colon)
                .map_or(self.items.len(), |colon| colon - 1);
            let mut own = Cursor { items: &self.items[..length], ..*self };
            arguments.push(own.term(if mode.is_some() { ELEMENT } else { ELEMENT + 1 })?);
            self.items = &self.items[length - own.items.len()..];
            if mode.unwrap_or(is_input) {
                let Some(bit) = 1u64.checked_shl(arguments.len() as u32 - 1) else {
                    return fault(
                        "limit",
                        "an input must be among the first 64 arguments",
                        self.place(),
                    );
                };
                inputs |= bit;
            }
        }
        let arrow = |result, argument: Node| {
            applied(vec![word("->", argument.place), argument.clone(), result], argument.place)
        };
        Ok((arguments.into_iter().rfold(word("prop", self.end), arrow), inputs))
    }
}

/// `pi x y\ G` is `pi x\ pi y\ G`.
fn quantified(mut parts: Vec<Node>) -> Loaded<Node> {
    let (quantifier, mut function) = (parts.remove(0), parts.remove(parts.len() - 1));
    let place = quantifier.place.to(function.place);
    for name in parts.into_iter().rev() {
        let (Form::Word(text), Form::Abstraction(..)) = (name.form, &function.form) else {
            return fault("syntax", "expected names and then `\\`", name.place);
        };
        function = Node {
            form: Form::Abstraction(
                text,
                applied(vec![quantifier.clone(), function], place).into(),
            ),
            place,
        };
    }
    Ok(applied(vec![quantifier, function], place))
}

pub fn unescaped(literal: &str) -> String {
    let (mut text, mut letters) = (String::new(), literal[1..literal.len() - 1].chars());
    while let Some(letter) = letters.next() {
        match (letter, matches!(letter, '\\' | '"').then(|| letters.next()).flatten()) {
            ('\\', Some('n')) => text.push('\n'),
            ('\\', Some('t')) => text.push('\t'),
            ('\\', Some('b')) => text.push('\u{8}'),
            ('\\', Some('r')) => text.push('\r'),
            (_, Some(escaped @ ('\\' | '"'))) => text.push(escaped),
            (_, other) => text.extend([letter].into_iter().chain(other)),
        }
    }
    text
}
