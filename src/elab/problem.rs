//! What the rules have to report, in the kernel's terms.

use crate::kernel::{Name, Term};

/// Each is followed by the terms that come with it.
#[derive(Clone, Copy, PartialEq)]
pub enum Fault {
    /// The type expected and the type found.
    Mismatch,
    /// The same, for the type of a bound variable.
    Binder,
    /// The type of what is no type, no function, a full application, or of no inductive type.
    NotAType,
    NotAFunction,
    TooManyArguments,
    NotInductive,
    Numeral,
    /// The type of the function before the dots.
    Dots,
    /// Its type, and its value if unification has found that.
    Goal,
    /// The type of a hole that stayed unknown.
    Unknown,
    /// The two sides of a problem that was postponed, and is still there or has turned out false.
    Unsolved,
    Postponed,
    /// A solution, its type and the type of its hole.
    Solution,
    /// A goal of class search. A premise comes with the instance that asked for it.
    Instance,
    Premise,
    TooDeep,
}

impl Fault {
    /// What the rules call it.
    pub fn named(name: &str) -> Option<Fault> {
        Some(match name {
            "mismatch" => Fault::Mismatch,
            "binder" => Fault::Binder,
            "type" => Fault::NotAType,
            "function" => Fault::NotAFunction,
            "arguments" => Fault::TooManyArguments,
            "matched" => Fault::NotInductive,
            "numeral" => Fault::Numeral,
            "dots" => Fault::Dots,
            "goal" => Fault::Goal,
            "unknown" => Fault::Unknown,
            "unsolved" => Fault::Unsolved,
            "postponed" => Fault::Postponed,
            "solution" => Fault::Solution,
            "instance" => Fault::Instance,
            "premise" => Fault::Premise,
            "deep" => Fault::TooDeep,
            _ => return None,
        })
    }
}

#[derive(Clone, Copy)]
pub struct Site {
    /// The number that the caller gave to a place.
    pub place: usize,
    /// For a hole in an application, the binder that it stands for.
    pub binder: Option<Name>,
    /// Whether the hole is a part of the type of what stands there.
    pub is_type: bool,
}

pub struct Entry<'a> {
    pub name: Name,
    pub typ: Option<Term<'a>>,
    pub value: Option<Term<'a>>,
}

/// Its terms stand under one binder for each of the `unknowns`, and then those of the `context`.
pub struct Problem<'a> {
    pub fault: Fault,
    pub site: Site,
    /// The holes that the terms mention.
    pub unknowns: Vec<Option<Site>>,
    pub context: Vec<Entry<'a>>,
    pub terms: Vec<Term<'a>>,
    /// What went wrong further in.
    pub cause: Option<Box<Problem<'a>>>,
}
