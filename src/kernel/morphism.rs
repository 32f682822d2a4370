//! Sharing morphisms: one traversal for lifting, substitution, quotation and discharge.
//!
//! It returns the very node it was given when nothing under it changed, and remembers what it made
//! of each shared node, so a graph stays a graph.

use super::{Budget, Declaration, Function, Kind, Limit, Store, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// Which leaves a morphism replaces.
#[derive(Clone, Copy, PartialEq)]
pub enum Leaves {
    /// The indices that point out of the term; a subterm that has none is skipped unread.
    Loose,
    All,
}

/// Rebuilds `term` with `replace(leaf, binders above it)` for each of its chosen leaves.
pub fn rewrite<'a>(
    store: &'a Store<'a>,
    term: Term<'a>,
    leaves: Leaves,
    replace: impl FnMut(Term<'a>, u32) -> Result<Term<'a>, Limit>,
) -> Result<Term<'a>, Limit> {
    Morphism { store, leaves, replace, seen: FxHashMap::default() }.term(term, 0)
}

struct Morphism<'a, Replace> {
    store: &'a Store<'a>,
    leaves: Leaves,
    replace: Replace,
    /// An index means different things under different numbers of binders, so both are the key.
    seen: FxHashMap<(usize, u32), Term<'a>>,
}

impl<'a, Replace: FnMut(Term<'a>, u32) -> Result<Term<'a>, Limit>> Morphism<'a, Replace> {
    fn term(&mut self, term: Term<'a>, binders: u32) -> Result<Term<'a>, Limit> {
        if self.leaves == Leaves::Loose && term.loose() <= binders {
            return Ok(term);
        }
        if term.is_small() {
            return self.node(term, binders);
        }
        let key = (term.address(), binders);
        if term.is_shared()
            && let Some(image) = self.seen.get(&key)
        {
            return Ok(image);
        }
        let image = self.store.budget.deeper(|| self.node(term, binders))?;
        if term.is_shared() {
            self.seen.insert(key, image);
        }
        Ok(image)
    }

    fn node(&mut self, term: Term<'a>, binders: u32) -> Result<Term<'a>, Limit> {
        let store = self.store;
        store.budget.step_holding(|| self.seen.len() * 48)?;
        let mut changed = false;
        let mut child = |child: Term<'a>, under: u32| {
            let image = self.term(child, binders + under)?;
            changed |= !std::ptr::eq(image, child);
            Ok(image)
        };
        let kind = match term.kind {
            Kind::Sort(_) => return Ok(term),
            Kind::Rel(_) | Kind::Global(_) => {
                let image = (self.replace)(term, binders)?;
                let same =
                    matches!((term.kind, image.kind), (Kind::Rel(a), Kind::Rel(b)) if a == b);
                return Ok(if same { term } else { image });
            }
            Kind::Apply(left, right) => Kind::Apply(child(left, 0)?, child(right, 0)?),
            Kind::Cast(left, right) => Kind::Cast(child(left, 0)?, child(right, 0)?),
            Kind::Lambda(name, from, body) => Kind::Lambda(name, child(from, 0)?, child(body, 1)?),
            Kind::Product(name, from, to) => Kind::Product(name, child(from, 0)?, child(to, 1)?),
            Kind::Let(name, value, body) => Kind::Let(name, child(value, 0)?, child(body, 1)?),
            Kind::Pattern(name, body) => Kind::Pattern(name, child(body, 1)?),
            Kind::Match(parts) => {
                let parts = parts.iter().map(|part| child(part, 0));
                Kind::Match(store.list(parts.collect::<Result<_, _>>()?))
            }
            Kind::Fix(which, functions) => {
                let images = functions.iter().map(|function| {
                    let (typ, body) =
                        (child(function.typ, 0)?, child(function.body, functions.len() as u32)?);
                    Ok(Function { typ, body, ..*function })
                });
                Kind::Fix(which, store.block(images.collect::<Result<_, _>>()?))
            }
        };
        Ok(if changed { store.term(kind) } else { term })
    }
}

/// Replaces each loose index by `image(how far it points out, binders above it)`.
pub fn rewrite_loose<'a>(
    store: &'a Store<'a>,
    term: Term<'a>,
    mut image: impl FnMut(u32, u32) -> Result<Term<'a>, Limit>,
) -> Result<Term<'a>, Limit> {
    rewrite(store, term, Leaves::Loose, |leaf, binders| match leaf.kind {
        Kind::Rel(index) => image(index - binders, binders),
        _ => Ok(leaf),
    })
}

/// `term` as seen from under `amount` more binders.
pub fn lift<'a>(store: &'a Store<'a>, term: Term<'a>, amount: u32) -> Result<Term<'a>, Limit> {
    if amount == 0 {
        return Ok(term);
    }
    rewrite_loose(store, term, |index, binders| Ok(store.rel(index + binders + amount)))
}

/// `body` with `arguments` for its nearest binders, the last argument for index 0.
pub fn instantiate<'a>(
    store: &'a Store<'a>,
    body: Term<'a>,
    arguments: &[Term<'a>],
) -> Result<Term<'a>, Limit> {
    let count = arguments.len() as u32;
    let mut lifted = FxHashMap::default();
    rewrite_loose(store, body, |index, binders| {
        if index >= count {
            return Ok(store.rel(index + binders - count));
        }
        if let Some(&known) = lifted.get(&(index, binders)) {
            return Ok(known);
        }
        let argument = lift(store, arguments[(count - 1 - index) as usize], binders)?;
        lifted.insert((index, binders), argument);
        Ok(argument)
    })
}

/// Calls `visit` at least once on each declaration that `term` mentions.
pub fn visit_globals<'a>(
    budget: &Budget,
    term: Term<'a>,
    mut visit: impl FnMut(&'a Declaration<'a>),
) -> Result<(), Limit> {
    let (mut pending, mut seen) = (vec![term], FxHashSet::default());
    while let Some(term) = pending.pop() {
        budget.step()?;
        if let Kind::Global(declaration) = term.kind {
            visit(declaration);
        } else if !term.is_shared() || seen.insert(term.address()) {
            term.kind.each_child(|child, _| pending.push(child));
        }
    }
    Ok(())
}
