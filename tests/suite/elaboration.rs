//! The elaborator, beyond the acceptance cases.

use crate::support::{accepted, check, refused, run};

const BASE: &str = "Inductive nat : Type := O : nat | S : nat->nat.
    Inductive bool : Type := true : bool | false : bool.
    Inductive list [A:Type] : Type := nil : (list A) | cons : A->(list A)->(list A).
    Implicit nil A. Implicit cons A. Infix \"++\" cons 60 right.
    Axiom bit : bool->nat. Coercion bit.";

#[test]
fn what_is_inferred_is_left_out_if_it_reads_back() {
    let script = format!(
        "{BASE} Definition l true ++ nil. Definition m 1 ++ (@cons nat true nil). Print l. Print m. Check @nil. Check (@nil nat). Check (bit true).
        Global e : (list nat) = nil. Print e."
    );
    assert_eq!(
        accepted(&script),
        [
            "Definition l : (list bool) := true ++ nil.",
            "Definition m : (list nat) := (@cons nat 1 (@cons nat (bit true) (@nil nat))).",
            "@nil : (A:Type)(list A)",
            "(@nil nat) : (list nat)",
            "(bit true) : nat",
            "Definition e : (list nat) := nil."
        ]
    );
    let script = format!("{BASE} Check 1 ++ (S true) ++ nil.");
    assert_eq!(accepted(&script), ["1 ++ (S true) ++ nil : (list nat)"]);
    assert!(
        run(&["check", "--explicit", "-"], script)
            .stdout
            .starts_with("(@cons nat 1 (@cons nat (S (bit true)) (@nil nat))) :")
    );
}

#[test]
fn a_message_shows_a_hidden_argument_that_differs() {
    let report = check(&format!(
        "{BASE} Axiom P : (A:Type)(list A)->Prop. Implicit P A. Axiom p : (P (@nil nat)).
        Theorem t (P (@nil bool)) Proof p."
    ));
    assert!(report.diagnostics()[0].to_string().contains("expected: (@P bool (@nil bool))"));
}

#[test]
fn goals_come_as_json_too() {
    let run = run(
        &["check", "--message-format", "json", "-"],
        "Theorem t (A:Prop)A->A Proof [A,a]?rest.",
    );
    let error: serde_json::Value =
        serde_json::from_str(run.stderr.lines().next().unwrap()).unwrap();
    assert_eq!(
        (run.status, &error["code"], &error["goal"]["type"]),
        (1, &"goal".into(), &"A".into())
    );
    assert_eq!(error["goal"]["hypotheses"][1]["name"], "a");
}

#[test]
fn marks_are_undone_by_fail_and_come_along_with_require() {
    assert!(
        refused(&format!("{BASE} Axiom f : nat->bool. Fail Fail Coercion f. Check (bit 1)."))
            .contains("mismatch")
    );
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("base.vern"), BASE).unwrap();
    let script = "Require base. Implicit nil. Require base. Check (S true) ++ (nil nat).";
    assert_eq!(run(&["check", "-I", folder.path().to_str().unwrap(), "-"], script).stderr, "");
}

#[test]
fn the_example_hint_is_used() {
    let run = run(&["check", "examples/hint/hint.vern"], "");
    assert!(run.status == 0 && run.stdout.starts_with("2\n"), "{}", run.stderr);
}

/// Checks a script beside a file `rules.elpi`, with a secret in the folder above.
fn with_rules(rules: &str, script: &str) -> crate::support::Run {
    let outer = tempfile::tempdir().unwrap();
    let folder = outer.path().join("work");
    std::fs::create_dir(&folder).unwrap();
    std::fs::write(outer.path().join("secret.elpi"), "fill _ _.").unwrap();
    std::fs::write(folder.join("rules.elpi"), rules).unwrap();
    std::fs::write(folder.join("script.vern"), script).unwrap();
    run(&["check", "--max-steps", "1000000", folder.join("script.vern").to_str().unwrap()], "")
}

const ASK: &str = "Accumulate \"rules.elpi\". Theorem t False Proof _.";

#[test]
fn accumulated_rules_stay_in_their_box() {
    let attempts = [
        ("fill _ _ :- open_in \"rules.elpi\" _.", "no access"),
        ("fill _ _ :- getenv \"HOME\" _.", "no access"),
        ("accumulate \"../secret\".", "cannot find"),
        ("fill T M :- fill T M.", "work limit"),
        ("fill 1 2.", "type mismatch"),
        ("fill _ (app (global 99999) []).", "cannot infer"),
    ];
    for (rules, expected) in attempts {
        let run = with_rules(rules, ASK);
        assert!(run.status == 1 && run.stderr.contains(expected), "{rules}: {}", run.stderr);
    }
    assert!(with_rules("", "Accumulate \"../secret.elpi\".").stderr.contains("cannot find"));
}

#[test]
fn a_lying_rule_proves_nothing() {
    let run = with_rules(
        "hint _ _. :before \"compare:reduce\" compare _ _ _.",
        "Accumulate \"rules.elpi\". Theorem t False Proof [C]I.",
    );
    assert!(run.status == 1 && run.stderr.contains("type mismatch"), "{}", run.stderr);
}

#[test]
fn hooks_fill_holes_and_convert_terms() {
    let rules =
        "fill T M :- global-named \"True\" U, T == U, global-named \"I\" M, print \"filled\".
        convert M _ _ (app F [M]) :- global-named \"f\" F.";
    let run = with_rules(
        rules,
        "Accumulate \"rules.elpi\". Theorem t True Proof _.
        Variables A,B : Prop. Variable f : A->B. Theorem u A->B Proof [a]a.",
    );
    assert_eq!((run.stderr.as_str(), run.stdout.lines().next()), ("", Some("filled")));
}

#[test]
fn a_recursive_function_keeps_its_name_in_a_solution() {
    let script = "Inductive nat : Type := O : nat | S : nat->nat.
        Fixpoint plus [n,m] : nat := match n with O => m | S p => (S (plus p m)) end.
        Definition before [k:nat][h:(S k)=(S k)]k.
        Check [n:nat](before _ (eq_refl _ (plus (S n) n))).";
    assert!(accepted(script)[0].starts_with("[n:nat](before (plus n n) "));
}

#[test]
fn induction_finds_its_motive() {
    accepted(&format!(
        "{BASE} Implicit eq_refl A x. Implicit f_equal A B x y.
        Fixpoint plus [n,m] : nat := match n with O => m | S p => (S (plus p m)) end. Infix \"+\" plus 50 left.
        Theorem zero (n:nat) n + 0 = n Proof [n](nat_ind _ eq_refl [k,ih](f_equal S ih) n).
        Theorem next (n,m:nat) n + (S m) = (S n + m) Proof [n,m](nat_ind _ eq_refl [k,ih](f_equal S ih) n).
        Theorem later (n,m:nat) m = m Proof (nat_ind _ [m:nat]eq_refl [k,ih]ih)."
    ));
}

#[test]
fn an_unknown_sort_is_type_unless_it_must_be_prop() {
    let script = "Definition id [A][x:A]x. Check id. Definition twice [A][a:A](conj _ _ a a). Check twice.
        Theorem same (A:_)A->A Proof [A,a]a. Inductive tree [A] : Type := leaf : A->(tree _). Check leaf.";
    assert_eq!(
        accepted(script),
        ["id : (A:Type)A->A", "twice : (A:Prop)A->A/\\A", "leaf : (A:Type)A->(tree A)"]
    );
}

#[test]
fn dots_pass_through_a_coercion_and_hide_no_error() {
    accepted(&format!(
        "{BASE} Axiom F : Type. Axiom run : F->(A:Type)A->A. Coercion run. Check [f:F](f ... 0)."
    ));
    assert_eq!(refused(&format!("{BASE} Check (S ... (bit 0)).")), "type mismatch");
}

#[test]
fn a_shifted_argument_gets_a_hint() {
    for (script, help) in [
        ("Check [A,B:Prop][a:A][b](conj a b).", "a type argument may be missing"),
        ("Require list. Check (cons 1 (cons nat 1 nil)).", "may be implicit"),
        ("Check [h:True\\/True]match h with or_introl a => a end.", "apply the proof"),
        ("Check ?.", "a goal needs a name"),
    ] {
        let error = run(&["check", "-"], script).stderr;
        assert!(error.contains(help), "{error}");
    }
}
