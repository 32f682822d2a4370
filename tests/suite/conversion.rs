//! Near misses. Conversion has a quick look, interning, two caches and the comparison proper, and
//! a slip in any of them is a false theorem. So every pair of terms is compared in every setting.

use crate::support::{accepted, nest};

const CONTEXT: &str = "
Inductive nat : Type := O : nat | S : nat->nat.
Inductive pair : Type := two : nat->nat->pair.
Inductive empty : Type := .
Axiom a,b : nat. Axiom both : pair. Axiom none : empty.
Axiom f,g,h,k : nat->nat->nat.
Axiom over : (nat->nat)->nat. Axiom over2 : (nat->nat->nat)->nat. Axiom size : Type(2)->nat.
Axiom T : empty->empty->Type. Axiom use : (T none none)->nat.
Axiom P : nat->Prop.
Definition d [u,v:nat](h u v). Definition e [u,v:nat](k u v).
Definition same [u:nat]u. Definition first [u,v:nat]u.
Definition fold [r:nat->nat](over r).
Definition via [n:nat](fold [z:nat](f z n)).
Definition via_large [n:nat](fold [z:nat](f LARGE n)).
Fixpoint even [n:nat] : nat := match n return [_:nat]nat with O => 1 | S m => (odd m) end
with odd [n:nat] : nat := match n return [_:nat]nat with O => 0 | S m => (even m) end.
Fixpoint even' [n:nat] : nat := match n return [_:nat]nat with O => 1 | S m => (odd' m) end
with odd' [n:nat] : nat := match n return [_:nat]nat with O => 0 | S m => (even' m) end.
Fixpoint even'' [n:nat] : nat := match n return [_:nat]nat with O => 1 | S m => (odd'' m) end
with odd'' [n:nat] : nat := match n return [_:nat]nat with O => 0 | S m => (odd'' m) end.
Fixpoint alone [n:nat] : nat := a.
Fixpoint leader [n:nat] : nat := a with follower [n:nat] : nat := b.
Fixpoint second [m,n:nat] : nat := match n return [_:nat]nat with O => m | S l => (second m l) end.
";

/// Two terms are convertible exactly when they stand in one row.
const ROWS: &[&[&str]] = &[
    &["x", "(same x)", "(first x y)", "(second x 2)", "(x :: nat)"],
    &["y", "let z = y in let w = x in z"],
    &["a", "(alone 0)"],
    &["b"],
    &["0", "(odd 2)"],
    &["1", "(even 2)"],
    &["(S x)"],
    &["(f x y)"],
    &["(f y x)"],
    &["(f x x)"],
    &["(g x y)"],
    &["(d x y)", "(h x y)", "(d (same x) y)"],
    &["(d x x)"],
    &["(d y y)"],
    &["(e x y)"],
    &["(over [z:nat]z)", "(over same)", "(fold [z:nat]z)"],
    &["(over [z:nat]x)", "(over (first x))"],
    &["(over [z:nat]y)"],
    &["(over2 [z,w:nat]z)"],
    &["(over2 [z,w:nat]w)"],
    &["(over2 f)", "(over2 [z,w:nat](f z w))"],
    &["(over2 [z,w:nat](f w z))"],
    &["(size Prop)"],
    &["(size Type)"],
    &["(size nat->nat)"],
    &["(size pair->nat)"],
    &["(size nat->pair)"],
    &["(size (A,B:Prop)A)"],
    &["(size (A,B:Prop)B)"],
    &["match x return [_:nat]nat with O => a | S z => z end"],
    &["match y return [_:nat]nat with O => a | S z => z end"],
    &["match x return [_:nat]nat with O => b | S z => z end"],
    &["match x return [_:nat]nat with O => a | S z => y end"],
    &["match both return [_:pair]nat with two z w => z end"],
    &["match both return [_:pair]nat with two z w => w end"],
    &["(use match none return [z:empty](T z none) with end)"],
    &["(use match none return [z:empty](T none z) with end)"],
    &["(even x)", "(even' x)", "(odd (S x))"],
    &["(odd x)", "(odd' x)"],
    &["(even y)"],
    &["(even'' x)"],
    &["(alone x)", "(fix r [n:nat] : nat := (same a) x)"],
    &["(leader x)"],
    &["(fix r [n:nat] : nat := y x)"],
    &["(fix r [n:nat] : nat := x x)"],
    &["(size (fix r [n:nat] : Prop := True x))"],
    &["(size (fix r [n:nat] : Type := True x))"],
    &["(over (second 0))", "(over [n:nat](second 0 n))"],
    &["(over [n:nat]match n return [_:nat]nat with O => 0 | S l => (second 0 l) end)"],
];

/// Each keeps different terms different. `@` is the place of the term.
const SETTINGS: &[&str] = &[
    "@",
    "(same @)",
    "(fold [z:nat](f @ z))",
    "(([x:nat](f x @)) x)",
    "(via @)",
    "(via_large @)",
    // A comparison that fails inside one that holds, and is then asked for again.
    "(let z = @ in (f (first 0 z) z))",
    "(let z = (same @) in (f (first 0 (same z)) (same z)))",
];

fn context() -> String {
    CONTEXT.replace("LARGE", &nest("(S ", 300, "z", ")"))
}

/// A command that holds if `found` fits `expected`, or with `Fail` if it does not.
fn fits(holds: bool, found: &str, expected: &str) -> String {
    let lead = if holds { "" } else { "Fail " };
    format!("Section s. {lead}Name t [x,y:nat][proof:{found}](proof :: {expected}). End s.\n")
}

#[test]
fn terms_are_convertible_exactly_when_they_should_be() {
    let terms =
        || (0..).zip(ROWS).flat_map(|(row, terms)| terms.iter().map(move |term| (row, term)));
    for setting in SETTINGS {
        let (mut script, typ) = (context(), |term| format!("(P {})", setting.replace('@', term)));
        for (row, left) in terms() {
            script
                .extend(terms().map(|(other, right)| fits(row == other, &typ(left), &typ(right))));
        }
        accepted(&script);
    }
}

#[test]
fn cumulativity_keeps_the_variables_of_a_product_apart() {
    let (found, good, bad) =
        ("(m,n:nat)(P m)->Prop", "(m,n:nat)(P m)->Type", "(m,n:nat)(P n)->Type");
    accepted(&(context() + &fits(true, found, good) + &fits(false, found, bad)));
}

#[test]
fn nothing_is_remembered_from_an_earlier_command() {
    let large = nest("(S ", 40, "a", ")");
    let commands = (0..20).map(|padding| {
        let argument = nest("(same ", padding, &large, ")");
        format!("Check [p:(P {argument})](need p). Fail Check [p:(P (S {argument}))](need p).")
    });
    accepted(&format!(
        "{} Definition need [p:(P {large})]p. {}",
        context(),
        commands.collect::<String>()
    ));
}
