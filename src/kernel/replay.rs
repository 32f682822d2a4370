//! Runs the transitions that build a term which is already at hand. The engine trusts no term from
//! outside, so this is the only way to put one back in VAL.

use super::engine::Outcome;
use super::{Engine, Function, Kind, Reference, Refusal, Sort, Strength, Term};

impl Engine<'_> {
    /// The loose indices of `term` are the bound names. After a refusal ENV may hold leftovers.
    pub fn replay(&mut self, term: Term) -> Outcome {
        self.store().budget.deeper(|| match term.kind {
            Kind::Rel(index) => {
                let level = self.depth().checked_sub(index + 1).ok_or(Refusal::NotDeclared)?;
                self.consider(Reference::Bound(level))
            }
            Kind::Sort(Sort::PROP) => {
                self.proposition();
                Ok(())
            }
            Kind::Sort(Sort(level)) => self.universe(level),
            Kind::Global(declaration) => self.consider(Reference::Global(declaration.id)),
            Kind::Apply(function, argument) => {
                self.replay(argument)?;
                self.stack_value()?;
                self.replay(function)?;
                self.pop_apply()
            }
            Kind::Lambda(name, domain, body) | Kind::Product(name, domain, body) => {
                self.replay(domain)?;
                self.assume(name, Strength::Bound)?;
                self.replay(body)?;
                if let Kind::Lambda(..) = term.kind { self.abs_var() } else { self.gen_var() }
            }
            Kind::Let(name, value, body) => {
                self.replay(value)?;
                self.declare(name, Strength::Bound)?;
                self.replay(body)?;
                self.pop_const()
            }
            Kind::Cast(inner, typ) => {
                self.replay(typ)?;
                self.stack_cast()?;
                self.replay(inner)?;
                self.cast()
            }
            Kind::Match([_, matched, motive, branches @ ..]) => {
                self.replay_match(matched, motive, branches)
            }
            Kind::Fix(which, functions) => self.replay_fix(which, functions),
            Kind::Match(_) | Kind::Pattern(..) => Err(Refusal::Malformed),
        })
    }

    fn replay_match(&mut self, matched: Term, motive: Term, branches: &[Term]) -> Outcome {
        self.replay(matched)?;
        self.stack_value()?;
        self.replay(motive)?;
        self.open_match()?;
        for (number, branch) in (0..).zip(branches) {
            let (names, body) = branch.pattern();
            self.open_branch(number, &names)?;
            self.replay(body)?;
            self.close_branch()?;
        }
        self.close_match()
    }

    fn replay_fix(&mut self, which: u16, functions: &[Function]) -> Outcome {
        for function in functions {
            self.replay(function.typ)?;
            self.stack_cast()?;
        }
        self.open_fix(&functions.iter().map(|function| function.name).collect::<Vec<_>>())?;
        for function in functions {
            self.replay(function.body)?;
            self.close_function()?;
        }
        self.close_fix(
            &functions
                .iter()
                .map(|function| function.decreasing..function.decreasing + 1)
                .collect::<Vec<_>>(),
        )?;
        self.select_function(which)
    }
}
