//! Sections, and theorems in split form, which are sections too.

use super::Checker;
use super::commands::strength;
use super::event::{Checked, Failure};
use super::explain::Site;
use super::scope::{Section, Statement, Theorem};
use crate::kernel::{Abstraction, Id, Name, Reference};
use crate::syntax::{Action, Diagnostic, Expression, Word};

impl<'a> Checker<'a> {
    /// Refuses what may not stand between `Statement` and `Proof`.
    pub(super) fn check_allowed(&self, action: &Action) -> Checked {
        let is_stated = |section: &&Section| {
            section.theorem.is_some_and(|theorem| !matches!(theorem.statement, Statement::Awaited))
        };
        let sections = self.scope.sections();
        let stated = match action {
            Action::Define { local: true, .. }
            | Action::Theorem { local: true, .. }
            | Action::Header { local: true, .. }
            | Action::Statement(_)
            | Action::Proof(_)
            | Action::End(_) => None,
            _ => sections.last().filter(is_stated),
        };
        let Some(section) = stated else { return Ok(()) };
        let message = "only local definitions and lemmas may come between `Statement` and `Proof`";
        let error = self.error("scope", message, self.command, "not allowed here");
        Err(error.at(&section.source, section.span, "this theorem awaits its proof").into())
    }

    pub(super) fn check_outside_sections(&self, keyword: &str) -> Checked {
        let Some(section) = self.scope.sections().last() else { return Ok(()) };
        let error = self.error(
            "scope",
            format!("`{keyword}` must stand outside sections"),
            self.command,
            "",
        );
        Err(error.at(&section.source, section.span, "this is still open").into())
    }

    pub(super) fn open_section(&mut self, word: Word, theorem: Option<Theorem<'a>>) -> Checked {
        let outcome = self.engine.open_section();
        self.check_step(outcome, Site::Command)?;
        let (name, source) = (self.names.intern(word.text), self.source.clone());
        self.scope.open(Section {
            name,
            source,
            span: word.span,
            theorem,
            members: Vec::new(),
            marks: self.scope.marks.len(),
        });
        Ok(())
    }

    pub(super) fn end(&mut self, word: Word) -> Checked {
        let Some(section) = self.scope.sections().last() else {
            return Err(self
                .error("scope", "no section is open", self.command, "nothing to end")
                .into());
        };
        let open = self.names.spelling(section.name);
        let message = match section.theorem {
            None if open == word.text => return self.close_section(),
            None => format!("the section to end is `{open}`, not `{}`", word.text),
            Some(_) => format!("theorem `{open}` needs its `Proof` before any `End`"),
        };
        let error = self.error("scope", message, word.span, "");
        Err(error.at(&section.source, section.span, "opened here").into())
    }

    /// Ends the innermost scope. Returns the identity of the last declaration kept, and all their names.
    fn discharge(&mut self, abstraction: Abstraction) -> Checked<(Option<Id>, Vec<Name>)> {
        let kept = self.follow_discharge(|checker| {
            let outcome = checker.engine.end_section(abstraction);
            checker.check_step(outcome, Site::Command)
        })?;
        let staying = self.scope.close(&kept, self.engine.globals());
        self.follow_renewed();
        Ok((kept.last().map(|&(_, new)| new), staying))
    }

    pub(super) fn close_section(&mut self) -> Checked {
        let section = self.scope.sections().last().map(|section| section.name);
        let (_, staying) = self.discharge(Abstraction::Used)?;
        self.show_discharged(section, &staying);
        Ok(())
    }

    pub(super) fn open_theorem(&mut self, word: Word, local: bool) -> Checked {
        self.check_free(word, local)?;
        self.open_section(word, Some(Theorem { local, statement: Statement::Awaited }))
    }

    pub(super) fn open_statement(&self) -> Option<Statement<'a>> {
        Some(self.scope.sections().last()?.theorem?.statement)
    }

    fn misplaced(&self, message: &str) -> Failure {
        let help = "help: the split form is `Theorem name.` ... `Statement P.` ... `Proof M.`";
        let error = self.error("scope", message, self.command, "");
        match self.scope.sections().last() {
            Some(section) => {
                error.at(&section.source, section.span, "the innermost scope opens here")
            }
            None => error,
        }
        .note(help)
        .into()
    }

    pub(super) fn state(&mut self, statement: &Expression) -> Checked {
        match self.open_statement() {
            Some(Statement::Awaited) => self.construct_statement(statement)?,
            Some(_) => return Err(self.misplaced("this theorem already has its statement")),
            None => return Err(self.misplaced("this `Statement` belongs to no theorem")),
        }
        let outcome = self.engine.val();
        let term = self.check_step(outcome, Site::Command)?;
        self.scope.state(Statement::Given(term, statement.span));
        Ok(())
    }

    pub(super) fn prove(&mut self, proof: &Expression) -> Checked {
        let Some(&Section { name, theorem: Some(theorem), .. }) = self.scope.sections().last()
        else {
            return Err(self.misplaced("this `Proof` belongs to no theorem"));
        };
        let (statement, span) = match theorem.statement {
            Statement::Given(statement, span) => (statement, span),
            Statement::Awaited => return Err(self.misplaced("this theorem has no `Statement` yet")),
            Statement::Failed => return Err(Failure::skipped()),
        };
        let outcome = self.engine.replay(statement).and_then(|()| self.engine.stack_cast());
        self.check_step(outcome, Site::Command)?;
        self.construct_proof(proof, statement, span)?;
        let outcome = self.engine.declare(name, strength(theorem.local));
        if let Reference::Global(id) = self.check_step(outcome, Site::Command)? {
            self.follow_theorem(id);
        }
        self.close_theorem(true)
    }

    /// Ends the scope of a theorem and names it. If it is `declared`, it is the last declaration.
    pub(super) fn close_theorem(&mut self, declared: bool) -> Checked {
        let Some(&Section { name, span, theorem: Some(theorem), .. }) =
            self.scope.sections().last()
        else {
            return Ok(());
        };
        let (kept, staying) =
            self.discharge(if declared { Abstraction::All } else { Abstraction::Used })?;
        let text = self.names.spelling(name).to_owned();
        // Something kept from inside the theorem may have taken its name.
        self.check_free(Word { text: &text, span }, theorem.local)?;
        self.show_discharged(None, &staying);
        match kept.filter(|_| declared) {
            Some(id) => self.introduce(name, span, Reference::Global(id), theorem.local),
            None => self.bind(name, span, None, theorem.local),
        }
        Ok(())
    }

    /// At the end of a file: reports each section that is still open, and ends it.
    pub(super) fn close_open_sections(&mut self) {
        let end = self.source.text.trim_end().len();
        let last =
            self.source.text[..end].char_indices().next_back().map_or(0, |(offset, _)| offset);
        let errors: Vec<Diagnostic> = (self.scope.sections().iter().rev())
            .map(|section| {
                let name = self.names.spelling(section.name);
                let (message, label) = match section.theorem {
                    Some(_) => (
                        format!("theorem `{name}` is never proved"),
                        "expected `Proof` after this".to_owned(),
                    ),
                    None => (
                        format!("section `{name}` is never ended"),
                        format!("expected `End {name}.` after this"),
                    ),
                };
                let error = self.error("scope", message, self.source.character_at(last), &label);
                error.at(&section.source, section.span, "opened here")
            })
            .collect();
        self.tell(errors);
        self.abandon_sections(0);
    }

    /// The number of sections around the innermost one called `name`.
    pub(super) fn depth_of_section(&self, name: Name) -> Option<usize> {
        self.scope
            .sections()
            .iter()
            .rposition(|section| section.name == name && section.theorem.is_none())
    }
}
