//! A source file, and places in it.

use super::encoding::{self, LoadError};
use super::{Diagnostic, printable};
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

/// A range of bytes in the text of a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    /// The empty span just after this one.
    pub fn after(self) -> Span {
        Span { start: self.end, end: self.end }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Text in one normal form, however it was saved: see `encoding`.
pub struct Source {
    /// How diagnostics call it.
    pub name: String,
    pub path: Option<PathBuf>,
    pub text: String,
    /// Where a byte that is not UTF-8 was first read as Windows-1252.
    first_legacy: Option<usize>,
    /// The first direction control, which the text no longer holds.
    first_direction_control: Option<(usize, char)>,
    line_starts: OnceLock<Vec<u32>>,
}

impl Source {
    pub fn open(path: &Path) -> Result<Arc<Source>, LoadError> {
        let file = std::fs::File::open(path)?;
        let size = file.metadata()?.len();
        Source::read(&path.to_string_lossy(), Some(path), file, size)
    }

    /// `size` is what `reader` is expected to hold, or 0.
    pub fn read(
        name: &str,
        path: Option<&Path>,
        reader: impl Read,
        size: u64,
    ) -> Result<Arc<Source>, LoadError> {
        if size > encoding::LARGEST_FILE {
            return Err(LoadError::TooLarge);
        }
        let mut bytes = Vec::with_capacity(size as usize + 1);
        reader.take(encoding::LARGEST_FILE + 1).read_to_end(&mut bytes)?;
        Ok(Source::new(name, path, encoding::decode(bytes)?))
    }

    pub fn from_text(name: &str, text: &str) -> Result<Arc<Source>, LoadError> {
        Source::read(name, None, text.as_bytes(), text.len() as u64)
    }

    /// For text that is part of the program, and so known to be in normal form.
    pub fn built_in(name: &str, text: &str) -> Arc<Source> {
        Source::new(name, None, encoding::Decoded { text: text.to_owned(), ..Default::default() })
    }

    fn new(name: &str, path: Option<&Path>, decoded: encoding::Decoded) -> Arc<Source> {
        Arc::new(Source {
            name: printable(name),
            path: path.map(Path::to_owned),
            text: decoded.text,
            first_legacy: decoded.first_legacy,
            first_direction_control: decoded.first_direction_control,
            line_starts: OnceLock::new(),
        })
    }

    /// What there is to say about how the file was saved. After an error it must not be read.
    pub fn notices(self: &Arc<Self>) -> Vec<Diagnostic> {
        let legacy = self.first_legacy.map(|offset| {
            Diagnostic::warning("encoding", "this file is not UTF-8; it is read as Windows-1252")
                .at(self, self.character_at(offset), "the first character read that way")
                .note("help: save the file as UTF-8")
        });
        let direction = self.first_direction_control.map(|(offset, control)| {
            let message = format!("invisible direction control U+{:04X}", control as u32);
            Diagnostic::error("encoding", message)
                .at(self, self.character_at(offset), "remove it")
                .note(
                    "it can make text look different from what is checked, so the file is not read",
                )
        });
        legacy.into_iter().chain(direction).collect()
    }

    pub fn character_at(&self, offset: usize) -> Span {
        Span::new(offset, offset + self.text[offset..].chars().next().map_or(0, char::len_utf8))
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    /// The folder that holds the file; the working folder for text that came from no file.
    pub fn folder(&self) -> &Path {
        self.path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""))
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let breaks = self.text.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
            std::iter::once(0).chain(breaks).collect()
        })
    }

    /// Counted from 0.
    pub fn line_of(&self, offset: u32) -> usize {
        self.line_starts().partition_point(|&start| start <= offset) - 1
    }

    /// A line, counted from 0, without its line break.
    pub fn line(&self, index: usize) -> Span {
        let starts = self.line_starts();
        let end = starts.get(index + 1).map_or(self.text.len() as u32, |next| next - 1);
        Span { start: starts[index], end }
    }

    /// Line and column, counted from 1; a column is a character.
    pub fn place(&self, offset: u32) -> (usize, usize) {
        let line = self.line_of(offset);
        (line + 1, self.slice(Span { end: offset, ..self.line(line) }).chars().count() + 1)
    }
}
