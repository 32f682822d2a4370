//! Criterion benchmarks of the parts of the checker, and of the script families.

// The parts are private to the library, so they are compiled in here; most of each goes unused.
#[allow(dead_code, unused_imports)]
#[path = "../src/kernel/mod.rs"]
mod kernel;
#[allow(dead_code, unused_imports)]
#[path = "../src/syntax/mod.rs"]
mod syntax;

#[allow(dead_code)]
mod families;

use constr::{Arena, Options, Session};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use families::FAMILIES;
use kernel::{
    Abstraction, Bindings, Engine, Kind, Limits, Machine, Name, Sort, Store, Strength, Term,
};
use std::time::{Duration, Instant};

/// `run` sets its work up in a new store, and tells how long the work itself took.
fn on_a_new_store(
    criterion: &mut Criterion,
    name: &str,
    run: for<'a> fn(&'a Store<'a>) -> Duration,
) {
    criterion.bench_function(name, |bencher| {
        bencher.iter_custom(|times| (0..times).map(|_| run(&Store::new(Limits::DEFAULT))).sum());
    });
}

fn timed<T>(work: impl FnOnce() -> T) -> Duration {
    let start = Instant::now();
    std::hint::black_box(work());
    start.elapsed()
}

/// A full binary tree of applications in which no node is shared.
fn full_tree<'a>(store: &'a Store<'a>, depth: u32) -> Term<'a> {
    match depth {
        0 => store.rel(0),
        _ => store.apply(store.rel(1), [full_tree(store, depth - 1), full_tree(store, depth - 1)]),
    }
}

fn parser(criterion: &mut Criterion) {
    let source = syntax::Source::built_in("", &include_str!("../examples/newman.vern").repeat(50));
    let (mut group, operators) =
        (criterion.benchmark_group("parser"), syntax::Operators::default());
    group.throughput(Throughput::Bytes(source.text.len() as u64)).bench_function(
        "newman",
        |bencher| {
            bencher.iter(|| {
                let mut start = 0;
                while start < source.text.len() {
                    let (tokens, tree) =
                        (syntax::tokenize(&source.text, start), syntax::Tree::default());
                    start = syntax::parse(&source, &tokens, &operators, &tree).end;
                }
            });
        },
    );
}

fn kernel(criterion: &mut Criterion) {
    on_a_new_store(criterion, "substitution", |store| {
        let (body, argument) = (full_tree(store, 15), store.term(Kind::Sort(Sort::PROP)));
        timed(|| kernel::instantiate(store, body, &[argument]).unwrap())
    });
    on_a_new_store(criterion, "conversion", |store| {
        let mut machine = Machine::new(store);
        let bindings = (0..2).fold(Bindings::EMPTY, |bindings, level| {
            let variable = machine.variable(level);
            machine.bind(bindings, variable)
        });
        let [left, right] = [(); 2].map(|()| machine.delay(full_tree(store, 15), bindings));
        timed(|| assert!(machine.convertible(left, right, 2).unwrap()))
    });
    on_a_new_store(criterion, "discharge", |store| {
        let mut engine = Engine::new(store);
        engine.open_section().unwrap();
        let mut last = engine.assume(Name(1), Strength::Local).unwrap();
        for _ in 0..10_000 {
            engine.consider(last).unwrap();
            last = engine.declare(Name(2), Strength::Kept).unwrap();
        }
        timed(|| engine.end_section(Abstraction::Used).unwrap())
    });
}

fn scripts(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("family");
    group.sample_size(10);
    for family in FAMILIES {
        let script = (family.make)(family.size);
        group.bench_function(family.name, |bencher| {
            bencher.iter(|| {
                let arena = Arena::new();
                assert!(
                    Session::new(&arena, Options::new()).check(family.name, &script).is_accepted()
                );
            });
        });
    }
}

criterion_group!(benches, parser, kernel, scripts);
criterion_main!(benches);
