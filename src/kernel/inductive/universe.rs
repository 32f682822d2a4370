//! The universe bound.
//!
//! The rule: the arguments of the constructors of a type in `Type(n)` have their types in `Type(n)`
//! at most. A type that stored its own universe would give Girard's paradox. A proposition may hold
//! anything, because `elimination` keeps what it holds from coming out.

use crate::kernel::Sort;

pub fn may_hold(inductive: Sort, argument: Sort) -> bool {
    inductive == Sort::PROP || argument <= inductive
}
