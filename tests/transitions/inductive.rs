//! Blocks, matches and recursive functions that are put together wrongly.

use super::{Bench, NAME, with_bench};
use crate::kernel::{
    ArityFault, Bindings, Calculus, Engine, Feature, Function, Kind, Limits, Machine, Refusal,
    Shape, Store, Strength,
};

const MALFORMED: Result<(), Refusal> = Err(Refusal::Malformed);

/// Starts a match on `O`.
fn open_match(bench: &mut Bench) {
    bench.load("O").stack_value().unwrap();
    bench.load("motive").open_match().unwrap();
}

fn branch(bench: &mut Bench, number: u32) {
    bench.engine.open_branch(number, &[NAME][..number as usize]).unwrap();
    bench.load("O").close_branch().unwrap();
}

#[test]
fn a_match_has_exactly_one_branch_for_each_constructor() {
    for numbers in [&[][..], &[0], &[1], &[0, 0], &[0, 1, 1], &[0, 1], &[1, 0]] {
        with_bench(|bench| {
            open_match(bench);
            numbers.iter().for_each(|&number| branch(bench, number));
            assert_eq!(bench.engine.close_match().is_ok(), matches!(numbers, [0, 1] | [1, 0]));
        });
    }
}

#[test]
fn a_branch_binds_exactly_the_arguments_of_its_constructor() {
    with_bench(|bench| {
        open_match(bench);
        for (number, names) in [(0, 1), (1, 0), (1, 2), (2, 0)] {
            assert_eq!(bench.engine.open_branch(number, &vec![NAME; names]).map(drop), MALFORMED);
        }
        bench.engine.open_branch(1, &[NAME]).unwrap();
        bench.engine.abandon(2);
        assert_eq!(bench.load("O").close_branch(), MALFORMED);
    });
}

#[test]
fn a_block_of_functions_has_a_body_and_a_parameter_for_each() {
    with_bench(|bench| {
        (0..2).for_each(|_| bench.load("endo").stack_cast().unwrap());
        assert_eq!(bench.engine.open_fix(&[]).map(drop), MALFORMED);
        assert_eq!(bench.engine.open_fix(&[NAME; 3]).map(drop), MALFORMED);
        bench.engine.open_fix(&[NAME; 2]).unwrap();
        bench.load("zero").close_function().unwrap();
        assert_eq!(bench.engine.close_fix(&[0..1, 0..1]), MALFORMED);
        bench.load("zero").close_function().unwrap();
        assert_eq!(bench.load("zero").close_function(), MALFORMED);
        assert_eq!(bench.engine.close_fix(&[0..1, 0..1, 0..1]), MALFORMED);
        assert_eq!(bench.engine.close_fix(&[0..1, 0..1]), Ok(()));
        assert_eq!(bench.engine.select_function(2), MALFORMED);
    });
}

#[test]
fn functions_differ_if_only_their_decreasing_parameters_do() {
    with_bench(|bench| {
        let (store, first) = (bench.engine.store(), bench.term("either"));
        let Kind::Fix(_, &[function]) = first.kind else { panic!("one function") };
        let block = store.block(vec![Function { decreasing: 1, ..function }]);
        let mut machine = Machine::new(store);
        let [left, right] = [first, store.term(Kind::Fix(0, block))]
            .map(|term| machine.delay(term, Bindings::EMPTY));
        assert_eq!(machine.convertible(left, right, 0), Ok(false));
    });
}

#[test]
fn a_constructor_with_no_branch_leaves_the_match_stuck() {
    with_bench(|bench| {
        let store = bench.engine.store();
        let parts = ["unit", "false", "motive", "O"].map(|name| bench.term(name));
        let mut machine = Machine::new(store);
        let value =
            machine.delay(store.term(Kind::Match(store.list(parts.into()))), Bindings::EMPTY);
        let value = machine.head_normal(value).unwrap();
        assert!(matches!(machine.shape(value), Shape::Stuck(..)));
    });
}

#[test]
fn a_block_of_types_is_all_that_env_holds() {
    with_bench(|bench| {
        assert_eq!(bench.engine.declare_inductive(0, &[]).map(drop), MALFORMED);
        bench.engine.assume(NAME, Strength::Bound).unwrap();
        bench.bound(0).stack_cast().unwrap();
        assert_eq!(bench.engine.declare_inductive(0, &[vec![]]).map(drop), MALFORMED);
        assert_eq!(bench.engine.declare_inductive(0, &[vec![NAME; 2]]).map(drop), MALFORMED);
        assert!(bench.engine.declare_inductive(0, &[vec![NAME]]).is_ok());
    });
}

#[test]
fn an_arity_mentions_no_type_of_its_block() {
    with_bench(|bench| {
        bench.engine.assume(NAME, Strength::Bound).unwrap();
        bench.bound(0).assume(NAME, Strength::Bound).unwrap();
        bench.engine.proposition();
        bench.engine.gen_var().unwrap();
        bench.engine.assume(NAME, Strength::Bound).unwrap();
        let outcome = bench.engine.declare_inductive(0, &[vec![], vec![]]);
        assert_eq!(outcome, Err(Refusal::Arity(1, ArityFault::NoSort)));
    });
}

#[test]
fn a_refused_block_leaves_the_registers_as_they_were() {
    with_bench(|bench| {
        bench.engine.assume(NAME, Strength::Bound).unwrap();
        bench.load("endo").stack_cast().unwrap();
        let val = bench.load("zero").val().unwrap();
        assert!(bench.engine.declare_inductive(0, &[vec![NAME]]).is_err());
        assert!(bench.engine.items().len() == 2 && std::ptr::eq(bench.engine.val().unwrap(), val));
    });
}

#[test]
fn the_engine_itself_keeps_to_a_weaker_calculus() {
    let store = Store::new(Limits::DEFAULT);
    let mut engine = Engine::of(&store, Calculus::SIMPLE);
    assert_eq!(engine.universe(2), Err(Refusal::Missing(Feature::Universes)));
    engine.universe(1).unwrap();
    assert_eq!(engine.declare(NAME, Strength::Kept), Err(Refusal::Missing(Feature::Universes)));
    engine.proposition();
    engine.assume(NAME, Strength::Bound).unwrap();
    assert_eq!(engine.declare_inductive(0, &[vec![]]), Err(Refusal::Missing(Feature::Inductives)));
}
