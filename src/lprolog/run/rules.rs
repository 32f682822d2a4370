//! Constraint handling rules. They see constraints with every variable frozen, so neither matching
//! nor a guard can change the state of the search.

use super::constraints::Constraint;
use super::machine::{Machine, Outcome, Registers, error};
use super::reduce::Renaming;
use super::unify::Mode;
use crate::lprolog::program::{Clique, Rule};
use crate::lprolog::symbols::{IMPLIES, NIL, UVAR};
use crate::lprolog::term::{Arguments, Variable};
use crate::lprolog::{Atom, Term};
use std::rc::Rc;

/// Frozen variables are constants numbered from here, beyond every symbol.
pub(super) const FROZEN: u64 = 1 << 30;

/// The search for the combinations that one new constraint fires.
struct Firing<'f> {
    clique: &'f Clique,
    active: &'f Rc<Constraint>,
    partners: Vec<Rc<Constraint>>,
    /// The variables that have been frozen, by number.
    frozen: Vec<Rc<Variable>>,
    /// The new goals, each with its number of names.
    goals: Vec<(Term, u32)>,
}

impl Machine<'_> {
    pub(super) fn apply_rules(&mut self, active: &Rc<Constraint>) -> Outcome<()> {
        let program = self.program;
        let Some(clique) = active.goal.rigid().and_then(|(head, _)| program.predicate(head).clique)
        else {
            return Ok(());
        };
        let (clique, partners) = (&program.cliques[clique], self.constraints.partners(active));
        let mut firing = Firing { clique, active, partners, frozen: Vec::new(), goals: Vec::new() };
        let outer = std::mem::take(&mut self.now);
        for rule in &clique.rules {
            for position in
                (0..rule.patterns.len()).filter(|&position| fits(rule, position, active))
            {
                self.combine(&mut firing, rule, position, &mut Vec::new())?;
            }
        }
        self.now = Registers { context: None, cut: self.choices.len() as u32, ..outer };
        for (goal, depth) in firing.goals.into_iter().rev() {
            self.now.depth = depth;
            self.push_goal(goal);
        }
        Ok(())
    }

    /// Extends `chosen` in every way, with the new constraint at `position`.
    fn combine(
        &mut self,
        firing: &mut Firing,
        rule: &Rule,
        position: usize,
        chosen: &mut Vec<Rc<Constraint>>,
    ) -> Outcome<()> {
        if chosen.len() == rule.patterns.len() {
            return self.fire(firing, rule, chosen);
        }
        let options = if chosen.len() == position { 1 } else { firing.partners.len() };
        for option in 0..options {
            self.step()?;
            if !chosen.iter().chain([firing.active]).all(|member| self.constraints.holds(member)) {
                break;
            }
            let member =
                if chosen.len() == position { firing.active } else { &firing.partners[option] };
            if fits(rule, chosen.len(), member)
                && self.constraints.holds(member)
                && !chosen.iter().any(|other| other.id == member.id)
            {
                chosen.push(member.clone());
                self.combine(firing, rule, position, chosen)?;
                chosen.pop();
            }
        }
        Ok(())
    }

    /// The assumptions of `constraint` as a list, newest first; perhaps only those about `predicates`.
    pub(super) fn context_list(
        &self,
        constraint: &Constraint,
        predicates: Option<&[Atom]>,
    ) -> Term {
        let all = std::iter::successors(constraint.context.as_ref(), |assumption| {
            assumption.older.as_ref()
        });
        let is_listed = |predicate: Atom| {
            predicate != NIL && predicates.is_none_or(|predicates| predicates.contains(&predicate))
        };
        Term::list(
            all.filter(|assumption| is_listed(assumption.clause.predicate))
                .map(|assumption| assumption.clause.term())
                .collect::<Vec<_>>(),
        )
    }

    fn fire(
        &mut self,
        firing: &mut Firing,
        rule: &Rule,
        members: &[Rc<Constraint>],
    ) -> Outcome<()> {
        // The names of each constraint come after those of the one before.
        let total = members.iter().map(|member| member.depth).sum();
        self.now = Registers {
            slots: vec![Term::Unset; rule.slots],
            base: total,
            depth: total,
            ..Registers::default()
        };
        let mut offset = 0;
        for ((_, pattern), member) in rule.patterns.iter().zip(members) {
            let context = pattern
                .context
                .as_ref()
                .map(|code| (code, self.context_list(member, Some(&firing.clique.context))));
            let names = pattern.names.as_ref().map(|code| (code, Term::Int(member.depth.into())));
            for (code, term) in
                [(&pattern.goal, member.goal.clone())].into_iter().chain(context).chain(names)
            {
                let mut frozen = self.freeze(&term, &mut firing.frozen)?;
                if offset > 0 {
                    frozen = self.renamed(
                        &frozen,
                        &mut Renaming::new(0, (offset..offset + member.depth).map(Term::name)),
                    )?;
                }
                if !self.head(code, &frozen, Mode::Match)? {
                    return Ok(());
                }
            }
            offset += member.depth;
        }
        if rule.place.source > 0 {
            self.place = rule.place;
        }
        if let Some(guard) = &rule.guard {
            let (guard, store) = (self.build(guard, 0)?, std::mem::take(&mut self.constraints));
            let holds = self.search(guard, total, None, |_| Ok(true))?;
            if !std::mem::replace(&mut self.constraints, store).is_empty() {
                return error("the guard of a rule left a constraint");
            }
            if !holds {
                return Ok(());
            }
        }
        members[rule.kept..].iter().for_each(|member| self.discard(member));
        let Some(new) = &rule.new else { return Ok(()) };
        let mut goal = self.build(&new.goal, 0)?;
        if let Some(context) = &new.context {
            goal = Term::pair(IMPLIES, self.build(context, 0)?, goal);
        }
        firing.goals.push((self.thaw(&goal, &firing.frozen)?, total));
        Ok(())
    }

    /// `term` with `uvar K Arguments` for each variable. The names that a variable can see are its
    /// first arguments.
    fn freeze(&mut self, term: &Term, frozen: &mut Vec<Rc<Variable>>) -> Outcome<Term> {
        self.map_variables(term, &mut |_, variable, arguments| {
            let number =
                frozen.iter().position(|known| known.id == variable.id).unwrap_or(frozen.len());
            frozen.extend((number == frozen.len()).then(|| variable.clone()));
            let arguments = Term::list((0..variable.level.get()).map(Term::name).chain(arguments));
            Ok(Term::pair(UVAR, Term::Atom(Atom(FROZEN + number as u64)), arguments))
        })
    }

    fn thaw(&mut self, term: &Term, frozen: &[Rc<Variable>]) -> Outcome<Term> {
        self.step()?;
        let term = self.resolve(term.clone())?;
        let variable =
            |atom: Atom| atom.0.checked_sub(FROZEN).and_then(|number| frozen.get(number as usize));
        let (head, arguments) = match term.rigid() {
            Some((UVAR, [head, arguments]))
                if let Term::Atom(atom) = self.resolve(head.clone())?
                    && let Some(head) = variable(atom) =>
            {
                (Some(head), self.elements(arguments)?)
            }
            Some((head, arguments)) => (variable(head), arguments.to_vec()),
            None if let Term::Lam(node) | Term::Flex(node) = &term => {
                (None, node.arguments.to_vec())
            }
            None => return Ok(term),
        };
        let arguments =
            arguments.iter().map(|argument| self.deeper(|machine| machine.thaw(argument, frozen)));
        let mut arguments = arguments.collect::<Outcome<Arguments>>()?;
        match (head, &term) {
            (Some(variable), _) => self.at_names(variable, &arguments),
            (_, Term::Lam(node)) => Ok(Term::lam(node.level(), arguments.swap_remove(0))),
            (_, Term::App(node)) => Ok(Term::app(node.head, arguments)),
            (_, Term::Flex(_)) => self.apply(arguments[0].clone(), &arguments[1..]),
            _ => Ok(term),
        }
    }

    /// `variable` with the first of `arguments` for the names that it can see, applied to the rest.
    fn at_names(&mut self, variable: &Rc<Variable>, arguments: &[Term]) -> Outcome<Term> {
        let function = (0..variable.level.get())
            .rfold(Term::Var(variable.clone()), |body, level| Term::lam(level, body));
        self.apply(function, arguments)
    }
}

fn fits(rule: &Rule, position: usize, constraint: &Constraint) -> bool {
    rule.patterns[position]
        .0
        .is_none_or(|predicate| constraint.goal.rigid().is_some_and(|(head, _)| head == predicate))
}
