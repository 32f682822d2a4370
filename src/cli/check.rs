//! `constr check`.

use super::arguments::Check;
use super::{Status, Terminal};
use crate::kernel::Store;
use crate::syntax::{Diagnostic, Source};
use crate::vernacular::{Checker, Event, Settings};
use std::path::Path;
use std::sync::Arc;

pub fn run(arguments: &Check, terminal: &mut Terminal) -> Status {
    let settings = Settings {
        verbose: arguments.verbose,
        recheck: arguments.recheck,
        only_assume: arguments.only_assume.clone(),
        ..arguments.checking.settings()
    };
    let statuses = arguments.files.iter().map(|path| {
        let source = match read(path) {
            Ok(source) => source,
            Err(mut error) => {
                if arguments.only_assume == Some(Vec::new()) && path.extension().is_none() {
                    error = error
                        .note("help: the names to allow follow a `=`, as in `--only-assume=a,b`");
                }
                terminal.diagnostic(&error);
                return Status::Unusable;
            }
        };
        let store = Store::new(settings.limits);
        let mut checker = Checker::new(&store, settings.clone());
        terminal.start_progress(&source);
        let summary = checker.check(&source, &mut |event| match event {
            Event::Diagnostic(diagnostic) => terminal.diagnostic(&diagnostic),
            Event::Output(output) => terminal.output(&source, output),
            Event::Progress(offset) => terminal.progress(offset),
        });
        terminal.summary(&source, &summary);
        if summary.errors == 0 { Status::Accepted } else { Status::Refused }
    });
    statuses.max().unwrap_or(Status::Accepted)
}

/// Reads a file or, for `-`, standard input.
fn read(path: &Path) -> Result<Arc<Source>, Diagnostic> {
    let source = match path.to_str() {
        Some("-") => Source::read("<stdin>", None, std::io::stdin().lock(), 0),
        _ => Source::open(path),
    };
    source.map_err(|error| error.diagnostic(&path.to_string_lossy()))
}

/// The same, with a failure reported.
pub fn open(path: &Path, terminal: &mut Terminal) -> Option<Arc<Source>> {
    read(path).map_err(|error| terminal.diagnostic(&error)).ok()
}
