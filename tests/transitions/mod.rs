//! What no script can ask of the engine, because the vernacular always runs transitions in a good
//! order. It is compiled with the library's own tests, which can reach the kernel.

mod inductive;
mod sections;

use crate::kernel::{Engine, Limits, Name, Reference, Store, Term};
use crate::print::Names;
use crate::syntax::Source;
use crate::vernacular::{Checker, Event, Settings};

const SCRIPT: &str = "
    Inductive nat : Type := O : nat | S : nat->nat.
    Inductive bool : Type := true : bool | false : bool.
    Inductive unit : Type := tt : unit.
    Definition motive [_:nat]nat.
    Definition endo nat->nat.
    Definition zero [n:nat]O.
    Definition either fix f [m,n:nat] : nat := O.";
const NAME: Name = Name::ANONYMOUS;

/// An engine that has checked the script.
struct Bench<'e, 'a> {
    engine: &'e mut Engine<'a>,
    names: &'e Names,
}

impl<'a> Bench<'_, 'a> {
    fn term(&self, name: &str) -> Term<'a> {
        let globals = self.engine.globals();
        let found =
            globals.living().iter().find(|it| self.names.spelling(it.name) == name).unwrap();
        found.value().unwrap_or(globals.get(found.id).unwrap().1)
    }

    /// Puts the value of a definition in VAL, or any other declaration itself.
    fn load(&mut self, name: &str) -> &mut Engine<'a> {
        self.engine.replay(self.term(name)).unwrap();
        self.engine
    }

    fn bound(&mut self, level: u32) -> &mut Engine<'a> {
        self.engine.consider(Reference::Bound(level)).unwrap();
        self.engine
    }
}

fn with_bench(test: impl FnOnce(&mut Bench)) {
    let store = Store::new(Limits::DEFAULT);
    let mut checker = Checker::new(&store, Settings { prelude: false, ..Settings::default() });
    checker.check(&Source::built_in("bench.vern", SCRIPT), &mut |event| {
        assert!(!matches!(event, Event::Diagnostic(_)));
    });
    let (engine, names) = checker.engine_and_names();
    engine.reset();
    test(&mut Bench { engine, names });
}
