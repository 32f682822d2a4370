//! The typing derivation that a run of the engine builds. A transition that pushes on ENV sets the
//! derivation of VAL aside, and one that pops takes it back as a premise.

use super::Notation;
use super::rules::rule;
use super::trace::call;
use crate::kernel::Transition;
use crate::vernacular::{Recording, Step};

/// The judgement in the registers after a step. Its premises come before it in the list.
pub struct Node {
    pub step: usize,
    pub premises: Vec<usize>,
}

pub struct Derivation {
    pub nodes: Vec<Node>,
    /// One, unless the run was refused or declares an inductive type.
    pub roots: Vec<usize>,
}

impl Derivation {
    pub fn of(recording: &Recording) -> Self {
        use Transition::*;
        let (mut nodes, mut aside, mut current) = (Vec::new(), Vec::<Vec<usize>>::new(), None);
        for (step, &Step { transition, refused, env, is_outermost, .. }) in
            recording.steps.iter().enumerate()
        {
            let val = Vec::from_iter(current);
            let premises = match transition {
                Proposition | Universe(_) | Consider(_) => Vec::new(),
                PopApply | Cast => [val, aside.pop().unwrap_or_default()].concat(),
                AbsVar | GenVar | PopConst => [aside.pop().unwrap_or_default(), val].concat(),
                CloseMatch | CloseFix => aside.pop().unwrap_or_default(),
                DeclareInductive if refused => std::mem::take(&mut aside).concat(),
                _ if refused => val,
                Assume(_) | Declare(_) if is_outermost => continue,
                Assume(_) | Declare(_) | StackValue | StackCast => {
                    aside.push(val);
                    continue;
                }
                OpenMatch | CloseBranch | CloseFunction => {
                    aside.last_mut().into_iter().for_each(|parts| parts.extend(&val));
                    continue;
                }
                OpenFix => {
                    // One stacked type for each function that has just been bound.
                    let before = recording.chain(recording.steps[step - 1].env);
                    let after = recording.chain(env);
                    let count = before
                        .iter()
                        .zip(&after)
                        .filter(|(old, new)| old.binds != new.binds)
                        .count();
                    let types = aside.split_off(aside.len().saturating_sub(count)).concat();
                    aside.push(types);
                    continue;
                }
                SelectFunction if recording.steps[step - 1].val != recording.steps[step].val => val,
                OpenBranch | DeclareInductive | SelectFunction => continue,
            };
            nodes.push(Node { step, premises });
            current = Some(nodes.len() - 1);
        }
        let mut roots = [aside.concat(), Vec::from_iter(current)].concat();
        roots.dedup();
        Derivation { nodes, roots }
    }
}

/// The context of a step, oldest first.
pub fn context<'r>(recording: &'r Recording, step: &Step, notation: Notation) -> Vec<&'r str> {
    let entries = recording.chain(step.env).into_iter().filter(|entry| entry.binds);
    entries.map(|entry| entry.text[notation as usize].as_str()).collect()
}

/// Deeper than this, the lines of a tree are no longer indented further.
const DEEPEST: usize = 60;

/// The conclusion first, with its premises under it. A line shows what it adds to the context of
/// the line above it, which is Γ there.
pub fn derivation_text(recording: &Recording, notation: Notation) -> String {
    let (derivation, mut text) = (Derivation::of(recording), String::new());
    let mut pending: Vec<_> =
        derivation.roots.iter().rev().map(|&root| (root, String::new(), "", 0)).collect();
    while let Some((node, indent, branch, outer)) = pending.pop() {
        let Node { step, premises } = &derivation.nodes[node];
        let step = &recording.steps[*step];
        let context = context(recording, step, notation);
        let added = context.get(outer..).unwrap_or_default().iter().copied();
        let shown: Vec<&str> = (outer > 0).then_some("Γ").into_iter().chain(added).collect();
        let line = match step.refused {
            true => format!("`{}` is refused", call(step)),
            false => format!(
                "{} ⊢ {} : {}",
                shown.join(", "),
                step.val[notation as usize],
                step.typ[notation as usize]
            ),
        };
        text +=
            &format!("{indent}{branch}{}   ({})\n", line.trim_start(), rule(step.transition).title);
        let deeper = match branch {
            _ if indent.chars().count() >= 3 * DEEPEST => "",
            "├─ " => "│  ",
            "└─ " => "   ",
            _ => "",
        };
        let known = if step.refused { 0 } else { context.len() };
        for (position, &premise) in premises.iter().enumerate().rev() {
            let branch = if position + 1 == premises.len() { "└─ " } else { "├─ " };
            pending.push((premise, format!("{indent}{deeper}"), branch, known));
        }
    }
    text.extend(recording.unfinished().map(|note| format!("{note}\n")));
    for discharge in &recording.discharges {
        let (before, after) =
            (&discharge.before[notation as usize], &discharge.after[notation as usize]);
        text += &format!(
            "\nAt the end of {}, its type\n      was  {before}\n  becomes  {after}\n",
            discharge.section
        );
    }
    text
}
