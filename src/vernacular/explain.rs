//! Words for the engine's refusals.

use super::Checker;
use super::event::Failure;
use crate::kernel::{Item, Kind, Limit, Limits, Name, Refusal, Sort, Store, Term, Value};
use crate::print::{Contrast, Length, Mention, Printed, Printer, Reading};
use crate::syntax::{Diagnostic, Expression, Form, Span, count};
use unicode_width::UnicodeWidthStr;

/// What a transition was run for.
#[derive(Clone, Copy)]
pub enum Site<'e> {
    Command,
    Universe(u32, Span),
    /// VAL, written here, was to be a type.
    Type(Span),
    /// The parts of an application, and the one that was being given to those before it.
    Argument(&'e [Expression<'e>], usize),
    /// The term that was cast, and where its type was stated.
    Cast(&'e Expression<'e>, Option<Span>),
}

/// A message is not worth more than this.
const EFFORT: Limits = Limits { steps: 5_000_000, bytes: 256 << 20 };
const MOST_VARIABLES: usize = 10;

/// A refusal in general words, with no term.
pub fn describe_refusal(refusal: Refusal) -> &'static str {
    match refusal {
        Refusal::NotAType => "VAL is not a type: TYP is not a sort",
        Refusal::NotAFunction => "VAL is not a function: TYP is not a product",
        Refusal::Mismatch { .. } => "type mismatch",
        Refusal::NoSuchUniverse => "there is no such universe",
        Refusal::NotDeclared => "the name is not in ENV",
        Refusal::NoVariable => "the last item of ENV is not a bound variable",
        Refusal::NoConstant => "the last item of ENV is not a bound constant",
        Refusal::NoStackedValue => "the last item of ENV is not a stacked value",
        Refusal::NoStackedCast => "the last item of ENV is not a stacked cast",
        Refusal::UnderConstruction => "ENV still holds bound names or stacked items",
        Refusal::NoSection => "no section is open",
        Refusal::Limit(Limit::Work) => "the work limit is reached",
        Refusal::Limit(Limit::Memory) => "the memory limit is reached",
    }
}

impl<'a> Checker<'a> {
    /// The registers are still as they were before the refused transition.
    #[cold]
    #[inline(never)]
    pub(super) fn explain(&self, refusal: Refusal, site: Site) -> Diagnostic {
        let plain = |span| self.error("type", describe_refusal(refusal), span, "");
        match (refusal, site) {
            (Refusal::Limit(limit), _) => self.limit_reached(limit),
            (_, Site::Universe(0, span)) => self
                .error("type", "there is no `Type(0)`", span, "levels start at 1")
                .note("the sort below `Type(1)` is `Prop`"),
            (_, Site::Universe(_, span)) => {
                let message = format!("this level is above the limit of {}", Sort::HIGHEST.0);
                self.error("limit", message, span, "")
            }
            _ if self.quiet => plain(self.command),
            (Refusal::NotAType, Site::Type(span)) => {
                let error =
                    self.error("type", "expected a type or a proposition", span, "this is neither");
                self.with_type(error, "its type, which is not `Prop` or `Type`, is")
            }
            (Refusal::NotAFunction, Site::Argument(parts, 1)) => {
                let error =
                    self.error("type", "this is not a function", parts[0].span, "not a function");
                self.with_type(
                    error.at(&self.source, parts[1].span, "but it is given an argument"),
                    "its type is",
                )
            }
            (Refusal::NotAFunction, Site::Argument(parts, index)) => {
                let error =
                    self.error("type", "too many arguments", parts[index].span, "one too many");
                let label = format!("this takes {} here", count(index - 1, "argument"));
                self.with_type(
                    error.at(&self.source, parts[0].span, label),
                    "the application before it has type",
                )
            }
            (Refusal::Mismatch { expected, found }, Site::Argument(parts, index)) => {
                let label = match parts[0].form {
                    Form::Notation(name) => format!("expected by this, which stands for `{name}`"),
                    _ => format!("expected by this function as its argument {index}"),
                };
                self.mismatch(&parts[index], [expected, found], Some((parts[0].span, label)))
            }
            (Refusal::Mismatch { expected, found }, Site::Cast(term, stated)) => self.mismatch(
                term,
                [expected, found],
                stated.map(|span| (span, "expected because of this".to_owned())),
            ),
            _ => plain(self.command),
        }
    }

    fn limit_reached(&self, limit: Limit) -> Diagnostic {
        let limits = self.engine.store().budget.limits();
        let (message, flag) = match limit {
            Limit::Work => (format!("work limit of {} steps reached", limits.steps), "--max-steps"),
            Limit::Memory => {
                (format!("memory limit of {} MiB reached", limits.bytes >> 20), "--max-memory")
            }
        };
        let error = self.error("limit", message, self.command, "stopped in this command");
        error
            .note("the command is neither accepted nor known to be wrong")
            .note(format!("help: `{flag}` raises the limit"))
    }

    pub(super) fn not_a_proposition(&self, span: Span) -> Diagnostic {
        let error =
            self.error("type", "a theorem must state a proposition", span, "not of type `Prop`");
        self.with_type(error, "its type is")
            .note("help: to define a term of this type, write `Definition name : T := M.`")
    }

    /// The bound names, each with its type if it is a variable and else with its value.
    fn context(&self) -> Vec<(Name, Result<Term<'a>, Term<'a>>)> {
        let entries = self.engine.items().iter().filter_map(|item| match *item {
            Item::Variable { name, typ, .. } => Some((name, Ok(typ))),
            Item::Constant { name, value } => Some((name, Err(value))),
            _ => None,
        });
        entries.collect()
    }

    /// Adds TYP to an error.
    pub(super) fn with_type(&self, error: Diagnostic, lead: &str) -> Diagnostic {
        let (scratch, speech, context) = (Store::new(EFFORT), self.speech(), self.context());
        let Ok(typ) = self.engine.machine().quote(&scratch, self.engine.typ(), self.engine.depth())
        else {
            return error;
        };
        let names: Vec<Name> = context.iter().map(|entry| entry.0).collect();
        let printer = Printer::new(&speech, &scratch, &names);
        let printed = printer.print(typ, Reading::Reduced, Length::Brief);
        let types = context.iter().map(|entry| entry.1.ok()).collect::<Vec<_>>();
        self.with_variables(
            error.note(format!("{lead} {}", printed.text)),
            &printer,
            &types,
            printed.mentions,
        )
    }

    fn mismatch(
        &self,
        mut term: &Expression,
        pair: [Value; 2],
        reason: Option<(Span, String)>,
    ) -> Diagnostic {
        let (scratch, speech) = (Store::new(EFFORT), self.speech());
        let located = |span| {
            let error = self.error("type", "type mismatch", span, "this has the wrong type");
            reason.iter().fold(error, |error, (span, label)| error.at(&self.source, *span, label))
        };
        let [Ok(expected), Ok(found)] =
            pair.map(|typ| self.engine.machine().quote(&scratch, typ, self.engine.depth()))
        else {
            return located(term.span).note("the types are too large to show");
        };
        let (mut contrast, mut types) = (Contrast::new(&scratch), Vec::new());
        for (name, entry) in self.context() {
            contrast.bind(name, entry.err());
            types.push(entry.ok());
        }
        // The fault of an abstraction lies in one of its binders, or else in its body.
        let (mut pair, mut binder_at_fault) = ([expected, found], None);
        'narrowing: while let Form::Lambda(binder, body) = term.form {
            for word in binder.names {
                let [Some([wanted, expected]), Some([given, found])] =
                    pair.map(|typ| contrast.as_product(typ))
                else {
                    binder_at_fault = Some((word.span.to(term.span), false));
                    break 'narrowing;
                };
                if contrast.differ([wanted, given]) {
                    (pair, binder_at_fault) = ([wanted, given], Some((binder.typ.span, true)));
                    break 'narrowing;
                }
                contrast.bind(self.names.get(word.text).unwrap_or(Name::ANONYMOUS), None);
                types.push(Some(given));
                pair = [expected, found];
            }
            term = body;
        }
        let mut error = match binder_at_fault {
            Some((span, false)) if span.start == term.span.start + 1 => located(term.span),
            Some((span, _)) => located(span),
            None => located(term.span),
        };
        if let Some((_, true)) = binder_at_fault {
            error.labels[0].text = "the variable must have another type".to_owned();
        }
        let printer = Printer::new(&speech, &scratch, &contrast.context);
        let (wholes, marks) = contrast.mark(pair);
        let (note, mut mentions, marked) = side_by_side(&printer, wholes, marks);
        error = error.note(note);
        let deeper = Printer::new(&speech, &scratch, &contrast.context);
        if !marked {
            error = error.note(format!(
                "they differ further in, at\n{}",
                side_by_side(&deeper, marks, marks).0
            ));
        }
        if let Some((wholes, inner)) = contrast.mark_unfolded(marks) {
            error = error.note(format!(
                "where they differ, they unfold to\n{}",
                side_by_side(&deeper, wholes, inner).0
            ));
        }
        if let [Kind::Sort(Sort(1..)), Kind::Sort(Sort(1..))] = marks.map(|mark| mark.kind) {
            error = error.note(
                "`Type` is `Type(1)`; a level fits a higher one, except as the domain of a product",
            );
        }
        if let Form::Name(text) = term.form {
            let level = contrast.context[..types.len()]
                .iter()
                .rposition(|&name| self.names.spelling(name) == text);
            mentions.extend(level.map(|level| Mention::Bound(level as u32)));
        }
        self.with_variables(error, &printer, &types, mentions)
    }

    /// Lists the variables that a message shows. `types` are those of the printer's context.
    fn with_variables<'s>(
        &self,
        error: Diagnostic,
        printer: &Printer<'_, 's>,
        types: &[Option<Term<'s>>],
        mut mentions: Vec<Mention>,
    ) -> Diagnostic
    where
        'a: 's,
    {
        mentions.sort_unstable();
        mentions.dedup();
        let entries = mentions.iter().filter_map(|&mention| match mention {
            Mention::Variable(id) => {
                let (variable, _) = self.engine.globals().get(id)?;
                Some((self.names.spelling(variable.name), variable.typ, 0))
            }
            Mention::Bound(level) => {
                Some((printer.bound_name(level), types[level as usize]?, level))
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

    /// `(P x -> Q x)` is an application of `P`, which surprises those who know Coq.
    #[cold]
    pub(super) fn hint_at_brackets(&self, mut failure: Failure, parts: &[Expression]) -> Failure {
        let Some(error) = failure.0.first_mut().filter(|error| error.code == "type") else {
            return failure;
        };
        let is_at = |operand: &Expression| error.labels[0].span == operand.span;
        let faulty = parts.iter().enumerate().skip(1).find_map(|(index, argument)| {
            let (Form::Arrow([left, right])
            | Form::Apply([Expression { form: Form::Notation(_), .. }, left, right])) =
                argument.form
            else {
                return None;
            };
            let bare = left.span.start == argument.span.start
                && !matches!(parts[0].form, Form::Notation(_));
            (bare && (is_at(left) || is_at(right))).then_some((index, left.span, right.span))
        });
        let whole = parts[0].span.to(parts[parts.len() - 1].span);
        if let Some((index, left, right)) =
            faulty.filter(|_| whole.start <= whole.end && whole.range().len() < 80)
        {
            let text = |start, end| {
                self.source
                    .slice(Span { start, end })
                    .split_whitespace()
                    .collect::<Vec<_>>()
                    .join(" ")
            };
            let (before, operator, after) = (
                text(whole.start, left.end),
                text(left.end, right.start),
                text(right.start, whole.end),
            );
            let after = if index + 1 < parts.len() { format!("({after})") } else { after };
            let argument = text(left.start, right.end);
            error.notes.push(format!("help: `{argument}` is read as one argument; you may mean `({before}) {operator} {after}`"));
        }
        failure
    }
}

/// The expected type over the type found, with carets under the marked parts; the variables shown;
/// and whether the marked parts were.
fn side_by_side<'s>(
    printer: &Printer<'_, 's>,
    wholes: [Term<'s>; 2],
    marks: [Term<'s>; 2],
) -> (String, Vec<Mention>, bool) {
    let (mut lines, mut mentions, mut marked) = (Vec::new(), Vec::new(), true);
    for (side, lead) in ["expected: ", "   found: "].into_iter().enumerate() {
        let Printed { text, mark, mentions: shown, .. } =
            printer.print_marked(wholes[side], marks[side]);
        lines.push(format!("{lead}{text}"));
        marked &= mark.is_some();
        if let Some(mark) = mark.filter(|mark| mark.len() < text.len()) {
            let indent = lead.len() + text[..mark.start].width();
            lines.push(format!("{:indent$}{}", "", "^".repeat(text[mark].width())));
        }
        mentions.extend(shown);
    }
    (lines.join("\n"), mentions, marked)
}
