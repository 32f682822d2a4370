//! What the printer may leave out: coercions and implicit arguments.

use super::expose::expose;
use super::{Printer, Reading};
use crate::kernel::{Kind, Term};

impl<'s> Printer<'_, 's> {
    /// `term` exposed, without the coercions at its head; and whether it had any.
    pub(super) fn uncoerced(&self, term: Term<'s>, reading: Reading) -> (Term<'s>, bool) {
        let (mut term, mut is_coerced) = (expose(self.store, term, reading), false);
        while let Kind::Global(declaration) = term.head().kind
            && let Some(position) =
                self.vocabulary.coerced(declaration).filter(|_| !self.is_explicit)
            && let Some([coerced, rest @ ..]) = term.spine().1.get(position as usize..)
        {
            let inner = self.store.apply(coerced, rest.iter().copied());
            (term, is_coerced) = (expose(self.store, inner, reading), true);
        }
        (term, is_coerced)
    }

    /// The arguments of `term` that are written; none if its head needs `@` and takes them all.
    pub(super) fn shown_arguments(&self, term: Term<'s>) -> Option<Vec<Term<'s>>> {
        let (head, arguments) = term.spine();
        let Kind::Global(declaration) = head.kind else { return Some(arguments) };
        let (implicit, given) = (self.vocabulary.implicit(declaration), arguments.len() as u32);
        // Without the sign, the next argument would be inserted.
        if implicit.contains(&given)
            || self.is_explicit && implicit.first().is_some_and(|&first| first < given)
        {
            return None;
        }
        let shown = (0..).zip(arguments).filter(|(position, _)| !implicit.contains(position));
        Some(shown.map(|(_, argument)| argument).collect())
    }
}
