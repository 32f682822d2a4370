//! A session that a person drives: each command stands or leaves no trace, and can be undone.

use super::checker::Snapshot;
use super::event::Failure;
use super::explain::Site;
use super::recording::Recording;
use super::{Checker, Event, describe_refusal};
use crate::kernel::{Reference, Refusal, Strength};
use crate::syntax::{self, Diagnostic, Parsed, Source, Tree, Word, is_name};
use std::sync::Arc;

/// A command that holds.
pub struct Accepted {
    /// With the comments before it.
    pub text: String,
    before: Snapshot,
}

/// The transitions that can be run by hand. The first three take a name, and the fourth a level.
pub const TRANSITIONS: [&str; 12] = [
    "consider",
    "assume",
    "declare",
    "universe",
    "proposition",
    "stack_value",
    "pop_apply",
    "pop_const",
    "abs_var",
    "gen_var",
    "stack_cast",
    "cast",
];

impl Checker<'_> {
    /// Runs the commands of `source`, and returns those that hold. Sections may stay open.
    pub fn enter(&mut self, source: &Arc<Source>, report: &mut dyn FnMut(Event)) -> Vec<Accepted> {
        self.modules.enter_script(source);
        self.source = source.clone();
        let (notices, mut accepted) = (source.notices(), Vec::new());
        let mut start =
            if notices.iter().any(Diagnostic::is_error) { source.text.len() } else { 0 };
        notices.into_iter().map(Event::Diagnostic).for_each(&mut *report);
        while start < source.text.len() && !self.settings.limits.is_interrupted() {
            let (tokens, tree, operators) = (
                syntax::tokenize(&source.text, start),
                Tree::default(),
                self.scope.operators.clone(),
            );
            let Parsed { command, error, end } = syntax::parse(source, &tokens, &operators, &tree);
            let (text, before) = (source.text[start..end].trim().to_owned(), self.snapshot());
            match (command, error) {
                (_, Some(error)) => self.tell([*error]),
                (Some(command), None) => match self.run_command(&command) {
                    Ok(()) => accepted.push(Accepted { text, before }),
                    Err(Failure(errors)) => self.tell(errors),
                },
                (None, None) => {
                    accepted.extend((!text.is_empty()).then_some(Accepted { text, before }))
                }
            }
            self.printed.drain(..).chain(self.events.drain(..)).for_each(&mut *report);
            start = end.max(tokens.end.min(start + 1));
        }
        accepted
    }

    /// Goes back to before `command`, which must be the last that has not been undone.
    pub fn undo(&mut self, command: Accepted) {
        self.restore(command.before);
    }

    pub fn set_verbose(&mut self, verbose: bool) {
        self.settings.verbose = verbose;
    }

    /// Outermost first. A theorem in split form is one too.
    pub fn open_sections(&self) -> Vec<&str> {
        self.scope.sections().iter().map(|section| self.names.spelling(section.name)).collect()
    }

    pub fn names_in_scope(&self) -> impl Iterator<Item = &str> {
        self.scope.all().map(|(name, _)| self.names.spelling(name))
    }

    /// Runs transitions that are written as text, from empty registers. The error tells why the
    /// first that is refused does not apply.
    pub fn run_by_hand(&mut self, transitions: &[String]) -> Result<Recording, String> {
        self.start_afresh();
        (self.source, self.command) = (Source::built_in("", ""), Default::default());
        self.start_recording();
        self.engine.proposition();
        let outcome = transitions.iter().try_for_each(|text| self.by_hand(text));
        self.stop_recording();
        outcome.and_then(|()| self.recording.take().ok_or_else(String::new))
    }

    fn by_hand(&mut self, text: &str) -> Result<(), String> {
        let words: Vec<&str> = text.split_whitespace().collect();
        let engine = &mut self.engine;
        let outcome = match words[..] {
            ["proposition"] => {
                engine.proposition();
                Ok(())
            }
            ["universe", level] if let Ok(level) = level.parse() => engine.universe(level),
            ["stack_value"] => engine.stack_value(),
            ["pop_apply"] => engine.pop_apply(),
            ["pop_const"] => engine.pop_const(),
            ["abs_var"] => engine.abs_var(),
            ["gen_var"] => engine.gen_var(),
            ["stack_cast"] => engine.stack_cast(),
            ["cast"] => engine.cast(),
            ["assume", name] if is_name(name) => {
                engine.assume(self.names.intern(name), Strength::Bound).map(drop)
            }
            ["declare", name] if is_name(name) => {
                engine.declare(self.names.intern(name), Strength::Bound).map(drop)
            }
            ["consider", text] if is_name(text) => {
                let level = engine
                    .bound()
                    .iter()
                    .rposition(|bound| self.names.spelling(bound.name) == text);
                let global =
                    self.global(Word { text, span: self.command }).ok().map(Reference::Global);
                let reference = level.map(|level| Reference::Bound(level as u32)).or(global);
                reference
                    .ok_or(Refusal::NotDeclared)
                    .and_then(|reference| self.engine.consider(reference))
            }
            ["universe", ..] => {
                return Err("`universe` takes a level, as in `universe 1`".to_owned());
            }
            [word, ..] if TRANSITIONS[..3].contains(&word) => {
                return Err(format!("`{word}` takes a name, as in `{word} x`"));
            }
            [word, ..] if TRANSITIONS.contains(&word) => {
                return Err(format!("`{word}` takes no argument"));
            }
            _ => {
                return Err(format!(
                    "`{text}` is not a transition; they are: {}",
                    TRANSITIONS.join(" ")
                ));
            }
        };
        outcome.map_err(|refusal| {
            let shown = |value| {
                let term =
                    self.engine.machine().quote(self.engine.store(), value, self.engine.depth());
                let context: Vec<_> = self.engine.bound().iter().map(|bound| bound.name).collect();
                let [text, _] =
                    self.both_notations(term.ok(), &context, crate::print::Reading::Reduced);
                text
            };
            let reason = match refusal {
                Refusal::Mismatch { expected, found } => {
                    format!(
                        "type mismatch\n  expected: {}\n     found: {}",
                        shown(expected),
                        shown(found)
                    )
                }
                Refusal::Missing(_) | Refusal::Limit(_) => {
                    let error = self.explain(refusal, Site::Command);
                    [vec![error.message], error.notes].concat().join("\n  ")
                }
                _ => describe_refusal(refusal).to_owned(),
            };
            format!("`{}` does not apply: {reason}", words[0])
        })
    }
}
