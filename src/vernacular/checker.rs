//! Runs a script, command by command.

use super::construct::{BoundNames, Call};
use super::event::{Checked, Failure};
use super::recorder::Recorder;
use super::recording::{Discharge, Recording};
use super::require::Modules;
use super::{Event, Scope, Speech, Summary};
use crate::elab::Elaborator;
use crate::kernel::{Calculus, Checkpoint, Engine, Id, Limits, Store, Term};
use crate::print::Names;
use crate::syntax::{self, Action, Chunks, Command, Diagnostic, Parsed, Source, Span, Tree};
use std::cell::RefCell;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

#[derive(Clone)]
pub struct Settings {
    pub include: Vec<PathBuf>,
    pub prelude: bool,
    pub limits: Limits,
    /// Whether each declaration is shown.
    pub verbose: bool,
    /// Whether implicit arguments and coercions are shown.
    pub explicit: bool,
    pub calculus: Calculus,
    /// The name whose declaration is recorded.
    pub follow: Option<String>,
    /// The only axioms and top-level variables that the script may assume.
    pub only_assume: Option<Vec<String>>,
    /// Whether the second kernel checks everything again.
    pub recheck: bool,
    /// The most threads to use; with none, the number of cores.
    pub jobs: Option<NonZeroUsize>,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            include: Vec::new(),
            prelude: true,
            limits: Limits::DEFAULT,
            verbose: false,
            explicit: false,
            calculus: Calculus::FULL,
            follow: None,
            only_assume: None,
            recheck: false,
            jobs: Some(NonZeroUsize::MIN),
        }
    }
}

/// After this many missing full stops, the rest of such a command is skipped: each makes the
/// grammar read up to the next full stop again.
const MOST_RESUMPTIONS: usize = 100;

pub struct Checker<'a> {
    pub(super) engine: Engine<'a>,
    pub(super) settings: Settings,
    pub(super) names: Names,
    pub(super) bound: BoundNames,
    pub(super) modules: Modules<'a>,
    /// The file being read, and what its names mean.
    pub(super) source: Arc<Source>,
    pub(super) scope: Scope<'a>,
    /// The command being run.
    pub(super) command: Span,
    /// What the command has to tell, if it stands.
    pub(super) events: Vec<Event>,
    pub(super) summary: Summary,
    /// Once a `fix` has been met, what might be an unguarded call.
    pub(super) calls: Option<Vec<Call<'a>>>,
    /// Set under `Fail`, where no error will be read.
    pub(super) quiet: bool,
    pub(super) elaborator: Option<Box<Elaborator>>,
    /// Set when the engine has stopped at something that needs the elaborator.
    pub(super) met_hole: bool,
    /// The parts of the command that the elaborator has built.
    pub(super) built: Vec<Term<'a>>,
    /// What accumulated rules have printed, which is told even if the command fails.
    pub(super) printed: Vec<Event>,
    /// While the followed name is being declared; afterwards; and while its section is ending.
    pub(super) recorder: Option<Rc<RefCell<Recorder<'a>>>>,
    pub(super) recording: Option<Recording>,
    pub(super) renewed: Option<(Id, Discharge)>,
}

/// A state to which the checker can return, while it reads the same file.
pub struct Snapshot {
    globals: Checkpoint,
    scope: usize,
    modules: usize,
    events: usize,
    summary: Summary,
}

impl<'a> Checker<'a> {
    pub fn new(store: &'a Store<'a>, settings: Settings) -> Self {
        let mut checker = Checker {
            engine: Engine::of(store, settings.calculus),
            settings,
            names: Names::default(),
            bound: BoundNames::default(),
            modules: Modules::default(),
            source: Source::built_in("", ""),
            scope: Scope::default(),
            command: Span::default(),
            events: Vec::new(),
            summary: Summary::default(),
            calls: None,
            quiet: false,
            elaborator: None,
            met_hole: false,
            built: Vec::new(),
            printed: Vec::new(),
            recorder: None,
            recording: None,
            renewed: None,
        };
        if checker.settings.prelude {
            checker.scope = checker.prelude_scope();
        }
        checker
    }

    /// Checks a script, after those accepted before. One that is refused leaves no trace, since
    /// its failed theorems were assumed.
    pub fn check(&mut self, source: &Arc<Source>, report: &mut dyn FnMut(Event)) -> Summary {
        let (first, before) = (self.engine.globals().next_id(), self.snapshot());
        self.summary = Summary::default();
        self.modules.enter_script(source);
        self.run_file(source, report);
        self.count_assumptions(first);
        if self.settings.recheck && self.summary.errors == 0 {
            match self.recheck() {
                Ok(count) => self.summary.rechecked = Some(count),
                Err(error) => self.tell([error]),
            }
        }
        self.events.drain(..).for_each(report);
        let summary = self.summary;
        if summary.errors > 0 {
            self.restore(before);
            self.scope.incomplete = false;
            self.scope.doubtful.clear();
        }
        summary
    }

    pub(super) fn run_file(&mut self, source: &Arc<Source>, report: &mut dyn FnMut(Event)) {
        self.source = source.clone();
        let notices = source.notices();
        let readable = !notices.iter().any(Diagnostic::is_error);
        self.tell(notices);
        if readable {
            self.run_commands(source, report);
        }
        self.close_open_sections();
        self.events.drain(..).for_each(report);
    }

    fn run_commands(&mut self, source: &Arc<Source>, report: &mut dyn FnMut(Event)) {
        let chunks = Chunks::new(&source.text, self.settings.jobs);
        std::thread::scope(|scope| {
            let mut ahead = chunks.start(scope);
            let (mut start, mut resumptions) = (0, 0);
            while start < source.text.len() {
                let (tokens, tree) = (ahead.tokenize(start), Tree::default());
                let operators = self.scope.operators.clone();
                let parsed = syntax::parse(source, &tokens, &operators, &tree);
                resumptions += usize::from(parsed.end < tokens.end);
                let from = start;
                start = if resumptions > MOST_RESUMPTIONS {
                    parsed.end.max(tokens.end)
                } else {
                    parsed.end
                };
                self.run_parsed(parsed, &source.text[from..start]);
                self.printed.drain(..).chain(self.events.drain(..)).for_each(&mut *report);
                report(Event::Progress(start));
            }
        });
    }

    fn run_parsed(&mut self, Parsed { command, error, .. }: Parsed, text: &str) {
        let is_lost = |command: &Command| {
            matches!(command.action, Action::Unreadable(_) | Action::Assume { .. })
        };
        let doubtful = error.is_some() && command.as_ref().is_none_or(is_lost);
        if let Some(command) = command.filter(|command| command.fails == 0 || error.is_none())
            && let Err(Failure(errors)) = self.run_command(&command)
        {
            if self.modules.in_prelude() && self.settings.calculus != Calculus::FULL {
                return self.leave_out(&command.action);
            }
            self.summary.skipped += usize::from(errors.is_empty() && error.is_none());
            self.tell(errors);
            if command.fails == 0 {
                self.recover(&command.action);
            }
        }
        if doubtful {
            let words =
                text.split(|letter: char| !letter.is_alphanumeric() && !"_'".contains(letter));
            self.scope.doubtful.extend(words.map(Box::from));
        }
        // The operator may be one of a file that could not be required.
        let is_real = |error: &Diagnostic| {
            !(self.scope.incomplete && error.message.starts_with("unknown operator"))
        };
        let error = error.map(|error| *error).filter(is_real);
        self.tell(error);
    }

    /// One that does not hold changes nothing.
    pub(super) fn run_command(&mut self, command: &Command) -> Checked {
        self.command = command.span;
        let snapshot = self.snapshot();
        let outcome =
            if command.fails == 0 { self.attempt(command) } else { self.run_fail(command) };
        outcome.inspect_err(|_| self.restore(snapshot))
    }

    fn attempt(&mut self, command: &Command) -> Checked {
        self.start_afresh();
        let outcome = self.run_followed(command);
        self.summary.steps += self.engine.store().budget.steps();
        outcome
    }

    /// Gives the engine empty registers and a full budget.
    pub(super) fn start_afresh(&mut self) {
        self.engine.reset();
        self.bound.truncate(0);
        self.calls = None;
        self.built.clear();
        let limits = if self.modules.in_library() { Limits::DEFAULT } else { self.settings.limits };
        self.engine.store().budget.refill(limits);
    }

    fn run_fail(&mut self, command: &Command) -> Checked {
        let (snapshot, quiet) = (self.snapshot(), std::mem::replace(&mut self.quiet, true));
        let outcome = self.attempt(command);
        self.quiet = quiet;
        self.restore(snapshot);
        let rejected = match outcome {
            Err(failure) if !failure.is_rejection() => return Err(failure),
            outcome => outcome.is_err(),
        };
        // `Fail Fail C` holds when `C` does.
        if rejected == (command.fails % 2 == 1) {
            return Ok(());
        }
        let error = Diagnostic::error("fail", "this command was expected to fail, but it holds");
        Err(error.at(&self.source, command.span, "").into())
    }

    pub(super) fn tell(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        for diagnostic in diagnostics {
            self.summary.errors += usize::from(diagnostic.is_error());
            self.events.push(Event::Diagnostic(diagnostic));
        }
    }

    pub(super) fn snapshot(&self) -> Snapshot {
        Snapshot {
            globals: self.engine.globals().checkpoint(),
            scope: self.scope.checkpoint(),
            modules: self.modules.checkpoint(),
            events: self.events.len(),
            summary: self.summary,
        }
    }

    pub(super) fn restore(&mut self, snapshot: Snapshot) {
        self.engine.roll_back(snapshot.globals);
        self.scope.roll_back(snapshot.scope);
        self.modules.roll_back(snapshot.modules);
        self.events.truncate(snapshot.events);
        self.summary = Summary { steps: self.summary.steps, ..snapshot.summary };
    }

    pub(super) fn speech(&self) -> Speech<'_, 'a> {
        Speech {
            names: &self.names,
            scope: &self.scope,
            globals: self.engine.globals(),
            explicit: self.settings.explicit,
        }
    }

    pub(super) fn error(
        &self,
        code: &'static str,
        message: impl Into<String>,
        span: Span,
        label: &str,
    ) -> Diagnostic {
        Diagnostic::error(code, message).at(&self.source, span, label)
    }
}
