//! Files as people save them.

use crate::support::run;

const SCRIPT: &str = "(* déjà *)\nProposition café.\nCheck café->café.\nCheck (café thé).\n";

fn utf_16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_result() {
    let clean = run(&["check", "-"], SCRIPT);
    assert!(clean.stderr.contains("<stdin>:4:13"), "{}", clean.stderr);
    let marked = format!("\u{FEFF}{SCRIPT}");
    let variants = [
        marked.clone().into_bytes(),
        utf_16(&marked, u16::to_le_bytes),
        utf_16(&marked, u16::to_be_bytes),
        utf_16(SCRIPT, u16::to_le_bytes),
        utf_16(SCRIPT, u16::to_be_bytes),
        SCRIPT.replace('\n', "\r\n").into_bytes(),
        SCRIPT.replace('\n', "\r").into_bytes(),
        SCRIPT.replace(' ', "\u{A0}").into_bytes(),
        SCRIPT.replacen('é', "e\u{301}", 3).into_bytes(),
        format!("{SCRIPT}\x1A").into_bytes(),
    ];
    for variant in variants {
        let run = run(&["check", "-"], &variant);
        assert_eq!(
            (run.status, &run.stdout, &run.stderr),
            (1, &clean.stdout, &clean.stderr),
            "{variant:?}"
        );
    }
}

#[test]
fn columns_count_characters() {
    assert!(run(&["check", "-"], "(* e\u{301}∧ *)\tCheck x.").stderr.contains("<stdin>:1:16"));
}

#[test]
fn windows_1252_is_read_with_a_warning() {
    let run = run(&["check", "-"], b"Proposition caf\xE9.\r\nCheck caf\xE9.");
    assert!(run.status == 0 && run.stdout.starts_with("café : Prop\n"));
    insta::assert_snapshot!(run.stderr);
}

#[test]
fn direction_controls_are_refused_even_in_comments() {
    let run = run(&["check", "-"], "Check I. (* \u{202E} *)");
    assert_eq!((run.status, run.stdout.as_str()), (1, ""));
    insta::assert_snapshot!(run.stderr);
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let run = run(&["check", "-", "no\x1B[2Jfile"], "(* \x1B[31m\x07\u{9B} *) Check \x1B.");
    assert!(run.stderr.contains("␛[31m") && run.stderr.contains("no␛[2Jfile"));
    assert!(!run.stderr.contains(|c: char| c.is_control() && c != '\n'));
}

#[test]
fn a_binary_file_is_refused_in_one_line() {
    let run = run(&["check", "-"], b"\x7FELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0>\0");
    assert_eq!(
        (run.status, run.stderr.trim_end()),
        (2, "error: cannot read -: it is a binary file, not text")
    );
}
