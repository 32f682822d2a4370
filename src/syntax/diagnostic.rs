//! Errors and warnings, as values.

use super::{Source, Span};
use std::fmt;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone)]
pub struct Label {
    pub source: Arc<Source>,
    pub span: Span,
    pub text: String,
}

/// An error or a warning, with its place.
///
/// It displays as plain text: the message, `FILE:LINE:COLUMN`, and the notes.
#[derive(Clone)]
pub struct Diagnostic {
    pub(crate) severity: Severity,
    pub(crate) code: &'static str,
    pub(crate) message: String,
    /// The first is the place of the diagnostic; the others are related places.
    pub(crate) labels: Vec<Label>,
    pub(crate) notes: Vec<String>,
    /// For a goal, its parts as JSON.
    pub(crate) goal: Option<Box<serde_json::Value>>,
}

impl Diagnostic {
    /// Whether this is an error rather than a warning.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The kind of fault, such as `syntax`, `type` or `limit`.
    pub fn code(&self) -> &str {
        self.code
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The file name, line and column. Both count from 1, and a column is a character.
    pub fn place(&self) -> Option<(&str, usize, usize)> {
        let label = self.labels.first()?;
        let (line, column) = label.source.place(label.span.start);
        Some((&label.source.name, line, column))
    }

    pub(crate) fn error(code: &'static str, message: impl Into<String>) -> Self {
        let (labels, notes) = (Vec::new(), Vec::new());
        Diagnostic {
            severity: Severity::Error,
            code,
            message: message.into(),
            labels,
            notes,
            goal: None,
        }
    }

    pub(crate) fn warning(code: &'static str, message: impl Into<String>) -> Self {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(code, message) }
    }

    pub(crate) fn at(mut self, source: &Arc<Source>, span: Span, text: impl Into<String>) -> Self {
        self.labels.push(Label { source: source.clone(), span, text: text.into() });
        self
    }

    pub(crate) fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub(crate) fn severity_word(&self) -> &'static str {
        if self.is_error() { "error" } else { "warning" }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}: {}", self.severity_word(), self.message)?;
        if let Some((file, line, column)) = self.place() {
            write!(formatter, "\n  at {file}:{line}:{column}")?;
        }
        let mut lines = self.notes.iter().flat_map(|note| note.lines());
        lines.try_for_each(|line| write!(formatter, "\n  {line}"))
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for Diagnostic {}

/// "1 axiom", "2 axioms".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
