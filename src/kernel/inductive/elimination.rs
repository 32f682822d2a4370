//! The limit on matching proofs.
//!
//! The rule: a proof is matched into a `Type` only when its type has no constructor, or is not
//! mutual and has one whose arguments are all proofs. Such a proof holds no data. Taking data out
//! of the impredicative `Prop` would put a copy of a universe inside it.

use super::Inductive;
use crate::kernel::Sort;

/// `constructors` has, for each one, the sorts of the types of its arguments.
pub fn matches_into_type(sort: Sort, is_mutual: bool, constructors: &[Vec<Sort>]) -> bool {
    match constructors {
        _ if sort != Sort::PROP => true,
        [] => true,
        [only] => !is_mutual && only.iter().all(|&argument| argument == Sort::PROP),
        _ => false,
    }
}

pub fn may_match(inductive: &Inductive, motive: Sort) -> bool {
    motive == Sort::PROP || inductive.matches_into_type
}
