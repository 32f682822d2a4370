//! Deep input is checked on an ordinary thread's stack, and what passes a limit is refused as that.

use crate::support::{accepted, check, nest, refused, run};

const DEPTH: usize = 250_000;
const CARRIER: &str = "Type A. Variables a,b : A. Variable s : A->A. Variable P : A->Prop.";
const ENDLESS: &str = "Require church. Definition big (power two (power two (multiply two three))).
    Fail Theorem t <Bool>(big Bool negate yes)=no Proof (eq_refl Bool no). Check I.";

#[test]
fn deep_applications_check_and_print() {
    let term = nest("(s ", DEPTH, "a", ")");
    let shown = accepted(&format!("{CARRIER} Section z. Definition d {term}. End z. Eval d."));
    assert!(shown[0] == term);
}

#[test]
fn every_form_nests_deeply() {
    let forms = [
        nest("(", DEPTH, "a", ")"),
        nest("(", DEPTH, "a", " :: A)"),
        nest("[x:A]", DEPTH, "x", ""),
        nest("A->", DEPTH, "A", ""),
        nest("(", DEPTH, "A", "->A)"),
        nest("~", DEPTH, "True", ""),
        nest("let x = a in ", DEPTH, "x", ""),
        nest("let x = ", DEPTH, "a", " in x"),
        nest("(*", DEPTH, "", "*)") + "a",
    ];
    for form in forms {
        assert_eq!(accepted(&format!("{CARRIER} Check {form}.")).len(), 1);
    }
}

#[test]
fn a_deep_error_is_reported_briefly() {
    let [left, right] = ["a", "b"].map(|core| nest("(s ", DEPTH, core, ")"));
    let run = run(
        &["check", "-"],
        format!("{CARRIER} Hypothesis h : (P {left}). Theorem t (P {right}) Proof h."),
    );
    assert!(run.stderr.len() < 2000 && run.stderr.contains("expected: b"), "{:.3000}", run.stderr);
    assert_eq!(refused(&format!("Check {}.", "(not ".repeat(DEPTH))), "this `(` is never closed");
}

#[test]
fn a_computed_term_is_deeper_than_any_source() {
    let million = "let ten = (succ (multiply three three)) in (power ten (add three three))";
    let shown = accepted(&format!("Require church. Eval {million}."));
    assert_eq!(shown[0].matches('(').count(), 1_000_000);
}

#[test]
fn nesting_past_the_limit_is_refused() {
    let run = run(&["check", "-"], format!("Check {}.", nest("(", 1_000_001, "I", ")")));
    assert_eq!(run.status, 1);
    insta::assert_snapshot!(run.stderr);
}

#[test]
fn a_limit_is_reported_at_its_command_and_is_no_rejection() {
    for (flag, message) in [
        ("--max-steps=100000", "work limit of 100000 steps"),
        ("--max-memory=8", "memory limit of 8 MiB"),
    ] {
        let run = run(&["check", flag, "-"], ENDLESS);
        assert!(
            run.stderr.starts_with(&format!("error: {message} reached\n  ┌─ <stdin>:2:5")),
            "{}",
            run.stderr
        );
        assert_eq!((run.status, run.stdout.as_str()), (1, "I : True\n"));
    }
}

#[test]
fn the_highest_level_is_the_stated_one() {
    assert_eq!(accepted("Check Type(1000000)."), ["Type(1000000) : Type(1000001)"]);
    assert_eq!(check("Check Type(1000001).").diagnostics()[0].code(), "limit");
}

#[test]
fn a_term_too_large_to_show_is_elided_with_a_warning() {
    let names: String =
        (0..60).map(|level| format!("Name x{} x{level}->x{level}.", level + 1)).collect();
    let report =
        check(&format!("Section s. Name x0 True. {names} Definition d x60. End s. Print d."));
    assert!(
        report.is_accepted() && report.output()[0].contains('…') && report.output()[0].len() < 1000
    );
    assert!(!report.diagnostics()[0].is_error());
}

#[test]
fn matches_nest_and_compute_deeply() {
    let nested = nest("match ", 50_000, "0", " return [_:nat]nat with O => 1 | S _ => 0 end");
    assert_eq!(
        accepted(&format!("Require nat. Eval {nested}. Eval 500000 + 500000 - 1.")),
        ["0", "999999"]
    );
}

#[test]
fn each_command_starts_with_all_its_memory() {
    let command = "Check ((eq_refl Bool yes) :: <Bool>(power two (multiply three three) Bool negate yes)=yes).";
    let run =
        run(&["check", "--max-memory=1", "-"], format!("Require church. {}", command.repeat(300)));
    assert_eq!((run.status, run.stderr.as_str()), (0, ""));
}

#[test]
fn the_search_for_decreasing_parameters_stops_at_the_work_limit() {
    // Any choice suits the first functions, and none the last.
    let free: String =
        (0..40).map(|number| format!("f{number} [m,n:nat] : nat := O with ")).collect();
    let script = format!("Require nat. Fixpoint {free} g [n:nat] : nat := (g n).");
    assert!(run(&["check", "--max-steps=1000000", "-"], script).stderr.contains("work limit"));
}
