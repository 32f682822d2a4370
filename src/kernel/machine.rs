//! The values that evaluation works on. They live until the command ends.
//!
//! Terms count binders from the inside (indices); values count them from the outside (levels), so a
//! value stays the same under more binders and is never lifted.

use super::conversion::Comparisons;
use super::evaluate::Frame;
use super::identity::{Identities, Identity};
use super::{Declaration, Inductive, Kind, Limit, Round, Sort, Store, Term};
use rustc_hash::FxHashMap;
use std::num::NonZeroU32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value(NonZeroU32);

/// The values of a term's loose indices: a list whose head is index 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bindings(u32);

impl Bindings {
    pub const EMPTY: Bindings = Bindings(0);
}

#[derive(Clone, Copy)]
pub enum Shape<'a> {
    /// Not evaluated yet. It is overwritten by its approximation, so the work is done once.
    Thunk(Term<'a>, Bindings),
    /// A thunk whose approximation turned out to be another value.
    Alias(Value),
    /// An abstraction, a product or a branch; or the `match` that a stuck value holds.
    Closure(Term<'a>, Bindings),
    Sort(Sort),
    Variable(u32),
    /// A name with no value.
    Constant(&'a Declaration<'a>),
    /// An application that can never reduce at its head.
    Rigid(Value, Value),
    /// The function of this number in the block of a `Fix` term.
    Fix(Term<'a>, Bindings, u16),
    /// A recursive function applied to arguments that do not reach its decreasing one.
    Partial(Value, Value),
    /// A value that is no constructor application, and the closure of the `match` on it.
    Stuck(Value, Value),
    /// A name with a value, and its unfolding once that is known.
    Defined(&'a Declaration<'a>, Option<Value>),
    /// A defined name applied to arguments, its unfolding once that is known, and whether that is
    /// worth keeping: it is not when only a longer application can ask for it.
    Folded(Value, Value, Option<Value>, bool),
}

pub(super) struct Slot<'a> {
    pub shape: Shape<'a>,
    pub identity: Option<Identity>,
    /// The parent in a union-find of values that were proved convertible.
    pub equal: Option<Value>,
}

/// A cell of a list with Myers's skew-binary jumps: extended in constant time, indexed in
/// logarithmic time.
#[derive(Clone, Copy)]
struct Link {
    value: Value,
    length: u32,
    next: u32,
    jump: u32,
}

pub struct Machine<'a> {
    pub store: &'a Store<'a>,
    slots: Vec<Slot<'a>>,
    links: Vec<Link>,
    /// No slot points to a link from this position on, and neither does the evaluator's caller.
    captured: usize,
    /// No frame on the stack points to a link from this position on.
    pub(super) awaited: u32,
    /// The one value of each variable, by level.
    variables: Vec<Value>,
    /// The one value of each declaration, by identity. An entry may be stale: see `global`.
    globals: Vec<Value>,
    /// The one thunk of each shared subterm, so that a graph is not evaluated as a tree.
    shared: FxHashMap<(usize, Bindings), Value>,
    pub(super) stack: Vec<Frame<'a>>,
    pub(super) identities: Identities,
    pub(super) comparisons: Comparisons,
    pub(super) has_eta: bool,
    /// What an observer has not been told yet, if there is one.
    pub(super) rounds: Option<Vec<Round>>,
}

/// Slot 0 is no value, and slot 1 is always `Prop`.
const PROP: Value = Value(NonZeroU32::MIN);

impl<'a> Machine<'a> {
    pub fn new(store: &'a Store<'a>) -> Self {
        let prop = || Slot { shape: Shape::Sort(Sort::PROP), identity: None, equal: None };
        Machine {
            store,
            slots: vec![prop(), prop()],
            links: vec![Link { value: PROP, length: 0, next: 0, jump: 0 }],
            captured: 1,
            awaited: 1,
            variables: Vec::new(),
            globals: Vec::new(),
            shared: FxHashMap::default(),
            stack: Vec::new(),
            identities: Identities::default(),
            comparisons: Comparisons::default(),
            has_eta: true,
            rounds: None,
        }
    }

    /// Forgets every value and all that was learnt about them.
    pub(super) fn clear(&mut self) {
        if self.footprint() > 1 << 20 {
            let globals = std::mem::take(&mut self.globals);
            *self = Machine { globals, has_eta: self.has_eta, ..Machine::new(self.store) };
        }
        self.slots.truncate(2);
        self.slots[1].identity = None;
        self.slots[1].equal = None;
        self.links.truncate(1);
        self.variables.clear();
        self.shared.clear();
        self.rounds.iter_mut().for_each(Vec::clear);
        self.identities.clear();
        self.comparisons.clear();
    }

    fn footprint(&self) -> usize {
        size_of_val(&self.slots[..])
            + size_of_val(&self.links[..])
            + size_of_val(&self.stack[..])
            + self.shared.len() * 48
            + self.identities.footprint()
            + self.comparisons.footprint()
    }

    #[inline]
    pub fn step(&self) -> Result<(), Limit> {
        self.store.budget.step_holding(|| self.footprint())
    }

    #[inline]
    pub(super) fn slot(&mut self, value: Value) -> &mut Slot<'a> {
        &mut self.slots[value.0.get() as usize]
    }

    #[inline]
    pub fn shape(&self, value: Value) -> Shape<'a> {
        self.slots[value.0.get() as usize].shape
    }

    #[inline(always)]
    pub(super) fn allocate(&mut self, shape: Shape<'a>) -> Value {
        let handle = u32::try_from(self.slots.len()).ok().and_then(NonZeroU32::new);
        self.note_capture(shape);
        self.slots.push(Slot { shape, identity: None, equal: None });
        Value(handle.expect("the memory limit keeps handles within 32 bits"))
    }

    /// Replaces a thunk by its approximation.
    #[inline(always)]
    pub(super) fn overwrite(&mut self, thunk: Value, shape: Shape<'a>) {
        self.note_capture(shape);
        let slot = self.slot(thunk);
        slot.shape = shape;
        slot.identity = None;
    }

    #[inline(always)]
    fn note_capture(&mut self, shape: Shape) {
        if let Shape::Thunk(..) | Shape::Closure(..) | Shape::Fix(..) = shape {
            self.keep_bindings();
        }
    }

    /// Keeps all the bindings made so far until the command ends.
    #[inline(always)]
    pub(super) fn keep_bindings(&mut self) {
        self.captured = self.links.len();
    }

    /// Keeps them for a frame. Returns what `awaited` must be again once that is popped.
    #[inline(always)]
    pub(super) fn await_bindings(&mut self) -> u32 {
        std::mem::replace(&mut self.awaited, self.links.len() as u32)
    }

    /// Frees the bindings that only the term just evaluated could reach. A loop that builds
    /// nothing then runs in constant memory.
    #[inline(always)]
    pub(super) fn free_bindings(&mut self) {
        self.links.truncate(self.captured.max(self.awaited as usize));
    }

    pub fn sort(&mut self, sort: Sort) -> Value {
        if sort == Sort::PROP { PROP } else { self.allocate(Shape::Sort(sort)) }
    }

    pub fn variable(&mut self, level: u32) -> Value {
        for next in self.variables.len() as u32..=level {
            let variable = self.allocate(Shape::Variable(next));
            self.variables.push(variable);
        }
        self.variables[level as usize]
    }

    /// The table is never cleared, so an entry counts only if its slot holds this very declaration.
    pub fn global(&mut self, declaration: &'a Declaration<'a>) -> Value {
        let index = declaration.id.0 as usize;
        if index >= self.globals.len() {
            self.globals.resize(index + 1, PROP);
        }
        let known = self.globals[index];
        if let Some(slot) = self.slots.get(known.0.get() as usize)
            && let Shape::Constant(held) | Shape::Defined(held, _) = slot.shape
            && std::ptr::eq(held, declaration)
        {
            return known;
        }
        self.globals[index] = self.allocate(match declaration.value() {
            Some(_) => Shape::Defined(declaration, None),
            None => Shape::Constant(declaration),
        });
        self.globals[index]
    }

    /// The value of `term`, at no cost in evaluation.
    #[inline(always)]
    pub fn delay(&mut self, term: Term<'a>, bindings: Bindings) -> Value {
        let shape = match term.kind {
            Kind::Rel(index) => return self.look_up(bindings, index),
            Kind::Global(declaration) => return self.global(declaration),
            Kind::Sort(sort) => return self.sort(sort),
            Kind::Lambda(..) | Kind::Product(..) | Kind::Pattern(..) => {
                Shape::Closure(term, bindings)
            }
            _ => Shape::Thunk(term, bindings),
        };
        if term.is_shared() {
            self.delay_shared(term, bindings, shape)
        } else {
            self.allocate(shape)
        }
    }

    fn delay_shared(&mut self, term: Term<'a>, bindings: Bindings, shape: Shape<'a>) -> Value {
        let key = (term.address(), if term.loose() == 0 { Bindings::EMPTY } else { bindings });
        if let Some(&known) = self.shared.get(&key) {
            return known;
        }
        let value = self.allocate(shape);
        self.shared.insert(key, value);
        value
    }

    /// The value of a binder's `body` when its variable is `argument`.
    #[inline]
    pub fn enter(&mut self, body: Term<'a>, bindings: Bindings, argument: Value) -> Value {
        let bindings = self.bind(bindings, argument);
        self.delay(body, bindings)
    }

    #[inline(always)]
    pub fn bind(&mut self, bindings: Bindings, value: Value) -> Bindings {
        let next = self.links[bindings.0 as usize];
        let far = self.links[next.jump as usize];
        let farther = self.links[far.jump as usize];
        let balanced = next.length - far.length == far.length - farther.length;
        let jump = if balanced { far.jump } else { bindings.0 };
        self.links.push(Link { value, length: next.length + 1, next: bindings.0, jump });
        Bindings(self.links.len() as u32 - 1)
    }

    /// `index` must be below the length of `bindings`, as it is for every term the engine builds.
    #[inline(always)]
    pub fn look_up(&self, bindings: Bindings, index: u32) -> Value {
        let mut link = &self.links[bindings.0 as usize];
        assert!(index < link.length, "an index points outside its context");
        let wanted = link.length - index;
        while link.length - wanted > 4 {
            let far = &self.links[link.jump as usize];
            link = if far.length >= wanted { far } else { &self.links[link.next as usize] };
        }
        while link.length > wanted {
            link = &self.links[link.next as usize];
        }
        link.value
    }

    /// The arguments of an application that cannot reduce, first to last.
    pub fn arguments(&self, mut value: Value) -> Vec<Value> {
        let mut arguments = Vec::new();
        while let Shape::Rigid(function, argument) = self.shape(value) {
            arguments.push(argument);
            value = function;
        }
        arguments.reverse();
        arguments
    }

    /// The inductive type at the head of a head normal form.
    pub fn inductive(&self, typ: Value) -> Option<(&'a Declaration<'a>, &'a Inductive)> {
        let Shape::Constant(declaration) = self.shape(self.head(typ).0) else { return None };
        Some((declaration, declaration.inductive()?))
    }

    /// The value at the bottom of an application, and the number of its arguments.
    pub fn head(&self, mut value: Value) -> (Value, usize) {
        let mut arguments = 0;
        while let Shape::Rigid(function, _) | Shape::Folded(function, ..) = self.shape(value) {
            value = function;
            arguments += 1;
        }
        (value, arguments)
    }
}
