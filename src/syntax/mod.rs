//! From bytes to commands: source files and their encodings, the grammar, and the command tree.

mod command;
mod diagnostic;
mod encoding;
mod expression;
mod inductive;
mod mistakes;
mod operators;
mod read_ahead;
mod reader;
mod source;
mod tokens;
mod tree;

pub use command::{Parsed, parse};
pub use diagnostic::{Diagnostic, Label, count};
pub use encoding::{LoadError, printable};
pub use mistakes::COMMANDS;
pub use operators::{Associativity, Meaning, Operator, Operators};
pub use read_ahead::Chunks;
pub use source::{Source, Span};
pub use tokens::{Tokens, is_complete, is_name, tokenize};
pub use tree::{
    Action, Binder, Branch, Command, Expression, Family, Form, Function, Header, Marking, Match,
    Query, Tree, Word,
};
