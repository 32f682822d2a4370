//! Declarations as a self-contained file for `coqc -noinit`.

use super::Names;
use super::coq_names::CoqNames;
use crate::kernel::{
    Budget, Declaration, Definition, Function, Kind, Limit, Name, Sort, Term, groups,
};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

const PREAMBLE: &str = "\
Unset Elimination Schemes.
Unset Auto Template Polymorphism.
Unset Universe Minimization ToSet.
Set Warnings \"-all\".
Notation \"A -> B\" := (forall _ : A, B) (at level 99, right associativity, B at level 200).
";

/// `declarations` are in order and mention no others. The text counts against the memory limit,
/// since Coq needs as trees what the kernel holds as graphs.
pub fn export_coq<'a>(
    declarations: &[&'a Declaration<'a>],
    names: &Names,
    budget: &Budget,
) -> Result<String, Limit> {
    let names = CoqNames::new(declarations, names);
    let mut writer = Writer {
        budget,
        names,
        text: String::new(),
        levels: BTreeSet::new(),
        used: FxHashSet::default(),
    };
    for group in groups(declarations) {
        for term in group.iter().flat_map(|member| [Some(member.typ), member.value()]).flatten() {
            writer.find_used(term, &mut Vec::new())?;
        }
        writer.command(group)?;
        writer.used.clear();
    }
    // Strict inequalities pin the levels: Coq can then lower or merge none of them.
    let (mut universes, mut below) = (String::new(), "Set".to_owned());
    for level in writer.levels {
        universes += &format!("Universe u{level}. Constraint {below} < u{level}.\n");
        below = format!("u{level}");
    }
    Ok(format!("{PREAMBLE}{universes}\n{}", writer.text))
}

struct Writer<'w> {
    budget: &'w Budget,
    names: CoqNames<'w>,
    text: String,
    levels: BTreeSet<u32>,
    /// The addresses of the products whose variable is used.
    used: FxHashSet<usize>,
}

type Written = Result<(), Limit>;

impl Writer<'_> {
    fn put(&mut self, pieces: &[&str]) {
        self.text.extend(pieces.iter().copied());
    }

    fn find_used(&mut self, term: Term, around: &mut Vec<usize>) -> Written {
        self.budget.step_holding(|| self.text.len())?;
        if let Kind::Rel(index) = term.kind {
            self.used.extend(around.iter().rev().nth(index as usize));
        }
        let (budget, outside, mut outcome) = (self.budget, around.len(), Ok(()));
        // Each node will take a few bytes, so this stops a huge tree before it is written.
        budget.charge(4);
        term.kind.each_child(|child, binders| {
            around.resize(outside + binders as usize, term.address());
            outcome = outcome.and_then(|()| budget.deeper(|| self.find_used(child, around)));
            around.truncate(outside);
        });
        outcome
    }

    fn command(&mut self, group: &[&Declaration]) -> Written {
        let (first, name) = (group[0], self.names.global(group[0].id));
        match (first.definition, first.value()) {
            (Definition::Inductive(inductive), _) => self.block(group, inductive.types)?,
            (_, value) => {
                self.put(&[if value.is_some() { "Definition " } else { "Axiom " }, &name, " : "]);
                self.term(first.typ)?;
                if let Some(value) = value {
                    self.put(&[" :=\n  "]);
                    self.term(value)?;
                }
            }
        }
        self.put(&[".\n"]);
        Ok(())
    }

    fn block(&mut self, group: &[&Declaration], types: usize) -> Written {
        let (types, mut constructors) = (&group[..types], group[types..].iter());
        for (declaration, inductive) in
            types.iter().filter_map(|member| Some((member, member.inductive()?)))
        {
            let keyword = if declaration.id == types[0].id { "Inductive " } else { "\nwith " };
            self.put(&[keyword, &self.names.global(declaration.id)]);
            // Coq wants the parameters of all the types spelled alike.
            self.parameters(types[0].typ, inductive.parameters)?;
            self.put(&[" : "]);
            self.term(strip(declaration.typ, inductive.parameters))?;
            self.put(&[" :="]);
            for constructor in constructors.by_ref().take(inductive.constructors.len()) {
                self.put(&["\n  | ", &self.names.global(constructor.id), " : "]);
                self.term(strip(constructor.typ, inductive.parameters))?;
            }
            self.names.unbind(inductive.parameters as usize);
        }
        Ok(())
    }

    /// Writes the first `count` binders of `term`, and leaves their names bound.
    fn parameters(&mut self, mut term: Term, count: u32) -> Written {
        for _ in 0..count {
            let (Kind::Product(name, domain, body) | Kind::Lambda(name, domain, body)) = term.kind
            else {
                break;
            };
            self.binder(name, domain)?;
            term = body;
        }
        Ok(())
    }

    fn binder(&mut self, name: Name, domain: Term) -> Written {
        let chosen = self.names.choose(name);
        self.put(&[" (", &chosen, " : "]);
        self.term(domain)?;
        self.put(&[")"]);
        self.names.bind(chosen);
        Ok(())
    }

    fn atom(&mut self, term: Term) -> Written {
        let bare =
            matches!(term.kind, Kind::Rel(_) | Kind::Sort(_) | Kind::Global(_) | Kind::Cast(..));
        self.put(&[if bare { "" } else { "(" }]);
        self.term(term)?;
        self.put(&[if bare { "" } else { ")" }]);
        Ok(())
    }

    fn term(&mut self, term: Term) -> Written {
        let budget = self.budget;
        budget.step_holding(|| self.text.len())?;
        budget.deeper(|| self.node(term))
    }

    fn is_arrow(&self, term: Term) -> bool {
        matches!(term.kind, Kind::Product(..)) && !self.used.contains(&term.address())
    }

    fn node(&mut self, term: Term) -> Written {
        match term.kind {
            Kind::Rel(index) => self.put(&[&self.names.bound(index)]),
            Kind::Global(declaration) => self.put(&[&self.names.global(declaration.id)]),
            Kind::Sort(Sort::PROP) => self.put(&["Prop"]),
            Kind::Sort(Sort(level)) => {
                self.levels.insert(level);
                self.put(&[&format!("Type@{{u{level}}}")]);
            }
            Kind::Apply(..) => {
                let (head, arguments) = term.spine();
                self.atom(head)?;
                for argument in arguments {
                    self.put(&[" "]);
                    self.atom(argument)?;
                }
            }
            Kind::Product(_, domain, body) if self.is_arrow(term) => {
                if let Kind::Apply(..) = domain.kind {
                    self.term(domain)
                } else {
                    self.atom(domain)
                }?;
                self.put(&[" -> "]);
                self.under("_".into(), body)?;
            }
            Kind::Product(..) | Kind::Lambda(..) => self.binders(term)?,
            Kind::Let(name, value, body) => {
                let chosen = self.names.choose(name);
                self.put(&["let ", &chosen, " := "]);
                self.term(value)?;
                self.put(&[" in "]);
                self.under(chosen, body)?;
            }
            Kind::Cast(inner, typ) => {
                self.put(&["("]);
                self.atom(inner)?;
                self.put(&[" : "]);
                self.term(typ)?;
                self.put(&[")"]);
            }
            Kind::Match(parts) => self.cases(parts)?,
            Kind::Pattern(name, body) => {
                let chosen = if self.used.contains(&term.address()) {
                    self.names.choose(name)
                } else {
                    "_".into()
                };
                self.put(&[
                    " ",
                    &chosen,
                    if let Kind::Pattern(..) = body.kind { "" } else { " => " },
                ]);
                self.under(chosen, body)?;
            }
            Kind::Fix(which, functions) => self.fix(which, functions)?,
        }
        Ok(())
    }

    fn under(&mut self, name: std::rc::Rc<str>, body: Term) -> Written {
        self.names.bind(name);
        self.term(body)?;
        self.names.unbind(1);
        Ok(())
    }

    /// A run of abstractions, or of products.
    fn binders(&mut self, mut term: Term) -> Written {
        let (is_lambda, mut count) = (matches!(term.kind, Kind::Lambda(..)), 0);
        self.put(&[if is_lambda { "fun" } else { "forall" }]);
        while let Kind::Lambda(name, domain, body) | Kind::Product(name, domain, body) = term.kind
            && matches!(term.kind, Kind::Lambda(..)) == is_lambda
            && !self.is_arrow(term)
        {
            self.binder(name, domain)?;
            (term, count) = (body, count + 1);
        }
        self.put(&[if is_lambda { " => " } else { ", " }]);
        self.term(term)?;
        self.names.unbind(count);
        Ok(())
    }

    fn cases(&mut self, parts: &[Term]) -> Written {
        let [inductive, matched, motive, branches @ ..] = parts else { return Ok(()) };
        let Kind::Global(declaration) = inductive.head().kind else { return Ok(()) };
        let Some(inductive) = declaration.inductive() else { return Ok(()) };
        let skipped = " _".repeat(inductive.parameters as usize);
        self.put(&["match "]);
        self.atom(matched)?;
        // The motive's own binders serve as Coq's; where it has too few, it is applied to new ones.
        let (mut names, mut body) = (Vec::new(), *motive);
        while let Kind::Lambda(name, _, inner) = body.kind
            && names.len() <= inductive.indices as usize
        {
            names.push(self.names.choose(name));
            self.names.bind(names[names.len() - 1].clone());
            body = inner;
        }
        let own = names.len();
        while names.len() <= inductive.indices as usize {
            names.push(self.names.reserve());
        }
        let (value, indices) = (
            &names[names.len() - 1],
            names[..names.len() - 1].iter().map(|name| format!(" {name}")),
        );
        self.put(&[
            " as ",
            value,
            " in ",
            &self.names.global(declaration.id),
            &skipped,
            &indices.collect::<String>(),
            " return ",
        ]);
        self.atom(body)?;
        names[own..].iter().for_each(|name| self.put(&[" ", name]));
        self.names.unbind(own);
        self.put(&[" with"]);
        for (number, branch) in (0..).zip(branches) {
            self.put(&[
                " | ",
                &self.names.global(inductive.constructor_id(declaration.id, number)),
                &skipped,
            ]);
            self.put(&[if let Kind::Pattern(..) = branch.kind { "" } else { " => " }]);
            self.term(branch)?;
        }
        self.put(&[" end"]);
        Ok(())
    }

    fn fix(&mut self, which: u16, functions: &[Function]) -> Written {
        let mut names = Vec::new();
        for function in functions {
            names.push(self.names.choose(function.name));
            self.names.hold(&names[names.len() - 1]);
        }
        for (position, function) in functions.iter().enumerate() {
            let count = function.decreasing + 1;
            self.put(&[if position == 0 { "fix " } else { " with " }, &names[position]]);
            self.parameters(function.typ, count)?;
            self.put(&[" {struct ", &self.names.bound(0), "} : "]);
            self.term(strip(function.typ, count))?;
            self.put(&[" := "]);
            // In the body, the functions lie between the parameters and what is outside.
            let parameters = self.names.unbind(count as usize);
            names.iter().cloned().chain(parameters).for_each(|name| self.names.bind(name));
            self.term(strip(function.body, count))?;
            self.names.unbind(names.len() + count as usize);
        }
        if functions.len() > 1 {
            self.put(&[" for ", &names[usize::from(which)]]);
        }
        names.iter().for_each(|name| self.names.release(name));
        Ok(())
    }
}

/// `term` without its first `count` binders. Parameters are always written as binders.
fn strip<'a>(term: Term<'a>, count: u32) -> Term<'a> {
    (0..count).fold(term, |term, _| match term.kind {
        Kind::Product(_, _, body) | Kind::Lambda(_, _, body) => body,
        _ => term,
    })
}
