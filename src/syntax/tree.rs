//! Commands and expressions as they were written, with their places.

use super::{Associativity, Span};
use std::cell::OnceCell;
use typed_arena::Arena;

/// Owns the tree of one command, so that dropping a deep one does not recurse.
#[derive(Default)]
pub struct Tree<'t> {
    pub(super) expressions: Arena<Expression<'t>>,
    pub(super) words: Arena<Word<'t>>,
    pub(super) binders: Arena<Binder<'t>>,
    /// Made on first use, since most commands need none.
    pub(super) matches: OnceCell<Arena<Match<'t>>>,
    pub(super) functions: OnceCell<Arena<Function<'t>>>,
    pub(super) families: OnceCell<Arena<Family<'t>>>,
}

#[derive(Clone, Copy)]
pub struct Word<'t> {
    pub text: &'t str,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub struct Expression<'t> {
    pub form: Form<'t>,
    pub span: Span,
}

/// `x,y:T`.
#[derive(Clone, Copy)]
pub struct Binder<'t> {
    pub names: &'t [Word<'t>],
    pub typ: Expression<'t>,
}

#[derive(Clone, Copy)]
pub enum Form<'t> {
    Name(&'t str),
    /// The global name behind a notation, which no bound variable captures.
    Notation(&'t str),
    /// The declaration behind a declared operator, by the number in its table entry.
    Operator(u32),
    /// One too large for this number is the largest one.
    Numeral(u64),
    Match(&'t Match<'t>),
    Fix(&'t Function<'t>),
    Prop,
    /// A level too large for this number is the largest one.
    Type(u32),
    /// The function, then its arguments.
    Apply(&'t [Expression<'t>]),
    Lambda(&'t Binder<'t>, &'t Expression<'t>),
    Product(&'t Binder<'t>, &'t Expression<'t>),
    Arrow(&'t [Expression<'t>; 2]),
    /// The value, in a cast if a type was stated, and the body.
    Let(&'t Word<'t>, &'t [Expression<'t>; 2]),
    /// The term, then its type.
    Cast(&'t [Expression<'t>; 2]),
    /// Stands where a syntax error has been reported.
    Invalid,
}

pub struct Match<'t> {
    pub matched: Expression<'t>,
    pub motive: Expression<'t>,
    pub branches: Vec<Branch<'t>>,
}

pub struct Branch<'t> {
    pub constructor: Word<'t>,
    pub variables: Vec<Word<'t>>,
    pub body: Expression<'t>,
}

/// `name [parameters] : type`.
pub struct Header<'t> {
    pub name: Word<'t>,
    pub parameters: Vec<Word<'t>>,
    /// A product over the parameters.
    pub typ: Expression<'t>,
}

/// A recursive function. Its body is under its parameters.
pub struct Function<'t> {
    pub header: Header<'t>,
    pub body: Expression<'t>,
}

/// An inductive type with its constructors, or a record with its fields. Their types are under the
/// parameters.
pub struct Family<'t> {
    pub header: Header<'t>,
    pub members: Vec<(Word<'t>, Expression<'t>)>,
}

impl<'t> Expression<'t> {
    /// Calls `visit` on each expression directly inside this one.
    pub fn each_part(&self, mut visit: impl FnMut(&'t Expression<'t>)) {
        match self.form {
            Form::Apply(parts) => parts.iter().for_each(visit),
            Form::Arrow(parts) | Form::Let(_, parts) | Form::Cast(parts) => {
                parts.iter().for_each(visit);
            }
            Form::Lambda(binder, body) | Form::Product(binder, body) => {
                visit(&binder.typ);
                visit(body);
            }
            Form::Match(cases) => {
                [&cases.matched, &cases.motive]
                    .into_iter()
                    .chain(cases.branches.iter().map(|branch| &branch.body))
                    .for_each(visit);
            }
            Form::Fix(function) => {
                [&function.header.typ, &function.body].into_iter().for_each(visit)
            }
            _ => {}
        }
    }
}

pub struct Command<'t> {
    /// How many times `Fail` stands before it.
    pub fails: usize,
    pub action: Action<'t>,
    pub span: Span,
}

/// In each, `local` tells that the name ends with its section.
#[derive(Clone, Copy)]
pub enum Action<'t> {
    Assume {
        binder: Binder<'t>,
        local: bool,
    },
    Define {
        name: Word<'t>,
        typ: Option<Expression<'t>>,
        value: Expression<'t>,
        local: bool,
    },
    Theorem {
        name: Word<'t>,
        statement: Expression<'t>,
        proof: Expression<'t>,
        local: bool,
    },
    /// The header of a theorem in split form.
    Header {
        name: Word<'t>,
        local: bool,
    },
    Statement(Expression<'t>),
    Proof(Expression<'t>),
    Section(Word<'t>),
    End(Word<'t>),
    Require(Word<'t>),
    Query(Query<'t>),
    Inductive(&'t [Family<'t>]),
    Record {
        family: &'t Family<'t>,
        constructor: Word<'t>,
    },
    Fixpoint(&'t [Function<'t>]),
    Infix {
        symbol: Word<'t>,
        name: Word<'t>,
        level: u32,
        associativity: Associativity,
    },
    /// A declaration of these names that could not be read.
    Unreadable(&'t [Word<'t>]),
}

#[derive(Clone, Copy)]
pub enum Query<'t> {
    Check(Expression<'t>),
    Eval(Expression<'t>),
    Print(Word<'t>),
    Assumptions(Word<'t>),
}
