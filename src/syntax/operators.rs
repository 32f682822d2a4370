//! The table of infix operators, which both the parser and the printer follow.

use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    None,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Operator {
    pub symbol: String,
    /// The global name it stands for; empty for the arrow.
    pub name: String,
    /// A lower level binds tighter.
    pub level: u32,
    pub associativity: Associativity,
}

impl Operator {
    pub const EQUALS: u32 = 70;
    pub const NOT: u32 = 75;
    pub const ARROW: u32 = 99;
    /// Above every operator: a whole expression.
    pub const LOOSEST: u32 = u32::MAX;

    pub fn is_arrow(&self) -> bool {
        self.name.is_empty()
    }
}

#[derive(Clone)]
pub struct Operators {
    /// The printer prefers the earlier of two spellings.
    built_in: Rc<[Operator]>,
}

impl Default for Operators {
    fn default() -> Self {
        let table = [
            (["->", "→"], "", Operator::ARROW, Associativity::Right),
            (["<->", "↔"], "iff", 95, Associativity::None),
            (["\\/", "∨"], "or", 85, Associativity::Right),
            (["/\\", "∧"], "and", 80, Associativity::Right),
        ];
        let built_in = table.into_iter().flat_map(|(symbols, name, level, associativity)| {
            symbols.map(|symbol| Operator {
                symbol: symbol.to_owned(),
                name: name.to_owned(),
                level,
                associativity,
            })
        });
        Operators { built_in: built_in.collect() }
    }
}

impl Operators {
    /// The longest operator with which a run of symbols starts.
    pub fn longest_match(&self, run: &str) -> Option<&Operator> {
        let matching = self.built_in.iter().filter(|operator| run.starts_with(&operator.symbol));
        matching.max_by_key(|operator| operator.symbol.len())
    }

    /// The built-in operator that stands for a global name.
    pub fn for_name(&self, name: &str) -> Option<&Operator> {
        self.built_in.iter().find(|operator| operator.name == name)
    }
}
