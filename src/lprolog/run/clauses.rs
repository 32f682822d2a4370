//! Calls a predicate: finds the clauses that may apply, and leaves a choice only if a second one may.

use super::assumptions::{Context, Cursor};
use super::machine::{Machine, Outcome, Trace};
use super::solve::{Action, Frame};
use super::unify::Mode;
use crate::lprolog::program::{Clause, Instruction, Key, Keys, Operation, Predicate};
use crate::lprolog::term::clear;
use crate::lprolog::{Atom, Term};
use std::rc::Rc;

/// A call that can be tried again.
#[derive(Default)]
pub(super) struct Choice<'p> {
    pub trail: usize,
    pub stamp: u64,
    predicate: Option<&'p Predicate>,
    /// The clauses that have not been tried: assumed ones, and then those of the program.
    assumed: Cursor,
    numbers: &'p [u32],
    keys: Keys,
    arguments: Vec<Term>,
    depth: u32,
    context: Context,
    next: Option<Rc<Frame<'p>>>,
}

/// The numbers from the first clause that may match.
#[inline(always)]
fn skip<'p>(predicate: &Predicate, mut numbers: &'p [u32], keys: Keys) -> &'p [u32] {
    while let [number, rest @ ..] = numbers
        && !predicate.clauses[*number as usize].keys.may_match(keys)
    {
        numbers = rest;
    }
    numbers
}

/// Bit 0 of `inputs` tells whether the argument is an input.
#[inline(always)]
pub(super) fn mode_of(inputs: u64) -> Mode {
    if inputs & 1 == 1 { Mode::Match } else { Mode::Unify }
}

impl<'p> Machine<'p> {
    #[inline(always)]
    pub(super) fn call(&mut self, atom: Atom) -> Outcome<Action> {
        let predicate = self.program.predicate(atom);
        if !matches!(self.trace, Trace::Off) {
            self.trace_call(atom)?;
        }
        if let Some(builtin) = predicate.builtin {
            return self.call_builtin(atom, builtin);
        }
        let arity = self.arguments.len();
        let key = if predicate.indexed < arity {
            self.key(predicate, predicate.indexed)?
        } else {
            Key::ANY
        };
        let mut keys = Keys::new(arity);
        for position in 0..predicate.keyed.min(arity) {
            keys.set(
                position,
                if position == predicate.indexed { key } else { self.key(predicate, position)? },
            );
        }
        let numbers = skip(predicate, predicate.candidates(key), keys);
        if self.now.context.is_some()
            && let Some(assumed) = self.assumed(atom, key)
        {
            return self.try_assumptions(predicate, assumed, numbers, keys);
        }
        self.try_clauses(predicate, numbers, keys)
    }

    /// Puts an argument in head normal form, and returns its key.
    #[inline(always)]
    fn key(&mut self, predicate: &Predicate, position: usize) -> Outcome<Key> {
        self.arguments[position].follow();
        if let Term::Flex(_) = self.arguments[position] {
            self.arguments[position] = self.resolve(self.arguments[position].clone())?;
        }
        Ok(match &self.arguments[position] {
            // An earlier argument may yet bind it.
            Term::Var(_) | Term::Flex(_) if position == 0 && predicate.inputs & 1 == 1 => {
                Key::UNBOUND
            }
            argument => Key::of(argument),
        })
    }

    /// Assumed clauses come first. A head is tried as if a choice had been made, which is then made
    /// only if it matches.
    #[inline(never)]
    fn try_assumptions(
        &mut self,
        predicate: &'p Predicate,
        mut assumed: Cursor,
        numbers: &'p [u32],
        keys: Keys,
    ) -> Outcome<Action> {
        let (trail, outer_stamp, stamp) = (self.trail.len(), self.stamp, self.next_id);
        self.now.cut = self.choices.len() as u32;
        while let Some(assumption) = assumed.advance() {
            let (more, arguments) =
                (!numbers.is_empty() || !assumed.is_empty(), std::mem::take(&mut self.arguments));
            self.stamp = if more { stamp } else { outer_stamp };
            let action = self.try_assumed(predicate, &assumption, &arguments);
            self.arguments = arguments;
            match action? {
                Action::Fail if more => self.undo(trail),
                action => {
                    if more {
                        self.push_choice(trail, predicate, assumed, numbers, keys);
                    }
                    return Ok(action);
                }
            }
            self.step()?;
        }
        self.stamp = outer_stamp;
        self.try_clauses(predicate, numbers, keys)
    }

    #[inline(always)]
    fn try_clauses(
        &mut self,
        predicate: &'p Predicate,
        mut numbers: &'p [u32],
        keys: Keys,
    ) -> Outcome<Action> {
        let (trail, outer_stamp, stamp) = (self.trail.len(), self.stamp, self.next_id);
        (self.now.base, self.now.cut) = (self.now.depth, self.choices.len() as u32);
        while let [number, rest @ ..] = numbers {
            let clause = &predicate.clauses[*number as usize];
            numbers = skip(predicate, rest, keys);
            self.stamp = if numbers.is_empty() { outer_stamp } else { stamp };
            if !self.try_head(predicate, clause)? {
                self.undo(trail);
                self.step()?;
                continue;
            }
            self.now.code = &clause.body;
            match self.now.code {
                _ if numbers.is_empty() => {}
                // A cut right after the head would only take the choice away again.
                [Instruction { operation: Operation::Cut, .. }, rest @ ..]
                    if self.constraints.woken.is_empty() =>
                {
                    self.now.code = rest;
                    self.tidy(trail);
                }
                _ => self.push_choice(trail, predicate, Cursor::default(), numbers, keys),
            }
            return Ok(Action::Run);
        }
        Ok(Action::Fail)
    }

    #[inline(always)]
    fn push_choice(
        &mut self,
        trail: usize,
        predicate: &'p Predicate,
        assumed: Cursor,
        numbers: &'p [u32],
        keys: Keys,
    ) {
        let arguments =
            std::mem::replace(&mut self.arguments, self.spare.pop().unwrap_or_default());
        let (stamp, depth, context, next) =
            (self.stamp, self.now.depth, self.now.context.clone(), self.now.next.clone());
        self.choices.push(Choice {
            trail,
            stamp,
            predicate: Some(predicate),
            assumed,
            numbers,
            keys,
            arguments,
            depth,
            context,
            next,
        });
    }

    #[inline(always)]
    fn try_head(&mut self, predicate: &Predicate, clause: &Clause) -> Outcome<bool> {
        clear(&mut self.now.slots);
        self.now.slots.extend((0..clause.slots).map(|_| Term::Unset));
        let (arguments, mut inputs, mut matches) =
            (std::mem::take(&mut self.arguments), predicate.inputs, Ok(true));
        for (code, argument) in clause.head.iter().zip(&arguments) {
            matches = self.head(code, argument, mode_of(inputs));
            if !matches!(matches, Ok(true)) {
                break;
            }
            inputs >>= 1;
        }
        std::mem::forget(std::mem::replace(&mut self.arguments, arguments));
        if matches.is_err() && clause.place.source > 0 {
            self.place = clause.place;
        }
        matches
    }

    /// Goes back to the last choice.
    #[inline(always)]
    pub(super) fn retry(&mut self) -> Outcome<Action> {
        let Some(Choice {
            trail,
            predicate: Some(predicate),
            assumed,
            numbers,
            keys,
            arguments,
            depth,
            context,
            next,
            ..
        }) = self.choices.pop()
        else {
            unreachable!("a search stops above its barrier");
        };
        self.undo(trail);
        self.stamp = self.choices.last().map_or(0, |choice| choice.stamp);
        (self.now.depth, self.now.context, self.now.next) = (depth, context, next);
        let unused = std::mem::replace(&mut self.arguments, arguments);
        self.recycle(unused);
        if assumed.is_empty() {
            self.try_clauses(predicate, numbers, keys)
        } else {
            self.try_assumptions(predicate, assumed, numbers, keys)
        }
    }

    #[inline]
    fn recycle(&mut self, mut terms: Vec<Term>) {
        if self.spare.len() < 64 {
            clear(&mut terms);
            self.spare.push(terms);
        }
    }

    /// A choice with nothing to try, so that all that follows can be undone.
    pub(super) fn push_barrier(&mut self) {
        self.stamp = self.next_id;
        self.choices.push(Choice {
            trail: self.trail.len(),
            stamp: self.stamp,
            ..Choice::default()
        });
    }

    #[inline]
    pub(super) fn cut_to(&mut self, height: usize) {
        let Some(&Choice { trail, .. }) = self.choices.get(height) else { return };
        while self.choices.len() > height
            && let Some(choice) = self.choices.pop()
        {
            self.recycle(choice.arguments);
        }
        self.tidy(trail);
    }

    #[cold]
    fn trace_call(&mut self, atom: Atom) -> Outcome<()> {
        if matches!(&self.trace, Trace::Only(atoms) if !atoms.contains(&atom)) {
            return Ok(());
        }
        let goal = self.brief(&Term::apply(atom, self.arguments.clone()))?;
        self.write(&format!("{:>6}  {goal}\n", self.steps()), true);
        Ok(())
    }
}
