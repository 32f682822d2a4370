//! The first pass of printing: a term becomes a list of pieces, with its brackets decided and its
//! binders not yet named.

use super::refold::refold;
use super::{Mention, Printer, Reading};
use crate::kernel::{Declaration, Kind, Name, Sort, Term};
use crate::syntax::{Associativity, Meaning, Operator};
use rustc_hash::FxHashMap;
use std::ops::Range;

#[derive(Clone, Copy)]
pub enum Piece<'p> {
    Text(&'p str),
    Number(u32),
    /// An infix operator.
    Infix(&'p str),
    /// A name of the context, by level.
    Outer(u32),
    /// The name of a binder, by its number.
    Bound(u32),
    /// The domain of an abstraction or a product stands between these two.
    Open(u32),
    Middle(u32),
    /// The scope of a binder starts.
    Enter(u32),
    MarkStart,
    MarkEnd,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Binds {
    Lambda,
    Product,
    Other,
}

pub struct Binder {
    pub name: Name,
    pub binds: Binds,
    /// Positions in the list of pieces, like all that follow.
    pub scope: Range<u32>,
    pub uses: Vec<u32>,
    /// Whether it may be used in a part that is not shown.
    pub maybe_used: bool,
    /// Whether the domain needs brackets before an arrow.
    pub loose_domain: bool,
    /// The binder that is its whole body and has the same domain, as in `(x,y:A)`.
    pub twin: Option<u32>,
}

/// A place is given as the loosest level that may stand there without brackets. A binder has the
/// loosest of all, since its body reaches as far right as it can.
pub const WHOLE: u32 = Operator::LOOSEST;
const ATOM: u32 = 0;

pub struct Layout<'l, 'p, 's> {
    pub printer: &'l Printer<'p, 's>,
    /// A subterm that is known to be no numeral.
    pub no_numeral: Option<Term<'s>>,
    reading: Reading,
    mark: Option<Term<'s>>,
    /// The number of context names that the term is under.
    depth: u32,
    /// The binders around the subterm being laid out.
    around: Vec<u32>,
    nodes: usize,
    nesting: usize,
    elisions: usize,
    /// Whether operators get spaces: all do, once there is an equation or a declared one.
    pub airy: bool,
    pub abridged: bool,
    pub pieces: Vec<Piece<'p>>,
    pub binders: Vec<Binder>,
    /// Where each global or context name is shown, which no binder may capture.
    pub free_uses: FxHashMap<&'l str, Vec<u32>>,
    pub mentions: Vec<Mention>,
}

impl<'l, 'p: 'l, 's> Layout<'l, 'p, 's> {
    /// Shows at most `nodes` nodes, nested at most `nesting` deep.
    pub fn of(
        printer: &'l Printer<'p, 's>,
        term: Term<'s>,
        depth: u32,
        reading: Reading,
        mark: Option<Term<'s>>,
        nodes: usize,
        nesting: usize,
    ) -> Self {
        let mut layout = Layout {
            printer,
            reading,
            mark,
            depth,
            no_numeral: None,
            around: Vec::new(),
            nodes,
            nesting,
            elisions: 0,
            airy: printer.is_textbook,
            abridged: false,
            pieces: Vec::new(),
            binders: Vec::new(),
            free_uses: FxHashMap::default(),
            mentions: Vec::new(),
        };
        layout.term(term, WHOLE);
        layout
    }

    pub fn ran_out(&self) -> bool {
        self.nodes == 0
    }

    pub fn elided(&self) -> bool {
        self.elisions > 0
    }

    pub(super) fn text(&mut self, text: &'p str) {
        self.pieces.push(Piece::Text(text));
    }

    pub(super) fn position(&self) -> u32 {
        self.pieces.len() as u32
    }

    pub(super) fn elide(&mut self) {
        self.elisions += 1;
        self.text("…");
    }

    /// A subterm one level of nesting down. Returns the level of the form that was written.
    pub(super) fn inner(&mut self, term: Term<'s>, place: u32) -> u32 {
        if self.nesting == 0 && term.size() > 1 {
            self.elide();
            return 0;
        }
        let nesting = self.nesting;
        self.nesting = nesting.saturating_sub(1);
        let level = self.term(term, place);
        self.nesting = nesting;
        level
    }

    pub(super) fn term(&mut self, term: Term<'s>, place: u32) -> u32 {
        if self.ran_out() {
            self.elide();
            return 0;
        }
        self.nodes -= 1;
        let marked = self.mark.is_some_and(|mark| std::ptr::eq(mark, term));
        self.pieces.extend(marked.then_some(Piece::MarkStart));
        let (mut term, is_coerced) = self.printer.uncoerced(term, self.reading);
        self.abridged |= is_coerced;
        if self.reading == Reading::Reduced
            && let Some(named) = refold(self.printer.vocabulary, self.printer.store, term.head())
        {
            term = self.printer.store.apply(named, term.spine().1);
        }
        let number = self.numeral(term);
        let level = if number.is_some() { 0 } else { self.level(term) };
        let bare = level <= place;
        self.pieces.extend((!bare).then_some(Piece::Text("(")));
        match number {
            Some(number) => self.pieces.push(Piece::Number(number)),
            None => self.printer.store.budget.deeper(|| self.form(term)),
        }
        self.pieces.extend((!bare).then_some(Piece::Text(")")));
        self.pieces.extend(marked.then_some(Piece::MarkEnd));
        if bare { level } else { 0 }
    }

    fn level(&self, term: Term<'s>) -> u32 {
        match term.kind {
            Kind::Lambda(..) | Kind::Product(..) | Kind::Let(..) | Kind::Fix(..) => WHOLE,
            _ => match self.notation(term) {
                Some(Notation::Not) => Operator::NOT,
                Some(Notation::Equation) => Operator::EQUALS,
                Some(Notation::Infix(operator)) => operator.level,
                None => u32::from(self.printer.is_textbook && matches!(term.kind, Kind::Apply(..))),
            },
        }
    }

    fn notation(&self, term: Term<'s>) -> Option<Notation<'p>> {
        let (mut head, mut arguments) = (term, 0);
        while let Kind::Apply(function, _) = head.kind
            && arguments <= 32
        {
            (head, arguments) = (function, arguments + 1);
        }
        let vocabulary = self.printer.vocabulary;
        let Kind::Global(declaration) = head.kind else { return None };
        let name =
            vocabulary.is_visible(declaration).then(|| vocabulary.spelling(declaration.name));
        let mut shown = arguments;
        if !vocabulary.implicit(declaration).is_empty() {
            shown = self.printer.shown_arguments(term).map_or(0, |shown| shown.len());
        }
        match (name, shown) {
            (Some("eq"), _) if arguments == 3 => Some(Notation::Equation),
            (Some("not"), 1) => Some(Notation::Not),
            (_, 2) => {
                vocabulary.operators().for_declaration(declaration.id.0, name).map(Notation::Infix)
            }
            _ => None,
        }
    }

    /// The loosest level that needs no brackets on one `side` of `operator`.
    fn side(&self, operator: &Operator, side: Associativity, operand: Term<'s>) -> u32 {
        let inner = self.notation(self.printer.uncoerced(operand, self.reading).0);
        let chains = matches!(inner, Some(Notation::Infix(inner)) if inner.groups_with(operator));
        operator.level - u32::from(!chains || operator.associativity != side)
    }

    fn form(&mut self, term: Term<'s>) {
        match term.kind {
            Kind::Match(parts) => self.cases(parts),
            Kind::Fix(which, functions) => self.fix(which, functions),
            Kind::Pattern(..) => self.elide(),
            Kind::Rel(index) => self.variable(index as usize),
            Kind::Sort(Sort::PROP) => self.text("Prop"),
            Kind::Sort(Sort(1)) => self.text("Type"),
            Kind::Sort(Sort(level)) => {
                self.pieces.extend([Piece::Text("Type("), Piece::Number(level), Piece::Text(")")]);
            }
            Kind::Global(_) | Kind::Apply(..) => self.application(term),
            Kind::Lambda(name, domain, body) => {
                self.binder(Binds::Lambda, name, domain, body, |layout| {
                    _ = layout.term(body, WHOLE)
                })
            }
            Kind::Product(name, domain, body) => {
                // It may turn out to be an arrow, which a looser operator would take as its operand.
                let is_infix = |layout: &Self| {
                    layout.notation(layout.printer.uncoerced(body, layout.reading).0).is_some()
                };
                let place = if is_infix(self) { Operator::ARROW - 1 } else { WHOLE };
                self.binder(Binds::Product, name, domain, body, |layout| {
                    _ = layout.term(body, place)
                });
            }
            Kind::Let(name, value, body) => self.let_in(name, value, body),
            Kind::Cast(inner, typ) => {
                self.text("(");
                self.inner(inner, WHOLE);
                self.text(" :: ");
                self.inner(typ, WHOLE);
                self.text(")");
            }
        }
    }

    fn variable(&mut self, index: usize) {
        let position = self.position();
        if let Some(&binder) = self.around.iter().rev().nth(index) {
            self.binders[binder as usize].uses.push(position);
            return self.pieces.push(Piece::Bound(binder));
        }
        let level = self.depth - 1 - (index - self.around.len()) as u32;
        self.free_uses.entry(self.printer.bound_name(level)).or_default().push(position);
        self.mentions.push(Mention::Bound(level));
        self.pieces.push(Piece::Outer(level));
    }

    fn global(&mut self, declaration: &Declaration) {
        let vocabulary = self.printer.vocabulary;
        let (spelling, position) = (vocabulary.spelling(declaration.name), self.position());
        self.free_uses.entry(spelling).or_default().push(position);
        self.text(spelling);
        if !vocabulary.is_visible(declaration) || self.printer.levels.contains_key(spelling) {
            self.text("(*hidden*)");
        } else if declaration.is_variable() {
            self.mentions.push(Mention::Variable(declaration.id));
        }
    }

    fn application(&mut self, term: Term<'s>) {
        let ((head, mut arguments), notation) = (term.spine(), self.notation(term));
        let shown = self.printer.shown_arguments(term);
        let sign = if shown.is_some() { "" } else { "@" };
        if let Some(shown) = shown.filter(|_| !matches!(notation, Some(Notation::Equation))) {
            self.abridged |= shown.len() < arguments.len();
            arguments = shown;
        }
        match notation {
            Some(Notation::Equation) if self.printer.has_bare_equations => {
                self.airy = true;
                self.inner(arguments[1], Operator::EQUALS - 1);
                self.pieces.push(Piece::Infix("="));
                self.inner(arguments[2], Operator::EQUALS - 1);
            }
            None if arguments.is_empty() => self.head(head, sign),
            Some(Notation::Not) => {
                self.text(if self.printer.is_textbook { "¬" } else { "~" });
                self.inner(arguments[0], Operator::NOT);
            }
            Some(Notation::Equation) => {
                self.airy = true;
                for (sign, argument) in ["<", ">", "="].into_iter().zip(arguments) {
                    self.text(sign);
                    let is_match = matches!(
                        self.printer.uncoerced(argument, self.reading).0.kind,
                        Kind::Match(_)
                    );
                    self.text(if is_match { "(" } else { "" });
                    self.inner(argument, ATOM);
                    self.text(if is_match { ")" } else { "" });
                }
            }
            Some(Notation::Infix(operator)) => {
                self.airy |= matches!(operator.meaning, Meaning::Declared(_));
                self.inner(arguments[0], self.side(operator, Associativity::Left, arguments[0]));
                self.pieces.push(Piece::Infix(match operator.meaning {
                    Meaning::Name("and") if self.printer.is_textbook => "∧",
                    Meaning::Name("or") if self.printer.is_textbook => "∨",
                    Meaning::Name("iff") if self.printer.is_textbook => "↔",
                    _ => &operator.symbol,
                }));
                self.inner(arguments[1], self.side(operator, Associativity::Right, arguments[1]));
            }
            None => {
                let is_bracketed = !self.printer.is_textbook;
                self.text(if is_bracketed { "(" } else { "" });
                self.head(head, sign);
                for (position, argument) in arguments.iter().enumerate() {
                    self.text(" ");
                    if self.ran_out() {
                        self.elide();
                        break;
                    }
                    let is_lambda = is_bracketed && matches!(argument.kind, Kind::Lambda(..));
                    self.inner(
                        argument,
                        if is_lambda && position + 1 == arguments.len() { WHOLE } else { ATOM },
                    );
                }
                self.text(if is_bracketed { ")" } else { "" });
            }
        }
    }

    fn head(&mut self, head: Term<'s>, sign: &'p str) {
        let Kind::Global(declaration) = head.kind else {
            self.inner(head, ATOM);
            return;
        };
        let is_marked = self.mark.is_some_and(|mark| std::ptr::eq(mark, head))
            && !matches!(self.pieces.last(), Some(Piece::MarkStart));
        self.pieces.extend(is_marked.then_some(Piece::MarkStart));
        self.text(sign);
        self.global(declaration);
        self.pieces.extend(is_marked.then_some(Piece::MarkEnd));
    }

    pub(super) fn new_binder(&mut self, binds: Binds, name: Name) -> u32 {
        let (scope, uses, twin) = (0..0, Vec::new(), None);
        self.binders.push(Binder {
            name,
            binds,
            scope,
            uses,
            maybe_used: false,
            loose_domain: false,
            twin,
        });
        self.binders.len() as u32 - 1
    }

    /// Lays out what `binders` are in scope for.
    pub(super) fn under_all(&mut self, binders: &[u32], body: impl FnOnce(&mut Self)) {
        let (start, elisions, outside) = (self.position(), self.elisions, self.around.len());
        self.pieces.extend(binders.iter().copied().map(Piece::Enter));
        self.around.extend(binders);
        body(self);
        self.around.truncate(outside);
        for &binder in binders {
            self.binders[binder as usize].scope = start..self.position();
            self.binders[binder as usize].maybe_used = self.elisions > elisions;
        }
    }

    /// `inside` lays out `body`.
    pub(super) fn binder(
        &mut self,
        binds: Binds,
        name: Name,
        domain: Term<'s>,
        body: Term<'s>,
        inside: impl FnOnce(&mut Self),
    ) {
        let binder = self.new_binder(binds, name);
        self.pieces.push(Piece::Open(binder));
        self.binders[binder as usize].loose_domain = self.inner(domain, WHOLE) >= Operator::ARROW;
        self.pieces.push(Piece::Middle(binder));
        let first = self.pieces.len() + 1;
        self.under_all(&[binder], inside);
        if let Piece::Open(next) = self.pieces[first]
            && let Kind::Lambda(_, next_domain, _) | Kind::Product(_, next_domain, _) = body.kind
            && self.binders[next as usize].binds == binds
            && self.mark.is_none_or(|mark| !holds(domain, mark) && !holds(next_domain, mark))
            && is_lifted(domain, next_domain, 0)
        {
            self.binders[binder as usize].twin = Some(next);
        }
    }

    fn let_in(&mut self, name: Name, mut value: Term<'s>, body: Term<'s>) {
        let binder = self.new_binder(Binds::Other, name);
        self.pieces.extend([Piece::Text("let "), Piece::Bound(binder)]);
        if let Kind::Cast(inner, typ) = value.kind {
            self.text(" : ");
            self.inner(typ, WHOLE);
            value = inner;
        }
        self.text(" := ");
        self.inner(value, WHOLE);
        self.text(" in ");
        self.under_all(&[binder], |layout| _ = layout.term(body, WHOLE));
    }
}

enum Notation<'p> {
    Not,
    Equation,
    Infix(&'p Operator),
}

/// Whether `inner` is the small term `outer` as seen from under one more binder.
fn is_lifted(outer: Term, inner: Term, binders: u32) -> bool {
    outer.is_small()
        && match (outer.kind, inner.kind) {
            (Kind::Rel(a), Kind::Rel(b)) => b == a + u32::from(a >= binders),
            (Kind::Sort(a), Kind::Sort(b)) => a == b,
            (Kind::Global(a), Kind::Global(b)) => a.id == b.id,
            (Kind::Apply(f, a), Kind::Apply(g, b)) => {
                is_lifted(f, g, binders) && is_lifted(a, b, binders)
            }
            (Kind::Product(_, from, to), Kind::Product(_, other_from, other_to)) => {
                is_lifted(from, other_from, binders) && is_lifted(to, other_to, binders + 1)
            }
            _ => false,
        }
}

/// Whether `mark` may be in `term`. Only small terms are searched.
fn holds(term: Term, mark: Term) -> bool {
    let mut found = !term.is_small() || term.address() == mark.address();
    term.kind.each_child(|child, _| found = found || holds(child, mark));
    found
}
