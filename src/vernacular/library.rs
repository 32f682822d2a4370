//! The prelude and the library, which are part of the program.

macro_rules! library {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../vernacular/", $name, ".vern")))),*]
    };
}

/// Names and texts.
pub const FILES: &[(&str, &str)] = library![
    "prelude",
    "logic",
    "classical",
    "relations",
    "church",
    "bool",
    "datatypes",
    "nat",
    "list",
    "identity",
    "wellfounded",
    "closures"
];

pub fn file(name: &str) -> Option<(&'static str, &'static str)> {
    FILES.iter().copied().find(|file| file.0 == name)
}

/// For a hint. It goes by the library's layout: a kept name is the second word of its line.
pub fn file_that_declares(name: &str) -> Option<&'static str> {
    let declares = |line: &str| {
        let mut words = line.split_whitespace();
        match words.next() {
            Some("Inductive" | "Record") => {
                words.next() == Some(name)
                    || line.contains(&format!(" {name} : "))
                    || line.contains(&format!(" {name} {{"))
            }
            Some("Definition" | "Theorem" | "Axiom" | "Fixpoint") => words.next() == Some(name),
            _ => false,
        }
    };
    FILES.iter().find(|(_, text)| text.lines().any(declares)).map(|file| file.0)
}
