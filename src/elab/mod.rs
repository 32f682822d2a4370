//! The bridge to the rules in `rules/`, which are λProlog: terms go up to it (`raise`) and come back
//! down (`lower`), and `builtins` answers its questions. Nothing here is trusted.

mod builtins;
mod constants;
mod elaborator;
mod lower;
mod marks;
mod problem;
mod raise;

pub use constants::Constants;
pub use elaborator::{Elaborator, Setting, Unsolved};
pub use marks::{Mark, Marks, Role, named_head};
pub use problem::{Fault, Problem, Site};
pub use raise::Raiser;
