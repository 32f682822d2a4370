//! Sections and roll-backs: what has ended is gone, from ENV and from VAL.

use super::{NAME, with_bench};
use crate::kernel::{Abstraction, Engine, Kind, Limits, Name, Refusal, Sort, Store, Strength};

fn val_is_prop(engine: &Engine) -> bool {
    matches!(engine.val().unwrap().kind, Kind::Sort(Sort::PROP))
}

#[test]
fn a_roll_back_takes_back_declarations_and_sections() {
    with_bench(|bench| {
        let engine = &mut *bench.engine;
        let (before, living) = (engine.globals().checkpoint(), engine.globals().living().len());
        engine.open_section().unwrap();
        let axiom = engine.assume(NAME, Strength::Kept).unwrap();
        engine.consider(axiom).unwrap();
        engine.roll_back(before);
        assert!(val_is_prop(engine) && engine.globals().living().len() == living);
        assert_eq!(engine.consider(axiom), Err(Refusal::NotDeclared));
        assert_eq!(engine.drop_section(), Err(Refusal::NoSection));
    });
}

#[test]
fn a_dropped_section_leaves_nothing() {
    with_bench(|bench| {
        let engine = &mut *bench.engine;
        engine.open_section().unwrap();
        let axiom = engine.assume(NAME, Strength::Kept).unwrap();
        engine.consider(axiom).unwrap();
        engine.stack_value().unwrap();
        assert_eq!(engine.drop_section(), Err(Refusal::UnderConstruction));
        engine.abandon(0);
        engine.consider(axiom).unwrap();
        engine.drop_section().unwrap();
        assert!(val_is_prop(engine));
        assert_eq!(engine.consider(axiom), Err(Refusal::NotDeclared));
    });
}

#[test]
fn a_declaration_dies_with_its_section_and_returns_with_a_roll_back() {
    let store = Store::new(Limits::DEFAULT);
    let mut engine = Engine::new(&store);
    engine.open_section().unwrap();
    let variable = engine.assume(Name(1), Strength::Local).unwrap();
    engine.consider(variable).unwrap();
    let inside = engine.globals().checkpoint();
    engine.end_section(Abstraction::Used).unwrap();
    assert!(matches!(engine.val().unwrap().kind, Kind::Sort(Sort::PROP)));
    assert_eq!(engine.consider(variable), Err(Refusal::NotDeclared));
    assert_eq!(engine.end_section(Abstraction::Used), Err(Refusal::NoSection));
    engine.roll_back(inside);
    assert_eq!(engine.consider(variable), Ok(()));
}

#[test]
fn nothing_global_happens_under_a_bound_name() {
    let store = Store::new(Limits::DEFAULT);
    let mut engine = Engine::new(&store);
    engine.open_section().unwrap();
    let bound = engine.assume(Name(1), Strength::Bound).unwrap();
    engine.consider(bound).unwrap();
    assert_eq!(engine.assume(Name(2), Strength::Kept), Err(Refusal::UnderConstruction));
    assert_eq!(engine.declare(Name(2), Strength::Local), Err(Refusal::UnderConstruction));
    assert_eq!(engine.end_section(Abstraction::Used), Err(Refusal::UnderConstruction));
    assert_eq!(engine.open_section(), Err(Refusal::UnderConstruction));
}
