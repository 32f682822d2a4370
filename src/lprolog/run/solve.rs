//! The main loop: runs the body of a clause, or a goal that is a term.

use super::assumptions::Context;
use super::machine::{Machine, Outcome, Registers, error};
use super::unify::Mode;
use crate::lprolog::program::{Builtin, Code, Instruction, Operation};
use crate::lprolog::symbols::{
    COMMA, CONS, CUT, EQUALS, IMPLIES, IMPLIES_ONCE, NIL, NOT, PI, SEQUENT, SIGMA, TRUE,
};
use crate::lprolog::term::{clear, hold};
use crate::lprolog::{Atom, Term};
use std::rc::Rc;

/// What remains to be done once a call succeeds. With no code, it is the goal in its one slot.
///
/// A frame never changes. Returning to one moves its slots back to the registers, or copies them if
/// a choice still needs the frame.
pub(super) struct Frame<'p>(Registers<'p>);

impl<'p> Frame<'p> {
    const BYTES: isize = 112;

    #[inline]
    fn new(registers: Registers<'p>) -> Option<Rc<Self>> {
        hold(Self::BYTES + 16 * registers.slots.capacity() as isize);
        Some(Rc::new(Frame(registers)))
    }
}

impl Drop for Frame<'_> {
    #[inline]
    fn drop(&mut self) {
        hold(-Self::BYTES - 16 * self.0.slots.capacity() as isize);
        let mut next = self.0.next.take();
        while let Some(mut frame) = next.and_then(Rc::into_inner) {
            next = frame.0.next.take();
        }
    }
}

pub(super) enum Action {
    /// Go on with the code in the registers.
    Run,
    Prove(Term),

    Succeed,
    Fail,
}

impl From<bool> for Action {
    fn from(holds: bool) -> Action {
        if holds { Action::Succeed } else { Action::Fail }
    }
}

impl<'p> Machine<'p> {
    /// Looks for one proof of a closed goal.
    pub fn prove(&mut self, goal: Term) -> Outcome<bool> {
        self.search(goal, 0, None, |_| Ok(true))
    }

    /// Proves `goal` until `found` accepts a proof, whose bindings then stay. If it accepts none,
    /// everything is undone. It may be called from a builtin.
    pub(super) fn search(
        &mut self,
        goal: Term,
        depth: u32,
        context: Context,
        mut found: impl FnMut(&mut Self) -> Outcome<bool>,
    ) -> Outcome<bool> {
        let outer = std::mem::take(&mut self.now);
        // The outermost search needs no way back, and so trails nothing.
        let (height, is_nested) = (self.choices.len(), self.searches > 0);
        self.searches += 1;
        if is_nested {
            self.push_barrier();
        }
        let floor = self.choices.len();
        self.now = Registers { depth, context, cut: floor as u32, ..Registers::default() };
        let mut action = Action::Prove(goal);
        let accepted = loop {
            if !self.deeper(|machine| machine.solve(action, floor))? {
                break false;
            }
            if found(self)? {
                break true;
            }
            action = Action::Fail;
        };
        if is_nested && !accepted {
            self.undo(self.choices[height].trail);
        }
        self.cut_to(height);
        self.searches -= 1;
        self.now = outer;
        Ok(accepted)
    }

    fn solve(&mut self, mut action: Action, floor: usize) -> Outcome<bool> {
        loop {
            self.step()?;
            action = match action {
                Action::Run => self.run()?,

                Action::Prove(goal) if self.constraints.woken.is_empty() => {
                    self.prove_term(goal)?
                }
                Action::Prove(goal) => {
                    self.push_goal(goal);
                    Action::Succeed
                }
                Action::Succeed => {
                    if !self.constraints.woken.is_empty() {
                        self.schedule_woken();
                    }
                    let Some(frame) = self.now.next.take() else { return Ok(true) };
                    self.resume(frame)
                }
                Action::Fail if self.choices.len() == floor => return Ok(false),
                Action::Fail => self.retry()?,
            };
        }
    }

    #[inline]
    fn resume(&mut self, mut frame: Rc<Frame<'p>>) -> Action {
        clear(&mut self.now.slots);
        match Rc::get_mut(&mut frame) {
            Some(Frame(saved)) => {
                hold(16 * (self.now.slots.capacity() as isize - saved.slots.capacity() as isize));
                std::mem::swap(&mut self.now, saved);
                if self.spare.len() < 64 {
                    hold(-16 * saved.slots.capacity() as isize);
                    self.spare.push(std::mem::take(&mut saved.slots));
                }
            }
            None => {
                let (saved, mut slots) = (&frame.0, std::mem::take(&mut self.now.slots));
                slots.extend_from_slice(&saved.slots);
                self.now = Registers {
                    slots,
                    context: saved.context.clone(),
                    next: saved.next.clone(),
                    ..*saved
                };
            }
        }
        if self.now.code.is_empty() {
            self.now.slots.pop().map_or(Action::Succeed, Action::Prove)
        } else {
            Action::Run
        }
    }

    /// Makes the rest of the clause the continuation. The last call needs no frame.
    #[inline]
    fn push_rest(&mut self) {
        if !self.now.code.is_empty() {
            let slots =
                std::mem::replace(&mut self.now.slots, self.spare.pop().unwrap_or_default());
            let (context, next) = (self.now.context.clone(), self.now.next.take());
            self.now.next = Frame::new(Registers { slots, context, next, ..self.now });
        }
    }

    /// Puts `goal` before the continuation, with the present names, assumptions and cut.
    pub(super) fn push_goal(&mut self, goal: Term) {
        let mut slots = self.spare.pop().unwrap_or_default();
        slots.push(goal);
        let (context, next) = (self.now.context.clone(), self.now.next.take());
        self.now.next = Frame::new(Registers { code: &[], slots, context, next, ..self.now });
    }

    fn run(&mut self) -> Outcome<Action> {
        while let [Instruction { operation, place }, rest @ ..] = self.now.code {
            if !self.constraints.woken.is_empty() {
                self.push_rest();
                break;
            }
            self.now.code = rest;
            if place.source > 0 {
                self.place = *place;
            }
            let holds = match operation {
                Operation::Call(atom, codes) => {
                    clear(&mut self.arguments);
                    for code in codes {
                        let argument = self.build(code, 0)?;
                        self.arguments.push(argument);
                    }
                    self.push_rest();
                    match self.call(*atom)? {
                        Action::Run => self.step().map(|()| true)?,
                        other => return Ok(other),
                    }
                }
                Operation::Prove(code) => {
                    let goal = self.build(code, 0)?;
                    self.push_rest();
                    return Ok(Action::Prove(goal));
                }
                Operation::Differ(codes) => match self.differ(codes)? {
                    Ok(holds) => holds,
                    Err(equation) => {
                        self.push_rest();
                        return Ok(Action::Prove(Term::apply(NOT, [equation])));
                    }
                },
                other => self.perform(other)?,
            };
            if !holds {
                return Ok(Action::Fail);
            }
        }
        Ok(Action::Succeed)
    }

    /// An operation that calls nothing.
    #[inline(always)]
    fn perform(&mut self, operation: &Operation) -> Outcome<bool> {
        match operation {
            Operation::Unify([left, right]) => {
                let right = self.build(right, 0)?;
                return self.result(left, right);
            }
            Operation::Is([result, expression]) => {
                let value = self.evaluate_code(expression)?;
                return self.result(result, value);
            }
            Operation::Compare(relation, [left, right]) => {
                let (left, right) = (self.evaluate_code(left)?, self.evaluate_code(right)?);
                return self.compare(*relation, &left, &right);
            }
            Operation::Cut => self.cut_to(self.now.cut as usize),
            Operation::Pi(slot) => {
                self.now.slots[*slot as usize] = Term::name(self.now.depth);
                self.now.depth += 1;
            }
            Operation::Sigma(slot) => self.now.slots[*slot as usize] = self.fresh(self.now.depth),
            Operation::LeavePi => self.now.depth -= 1,
            Operation::Assume(code, once) => {
                let clauses = self.build(code, 0)?;
                self.assume(&clauses, *once)?;
            }
            Operation::LeaveAssumptions => self.leave_assumptions(),
            Operation::Call(..) | Operation::Prove(_) | Operation::Differ(_) => {
                unreachable!("these may call")
            }
        }
        Ok(true)
    }

    /// Unifies `code` with `value`. A variable that is met for the first time just takes the value,
    /// if that is in its scope.
    #[inline(always)]
    fn result(&mut self, code: &Code, value: Term) -> Outcome<bool> {
        if let Code::Slot(slot) = code
            && let unset @ Term::Unset = &mut self.now.slots[*slot as usize]
            && value.ceiling() <= self.now.base
        {
            *unset = value;
            return Ok(true);
        }
        let term = self.build(code, 0)?;
        self.unify(&term, &value)
    }

    /// `not (A = B)`, with no choice. If unifying wakes a constraint, gives the equation back.
    #[inline]
    fn differ(&mut self, [left, right]: &[Code; 2]) -> Outcome<Result<bool, Term>> {
        let (left, right) = (self.build(left, 0)?, self.build(right, 0)?);
        let (length, stamp) = (self.trail.len(), std::mem::replace(&mut self.stamp, self.next_id));
        let unifies = self.relate(&left, &right, Mode::Unify)?;
        let is_settled = !unifies || self.constraints.woken.is_empty();
        self.undo(length);
        self.stamp = stamp;
        Ok(if is_settled { Ok(!unifies) } else { Err(Term::pair(EQUALS, left, right)) })
    }

    #[inline(never)]
    fn prove_term(&mut self, goal: Term) -> Outcome<Action> {
        let goal = self.resolve(goal)?;
        let Some((head, arguments)) = goal.rigid() else {
            let what =
                if goal.flexible().is_some() { "an unbound variable" } else { "not a proposition" };
            return error(format!("the goal `{}` is {what}", self.brief(&goal)?));
        };
        let depth = self.now.depth;
        Ok(match (head, arguments) {
            (TRUE | NIL, []) => Action::Succeed,
            (CUT, []) => {
                self.cut_to(self.now.cut as usize);
                Action::Succeed
            }
            (COMMA | CONS, [first, rest]) => {
                self.push_goal(rest.clone());
                Action::Prove(first.clone())
            }
            (PI, [body]) => {
                self.now.depth += 1;
                Action::Prove(self.open(body, depth)?)
            }
            (SIGMA, [body]) => {
                let variable = self.fresh(depth);
                Action::Prove(self.apply(body.clone(), &[variable])?)
            }
            (IMPLIES | IMPLIES_ONCE | SEQUENT, [clauses, body]) => {
                self.assume(clauses, head == IMPLIES_ONCE)?;
                Action::Prove(body.clone())
            }
            _ => {
                clear(&mut self.arguments);
                self.arguments.extend_from_slice(arguments);
                self.call(head)?
            }
        })
    }

    #[inline(never)]
    pub(super) fn call_builtin(&mut self, atom: Atom, builtin: Builtin) -> Outcome<Action> {
        let mut arguments = std::mem::take(&mut self.arguments);
        let holds = match builtin {
            Builtin::Native(native) => native.call(self, atom, &arguments),
            Builtin::Host(number) => {
                let Some(host) = self.host.take() else {
                    return error("a host's builtin cannot call another");
                };
                let holds = host.call(number, self, &arguments);
                self.host = Some(host);
                holds
            }
        };
        arguments.clear();
        self.arguments = arguments;
        Ok(holds?.into())
    }
}
