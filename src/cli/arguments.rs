//! Subcommands and flags.

use crate::kernel::{Calculus, Limits};
use crate::teach::Notation;
use crate::vernacular::{CALCULI, Settings};
use clap::{ArgGroup, Args, Parser, ValueEnum, value_parser};
use std::num::NonZeroUsize;
use std::path::PathBuf;

/// A proof checker for the Calculus of Constructions
#[derive(Parser)]
#[command(name = "constr", version, arg_required_else_help = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Subcommand,
    /// When to colour diagnostics; `auto` is on a terminal, unless NO_COLOR is set
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", display_order = 90)]
    pub color: Color,
    /// How to write diagnostics and results; `json` is one object a line
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human", display_order = 91)]
    pub message_format: Format,
}

#[derive(clap::Subcommand)]
pub enum Subcommand {
    /// Check scripts, each on its own
    #[command(
        after_help = "Exit status: 0 if every command holds; 1 if one is rejected or reaches \
                            a limit; 2 for bad usage or an unreadable file."
    )]
    Check(Check),
    /// Type commands one at a time, or run the engine by hand
    Repl(Repl),
    /// Show the transitions that check one declaration
    Trace(Trace),
    /// Show the typing derivation of one declaration
    Explain(Explain),
    /// Check a script, then print it for another checker
    Export(Export),
    /// Run a λProlog program
    #[command(
        after_help = "Exit status: 0 if the goal succeeds; 1 if it fails; 2 if the program does not load, \
                            raises an error or reaches a limit."
    )]
    Lp(Lp),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Repl {
    /// A script to start from
    pub file: Option<PathBuf>,

    #[command(flatten)]
    pub checking: Checking,
}

/// A name in a script.
#[derive(Args)]
pub struct Followed {
    /// A script in the vernacular; `-` is standard input
    pub file: PathBuf,

    /// A name that it declares; of several declarations, the last
    pub name: String,

    /// How terms are written
    #[arg(long, default_value = "vernacular")]
    pub notation: Notation,

    #[command(flatten)]
    pub checking: Checking,
}

#[derive(Args)]
pub struct Trace {
    /// Show the approximations and unfoldings inside each conversion
    #[arg(long)]
    pub conversions: bool,

    #[command(flatten)]
    pub followed: Followed,
}

#[derive(Args)]
pub struct Explain {
    /// Write a self-contained page that steps through the derivation
    #[arg(long, value_name = "OUT")]
    pub html: Option<PathBuf>,

    /// Write the derivation as a LaTeX document
    #[arg(long, value_name = "OUT")]
    pub latex: Option<PathBuf>,

    #[command(flatten)]
    pub followed: Followed,
}

#[derive(Args)]
#[command(group(ArgGroup::new("target").required(true)))]
pub struct Export {
    /// Print a self-contained file for `coqc -noinit`
    #[arg(long, group = "target")]
    pub coq: bool,
    /// Print the second kernel and the declarations as one program, for `constr lp` or `elpi -test`
    #[arg(long, group = "target")]
    pub elpi: bool,
    /// A script in the vernacular; `-` is standard input
    pub file: PathBuf,
    #[command(flatten)]
    pub checking: Checking,
}

#[derive(Args)]
pub struct Check {
    /// Scripts in the vernacular; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Show each declaration, and at End each discharged name with its new type
    #[arg(short, long)]
    pub verbose: bool,

    /// Have the second kernel, which is written in λProlog, check every declaration again
    #[arg(long)]
    pub recheck: bool,
    /// Refuse axioms and top-level variables; with `=a,b`, all but these
    #[arg(long, value_name = "NAMES", num_args = 0..=1, require_equals = true, value_delimiter = ',')]
    pub only_assume: Option<Vec<String>>,
    #[command(flatten)]
    pub checking: Checking,
}

/// The flags of every subcommand that checks a script.
#[derive(Args)]
pub struct Checking {
    /// Look for required files in this folder too
    #[arg(short = 'I', long = "include", value_name = "DIR")]
    include: Vec<PathBuf>,
    /// Start with no name in scope
    #[arg(long)]
    no_prelude: bool,
    /// Refuse what this calculus cannot express: a corner of the lambda cube, or the rules of 1989
    #[arg(long, default_value = "full", value_parser = CALCULI.map(|known| known.0))]
    calculus: String,

    /// Show implicit arguments and coercions
    #[arg(long)]
    explicit: bool,

    /// The most threads to use [default: the number of cores]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    limits: Spending,
}

#[derive(Args)]
pub struct Spending {
    /// The most steps that one command or query may take
    #[arg(long, value_name = "N", default_value_t = Limits::DEFAULT.steps, value_parser = value_parser!(u64).range(1..))]
    max_steps: u64,
    /// The most memory that one command or query may hold, in MiB
    #[arg(long, value_name = "MIB", default_value_t = Limits::DEFAULT.bytes >> 20,
          value_parser = value_parser!(u64).range(1..=Limits::MOST_BYTES >> 20))]
    max_memory: u64,
}

impl Spending {
    pub fn steps(&self) -> u64 {
        self.max_steps
    }

    pub fn bytes(&self) -> u64 {
        self.max_memory << 20
    }
}

#[derive(Args)]
pub struct Lp {
    /// The files of the program, in order; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Look for accumulated files in this folder too
    #[arg(short = 'I', long = "include", value_name = "DIR")]
    pub include: Vec<PathBuf>,
    /// Do not check types
    #[arg(long)]
    pub no_typecheck: bool,
    /// Prove this instead of `main`, and show its bindings and the constraints left
    #[arg(long, value_name = "GOAL", allow_hyphen_values = true, conflicts_with = "arguments")]
    pub query: Option<String>,
    /// Show the goals as they are tried; with `=p,q`, only those of these predicates
    #[arg(long, value_name = "PREDICATES", num_args = 0..=1, require_equals = true, value_delimiter = ',')]
    pub trace: Option<Vec<String>>,
    #[command(flatten)]
    pub limits: Spending,
    /// Given to `main` as a list of strings
    #[arg(last = true, value_name = "ARG")]
    pub arguments: Vec<String>,
}

impl Checking {
    pub fn settings(&self) -> Settings {
        Settings {
            include: self.include.clone(),
            prelude: !self.no_prelude,
            limits: Limits {
                steps: self.limits.steps(),
                bytes: self.limits.bytes(),
                interrupt: None,
            },
            calculus: CALCULI
                .iter()
                .find(|known| known.0 == self.calculus)
                .map_or(Calculus::FULL, |known| known.1),
            jobs: self.jobs,
            explicit: self.explicit,
            ..Settings::default()
        }
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Color {
    Auto,
    Always,
    Never,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Human,
    Json,
}
