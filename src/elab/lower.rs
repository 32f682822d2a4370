//! From the terms of λProlog to the kernel's. A user's clauses may have built anything, so no shape
//! is taken for granted.

use super::Constants;
use crate::kernel::{self, Environment, Function, Id, Kind, Level, Name, Sort, Store};
use crate::lprolog::{Atom, Machine, Outcome, Term};
use rustc_hash::FxHashMap;

/// A subterm of this size that is met twice is worth a `let`.
const HEAVY: u16 = 200;

pub struct Lowering<'l, 'p, 's> {
    machine: &'l mut Machine<'p>,
    constants: &'l Constants,
    globals: &'l Environment<'s>,
    store: &'s Store<'s>,
    /// For a message, the identities of the holes, which are the outermost variables. Otherwise a
    /// hole is an error.
    pub unknowns: Option<&'l [u64]>,
    /// The number of names that are free.
    context: u32,
    depth: u32,
    /// The binders around the subterm, innermost last.
    binders: Vec<Binder>,
    /// The position of the binder of each name.
    positions: FxHashMap<u32, u32>,
    stamps: usize,
    /// By address, depth and scope: the term, kept alive; its image; and its place in the order of
    /// completion.
    seen: FxHashMap<(usize, u32, usize), (Term, kernel::Term<'s>, usize)>,
    /// For an application, the heavy terms that are repeated in it and can be named in front of it.
    repeated: FxHashMap<usize, Vec<(usize, Term)>>,
    /// Once they are being named, the positions of the names.
    named: Option<FxHashMap<usize, u32>>,
}

struct Binder {
    /// One more than the level that it binds.
    ceiling: u32,
    stamp: usize,
    /// The outermost application between it and the subterm.
    application: Option<usize>,
}

impl<'l, 'p, 's> Lowering<'l, 'p, 's> {
    pub fn new(
        machine: &'l mut Machine<'p>,
        constants: &'l Constants,
        globals: &'l Environment<'s>,
        store: &'s Store<'s>,
    ) -> Self {
        Lowering {
            machine,
            constants,
            globals,
            store,
            unknowns: None,
            context: 0,
            depth: 0,
            binders: vec![Binder { ceiling: 0, stamp: 0, application: None }],
            positions: FxHashMap::default(),
            stamps: 0,
            seen: FxHashMap::default(),
            repeated: FxHashMap::default(),
            named: None,
        }
    }

    /// `term` under the first `context` names.
    pub fn open(&mut self, term: &Term, context: u32) -> Outcome<kernel::Term<'s>> {
        (self.context, self.depth) = (context, self.first_name() + context);
        self.term(term)
    }

    /// A closed term for the engine, which would read a graph as a tree: so if it is huge, what it
    /// repeats is named by `let`.
    pub fn whole(&mut self, term: &Term) -> Outcome<kernel::Term<'s>> {
        let plain = self.open(term, 0)?;
        if plain.size() < u16::MAX || self.repeated.is_empty() {
            return Ok(plain);
        }
        // The old entries keep the addresses in `repeated` from being used again.
        let _alive = std::mem::take(&mut self.seen);
        self.named = Some(FxHashMap::default());
        self.open(term, 0)
    }

    fn first_name(&self) -> u32 {
        self.unknowns.map_or(0, |unknowns| unknowns.len() as u32)
    }

    fn malformed<T>(&mut self, term: &Term) -> Outcome<T> {
        self.machine.expected("a term of the calculus", term)
    }

    fn at(&self, position: u32) -> kernel::Term<'s> {
        self.store.rel(self.depth - 1 - position)
    }

    fn term(&mut self, term: &Term) -> Outcome<kernel::Term<'s>> {
        self.machine.step()?;
        let term = self.machine.resolve(term.clone())?;
        let Term::App(node) = &term else { return self.leaf(&term) };
        if let Some(&position) = self.named.as_ref().and_then(|named| named.get(&term.address())) {
            return Ok(self.at(position));
        }
        if node.head == self.constants.global {
            return self.global(&node.arguments[0]);
        }
        let scope =
            self.binders.iter().rposition(|binder| binder.ceiling <= term.ceiling()).unwrap_or(0);
        let key = (term.address(), self.depth, self.binders[scope].stamp);
        if let Some((_, known, order)) = self.seen.get(&key) {
            let application = self.binders[scope..].iter().find_map(|binder| binder.application);
            if let Some(application) =
                application.filter(|_| known.size() > HEAVY && self.named.is_none())
            {
                self.repeated.entry(application).or_default().push((*order, term));
            }
            return Ok(known);
        }
        let lowered = stacker::maybe_grow(256 << 10, 8 << 20, || {
            self.node(&term, node.head, &node.arguments)
        })?;
        if !lowered.is_small() {
            self.seen.insert(key, (term.clone(), lowered, self.seen.len()));
        }
        Ok(lowered)
    }

    fn leaf(&mut self, term: &Term) -> Outcome<kernel::Term<'s>> {
        let position = match (term, term.flexible()) {
            (Term::Atom(atom), _) => atom.level().and_then(|level| {
                let free = (level < self.context).then(|| self.first_name() + level);
                self.positions.get(&level).copied().or(free)
            }),
            (_, Some((hole, _))) => self
                .unknowns
                .and_then(|all| all.iter().position(|&id| id == hole.id))
                .map(|at| at as u32),
            _ => None,
        };
        match position {
            Some(position) => Ok(self.at(position)),
            None => self.malformed(term),
        }
    }

    fn number(&mut self, term: &Term) -> Outcome<u32> {
        u32::try_from(self.machine.integer(term)?).or_else(|_| self.malformed(term))
    }

    fn global(&mut self, number: &Term) -> Outcome<kernel::Term<'s>> {
        let found = self.globals.get(Id(self.number(number)?));
        found.map_or_else(|| self.malformed(number), |(_, term)| Ok(term))
    }

    fn label(&mut self, term: &Term) -> Outcome<Name> {
        let label = self.machine.resolve(term.clone())?;
        Ok(if let Term::Label(name) = label { Name(name as u32) } else { Name::ANONYMOUS })
    }

    /// An open end counts as 0, but a message shows the sort of an unknown type as `Type`.
    fn level(&mut self, term: &Term) -> Outcome<Sort> {
        let (mut sum, mut rest) = (0u32, term.clone());
        loop {
            self.machine.step()?;
            rest = match self.machine.resolve(rest)?.rigid() {
                Some((head, [number])) if head == self.constants.level => {
                    return Ok(Sort(sum.saturating_add(self.number(number)?)));
                }
                Some((head, [number, higher])) if head == self.constants.above => {
                    sum = sum.saturating_add(self.number(number)?);
                    higher.clone()
                }
                Some(_) => return self.malformed(term),
                None => return Ok(Sort(sum.max(self.unknowns.is_some().into()))),
            };
        }
    }

    fn all(&mut self, list: &Term) -> Outcome<Vec<kernel::Term<'s>>> {
        self.machine.elements(list)?.iter().map(|term| self.term(term)).collect()
    }

    fn under<T>(
        &mut self,
        function: &Term,
        inside: impl FnOnce(&mut Self, &Term) -> Outcome<T>,
    ) -> Outcome<T> {
        let function = self.machine.resolve(function.clone())?;
        let level = if let Term::Lam(node) = &function { node.level() } else { function.ceiling() };
        let (body, hidden) =
            (self.machine.open(&function, level)?, self.positions.insert(level, self.depth));
        self.stamps += 1;
        self.binders.push(Binder { ceiling: level + 1, stamp: self.stamps, application: None });
        self.depth += 1;
        let result = inside(self, &body);
        self.depth -= 1;
        self.binders.pop();
        match hidden {
            Some(position) => self.positions.insert(level, position),
            None => self.positions.remove(&level),
        };
        result
    }

    fn node(&mut self, term: &Term, head: Atom, parts: &[Term]) -> Outcome<kernel::Term<'s>> {
        let constants = self.constants;
        let kind = match parts {
            [function, arguments] if head == constants.app => {
                return self.application(term, function, arguments);
            }
            [number] if head == constants.alias => return self.global(number),
            [level] if head == constants.sort => Kind::Sort(self.level(level)?),
            [label, outer, body]
                if [constants.lam, constants.prod, constants.let_in].contains(&head) =>
            {
                let (name, outer, body) =
                    (self.label(label)?, self.term(outer)?, self.under(body, Self::term)?);
                match head {
                    _ if head == constants.lam => Kind::Lambda(name, outer, body),
                    _ if head == constants.prod => Kind::Product(name, outer, body),
                    _ => Kind::Let(name, outer, body),
                }
            }
            [inner, typ] if head == constants.cast => {
                Kind::Cast(self.term(inner)?, self.term(typ)?)
            }
            [label, body] if head == constants.bind => {
                Kind::Pattern(self.label(label)?, self.under(body, Self::term)?)
            }
            [inductive, matched, motive, branches] if head == constants.cases_of => {
                let first = [self.global(inductive)?, self.term(matched)?, self.term(motive)?];
                Kind::Match(self.store.list([&first[..], &self.all(branches)?].concat()))
            }
            // The constructors of a block come back as the branches of a match on nothing.
            [list] if head == constants.bodies => {
                let nothing = [self.store.term(Kind::Sort(Sort::PROP)); 3];
                Kind::Match(self.store.list([&nothing[..], &self.all(list)?].concat()))
            }
            [which, functions, block] if head == constants.fix => {
                self.fix(which, functions, block)?
            }
            _ => return self.malformed(term),
        };
        Ok(self.store.term(kind))
    }

    fn application(
        &mut self,
        term: &Term,
        function: &Term,
        arguments: &Term,
    ) -> Outcome<kernel::Term<'s>> {
        let mut heavy = Vec::new();
        if self.named.is_some() {
            heavy = self.repeated.remove(&term.address()).unwrap_or_default();
            heavy.sort_by_key(|&(order, _)| order);
        }
        let mut values = Vec::new();
        for (_, part) in &heavy {
            if self.named.as_ref().is_some_and(|named| !named.contains_key(&part.address())) {
                values.push((part.address(), self.term(part)?));
                self.named.get_or_insert_default().insert(part.address(), self.depth);
                self.depth += 1;
            }
        }
        let innermost = self.binders.len() - 1;
        let outer = self.binders[innermost].application;
        self.binders[innermost].application = outer.or(Some(term.address()));
        let (function, arguments) = (self.term(function)?, self.all(arguments)?);
        self.binders[innermost].application = outer;
        let mut lowered = self.store.apply(function, arguments);
        for (address, value) in values.into_iter().rev() {
            self.named.get_or_insert_default().remove(&address);
            self.depth -= 1;
            lowered = self.store.term(Kind::Let(Name::ANONYMOUS, value, lowered));
        }
        // What was lowered under those names must not be used without them.
        if !heavy.is_empty() {
            self.seen.clear();
        }
        Ok(lowered)
    }

    fn fix(&mut self, which: &Term, functions: &Term, block: &Term) -> Outcome<Kind<'s>> {
        let headers = self.machine.elements(functions)?;
        let (bodies, mut all) = (self.bodies(block, headers.len())?, Vec::new());
        for (header, body) in headers.iter().zip(bodies) {
            let header = self.machine.resolve(header.clone())?;
            let Some((_, [label, decreasing, typ, _])) = header.rigid() else {
                return self.malformed(&header);
            };
            let (name, decreasing, typ) =
                (self.label(label)?, self.number(decreasing)?, self.term(typ)?);
            all.push(Function { name, decreasing, level: Level::Object, typ, body });
        }
        match u16::try_from(self.number(which)?) {
            Ok(which) if all.len() == headers.len() && usize::from(which) < all.len() => {
                Ok(Kind::Fix(which, self.store.block(all)))
            }
            _ => self.malformed(block),
        }
    }

    fn bodies(&mut self, block: &Term, binders: usize) -> Outcome<Vec<kernel::Term<'s>>> {
        match self.machine.resolve(block.clone())?.rigid() {
            Some((_, [list])) if binders == 0 => self.all(list),
            Some((_, [_, inner])) if binders > 0 => self.under(inner, |lowering, inner| {
                stacker::maybe_grow(256 << 10, 8 << 20, || lowering.bodies(inner, binders - 1))
            }),
            _ => self.malformed(block),
        }
    }
}
