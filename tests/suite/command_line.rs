//! Flags, streams and exit statuses.

use crate::support::{constr, run, run_command};
use serde_json::Value;
use std::process::Stdio;

const SECTION: &str =
    "Axiom a : False. Type T. Section s. Proposition A. Definition d A->A. End s.";

#[test]
fn success_is_one_line() {
    let run = run(&["check", "-"], SECTION);
    assert_eq!(run.stdout, "<stdin>: 4 declarations checked, assuming 1 axiom and 1 variable\n");
    assert_eq!((run.status, run.stderr.as_str()), (0, ""));
}

#[test]
fn a_required_axiom_counts_only_when_used() {
    assert!(run(&["check", "-"], "Require classical. Definition d I.").stdout.contains("0 axioms"));
    assert!(
        run(&["check", "-"], "Require classical. Definition d NNPP.").stdout.contains("1 axiom ")
    );
}

#[test]
fn verbose_shows_declarations_and_discharge() {
    insta::assert_snapshot!(run(&["check", "--verbose", "-"], SECTION).stdout, @r"
    Axiom a : False
    Variable T : Type
    Variable A : Prop
    Definition d : Prop
    End s
      d : Prop->Prop
    <stdin>: 4 declarations checked, assuming 1 axiom and 1 variable
    ");
}

#[test]
fn the_worst_status_of_several_files_is_returned() {
    assert_eq!(run(&["check", "examples/newman.vern", "examples/newman.vern"], "").status, 0);
    assert_eq!(run(&["check", "-", "examples/newman.vern"], "Check x.").status, 1);
    let missing = run(&["check", "missing.vern", "-", "examples/newman.vern"], "Check x.");
    assert_eq!(missing.status, 2);
    assert!(missing.stderr.starts_with("error: cannot read missing.vern"));
    assert!(missing.stdout.contains("newman.vern: "));
    assert_eq!(run(&["check", "examples"], "").status, 2);
    assert_eq!(run(&["check"], "").status, 2);
    assert_eq!(run(&["check", "--max-steps", "0", "-"], "").status, 2);
}

#[test]
fn json_is_one_object_a_line() {
    let run =
        run(&["check", "--message-format", "json", "-"], "Check I.\n(* \"é\\ *) Check (I I).");
    let objects = |text: &str| {
        text.lines().map(|line| serde_json::from_str(line).unwrap()).collect::<Vec<Value>>()
    };
    let (results, errors) = (objects(&run.stdout), objects(&run.stderr));
    assert_eq!((&results[0]["kind"], &results[0]["type"]), (&"check".into(), &"True".into()));
    assert_eq!((&results[1]["kind"], &results[1]["accepted"]), (&"summary".into(), &false.into()));
    assert_eq!(
        (&errors[0]["code"], &errors[0]["line"], &errors[0]["column"]),
        (&"type".into(), &2.into(), &20.into())
    );
    assert_eq!((errors.len(), &errors[0]["labels"][0]["end_column"]), (1, &21.into()));
}

#[test]
fn colour_is_off_unless_asked_for() {
    assert!(!run(&["check", "-"], "Check x.").stderr.contains('\x1B'));
    let forced = run_command(
        constr().args(["check", "--color", "always", "-"]).env("NO_COLOR", "1"),
        b"Check x.",
    );
    assert!(forced.stderr.contains('\x1B'));
}

#[test]
fn a_closed_pipe_leaves_the_verdict() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = constr()
        .args(["check", "examples/sections.vern"])
        .stdout(writer)
        .stderr(Stdio::piped())
        .output()
        .unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}

#[test]
fn require_looks_beside_the_script_then_in_folders_then_in_the_library() {
    let (beside, included) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let script = beside.path().join("script.vern");
    std::fs::write(&script, "Require logic. Check and_comm.").unwrap();
    let shown = || {
        run(&["check", "-I", included.path().to_str().unwrap(), script.to_str().unwrap()], "")
            .stdout
    };
    assert!(shown().starts_with("and_comm : (A,B:Prop)"));
    std::fs::write(included.path().join("logic.vern"), "Definition and_comm Type. Check Prop.")
        .unwrap();
    assert!(shown().starts_with("and_comm : Type(2)\n"));
    std::fs::write(beside.path().join("logic.vern"), "Definition and_comm I.").unwrap();
    assert!(shown().starts_with("and_comm : True\n"));
}

#[test]
fn no_prelude_leaves_no_name() {
    let run = run(&["check", "--no-prelude", "-"], "Check True.");
    assert!(run.stderr.contains("it is in the prelude, which is switched off"));
}
