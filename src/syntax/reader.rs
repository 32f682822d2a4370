//! A cursor over the tokens of one command.

use super::tokens::{CLOSE, Rule, Token};
use super::{Diagnostic, Expression, Form, Operators, Source, Span, Tree, Word};
use std::sync::Arc;

pub const RESERVED: [&str; 9] =
    ["Prop", "Type", "let", "in", "match", "with", "end", "fix", "return"];

pub type Read<T> = Result<T, Box<Diagnostic>>;

pub struct Reader<'t> {
    pub source: &'t Arc<Source>,
    pub operators: &'t Operators,
    pub tree: &'t Tree<'t>,
    tokens: &'t [Token],
    position: usize,
    /// The next token. Of a run of symbols, it is what has not been taken yet.
    pub next: Token,
    /// What was taken last.
    pub last: Span,
    /// The brackets that are open, innermost last.
    pub open: Vec<Token>,
    /// The parts of the applications under way.
    pub parts: Vec<Expression<'t>>,
    /// The first error. What is read after it is invalid.
    pub error: Option<Box<Diagnostic>>,
    /// Where reading should go on, if not after the command's full stop.
    pub resume: Option<usize>,
}

impl<'t> Reader<'t> {
    /// `tokens` is not empty.
    pub fn new(
        source: &'t Arc<Source>,
        tokens: &'t [Token],
        operators: &'t Operators,
        tree: &'t Tree<'t>,
    ) -> Self {
        let (next, start) = (tokens[0], tokens[0].span.start);
        Reader {
            source,
            operators,
            tree,
            tokens,
            position: 0,
            next,
            last: Span { start, end: start },
            open: Vec::new(),
            parts: Vec::new(),
            error: None,
            resume: None,
        }
    }

    pub fn text(&self, span: Span) -> &'t str {
        self.source.slice(span)
    }

    /// The token `distance` after the next one. Past the last, the command is stuck.
    #[inline]
    pub fn peek(&self, distance: usize) -> Token {
        self.tokens.get(self.position + distance).copied().unwrap_or_else(|| Token {
            rule: Rule::stuck,
            span: self.tokens[self.tokens.len() - 1].span.after(),
        })
    }

    /// The tokens before the next one.
    pub fn taken(&self) -> &'t [Token] {
        &self.tokens[..self.position.min(self.tokens.len())]
    }

    #[inline]
    pub fn advance(&mut self) -> Token {
        let token = self.next;
        self.last = token.span;
        self.position += 1;
        self.next = self.peek(0);
        token
    }

    #[inline]
    pub fn take(&mut self, rule: Rule) -> bool {
        let found = self.next.rule == rule;
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, rule: Rule, expected: &str) -> Read<()> {
        if self.take(rule) { Ok(()) } else { Err(self.unexpected(expected)) }
    }

    /// Goes into the rule that the next token starts, whose first `keyword` bytes are then taken.
    #[inline]
    pub fn enter(&mut self, keyword: usize) -> Span {
        let token = self.advance();
        self.last.end = self.last.start + keyword as u32;
        self.open.push(Token { span: self.last, ..token });
        token.span
    }

    #[inline]
    pub fn leave(&mut self, closer: &str) -> Read<()> {
        if !self.take(CLOSE) {
            return Err(self.unexpected_after_expression(closer));
        }
        self.open.pop();
        Ok(())
    }

    /// The run of symbols that comes next; empty if there is none.
    #[inline]
    pub fn symbols(&self) -> &'t str {
        if self.next.rule == Rule::symbols { self.text(self.next.span) } else { "" }
    }

    /// Takes `symbol` off the front of a run of symbols.
    pub fn take_symbol(&mut self, symbol: &str) -> bool {
        let Some(rest) = self.symbols().strip_prefix(symbol) else { return false };
        if rest.is_empty() {
            self.advance();
        } else {
            self.last = Span { end: self.next.span.start + symbol.len() as u32, ..self.next.span };
            self.next.span.start = self.last.end;
        }
        true
    }

    pub fn take_keyword(&mut self, keyword: &str) -> bool {
        self.next.rule == Rule::name
            && self.text(self.next.span) == keyword
            && self.take(Rule::name)
    }

    /// A name to bind, or `_`.
    pub fn binder_name(&mut self) -> Read<Word<'t>> {
        let span = self.next.span;
        if self.next.rule != Rule::name {
            return Err(self.unexpected("a name"));
        }
        let text = self.text(span);
        if RESERVED.contains(&text) {
            return Err(self.mistake(format!("`{text}` is a reserved word"), span, "not a name"));
        }
        self.advance();
        Ok(Word { text, span })
    }

    pub fn name(&mut self) -> Read<Word<'t>> {
        let word = self.binder_name()?;
        if word.text == "_" {
            return Err(self.mistake("`_` is not a name", word.span, "expected a name"));
        }
        Ok(word)
    }

    /// Names with commas between them.
    pub fn names(&mut self, name: fn(&mut Self) -> Read<Word<'t>>) -> Read<&'t [Word<'t>]> {
        let first = name(self)?;
        if self.next.rule != Rule::comma {
            return Ok(std::slice::from_ref(self.tree.words.alloc(first)));
        }
        let mut names = vec![first];
        while self.take(Rule::comma) {
            names.push(name(self)?);
        }
        Ok(self.tree.words.alloc_extend(names))
    }

    /// An expression that runs from `start` to the last token taken.
    #[inline]
    pub fn spanned(&self, start: Span, form: Form<'t>) -> Expression<'t> {
        Expression { form, span: start.to(self.last) }
    }

    pub fn several<const COUNT: usize>(
        &self,
        parts: [Expression<'t>; COUNT],
    ) -> &'t [Expression<'t>; COUNT] {
        let slice: &[Expression] = self.tree.expressions.alloc_extend(parts);
        slice.try_into().expect("the slice has the length of the array")
    }
}
