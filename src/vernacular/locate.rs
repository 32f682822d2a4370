//! Gives an elaborated term the places of the expression that it came from, so that the engine's
//! refusals and its trace can point at the script. Whatever does not line up is kept whole, at the
//! place of what it stands for: the result always denotes the term.

use super::Checker;
use crate::kernel::{self, Definition, Kind, Reference, Term};
use crate::syntax::{
    Binder, Branch, Expression, Family, Form, Function, Header, Match, Span, Tree,
};

pub struct Locator<'l, 'a, 't> {
    pub checker: &'l mut Checker<'a>,
    pub tree: &'t Tree<'t>,
}

impl<'a, 't> Locator<'_, 'a, 't> {
    fn built(&mut self, term: Term<'a>, span: Span) -> Expression<'t> {
        self.checker.built.push(term);
        Expression { form: Form::Built(self.checker.built.len() as u32 - 1), span }
    }

    pub fn expression(&mut self, source: &Expression<'t>, term: Term<'a>) -> Expression<'t> {
        let form = self.checker.engine.store().budget.deeper(|| self.form(source, term));
        form.map_or_else(
            || self.built(term, source.span),
            |form| Expression { form, span: source.span },
        )
    }

    fn two(
        &mut self,
        sources: &[Expression<'t>; 2],
        terms: [Term<'a>; 2],
    ) -> &'t [Expression<'t>; 2] {
        self.tree.two([0, 1].map(|part| self.expression(&sources[part], terms[part])))
    }

    fn form(&mut self, source: &Expression<'t>, term: Term<'a>) -> Option<Form<'t>> {
        Some(match (source.form, term.kind) {
            (Form::Numeral(_) | Form::Hole | Form::Goal, _) => return None,
            (_, Kind::Apply(..)) => self.application(source, term)?,
            (Form::Lambda(binder, body), Kind::Lambda(_, domain, inner))
            | (Form::Product(binder, body), Kind::Product(_, domain, inner)) => {
                let form =
                    if let Kind::Lambda(..) = term.kind { Form::Lambda } else { Form::Product };
                // Each name gets its own binder, since each may have its own type.
                let (first, others) = binder.names.split_at(1);
                let rest = form(self.tree.binder(Binder { names: others, ..*binder }), body);
                let rest =
                    if others.is_empty() { *body } else { Expression { form: rest, ..*source } };
                let binder = Binder { names: first, typ: self.expression(&binder.typ, domain) };
                form(self.tree.binder(binder), self.tree.one(self.expression(&rest, inner)))
            }
            (Form::Arrow(parts), Kind::Product(_, domain, codomain)) => {
                Form::Arrow(self.two(parts, [domain, codomain]))
            }
            (Form::Let(word, parts), Kind::Let(_, value, body)) => {
                Form::Let(word, self.two(parts, [value, body]))
            }
            (Form::Cast(parts), Kind::Cast(inner, typ)) => {
                Form::Cast(self.two(parts, [inner, typ]))
            }
            (Form::Match(cases), Kind::Match(parts)) => self.cases(cases, parts)?,
            (Form::Fix(function), Kind::Fix(_, block)) => {
                Form::Fix(self.functions(std::slice::from_ref(function), block)?.first()?)
            }
            _ => return None,
        })
    }

    fn application(&mut self, source: &Expression<'t>, term: Term<'a>) -> Option<Form<'t>> {
        let ((head, written), (function, arguments)) = (source.spine(), term.spine());
        let named = self.checker.referent(head).ok().flatten();
        let mut parts = Vec::new();
        let global =
            if let Kind::Global(declaration) = function.kind { Some(declaration.id) } else { None };
        if let Some(id) = global.filter(|&id| named != Some(Reference::Global(id))) {
            // A coercion: what was written is its last argument, unless it was coerced to a function.
            self.checker
                .scope
                .marks
                .coercion(id)
                .filter(|&position| position as usize + 1 == arguments.len())?;
            let (last, before) = arguments.split_last()?;
            parts.extend([function].iter().chain(before).map(|part| self.built(part, source.span)));
            parts.push(self.expression(source, last));
            return Some(Form::Apply(self.tree.list(parts)));
        }
        let implicit = self.checker.implicit_of(head, named.filter(|_| global.is_some())).to_vec();
        let explicit =
            (0..arguments.len() as u32).filter(|position| !implicit.contains(position)).count();
        // The first dots take the blame for every hole that dots stand for.
        let mut surplus = explicit
            .saturating_sub(written.iter().filter(|part| !matches!(part.form, Form::Dots)).count());
        let mut written = written.into_iter().flat_map(|part| {
            let count = if let Form::Dots = part.form { std::mem::take(&mut surplus) } else { 1 };
            std::iter::repeat_n(part, count)
        });
        parts.push(self.expression(head, function));
        for (position, argument) in (0..).zip(arguments) {
            parts.push(match (!implicit.contains(&position)).then(|| written.next()).flatten() {
                Some(part) => self.expression(part, argument),
                None => self.built(argument, head.span),
            });
        }
        Some(Form::Apply(self.tree.list(parts)))
    }

    fn cases(&mut self, cases: &Match<'t>, parts: &[Term<'a>]) -> Option<Form<'t>> {
        let (matched, motive) =
            (self.expression(&cases.matched, parts[1]), self.expression(&cases.motive, parts[2]));
        let mut branches = Vec::new();
        for Branch { constructor, variables, body } in &cases.branches {
            let Definition::Constructor { number, .. } =
                self.checker.declaration(*constructor).ok()?.definition
            else {
                return None;
            };
            let (_, inner) = Some(parts.get(3 + number as usize)?.pattern())
                .filter(|found| found.0.len() == variables.len())?;
            branches.push(Branch {
                constructor: *constructor,
                variables: variables.clone(),
                body: self.expression(body, inner),
            });
        }
        Some(Form::Match(self.tree.cases(Match { matched, motive, branches })))
    }

    fn header(&mut self, header: &Header<'t>, typ: Term<'a>) -> Header<'t> {
        Header {
            name: header.name,
            parameters: header.parameters.clone(),
            typ: self.expression(&header.typ, typ),
        }
    }

    pub fn functions(
        &mut self,
        sources: &[Function<'t>],
        block: &[kernel::Function<'a>],
    ) -> Option<&'t [Function<'t>]> {
        let mut functions = Vec::new();
        for (Function { header, body }, function) in sources.iter().zip(block) {
            let inner = inside(function.body, header.parameters.len())?;
            functions.push(Function {
                header: self.header(header, function.typ),
                body: self.expression(body, inner),
            });
        }
        (sources.len() == block.len()).then(|| self.tree.functions(functions))
    }

    /// `term` has the shape that `families` in `commands.elpi` gives it.
    pub fn block(
        &mut self,
        sources: &[Family<'t>],
        is_record: bool,
        mut term: Term<'a>,
    ) -> Option<&'t [Family<'t>]> {
        let mut families = Vec::new();
        for source in sources {
            let Kind::Product(_, arity, rest) = term.kind else { return None };
            families
                .push(Family { header: self.header(&source.header, arity), members: Vec::new() });
            term = rest;
        }
        let Kind::Match(parts) = term.kind else { return None };
        let mut constructors = parts.iter().skip(3);
        for (family, source) in families.iter_mut().zip(sources) {
            let parameters = source.header.parameters.len();
            let mut fields =
                if is_record { Some(inside(constructors.next()?, parameters)?) } else { None };
            for (word, typ) in &source.members {
                let member = match fields.map(|fields| fields.kind) {
                    Some(Kind::Product(_, field, rest)) => {
                        fields = Some(rest);
                        field
                    }
                    _ => inside(constructors.next()?, parameters)?,
                };
                family.members.push((*word, self.expression(typ, member)));
            }
        }
        Some(self.tree.families(families))
    }
}

/// What is under the first `count` binders.
fn inside(term: Term, count: usize) -> Option<Term> {
    (0..count).try_fold(term, |term, _| match term.kind {
        Kind::Lambda(_, _, body) | Kind::Product(_, _, body) => Some(body),
        _ => None,
    })
}
