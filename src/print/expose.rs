//! Brings out the head that a reader expects to see, one node at a time, so that only what is shown
//! is ever computed.

use super::Reading;
use crate::kernel::{Definition, Kind, Limit, Store, Term, instantiate};

/// `term` with a vanished definition at its head substituted and, for [`Reading::Reduced`], with
/// its head redexes, lets and casts reduced. If that costs too much, it stops on the way.
pub fn expose<'s>(store: &'s Store<'s>, mut term: Term<'s>, reading: Reading) -> Term<'s> {
    while let Ok(Some(next)) = step(store, term, reading) {
        term = next;
    }
    term
}

fn step<'s>(
    store: &'s Store<'s>,
    term: Term<'s>,
    reading: Reading,
) -> Result<Option<Term<'s>>, Limit> {
    let head = term.head();
    let (function, most) = match head.kind {
        Kind::Global(global)
            if let Definition::Vanished { value, variables } = global.definition =>
        {
            (value, variables as usize)
        }
        _ if reading == Reading::Verbatim => return Ok(None),
        Kind::Lambda(..) if !std::ptr::eq(head, term) => (head, usize::MAX),
        Kind::Let(_, value, body) => (instantiate(store, body, &[value])?, 0),
        Kind::Cast(inner, _) => (inner, 0),
        _ => return Ok(None),
    };
    store.budget.step()?;
    reduce(store, function, &term.spine().1, most).map(Some)
}

/// `function` applied to `arguments`, of which the first `most` are substituted where they can be.
pub fn reduce<'s>(
    store: &'s Store<'s>,
    mut function: Term<'s>,
    arguments: &[Term<'s>],
    most: usize,
) -> Result<Term<'s>, Limit> {
    let mut taken = 0;
    while let Kind::Lambda(_, _, body) = function.kind
        && taken < most.min(arguments.len())
    {
        (function, taken) = (body, taken + 1);
    }
    let body =
        if taken == 0 { function } else { instantiate(store, function, &arguments[..taken])? };
    Ok(store.apply(body, arguments[taken..].iter().copied()))
}
