//! Spilling: `p {q X}` becomes `sigma R\ q X R, p R`. The same walk gives each wildcard in the head
//! of an assumed clause a `pi` of its own, so that it matches anything at every use.

use super::tree::{Form, Loaded, Node, Type, fault};
use crate::lprolog::Atom;
use crate::lprolog::symbols::{COMMA, IF, IMPLIES, IMPLIES_ONCE, LIST, PI, PROP, SIGMA};
use rustc_hash::FxHashMap;

pub struct Spiller<'s> {
    pub types: &'s FxHashMap<Atom, Vec<Type>>,
    pub binders: &'s mut u32,
}

/// What has been taken out of one goal.
#[derive(Default)]
struct Spilled {
    goals: Vec<Node>,
    results: Vec<u32>,
    /// The abstractions between that goal and the subterm being walked.
    under: Vec<u32>,
}

fn quantify(quantifier: Atom, binders: &[u32], body: Node) -> Node {
    let place = body.place;
    binders.iter().rfold(body, |body, &binder| {
        Node::apply(quantifier, place, [Node { form: Form::Lam(binder, body.into()), place }])
    })
}

impl Spiller<'_> {
    fn fresh(&mut self) -> u32 {
        *self.binders += 1;
        *self.binders
    }

    pub fn clause(&mut self, clause: &mut Node, assumed: bool) -> Loaded<()> {
        let mut wildcards = Vec::new();
        self.clause_parts(clause, assumed.then_some(&mut wildcards))?;
        *clause = quantify(PI, &wildcards, clause.take());
        Ok(())
    }

    fn clause_parts(
        &mut self,
        clause: &mut Node,
        mut wildcards: Option<&mut Vec<u32>>,
    ) -> Loaded<()> {
        let (head, is_list) = (
            clause.rigid().map(|(head, _)| head),
            matches!(clause.form, Form::List(_) | Form::Lam(..)),
        );
        match (head, clause.children()) {
            (Some(IF), [_, head, body]) | (Some(IMPLIES), [_, body, head]) => {
                self.goal(body)?;
                self.clause_parts(head, wildcards)
            }
            (Some(PI | COMMA), [_, parts @ ..]) => parts
                .iter_mut()
                .try_for_each(|part| self.clause_parts(part, wildcards.as_deref_mut())),
            (_, parts) if is_list => parts
                .iter_mut()
                .try_for_each(|part| self.clause_parts(part, wildcards.as_deref_mut())),
            (_, parts) => parts.iter_mut().try_for_each(|part| self.head(part, &mut wildcards)),
        }
    }

    fn head(&mut self, node: &mut Node, wildcards: &mut Option<&mut Vec<u32>>) -> Loaded<()> {
        match (&node.form, &mut *wildcards) {
            (Form::Spill(_), None) => {
                fault("syntax", "the head of a clause cannot spill", node.place)
            }
            (Form::Spill(_), _) => Ok(()),
            (Form::Wildcard, Some(wildcards)) => {
                wildcards.push(self.fresh());
                node.form = Form::Bound(*self.binders);
                Ok(())
            }
            // Under an abstraction a wildcard may mention its name, which a `pi` outside could not.
            (Form::Lam(..), Some(_)) => Ok(()),
            _ => node.children().iter_mut().try_for_each(|child| self.head(child, wildcards)),
        }
    }

    pub fn goal(&mut self, goal: &mut Node) -> Loaded<()> {
        let mut spilled = Spilled::default();
        match goal.form {
            Form::List(_) | Form::Lam(..) => {
                return goal.children().iter_mut().try_for_each(|part| self.goal(part));
            }
            _ => self.term(goal, &mut spilled)?,
        }
        if !spilled.goals.is_empty() {
            let place = goal.place;
            spilled.goals.push(goal.take());
            *goal = quantify(SIGMA, &spilled.results, Node::apply(COMMA, place, spilled.goals));
        }
        Ok(())
    }

    /// The type of the argument of `head` at `position`.
    fn expected(&self, head: Atom, position: usize) -> Option<&Type> {
        let mut typ = self.types.get(&head)?.last()?;
        for skipped in 0.. {
            typ = match typ {
                Type::Arrow(pair) if skipped < position => &pair[1],
                Type::Arrow(pair) | Type::Variadic(pair) => return Some(&pair[0]),
                _ => break,
            };
        }
        None
    }

    fn term(&mut self, node: &mut Node, spilled: &mut Spilled) -> Loaded<()> {
        let head = node.rigid().map(|(head, _)| head);
        match &mut node.form {
            Form::Spill(_) => match <[Node; 1]>::try_from(self.results(node, spilled)?) {
                Ok([result]) => *node = result,
                Err(_) => {
                    return fault(
                        "syntax",
                        "this gives several results, where one is needed",
                        node.place,
                    );
                }
            },
            Form::Lam(binder, body) => {
                spilled.under.push(*binder);
                self.term(body, spilled)?;
                spilled.under.pop();
            }
            Form::Apply(parts) => {
                let mut rebuilt = Vec::with_capacity(parts.len());
                for mut part in std::mem::take(parts) {
                    let expected = head
                        .zip(rebuilt.len().checked_sub(1))
                        .and_then(|(head, position)| self.expected(head, position));
                    match (head, rebuilt.len()) {
                        _ if let Form::Spill(_) = part.form => {
                            rebuilt.extend(self.results(&mut part, spilled)?);
                            continue;
                        }
                        // What the heads of assumed clauses spill runs before the implication.
                        (Some(IMPLIES | IMPLIES_ONCE), 1) => self
                            .clause(&mut part, true)
                            .and_then(|()| self.term(&mut part, spilled))?,
                        (Some(IF), 1) => self.term(&mut part, spilled)?,
                        _ if expected.is_some_and(|typ| is_goal(typ, &part)) => {
                            self.goal(&mut part)?
                        }
                        _ => self.term(&mut part, spilled)?,
                    }
                    rebuilt.push(part);
                }
                *parts = rebuilt;
            }
            _ => node.children().iter_mut().try_for_each(|child| self.term(child, spilled))?,
        }
        Ok(())
    }

    /// Takes the goal out of `node`, a spill, and returns the terms that stand for its results.
    fn results(&mut self, node: &mut Node, spilled: &mut Spilled) -> Loaded<Vec<Node>> {
        let (place, mut goal) = (node.place, node.children()[0].take());
        let mut last = &mut goal;
        while let Some(COMMA | IMPLIES | IMPLIES_ONCE) =
            last.rigid().filter(|(_, parts)| !parts.is_empty()).map(|(head, _)| head)
        {
            let parts = last.children();
            last = &mut parts[parts.len() - 1];
        }
        let given = |parts: &[Node]| {
            parts
                .iter()
                .map(
                    |part| {
                        if let Form::Spill(inner) = &part.form { self.missing(inner) } else { 1 }
                    },
                )
                .sum::<usize>()
        };
        let count = last.rigid().map_or(1, |(head, parts)| {
            self.arity(head).map_or(1, |arity| arity.saturating_sub(given(parts)))
        });
        if count == 0 {
            return fault(
                "syntax",
                "this goal lacks no argument, so it has no result to spill",
                place,
            );
        }
        let bound = |binder: &u32| Node { form: Form::Bound(*binder), place };
        let binders: Vec<u32> = (0..count).map(|_| self.fresh()).collect();
        let result = |binder| match &spilled.under[..] {
            [] => bound(binder),
            names => Node {
                form: Form::Apply([binder].into_iter().chain(names).map(bound).collect()),
                place,
            },
        };
        let results: Vec<Node> = binders.iter().map(result).collect();
        match &mut last.form {
            Form::Apply(parts) => parts.extend(results.iter().cloned()),
            _ => {
                last.form =
                    Form::Apply([last.take()].into_iter().chain(results.iter().cloned()).collect())
            }
        }
        self.goal(&mut goal)?;
        spilled.results.extend(binders);
        spilled.goals.push(quantify(PI, &spilled.under, goal));
        Ok(results)
    }

    fn missing(&self, goal: &Node) -> usize {
        match goal.rigid() {
            Some((COMMA | IMPLIES | IMPLIES_ONCE, [.., last])) => self.missing(last),
            Some((head, parts))
                if !parts.iter().any(|part| matches!(part.form, Form::Spill(_))) =>
            {
                self.arity(head).map_or(1, |arity| arity.saturating_sub(parts.len()))
            }
            _ => 1,
        }
    }

    fn arity(&self, predicate: Atom) -> Option<usize> {
        let (mut typ, mut arity) = (self.types.get(&predicate)?.last()?, 0);
        while let Type::Arrow(pair) = typ {
            (typ, arity) = (&pair[1], arity + 1);
        }
        (!matches!(typ, Type::Variadic(_))).then_some(arity)
    }
}

/// Whether `node`, of type `typ`, is a goal, a list of them, or one under binders.
fn is_goal(typ: &Type, node: &Node) -> bool {
    match (typ, &node.form) {
        (Type::Arrow(pair), Form::Lam(_, body)) => is_goal(&pair[1], body),
        (Type::Named(LIST, element), Form::List(parts)) => {
            element.first().is_some_and(|element| is_goal(element, &parts[0]))
        }
        _ => matches!(typ, Type::Named(PROP, _)),
    }
}
