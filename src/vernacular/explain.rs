//! Words for the engine's refusals.

use super::Checker;
use super::event::Failure;
use super::explain_inductive::result;
use crate::kernel::{Declaration, Limit, Refusal, Sort};
use crate::syntax::{Diagnostic, Expression, Family, Form, Function, Match, Span, Word, count};

/// What a transition was run for.
#[derive(Clone, Copy)]
pub enum Site<'e> {
    Command,
    Universe(u32, Span),
    /// VAL, written here, was to be a type.
    Type(Span),
    /// The same, where only TYP was read.
    Look(Span),
    /// A function.
    Binder(Span),
    /// A product, and its codomain.
    Product(Span, Span),
    /// The parts of an application, and the one that was being given to those before it.
    Argument(&'e [Expression<'e>], usize),
    /// The term that was cast, and where its type was stated.
    Cast(&'e Expression<'e>, Option<Span>),
    Numeral(Span),
    /// A term that the elaborator built for this place.
    Inferred(Span),
    Block(&'e [Family<'e>]),
    Record(&'e Family<'e>),
    Projection(Word<'e>),
    Match(&'e Match<'e>),
    Motive(&'e Match<'e>, &'e Declaration<'e>),
    /// The body of a recursive function, abstracted over its parameters.
    Body(&'e Function<'e>),
    /// A block of functions, and the level of the first.
    Fix(&'e [Function<'e>], u32),
}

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
        Refusal::Malformed => "ENV does not hold what this transition takes",
        Refusal::Arity(..) => "this is not the type of an inductive type",
        Refusal::Constructor(..) => "this is not the type of a constructor",
        Refusal::NotInductive => "the matched term is not of an inductive type",
        Refusal::NotAMotive => "VAL is not a motive for the matched term",
        Refusal::Elimination => "this proof cannot be matched into a Type",
        Refusal::NoDecreasingParameter(_) => "a function has no parameter of an inductive type",
        Refusal::Unguarded { .. } => "a recursive call is not structurally smaller",
        Refusal::Missing(_) => "the calculus lacks a rule for this",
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
            (Refusal::Missing(feature), _) => self.missing_rule(
                feature,
                match site {
                    Site::Universe(_, span)
                    | Site::Type(span)
                    | Site::Inferred(span)
                    | Site::Binder(span)
                    | Site::Product(span, _) => span,
                    Site::Argument(parts, index) => parts[index].span,
                    Site::Cast(term, _) => term.span,
                    _ => self.command,
                },
            ),
            (_, Site::Universe(0, span)) => self
                .error("type", "there is no `Type(0)`", span, "levels start at 1")
                .note("the sort below `Type(1)` is `Prop`"),
            (_, Site::Universe(_, span)) => {
                let message = format!("this level is above the limit of {}", Sort::HIGHEST.0);
                self.error("limit", message, span, "")
            }
            _ if self.quiet => plain(self.command),
            (_, Site::Inferred(span)) => self
                .error(
                    "type",
                    "the term inferred here is not well typed",
                    span,
                    describe_refusal(refusal),
                )
                .note("help: write it out"),
            (Refusal::NotAType, Site::Type(span) | Site::Look(span) | Site::Product(_, span)) => {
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
                    Form::Operator(_) => "expected by this operator".to_owned(),
                    _ => format!("expected by this function as its argument {index}"),
                };
                self.mismatch(&[], &parts[index], [expected, found], Some((parts[0].span, label)))
            }
            (Refusal::Mismatch { expected, found }, Site::Cast(term, stated)) => self.mismatch(
                &[],
                term,
                [expected, found],
                stated.map(|span| (span, "expected because of this".to_owned())),
            ),
            (Refusal::Mismatch { expected, found }, Site::Body(Function { header, body })) => {
                let reason = (result(header).span, "expected because of this".to_owned());
                self.mismatch(&header.parameters, body, [expected, found], Some(reason))
            }
            _ => self.explain_inductive(refusal, site).unwrap_or_else(|| plain(self.command)),
        }
    }

    fn limit_reached(&self, limit: Limit) -> Diagnostic {
        let limits = self.engine.store().budget.limits();
        if limits.is_interrupted() {
            return self.error("limit", "interrupted", self.command, "stopped in this command");
        }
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

    /// `(P x -> Q x)` is an application of `P`, which surprises those who know Coq.
    #[cold]
    pub(super) fn hint_at_brackets(&self, mut failure: Failure, parts: &[Expression]) -> Failure {
        let Some(error) = failure.0.first_mut().filter(|error| error.code == "type") else {
            return failure;
        };
        let is_at = |operand: &Expression| error.labels[0].span == operand.span;
        let faulty = parts.iter().enumerate().skip(1).find_map(|(index, argument)| {
            let (Form::Arrow([left, right])
            | Form::Apply(
                [Expression { form: Form::Notation(_) | Form::Operator(_), .. }, left, right],
            )) = argument.form
            else {
                return None;
            };
            let bare = left.span.start == argument.span.start
                && !matches!(parts[0].form, Form::Notation(_) | Form::Operator(_));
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
