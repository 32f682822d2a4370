//! What is taken back is gone, from ENV and from VAL.

use super::{NAME, with_bench};
use crate::kernel::{Engine, Kind, Refusal, Sort, Strength};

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
