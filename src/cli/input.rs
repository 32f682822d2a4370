//! Lines for the REPL: edited on a terminal, and otherwise read as they come.

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Context, Editor};
use std::io::{BufRead, IsTerminal};
use std::path::PathBuf;

pub enum Line {
    Text(Vec<u8>),
    /// Ctrl-C at the prompt.
    Cancelled,
    End,
}

/// The words that Tab offers.
#[derive(Default)]
struct Words(Vec<String>);

impl Completer for Words {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        position: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let before = &line[..position];
        let is_part = |letter: char| letter.is_alphanumeric() || "_'".contains(letter);
        let start = match before.trim_end_matches(is_part) {
            ":" => 0,
            outside => outside.len(),
        };
        let mut words: Vec<String> =
            self.0.iter().filter(|word| word.starts_with(&before[start..])).cloned().collect();
        words.sort_unstable();
        words.dedup();
        Ok((start, words))
    }
}

impl rustyline::hint::Hinter for Words {
    type Hint = String;
}
impl rustyline::highlight::Highlighter for Words {}
impl rustyline::validate::Validator for Words {}
impl rustyline::Helper for Words {}

pub struct Input {
    editor: Option<Editor<Words, FileHistory>>,
}

fn history_file() -> Option<PathBuf> {
    let state =
        std::env::var_os("XDG_STATE_HOME").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    Some(state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("constr/history"))
}

impl Input {
    pub fn new() -> Self {
        let config = Config::builder().completion_type(CompletionType::List).max_history_size(1000);
        let editor = config
            .ok()
            .filter(|_| std::io::stdin().is_terminal())
            .and_then(|config| Editor::with_config(config.build()).ok());
        let mut input = Input { editor };
        // A session works without its history, so a fault there is passed over.
        if let (Some(editor), Some(file)) = (&mut input.editor, history_file()) {
            _ = editor.load_history(&file);
        }
        input
    }

    pub fn is_interactive(&self) -> bool {
        self.editor.is_some()
    }

    pub fn read(&mut self, prompt: &str, words: impl FnOnce() -> Vec<String>) -> Line {
        let Some(editor) = &mut self.editor else {
            let mut bytes = Vec::new();
            let count = std::io::stdin().lock().read_until(b'\n', &mut bytes);
            return if count.is_ok_and(|count| count > 0) { Line::Text(bytes) } else { Line::End };
        };
        editor.set_helper(Some(Words(words())));
        match editor.readline(prompt) {
            Ok(line) => Line::Text((line + "\n").into_bytes()),
            Err(ReadlineError::Interrupted) => Line::Cancelled,
            Err(_) => Line::End,
        }
    }

    /// Adds a whole command to the history.
    pub fn remember(&mut self, text: &str) {
        let Some(editor) = &mut self.editor else { return };
        _ = editor.add_history_entry(text.trim_end());
        if let Some(file) = history_file() {
            _ = file.parent().map(std::fs::create_dir_all);
            _ = editor.append_history(&file);
        }
    }
}
