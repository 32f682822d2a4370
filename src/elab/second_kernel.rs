//! Runs the kernel in `rules/kernel/` on declarations, or prints it with them as a program. It is
//! told only their terms and how they are grouped, and finds out everything else for itself.

use super::rules::{CALCULUS, KERNEL};
use super::{Constants, Raiser, STEP};
use crate::kernel::{Declaration, Limit, Limits};
use crate::lprolog::{Access, Host, Loader, Machine, Program, Stop, Term};
use crate::syntax::{Diagnostic, Source};

/// The rules, loaded. They call no builtin of a host.
pub struct KernelRules(Program, Silence);

struct Silence;

impl Host for Silence {
    fn write(&mut self, _: &str, _: bool) {}
}

/// What the second kernel says of a declaration, unless it admits it.
pub enum Objection {
    Refused,
    Limit(Limit),
    Broken(Diagnostic),
}

impl KernelRules {
    pub fn load() -> Result<Self, Diagnostic> {
        let sources =
            CALCULUS.iter().chain(KERNEL).map(|(name, text)| Source::built_in(name, text));
        // A test checks their types.
        let loader =
            Loader { typecheck: false, has_queries: false, ..Loader::new(Access::Nothing) };
        Ok(KernelRules(loader.load(&sources.collect::<Vec<_>>())?, Silence))
    }

    /// A kernel that knows no declaration, and may spend `limits` on each.
    pub fn start(&mut self, limits: Limits) -> SecondKernel<'_> {
        let mut machine = Machine::new(&self.0, &mut self.1, limits.steps / STEP, limits.bytes);
        // The rules bind a variable only to a result, which is computed from terms without it.
        machine.is_acyclic = true;
        SecondKernel { machine, constants: Constants::of(&self.0) }
    }
}

pub struct SecondKernel<'r> {
    machine: Machine<'r>,
    constants: Constants,
}

impl SecondKernel<'_> {
    /// Checks a group, which is one declaration or a block, and returns the facts about it.
    pub fn judge(&mut self, group: &[&Declaration]) -> Result<Term, Objection> {
        let facts = self.machine.fresh(0);
        let goal = Term::pair(self.constants.admit, self.raise(group), facts.clone());
        match self.machine.prove_afresh(goal) {
            Ok(true) => Ok(facts),
            Ok(false) => Err(Objection::Refused),
            Err(stop) => Err(self.objection(*stop)),
        }
    }

    /// Checks a group, which those after it may then use.
    pub fn admit(&mut self, group: &[&Declaration]) -> Result<(), Objection> {
        let facts = self.judge(group)?;
        self.machine.assume_for_good(&facts).map_err(|stop| self.objection(*stop))
    }

    /// The rules and the named groups, as one program that admits them in order.
    pub fn export<'d>(
        &mut self,
        groups: impl Iterator<Item = (&'d str, &'d [&'d Declaration<'d>])>,
    ) -> Result<String, Objection> {
        let files = CALCULUS.iter().chain(KERNEL).map(|(_, text)| format!("{text}\n"));
        let mut text: String = files.collect();
        for (position, (name, group)) in (0..).zip(groups) {
            let parts = [Constants::number(position), Term::text(name), self.raise(group)];
            let item = self.machine.show(&Term::apply(self.constants.item, parts), 0, true);
            text += &item.map_err(|stop| self.objection(*stop))?;
            text += ".\n";
            self.machine.reserve(text.len()).map_err(|stop| self.objection(*stop))?;
        }
        Ok(text)
    }

    fn raise(&self, group: &[&Declaration]) -> Term {
        let (constants, mut raiser) = (self.constants, Raiser::new(self.constants, false));
        let mut typed =
            |member: &Declaration| [Constants::number(member.id.0), raiser.closed(member.typ)];
        let Some(block) = group[0].inductive() else {
            let [number, typ] = typed(group[0]);
            return match raiser.value(group[0]) {
                Some(value) => Term::apply(constants.define, [number, typ, value]),
                None => Term::pair(constants.axiom, number, typ),
            };
        };
        let mut constructors = group[block.types..].iter();
        let formers = group[..block.types].iter().map(|former| {
            let count = former.inductive().map_or(0, |own| own.constructors.len());
            let own = constructors.by_ref().take(count);
            let own: Vec<_> =
                own.map(|member| Term::apply(constants.pair, typed(member))).collect();
            Term::apply(constants.former, typed(former).into_iter().chain([Term::list(own)]))
        });
        let formers = Term::list(formers.collect::<Vec<_>>());
        Term::pair(constants.inductives, Constants::number(block.parameters), formers)
    }

    fn objection(&self, stop: Stop) -> Objection {
        match stop {
            Stop::Steps => Objection::Limit(Limit::Work),
            Stop::Memory => Objection::Limit(Limit::Memory),
            other => Objection::Broken(self.machine.diagnostic(other, None)),
        }
    }
}
