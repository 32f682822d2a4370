//! Terms with de Bruijn indices, and the arena that holds them.

use super::{Budget, Declaration, Inductive, Level, Limits};
use std::cell::{Cell, RefCell};
use typed_arena::Arena;

/// The spelling of a binder or a declaration. No rule looks at it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name(pub u32);

impl Name {
    pub const ANONYMOUS: Name = Name(0);
}

/// `Prop` is 0 and `Type(n)` is `n`, so the order of the numbers is cumulativity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sort(pub u32);

impl Sort {
    pub const PROP: Sort = Sort(0);
    pub const HIGHEST: Sort = Sort(1_000_000);

    /// The sort of a product from a type in `self` to a type in `codomain`.
    pub fn product(self, codomain: Sort) -> Sort {
        if codomain == Sort::PROP { Sort::PROP } else { self.max(codomain) }
    }
}

pub type Term<'a> = &'a Node<'a>;

#[derive(Clone, Copy)]
pub enum Kind<'a> {
    /// A bound variable; 0 is the nearest binder.
    Rel(u32),
    Sort(Sort),
    Global(&'a Declaration<'a>),
    Apply(Term<'a>, Term<'a>),
    /// Domain, then body.
    Lambda(Name, Term<'a>, Term<'a>),
    Product(Name, Term<'a>, Term<'a>),
    /// Value, then body. A stated type is a cast around the value.
    Let(Name, Term<'a>, Term<'a>),
    /// Term, then type.
    Cast(Term<'a>, Term<'a>),
    /// The inductive type's name, the matched term, the motive, and the branches in the order of
    /// the constructors.
    Match(&'a [Term<'a>]),
    /// A branch is its body under one of these for each argument of its constructor.
    Pattern(Name, Term<'a>),
    /// One function of a recursive block, by its number.
    Fix(u16, &'a [Function<'a>]),
}

#[derive(Clone, Copy)]
pub struct Function<'a> {
    pub name: Name,
    /// The position of the parameter on which it recurses.
    pub decreasing: u32,
    pub level: Level,
    pub typ: Term<'a>,
    /// Under one binder for each function of the block, the first outermost.
    pub body: Term<'a>,
}

pub struct Node<'a> {
    pub kind: Kind<'a>,
    loose: u32,
    size: u16,
    parents: Cell<u8>,
}

impl<'a> Node<'a> {
    /// Every index that points out of the term is below this.
    pub fn loose(&self) -> u32 {
        self.loose
    }

    /// The number of nodes as a tree, up to `u16::MAX`.
    pub fn size(&self) -> u16 {
        self.size
    }

    /// Small terms are walked with no memo table and no look at the stack.
    pub fn is_small(&self) -> bool {
        self.size <= 32
    }

    /// Whether a walk may meet this node twice and should remember it. Only speed depends on this.
    pub fn is_shared(&self) -> bool {
        !self.is_small() && self.parents.get() > 1
    }

    pub fn address(&self) -> usize {
        std::ptr::from_ref(self) as usize
    }

    /// The function at the bottom of an application.
    pub fn head(&'a self) -> Term<'a> {
        let mut term = self;
        while let Kind::Apply(function, _) = term.kind {
            term = function;
        }
        term
    }

    /// The variables of a branch, and its body.
    pub fn pattern(&'a self) -> (Vec<Name>, Term<'a>) {
        let (mut names, mut body) = (Vec::new(), self);
        while let Kind::Pattern(name, inner) = body.kind {
            names.push(name);
            body = inner;
        }
        (names, body)
    }

    /// The head and its arguments, first to last.
    pub fn spine(&'a self) -> (Term<'a>, Vec<Term<'a>>) {
        let (mut term, mut arguments) = (self, Vec::new());
        while let Kind::Apply(function, argument) = term.kind {
            arguments.push(argument);
            term = function;
        }
        arguments.reverse();
        (term, arguments)
    }
}

impl<'a> Kind<'a> {
    /// Calls `visit` on each child, with the number of binders between the node and that child.
    #[inline]
    pub fn each_child(&self, mut visit: impl FnMut(Term<'a>, u32)) {
        match *self {
            Kind::Rel(_) | Kind::Sort(_) | Kind::Global(_) => {}
            Kind::Apply(left, right) | Kind::Cast(left, right) => {
                visit(left, 0);
                visit(right, 0);
            }
            Kind::Lambda(_, outer, body)
            | Kind::Product(_, outer, body)
            | Kind::Let(_, outer, body) => {
                visit(outer, 0);
                visit(body, 1);
            }
            Kind::Match(parts) => parts.iter().for_each(|part| visit(part, 0)),
            Kind::Pattern(_, body) => visit(body, 1),
            Kind::Fix(_, functions) => {
                for function in functions {
                    visit(function.typ, 0);
                    visit(function.body, functions.len() as u32);
                }
            }
        }
    }
}

/// Owns terms and declarations. A term of a longer-lived store may be used in a shorter-lived one.
pub struct Store<'a> {
    nodes: Arena<Node<'a>>,
    lists: Arena<Term<'a>>,
    functions: Arena<Function<'a>>,
    pub(super) declarations: Arena<Declaration<'a>>,
    pub(super) inductives: Arena<Inductive>,
    /// The low indices, each built once.
    indices: RefCell<Vec<Term<'a>>>,
    pub budget: Budget,
}

impl<'a> Store<'a> {
    pub fn new(limits: Limits) -> Self {
        Store {
            nodes: Arena::new(),
            lists: Arena::new(),
            functions: Arena::new(),
            declarations: Arena::new(),
            inductives: Arena::new(),
            indices: RefCell::default(),
            budget: Budget::new(limits),
        }
    }

    #[inline]
    pub fn term(&'a self, kind: Kind<'a>) -> Term<'a> {
        let mut loose = if let Kind::Rel(index) = kind { index + 1 } else { 0 };
        let mut size = 1u16;
        kind.each_child(|child, binders| {
            loose = loose.max(child.loose.saturating_sub(binders));
            size = size.saturating_add(child.size);
            child.parents.set(child.parents.get().saturating_add(1));
        });
        self.budget.charge(size_of::<Node>());
        self.nodes.alloc(Node { kind, loose, size, parents: Cell::new(0) })
    }

    pub fn list(&'a self, terms: Vec<Term<'a>>) -> &'a [Term<'a>] {
        self.budget.charge(size_of_val(&terms[..]));
        self.lists.alloc_extend(terms)
    }

    pub fn block(&'a self, functions: Vec<Function<'a>>) -> &'a [Function<'a>] {
        self.budget.charge(size_of_val(&functions[..]));
        self.functions.alloc_extend(functions)
    }

    pub fn rel(&'a self, index: u32) -> Term<'a> {
        if index >= 256 {
            return self.term(Kind::Rel(index));
        }
        let mut indices = self.indices.borrow_mut();
        for next in indices.len() as u32..=index {
            indices.push(self.term(Kind::Rel(next)));
        }
        indices[index as usize]
    }

    pub fn apply(
        &'a self,
        function: Term<'a>,
        arguments: impl IntoIterator<Item = Term<'a>>,
    ) -> Term<'a> {
        arguments.into_iter().fold(function, |left, right| self.term(Kind::Apply(left, right)))
    }
}
