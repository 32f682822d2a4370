//! A quick look before conversion: most types that meet are the same term once their bindings are
//! substituted. It evaluates and allocates nothing, and "no" only means that it could not tell.

use super::{Bindings, Kind, Machine, Shape, Term, Value};

/// The most nodes that one look compares.
const PATIENCE: u32 = 400;

/// A term, its bindings, and the number of binders that have been entered inside it.
#[derive(Clone, Copy)]
struct Side<'a>(Term<'a>, Bindings, u32);

impl<'a> Machine<'a> {
    #[inline]
    pub(super) fn alike(&self, left: Value, right: Value) -> bool {
        left == right || self.values_alike(left, right, &mut { PATIENCE })
    }

    #[inline]
    fn values_alike(&self, left: Value, right: Value, patience: &mut u32) -> bool {
        match self.shape(left) {
            Shape::Thunk(term, bindings) | Shape::Closure(term, bindings) => {
                self.term_like_value(Side(term, bindings, 0), right, patience)
            }
            _ if let Shape::Thunk(term, bindings) = self.shape(right) => {
                self.term_like_value(Side(term, bindings, 0), left, patience)
            }
            _ => false,
        }
    }

    fn term_like_value(&self, side: Side<'a>, value: Value, patience: &mut u32) -> bool {
        let Side(term, bindings, binders) = side;
        *patience = patience.saturating_sub(1);
        match (term.kind, self.shape(value)) {
            _ if *patience == 0 => false,
            (Kind::Rel(index), _) if index >= binders => {
                let other = self.look_up(bindings, index - binders);
                other == value || self.values_alike(other, value, patience)
            }
            (_, Shape::Thunk(other, on_other) | Shape::Closure(other, on_other)) => {
                self.terms_alike(side, Side(other, on_other, 0), patience)
            }
            (Kind::Global(a), Shape::Constant(b) | Shape::Defined(b, _)) => a.id == b.id,
            (Kind::Apply(f, a), Shape::Rigid(g, b) | Shape::Folded(g, b, ..)) => {
                self.term_like_value(Side(a, bindings, binders), b, patience)
                    && self.term_like_value(Side(f, bindings, binders), g, patience)
            }
            _ => false,
        }
    }

    fn terms_alike(&self, mut left: Side<'a>, mut right: Side<'a>, patience: &mut u32) -> bool {
        while *patience > 0 {
            *patience -= 1;
            let (Side(one, on_left, in_left), Side(other, on_right, in_right)) = (left, right);
            let (first, rest, under) = match (one.kind, other.kind) {
                (Kind::Rel(index), _) if index >= in_left => {
                    return self.term_like_value(
                        right,
                        self.look_up(on_left, index - in_left),
                        patience,
                    );
                }
                (_, Kind::Rel(index)) if index >= in_right => {
                    return self.term_like_value(
                        left,
                        self.look_up(on_right, index - in_right),
                        patience,
                    );
                }
                // Both sides have entered these binders together.
                (Kind::Rel(a), Kind::Rel(b)) => return a == b,
                (Kind::Global(a), Kind::Global(b)) => return a.id == b.id,
                (Kind::Sort(a), Kind::Sort(b)) => return a == b,
                (Kind::Apply(f, a), Kind::Apply(g, b)) => ((a, b), (f, g), 0),
                (Kind::Lambda(_, from, a), Kind::Lambda(_, to, b))
                | (Kind::Product(_, from, a), Kind::Product(_, to, b)) => ((from, to), (a, b), 1),
                _ => return false,
            };
            if !self.terms_alike(
                Side(first.0, on_left, in_left),
                Side(first.1, on_right, in_right),
                patience,
            ) {
                return false;
            }
            (left, right) =
                (Side(rest.0, on_left, in_left + under), Side(rest.1, on_right, in_right + under));
        }
        false
    }
}
