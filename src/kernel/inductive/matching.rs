//! The transitions that build a `match`:
//!
//! *M* `stack_value` *motive* `open_match`, then for each constructor in any order `open_branch`
//! *body* `close_branch`, and last `close_match`.

use super::{Inductive, elimination};
use crate::kernel::engine::{Outcome, level_in};
use crate::kernel::{
    Bindings, Declaration, Engine, Item, Kind, Name, Reference, Refusal, Shape, Sort, Term,
    Transition, Value,
};

impl<'a> Engine<'a> {
    /// The inductive type of VAL.
    pub fn inductive(&mut self) -> Outcome<(&'a Declaration<'a>, &'a Inductive)> {
        let typ = self.machine.head_normal(self.typ())?;
        self.machine.inductive(typ).ok_or(Refusal::NotInductive)
    }

    /// From the stacked Γ ⊢ M : (T p i) and Γ ⊢ P : (j)(T p j)->s, for a sort s into which T may be
    /// matched, starts a `match` on M with the motive P.
    pub fn open_match(&mut self) -> Outcome {
        self.announce(Transition::OpenMatch);
        let Some(&Item::Value { value: matched, typ }) = self.items.last() else {
            return Err(Refusal::NoStackedValue);
        };
        let typ = self.machine.head_normal(typ)?;
        let (declaration, inductive) = self.machine.inductive(typ).ok_or(Refusal::NotInductive)?;
        let sort = self.motive_sort(declaration, inductive, typ)?;
        if !elimination::may_match(inductive, sort) {
            return Err(Refusal::Elimination);
        }
        let parts = [self.store.term(Kind::Global(declaration)), matched, self.val()?];
        self.items.pop();
        self.items.push(Item::Match { parts, typ, sort });
        Ok(())
    }

    /// The sort s, if TYP is (j)(T p j)->s for the T and p of `typ`.
    fn motive_sort(
        &mut self,
        declaration: &'a Declaration<'a>,
        inductive: &Inductive,
        typ: Value,
    ) -> Outcome<Sort> {
        let (mut arguments, mut arity) = self.at_parameters(declaration, inductive, typ)?;
        let (mut motive, mut depth) = (self.typ(), self.depth());
        for position in 0..=inductive.indices {
            let variable = self.machine.variable(depth);
            let wanted = if position < inductive.indices {
                let index = self.machine.product(arity)?.ok_or(Refusal::Malformed)?;
                arity = self.machine.codomain(index, variable);
                arguments.push(variable);
                index.domain
            } else {
                let head = self.machine.global(declaration);
                self.machine.apply(head, &arguments)?
            };
            let given = self.machine.product(motive)?.ok_or(Refusal::NotAMotive)?;
            if !self.machine.convertible(given.domain, wanted, depth)? {
                return Err(Refusal::NotAMotive);
            }
            (motive, depth) = (self.machine.codomain(given, variable), depth + 1);
        }
        let end = self.machine.head_normal(motive)?;
        if let Shape::Sort(sort) = self.machine.shape(end) {
            Ok(sort)
        } else {
            Err(Refusal::NotAMotive)
        }
    }

    /// The parameters in `typ`, and the type of `declaration` once it is applied to them.
    fn at_parameters(
        &mut self,
        declaration: &Declaration<'a>,
        inductive: &Inductive,
        typ: Value,
    ) -> Outcome<(Vec<Value>, Value)> {
        let mut parameters = self.machine.arguments(typ);
        parameters.truncate(inductive.parameters as usize);
        let mut rest = self.machine.delay(declaration.typ, Bindings::EMPTY);
        for &parameter in &parameters {
            let product = self.machine.product(rest)?.ok_or(Refusal::Malformed)?;
            rest = self.machine.codomain(product, parameter);
        }
        Ok((parameters, rest))
    }

    /// The motive applied to the indices in `typ` and to `value`, which has that type.
    fn motive_at(
        &mut self,
        motive: Term<'a>,
        inductive: &Inductive,
        typ: Value,
        value: Value,
    ) -> Outcome<Value> {
        let typ = self.machine.head_normal(typ)?;
        let indices = self.machine.arguments(typ).into_iter().skip(inductive.parameters as usize);
        let motive = self.machine.delay(motive, self.bindings());
        Ok(self.machine.apply(motive, &indices.chain([value]).collect::<Vec<_>>())?)
    }

    /// The `match` that awaits a branch: its position in ENV, and its item.
    fn open_match_item(&self) -> Outcome<(usize, [Term<'a>; 3], Value, Sort)> {
        let owner = match self.items.last() {
            Some(&Item::Finished { owner, .. }) => owner,
            _ => self.items.len().wrapping_sub(1),
        };
        match self.items.get(owner) {
            Some(&Item::Match { parts, typ, sort }) => Ok((owner, parts, typ, sort)),
            _ => Err(Refusal::Malformed),
        }
    }

    /// For the constructor c : (p)(x:A)(T p k) of this `number`, binds the `names` to its arguments
    /// x. The body will have to be of type (P k (c p x)). Returns the references to the names.
    pub fn open_branch(&mut self, number: u32, names: &[Name]) -> Outcome<Vec<Reference>> {
        self.announce(Transition::OpenBranch);
        let (owner, [.., motive], typ, _) = self.open_match_item()?;
        let (declaration, inductive) = self.machine.inductive(typ).ok_or(Refusal::Malformed)?;
        let constructor = inductive.constructors.get(number as usize);
        constructor
            .filter(|constructor| constructor.recursive.len() == names.len())
            .ok_or(Refusal::Malformed)?;
        let (constructor, _) = self
            .globals
            .get(inductive.constructor_id(declaration.id, number))
            .ok_or(Refusal::NotDeclared)?;
        let (mut arguments, mut rest) = self.at_parameters(constructor, inductive, typ)?;
        let mut domains = Vec::new();
        for level in (self.depth()..).take(names.len()) {
            let (product, variable) = (
                self.machine.product(rest)?.ok_or(Refusal::Malformed)?,
                self.machine.variable(level),
            );
            domains.push(product.domain);
            arguments.push(variable);
            rest = self.machine.codomain(product, variable);
        }
        let head = self.machine.global(constructor);
        let value = self.machine.apply(head, &arguments)?;
        let expected = self.motive_at(motive, inductive, rest, value)?;
        self.items.push(Item::Branch { owner, number, variables: names.len(), expected });
        let levels = &inductive.constructors[number as usize].levels;
        let variables = names.iter().zip(domains).zip(levels).map(|((&name, domain), &level)| {
            self.items.push(Item::Pattern);
            self.bind(name, None, domain, level)
        });
        Ok(variables.collect())
    }

    /// Takes VAL as the body of the open branch.
    pub fn close_branch(&mut self) -> Outcome {
        self.announce(Transition::CloseBranch);
        let position = self.items.iter().rposition(|item| !matches!(item, Item::Pattern));
        let Some((position, Item::Branch { owner, number, variables, expected })) =
            position.map(|at| (at, self.items[at]))
        else {
            return Err(Refusal::Malformed);
        };
        if position + 1 + variables != self.items.len() {
            return Err(Refusal::Malformed);
        }
        self.require(self.typ(), expected)?;
        let variables = &self.bound[self.bound.len() - variables..];
        let term = variables.iter().rev().fold(self.val()?, |body, variable| {
            self.store.term(Kind::Pattern(variable.name, body))
        });
        self.abandon(position);
        self.items.push(Item::Finished { owner, number, term });
        Ok(())
    }

    /// With exactly one branch for each constructor, Γ ⊢ match M return P with ... end : (P i M).
    pub fn close_match(&mut self) -> Outcome {
        self.announce(Transition::CloseMatch);
        let (owner, parts @ [_, matched, motive], typ, sort) = self.open_match_item()?;
        let (_, inductive) = self.machine.inductive(typ).ok_or(Refusal::Malformed)?;
        let mut branches = self.finished(owner + 1);
        branches.sort_by_key(|&(number, _)| number);
        if !branches.iter().map(|&(number, _)| number).eq(0..inductive.constructors.len() as u32) {
            return Err(Refusal::Malformed);
        }
        let value = self.machine.delay(matched, self.bindings());
        let result = self.motive_at(motive, inductive, typ, value)?;
        let parts = parts.into_iter().chain(branches.into_iter().map(|(_, branch)| branch));
        self.items.truncate(owner);
        self.conclude(
            self.store.term(Kind::Match(self.store.list(parts.collect()))),
            result,
            level_in(sort),
        );
        Ok(())
    }

    /// The finished branches or bodies from `position` on, with their numbers.
    pub(super) fn finished(&self, position: usize) -> Vec<(u32, Term<'a>)> {
        let finished = self.items[position..].iter().filter_map(|item| match *item {
            Item::Finished { number, term, .. } => Some((number, term)),
            _ => None,
        });
        finished.collect()
    }
}
