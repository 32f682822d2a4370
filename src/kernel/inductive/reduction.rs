//! The evaluator's steps for `match` and `fix`.
//!
//! A `match` on a constructor application is its branch, applied to the arguments after the
//! parameters. A recursive function unfolds only when its decreasing argument is such an application.

use crate::kernel::evaluate::{Frame, Mode, State};
use crate::kernel::{Bindings, Definition, Function, Kind, Machine, Shape, Term, Value};

impl<'a> Machine<'a> {
    /// The number of the constructor at the head of `value`, and of its arguments after the parameters.
    #[inline(always)]
    fn constructor(&self, value: Value) -> Option<(usize, usize)> {
        let (head, arguments) = self.head(value);
        let Shape::Constant(declaration) = self.shape(head) else { return None };
        let Definition::Constructor { number, parameters } = declaration.definition else {
            return None;
        };
        Some((number as usize, arguments.checked_sub(parameters as usize)?))
    }

    /// `matched` is the head normal form of what `term`, a `match`, matches.
    #[inline(always)]
    pub(in crate::kernel) fn select_branch(
        &mut self,
        term: Term<'a>,
        bindings: Bindings,
        mut matched: Value,
        mode: &mut Mode,
    ) -> State<'a> {
        let (Kind::Match([_, _, _, branches @ ..]), Some((number, arguments))) =
            (term.kind, self.constructor(matched).filter(|found| has_branch(term, found.0)))
        else {
            let closure = self.allocate(Shape::Closure(term, bindings));
            return State::Return(self.build(Shape::Stuck(matched, closure), mode));
        };
        for _ in 0..arguments {
            if let Shape::Rigid(function, argument) = self.shape(matched) {
                self.stack.push(Frame::Argument(argument));
                matched = function;
            }
        }
        State::Evaluate(branches[number], bindings)
    }

    #[inline(always)]
    fn function(&self, value: Value) -> (Term<'a>, &'a [Function<'a>], Bindings, usize) {
        match self.shape(value) {
            Shape::Fix(term, bindings, which) if let Kind::Fix(_, block) = term.kind => {
                (term, block, bindings, which.into())
            }
            _ => unreachable!("a partial application has a recursive function at its head"),
        }
    }

    /// Applies a recursive function, or a partial application of one, to the arguments on the stack.
    #[inline(always)]
    pub(in crate::kernel) fn call(&mut self, mut function: Value, mode: &mut Mode) -> State<'a> {
        while let Shape::Partial(inner, argument) = self.shape(function) {
            self.stack.push(Frame::Argument(argument));
            function = inner;
        }
        let (_, block, _, which) = self.function(function);
        let decreasing = block[which].decreasing as usize;
        let arguments = self.stack.iter().rev().take(decreasing + 1);
        let given = arguments.take_while(|frame| matches!(frame, Frame::Argument(_))).count();
        match self.stack[self.stack.len() - given] {
            Frame::Argument(argument) if given > decreasing => {
                self.stack.push(Frame::Recurse(function, std::mem::replace(mode, Mode::Unfold)));
                State::Return(argument)
            }
            _ => self.rebuild(function, given, Shape::Partial, mode),
        }
    }

    /// `argument` is the head normal form of the decreasing argument of `function`.
    #[inline(always)]
    pub(in crate::kernel) fn unroll(
        &mut self,
        function: Value,
        argument: Value,
        mode: &mut Mode,
    ) -> State<'a> {
        let (term, block, outside, which) = self.function(function);
        if self.constructor(argument).is_none() {
            return self.rebuild(
                function,
                block[which].decreasing as usize + 1,
                Shape::Rigid,
                mode,
            );
        }
        let mut bindings = outside;
        for sibling in 0..block.len() {
            let value = if sibling == which {
                function
            } else {
                self.allocate(Shape::Fix(term, outside, sibling as u16))
            };
            bindings = self.bind(bindings, value);
        }
        State::Evaluate(block[which].body, bindings)
    }

    /// Takes `count` arguments off the stack, and returns `function` applied to them, unreduced.
    fn rebuild(
        &mut self,
        mut function: Value,
        count: usize,
        shape: fn(Value, Value) -> Shape<'a>,
        mode: &mut Mode,
    ) -> State<'a> {
        for _ in 0..count {
            if let Some(Frame::Argument(argument)) = self.stack.pop() {
                function = self.build(shape(function, argument), mode);
            }
        }
        State::Return(function)
    }
}

/// It always has in a well-typed term, but the elaborator also compares terms that are not checked yet.
#[inline(always)]
fn has_branch(term: Term, number: usize) -> bool {
    matches!(term.kind, Kind::Match(parts) if number + 3 < parts.len())
}
