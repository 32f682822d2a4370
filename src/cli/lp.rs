//! `constr lp`.

use super::arguments::Lp;
use super::check::open;
use super::{Status, Terminal};
use crate::lprolog::{Access, Answer, Host, Loader, Machine, Outcome, Program, Query, Trace};
use crate::syntax::{Diagnostic, Source};
use serde_json::json;

struct Printing<'t>(&'t mut Terminal);

impl Host for Printing<'_> {
    fn write(&mut self, text: &str, is_error: bool) {
        self.0.program_output(text, is_error);
    }
}

pub fn run(arguments: &Lp, terminal: &mut Terminal) -> Status {
    let sources = arguments.files.iter().map(|path| open(path, terminal));
    let Some(sources) = sources.collect::<Option<Vec<_>>>() else { return Status::Unusable };
    sources
        .iter()
        .flat_map(Source::notices)
        .filter(|notice| !notice.is_error())
        .for_each(|warning| terminal.diagnostic(&warning));
    let loader = Loader {
        include: arguments.include.clone(),
        typecheck: !arguments.no_typecheck,
        has_queries: arguments.query.is_some(),
        ..Loader::new(Access::Everything)
    };
    match loader.load(&sources).and_then(|program| prove(arguments, &program, terminal)) {
        Ok(true) => Status::Accepted,
        Ok(false) => Status::Refused,
        Err(error) => {
            terminal.diagnostic(&error);
            Status::Unusable
        }
    }
}

fn prove(arguments: &Lp, program: &Program, terminal: &mut Terminal) -> Result<bool, Diagnostic> {
    let read = |text: &String| {
        program.query(
            &Source::from_text("<query>", text).map_err(|error| error.diagnostic("<query>"))?,
        )
    };
    let (query, mut host) = (arguments.query.as_ref().map(read).transpose()?, Printing(terminal));
    let mut machine =
        Machine::new(program, &mut host, arguments.limits.steps(), arguments.limits.bytes());
    machine.trace = match &arguments.trace {
        None => Trace::Off,
        Some(names) if names.is_empty() => Trace::All,
        Some(names) => Trace::Only(names.iter().map(|name| program.atom(name)).collect()),
    };
    let outcome = match &query {
        Some(query) => answer(&mut machine, query),
        None => machine
            .main((!arguments.arguments.is_empty()).then_some(&arguments.arguments))
            .map(|holds| holds.then(Default::default)),
    };
    let outcome = outcome.map_err(|stop| machine.diagnostic(*stop, query.as_ref()));
    drop(machine);
    let found = outcome?;
    let (bindings, constraints) = found.clone().unwrap_or_default();
    let lines = bindings
        .iter()
        .map(|(name, value)| format!("{name} = {value}"))
        .chain(constraints.iter().cloned());
    let text = match (&query, found.is_some()) {
        (None, true) => String::new(),
        (None, false) => {
            let has_main = program.has_clauses("main");
            terminal.program_output(
                if has_main { "`main` fails\n" } else { "`main` fails: it has no clause\n" },
                true,
            );
            String::new()
        }
        (_, holds) => lines
            .chain([if holds { "yes" } else { "no" }.to_owned()])
            .collect::<Vec<_>>()
            .join("\n"),
    };
    let bindings: serde_json::Map<_, _> =
        bindings.into_iter().map(|(name, value)| (name, value.into())).collect();
    terminal.verdict(&text, json!({ "kind": "answer", "holds": found.is_some(), "bindings": bindings, "constraints": constraints }));
    Ok(found.is_some())
}

/// The bindings and the constraints.
type Shown = (Vec<(String, String)>, Vec<String>);

fn answer(machine: &mut Machine, query: &Query) -> Outcome<Option<Shown>> {
    let Some(Answer { bindings, constraints }) = machine.answer(query)? else { return Ok(None) };
    let bindings =
        bindings.iter().map(|(name, value)| Ok((name.to_string(), machine.show(value, 0, true)?)));
    Ok(Some((bindings.collect::<Outcome<_>>()?, constraints)))
}
