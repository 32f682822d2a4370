//! Corners of the vernacular that the acceptance cases leave out.

use crate::support::{accepted, check, refused};
use constr::{Arena, Options, Session};

#[test]
fn queries_show_what_they_promise() {
    let script = "Axiom a : False. Section s. Proposition A. Hypothesis h : A. Name B A->A.
        Theorem t B/\\False Proof (conj B False [_:A]h a). Assumptions t. End s.
        Print t. Print not. Print a. Eval ~True. Assumptions I.";
    insta::assert_snapshot!(accepted(script).join("\n"), @r"
    t rests on
      Axiom a : False.
      Variable A : Prop.
      Hypothesis h : A.
    Theorem t : (A:Prop)A->(A->A)/\False.
    Proof [A:Prop][h:A](conj (A->A) False ([_:A]h) a).
    Definition not : Prop->Prop := [A:Prop]A->False.
    Axiom a : False.
    ((C:Prop)C->C)->(C:Prop)C
    I rests on no axiom and no variable
    ");
}

#[test]
fn a_binder_is_renamed_only_to_avoid_capture() {
    let shown = accepted(
        "Proposition x. Eval ([y,x:Prop]y->x x). Eval [x:Prop]([y,x:Prop]y->x x). Check [x,x:Prop]x.",
    );
    assert_eq!(shown, ["[x0:Prop]x->x0", "[x,x0:Prop]x->x0", "[x,x:Prop]x : Prop->Prop->Prop"]);
}

#[test]
fn fail_undoes_every_kind_of_command() {
    accepted(
        "Fail Fail Require logic. Fail Check and_comm. Require logic. Check and_comm.
        Section s. Proposition A. Definition d A. Fail Fail End s. Check (d :: Prop).
        Fail Fail Section inner. Theorem t. Fail Fail Statement True. Statement A->A.
        Fail Fail Proof [a:A]a. Fail Proof I. Proof [a:A]a. End s. Check (d :: Prop->Prop).",
    );
}

#[test]
fn fail_does_not_excuse_a_syntax_error() {
    assert_eq!(refused("Fail Check (I."), "this `(` is never closed");
}

#[test]
fn a_lemma_in_split_form_is_local() {
    let shown = accepted(
        "Section s. Lemma l. Variables A,B : Prop. Statement A->A. Proof [a:A]a.
        Definition d l. End s. Fail Check l. Print d.",
    );
    assert_eq!(shown, ["Theorem d : (A:Prop)Prop->A->A.\nProof [A,B:Prop][a:A]a."]);
}

#[test]
fn a_theorem_keeps_its_name_from_what_it_contains() {
    assert_eq!(
        refused("Theorem t. Definition t I. Statement True. Proof I."),
        "`t` is already declared"
    );
}

#[test]
fn the_first_error_is_the_leftmost() {
    let report = check("Check (conj\nI\nnowhere\n(I I)).\nCheck (nothing\n:: neither).");
    let lines: Vec<_> = report.diagnostics().iter().map(|error| error.place().unwrap().1).collect();
    assert_eq!(lines, [2, 5]);
}

#[test]
fn a_refused_script_leaves_a_session_as_it_was() {
    let arena = Arena::new();
    let mut session = Session::new(&arena, Options::new());
    assert!(session.check("first", "Definition d I.").is_accepted());
    assert!(!session.check("second", "Theorem bad False Proof d. Require nowhere.").is_accepted());
    assert_eq!(
        session.check("third", "Theorem worse False Proof bad.").diagnostics()[0].code(),
        "name"
    );
    assert!(session.check("fourth", "Theorem bad True Proof d.").is_accepted());
    assert_eq!(session.check_file("missing.vern").diagnostics()[0].code(), "file");
}

#[test]
fn numerals_operators_and_stuck_calls_are_shown_by_name() {
    let script = "Require list. Variable n : nat. Variable l : (list nat).
        Eval 2 + n + n * (3 - 1). Eval (map (plus 1) (cons 1 l)).
        Section s. Variable A : Prop.
        Fixpoint ev [n:nat] : Prop := match n return [_:nat]Prop with O => A | S p => (od p) end
        with od [n:nat] : Prop := match n return [_:nat]Prop with O => ~A | S p => (ev p) end.
        End s. Eval (ev (([P:Prop]P) n <= 0) 3 + n). Print list. Print plus.";
    let shown = accepted(script);
    insta::assert_snapshot!(shown.join("\n"), @r"
    (S (S (n + n * 2)))
    (cons 2 (map ([m:nat](S m)) l))
    (od (n <= 0) n)
    Inductive list [A:Type] : Type :=
      | nil : (list A)
      | cons : A->(list A)->(list A).
    Fixpoint plus [n,m:nat] : nat := match n return [_:nat]nat with O => m | S p => (S (plus p m)) end.
    ");
}

#[test]
fn an_operator_keeps_its_declaration_and_is_hidden_like_a_name() {
    let shown = accepted(
        "Require nat. Definition plus I. Eval 1 + 1. Fail Fail Infix \"+\" mult 50 left. Eval 1 + 1.
        Infix \"+\" mult 50 left. Eval 1 + 1. Section s. Fail Infix \"++\" mult 50 left. End s.",
    );
    assert_eq!(shown, ["2", "2", "1"]);
}

#[test]
fn a_parameter_type_does_not_see_the_names_being_declared() {
    accepted(
        "Require nat. Inductive nat [n:nat] : Type := c : (nat n). Fixpoint unit [u:unit][n:(nat 0)] : Prop := True.",
    );
}

#[test]
fn a_mutual_block_finds_its_parameters_together() {
    let script = "Require nat. Variable k : nat.
        Fixpoint f [a,b:nat] : nat := match b return [_:nat]nat with O => a | S p => (g p (S a)) end
        with g [a,b:nat] : nat := match a return [_:nat]nat with O => b | S p => (f (S b) p) end. Eval (f k 3).";
    assert_eq!(accepted(script), ["(S (S (S k)))"]);
}

#[test]
fn a_refused_script_is_not_exported() {
    let run = crate::support::run(&["export", "--coq", "-"], "Theorem t False Proof I.");
    assert_eq!((run.status, run.stdout.as_str()), (1, ""));
    let run = crate::support::run(
        &["export", "--coq", "--no-prelude", "-"],
        "Definition fun [A:Type(3)]A->A. Check fun.",
    );
    assert!(run.stdout.ends_with(
        "Definition fun_ : Type@{u3} -> Type@{u3} :=\n  fun (A : Type@{u3}) => A -> A.\n"
    ));
}

#[test]
fn a_name_that_was_hidden_stays_hidden_when_its_file_is_required_again() {
    let script = "Require nat. Definition pred I. Infix \"+\" mult 50 left. Require list. Check pred. Eval 1 + 1.";
    assert_eq!(accepted(script), ["pred : True", "1"]);
}

#[test]
fn a_stated_sort_counts_whatever_was_evaluated_before() {
    let declare = |arguments| {
        format!("Require nat. Inductive T : Type := c : let X : Type(2) = nat in {arguments}T.")
    };
    assert_eq!(refused(&declare("(X->True)->X->")), refused(&declare("X->")));
}

#[test]
fn a_recursive_function_keeps_its_parameter_under_substitution() {
    accepted(
        "Require nat. Axiom R : nat->Prop. Axiom r : (R 0). Axiom Q : (n:nat)(R n)->Prop. Axiom z : nat.
        Definition G [A:Type][a:A][X:Type](Q (fix f [x:A][n:nat] : nat := 0 a 0) r)->X.
        Inductive T : Type := c : (G nat z T).",
    );
}

#[test]
fn one_mistake_gives_one_error() {
    let scripts = [
        "Inductive l (A:Type) : Type := n : (l A). Check n.",
        "Variables A B : Prop. Check B.",
        "Example e : True := I. Check e.",
        "Require Import nat.",
        "Require nowhere. Check 1 + 1.",
        "Theorem t. Statement True. Theorem u True Proof I. Definition d u.",
        "Theorem t : forall A : Prop, A. Proof. intros. Qed. Check t.",
    ];
    for script in scripts {
        assert_eq!(
            check(script).diagnostics().len(),
            1,
            "{script}: {:?}",
            check(script).diagnostics()
        );
    }
}

#[test]
fn a_pattern_variable_named_like_a_constructor_gets_a_warning() {
    let report = check("Require nat. Check match 1 return [_:nat]nat with O => 0 | S O => 1 end.");
    assert!(
        report.is_accepted()
            && report.diagnostics()[0].message() == "this binds a new variable `O`"
    );
}
