//! Times `constr` beside its peers, whole process against whole process, and prints Markdown.
//!
//! `cargo bench --bench compare -- WHAT...`, where each is a script, a family, or one of `corpus`,
//! `recheck`, `start`, `families`, `lp` and `growth`. With none, it is those six.

mod families;

use families::{FAMILIES, Family, INFERRED};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::time::Instant;

/// The variable of this name picks another build, which saves CI a second optimised one.
static CONSTR: LazyLock<String> = LazyLock::new(|| {
    std::env::var("CONSTR").unwrap_or_else(|_| env!("CARGO_BIN_EXE_constr").to_owned())
});
const SHARED: &str = "../shared";
/// A peer that has not finished by then is counted as taking this long.
const PATIENCE_SECONDS: u32 = 30;
/// The variable of this name gives another number.
static ROUNDS: LazyLock<usize> =
    LazyLock::new(|| std::env::var("ROUNDS").map_or(3, |rounds| rounds.parse().expect("a number")));

/// A program and its arguments.
type Words = Vec<String>;

fn words(words: &[&str]) -> Words {
    words.iter().map(|&word| word.to_owned()).collect()
}

struct Cost {
    seconds: f64,
    megabytes: f64,
    finished: bool,
}

/// The seconds taken, what went to standard error, and whether it finished in time.
fn run(command: &[String]) -> (f64, String, bool) {
    let start = Instant::now();
    let output = Command::new(&command[0]).args(&command[1..]).stdout(Stdio::null()).output();
    let seconds = start.elapsed().as_secs_f64();
    let output = output.unwrap_or_else(|error| panic!("cannot run {}: {error}", command[0]));
    let report = String::from_utf8_lossy(&output.stderr).into_owned();
    let finished = output.status.code() != Some(124);
    assert!(output.status.success() || !finished, "{command:?} failed:\n{report}");
    (seconds, report, finished)
}

/// The best time of each command, and the peak memory of its first run. A shared machine has slow
/// spells, so the commands take turns; a turn is as many runs as fill a second.
fn measure<const N: usize>(commands: [Words; N]) -> [Cost; N] {
    let mut costs = [(); N].map(|()| Cost { seconds: f64::MAX, megabytes: 0.0, finished: true });
    for round in 0..*ROUNDS {
        for (command, cost) in commands.iter().zip(&mut costs) {
            let turn = Instant::now();
            if round == 0 {
                let (seconds, report, finished) =
                    run(&[&words(&["time", "-f", "%M"])[..], command].concat());
                let kilobytes: f64 =
                    report.lines().last().and_then(|line| line.parse().ok()).expect("GNU time");
                *cost = Cost { seconds, megabytes: kilobytes / 1024.0, finished };
            }
            while cost.finished && turn.elapsed().as_secs() < 1 {
                cost.seconds = cost.seconds.min(run(command).0);
            }
        }
    }
    costs
}

fn compare(name: &str, ours: Words, peer: Words) -> f64 {
    let [ours, peer] = measure([ours, peer]);
    row(name, &ours, &peer)
}

fn text(path: &Path) -> &str {
    path.to_str().expect("a path in UTF-8")
}

fn constr(script: &Path, jobs: &str) -> Words {
    words(&[&CONSTR, "check", "--jobs", jobs, text(script)])
}

struct Bench(tempfile::TempDir);

impl Bench {
    fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.0.path().join(name);
        std::fs::write(&path, contents).expect("a writable temporary folder");
        path
    }

    /// Coq on the `.v` file beside the script, or else on a translation.
    fn coq(&self, script: &Path) -> Words {
        let translation = std::fs::read(script.with_extension("v")).unwrap_or_else(|_| {
            // The independent translator writes what a Coq user would; the export is the fallback.
            let translated = Command::new(format!("{SHARED}/tools/vern2coq")).arg(script).output();
            let exported = || Command::new(&*CONSTR).args(["export", "--coq"]).arg(script).output();
            translated
                .ok()
                .filter(|output| output.status.success())
                .map_or_else(exported, Ok)
                .expect("an export")
                .stdout
        });
        let limited =
            format!("ulimit -s unlimited; exec timeout {PATIENCE_SECONDS} coqc -noinit \"$0\"");
        words(&["sh", "-c", &limited, text(&self.write("twin.v", translation))])
    }

    fn script(&self, name: &str, script: &Path) {
        compare(name, constr(script, "1"), self.coq(script));
    }

    fn family(&self, family: &Family) {
        let script = self.write("family.vern", (family.make)(family.size));
        self.script(&format!("`{}` {}", family.name, family.size), &script);
    }

    fn corpus(&self) {
        let file = |name| PathBuf::from(format!("{SHARED}/corpus/{name}.vern"));
        let book = file("grundlagen");
        let both =
            [&book, &file("grundlagen_wrong")].map(|path| std::fs::read(path).expect("the corpus"));
        let wrong = self.write("wrong.vern", both.concat());
        let [one, two, wrong, coq] =
            measure([constr(&book, "1"), constr(&book, "2"), constr(&wrong, "1"), self.coq(&book)]);
        row("Grundlagen", &one, &coq);
        row("Grundlagen, `--jobs 2`", &two, &coq);
        row("Grundlagen and 8 wrong proofs (Coq: without them)", &wrong, &coq);
        self.script("Newman's lemma", &file("newman"));
        let [holes, _] = ["vern", "v"].map(|extension| {
            let read =
                |name| std::fs::read(file(name).with_extension(extension)).expect("the corpus");
            self.write(
                &format!("holes.{extension}"),
                [read("grundlagen"), read("grundlagen_holes")].concat(),
            )
        });
        self.script("Grundlagen and 1,497 proofs with holes", &holes);
    }

    /// The second kernel on the Grundlagen: beside Coq, and as an exported program beside ELPI.
    fn recheck(&self) {
        let book = format!("{SHARED}/corpus/grundlagen.vern");
        let ours = words(&[&CONSTR, "check", "--recheck", "--jobs", "1", &book]);
        compare("Grundlagen, both kernels", ours, self.coq(Path::new(&book)));
        let export = Command::new(&*CONSTR).args(["export", "--elpi", &book]).output();
        let program = self.write("export.elpi", export.expect("constr runs").stdout);
        compare(
            "Grundlagen exported to λProlog (peer: ELPI)",
            words(&[&CONSTR, "lp", "--no-typecheck", text(&program)]),
            words(&["elpi", "-no-tc", "-test", text(&program)]),
        );
    }

    /// What it takes to start, beside Coq on an empty file.
    fn start(&self) {
        self.write("empty.v", "");
        let coq = self.coq(&self.0.path().join("empty.vern"));
        let hole = self.write("hole.vern", "Theorem t True/\\True Proof (conj _ True I I).");
        let library = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("vernacular"))
            .expect("the library");
        let names = library.filter_map(|entry| {
            Some(format!("Require {}.", entry.ok()?.path().file_stem()?.display()))
        });
        let library = self.write("library.vern", names.collect::<String>());
        let [hole, library, coq] = measure([constr(&hole, "1"), constr(&library, "1"), coq]);
        row("a script with one hole (Coq: an empty file)", &hole, &coq);
        row("the whole library (Coq: an empty file)", &library, &coq);
    }

    /// Each program's output is checked too.
    fn lambda_prolog(&self) {
        let folder = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/lp"))
            .expect("the programs");
        let mut programs: Vec<PathBuf> =
            folder.filter_map(|entry| Some(entry.ok()?.path())).collect();
        programs.retain(|path| path.extension().is_some_and(|extension| extension == "elpi"));
        programs.sort();
        let mut product = 1.0;
        for program in &programs {
            let output =
                Command::new(&*CONSTR).arg("lp").arg(program).output().expect("constr runs").stdout;
            assert_eq!(
                Some(output),
                std::fs::read(program.with_extension("out")).ok(),
                "{program:?}"
            );
            product *= compare(
                &format!("λProlog `{}`", program.file_stem().unwrap_or_default().display()),
                words(&[&CONSTR, "lp", text(program)]),
                words(&["elpi", "-no-tc", "-test", text(program)]),
            );
        }
        println!(
            "| λProlog, geometric mean | | | | | {:.1} |",
            product.powf(1.0 / programs.len() as f64)
        );
        let empty = self.write("empty.elpi", "main.");
        compare(
            "λProlog, start with type check",
            words(&[&CONSTR, "lp", text(&empty)]),
            words(&["elpi", "-test", text(&empty)]),
        );
    }

    fn growth(&self) {
        println!(
            "\n| family | size | time | memory | at ten times the size: time | memory |\n|---|--:|--:|--:|--:|--:|"
        );
        for (family, base) in
            FAMILIES.iter().chain(INFERRED).filter_map(|family| Some((family, family.base?)))
        {
            let [small, large] = measure([base, 10 * base].map(|size| {
                constr(&self.write(&format!("{size}.vern"), (family.make)(size)), "1")
            }));
            let (time, memory) = (large.seconds / small.seconds, large.megabytes / small.megabytes);
            println!(
                "| `{}` | {base} | {:.3} s | {:.0} MB | {time:.1}× | {memory:.1}× |",
                family.name, small.seconds, small.megabytes
            );
        }
    }
}

/// Prints a row of the table and returns its ratio.
fn row(name: &str, ours: &Cost, peer: &Cost) -> f64 {
    let (ratio, over) = (peer.seconds / ours.seconds, if peer.finished { "" } else { "> " });
    println!(
        "| {name} | {:.3} s | {:.0} MB | {over}{:.2} s | {:.0} MB | {over}{ratio:.1} |",
        ours.seconds, ours.megabytes, peer.seconds, peer.megabytes
    );
    ratio
}

fn main() {
    let mut wanted: Vec<String> = std::env::args().skip(1).collect();
    // `cargo test --benches` runs this too, without the flag.
    let Some(flag) = wanted.iter().position(|argument| argument == "--bench") else { return };
    wanted.remove(flag);
    if wanted.is_empty() {
        wanted
            .extend(["corpus", "recheck", "start", "families", "lp", "growth"].map(str::to_owned));
    }
    let bench = Bench(tempfile::tempdir().expect("a temporary folder"));
    println!(
        "| work | `constr` | memory | peer | memory | times faster |\n|---|--:|--:|--:|--:|--:|"
    );
    for what in &wanted {
        match what.as_str() {
            "corpus" => bench.corpus(),
            "families" => FAMILIES.iter().for_each(|family| bench.family(family)),
            "recheck" => bench.recheck(),
            "start" => bench.start(),
            "lp" => bench.lambda_prolog(),
            "growth" => bench.growth(),
            name if let Some(family) = FAMILIES.iter().find(|family| family.name == name) => {
                bench.family(family)
            }
            path => bench.script(path, Path::new(path)),
        }
    }
}
