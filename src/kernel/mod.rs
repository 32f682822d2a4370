//! The trusted part: terms, their evaluation and conversion, and the engine whose transitions are
//! the only way to build a judgement. Nothing here knows about text, and names are opaque.
//!
//! Read in this order: `term`, `morphism`, `machine`, `evaluate`, `conversion`, `engine`,
//! `discharge`; then `inductive`.
#![forbid(unsafe_code)]

mod alike;
mod budget;
mod calculus;
mod conversion;
mod discharge;
mod engine;
mod environment;
mod evaluate;
mod identity;
mod inductive;
mod machine;
mod morphism;
mod observer;
mod quote;
mod refusal;
mod replay;
mod term;
#[cfg(test)]
mod tests;

pub use budget::{Budget, Limit, Limits};
pub use calculus::{Calculus, Feature};
pub use discharge::Abstraction;
pub use engine::{Engine, Item, Reference};
pub use environment::{
    Checkpoint, Declaration, Definition, Environment, Id, Level, Strength, groups,
};
pub use inductive::Inductive;
pub use machine::{Bindings, Machine, Shape, Value};
pub use morphism::{instantiate, lift, rewrite_loose, visit_globals};
pub use observer::{Observer, Round, Transition};
pub use refusal::{ArityFault, ConstructorFault, Refusal};
pub use term::{Function, Kind, Name, Sort, Store, Term};
