//! The hunt for a disagreement between the engine, the second kernel and Coq. It is compiled with
//! the library's own tests, since it hands the kernels terms that no script could get past the engine.
//! `docs/trust.md` says how to run it for long.

mod coq;
mod mutants;
mod mutation;
mod scripts;
mod terms;
mod tree;

use crate::elab::{KernelRules, Objection};
use crate::kernel::{ConstructorFault, Id, Limits, Refusal, Store, groups};
use crate::print::export_coq;
use crate::syntax::Source;
use crate::vernacular::{Checker, Event, Settings};
use fastrand::Rng;
use mutants::{Group, Mutant, size};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const LIMITS: Limits = Limits { steps: 20_000_000, bytes: 1 << 30, interrupt: None };
/// Larger declarations are not mutated.
const LARGEST: usize = 3000;

struct Hunt {
    rules: KernelRules,
    asks_coq: bool,
    counts: BTreeMap<&'static str, usize>,
    findings: Vec<String>,
}

/// A script, and what to do with it.
struct Subject<'s> {
    name: String,
    text: &'s str,
    prelude: bool,
    seed: u64,
    mutants: usize,
}

impl Hunt {
    fn new() -> Self {
        Hunt {
            rules: KernelRules::load().unwrap(),
            asks_coq: false,
            counts: BTreeMap::new(),
            findings: Vec::new(),
        }
    }

    /// Checks a script, and if the engine accepts it, asks about its declarations and their mutants.
    /// Returns the first error.
    fn examine(&mut self, subject: &Subject) -> Option<crate::Diagnostic> {
        let (store, mut errors) = (Store::new(LIMITS), Vec::new());
        let mut checker = Checker::new(
            &store,
            Settings { prelude: subject.prelude, limits: LIMITS, ..Settings::default() },
        );
        let known = checker.engine_and_names().0.globals().living().len();
        checker.check(
            &Source::from_text(&subject.name, subject.text).ok().unwrap(),
            &mut |event| {
                if let Event::Diagnostic(error) = event {
                    errors.extend(error.is_error().then_some(error));
                }
            },
        );
        if !errors.is_empty() {
            return Some(errors.swap_remove(0));
        }
        let ((engine, names), mut second) = (checker.engine_and_names(), self.rules.start(LIMITS));
        let mut count = |what| *self.counts.entry(what).or_default() += 1;
        let mut report = |what: &str, living: &Group| {
            store.budget.refill(Limits::DEFAULT);
            let export = export_coq(living, names, &store.budget).unwrap_or_default();
            let last = export.split_inclusive(".\n").last().unwrap_or_default();
            self.findings
                .push(format!("{}, seed {}: {what}\n{last:.3000}", subject.name, subject.seed));
        };
        let original: Group = engine.globals().living().to_vec();
        for group in groups(&original) {
            match second.admit(group) {
                Ok(()) => continue,
                Err(Objection::Limit(_)) => count("scripts past a limit of the second kernel"),
                Err(_) => report(
                    "the second kernel refuses",
                    &original
                        .iter()
                        .copied()
                        .take_while(|other| other.id <= group[group.len() - 1].id)
                        .collect(),
                ),
            }
            return None;
        }
        count("scripts that both kernels accept");
        let mut sources: Vec<Group> = groups(&original[known..])
            .filter(|group| size(group) < LARGEST)
            .map(<[_]>::to_vec)
            .collect();
        let (mut random, mut refused, mut unused) =
            (Rng::with_seed(subject.seed), Group::new(), Id(1 << 30));
        for _ in 0..subject.mutants {
            let Some(source) = random.choice(&sources) else { break };
            engine.reset();
            store.budget.refill(LIMITS);
            let mutant = Mutant::of(&store, source, &original, unused, &mut random);
            unused.0 += mutant.group.len() as u32;
            store.budget.refill(LIMITS);
            let (before, length) = (engine.globals().checkpoint(), engine.globals().living().len());
            let verdict = mutant.declare(engine);
            let group = if verdict.is_ok() {
                engine.globals().living()[length..].to_vec()
            } else {
                mutant.group
            };
            let whole = || [&engine.globals().living()[..length], &group].concat();
            match (verdict, second.judge(&group)) {
                (Err(Refusal::Limit(_)), _) | (_, Err(Objection::Limit(_))) => {
                    count("mutants past a limit")
                }
                (Ok(()), Ok(_)) => {
                    count("mutants that both kernels accept");
                    // It stays, to be mutated further and shown to Coq.
                    if !mutant.is_unwritten
                        && size(&group) < LARGEST
                        && second.admit(&group).is_ok()
                    {
                        sources.push(group);
                        continue;
                    }
                }
                (Err(refusal), Err(Objection::Refused)) => {
                    count("mutants that both kernels refuse");
                    if self.asks_coq
                        && !mutant.is_unwritten
                        && refusal != Refusal::Malformed
                        && !coq::may_differ(refusal, engine)
                    {
                        refused.extend(group);
                    }
                }
                (Err(Refusal::Constructor(_, fault)), Ok(_)) if is_occurrence(fault) => {
                    count("occurrences that only the second kernel reduces away")
                }
                (_, Err(Objection::Broken(error))) => {
                    report(&format!("the second kernel breaks: {error}"), &whole())
                }
                (verdict, _) => report(
                    &format!("the kernels disagree, and the engine says {verdict:?}"),
                    &whole(),
                ),
            }
            engine.roll_back(before);
        }
        if self.asks_coq {
            let (living, own) = (engine.globals().living(), groups(&original).count());
            store.budget.refill(Limits::DEFAULT);
            let (export, accepted) = (
                export_coq(&[living, &refused].concat(), names, &store.budget).unwrap(),
                groups(living).count(),
            );
            count("scripts shown to Coq");
            for (position, (command, holds)) in coq::verdicts(&export).into_iter().enumerate() {
                if holds != (position < accepted) {
                    let verb = if holds { "accepts" } else { "refuses" };
                    self.findings.push(format!(
                        "{}, seed {}: only Coq {verb}\n{command:.3000}",
                        subject.name, subject.seed
                    ));
                } else if position >= own {
                    count(if holds {
                        "mutants that Coq accepts too"
                    } else {
                        "mutants that Coq refuses too"
                    });
                }
            }
        }
        None
    }

    fn generated(&mut self, seed: u64, translator: Option<&str>) {
        let (script, mut random) = (scripts::script(seed), Rng::with_seed(seed));
        let texts = [script.clone()]
            .into_iter()
            .chain((0..4).map(|_| mutation::mutate_text(&script, &mut random)));
        for (number, text) in texts.enumerate() {
            let name = format!("generated script {number}");
            let error = self.examine(&Subject {
                name,
                text: &text,
                prelude: false,
                seed,
                mutants: if number == 0 { 40 } else { 0 },
            });
            *self
                .counts
                .entry(if number == 0 { "scripts generated" } else { "scripts mutated as text" })
                .or_default() += 1;
            let is_decided = error.as_ref().is_none_or(|error| error.code != "limit");
            let verdict = translator
                .filter(|_| is_decided)
                .and_then(|translator| coq::translated(translator, &text));
            *self.counts.entry("scripts translated to Coq").or_default() +=
                usize::from(verdict.is_some());
            if is_decided && (number == 0 && error.is_some() || verdict == Some(error.is_some())) {
                self.findings.push(format!(
                    "seed {seed}: Coq says {verdict:?}, and the engine {:?}\n{text}",
                    error.map(|error| error.to_string())
                ));
            }
        }
    }

    fn file(&mut self, path: &Path, seed: u64, mutants: usize) {
        let (text, name) = (std::fs::read_to_string(path).unwrap(), path.display().to_string());
        self.examine(&Subject { name: name.clone(), text: &text, prelude: true, seed, mutants });
        let (mut random, asks_coq) = (Rng::with_seed(seed), std::mem::take(&mut self.asks_coq));
        // The whole script is checked for each of these, so a long one gets few.
        for _ in 0..mutants * 100 / text.len().max(2000) {
            let text = mutation::mutate_text(&text, &mut random);
            self.examine(&Subject {
                name: name.clone(),
                text: &text,
                prelude: true,
                seed,
                mutants: 0,
            });
            *self.counts.entry("scripts mutated as text").or_default() += 1;
        }
        self.asks_coq = asks_coq;
    }

    fn finish(&self) {
        self.counts.iter().for_each(|(what, count)| println!("{count:>9} {what}"));
        assert!(
            self.findings.is_empty(),
            "{} findings:\n\n{}",
            self.findings.len(),
            self.findings[..self.findings.len().min(12)].join("\n\n")
        );
    }
}

/// The engine reduces only heads to look for these, so it may refuse more.
fn is_occurrence(fault: ConstructorFault) -> bool {
    use ConstructorFault::*;
    matches!(fault, InConclusion | Negative(_) | Nested(_) | InArgument(_))
}

/// The scripts of the project that are meant to be accepted.
fn files() -> Vec<PathBuf> {
    let folders =
        ["vernacular", "examples", "tests/export", "tests/cases/core", "tests/cases/inductive"];
    let entries = folders.iter().flat_map(|folder| std::fs::read_dir(folder).unwrap());
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "vern"));
    paths.retain(|path| {
        std::fs::read_to_string(path).is_ok_and(|text| !text.starts_with("(* expect: reject"))
    });
    paths.sort();
    paths
}

#[test]
fn the_kernels_agree_on_generated_scripts() {
    let mut hunt = Hunt::new();
    (0..100).for_each(|seed| hunt.generated(seed, None));
    hunt.finish();
    assert!(
        hunt.counts["mutants that both kernels accept"] > 200
            && hunt.counts["mutants that both kernels refuse"] > 2000
    );
}

#[test]
fn the_kernels_agree_on_mutants_of_the_library_and_the_cases() {
    let mut hunt = Hunt::new();
    files().iter().for_each(|path| hunt.file(path, 0, 40));
    hunt.finish();
    assert!(
        hunt.counts["mutants that both kernels accept"] > 200
            && hunt.counts["mutants that both kernels refuse"] > 2000
    );
}

#[test]
#[ignore = "it is long, and may need Coq"]
fn long() {
    let setting = |name| std::env::var(name).ok();
    let number = |name, default| setting(name).map_or(default, |text| text.parse::<u64>().unwrap());
    let (first, scripts, mut hunt) =
        (number("HUNT_SEED", 1000), number("HUNT_SCRIPTS", 1000), Hunt::new());
    hunt.asks_coq = setting("HUNT_COQ").is_some();
    (first..first + scripts)
        .for_each(|seed| hunt.generated(seed, setting("HUNT_TRANSLATOR").as_deref()));
    files().iter().for_each(|path| hunt.file(path, first, scripts as usize / 5));
    for path in std::env::split_paths(&setting("HUNT_CORPUS").unwrap_or_default())
        .filter(|path| path.is_file())
    {
        hunt.file(&path, first, scripts as usize * 5);
    }
    hunt.finish();
}
