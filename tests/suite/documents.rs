//! The examples, the library and the scripts in the manual hold.

use crate::support::{check, files, run};

#[test]
fn examples_and_library_are_accepted() {
    for path in [
        files("examples", "vern"),
        files("examples/solutions", "vern"),
        files("vernacular", "vern"),
    ]
    .concat()
    {
        let run = run(&["check", path.to_str().unwrap()], "");
        assert_eq!((run.status, run.stderr.as_str()), (0, ""), "{}", path.display());
        let axioms = if path.ends_with("classical.vern") { "1 axiom and" } else { "0 axioms and" };
        assert!(
            run.stdout.ends_with(&format!("assuming {axioms} 0 variables\n")),
            "{}",
            run.stdout
        );
    }
}

#[test]
fn exercises_lack_only_their_goals_and_have_solutions() {
    for path in files("examples/exercises", "vern") {
        let report = check(&std::fs::read_to_string(&path).unwrap());
        let codes: Vec<&str> = report.diagnostics().iter().map(|error| error.code()).collect();
        assert!(
            !codes.is_empty() && codes.iter().all(|&code| code == "goal"),
            "{path:?}: {codes:?}"
        );
        assert!(
            path.parent()
                .unwrap()
                .with_file_name("solutions")
                .join(path.file_name().unwrap())
                .is_file()
        );
    }
}

#[test]
fn every_library_file_is_built_in() {
    let folder = tempfile::tempdir().unwrap();
    let names = files("vernacular", "vern")
        .into_iter()
        .map(|path| format!("Require {}.", path.file_stem().unwrap().display()));
    let script = folder.path().join("script.vern");
    std::fs::write(&script, names.collect::<String>()).unwrap();
    assert_eq!(run(&["check", "--no-prelude", script.to_str().unwrap()], "").stderr, "");
}

/// A block marked `vern` holds, and one marked `vern refused` does not; `vern continued` goes on from
/// the blocks before it. If a block marked `output`
/// comes next, it is what the script shows, or the start of its first error.
#[test]
fn scripts_in_the_manual_do_what_it_says() {
    let mut scripts = 0;
    for path in [files("docs", "md"), files(".", "md")].concat() {
        let text = std::fs::read_to_string(&path).unwrap();
        let blocks: Vec<_> = text
            .split("```")
            .skip(1)
            .step_by(2)
            .filter_map(|block| block.split_once('\n'))
            .collect();
        let (mut story, mut told) = (String::new(), 0);
        for (index, &(kind, script)) in
            blocks.iter().enumerate().filter(|(_, block)| block.0.starts_with("vern"))
        {
            if kind == "vern" {
                (story, told) = (String::new(), 0);
            }
            let (report, from) = match kind {
                "vern refused" => (check(script), 0),
                _ => {
                    story += script;
                    let report = check(&story);
                    let from = std::mem::replace(&mut told, report.output().len());
                    (report, from)
                }
            };
            assert_eq!(
                report.is_accepted(),
                kind != "vern refused",
                "{script}\n{:#?}",
                report.diagnostics()
            );
            if let Some(&("output", shown)) = blocks.get(index + 1) {
                match report.diagnostics().first() {
                    Some(error) => assert_eq!(
                        format!("error: {}", error.message()),
                        shown.lines().next().unwrap()
                    ),
                    None => assert_eq!(report.output()[from..].join("\n"), shown.trim_end()),
                }
            }
            scripts += 1;
        }
    }
    assert!(scripts > 0);
}
