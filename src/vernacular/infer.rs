//! When the elaborator runs. Each part of a command is first given to the engine as it is written.
//! Only if that meets a hole, or a type error that a coercion might mend, is it elaborated; and the
//! result then goes through the engine like any other term.

use super::event::{Checked, Failure};
use super::locate::Locator;
use super::written::Writer;
use super::{Checker, Event, Output};
use crate::elab::{Constants, Elaborator, Role, Setting};
use crate::kernel::{Kind, Limits, Term};
use crate::lprolog;
use crate::print::Vocabulary;
use crate::syntax::{Expression, Family, Function, Tree};

/// What is asked of an expression.
#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    Term,
    Type,
    Statement,
    /// It has this type, which is closed.
    OfType(Term<'a>),
}

impl<'a> Checker<'a> {
    /// Stops the engine's run at something that only the elaborator can read.
    #[cold]
    pub(super) fn needs_inference<T>(&mut self) -> Checked<T> {
        self.met_hole = true;
        Err(Failure::skipped())
    }

    /// Runs `explicit`. If it needs inference, undoes it and runs `inferred`.
    #[inline]
    fn explicit_or(
        &mut self,
        explicit: impl FnOnce(&mut Self) -> Checked,
        inferred: impl FnOnce(&mut Self) -> Checked,
    ) -> Checked {
        let (items, bound, events) =
            (self.engine.items().len(), self.bound.len(), self.events.len());
        self.met_hole = false;
        self.engine.announce(None);
        let steps = self.recorder.as_ref().map_or(0, |recorder| recorder.borrow().steps.len());
        let Err(failure) = explicit(self) else { return Ok(()) };
        let may_coerce =
            failure.0.first().is_some_and(|error| matches!(error.code, "type" | "match"))
                && !self
                    .scope
                    .marks
                    .names(self.engine.globals(), |role| matches!(role, Role::Coercion(_)))
                    .is_empty();
        if !self.met_hole && !may_coerce {
            return Err(failure);
        }
        self.recorder.iter().for_each(|recorder| recorder.borrow_mut().rewind(steps, items));
        self.engine.abandon(items);
        self.bound.truncate(bound);
        self.events.truncate(events);
        self.calls = None;
        inferred(self)
    }

    /// Gives `run` the expression, elaborated if need be.
    #[inline]
    pub(super) fn inferring(
        &mut self,
        expression: &Expression,
        wanted: Wanted<'a>,
        run: impl Fn(&mut Self, &Expression) -> Checked,
    ) -> Checked {
        self.explicit_or(
            |checker| run(checker, expression),
            |checker| {
                let (tree, term) = (Tree::default(), checker.elaborate(expression, wanted)?);
                let located = Locator { checker, tree: &tree }.expression(expression, term);
                run(checker, &located)
            },
        )
    }

    pub(super) fn inferring_functions(
        &mut self,
        functions: &[Function],
        run: impl Fn(&mut Self, &[Function]) -> Checked,
    ) -> Checked {
        self.explicit_or(
            |checker| run(checker, functions),
            |checker| {
                let term = checker.run_rules(
                    |constants| constants.any_term,
                    None,
                    |writer| writer.recursion(functions),
                )?;
                let (tree, block) = (
                    Tree::default(),
                    if let Kind::Fix(_, block) = term.kind { block } else { &[] },
                );
                let located = Locator { checker, tree: &tree }.functions(functions, block);
                let located = located.ok_or_else(|| checker.reshaped())?;
                run(checker, located)
            },
        )
    }

    /// `run` declares nothing unless it succeeds.
    pub(super) fn inferring_block(
        &mut self,
        families: &[Family],
        is_record: bool,
        run: impl Fn(&mut Self, &[Family]) -> Checked,
    ) -> Checked {
        self.explicit_or(
            |checker| run(checker, families),
            |checker| {
                let term = checker.run_rules(
                    |constants| constants.a_block,
                    None,
                    |writer| writer.block(families, is_record),
                )?;
                let tree = Tree::default();
                let located = Locator { checker, tree: &tree }.block(families, is_record, term);
                let located = located.ok_or_else(|| checker.reshaped())?;
                run(checker, located)
            },
        )
    }

    fn reshaped(&self) -> Failure {
        self.error(
            "rules",
            "the accumulated rules changed the shape of this declaration",
            self.command,
            "",
        )
        .into()
    }

    pub(super) fn elaborate(
        &mut self,
        expression: &Expression,
        wanted: Wanted<'a>,
    ) -> Checked<Term<'a>> {
        let task = |constants: &Constants| match wanted {
            Wanted::Term => constants.any_term,
            Wanted::Type => constants.a_type,
            Wanted::Statement => constants.a_statement,
            Wanted::OfType(_) => constants.of_type,
        };
        let expected = if let Wanted::OfType(typ) = wanted { Some(typ) } else { None };
        self.run_rules(task, expected, |writer| writer.expression(expression))
    }

    /// The rules of this scope, which are loaded when they are first needed.
    pub(super) fn take_elaborator(&mut self) -> Checked<Box<Elaborator>> {
        match self.elaborator.take().filter(|known| known.has_rules_of(&self.scope.marks)) {
            Some(elaborator) => Ok(elaborator),
            None => Elaborator::load(&self.scope.marks, &self.settings.include)
                .map(Box::new)
                .map_err(|error| {
                    error.at(&self.source, self.command, "while loading the rules for this").into()
                }),
        }
    }

    #[inline(never)]
    fn run_rules(
        &mut self,
        task: impl FnOnce(&Constants) -> lprolog::Atom,
        expected: Option<Term<'a>>,
        write: impl FnOnce(&mut Writer<'_, 'a>) -> Checked<lprolog::Term>,
    ) -> Checked<Term<'a>> {
        let (mut elaborator, outside) = (self.take_elaborator()?, self.bound.len());
        let constants = elaborator.raiser.constants;
        let mut writer = Writer::new(self, constants);
        let (written, places) = (write(&mut writer), writer.places);
        self.bound.truncate(outside);
        let elaboration = written.map(|written| {
            let expected = expected.map(|typ| elaborator.raiser.closed(typ));
            let task =
                lprolog::Term::apply(task(&constants), [written].into_iter().chain(expected));
            let (store, speech) = (self.engine.store(), self.speech());
            let resolve = |text: &str| speech.declaration(self.names.get(text)?);
            let setting = Setting {
                store,
                globals: self.engine.globals(),
                marks: &self.scope.marks,
                resolve: &resolve,
            };
            let limits = store.budget.limits();
            elaborator.run(
                task,
                &setting,
                Limits { steps: limits.steps - store.budget.steps(), ..limits },
            )
        });
        self.elaborator = Some(elaborator);
        let elaboration = elaboration?;
        self.summary.steps += elaboration.steps;
        if !elaboration.printed.is_empty() {
            let text = elaboration
                .printed
                .lines()
                .map(crate::syntax::printable)
                .collect::<Vec<_>>()
                .join("\n");
            self.printed.push(Event::Output(Output { kind: "output", text, fields: Vec::new() }));
        }
        elaboration.result.map_err(|unsolved| self.explain_unsolved(unsolved, &places))
    }
}
