//! Runs the grammar, a statement at a time, and gives its tree as plain items.

use super::tree::{Loaded, fault};
use crate::lprolog::program::Place;
use crate::lprolog::symbols::WIDE_IMPLIES;
use crate::syntax::Span;
use pest::Parser;
use pest::iterators::Pair;

#[derive(pest_derive::Parser)]
#[grammar = "lprolog/load/grammar.pest"]
struct Grammar;

/// The deepest that a term may be written.
pub const DEEPEST: usize = 200_000;

pub struct Item<'t> {
    pub rule: Rule,
    pub text: &'t str,
    pub place: Place,
    /// What stands inside a bracket or a statement, without the sign that ends it.
    pub inside: Vec<Item<'t>>,
}

impl Item<'_> {
    pub fn is(&self, text: &str) -> bool {
        self.text == text && self.rule != Rule::string
    }

    /// Makes each `==>` inside it the implication of later ELPI.
    pub fn read_wide_implications(&mut self) {
        if self.is("==>") {
            self.text = WIDE_IMPLIES;
        }
        self.inside.iter_mut().for_each(Item::read_wide_implications);
    }

    /// The place of its last character.
    pub fn end(&self) -> Place {
        Place { span: Span { start: self.place.span.end - 1, ..self.place.span }, ..self.place }
    }
}

pub fn too_deep<T>(place: Place) -> Loaded<T> {
    let start = place.span.start;
    fault(
        "limit",
        format!("this is nested deeper than the limit of {DEEPEST}"),
        Place { span: Span { start, end: start }, ..place },
    )
}

/// The statement at byte `start` of `text`; none at the end. With `needs_stop` off, a sentence may
/// end with the text.
pub fn statement(
    text: &str,
    source: u32,
    start: usize,
    needs_stop: bool,
) -> Loaded<Option<Item<'_>>> {
    let Ok(pairs) = Grammar::parse(Rule::statement, &text[start..]) else {
        return too_deep(Place {
            source,
            span: Span::new(text.len() - text[start..].trim_start().len(), start),
        });
    };
    let reader = Reader { text, source, start, needs_stop };
    pairs
        .into_iter()
        .find(|pair| !matches!(pair.as_rule(), Rule::line | Rule::remark | Rule::EOI))
        .map(|pair| reader.item(pair, 0))
        .transpose()
}

struct Reader<'t> {
    text: &'t str,
    source: u32,
    start: usize,
    needs_stop: bool,
}

impl<'t> Reader<'t> {
    fn item(&self, pair: Pair<'t, Rule>, depth: usize) -> Loaded<Item<'t>> {
        let (rule, text, span) = (pair.as_rule(), pair.as_str(), pair.as_span());
        let place = Place {
            source: self.source,
            span: Span::new(self.start + span.start(), self.start + span.end()),
        };
        if depth > DEEPEST {
            return too_deep(place);
        }
        let mut inside = Vec::new();
        for part in
            pair.into_inner().filter(|part| !matches!(part.as_rule(), Rule::line | Rule::remark))
        {
            inside.push(self.item(part, depth + 1)?);
        }
        let ends = inside.pop_if(|last| matches!(last.rule, Rule::close | Rule::stop)).is_some();
        if !ends && matches!(rule, Rule::round | Rule::square | Rule::curly | Rule::sentence) {
            self.check_end(rule, place, inside.last())?;
        }
        Ok(Item { rule, text, place, inside })
    }

    /// For a bracket or a sentence that lacks its closing sign.
    fn check_end(&self, rule: Rule, whole: Place, last: Option<&Item>) -> Loaded<()> {
        let stop = last
            .filter(|last| last.rule == Rule::stray)
            .map_or(whole.span.end, |stray| stray.place.span.start) as usize;
        let (rest, start) = (&self.text[stop..], whole.span.start as usize);
        let at =
            |start: usize, length: usize| Place { span: Span::new(start, start + length), ..whole };
        match rest.chars().next() {
            _ if rest.starts_with("/*") => {
                fault("syntax", "this comment is never closed", at(stop, 2))
            }
            Some('"') => fault("syntax", "this string is never closed", at(stop, 1)),
            None | Some('.' | ')' | ']' | '}') if rule != Rule::sentence => {
                fault("syntax", "this bracket is never closed", at(start, 1))
            }
            None if !self.needs_stop => Ok(()),
            None => fault(
                "syntax",
                "missing full stop",
                at(last.map_or(stop, |last| last.place.span.end as usize), 0),
            ),
            Some(sign @ (')' | ']')) => {
                fault("syntax", format!("this `{sign}` closes nothing"), at(stop, 1))
            }
            Some('}') => fault("syntax", "missing full stop before this `}`", at(stop, 1)),
            Some(sign) => {
                fault("syntax", format!("unexpected character `{sign}`"), at(stop, sign.len_utf8()))
            }
        }
    }
}
