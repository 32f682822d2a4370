//! Why a transition does not apply. The wording is left to others.

use super::{Feature, Limit, Sort, Value};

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
    /// ENV or the arguments do not have the form that a transition on inductive types takes.
    Malformed,
    /// The type of this number, in its block, is at fault.
    Arity(u32, ArityFault),
    /// The constructor of this number, counted through its block, is at fault.
    Constructor(u32, ConstructorFault),
    /// The matched term is not of an inductive type.
    NotInductive,
    /// VAL is not a function from the indices and the matched term to a sort.
    NotAMotive,
    /// A proof that may only be matched into `Prop` was matched into a `Type`.
    Elimination,
    /// The function of this number has no parameter of an inductive type.
    NoDecreasingParameter(u16),
    /// The address of a call that is not smaller on the parameter that came nearest to working, or
    /// of a function that is not applied.
    Unguarded {
        call: usize,
        callee: u16,
        parameter: u32,
    },
    /// The calculus in use lacks this.
    Missing(Feature),
    Limit(Limit),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ArityFault {
    /// It does not end in a sort, or it mentions a type of its block.
    NoSort,
    /// Its parameters are not those of the first type.
    Parameters,
}

/// A number is that of an argument, counted from 0 after the parameters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ConstructorFault {
    /// It does not end in its own type.
    Conclusion,
    /// It does not start with the parameters, or does not end in its type applied to exactly them.
    Parameters,
    /// A type of the block occurs in an index of the conclusion.
    InConclusion,
    /// It occurs to the left of an arrow.
    Negative(u32),
    /// It occurs in an argument of another inductive type.
    Nested(u32),
    /// It occurs in an argument of anything else.
    InArgument(u32),
    /// The argument's type is in this sort, above that of the inductive type.
    TooLarge(u32, Sort),
}

impl From<Limit> for Refusal {
    fn from(limit: Limit) -> Self {
        Refusal::Limit(limit)
    }
}
