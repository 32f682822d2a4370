//! Why a transition does not apply. The wording is left to others.

use super::{Limit, Value};

/// The registers are as they were before the transition, so they tell the rest. A value in here
/// lives until the engine is next reset.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Refusal {
    /// TYP is not a sort, so VAL is not a type.
    NotAType,
    /// TYP is not a product, so VAL is not a function.
    NotAFunction,
    /// A term of type `found` was given where one of type `expected` is needed.
    Mismatch {
        expected: Value,
        found: Value,
    },
    /// `Type(n)` with `n` 0 or above the highest level.
    NoSuchUniverse,
    NotDeclared,
    /// The last item of ENV is not of the kind that the transition takes.
    NoVariable,
    NoConstant,
    NoStackedValue,
    NoStackedCast,
    /// Sections and global names come only between constructions.
    UnderConstruction,
    NoSection,
    Limit(Limit),
}

impl From<Limit> for Refusal {
    fn from(limit: Limit) -> Self {
        Refusal::Limit(limit)
    }
}
