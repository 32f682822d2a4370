//! `constr export`.

use super::arguments::Export;
use super::check::open;
use super::{Status, Terminal};
use crate::kernel::Store;
use crate::vernacular::{Checker, Event, Output};

pub fn run(arguments: &Export, terminal: &mut Terminal) -> Status {
    let Some(source) = open(&arguments.file, terminal) else { return Status::Unusable };
    let settings = arguments.checking.settings();
    let store = Store::new(settings.limits);
    let mut checker = Checker::new(&store, settings);
    terminal.start_progress(&source);
    let summary = checker.check(&source, &mut |event| match event {
        Event::Diagnostic(diagnostic) => terminal.diagnostic(&diagnostic),
        Event::Progress(offset) => terminal.progress(offset),
        Event::Output(_) => {}
    });
    if summary.errors > 0 {
        terminal.summary(&source, &summary);
        return Status::Refused;
    }
    match if arguments.elpi { checker.export_elpi() } else { checker.export_coq() } {
        Ok(text) => {
            terminal.output(
                &source,
                Output { kind: "export", text: text.trim_end().to_owned(), fields: Vec::new() },
            );
            Status::Accepted
        }
        Err(error) => {
            terminal.diagnostic(&error);
            Status::Refused
        }
    }
}
