//! What the machine remembers, and what it must forget.

use crate::kernel::*;

/// `(f x x)` with the same again for `x`: as a tree it is too large to walk.
fn tower<'a>(store: &'a Store<'a>) -> Term<'a> {
    let twice = |below| store.apply(store.rel(0), [below, below]);
    (0..200).fold(store.rel(1), |below, _| twice(below))
}

/// Binds index 0 to the first variable, and index 1 to the one of this `level`.
fn bindings(machine: &mut Machine, level: u32) -> Bindings {
    let (outer, inner) = (machine.variable(level), machine.variable(0));
    let bindings = machine.bind(Bindings::EMPTY, outer);
    machine.bind(bindings, inner)
}

#[test]
fn graphs_are_compared_as_graphs_and_under_their_own_bindings() {
    let store = Store::new(Limits { steps: 100_000, ..Limits::DEFAULT });
    let (mut machine, term) = (Machine::new(&store), tower(&store));
    let [first, twin, other] = [(term, 1), (tower(&store), 1), (term, 2)].map(|(term, level)| {
        let bindings = bindings(&mut machine, level);
        machine.delay(term, bindings)
    });
    assert_eq!(machine.fits(first, other, 3), Ok(false));
    let before = store.budget.steps();
    assert_eq!(machine.convertible(first, other, 3), Ok(false));
    assert_eq!(store.budget.steps(), before + 1, "a failure is remembered");
    assert_eq!(machine.fits(first, twin, 3), Ok(true));
}

#[test]
fn the_quick_look_gives_up_on_a_closed_graph() {
    let store = Store::new(Limits { steps: 100_000, ..Limits::DEFAULT });
    let mut machine = Machine::new(&store);
    let [left, right] = [(); 2].map(|()| {
        let arrow = |below, _| store.term(Kind::Product(Name::ANONYMOUS, below, below));
        machine.delay((0..200).fold(store.term(Kind::Sort(Sort::PROP)), arrow), Bindings::EMPTY)
    });
    assert_eq!(machine.fits(left, right, 0), Ok(true));
}

#[test]
fn prop_forgets_what_it_was_equal_to() {
    let store = Store::new(Limits::DEFAULT);
    let mut machine = Machine::new(&store);
    let prop = machine.sort(Sort::PROP);
    let definition = Definition::Defined(store.term(Kind::Sort(Sort::PROP)));
    let (name, strength, level) = (Name::ANONYMOUS, Strength::Kept, Level::Object);
    let typ = store.term(Kind::Sort(Sort(1)));
    let alias =
        store.declarations.alloc(Declaration { id: Id(0), name, strength, level, typ, definition });
    let alias = machine.global(alias);
    assert_eq!(machine.convertible(prop, alias, 0), Ok(true));
    machine.clear();
    let in_the_same_slot = machine.sort(Sort(1));
    assert_eq!(machine.convertible(prop, in_the_same_slot, 0), Ok(false));
}

#[test]
fn nodes_and_values_stay_compact() {
    assert!(size_of::<term::Node>() <= 32 && size_of::<machine::Slot>() <= 24);
}
