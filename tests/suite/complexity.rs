//! Growth, counted in steps so that no test depends on the speed of the machine.

#[allow(dead_code)]
#[path = "../../benches/families.rs"]
mod families;

use crate::support::{check, files, nest, run};
use families::{FAMILIES, INFERRED};

fn steps(script: &str) -> u64 {
    let report = check(script);
    assert!(report.is_accepted(), "{:?}", report.diagnostics());
    report.steps()
}

#[track_caller]
fn assert_linear(name: &str, size: usize, make: impl Fn(usize) -> String) {
    let (small, large) = (steps(&make(size)), steps(&make(10 * size)));
    assert!(large <= 12 * small, "{name}: {small} steps, then {large}");
}

#[test]
fn ten_times_the_size_takes_ten_times_the_work() {
    for family in FAMILIES {
        if let Some(base) = family.base {
            assert_linear(family.name, base / 20, family.make);
        }
    }
}

/// A shortcut that is lost changes no verdict, and neither does work that is no longer counted.
#[test]
fn the_work_is_what_it_was() {
    let examples = files("examples", "vern").into_iter().map(|path| {
        (path.file_name().unwrap().display().to_string(), std::fs::read_to_string(&path).unwrap())
    });
    let families = FAMILIES.iter().map(|family| (family.name.to_owned(), (family.make)(8)));
    let counts =
        examples.chain(families).map(|(name, script)| format!("{name} {}\n", steps(&script)));
    insta::assert_snapshot!(counts.collect::<String>());
}

#[test]
fn inference_does_not_blow_up() {
    let [list, identities] = INFERRED else { panic!("two families") };
    assert_linear(list.name, 300, list.make);
    // The type of each function is written out once at each depth at which it stands.
    let (small, large) = (steps(&(identities.make)(30)), steps(&(identities.make)(300)));
    assert!(large <= 100 * small, "{small} steps, then {large}");
}

#[test]
fn evaluation_is_linear_in_what_it_computes() {
    for family in FAMILIES.iter().filter(|family| ["parity", "tree"].contains(&family.name)) {
        let (small, large) = (steps(&(family.make)(10)), steps(&(family.make)(14)));
        assert!(large <= 17 * small, "{}: {small} steps, then {large}", family.name);
    }
}

const CARRIER: &str = "Type A. Variables a,b : A. Variable f : A->A->A. Variable P : A->Prop.";

#[test]
fn shared_subterms_are_not_walked_as_trees() {
    let lets = |size| nest("let x = (f x x) in ", size, "x", "");
    assert_linear("let towers", 100, |size| {
        format!("{CARRIER} Section s. Variable x : A. Variable h : (P {0}). Definition d let y = {0} in [k:(P y)]k.
            Definition e (d h). End s. Definition g ((e a) :: (P (let x = a in {0}))->(P (let x = a in {0}))).", lets(size))
    });
    assert_linear("a let tower against a tower of functions", 100, |size| {
        let tower: String = (0..size)
            .map(|i| format!("Definition t{} [x:A](f (t{i} x) (t{i} x)).", i + 1))
            .collect();
        format!(
            "{CARRIER} Definition t0 [x:A]x. {tower} Hypothesis h : (P let x = a in {}).
            Theorem t (P (t{size} a)) Proof h. Fail Theorem u (P (t{size} b)) Proof h.",
            lets(size)
        )
    });
}

#[test]
fn a_failure_under_two_towers_of_names_is_found_once() {
    assert_linear("wrong proof", 100, |size| {
        let tower: String = (0..size)
            .map(|i| format!("Definition t{} [x,y:A](t{i} (f x y) (f y x)).", i + 1))
            .collect();
        format!(
            "{CARRIER} Definition t0 f. {tower} Hypothesis h : (P (t{size} a b)). Fail Theorem t (P (t{size} b a)) Proof h."
        )
    });
}

#[test]
fn arguments_that_pile_up_are_not_copied_at_each_unfolding() {
    for other in ["yes", "(negate no)", "(both yes yes)"] {
        assert_linear(other, 200, |size| {
            let negations = nest("(negate (negate ", size, "yes", "))");
            format!(
                "Require church. Theorem t <Bool>{negations}={other} Proof (eq_refl Bool {other})."
            )
        });
    }
}

#[test]
fn a_name_with_many_parameters_is_still_unfolded_by_itself() {
    let (binders, arguments) = ("[_:Prop]".repeat(200), " True".repeat(200));
    let script = format!(
        "Require church. Definition slow (power two (multiply three (add three three)) Bool negate yes).
        Definition wide {binders}slow. Theorem t <Bool>(wide{arguments})=slow Proof (eq_refl Bool slow)."
    );
    assert!(steps(&script) < steps("Require church.") + 10_000);
}

#[test]
fn long_applications_and_alternating_binders_are_linear() {
    assert_linear("arguments", 1000, |size| {
        format!(
            "{CARRIER} Variable g : {}A. Definition d (g{}).",
            "A->".repeat(size),
            " a".repeat(size)
        )
    });
    assert_linear("binders and lets", 1000, |size| {
        format!("{CARRIER} Definition d {}.", nest("[x:A]let y = x in ", size, "y", ""))
    });
}

#[test]
fn the_number_of_jobs_changes_nothing() {
    let part = |i: usize| match i % 500 {
        7 => format!("(* A long comment.\n{} *)\n", "Check nothing.\n".repeat(3000)),
        100 => "Check (I I).\n".to_owned(),
        200 => "Check I\n".to_owned(),
        300 => "Check (I.\n".to_owned(),
        _ => format!("Theorem t{i} : (A:Prop)A->A.\nProof [A:Prop][a:A]a.\nCheck t{i}.\n"),
    };
    let script: String = (0..4000).map(part).collect();
    let alone = run(&["check", "--jobs", "1", "-"], &script);
    assert!(alone.stderr.ends_with("not accepted, 24 errors\n"), "{}", alone.stderr);
    for jobs in ["2", "3", "64"] {
        let together = run(&["check", "--jobs", jobs, "-"], &script);
        assert!(
            (together.status, &together.stdout, &together.stderr)
                == (1, &alone.stdout, &alone.stderr)
        );
    }
}
