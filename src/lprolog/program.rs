//! A loaded program: clauses compiled once, with their index.

use super::load::{Definitions, LOADING_STACK};
use super::run::Native;
use super::symbols::{Symbols, UVAR};
use super::{Atom, Term};
use crate::syntax::{Diagnostic, Source, Span};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::cell::RefCell;
use std::hash::BuildHasher;
use std::rc::Rc;
use std::sync::Arc;

/// A term of a clause. It is matched against a goal without being built.
pub enum Code {
    /// It has no variable and no loose name, so it is built once.
    Term(Term),
    /// A variable of the clause, or one that `pi` or `sigma` binds in its body.
    Slot(u32),
    Wildcard,
    /// The name bound by one of the abstractions around it in this term, from the outermost.
    Bound(u32),
    App(Atom, Box<[Code]>),
    /// Elements, and last the tail.
    List(Box<[Code]>),
    /// A variable or a bound name, then its arguments.
    Apply(Box<[Code]>),
    Lam(Box<Code>),
    As(Box<[Code; 2]>),
}

pub enum Operation {
    Call(Atom, Box<[Code]>),
    /// A goal that is known only when it runs.
    Prove(Code),
    Unify([Code; 2]),
    /// `not (A = B)`.
    Differ([Code; 2]),
    Is([Code; 2]),
    Compare(Atom, [Code; 2]),
    Cut,
    /// Puts a new name in this slot.
    Pi(u32),
    Sigma(u32),
    LeavePi,
    /// The flag tells that each assumed clause ends with a cut.
    Assume(Code, bool),
    LeaveAssumptions,
}

pub struct Instruction {
    pub operation: Operation,
    pub place: Place,
}

/// A span in one of the program's sources.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Place {
    /// Source 0 is the built-in library.
    pub source: u32,
    pub span: Span,
}

/// A hash of the head of a term. Terms with different keys, neither [`Key::ANY`], do not unify.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
pub struct Key(u32);

impl Key {
    pub const ANY: Key = Key(0);
    /// That of an unbound variable in an input position, which `uvar` matches.
    pub const UNBOUND: Key = Key::of_atom(UVAR);

    pub const fn of_atom(atom: Atom) -> Key {
        Key(atom.0 as u32 + 1)
    }

    #[inline(never)]
    fn of_text(text: &str) -> Key {
        Key(FxBuildHasher.hash_one(text) as u32 | 1 << 30)
    }

    /// `term` is in head normal form. An abstraction may equal anything, by eta.
    #[inline(always)]
    pub fn of(term: &Term) -> Key {
        match term {
            Term::Atom(atom) => Key::of_atom(*atom),
            Term::App(node) => Key::of_atom(node.head),
            Term::Int(number) => Key(*number as u32 | 1 << 30),
            Term::Text(text) => Key::of_text(&text.0),
            _ => Key::ANY,
        }
    }
}

/// A digest of a goal or of the head of a clause: the number of its arguments and the keys of the
/// first four, in 16 or 12 bits each. The mask covers those that are not [`Key::ANY`].
#[derive(Clone, Copy, Default)]
pub struct Keys {
    bits: u64,
    mask: u64,
}

impl Keys {
    pub const POSITIONS: usize = 4;

    #[inline(always)]
    pub fn new(arity: usize) -> Keys {
        Keys { bits: (arity as u64) << 48, mask: 0xFFFF << 48 }
    }

    #[inline(always)]
    pub fn set(&mut self, position: usize, key: Key) {
        if key != Key::ANY {
            self.bits |= u64::from((key.0 ^ key.0 >> 20) & 0xFFF) << (12 * position);
            self.mask |= 0xFFF << (12 * position);
        }
    }

    #[inline(always)]
    pub fn may_match(self, other: Keys) -> bool {
        (self.bits ^ other.bits) & self.mask & other.mask == 0
    }
}

pub struct Clause {
    pub head: Box<[Code]>,
    pub body: Box<[Instruction]>,
    pub slots: usize,
    pub keys: Keys,
    /// That of the indexed argument.
    pub key: Key,
    pub place: Place,
}

#[derive(Clone, Copy)]
pub enum Builtin {
    Native(Native),
    /// The host's, by its number.
    Host(usize),
}

#[derive(Default)]
pub struct Predicate {
    pub clauses: Vec<Clause>,
    /// Bit `n` is set if argument `n` is an input.
    pub inputs: u64,
    pub indexed: usize,
    /// How many of the first arguments are worth a key.
    pub keyed: usize,
    /// The numbers of the clauses to try, by key; then those for any other key; then all.
    by_key: FxHashMap<Key, Vec<u32>>,
    keyless: Vec<u32>,
    all: Vec<u32>,
    pub builtin: Option<Builtin>,
    /// The block of rules that it belongs to.
    pub clique: Option<usize>,
}

impl Predicate {
    /// A few clauses are scanned faster than they are looked up. So are many without a key, which
    /// would each be in every list.
    pub fn build_index(&mut self) {
        self.all = (0..self.clauses.len() as u32).collect();
        let has_key = |position: &usize| {
            self.clauses.iter().any(|clause| clause.keys.mask >> (12 * position) & 1 == 1)
        };
        self.keyed = (0..Keys::POSITIONS).rfind(has_key).map_or(0, |position| position + 1);
        let keyless = self.clauses.iter().filter(|clause| clause.key == Key::ANY).count();
        if self.clauses.len() <= 8 || keyless * self.clauses.len() > 1 << 22 {
            return;
        }
        for (number, clause) in (0..).zip(&self.clauses) {
            if clause.key == Key::ANY {
                self.by_key
                    .values_mut()
                    .chain([&mut self.keyless])
                    .for_each(|list| list.push(number));
            } else {
                self.by_key.entry(clause.key).or_insert_with(|| self.keyless.clone()).push(number);
            }
        }
    }

    #[inline]
    pub fn candidates(&self, key: Key) -> &[u32] {
        if self.by_key.is_empty() || key == Key::ANY {
            &self.all
        } else {
            self.by_key.get(&key).unwrap_or(&self.keyless)
        }
    }
}

/// `(Names : Context ?- Goal)`.
pub struct Sequent {
    pub names: Option<Code>,
    pub context: Option<Code>,
    pub goal: Code,
}

pub struct Rule {
    /// The predicate of each pattern, if it is not a variable. Those from `kept` on are removed.
    pub patterns: Vec<(Option<Atom>, Sequent)>,
    pub kept: usize,
    pub guard: Option<Code>,
    pub new: Option<Sequent>,
    pub slots: usize,
    pub place: Place,
}

#[derive(Default)]
pub struct Clique {
    /// The predicates whose assumptions a rule sees.
    pub context: Vec<Atom>,
    pub rules: Vec<Rule>,
}

pub struct Program {
    pub(super) symbols: RefCell<Symbols>,
    pub(super) sources: Vec<Arc<Source>>,
    /// By symbol.
    pub(super) predicates: Vec<Predicate>,
    pub(super) no_clauses: Predicate,
    pub(super) cliques: Vec<Clique>,
    /// What a query needs to be read like the program.
    pub(super) definitions: Definitions,
}

/// A goal that was read from text.
pub struct Query {
    pub(super) goal: Code,
    pub(super) slots: usize,
    /// The named variables, and their slots.
    pub(super) variables: Vec<(Rc<str>, u32)>,
    pub(super) source: Arc<Source>,
}

impl Program {
    pub fn atom(&self, spelling: &str) -> Atom {
        self.symbols.borrow_mut().intern(spelling)
    }

    pub fn has_clauses(&self, predicate: &str) -> bool {
        !self.predicate(self.atom(predicate)).clauses.is_empty()
    }

    pub fn spelling(&self, atom: Atom) -> Option<Rc<str>> {
        self.symbols.borrow().spelling(atom).cloned()
    }

    #[inline]
    pub(super) fn predicate(&self, atom: Atom) -> &Predicate {
        self.predicates.get(atom.0 as usize).unwrap_or(&self.no_clauses)
    }

    pub(super) fn locate(&self, error: Diagnostic, place: Place, label: &str) -> Diagnostic {
        error.at(&self.sources[place.source as usize], place.span, label)
    }
}

impl Drop for Program {
    /// Code is as deep as its source.
    fn drop(&mut self) {
        if self.definitions.is_deep {
            stacker::grow(LOADING_STACK, || {
                (self.predicates, self.cliques, self.definitions) = Default::default()
            });
        }
    }
}
