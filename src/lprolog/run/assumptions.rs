//! Clauses added by `=>`.
//!
//! The assumptions in force are a list that shares its tail, so a frame, a choice or a constraint
//! keeps its own in one pointer. One such list at a time is installed in a hash table; changing to
//! another costs their difference, which is usually one clause.

use super::clauses::mode_of;
use super::machine::{Machine, Outcome, error};
use super::reduce::Renaming;
use super::solve::Action;
use crate::lprolog::program::{Key, Predicate};
use crate::lprolog::symbols::{AS, COMMA, CONS, CUT, IF, IMPLIES, NIL, PI, TRUE};
use crate::lprolog::term::hold;
use crate::lprolog::{Atom, Term};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::ops::Range;
use std::rc::Rc;

/// The newest assumption.
pub(super) type Context = Option<Rc<Assumption>>;

pub(super) struct Clause {
    pub predicate: Atom,
    key: Key,
    /// The names that stand for the variables which `pi` binds in it.
    binders: Range<u32>,
    pub head: Term,
    body: Option<Term>,
}

pub(super) struct Assumption {
    pub clause: Clause,
    pub older: Context,
    /// The number of older ones.
    position: usize,
    /// The number of assumptions before the `=>` that made it.
    group: usize,
    /// The next older one with its predicate, and the next with its key too.
    same_predicate: Context,
    same_key: Context,
}

const ASSUMPTION_BYTES: isize = 200;

impl Drop for Assumption {
    fn drop(&mut self) {
        hold(-ASSUMPTION_BYTES);
        (self.same_predicate, self.same_key) = (None, None);
        let mut older = self.older.take();
        while let Some(mut last) = older.and_then(Rc::into_inner) {
            (last.same_predicate, last.same_key) = (None, None);
            older = last.older.take();
        }
    }
}

impl Clause {
    pub fn term(&self) -> Term {
        let clause = self
            .body
            .iter()
            .fold(self.head.clone(), |head, body| Term::pair(IF, head, body.clone()));
        self.binders.clone().rfold(clause, |body, level| Term::apply(PI, [Term::lam(level, body)]))
    }
}

/// The assumptions that a call has not tried.
#[derive(Default)]
pub(super) struct Cursor {
    /// Those with the goal's key, and those with none. If the goal has none, the first is all.
    chains: [Context; 2],
    is_keyed: bool,
}

impl Cursor {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.chains[0].is_none() && self.chains[1].is_none()
    }

    #[inline]
    pub fn advance(&mut self) -> Context {
        let [first, second] =
            self.chains.each_ref().map(|chain| chain.as_ref().map(|newest| newest.position));
        let chain = &mut self.chains[usize::from(second > first)];
        let newest = chain.take()?;
        *chain =
            if self.is_keyed { newest.same_key.clone() } else { newest.same_predicate.clone() };
        Some(newest)
    }
}

#[derive(Default)]
pub(super) struct Installed {
    /// Oldest first.
    list: Vec<Rc<Assumption>>,
    /// The position of the newest for each predicate, and for each predicate and key.
    newest: FxHashMap<(Atom, Option<Key>), usize>,
    /// A bit for each predicate that has ever been assumed, modulo 64.
    filter: u64,
}

impl Installed {
    fn get(&self, predicate: Atom, key: Option<Key>) -> Context {
        self.newest.get(&(predicate, key)).map(|&position| self.list[position].clone())
    }

    fn push(&mut self, assumption: Rc<Assumption>) {
        let Clause { predicate, key, .. } = assumption.clause;
        self.newest.extend([None, Some(key)].map(|key| ((predicate, key), assumption.position)));
        self.filter |= 1 << (predicate.0 % 64);
        self.list.push(assumption);
    }

    #[inline(always)]
    fn change_to(&mut self, context: &Context) {
        if self.list.last().map(Rc::as_ptr) != context.as_ref().map(Rc::as_ptr) {
            self.move_to(context);
        }
    }

    fn move_to(&mut self, mut context: &Context) {
        let mut missing: SmallVec<[Rc<Assumption>; 4]> = SmallVec::new();
        while let Some(assumption) = context
            && !self
                .list
                .get(assumption.position)
                .is_some_and(|installed| Rc::ptr_eq(installed, assumption))
        {
            missing.push(assumption.clone());
            context = &assumption.older;
        }
        let shared = context.as_ref().map_or(0, |assumption| assumption.position + 1);
        while let Some(last) = self.list.pop_if(|last| last.position >= shared) {
            for (key, previous) in
                [(None, &last.same_predicate), (Some(last.clause.key), &last.same_key)]
            {
                match previous {
                    Some(previous) => {
                        self.newest.insert((last.clause.predicate, key), previous.position)
                    }
                    None => self.newest.remove(&(last.clause.predicate, key)),
                };
            }
        }
        while let Some(assumption) = missing.pop() {
            self.push(assumption);
        }
    }
}

impl Machine<'_> {
    #[inline]
    pub(super) fn assumed(&mut self, predicate: Atom, key: Key) -> Option<Cursor> {
        let installed = &mut self.installed;
        if installed.filter >> (predicate.0 % 64) & 1 == 0 {
            return None;
        }
        installed.change_to(&self.now.context);
        let cursor = match key {
            Key::ANY => Cursor { chains: [installed.get(predicate, None), None], is_keyed: false },
            _ => Cursor {
                chains: [
                    installed.get(predicate, Some(key)),
                    installed.get(predicate, Some(Key::ANY)),
                ],
                is_keyed: true,
            },
        };
        (!cursor.is_empty()).then_some(cursor)
    }

    /// With `once`, each clause ends with a cut.
    pub(super) fn assume(&mut self, term: &Term, once: bool) -> Outcome<()> {
        let (mut clauses, depth) = (SmallVec::new(), self.now.depth);
        self.collect(term.clone(), depth..depth, once.then_some(Term::Atom(CUT)), &mut clauses)?;
        if clauses.is_empty() {
            // Each `=>` leaves something for its end to take off.
            clauses.push(Clause {
                predicate: NIL,
                key: Key::ANY,
                binders: 0..0,
                head: Term::Atom(NIL),
                body: None,
            });
        }
        self.installed.change_to(&self.now.context);
        let group = self.installed.list.len();
        while let Some(clause) = clauses.pop() {
            let [same_predicate, same_key] =
                [None, Some(clause.key)].map(|key| self.installed.get(clause.predicate, key));
            let (older, position) = (self.now.context.take(), self.installed.list.len());
            hold(ASSUMPTION_BYTES);
            let assumption =
                Rc::new(Assumption { clause, older, position, group, same_predicate, same_key });
            self.now.context = Some(assumption.clone());
            self.installed.push(assumption);
        }
        Ok(())
    }

    pub(super) fn leave_assumptions(&mut self) {
        let group = self.now.context.as_ref().map_or(0, |newest| newest.group);
        while let Some(newest) = self.now.context.take_if(|newest| newest.position >= group) {
            self.now.context = newest.older.clone();
        }
    }

    /// The clauses in `term`, in order. Each has the `binders`, and `after` at the end of its body.
    fn collect(
        &mut self,
        mut term: Term,
        mut binders: Range<u32>,
        mut after: Option<Term>,
        clauses: &mut SmallVec<[Clause; 2]>,
    ) -> Outcome<()> {
        loop {
            self.step()?;
            let head = self.resolve(term)?;
            term = match head.rigid() {
                Some((NIL | TRUE, [])) => return Ok(()),
                Some((COMMA | CONS, [first, rest])) => {
                    self.deeper(|machine| {
                        machine.collect(first.clone(), binders.clone(), after.clone(), clauses)
                    })?;
                    rest.clone()
                }
                Some((PI, [body])) => {
                    binders.end += 1;
                    self.open(body, binders.end - 1)?
                }
                Some((IF, [head, body]) | (IMPLIES, [body, head])) => {
                    after = Some(
                        after
                            .into_iter()
                            .fold(body.clone(), |body, after| Term::pair(COMMA, body, after)),
                    );
                    head.clone()
                }
                Some((predicate, arguments))
                    if !predicate.level().is_some_and(|level| binders.contains(&level)) =>
                {
                    let known = self.program.predicate(predicate);
                    if known.builtin.is_some() {
                        return error(format!(
                            "`{}` is built in, and cannot be assumed",
                            self.brief(&Term::Atom(predicate))?
                        ));
                    }
                    let indexed = arguments
                        .get(known.indexed)
                        .map(|argument| self.resolve(argument.clone()))
                        .transpose()?;
                    let is_open = |term: &Term| {
                        term.rigid().is_some_and(|(head, _)| {
                            head == AS || head.level().is_some_and(|level| binders.contains(&level))
                        })
                    };
                    let key = indexed
                        .filter(|argument| !is_open(argument))
                        .map_or(Key::ANY, |argument| Key::of(&argument));
                    clauses.push(Clause { predicate, key, binders, head, body: after });
                    return Ok(());
                }
                _ => {
                    return error(format!(
                        "`{}` cannot be assumed: it is not a clause",
                        self.brief(&head)?
                    ));
                }
            };
        }
    }

    pub(super) fn try_assumed(
        &mut self,
        predicate: &Predicate,
        assumption: &Assumption,
        arguments: &[Term],
    ) -> Outcome<Action> {
        let Clause { binders, head, body, .. } = &assumption.clause;
        let patterns = head.rigid().map_or(&[][..], |(_, patterns)| patterns);
        if patterns.len() != arguments.len() {
            return Ok(Action::Fail);
        }
        let depth = self.now.depth;
        let mut renaming = (!binders.is_empty())
            .then(|| Renaming::new(binders.start, binders.clone().map(|_| self.fresh(depth))));
        let mut instance = |machine: &mut Self, term: &Term| match &mut renaming {
            Some(renaming) => machine.renamed(term, renaming),
            None => Ok(term.clone()),
        };
        for (position, (argument, pattern)) in arguments.iter().zip(patterns).enumerate() {
            let pattern = instance(self, pattern)?;
            if !self.relate(
                argument,
                &pattern,
                mode_of(predicate.inputs.unbounded_shr(position as u32)),
            )? {
                return Ok(Action::Fail);
            }
        }
        body.as_ref().map_or(Ok(Action::Succeed), |body| instance(self, body).map(Action::Prove))
    }
}
