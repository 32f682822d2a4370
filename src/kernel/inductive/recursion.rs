//! The transitions that build a block of recursive functions:
//!
//! *T* `stack_cast` for each function, `open_fix`, *body* `close_function` for each in order, and
//! `close_fix`; then `select_function` for any but the first.

use super::guard;
use crate::kernel::engine::{Outcome, level_in};
use crate::kernel::{
    Engine, Function, Item, Kind, Name, Reference, Refusal, Term, Transition, Value,
};
use std::ops::Range;

impl<'a> Engine<'a> {
    /// Takes one stacked type for each of the `names`, and binds the names to those types.
    pub fn open_fix(&mut self, names: &[Name]) -> Outcome<Vec<Reference>> {
        self.announce(Transition::OpenFix);
        let count = names.len();
        let owner =
            self.items.len().checked_sub(count).filter(|_| (1..=u16::MAX.into()).contains(&count));
        let owner = owner.ok_or(Refusal::Malformed)?;
        let casts = self.items[owner..].iter().map(|item| match *item {
            Item::Cast { typ, sort } => Ok((typ, sort)),
            _ => Err(Refusal::NoStackedCast),
        });
        let (casts, outside) = (casts.collect::<Outcome<Vec<_>>>()?, self.bindings());
        self.items.truncate(owner);
        let functions = names.iter().zip(casts).map(|(&name, (typ, sort))| {
            let value = self.machine.delay(typ, outside);
            self.items.push(Item::Function { owner, count, typ });
            self.bind(name, None, value, level_in(sort))
        });
        Ok(functions.collect())
    }

    /// The block that awaits a body or its end: its position in ENV, and its number of functions.
    fn open_block(&self) -> Outcome<(usize, usize)> {
        if let Some(&(Item::Function { owner, .. } | Item::Finished { owner, .. })) =
            self.items.last()
            && let Item::Function { count, .. } = self.items[owner]
        {
            return Ok((owner, count));
        }
        Err(Refusal::Malformed)
    }

    /// Takes VAL as the body of the next function, whose type it must have.
    pub fn close_function(&mut self) -> Outcome {
        self.announce(Transition::CloseFunction);
        let (owner, count) = self.open_block()?;
        let number = self.items.len().checked_sub(owner + count).ok_or(Refusal::Malformed)?;
        let function =
            self.bound.get(self.bound.len() - count + number).ok_or(Refusal::Malformed)?;
        self.require(self.typ(), function.typ)?;
        self.items.push(Item::Finished { owner, number: number as u32, term: self.val()? });
        Ok(())
    }

    /// With all bodies given and guarded, Γ ⊢ the first function : its type. Each function may
    /// recurse on a parameter whose position is in its range.
    pub fn close_fix(&mut self, parameters: &[Range<u32>]) -> Outcome {
        self.announce(Transition::CloseFix);
        let (owner, count) = self.open_block()?;
        let bodies: Vec<Term> = self.finished(owner).into_iter().map(|(_, body)| body).collect();
        if bodies.len() != count || parameters.len() != count {
            return Err(Refusal::Malformed);
        }
        let first = self.bound.len() - count;
        let candidates = (0..count).map(|number| {
            self.inductive_parameters(self.bound[first + number].typ, &parameters[number])
        });
        let candidates = candidates.collect::<Outcome<Vec<_>>>()?;
        let decreasing = guard::decreasing(&self.store.budget, &bodies, &candidates)?;
        let functions =
            self.items[owner..].iter().zip(&self.bound[first..]).zip(bodies).zip(decreasing);
        let functions = functions.filter_map(|(((item, bound), body), decreasing)| match *item {
            Item::Function { typ, .. } => {
                Some(Function { name: bound.name, decreasing, level: bound.lev, typ, body })
            }
            _ => None,
        });
        let block = self.store.term(Kind::Fix(0, self.store.block(functions.collect())));
        let (typ, lev) = (self.bound[first].typ, self.bound[first].lev);
        self.abandon(owner);
        self.conclude(block, typ, lev);
        Ok(())
    }

    /// The positions in `range` of the parameters of `typ` that are of an inductive type.
    fn inductive_parameters(&mut self, mut typ: Value, range: &Range<u32>) -> Outcome<Vec<u32>> {
        let mut positions = Vec::new();
        for position in 0..range.end {
            let product = self.machine.product(typ)?.ok_or(Refusal::Malformed)?;
            let domain = self.machine.head_normal(product.domain)?;
            positions.extend(
                self.machine
                    .inductive(domain)
                    .map(|_| position)
                    .filter(|position| range.contains(position)),
            );
            let variable = self.machine.variable(self.depth() + position);
            typ = self.machine.codomain(product, variable);
        }
        Ok(positions)
    }

    /// From one function of a block in VAL, Γ ⊢ the function of this `number` : its type.
    pub fn select_function(&mut self, number: u16) -> Outcome {
        self.announce(Transition::SelectFunction);
        let Kind::Fix(own, functions) = self.val()?.kind else { return Err(Refusal::Malformed) };
        let function = functions.get(usize::from(number)).ok_or(Refusal::Malformed)?;
        if own != number {
            let typ = self.machine.delay(function.typ, self.bindings());
            self.conclude(self.store.term(Kind::Fix(number, functions)), typ, function.level);
        }
        Ok(())
    }
}
