//! Normal forms, for `Eval`: the kernel's evaluator, run under every binder and in every argument.

use crate::kernel::{Bindings, Kind, Limit, Machine, Shape, Store, Term, Value};
use rustc_hash::FxHashMap;

/// `term` has no loose index.
pub fn normal_form<'s>(store: &'s Store<'s>, term: Term<'s>) -> Result<Term<'s>, Limit> {
    let mut machine = Machine::new(store);
    let value = machine.delay(term, Bindings::EMPTY);
    Normalizer { machine, seen: FxHashMap::default() }.value(value, 0)
}

struct Normalizer<'s> {
    machine: Machine<'s>,
    seen: FxHashMap<(Value, u32), Term<'s>>,
}

impl<'s> Normalizer<'s> {
    fn value(&mut self, value: Value, depth: u32) -> Result<Term<'s>, Limit> {
        let (store, value) = (self.machine.store, self.machine.head_normal(value)?);
        if let Some(known) = self.seen.get(&(value, depth)) {
            return Ok(known);
        }
        let term = store.budget.deeper(|| match self.machine.shape(value) {
            Shape::Rigid(function, argument) => {
                let function = self.value(function, depth)?;
                Ok(store.term(Kind::Apply(function, self.value(argument, depth)?)))
            }
            Shape::Closure(term, bindings)
                if let Kind::Lambda(name, from, body) | Kind::Product(name, from, body) =
                    term.kind =>
            {
                let (from, variable) =
                    (self.machine.delay(from, bindings), self.machine.variable(depth));
                let body = self.machine.enter(body, bindings, variable);
                let (from, body) = (self.value(from, depth)?, self.value(body, depth + 1)?);
                let binder =
                    if let Kind::Lambda(..) = term.kind { Kind::Lambda } else { Kind::Product };
                Ok(store.term(binder(name, from, body)))
            }
            _ => self.machine.quote(store, value, depth),
        })?;
        store.budget.charge(32);
        self.seen.insert((value, depth), term);
        Ok(term)
    }
}
