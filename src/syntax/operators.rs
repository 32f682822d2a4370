//! The table of infix operators, which both the parser and the printer follow.

use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    None,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    Arrow,
    /// `x=y`, whose type is inferred.
    Equals,
    /// Whatever has this name where the operator is used.
    Name(&'static str),
    /// The declaration that the caller knows by this number.
    Declared(u32),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Operator {
    pub symbol: String,
    pub meaning: Meaning,
    /// A lower level binds tighter. It is one more than the level as written, so that 0 is tighter
    /// than every operator.
    pub level: u32,
    pub associativity: Associativity,
    /// Whether it is built in or comes from a required file.
    pub imported: bool,
}

impl Operator {
    pub const EQUALS: u32 = Operator::level(70);
    pub const NOT: u32 = Operator::level(75);
    pub const ARROW: u32 = Operator::level(99);
    pub const HIGHEST_WRITTEN: u32 = 1000;
    /// Above every operator: a whole expression.
    pub const LOOSEST: u32 = u32::MAX;

    pub const fn level(written: u32) -> u32 {
        written + 1
    }

    /// Whether `a self b next c` needs no brackets.
    pub fn groups_with(&self, next: &Operator) -> bool {
        self.level != next.level
            || self.associativity == next.associativity && self.associativity != Associativity::None
    }
}

/// It is cheap to clone. Of two spellings of one meaning, the printer prefers the earlier.
#[derive(Clone)]
pub struct Operators(Rc<[Operator]>);

impl Default for Operators {
    fn default() -> Self {
        let table = [
            (["->", "→"], Meaning::Arrow, 99, Associativity::Right),
            (["<->", "↔"], Meaning::Name("iff"), 95, Associativity::None),
            (["\\/", "∨"], Meaning::Name("or"), 85, Associativity::Right),
            (["/\\", "∧"], Meaning::Name("and"), 80, Associativity::Right),
            (["=", "="], Meaning::Equals, 70, Associativity::None),
        ];
        let built_in = table.into_iter().flat_map(|(symbols, meaning, written, associativity)| {
            let level = Operator::level(written);
            symbols.map(|symbol| Operator {
                symbol: symbol.to_owned(),
                meaning,
                level,
                associativity,
                imported: true,
            })
        });
        Operators(built_in.collect())
    }
}

impl Operators {
    /// The longest operator with which a run of symbols starts.
    pub fn longest_match(&self, run: &str) -> Option<&Operator> {
        let matching = self.0.iter().filter(|operator| run.starts_with(&operator.symbol));
        matching.max_by_key(|operator| operator.symbol.len())
    }

    pub fn get(&self, symbol: &str) -> Option<&Operator> {
        self.0.iter().find(|operator| operator.symbol == symbol)
    }

    /// The operator that stands for a declaration: one declared for its `number`, or else a built-in
    /// one for the `name` by which it is visible.
    pub fn for_declaration(&self, number: u32, name: Option<&str>) -> Option<&Operator> {
        self.0.iter().find(|operator| match operator.meaning {
            Meaning::Name(own) => Some(own) == name,
            meaning => meaning == Meaning::Declared(number),
        })
    }

    pub fn declared(&self) -> impl Iterator<Item = &Operator> {
        self.0.iter().filter(|operator| matches!(operator.meaning, Meaning::Declared(_)))
    }

    /// The table with `new` in place of any operator of its symbol.
    pub fn with(&self, new: Operator) -> Operators {
        let others: Vec<_> =
            self.0.iter().filter(|operator| operator.symbol != new.symbol).cloned().collect();
        Operators(others.into_iter().chain([new]).collect())
    }
}
