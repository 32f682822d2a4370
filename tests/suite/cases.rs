//! Acceptance cases. The first line of each says `expect: accept` or `expect: reject LINE`; a file
//! without it only serves others.

use crate::support::{files, run};

fn run_folder(folder: &str) {
    let mut misses = Vec::new();
    for path in files(folder, "vern") {
        let text = std::fs::read_to_string(&path).unwrap();
        let Some((_, expected)) = text.lines().next().unwrap().split_once("expect: ") else {
            continue;
        };
        let outcome = run(&["check", path.to_str().unwrap()], "");
        let name = format!("{}:", path.file_name().unwrap().display());
        let line = outcome.stderr.split_once(&name).and_then(|(_, place)| place.split(':').next());
        let verdict = match outcome.status {
            0 => "accept *)".to_owned(),
            1 if outcome.stderr.starts_with("error") => format!("reject {} *)", line.unwrap()),
            status => format!("status {status}"),
        };
        if verdict != expected {
            misses.push(format!("{name} expected {expected}, got {verdict}\n{}", outcome.stderr));
        }
    }
    assert!(misses.is_empty(), "{}", misses.join("\n"));
}

#[test]
fn core() {
    run_folder("tests/cases/core");
}

#[test]
fn inductive() {
    run_folder("tests/cases/inductive");
}

#[test]
fn elaboration() {
    run_folder("tests/cases/elab");
}

/// The first line says `success`, `failure` or `error`, and `NAME.out` is the standard output.
#[test]
fn lambda_prolog() {
    let mut misses = Vec::new();
    for path in files("tests/cases/lp", "elpi") {
        let (text, outcome) =
            (std::fs::read_to_string(&path).unwrap(), run(&["lp", path.to_str().unwrap()], ""));
        let verdict = ["success", "failure", "error"][outcome.status as usize];
        let output =
            std::fs::read_to_string(path.with_extension("out")).unwrap_or(outcome.stdout.clone());
        if !text.starts_with(&format!("% expect: {verdict}\n")) || output != outcome.stdout {
            misses.push(format!(
                "{}: {verdict}\n{}{}",
                path.display(),
                outcome.stdout,
                outcome.stderr
            ));
        }
    }
    assert!(misses.is_empty(), "{}", misses.join("\n"));
}
