//! Words for the refusals that concern inductive types. Each names its rule.

use super::Checker;
use super::event::Failure;
use super::explain::Site;
use crate::kernel::{ArityFault, ConstructorFault, Declaration, Item, Kind, Refusal, Sort};
use crate::syntax::{Diagnostic, Expression, Family, Form, Function, Header, Match, Span, Word};

const POSITIVITY: &str = "strict positivity: in a constructor's argument, the type may only stand at the very end, as in `A->T`";
const UNIVERSE: &str =
    "the universe bound: a type in `Type(n)` holds only values of types in `Type(n)`";
const ELIMINATION: &str = "the limit on matching proofs: a proof is matched into a `Type` only if its type has no \
                           constructor, or is not mutual and has one whose arguments are all proofs";
const GUARD: &str = "the guard: every call takes, in the place of one parameter, a variable that a `match` on that parameter bound";

impl Checker<'_> {
    pub(super) fn explain_inductive(&self, refusal: Refusal, site: Site) -> Option<Diagnostic> {
        Some(match (refusal, site) {
            (Refusal::Arity(number, fault), Site::Block(families)) => {
                self.arity(&families[number as usize].header, fault)
            }
            (Refusal::Arity(..) | Refusal::NotAType, Site::Record(family)) => self.error(
                "inductive",
                "the type of a record must be a sort",
                result(&family.header).span,
                "expected `Prop` or `Type`",
            ),
            (Refusal::Constructor(number, fault), Site::Block(families)) => {
                let mut all = families
                    .iter()
                    .flat_map(|family| family.members.iter().map(move |member| (family, member)));
                let (family, (word, typ)) = all.nth(number as usize)?;
                self.constructor(families, family, *word, typ, fault)
            }
            (
                Refusal::Constructor(_, ConstructorFault::TooLarge(number, sort)),
                Site::Record(family),
            ) => self.too_large(&family.header, family.members[number as usize].1.span, sort),
            (Refusal::Elimination, Site::Projection(word)) => {
                let message = format!("the field `{}` cannot be taken out of a proof", word.text);
                let error = self
                    .error("elimination", message, word.span, "this is not a proof")
                    .note(ELIMINATION);
                error.note("help: put the record in `Type`, or declare it with `Inductive`")
            }
            (Refusal::NotInductive, Site::Match(cases)) => {
                let error = self.error(
                    "match",
                    "this is not of an inductive type",
                    cases.matched.span,
                    "cannot be matched",
                );
                self.with_type(error, "its type is").note("help: a proof of one of the prelude's connectives is used by applying it, or by `or_ind` and the like")
            }
            (Refusal::Elimination, Site::Motive(cases, declaration)) => {
                let message = format!(
                    "a proof of `{}` cannot be matched into a `Type`",
                    self.names.spelling(declaration.name)
                );
                let error = self.error(
                    "elimination",
                    message,
                    cases.motive.span,
                    "this does not give a proposition",
                );
                error.at(&self.source, cases.matched.span, "this is a proof").note(ELIMINATION)
            }
            (Refusal::NotAMotive, Site::Motive(cases, declaration)) => {
                self.motive(cases, declaration)
            }
            (Refusal::NoDecreasingParameter(number), Site::Fix(functions, _)) => {
                let word = functions[usize::from(number)].header.name;
                let message = format!("`{}` has no parameter of an inductive type", word.text);
                self.error("guard", message, word.span, "nothing to recurse on").note(GUARD)
            }
            (Refusal::Unguarded { call, callee, parameter }, Site::Fix(functions, first)) => self
                .unguarded(
                    functions,
                    call,
                    first + u32::from(callee),
                    usize::from(callee),
                    parameter,
                ),
            (_, Site::Numeral(span)) => self.error(
                "type",
                "the `S` in scope does not apply to the `O` in scope",
                span,
                "this stands for `S` applied to `O`",
            ),
            _ => return None,
        })
    }

    fn arity(&self, header: &Header, fault: ArityFault) -> Diagnostic {
        match fault {
            ArityFault::NoSort => self.error(
                "inductive",
                "the type of an inductive type must end in a sort",
                result(header).span,
                "expected `Prop` or `Type` at the end",
            ),
            ArityFault::Parameters => self.error(
                "inductive",
                "mutual types must have the same parameters",
                header.name.span,
                "those of this type differ from the first",
            ),
        }
    }

    fn constructor(
        &self,
        block: &[Family],
        family: &Family,
        word: Word,
        typ: &Expression,
        fault: ConstructorFault,
    ) -> Diagnostic {
        let (name, (arguments, conclusion)) = (family.header.name.text, telescope(typ));
        // An argument that only reduction brings out has no place of its own.
        let argument = |number: u32| arguments.get(number as usize).copied().unwrap_or(typ);
        let occurrence = |part: &Expression| {
            let (inner, end) = telescope(part);
            let skipped = usize::from(
                matches!(end.form, Form::Apply([head, ..]) if mention(head, block).is_some()),
            );
            let others = if let Form::Apply(parts) = end.form {
                &parts[skipped..]
            } else {
                std::slice::from_ref(end)
            };
            inner
                .into_iter()
                .chain(others)
                .find_map(|part| mention(part, block))
                .unwrap_or(part.span)
        };
        let positivity = |span, label| {
            self.error(
                "positivity",
                format!("the constructor `{}` is not strictly positive", word.text),
                span,
                label,
            )
            .note(POSITIVITY)
        };
        match fault {
            ConstructorFault::Conclusion => self.error(
                "inductive",
                format!("the constructor `{}` must build a `{name}`", word.text),
                conclusion.span,
                &format!("expected `{name}` here"),
            ),
            ConstructorFault::Parameters => {
                let parameters: Vec<&str> =
                    family.header.parameters.iter().map(|word| word.text).collect();
                let label = format!("expected `{name} {}` here", parameters.join(" "));
                let error = self.error(
                    "inductive",
                    "a constructor's conclusion must keep the parameters",
                    conclusion.span,
                    &label,
                );
                error.note("help: what differs between constructors is an index, and stands after the colon")
            }
            ConstructorFault::InConclusion => {
                positivity(occurrence(conclusion), "the type occurs in its own index")
            }
            ConstructorFault::Negative(number) => positivity(
                occurrence(argument(number)),
                "once unfolded, this is to the left of an arrow",
            ),
            ConstructorFault::InArgument(number) => {
                positivity(occurrence(argument(number)), "the type occurs as an argument")
            }
            ConstructorFault::Nested(number) => {
                let error = self.error(
                    "positivity",
                    "nested inductive types are not supported",
                    occurrence(argument(number)),
                    "inside another inductive type",
                );
                error
                    .note(POSITIVITY)
                    .note("help: declare the container too, as a mutual type joined by `with`")
            }
            ConstructorFault::TooLarge(number, sort) => {
                self.too_large(&family.header, argument(number).span, sort)
            }
        }
    }

    fn too_large(&self, header: &Header, span: Span, Sort(level): Sort) -> Diagnostic {
        let (name, label) = (header.name.text, format!("this is in `Type({level})`"));
        let error = self
            .error("universe", format!("this is too large for `{name}` to hold"), span, &label)
            .note(UNIVERSE);
        error.note(format!("help: put `{name}` in `Type({level})`, or make this a parameter"))
    }

    fn motive(&self, cases: &Match, declaration: &Declaration) -> Diagnostic {
        let message = match declaration.inductive().map_or(0, |inductive| inductive.indices) {
            0 => "the motive must be a function from the matched value to a type".to_owned(),
            1 => {
                "the motive must be a function from the index and then the matched value to a type"
                    .to_owned()
            }
            indices => format!(
                "the motive must be a function from the {indices} indices and then the matched value to a type"
            ),
        };
        let mut error = self.with_type(
            self.error("match", message, cases.motive.span, "this is the motive"),
            "its type is",
        );
        error.notes.truncate(1);
        let Some(&Item::Value { typ, .. }) = self.engine.items().last() else { return error };
        let help = "help: for a result of type `T`, write `return [_:A]T`, where `A` is the type of the matched value";
        self.with_value(error, "the matched value has type", typ).note(help)
    }

    /// `level` is that of the callee's variable.
    fn unguarded(
        &self,
        functions: &[Function],
        call: usize,
        level: u32,
        callee: usize,
        parameter: u32,
    ) -> Diagnostic {
        let (name, calls) =
            (functions[callee].header.name, self.calls.as_deref().unwrap_or_default());
        let whole = functions[0].header.name.span.to(functions[functions.len() - 1].body.span);
        let inside = || {
            calls.iter().filter(|call| whole.start <= call.span.start && call.span.end <= whole.end)
        };
        let applied = inside().find(|known| {
            known.term.address() == call && matches!(known.term.kind, Kind::Apply(..))
        });
        let bare = inside()
            .filter(|known| known.level == Some(level))
            .min_by_key(|known| known.span.start);
        let error = match (applied, bare) {
            (Some(call), _) => {
                let caller = functions
                    .iter()
                    .rfind(|function| function.header.name.span.start <= call.span.start);
                let parameter =
                    caller.and_then(|caller| caller.header.parameters.get(parameter as usize));
                let label =
                    format!("not on a part of `{}`", parameter.map_or("_", |word| word.text));
                self.error(
                    "guard",
                    format!("this call of `{}` is not structurally smaller", name.text),
                    call.span,
                    &label,
                )
            }
            (None, bare) => {
                let message = format!("`{}` is used without its decreasing argument", name.text);
                self.error(
                    "guard",
                    message,
                    bare.map_or(name.span, |bare| bare.span),
                    "it could then be called on anything",
                )
            }
        };
        error.note(GUARD)
    }

    /// The name of a record is not in scope in its fields.
    pub(super) fn hint_at_recursion(&self, mut failure: Failure, record: Word) -> Failure {
        let is_own = |error: &&mut Diagnostic| {
            error.code == "name" && self.source.slice(error.labels[0].span) == record.text
        };
        if let Some(error) = failure.0.first_mut().filter(is_own) {
            error.notes =
                vec!["help: a record is not recursive; declare it with `Inductive`".to_owned()];
        }
        failure
    }
}

/// The type that a header states, under its parameters.
pub fn result<'t>(header: &Header<'t>) -> Expression<'t> {
    let (mut typ, mut left) = (header.typ, header.parameters.len());
    while let Form::Product(binder, body) = typ.form
        && left > 0
    {
        (typ, left) = (*body, left - binder.names.len());
    }
    typ
}

/// The domains of a product as it is written, and its end.
fn telescope<'e, 't>(mut typ: &'e Expression<'t>) -> (Vec<&'e Expression<'t>>, &'e Expression<'t>) {
    let mut domains = Vec::new();
    loop {
        typ = match typ.form {
            Form::Product(binder, body) => {
                domains.extend(binder.names.iter().map(|_| &binder.typ));
                body
            }
            Form::Arrow([domain, body]) => {
                domains.push(domain);
                body
            }
            Form::Let(_, [_, body]) => body,
            _ => return (domains, typ),
        };
    }
}

/// The first place in `expression` that spells a type of the block.
fn mention(expression: &Expression, block: &[Family]) -> Option<Span> {
    let (mut pending, mut first) = (vec![*expression], None::<Span>);
    while let Some(expression) = pending.pop() {
        if matches!(expression.form, Form::Name(text) if block.iter().any(|family| family.header.name.text == text))
        {
            first =
                first.filter(|first| first.start < expression.span.start).or(Some(expression.span));
        }
        expression.each_part(|part| pending.push(*part));
    }
    first
}
