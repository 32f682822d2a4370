//! The guard on recursion.
//!
//! The rule: each function of a block has one decreasing parameter, of an inductive type. Every
//! occurrence of a function, anywhere in the bodies, is applied at its decreasing position to
//! something smaller than the decreasing parameter of the function it occurs in.
//!
//! Smaller than a parameter is a variable that a `match` on that parameter, or on something
//! smaller, binds at a recursive position; or such a variable applied to arguments. Nothing else is,
//! and nothing is reduced to find out.

use crate::kernel::{Budget, Kind, Limit, Refusal, Term};

/// What the guard knows of a bound variable. Parameters are known by their positions.
#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Function(u16),
    Parameter(u32),
    Below(u32),
    Other,
}

struct Call {
    address: usize,
    caller: u16,
    callee: u16,
    arguments: Vec<Mark>,
}

struct Walk<'b> {
    budget: &'b Budget,
    /// Innermost last. A variable bound outside the block has none.
    marks: Vec<Mark>,
    caller: u16,
    calls: Vec<Call>,
}

/// Chooses the decreasing parameters, the first that work among each function's `candidates`. The
/// bodies are under one binder for each function.
pub fn decreasing(
    budget: &Budget,
    bodies: &[Term],
    candidates: &[Vec<u32>],
) -> Result<Vec<u32>, Refusal> {
    let functions = 0..bodies.len() as u16;
    if let Some(function) =
        functions.clone().find(|&function| candidates[function as usize].is_empty())
    {
        return Err(Refusal::NoDecreasingParameter(function));
    }
    let marks = functions.clone().map(Mark::Function).collect();
    let mut walk = Walk { budget, marks, caller: 0, calls: Vec::new() };
    for (caller, mut body) in functions.zip(bodies.iter().copied()) {
        walk.caller = caller;
        walk.marks.truncate(bodies.len());
        while let Kind::Lambda(_, domain, inner) = body.kind {
            walk.term(domain)?;
            walk.marks.push(Mark::Parameter((walk.marks.len() - bodies.len()) as u32));
            body = inner;
        }
        walk.term(body)?;
    }
    search(budget, &walk.calls, candidates)
}

/// Tries the choices in order, and gives one up as soon as a call between chosen functions fails.
fn search(budget: &Budget, calls: &[Call], candidates: &[Vec<u32>]) -> Result<Vec<u32>, Refusal> {
    // The failure that came latest is the one worth showing.
    let (mut progress, mut refusal) = (None, Refusal::Malformed);
    let mut tried = vec![0];
    while let Some(&attempt) = tried.last() {
        let last = tried.len() - 1;
        if attempt == candidates[last].len() {
            tried.pop();
        } else {
            let chosen = |function: u16| candidates[function as usize][tried[function as usize]];
            let mut failed = None;
            for (position, call) in calls.iter().enumerate() {
                budget.step()?;
                if usize::from(call.caller.max(call.callee)) == last
                    && call.arguments.get(chosen(call.callee) as usize)
                        != Some(&Mark::Below(chosen(call.caller)))
                {
                    failed = Some((position, call));
                    break;
                }
            }
            match failed {
                None if tried.len() == candidates.len() => {
                    return Ok((0..tried.len() as u16).map(chosen).collect());
                }
                None => {
                    tried.push(0);
                    continue;
                }
                Some((position, call)) if progress < Some((last, position)) => {
                    progress = Some((last, position));
                    refusal = Refusal::Unguarded {
                        call: call.address,
                        callee: call.callee,
                        parameter: chosen(call.caller),
                    };
                }
                Some(_) => {}
            }
        }
        if let Some(attempt) = tried.last_mut() {
            *attempt += 1;
        }
    }
    Err(refusal)
}

impl Walk<'_> {
    fn variable(&self, term: Term) -> Mark {
        let Kind::Rel(index) = term.kind else { return Mark::Other };
        self.marks.iter().rev().nth(index as usize).copied().unwrap_or(Mark::Other)
    }

    fn size(&self, term: Term) -> Mark {
        match self.variable(term.head()) {
            below @ Mark::Below(_) => below,
            _ => self.variable(term),
        }
    }

    fn term(&mut self, term: Term) -> Result<(), Limit> {
        self.budget.step()?;
        if term.loose() == 0 {
            return Ok(());
        }
        let (head, arguments) = term.spine();
        if let Mark::Function(callee) = self.variable(head) {
            let arguments = arguments.iter().map(|argument| self.size(argument)).collect();
            self.budget.charge(size_of::<Call>());
            self.calls.push(Call {
                address: term.address(),
                caller: self.caller,
                callee,
                arguments,
            });
        }
        let budget = self.budget;
        budget.deeper(|| {
            self.inside(head)?;
            arguments.iter().try_for_each(|argument| self.term(argument))
        })
    }

    /// Walks the children of a term that is not an application.
    fn inside(&mut self, term: Term) -> Result<(), Limit> {
        if let Kind::Match([inductive, matched, motive, branches @ ..]) = term.kind
            && let Mark::Parameter(parameter) | Mark::Below(parameter) = self.size(matched)
            && let Kind::Global(declaration) = inductive.head().kind
            && let Some(inductive) = declaration.inductive()
        {
            self.term(matched)?;
            self.term(motive)?;
            for (constructor, branch) in inductive.constructors.iter().zip(branches) {
                let mark =
                    |&recursive| if recursive { Mark::Below(parameter) } else { Mark::Other };
                self.under(constructor.recursive.iter().map(mark), branch.pattern().1)?;
            }
            return Ok(());
        }
        let mut outcome = Ok(());
        term.kind.each_child(|child, binders| {
            outcome = outcome.and_then(|()| self.under((0..binders).map(|_| Mark::Other), child));
        });
        outcome
    }

    fn under(&mut self, marks: impl Iterator<Item = Mark>, body: Term) -> Result<(), Limit> {
        let outside = self.marks.len();
        self.marks.extend(marks);
        self.term(body)?;
        self.marks.truncate(outside);
        Ok(())
    }
}
