//! Any text, with no prelude and hardly any work allowed, so that the time goes to the parser and
//! to the wording of its errors.
#![no_main]

mod phrases;

use constr::{Arena, Options, Session};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let arena = Arena::new();
    let mut session = Session::new(&arena, Options::new().prelude(false).max_steps(50));
    let report = session.check("fuzz.vern", &String::from_utf8_lossy(bytes));
    report.diagnostics().iter().for_each(|diagnostic| drop(diagnostic.to_string()));
});
