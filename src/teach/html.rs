//! One self-contained web page. All that comes from the script is in a block of JSON, which the
//! page's own script shows as text.

use super::Notation;
use super::derivation::Derivation;
use super::rules::{RULES, rule};
use super::trace::level_word;
use crate::syntax::Span;
use crate::vernacular::{Recording, Text};
use rustc_hash::FxHashMap;
use serde_json::{Map, Value, json};

/// Most steps repeat the terms of others, so each is stored once.
#[derive(Default)]
struct Terms<'r> {
    all: Vec<&'r Text>,
    numbers: FxHashMap<&'r Text, usize>,
}

impl<'r> Terms<'r> {
    fn number(&mut self, text: &'r Text) -> usize {
        *self.numbers.entry(text).or_insert_with(|| {
            self.all.push(text);
            self.all.len() - 1
        })
    }
}

pub fn page(
    recording: &Recording,
    name: &str,
    calculus: &str,
    notation: Notation,
    error: Option<String>,
) -> String {
    let (source, derivation, mut terms) =
        (&recording.source, Derivation::of(recording), Terms::default());
    let first_line = source.line_of(recording.command.start);
    // The indentation of the first line is kept, so that the others line up with it.
    let before = source.slice(Span { end: recording.command.start, ..source.line(first_line) });
    let start = recording.command.start - (before.len() - before.trim_end().len()) as u32;
    let text = source.slice(Span { start, ..recording.command });
    let mut offsets = vec![0; text.len() + 1];
    for (byte, letter) in text.char_indices() {
        offsets[byte + letter.len_utf8()] = offsets[byte] + letter.len_utf16();
    }
    let offset = |byte: u32| offsets.get(byte.checked_sub(start)? as usize);
    let entries = recording.entries.iter().map(|entry| json!({ "parent": entry.parent, "binds": entry.binds, "text": terms.number(&entry.text) }));
    let entries: Vec<Value> = entries.collect();
    let steps = recording.steps.iter().map(|step| {
        let conversions = step
            .conversions
            .iter()
            .map(|(nesting, text)| json!({ "nesting": nesting, "text": terms.number(text) }));
        let conversions: Vec<Value> = conversions.collect();
        json!({
            "transition": rule(step.transition).transition,
            "argument": step.argument,
            "span": offset(step.span.start).zip(offset(step.span.end)),
            "env": step.env,
            "val": terms.number(&step.val),
            "typ": terms.number(&step.typ),
            "lev": level_word(step.lev),
            "refused": step.refused,
            "conversions": conversions,
        })
    });
    let steps: Vec<Value> = steps.collect();
    let discharges = recording.discharges.iter().map(|discharge| {
        json!({ "section": discharge.section, "before": terms.number(&discharge.before), "after": terms.number(&discharge.after) })
    });
    let discharges: Vec<Value> = discharges.collect();
    let rules = RULES.iter().map(|rule| {
        let stated = json!({ "title": rule.title, "premises": rule.premises, "conclusion": rule.conclusion, "words": rule.words });
        (rule.transition.to_owned(), stated)
    });
    let nodes =
        derivation.nodes.iter().map(|node| json!({ "step": node.step, "premises": node.premises }));
    // The page may be handed out, and should not tell where its author keeps things.
    let file = source.name.rsplit(['/', '\\']).next().unwrap_or_default();
    let data = json!({
        "name": name,
        "file": file,
        "calculus": calculus,
        "accepted": recording.is_accepted,
        "notation": notation as u8,
        "source": { "text": text, "firstLine": first_line + 1 },
        "terms": terms.all,
        "entries": entries,
        "steps": steps,
        "nodes": nodes.collect::<Vec<_>>(),
        "roots": derivation.roots,
        "rules": rules.collect::<Map<_, _>>(),
        "discharges": discharges,
        "error": error.map(|error| error.replace(&source.name, file)),
    });
    // The data goes in last, so that nothing in it can be taken for a marker.
    include_str!("page/page.html")
        .replacen("/*STYLE*/", include_str!("page/page.css"), 1)
        .replacen("/*SCRIPT*/", include_str!("page/page.js"), 1)
        .replacen("/*DATA*/", &data.to_string().replace('<', "\\u003c"), 1)
}
