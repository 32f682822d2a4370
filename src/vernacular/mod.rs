//! Scripts: names and their scopes, `Require`, and each command compiled to engine transitions.

mod builder;
mod calculi;
mod checker;
mod commands;
mod construct;
mod eliminators;
mod event;
mod explain;
mod explain_inductive;
mod explain_inference;
mod follow;
mod inductive;
mod infer;
mod interaction;
mod library;
mod locate;
mod marking;
mod mismatch;
mod queries;
mod recorder;
mod recording;
mod recovery;
mod recursion;
mod require;
mod scope;
mod sections;
mod summary;
mod unknown;
mod written;

pub use calculi::{CALCULI, calculus_name};
pub use checker::{Checker, Settings};
pub use event::{Event, Output, Summary};
pub use explain::describe_refusal;
pub use interaction::{Accepted, TRANSITIONS};
pub use recording::{Recording, Step, Text};
use scope::{Scope, Speech};
