//! A λProlog with modes, constraints and constraint handling rules, in ELPI's dialect.
//!
//! `load` turns text into a [`Program`], and `run` proves goals against one. Both work on the terms
//! of `term`.

mod load;
mod program;
mod run;
mod symbols;
mod term;

pub use load::{Access, Loader};
pub use program::{Program, Query};
pub use run::{Answer, Host, Machine, Outcome, Stop, Trace, error};
pub use term::{Atom, Term};
