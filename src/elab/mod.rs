//! The bridge to the rules in `rules/`, which are λProlog: terms go up to it (`raise`) and come back
//! down (`lower`), and `builtins` answers the elaborator's questions. Nothing here is trusted.

mod builtins;
mod constants;
mod elaborator;
mod lower;
mod marks;
mod problem;
mod raise;
mod rules;
mod second_kernel;

pub use constants::Constants;
pub use elaborator::{Elaborator, Setting, Unsolved};
pub use marks::{Mark, Marks, Role, named_head};
pub use problem::{Fault, Problem, Site};
pub use raise::Raiser;
pub use second_kernel::{KernelRules, Objection};

/// A step of the interpreter takes about as long as this many of the engine.
const STEP: u64 = 10;
