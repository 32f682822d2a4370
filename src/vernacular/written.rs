//! An expression as the elaborator takes it: a λProlog term, with its names resolved and a number
//! for each of its places.

use super::event::{Checked, Failure};
use super::explain::Site;
use super::recovery::FAILED_OPERATOR;
use super::{Checker, library};
use crate::elab::Constants;
use crate::kernel::{Declaration, Id, Name, Reference, Refusal, Sort};
use crate::lprolog::{Atom, Term};
use crate::syntax::{Binder, Expression, Family, Form, Function, Match, Span, Word};

/// What stands at a place.
#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Other,
    /// The type of the variable that is written there.
    BinderType,
    EquationType,
}

pub struct Writer<'w, 'a> {
    checker: &'w mut Checker<'a>,
    constants: Constants,
    pub places: Vec<(Span, Part)>,
    /// The number of bound names.
    depth: u32,
    /// The numerals so far, each of which shares the one before it.
    numerals: Vec<Term>,
}

/// What is written under some binders.
type Inside<'i, 'w, 'a> = &'i mut dyn FnMut(&mut Writer<'w, 'a>) -> Checked<Term>;

impl<'w, 'a> Writer<'w, 'a> {
    /// Place 0 is the whole command.
    pub fn new(checker: &'w mut Checker<'a>, constants: Constants) -> Self {
        let places = vec![(checker.command, Part::Other)];
        Writer { checker, constants, places, depth: 0, numerals: Vec::new() }
    }

    fn placed(&mut self, head: Atom, span: Span, part: Part, form: Term) -> Term {
        self.places.push((span, part));
        let site = Term::apply(head, [Term::Int(self.places.len() as i64 - 1)]);
        Term::pair(self.constants.at, site, form)
    }

    fn at<const COUNT: usize>(&mut self, span: Span, head: Atom, parts: [Term; COUNT]) -> Term {
        self.placed(self.constants.place, span, Part::Other, Term::apply(head, parts))
    }

    fn omitted(&mut self, span: Span, part: Part) -> Term {
        self.placed(self.constants.place, span, part, Term::Atom(self.constants.hole))
    }

    fn global(&self, id: Id) -> Term {
        Term::apply(self.constants.global, [Constants::number(id.0)])
    }

    pub fn expression(&mut self, expression: &Expression) -> Checked<Term> {
        let budget = &self.checker.engine.store().budget;
        self.checker.check_step(budget.step().map_err(Refusal::Limit), Site::Command)?;
        budget.deeper(|| self.compound(expression))
    }

    fn all(&mut self, expressions: &[&Expression]) -> Checked<Term> {
        let all = expressions.iter().map(|expression| self.expression(expression));
        Ok(Term::list(all.collect::<Checked<Vec<_>>>()?))
    }

    fn compound(&mut self, expression: &Expression) -> Checked<Term> {
        let (constants, span) = (self.constants, expression.span);
        let sort = |level| {
            Term::apply(constants.sort, [Term::apply(constants.level, [Constants::number(level)])])
        };
        Ok(match expression.form {
            Form::Name(_)
            | Form::Explicit(_)
            | Form::Notation(_)
            | Form::Operator(_)
            | Form::Apply(_) => {
                return self.application(expression);
            }
            Form::Prop => self.at(span, constants.known, [sort(0)]),
            Form::Type(level) if level == 0 || Sort(level) > Sort::HIGHEST => {
                return Err(self
                    .checker
                    .explain(Refusal::NoSuchUniverse, Site::Universe(level, span))
                    .into());
            }
            Form::Type(level) => self.at(span, constants.known, [sort(level)]),
            Form::Numeral(number) => {
                let numeral = self.numeral(number, span)?;
                self.at(span, constants.known, [numeral])
            }
            Form::Hole => self.at(span, constants.hole, []),
            Form::Omitted => self.omitted(span, Part::EquationType),
            Form::Goal => {
                self.placed(constants.asked, span, Part::Other, Term::Atom(constants.hole))
            }
            Form::Dots => self.at(span, constants.dots, []),
            Form::Floating => self.at(span, constants.floating, []),
            Form::Lambda(binder, body) => {
                self.binder(constants.abstraction, binder, 0, body, span)?
            }
            Form::Product(binder, body) => {
                self.binder(constants.quantified, binder, 0, body, span)?
            }
            Form::Arrow([domain, codomain]) => {
                let domain = self.expression(domain)?;
                let (label, body) = self.under("_", &mut |writer| writer.expression(codomain))?;
                self.at(span, constants.quantified, [label, domain, body])
            }
            Form::Let(word, [value, body]) => {
                let value = self.expression(value)?;
                let (label, body) = self.under(word.text, &mut |writer| writer.expression(body))?;
                self.at(span, constants.local, [label, value, body])
            }
            Form::Cast([term, typ]) => {
                // The names of a definition's type are read first, as they are written first.
                let first =
                    (typ.span.end < term.span.end).then(|| self.expression(typ)).transpose()?;
                let term = self.expression(term)?;
                let typ = first.map_or_else(|| self.expression(typ), Ok)?;
                self.at(span, constants.ascribed, [term, typ])
            }
            Form::Match(cases) => self.cases(cases, span)?,
            Form::Fix(function) => self.recursion(std::slice::from_ref(function))?,
            Form::Invalid | Form::Built(_) => return Err(Failure::skipped()),
        })
    }

    /// The label of a new variable, and `inside` as a function of it.
    fn under(&mut self, spelling: &str, inside: Inside<'_, 'w, 'a>) -> Checked<(Term, Term)> {
        let (name, outside) = (self.checker.names.intern(spelling), self.checker.bound.len());
        self.checker.bound.push(name, Reference::Bound(self.depth));
        self.depth += 1;
        let body = self.checker.engine.store().budget.deeper(|| inside(self));
        self.depth -= 1;
        self.checker.bound.truncate(outside);
        Ok((Constants::label(name), Term::lam(self.depth, body?)))
    }

    /// Under variables whose types the rules find for themselves.
    fn bindings(&mut self, words: &[Word], inside: Inside<'_, 'w, 'a>) -> Checked<Term> {
        let [word, rest @ ..] = words else { return inside(self) };
        let (label, body) = self.under(word.text, &mut |writer| writer.bindings(rest, inside))?;
        Ok(self.at(word.span, self.constants.binding, [label, body]))
    }

    /// The names of `binder` from this `position` on.
    fn binder(
        &mut self,
        head: Atom,
        binder: &Binder,
        position: usize,
        body: &Expression,
        span: Span,
    ) -> Checked<Term> {
        let Some(word) = binder.names.get(position) else { return self.expression(body) };
        let domain = match binder.typ.form {
            Form::Omitted => self.omitted(word.span, Part::BinderType),
            _ if position == 0 => self.expression(&binder.typ)?,
            _ => self.at(binder.typ.span, self.constants.type_of, [Term::name(self.depth - 1)]),
        };
        let (label, body) = self.under(word.text, &mut |writer| {
            writer.binder(head, binder, position + 1, body, span)
        })?;
        Ok(self.at(span, head, [label, domain, body]))
    }

    fn application(&mut self, whole: &Expression) -> Checked<Term> {
        let (constants, (head, arguments)) = (self.constants, whole.spine());
        let reference = self.checker.referent(head)?;
        let function = match reference {
            Some(Reference::Global(id)) => self.at(head.span, constants.known, [self.global(id)]),
            Some(Reference::Bound(level)) => {
                self.at(head.span, constants.known, [Term::name(level)])
            }
            None => self.expression(head)?,
        };
        let implicit = self.checker.implicit_of(head, reference);
        if arguments.is_empty() && implicit.is_empty() {
            return Ok(function);
        }
        let marks = (0..implicit.last().map_or(0, |last| last + 1))
            .map(|position| constants.boolean(implicit.contains(&position)));
        let (marks, arguments) = (Term::list(marks), self.all(&arguments)?);
        Ok(self.at(whole.span, constants.call, [function, marks, arguments]))
    }

    fn numeral(&mut self, number: u64, span: Span) -> Checked<Term> {
        self.checker.check_numeral(number, span)?;
        if self.numerals.is_empty() {
            self.numerals.push(self.global(self.checker.global(Word { text: "O", span })?));
        }
        if self.numerals.len() as u64 <= number {
            let successor = self.global(self.checker.global(Word { text: "S", span })?);
            for before in self.numerals.len() - 1..number as usize {
                let argument = Term::list([self.numerals[before].clone()]);
                self.numerals.push(Term::pair(self.constants.app, successor.clone(), argument));
            }
        }
        Ok(self.numerals[number as usize].clone())
    }

    fn cases(&mut self, cases: &Match, span: Span) -> Checked<Term> {
        let (constants, matched) = (self.constants, self.expression(&cases.matched)?);
        let motive =
            (!matches!(cases.motive.form, Form::Omitted)).then(|| self.expression(&cases.motive));
        let motive = constants.option(motive.transpose()?);
        let owner = cases
            .branches
            .first()
            .map(|first| self.checker.owner(first.constructor))
            .transpose()?;
        let mut branches = Vec::new();
        if let Some((declaration, inductive)) =
            owner.and_then(|owner| Some((owner, owner.inductive()?)))
        {
            let mut seen = vec![None; inductive.constructors.len()];
            for branch in &cases.branches {
                let number = self.checker.new_branch(branch, declaration, inductive, &mut seen)?;
                let body = self
                    .bindings(&branch.variables, &mut |writer| writer.expression(&branch.body))?;
                branches.push(Term::pair(constants.pair, Constants::number(number), body));
            }
            self.checker.check_covered(inductive, &seen, span)?;
        }
        let known = constants.option(owner.map(|owner| Constants::number(owner.id.0)));
        Ok(self.at(span, constants.cases, [known, matched, motive, Term::list(branches)]))
    }

    pub fn recursion(&mut self, functions: &[Function]) -> Checked<Term> {
        let (constants, mut headers) = (self.constants, Vec::new());
        for function in functions {
            let label = Constants::label(self.checker.names.intern(function.header.name.text));
            let (position, typ) = (
                Constants::number(likely_decreasing(function)),
                self.expression(&function.header.typ)?,
            );
            headers.push(Term::apply(constants.header, [label, position, typ]));
        }
        let words: Vec<Word> = functions.iter().map(|function| function.header.name).collect();
        let block = self.bindings(&words, &mut |writer| {
            let bodies = functions.iter().map(|Function { header, body }| {
                writer.bindings(&header.parameters, &mut |writer| writer.expression(body))
            });
            let bodies = Term::list(bodies.collect::<Checked<Vec<_>>>()?);
            Ok(writer.at(words[0].span, constants.several, [bodies]))
        })?;
        Ok(self.at(words[0].span, constants.recursion, [Term::list(headers), block]))
    }

    /// A block of inductive types; or one record, whose members are fields.
    pub fn block(&mut self, families: &[Family], is_record: bool) -> Checked<Term> {
        let (constants, span) = (self.constants, families[0].header.name.span);
        // An arity is closed, but its binders must be above those of the types before it.
        let mut arities = Vec::new();
        for (family, before) in families.iter().zip(0..) {
            self.depth = before;
            arities.push(self.expression(&family.header.typ)?);
        }
        self.depth = families.len() as u32;
        for (family, level) in families.iter().zip(0..).filter(|_| !is_record) {
            let name = self.checker.names.intern(family.header.name.text);
            self.checker.bound.push(name, Reference::Bound(level));
        }
        let mut lists = Vec::new();
        for Family { header, members } in families {
            let mut types = Vec::new();
            if is_record {
                let count = header.parameters.len() as u32;
                types.push(self.bindings(&header.parameters, &mut |writer| {
                    writer.fields(members, count, span)
                })?);
            }
            for (_, typ) in members.iter().filter(|_| !is_record) {
                types
                    .push(self.bindings(&header.parameters, &mut |writer| writer.expression(typ))?);
            }
            lists.push(self.at(span, constants.several, [Term::list(types)]));
        }
        let mut block = self.at(span, constants.several, [Term::list(lists)]);
        for (level, arity) in arities.into_iter().enumerate().rev() {
            let label =
                Constants::label(self.checker.names.intern(families[level].header.name.text));
            block =
                self.at(span, constants.quantified, [label, arity, Term::lam(level as u32, block)]);
        }
        Ok(block)
    }

    /// A product over the fields, of the record at its `parameters`.
    fn fields(
        &mut self,
        fields: &[(Word, Expression)],
        parameters: u32,
        span: Span,
    ) -> Checked<Term> {
        let constants = self.constants;
        let [(word, typ), rest @ ..] = fields else {
            let applied = Term::pair(
                constants.app,
                Term::name(0),
                Term::list((1..=parameters).map(Term::name)),
            );
            return Ok(self.at(
                span,
                constants.known,
                [if parameters == 0 { Term::name(0) } else { applied }],
            ));
        };
        let typ = self.expression(typ)?;
        let (label, body) =
            self.under(word.text, &mut |writer| writer.fields(rest, parameters, span))?;
        Ok(self.at(word.span, constants.quantified, [label, typ, body]))
    }
}

impl<'a> Checker<'a> {
    /// What an expression refers to, if it is a name.
    pub(super) fn referent(&self, expression: &Expression) -> Checked<Option<Reference>> {
        let span = expression.span;
        Ok(Some(match expression.form {
            Form::Name(text) | Form::Explicit(text) => {
                let bound = self.names.get(text).and_then(|name: Name| self.bound.get(name));
                bound.map_or_else(|| self.global(Word { text, span }).map(Reference::Global), Ok)?
            }
            Form::Notation(text) => Reference::Global(self.global(Word { text, span })?),
            Form::Operator(FAILED_OPERATOR) => return Err(Failure::skipped()),
            Form::Operator(id) => Reference::Global(Id(id)),
            _ => return Ok(None),
        }))
    }

    /// The positions of the arguments that are inserted after `head`, which refers to `reference`.
    #[inline]
    pub(super) fn implicit_of(&self, head: &Expression, reference: Option<Reference>) -> &[u32] {
        match (head.form, reference) {
            (Form::Explicit(_) | Form::Notation("eq"), _) => &[],
            (_, Some(Reference::Global(id))) => self.scope.marks.implicit(id),
            _ => &[],
        }
    }

    /// The inductive type of which `word` is a constructor.
    fn owner(&self, word: Word) -> Checked<&'a Declaration<'a>> {
        let block = self.engine.globals().block(self.declaration(word)?).unwrap_or_default();
        let id = self.global(word)?;
        let owner = block.iter().find(|member| {
            member.inductive().is_some_and(|inductive| {
                let first = inductive.constructor_id(member.id, 0).0;
                (first..first + inductive.constructors.len() as u32).contains(&id.0)
            })
        });
        let message = format!("`{}` is not a constructor", word.text);
        owner.copied().ok_or_else(|| {
            let help = "help: the prelude's connectives are functions: apply the proof, as in `(h C left right)`";
            let is_connective = library::file_that_declares(word.text) == Some("prelude");
            let error = self.error("match", message, word.span, "a pattern starts with one");
            if is_connective { error.note(help) } else { error }.into()
        })
    }
}

/// The first parameter that the body matches. The engine makes the real choice, but a function may
/// have to be run before that.
fn likely_decreasing(Function { header, body }: &Function) -> u32 {
    let (mut pending, mut first) = (vec![body], header.parameters.len());
    while let Some(expression) = pending.pop() {
        if let Form::Match(Match { matched: Expression { form: Form::Name(text), .. }, .. }) =
            expression.form
        {
            first = header.parameters[..first]
                .iter()
                .position(|word| word.text == *text)
                .unwrap_or(first);
        }
        expression.each_part(|part| pending.push(part));
    }
    first as u32
}
