//! Unification of higher-order patterns, up to beta and eta, with the occurs check; and matching,
//! which is the same but never binds a variable of the goal.

use super::machine::{Machine, Outcome, Stop};
use super::reduce::{Renaming, resolve};
use crate::lprolog::symbols::{AS, UVAR};
use crate::lprolog::term::Variable;
use crate::lprolog::{Atom, Term};
use smallvec::SmallVec;
use std::cmp::Ordering;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Unify,
    /// The left side is the goal.
    Match,
    /// Nothing is bound.
    Compare,
}

type Names = SmallVec<[u32; 8]>;

/// A level that is above the free names of both, and is bound by one of them if it can be.
pub fn fresh_level(left: &Term, right: &Term) -> u32 {
    let floor =
        |term: &Term| if let Term::Lam(node) = term { node.level() } else { term.ceiling() };
    floor(left).max(floor(right))
}

/// The atom that `term` is, or `Some(None)` for an unbound variable. None for anything else.
#[inline(always)]
fn leaf(term: &Term) -> Option<Option<Atom>> {
    let end = |term: &Term| match term {
        Term::Atom(atom) => Some(Some(*atom)),
        Term::Unset => Some(None),
        _ => None,
    };
    let Term::Var(variable) = term else { return end(term) };
    match &*variable.value.borrow() {
        Term::Var(other) => end(&other.value.borrow()),
        value => end(value),
    }
}

/// Whether two different atoms meet among the first arguments. Seeing that is cheaper than binding
/// the variables before them and undoing it. It stops at a compound term, which might raise an error.
#[inline(always)]
fn have_clash(left: &[Term], right: &[Term]) -> bool {
    for (left, right) in left.iter().zip(right) {
        match (leaf(left), leaf(right)) {
            (Some(Some(left)), Some(Some(right))) if left != right => return true,
            (Some(_), Some(_)) => {}
            _ => break,
        }
    }
    false
}

impl Machine<'_> {
    pub fn unify(&mut self, left: &Term, right: &Term) -> Outcome<bool> {
        self.relate(left, right, Mode::Unify)
    }

    #[inline(always)]
    pub(super) fn relate(&mut self, left: &Term, right: &Term, mode: Mode) -> Outcome<bool> {
        match (left, right) {
            (Term::Int(a), Term::Int(b)) => Ok(a == b),
            (Term::Atom(a), Term::Atom(b)) => Ok(a == b),
            (Term::Var(variable), Term::Atom(a)) | (Term::Atom(a), Term::Var(variable))
                if let Term::Atom(b) = *variable.value.borrow() =>
            {
                Ok(*a == b)
            }
            _ => self.deeper(|machine| machine.relate_common(left, right, mode)),
        }
    }

    /// The cases of first-order Prolog, which copy no reference.
    fn relate_common(&mut self, left: &Term, right: &Term, mode: Mode) -> Outcome<bool> {
        match (left, right) {
            (Term::App(a), Term::App(b)) if a.head == b.head => {
                self.step()?;
                if Rc::ptr_eq(a, b) || a.arguments.len() != b.arguments.len() {
                    return Ok(Rc::ptr_eq(a, b));
                }
                if a.arguments.spilled() && have_clash(&a.arguments, &b.arguments) {
                    return Ok(false);
                }
                for (a, b) in a.arguments.iter().zip(&b.arguments) {
                    if !self.relate(a, b, mode)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            (Term::Var(variable), _) if let Some(value) = variable.bound() => {
                self.relate(&value, right, mode)
            }
            (_, Term::Var(variable)) if let Some(value) = variable.bound() => {
                self.relate(left, &value, mode)
            }
            (Term::Var(variable), value @ (Term::Atom(_) | Term::Int(_) | Term::App(_)))
            | (value @ (Term::Atom(_) | Term::Int(_) | Term::App(_)), Term::Var(variable))
                if mode == Mode::Unify && !matches!(value, Term::App(node) if node.head == AS) =>
            {
                self.assign(variable, &[], value)
            }
            (Term::Var(a), Term::Var(b)) if mode == Mode::Unify && !a.key.get() && !b.key.get() => {
                match (a.level.get(), a.id).cmp(&(b.level.get(), b.id)) {
                    Ordering::Less => self.assign(b, &[], left),
                    Ordering::Greater => self.assign(a, &[], right),
                    Ordering::Equal => Ok(true),
                }
            }
            _ => self.relate_other(left, right, mode),
        }
    }

    #[inline(never)]
    fn relate_other(&mut self, left: &Term, right: &Term, mode: Mode) -> Outcome<bool> {
        self.step()?;
        resolve!(self, left);
        resolve!(self, right);
        match (left, right) {
            (Term::Lam(a), Term::Lam(b)) if Rc::ptr_eq(a, b) => return Ok(true),
            (Term::App(a), Term::App(b)) if a.head == b.head => {
                return self.relate(left, right, mode);
            }
            // These two reach here only from the heads of assumed clauses and from under binders.
            (_, Term::App(pattern))
                if pattern.head == AS
                    && mode != Mode::Compare
                    && let [inner, name] = &pattern.arguments[..] =>
            {
                return Ok(self.relate(left, inner, mode)? && self.relate(left, name, mode)?);
            }
            _ if mode == Mode::Match
                && let Some((UVAR, parts)) = right.rigid() =>
            {
                return self.match_unbound(left, parts);
            }
            (Term::Var(_) | Term::Flex(_), _) | (_, Term::Var(_) | Term::Flex(_)) => {
                if let Some(answer) = self.relate_flexible(left, right, mode)? {
                    return Ok(answer);
                }
            }
            (Term::Lam(_), Term::Lam(_) | Term::App(_) | Term::Atom(_))
            | (Term::App(_) | Term::Atom(_), Term::Lam(_)) => {}
            (Term::Atom(a), Term::Atom(b)) => return Ok(a == b),
            (Term::Int(a), Term::Int(b)) => return Ok(a == b),
            (Term::Float(_), Term::Float(_)) => return Ok(left.as_float() == right.as_float()),
            (Term::Label(_), Term::Label(_)) => return Ok(true),
            (Term::Text(a), Term::Text(b)) => return Ok(a.0 == b.0),
            (Term::Opaque(a), Term::Opaque(b)) => return Ok(Rc::ptr_eq(a, b)),
            _ => return Ok(false),
        }
        let (left, right) = self.open_both(left, right)?;
        self.relate(&left, &right, mode)
    }

    pub(super) fn open_both(&mut self, left: &Term, right: &Term) -> Outcome<(Term, Term)> {
        let level = fresh_level(left, right);
        Ok((self.open(left, level)?, self.open(right, level)?))
    }

    /// The pattern `uvar`, or `uvar Head Arguments`.
    pub(super) fn match_unbound(&mut self, goal: &Term, parts: &[Term]) -> Outcome<bool> {
        let goal = self.contract(goal)?;
        let (head, arguments) = match (goal.rigid(), goal.flexible()) {
            (Some((UVAR, [head, arguments])), _) => (head.clone(), arguments.clone()),
            (_, Some(_)) if parts.is_empty() => return Ok(true),
            (_, Some((variable, arguments))) => {
                // The names that the variable can see count as its first arguments.
                let seen: Vec<u32> = (0..variable.level.get()).collect();
                let head = if seen.is_empty() {
                    variable.clone()
                } else {
                    self.replace(variable, 0, 0, &seen)
                };
                (
                    Term::Var(head),
                    Term::list(seen.into_iter().map(Term::name).chain(arguments.iter().cloned())),
                )
            }
            _ => return Ok(false),
        };
        for (value, part) in [head, arguments].iter().zip(parts) {
            if !self.relate(value, part, Mode::Match)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// At least one side is flexible. None if both must be applied to a new name first.
    fn relate_flexible(&mut self, left: &Term, right: &Term, mode: Mode) -> Outcome<Option<bool>> {
        let has_binder = matches!(left, Term::Lam(_)) || matches!(right, Term::Lam(_));
        let (mut first, mut second) = ((right, left), (left, right));
        if let (Some((a, on_left)), Some((b, on_right))) = (left.flexible(), right.flexible()) {
            if Rc::ptr_eq(a, b) {
                return self.same_variable(a, [left, right], [on_left, on_right], mode).map(Some);
            }
            // Binding one that is no key wakes nothing, and binding the younger one is seldom trailed.
            let rank = |variable: &Rc<Variable>| {
                (!self.constraints.is_key(variable), variable.level.get(), variable.id)
            };
            if mode == Mode::Unify && rank(a) > rank(b) {
                (first, second) = (second, first);
            }
        }
        let sides = match mode {
            Mode::Unify => &[first, second][..],
            Mode::Match => &[first],
            Mode::Compare => &[],
        };
        let mut outside = None;
        for &(side, value) in sides {
            let Some((variable, arguments)) = side.flexible() else { continue };
            match self.pattern(variable, arguments)? {
                Some(names) if self.assign(variable, &names, value)? => return Ok(Some(true)),
                // Under the binder the variable may meet itself, as in `X = y\ X y`.
                Some(_) => return Ok((!has_binder).then_some(false)),
                None => outside = Some(side),
            }
        }
        match outside {
            Some(side) => self.outside_fragment(side),
            None => Ok((!has_binder).then_some(false)),
        }
    }

    /// The arguments, if they are distinct names that the variable cannot see.
    fn pattern(&mut self, variable: &Variable, arguments: &[Term]) -> Outcome<Option<Names>> {
        let (mut names, mut above) = (Names::new(), 0);
        for argument in arguments {
            match self.as_name(argument)? {
                Some(level)
                    if level >= variable.level.get()
                        && (level >= above || !names.contains(&level)) =>
                {
                    names.push(level);
                    above = above.max(level + 1);
                }
                _ => return Ok(None),
            }
        }
        Ok(Some(names))
    }

    /// The variable keeps only the arguments on which the two sides agree.
    fn same_variable(
        &mut self,
        variable: &Rc<Variable>,
        sides: [&Term; 2],
        [left, right]: [&[Term]; 2],
        mode: Mode,
    ) -> Outcome<bool> {
        let (first, mut kept) = (variable.level.get(), Vec::new());
        for (binder, (a, b)) in (first..).zip(left.iter().zip(right)) {
            kept.extend(self.relate(a, b, Mode::Compare)?.then_some(binder));
        }
        if left.len() != right.len() || kept.len() == left.len() || mode != Mode::Unify {
            return Ok(left.len() == right.len() && kept.len() == left.len());
        }
        for (side, arguments) in sides.into_iter().zip([left, right]) {
            if self.pattern(variable, arguments)?.is_none() {
                return self.outside_fragment(side);
            }
        }
        self.wake(variable);
        self.replace(variable, first, left.len(), &kept);
        Ok(true)
    }

    /// Solves `variable names = value`, where `value` is in head normal form.
    #[inline(always)]
    pub(super) fn assign(
        &mut self,
        variable: &Rc<Variable>,
        names: &[u32],
        value: &Term,
    ) -> Outcome<bool> {
        if variable.embedded.get() && !value.is_ground() && self.occurs(variable, value)? {
            return Ok(false);
        }
        self.assign_acyclic(variable, names, value)
    }

    /// The same, where `variable` is known not to occur in `value`.
    #[inline(always)]
    pub(super) fn assign_acyclic(
        &mut self,
        variable: &Rc<Variable>,
        names: &[u32],
        value: &Term,
    ) -> Outcome<bool> {
        let value = match names {
            [] if value.ceiling() <= variable.level.get() => value.clone(),
            _ if let Some(value) = self.abstracted(variable.level.get(), names, value)? => value,
            _ => return Ok(false),
        };
        if let Term::Var(other) = &value {
            other.embedded.set(other.embedded.get() || variable.embedded.get());
        }
        self.set(variable, value);
        self.wake(variable);
        Ok(true)
    }

    /// `value` as a function of `names`, if its other names are below `level`.
    fn abstracted(&mut self, level: u32, names: &[u32], value: &Term) -> Outcome<Option<Term>> {
        // Two variables that meet wake nothing, even if one has to see less.
        if let ([], Term::Var(other)) = (names, value) {
            self.lower(other, level);
            return Ok(Some(value.clone()));
        }
        // Arguments that follow the level in order keep their names, so nothing is copied for them.
        let aligned =
            names.iter().zip(level..).take_while(|&(&name, binder)| name == binder).count();
        let (base, end) = (level + aligned as u32, level + names.len() as u32);
        let mut renaming = Renaming { next: end, ..Renaming::new(base, []) };
        for (&name, binder) in names[aligned..].iter().zip(base..) {
            renaming.replace(name, Term::name(binder));
        }
        match self.renamed(value, &mut renaming) {
            Ok(body) => Ok(Some((level..end).rfold(body, |body, binder| Term::lam(binder, body)))),
            Err(stop) if matches!(*stop, Stop::Escape) => Ok(None),
            Err(stop) => Err(stop),
        }
    }

    pub(super) fn occurs(&mut self, variable: &Rc<Variable>, term: &Term) -> Outcome<bool> {
        if self.is_acyclic {
            return Ok(false);
        }
        self.met.0 = 0;
        let occurs = self.occurs_in(variable, term);
        if !self.met.1.is_empty() {
            self.met.1 = Default::default();
        }
        occurs
    }

    /// Whether a long check has been through this shared part already. A graph is not walked as a tree.
    #[inline]
    fn has_met(&mut self, term: &Term) -> bool {
        self.met.0 += 1;
        self.met.0 > 1000
            && term.is_shared()
            && self.met.1.insert(term.address(), term.clone()).is_some()
    }

    fn occurs_in(&mut self, variable: &Rc<Variable>, term: &Term) -> Outcome<bool> {
        match term {
            _ if self.has_met(term) => Ok(false),
            Term::Var(other) => other.bound().map_or(Ok(Rc::ptr_eq(variable, other)), |value| {
                self.occurs_inside(variable, &value)
            }),
            Term::Flex(node) if node.flexible().0.bound().is_some() => {
                resolve!(self, term);
                self.occurs_inside(variable, term)
            }
            Term::App(node) | Term::Lam(node) | Term::Flex(node) => {
                self.step()?;
                for argument in &node.arguments {
                    if self.occurs_inside(variable, argument)? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            _ => Ok(false),
        }
    }

    #[inline(always)]
    fn occurs_inside(&mut self, variable: &Rc<Variable>, term: &Term) -> Outcome<bool> {
        if term.is_ground() {
            Ok(false)
        } else {
            self.deeper(|machine| machine.occurs_in(variable, term))
        }
    }
}
