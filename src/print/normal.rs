//! Normal forms, for `Eval`: the kernel's evaluator, run under every binder and in every argument.

use super::Vocabulary;
use super::refold::refold;
use crate::kernel::{Bindings, Function, Kind, Limit, Machine, Shape, Store, Term, Value};
use rustc_hash::FxHashMap;

/// `term` has no loose index. A recursive function that stays keeps its name, if it has one.
pub fn normal_form<'s>(
    vocabulary: &dyn Vocabulary<'s>,
    store: &'s Store<'s>,
    term: Term<'s>,
) -> Result<Term<'s>, Limit> {
    let (machine, seen) = (Machine::new(store), FxHashMap::default());
    Normalizer { vocabulary, machine, seen, variables: vec![Bindings::EMPTY] }.term(
        term,
        Bindings::EMPTY,
        0,
        0,
    )
}

struct Normalizer<'v, 's> {
    vocabulary: &'v dyn Vocabulary<'s>,
    machine: Machine<'s>,
    seen: FxHashMap<(Value, u32), Term<'s>>,
    /// For each depth, the bindings in which each index is its own variable.
    variables: Vec<Bindings>,
}

impl<'s> Normalizer<'_, 's> {
    /// The normal form of `term` under `binders` more binders.
    fn term(
        &mut self,
        term: Term<'s>,
        mut bindings: Bindings,
        depth: u32,
        binders: u32,
    ) -> Result<Term<'s>, Limit> {
        for level in depth..depth + binders {
            let variable = self.machine.variable(level);
            bindings = self.machine.bind(bindings, variable);
        }
        let value = self.machine.delay(term, bindings);
        self.value(value, depth + binders)
    }

    fn value(&mut self, value: Value, depth: u32) -> Result<Term<'s>, Limit> {
        let (store, value) = (self.machine.store, self.machine.head_normal(value)?);
        if let Some(known) = self.seen.get(&(value, depth)) {
            return Ok(known);
        }
        let term = store.budget.deeper(|| match self.machine.shape(value) {
            Shape::Rigid(function, argument) | Shape::Partial(function, argument) => {
                let function = self.value(function, depth)?;
                Ok(store.term(Kind::Apply(function, self.value(argument, depth)?)))
            }
            Shape::Closure(term, bindings) => self.binder(term, bindings, depth),
            Shape::Stuck(matched, closure) => self.stuck(matched, closure, depth),
            Shape::Fix(term, bindings, which) if let Kind::Fix(_, functions) = term.kind => {
                match refold(self.vocabulary, store, self.machine.quote(store, value, depth)?) {
                    Some(named) => self.named(named, depth),
                    None => {
                        Ok(store.term(Kind::Fix(which, self.block(functions, bindings, depth)?)))
                    }
                }
            }
            _ => self.machine.quote(store, value, depth),
        })?;
        store.budget.charge(32);
        self.seen.insert((value, depth), term);
        Ok(term)
    }

    fn binder(
        &mut self,
        term: Term<'s>,
        bindings: Bindings,
        depth: u32,
    ) -> Result<Term<'s>, Limit> {
        let store = self.machine.store;
        let mut part = |part, binders| self.term(part, bindings, depth, binders);
        Ok(store.term(match term.kind {
            Kind::Lambda(name, from, body) => Kind::Lambda(name, part(from, 0)?, part(body, 1)?),
            Kind::Product(name, from, to) => Kind::Product(name, part(from, 0)?, part(to, 1)?),
            Kind::Pattern(name, body) => Kind::Pattern(name, part(body, 1)?),
            _ => unreachable!("the closure of a match is reached only through its stuck value"),
        }))
    }

    fn stuck(&mut self, matched: Value, closure: Value, depth: u32) -> Result<Term<'s>, Limit> {
        let store = self.machine.store;
        let Shape::Closure(term, bindings) = self.machine.shape(closure) else {
            unreachable!("it holds a closure")
        };
        let Kind::Match([inductive, _, rest @ ..]) = term.kind else {
            unreachable!("it is that of a match")
        };
        let mut parts = vec![inductive.head(), self.value(matched, depth)?];
        for part in rest {
            parts.push(self.term(part, bindings, depth, 0)?);
        }
        Ok(store.term(Kind::Match(store.list(parts))))
    }

    fn block(
        &mut self,
        functions: &[Function<'s>],
        bindings: Bindings,
        depth: u32,
    ) -> Result<&'s [Function<'s>], Limit> {
        let mut normal = Vec::new();
        for function in functions {
            let typ = self.term(function.typ, bindings, depth, 0)?;
            normal.push(Function {
                typ,
                body: self.term(function.body, bindings, depth, functions.len() as u32)?,
                ..*function
            });
        }
        Ok(self.machine.store.block(normal))
    }

    /// A name that stays, with its arguments in normal form.
    fn named(&mut self, term: Term<'s>, depth: u32) -> Result<Term<'s>, Limit> {
        while self.variables.len() <= depth as usize {
            let (level, outer) =
                (self.variables.len() - 1, self.variables[self.variables.len() - 1]);
            let variable = self.machine.variable(level as u32);
            self.variables.push(self.machine.bind(outer, variable));
        }
        let (head, arguments) = term.spine();
        let arguments = arguments
            .into_iter()
            .map(|argument| self.term(argument, self.variables[depth as usize], depth, 0));
        let arguments = arguments.collect::<Result<Vec<_>, _>>()?;
        Ok(self.machine.store.apply(head, arguments))
    }
}
