//! Interning of the values that get compared, so that a comparison made once is found again.
//!
//! Invariant: two values with one identity are convertible. Two with different ones may be as well.

use super::{Bindings, Kind, Limit, Machine, Shape, Sort, Term, Value};
use rustc_hash::FxHashMap;
use std::num::NonZeroU32;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Identity(NonZeroU32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Sort(Sort),
    /// A variable bound inside the term that is being interned, by its index.
    Bound(u32),
    Apply(Identity, Identity),
    Lambda(Identity, Identity),
    Product(Identity, Identity),
    Let(Identity, Identity),
    Pattern(Identity),
    /// A list of the parts of a `match` or a `fix`: this one, after those before it.
    Parts(Identity, Identity),
    Match,
    Fix(u16),
    Decreasing(Identity, u32),
    /// Another function of the same block.
    Sibling(Identity, u16),
    /// A term known by its address, under these bindings and this many binders.
    Address(usize, Bindings, u32),
}

/// Larger closures are known by address: reading one at each of its binders would be quadratic.
const LARGEST_READ: u16 = 256;

#[derive(Default)]
pub(super) struct Identities {
    table: FxHashMap<Key, Identity>,
    /// For each identity, the first function that was applied to it and that application. Most are
    /// the argument of only one, which is then found with no hashing.
    first_uses: Vec<Option<(Identity, Identity)>>,
}

impl Identities {
    pub fn clear(&mut self) {
        self.table.clear();
        self.first_uses.clear();
    }

    pub fn footprint(&self) -> usize {
        self.table.len() * 48 + self.first_uses.len() * 12
    }

    fn fresh(first_uses: &mut Vec<Option<(Identity, Identity)>>) -> Identity {
        first_uses.push(None);
        let number = u32::try_from(first_uses.len()).ok().and_then(NonZeroU32::new);
        Identity(number.expect("the memory limit keeps identities within 32 bits"))
    }

    #[inline]
    fn intern(&mut self, key: Key) -> Identity {
        if let Key::Apply(function, argument) = key {
            let index = argument.0.get() as usize - 1;
            match self.first_uses[index] {
                Some((first, application)) if first == function => return application,
                Some(_) => {}
                None => {
                    let application = Self::fresh(&mut self.first_uses);
                    self.first_uses[index] = Some((function, application));
                    return application;
                }
            }
        }
        *self.table.entry(key).or_insert_with(|| Self::fresh(&mut self.first_uses))
    }
}

impl<'a> Machine<'a> {
    #[inline]
    pub(super) fn identity(&mut self, value: Value) -> Result<Identity, Limit> {
        if let Some(known) = self.slot(value).identity {
            return Ok(known);
        }
        let identity = self.store.budget.deeper(|| self.identify(value))?;
        self.slot(value).identity = Some(identity);
        Ok(identity)
    }

    fn identify(&mut self, value: Value) -> Result<Identity, Limit> {
        self.step()?;
        let key = match self.shape(value) {
            // Evaluating it only builds its spine, on whose slots the identities are then kept.
            Shape::Thunk(term, bindings) if self.is_inert(term, bindings) => {
                let approximation = self.approximate(value)?;
                return self.identity(approximation);
            }
            Shape::Thunk(term, bindings) | Shape::Closure(term, bindings) => {
                return self.identify_term(term, bindings, 0);
            }
            Shape::Alias(target) | Shape::Stuck(_, target) => return self.identity(target),
            Shape::Fix(term, bindings, which) => {
                let block = self.identify_term(term, bindings, 0)?;
                if matches!(term.kind, Kind::Fix(own, _) if own == which) {
                    return Ok(block);
                }
                Key::Sibling(block, which)
            }
            // Each of these has only one slot.
            Shape::Variable(_) | Shape::Constant(_) | Shape::Defined(..) => {
                return Ok(Identities::fresh(&mut self.identities.first_uses));
            }
            Shape::Sort(sort) => Key::Sort(sort),
            Shape::Rigid(function, argument)
            | Shape::Partial(function, argument)
            | Shape::Folded(function, argument, ..) => {
                Key::Apply(self.identity(function)?, self.identity(argument)?)
            }
        };
        Ok(self.identities.intern(key))
    }

    /// Whether approximating `term` reduces nothing.
    fn is_inert(&self, term: Term<'a>, bindings: Bindings) -> bool {
        match term.head().kind {
            Kind::Global(_) => true,
            Kind::Rel(index) => !matches!(
                self.shape(self.look_up(bindings, index)),
                Shape::Thunk(..)
                    | Shape::Alias(_)
                    | Shape::Closure(..)
                    | Shape::Fix(..)
                    | Shape::Partial(..)
            ),
            _ => false,
        }
    }

    /// The identity of `term` with `bindings` substituted for the indices from `binders` up.
    fn identify_term(
        &mut self,
        term: Term<'a>,
        bindings: Bindings,
        binders: u32,
    ) -> Result<Identity, Limit> {
        self.step()?;
        let mut part = |part, under| self.identify_term(part, bindings, binders + under);
        let key = match term.kind {
            _ if term.size() > LARGEST_READ => Key::Address(term.address(), bindings, binders),
            Kind::Rel(index) if index < binders => Key::Bound(index),
            Kind::Rel(index) => return self.identity(self.look_up(bindings, index - binders)),
            Kind::Global(declaration) => {
                let global = self.global(declaration);
                return self.identity(global);
            }
            Kind::Sort(sort) => Key::Sort(sort),
            Kind::Cast(inner, _) => return part(inner, 0),
            Kind::Apply(function, argument) => Key::Apply(part(function, 0)?, part(argument, 0)?),
            Kind::Lambda(_, from, body) => Key::Lambda(part(from, 0)?, part(body, 1)?),
            Kind::Product(_, from, to) => Key::Product(part(from, 0)?, part(to, 1)?),
            Kind::Let(_, value, body) => Key::Let(part(value, 0)?, part(body, 1)?),
            Kind::Pattern(_, body) => Key::Pattern(part(body, 1)?),
            Kind::Match(_) | Kind::Fix(..) => {
                let mut parts = Vec::new();
                term.kind.each_child(|child, under| parts.push(part(child, under)));
                let mut key = Key::Match;
                if let Kind::Fix(which, functions) = term.kind {
                    key = functions.iter().fold(Key::Fix(which), |key, function| {
                        Key::Decreasing(self.identities.intern(key), function.decreasing)
                    });
                }
                for part in parts {
                    key = Key::Parts(self.identities.intern(key), part?);
                }
                key
            }
        };
        Ok(self.identities.intern(key))
    }
}
