//! Watches the engine while it checks one command, and keeps each step as terms.

use crate::kernel::{Declaration, Engine, Item, Level, Name, Observer, Round, Term, Transition};
use crate::syntax::Span;

/// A longer run is cut here.
pub const MOST_STEPS: usize = 50_000;

/// An item of ENV. The items in force at a step are a chain of these.
pub struct Entry<'a> {
    pub parent: Option<usize>,
    /// What it is, for one that binds no name; and otherwise the sign after its name.
    pub word: &'static str,
    pub name: Option<Name>,
    pub term: Option<Term<'a>>,
}

pub struct Step<'a> {
    pub transition: Transition,
    /// The text that it builds, or takes from VAL.
    pub span: Span,
    pub refused: bool,
    pub env: Option<usize>,
    /// None if it is too large.
    pub val: Option<Term<'a>>,
    pub typ: Option<Term<'a>>,
    pub lev: Level,
    /// Each with its terms, which may be under more binders than ENV has.
    pub rounds: Vec<(Round, Vec<Term<'a>>)>,
}

#[derive(Default)]
pub struct Recorder<'a> {
    /// The variables of the open sections, and those outside any, when the command began.
    pub variables: Vec<&'a Declaration<'a>>,
    pub steps: Vec<Step<'a>>,
    pub entries: Vec<Entry<'a>>,
    /// The expressions under construction, innermost last.
    pub spans: Vec<Span>,
    /// The entry of each item of ENV, and the text that it came from.
    items: Vec<(usize, Span)>,
    /// The text of VAL.
    built: Span,
    pending: Option<(Transition, Span)>,
}

impl<'a> Recorder<'a> {
    /// The last step was refused, and nothing after it counts.
    pub fn refuse(&mut self) {
        self.steps.last_mut().into_iter().for_each(|step| step.refused = true);
    }

    pub fn is_pending(&self) -> bool {
        self.pending.is_some()
    }

    /// Forgets the steps from this one on. ENV is as it was before them.
    pub fn rewind(&mut self, steps: usize, items: usize) {
        self.steps.truncate(steps);
        self.items.truncate(items);
        self.pending = None;
    }

    fn finish(
        &mut self,
        engine: &Engine<'a>,
        transition: Transition,
        mut span: Span,
        rounds: Vec<Round>,
    ) {
        let items = engine.items();
        // An application with more arguments to come covers only part of its text.
        if let (Transition::PopApply, [.., (_, next), (_, argument)]) = (transition, &*self.items)
            && argument.end <= next.start
            && next.end <= span.end
        {
            let (start, end) =
                (argument.start.min(self.built.start), argument.end.max(self.built.end));
            span = Span { start, end };
        }
        // These three replace the top of ENV, where the others only push or pop.
        let replaced = match (transition, items.last()) {
            (Transition::OpenFix, Some(&Item::Function { count, .. })) => count,
            (Transition::OpenMatch, Some(Item::Match { .. }))
            | (Transition::CloseBranch, Some(Item::Finished { .. })) => 1,
            _ => 0,
        };
        self.items.truncate(items.len() - replaced);
        let binds = |item: &&Item| {
            matches!(
                item,
                Item::Variable { .. }
                    | Item::Constant { .. }
                    | Item::Pattern
                    | Item::Function { .. }
            )
        };
        let mut level =
            engine.bound().len() - items[self.items.len()..].iter().filter(binds).count();
        let quote = |value, depth| engine.machine().quote(engine.store(), value, depth).ok();
        for item in &items[self.items.len()..] {
            let (word, term) = match *item {
                Item::Variable { typ, .. } => (":", Some(typ)),
                Item::Constant { value, .. } => (":=", Some(value)),
                Item::Pattern | Item::Function { .. } => {
                    (":", quote(engine.bound()[level].typ, level as u32))
                }
                Item::Value { value, .. } => ("value", Some(value)),
                Item::Cast { typ, .. } => ("cast", Some(typ)),
                Item::Match { parts: [_, matched, _], .. } => ("match", Some(matched)),
                Item::Branch { .. } => ("branch", None),
                Item::Finished { .. } => ("finished", None),
            };
            let name = binds(&item).then(|| engine.bound()[level].name);
            level += usize::from(name.is_some());
            self.entries.push(Entry {
                parent: self.items.last().map(|item| item.0),
                word,
                name,
                term,
            });
            self.items.push((self.entries.len() - 1, span));
        }
        let rounds = rounds.into_iter().map(|round| {
            let terms = match round {
                Round::Approximations(pair, depth) | Round::Alike(pair, depth) => {
                    pair.iter().filter_map(|&value| quote(value, depth)).collect()
                }
                Round::Unfold(value, depth) => quote(value, depth).into_iter().collect(),
                Round::Start | Round::Answer(_) => Vec::new(),
            };
            (round, terms)
        });
        let (env, val, typ) = (
            self.items.last().map(|item| item.0),
            engine.val().ok(),
            quote(engine.typ(), engine.depth()),
        );
        self.steps.push(Step {
            transition,
            span,
            refused: false,
            env,
            val,
            typ,
            lev: engine.lev(),
            rounds: rounds.collect(),
        });
        self.built = span;
    }
}

impl<'a> Observer<'a> for Recorder<'a> {
    fn see(&mut self, engine: &Engine<'a>, rounds: Vec<Round>, next: Option<Transition>) {
        if let Some((transition, span)) = self.pending.take() {
            self.finish(engine, transition, span, rounds);
        }
        if self.steps.len() >= MOST_STEPS || self.steps.last().is_some_and(|step| step.refused) {
            return;
        }
        let whole = self.spans.last().copied().unwrap_or_default();
        self.pending = next.map(|next| match next {
            Transition::StackValue | Transition::StackCast | Transition::CloseBranch => {
                (next, self.built)
            }
            Transition::Assume(_) if self.spans.len() > 1 => (next, self.built),
            _ => (next, whole),
        });
    }
}
