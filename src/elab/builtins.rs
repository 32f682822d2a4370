//! The predicates that `rules/elaborator/host.elpi` declares.

use super::elaborator::Setting;
use super::lower::Lowering;
use super::problem::{Entry, Fault, Problem, Site};
use super::{Constants, Raiser, Role};
use crate::kernel::{self, Bindings, Declaration, Definition, Id, Kind, Limit, Name, Store};
use crate::lprolog::{Host, Machine, Outcome, Stop, Term, error};
use rustc_hash::FxHashMap;

/// More reports than this are not read.
const MOST_REPORTS: usize = 100;

pub struct Builtins<'b, 'a, 's> {
    pub setting: &'b Setting<'b, 'a>,
    pub raiser: &'b mut Raiser,
    /// It compares terms with no hole, which are built in its own store.
    pub evaluator: kernel::Machine<'s>,
    pub problems: Vec<Problem<'a>>,
    /// While a failure is being explained, its cause once there is one.
    pub cause: Option<Option<Problem<'a>>>,
    pub is_aborted: bool,
    pub printed: String,
    /// Lists that are asked for again and again, by the number of their builtin.
    pub lists: FxHashMap<usize, Term>,
}

/// Names and numbers of arguments.
#[rustfmt::skip]
pub const BUILTINS: &[(&str, usize)] = &[
    ("declared", 2), ("defined", 2), ("inductive", 4), ("constructor", 3), ("global-named", 2),
    ("section-variable", 1), ("section-variables", 1), ("coercions", 1), ("canonical-values", 2),
    ("projection", 4), ("has-classes", 0), ("class", 1), ("instances", 1), ("unnamed", 1),
    ("try-unify", 3), ("substitute", 4), ("holes", 2), ("hole-free", 1), ("built-whole", 1),
    ("first-order", 1), ("decide", 4), ("age", 1), ("triggers", 3),
    ("report", 3), ("reports", 1), ("forget-reports", 1), ("abort", 0), ("explain", 0), ("cause", 3),
];

impl<'a: 's, 's> Host for Builtins<'_, 'a, 's> {
    fn call(&mut self, number: usize, machine: &mut Machine, terms: &[Term]) -> Outcome<bool> {
        let (name, arity) = BUILTINS[number];
        if terms.len() != arity {
            return error(format!("`{name}` takes {arity} arguments, not {}", terms.len()));
        }
        let Some(results) = self.results(number, machine, terms)? else { return Ok(false) };
        for (result, term) in results.iter().zip(&terms[arity - results.len()..]) {
            if !machine.unify(term, result)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn write(&mut self, text: &str, _: bool) {
        if self.printed.len() < 1 << 20 {
            self.printed += text;
        }
    }
}

/// The values of a builtin's last arguments; none if it fails.
type Results = Option<smallvec::SmallVec<[Term; 3]>>;

fn one(term: Term) -> Results {
    Some(smallvec::smallvec![term])
}

fn holds(holds: bool) -> Results {
    holds.then(Default::default)
}

fn numbers<'d>(declarations: impl DoubleEndedIterator<Item = &'d Declaration<'d>>) -> Term {
    Term::list(declarations.map(|declaration| Constants::number(declaration.id.0)))
}

impl<'a: 's, 's> Builtins<'_, 'a, 's> {
    fn results(
        &mut self,
        number: usize,
        machine: &mut Machine,
        terms: &[Term],
    ) -> Outcome<Results> {
        let (Setting { globals, marks, .. }, constants) = (*self.setting, self.raiser.constants);
        Ok(match BUILTINS[number].0 {
            "try-unify" => {
                let outcome = machine.try_unify(&terms[0], &terms[1])?;
                let atom = outcome.map_or(constants.outside, |done| {
                    if done { constants.done } else { constants.refused }
                });
                one(Term::Atom(atom))
            }
            "built-whole" => holds(machine.resolve(terms[0].clone())?.is_ground()),
            "hole-free" => holds(self.holes(machine, &terms[0], 1)?.is_empty()),
            "holes" => {
                let holes = self.holes(machine, &terms[0], usize::MAX)?;
                let holes =
                    holes.iter().filter_map(Term::flexible).map(|(hole, _)| machine.in_scope(hole));
                one(Term::list(holes.collect::<Vec<_>>()))
            }
            "first-order" => holds(self.is_first_order(machine, &terms[0])?),
            "substitute" => substitute(machine, terms)?.and_then(one),
            "decide" => {
                self.decide(machine, terms)?.and_then(|holds| one(constants.boolean(holds)))
            }
            "unnamed" => one(Constants::label(Name::ANONYMOUS)),
            "age" => one(Term::Int(machine.age() as i64)),
            "triggers" => {
                let (age, name) = (machine.integer(&terms[0])? as u64, machine.string(&terms[1])?);
                let predicate = machine.program.atom(&name);
                let goals = machine.suspended_since(age).filter_map(Term::rigid);
                let triggers =
                    goals.filter(|goal| goal.0 == predicate).filter_map(|goal| goal.1.last());
                one(Term::list(triggers.cloned().collect::<Vec<_>>()))
            }
            "has-classes" => {
                holds(!marks.names(globals, |role| matches!(role, Role::Class)).is_empty())
            }
            name @ ("instances" | "section-variables" | "coercions") => {
                if !self.lists.contains_key(&number) {
                    let list = self.list(name);
                    self.lists.insert(number, list);
                }
                one(self.lists[&number].clone())
            }
            "global-named" => {
                let declaration = (self.setting.resolve)(&machine.string(&terms[0])?);
                declaration.and_then(|declaration| one(self.raiser.global(declaration)))
            }
            name @ ("report" | "reports" | "forget-reports" | "abort" | "explain" | "cause") => {
                return self.message(name, machine, terms);
            }
            name => {
                let id = u32::try_from(machine.integer(&terms[0])?).ok();
                id.and_then(|id| globals.get(Id(id))).and_then(|(found, _)| self.about(name, found))
            }
        })
    }

    /// The builtins whose first argument is a declaration.
    fn about(&mut self, name: &str, declaration: &'a Declaration<'a>) -> Results {
        let Setting { globals, marks, .. } = *self.setting;
        let all = |all: &[u32]| Some(all.iter().map(|&number| Constants::number(number)).collect());
        match (name, declaration.definition) {
            ("declared", _) => one(self.raiser.closed(declaration.typ)),
            ("defined", _) => one(self.raiser.value(declaration)?),
            ("constructor", Definition::Constructor { number, parameters }) => {
                all(&[number, parameters])
            }
            ("inductive", Definition::Inductive(inductive)) => {
                let constructors = (0..inductive.constructors.len() as u32).map(|number| {
                    Constants::number(inductive.constructor_id(declaration.id, number).0)
                });
                let mut results: Results = all(&[inductive.parameters, inductive.indices]);
                results.as_mut()?.push(Term::list(constructors));
                results
            }
            ("section-variable", _) => holds(declaration.is_variable()),
            ("class", _) => holds(marks.is_class(declaration.id)),
            ("projection", _) => all(&projection(declaration)?),
            ("canonical-values", _) => {
                let values = marks.names(globals, |role| matches!(role, Role::Canonical));
                let is_own = |value: &&'a Declaration<'a>| {
                    self.head_after(value, u32::MAX) == Some(declaration.id)
                };
                one(numbers(
                    values.into_iter().filter(is_own).collect::<Vec<_>>().into_iter().rev(),
                ))
            }
            _ => None,
        }
    }

    fn list(&mut self, name: &str) -> Term {
        let Setting { globals, marks, .. } = *self.setting;
        match name {
            "instances" => {
                numbers(marks.names(globals, |role| matches!(role, Role::Instance)).into_iter())
            }
            "section-variables" => {
                numbers(globals.living().iter().rev().copied().filter(|known| known.is_variable()))
            }
            _ => {
                let all = marks.names(globals, |role| matches!(role, Role::Coercion(_)));
                let coercions = all.into_iter().rev().filter_map(|function| {
                    let position = marks.coercion(function.id)?;
                    let parts = [function.id.0, position, self.head_after(function, position)?.0];
                    Some(Term::apply(self.raiser.constants.coercion, parts.map(Constants::number)))
                });
                Term::list(coercions.collect::<Vec<_>>())
            }
        }
    }

    /// The name at the head of the domain at `position` in the type of `declaration`; past its last
    /// binder, the inductive type in which it ends.
    fn head_after(&mut self, declaration: &'a Declaration<'a>, position: u32) -> Option<Id> {
        let evaluator = &mut self.evaluator;
        let mut typ = evaluator.delay(declaration.typ, Bindings::EMPTY);
        for level in 0.. {
            let Some(product) = evaluator.product(typ).ok()? else { break };
            if level == position {
                return super::marks::named_head(evaluator, product.domain)
                    .map(|(head, _)| head.id);
            }
            let variable = evaluator.variable(level);
            typ = evaluator.codomain(product, variable);
        }
        let typ = evaluator.head_normal(typ).ok()?;
        evaluator.inductive(typ).map(|(record, _)| record.id)
    }

    /// At most `most` of the holes in `term`, each once. A floating level is no hole.
    fn holes(&self, machine: &mut Machine, term: &Term, most: usize) -> Outcome<Vec<Term>> {
        let (mut holes, sort) = (Vec::<Term>::new(), self.raiser.constants.sort);
        let mut seen = rustc_hash::FxHashSet::default();
        machine.any(term, |part| match (part.flexible(), part.rigid()) {
            (Some((hole, _)), _) => {
                holes.extend(seen.insert(hole.id).then(|| Term::Var(hole.clone())));
                (holes.len() >= most).then_some(true)
            }
            (_, head) if part.is_ground() || head.is_some_and(|(head, _)| head == sort) => {
                Some(false)
            }
            _ => None,
        })?;
        Ok(holes)
    }

    fn is_first_order(&self, machine: &mut Machine, term: &Term) -> Outcome<bool> {
        let constants = self.raiser.constants;
        let values = machine
            .assumptions(constants.definition)
            .filter_map(|fact| fact.rigid()?.1.first()?.rigid());
        let mut reducible: Vec<_> = values.map(|(name, _)| name).collect();
        reducible.extend([
            constants.lam,
            constants.let_in,
            constants.cast,
            constants.cases_of,
            constants.fix,
            constants.alias,
        ]);
        let is_name = |function: &Term| {
            let mut function = function.clone();
            function.follow();
            function.rigid().is_some_and(|(head, _)| head != constants.app)
        };
        let is_higher = machine.any(term, |part| match part.rigid() {
            Some((head, [function, _])) if head == constants.app && !is_name(function) => {
                Some(true)
            }
            Some((head, _)) if reducible.contains(&head) => Some(true),
            _ => None,
        })?;
        Ok(!is_higher)
    }

    /// None if there is a hole or a floating level, or if one in the value of a `let` might yet make the two equal.
    fn decide(&mut self, machine: &mut Machine, terms: &[Term]) -> Outcome<Option<bool>> {
        let (constants, depth) = (self.raiser.constants, machine.depth());
        let is_open = |machine: &mut Machine, term: &Term| {
            machine.any(term, |part| {
                part.flexible().map(|_| true).or(part.is_ground().then_some(false))
            })
        };
        if is_open(machine, &terms[1])? || is_open(machine, &terms[2])? {
            return Ok(None);
        }
        let (mut values, mut is_sure) = (facts(machine, constants.definition)?, true);
        for value in values.values_mut() {
            if is_open(machine, &value[0])? {
                (*value, is_sure) = (Vec::new(), false);
            }
        }
        let is_below = machine
            .resolve(terms[0].clone())?
            .rigid()
            .is_some_and(|(head, _)| head == constants.below);
        let evaluator = &mut self.evaluator;
        let mut lowering =
            Lowering::new(machine, &constants, self.setting.globals, evaluator.store);
        let mut bindings = Bindings::EMPTY;
        for level in 0..depth {
            let value = match values.get(&level).and_then(|value| value.first()) {
                Some(value) => evaluator.delay(lowering.open(value, level)?, bindings),
                None => evaluator.variable(level),
            };
            bindings = evaluator.bind(bindings, value);
        }
        let left = evaluator.delay(lowering.open(&terms[1], depth)?, bindings);
        let right = evaluator.delay(lowering.open(&terms[2], depth)?, bindings);
        let answer = if is_below {
            evaluator.fits(left, right, depth)
        } else {
            evaluator.convertible(left, right, depth)
        };
        let answer = answer
            .map_err(|limit| if limit == Limit::Work { Stop::Steps } else { Stop::Memory })?;
        Ok((answer || is_sure).then_some(answer))
    }

    fn message(&mut self, name: &str, machine: &mut Machine, terms: &[Term]) -> Outcome<Results> {
        match name {
            "reports" => return Ok(one(Term::Int(self.problems.len() as i64))),
            "forget-reports" => self.problems.truncate(machine.integer(&terms[0])? as usize),
            "explain" => self.cause = Some(None),
            "cause" if matches!(self.cause, Some(None)) => {
                self.cause = Some(Some(self.problem(machine, terms)?))
            }
            "report" if self.problems.len() < MOST_REPORTS => {
                let cause = self.cause.take().flatten().map(Box::new);
                self.problems.push(Problem { cause, ..self.problem(machine, terms)? });
            }
            "abort" => {
                self.is_aborted = true;
                return error("the elaboration was given up");
            }
            _ => {}
        }
        Ok(holds(true))
    }

    fn site(&self, machine: &mut Machine, term: &Term) -> Outcome<Site> {
        match machine.resolve(term.clone())?.rigid() {
            Some((head, [typed])) if head == self.raiser.constants.typing => {
                Ok(Site { is_type: true, ..machine.deeper(|machine| self.site(machine, typed))? })
            }
            Some((_, [place])) => {
                Ok(Site { place: machine.integer(place)? as usize, binder: None, is_type: false })
            }
            Some((_, [outer, label])) => {
                let binder = Some(name_of(machine.resolve(label.clone())?));
                Ok(Site { binder, ..machine.deeper(|machine| self.site(machine, outer))? })
            }
            _ => machine.expected("a site", term),
        }
    }

    /// The terms as they are now, which backtracking will not change.
    fn problem(&self, machine: &mut Machine, terms: &[Term]) -> Outcome<Problem<'a>> {
        let constants = self.raiser.constants;
        let Some(fault) = Fault::named(&machine.string(&terms[0])?) else {
            return machine.expected("a kind of report", &terms[0]);
        };
        let (site, shown) = (self.site(machine, &terms[1])?, machine.elements(&terms[2])?);
        let (types, values) =
            (facts(machine, constants.variable)?, facts(machine, constants.definition)?);
        let depth = machine.depth();
        let context = (0..depth)
            .flat_map(|level| [types.get(&level), values.get(&level)])
            .flatten()
            .flatten();
        let holes = self.holes(
            machine,
            &Term::list(shown.iter().chain(context).cloned().collect::<Vec<_>>()),
            usize::MAX,
        )?;
        let ids: Vec<u64> =
            holes.iter().rev().filter_map(|hole| Some(hole.flexible()?.0.id)).collect();
        let mut unknowns = Vec::new();
        for &id in &ids {
            let awaiting = machine
                .suspended_on(id)
                .filter_map(Term::rigid)
                .find(|goal| goal.0 == constants.awaits);
            let site = awaiting.and_then(|goal| goal.1.get(2).cloned());
            unknowns.push(site.map(|site| self.site(machine, &site)).transpose()?);
        }
        let store: &'a Store<'a> = self.setting.store;
        let mut lowering = Lowering::new(machine, &constants, self.setting.globals, store);
        lowering.unknowns = Some(&ids);
        let mut context = Vec::new();
        for level in 0..depth {
            let (typed, value) = (types.get(&level), values.get(&level));
            let mut last = |parts: Option<&Vec<Term>>| {
                parts
                    .and_then(|parts| parts.last())
                    .map(|term| lowering.open(term, level))
                    .transpose()
            };
            let name = typed.map_or(Name::ANONYMOUS, |parts| name_of(parts[0].clone()));
            context.push(Entry { name, typ: last(typed)?, value: last(value)? });
        }
        let terms = shown.iter().map(|term| lowering.open(term, depth)).collect::<Outcome<_>>()?;
        Ok(Problem { fault, site, unknowns, context, terms, cause: None })
    }
}

fn name_of(mut label: Term) -> Name {
    label.follow();
    if let Term::Label(name) = label { Name(name as u32) } else { Name::ANONYMOUS }
}

/// What is assumed of each name by `predicate`: the arguments after the name, of which there is one
/// at least.
fn facts(
    machine: &mut Machine,
    predicate: crate::lprolog::Atom,
) -> Outcome<FxHashMap<u32, Vec<Term>>> {
    let (heads, mut facts) =
        (machine.assumptions(predicate).cloned().collect::<Vec<_>>(), FxHashMap::default());
    for head in heads {
        if let Some((_, [name, rest @ ..])) = head.rigid()
            && !rest.is_empty()
            && let Term::Atom(name) = machine.resolve(name.clone())?
        {
            facts.extend(name.level().map(|level| (level, rest.to_vec())));
        }
    }
    Ok(facts)
}

/// None unless the first list holds only names.
fn substitute(machine: &mut Machine, terms: &[Term]) -> Outcome<Option<Term>> {
    let mut levels = Vec::new();
    for name in machine.elements(&terms[0])? {
        let Term::Atom(name) = machine.resolve(name)? else { return Ok(None) };
        let Some(level) = name.level() else { return Ok(None) };
        levels.push(level);
    }
    let images = machine.elements(&terms[1])?;
    machine.substitute(&levels, &images, &terms[2]).map(Some)
}

/// For a function that takes a field out of its last argument: the number of arguments before that
/// one, its inductive type, and the number of the field.
fn projection(declaration: &Declaration) -> Option<[u32; 3]> {
    let (mut body, mut binders) = (declaration.value()?, 0u32);
    while let Kind::Lambda(_, _, inner) = body.kind {
        (body, binders) = (inner, binders + 1);
    }
    let Kind::Match([record, matched, _, branch]) = body.kind else { return None };
    let (fields, chosen) = branch.pattern();
    let (Kind::Global(record), Kind::Rel(0), Kind::Rel(index)) =
        (record.head().kind, matched.kind, chosen.kind)
    else {
        return None;
    };
    Some([binders - 1, record.id.0, (fields.len() as u32).checked_sub(index + 1)?])
}
