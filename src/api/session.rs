use super::Arena;
use crate::syntax::{Diagnostic, LoadError, Source};
use crate::vernacular::{Checker, Event, Settings, Summary};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// How a [`Session`] checks. The defaults are those of `constr check --jobs 1`.
#[derive(Clone, Default)]
pub struct Options(Settings);

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a folder in which `Require` looks.
    pub fn include(mut self, folder: impl Into<PathBuf>) -> Self {
        self.0.include.push(folder.into());
        self
    }

    /// Whether the prelude is loaded.
    pub fn prelude(mut self, loaded: bool) -> Self {
        self.0.prelude = loaded;
        self
    }

    /// The most threads to use; 0 is the number of cores. No result depends on it.
    pub fn jobs(mut self, jobs: usize) -> Self {
        self.0.jobs = std::num::NonZeroUsize::new(jobs);
        self
    }

    /// The most steps that one command may take.
    pub fn max_steps(mut self, steps: u64) -> Self {
        self.0.limits.steps = steps;
        self
    }

    /// The most bytes that one command may hold. More than 32 GiB counts as that.
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.0.limits.bytes = bytes;
        self
    }
}

/// Checks scripts. Each sees what those before it declared.
pub struct Session<'a> {
    checker: Checker<'a>,
}

impl<'a> Session<'a> {
    /// A session that has checked nothing.
    pub fn new(arena: &'a Arena<'a>, options: Options) -> Self {
        Session { checker: Checker::new(&arena.0, options.0) }
    }

    /// Checks `text`, which diagnostics call `name`. `Require` looks in the working folder first.
    ///
    /// A script that is refused leaves the session as it was.
    pub fn check(&mut self, name: &str, text: &str) -> Report {
        self.check_source(name, Source::from_text(name, text))
    }

    /// Checks a file, like [`check`](Self::check). If it cannot be read, the report says so.
    pub fn check_file(&mut self, path: impl AsRef<Path>) -> Report {
        self.check_source(&path.as_ref().to_string_lossy(), Source::open(path.as_ref()))
    }

    fn check_source(&mut self, name: &str, source: Result<Arc<Source>, LoadError>) -> Report {
        let (mut diagnostics, mut output) = (Vec::new(), Vec::new());
        let summary = match source {
            Ok(source) => self.checker.check(&source, &mut |event| match event {
                Event::Diagnostic(diagnostic) => diagnostics.push(diagnostic),
                Event::Output(result) => output.push(result.text),
                Event::Progress(_) => {}
            }),
            Err(error) => {
                diagnostics.push(error.diagnostic(name));
                Summary { errors: 1, ..Summary::default() }
            }
        };
        Report { diagnostics, output, summary }
    }
}

/// What came of checking one script.
#[derive(Debug)]
pub struct Report {
    diagnostics: Vec<Diagnostic>,
    output: Vec<String>,
    summary: Summary,
}

impl Report {
    /// Whether every command holds.
    pub fn is_accepted(&self) -> bool {
        self.summary.errors == 0
    }

    /// The errors and warnings, in the order of the file.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// What each `Check`, `Eval`, `Print` and `Assumptions` showed.
    pub fn output(&self) -> &[String] {
        &self.output
    }

    /// The number of declarations that were checked.
    pub fn declarations(&self) -> usize {
        self.summary.declarations
    }

    /// The work that was done, in the unit of [`Options::max_steps`]. It is the same on every
    /// machine, but may change from one release to the next.
    pub fn steps(&self) -> u64 {
        self.summary.steps
    }
}
