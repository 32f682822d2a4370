//! Conversion by approximations, and cumulativity on top of it.
//!
//! Two applications of one name are first compared by their arguments; otherwise the later
//! definition is unfolded. Every finished comparison is remembered, since retrying a failed one
//! after each unfolding takes exponential time.
//!
//! `depth` is always above every variable in the two values, so the variable of that level is
//! fresh. Conversion reads no types, so a remembered answer holds in any context.

use super::identity::Identity;
use super::{Bindings, Function, Id, Kind, Limit, Machine, Round, Shape, Term, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// Each approximation copies the arguments that its name leaves over. Past this many, the last
/// approximation is taken at once, or a computation that piles them up would be quadratic.
const MOST_SURPLUS: usize = 64;

#[derive(Default)]
pub(super) struct Comparisons {
    /// Answers for pairs with a folded side, smaller identity first.
    answers: FxHashMap<(Identity, Identity), bool>,
    /// Pairs that were asked about and are not convertible. Successes are in the union-find.
    unequal: FxHashSet<(Value, Value)>,
    /// Pairs whose answer will be that of the comparison under way.
    open: Vec<(Value, Value)>,
    open_folded: Vec<(Identity, Identity)>,
}

impl Comparisons {
    pub fn clear(&mut self) {
        self.answers.clear();
        self.unequal.clear();
    }

    pub fn footprint(&self) -> usize {
        (self.answers.len() + self.unequal.len()) * 24
            + (self.open.len() + self.open_folded.len()) * 8
    }
}

/// Where one round of comparison leads.
enum Next {
    Answer(bool),
    /// The answer is that of this pair, at this depth.
    Compare(Value, Value, u32),
}

impl<'a> Machine<'a> {
    /// Whether a term of type `found` may stand where `expected` is asked for.
    pub fn fits(&mut self, found: Value, expected: Value, depth: u32) -> Result<bool, Limit> {
        if self.alike(found, expected) {
            self.note(Round::Alike([found, expected], depth));
            return Ok(true);
        }
        if self.convertible(found, expected, depth)? {
            return Ok(true);
        }
        // The only other way: the same domains, and then a smaller sort.
        let (mut found, mut expected, mut depth) = (found, expected, depth);
        loop {
            self.step()?;
            let (Some(smaller), Some(larger)) = (self.product(found)?, self.product(expected)?)
            else {
                break;
            };
            if !self.convertible(smaller.domain, larger.domain, depth)? {
                return Ok(false);
            }
            let variable = self.variable(depth);
            (found, expected) = (self.codomain(smaller, variable), self.codomain(larger, variable));
            depth += 1;
        }
        let (found, expected) = (self.head_normal(found)?, self.head_normal(expected)?);
        let shapes = (self.shape(found), self.shape(expected));
        Ok(matches!(shapes, (Shape::Sort(smaller), Shape::Sort(larger)) if smaller <= larger))
    }

    /// Whether two values are equal up to beta, delta, let, `match`, `fix` and eta.
    #[inline]
    pub fn convertible(&mut self, left: Value, right: Value, depth: u32) -> Result<bool, Limit> {
        if left == right {
            return Ok(true);
        }
        self.store.budget.deeper(|| self.compare_and_remember(left, right, depth))
    }

    fn compare_and_remember(
        &mut self,
        left: Value,
        right: Value,
        depth: u32,
    ) -> Result<bool, Limit> {
        let open = self.comparisons.open.len();
        let open_folded = self.comparisons.open_folded.len();
        self.note(Round::Start);
        let answer = self.compare(left, right, depth);
        if let Ok(answer) = answer {
            self.note(Round::Answer(answer));
            let Comparisons { answers, open_folded: keys, .. } = &mut self.comparisons;
            answers.extend(keys[open_folded..].iter().map(|&key| (key, answer)));
        }
        if answer == Ok(false) {
            self.comparisons.unequal.extend(self.comparisons.open.get(open));
        }
        if answer == Ok(true) {
            for position in open..self.comparisons.open.len() {
                let (left, right) = self.comparisons.open[position];
                let (left, right) = (self.class(left), self.class(right));
                if left != right {
                    self.slot(left).equal = Some(right);
                }
            }
        }
        self.comparisons.open.truncate(open);
        self.comparisons.open_folded.truncate(open_folded);
        answer
    }

    /// The representative of the values proved convertible with `value`.
    fn class(&mut self, mut value: Value) -> Value {
        while let Some(parent) = self.slot(value).equal {
            let Some(grandparent) = self.slot(parent).equal else { return parent };
            self.slot(value).equal = Some(grandparent);
            value = grandparent;
        }
        value
    }

    fn compare(
        &mut self,
        mut left: Value,
        mut right: Value,
        mut depth: u32,
    ) -> Result<bool, Limit> {
        loop {
            self.step()?;
            (left, right) = (self.approximate(left)?, self.approximate(right)?);
            self.note(Round::Approximations([left, right], depth));
            if self.class(left) == self.class(right) {
                return Ok(true);
            }
            if self.comparisons.unequal.contains(&(left, right)) {
                return Ok(false);
            }
            self.comparisons.open.push((left, right));
            let next = if self.is_folded(left) || self.is_folded(right) {
                self.compare_folded(left, right, depth)?
            } else {
                self.compare_rigid(left, right, depth)?
            };
            match next {
                Next::Answer(answer) => return Ok(answer),
                Next::Compare(left, right, _) if left == right => return Ok(true),
                Next::Compare(a, b, deeper) => (left, right, depth) = (a, b, deeper),
            }
        }
    }

    /// The defined name at the head, and the number of its arguments.
    fn folded_head(&self, value: Value) -> Option<(Id, usize)> {
        let (head, arguments) = self.head(value);
        let Shape::Defined(declaration, _) = self.shape(head) else { return None };
        Some((declaration.id, arguments))
    }

    fn compare_folded(&mut self, left: Value, right: Value, depth: u32) -> Result<Next, Limit> {
        let (a, b) = (self.identity(left)?, self.identity(right)?);
        if a == b {
            return Ok(Next::Answer(true));
        }
        let key = (a.min(b), a.max(b));
        if let Some(&answer) = self.comparisons.answers.get(&key) {
            return Ok(Next::Answer(answer));
        }
        self.comparisons.open_folded.push(key);
        let (left, right) = match (self.folded_head(left), self.folded_head(right)) {
            (Some(a), Some(b)) if a == b => {
                // Unequal arguments decide nothing: the definition may ignore them.
                if self.same_arguments(left, right, depth)? {
                    return Ok(Next::Answer(true));
                }
                (self.next(left, depth)?, self.next(right, depth)?)
            }
            (Some(a), Some(b)) if a > b => (self.next(left, depth)?, right),
            (Some(_), Some(_)) => (left, self.next(right, depth)?),
            (folded, _) => {
                self.note(Round::Unfold(if folded.is_some() { left } else { right }, depth));
                (self.head_normal(left)?, self.head_normal(right)?)
            }
        };
        Ok(Next::Compare(left, right, depth))
    }

    fn next(&mut self, folded: Value, depth: u32) -> Result<Value, Limit> {
        self.note(Round::Unfold(folded, depth));
        if self.surplus(folded) > MOST_SURPLUS {
            self.head_normal(folded)
        } else {
            self.unfold(folded)
        }
    }

    /// How many of its arguments the abstractions of the name at the head do not take.
    fn surplus(&self, folded: Value) -> usize {
        let (head, mut arguments) = self.head(folded);
        let Shape::Defined(declaration, _) = self.shape(head) else { return 0 };
        let mut body = declaration.value();
        while arguments > 0
            && let Some(Kind::Lambda(_, _, inner)) = body.map(|body| body.kind)
        {
            (body, arguments) = (Some(inner), arguments - 1);
        }
        arguments
    }

    /// For two applications of one name to equally many arguments.
    fn same_arguments(&mut self, left: Value, right: Value, depth: u32) -> Result<bool, Limit> {
        let (Shape::Folded(f, a, ..), Shape::Folded(g, b, ..)) =
            (self.shape(left), self.shape(right))
        else {
            return Ok(left == right);
        };
        Ok(self.store.budget.deeper(|| self.same_arguments(f, g, depth))?
            && self.convertible(a, b, depth)?)
    }

    /// For two values that have no further approximation.
    fn compare_rigid(&mut self, left: Value, right: Value, depth: u32) -> Result<Next, Limit> {
        Ok(match (self.shape(left), self.shape(right)) {
            (Shape::Sort(a), Shape::Sort(b)) => Next::Answer(a == b),
            (Shape::Rigid(f, a), Shape::Rigid(g, b))
            | (Shape::Partial(f, a), Shape::Partial(g, b))
            | (Shape::Stuck(f, a), Shape::Stuck(g, b)) => {
                if !self.convertible(f, g, depth)? {
                    return Ok(Next::Answer(false));
                }
                Next::Compare(a, b, depth)
            }
            (Shape::Closure(a, on_left), Shape::Closure(b, on_right))
                if let (Kind::Lambda(_, from_a, body_a), Kind::Lambda(_, from_b, body_b))
                | (Kind::Product(_, from_a, body_a), Kind::Product(_, from_b, body_b)) =
                    (a.kind, b.kind) =>
            {
                let (from_a, from_b) = (self.delay(from_a, on_left), self.delay(from_b, on_right));
                if !self.convertible(from_a, from_b, depth)? {
                    return Ok(Next::Answer(false));
                }
                let variable = self.variable(depth);
                let body_a = self.enter(body_a, on_left, variable);
                Next::Compare(body_a, self.enter(body_b, on_right, variable), depth + 1)
            }
            (Shape::Closure(a, on_left), Shape::Closure(b, on_right))
                if let (Kind::Pattern(_, body_a), Kind::Pattern(_, body_b)) = (a.kind, b.kind) =>
            {
                let variable = self.variable(depth);
                let body_a = self.enter(body_a, on_left, variable);
                Next::Compare(body_a, self.enter(body_b, on_right, variable), depth + 1)
            }
            (Shape::Closure(a, on_left), Shape::Closure(b, on_right))
                if let (Kind::Match(a), Kind::Match(b)) = (a.kind, b.kind) =>
            {
                // The matched values have been compared, and they decide the inductive type.
                let pairs = a.iter().copied().zip(b.iter().copied()).skip(2);
                Next::Answer(
                    a.len() == b.len()
                        && self.all_convertible(pairs, [on_left, on_right], depth)?,
                )
            }
            (Shape::Fix(a, on_left, i), Shape::Fix(b, on_right, j))
                if let (Kind::Fix(_, a), Kind::Fix(_, b)) = (a.kind, b.kind) =>
            {
                let same = self.identity(left)? == self.identity(right)?;
                Next::Answer(
                    same || i == j && self.same_blocks([a, b], [on_left, on_right], depth)?,
                )
            }
            // Eta: an abstraction equals what does the same to a fresh variable.
            (Shape::Closure(term, _), other) | (other, Shape::Closure(term, _))
                if self.has_eta
                    && matches!(term.kind, Kind::Lambda(..))
                    && may_be_function(other) =>
            {
                let variable = self.variable(depth);
                Next::Compare(
                    self.apply(left, &[variable])?,
                    self.apply(right, &[variable])?,
                    depth + 1,
                )
            }
            // A variable or a constant has one slot, so two such slots differ.
            _ => Next::Answer(false),
        })
    }

    fn all_convertible(
        &mut self,
        pairs: impl Iterator<Item = (Term<'a>, Term<'a>)>,
        [on_left, on_right]: [Bindings; 2],
        depth: u32,
    ) -> Result<bool, Limit> {
        for (left, right) in pairs {
            let (left, right) = (self.delay(left, on_left), self.delay(right, on_right));
            if !self.convertible(left, right, depth)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The bodies are compared with the same fresh variables for the functions.
    fn same_blocks(
        &mut self,
        [left, right]: [&[Function<'a>]; 2],
        mut bindings: [Bindings; 2],
        depth: u32,
    ) -> Result<bool, Limit> {
        let pairs = || left.iter().zip(right);
        if left.len() != right.len()
            || pairs().any(|(f, g)| f.decreasing != g.decreasing)
            || !self.all_convertible(pairs().map(|(f, g)| (f.typ, g.typ)), bindings, depth)?
        {
            return Ok(false);
        }
        let inner = depth + left.len() as u32;
        for level in depth..inner {
            let variable = self.variable(level);
            bindings = bindings.map(|bindings| self.bind(bindings, variable));
        }
        self.all_convertible(pairs().map(|(f, g)| (f.body, g.body)), bindings, inner)
    }
}

fn may_be_function(shape: Shape) -> bool {
    !matches!(shape, Shape::Sort(_) | Shape::Closure(..))
}
