//! From the kernel's terms to those of λProlog.

use super::Constants;
use crate::kernel::{self, Declaration, Definition, Function, Kind};
use crate::lprolog::Term;
use rustc_hash::FxHashMap;

/// It remembers closed terms by their addresses, so their store must outlive it.
pub struct Raiser {
    pub constants: Constants,
    /// Whether it serves the elaborator, which wants the names of binders and of recursive functions,
    /// and has to see through local definitions that have ended.
    is_named: bool,
    closed: FxHashMap<usize, Term>,
    /// Shared subterms of the term under way, by address and depth.
    open: FxHashMap<(usize, u32), Term>,
    /// The declaration whose value is under way, with its `fix` and the number of binders before it.
    recursive: Option<(u32, usize, u32)>,
}

impl Raiser {
    pub fn new(constants: Constants, is_named: bool) -> Self {
        let (closed, open) = Default::default();
        Raiser { constants, is_named, closed, open, recursive: None }
    }

    /// `term` has no loose index.
    pub fn closed(&mut self, term: kernel::Term) -> Term {
        if let Some(known) = self.closed.get(&term.address()) {
            return known.clone();
        }
        let raised = self.term(term, 0);
        self.open.clear();
        self.closed.insert(term.address(), raised.clone());
        raised
    }

    /// A recursive function that is the whole of a value calls itself by its name.
    pub fn value(&mut self, declaration: &Declaration) -> Option<Term> {
        let value = declaration.value()?;
        if let Some(known) = self.closed.get(&value.address()) {
            return Some(known.clone());
        }
        let (mut body, mut binders) = (value, 0);
        while let Kind::Lambda(_, _, inner) = body.kind {
            (body, binders) = (inner, binders + 1);
        }
        self.recursive = self.is_named.then_some((declaration.id.0, body.address(), binders));
        let raised = self.closed(value);
        self.recursive = None;
        Some(raised)
    }

    pub fn global(&self, declaration: &Declaration) -> Term {
        let is_alias =
            self.is_named && matches!(declaration.definition, Definition::Vanished { .. });
        let head = if is_alias { self.constants.alias } else { self.constants.global };
        Term::apply(head, [Constants::number(declaration.id.0)])
    }

    pub fn sort(&self, level: u32) -> Term {
        let level = Term::apply(self.constants.level, [Constants::number(level)]);
        Term::apply(self.constants.sort, [level])
    }

    fn label(&self, name: kernel::Name) -> Term {
        if self.is_named { Constants::label(name) } else { Term::Atom(self.constants.anonymous) }
    }

    fn term(&mut self, term: kernel::Term, depth: u32) -> Term {
        if term.is_small() {
            return self.node(term, depth);
        }
        // A closed term means the same at any depth, so it is raised once.
        let depth = if term.loose() == 0 { 0 } else { depth };
        let key = (term.address(), depth);
        if let Some(known) = self.open.get(&key).filter(|_| term.is_shared()) {
            return known.clone();
        }
        let raised = stacker::maybe_grow(256 << 10, 8 << 20, || self.node(term, depth));
        self.open.extend(term.is_shared().then(|| (key, raised.clone())));
        raised
    }

    fn all(&mut self, terms: &[kernel::Term], depth: u32) -> Term {
        Term::list(terms.iter().map(|term| self.term(term, depth)).collect::<Vec<_>>())
    }

    fn node(&mut self, term: kernel::Term, depth: u32) -> Term {
        let constants = self.constants;
        let mut binder = |head, name, outer: Option<kernel::Term>, body| {
            let (label, outer) = (self.label(name), outer.map(|outer| self.term(outer, depth)));
            let body = Term::lam(depth, self.term(body, depth + 1));
            Term::apply(head, [label].into_iter().chain(outer).chain([body]))
        };
        match term.kind {
            Kind::Lambda(name, domain, body) => binder(constants.lam, name, Some(domain), body),
            Kind::Product(name, domain, body) => binder(constants.prod, name, Some(domain), body),
            Kind::Let(name, value, body) => binder(constants.let_in, name, Some(value), body),
            Kind::Pattern(name, body) => binder(constants.bind, name, None, body),
            Kind::Rel(index) => Term::name(depth - 1 - index),
            Kind::Sort(sort) => self.sort(sort.0),
            Kind::Global(declaration) => self.global(declaration),
            Kind::Apply(..) => {
                let (head, arguments) = term.spine();
                Term::pair(constants.app, self.term(head, depth), self.all(&arguments, depth))
            }
            Kind::Cast(inner, typ) => {
                Term::pair(constants.cast, self.term(inner, depth), self.term(typ, depth))
            }
            Kind::Match(parts) => {
                let Kind::Global(inductive) = parts[0].head().kind else {
                    unreachable!("a match starts with the name of its type")
                };
                let (matched, motive) = (self.term(parts[1], depth), self.term(parts[2], depth));
                let number = Constants::number(inductive.id.0);
                Term::apply(
                    constants.cases_of,
                    [number, matched, motive, self.all(&parts[3..], depth)],
                )
            }
            Kind::Fix(which, functions) => self.fix(term, which.into(), functions, depth),
        }
    }

    fn fix(&mut self, term: kernel::Term, which: u32, functions: &[Function], depth: u32) -> Term {
        let constants = self.constants;
        let own = self.recursive.filter(|own| own.1 == term.address()).map(|(id, _, binders)| {
            let head = Term::apply(constants.global, [Constants::number(id)]);
            match binders {
                0 => Some(head),
                // It is closed, and so raised away from the binders that its name would need.
                _ if depth != binders => None,
                _ => {
                    Some(Term::pair(constants.app, head, Term::list((0..binders).map(Term::name))))
                }
            }
        });
        let headers: Vec<Term> = (0..)
            .zip(functions)
            .map(|(number, function)| {
                let name = constants.option(own.clone().flatten().filter(|_| number == which));
                let (label, decreasing) =
                    (self.label(function.name), Constants::number(function.decreasing));
                Term::apply(
                    constants.function,
                    [label, decreasing, self.term(function.typ, depth), name],
                )
            })
            .collect();
        let (inner, bodies) =
            (depth + functions.len() as u32, functions.iter().map(|function| function.body));
        let bodies = Term::apply(constants.bodies, [self.all(&bodies.collect::<Vec<_>>(), inner)]);
        let block = (depth..inner).zip(functions).rfold(bodies, |body, (level, function)| {
            Term::pair(constants.bind, self.label(function.name), Term::lam(level, body))
        });
        Term::apply(constants.fix, [Constants::number(which), Term::list(headers), block])
    }
}
