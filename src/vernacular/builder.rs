//! Builds terms from types that the kernel holds. Nothing built here is trusted: it is replayed.
//!
//! A variable is a value, so it needs no lifting; a term is made only at the depth where it stands.

use crate::kernel::{Bindings, Declaration, Kind, Limit, Machine, Name, Store, Term, Value};

pub type Built<T> = Result<T, Limit>;

/// A binder that has been entered.
#[derive(Clone, Copy)]
pub struct Variable<'s> {
    pub name: Name,
    pub domain: Term<'s>,
    pub typ: Value,
    pub value: Value,
}

pub struct Builder<'s> {
    pub machine: Machine<'s>,
    pub store: &'s Store<'s>,
    depth: u32,
    /// The name for a variable that has none.
    unnamed: Name,
}

impl<'s> Builder<'s> {
    pub fn new(store: &'s Store<'s>, unnamed: Name) -> Self {
        Builder { machine: Machine::new(store), store, depth: 0, unnamed }
    }

    pub fn term(&self, value: Value) -> Built<Term<'s>> {
        self.machine.quote(self.store, value, self.depth)
    }

    /// The term for `head` applied to `arguments`.
    pub fn applied(&mut self, head: Value, arguments: &[Value]) -> Built<Term<'s>> {
        let value = self.machine.apply(head, arguments)?;
        self.term(value)
    }

    /// The type of `declaration` once it is applied to `arguments`.
    pub fn type_at(&mut self, declaration: &Declaration<'s>, arguments: &[Value]) -> Built<Value> {
        let mut typ = self.machine.delay(declaration.typ, Bindings::EMPTY);
        for &argument in arguments {
            if let Some(product) = self.machine.product(typ)? {
                typ = self.machine.codomain(product, argument);
            }
        }
        Ok(typ)
    }

    /// Goes under a binder whose type is not needed.
    pub fn enter_untyped(&mut self) -> Value {
        self.depth += 1;
        self.machine.variable(self.depth - 1)
    }

    pub fn enter(&mut self, name: Name, typ: Value) -> Built<Variable<'s>> {
        let name = if name == Name::ANONYMOUS { self.unnamed } else { name };
        Ok(Variable { name, domain: self.term(typ)?, typ, value: self.enter_untyped() })
    }

    /// Goes under a binder whose type exists only as a term.
    pub fn enter_term(&mut self, name: Name, domain: Term<'s>) -> Variable<'s> {
        let value = self.enter_untyped();
        Variable { name, domain, typ: value, value }
    }

    /// Goes under at most `most` of the products that `typ` reduces to, and returns what follows.
    pub fn telescope(&mut self, mut typ: Value, most: u32) -> Built<(Vec<Variable<'s>>, Value)> {
        let mut variables = Vec::new();
        while variables.len() < most as usize
            && let Some(product) = self.machine.product(typ)?
        {
            let variable = self.enter(product.name, product.domain)?;
            typ = self.machine.codomain(product, variable.value);
            variables.push(variable);
        }
        Ok((variables, typ))
    }

    pub fn leave(&mut self, count: usize) {
        self.depth -= count as u32;
    }

    fn close(
        &mut self,
        variables: &[Variable<'s>],
        body: Term<'s>,
        binder: impl Fn(&Variable<'s>, Term<'s>) -> Kind<'s>,
    ) -> Term<'s> {
        self.leave(variables.len());
        variables.iter().rev().fold(body, |body, variable| self.store.term(binder(variable, body)))
    }

    pub fn lambdas(&mut self, variables: &[Variable<'s>], body: Term<'s>) -> Term<'s> {
        self.close(variables, body, |variable, body| {
            Kind::Lambda(variable.name, variable.domain, body)
        })
    }

    pub fn products(&mut self, variables: &[Variable<'s>], body: Term<'s>) -> Term<'s> {
        self.close(variables, body, |variable, body| {
            Kind::Product(variable.name, variable.domain, body)
        })
    }

    pub fn branch(&mut self, variables: &[Variable<'s>], body: Term<'s>) -> Term<'s> {
        self.close(variables, body, |variable, body| Kind::Pattern(variable.name, body))
    }

    pub fn cases(
        &self,
        inductive: &'s Declaration<'s>,
        matched: Value,
        motive: Term<'s>,
        branches: Vec<Term<'s>>,
    ) -> Built<Term<'s>> {
        let parts = [self.store.term(Kind::Global(inductive)), self.term(matched)?, motive];
        Ok(self
            .store
            .term(Kind::Match(self.store.list(parts.into_iter().chain(branches).collect()))))
    }
}

pub fn values(variables: &[Variable]) -> Vec<Value> {
    variables.iter().map(|variable| variable.value).collect()
}
