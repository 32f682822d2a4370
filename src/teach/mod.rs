//! A recorded run of the engine, shown to a learner: as a trace, and as a typing derivation in text,
//! LaTeX or a web page.

mod derivation;
mod html;
mod latex;
mod rules;
mod trace;

pub use derivation::derivation_text;
pub use html::page;
pub use latex::proof_tree;
pub use rules::rule_named;
pub use trace::{registers, step_object, step_text};

/// It indexes a [`Text`](crate::vernacular::Text).
#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum Notation {
    /// [x:A]M, (x:A)B and A->B
    #[default]
    Vernacular,
    /// λx:A. M, Πx:A. B and A → B
    Textbook,
}
