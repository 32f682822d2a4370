//! `constr repl`.

use super::arguments::Repl;
use super::check::open;
use super::input::{Input, Line};
use super::{Status, Terminal};
use crate::kernel::Store;
use crate::syntax::{COMMANDS, Diagnostic, Source, count, is_complete, printable};
use crate::teach::{Notation, registers, rule_named};
use crate::vernacular::{Accepted, Checker, Event, TRANSITIONS};
use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

const HELP: &str = "\
Type commands of the vernacular, such as `Check [A:Prop][a:A]a.` Each ends with a full stop.
  :undo [N]     take back the last command, or the last N
  :script       show the commands that were accepted
  :save FILE    write them to a new file; `:save! FILE` may replace one
  :engine       run the engine's transitions by hand, or go back to commands
  :help         show this
  :quit         leave, like Ctrl-D
Tab completes a name. Ctrl-C drops what you are typing, or stops a running command.";

const DIRECTIVES: [&str; 6] = [":undo", ":script", ":save", ":engine", ":help", ":quit"];

struct Session<'t, 'a> {
    checker: Checker<'a>,
    terminal: &'t mut Terminal,
    accepted: Vec<Accepted>,
    /// In engine mode, the transitions that have been run.
    by_hand: Option<Vec<String>>,
    has_failed: bool,
}

pub fn run(arguments: &Repl, terminal: &mut Terminal) -> Status {
    let (mut settings, mut input) = (arguments.checking.settings(), Input::new());
    settings
        .include
        .splice(..0, arguments.file.iter().filter_map(|file| Some(file.parent()?.to_owned())));
    if ctrlc::set_handler(|| INTERRUPTED.store(true, Ordering::Relaxed)).is_ok() {
        settings.limits.interrupt = Some(&INTERRUPTED);
    }
    let store = Store::new(settings.limits);
    let mut session = Session {
        checker: Checker::new(&store, settings),
        terminal,
        accepted: Vec::new(),
        by_hand: None,
        has_failed: false,
    };
    if let Some(file) = &arguments.file {
        let Some(source) = open(file, session.terminal) else { return Status::Unusable };
        session.enter(&source);
        session.say(&format!(
            "{}: {} accepted",
            source.name,
            count(session.accepted.len(), "command")
        ));
    }
    session.checker.set_verbose(true);
    if input.is_interactive() {
        session.say(concat!("constr ", env!("CARGO_PKG_VERSION"), "; type :help for help"));
    }
    session.converse(&mut input);
    // A mistake at the keyboard is part of the work, but one in a pipe is a fault of its script.
    if session.has_failed && !input.is_interactive() { Status::Refused } else { Status::Accepted }
}

impl Session<'_, '_> {
    fn converse(&mut self, input: &mut Input) {
        let mut pending = Vec::new();
        loop {
            let line = input.read(&self.prompt(!pending.is_empty()), || self.words());
            INTERRUPTED.store(false, Ordering::Relaxed);
            let is_last = matches!(line, Line::End);
            match line {
                // It cannot go on with a command, and who has lost a full stop may be looking for a way out.
                Line::Text(bytes) if bytes.trim_ascii() == b":quit" && input.is_interactive() => {
                    return;
                }
                Line::Text(bytes) => pending.extend(bytes),
                Line::Cancelled => pending.clear(),
                Line::End => {}
            }
            match Source::read("<input>", None, &pending[..], 0) {
                Ok(source) => {
                    let text = source.text.trim();
                    let text =
                        if ["help", "quit"].contains(&text) { &format!(":{text}") } else { text };
                    let is_one_line = text.starts_with(':') || self.by_hand.is_some();
                    if !is_one_line && !is_last && !is_complete(text) {
                        continue;
                    }
                    input.remember(text);
                    match text {
                        ":quit" | ":q" => return,
                        _ if text.starts_with(':') => self.directive(text),
                        _ if is_one_line => self.transitions(text),
                        _ => self.enter(&source),
                    }
                }
                Err(error) => self.complain(&error.diagnostic("<input>").message),
            }
            pending.clear();
            if is_last {
                return;
            }
        }
    }

    fn prompt(&self, is_continued: bool) -> String {
        let sections = self.checker.open_sections();
        let place = match self.by_hand {
            Some(_) => "engine".to_owned(),
            None if sections.is_empty() => "constr".to_owned(),
            None => sections.join("."),
        };
        if is_continued {
            format!("{}| ", " ".repeat(place.chars().count()))
        } else {
            format!("{place}> ")
        }
    }

    fn words(&self) -> Vec<String> {
        let keywords = if self.by_hand.is_some() { &TRANSITIONS[..] } else { COMMANDS };
        let fixed = keywords.iter().chain(&DIRECTIVES).chain(&["Prop", "match", "return"]).copied();
        fixed.chain(self.checker.names_in_scope()).map(str::to_owned).collect()
    }

    fn say(&mut self, text: &str) {
        self.terminal.verdict(text, serde_json::json!({ "kind": "output", "text": text }));
    }

    fn complain(&mut self, message: &str) {
        self.has_failed = true;
        let mut lines = message.lines().map(printable);
        let error = Diagnostic::error("repl", lines.next().unwrap_or_default());
        let notes: Vec<String> =
            lines.map(|line| line.strip_prefix("  ").unwrap_or(&line).to_owned()).collect();
        self.terminal.diagnostic(&if notes.is_empty() {
            error
        } else {
            error.note(notes.join("\n"))
        });
    }

    fn enter(&mut self, source: &Arc<Source>) {
        let accepted = self.checker.enter(source, &mut |event| match event {
            Event::Diagnostic(diagnostic) => {
                self.has_failed |= diagnostic.is_error();
                self.terminal.diagnostic(&diagnostic);
            }
            Event::Output(output) => self.terminal.output(source, output),
            Event::Progress(_) => {}
        });
        self.accepted.extend(accepted);
    }

    fn script(&self) -> String {
        self.accepted.iter().map(|command| format!("{}\n", command.text)).collect()
    }

    fn directive(&mut self, text: &str) {
        let (word, rest) = text
            .split_once(char::is_whitespace)
            .map_or((text, ""), |(word, rest)| (word, rest.trim()));
        match (word, rest) {
            (":help" | ":h" | ":?", _) => self.help(),
            (":undo" | ":u", _) => match if rest.is_empty() { Ok(1) } else { rest.parse() } {
                Ok(count) => self.undo(count),
                Err(_) => self.complain("`:undo` takes a number of commands"),
            },
            (":script", _) => self.say(self.script().trim_end()),
            (":save" | ":save!", "") => self.complain("`:save` takes the name of a file"),
            (":save" | ":save!", path) => self.save(path, word == ":save!"),
            (":engine", _) if self.by_hand.take().is_some() => self.say("back to commands"),
            (":engine", _) => {
                self.say("Type transitions, such as `assume A`. :help lists them, and :engine goes back.");
                self.by_hand = Some(Vec::new());
                self.show_registers();
            }
            _ => self.complain(&format!("there is no `{word}`; try :help")),
        }
    }

    fn help(&mut self) {
        if self.by_hand.is_none() {
            return self.say(HELP);
        }
        let arguments = ["NAME", "NAME", "NAME", "LEVEL"].into_iter().chain(std::iter::repeat(""));
        let lines = TRANSITIONS.iter().zip(arguments).filter_map(|(name, argument)| {
            Some(format!("  {:<16}{}\n", format!("{name} {argument}"), rule_named(name)?.words))
        });
        let rest = "Several may stand on a line, with `;` between them. :undo takes one back, and :engine leaves.";
        self.say(&(lines.collect::<String>() + rest));
    }

    fn undo(&mut self, count: usize) {
        if count > self.by_hand.as_ref().map_or(self.accepted.len(), Vec::len) {
            return self.complain("there is not that much to undo");
        }
        if let Some(transitions) = &mut self.by_hand {
            transitions.truncate(transitions.len() - count);
            return self.show_registers();
        }
        for command in self.accepted.split_off(self.accepted.len() - count).into_iter().rev() {
            let text = command.text.split_whitespace().collect::<Vec<_>>().join(" ");
            self.checker.undo(command);
            self.say(&format!("undone: {text:.100}"));
        }
    }

    fn save(&mut self, path: &str, may_replace: bool) {
        let file = std::fs::File::options()
            .write(true)
            .create_new(!may_replace)
            .create(true)
            .truncate(true)
            .open(path);
        match file.and_then(|mut file| file.write_all(self.script().as_bytes())) {
            Err(error) if error.kind() == std::io::ErrorKind::AlreadyExists => {
                self.complain(&format!("{path} exists\n  help: `:save! {path}` replaces it"));
            }
            Err(error) => self.complain(&format!("cannot write {path}: {error}")),
            Ok(()) => {
                let open = self
                    .checker
                    .open_sections()
                    .last()
                    .map(|name| format!("; `{name}` is still open"));
                self.say(&format!(
                    "saved {} to {}{}",
                    count(self.accepted.len(), "command"),
                    printable(path),
                    open.unwrap_or_default()
                ));
            }
        }
    }

    fn transitions(&mut self, line: &str) {
        for text in line.split([';', '.']).map(str::trim).filter(|text| !text.is_empty()) {
            let mut transitions = self.by_hand.clone().unwrap_or_default();
            transitions.push(text.to_owned());
            if let Err(reason) = self.checker.run_by_hand(&transitions) {
                return self.complain(&reason);
            }
            self.by_hand = Some(transitions);
            self.say(text);
            self.show_registers();
        }
    }

    fn show_registers(&mut self) {
        if let Ok(recording) = self.checker.run_by_hand(self.by_hand.as_deref().unwrap_or_default())
            && let Some(step) = recording.steps.last()
        {
            self.say(&registers(&recording, step, Notation::Vernacular, "  "));
        }
    }
}
