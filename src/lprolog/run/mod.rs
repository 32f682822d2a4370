//! The interpreter.

mod arithmetic;
mod assumptions;
mod builtins;
mod clauses;
mod code;
mod constraints;
mod hosting;
mod inspect;
mod machine;
mod reduce;
mod rules;
mod show;
mod solve;
mod streams;
#[cfg(test)]
mod tests;
mod unify;

pub use builtins::{Native, natives};
pub use machine::{Answer, Host, Machine, Outcome, Stop, Trace, error};
