//! Compiles `match`, `fix`, `Fixpoint` and numerals.

use super::Checker;
use super::event::Checked;
use super::explain::Site;
use crate::kernel::{Declaration, Definition, Inductive, Name, Reference, Term, lift};
use crate::print::Vocabulary;
use crate::syntax::{Branch, Diagnostic, Form, Function, Match, Span, Word, count};

/// A numeral is a chain of this many nodes at most.
const LARGEST_NUMERAL: u64 = 10_000_000;

impl<'a> Checker<'a> {
    pub(super) fn check_numeral(&self, number: u64, span: Span) -> Checked {
        if number > LARGEST_NUMERAL {
            let error = self.error(
                "limit",
                format!("this numeral is above the limit of {LARGEST_NUMERAL}"),
                span,
                "",
            );
            return Err(error.note("a numeral `n` stands for `S` applied `n` times to `O`").into());
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn numeral(&mut self, number: u64, span: Span) -> Checked {
        self.check_numeral(number, span)?;
        self.consider(Reference::Global(self.global(Word { text: "O", span })?))?;
        if number > 0 {
            let successor = Reference::Global(self.global(Word { text: "S", span })?);
            let engine = &mut self.engine;
            let outcome = (0..number).try_for_each(|_| {
                engine
                    .stack_value()
                    .and_then(|()| engine.consider(successor))
                    .and_then(|()| engine.pop_apply())
            });
            self.check_step(outcome, Site::Numeral(span))?;
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn cases(&mut self, cases: &Match, span: Span) -> Checked {
        if let Form::Omitted = cases.motive.form {
            return self.needs_inference();
        }
        self.construct(&cases.matched)?;
        let outcome =
            self.engine.inductive().and_then(|found| self.engine.stack_value().map(|()| found));
        let (declaration, inductive) = self.check_step(outcome, Site::Match(cases))?;
        self.construct(&cases.motive)?;
        let outcome = self.engine.open_match();
        self.check_step(outcome, Site::Motive(cases, declaration))?;
        let mut seen = vec![None; inductive.constructors.len()];
        for branch in &cases.branches {
            let number = self.new_branch(branch, declaration, inductive, &mut seen)?;
            self.branch(branch, number, cases.motive.span)?;
        }
        self.check_covered(inductive, &seen, span)?;
        let outcome = self.engine.close_match();
        self.check_step(outcome, Site::Command)
    }

    /// The number of a branch's constructor. `seen` has the places of the branches so far.
    pub(super) fn new_branch(
        &self,
        branch: &Branch,
        declaration: &Declaration,
        inductive: &Inductive,
        seen: &mut [Option<Span>],
    ) -> Checked<u32> {
        let number = self.constructor_of(branch, declaration, inductive)?;
        if let Some(first) = seen[number as usize].replace(branch.constructor.span) {
            let message = format!("a second branch for `{}`", branch.constructor.text);
            let error = self.error("match", message, branch.constructor.span, "");
            return Err(error.at(&self.source, first, "the first is here").into());
        }
        Ok(number)
    }

    pub(super) fn check_covered(
        &self,
        inductive: &Inductive,
        seen: &[Option<Span>],
        span: Span,
    ) -> Checked {
        let missing = inductive.constructors.iter().zip(seen).filter(|(_, seen)| seen.is_none());
        let missing: Vec<&str> =
            missing.map(|(constructor, _)| self.names.spelling(constructor.name)).collect();
        if !missing.is_empty() {
            let message = format!("no branch for {}", listed(&missing));
            return Err(self
                .error("match", message, span, "every constructor needs a branch")
                .into());
        }
        Ok(())
    }

    /// The number of the constructor that a pattern names, if the pattern fits it.
    fn constructor_of(
        &self,
        branch: &Branch,
        declaration: &Declaration,
        inductive: &Inductive,
    ) -> Checked<u32> {
        let (word, first) = (branch.constructor, inductive.constructor_id(declaration.id, 0));
        let number = self.global(word)?.0.wrapping_sub(first.0);
        let Some(constructor) = inductive.constructors.get(number as usize) else {
            let names: Vec<&str> = inductive
                .constructors
                .iter()
                .map(|constructor| self.names.spelling(constructor.name))
                .collect();
            let message = format!(
                "`{}` is not a constructor of `{}`",
                word.text,
                self.names.spelling(declaration.name)
            );
            let note = match names.contains(&word.text) {
                true => "its constructor of that name is hidden by a later declaration".to_owned(),
                false => format!("it has {}", listed(&names)),
            };
            return Err(self.error("match", message, word.span, "").note(note).into());
        };
        if constructor.recursive.len() != branch.variables.len() {
            let message = format!(
                "a pattern for `{}` binds {}",
                word.text,
                count(constructor.recursive.len(), "name")
            );
            let span = branch.variables.last().map_or(word.span, |last| word.span.to(last.span));
            let error = self.error(
                "match",
                message,
                span,
                &format!("this binds {}", branch.variables.len()),
            );
            return Err(if inductive.parameters > 0 {
                error.note("a pattern leaves out the parameters")
            } else {
                error
            }
            .into());
        }
        self.check_distinct(&branch.variables, "is bound twice in this pattern")?;
        Ok(number)
    }

    fn branch(&mut self, branch: &Branch, number: u32, motive: Span) -> Checked {
        let names: Vec<Name> =
            branch.variables.iter().map(|word| self.names.intern(word.text)).collect();
        let (outside, outcome) = (self.bound.len(), self.engine.open_branch(number, &names));
        for (&name, reference) in names.iter().zip(self.check_step(outcome, Site::Command)?) {
            self.bound.push(name, reference);
        }
        self.warn_of_constructors(&branch.variables);
        self.construct(&branch.body)?;
        let outcome = self.engine.close_branch();
        self.check_step(outcome, Site::Cast(&branch.body, Some(motive)))?;
        self.bound.truncate(outside);
        Ok(())
    }

    /// `S O` looks like a nested pattern, but binds a variable called `O`.
    pub(super) fn warn_of_constructors(&mut self, variables: &[Word]) {
        for word in variables {
            if self
                .names
                .get(word.text)
                .and_then(|name| self.speech().declaration(name))
                .is_some_and(|known| matches!(known.definition, Definition::Constructor { .. }))
            {
                let warning = Diagnostic::warning(
                    "match",
                    format!("this binds a new variable `{}`", word.text),
                );
                let warning =
                    warning.at(&self.source, word.span, "not the constructor of that name");
                self.tell(
                    [warning.note("help: patterns do not nest; match on the variable again")],
                );
            }
        }
    }

    /// Leaves the first of `functions` in VAL.
    #[inline(never)]
    pub(super) fn fix(&mut self, functions: &[Function]) -> Checked {
        let (outside, first, mut types) = (self.bound.len(), self.engine.depth(), Vec::new());
        for function in functions {
            self.stack_type(&function.header.typ)?;
            let outcome = self
                .engine
                .val()
                .and_then(|typ| Ok(lift(self.engine.store(), typ, functions.len() as u32)?));
            types.push(self.check_step(outcome, Site::Command)?);
        }
        let names: Vec<Name> =
            functions.iter().map(|function| self.names.intern(function.header.name.text)).collect();
        let outcome = self.engine.open_fix(&names);
        for (&name, reference) in names.iter().zip(self.check_step(outcome, Site::Command)?) {
            self.bound.push(name, reference);
        }
        self.calls.get_or_insert_default();
        for (function, typ) in functions.iter().zip(types) {
            self.function(function, typ)?;
        }
        let parameters: Vec<_> =
            functions.iter().map(|function| 0..function.header.parameters.len() as u32).collect();
        let outcome = self.engine.close_fix(&parameters);
        self.check_step(outcome, Site::Fix(functions, first))?;
        self.bound.truncate(outside);
        Ok(())
    }

    fn function(&mut self, function: &Function, typ: Term) -> Checked {
        let (outside, parameters) = (self.bound.len(), &function.header.parameters);
        self.assume_parameters(parameters, typ)?;
        self.construct(&function.body)?;
        self.bound.truncate(outside);
        let outcome = parameters
            .iter()
            .try_for_each(|_| self.engine.abs_var())
            .and_then(|()| self.engine.close_function());
        self.check_step(outcome, Site::Body(function))
    }

    pub(super) fn fixpoint(&mut self, functions: &[Function]) -> Checked {
        let words: Vec<Word> = functions.iter().map(|function| function.header.name).collect();
        self.check_all_free(&words)?;
        self.inferring_functions(functions, Self::fix)?;
        for (number, word) in (0..=u16::MAX).zip(words) {
            let outcome = self.engine.select_function(number);
            self.check_step(outcome, Site::Command)?;
            self.declare(word, false)?;
        }
        Ok(())
    }
}

/// "`a`, `b` and `c`", cut short.
fn listed(names: &[&str]) -> String {
    let shown: Vec<String> = names.iter().take(8).map(|name| format!("`{name}`")).collect();
    match &shown[..] {
        [] => "no constructor".to_owned(),
        [only] => only.clone(),
        _ if names.len() > shown.len() => {
            format!("{} and {} more", shown.join(", "), names.len() - shown.len())
        }
        [others @ .., last] => format!("{} and {last}", others.join(", ")),
    }
}
