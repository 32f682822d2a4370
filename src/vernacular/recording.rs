//! What the engine did for one declaration, as text in both notations.

use super::Checker;
use super::mismatch::EFFORT;
use super::recorder::{MOST_STEPS, Recorder, Step as Seen};
use crate::kernel::{Id, Level, Name, Reference, Round, Store, Term, Transition};
use crate::print::{Length, Printer, Reading};
use crate::syntax::{Diagnostic, Source, Span};
use std::sync::Arc;

/// In the vernacular, and in textbook notation.
pub type Text = [String; 2];

pub struct Entry {
    pub parent: Option<usize>,
    /// Whether it is part of the context of a judgement.
    pub binds: bool,
    pub text: Text,
}

/// A transition, and the registers after it.
pub struct Step {
    pub transition: Transition,
    pub argument: Option<String>,
    pub span: Span,
    pub refused: bool,
    /// The newest item of ENV.
    pub env: Option<usize>,
    /// Whether no construction is under way.
    pub is_outermost: bool,
    pub val: Text,
    pub typ: Text,
    pub lev: Level,
    /// What its conversions did, each line with the number of comparisons around it.
    pub conversions: Vec<(usize, Text)>,
}

pub struct Discharge {
    pub section: String,
    pub before: Text,
    pub after: Text,
}

pub struct Recording {
    pub source: Arc<Source>,
    pub command: Span,
    pub entries: Vec<Entry>,
    pub steps: Vec<Step>,
    /// Whether the run was too long to keep whole.
    pub is_cut: bool,
    pub errors: Vec<Diagnostic>,
    pub is_accepted: bool,
    pub discharges: Vec<Discharge>,
    /// The declaration, as long as it lives.
    pub(super) id: Option<Id>,
}

impl Recording {
    /// What to add when the declaration is rejected, but by no transition.
    pub fn unfinished(&self) -> Option<&'static str> {
        let is_unfinished = !self.is_accepted && !self.steps.iter().any(|step| step.refused);
        is_unfinished
            .then_some("The run ends here: the rest was rejected before it reached the engine.")
    }

    /// The items of ENV from the oldest to `newest`.
    pub fn chain(&self, newest: Option<usize>) -> Vec<&Entry> {
        let chain = std::iter::successors(newest, |&entry| self.entries[entry].parent);
        let mut entries: Vec<&Entry> = chain.map(|entry| &self.entries[entry]).collect();
        entries.reverse();
        entries
    }
}

impl<'a> Checker<'a> {
    /// A term under `context`. One that was too large to build is missing.
    pub(super) fn both_notations(
        &self,
        term: Option<Term<'a>>,
        context: &[Name],
        reading: Reading,
    ) -> Text {
        let (scratch, speech) = (Store::new(EFFORT), self.speech());
        let printer = Printer::new(&speech, &scratch, context).explicit();
        [printer.clone(), printer.textbook()].map(|printer| {
            term.map_or("…".to_owned(), |term| printer.print(term, reading, Length::Step).text)
        })
    }

    /// Puts what `recorder` saw into words, with the names now in scope.
    pub(super) fn narrate(&mut self, recorder: &Recorder<'a>) -> Recording {
        // The bound names at each entry. A later one that is spelled like an earlier gets a prime.
        let (mut names, mut entries) = (Vec::<Option<Name>>::new(), Vec::new());
        let context = |names: &[Option<Name>], newest: Option<usize>| {
            let chain = std::iter::successors(newest, |&entry| recorder.entries[entry].parent);
            let mut context: Vec<Name> = chain.filter_map(|entry| names[entry]).collect();
            context.reverse();
            context
        };
        for entry in &recorder.entries {
            let outer = context(&names, entry.parent);
            let name = entry.name.map(|mut name| {
                while name != Name::ANONYMOUS && outer.contains(&name) {
                    name = self.names.intern(&format!("{}'", self.names.spelling(name)));
                }
                name
            });
            let lead = name.map_or(entry.word.to_owned(), |name| {
                format!("{} {}", self.names.spelling(name), entry.word)
            });
            let text = match entry.term {
                None if name.is_none() => [lead.clone(), lead],
                term => self
                    .both_notations(term, &outer, Reading::Verbatim)
                    .map(|term| format!("{lead} {term}")),
            };
            names.push(name);
            entries.push(Entry { parent: entry.parent, binds: name.is_some(), text });
        }
        // ENV starts with the variables, so they go under all that the command pushed.
        let pushed = entries.len();
        let mut newest_variable = None;
        for variable in &recorder.variables {
            let name = self.names.spelling(variable.name);
            let text = self
                .both_notations(Some(variable.typ), &[], Reading::Reduced)
                .map(|typ| format!("{name} : {typ}"));
            entries.push(Entry { parent: newest_variable, binds: true, text });
            newest_variable = Some(entries.len() - 1);
        }
        entries[..pushed]
            .iter_mut()
            .for_each(|entry| entry.parent = entry.parent.or(newest_variable));
        let (mut steps, mut before) = (Vec::new(), Vec::new());
        for step in &recorder.steps {
            let after = context(&names, step.env);
            let name = match step.transition {
                Transition::Assume(name) | Transition::Declare(name) => Some(name),
                Transition::Consider(Reference::Bound(level)) => after.get(level as usize).copied(),
                Transition::Consider(Reference::Global(id)) => {
                    self.engine.globals().get(id).map(|found| found.0.name)
                }
                _ => None,
            };
            let argument = match step.transition {
                Transition::Universe(level) => Some(level.to_string()),
                _ => name.map(|name| self.names.spelling(name).to_owned()),
            };
            steps.push(Step {
                transition: step.transition,
                argument,
                span: step.span,
                refused: step.refused,
                env: step.env.or(newest_variable),
                is_outermost: step.env.is_none(),
                val: self.both_notations(step.val, &after, Reading::Verbatim),
                typ: self.both_notations(step.typ, &after, Reading::Reduced),
                lev: step.lev,
                conversions: self.conversions(step, &before),
            });
            before = after;
        }
        Recording {
            source: self.source.clone(),
            command: self.command,
            entries,
            is_cut: steps.len() >= MOST_STEPS,
            steps,
            errors: Vec::new(),
            is_accepted: true,
            discharges: Vec::new(),
            id: None,
        }
    }

    fn conversions(&mut self, step: &Seen<'a>, context: &[Name]) -> Vec<(usize, Text)> {
        let (mut lines, mut nesting) = (Vec::new(), 0usize);
        for (round, terms) in &step.rounds {
            let (lead, depth) = match *round {
                Round::Start => {
                    nesting += 1;
                    continue;
                }
                Round::Answer(holds) => {
                    let word = if holds { "convertible" } else { "not convertible" };
                    nesting = nesting.saturating_sub(1);
                    lines.push((nesting, [word; 2].map(str::to_owned)));
                    continue;
                }
                Round::Approximations(_, depth) => ("compare", depth),
                Round::Alike(_, depth) => ("the same term:", depth),
                Round::Unfold(_, depth) => ("unfold", depth),
            };
            let mut context = context.to_vec();
            let fresh = 1..=(depth as usize).saturating_sub(context.len());
            context.extend(fresh.map(|number| self.names.intern(&format!("v{number}"))));
            let terms =
                if let Round::Alike(..) = round { &terms[..terms.len().min(1)] } else { terms };
            let texts: Vec<Text> = terms
                .iter()
                .map(|term| self.both_notations(Some(term), &context, Reading::Reduced))
                .collect();
            let line = [0, 1].map(|notation| {
                let texts: Vec<&str> = texts.iter().map(|text| text[notation].as_str()).collect();
                format!("{lead} {}", texts.join("  with  "))
            });
            lines.push((nesting.saturating_sub(1), line));
        }
        lines
    }
}
