//! Suspended goals, and the variables that wake them.

use super::assumptions::Context;
use super::machine::{Machine, Outcome, Undo, error};
use crate::lprolog::Term;
use crate::lprolog::symbols::{CONS, NIL, SHARED_KEY};
use crate::lprolog::term::{Variable, hold};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::rc::Rc;

pub(super) struct Constraint {
    /// Its age, on the scale of the variables'.
    pub id: u64,
    pub goal: Term,
    pub depth: u32,
    pub context: Context,
    /// The identities of its keys; 0 is the key `_`.
    keys: Vec<u64>,
    /// Its keys, to show.
    variables: Vec<Term>,
}

const CONSTRAINT_BYTES: isize = 300;

#[derive(Default)]
pub(super) struct Constraints {
    pub all: BTreeMap<u64, Rc<Constraint>>,
    pub by_key: FxHashMap<u64, BTreeMap<u64, Rc<Constraint>>>,
    /// Those that have left the store and are to run before the next goal.
    pub woken: Vec<Rc<Constraint>>,
}

impl Drop for Constraint {
    fn drop(&mut self) {
        hold(-CONSTRAINT_BYTES);
    }
}

impl Constraints {
    pub fn insert(&mut self, constraint: Rc<Constraint>) {
        for &key in &constraint.keys {
            self.by_key.entry(key).or_default().insert(constraint.id, constraint.clone());
        }
        self.all.insert(constraint.id, constraint);
    }

    pub fn remove(&mut self, constraint: &Constraint) {
        self.all.remove(&constraint.id);
        for key in &constraint.keys {
            if self
                .by_key
                .get_mut(key)
                .is_some_and(|keyed| keyed.remove(&constraint.id).is_some() && keyed.is_empty())
            {
                self.by_key.remove(key);
            }
        }
    }

    pub fn holds(&self, constraint: &Constraint) -> bool {
        self.all.contains_key(&constraint.id)
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    #[inline]
    pub fn is_key(&self, variable: &Variable) -> bool {
        variable.key.get() && self.by_key.contains_key(&variable.id)
    }

    /// The others that share a key with `constraint`, newest first.
    pub fn partners(&self, constraint: &Constraint) -> Vec<Rc<Constraint>> {
        let keyed = constraint.keys.iter().filter_map(|key| self.by_key.get(key));
        let mut partners: Vec<_> = keyed
            .flat_map(|keyed| keyed.values().rev())
            .filter(|other| other.id != constraint.id)
            .cloned()
            .collect();
        partners.sort_by_key(|partner| std::cmp::Reverse(partner.id));
        partners.dedup_by_key(|partner| partner.id);
        partners
    }
}

impl Machine<'_> {
    /// `declare_constraint`. Each of `keys` is a variable or a list of them.
    pub(super) fn suspend(&mut self, goal: &Term, keys: &[Term]) -> Outcome<bool> {
        let (mut pending, mut ids, mut variables) =
            (keys.iter().rev().cloned().collect::<Vec<_>>(), Vec::new(), Vec::new());
        while let Some(key) = pending.pop() {
            let key = self.contract(&key)?;
            match (key.rigid(), key.flexible()) {
                (Some((NIL, [])), _) => continue,
                (Some((CONS, [first, rest])), _) => {
                    pending.extend([rest.clone(), first.clone()]);
                    continue;
                }
                (Some((SHARED_KEY, [])), _) => ids.push(0),
                (_, Some((variable, _))) => {
                    variable.key.set(true);
                    ids.push(variable.id);
                }
                _ => {
                    return error(format!(
                        "the key of a constraint must be a variable, not `{}`",
                        self.brief(&key)?
                    ));
                }
            }
            variables.push(key);
        }
        let (goal, depth, context) =
            (self.resolve(goal.clone())?, self.now.depth, self.now.context.clone());
        hold(CONSTRAINT_BYTES);
        let constraint =
            Rc::new(Constraint { id: self.next_id, goal, depth, context, keys: ids, variables });
        self.next_id += 1;
        self.constraints.insert(constraint.clone());
        if self.stamp > 0 {
            self.trail.push(Undo::Suspension(constraint.clone()));
        }
        self.apply_rules(&constraint)?;
        Ok(true)
    }

    pub(super) fn discard(&mut self, constraint: &Rc<Constraint>) {
        self.constraints.remove(constraint);
        if self.stamp > 0 {
            self.trail.push(Undo::Removal(constraint.clone()));
        }
    }

    /// Called when `variable` is bound.
    #[inline(always)]
    pub(super) fn wake(&mut self, variable: &Variable) {
        if variable.key.get() {
            self.wake_keyed(variable.id);
        }
    }

    fn wake_keyed(&mut self, key: u64) {
        for constraint in self.constraints.by_key.remove(&key).unwrap_or_default().into_values() {
            self.discard(&constraint);
            self.constraints.woken.push(constraint);
        }
    }

    /// Puts the woken goals before the continuation, the newest first.
    pub(super) fn schedule_woken(&mut self) {
        let mut woken = std::mem::take(&mut self.constraints.woken);
        woken.sort_by_key(|constraint| constraint.id);
        self.now.cut = self.choices.len() as u32;
        for constraint in woken {
            (self.now.depth, self.now.context) = (constraint.depth, constraint.context.clone());
            self.push_goal(constraint.goal.clone());
        }
    }

    pub(super) fn show_constraints(&mut self) -> Outcome<Vec<String>> {
        let mut lines = Vec::new();
        for constraint in self.constraints.all.values().cloned().collect::<Vec<_>>() {
            let mut text = String::new();
            if constraint.depth > 0 {
                text += &format!(
                    "{{{}}} :> ",
                    (0..constraint.depth)
                        .map(|level| format!("c{level}"))
                        .collect::<Vec<_>>()
                        .join(" ")
                );
            }
            if constraint.context.is_some() {
                let context = self.context_list(&constraint, None);
                text += &format!("{} ?- ", self.show(&context, constraint.depth, true)?);
            }
            text += &self.show(&constraint.goal, constraint.depth, true)?;
            let keys =
                constraint.variables.iter().map(|key| self.show(key, constraint.depth, true));
            lines.push(format!(
                "{text}  /* suspended on {} */",
                keys.collect::<Outcome<Vec<_>>>()?.join(", ")
            ));
        }
        Ok(lines)
    }
}
