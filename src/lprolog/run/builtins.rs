//! The predicates that are written in Rust. `library/core.elpi` gives their types.

use super::machine::{Machine, Outcome, error};
use super::streams;
use super::unify::Mode;
use crate::lprolog::symbols::{AT_LEAST, AT_MOST, EQ, GREATER, GT, LESS, LT};
use crate::lprolog::{Access, Atom, Term};
use std::cell::RefCell;
use std::rc::Rc;
use std::time::{SystemTime, UNIX_EPOCH};

type Function = fn(&mut Machine, &[Term]) -> Outcome<bool>;

#[derive(Clone, Copy)]
pub struct Native {
    /// With none, the function checks the number of its arguments.
    pub(super) arity: Option<usize>,
    pub(super) function: Function,
}

impl Native {
    #[inline]
    pub(super) fn call(
        self,
        machine: &mut Machine,
        atom: Atom,
        arguments: &[Term],
    ) -> Outcome<bool> {
        match self.arity {
            Some(arity) if arity != arguments.len() => error(format!(
                "`{}` takes {arity} arguments, not {}",
                machine.brief(&Term::Atom(atom))?,
                arguments.len()
            )),
            _ => (self.function)(machine, arguments),
        }
    }
}

pub(super) const ANY_NUMBER: usize = usize::MAX;

/// Names, numbers of arguments and functions.
pub(super) type Table = &'static [(&'static str, usize, Function)];

/// The builtins that a program with this `access` has. The others exist only to say so.
pub fn natives(access: Access) -> impl Iterator<Item = (&'static str, Native)> {
    let denied: Function =
        |_, _| error("this program has no access to files, input or the environment");
    let native = move |&(name, arity, function): &(&'static str, usize, Function),
                       allowed: bool| {
        (
            name,
            Native {
                arity: (arity != ANY_NUMBER).then_some(arity),
                function: if allowed { function } else { denied },
            },
        )
    };
    let pure = PURE.iter().chain(streams::PURE).map(move |entry| native(entry, true));
    pure.chain(
        OUTSIDE
            .iter()
            .chain(streams::OUTSIDE)
            .map(move |entry| native(entry, access == Access::Everything)),
    )
}

const PURE: Table = &[
    ("=", 2, |machine, terms| machine.unify(&terms[0], &terms[1])),
    ("fail", 0, |_, _| Ok(false)),
    ("false", 0, |_, _| Ok(false)),
    ("halt", ANY_NUMBER, |machine, terms| match machine.joined(terms)? {
        message if message.is_empty() => error("the program halted"),
        message => error(message),
    }),
    ("print", ANY_NUMBER, print),
    ("dprint", ANY_NUMBER, print),
    ("declare_constraint", ANY_NUMBER, |machine, terms| match terms {
        [goal, keys @ ..] => machine.suspend(goal, keys),
        [] => error("`declare_constraint` takes a goal and its keys"),
    }),
    ("print_constraints", 0, |machine, _| {
        machine
            .show_constraints()?
            .iter()
            .for_each(|line| machine.write(&format!("{line}\n"), false));
        Ok(true)
    }),
    ("is", 2, |machine, terms| {
        machine.evaluate(terms[1].clone()).and_then(|value| machine.unify(&terms[0], &value))
    }),
    ("<", 2, |machine, terms| machine.compare_terms(LESS, terms)),
    (">", 2, |machine, terms| machine.compare_terms(GREATER, terms)),
    ("=<", 2, |machine, terms| machine.compare_terms(AT_MOST, terms)),
    (">=", 2, |machine, terms| machine.compare_terms(AT_LEAST, terms)),
    ("var", ANY_NUMBER, |machine, terms| machine.parts(terms, |term| term.flexible().is_some())),
    ("name", ANY_NUMBER, |machine, terms| {
        machine.parts(terms, |term| term.rigid().is_some_and(|(head, _)| head.level().is_some()))
    }),
    ("constant", ANY_NUMBER, |machine, terms| {
        machine.parts(terms, |term| term.rigid().is_some_and(|(head, _)| head.level().is_none()))
    }),
    ("same_term", 2, |machine, terms| machine.relate(&terms[0], &terms[1], Mode::Compare)),
    ("==", 2, |machine, terms| machine.relate(&terms[0], &terms[1], Mode::Compare)),
    ("same_var", 2, |machine, terms| {
        let (left, right) = (machine.contract(&terms[0])?, machine.contract(&terms[1])?);
        Ok(left.flexible().zip(right.flexible()).is_some_and(|(a, b)| a.0.id == b.0.id))
    }),
    ("ground_term", 1, |machine, terms| {
        Ok(!machine.any(&terms[0], |term| {
            term.flexible().map(|_| true).or(term.is_ground().then_some(false))
        })?)
    }),
    ("closed_term", 1, |machine, terms| {
        let closed = machine.fresh(0);
        machine.unify(&closed, &terms[0])
    }),
    ("names", 1, |machine, terms| {
        machine.unify(&terms[0], &Term::list((0..machine.depth()).map(Term::name)))
    }),
    ("distinct_names", 1, |machine, terms| Ok(machine.distinct_names(&terms[0])?.is_some())),
    ("occurs", 2, |machine, terms| match machine.contract(&terms[0])? {
        Term::Atom(atom) => machine.mentions(&terms[1], atom, false),
        ref other if let Some((variable, _)) = other.flexible() => {
            machine.occurs(variable, &terms[1])
        }
        _ => Ok(false),
    }),
    ("prune", 2, |machine, terms| {
        let Some(names) = machine.distinct_names(&terms[1])? else {
            return error("`prune` takes a list of distinct names");
        };
        let pruned = machine.fresh(0);
        let pruned = machine.apply(pruned, &names)?;
        machine.unify(&terms[0], &pruned)
    }),
    ("cmp_term", 3, |machine, terms| {
        let order = [LT, EQ, GT][(machine.order(&terms[0], &terms[1])? as isize + 1) as usize];
        machine.unify(&terms[2], &Term::Atom(order))
    }),
    ("term_to_string", 2, |machine, terms| {
        let text = machine.show(&terms[0], machine.depth(), false)?;
        machine.unify(&terms[1], &Term::text(text))
    }),
    ("std.private.primitive", 2, |machine, terms| {
        let typ = match machine.resolve(terms[0].clone())? {
            Term::Int(_) => "int",
            Term::Float(_) => "float",
            Term::Text(_) => "string",
            Term::Opaque(_) => "opaque",
            _ => return Ok(false),
        };
        machine.unify(&terms[1], &Term::text(typ))
    }),
    ("findall_solutions", 2, |machine, terms| {
        let (mut all, depth, context) =
            (Vec::new(), machine.now.depth, machine.now.context.clone());
        machine.search(terms[0].clone(), depth, context, |machine| {
            machine.copy(&terms[0]).map(|copy| all.push(copy)).map(|()| false)
        })?;
        machine.unify(&terms[1], &Term::list(all))
    }),
    ("new_int", 1, |machine, terms| {
        machine.counter += 1;
        machine.unify(&terms[0], &Term::Int(machine.counter))
    }),
    ("new_safe", 1, |machine, terms| machine.unify(&terms[0], &Term::opaque(Safe::default()))),
    ("stash_in_safe", 2, |machine, terms| {
        let (safe, copy) = (machine.safe(&terms[0])?, machine.copy(&terms[1])?);
        if copy.ceiling() > 0
            && (0..machine.depth())
                .any(|level| machine.mentions(&copy, Atom::name(level), false).unwrap_or(true))
        {
            return error("a safe holds only terms with no name from `pi`");
        }
        safe.borrow_mut().push(copy);
        Ok(true)
    }),
    ("open_safe", 2, |machine, terms| {
        let items = machine.safe(&terms[0])?.borrow().clone();
        let list = machine.copy(&Term::list(items))?;
        machine.unify(&terms[1], &list)
    }),
    ("random.init", 1, |machine, terms| {
        machine.random = machine.integer(&terms[0])? as u64;
        Ok(true)
    }),
    ("random.int", 2, |machine, terms| {
        let bound @ 1.. = machine.integer(&terms[0])? else {
            return error("the bound of `random.int` must be positive");
        };
        // Knuth's MMIX generator, whose high bits are the good ones.
        machine.random =
            machine.random.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        machine.unify(
            &terms[1],
            &Term::Int(((u128::from(machine.random) * bound as u128) >> 64) as i64),
        )
    }),
    ("std.string.concat", 3, |machine, terms| {
        let (separator, parts) = (machine.string(&terms[0])?, machine.elements(&terms[1])?);
        let mut text = String::new();
        for (position, part) in parts.iter().enumerate() {
            text.extend([if position > 0 { &separator } else { "" }, &machine.string(part)?]);
            machine.reserve(text.len())?;
        }
        machine.unify(&terms[2], &Term::text(text))
    }),
];

const OUTSIDE: Table = &[
    ("gettimeofday", 1, |machine, terms| {
        machine.unify(&terms[0], &Term::float(now().as_secs_f64()))
    }),
    ("random.self_init", 0, |machine, _| {
        machine.random = now().as_nanos() as u64;
        Ok(true)
    }),
];

type Safe = Rc<RefCell<Vec<Term>>>;

fn now() -> std::time::Duration {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default()
}

fn print(machine: &mut Machine, terms: &[Term]) -> Outcome<bool> {
    let line = machine.joined(terms)? + "\n";
    machine.write(&line, false);
    Ok(true)
}

impl Machine<'_> {
    fn joined(&mut self, terms: &[Term]) -> Outcome<String> {
        Ok(terms
            .iter()
            .map(|term| self.show(term, self.depth(), false))
            .collect::<Outcome<Vec<_>>>()?
            .join(" "))
    }

    pub fn expected<T>(&mut self, what: &str, found: &Term) -> Outcome<T> {
        error(format!("expected {what}, found `{}`", self.brief(found)?))
    }

    pub fn integer(&mut self, term: &Term) -> Outcome<i64> {
        if let Term::Int(number) = self.resolve(term.clone())? {
            Ok(number)
        } else {
            self.expected("an integer", term)
        }
    }

    pub fn string(&mut self, term: &Term) -> Outcome<String> {
        self.resolve(term.clone())?
            .as_text()
            .map_or_else(|| self.expected("a string", term), |text| Ok(text.to_owned()))
    }

    fn safe(&mut self, term: &Term) -> Outcome<Safe> {
        self.resolve(term.clone())?
            .as_opaque()
            .cloned()
            .map_or_else(|| self.expected("a safe", term), Ok)
    }

    fn compare_terms(&mut self, relation: Atom, terms: &[Term]) -> Outcome<bool> {
        let (left, right) = (self.evaluate(terms[0].clone())?, self.evaluate(terms[1].clone())?);
        self.compare(relation, &left, &right)
    }

    fn distinct_names(&mut self, list: &Term) -> Outcome<Option<Vec<Term>>> {
        let mut levels = Vec::new();
        for element in self.elements(list)? {
            match self.as_name(&element)? {
                Some(level) if !levels.contains(&level) => levels.push(level),
                _ => return Ok(None),
            }
        }
        Ok(Some(levels.into_iter().map(Term::name).collect()))
    }

    /// `var`, `name` and `constant`: `T` alone, or `T Head Arguments` in either direction.
    fn parts(&mut self, terms: &[Term], is_kind: fn(&Term) -> bool) -> Outcome<bool> {
        let Some(term) = terms.first().filter(|_| terms.len() <= 3) else {
            return error("expected a term, or a term with its head and arguments");
        };
        let term = self.contract(term)?;
        if let [_, head, arguments] = terms
            && term.flexible().is_some()
            && let (head, list) = (self.resolve(head.clone())?, self.resolve(arguments.clone())?)
            && is_kind(&head)
            && list.rigid().is_some()
            && !(is_kind(&term) && matches!(term, Term::Flex(_)))
        {
            let arguments = self.elements(&list)?;
            let whole = self.apply(head, &arguments)?;
            return self.unify(&term, &whole);
        }
        match term.rigid() {
            _ if !is_kind(&term) => Ok(false),
            None => self.match_unbound(&term, &terms[1..]),
            Some((head, arguments)) => {
                let parts = [Term::Atom(head), Term::list(arguments.iter().cloned())];
                parts
                    .iter()
                    .zip(&terms[1..])
                    .try_fold(true, |all, (part, given)| Ok(all && self.unify(part, given)?))
            }
        }
    }
}
