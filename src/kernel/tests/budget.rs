//! What counts as memory.

use crate::kernel::*;

const SMALL: Limits = Limits { bytes: 1 << 20, ..Limits::DEFAULT };

#[test]
fn all_that_a_store_holds_counts_until_the_next_command() {
    let store = Store::new(Limits::DEFAULT);
    let (name, typ) = (Name::ANONYMOUS, store.rel(0));
    let function = Function { name, decreasing: 0, level: Level::Object, typ, body: typ };
    let fillers: [&dyn Fn(); 3] = [
        &|| _ = store.apply(typ, vec![typ; 200_000]),
        &|| _ = store.list(vec![typ; 400_000]),
        &|| _ = store.block(vec![function; 200_000]),
    ];
    for fill in fillers {
        store.budget.refill(SMALL);
        fill();
        assert_eq!(store.budget.step(), Err(Limit::Memory));
        store.budget.refill(SMALL);
        assert_eq!(store.budget.step(), Ok(()));
    }
}

#[test]
fn a_stack_segment_counts_while_it_is_in_use() {
    let budget = Budget::new(SMALL);
    stacker::grow(128 << 10, || assert_eq!(budget.deeper(|| budget.step()), Err(Limit::Memory)));
    assert_eq!(budget.step(), Ok(()));
}
