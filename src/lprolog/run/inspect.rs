//! Walks over terms that builtins share.

use super::machine::{Machine, Outcome, error};
use crate::lprolog::symbols::{CONS, NIL};
use crate::lprolog::term::{Arguments, Variable};
use crate::lprolog::{Atom, Term};
use rustc_hash::FxHashMap;
use std::cmp::Ordering;
use std::rc::Rc;

type Replace<'r, 'p> = dyn FnMut(&mut Machine<'p>, &Rc<Variable>, Arguments) -> Outcome<Term> + 'r;

impl<'p> Machine<'p> {
    pub fn elements(&mut self, list: &Term) -> Outcome<Vec<Term>> {
        let (mut elements, mut rest) = (Vec::new(), list.clone());
        loop {
            self.step()?;
            rest = match self.resolve(rest)?.rigid() {
                Some((NIL, [])) => return Ok(elements),
                Some((CONS, [first, rest])) => {
                    elements.push(first.clone());
                    rest.clone()
                }
                _ => return error(format!("expected a list, found `{}`", self.brief(list)?)),
            };
        }
    }

    /// `term` in normal form, with `replace(variable, arguments)` for each unbound variable.
    pub(super) fn map_variables(
        &mut self,
        term: &Term,
        replace: &mut Replace<'_, 'p>,
    ) -> Outcome<Term> {
        if term.is_ground() {
            return Ok(term.clone());
        }
        self.step()?;
        let term = self.resolve(term.clone())?;
        let mut all = |machine: &mut Self, arguments: &[Term]| -> Outcome<Arguments> {
            arguments
                .iter()
                .map(|argument| machine.deeper(|machine| machine.map_variables(argument, replace)))
                .collect()
        };
        match &term {
            _ if term.is_ground() => Ok(term),
            Term::App(node) => Ok(Term::app(node.head, all(self, &node.arguments)?)),
            Term::Lam(node) => {
                Ok(Term::lam(node.level(), all(self, &node.arguments)?.swap_remove(0)))
            }
            _ if let Some((variable, arguments)) = term.flexible() => {
                let arguments = all(self, arguments)?;
                replace(self, variable, arguments)
            }
            _ => Ok(term),
        }
    }

    /// A copy with new variables, which backtracking leaves alone.
    pub fn copy(&mut self, term: &Term) -> Outcome<Term> {
        let mut copies = FxHashMap::default();
        self.map_variables(term, &mut |machine, variable, arguments| {
            let copy = copies
                .entry(variable.id)
                .or_insert_with(|| machine.fresh(variable.level.get()))
                .clone();
            machine.apply(copy, &arguments)
        })
    }

    /// Whether some subterm in head normal form satisfies `test`. It is not asked about the inside of
    /// one for which it answers.
    pub fn any(
        &mut self,
        term: &Term,
        mut test: impl FnMut(&Term) -> Option<bool>,
    ) -> Outcome<bool> {
        let (mut pending, mut met, mut count) = (vec![term.clone()], FxHashMap::default(), 0);
        while let Some(term) = pending.pop() {
            self.step()?;
            let term = self.resolve(term)?;
            count += 1;
            // A large graph is not walked as a tree.
            if count > 200
                && term.address() != 0
                && met.insert(term.address(), term.clone()).is_some()
            {
                continue;
            }
            match (test(&term), &term) {
                (Some(true), _) => return Ok(true),
                (None, Term::App(node) | Term::Lam(node) | Term::Flex(node)) => {
                    pending.extend(node.arguments.iter().cloned())
                }
                _ => {}
            }
        }
        Ok(false)
    }

    /// With `perhaps`, a variable that can see the name counts as mentioning it.
    pub(super) fn mentions(&mut self, term: &Term, atom: Atom, perhaps: bool) -> Outcome<bool> {
        self.any(term, |term| match term {
            _ if atom.level().is_some_and(|level| term.ceiling() <= level) => Some(false),
            Term::Var(_) => Some(perhaps && atom.level().is_some()),
            _ => term.rigid().filter(|(head, _)| *head == atom).map(|_| true),
        })
    }

    /// The order of `cmp_term`, on terms with no variable.
    pub(super) fn order(&mut self, left: &Term, right: &Term) -> Outcome<Ordering> {
        let mut pending = vec![(left.clone(), right.clone())];
        while let Some((left, right)) = pending.pop() {
            self.step()?;
            let (left, right) = (self.resolve(left)?, self.resolve(right)?);
            let rank = |term: &Term| match term {
                Term::Atom(_) => Some(0),
                Term::Lam(_) => Some(1),
                Term::App(_) => Some(2),
                Term::Int(_) => Some(3),
                Term::Float(_) => Some(4),
                Term::Text(_) => Some(5),
                Term::Opaque(_) => Some(6),
                Term::Label(_) => Some(7),
                _ => None,
            };
            let order = match (&left, &right) {
                _ if rank(&left).is_none() || rank(&right).is_none() => {
                    return error("`cmp_term` cannot order unbound variables");
                }
                (Term::Int(a), Term::Int(b)) => a.cmp(b),
                (Term::Float(a), Term::Float(b)) => {
                    f64::from_bits(*a).total_cmp(&f64::from_bits(*b))
                }
                (Term::Text(a), Term::Text(b)) => a.0.cmp(&b.0),
                (Term::Opaque(a), Term::Opaque(b)) => Rc::as_ptr(a).cmp(&Rc::as_ptr(b)),
                (Term::Atom(a), Term::Atom(b)) => a.cmp(b),
                (Term::Lam(_), Term::Lam(_)) => {
                    pending.push(self.open_both(&left, &right)?);
                    Ordering::Equal
                }
                (Term::App(a), Term::App(b)) => {
                    pending
                        .extend(a.arguments.iter().cloned().zip(b.arguments.iter().cloned()).rev());
                    (a.head, a.arguments.len()).cmp(&(b.head, b.arguments.len()))
                }
                _ => rank(&left).cmp(&rank(&right)),
            };
            if order.is_ne() {
                return Ok(order);
            }
        }
        Ok(Ordering::Equal)
    }
}
