//! Seeded properties of unification and backtracking, and the library's own types.

use super::machine::{Host, Machine};
use crate::lprolog::{Access, Loader, Program, Term};
use crate::syntax::Source;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

struct Silent;

impl Host for Silent {
    fn write(&mut self, _: &str, _: bool) {}
}

fn program(text: &str) -> Program {
    Loader { typecheck: false, ..Loader::new(Access::Nothing) }
        .load(&[Source::built_in("test", text)])
        .unwrap()
}

/// Terms over the names `x`, `y` and `z`, which abstractions may bind again. `F` and `G` see none of
/// them, `H` sees `x`, and `X` all three.
fn term() -> impl Strategy<Value = String> {
    let leaves = [
        "a", "x", "y", "z", "X", "A", "(F x y)", "(F y x)", "(F z y)", "(G z)", "(G x)", "(H y z)",
        "(H z y)",
    ];
    prop::sample::select(leaves.to_vec()).prop_map(str::to_owned).prop_recursive(
        4,
        12,
        2,
        |inner| {
            (0..5, inner.clone(), inner).prop_map(|(form, a, b)| match form {
                0 => format!("(g {a})"),
                1 => format!("(lam y\\ {a})"),
                2 => format!("(lam z\\ {a})"),
                _ => format!("(f {a} {b})"),
            })
        },
    )
}

fn for_pairs(test: impl Fn(&str, &str)) {
    let config = Config {
        rng_seed: RngSeed::Fixed(1989),
        failure_persistence: None,
        ..Config::with_cases(3000)
    };
    TestRunner::new(config)
        .run(&(term(), term()), |(left, right)| {
            test(&left, &right);
            Ok(())
        })
        .unwrap();
}

fn holds(program: &Program, goal: &str) -> bool {
    let query = program
        .query(&Source::built_in("query", &format!("pi x\\ sigma H\\ pi y z\\ sigma X\\ {goal}")))
        .unwrap();
    let mut host = Silent;
    let mut machine = Machine::new(program, &mut host, 1_000_000, 1 << 30);
    machine
        .answer(&query)
        .unwrap_or_else(|stop| panic!("{goal}: {}", machine.diagnostic(*stop, None)))
        .is_some()
}

#[test]
fn a_unifier_makes_both_sides_equal() {
    let (program, unified) = (program(""), std::cell::Cell::new(0));
    for_pairs(|left, right| {
        let unifies = holds(&program, &format!("{left} = {right}"));
        assert_eq!(unifies, holds(&program, &format!("{right} = {left}")));
        assert_eq!(unifies, holds(&program, &format!("{left} = {right}, {left} == {right}")));
        // It is closed too: no name has escaped into a variable that cannot see it.
        let closed = "std.forall [A, F a a, G a] (t\\ not (occurs x t ; occurs y t ; occurs z t))";
        assert_eq!(unifies, holds(&program, &format!("{left} = {right}, {closed}")));
        unified.set(unified.get() + usize::from(unifies));
    });
    assert!(unified.get() > 200, "{}", unified.get());
}

#[test]
fn a_term_unifies_with_its_instances() {
    let program = program("");
    for_pairs(|term, _| {
        let instance = term
            .replace("(F ", "(f ")
            .replace("(G ", "(g ")
            .replace("(H ", "(h x ")
            .replace('A', "a");
        assert!(holds(&program, &format!("{term} = {}", instance.replace('X', "(g x)"))));
    });
}

#[test]
fn backtracking_restores_bindings_and_constraints() {
    let program = program(
        "watch T :- if (var T) (declare_constraint (watch T) [T]) true. constraint watch { rule (watch T) \\ (watch T). }",
    );
    for_pairs(|left, right| {
        let state = |attempt: &str| {
            let goal = format!(
                "watch A, watch F, watch G, pi x\\ sigma H\\ pi y z\\ sigma X\\ watch X, {attempt}, watch (H y z)"
            );
            let (query, mut host) =
                (program.query(&Source::built_in("query", &goal)).unwrap(), Silent);
            let answer = Machine::new(&program, &mut host, 1_000_000, 1 << 30)
                .answer(&query)
                .ok()
                .unwrap()
                .unwrap();
            (
                answer.bindings.iter().all(
                    |(_, value)| matches!(value, Term::Var(variable) if variable.get().is_none()),
                ),
                answer.constraints,
            )
        };
        assert_eq!(
            state(&format!("({left} = {right}, watch A, watch (G z), fail ; true)")),
            state("true")
        );
    });
}

#[test]
fn the_library_is_well_typed() {
    Loader { trusted: 0, ..Loader::new(Access::Nothing) }
        .load(&[])
        .unwrap_or_else(|error| panic!("{error}"));
}
