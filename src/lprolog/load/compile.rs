//! Compiles a resolved clause, rule or goal to the code that the interpreter runs.

use super::tree::{self, Form, Loaded, Node, fault};
use crate::lprolog::program::{Clause, Code, Instruction, Key, Keys, Operation, Rule, Sequent};
use crate::lprolog::symbols::{
    AS, AT_LEAST, AT_MOST, COMMA, CONS, CUT, EQUALS, GREATER, IF, IMPLIES, IMPLIES_ONCE, IS, LESS,
    NIL, NOT, PI, SIGMA, TRUE,
};
use crate::lprolog::{Atom, Term};
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Clone, Default)]
pub struct Compiler {
    /// In the order in which they are met.
    pub variables: Vec<(Rc<str>, u32)>,
    named: FxHashMap<Rc<str>, u32>,
    /// The slots of the names that `pi` and `sigma` bind.
    quantified: FxHashMap<u32, u32>,
    /// The abstractions around the subterm, each with its position from the outermost.
    abstractions: FxHashMap<u32, Vec<u32>>,
    nesting: u32,
    pub slots: usize,
    in_head: bool,
}

impl Compiler {
    fn slot(&mut self) -> u32 {
        self.slots += 1;
        self.slots as u32 - 1
    }

    /// Calls `emit` on each clause in `node`, with its predicate.
    /// `bodies` are what the implications around it add.
    pub fn clauses(
        &self,
        node: &Node,
        bodies: &[&Node],
        emit: &mut impl FnMut(Atom, Clause) -> Loaded<()>,
    ) -> Loaded<()> {
        match (&node.form, node.rigid()) {
            (_, Some((IF, [head, body]) | (IMPLIES, [body, head]))) => {
                self.clauses(head, &[&[body], bodies].concat(), emit)
            }
            (_, Some((PI, [Node { form: Form::Lam(binder, body), .. }]))) => {
                let mut inner = self.clone();
                let slot = inner.slot();
                inner.quantified.insert(*binder, slot);
                inner.clauses(body, bodies, emit)
            }
            (_, Some((COMMA | CONS | NIL, parts))) => {
                parts.iter().try_for_each(|part| self.clauses(part, bodies, emit))
            }
            (Form::List(parts), _) => {
                parts.iter().try_for_each(|part| self.clauses(part, bodies, emit))
            }
            (_, Some((predicate, arguments))) => {
                emit(predicate, self.clone().clause(node, arguments, bodies))
            }
            _ => fault("syntax", "a clause must start with a predicate", node.place),
        }
    }

    fn clause(mut self, node: &Node, arguments: &[Node], bodies: &[&Node]) -> Clause {
        self.in_head = true;
        let head = self.terms(arguments);
        self.in_head = false;
        let mut body = Vec::new();
        bodies.iter().for_each(|goal| self.goal(goal, &mut body));
        // The caller's frame restores names and assumptions, so the last call needs none.
        while body
            .pop_if(|last: &mut Instruction| {
                matches!(last.operation, Operation::LeavePi | Operation::LeaveAssumptions)
            })
            .is_some()
        {}
        let mut keys = Keys::new(head.len());
        head.iter()
            .take(Keys::POSITIONS)
            .enumerate()
            .for_each(|(position, code)| keys.set(position, code.key()));
        Clause {
            head,
            body: body.into(),
            slots: self.slots,
            keys,
            key: Key::ANY,
            place: node.place,
        }
    }

    fn goal(&mut self, node: &Node, body: &mut Vec<Instruction>) {
        let mut emit = |operation| body.push(Instruction { operation, place: node.place });
        match (&node.form, node.rigid()) {
            (_, Some((TRUE | NIL, []))) => {}
            (_, Some((CUT, []))) => emit(Operation::Cut),
            (_, Some((COMMA, parts @ [_, ..]))) => {
                parts.iter().for_each(|part| self.goal(part, body))
            }
            (Form::List(parts), _) => parts.iter().for_each(|part| self.goal(part, body)),
            (
                _,
                Some((quantifier @ (PI | SIGMA), [Node { form: Form::Lam(binder, inner), .. }])),
            ) => {
                let slot = self.slot();
                self.quantified.insert(*binder, slot);
                emit(if quantifier == PI { Operation::Pi(slot) } else { Operation::Sigma(slot) });
                self.goal(inner, body);
                body.extend(
                    (quantifier == PI).then_some(Instruction {
                        operation: Operation::LeavePi,
                        place: node.place,
                    }),
                );
            }
            (_, Some((arrow @ (IMPLIES | IMPLIES_ONCE), [clauses, inner]))) => {
                emit(Operation::Assume(self.term(clauses), arrow == IMPLIES_ONCE));
                self.goal(inner, body);
                body.push(Instruction {
                    operation: Operation::LeaveAssumptions,
                    place: node.place,
                });
            }
            (_, Some((EQUALS, [left, right]))) => emit(Operation::Unify(self.pair(left, right))),
            (_, Some((NOT, [inner]))) if let Some((EQUALS, [left, right])) = inner.rigid() => {
                emit(Operation::Differ(self.pair(left, right)))
            }
            (_, Some((IS, [left, right]))) => emit(Operation::Is(self.pair(left, right))),
            (_, Some((relation @ (LESS | GREATER | AT_MOST | AT_LEAST), [left, right]))) => {
                emit(Operation::Compare(relation, self.pair(left, right)))
            }
            (_, Some((PI | SIGMA | CONS | IMPLIES | IMPLIES_ONCE, _)) | None) => {
                emit(Operation::Prove(self.term(node)))
            }
            (_, Some((predicate, arguments))) => {
                emit(Operation::Call(predicate, self.terms(arguments)))
            }
        }
    }

    fn pair(&mut self, left: &Node, right: &Node) -> [Code; 2] {
        [self.term(left), self.term(right)]
    }

    fn terms(&mut self, nodes: &[Node]) -> Box<[Code]> {
        nodes.iter().map(|node| self.term(node)).collect()
    }

    pub fn term(&mut self, node: &Node) -> Code {
        match (&node.form, node.rigid()) {
            (_, Some((atom, []))) => Code::Term(Term::Atom(atom)),
            (_, Some((AS, [left, right]))) if self.in_head => {
                Code::As(self.pair(left, right).into())
            }
            (_, Some((CONS, parts @ [_, _]))) => list(self.terms(parts)),
            (Form::List(parts), _) => list(self.terms(parts)),
            (_, Some((COMMA, parts @ [_, _, _, ..]))) => conjunction(self.terms(parts).into()),
            (_, Some((head, arguments))) => application(head, self.terms(arguments)),
            (Form::Apply(parts), _) => Code::Apply(self.terms(parts)),
            (Form::Int(number), _) => Code::Term(Term::Int(*number)),
            (Form::Float(number), _) => Code::Term(Term::float(*number)),
            (Form::Text(text), _) => Code::Term(Term::text(&**text)),
            (Form::Typed(parts), _) => self.term(&parts[0]),
            (Form::Variable(name), _) => {
                Code::Slot(self.named.get(name).copied().unwrap_or_else(|| {
                    let slot = self.slot();
                    self.named.insert(name.clone(), slot);
                    self.variables.push((name.clone(), slot));
                    slot
                }))
            }
            (Form::Bound(binder), _) => {
                match self.abstractions.get(binder).and_then(|positions| positions.last()) {
                    Some(position) => Code::Bound(*position),
                    None => Code::Slot(self.quantified[binder]),
                }
            }
            (Form::Lam(binder, body), _) => {
                self.abstractions.entry(*binder).or_default().push(self.nesting);
                self.nesting += 1;
                let body = self.term(body);
                self.nesting -= 1;
                self.abstractions.entry(*binder).or_default().pop();
                Code::Lam(body.into())
            }
            _ => Code::Wildcard,
        }
    }

    fn sequent(&mut self, sequent: &tree::Sequent) -> Sequent {
        let goal = self.term(&sequent.goal);
        let [names, context] = [&sequent.names, &sequent.context]
            .map(|part| part.as_ref().map(|part| self.term(part)));
        Sequent { names, context, goal }
    }

    pub fn rule(mut self, rule: &tree::Rule) -> Rule {
        self.in_head = true;
        let patterns = rule
            .patterns
            .iter()
            .map(|pattern| (pattern.goal.rigid().map(|(head, _)| head), self.sequent(pattern)))
            .collect();
        self.in_head = false;
        let (guard, new) = (
            rule.guard.as_ref().map(|guard| self.term(guard)),
            rule.new.as_ref().map(|new| self.sequent(new)),
        );
        Rule { patterns, kept: rule.kept, guard, new, slots: self.slots, place: rule.place }
    }
}

/// The terms, if none of the codes needs to be built.
fn built(codes: &[Code]) -> Option<Vec<Term>> {
    codes
        .iter()
        .map(|code| if let Code::Term(term) = code { Some(term.clone()) } else { None })
        .collect()
}

fn application(head: Atom, arguments: Box<[Code]>) -> Code {
    built(&arguments)
        .map_or(Code::App(head, arguments), |terms| Code::Term(Term::apply(head, terms)))
}

fn list(parts: Box<[Code]>) -> Code {
    let whole = built(&parts).and_then(|terms| {
        terms.into_iter().rev().reduce(|tail, head| Term::pair(CONS, head, tail))
    });
    whole.map_or(Code::List(parts), Code::Term)
}

/// It groups to the right. A long one is grouped evenly instead, to keep its code shallow.
fn conjunction(mut parts: Vec<Code>) -> Code {
    if parts.len() == 1 {
        return parts.swap_remove(0);
    }
    let rest = parts.split_off(if parts.len() > 256 { parts.len() / 2 } else { 1 });
    application(COMMA, [conjunction(parts), conjunction(rest)].into())
}

impl Code {
    pub fn key(&self) -> Key {
        match self {
            Code::Term(term) => Key::of(term),
            Code::App(head, _) => Key::of_atom(*head),
            Code::List(_) => Key::of_atom(CONS),
            Code::As(parts) => parts[0].key(),
            _ => Key::ANY,
        }
    }
}
