//! Scripts: names and their scopes, `Require`, and each command compiled to engine transitions.

mod builder;
mod checker;
mod commands;
mod construct;
mod eliminators;
mod event;
mod explain;
mod explain_inductive;
mod explain_inference;
mod inductive;
mod infer;
mod library;
mod locate;
mod marking;
mod mismatch;
mod queries;
mod recovery;
mod recursion;
mod require;
mod scope;
mod sections;
mod summary;
mod unknown;
mod written;

pub use checker::{Checker, Settings};
pub use event::{Event, Output, Summary};
pub use explain::describe_refusal;
use scope::{Scope, Speech};
