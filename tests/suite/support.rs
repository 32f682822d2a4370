use constr::{Arena, Options, Report, Session};
use proptest::test_runner::{Config, RngSeed};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

pub fn constr() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_constr"));
    command.env_remove("NO_COLOR");
    command
}

pub fn run_command(command: &mut Command, input: &[u8]) -> Run {
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap();
    _ = child.stdin.take().unwrap().write_all(input);
    let output = child.wait_with_output().unwrap();
    let (stdout, stderr) =
        (String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap());
    Run {
        status: output.status.code().unwrap_or_else(|| panic!("it crashed: {stderr}")),
        stdout,
        stderr,
    }
}

pub fn run(arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
    run_command(constr().args(arguments), input.as_ref())
}

pub fn check(script: &str) -> Report {
    let arena = Arena::new();
    Session::new(&arena, Options::new()).check("script.vern", script)
}

/// What the script shows.
#[track_caller]
pub fn accepted(script: &str) -> Vec<String> {
    let report = check(script);
    assert!(report.is_accepted(), "{:#?}\nin {:.2000}", report.diagnostics(), script);
    report.output().to_vec()
}

/// The message of the first error.
#[track_caller]
pub fn refused(script: &str) -> String {
    let report = check(script);
    assert!(!report.is_accepted(), "accepted: {script:.2000}");
    report.diagnostics()[0].message().to_owned()
}

/// The files of a folder of the project, in order. There is at least one.
pub fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|found| found == extension));
    paths.sort();
    assert!(!paths.is_empty(), "no file in {folder}");
    paths
}

pub fn nest(open: &str, depth: usize, core: &str, close: &str) -> String {
    format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
}

pub fn seeded(cases: u32) -> Config {
    Config {
        rng_seed: RngSeed::Fixed(1989),
        failure_persistence: None,
        ..Config::with_cases(cases)
    }
}
