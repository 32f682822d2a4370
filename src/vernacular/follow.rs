//! Following one name through a script: the command that declares it, and each `End` after that.

use super::Checker;
use super::event::Checked;
use super::recorder::Recorder;
use super::recording::{Discharge, Recording};
use crate::kernel::{Id, Transition};
use crate::print::Reading;
use crate::syntax::{Action, Command, Word};
use std::cell::RefCell;
use std::rc::Rc;

impl<'a> Checker<'a> {
    /// The last declaration of the name that `Settings::follow` gives. One under `Fail` counts only
    /// if there is no other in the script.
    pub fn recording(&mut self) -> Option<Recording> {
        self.recording.take()
    }

    fn declares(&self, action: &Action, name: &str) -> bool {
        let is = |word: &Word| word.text == name;
        let stem = name.strip_suffix("_ind").or(name.strip_suffix("_rec"));
        let families = match *action {
            Action::Assume { binder, .. } => return binder.names.iter().any(is),
            Action::Define { name, .. } | Action::Theorem { name, .. } => return is(&name),
            Action::Fixpoint(functions) => {
                return functions.iter().any(|function| is(&function.header.name));
            }
            Action::Unreadable(words) => return words.iter().any(is),
            // The statement is replayed with the proof, so it counts only if it fails.
            Action::Proof(_) | Action::Statement(_) => {
                let theorem =
                    self.scope.sections().last().filter(|section| section.theorem.is_some());
                return theorem.is_some_and(|theorem| self.names.spelling(theorem.name) == name);
            }
            Action::Record { constructor, .. } if is(&constructor) => return true,
            Action::Record { family, .. } => std::slice::from_ref(family),
            Action::Inductive(families) => families,
            _ => return false,
        };
        families.iter().any(|family| {
            is(&family.header.name)
                || stem == Some(family.header.name.text)
                || family.members.iter().any(|member| is(&member.0))
        })
    }

    /// Runs a command, and records it if it declares the name that is followed.
    #[inline]
    pub(super) fn run_followed(&mut self, command: &Command) -> Checked {
        let Some(name) =
            self.settings.follow.clone().filter(|name| self.declares(&command.action, name))
        else {
            return self.run(&command.action);
        };
        let (earlier, quiet) = (self.recording.take(), std::mem::replace(&mut self.quiet, false));
        self.start_recording();
        let outcome = self.run(&command.action);
        self.stop_recording();
        self.quiet = quiet;
        if let (Some(recording), Err(failure)) = (&mut self.recording, &outcome) {
            (recording.is_accepted, recording.errors, recording.id) =
                (false, failure.0.to_vec(), None);
        }
        let is_proof = matches!(command.action, Action::Proof(_));
        let keeps = |earlier: &Recording| {
            let is_own = std::sync::Arc::ptr_eq(&earlier.source, &self.source);
            let is_skipped = outcome.as_ref().is_err_and(|failure| failure.0.is_empty());
            is_own
                && (command.fails > 0 && earlier.is_accepted
                    || is_proof && is_skipped && !earlier.is_accepted)
        };
        if let Some(earlier) = earlier.filter(keeps) {
            self.recording = Some(earlier);
        } else if let Some(recording) = &mut self.recording {
            // An eliminator or a projection is declared after its type, by a run of its own.
            let steps = &mut recording.steps;
            let own = steps.iter().rposition(|step| {
                matches!(step.transition, Transition::Assume(_) | Transition::Declare(_))
                    && step.is_outermost
                    && step.argument.as_deref() == Some(&name)
            });
            let block =
                steps.iter().position(|step| step.transition == Transition::DeclareInductive);
            if let Some(last) = own.or(block).filter(|_| recording.is_accepted) {
                let start = steps[..last].iter().rposition(|step| {
                    block.is_some()
                        && step.is_outermost
                        && matches!(
                            step.transition,
                            Transition::Declare(_) | Transition::DeclareInductive
                        )
                });
                steps.truncate(last + 1);
                steps.drain(..start.map_or(0, |start| start + 1));
            }
            if !is_proof && command.fails == 0 {
                recording.id = self
                    .names
                    .get(&name)
                    .and_then(|name| self.scope.get(name)?.id)
                    .filter(|_| recording.is_accepted);
            }
        }
        outcome
    }

    pub(super) fn start_recording(&mut self) {
        let recorder = Rc::new(RefCell::new(Recorder::default()));
        recorder.borrow_mut().spans.push(self.command);
        recorder
            .borrow_mut()
            .variables
            .extend(self.engine.globals().living().iter().filter(|known| known.is_variable()));
        self.engine.watch(Some(recorder.clone()));
        self.recorder = Some(recorder);
    }

    pub(super) fn stop_recording(&mut self) {
        self.engine.announce(None);
        self.engine.watch(None);
        if let Some(recorder) = self.recorder.take() {
            self.recording = Some(self.narrate(&recorder.borrow()));
        }
    }

    /// The theorem in split form has just been declared as `id`, and its scope is about to end.
    pub(super) fn follow_theorem(&mut self, id: Id) {
        if self.recorder.is_some() {
            self.stop_recording();
            self.recording.iter_mut().for_each(|recording| recording.id = Some(id));
        }
    }

    /// Runs `end`, which ends the innermost section and returns the names that it keeps.
    pub(super) fn follow_discharge(
        &mut self,
        end: impl FnOnce(&mut Self) -> Checked<Vec<(Id, Id)>>,
    ) -> Checked<Vec<(Id, Id)>> {
        let typ = |checker: &Self, id| {
            let typ = checker.engine.globals().get(id).map(|found| found.0.typ);
            checker.both_notations(typ, &[], Reading::Reduced)
        };
        let Some(old) =
            self.recording.as_ref().and_then(|recording| recording.id).filter(|_| !self.quiet)
        else {
            return end(self);
        };
        let section = self
            .scope
            .sections()
            .last()
            .map(|section| self.names.spelling(section.name).to_owned());
        let (before, kept) = (typ(self, old), end(self)?);
        if let Some(&(_, new)) = kept.iter().find(|pair| pair.0 == old) {
            // The names that the new type mentions come into scope only after this.
            self.renewed = Some((
                new,
                Discharge { section: section.unwrap_or_default(), after: before.clone(), before },
            ));
        }
        Ok(kept)
    }

    /// Completes what `follow_discharge` began, once the scope has been closed too.
    pub(super) fn follow_renewed(&mut self) {
        let Some((id, discharge)) = self.renewed.take() else { return };
        let typ = self.engine.globals().get(id).map(|found| found.0.typ);
        let after = self.both_notations(typ, &[], Reading::Reduced);
        if let Some(recording) = &mut self.recording {
            recording.id = Some(id);
            recording.discharges.push(Discharge { after, ..discharge });
        }
    }
}
