//! Watching the engine. An observer can read but not change it, and costs one test when absent.

use super::{Engine, Machine, Name, Value};
use std::cell::RefCell;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Transition {
    Proposition,
    Universe(u32),
    Consider(super::Reference),
    Assume(Name),
    Declare(Name),
    StackValue,
    PopApply,
    PopConst,
    AbsVar,
    GenVar,
    StackCast,
    Cast,
    DeclareInductive,
    OpenMatch,
    OpenBranch,
    CloseBranch,
    CloseMatch,
    OpenFix,
    CloseFunction,
    CloseFix,
    SelectFunction,
}

/// A moment in a conversion. The two values are under this many binders.
#[derive(Clone, Copy)]
pub enum Round {
    /// A comparison starts, perhaps inside another.
    Start,
    Approximations([Value; 2], u32),
    /// The head of this value is about to be replaced by its definition.
    Unfold(Value, u32),
    /// The two are the same term, and no comparison is needed.
    Alike([Value; 2], u32),
    Answer(bool),
}

pub trait Observer<'a> {
    /// `next` is about to be tried. The registers and the `rounds` are the work of the one before.
    fn see(&mut self, engine: &Engine<'a>, rounds: Vec<Round>, next: Option<Transition>);
}

pub type Watching<'a> = Option<Rc<RefCell<dyn Observer<'a> + 'a>>>;

/// Of one transition, no more are kept.
const MOST_ROUNDS: usize = 1000;

impl<'a> Engine<'a> {
    pub fn watch(&mut self, observer: Watching<'a>) {
        self.machine.rounds = observer.is_some().then(Vec::new);
        self.observer = observer;
    }

    #[inline(always)]
    pub fn announce(&mut self, next: impl Into<Option<Transition>>) {
        if self.observer.is_some() {
            self.tell_observer(next.into());
        }
    }

    #[cold]
    fn tell_observer(&mut self, next: Option<Transition>) {
        let rounds = self.machine.rounds.replace(Vec::new()).unwrap_or_default();
        self.observer
            .iter()
            .for_each(|observer| observer.borrow_mut().see(self, rounds.clone(), next));
    }
}

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn note(&mut self, round: Round) {
        if let Some(rounds) = &mut self.rounds
            && rounds.len() < MOST_ROUNDS
        {
            rounds.push(round);
        }
    }
}
