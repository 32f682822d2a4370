//! Finds the part in which two types differ. It only serves messages, so it gives up freely.

use super::Reading;
use super::expose::{expose, reduce};
use crate::kernel::{Bindings, Kind, Machine, Name, Store, Term};

/// The expected type, then the type found.
type Pair<'s> = [Term<'s>; 2];

const MOST_UNFOLDINGS: usize = 20;

#[derive(Clone, Copy)]
enum Part {
    Argument(usize),
    Domain,
    Body,
}

pub struct Contrast<'s> {
    store: &'s Store<'s>,
    machine: Machine<'s>,
    bindings: Bindings,
    /// The names that the present pair is under.
    pub context: Vec<Name>,
}

impl<'s> Contrast<'s> {
    pub fn new(store: &'s Store<'s>) -> Self {
        let machine = Machine::new(store);
        Contrast { store, machine, bindings: Bindings::EMPTY, context: Vec::new() }
    }

    /// Goes under a binder; `value` is that of a `let`.
    pub fn bind(&mut self, name: Name, value: Option<Term<'s>>) {
        let value = match value {
            Some(term) => self.machine.delay(term, self.bindings),
            None => self.machine.variable(self.context.len() as u32),
        };
        self.bindings = self.machine.bind(self.bindings, value);
        self.context.push(name);
    }

    pub fn differ(&mut self, pair: Pair<'s>) -> bool {
        let [left, right] = pair.map(|term| self.machine.delay(term, self.bindings));
        self.machine.convertible(left, right, self.context.len() as u32) != Ok(true)
    }

    /// The domain and the body of the product that `typ` unfolds to.
    pub fn as_product(&self, mut typ: Term<'s>) -> Option<Pair<'s>> {
        loop {
            typ = expose(self.store, typ, Reading::Reduced);
            match typ.kind {
                Kind::Product(_, domain, body) => return Some([domain, body]),
                _ => typ = self.unfold(typ)?,
            }
        }
    }

    fn unfold(&self, term: Term<'s>) -> Option<Term<'s>> {
        let (head, arguments) = term.spine();
        let Kind::Global(declaration) = head.kind else { return None };
        self.store.budget.step().ok()?;
        reduce(self.store, declaration.value()?, &arguments, usize::MAX).ok()
    }

    /// The first part in which two terms of like shape differ.
    fn differing_part(&mut self, [left, right]: Pair<'s>) -> Option<(Part, Pair<'s>)> {
        match (left.kind, right.kind) {
            (Kind::Product(name, a, left_body), Kind::Product(other, b, right_body))
            | (Kind::Lambda(name, a, left_body), Kind::Lambda(other, b, right_body)) => {
                if self.differ([a, b]) {
                    return Some((Part::Domain, [a, b]));
                }
                self.bind(if name == Name::ANONYMOUS { other } else { name }, None);
                Some((Part::Body, [left_body, right_body]))
            }
            (Kind::Apply(..), Kind::Apply(..)) => {
                let ((f, lefts), (g, rights)) = (left.spine(), right.spine());
                if lefts.len() != rights.len() || self.differ([f, g]) {
                    return None;
                }
                // If no other argument differs, the last does: comparing it at each level is quadratic.
                let last = lefts.len() - 1;
                let index = (0..last)
                    .find(|&index| self.differ([lefts[index], rights[index]]))
                    .unwrap_or(last);
                Some((Part::Argument(index), [lefts[index], rights[index]]))
            }
            _ => None,
        }
    }

    /// Follows the difference as far as it goes with nothing unfolded. Returns the two types, rebuilt
    /// around new nodes for the parts that differ, and those nodes; the context is then theirs.
    pub fn mark(&mut self, mut pair: Pair<'s>) -> (Pair<'s>, Pair<'s>) {
        let mut path = Vec::new();
        loop {
            pair = pair.map(|term| expose(self.store, term, Reading::Reduced));
            let next = self.store.budget.step().ok().and_then(|()| self.differing_part(pair));
            let Some((part, inner)) = next else { break };
            path.push((part, std::mem::replace(&mut pair, inner)));
        }
        let marks = pair.map(|term| self.store.term(term.kind));
        let wholes = path.into_iter().rev().fold(marks, |inner, (part, outer)| {
            [0, 1].map(|side| self.replace(outer[side], part, inner[side]))
        });
        (wholes, marks)
    }

    fn replace(&self, outer: Term<'s>, part: Part, inner: Term<'s>) -> Term<'s> {
        let kind = match (outer.kind, part) {
            (Kind::Product(name, _, body), Part::Domain) => Kind::Product(name, inner, body),
            (Kind::Product(name, domain, _), _) => Kind::Product(name, domain, inner),
            (Kind::Lambda(name, _, body), Part::Domain) => Kind::Lambda(name, inner, body),
            (Kind::Lambda(name, domain, _), _) => Kind::Lambda(name, domain, inner),
            (_, Part::Argument(index)) => {
                let (head, mut arguments) = outer.spine();
                arguments[index] = inner;
                return self.store.apply(head, arguments);
            }
            _ => return outer,
        };
        self.store.term(kind)
    }

    /// Unfolds until the two have one shape, and returns them so with the parts that then differ.
    pub fn mark_unfolded(&mut self, mut pair: Pair<'s>) -> Option<(Pair<'s>, Pair<'s>)> {
        for _ in 0..MOST_UNFOLDINGS {
            let later = pair.map(|term| match term.head().kind {
                Kind::Global(declaration) if declaration.value().is_some() => Some(declaration.id),
                _ => None,
            });
            let side = usize::from(later[1] > later[0]);
            pair[side] = expose(self.store, self.unfold(pair[side])?, Reading::Reduced);
            let (wholes, marks) = self.mark(pair);
            if !std::ptr::eq(wholes[0], marks[0]) {
                return Some((wholes, marks));
            }
        }
        None
    }
}
