//! Simple types with polymorphic and overloaded constants. A constant with no declaration gets one
//! type for the whole program.

use super::resolve::Resolver;
use super::tree::{Fault, Form, Loaded, Node, Type, fault};
use crate::lprolog::Atom;
use crate::lprolog::program::Place;
use crate::lprolog::symbols::{FLOAT, INT, LIST, PROP, STRING, Symbols};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A position in [`Inference::cells`].
type Id = usize;

#[derive(Clone)]
enum Cell {
    Unknown,
    Same(Id),
    Any,
    Named(Atom, Rc<[Id]>),
    Arrow(Id, Id),
    Variadic(Id, Id),
}

/// Types that grow by sharing are not walked beyond this.
const PATIENCE: usize = 50_000_000;

#[derive(Clone, Default)]
pub struct Inference {
    cells: Vec<Cell>,
    undeclared: FxHashMap<Atom, Id>,
    /// The unknowns that have been solved, so that a trial can be undone.
    trail: Vec<Id>,
    steps: usize,
}

pub struct Checker<'c, 'r> {
    pub inference: &'c mut Inference,
    pub types: &'c FxHashMap<Atom, Vec<Type>>,
    pub resolver: Resolver<'r>,
    variables: FxHashMap<Rc<str>, Id>,
    bound: FxHashMap<u32, Id>,
    /// Each use of an overloaded constant, with the type that it must have.
    overloaded: Vec<(Atom, Id, Place)>,
}

impl Inference {
    fn add(&mut self, cell: Cell) -> Id {
        self.cells.push(cell);
        self.cells.len() - 1
    }

    fn named(&mut self, atom: Atom, arguments: &[Id]) -> Id {
        self.add(Cell::Named(atom, arguments.into()))
    }

    fn get(&self, mut id: Id) -> (Id, Cell) {
        while let Cell::Same(other) = self.cells[id] {
            id = other;
        }
        (id, self.cells[id].clone())
    }

    fn instance(&mut self, typ: &Type, parameters: &mut Vec<Id>) -> Id {
        let cell = match typ {
            Type::Parameter(number) => {
                parameters.resize_with(parameters.len().max(*number as usize + 1), || {
                    self.add(Cell::Unknown)
                });
                return parameters[*number as usize];
            }
            Type::Any => Cell::Any,
            Type::Named(atom, arguments) => Cell::Named(
                *atom,
                arguments.iter().map(|argument| self.instance(argument, parameters)).collect(),
            ),
            Type::Arrow(pair) => Cell::Arrow(
                self.instance(&pair[0], parameters),
                self.instance(&pair[1], parameters),
            ),
            Type::Variadic(pair) => Cell::Variadic(
                self.instance(&pair[0], parameters),
                self.instance(&pair[1], parameters),
            ),
        };
        self.add(cell)
    }

    fn occurs(&mut self, unknown: Id, id: Id) -> bool {
        self.steps += 1;
        match self.get(id) {
            _ if self.steps > PATIENCE => true,
            (_, Cell::Named(_, arguments)) => {
                arguments.iter().any(|&argument| self.occurs(unknown, argument))
            }
            (_, Cell::Arrow(from, to) | Cell::Variadic(from, to)) => {
                self.occurs(unknown, from) || self.occurs(unknown, to)
            }
            (id, _) => id == unknown,
        }
    }

    fn unify(&mut self, left: Id, right: Id) -> bool {
        self.steps += 1;
        match (self.get(left), self.get(right)) {
            _ if self.steps > PATIENCE => false,
            ((a, _), (b, _)) if a == b => true,
            ((_, Cell::Any), _) | (_, (_, Cell::Any)) => true,
            ((unknown, Cell::Unknown), (other, _)) | ((other, _), (unknown, Cell::Unknown)) => {
                let is_finite = !self.occurs(unknown, other);
                if is_finite {
                    self.cells[unknown] = Cell::Same(other);
                    self.trail.push(unknown);
                }
                is_finite
            }
            ((_, Cell::Arrow(a, b)), (_, Cell::Arrow(c, d)))
            | ((_, Cell::Variadic(a, b)), (_, Cell::Variadic(c, d))) => {
                self.unify(a, c) && self.unify(b, d)
            }
            ((variadic, Cell::Variadic(each, _)), (_, Cell::Arrow(from, to)))
            | ((_, Cell::Arrow(from, to)), (variadic, Cell::Variadic(each, _))) => {
                self.unify(each, from) && self.unify(variadic, to)
            }
            ((_, Cell::Variadic(_, result)), (other, _))
            | ((other, _), (_, Cell::Variadic(_, result))) => self.unify(result, other),
            // A list of goals is a goal, and a list of clauses is a clause.
            ((_, Cell::Named(LIST, element)), (goal, Cell::Named(PROP, _)))
                if element.len() == 1 =>
            {
                self.unify(element[0], goal)
            }
            ((_, Cell::Named(a, these)), (_, Cell::Named(b, those))) => {
                a == b
                    && these.len() == those.len()
                    && these.iter().zip(&*those).all(|(&a, &b)| self.unify(a, b))
            }
            _ => false,
        }
    }

    fn undo(&mut self, length: usize) {
        for unknown in self.trail.split_off(length) {
            self.cells[unknown] = Cell::Unknown;
        }
    }

    /// `level` is 1 to the left of an arrow, and 2 in an argument. `unknowns` are those named so far.
    fn show(
        &self,
        id: Id,
        level: u8,
        symbols: &Symbols,
        unknowns: &mut Vec<Id>,
        budget: &mut usize,
    ) -> String {
        *budget = budget.saturating_sub(1);
        let (spent, mut part) =
            (*budget == 0, |id, level| self.show(id, level, symbols, unknowns, budget));
        let (own, text) = match self.get(id) {
            _ if spent => (2, "…".to_owned()),
            (_, Cell::Named(atom, arguments)) => {
                let name = symbols.spelling(atom).map_or(String::new(), |name| name.to_string());
                (
                    if arguments.is_empty() { 2 } else { 1 },
                    arguments
                        .iter()
                        .fold(name, |text, &argument| format!("{text} {}", part(argument, 2))),
                )
            }
            (_, Cell::Arrow(from, to)) => (0, format!("{} -> {}", part(from, 1), part(to, 0))),
            (_, Cell::Variadic(each, result)) => {
                (1, format!("variadic {} {}", part(each, 2), part(result, 2)))
            }
            (_, Cell::Any) => (2, "any".to_owned()),
            (id, _) => {
                unknowns.extend((!unknowns.contains(&id)).then_some(id));
                (
                    2,
                    char::from(
                        b'A' + (unknowns.iter().position(|&known| known == id).unwrap_or(0) % 26)
                            as u8,
                    )
                    .to_string(),
                )
            }
        };
        if own < level { format!("({text})") } else { text }
    }
}

impl<'c, 'r> Checker<'c, 'r> {
    pub fn new(
        inference: &'c mut Inference,
        types: &'c FxHashMap<Atom, Vec<Type>>,
        resolver: Resolver<'r>,
    ) -> Self {
        Checker {
            inference,
            types,
            resolver,
            variables: FxHashMap::default(),
            bound: FxHashMap::default(),
            overloaded: Vec::new(),
        }
    }

    /// Checks a clause or a goal.
    pub fn proposition(mut self, node: &Node) -> Loaded<()> {
        (self.inference.steps, self.inference.trail) = (0, Vec::new());
        let prop = self.inference.named(PROP, &[]);
        self.check(node, prop)?;
        self.settle_overloading()
    }

    fn show<const COUNT: usize>(&self, types: [Id; COUNT]) -> [String; COUNT] {
        let mut unknowns = Vec::new();
        types.map(|id| self.inference.show(id, 0, self.resolver.symbols, &mut unknowns, &mut 60))
    }

    fn expect(&mut self, found: Id, expected: Id, place: Place) -> Loaded<()> {
        let length = self.inference.trail.len();
        if self.inference.unify(found, expected) {
            return Ok(());
        }
        if self.inference.steps > PATIENCE {
            return fault("limit", "the types of this clause are too large to check", place);
        }
        self.inference.undo(length);
        let [expected, found] = self.show([expected, found]);
        Err(Box::new(Fault {
            code: "type",
            message: "type mismatch".to_owned(),
            place,
            note: Some(format!("expected: {expected}\n   found: {found}")),
        }))
    }

    fn check(&mut self, node: &Node, expected: Id) -> Loaded<()> {
        let found = match &node.form {
            Form::Apply(parts) => self.application(parts)?,
            Form::Lam(binder, body) => {
                let [from, to] = [(); 2].map(|()| self.inference.add(Cell::Unknown));
                let function = self.inference.add(Cell::Arrow(from, to));
                self.expect(function, expected, node.place)?;
                self.bound.insert(*binder, from);
                return self.check(body, to);
            }
            Form::List(parts) => {
                let (tail, elements) = (&parts[parts.len() - 1], &parts[..parts.len() - 1]);
                let element = match self.inference.get(expected).1 {
                    Cell::Named(LIST, element) if element.len() == 1 => element[0],
                    _ => self.inference.add(Cell::Unknown),
                };
                let list = self.inference.named(LIST, &[element]);
                self.expect(list, expected, node.place)?;
                elements.iter().try_for_each(|part| self.check(part, element))?;
                return self.check(tail, list);
            }
            Form::Typed(parts) => {
                let stated = self.resolver.typ(&parts[1], &mut Vec::new(), false)?;
                let stated = self.inference.instance(&stated, &mut Vec::new());
                self.check(&parts[0], stated).map(|()| stated)?
            }
            _ => self.leaf(node),
        };
        self.expect(found, expected, node.place)
    }

    fn leaf(&mut self, node: &Node) -> Id {
        let inference = &mut *self.inference;
        match &node.form {
            Form::Int(_) => inference.named(INT, &[]),
            Form::Float(_) => inference.named(FLOAT, &[]),
            Form::Text(_) => inference.named(STRING, &[]),
            Form::Variable(name) => {
                *self.variables.entry(name.clone()).or_insert_with(|| inference.add(Cell::Unknown))
            }
            Form::Bound(binder) => {
                *self.bound.entry(*binder).or_insert_with(|| inference.add(Cell::Unknown))
            }
            Form::Constant(atom) => match self.types.get(atom).map(|types| &types[..]) {
                Some([only]) => inference.instance(only, &mut Vec::new()),
                Some(_) => {
                    let unknown = inference.add(Cell::Unknown);
                    self.overloaded.push((*atom, unknown, node.place));
                    unknown
                }
                None => {
                    let unknown = inference.add(Cell::Unknown);
                    *inference.undeclared.entry(*atom).or_insert(unknown)
                }
            },
            _ => inference.add(Cell::Unknown),
        }
    }

    fn application(&mut self, parts: &[Node]) -> Loaded<Id> {
        let mut typ = self.inference.add(Cell::Unknown);
        self.check(&parts[0], typ)?;
        let whole = typ;
        for argument in &parts[1..] {
            let (from, to) = match self.inference.get(typ) {
                (_, Cell::Arrow(from, to)) => (from, to),
                (same, Cell::Variadic(each, _)) => (each, same),
                (any, Cell::Any) => (any, any),
                (_, Cell::Unknown) => {
                    let [from, to] = [(); 2].map(|()| self.inference.add(Cell::Unknown));
                    let function = self.inference.add(Cell::Arrow(from, to));
                    self.expect(function, typ, argument.place).map(|()| (from, to))?
                }
                _ => {
                    let note = self
                        .show([whole])
                        .map(|typ| format!("the function has type {typ}"))
                        .into_iter()
                        .next();
                    return Err(Box::new(Fault {
                        code: "type",
                        message: "too many arguments".to_owned(),
                        place: argument.place,
                        note,
                    }));
                }
            };
            self.check(argument, from)?;
            typ = to;
        }
        Ok(if let (_, Cell::Variadic(_, result)) = self.inference.get(typ) { result } else { typ })
    }

    fn fits(&mut self, declared: &Type, wanted: Id, keep: bool) -> bool {
        let (cells, trail) = (self.inference.cells.len(), self.inference.trail.len());
        let instance = self.inference.instance(declared, &mut Vec::new());
        let fits = self.inference.unify(instance, wanted);
        if !keep {
            self.inference.undo(trail);
            self.inference.cells.truncate(cells);
        }
        fits
    }

    /// Takes each type that is the only one to fit. What stays ambiguous is accepted.
    fn settle_overloading(&mut self) -> Loaded<()> {
        let mut pending = std::mem::take(&mut self.overloaded);
        loop {
            let count = pending.len();
            for (atom, wanted, place) in std::mem::take(&mut pending) {
                let fitting: Vec<&Type> = self.types[&atom]
                    .iter()
                    .filter(|declared| self.fits(declared, wanted, false))
                    .collect();
                match fitting[..] {
                    [] => {
                        let ([wanted], name) = (
                            self.show([wanted]),
                            self.resolver.symbols.spelling(atom).cloned().unwrap_or_default(),
                        );
                        return fault(
                            "type",
                            format!("none of the types of `{name}` is `{wanted}`"),
                            place,
                        );
                    }
                    [only] => _ = self.fits(only, wanted, true),
                    _ => pending.push((atom, wanted, place)),
                }
            }
            if pending.len() == count {
                return Ok(());
            }
            // What one choice tells may travel in either direction.
            pending.reverse();
        }
    }
}
