//! Going on after an error, so that the errors that follow are real ones.
//!
//! A failed proof leaves its statement as an axiom. Any other failed name stays in scope with no
//! declaration, and a command that uses it is skipped. The script has been refused by then, so
//! nothing assumed here can lead to an acceptance.

use super::Checker;
use super::event::Checked;
use super::explain::Site;
use super::scope::{Statement, Theorem};
use crate::kernel::{Name, Reference, Strength};
use crate::syntax::{Action, Expression, Family, Form, Meaning, Operator, Word};

/// Stands for the declaration of an operator whose `Infix` failed.
pub const FAILED_OPERATOR: u32 = u32::MAX;

impl<'a> Checker<'a> {
    pub(super) fn recover(&mut self, action: &Action) {
        let quiet = std::mem::replace(&mut self.quiet, true);
        let (events, summary) = (self.events.len(), self.summary);
        self.start_afresh();
        // What starts something new shows that a `Proof` was forgotten, not that it comes later.
        if !matches!(action, Action::Assume { .. } | Action::Query(_))
            && self.check_allowed(action).is_err()
        {
            self.abandon_sections(self.scope.sections().len() - 1);
        }
        match *action {
            Action::Assume { binder, local } => {
                binder.names.iter().for_each(|&word| self.stand_in(word, local, None));
            }
            Action::Define { name, ref typ, ref value, local } => {
                self.stand_in(name, local, typ.as_ref().map(|typ| (typ, value)));
            }
            Action::Theorem { name, ref statement, ref proof, local } => {
                self.stand_in(name, local, Some((statement, proof)));
            }
            Action::Header { name, local } => {
                _ = self.open_section(name, Some(Theorem { local, statement: Statement::Awaited }));
            }
            Action::Statement(_) if let Some(Statement::Awaited) = self.open_statement() => {
                self.scope.state(Statement::Failed);
            }
            Action::Proof(ref proof) if self.open_statement().is_some() => {
                self.give_up_proof(proof)
            }
            Action::End(word) => {
                let named = self.names.get(word.text).and_then(|name| self.depth_of_section(name));
                // A name that no section has is taken for a misspelling.
                self.abandon_sections(
                    named.unwrap_or(self.scope.sections().len().saturating_sub(1)),
                );
            }
            Action::Require(_) => self.scope.incomplete = true,
            Action::Inductive(families) => {
                families.iter().for_each(|family| self.give_up_family(family))
            }
            Action::Record { family, constructor } => {
                self.give_up_family(family);
                self.stand_in(constructor, false, None);
            }
            Action::Fixpoint(functions) => {
                for function in functions {
                    self.stand_in(
                        function.header.name,
                        false,
                        Some((&function.header.typ, &function.body)),
                    );
                    self.start_afresh();
                }
            }
            Action::Unreadable(words) => {
                words.iter().for_each(|&word| self.stand_in(word, false, None))
            }
            // The operator still has to parse.
            Action::Infix { symbol, level, associativity, .. }
                if self.scope.operators.get(symbol.text).is_none() =>
            {
                let (symbol, meaning) =
                    (symbol.text.to_owned(), Meaning::Declared(FAILED_OPERATOR));
                self.scope.bind_operator(Operator {
                    symbol,
                    meaning,
                    level,
                    associativity,
                    imported: true,
                });
            }
            _ => {}
        }
        self.events.truncate(events);
        (self.summary, self.quiet) = (summary, quiet);
    }

    /// For a part of the prelude that the calculus cannot express.
    pub(super) fn leave_out(&mut self, action: &Action) {
        if let Action::End(_) = action {
            self.abandon_sections(self.scope.sections().len().saturating_sub(1));
        }
    }

    fn stand_in(&mut self, word: Word, local: bool, theorem: Option<(&Expression, &Expression)>) {
        if self.check_free(word, local).is_err() {
            return;
        }
        let name = self.names.intern(word.text);
        let assumed = theorem.and_then(|(statement, proof)| {
            self.assume_unproved(name, proof, |checker| checker.construct_statement(statement)).ok()
        });
        let id = if let Some(Reference::Global(id)) = assumed { Some(id) } else { None };
        self.bind(name, word.span, id, local);
    }

    fn give_up_family(&mut self, family: &Family) {
        let word = family.header.name;
        for suffix in ["", "_ind", "_rec"] {
            self.stand_in(Word { text: &format!("{}{suffix}", word.text), ..word }, false, None);
        }
        family.members.iter().for_each(|member| self.stand_in(member.0, false, None));
    }

    fn give_up_proof(&mut self, proof: &Expression) {
        let (snapshot, depth) = (self.snapshot(), self.scope.sections().len() - 1);
        if let Some(Statement::Given(statement, _)) = self.open_statement() {
            let name = self.scope.sections()[depth].name;
            let assumed = self.assume_unproved(name, proof, |checker| {
                // It has no loose index, so it can be built under any bound names.
                let outcome = checker.engine.replay(statement);
                checker.check_step(outcome, Site::Command)
            });
            if assumed.and_then(|_| self.close_theorem(true)).is_ok() {
                return;
            }
        }
        self.restore(snapshot);
        self.abandon_sections(depth);
    }

    /// Assumes a statement inside a `let` for each section name that the failed proof mentions, so
    /// that `End` abstracts it over the variables that the theorem would have had.
    fn assume_unproved(
        &mut self,
        name: Name,
        proof: &Expression,
        statement: impl FnOnce(&mut Self) -> Checked,
    ) -> Checked<Reference> {
        let mut mentioned = Vec::new();
        self.section_names(proof, &mut mentioned);
        mentioned
            .sort_by_key(|&reference| if let Reference::Global(id) = reference { id.0 } else { 0 });
        mentioned.dedup();
        for &reference in &mentioned {
            self.consider(reference)?;
            let outcome = self.engine.declare(Name::ANONYMOUS, Strength::Bound);
            self.check_step(outcome, Site::Command)?;
        }
        statement(self)?;
        let outcome = mentioned.iter().try_for_each(|_| self.engine.pop_const());
        let outcome = outcome.and_then(|()| self.engine.assume(name, Strength::Kept));
        self.check_step(outcome, Site::Command)
    }

    /// Collects the names in `expression` that were declared inside a section.
    fn section_names(&mut self, expression: &Expression, found: &mut Vec<Reference>) {
        let (budget, outside) = (&self.engine.store().budget, self.bound.len());
        let (outer, names, body) = match expression.form {
            Form::Name(text) | Form::Explicit(text) => {
                let name = self.names.get(text).filter(|&name| self.bound.get(name).is_none());
                let binding =
                    name.and_then(|name| self.scope.get(name)).filter(|binding| binding.depth > 0);
                return found.extend(binding.and_then(|binding| binding.id).map(Reference::Global));
            }
            Form::Lambda(binder, body) | Form::Product(binder, body) => {
                (&binder.typ, binder.names, body)
            }
            Form::Let(word, [value, body]) => (value, std::slice::from_ref(word), body),
            _ => {
                return expression
                    .each_part(|part| budget.deeper(|| self.section_names(part, found)));
            }
        };
        budget.deeper(|| self.section_names(outer, found));
        for word in names {
            self.bound.push(self.names.intern(word.text), Reference::Bound(0));
        }
        budget.deeper(|| self.section_names(body, found));
        self.bound.truncate(outside);
    }

    /// Ends sections until `depth` are open. One that cannot be discharged loses its declarations.
    pub(super) fn abandon_sections(&mut self, depth: usize) {
        while let Some(section) = self.scope.sections().get(depth..).and_then(<[_]>::last) {
            let (open, is_theorem) = (self.scope.sections().len(), section.theorem.is_some());
            self.start_afresh();
            _ = if is_theorem { self.close_theorem(false) } else { self.close_section() };
            if self.scope.sections().len() == open {
                _ = self.engine.drop_section();
                self.scope.close(&[], self.engine.globals());
            }
        }
    }
}
