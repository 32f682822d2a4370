//! What checking a script gives back.

use crate::syntax::{Diagnostic, count};
use std::fmt;

pub enum Event {
    Diagnostic(Diagnostic),
    Output(Output),
    /// The script has been checked up to this byte.
    Progress(usize),
}

/// A result, as text for a reader and as fields for a program.
pub struct Output {
    pub kind: &'static str,
    pub text: String,
    pub fields: Vec<(&'static str, serde_json::Value)>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Summary {
    pub declarations: usize,
    pub axioms: usize,
    pub variables: usize,
    pub errors: usize,
    /// Commands left unchecked because they use a name whose declaration failed.
    pub skipped: usize,
    /// The declarations that the second kernel has admitted, those of other files included.
    pub rechecked: Option<usize>,
    /// Work in all, which is the same on every machine.
    pub steps: u64,
}

impl fmt::Display for Summary {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if self.errors == 0 {
            let (axioms, variables) =
                (count(self.axioms, "axiom"), count(self.variables, "variable"));
            let declarations = count(self.declarations, "declaration");
            let agreed = if self.rechecked.is_some() { "; the second kernel agrees" } else { "" };
            return write!(
                formatter,
                "{declarations} checked, assuming {axioms} and {variables}{agreed}"
            );
        }
        write!(formatter, "not accepted, {}", count(self.errors, "error"))?;
        if self.skipped > 0 {
            write!(
                formatter,
                "; {} skipped for using what failed",
                count(self.skipped, "command")
            )?;
        }
        Ok(())
    }
}

/// Why a command does not hold: its errors, first first. With none, the command uses something
/// whose own error has been reported.
pub struct Failure(pub Box<[Diagnostic]>);

pub type Checked<T = ()> = Result<T, Failure>;

impl Failure {
    pub fn skipped() -> Failure {
        Failure(Box::new([]))
    }

    /// Whether the command is known to be wrong, rather than cut short.
    pub fn is_rejection(&self) -> bool {
        self.0.iter().any(|error| error.is_error() && error.code != "limit")
    }
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Self {
        Failure(Box::new([error]))
    }
}
