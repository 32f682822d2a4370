//! What a host's builtins may ask of the search beyond their arguments.

use super::machine::{Machine, Outcome, Stop};
use super::reduce::Renaming;
use crate::lprolog::term::Variable;
use crate::lprolog::{Atom, Term};
use std::rc::Rc;

impl Machine<'_> {
    /// Unifies, and changes nothing unless that succeeds. None if the problem is no pattern.
    pub fn try_unify(&mut self, left: &Term, right: &Term) -> Outcome<Option<bool>> {
        let height = self.choices.len();
        self.push_barrier();
        let outcome = self.unify(left, right);
        if !matches!(outcome, Ok(true)) {
            self.undo(self.choices[height].trail);
        }
        self.cut_to(height);
        match outcome {
            Err(stop) if matches!(*stop, Stop::OutsideFragment(_)) => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    /// `term` with each of the names of these `levels` replaced by its image.
    pub fn substitute(&mut self, levels: &[u32], images: &[Term], term: &Term) -> Outcome<Term> {
        let Some(&base) = levels.iter().min() else { return Ok(term.clone()) };
        let mut all: Vec<Term> = (base..term.ceiling()).map(Term::name).collect();
        for (level, image) in levels.iter().zip(images) {
            if let Some(slot) = all.get_mut((level - base) as usize) {
                *slot = image.clone();
            }
        }
        self.renamed(term, &mut Renaming::new(base, all))
    }

    /// An unbound variable as a term that is in scope here. One from under a binder takes that binder's
    /// name as an argument instead, and loses nothing.
    pub fn in_scope(&mut self, variable: &Rc<Variable>) -> Term {
        let (depth, level) = (self.now.depth, variable.level.get());
        if level <= depth {
            return Term::Var(variable.clone());
        }
        Term::Var(self.replace(variable, depth, 0, &(depth..level).collect::<Vec<_>>()))
    }

    /// The heads of the clauses for `predicate` that `=>` has added, newest first.
    pub fn assumptions(&self, predicate: Atom) -> impl Iterator<Item = &Term> {
        std::iter::successors(self.now.context.as_ref(), |newer| newer.older.as_ref())
            .filter(move |assumption| assumption.clause.predicate == predicate)
            .map(|assumption| &assumption.clause.head)
    }

    /// A number that is above the age of every constraint so far.
    pub fn age(&self) -> u64 {
        self.next_id
    }

    /// The suspended goals from that `age` on, oldest first.
    pub fn suspended_since(&self, age: u64) -> impl Iterator<Item = &Term> {
        self.constraints.all.range(age..).map(|(_, constraint)| &constraint.goal)
    }

    /// The goals that wait for the variable of this identity, oldest first.
    pub fn suspended_on(&self, variable: u64) -> impl Iterator<Item = &Term> {
        let keyed = self.constraints.by_key.get(&variable).into_iter();
        keyed.flat_map(|keyed| keyed.values()).map(|constraint| &constraint.goal)
    }
}
