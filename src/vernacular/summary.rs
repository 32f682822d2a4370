//! What declarations rest on.

use super::Checker;
use crate::kernel::{Budget, Declaration, Definition, Id, Limits, visit_globals};
use crate::syntax::Diagnostic;
use rustc_hash::FxHashSet;

/// `roots` and every declaration that they mention, directly or not, oldest first.
pub fn closure<'a>(
    roots: impl IntoIterator<Item = &'a Declaration<'a>>,
) -> Vec<&'a Declaration<'a>> {
    // The walk is linear in terms that already exist, so it needs no limit.
    let budget = Budget::new(Limits { steps: u64::MAX, ..Limits::DEFAULT });
    let mut reached: Vec<&Declaration> = roots.into_iter().collect();
    let mut seen: FxHashSet<Id> = reached.iter().map(|root| root.id).collect();
    let mut next = 0;
    while let Some(&declaration) = reached.get(next) {
        next += 1;
        for term in [Some(declaration.typ), declaration.value()].into_iter().flatten() {
            _ = visit_globals(&budget, term, |global| {
                reached.extend(seen.insert(global.id).then_some(global))
            });
        }
    }
    reached.sort_by_key(|declaration| declaration.id);
    reached
}

pub fn is_assumption(declaration: &Declaration) -> bool {
    matches!(declaration.definition, Definition::Assumed)
}

impl<'a> Checker<'a> {
    /// Counts the assumptions that the script made, and those of other files that it uses. Its
    /// declarations start at `first`.
    pub(super) fn count_assumptions(&mut self, first: Id) {
        let living = self.engine.globals().living();
        let is_own = |declaration: &&Declaration| {
            let binding = self.scope.get(declaration.name).filter(|binding| !binding.imported);
            declaration.id >= first
                && binding.is_some_and(|binding| binding.id == Some(declaration.id))
        };
        let (own, other): (Vec<&Declaration>, Vec<_>) = living.iter().copied().partition(is_own);
        let used = if other.iter().any(|other| is_assumption(other)) { closure(own) } else { own };
        let (variables, axioms): (Vec<&Declaration>, Vec<_>) = used
            .into_iter()
            .filter(|used| is_assumption(used))
            .partition(|used| used.is_variable());
        (self.summary.axioms, self.summary.variables) = (axioms.len(), variables.len());
        let mut assumed = [axioms, variables].concat();
        assumed.sort_by_key(|assumption| assumption.id);
        self.refuse_unlisted(&assumed);
    }

    /// With `only_assume`, each name in the list allows one assumption.
    fn refuse_unlisted(&mut self, assumed: &[&Declaration<'a>]) {
        let Some(mut allowed) =
            self.settings.only_assume.clone().filter(|_| self.summary.errors == 0)
        else {
            return;
        };
        for assumption in assumed {
            let name = self.names.spelling(assumption.name);
            if let Some(position) = allowed.iter().position(|listed| listed == name) {
                allowed.swap_remove(position);
                self.show_assumed(assumption);
                continue;
            }
            let kind = if assumption.is_variable() { "variable" } else { "axiom" };
            let mut error =
                Diagnostic::error("assumption", format!("the {kind} `{name}` may not be assumed"));
            if let Some(binding) =
                self.scope.get(assumption.name).filter(|binding| binding.id == Some(assumption.id))
            {
                error = error.at(&binding.source, binding.span, "assumed here");
            }
            self.tell([error.note("it is not in the list given to `--only-assume`")]);
        }
    }
}
