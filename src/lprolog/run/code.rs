//! Builds the terms of a clause, and matches them against a goal without building them.

use super::machine::{Machine, Outcome};
use super::reduce::resolve;
use super::unify::Mode;
use crate::lprolog::Term;
use crate::lprolog::program::Code;
use crate::lprolog::symbols::{AS, CONS, UVAR};
use crate::lprolog::term::Arguments;

impl Machine<'_> {
    /// `binders` is the number of abstractions around `code` in its term.
    #[inline(always)]
    pub(super) fn build(&mut self, code: &Code, binders: u32) -> Outcome<Term> {
        match code {
            Code::Term(term) => Ok(term.clone()),
            Code::Slot(slot) => Ok(self.slot(*slot as usize)),
            _ => self.deeper(|machine| machine.build_compound(code, binders)),
        }
    }

    /// A variable of the clause is made when it is first needed.
    #[inline(always)]
    fn slot(&mut self, slot: usize) -> Term {
        let term = match &self.now.slots[slot] {
            Term::Unset => self.fresh(self.now.base),
            term => {
                self.reused_variable |= !term.is_ground();
                return term.clone();
            }
        };
        std::mem::forget(std::mem::replace(&mut self.now.slots[slot], term.clone()));
        term
    }

    #[inline(always)]
    fn build_all(&mut self, codes: &[Code], binders: u32) -> Outcome<Arguments> {
        if let [first, second] = codes {
            return Ok(Arguments::from_buf([
                self.build(first, binders)?,
                self.build(second, binders)?,
            ]));
        }
        let mut terms = Arguments::with_capacity(codes.len());
        for code in codes {
            terms.push(self.build(code, binders)?);
        }
        Ok(terms)
    }

    fn build_compound(&mut self, code: &Code, binders: u32) -> Outcome<Term> {
        let depth = self.now.depth;
        Ok(match code {
            Code::Term(_) | Code::Slot(_) => self.build(code, binders)?,
            Code::Wildcard => self.fresh(depth + binders),
            Code::Bound(binder) => Term::name(depth + binder),
            Code::App(head, arguments) => Term::app(*head, self.build_all(arguments, binders)?),
            Code::List(parts) => self.build_list(parts, binders)?,
            Code::Apply(parts) => {
                let (function, arguments) =
                    (self.build(&parts[0], binders)?, self.build_all(&parts[1..], binders)?);
                self.apply(function, &arguments)?
            }
            Code::Lam(body) => Term::lam(depth + binders, self.build(body, binders + 1)?),
            Code::As(parts) => {
                let term = self.build(&parts[0], binders)?;
                match parts[1] {
                    Code::Slot(slot)
                        if binders == 0 && matches!(self.now.slots[slot as usize], Term::Unset) =>
                    {
                        self.now.slots[slot as usize] = term.clone();
                        term
                    }
                    // Unification does the rest.
                    ref name => Term::pair(AS, term, self.build(name, binders)?),
                }
            }
        })
    }

    fn build_list(&mut self, parts: &[Code], binders: u32) -> Outcome<Term> {
        let mut list = self.build(&parts[parts.len() - 1], binders)?;
        for element in parts[..parts.len() - 1].iter().rev() {
            list = Term::pair(CONS, self.build(element, binders)?, list);
        }
        Ok(list)
    }

    /// Relates `goal` to the term that `code` stands for.
    #[inline(always)]
    pub(super) fn head(&mut self, code: &Code, goal: &Term, mode: Mode) -> Outcome<bool> {
        match code {
            Code::Wildcard => Ok(true),
            Code::Slot(slot) if let unset @ Term::Unset = &mut self.now.slots[*slot as usize] => {
                std::mem::forget(std::mem::replace(unset, goal.clone()));
                Ok(true)
            }
            Code::Slot(slot) => {
                let term = self.now.slots[*slot as usize].clone();
                let related = self.relate(goal, &term, mode);
                term.release();
                related
            }
            Code::List(parts) => self.deeper(|machine| machine.head_list(parts, goal, mode)),
            _ => self.deeper(|machine| machine.head_compound(code, goal, mode)),
        }
    }

    fn head_compound(&mut self, code: &Code, goal: &Term, mode: Mode) -> Outcome<bool> {
        match (code, goal) {
            (Code::App(head, codes), Term::App(node)) => {
                if node.head != *head || node.arguments.len() != codes.len() {
                    return Ok(false);
                }
                for (code, argument) in codes.iter().zip(&node.arguments) {
                    if !self.head(code, argument, mode)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            (Code::Term(term), _) => self.relate(goal, term, mode),
            (Code::As(parts), _) => {
                Ok(self.head(&parts[0], goal, mode)? && self.head(&parts[1], goal, mode)?)
            }
            (_, Term::Var(variable)) if let Some(value) = variable.bound() => {
                self.head(code, &value, mode)
            }
            (_, Term::Flex(node)) if node.flexible().0.bound().is_some() => {
                resolve!(self, goal);
                self.head(code, goal, mode)
            }
            (Code::App(head, _), Term::Var(_) | Term::Flex(_))
                if mode == Mode::Match && *head != UVAR =>
            {
                Ok(false)
            }
            (Code::App(..), _) => {
                self.relate_new(goal, mode, |machine| machine.build_compound(code, 0))
            }
            _ => self.build(code, 0).and_then(|term| self.relate(goal, &term, mode)),
        }
    }

    /// Relates `goal`, in head normal form, to the application that `build` makes. If all the
    /// variables in that are new, there is no occurs check to make.
    #[inline(always)]
    fn relate_new(
        &mut self,
        goal: &Term,
        mode: Mode,
        build: impl FnOnce(&mut Self) -> Outcome<Term>,
    ) -> Outcome<bool> {
        self.reused_variable = false;
        let term = build(self)?;
        let related = match goal {
            Term::Var(variable) if mode == Mode::Unify && !self.reused_variable => {
                self.assign_acyclic(variable, &[], &term)
            }
            _ => self.relate(goal, &term, mode),
        };
        term.release();
        related
    }

    #[inline]
    fn head_list(&mut self, parts: &[Code], goal: &Term, mode: Mode) -> Outcome<bool> {
        match goal {
            Term::App(node) if let (CONS, [first, rest]) = (node.head, &node.arguments[..]) => {
                Ok(self.head(&parts[0], first, mode)?
                    && match &parts[1..] {
                        [tail] => self.head(tail, rest, mode)?,
                        parts => self.deeper(|machine| machine.head_list(parts, rest, mode))?,
                    })
            }
            Term::Var(variable) if let Some(value) = variable.bound() => {
                self.deeper(|machine| machine.head_list(parts, &value, mode))
            }
            Term::Flex(node) if node.flexible().0.bound().is_some() => {
                resolve!(self, goal);
                self.head_list(parts, goal, mode)
            }
            Term::Var(_) | Term::Flex(_) | Term::Lam(_) if mode == Mode::Unify => {
                self.relate_new(goal, mode, |machine| machine.build_list(parts, 0))
            }
            _ => Ok(false),
        }
    }
}
