//! Runs the grammar on one command, and flattens its tree into a list of tokens.

use super::Span;
use pest::Parser;

#[derive(pest_derive::Parser)]
#[grammar = "syntax/vernacular.pest"]
struct Grammar;

/// The deepest nesting of brackets that is read.
pub const DEEPEST_NESTING: usize = 1_000_000;

/// A leaf of the grammar, or the start of a rule whose parts follow up to a token [`CLOSE`].
#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub rule: Rule,
    pub span: Span,
}

/// Ends the parts of a rule. Its span is the last byte of that rule.
pub const CLOSE: Rule = Rule::EOI;

/// One command. It depends on the text alone, so any thread may make it.
pub struct Tokens {
    /// Empty at the end of the file.
    pub(super) list: Vec<Token>,
    /// Where the next command starts.
    pub end: usize,
    /// The place at which the nesting passed its limit. Nothing after it is read.
    pub(super) too_deep: Option<usize>,
}

impl Tokens {
    /// Whether the command would read the same if its text went on. It might not if it is stuck,
    /// perhaps on a comment that closes later, or if it is a statement that a `Proof` may follow.
    pub(super) fn is_whatever_follows(&self) -> bool {
        !self.list.is_empty() && !self.has(Rule::stuck) && !self.awaits_proof()
    }

    fn has(&self, rule: Rule) -> bool {
        self.list.iter().any(|token| token.rule == rule)
    }

    fn awaits_proof(&self) -> bool {
        let stated =
            |tokens: &[Token]| tokens[0].rule == Rule::theorem && tokens[2].rule == Rule::colon;
        !self.has(Rule::proof) && self.list.windows(3).any(stated)
    }
}

/// Whether `text` ends with a whole command, right or wrong, so that no more of it need be awaited.
pub fn is_complete(text: &str) -> bool {
    let (mut start, mut is_complete) = (0, true);
    while start < text.len() {
        let tokens = tokenize(text, start);
        let Some(last) = tokens.list.last() else { break };
        is_complete =
            last.rule == Rule::stop && (tokens.has(Rule::stuck) || !tokens.awaits_proof());
        start = tokens.end;
    }
    is_complete
}

/// Reads the command that starts at byte `start` of `text`.
pub fn tokenize(text: &str, start: usize) -> Tokens {
    let first_try = run_grammar(text, start);
    let may_be_too_deep =
        first_try.as_ref().is_none_or(|tokens| tokens.end - start > DEEPEST_NESTING);
    let too_deep = may_be_too_deep.then(|| first_too_deep(text, start)).flatten();
    if let Some(tokens) = first_try.filter(|_| too_deep.is_none()) {
        return tokens;
    }
    // The grammar only fails for want of stack. Pages that it does not touch cost nothing.
    let stacks = [1 << 30, 4 << 30].into_iter().filter_map(|size: u64| usize::try_from(size).ok());
    let mut attempts = stacks.filter(|_| too_deep.is_none());
    attempts.find_map(|size| stacker::grow(size, || run_grammar(text, start))).unwrap_or_else(
        || {
            let first = text.len() - text[start..].trim_start().len();
            Tokens { list: Vec::new(), end: text.len(), too_deep: too_deep.or(Some(first)) }
        },
    )
}

fn run_grammar(text: &str, start: usize) -> Option<Tokens> {
    let events = Grammar::parse(Rule::command, &text[start..]).ok()?.tokens();
    let (mut list, mut open) = (Vec::<Token>::with_capacity(events.len()), Vec::new());
    let mut end = start;
    for event in events {
        match event {
            pest::Token::Start { rule, pos } => {
                end = start + pos.pos();
                if !is_leaf(rule) {
                    open.push(list.len());
                    list.push(Token { rule, span: Span::new(end, end) });
                }
            }
            pest::Token::End { rule, pos } => {
                let from = std::mem::replace(&mut end, start + pos.pos());
                match rule {
                    Rule::EOI | Rule::remark => {}
                    Rule::names => split_names(text, from, end, &mut list),
                    _ if is_leaf(rule) => list.push(Token { rule, span: Span::new(from, end) }),
                    _ => {
                        list[open.pop()?].span.end = end as u32;
                        list.push(Token { rule: CLOSE, span: Span::new(end - 1, end) });
                    }
                }
            }
        }
    }
    Some(Tokens { list, end, too_deep: None })
}

pub fn is_leaf(rule: Rule) -> bool {
    use Rule::*;
    !matches!(
        rule,
        theorem
            | definition
            | assumption
            | mention
            | query
            | inductive
            | record
            | fixpoint
            | infix
            | marking
            | round
            | square
            | let_in
            | cases
            | fix
    )
}

fn split_names(text: &str, mut start: usize, end: usize, list: &mut Vec<Token>) {
    for word in text.as_bytes()[start..end].split(|&byte| byte == b' ') {
        let span = Span::new(start, start + word.len());
        start += word.len() + 1;
        let rule = match word.first() {
            None => continue,
            Some(b'a'..=b'z' | b'A'..=b'Z' | b'_') => Rule::name,
            Some(b'0'..=b'9') => Rule::numeral,
            Some(_) if is_name(&text[span.range()]) => Rule::name,
            Some(_) => Rule::stuck,
        };
        list.push(Token { rule, span });
    }
}

/// The first bracket or comment of the command that opens deeper than the limit.
fn first_too_deep(text: &str, start: usize) -> Option<usize> {
    let (bytes, mut offset) = (text.as_bytes(), start);
    let (mut brackets, mut comments) = (0usize, 0usize);
    while brackets + comments <= DEEPEST_NESTING {
        match &bytes[offset..] {
            [b'(', b'*', ..] => (comments, offset) = (comments + 1, offset + 1),
            [b'*', b')', ..] if comments > 0 => (comments, offset) = (comments - 1, offset + 1),
            [_, ..] if comments > 0 => {}
            [b'(' | b'[', ..] => brackets += 1,
            [b')' | b']', ..] => brackets = brackets.saturating_sub(1),
            [b'.', b'.', b'.', ..] => offset += 2,
            [b'.', ..] if brackets == 0 && text[offset + 1..].trim_start().starts_with("Proof") => {
            }
            [] | [b'.', ..] => return None,
            _ => {}
        }
        offset += 1;
    }
    Some(offset - 1)
}

/// Whether `text` can be bound as a name.
pub fn is_name(text: &str) -> bool {
    let whole = Grammar::parse(Rule::name, text).is_ok_and(|pairs| pairs.as_str() == text);
    whole && !super::reader::RESERVED.contains(&text)
}

/// Whether `text` is one run of symbols.
pub fn is_operator(text: &str) -> bool {
    Grammar::parse(Rule::symbols, text).is_ok_and(|pairs| pairs.as_str() == text)
}
