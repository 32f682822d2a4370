//! Scripts: names and their scopes, `Require`, and each command compiled to engine transitions.

mod checker;
mod commands;
mod construct;
mod event;
mod explain;
mod library;
mod queries;
mod recovery;
mod replay;
mod require;
mod scope;
mod sections;
mod summary;
mod unknown;

pub use checker::{Checker, Settings};
pub use event::{Event, Output, Summary};
pub use explain::describe_refusal;
use scope::{Scope, Speech};
