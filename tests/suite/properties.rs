//! Seeded property tests of the printer, the engine and the parser.

use crate::support::{accepted, check, seeded};
use constr::{Arena, Engine};
use proptest::prelude::*;

/// All of these are propositions wherever they stand, so binders may hide them freely.
const NAMES: [&str; 4] = ["x", "y", "x0", "Proof"];
const CONTEXT: &str = "Variables x,y,x0,Proof : Prop. Variable F : (Prop->Prop)->Prop->Prop.
    Inductive t : Type := leaf : t | node : Prop->t->Prop->t. Variable v : t. Variables G,H,J,K : Prop->Prop->Prop.
    Infix \"+\" G 80 left. Infix \"<\" H 75 right. Infix \">>\" J 150 none. Infix \"-\" K 0 left.";

/// Fully bracketed propositions in every form.
fn proposition() -> impl Strategy<Value = String> {
    let name = || prop::sample::select(&NAMES[..]);
    name().prop_map(str::to_owned).prop_recursive(5, 40, 2, move |inner| {
        (0..20usize, name(), name(), inner.clone(), inner).prop_map(|(form, x, y, a, b)| match form {
            0 => format!("({a}->{b})"),
            1 => format!("(and {a} {b})"),
            2 => format!("(or {a} {b})"),
            3 => format!("(iff {a} {b})"),
            4 => format!("(not {a})"),
            5 => format!("(eq Prop {a} {b})"),
            6 => format!("(({x},{y}:Prop){a})"),
            7 => format!("(([{x}:Prop]{a}) {b})"),
            8 => format!("(([{x},{y}:Prop]{a}) {b} {y})"),
            9 => format!("(let {x} = {a} in {b})"),
            10 => format!("(let {x} : Prop = {a} in {b})"),
            11 => format!("(F ([{x}:Prop]{a}) {b})"),
            12..16 => format!("({} {a} {b})", ["G", "H", "J", "K"][form - 12]),
            16 => format!("match v return [_:t]Prop with leaf => {a} | node {x} _ _ => {b} end"),
            17 => format!("match (node {a} v {y}) return [_:t]Prop with leaf => {y} | node _ _ {x} => {b} end"),
            18 => format!("(fix f [{x}:Prop][w:t] : Prop := match w return [_:t]Prop with leaf => {a} | node {y} r _ => (f {b} r) end {y} v)"),
            _ => format!("({a} :: Prop)"),
        })
    })
}

fn registers(engine: &Engine) -> (Vec<String>, String, String, bool) {
    (engine.env(), engine.val(), engine.typ(), engine.is_proof())
}

/// A script that holds exactly when the engine's judgement does.
fn judgement(engine: &Engine) -> String {
    let binders = engine.env().into_iter().map(|item| match item.split_once(' ').unwrap() {
        ("value" | "cast", term) => format!("let _ := {term} in "),
        (_, rest) if rest.starts_with(":=") => format!("let {item} in "),
        _ => format!("[{item}]"),
    });
    format!("Check {}({} :: {}).", binders.collect::<String>(), engine.val(), engine.typ())
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn printing_then_parsing_gives_the_same_term(term in proposition()) {
        let shown = accepted(&format!("{CONTEXT} Check {term}. Eval {term}. Check [h:{term}]h."));
        let (verbatim, typ) = (shown[0].strip_suffix(" : Prop").unwrap(), shown[2].rsplit_once("]h : ").unwrap().1);
        let same = |left: &str, right: &str| format!("Check ((eq_refl Prop {left}) :: (eq Prop ({left}) ({right}))).");
        let again = accepted(&format!(
            "{CONTEXT} Check {verbatim}. Eval {}. {} {} {}",
            shown[1], same(&term, verbatim), same(&term, &shown[1]), same(&format!("({term}->{term})"), typ),
        ));
        prop_assert_eq!(&again[..2], &shown[..2]);
    }

    #[test]
    fn any_transitions_keep_the_judgement_valid(steps in prop::collection::vec((0..18, 0..3usize), 0..120)) {
        let arena = Arena::new();
        let mut engine = Engine::new(&arena);
        for (transition, choice) in steps {
            let before = registers(&engine);
            let outcome = match transition {
                0 => { engine.proposition(); Ok(()) }
                1 => engine.universe(choice as u32),
                2..=4 => engine.consider(NAMES[choice]),
                5 | 6 => engine.assume(NAMES[choice]),
                7 => engine.declare(NAMES[choice]),
                8 => engine.stack_value(),
                9 | 10 => engine.pop_apply(),
                11 => engine.pop_const(),
                12 | 13 => engine.abs_var(),
                14 => engine.gen_var(),
                15 => engine.stack_cast(),
                _ => engine.cast(),
            };
            match outcome {
                Ok(()) => _ = accepted(&judgement(&engine)),
                Err(_) => prop_assert_eq!(registers(&engine), before),
            }
        }
    }

    #[test]
    fn a_damaged_script_gets_a_verdict_with_places(edits in prop::collection::vec((any::<prop::sample::Index>(), 0..9usize, 0..20usize), 1..6)) {
        let signs = ["", "(", ")", "[", "]", ".", ":", ":=", "(*", "*)", "<", "=", ",", " let ", " in ", "λ", " Fail ", "\nEnd Group", " Proof ", "::"];
        let mut script = include_str!("../../examples/sections.vern").to_owned();
        for (place, length, sign) in edits {
            let start = script.floor_char_boundary(place.index(script.len()));
            script.replace_range(start..script.floor_char_boundary(start + length), signs[sign]);
        }
        let report = check(&script);
        prop_assert_eq!(report.is_accepted(), report.diagnostics().is_empty());
        prop_assert!(report.diagnostics().iter().all(|error| error.place().is_some()));
    }
}
