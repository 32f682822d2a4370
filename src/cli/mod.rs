//! The command line. Only this part prints or chooses an exit status.

mod arguments;
mod check;
mod excerpt;
mod export;
mod input;
mod lp;
mod progress;
mod repl;
mod teach;
mod terminal;

use arguments::{Arguments, Subcommand};
use clap::{CommandFactory, Parser};
use std::process::ExitCode;
use terminal::Terminal;

/// In rising order of trouble.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Accepted = 0,
    Refused = 1,
    Unusable = 2,
}

/// Address space only: a page costs nothing until it is used. Deeper recursion gets more.
const STACK: usize = 256 << 20;

/// Runs the `constr` program. It is public for the binary's sake alone.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let mut terminal = Terminal::new(arguments.color, arguments.message_format);
    let status = stacker::grow(STACK, || match &arguments.command {
        Subcommand::Check(check) => check::run(check, &mut terminal),
        Subcommand::Repl(session) => repl::run(session, &mut terminal),
        Subcommand::Trace(trace) => teach::trace(trace, &mut terminal),
        Subcommand::Explain(explain) => teach::explain(explain, &mut terminal),
        Subcommand::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "constr", &mut script);
            terminal.result(String::from_utf8_lossy(&script).trim_end());
            Status::Accepted
        }
        Subcommand::Lp(program) => lp::run(program, &mut terminal),
        Subcommand::Export(export) => export::run(export, &mut terminal),
    });
    ExitCode::from(terminal.finish(status) as u8)
}
