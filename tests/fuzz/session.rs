//! Scripts, parted by form feeds, in one session. A refused one must leave no trace, so it is
//! refused again.
#![no_main]

mod phrases;

use constr::{Arena, Options, Session};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let arena = Arena::new();
    let mut session = Session::new(&arena, Options::new().max_steps(200_000).max_memory(64 << 20));
    for script in String::from_utf8_lossy(bytes).split('\x0C').take(4) {
        let report = session.check("fuzz.vern", script);
        report.diagnostics().iter().for_each(|diagnostic| drop(diagnostic.to_string()));
        if !report.is_accepted() && report.diagnostics().iter().all(|error| error.code() != "limit")
        {
            assert!(!session.check("fuzz.vern", script).is_accepted());
        }
    }
});
