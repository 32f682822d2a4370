//! From text to a program: read (`files`, `grammar.pest`, `items`), parse (`terms`, `statements`), resolve
//! names and macros (`resolve`), spill (`spill`), check types (`typecheck`) and compile (`compile`).

mod compile;
mod files;
mod items;
mod loader;
mod query;
mod resolve;
mod spill;
mod statements;
mod terms;
mod tree;
mod typecheck;

pub use loader::{Access, Definitions, LOADING_STACK, Loader};
