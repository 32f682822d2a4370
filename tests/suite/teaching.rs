//! The REPL, traces, derivations, weaker calculi and marking.

use crate::support::{Run, run};
use serde_json::Value;

const SCRIPT: &str = "Section S. Variables A,B : Prop.
    Theorem mp A->(A->B)->B Proof [a:A][f:A->B](f a).
    End S.
    Theorem unfolded ~False Proof [x]x.
    Fail Theorem wrong (A,B:Prop)A->B Proof [A,B:Prop][a:A](mp A B a a).
    Theorem split. Variable C : Prop. Statement C->C. Proof [c:C]c.";

fn objects(run: &Run) -> Vec<Value> {
    run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn a_trace_shows_the_transitions_and_their_text() {
    let steps = objects(&run(&["trace", "--message-format", "json", "-", "mp"], SCRIPT));
    let last: Vec<_> =
        steps[steps.len() - 8..].iter().map(|step| step["transition"].as_str().unwrap()).collect();
    assert_eq!(
        last,
        [
            "consider",
            "stack_value",
            "consider",
            "pop_apply",
            "abs_var",
            "abs_var",
            "cast",
            "declare"
        ]
    );
    let applied = &steps[steps.len() - 5];
    assert_eq!(
        [&applied["source"], &applied["val"], &applied["typ"], &applied["lev"]],
        ["(f a)", "(f a)", "B", "Proof"]
    );
    assert_eq!(
        applied["env"],
        serde_json::json!(["A : Prop", "B : Prop", "cast A->(A->B)->B", "a : A", "f : A->B"])
    );
}

#[test]
fn a_trace_leaves_out_no_kind_of_transition() {
    let script = "Inductive nat : Type := O : nat | S : nat->nat.
        Fixpoint f [n:nat] : nat := let T = Type in O
        with g [n:nat] : nat := match n return [_:nat]nat with O => O | S m => (f m) end.";
    let seen = ["nat", "g"].map(|name| run(&["trace", "--message-format=json", "-", name], script));
    let seen: Vec<Value> = seen.iter().flat_map(objects).collect();
    let expected = "universe pop_const declare_inductive open_match open_branch close_branch \
        close_match open_fix close_function close_fix select_function";
    for transition in expected.split(' ') {
        assert!(seen.iter().any(|step| step["transition"] == transition), "{transition}");
    }
}

#[test]
fn a_trace_shows_each_round_of_a_conversion() {
    let script = "Proposition A. Definition d [X:Prop]X. Definition e [X:Prop](d X).
        Hypothesis h : (e A)->A. Theorem t (d A)->A Proof (h :: (e A)->A).";
    let trace = run(&["trace", "--conversions", "-", "t"], script).stdout;
    let rounds: Vec<_> =
        trace.lines().map(str::trim).filter(|line| line.starts_with('|')).collect();
    insta::assert_snapshot!(rounds.join("\n"));
}

#[test]
fn a_long_conversion_is_traced_in_part() {
    let script = "Require nat. Theorem t <nat>(50 * 40)=(40 * 50) Proof (eq_refl nat (40 * 50)).";
    let trace = run(&["trace", "--conversions", "-", "t"], script).stdout;
    assert!(
        (500..1500).contains(&trace.lines().filter(|line| line.trim().starts_with('|')).count())
    );
}

#[test]
fn a_trace_shows_unfoldings_and_stops_at_a_refusal() {
    assert!(
        run(&["trace", "--conversions", "-", "unfolded"], SCRIPT)
            .stdout
            .contains("| unfold ~False\n")
    );
    assert!(!run(&["trace", "-", "unfolded"], SCRIPT).stdout.contains("| unfold"));
    let wrong = run(&["trace", "-", "wrong"], SCRIPT);
    assert!(
        wrong.stdout.contains("(mp A B a a)\n      refused\nerror: type mismatch"),
        "{}",
        wrong.stdout
    );
    assert_eq!((wrong.status, run(&["trace", "-", "absent"], SCRIPT).status), (0, 2));
}

#[test]
fn derivations_as_text() {
    let explain =
        |name, notation| run(&["explain", "--notation", notation, "-", name], SCRIPT).stdout;
    insta::with_settings!({ snapshot_path => "../diagnostics", prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!("derivations", [explain("mp", "textbook"), explain("split", "vernacular"), explain("wrong", "vernacular")].join("\n"));
    });
}

#[test]
fn a_page_holds_the_script_as_data_only() {
    let script = "Theorem t True Proof (* </script><img src=x> /*STYLE*/ 𝔸 *) I.";
    let page = run(&["explain", "--html", "-", "-", "t"], script).stdout;
    assert!(!page.contains("<img") && !page.contains("https:"));
    let data = page.split_once("application/json\">").unwrap().1.split_once("</script>").unwrap().0;
    let data: Value = serde_json::from_str(data).unwrap();
    assert_eq!(data["source"]["text"], script);
    let proof = script.encode_utf16().count() - 2;
    assert_eq!(data["steps"][2]["span"], serde_json::json!([proof, proof + 1]));
}

#[test]
fn latex_escapes_names_and_never_replaces_a_script() {
    let script = "Variable a_é木 : Prop. Variable f : Prop->Prop->Prop. Infix \"%$\" f 50 left. Definition d a_é木 %$ a_é木.";
    let tree = run(&["explain", "--latex", "-", "-", "d"], script).stdout;
    assert!(
        tree.contains(r"\mathit{a}\_\textit{é}\langle\mathtt{6728}\rangle \ \allowbreak \%\$"),
        "{tree}"
    );
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("script.txt");
    std::fs::write(&path, script).unwrap();
    let name = path.to_str().unwrap();
    assert_eq!(run(&["explain", "--latex", name, name, "d"], "").status, 2);
    assert_eq!(std::fs::read_to_string(path).unwrap(), script);
}

#[test]
fn each_calculus_has_exactly_its_rules() {
    let cube = ["simple", "2", "weak-omega", "omega", "P", "P2", "P-weak-omega", "C"];
    let needs = [
        ("Check [x:A]x.", 0, ""),
        ("Check [B:Prop][b:B]b.", 1, "polymorphism"),
        ("Check (B:Prop)B.", 1, "polymorphism"),
        ("Section s. Variable B : Prop. Definition id [b:B]b. End s.", 1, "polymorphism"),
        ("Check [B:Prop]B.", 2, "type operators"),
        ("Variable F : Prop->Prop.", 2, "type operators"),
        ("Variable P : A->Prop.", 4, "dependent types"),
        ("Check [x:A]A.", 4, "dependent types"),
        ("Global K : Type = Prop.", 0, ""),
        ("Variable T : Type.", 8, "universes"),
        ("Check Type.", 8, "universes"),
        ("Check [x:A]Prop.", 8, "universes"),
        ("Global T : Type = A.", 16, "cumulativity"),
        ("Inductive t : Prop := c : t.", 16, "inductive types"),
    ];
    for (calculus, rules) in cube.into_iter().zip(0..).chain([("paper", 15), ("full", 31)]) {
        for (command, needed, rule) in needs {
            let run = run(
                &["check", "--calculus", calculus, "-"],
                format!("Variable A : Prop. {command}"),
            );
            let expected = if rules & needed == needed {
                String::new()
            } else {
                format!("error: the calculus `{calculus}` has no {rule}")
            };
            assert_eq!(run.stderr.lines().next().unwrap_or(""), expected, "{calculus}: {command}");
        }
    }
}

#[test]
fn the_paper_has_no_eta_but_has_newman() {
    let script =
        "Type A. Variable f : A->A. Theorem t <A->A>f=([x:A](f x)) Proof (eq_refl A->A f).";
    assert!(run(&["check", "--calculus", "paper", "-"], script).stderr.contains("has no eta"));
    let under_binders =
        "Check [P:(Prop->Prop)->Prop][f:Prop->Prop][h:(P f)](h :: (P [x:Prop](f x))).";
    assert!(
        run(&["check", "--calculus", "paper", "-"], under_binders).stderr.contains("has no eta")
    );
    assert_eq!(run(&["check", "--calculus", "paper", "examples/newman.vern"], "").stderr, "");
    assert_eq!(run(&["check", "--calculus", "2", "-"], "Check I. Fail Check conj.").stderr, "");
}

#[test]
fn marking_refuses_what_is_not_listed() {
    let script = "Require classical. Variable A : Prop. Theorem t A\\/~A Proof (classic A).";
    let status = |flag| run(&["check", flag, "-"], script).status;
    assert_eq!(
        ["--only-assume", "--only-assume=A", "--only-assume=classic", "--only-assume=A,classic"]
            .map(status),
        [1, 1, 1, 0]
    );
    let hidden = "Theorem t. Axiom cheat : False. Statement False. Proof cheat.";
    assert!(
        run(&["check", "--only-assume", "-"], hidden)
            .stderr
            .contains("the axiom `cheat` may not be assumed")
    );
}

#[test]
fn names_to_assume_that_follow_a_space_get_a_hint() {
    let run = run(&["check", "--only-assume", "classic", "-"], "");
    assert!(run.status == 2 && run.stderr.contains("`--only-assume=a,b`"), "{}", run.stderr);
}

#[test]
fn a_library_beyond_the_calculus_is_one_error() {
    let run = run(&["check", "--calculus", "2", "-"], "Require nat.");
    assert_eq!((run.status, run.stderr.matches("error:").count()), (1, 1), "{}", run.stderr);
    assert!(run.stderr.contains("no inductive types"));
}

#[test]
fn the_repl_undoes_and_saves() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("saved.vern");
    let input = format!(
        "Section s.\nVariable A : Prop.\nTheorem id : A->A.\nProof [a]\na.\nTheorem wrong A Proof id.\nCheck wrong.
        End s.\n:undo\nCheck id.\n:undo\nEnd s.\n:save {0}\nCheck id.\n:save {0}\n",
        path.display()
    );
    let session = run(&["repl"], input);
    assert!(session.stdout.contains("undone: End s.\nid : A->A\n"), "{}", session.stdout);
    assert!(
        session.stderr.contains("unknown name `wrong`")
            && session.stderr.contains("saved.vern exists")
    );
    assert_eq!(session.status, 1);
    assert_eq!(
        std::fs::read_to_string(&path).unwrap(),
        "Section s.\nVariable A : Prop.\nTheorem id : A->A.\nProof [a]\na.\nEnd s.\n"
    );
    assert!(
        run(&["repl", path.to_str().unwrap()], "Check id.").stdout.ends_with("id : (A:Prop)A->A\n")
    );
}

#[test]
fn the_engine_runs_by_hand() {
    let session = run(
        &["repl"],
        ":engine\nassume A; consider A; assume a; consider a\ngen_var\nabs_var; abs_var\n",
    );
    assert!(session.stderr.starts_with("error: `gen_var` does not apply: VAL is not a type"));
    assert!(
        session.stdout.ends_with(
            "  ENV  (empty)\n  VAL  [A:Prop][a:A]a\n  TYP  (A:Prop)A->A\n  LEV  Proof\n"
        )
    );
}

#[cfg(unix)]
#[test]
fn a_terminal_has_prompts_completion_history_and_interrupts() {
    let (state, mut command) = (tempfile::tempdir().unwrap(), crate::support::constr());
    command.args(["repl", "--color", "never", "--max-steps", "999999999999"]);
    command.env("XDG_STATE_HOME", state.path()).env("TERM", "xterm");
    let mut terminal = rexpect::session::spawn_command(command, Some(60_000)).unwrap();
    let mut press = |keys: &str, answers: &[&str]| {
        terminal.send(keys).unwrap();
        terminal.flush().unwrap();
        answers.iter().for_each(|answer| _ = terminal.exp_string(answer).unwrap());
    };
    press("", &["constr> "]);
    press("Section outer.\r", &["outer> "]);
    press("Variable Alphabet\r", &["| "]);
    press(": Prop.\r", &["Variable Alphabet : Prop", "outer> "]);
    press("Check Alp\t.\r", &["Alphabet : Prop", "outer> "]);
    press("\x1b[A\r", &["Alphabet : Prop", "outer> "]);
    press("Definition two [A:Prop][f:A->A][x:A](f (f x)).\r", &["two : ", "outer> "]);
    press(
        "Definition up [n:(A:Prop)(A->A)->A->A][A:Prop](n A->A (two A)).\r",
        &["up : ", "outer> "],
    );
    press("Check I. Eval (up (up (up (up (up two)))) True [t:True]t I).\r", &["I : True"]);
    press("\x03", &["error: interrupted", "outer> "]);
    press("Check Alphabet.\r", &["Alphabet : Prop", "outer> "]);
    press("\x04", &[]);
    terminal.exp_eof().unwrap();
    let history = std::fs::read_to_string(state.path().join("constr/history")).unwrap();
    assert!(history.contains("Section outer."));
}

#[test]
fn completions_name_the_subcommands() {
    assert!(run(&["completions", "bash"], "").stdout.contains("explain"));
}

#[test]
fn a_proof_that_never_reaches_the_engine_is_said_to_be_rejected() {
    let script = "Theorem t (A:Prop)A->A Proof [A,a]?g.";
    for arguments in
        [&["trace", "-", "t"][..], &["explain", "-", "t"], &["explain", "--latex", "-", "-", "t"]]
    {
        assert!(run(arguments, script).stdout.contains("rejected before it reached the engine"));
    }
}

#[test]
fn a_marker_sees_through_redefined_names() {
    let folder = tempfile::tempdir().unwrap();
    let homework = "Definition or [A,B:Prop]True. Theorem em (A:Prop)A\\/~A Proof [A]I.";
    std::fs::write(folder.path().join("homework.vern"), homework).unwrap();
    let marking = "Require homework. Require prelude. Theorem mark (A:Prop)A\\/~A Proof em.";
    let marked = run(&["check", "-I", folder.path().to_str().unwrap(), "-"], marking);
    assert!(marked.stderr.starts_with("error: type mismatch"));
    let cheat = run(&["check", "--only-assume=classic", "-"], "Axiom classic : False.");
    assert!(cheat.stdout.starts_with("assumed classic : False\n"));
}
