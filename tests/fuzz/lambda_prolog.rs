//! Any text as a λProlog program. If it is ill typed it is loaded unchecked, and then it is run.
#![no_main]

mod phrases;

use constr::lp::Loader;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let load = |checked| Loader::new().typecheck(checked).text("fuzz.elpi", &text).load();
    let outcome = load(true).or_else(|_| load(false)).and_then(|program| {
        program.query("main")?.max_steps(20_000).max_memory(64 << 20).run(&mut ()).map(drop)
    });
    drop(outcome.map_err(|error| error.to_string()));
});
