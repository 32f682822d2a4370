//! Inductive types: the transitions that declare them (`declare`), match on them (`matching`) and
//! recurse on them (`recursion`); how those compute (`reduction`); and the four rules that keep
//! them consistent (`positivity`, `universe`, `elimination`, `guard`).

mod declare;
mod elimination;
mod guard;
mod matching;
mod positivity;
mod recursion;
mod reduction;
mod universe;

use super::{Id, Level, Name, Sort};

/// What the rules need to know of one inductive type. It holds no term, so discharge only has to
/// count its new parameters.
#[derive(Clone)]
pub struct Inductive {
    pub parameters: u32,
    pub indices: u32,
    pub sort: Sort,
    pub constructors: Vec<Constructor>,
    /// Whether it may be matched into a `Type`.
    pub matches_into_type: bool,
    /// The number of types in its block.
    pub types: usize,
    /// The number of types and constructors in its block.
    pub block_size: usize,
    /// How far its first constructor's identity is from its own.
    pub(super) constructors_offset: u32,
}

#[derive(Clone)]
pub struct Constructor {
    pub name: Name,
    /// For each argument after the parameters, whether its type ends in a type of the block.
    pub recursive: Vec<bool>,
    /// And whether it is a proof, for LEV.
    levels: Vec<Level>,
}

impl Inductive {
    /// The identity of a constructor, given that of the type.
    pub fn constructor_id(&self, own: Id, number: u32) -> Id {
        Id(own.0 + self.constructors_offset + number)
    }
}
