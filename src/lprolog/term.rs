//! Terms at run time. They are counted references, so garbage goes as soon as it arises.
//!
//! Names are de Bruijn levels, and an abstraction holds the level that it binds. So a term means the
//! same at any greater depth and is never lifted, and applying an abstraction to the very name that it
//! binds, which is what `pi` usually leads to, costs nothing.
//!
//! A variable of level `n` may take any of the names below `n`, and so counts as mentioning them.
//! Invariant: the names free in an abstraction are below the level that it binds.

use super::symbols::{CONS, NIL};
use smallvec::{SmallVec, smallvec};
use std::any::Any;
use std::cell::{Cell, Ref, RefCell};
use std::rc::Rc;

/// A constant, by its number among the symbols, or a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Atom(pub u64);

impl Atom {
    const NAME: u64 = 1 << 31;

    pub fn name(level: u32) -> Atom {
        Atom(Self::NAME | u64::from(level))
    }

    #[inline]
    pub fn level(self) -> Option<u32> {
        (self.0 as u32).checked_sub(Self::NAME as u32)
    }

    #[inline]
    fn ceiling(self) -> u32 {
        self.0.saturating_sub(Self::NAME - 1) as u32
    }
}

pub type Arguments = SmallVec<[Term; 2]>;

/// Every payload is one integer or pointer, so that a term travels in two registers.
#[derive(Default)]
pub enum Term {
    /// A clause variable that has not been met yet. It is never part of a term.
    #[default]
    Unset,
    Int(i64),
    /// Its bits.
    Float(u64),
    /// A number for the host that no program can tell from another, such as the name of a binder.
    Label(u64),
    Atom(Atom),
    Text(Rc<Text>),
    /// An atom applied to arguments.
    App(Rc<Node>),
    /// The head is the bound name, and the one argument is the body.
    Lam(Rc<Node>),
    /// The first argument is a variable, which is applied to the others.
    Flex(Rc<Node>),
    Var(Rc<Variable>),
    Opaque(Rc<Box<dyn Any>>),
}

impl Clone for Term {
    #[inline(always)]
    fn clone(&self) -> Term {
        match self {
            Term::Unset => Term::Unset,
            Term::Int(number) => Term::Int(*number),
            Term::Float(bits) => Term::Float(*bits),
            Term::Label(label) => Term::Label(*label),
            Term::Atom(atom) => Term::Atom(*atom),
            Term::Text(text) => Term::Text(text.clone()),
            Term::App(node) => Term::App(node.clone()),
            Term::Lam(node) => Term::Lam(node.clone()),
            Term::Flex(node) => Term::Flex(node.clone()),
            Term::Var(variable) => Term::Var(variable.clone()),
            Term::Opaque(data) => Term::Opaque(data.clone()),
        }
    }
}

/// `Vec::clear`, with the commonest cases inline.
#[inline(always)]
pub fn clear(terms: &mut Vec<Term>) {
    while let Some(term) = terms.pop() {
        term.release();
    }
}

pub struct Node {
    pub head: Atom,
    /// Twice a bound on the free names, plus one if there is a variable inside.
    summary: u32,
    pub arguments: Arguments,
}

pub struct Variable {
    pub value: RefCell<Term>,
    /// Its age, and its identity as a key. A variable that only replaces another inherits it.
    pub id: u64,
    pub level: Cell<u32>,
    /// Whether it has ever been inside a term. If not, binding it needs no occurs check.
    pub embedded: Cell<bool>,
    /// Whether it has ever been the key of a constraint.
    pub key: Cell<bool>,
}

pub struct Text(pub Box<str>);

thread_local! {
    /// The bytes that this thread's terms and frames hold. A query reads only its growth.
    static HELD: Cell<isize> = const { Cell::new(0) };
    /// How many drops are under way on this thread, one inside the other.
    static DROPPING: Cell<u32> = const { Cell::new(0) };
}

#[inline(always)]
pub fn hold(bytes: isize) {
    HELD.set(HELD.get() + bytes);
}

pub fn held() -> isize {
    HELD.get()
}

/// With the reference counts.
const NODE_BYTES: isize = 80;
const VARIABLE_BYTES: isize = 64;

impl Node {
    #[inline(always)]
    fn new(head: Atom, mut arguments: Arguments, most: u32) -> Rc<Node> {
        let (mut ceiling, mut open) = (head.ceiling(), 0);
        for argument in &mut arguments {
            if let Term::Var(_) = argument {
                argument.follow();
            }
            if let Term::Var(variable) = argument {
                variable.embedded.set(true);
            }
            ceiling = ceiling.max(argument.ceiling());
            open |= u32::from(!argument.is_ground());
        }
        hold(Self::bytes(&arguments));
        Rc::new(Node { head, summary: ceiling.min(most) << 1 | open, arguments })
    }

    #[inline(always)]
    fn bytes(arguments: &Arguments) -> isize {
        NODE_BYTES + if arguments.spilled() { 16 * arguments.capacity() as isize } else { 0 }
    }

    /// The level that an abstraction binds.
    pub fn level(&self) -> u32 {
        self.head.ceiling() - 1
    }

    /// The variable at the head of a flexible term, and its arguments.
    pub fn flexible(&self) -> (&Rc<Variable>, &[Term]) {
        match &self.arguments[..] {
            [Term::Var(variable), arguments @ ..] => (variable, arguments),
            _ => unreachable!("a flexible term starts with its variable"),
        }
    }
}

impl Variable {
    #[inline]
    pub fn new(id: u64, level: u32) -> Rc<Variable> {
        hold(VARIABLE_BYTES);
        let (embedded, key) = (Cell::new(false), Cell::new(false));
        Rc::new(Variable { value: RefCell::default(), id, level: Cell::new(level), embedded, key })
    }

    #[inline(always)]
    pub fn get(&self) -> Option<Term> {
        self.bound().map(|value| value.clone())
    }

    /// Only backtracking changes a bound variable, so its value can be held while others are bound.
    #[inline(always)]
    pub fn bound(&self) -> Option<Ref<'_, Term>> {
        Some(self.value.borrow()).filter(|value| !matches!(**value, Term::Unset))
    }
}

impl Term {
    pub fn name(level: u32) -> Term {
        Term::Atom(Atom::name(level))
    }

    pub fn float(number: f64) -> Term {
        Term::Float(number.to_bits())
    }

    pub fn as_float(&self) -> Option<f64> {
        if let Term::Float(bits) = self { Some(f64::from_bits(*bits)) } else { None }
    }

    /// `drop`, with the commonest cases inline.
    #[inline(always)]
    pub fn release(self) {
        match self {
            Term::App(node) => drop(node),
            Term::Var(variable) => drop(variable),
            plain @ (Term::Unset | Term::Int(_) | Term::Atom(_)) => std::mem::forget(plain),
            other => drop(other),
        }
    }

    pub fn text(text: impl Into<Box<str>>) -> Term {
        let text = text.into();
        hold(text.len() as isize + 64);
        Term::Text(Rc::new(Text(text)))
    }

    pub fn opaque<T: Any>(data: T) -> Term {
        Term::Opaque(Rc::new(Box::new(data)))
    }

    #[inline(always)]
    pub fn app(head: Atom, arguments: Arguments) -> Term {
        if arguments.is_empty() {
            Term::Atom(head)
        } else {
            Term::App(Node::new(head, arguments, u32::MAX))
        }
    }

    pub fn apply(head: Atom, arguments: impl IntoIterator<Item = Term>) -> Term {
        Term::app(head, arguments.into_iter().collect())
    }

    #[inline]
    pub fn pair(head: Atom, left: Term, right: Term) -> Term {
        Term::app(head, Arguments::from_buf([left, right]))
    }

    /// The names free in `body` are at most `level`.
    pub fn lam(level: u32, body: Term) -> Term {
        Term::Lam(Node::new(Atom::name(level), smallvec![body], level))
    }

    /// `variable` is unbound.
    pub fn flex(variable: Rc<Variable>, arguments: impl IntoIterator<Item = Term>) -> Term {
        let mut all: Arguments = smallvec![Term::Var(variable)];
        all.extend(arguments);
        if all.len() == 1 { all.swap_remove(0) } else { Term::Flex(Node::new(NIL, all, u32::MAX)) }
    }

    pub fn list(items: impl IntoIterator<Item = Term, IntoIter: DoubleEndedIterator>) -> Term {
        items.into_iter().rfold(Term::Atom(NIL), |tail, head| Term::pair(CONS, head, tail))
    }

    /// Every free name is below this.
    #[inline(always)]
    pub fn ceiling(&self) -> u32 {
        match self {
            Term::Atom(atom) => atom.ceiling(),
            Term::App(node) | Term::Lam(node) | Term::Flex(node) => node.summary >> 1,
            Term::Var(variable) => variable.level.get(),
            _ => 0,
        }
    }

    /// Whether it was built with no variable inside.
    #[inline(always)]
    pub fn is_ground(&self) -> bool {
        match self {
            Term::App(node) | Term::Lam(node) | Term::Flex(node) => node.summary & 1 == 0,
            Term::Var(_) => false,
            _ => true,
        }
    }

    /// Replaces a bound variable by its value.
    #[inline(always)]
    pub fn follow(&mut self) {
        while let Term::Var(variable) = self
            && let Some(value) = variable.get()
        {
            std::mem::replace(self, value).release();
        }
    }

    /// The head and the arguments of a rigid term.
    #[inline]
    pub fn rigid(&self) -> Option<(Atom, &[Term])> {
        match self {
            Term::Atom(atom) => Some((*atom, &[])),
            Term::App(node) => Some((node.head, &node.arguments)),
            _ => None,
        }
    }

    /// The variable at the head of a term, and its arguments.
    #[inline]
    pub fn flexible(&self) -> Option<(&Rc<Variable>, &[Term])> {
        match self {
            Term::Var(variable) => Some((variable, &[])),
            Term::Flex(node) => Some(node.flexible()),
            _ => None,
        }
    }

    pub fn as_text(&self) -> Option<&str> {
        if let Term::Text(text) = self { Some(&text.0) } else { None }
    }

    /// For a term in normal form.
    pub fn as_list(&self) -> Option<Vec<Term>> {
        let (mut elements, mut rest) = (Vec::new(), self);
        while let (CONS, [first, tail]) = rest.rigid()? {
            elements.push(first.clone());
            rest = tail;
        }
        matches!(rest, Term::Atom(NIL)).then_some(elements)
    }

    pub fn as_opaque<T: Any>(&self) -> Option<&T> {
        if let Term::Opaque(data) = self { data.downcast_ref() } else { None }
    }

    /// What identifies a compound term or a variable while it lives; 0 for any other term.
    pub fn address(&self) -> usize {
        match self {
            Term::App(node) | Term::Lam(node) | Term::Flex(node) => Rc::as_ptr(node) as usize,
            Term::Var(variable) => Rc::as_ptr(variable) as usize,
            _ => 0,
        }
    }

    pub fn is_shared(&self) -> bool {
        self.address() != 0 && !self.is_last()
    }

    /// Whether dropping this reference would go on to drop other terms.
    #[inline(always)]
    fn is_last(&self) -> bool {
        match self {
            Term::App(node) | Term::Lam(node) | Term::Flex(node) => Rc::strong_count(node) == 1,
            Term::Var(variable) => Rc::strong_count(variable) == 1,
            _ => false,
        }
    }
}

/// Drops the last reference to a term. Below a small depth it uses a loop instead of the stack.
#[inline]
fn dismantle(term: Term) {
    let depth = DROPPING.get();
    if depth < 64 {
        DROPPING.set(depth + 1);
        term.release();
        return DROPPING.set(depth);
    }
    let mut pending = vec![term];
    while let Some(mut term) = pending.pop() {
        match &mut term {
            Term::App(node) | Term::Lam(node) | Term::Flex(node) => {
                pending.extend(
                    Rc::get_mut(node)
                        .into_iter()
                        .flat_map(|node| &mut node.arguments)
                        .map(std::mem::take),
                );
            }
            Term::Var(variable) => {
                pending.extend(Rc::get_mut(variable).map(|variable| variable.value.take()))
            }
            _ => {}
        }
    }
}

impl Drop for Node {
    #[inline]
    fn drop(&mut self) {
        hold(-Self::bytes(&self.arguments));
        for argument in &mut self.arguments {
            let argument = std::mem::take(argument);
            if argument.is_last() { dismantle(argument) } else { argument.release() }
        }
    }
}

impl Drop for Variable {
    #[inline]
    fn drop(&mut self) {
        hold(-VARIABLE_BYTES);
        if self.value.get_mut().is_last() {
            dismantle(self.value.take());
        }
    }
}

impl Drop for Text {
    fn drop(&mut self) {
        hold(-(self.0.len() as isize + 64));
    }
}
