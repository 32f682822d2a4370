//! Results on standard output and diagnostics on standard error, as text or as JSON.

use super::Status;
use super::arguments::{Color, Format};
use super::excerpt::render;
use super::progress::Progress;
use crate::syntax::{Diagnostic, Label, Source, printable};
use crate::vernacular::{Output, Summary};
use serde_json::{Value, json};
use std::io::{self, ErrorKind, IsTerminal, Write};

pub struct Terminal {
    color: bool,
    format: Format,
    output_is_shown: bool,
    progress: Option<Progress>,
    /// The first failure to write a result. After it none is written, but checking goes on, so that
    /// the exit status is still the verdict.
    lost: Option<io::Error>,
}

impl Terminal {
    pub fn new(color: Color, format: Format) -> Self {
        let wanted = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        let color = color == Color::Always || color == Color::Auto && wanted && can_draw();
        Terminal {
            color,
            format,
            output_is_shown: io::stdout().is_terminal(),
            progress: None,
            lost: None,
        }
    }

    pub fn start_progress(&mut self, source: &Source) {
        if self.format == Format::Human && can_draw() {
            self.progress = Some(Progress::start(&source.name, source.text.len()));
        }
    }

    pub fn progress(&self, offset: usize) {
        if let Some(progress) = &self.progress {
            progress.bar.set_position(offset as u64);
        }
    }

    fn write(&self, mut stream: impl Write, text: &str) -> io::Result<()> {
        match &self.progress {
            Some(progress) => progress.bar.suspend(|| stream.write_all(text.as_bytes())),
            None => stream.write_all(text.as_bytes()),
        }
    }

    pub fn result(&mut self, line: impl std::fmt::Display) {
        if self.lost.is_none() {
            self.lost = self.write(io::stdout(), &format!("{line}\n")).err();
        }
    }

    /// What a λProlog program writes. An empty text only flushes.
    pub fn program_output(&mut self, text: &str, is_error: bool) {
        // A terminal gets no control character but those of layout; a file gets them all.
        let is_shown = if is_error { io::stderr().is_terminal() } else { self.output_is_shown };
        let safe = |letter: char| {
            if "\n\t".contains(letter) || !is_shown {
                letter.into()
            } else {
                printable(&letter.to_string())
            }
        };
        let text: String = match self.format {
            Format::Json if !text.is_empty() => {
                format!("{}\n", json!({ "kind": "output", "text": text }))
            }
            _ if text.contains(|letter: char| letter.is_control() && letter != '\n') => {
                text.chars().map(safe).collect()
            }
            _ => text.to_owned(),
        };
        if is_error {
            _ = self.write(io::stderr(), &text);
        } else if self.lost.is_none() {
            self.lost = if text.is_empty() {
                io::stdout().flush()
            } else {
                self.write(io::stdout(), &text)
            }
            .err();
        }
    }

    /// A result that has a form for each format. An empty text is not written.
    pub fn verdict(&mut self, text: &str, object: Value) {
        match self.format {
            Format::Json => self.result(object),
            Format::Human if text.is_empty() => {}
            Format::Human => self.result(text),
        }
    }

    pub fn diagnostic(&mut self, diagnostic: &Diagnostic) {
        let text = match self.format {
            Format::Human => render(diagnostic, self.color),
            Format::Json => format!("{}\n", diagnostic_object(diagnostic)),
        };
        _ = self.write(io::stderr(), &text);
    }

    pub fn output(&mut self, source: &Source, output: Output) {
        if self.format == Format::Human {
            return self.result(output.text);
        }
        let mut object = json!({ "kind": output.kind, "file": source.name, "text": output.text });
        for (key, value) in output.fields {
            object[key] = value;
        }
        self.result(object);
    }

    pub fn summary(&mut self, source: &Source, summary: &Summary) {
        self.progress = None;
        match self.format {
            Format::Human if summary.errors == 0 => {
                self.result(format!("{}: {summary}", source.name))
            }
            Format::Human => _ = self.write(io::stderr(), &format!("{}: {summary}\n", source.name)),
            Format::Json => self.result(json!({
                "kind": "summary",
                "file": source.name,
                "accepted": summary.errors == 0,
                "declarations": summary.declarations,
                "axioms": summary.axioms,
                "variables": summary.variables,
                "errors": summary.errors,
                "skipped": summary.skipped,
                "rechecked": summary.rechecked,
            })),
        }
    }

    /// A reader that has gone away is no fault, but a full disk is.
    pub fn finish(mut self, status: Status) -> Status {
        match self.lost.take().or_else(|| io::stdout().flush().err()) {
            Some(error) if error.kind() != ErrorKind::BrokenPipe => {
                self.diagnostic(&Diagnostic::error(
                    "file",
                    format!("cannot write the results: {error}"),
                ));
                Status::Unusable
            }
            _ => status,
        }
    }
}

fn can_draw() -> bool {
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

fn diagnostic_object(diagnostic: &Diagnostic) -> Value {
    let place = diagnostic.place();
    json!({
        "kind": "diagnostic",
        "severity": diagnostic.severity_word(),
        "code": diagnostic.code,
        "message": diagnostic.message,
        "file": place.map(|place| place.0),
        "line": place.map(|place| place.1),
        "column": place.map(|place| place.2),
        "labels": diagnostic.labels.iter().map(label_object).collect::<Value>(),
        "notes": diagnostic.notes,
        "goal": diagnostic.goal,
        "rendered": render(diagnostic, false),
    })
}

fn label_object(Label { source, span, text }: &Label) -> Value {
    let ((line, column), (end_line, end_column)) =
        (source.place(span.start), source.place(span.end));
    json!({
        "file": source.name,
        "line": line,
        "column": column,
        "end_line": end_line,
        "end_column": end_column,
        "message": text,
    })
}
