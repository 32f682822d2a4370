//! Each check of the rules on inductive types and sections, with a script that only it refuses
//! and a twin that holds.

use crate::support::{accepted, check};

const NAT: &str = "Inductive nat : Type := O : nat | S : nat->nat. Axiom P : nat->Prop.";

/// `@` in the script stands for the good text and then for the bad one.
#[track_caller]
fn near_miss(script: &str, good: &str, bad: &str, code: &str) {
    accepted(&format!("{NAT} {}", script.replace('@', good)));
    let report = check(&format!("{NAT} {}", script.replace('@', bad)));
    assert_eq!(report.diagnostics().first().map(|error| error.code()), Some(code), "{script}");
}

#[test]
fn the_guard_looks_everywhere() {
    let places = [
        "[x:let unused = @ in nat]O",
        "[x:nat]match n return [_:nat]let unused = @ in nat with O => O | S _ => O end",
    ];
    for place in places {
        near_miss(&format!("Fixpoint f [n:nat] : nat->nat := {place}."), "n", "(f n)", "guard");
    }
    near_miss(
        "Inductive tree : Type := node : (nat->tree)->tree.
        Fixpoint f [t:tree] : nat := match t return [_:tree]nat with node child =>
          match (child (f @)) return [_:tree]nat with node _ => O end end.",
        "(child O)",
        "t",
        "guard",
    );
}

#[test]
fn a_motive_takes_the_indices_and_then_the_value() {
    let script = "Inductive t : (A,B:Type)A->Type := .
        Check [v:(t nat nat O)]match v return @True with end.";
    for bad in [
        "[A,B:Type][a:A][_:nat]",
        "[A,B:Type][a:A][_:(t A A a)]",
        "[A,B:Type][a:B][_:(t B A a)]",
        "[A:Type][B:Prop][a:A][_:(t A B a)]",
    ] {
        near_miss(script, "[A,B:Type][a:A][_:(t A B a)]", bad, "match");
    }
}

#[test]
fn a_partial_call_keeps_its_arguments() {
    let script = "Fixpoint last [m,n:nat] : nat := match n return [_:nat]nat with O => m | S l => (last m l) end.
        Check [h:(P 1)](h :: (P let f = (fix f [m,n:nat] : nat :=
          match n return [_:nat]nat with O => m | S l => (f m l) end @) in (last (f 3) (f 2)))).";
    near_miss(script, "1", "2", "type");
}

#[test]
fn only_a_split_theorem_itself_takes_the_variables_that_it_does_not_use() {
    let script =
        "Theorem t. Variable A : Prop. Definition d True. Statement d. Proof I. Check d. Check t.";
    assert_eq!(accepted(script), ["d : Prop", "t : Prop->d"]);
}

#[test]
fn a_local_definition_vanishes_through_two_sections() {
    let script =
        "Section outer. Proposition A. Section inner. Variables B,C : Prop. Name L A->B->C.
        Definition d L. End inner. End outer. Print d.";
    assert_eq!(accepted(script), ["Definition d : Prop->Prop->Prop->Prop := [A,B,C:Prop]A->B->C."]);
}

#[test]
fn a_variable_is_used_if_only_the_type_of_a_recursive_function_mentions_it() {
    let script = "Section s. Proposition A.
        Definition d (fix f [n:nat] : let unused = A in nat := O :: nat->nat). End s. Check d.";
    assert_eq!(accepted(&format!("{NAT} {script}")), ["d : Prop->nat->nat"]);
}
