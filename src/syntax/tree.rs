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

impl<'t> Tree<'t> {
    pub fn one(&'t self, expression: Expression<'t>) -> &'t Expression<'t> {
        self.expressions.alloc(expression)
    }

    pub fn two(&'t self, parts: [Expression<'t>; 2]) -> &'t [Expression<'t>; 2] {
        self.list(parts.into()).try_into().expect("the slice has the length of the array")
    }

    pub fn list(&'t self, parts: Vec<Expression<'t>>) -> &'t [Expression<'t>] {
        self.expressions.alloc_extend(parts)
    }

    pub fn binder(&'t self, binder: Binder<'t>) -> &'t Binder<'t> {
        self.binders.alloc(binder)
    }

    pub fn cases(&'t self, cases: Match<'t>) -> &'t Match<'t> {
        self.matches.get_or_init(Arena::new).alloc(cases)
    }

    pub fn functions(&'t self, functions: Vec<Function<'t>>) -> &'t [Function<'t>] {
        self.functions.get_or_init(Arena::new).alloc_extend(functions)
    }

    pub fn families(&'t self, families: Vec<Family<'t>>) -> &'t [Family<'t>] {
        self.families.get_or_init(Arena::new).alloc_extend(families)
    }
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
    /// `@f`, which takes its implicit arguments like any others.
    Explicit(&'t str),
    /// `_`.
    Hole,
    /// A part that was left out: the type in `[x]M` or in `x=y`, or a motive.
    Omitted,
    /// `?name`.
    Goal,
    /// `...`.
    Dots,
    /// `Type(_)`.
    Floating,
    /// A term that the elaborator has built, by a number that the caller knows.
    Built(u32),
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
    /// The function at the bottom of an application, and all its arguments.
    pub fn spine(&self) -> (&Expression<'t>, Vec<&Expression<'t>>) {
        let (mut head, mut arguments) = (self, Vec::new());
        while let Form::Apply([function, given @ ..]) = head.form {
            arguments.extend(given.iter().rev());
            head = function;
        }
        arguments.reverse();
        (head, arguments)
    }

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
    Implicit {
        name: Word<'t>,
        binders: &'t [Word<'t>],
    },
    Mark(Marking, Word<'t>),
    /// The path, without its quotes.
    Accumulate(Word<'t>),
    /// A declaration of these names that could not be read.
    Unreadable(&'t [Word<'t>]),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Marking {
    Coercion,
    Canonical,
    Class,
    Instance,
}

#[derive(Clone, Copy)]
pub enum Query<'t> {
    Check(Expression<'t>),
    Eval(Expression<'t>),
    Print(Word<'t>),
    Assumptions(Word<'t>),
}
