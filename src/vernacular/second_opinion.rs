//! Hands everything that has been declared or required to the second kernel, or to another checker.

use super::Checker;
use crate::elab::{KernelRules, Objection};
use crate::kernel::{Declaration, Limit, groups};
use crate::print::export_coq;
use crate::syntax::Diagnostic;

impl<'a> Checker<'a> {
    #[cfg(test)]
    pub fn engine_and_names(&mut self) -> (&mut crate::kernel::Engine<'a>, &crate::print::Names) {
        (&mut self.engine, &self.names)
    }

    pub fn export_coq(&mut self) -> Result<String, Diagnostic> {
        self.start_afresh();
        export_coq(self.engine.globals().living(), &self.names, &self.engine.store().budget)
            .map_err(|_| too_large())
    }

    pub fn export_elpi(&self) -> Result<String, Diagnostic> {
        let groups = groups(self.engine.globals().living());
        let named = groups.map(|group| (self.names.spelling(group[0].name), group));
        KernelRules::load()?.start(self.settings.limits).export(named).map_err(|_| too_large())
    }

    /// Returns how many declarations the second kernel has admitted: all, or none.
    pub(super) fn recheck(&self) -> Result<usize, Diagnostic> {
        let (living, mut rules) = (self.engine.globals().living(), KernelRules::load()?);
        let mut kernel = rules.start(self.settings.limits);
        for group in groups(living) {
            kernel.admit(group).map_err(|objection| self.disagreement(group[0], objection))?;
        }
        Ok(living.len())
    }

    fn disagreement(&self, declaration: &Declaration, objection: Objection) -> Diagnostic {
        let name = self.names.spelling(declaration.name);
        let fault = |message: String| {
            Diagnostic::error("disagreement", format!("THE TWO KERNELS DISAGREE: {message}"))
                .note("this is a fault in constr, not in the script; do not trust this result")
                .note("help: please report it, with the script")
        };
        let error = match objection {
            Objection::Refused => {
                fault(format!("the engine accepts `{name}` and the second kernel refuses it"))
            }
            Objection::Broken(error) => {
                fault(format!("the second kernel breaks on `{name}`: {}", error.message))
            }
            Objection::Limit(limit) => {
                let (what, flag) =
                    if limit == Limit::Work { ("work", "steps") } else { ("memory", "memory") };
                Diagnostic::error(
                    "limit",
                    format!("the second kernel reaches the {what} limit on `{name}`"),
                )
                .note("the engine accepts it, and the second kernel has given no verdict")
                .note(format!("help: `--max-{flag}` raises the limit"))
            }
        };
        // A name that has ended with its section, or has been hidden, has no place any more.
        match self.scope.get(declaration.name).filter(|binding| binding.id == Some(declaration.id))
        {
            Some(binding) => error.at(&binding.source, binding.span, "declared here"),
            None => error,
        }
    }
}

fn too_large() -> Diagnostic {
    Diagnostic::error("limit", "the export is too large for the limits of one command")
        .note("help: `--max-steps` and `--max-memory` raise them")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::{Limits, Store};
    use crate::syntax::Source;
    use crate::vernacular::Settings;

    /// No script is known to cause one.
    #[test]
    fn a_disagreement_is_called_our_fault_at_the_declaration() {
        let store = Store::new(Limits::DEFAULT);
        let mut checker = Checker::new(&store, Settings::default());
        checker.check(&Source::built_in("script.vern", "\nDefinition d I."), &mut |_| {});
        let declaration = checker.engine.globals().living().last().unwrap();
        let text = checker.disagreement(declaration, Objection::Refused).to_string();
        assert!(text.contains("script.vern:2:12") && text.contains("KERNELS DISAGREE"), "{text}");
    }
}
