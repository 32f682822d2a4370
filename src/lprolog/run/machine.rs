//! The state of one query: its registers, its trail and its limits.

use super::assumptions::{Context, Installed};
use super::clauses::Choice;
use super::constraints::{Constraint, Constraints};
use super::solve::Frame;
use crate::lprolog::program::{Instruction, Place};
use crate::lprolog::symbols::MAIN;
use crate::lprolog::term::{Variable, held};
use crate::lprolog::{Atom, Program, Query, Term};
use crate::syntax::{Diagnostic, printable};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};

/// What ends a query with neither a yes nor a no.
pub enum Stop {
    Error(String),
    /// Unification met this term, which is no pattern.
    OutsideFragment(String),
    Steps,
    Memory,
    /// A name would leave its scope. Unification turns this into a failure.
    Escape,
}

pub type Outcome<T> = Result<T, Box<Stop>>;

#[cold]
pub fn error<T>(message: impl Into<String>) -> Outcome<T> {
    Err(Box::new(Stop::Error(message.into())))
}

/// What a query runs inside of.
pub trait Host {
    /// Runs the host's builtin of this number.
    fn call(
        &mut self,
        _number: usize,
        _machine: &mut Machine,
        _arguments: &[Term],
    ) -> Outcome<bool> {
        error("this builtin has no host")
    }

    /// Takes what the program writes on its standard output, or on its standard error.
    fn write(&mut self, text: &str, is_error: bool);
}

/// Which goals are shown as they are tried.
#[derive(Default)]
pub enum Trace {
    #[default]
    Off,
    All,
    Only(Vec<Atom>),
}

/// The values of a query's variables, and the constraints that are left.
pub struct Answer {
    pub bindings: Vec<(Rc<str>, Term)>,
    pub constraints: Vec<String>,
}

/// What backtracking must undo.
pub(super) enum Undo {
    Binding(Rc<Variable>),
    Level(Rc<Variable>, u32),
    Suspension(Rc<Constraint>),
    Removal(Rc<Constraint>),
}

/// The clause being run. A frame is a copy of these.
#[derive(Clone, Default)]
pub(super) struct Registers<'p> {
    /// What is left of its body.
    pub code: &'p [Instruction],
    pub slots: Vec<Term>,
    /// The number of names when it was called, which is the level of its variables.
    pub base: u32,
    /// The number of names now.
    pub depth: u32,
    /// The number of choices that a cut leaves.
    pub cut: u32,
    pub context: Context,
    pub next: Option<Rc<Frame<'p>>>,
}

pub struct Machine<'p> {
    pub program: &'p Program,
    pub(super) host: Option<&'p mut dyn Host>,
    pub trace: Trace,
    /// Once it is set, the work limit counts as reached.
    pub interrupt: Option<&'static AtomicBool>,
    /// Whether a variable in an argument of another may be pruned, although that can lose solutions.
    pub prunes_arguments: bool,
    /// Set for a program that never asks for a cyclic term, which then needs no occurs check.
    pub is_acyclic: bool,
    /// How many nodes the present occurs check has met, and the shared ones once that is many.
    pub(super) met: (usize, FxHashMap<usize, Term>),
    pub(super) now: Registers<'p>,
    /// Those of the call being made.
    pub(super) arguments: Vec<Term>,
    /// Set when a term that is built takes in a variable that existed before.
    pub(super) reused_variable: bool,
    /// Empty vectors, kept for their memory.
    pub(super) spare: Vec<Vec<Term>>,
    pub(super) choices: Vec<Choice<'p>>,
    pub(super) trail: Vec<Undo>,
    /// Variables of this age or more are younger than the last choice, so they are not trailed.
    pub(super) stamp: u64,
    pub(super) next_id: u64,
    pub(super) installed: Installed,
    pub(super) constraints: Constraints,
    /// The last goal run outside the library, for errors.
    pub(super) place: Place,
    /// The numbers under which variables have been shown.
    pub(super) shown: FxHashMap<u64, usize>,
    /// How many searches are under way, one inside the other.
    pub(super) searches: usize,
    pub(super) counter: i64,
    pub(super) random: u64,
    fuel: u64,
    steps_left: u64,
    pub(super) limits: (u64, u64),
    held_at_start: isize,
    /// The address below which the stack must grow, and the bytes by which it has grown.
    stack: (usize, usize),
}

const STACK_MARGIN: usize = 256 << 10;
const STACK_SEGMENT: usize = 16 << 20;

#[inline(always)]
fn stack_address() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(&marker) as usize
}

fn stack_floor() -> usize {
    stack_address().saturating_sub(stacker::remaining_stack().unwrap_or(0)) + STACK_MARGIN
}

impl<'p> Machine<'p> {
    /// It may take `steps` steps and hold `bytes` bytes.
    pub fn new(program: &'p Program, host: &'p mut dyn Host, steps: u64, bytes: u64) -> Self {
        Machine {
            program,
            host: Some(host),
            trace: Trace::Off,
            interrupt: None,
            prunes_arguments: false,
            is_acyclic: false,
            met: Default::default(),
            now: Registers::default(),
            arguments: Vec::new(),
            reused_variable: false,
            spare: Vec::new(),
            choices: Vec::new(),
            trail: Vec::new(),
            stamp: 0,
            next_id: 1,
            installed: Installed::default(),
            constraints: Constraints::default(),
            place: Place::default(),
            shown: FxHashMap::default(),
            searches: 0,
            counter: 0,
            random: 1,
            fuel: 0,
            steps_left: steps,
            limits: (steps, bytes),
            held_at_start: held(),
            stack: (stack_floor(), 0),
        }
    }

    /// Proves `main`, with `arguments` if any are given or if its clauses take them.
    pub fn main(&mut self, arguments: Option<&[String]>) -> Outcome<bool> {
        let clauses = &self.program.predicate(MAIN).clauses;
        let takes_list =
            |list: bool| clauses.iter().any(|clause| clause.head.len() == usize::from(list));
        let list = arguments.or((takes_list(true) && !takes_list(false)).then_some(&[]));
        self.prove(Term::apply(
            MAIN,
            list.map(|list| Term::list(list.iter().map(|text| Term::text(&**text)))),
        ))
    }

    pub fn answer(&mut self, query: &Query) -> Outcome<Option<Answer>> {
        self.now.slots = vec![Term::Unset; query.slots];
        let goal = self.build(&query.goal, 0)?;
        let slots = std::mem::take(&mut self.now.slots);
        if !self.prove(goal)? {
            return Ok(None);
        }
        let bindings = query
            .variables
            .iter()
            .map(|(name, slot)| (name.clone(), slots[*slot as usize].clone()));
        Ok(Some(Answer { bindings: bindings.collect(), constraints: self.show_constraints()? }))
    }

    /// Proves a goal from what has been assumed for good, with the whole of the limits. It may follow
    /// a query that was stopped.
    pub fn prove_afresh(&mut self, goal: Term) -> Outcome<bool> {
        (self.fuel, self.steps_left, self.held_at_start) = (0, self.limits.0, held());
        let context = self.now.context.clone();
        let outcome = self.search(goal, 0, context.clone(), |_| Ok(true));
        self.cut_to(0);
        (self.searches, self.now) = (0, Registers { context, ..Registers::default() });
        outcome
    }

    /// Between queries.
    pub fn assume_for_good(&mut self, clauses: &Term) -> Outcome<()> {
        let clauses = self.copy(clauses)?;
        self.assume(&clauses, false)
    }

    pub fn steps(&self) -> u64 {
        self.limits.0 - self.steps_left - self.fuel
    }

    /// A stop, at the last goal of the program that ran, or else at the query.
    pub fn diagnostic(&self, stop: Stop, query: Option<&Query>) -> Diagnostic {
        let (steps, bytes) = self.limits;
        let error = match stop {
            Stop::Error(message) => Diagnostic::error("run", printable(&message)),
            Stop::OutsideFragment(shown) => Diagnostic::error(
                "run",
                printable(&format!(
                    "unification outside the pattern fragment: in `{shown}`, a variable is applied to more than distinct names that it cannot see"
                )),
            ),
            Stop::Escape => Diagnostic::error("run", "a name leaves its scope"),
            Stop::Steps => {
                Diagnostic::error("limit", format!("work limit of {steps} steps reached"))
                    .note("help: `--max-steps` raises the limit")
            }
            Stop::Memory => {
                Diagnostic::error("limit", format!("memory limit of {} MiB reached", bytes >> 20))
                    .note("help: `--max-memory` raises the limit")
            }
        };
        match query {
            _ if self.place.source > 0 => {
                self.program.locate(error, self.place, "while running this")
            }
            Some(Query { source, .. }) => error.at(source, source.line(0), "while running this"),
            None => error,
        }
    }

    #[inline(always)]
    pub fn step(&mut self) -> Outcome<()> {
        if self.fuel == 0 {
            self.audit()?;
        }
        self.fuel -= 1;
        Ok(())
    }

    /// Checks that `more` bytes can be had. A small amount waits for the next audit.
    #[inline]
    pub fn reserve(&self, more: usize) -> Outcome<()> {
        if more < 1 << 16 { Ok(()) } else { self.check_memory(more) }
    }

    fn check_memory(&self, more: usize) -> Outcome<()> {
        let own =
            size_of_val(&self.choices[..]) + size_of_val(&self.trail[..]) + self.stack.1 + more;
        if (held() - self.held_at_start).max(0) as u64 + own as u64 > self.limits.1 {
            return Err(Box::new(Stop::Memory));
        }
        Ok(())
    }

    #[cold]
    fn audit(&mut self) -> Outcome<()> {
        self.check_memory(0)?;
        let is_interrupted = self.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed));
        self.fuel = if is_interrupted { 0 } else { self.steps_left.min(4096) };
        self.steps_left -= self.fuel;
        if self.fuel == 0 { Err(Box::new(Stop::Steps)) } else { Ok(()) }
    }

    /// Runs a recursive call, on a new stack segment if this one is nearly full.
    #[inline(always)]
    pub fn deeper<T>(&mut self, call: impl FnOnce(&mut Self) -> T) -> T {
        if stack_address() > self.stack.0 { call(self) } else { self.on_new_segment(call) }
    }

    #[cold]
    #[inline(never)]
    fn on_new_segment<T>(&mut self, call: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.stack;
        let result = stacker::grow(STACK_SEGMENT, || {
            self.stack = (stack_floor(), outer.1 + STACK_SEGMENT);
            call(self)
        });
        self.stack = outer;
        result
    }

    pub(super) fn write(&mut self, text: &str, is_error: bool) {
        if let Some(host) = &mut self.host {
            host.write(text, is_error);
        }
    }

    /// The number of names in scope.
    pub fn depth(&self) -> u32 {
        self.now.depth
    }

    #[inline]
    pub fn fresh(&mut self, level: u32) -> Term {
        self.next_id += 1;
        Term::Var(Variable::new(self.next_id - 1, level))
    }

    /// Binds with no check, and wakes nothing.
    #[inline(always)]
    pub(super) fn set(&mut self, variable: &Rc<Variable>, value: Term) {
        if variable.id < self.stamp {
            self.trail.push(Undo::Binding(variable.clone()));
        }
        // The old value is `Unset`, which has nothing to drop.
        std::mem::forget(variable.value.replace(value));
    }

    pub(super) fn lower(&mut self, variable: &Rc<Variable>, level: u32) {
        let old = variable.level.replace(level);
        if variable.id < self.stamp {
            self.trail.push(Undo::Level(variable.clone(), old));
        }
    }

    #[inline(always)]
    pub(super) fn undo(&mut self, length: usize) {
        while self.trail.len() > length {
            match self.trail.pop() {
                Some(Undo::Binding(variable)) => variable.value.take().release(),
                Some(Undo::Level(variable, level)) => variable.level.set(level),
                Some(Undo::Suspension(constraint)) => self.constraints.remove(&constraint),
                Some(Undo::Removal(constraint)) => self.constraints.insert(constraint),
                None => {}
            }
        }
        if !self.constraints.woken.is_empty() {
            self.constraints.woken.clear();
        }
    }

    /// After choices have gone: forgets what was trailed from `start` on only for their sake.
    #[inline]
    pub(super) fn tidy(&mut self, start: usize) {
        self.stamp = self.choices.last().map_or(0, |choice| choice.stamp);
        let mut kept = start;
        for position in start..self.trail.len() {
            let needed = match &self.trail[position] {
                Undo::Binding(variable) | Undo::Level(variable, _) => variable.id < self.stamp,
                Undo::Suspension(_) | Undo::Removal(_) => self.stamp > 0,
            };
            if needed {
                self.trail.swap(kept, position);
                kept += 1;
            }
        }
        self.trail.truncate(kept);
    }
}
