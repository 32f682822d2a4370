//! A quick look before conversion: most types that meet are the same term once their bindings are
//! substituted. It evaluates and allocates nothing, and "no" only means that it could not tell.

use super::{Bindings, Kind, Machine, Shape, Term, Value};

/// The most nodes that one look compares.
const PATIENCE: u32 = 400;

#[derive(Clone, Copy)]
enum Side<'a> {
    /// A term whose indices below the number are bound inside it, and the others by the bindings.
    Term(Term<'a>, Bindings, u32),
    Value(Value),
}

impl<'a> Machine<'a> {
    #[inline]
    pub(super) fn alike(&self, left: Value, right: Value) -> bool {
        left == right || self.sides_alike(Side::Value(left), Side::Value(right), &mut { PATIENCE })
    }

    /// An index that is not bound inside its term is its value.
    #[inline(always)]
    fn resolve(&self, side: Side<'a>) -> Side<'a> {
        match side {
            Side::Term(term, bindings, binders)
                if let Kind::Rel(index) = term.kind
                    && index >= binders =>
            {
                Side::Value(self.look_up(bindings, index - binders))
            }
            _ => side,
        }
    }

    /// The head node of a side, with its children as sides.
    #[inline(always)]
    fn view(&self, side: Side<'a>) -> View<'a> {
        let (term, bindings, binders) = match side {
            Side::Term(term, bindings, binders) => (term, bindings, binders),
            Side::Value(value) => match self.shape(value) {
                Shape::Thunk(term, bindings) | Shape::Closure(term, bindings) => {
                    (term, bindings, 0)
                }
                Shape::Constant(global) | Shape::Defined(global, _) => {
                    return View::Leaf(0, global.id.0);
                }
                Shape::Sort(sort) => return View::Leaf(1, sort.0),
                Shape::Rigid(f, a) | Shape::Folded(f, a, ..) => {
                    return View::Pair(0, Side::Value(f), Side::Value(a));
                }
                _ => return View::Other,
            },
        };
        let part = |part, under| Side::Term(part, bindings, binders + under);
        match term.kind {
            Kind::Global(global) => View::Leaf(0, global.id.0),
            Kind::Sort(sort) => View::Leaf(1, sort.0),
            Kind::Rel(index) if index < binders => View::Leaf(2, index),
            Kind::Apply(function, argument) => View::Pair(0, part(function, 0), part(argument, 0)),
            Kind::Lambda(_, from, body) => View::Pair(1, part(from, 0), part(body, 1)),
            Kind::Product(_, from, to) => View::Pair(2, part(from, 0), part(to, 1)),
            _ => View::Other,
        }
    }

    fn sides_alike(&self, mut left: Side<'a>, mut right: Side<'a>, patience: &mut u32) -> bool {
        while *patience > 0 {
            *patience -= 1;
            (left, right) = (self.resolve(left), self.resolve(right));
            if matches!((left, right), (Side::Value(a), Side::Value(b)) if a == b) {
                return true;
            }
            match (self.view(left), self.view(right)) {
                (View::Leaf(form, a), View::Leaf(other, b)) => return form == other && a == b,
                (View::Pair(form, a, b), View::Pair(other, c, d))
                    if form == other && self.sides_alike(b, d, patience) =>
                {
                    (left, right) = (a, c);
                }
                _ => return false,
            }
        }
        false
    }
}

/// The first number tells the forms apart.
enum View<'a> {
    Leaf(u8, u32),
    Pair(u8, Side<'a>, Side<'a>),
    Other,
}
