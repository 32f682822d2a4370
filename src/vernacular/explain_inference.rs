//! Words for what the elaborator reports, and the display of goals.

use super::Checker;
use super::event::Failure;
use super::explain::Site as Step;
use super::mismatch::EFFORT;
use super::written::Part;
use crate::elab::{Fault, Problem, Site, Unsolved};
use crate::kernel::{Kind, Name, Refusal, Store, Term};
use crate::print::{Contrast, Length, Mention, Printer, Reading};
use crate::syntax::{Diagnostic, Span};
use serde_json::json;

type Places<'p> = &'p [(Span, Part)];

/// The most variables that an error lists. A goal lists all.
const MOST_VARIABLES: usize = 10;

/// Shows the terms of one problem.
struct Display<'d, 's> {
    problem: &'d Problem<'s>,
    printer: Printer<'d, 's>,
    mentions: Vec<Mention>,
}

impl<'s> Display<'_, 's> {
    fn at(&mut self, term: Term<'s>, entries: usize, length: Length) -> String {
        let depth = (self.problem.unknowns.len() + entries) as u32;
        let printed = self.printer.print_at(term, depth, Reading::Reduced, length, None);
        self.mentions.extend(printed.mentions);
        printed.text
    }

    fn term(&mut self, position: usize) -> String {
        let term = self.problem.terms.get(position);
        term.map_or(String::new(), |term| self.at(term, self.problem.context.len(), Length::Brief))
    }

    /// The name, the type and the value of a bound variable.
    fn entry(
        &mut self,
        position: usize,
        length: Length,
    ) -> Option<(String, String, Option<String>)> {
        let entry = &self.problem.context[position];
        let name =
            self.printer.bound_name((self.problem.unknowns.len() + position) as u32).to_owned();
        Some((
            name,
            self.at(entry.typ?, position, length),
            entry.value.map(|value| self.at(value, position, length)),
        ))
    }
}

fn line((name, typ, value): &(String, String, Option<String>)) -> String {
    match value {
        Some(value) => format!("{name} : {typ} := {value}"),
        None => format!("{name} : {typ}"),
    }
}

impl<'a> Checker<'a> {
    #[cold]
    pub(super) fn explain_unsolved(&mut self, unsolved: Unsolved<'a>, places: Places) -> Failure {
        let mut problems = match unsolved {
            Unsolved::Limit(limit) => {
                return self.explain(Refusal::Limit(limit), Step::Command).into();
            }
            Unsolved::Broken(error) => {
                let mut error = Diagnostic { code: "rules", ..error }.at(
                    &self.source,
                    self.command,
                    "while elaborating this",
                );
                error.labels.rotate_right(1);
                return error.into();
            }
            Unsolved::Problems(problems) => problems,
        };
        let Some(first) = problems.first().filter(|_| !self.quiet) else {
            return self.error("infer", "this cannot be elaborated", self.command, "").into();
        };
        if first.fault != Fault::Goal {
            problems.truncate(1);
        }
        // A parameter of a definition is read twice, for its type and for its value.
        problems.sort_by_key(|problem| place(places, problem.site).0.start);
        problems.dedup_by_key(|problem| place(places, problem.site).0);
        let count = problems.len();
        let errors = problems.iter().enumerate().map(|(number, problem)| match problem.fault {
            Fault::Goal => self.goal(problem, places, (number + 1, count)),
            _ => self.explain_problem(problem, places),
        });
        Failure(errors.collect())
    }

    /// The names around the terms of `problem`. A hole is called after its goal or its binder.
    fn context_of(&mut self, problem: &Problem, places: Places) -> Vec<Name> {
        let unknowns = problem.unknowns.iter().map(|site| {
            let written = site
                .map(|site| (site, place(places, site)))
                .map(|(site, (span, part))| (site, self.source.slice(span), part));
            let spelling = match written {
                Some((Site { is_type: true, .. }, ..)) => "?T".to_owned(),
                Some((Site { binder: Some(name), .. }, ..)) if name != Name::ANONYMOUS => {
                    format!("?{}", self.names.spelling(name))
                }
                Some((Site { binder: None, .. }, text, _)) if text.starts_with('?') => {
                    text.to_owned()
                }
                Some((_, _, Part::BinderType | Part::EquationType)) => "?T".to_owned(),
                _ => "?x".to_owned(),
            };
            self.names.intern(&spelling)
        });
        unknowns
            .collect::<Vec<_>>()
            .into_iter()
            .chain(problem.context.iter().map(|entry| entry.name))
            .collect()
    }

    fn goal(
        &mut self,
        problem: &Problem<'a>,
        places: Places,
        (number, count): (usize, usize),
    ) -> Diagnostic {
        let (context, scratch) = (self.context_of(problem, places), Store::new(EFFORT));
        let (speech, span) = (self.speech(), place(places, problem.site).0);
        let printer = Printer::new(&speech, &scratch, &context).for_goals();
        let mut display = Display { problem, printer, mentions: Vec::new() };
        let variables = self.engine.globals().living().iter().filter(|known| known.is_variable());
        let mut hypotheses: Vec<_> = variables
            .map(|known| {
                let typ = display
                    .printer
                    .print_at(known.typ, 0, Reading::Reduced, Length::Goal, None)
                    .text;
                (self.names.spelling(known.name).to_owned(), typ, None)
            })
            .collect();
        hypotheses.extend(
            (0..problem.context.len()).filter_map(|position| display.entry(position, Length::Goal)),
        );
        let mut terms =
            problem.terms.iter().map(|term| display.at(term, problem.context.len(), Length::Goal));
        let (typ, value) = (terms.next().unwrap_or_default(), terms.next());
        let lines: Vec<String> = hypotheses.iter().map(line).collect();
        let width = lines
            .iter()
            .chain([&typ])
            .map(|line| line.chars().count())
            .max()
            .unwrap_or(0)
            .clamp(20, 72);
        let name = self.source.slice(span);
        let message = if count > 1 {
            format!("goal `{name}` ({number} of {count})")
        } else {
            format!("goal `{name}`")
        };
        let mut error = self
            .error("goal", message, span, "")
            .note([lines, vec!["─".repeat(width), typ.clone()]].concat().join("\n"));
        error.notes.extend(
            value.iter().map(|value| format!("help: unification finds it: write `{value}`")),
        );
        let hypotheses = hypotheses
            .iter()
            .map(|(name, typ, value)| json!({ "name": name, "type": typ, "value": value }));
        let hypotheses: Vec<_> = hypotheses.collect();
        error.goal = Some(Box::new(
            json!({ "name": &name[1..], "hypotheses": hypotheses, "type": typ, "value": value }),
        ));
        error
    }

    fn explain_problem(&mut self, problem: &Problem<'a>, places: Places) -> Diagnostic {
        let cause = problem.cause.as_ref().map(|cause| self.explain_problem(cause, places));
        let (context, scratch) = (self.context_of(problem, places), Store::new(EFFORT));
        let (speech, (span, part)) = (self.speech(), place(places, problem.site));
        let mut display = Display {
            problem,
            printer: Printer::new(&speech, &scratch, &context),
            mentions: Vec::new(),
        };
        let (mut first, mut second) = (display.term(0), display.term(1));
        if first == second || matches!(problem.fault, Fault::Unsolved | Fault::Postponed) {
            display.printer = Printer::new(&speech, &scratch, &context).explicit();
            (first, second) = (display.term(0), display.term(1));
        }
        let hole = self.describe_hole(problem.site, span, part);
        let error = |code, message: &str, label| self.error(code, message, span, label);
        let mut error = match problem.fault {
            Fault::Mismatch | Fault::Binder => {
                let label = if problem.fault == Fault::Binder {
                    "the variable must have another type"
                } else {
                    "this has the wrong type"
                };
                let notes = match problem.terms[..] {
                    [expected, found]
                        if problem
                            .terms
                            .iter()
                            .all(|term| term.loose() as usize <= problem.context.len()) =>
                    {
                        let mut contrast = Contrast::new(&scratch);
                        let values = problem
                            .unknowns
                            .iter()
                            .map(|_| None)
                            .chain(problem.context.iter().map(|entry| entry.value));
                        context
                            .iter()
                            .zip(values)
                            .for_each(|(&name, value)| contrast.bind(name, value));
                        self.contrast(&scratch, &mut contrast, [expected, found]).0
                    }
                    _ => vec![format!("expected: {first}\n   found: {second}")],
                };
                let pair = <[Term; 2]>::try_from(&problem.terms[..]).ok();
                let help = pair.and_then(|pair| miscounted(pair, self.source.slice(self.command), span.start.wrapping_sub(self.command.start)));
                notes.into_iter().chain(help).fold(error("type", "type mismatch", label), Diagnostic::note)
            }
            Fault::NotAType => error("type", "expected a type or a proposition", "this is neither")
                .note(format!("its type, which is not `Prop` or `Type`, is {first}")),
            Fault::NotAFunction => {
                error("type", "this is not a function", "but it is given an argument")
                    .note(format!("its type is {first}"))
            }
            Fault::TooManyArguments => error("type", "too many arguments", "one too many")
                .note(format!("the application before it has type {first}")),
            Fault::NotInductive => {
                error("match", "this is not of an inductive type", "cannot be matched")
                    .note(format!("its type is {first}"))
            }
            Fault::Numeral => self.explain(Refusal::NotAFunction, Step::Numeral(span)),
            Fault::Dots => error("infer", "no number of holes makes this application check", "")
                .note(format!("what stands before the dots has type {first}")),
            Fault::Unknown | Fault::Goal => {
                error("infer", &format!("cannot infer {hole}"), "nothing determines this")
                    .note(format!("it must have type {first}"))
            }
            Fault::Unsolved => error("infer", "cannot solve an equation that this needs", "")
                .note(format!("it needs: {first}\nto equal: {second}")).note("help: give a hole in it by hand; for a projection, a `Canonical` value may be missing"),
            Fault::Postponed => error(
                "infer",
                &format!("an earlier part needs {first} to equal {second}"),
                "this part",
            ),
            Fault::Solution => error(
                "infer",
                &format!(
                    "{hole} would be {first}, of type {second}, but must have type {}",
                    display.term(2)
                ),
                "this hole",
            ),
            Fault::Instance => {
                error("instance", &format!("no instance of {first}"), &format!("needed for {hole}"))
            }
            Fault::Premise => {
                error("instance", &format!("there is none of {first}, which {second} asks for"), "")
            }
            Fault::TooDeep => error(
                "instance",
                "the search for an instance goes too deep",
                &format!("needed for {hole}"),
            )
            .note(format!("at depth 200 it asks for {first}")),
        };
        if let Some(cause) = cause {
            error
                .labels
                .extend(cause.labels.into_iter().filter(|label| label.span != span).take(1));
            error.notes.push(cause.message);
        }
        let levels = display.mentions.iter().filter_map(|mention| match mention {
            Mention::Bound(level) => (*level as usize).checked_sub(problem.unknowns.len()),
            Mention::Variable(_) => None,
        });
        // What may fill a hole is its whole context.
        let mut positions: Vec<usize> = if problem.fault == Fault::Unknown {
            (0..problem.context.len()).collect()
        } else {
            levels.collect()
        };
        positions.sort_unstable();
        positions.dedup();
        let shown = &positions[positions.len().saturating_sub(MOST_VARIABLES)..];
        let lines = shown
            .iter()
            .filter_map(|&position| display.entry(position, Length::Brief))
            .map(|entry| format!("\n  {}", line(&entry)));
        let lines: String = lines.collect();
        if lines.is_empty() { error } else { error.note(format!("where{lines}")) }
    }

    fn describe_hole(&self, site: Site, span: Span, part: Part) -> String {
        let written = self.source.slice(span);
        let is_name = written.len() < 60 && !written.contains([' ', '\n']);
        match (site.binder.map(|name| self.names.spelling(name)), part) {
            _ if site.is_type => "the type of this".to_owned(),
            (Some("_"), _) => "this argument".to_owned(),
            (Some(name), _) if written == "_" || written == "..." || !is_name => {
                format!("the argument `{name}`")
            }
            (Some(name), _) => format!("the implicit argument `{name}` of `{written}`"),
            (None, Part::BinderType) => format!("the type of `{written}`"),
            (None, Part::EquationType) => "the type of this equation".to_owned(),
            (None, Part::Other) if written == "_" => "this hole".to_owned(),
            (None, Part::Other) => "the type of this".to_owned(),
        }
    }
}

/// An argument that stands where a type is expected, or a type where none is, has often been shifted
/// by one. It starts at `offset` in the text of the `command`.
fn miscounted([expected, found]: [Term; 2], command: &str, offset: u32) -> Option<String> {
    let before = command.get(..offset as usize)?.trim_end();
    let is_argument = before.matches('(').count() > before.matches(')').count()
        && before.ends_with(|last: char| last.is_alphanumeric() || ")_'".contains(last));
    let help = match (expected.kind, found.kind) {
        (Kind::Sort(_), Kind::Sort(_)) => return None,
        (Kind::Sort(_), _) => "a type argument may be missing before this one",
        (_, Kind::Sort(_)) => {
            "this argument may be implicit: leave it out, or write `@` before the function"
        }
        _ => return None,
    };
    is_argument.then(|| format!("help: {help}"))
}

/// A user's clauses may name any place.
fn place(places: Places, site: Site) -> (Span, Part) {
    places.get(site.place).copied().unwrap_or(places[0])
}
