//! Gives a recursive function its name back, once unfolding has left it stuck.

use super::Vocabulary;
use crate::kernel::{Kind, Limit, Store, Term, lift, rewrite_loose};

/// If `term` is a `fix` that the visible declaration of its name unfolds to, that declaration
/// applied to the variables it was discharged over.
pub fn refold<'s>(
    vocabulary: &dyn Vocabulary<'s>,
    store: &'s Store<'s>,
    term: Term<'s>,
) -> Option<Term<'s>> {
    let Kind::Fix(which, functions) = term.kind else { return None };
    let declaration = vocabulary.declaration(functions[usize::from(which)].name)?;
    let (mut pattern, mut arguments) = (declaration.value()?, Vec::new());
    while let Kind::Lambda(_, _, body) = pattern.kind {
        pattern = body;
        arguments.push(None);
    }
    Matcher { store, arguments: &mut arguments }
        .matches(pattern, term, 0)
        .ok()
        .filter(|&found| found)?;
    let arguments = arguments.into_iter().rev().collect::<Option<Vec<_>>>()?;
    Some(store.apply(store.term(Kind::Global(declaration)), arguments))
}

struct Matcher<'m, 's> {
    store: &'s Store<'s>,
    /// What each loose index of the pattern stands for. A higher index stands for itself.
    arguments: &'m mut [Option<Term<'s>>],
}

impl<'s> Matcher<'_, 's> {
    fn matches(&mut self, pattern: Term<'s>, term: Term<'s>, binders: u32) -> Result<bool, Limit> {
        let store = self.store;
        store.budget.step()?;
        if std::ptr::eq(pattern, term) && pattern.loose() <= binders {
            return Ok(true);
        }
        if let Kind::Rel(index) = pattern.kind
            && let Some(slot) =
                index.checked_sub(binders).and_then(|loose| self.arguments.get_mut(loose as usize))
        {
            let argument = match *slot {
                Some(known) => known,
                // An index that points among the binders is garbled here, and so fails below.
                None => *slot.insert(rewrite_loose(store, term, |index, inner| {
                    Ok(store.rel(index.saturating_sub(binders) + inner))
                })?),
            };
            return Matcher { store, arguments: &mut [] }.matches(
                lift(store, argument, binders)?,
                term,
                0,
            );
        }
        if !same_node(pattern, term) {
            return Ok(false);
        }
        let (mut patterns, mut terms) = (Vec::new(), Vec::new());
        pattern.kind.each_child(|child, under| patterns.push((child, binders + under)));
        term.kind.each_child(|child, _| terms.push(child));
        for ((pattern, binders), term) in patterns.into_iter().zip(terms) {
            if !store.budget.deeper(|| self.matches(pattern, term, binders))? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Whether two nodes agree in all but their children and names.
fn same_node(left: Term, right: Term) -> bool {
    match (left.kind, right.kind) {
        (Kind::Rel(a), Kind::Rel(b)) => a == b,
        (Kind::Sort(a), Kind::Sort(b)) => a == b,
        (Kind::Global(a), Kind::Global(b)) => a.id == b.id,
        (Kind::Match(a), Kind::Match(b)) => a.len() == b.len(),
        (Kind::Fix(i, a), Kind::Fix(j, b)) => {
            i == j && a.iter().map(|f| f.decreasing).eq(b.iter().map(|g| g.decreasing))
        }
        (a, b) => std::mem::discriminant(&a) == std::mem::discriminant(&b),
    }
}
