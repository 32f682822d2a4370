//! The steps of a run, one after the other.

use super::Notation;
use super::rules::rule;
use crate::kernel::Level;
use crate::vernacular::{Recording, Step};
use serde_json::{Value, json};

/// Of a long ENV, only the newest items are shown as text.
const MOST_ITEMS: usize = 40;
const LONGEST_SOURCE: usize = 60;

pub fn level_word(level: Level) -> &'static str {
    if level == Level::Proof { "Proof" } else { "Object" }
}

pub fn call(step: &Step) -> String {
    let name = rule(step.transition).transition;
    step.argument.as_ref().map_or(name.to_owned(), |argument| format!("{name} {argument}"))
}

fn env<'r>(recording: &'r Recording, step: &Step, notation: Notation) -> Vec<&'r str> {
    recording.chain(step.env).iter().map(|entry| entry.text[notation as usize].as_str()).collect()
}

/// ENV, VAL, TYP and LEV after `step`, a line each.
pub fn registers(recording: &Recording, step: &Step, notation: Notation, indent: &str) -> String {
    let mut items = env(recording, step, notation);
    if items.len() > MOST_ITEMS {
        items.splice(..items.len() - MOST_ITEMS, ["…"]);
    }
    let env = if items.is_empty() { "(empty)".to_owned() } else { items.join("; ") };
    let (val, typ, lev) =
        (&step.val[notation as usize], &step.typ[notation as usize], level_word(step.lev));
    format!("{indent}ENV  {env}\n{indent}VAL  {val}\n{indent}TYP  {typ}\n{indent}LEV  {lev}")
}

/// The text of a step on one line, with its middle left out if it is long.
fn excerpt(recording: &Recording, step: &Step) -> String {
    let text = recording.source.slice(step.span);
    let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    if text.len() <= LONGEST_SOURCE {
        return words(text);
    }
    let (front, back) = (
        text.floor_char_boundary(LONGEST_SOURCE / 2),
        text.ceil_char_boundary(text.len() - LONGEST_SOURCE / 2),
    );
    format!("{} … {}", words(&text[..front]), words(&text[back..]))
}

pub fn step_text(
    recording: &Recording,
    number: usize,
    notation: Notation,
    conversions: bool,
) -> String {
    let step = &recording.steps[number];
    let (line, column) = recording.source.place(step.span.start);
    let mut text = format!(
        "{:>4}  {:<22} {line}:{column}  {}\n",
        number + 1,
        call(step),
        excerpt(recording, step)
    );
    for (nesting, line) in step.conversions.iter().filter(|_| conversions) {
        text += &format!("      | {}{}\n", "  ".repeat(*nesting), line[notation as usize]);
    }
    if step.refused {
        text + "      refused"
    } else {
        text + &registers(recording, step, notation, "      ")
    }
}

pub fn step_object(
    recording: &Recording,
    number: usize,
    notation: Notation,
    conversions: bool,
) -> Value {
    let (step, source) = (&recording.steps[number], &recording.source);
    let ((line, column), (end_line, end_column)) =
        (source.place(step.span.start), source.place(step.span.end));
    let lines = step
        .conversions
        .iter()
        .map(|(nesting, text)| json!({ "nesting": nesting, "text": text[notation as usize] }));
    json!({
        "kind": "step",
        "number": number + 1,
        "transition": rule(step.transition).transition,
        "argument": step.argument,
        "refused": step.refused,
        "file": source.name,
        "line": line,
        "column": column,
        "end_line": end_line,
        "end_column": end_column,
        "source": excerpt(recording, step),
        "env": env(recording, step, notation),
        "val": step.val[notation as usize],
        "typ": step.typ[notation as usize],
        "lev": level_word(step.lev),
        "conversions": conversions.then(|| lines.collect::<Vec<_>>()),
    })
}
