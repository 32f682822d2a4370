//! Loads the rules, and runs them on one expression.

use super::builtins::{BUILTINS, Builtins};
use super::lower::Lowering;
use super::rules::{CALCULUS, ELABORATOR};
use super::{Constants, Marks, Problem, Raiser, STEP};
use crate::kernel::{self, Declaration, Environment, Limit, Limits, Store};
use crate::lprolog::{Access, Loader, Machine, Program, Stop, Term};
use crate::syntax::{Diagnostic, Source};
use std::path::PathBuf;
use std::sync::Arc;

/// Where an expression stands.
#[derive(Clone, Copy)]
pub struct Setting<'b, 'a> {
    pub store: &'a Store<'a>,
    pub globals: &'b Environment<'a>,
    pub marks: &'b Marks<'a>,
    pub resolve: &'b dyn Fn(&str) -> Option<&'a Declaration<'a>>,
}

pub struct Elaborator {
    program: Program,
    pub raiser: Raiser,
    /// The files that scripts have added.
    accumulated: Vec<Arc<Source>>,
}

pub struct Elaboration<'a> {
    pub result: Result<kernel::Term<'a>, Unsolved<'a>>,
    /// What the clauses printed.
    pub printed: String,
    pub steps: u64,
}

pub enum Unsolved<'a> {
    /// The first is the reason, unless they are goals. A user's clauses may leave none.
    Problems(Vec<Problem<'a>>),
    Limit(Limit),
    /// An error at run time, in the rules.
    Broken(Diagnostic),
}

impl Elaborator {
    /// The accumulated files may read others from under their folders and `include`, and nothing else.
    pub fn load(marks: &Marks, include: &[PathBuf]) -> Result<Self, Diagnostic> {
        Self::load_trusting(marks, include, CALCULUS.len() + ELABORATOR.len())
    }

    fn load_trusting(
        marks: &Marks,
        include: &[PathBuf],
        trusted: usize,
    ) -> Result<Self, Diagnostic> {
        let (accumulated, mut folders): (Vec<_>, Vec<_>) =
            marks.rules().map(|(source, folder)| (source.clone(), folder.clone())).unzip();
        folders.extend_from_slice(include);
        let loader = Loader {
            include: folders,
            host: BUILTINS.iter().map(|builtin| builtin.0.to_owned()).collect(),
            trusted: 1 + trusted,
            has_queries: false,
            ..Loader::new(Access::Nothing)
        };
        let own =
            CALCULUS.iter().chain(ELABORATOR).map(|(name, text)| Source::built_in(name, text));
        let program = loader.load(&own.chain(accumulated.iter().cloned()).collect::<Vec<_>>())?;
        Ok(Elaborator { raiser: Raiser::new(Constants::of(&program), true), program, accumulated })
    }

    /// Whether it was loaded with the files that `marks` lists.
    pub fn has_rules_of(&self, marks: &Marks) -> bool {
        self.accumulated
            .iter()
            .map(Arc::as_ptr)
            .eq(marks.rules().map(|(source, _)| Arc::as_ptr(source)))
    }

    /// `task` is a term of that type in `commands.elpi`.
    pub fn run<'a>(
        &mut self,
        task: Term,
        setting: &Setting<'_, 'a>,
        limits: Limits,
    ) -> Elaboration<'a> {
        let (scratch, constants) = (Store::new(limits), self.raiser.constants);
        let mut host = Builtins {
            setting,
            raiser: &mut self.raiser,
            evaluator: kernel::Machine::new(&scratch),
            problems: Vec::new(),
            cause: None,
            is_aborted: false,
            printed: String::new(),
            lists: Default::default(),
        };
        let mut machine = Machine::new(&self.program, &mut host, limits.steps / STEP, limits.bytes);
        (machine.prunes_arguments, machine.interrupt) = (true, limits.interrupt);
        let answer = machine.fresh(0);
        let outcome = machine
            .prove(Term::pair(constants.elaborate, task, answer.clone()))
            .and_then(|holds| {
                let mut lowering =
                    Lowering::new(&mut machine, &constants, setting.globals, setting.store);
                holds.then(|| lowering.whole(&answer)).transpose()
            });
        let outcome = outcome.map_err(|stop| match *stop {
            Stop::Steps => Unsolved::Limit(Limit::Work),
            Stop::Memory => Unsolved::Limit(Limit::Memory),
            other => Unsolved::Broken(machine.diagnostic(other, None)),
        });
        let steps = machine.steps() * STEP + scratch.budget.steps();
        drop(machine);
        let result = match outcome {
            Ok(Some(term)) => Ok(term),
            Err(unsolved) if !host.is_aborted => Err(unsolved),
            _ => Err(Unsolved::Problems(host.problems)),
        };
        Elaboration { result, printed: host.printed, steps }
    }
}

#[test]
fn the_rules_are_well_typed() {
    if let Err(error) = Elaborator::load_trusting(&Marks::default(), &[], 0) {
        panic!("{error}");
    }
}
