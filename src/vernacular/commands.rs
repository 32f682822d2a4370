//! The commands that declare a name.

use super::Checker;
use super::event::{Checked, Failure};
use super::explain::Site;
use super::infer::Wanted;
use super::scope::Binding;
use crate::kernel::{Feature, Id, Name, Reference, Sort, Strength, Term};
use crate::syntax::{Action, Binder, Expression, Form, Meaning, Operator, Span, Word};
use rustc_hash::FxHashMap;

pub fn strength(local: bool) -> Strength {
    if local { Strength::Local } else { Strength::Kept }
}

impl<'a> Checker<'a> {
    pub(super) fn run(&mut self, action: &Action) -> Checked {
        self.check_allowed(action)?;
        if let Action::Inductive(_) | Action::Record { .. } | Action::Fixpoint(_) = action {
            self.check_step(self.engine.permit(Feature::Inductives), Site::Command)?;
        }
        match *action {
            Action::Assume { ref binder, local } => self.assume(binder, local),
            Action::Define { name, ref typ, ref value, local } => {
                self.check_free(name, local)?;
                let whole = typ.map(|typ| [*value, typ]);
                let whole = whole.as_ref().map_or(*value, |parts| Expression {
                    form: Form::Cast(parts),
                    span: value.span,
                });
                self.inferring(&whole, Wanted::Term, |checker, whole| match (typ, whole.form) {
                    (Some(_), Form::Cast([value, typ])) => {
                        checker.stack_type(typ)?;
                        checker.construct_cast(value, Some(typ.span))
                    }
                    _ => checker.construct(whole),
                })?;
                self.declare(name, local)
            }
            Action::Theorem { name, ref statement, ref proof, local } => {
                self.check_free(name, local)?;
                self.construct_statement(statement)?;
                let outcome = self.engine.stack_cast().and_then(|()| self.engine.val());
                let typ = self.check_step(outcome, Site::Command)?;
                self.construct_proof(proof, typ, statement.span)?;
                self.declare(name, local)
            }
            Action::Header { name, local } => self.open_theorem(name, local),
            Action::Statement(ref statement) => self.state(statement),
            Action::Proof(ref proof) => self.prove(proof),
            Action::Section(name) => self.open_section(name, None),
            Action::End(name) => self.end(name),
            Action::Require(name) => self.require(name),
            Action::Query(ref query) => self.query(query),
            Action::Inductive(families) => self.inductive(families),
            Action::Record { family, constructor } => self.record(family, constructor),
            Action::Fixpoint(functions) => self.fixpoint(functions),
            Action::Infix { symbol, name, level, associativity } => {
                self.check_outside_sections("Infix")?;
                if self.scope.operators.get(symbol.text).is_some_and(|known| !known.imported) {
                    let message = format!("the operator `{}` is already declared", symbol.text);
                    return Err(self
                        .error("name", message, symbol.span, "declared again here")
                        .into());
                }
                let (symbol, meaning) =
                    (symbol.text.to_owned(), Meaning::Declared(self.global(name)?.0));
                self.scope.bind_operator(Operator {
                    symbol,
                    meaning,
                    level,
                    associativity,
                    imported: false,
                });
                Ok(())
            }
            Action::Implicit { name, binders } => self.implicit(name, binders),
            Action::Mark(marking, name) => self.mark_name(marking, name),
            Action::Accumulate(path) => self.accumulate(path),
            Action::Unreadable(_) => Err(Failure::skipped()),
        }
    }

    fn assume(&mut self, binder: &Binder, local: bool) -> Checked {
        binder.names.iter().try_for_each(|&word| self.check_free(word, local))?;
        self.inferring(&binder.typ, Wanted::Type, |checker, typ| {
            checker.construct_type(typ).map(drop)
        })?;
        for &word in binder.names {
            // The list itself may hold a name twice.
            self.check_free(word, local)?;
            let name = self.names.intern(word.text);
            let outcome = self.engine.assume(name, strength(local));
            let reference = self.check_step(outcome, Site::Type(binder.typ.span))?;
            self.introduce(name, word.span, reference, local);
        }
        Ok(())
    }

    /// Builds what a theorem states, which must be a proposition.
    pub(super) fn construct_statement(&mut self, statement: &Expression) -> Checked {
        self.inferring(statement, Wanted::Statement, |checker, statement| {
            match checker.construct_type(statement)? {
                Sort::PROP => Ok(()),
                _ => Err(checker.not_a_proposition(statement.span).into()),
            }
        })
    }

    fn construct_type(&mut self, typ: &Expression) -> Checked<Sort> {
        self.construct(typ)?;
        let outcome = self.engine.sort();
        self.check_step(outcome, Site::Look(typ.span))
    }

    /// Builds a proof and casts it to the stacked `statement`, which was written at `stated`.
    pub(super) fn construct_proof(
        &mut self,
        proof: &Expression,
        statement: Term<'a>,
        stated: Span,
    ) -> Checked {
        self.inferring(proof, Wanted::OfType(statement), |checker, proof| {
            checker.construct_cast(proof, Some(stated))
        })
    }

    /// Gives VAL a name.
    pub(super) fn declare(&mut self, word: Word, local: bool) -> Checked {
        let name = self.names.intern(word.text);
        let outcome = self.engine.declare(name, strength(local));
        let reference = self.check_step(outcome, Site::Command)?;
        self.introduce(name, word.span, reference, local);
        Ok(())
    }

    /// Puts a checked declaration in scope.
    pub(super) fn introduce(&mut self, name: Name, span: Span, reference: Reference, local: bool) {
        let Reference::Global(id) = reference else { return };
        self.bind(name, span, Some(id), local);
        self.summary.declarations += 1;
        self.show_declared(name, "");
    }

    pub(super) fn bind(&mut self, name: Name, span: Span, id: Option<Id>, local: bool) {
        let source = self.source.clone();
        self.scope.bind(name, Binding { id, source, span, depth: 0, local, imported: false });
    }

    /// For the kept names that one command declares.
    pub(super) fn check_all_free(&self, words: &[Word]) -> Checked {
        words.iter().try_for_each(|&word| self.check_free(word, false))?;
        self.check_distinct(words, "is already declared")
    }

    pub(super) fn check_distinct(&self, words: &[Word], fault: &str) -> Checked {
        let mut seen = FxHashMap::default();
        for word in words.iter().filter(|word| word.text != "_") {
            if let Some(first) = seen.insert(word.text, word.span) {
                let error =
                    self.error("name", format!("`{}` {fault}", word.text), word.span, "again here");
                return Err(error.at(&self.source, first, "first here").into());
            }
        }
        Ok(())
    }

    /// A name may hide an imported one and, if it is local, one from outside its section.
    pub(super) fn check_free(&self, word: Word, local: bool) -> Checked {
        let depth = self.scope.sections().len();
        let taken = self.names.get(word.text).and_then(|name| self.scope.get(name));
        let Some(first) = taken.filter(|first| !(first.imported || local && first.depth < depth))
        else {
            return Ok(());
        };
        let error = self.error(
            "name",
            format!("`{}` is already declared", word.text),
            word.span,
            "declared again here",
        );
        let error = error.at(&first.source, first.span, "first declared here");
        Err(match first.depth < depth {
            true => error.note(
                "only a section's variables and local definitions may hide a name from outside it",
            ),
            false => error,
        }
        .into())
    }
}
