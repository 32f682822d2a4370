//! Shows types in a message: side by side where two differ, with the variables that matter.

use super::Checker;
use crate::kernel::{Kind, Limits, Name, Sort, Store, Term, Value};
use crate::print::{Contrast, Length, Mention, Printed, Printer, Reading};
use crate::syntax::{Diagnostic, Expression, Form, Span, Word};
use unicode_width::UnicodeWidthStr;

/// A message is not worth more than this.
pub const EFFORT: Limits = Limits { steps: 5_000_000, bytes: 256 << 20, ..Limits::DEFAULT };
const MOST_VARIABLES: usize = 10;

/// The part of a term to blame for a mismatch, and the two types there.
struct Blame<'s> {
    span: Span,
    label: &'static str,
    pair: [Term<'s>; 2],
    /// The variable that it is, if it is one.
    variable: Option<Name>,
    /// The types of the binders that were entered on the way to it.
    entered: Vec<Term<'s>>,
}

impl<'a> Checker<'a> {
    /// Adds TYP to an error.
    pub(super) fn with_type(&self, error: Diagnostic, lead: &str) -> Diagnostic {
        self.with_value(error, lead, self.engine.typ())
    }

    pub(super) fn with_value(&self, error: Diagnostic, lead: &str, value: Value) -> Diagnostic {
        let (scratch, speech) = (Store::new(EFFORT), self.speech());
        let Ok(term) = self.engine.machine().quote(&scratch, value, self.engine.depth()) else {
            return error;
        };
        let names: Vec<Name> = self.engine.bound().iter().map(|bound| bound.name).collect();
        let printer = Printer::new(&speech, &scratch, &names);
        let printed = printer.print(term, Reading::Reduced, Length::Brief);
        self.with_variables(
            error.note(format!("{lead} {}", printed.text)),
            &scratch,
            &printer,
            &[],
            printed.mentions,
        )
    }

    /// For `term` under abstractions for `parameters`. `pair` is the expected type and the type found.
    pub(super) fn mismatch(
        &self,
        parameters: &[Word],
        term: &Expression,
        pair: [Value; 2],
        reason: Option<(Span, String)>,
    ) -> Diagnostic {
        let (scratch, speech) = (Store::new(EFFORT), self.speech());
        let located = |span, label| {
            let error = self.error("type", "type mismatch", span, label);
            reason.iter().fold(error, |error, (span, label)| error.at(&self.source, *span, label))
        };
        let [Ok(expected), Ok(found)] =
            pair.map(|typ| self.engine.machine().quote(&scratch, typ, self.engine.depth()))
        else {
            return located(term.span, "").note("the types are too large to show");
        };
        let (pair_kinds, is_argument) = (
            (expected.kind, found.kind),
            reason.as_ref().is_some_and(|reason| reason.1.contains("argument")),
        );
        let mut contrast = Contrast::new(&scratch);
        self.engine.bound().iter().for_each(|bound| contrast.bind(bound.name, bound.value));
        let blame = self.blame(&mut contrast, parameters, term, [expected, found]);
        let variable = contrast.context.iter().rposition(|&name| Some(name) == blame.variable);
        let printer = Printer::new(&speech, &scratch, &contrast.context);
        let (notes, mut mentions) = self.contrast(&scratch, &mut contrast, blame.pair);
        mentions.extend(variable.map(|level| Mention::Bound(level as u32)));
        let wants_type =
            matches!(pair_kinds, (Kind::Sort(_), kind) if !matches!(kind, Kind::Sort(_)));
        let help = (wants_type && is_argument)
            .then(|| "help: a type argument may be missing before this one".to_owned());
        let error =
            notes.into_iter().chain(help).fold(located(blame.span, blame.label), Diagnostic::note);
        self.with_variables(error, &scratch, &printer, &blame.entered, mentions)
    }

    /// The fault of an abstraction lies in one of its binders, or else in its body.
    fn blame<'s>(
        &self,
        contrast: &mut Contrast<'s>,
        parameters: &[Word],
        mut term: &Expression,
        pair: [Term<'s>; 2],
    ) -> Blame<'s> {
        let mut blame = Blame {
            span: term.span,
            label: "this has the wrong type",
            pair,
            variable: None,
            entered: Vec::new(),
        };
        let (mut words, mut domain) = (parameters, term.span);
        loop {
            for word in words {
                let [Some([wanted, expected]), Some([given, found])] =
                    blame.pair.map(|typ| contrast.as_product(typ))
                else {
                    return blame;
                };
                if contrast.differ([wanted, given]) {
                    return Blame {
                        span: domain,
                        label: "the variable must have another type",
                        pair: [wanted, given],
                        ..blame
                    };
                }
                contrast.bind(self.names.get(word.text).unwrap_or(Name::ANONYMOUS), None);
                blame.entered.push(given);
                blame.pair = [expected, found];
            }
            blame.span = term.span;
            match term.form {
                Form::Lambda(binder, body) => {
                    (words, domain, term) = (binder.names, binder.typ.span, body)
                }
                Form::Name(text) => return Blame { variable: self.names.get(text), ..blame },
                _ => return blame,
            }
        }
    }

    /// Notes that show how the expected type and the type found differ, and the variables in them.
    pub(super) fn contrast<'s>(
        &self,
        scratch: &'s Store<'s>,
        contrast: &mut Contrast<'s>,
        pair: [Term<'s>; 2],
    ) -> (Vec<String>, Vec<Mention>)
    where
        'a: 's,
    {
        let speech = self.speech();
        let printer = Printer::new(&speech, scratch, &contrast.context);
        let (wholes, marks) = contrast.mark(pair);
        let (note, mentions, marked) = side_by_side(&printer, wholes, marks);
        let (mut notes, deeper) = (vec![note], Printer::new(&speech, scratch, &contrast.context));
        if !marked {
            notes.push(format!(
                "they differ further in, at\n{}",
                side_by_side(&deeper, marks, marks).0
            ));
        }
        if let Some((wholes, inner)) = contrast.mark_unfolded(marks) {
            notes.push(format!(
                "where they differ, they unfold to\n{}",
                side_by_side(&deeper, wholes, inner).0
            ));
        }
        if let [Kind::Sort(Sort(1..)), Kind::Sort(Sort(1..))] = marks.map(|mark| mark.kind) {
            notes.push(
                "`Type` is `Type(1)`; a level fits a higher one, except as the domain of a product"
                    .to_owned(),
            );
        }
        (notes, mentions)
    }

    /// Lists the variables that a message shows. The printer's context is the engine's, and then
    /// binders whose types are `entered`.
    pub(super) fn with_variables<'s>(
        &self,
        error: Diagnostic,
        scratch: &'s Store<'s>,
        printer: &Printer<'_, 's>,
        entered: &[Term<'s>],
        mut mentions: Vec<Mention>,
    ) -> Diagnostic
    where
        'a: 's,
    {
        mentions.sort_unstable();
        mentions.dedup();
        let bound = self.engine.bound();
        let entries = mentions.iter().filter_map(|&mention| match mention {
            Mention::Variable(id) => {
                let (variable, _) = self.engine.globals().get(id)?;
                Some((self.names.spelling(variable.name), variable.typ, 0))
            }
            Mention::Bound(level) => {
                let typ = match bound.get(level as usize) {
                    Some(bound) => self.engine.machine().quote(scratch, bound.typ, level).ok()?,
                    None => entered[level as usize - bound.len()],
                };
                Some((printer.bound_name(level), typ, level))
            }
        });
        let lines = entries.rev().take(MOST_VARIABLES).map(|(name, typ, depth)| {
            format!(
                "\n  {name} : {}",
                printer.print_at(typ, depth, Reading::Reduced, Length::Brief, None).text
            )
        });
        let lines: Vec<String> = lines.collect();
        if lines.is_empty() {
            error
        } else {
            error.note(format!("where{}", lines.into_iter().rev().collect::<String>()))
        }
    }
}

/// The expected type over the type found, with carets under the marked parts; the variables shown;
/// and whether the marked parts can be seen.
fn side_by_side<'s>(
    printer: &Printer<'_, 's>,
    wholes: [Term<'s>; 2],
    marks: [Term<'s>; 2],
) -> (String, Vec<Mention>, bool) {
    // What differs must not be left out.
    let [expected, found] = [0, 1].map(|side| printer.print_marked(wholes[side], marks[side]));
    if [&expected, &found]
        .iter()
        .any(|side| side.abridged && (side.mark.is_none() || expected.text == found.text))
    {
        return side_by_side(&printer.clone().explicit(), wholes, marks);
    }
    let (mut lines, mut mentions, mut marked) = (Vec::new(), Vec::new(), true);
    for (side, lead) in [(expected, "expected: "), (found, "   found: ")] {
        let Printed { text, mark, mentions: shown, elided, .. } = side;
        lines.push(format!("{lead}{text}"));
        marked &= mark.is_some() || !elided;
        if let Some(mark) = mark.filter(|mark| mark.len() < text.len()) {
            let indent = lead.len() + text[..mark.start].width();
            lines.push(format!("{:indent$}{}", "", "^".repeat(text[mark].width())));
        }
        mentions.extend(shown);
    }
    (lines.join("\n"), mentions, marked)
}
