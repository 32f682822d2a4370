//! The second pass of printing: each binder keeps the name its author gave it unless that would
//! capture something in its scope, and the pieces become text.

use super::layout::{Binder, Binds, Layout, Piece};
use super::{Printed, Printer};
use crate::kernel::Name;
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::ops::Range;

pub fn render(printer: &Printer, mut layout: Layout) -> Printed {
    let names = choose_names(printer, &layout);
    let (mut text, mut mark) = (String::new(), None::<Range<usize>>);
    let (mut pieces, space) = (layout.pieces.iter(), if layout.airy { " " } else { "" });
    while let Some(&piece) = pieces.next() {
        let binder = |number: u32| &layout.binders[number as usize];
        match piece {
            Piece::Text(piece) => text.push_str(piece),
            Piece::Infix(symbol) => text.extend([space, symbol, space]),
            Piece::Number(number) => text.push_str(&number.to_string()),
            Piece::Outer(level) => text.push_str(printer.bound_name(level)),
            Piece::Bound(number) => text.push_str(&names[number as usize]),
            Piece::Open(number) if is_arrow(binder(number)) => {
                text.extend(binder(number).loose_domain.then_some('('));
            }
            Piece::Middle(number) if is_arrow(binder(number)) => {
                text.extend([
                    if binder(number).loose_domain { ")" } else { "" },
                    space,
                    if printer.is_textbook { "→" } else { "->" },
                    space,
                ]);
            }
            Piece::Open(mut number) => {
                text.push_str(signs(printer, binder(number))[0]);
                text.push_str(&names[number as usize]);
                // Of a run of binders with one domain, only the last shows it.
                while let Some(twin) = binder(number).twin.filter(|&twin| !is_arrow(binder(twin))) {
                    pieces.find(|piece| matches!(piece, Piece::Open(open) if *open == twin));
                    text.extend([",", &names[twin as usize]]);
                    number = twin;
                }
                text.push(':');
            }
            Piece::Middle(number) => {
                text.push_str(signs(printer, binder(number))[1]);
            }
            Piece::Enter(_) => {}
            Piece::MarkStart => mark = Some(text.len()..text.len()),
            Piece::MarkEnd => mark = mark.map(|mark| mark.start..text.len()),
        }
    }
    let mut mentions = std::mem::take(&mut layout.mentions);
    mentions.sort_unstable();
    mentions.dedup();
    Printed { text, mark, elided: layout.elided(), abridged: layout.abridged, mentions }
}

/// What stands before a binder's name, and after its domain.
fn signs(printer: &Printer, binder: &Binder) -> [&'static str; 2] {
    match (printer.is_textbook, binder.binds == Binds::Lambda) {
        (false, true) => ["[", "]"],
        (false, false) => ["(", ")"],
        (true, true) => ["λ", ". "],
        (true, false) => ["Π", ". "],
    }
}

fn is_arrow(binder: &Binder) -> bool {
    let unused = binder.uses.is_empty() && (!binder.maybe_used || binder.name == Name::ANONYMOUS);
    binder.binds == Binds::Product && unused
}

fn choose_names<'p>(printer: &Printer<'p, '_>, layout: &Layout) -> Vec<Cow<'p, str>> {
    let mut names = vec![Cow::Borrowed("_"); layout.binders.len()];
    // For each spelling, the binders that have had it. Those whose scope is over are dropped late.
    let mut holders = FxHashMap::<Cow<str>, Vec<&Binder>>::default();
    // For each spelling, the renamed binders in scope and the suffix that each took.
    let mut renamed = FxHashMap::<&str, Vec<(&Binder, u32)>>::default();
    for piece in &layout.pieces {
        let Piece::Enter(number) = *piece else { continue };
        let binder = &layout.binders[number as usize];
        if is_arrow(binder) || binder.name == Name::ANONYMOUS && binder.uses.is_empty() {
            continue;
        }
        let is_over = |outer: &Binder| outer.scope.end <= binder.scope.start;
        let mut captures = |spelling: &str| {
            let holder = holders.get_mut(spelling).and_then(|holders| {
                while holders.pop_if(|outer| is_over(outer)).is_some() {}
                holders.last()
            });
            let uses = holder.map(|outer| &outer.uses).or(layout.free_uses.get(spelling));
            uses.is_some_and(|uses| any_within(uses, &binder.scope))
        };
        let stem = match binder.name {
            Name::ANONYMOUS => "x",
            name => printer.vocabulary.spelling(name),
        };
        let mut name = Cow::Borrowed(stem);
        if captures(stem) {
            let earlier = renamed.entry(stem).or_default();
            while earlier.pop_if(|(outer, _)| is_over(outer)).is_some() {}
            let mut suffix = earlier.last().map_or(0, |(_, suffix)| suffix + 1);
            while captures(&format!("{stem}{suffix}")) {
                suffix += 1;
            }
            earlier.push((binder, suffix));
            name = Cow::Owned(format!("{stem}{suffix}"));
        }
        holders.entry(name.clone()).or_default().push(binder);
        names[number as usize] = name;
    }
    names
}

/// `positions` is sorted.
fn any_within(positions: &[u32], scope: &Range<u32>) -> bool {
    let first = positions.partition_point(|&position| position < scope.start);
    positions.get(first).is_some_and(|position| scope.contains(position))
}
