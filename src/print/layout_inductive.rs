//! The layout of `match`, `fix` and numerals.

use super::layout::{Binds, Layout, Piece, WHOLE};
use crate::kernel::{Function, Kind, Name, Term, lift};

impl<'l, 'p: 'l, 's> Layout<'l, 'p, 's> {
    /// The number that `term` is, with the `O` and `S` in scope.
    pub(super) fn numeral(&mut self, term: Term<'s>) -> Option<u32> {
        let vocabulary = self.printer.vocabulary;
        let is = |term: Term, spelling| matches!(term.kind, Kind::Global(global) if vocabulary.spelling(global.name) == spelling && vocabulary.is_visible(global));
        let (mut rest, mut number) = (term, 0);
        while let Kind::Apply(function, argument) = rest.kind
            && is(function, "S")
            && self.no_numeral.is_none_or(|known| !std::ptr::eq(known, term))
        {
            (rest, number) = (argument, number + 1);
        }
        if is(rest, "O") {
            return Some(number);
        }
        // Its argument comes next, and reading the chain again at each link would be quadratic.
        if let Kind::Apply(function, argument) = term.kind
            && is(function, "S")
        {
            self.no_numeral = Some(argument);
        }
        None
    }

    pub(super) fn cases(&mut self, parts: &[Term<'s>]) {
        let [inductive, matched, motive, branches @ ..] = parts else { return };
        let Kind::Global(declaration) = inductive.head().kind else { return };
        let Some(inductive) = declaration.inductive() else { return };
        self.text("match ");
        self.inner(matched, WHOLE);
        self.text(" return ");
        self.inner(motive, WHOLE);
        self.text(" with ");
        for (number, (constructor, branch)) in
            (0..).zip(inductive.constructors.iter().zip(branches))
        {
            self.text(if number == 0 { "" } else { "| " });
            if self.ran_out() {
                self.text("… ");
                break;
            }
            self.text(self.printer.vocabulary.spelling(constructor.name));
            let visible = self.printer.vocabulary.declaration(constructor.name);
            if visible.is_none_or(|visible| {
                visible.id != inductive.constructor_id(declaration.id, number)
            }) {
                self.text("(*hidden*)");
            }
            self.branch(branch);
            self.text(" ");
        }
        self.text("end");
    }

    fn branch(&mut self, branch: Term<'s>) {
        let (names, body) = branch.pattern();
        let binders = self.name_each(&names, " ");
        self.text(" => ");
        self.under_distinct(&binders, |layout| _ = layout.inner(body, WHOLE));
    }

    fn name_each(&mut self, names: &[Name], lead: &'p str) -> Vec<u32> {
        let binders = names.iter().map(|&name| {
            let binder = self.new_binder(Binds::Other, name);
            self.pieces.extend([Piece::Text(lead), Piece::Bound(binder)]);
            binder
        });
        binders.collect()
    }

    /// Under binders that must have different names: each named one counts as used.
    fn under_distinct(&mut self, binders: &[u32], body: impl FnOnce(&mut Self)) {
        self.under_all(binders, |layout| {
            let position = layout.position();
            layout.text("");
            for &binder in binders {
                let binder = &mut layout.binders[binder as usize];
                binder.uses.extend((binder.name != Name::ANONYMOUS).then_some(position));
            }
            body(layout);
        });
    }

    /// The vernacular has no expression for a mutual block, so `with` and `for` cannot be read back.
    pub(super) fn fix(&mut self, which: u16, functions: &[Function<'s>]) {
        let binders: Vec<u32> =
            functions.iter().map(|function| self.new_binder(Binds::Other, function.name)).collect();
        self.under_distinct(&binders, |layout| {
            for (function, &binder) in functions.iter().zip(&binders) {
                layout.text(if binder == binders[0] { "fix " } else { " with " });
                layout.pieces.extend([Piece::Bound(binder), Piece::Text(" ")]);
                match lift(layout.printer.store, function.typ, functions.len() as u32) {
                    Ok(typ) => layout.function(typ, function.body),
                    Err(_) => layout.elide(),
                }
            }
            if functions.len() > 1 {
                layout
                    .pieces
                    .extend([Piece::Text(" for "), Piece::Bound(binders[usize::from(which)])]);
            }
        });
    }

    /// `[parameters] : type := body`, with as many parameters as both have.
    fn function(&mut self, typ: Term<'s>, body: Term<'s>) {
        if let (Kind::Product(_, _, result), Kind::Lambda(name, domain, inner)) =
            (typ.kind, body.kind)
            && !self.printer.is_textbook
            && !self.ran_out()
        {
            let budget = &self.printer.store.budget;
            return self.binder(Binds::Lambda, name, domain, inner, |layout| {
                budget.deeper(|| layout.function(result, inner))
            });
        }
        self.text(" : ");
        self.inner(typ, WHOLE);
        self.text(" := ");
        self.term(body, WHOLE);
    }
}
