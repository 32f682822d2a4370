//! Compiles an expression to the transitions that leave it in VAL.

use super::Checker;
use super::event::{Checked, Failure};
use super::explain::Site;

use crate::kernel::{Id, Name, Reference, Refusal, Strength, Term};
use crate::syntax::{Binder, Expression, Form, Span, Word};

/// An application or a bare variable, and where it was written. The guard knows only the term.
pub struct Call<'a> {
    pub term: Term<'a>,
    pub span: Span,
    /// That of a variable.
    pub level: Option<u32>,
}

/// What the bound names around an expression refer to.
#[derive(Default)]
pub struct BoundNames {
    /// By name.
    references: Vec<Option<Reference>>,
    /// Each name that was bound, and what it hid.
    hidden: Vec<(Name, Option<Reference>)>,
}

impl BoundNames {
    #[inline]
    pub fn get(&self, name: Name) -> Option<Reference> {
        *self.references.get(name.0 as usize)?
    }

    pub fn names(&self) -> impl Iterator<Item = Name> {
        self.hidden.iter().map(|&(name, _)| name)
    }

    pub fn len(&self) -> usize {
        self.hidden.len()
    }

    pub fn push(&mut self, name: Name, reference: Reference) {
        let index = name.0 as usize;
        if index >= self.references.len() {
            self.references.resize(index + 1, None);
        }
        self.hidden.push((name, self.references[index].replace(reference)));
    }

    pub fn truncate(&mut self, length: usize) {
        for (name, hidden) in self.hidden.drain(length..).rev() {
            self.references[name.0 as usize] = hidden;
        }
    }
}

impl<'a> Checker<'a> {
    /// After a failure ENV may hold leftovers, which the caller abandons.
    #[inline]
    pub(super) fn construct(&mut self, expression: &Expression) -> Checked {
        let Some(recorder) = self.recorder.clone() else {
            return self.construct_unseen(expression);
        };
        recorder.borrow_mut().spans.push(expression.span);
        let outcome = self.construct_unseen(expression);
        recorder.borrow_mut().spans.pop();
        outcome
    }

    #[inline]
    fn construct_unseen(&mut self, expression: &Expression) -> Checked {
        if let Form::Name(spelling) = expression.form {
            let bound = self.names.get(spelling).map(|name| (name, self.bound.get(name)));
            let reference = match bound {
                Some((_, Some(reference))) => reference,
                _ => Reference::Global(self.resolve(
                    bound.map(|(name, _)| name),
                    spelling,
                    expression.span,
                )?),
            };
            if !self.implicit_of(expression, Some(reference)).is_empty() {
                return self.needs_inference();
            }
            self.consider(reference)?;
            if let (Some(_), Reference::Bound(level)) = (&self.calls, reference) {
                self.note_call(expression.span, Some(level));
            }
            return Ok(());
        }
        self.engine.store().budget.deeper(|| self.construct_compound(expression))
    }

    fn construct_compound(&mut self, expression: &Expression) -> Checked {
        match expression.form {
            Form::Name(_) => self.construct(expression),
            Form::Explicit(_) | Form::Notation(_) | Form::Operator(_) => {
                match self.referent(expression)? {
                    Some(reference) if self.implicit_of(expression, Some(reference)).is_empty() => {
                        self.consider(reference)
                    }
                    _ => self.needs_inference(),
                }
            }
            Form::Hole | Form::Omitted | Form::Goal | Form::Dots | Form::Floating => {
                self.needs_inference()
            }
            Form::Built(number) => {
                let outcome = self.engine.replay(self.built[number as usize]);
                self.check_step(outcome, Site::Inferred(expression.span))
            }
            Form::Prop => {
                self.engine.proposition();
                Ok(())
            }
            Form::Type(level) => {
                let outcome = self.engine.universe(level);
                self.check_step(outcome, Site::Universe(level, expression.span))
            }
            Form::Apply(parts) => self.application(parts, expression.span),

            Form::Numeral(number) => self.numeral(number, expression.span),
            Form::Match(cases) => self.cases(cases, expression.span),
            Form::Fix(function) => self.fix(std::slice::from_ref(function)),
            Form::Lambda(binder, body) => {
                self.under(binder, body)?;
                binder.names.iter().try_for_each(|_| {
                    let outcome = self.engine.abs_var();
                    self.check_step(outcome, Site::Binder(expression.span))
                })
            }
            Form::Product(binder, body) => {
                self.under(binder, body)?;
                binder.names.iter().try_for_each(|_| self.generalize(expression, body))
            }
            Form::Arrow([domain, codomain]) => {
                self.construct(domain)?;
                let outcome = self.engine.assume(Name::ANONYMOUS, Strength::Bound);
                self.check_step(outcome, Site::Type(domain.span))?;
                self.construct(codomain)?;
                self.generalize(expression, codomain)
            }
            Form::Let(word, [value, body]) => self.let_in(word, value, body),
            Form::Cast([term, typ]) => {
                let mark = self.mark();
                if let Err(failure) = self.stack_type(typ) {
                    return Err(self.leftmost(failure, mark, |checker| checker.construct(term)));
                }
                self.construct_cast(term, Some(typ.span))
            }
            Form::Invalid => Err(Failure::skipped()),
        }
    }

    #[inline]
    pub(super) fn check_step<T>(&mut self, outcome: Result<T, Refusal>, site: Site) -> Checked<T> {
        outcome.map_err(|refusal| self.refused(refusal, site))
    }

    #[cold]
    fn refused(&mut self, refusal: Refusal, site: Site) -> Failure {
        if let Some(recorder) =
            self.recorder.clone().filter(|recorder| recorder.borrow().is_pending())
        {
            // Only a look at TYP fails with no transition to blame.
            let is_look = matches!(
                (refusal, site),
                (Refusal::NotAType, Site::Look(_)) | (Refusal::NotInductive, Site::Match(_))
            );
            self.engine.announce(None);
            if !is_look {
                recorder.borrow_mut().refuse();
            }
        }
        self.explain(refusal, site).into()
    }

    #[inline]
    pub(super) fn consider(&mut self, reference: Reference) -> Checked {
        let outcome = self.engine.consider(reference);
        self.check_step(outcome, Site::Command)
    }

    /// The declaration that a word names, whatever is bound.
    pub(super) fn global(&self, word: Word) -> Checked<Id> {
        self.resolve(self.names.get(word.text), word.text, word.span)
    }

    #[inline]
    fn resolve(&self, name: Option<Name>, text: &str, span: Span) -> Checked<Id> {
        match name.and_then(|name| self.scope.get(name)) {
            Some(binding) => binding.id.ok_or_else(Failure::skipped),
            None => Err(self.unknown(Word { text, span })),
        }
    }

    /// Assumes the names of `binder`. Its type is built once and stays in VAL.
    pub(super) fn assume_bound(&mut self, binder: &Binder) -> Checked {
        self.construct(&binder.typ)?;
        binder.names.iter().try_for_each(|word| self.assume_name(word, Site::Type(binder.typ.span)))
    }

    /// Binds a variable whose type is in VAL.
    pub(super) fn assume_name(&mut self, word: &Word, site: Site) -> Checked {
        let name = self.names.intern(word.text);
        let outcome = self.engine.assume(name, Strength::Bound);
        let reference = self.check_step(outcome, site)?;
        self.bound.push(name, reference);
        Ok(())
    }

    fn under(&mut self, binder: &Binder, body: &Expression) -> Checked {
        let outside = self.bound.len();
        self.assume_bound(binder)?;
        self.construct(body)?;
        self.bound.truncate(outside);
        Ok(())
    }

    fn generalize(&mut self, product: &Expression, body: &Expression) -> Checked {
        let outcome = self.engine.gen_var();
        self.check_step(outcome, Site::Product(product.span, body.span))
    }

    #[inline(never)]
    fn let_in(&mut self, word: &Word, value: &Expression, body: &Expression) -> Checked {
        let (name, outside) = (self.names.intern(word.text), self.bound.len());
        self.construct(value)?;
        let outcome = self.engine.declare(name, Strength::Bound);
        let reference = self.check_step(outcome, Site::Command)?;
        self.bound.push(name, reference);
        self.construct(body)?;
        self.bound.truncate(outside);
        let outcome = self.engine.pop_const();
        self.check_step(outcome, Site::Command)
    }

    pub(super) fn stack_type(&mut self, typ: &Expression) -> Checked {
        self.construct(typ)?;
        let outcome = self.engine.stack_cast();
        self.check_step(outcome, Site::Type(typ.span))
    }

    /// Builds `term` and casts it to the stacked type, which was written at `stated`.
    pub(super) fn construct_cast(&mut self, term: &Expression, stated: Option<Span>) -> Checked {
        self.construct(term)?;
        let outcome = self.engine.cast();
        self.check_step(outcome, Site::Cast(term, stated))
    }

    fn application(&mut self, parts: &[Expression], span: Span) -> Checked {
        self.apply(parts).map_err(|failure| self.hint_at_brackets(failure, parts))?;
        if let Some(calls) = &mut self.calls {
            // The head was built last, and is not a bare variable after all.
            calls.pop_if(|head| head.span == parts[0].span);
            self.note_call(span, None);
        }
        Ok(())
    }

    #[inline(never)]
    fn note_call(&mut self, span: Span, level: Option<u32>) {
        if let (Some(calls), Ok(term)) = (&mut self.calls, self.engine.val()) {
            calls.push(Call { term, span, level });
        }
    }

    /// The engine wants the last argument stacked first.
    fn apply(&mut self, parts: &[Expression]) -> Checked {
        let mark = self.mark();
        for (index, argument) in parts.iter().enumerate().skip(1).rev() {
            if let Err(failure) = self.construct(argument) {
                let budget = &self.engine.store().budget;
                return Err(self.leftmost(failure, mark, |checker| {
                    budget.deeper(|| checker.apply(&parts[..index]))
                }));
            }
            let outcome = self.engine.stack_value();
            self.check_step(outcome, Site::Command)?;
        }
        self.construct(&parts[0])?;
        for index in 1..parts.len() {
            let outcome = self.engine.pop_apply();
            self.check_step(outcome, Site::Argument(parts, index))?;
        }
        Ok(())
    }

    fn mark(&self) -> (usize, usize) {
        (self.engine.items().len(), self.bound.len())
    }

    /// Something was built before what stands to its left, and failed. An error on the left comes
    /// first in the file, so that is the one to report.
    #[cold]
    fn leftmost(
        &mut self,
        failure: Failure,
        (items, bound): (usize, usize),
        left: impl FnOnce(&mut Self) -> Checked,
    ) -> Failure {
        if self.quiet || self.recorder.is_some() || !failure.is_rejection() {
            return failure;
        }
        self.engine.abandon(items);
        self.bound.truncate(bound);
        left(self).err().filter(Failure::is_rejection).unwrap_or(failure)
    }
}
