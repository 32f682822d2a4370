//! The trusted part: terms, their evaluation and conversion, and the engine whose transitions are
//! the only way to build a judgement. Nothing here knows about text, and names are opaque.
//!
//! Read in this order: `term`, `morphism`, `machine`, `evaluate`, `conversion`, `engine`,
//! `discharge`.
#![forbid(unsafe_code)]

mod alike;
mod budget;
mod conversion;
mod discharge;
mod engine;
mod environment;
mod evaluate;
mod identity;
mod machine;
mod morphism;
mod quote;
mod refusal;
mod term;
#[cfg(test)]
mod tests;

pub use budget::{Budget, Limit, Limits};
pub use discharge::Abstraction;
pub use engine::{Engine, Item, Reference};
pub use environment::{Checkpoint, Declaration, Definition, Environment, Id, Level, Strength};
pub use machine::{Bindings, Machine, Shape, Value};
pub use morphism::{instantiate, lift, visit_globals};
pub use refusal::Refusal;
pub use term::{Kind, Name, Sort, Store, Term};
