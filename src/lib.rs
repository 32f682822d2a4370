//! A proof checker for the Calculus of Constructions, built as Huet's Constructive Engine.
//!
//! A [`Session`] checks scripts in the mathematical vernacular:
//!
//! ```
//! use constr::{Arena, Options, Session};
//!
//! let arena = Arena::new();
//! let mut session = Session::new(&arena, Options::new());
//! let report = session.check("id.vern", "Theorem id (A:Prop)A->A Proof [A:Prop][a:A]a. Check id.");
//! assert!(report.is_accepted());
//! assert_eq!(report.output(), ["id : (A:Prop)A->A"]);
//! ```
//!
//! An [`Engine`] is the machine underneath, driven one transition at a time. [`lp`] embeds the
//! λProlog interpreter.
#![warn(missing_docs)]

mod api;
mod cli;
mod elab;
#[cfg(test)]
#[path = "../tests/hunt/mod.rs"]
mod hunt;
mod kernel;
mod lprolog;
mod print;
mod syntax;
mod teach;
#[cfg(test)]
#[path = "../tests/transitions/mod.rs"]
mod transitions;
mod vernacular;

pub use api::lp;
pub use api::{Arena, Engine, Options, Refused, Report, Session};
#[doc(hidden)]
pub use cli::main as command_line;
pub use syntax::Diagnostic;
