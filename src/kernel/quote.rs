//! From a value back to a term, with no further evaluation.

use super::morphism::rewrite_loose;
use super::{Bindings, Kind, Limit, Machine, Shape, Store, Term, Value};
use rustc_hash::FxHashMap;

impl<'a> Machine<'a> {
    /// `value` as a term under `depth` binders, built in `store`. Its variables are below `depth`.
    pub fn quote<'s>(
        &self,
        store: &'s Store<'s>,
        value: Value,
        depth: u32,
    ) -> Result<Term<'s>, Limit>
    where
        'a: 's,
    {
        Quotation { machine: self, store, seen: FxHashMap::default() }.value(value, depth)
    }
}

struct Quotation<'m, 'a, 's> {
    machine: &'m Machine<'a>,
    store: &'s Store<'s>,
    /// A value that is used twice becomes one node.
    seen: FxHashMap<(Value, u32), Term<'s>>,
}

impl<'a: 's, 's> Quotation<'_, 'a, 's> {
    fn closure(
        &mut self,
        term: Term<'s>,
        bindings: Bindings,
        depth: u32,
    ) -> Result<Term<'s>, Limit> {
        rewrite_loose(self.store, term, |index, binders| {
            self.value(self.machine.look_up(bindings, index), depth + binders)
        })
    }

    fn value(&mut self, value: Value, depth: u32) -> Result<Term<'s>, Limit> {
        let (machine, store) = (self.machine, self.store);
        if let Shape::Variable(level) = machine.shape(value) {
            return Ok(store.rel(depth - 1 - level));
        }
        if let Some(known) = self.seen.get(&(value, depth)) {
            return Ok(known);
        }
        store.budget.step_holding(|| self.seen.len() * 32)?;
        let term = store.budget.deeper(|| match machine.shape(value) {
            Shape::Thunk(term, bindings) | Shape::Closure(term, bindings) => {
                self.closure(term, bindings, depth)
            }
            Shape::Fix(term, bindings, which) => {
                let block = self.closure(term, bindings, depth)?;
                Ok(match block.kind {
                    Kind::Fix(own, functions) if own != which => {
                        store.term(Kind::Fix(which, functions))
                    }
                    _ => block,
                })
            }
            Shape::Alias(target) | Shape::Stuck(_, target) => self.value(target, depth),
            Shape::Sort(sort) => Ok(store.term(Kind::Sort(sort))),
            Shape::Variable(_) => self.value(value, depth),
            Shape::Constant(declaration) | Shape::Defined(declaration, _) => {
                Ok(store.term(Kind::Global(declaration)))
            }
            Shape::Rigid(function, argument)
            | Shape::Partial(function, argument)
            | Shape::Folded(function, argument, ..) => {
                let function = self.value(function, depth)?;
                Ok(store.term(Kind::Apply(function, self.value(argument, depth)?)))
            }
        })?;
        self.seen.insert((value, depth), term);
        Ok(term)
    }
}
