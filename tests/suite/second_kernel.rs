//! The kernel in λProlog: its rules one by one, `check --recheck` and `export --elpi`.

use crate::support::{files, nest, run};
use serde_json::Value;

/// Runs a program with `constr lp`, which checks its types first.
fn interpret(program: &str, arguments: &[&str]) -> (i32, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("export.elpi");
    std::fs::write(&path, program).unwrap();
    let outcome = run(&[&["lp", path.to_str().unwrap()], arguments].concat(), "");
    assert!(outcome.status < 2, "{}", outcome.stderr);
    (outcome.status, outcome.stdout)
}

fn export(script: &str) -> String {
    run(&["export", "--elpi", "--no-prelude", "-"], script).stdout
}

#[test]
fn each_rule_admits_what_keeps_it_and_refuses_what_breaks_it() {
    let rules = include_str!("../second_kernel/rules.elpi");
    let (_, lines) =
        interpret(&(export("") + rules), &["--query", "sigma S\\ setting S, after S try-rules"]);
    assert_eq!(lines.matches("holds: ").count(), rules.matches("\nnear ").count(), "{lines}");
}

#[test]
fn an_export_runs_and_names_the_first_declaration_that_fails() {
    let program = export("Axiom A : Prop. Axiom a : A. Theorem é A Proof a.");
    assert_eq!(interpret(&program, &[]), (0, "3 declarations hold\n".to_owned()));
    let wrong = program + "item 3 \"wrong\" (define 3 (global 0) (global 0)).";
    assert_eq!(interpret(&wrong, &[]), (1, "refused: wrong\n".to_owned()));
}

#[test]
fn the_export_of_every_example_runs() {
    for path in files("examples", "vern") {
        let program = run(&["export", "--elpi", path.to_str().unwrap()], "").stdout;
        assert_eq!(interpret(&program, &[]).0, 0, "{path:?}");
    }
}

#[test]
fn the_summary_says_that_the_second_kernel_agrees() {
    let script = "Section s. Proposition A. Definition d A->A. End s.";
    assert!(
        run(&["check", "--recheck", "-"], script).stdout.ends_with("; the second kernel agrees\n")
    );
    let summary =
        run(&["check", "--recheck", "--no-prelude", "--message-format=json", "-"], script);
    assert_eq!(serde_json::from_str::<Value>(&summary.stdout).unwrap()["rechecked"], 1);
    let refused = run(&["check", "--recheck", "-"], "Check x.");
    assert!(refused.status == 1 && !(refused.stdout + &refused.stderr).contains("agrees"));
}

#[test]
fn an_argument_is_reduced_once_however_often_it_is_used() {
    let script = format!(
        "Require bool. Definition twice [b:bool](andb b b). Theorem t <bool>{}=true Proof (eq_refl bool true).",
        nest("(twice ", 60, "true", ")")
    );
    let outcome = run(&["check", "--recheck", "--max-steps", "1000000", "-"], script);
    assert_eq!(outcome.status, 0, "{}", outcome.stderr);
}

#[test]
fn a_limit_of_the_second_kernel_is_no_disagreement_and_no_agreement() {
    let script = format!(
        "Axiom A : Prop. Axiom f : A->A. Definition d [a:A]{}.",
        nest("(f ", 2000, "a", ")")
    );
    let arguments = ["check", "--no-prelude", "--max-steps", "50000", "-", "--recheck"];
    assert_eq!(run(&arguments[..5], &script).status, 0);
    let outcome = run(&arguments, &script);
    assert_eq!(outcome.status, 1);
    assert!(
        outcome.stderr.contains("the second kernel reaches the work limit on `d`"),
        "{}",
        outcome.stderr
    );
}
