//! Coq's verdicts.

use crate::kernel::{Bindings, ConstructorFault, Engine, Item, Kind, Machine, Refusal, Shape};
use std::io::{Seek, Write};
use std::process::Command;

/// Whether the contract lets Coq accept what the engine has refused in this way.
pub fn may_differ(refusal: Refusal, engine: &mut Engine) -> bool {
    match refusal {
        // Coq's guard reduces and follows more, and it has nested types.
        Refusal::Unguarded { .. }
        | Refusal::Constructor(_, ConstructorFault::Nested(_) | ConstructorFault::InArgument(_)) => {
            true
        }
        // It matches a proof with one constructor into a Type even if its block is mutual.
        Refusal::Elimination => {
            let Some(&Item::Value { value: matched, .. }) = engine.items().last() else {
                return false;
            };
            engine.replay(matched).and_then(|()| engine.inductive()).is_ok_and(|(_, inductive)| {
                inductive.types > 1 && inductive.constructors.len() == 1
            })
        }
        // Its elaborator makes products contravariant, by wrapping a function in another.
        Refusal::Mismatch { expected, found } => {
            let (store, mut bindings) = (engine.store(), Bindings::EMPTY);
            let (mut machine, mut depth) = (Machine::new(store), engine.depth());
            for (level, bound) in (0..).zip(engine.bound()) {
                let value = match bound.value {
                    Some(value) => machine.delay(value, bindings),
                    None => machine.variable(level),
                };
                bindings = machine.bind(bindings, value);
            }
            let pair = [expected, found].map(|typ| {
                Some(machine.delay(engine.machine().quote(store, typ, depth).ok()?, bindings))
            });
            let [Some(mut left), Some(mut right)] = pair else { return true };
            while let (Ok(Some(first)), Ok(Some(second))) =
                (machine.product(left), machine.product(right))
            {
                if machine.convertible(first.domain, second.domain, depth) != Ok(true) {
                    return [first.domain, second.domain].iter().all(|&domain| {
                        machine.head_normal(domain).is_ok_and(|domain| {
                            match machine.shape(domain) {
                                Shape::Closure(term, _) => matches!(term.kind, Kind::Product(..)),
                                shape => matches!(shape, Shape::Sort(_)),
                            }
                        })
                    });
                }
                let variable = machine.variable(depth);
                (left, right, depth) = (
                    machine.codomain(first, variable),
                    machine.codomain(second, variable),
                    depth + 1,
                );
            }
            false
        }
        _ => false,
    }
}

/// Each command of an export that declares something, and whether Coq accepts it.
pub fn verdicts(export: &str) -> Vec<(&str, bool)> {
    let (preamble, commands) = export.split_once("\n\n").unwrap();
    let commands: Vec<&str> = commands.split_inclusive(".\n").collect();
    let mut input = tempfile::tempfile().unwrap();
    writeln!(input, "{preamble}\nSet Default Timeout 3.").unwrap();
    for (number, command) in commands.iter().enumerate() {
        let name = command.split(' ').nth(1).unwrap();
        writeln!(input, "{command}Notation holds'{number} := {name}. Locate holds'{number}.")
            .unwrap();
    }
    input.rewind().unwrap();
    let output =
        Command::new("coqtop").args(["-noinit", "-q"]).stdin(input).output().expect("coqtop runs");
    let output = String::from_utf8_lossy(&output.stdout);
    let held: std::collections::HashSet<&str> =
        output.lines().filter_map(|line| line.strip_prefix("Notation Top.holds'")).collect();
    (0..)
        .zip(commands)
        .map(|(number, command)| (command, held.contains(&*number.to_string())))
        .collect()
}

/// The verdict of a translator from the vernacular to Coq, if it has one.
pub fn translated(translator: &str, script: &str) -> Option<bool> {
    let mut file = tempfile::Builder::new().suffix(".vern").tempfile().unwrap();
    file.write_all(script.as_bytes()).unwrap();
    let output = Command::new(translator)
        .arg("--check")
        .arg(file.path())
        .output()
        .expect("the translator runs");
    output.status.code().filter(|&code| code < 2).map(|code| code == 0)
}
