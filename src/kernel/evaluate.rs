//! The one evaluator: a lazy Krivine machine with an explicit stack.
//!
//! It computes Huet's approximations: a head and its arguments, with defined names left folded
//! until someone asks for them.

use super::{Bindings, Kind, Limit, Machine, Name, Shape, Term, Value};

/// What to do on meeting a defined name at the head.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    Fold,
    Unfold,
}

/// What waits for the value being computed.
#[derive(Clone, Copy)]
pub(super) enum Frame<'a> {
    Argument(Value),
    /// It is the approximation of this thunk; afterwards, go on in this mode.
    Update(Value, Mode),
    /// It is the unfolding of this folded value.
    Unfolding(Value),
    /// It is matched by this term; afterwards, go on with this mode and this value of `awaited`.
    Match(Term<'a>, Bindings, Mode, u32),
    /// It is the decreasing argument of this function, whose arguments lie below.
    Recurse(Value, Mode),
}

#[derive(Clone, Copy)]
pub struct Product<'a> {
    pub name: Name,
    pub domain: Value,
    codomain: Term<'a>,
    bindings: Bindings,
}

/// What the machine does next.
pub(super) enum State<'a> {
    Evaluate(Term<'a>, Bindings),
    /// Hand a value, perhaps not yet evaluated, to the top frame.
    Return(Value),
}

impl<'a> Machine<'a> {
    /// Reduces the head by beta, let, `match` and `fix`. The result is neither a thunk nor an alias.
    #[inline]
    pub fn approximate(&mut self, value: Value) -> Result<Value, Limit> {
        match self.shape(value) {
            Shape::Thunk(..) => self.run(State::Return(value), Mode::Fold),
            Shape::Alias(target) => Ok(target),
            _ => Ok(value),
        }
    }

    /// The next approximation of a folded value: its head name is replaced by its definition.
    pub fn unfold(&mut self, value: Value) -> Result<Value, Limit> {
        let state = self.start_unfolding(value, Mode::Fold);
        self.run(state, Mode::Fold)
    }

    /// The last approximation, whose head is no defined name.
    #[inline]
    pub fn head_normal(&mut self, value: Value) -> Result<Value, Limit> {
        match self.shape(value) {
            Shape::Closure(..) | Shape::Sort(_) => Ok(value),
            _ => self.run(State::Return(value), Mode::Unfold),
        }
    }

    /// The approximation of `function` applied to `arguments`.
    pub fn apply(&mut self, function: Value, arguments: &[Value]) -> Result<Value, Limit> {
        self.stack.extend(arguments.iter().rev().map(|&argument| Frame::Argument(argument)));
        self.run(State::Return(function), Mode::Fold)
    }

    /// The product that `typ` reduces to, if it does.
    #[inline]
    pub fn product(&mut self, typ: Value) -> Result<Option<Product<'a>>, Limit> {
        let typ = self.head_normal(typ)?;
        let Shape::Closure(term, bindings) = self.shape(typ) else { return Ok(None) };
        let Kind::Product(name, domain, codomain) = term.kind else { return Ok(None) };
        Ok(Some(Product { name, domain: self.delay(domain, bindings), codomain, bindings }))
    }

    /// The codomain of `product` at `argument`.
    #[inline]
    pub fn codomain(&mut self, product: Product<'a>, argument: Value) -> Value {
        self.enter(product.codomain, product.bindings, argument)
    }

    fn run(&mut self, state: State<'a>, mode: Mode) -> Result<Value, Limit> {
        self.keep_bindings();
        self.awaited = 0;
        // A thunk is overwritten only by a finished result, so stopping here loses only time.
        self.transitions(state, mode).inspect_err(|_| self.stack = Vec::new())
    }

    fn transitions(&mut self, mut state: State<'a>, mut mode: Mode) -> Result<Value, Limit> {
        loop {
            let value = match state {
                State::Evaluate(term, bindings) => {
                    let head = self.evaluate(term, bindings, &mut mode)?;
                    self.free_bindings();
                    head
                }
                State::Return(value) => value,
            };
            self.step()?;
            state = match self.shape(value) {
                Shape::Thunk(term, bindings) => {
                    self.stack.push(Frame::Update(value, mode));
                    mode = Mode::Fold;
                    State::Evaluate(term, bindings)
                }
                Shape::Alias(target) => State::Return(target),
                Shape::Defined(..) | Shape::Folded(..) if mode == Mode::Unfold => {
                    self.start_unfolding(value, mode)
                }
                shape => match self.stack.pop() {
                    Some(frame) => self.resume(frame, value, shape, &mut mode),
                    None => return Ok(value),
                },
            };
        }
    }

    /// Walks down to the head of `term`, leaving on the stack what waits for it.
    #[inline(always)]
    fn evaluate(
        &mut self,
        mut term: Term<'a>,
        mut bindings: Bindings,
        mode: &mut Mode,
    ) -> Result<Value, Limit> {
        loop {
            self.step()?;
            term = match term.kind {
                Kind::Rel(index) => return Ok(self.look_up(bindings, index)),
                Kind::Sort(sort) => return Ok(self.sort(sort)),
                Kind::Global(declaration) => return Ok(self.global(declaration)),
                Kind::Cast(inner, _) => inner,
                Kind::Apply(function, argument) => {
                    let argument = self.delay(argument, bindings);
                    self.stack.push(Frame::Argument(argument));
                    function
                }
                Kind::Let(_, value, body) => {
                    let value = self.delay(value, bindings);
                    bindings = self.bind(bindings, value);
                    body
                }
                Kind::Lambda(_, _, body) | Kind::Pattern(_, body)
                    if let Some(&Frame::Argument(argument)) = self.stack.last() =>
                {
                    self.stack.pop();
                    bindings = self.bind(bindings, argument);
                    body
                }
                Kind::Match(parts) => {
                    let (outer, awaited) =
                        (std::mem::replace(mode, Mode::Unfold), self.await_bindings());
                    self.stack.push(Frame::Match(term, bindings, outer, awaited));
                    parts[1]
                }
                Kind::Fix(which, _) => {
                    return Ok(self.build(Shape::Fix(term, bindings, which), mode));
                }
                Kind::Lambda(..) | Kind::Product(..) | Kind::Pattern(..) => {
                    return Ok(self.build(Shape::Closure(term, bindings), mode));
                }
            };
        }
    }

    /// Hands `value`, which is evaluated and has this `shape`, to the frame that waited for it.
    #[inline(always)]
    fn resume(
        &mut self,
        frame: Frame<'a>,
        value: Value,
        shape: Shape<'a>,
        mode: &mut Mode,
    ) -> State<'a> {
        match frame {
            Frame::Argument(argument) => match shape {
                Shape::Closure(term, bindings)
                    if let Kind::Lambda(_, _, body) | Kind::Pattern(_, body) = term.kind =>
                {
                    State::Evaluate(body, self.bind(bindings, argument))
                }
                Shape::Defined(..) | Shape::Folded(..) => {
                    let is_inner = matches!(self.stack.last(), Some(Frame::Argument(_)));

                    State::Return(self.build(Shape::Folded(value, argument, None, !is_inner), mode))
                }
                Shape::Fix(..) | Shape::Partial(..) => {
                    self.stack.push(frame);
                    self.call(value, mode)
                }
                _ => State::Return(self.build(Shape::Rigid(value, argument), mode)),
            },
            Frame::Match(term, bindings, outer, awaited) => {
                (*mode, self.awaited) = (outer, awaited);
                self.select_branch(term, bindings, value, mode)
            }
            Frame::Recurse(function, outer) => {
                *mode = outer;
                self.unroll(function, value, mode)
            }
            Frame::Update(thunk, outer) => {
                self.overwrite(thunk, Shape::Alias(value));
                *mode = outer;
                State::Return(value)
            }
            Frame::Unfolding(folded) => {
                if let Shape::Defined(_, unfolding) | Shape::Folded(_, _, unfolding, _) =
                    &mut self.slot(folded).shape
                {
                    *unfolding = Some(value);
                }
                State::Return(value)
            }
        }
    }

    #[inline(always)]
    fn start_unfolding(&mut self, mut value: Value, mode: Mode) -> State<'a> {
        loop {
            match self.shape(value) {
                Shape::Defined(_, Some(known)) | Shape::Folded(_, _, Some(known), _) => {
                    // A chain of unfoldings is walked once: its end replaces its first link.
                    if mode == Mode::Unfold && self.is_folded(known) {
                        self.stack.push(Frame::Unfolding(value));
                    }
                    return State::Return(known);
                }
                Shape::Defined(declaration, _) if let Some(body) = declaration.value() => {
                    self.stack.push(Frame::Unfolding(value));
                    return State::Evaluate(body, Bindings::EMPTY);
                }
                Shape::Folded(function, argument, None, keep) => {
                    if keep {
                        self.stack.push(Frame::Unfolding(value));
                    }
                    self.stack.push(Frame::Argument(argument));
                    value = function;
                }
                _ => return State::Return(value),
            }
        }
    }

    pub(super) fn is_folded(&self, value: Value) -> bool {
        matches!(self.shape(value), Shape::Defined(..) | Shape::Folded(..))
    }

    /// Returns a new value, built in the slot of the thunk that waits for it if there is one.
    #[inline(always)]
    pub(super) fn build(&mut self, shape: Shape<'a>, mode: &mut Mode) -> Value {
        let Some(&Frame::Update(thunk, outer)) = self.stack.last() else {
            return self.allocate(shape);
        };
        self.stack.pop();
        self.overwrite(thunk, shape);
        *mode = outer;
        thunk
    }
}
