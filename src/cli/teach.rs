//! `constr trace` and `constr explain`.

use super::arguments::{Explain, Followed, Trace};
use super::check::open;
use super::excerpt::render;
use super::{Status, Terminal};
use crate::kernel::Store;
use crate::syntax::{Diagnostic, printable};
use crate::teach::{derivation_text, page, proof_tree, step_object, step_text};
use crate::vernacular::{Checker, Event, Recording, Settings, calculus_name};
use serde_json::json;
use std::path::Path;
use unicode_normalization::UnicodeNormalization;

/// Checks the script, and gives `show` what was recorded for the name. Its errors come last, where
/// they are read.
fn follow(
    arguments: &Followed,
    terminal: &mut Terminal,
    show: impl FnOnce(&Recording, &mut Terminal) -> Status,
) -> Status {
    let Some(source) = open(&arguments.file, terminal) else { return Status::Unusable };
    let settings =
        Settings { follow: Some(arguments.name.nfc().collect()), ..arguments.checking.settings() };
    let (store, mut diagnostics) = (Store::new(settings.limits), Vec::new());
    let mut checker = Checker::new(&store, settings);
    let summary = checker.check(&source, &mut |event| {
        if let Event::Diagnostic(diagnostic) = event {
            diagnostics.push(diagnostic);
        }
    });
    let mut status = if summary.errors > 0 { Status::Refused } else { Status::Accepted };
    match checker.recording() {
        Some(recording) => {
            status = status.max(show(&recording, terminal));
            if recording.is_cut {
                let message = format!("only the first {} steps are shown", recording.steps.len());
                diagnostics.push(Diagnostic::warning("limit", message).at(
                    &recording.source,
                    recording.command,
                    "",
                ));
            }
        }
        None => {
            let message = format!("{} declares no `{}`", source.name, printable(&arguments.name));
            diagnostics.push(
                Diagnostic::error("name", message)
                    .note("help: `constr check --verbose` lists its names"),
            );
            status = Status::Unusable;
        }
    }
    diagnostics.iter().for_each(|diagnostic| terminal.diagnostic(diagnostic));
    status
}

/// Why a declaration under `Fail` is refused: no error of the script says so.
fn expected_failure(recording: &Recording, terminal: &mut Terminal) {
    for error in recording
        .errors
        .iter()
        .filter(|_| recording.source.slice(recording.command).starts_with("Fail"))
    {
        terminal.verdict(
            render(error, false).trim_end(),
            json!({ "kind": "refusal", "text": render(error, false) }),
        );
    }
}

pub fn trace(arguments: &Trace, terminal: &mut Terminal) -> Status {
    follow(&arguments.followed, terminal, |recording, terminal| {
        let (notation, conversions) = (arguments.followed.notation, arguments.conversions);
        for number in 0..recording.steps.len() {
            terminal.verdict(
                &step_text(recording, number, notation, conversions),
                step_object(recording, number, notation, conversions),
            );
        }
        if let Some(text) = recording.unfinished() {
            terminal.verdict(text, json!({ "kind": "refusal", "text": text }));
        }
        expected_failure(recording, terminal);
        Status::Accepted
    })
}

pub fn explain(arguments: &Explain, terminal: &mut Terminal) -> Status {
    let Followed { file, name, notation, checking } = &arguments.followed;
    follow(&arguments.followed, terminal, |recording, terminal| {
        if arguments.html.is_none() && arguments.latex.is_none() {
            let text = derivation_text(recording, *notation);
            terminal.verdict(
                text.trim_end(),
                json!({ "kind": "derivation", "name": name, "text": text }),
            );
            expected_failure(recording, terminal);
        }
        let errors: String = recording.errors.iter().map(|error| render(error, false)).collect();
        let error = match recording.is_accepted {
            false if errors.is_empty() => {
                Some("It could not be read, or it uses something that failed.".to_owned())
            }
            false => Some(errors.trim_end().to_owned()),
            true => None,
        };
        let calculus = calculus_name(checking.settings().calculus);
        let html = arguments
            .html
            .iter()
            .map(|path| (path, page(recording, name, calculus, *notation, error.clone())));
        let latex =
            arguments.latex.iter().map(|path| (path, proof_tree(recording, name, *notation)));
        html.chain(latex)
            .map(|(path, text)| write(path, &text, file, terminal))
            .max()
            .unwrap_or(Status::Accepted)
    })
}

fn write(path: &Path, text: &str, script: &Path, terminal: &mut Terminal) -> Status {
    let is_script = path.extension().is_some_and(|extension| extension == "vern")
        || path
            .canonicalize()
            .is_ok_and(|real| script.canonicalize().is_ok_and(|script| script == real));
    let fault = match path.to_str() {
        Some("-") => {
            terminal.result(text.trim_end());
            return Status::Accepted;
        }
        _ if is_script => "that would replace a script".to_owned(),
        _ => match std::fs::write(path, text) {
            Ok(()) => return Status::Accepted,
            Err(error) => error.to_string(),
        },
    };
    terminal.diagnostic(&Diagnostic::error(
        "file",
        format!("cannot write {}: {fault}", printable(&path.to_string_lossy())),
    ));
    Status::Unusable
}
