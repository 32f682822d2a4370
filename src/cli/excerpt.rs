//! Draws a diagnostic with codespan-reporting, on excerpts of the source: a line may be megabytes
//! long, and a label may span thousands of lines.

use crate::syntax::{Diagnostic, Label, Source, Span};
use codespan_reporting::diagnostic as codespan;
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term::termcolor::Buffer;
use codespan_reporting::term::{self, Config};
use std::ops::Range;
use std::sync::Arc;

/// Bytes of a long line that are shown on each side of the start and the end of a label.
const MARGIN: usize = 50;
const LONGEST_LINE: usize = 200;
/// A label further than this many lines from the others gets an excerpt of its own.
const NEAR: usize = 12;

/// Some consecutive lines of a source, the long ones shortened.
struct Excerpt<'d> {
    source: &'d Source,
    first_line: usize,
    text: String,
    line_starts: Vec<usize>,
    /// The stretches that were copied: where each starts in the source, and where in `text`.
    stretches: Vec<(usize, usize)>,
}

impl<'d> Excerpt<'d> {
    fn new(labels: &[&'d Label]) -> Self {
        let source = &*labels[0].source;
        let mut points: Vec<u32> =
            labels.iter().flat_map(|label| [label.span.start, label.span.end]).collect();
        points.sort_unstable();
        let lines = source.line_of(points[0])..=source.line_of(points[points.len() - 1]);
        let (text, line_starts, stretches) = (String::new(), Vec::new(), Vec::new());
        let mut excerpt =
            Excerpt { source, first_line: *lines.start(), text, line_starts, stretches };
        lines.for_each(|line| excerpt.copy_line(source.line(line), &points));
        excerpt.line_starts.push(excerpt.text.len());
        excerpt
    }

    fn copy_line(&mut self, line: Span, points: &[u32]) {
        let (text, Range { start, end }) = (&self.source.text, line.range());
        let mut points: Vec<usize> = points
            .iter()
            .map(|&point| point as usize)
            .filter(|point| (start..=end).contains(point))
            .collect();
        points.extend(points.is_empty().then_some(start));
        let margin = if end - start > LONGEST_LINE { MARGIN } else { LONGEST_LINE };
        self.line_starts.push(self.text.len());
        let mut copied = start;
        for point in points {
            let from = text.floor_char_boundary(point.saturating_sub(margin)).max(copied);
            self.text.extend((from > copied).then_some('…'));
            copied = text.floor_char_boundary(end.min(point + margin)).max(from);
            self.stretches.push((from, self.text.len()));
            self.text.push_str(&text[from..copied]);
        }
        self.text.push_str(if copied < end { "…\n" } else { "\n" });
    }

    /// For the start or the end of a label.
    fn offset_of(&self, point: u32) -> usize {
        let stretch = self.stretches.partition_point(|stretch| stretch.0 <= point as usize) - 1;
        self.stretches[stretch].1 + point as usize - self.stretches[stretch].0
    }
}

struct Excerpts<'d>(Vec<Excerpt<'d>>);

impl<'f> Files<'f> for Excerpts<'_> {
    type FileId = usize;
    type Name = &'f str;
    type Source = &'f str;

    fn name(&'f self, id: usize) -> Result<&'f str, Error> {
        Ok(&self.0[id].source.name)
    }

    fn source(&'f self, id: usize) -> Result<&'f str, Error> {
        Ok(&self.0[id].text)
    }

    fn line_index(&'f self, id: usize, offset: usize) -> Result<usize, Error> {
        Ok(self.0[id].line_starts.partition_point(|&start| start <= offset) - 1)
    }

    fn line_range(&'f self, id: usize, line: usize) -> Result<Range<usize>, Error> {
        match self.0[id].line_starts[line..] {
            [start, end, ..] => Ok(start..end),
            _ => Err(Error::LineTooLarge { given: line, max: line.saturating_sub(1) }),
        }
    }

    fn line_number(&'f self, id: usize, line: usize) -> Result<usize, Error> {
        Ok(self.0[id].first_line + line + 1)
    }

    fn column_number(&'f self, id: usize, _: usize, offset: usize) -> Result<usize, Error> {
        let Excerpt { source, stretches, .. } = &self.0[id];
        let (from, to) = stretches[stretches.partition_point(|stretch| stretch.1 <= offset) - 1];
        Ok(source.place((from + offset - to) as u32).1)
    }
}

pub fn render(diagnostic: &Diagnostic, color: bool) -> String {
    let mut groups: Vec<Vec<&Label>> = Vec::new();
    for label in &diagnostic.labels {
        let line = |label: &Label| label.source.line_of(label.span.start);
        let is_near = |first: &Label| {
            Arc::ptr_eq(&first.source, &label.source) && line(first).abs_diff(line(label)) <= NEAR
        };
        match groups.iter_mut().find(|group| is_near(group[0])) {
            Some(group) => group.push(label),
            None => groups.push(vec![label]),
        }
    }
    let excerpts = Excerpts(groups.iter().map(|group| Excerpt::new(group)).collect());
    let labels = groups
        .iter()
        .enumerate()
        .flat_map(|(id, group)| group.iter().map(move |label| (id, label)));
    let labels = labels.enumerate().map(|(position, (id, label))| {
        let style = if position == 0 {
            codespan::LabelStyle::Primary
        } else {
            codespan::LabelStyle::Secondary
        };
        let range =
            excerpts.0[id].offset_of(label.span.start)..excerpts.0[id].offset_of(label.span.end);
        codespan::Label::new(style, id, range).with_message(&label.text)
    });
    let severity =
        if diagnostic.is_error() { codespan::Severity::Error } else { codespan::Severity::Warning };
    let drawn = codespan::Diagnostic::new(severity)
        .with_message(&diagnostic.message)
        .with_labels(labels.collect())
        .with_notes(diagnostic.notes.clone());
    let mut buffer = if color { Buffer::ansi() } else { Buffer::no_color() };
    match term::emit_to_write_style(&mut buffer, &Config::default(), &excerpts, &drawn) {
        Ok(()) => String::from_utf8_lossy(buffer.as_slice()).into_owned(),
        Err(_) => format!("{diagnostic}\n"),
    }
}
