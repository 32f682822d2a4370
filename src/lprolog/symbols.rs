//! The spellings of constants. Those that the interpreter itself knows have fixed numbers.

use super::Atom;
use rustc_hash::FxHashMap;
use std::rc::Rc;

macro_rules! known {
    ($($name:ident $spelling:literal)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Number { $($name),* }
        $(pub const $name: Atom = Atom(Number::$name as u64);)*
        const KNOWN: &[&str] = &[$($spelling),*];
    };
}

known! {
    NIL "[]" CONS "::" COMMA "," IF ":-" IMPLIES "=>" IMPLIES_ONCE "=!=>" SEQUENT "?-" PI "pi"
    SIGMA "sigma" CUT "!" TRUE "true" EQUALS "=" NOT "not" AS "as" UVAR "uvar" SHARED_KEY "_"
    SUSPEND "declare_constraint" IS "is" LESS "<" GREATER ">" AT_MOST "=<" AT_LEAST ">="
    PLUS "+" MINUS "-" TIMES "*" DIV "div" MOD "mod" PROP "prop" INT "int" FLOAT "float"
    STRING "string" LIST "list" MAIN "main" SOME "some" NONE "none" LT "lt" EQ "eq" GT "gt"
    STD_IN "std_in" STD_OUT "std_out" STD_ERR "std_err"
}

/// What `==>` is read as, unless the program declares an operator of that name. No token is spelled so.
pub const WIDE_IMPLIES: &str = "==> ";

pub struct Symbols {
    spellings: Vec<Rc<str>>,
    table: FxHashMap<Rc<str>, Atom>,
}

impl Default for Symbols {
    fn default() -> Self {
        let mut symbols = Symbols { spellings: Vec::new(), table: FxHashMap::default() };
        KNOWN.iter().for_each(|spelling| _ = symbols.intern(spelling));
        symbols.table.extend(
            [("nil", NIL), ("&", COMMA), (WIDE_IMPLIES, IMPLIES)]
                .map(|(alias, atom)| (alias.into(), atom)),
        );
        symbols
    }
}

impl Symbols {
    pub fn intern(&mut self, spelling: &str) -> Atom {
        self.table.get(spelling).copied().unwrap_or_else(|| {
            let (atom, spelling) = (Atom(self.spellings.len() as u64), Rc::<str>::from(spelling));
            self.spellings.push(spelling.clone());
            self.table.insert(spelling, atom);
            atom
        })
    }

    pub fn knows(&self, spelling: &str) -> bool {
        self.table.contains_key(spelling)
    }

    /// None for a name, or for a frozen variable.
    pub fn spelling(&self, atom: Atom) -> Option<&Rc<str>> {
        self.spellings.get(atom.0 as usize)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Grouping {
    Left,
    Right,
    Neither,
    Prefix,
    Postfix,
}

/// The level of an operator, where a higher one binds tighter, and how it groups.
pub fn operator(spelling: &str) -> Option<(u8, Grouping)> {
    use Grouping::*;
    Some(match spelling {
        ":-" | "?-" => (1, Neither),
        ";" => (2, Right),
        "," | "&" => (3, Right),
        "->" => (4, Right),
        "=>" | WIDE_IMPLIES | "=!=>" => (5, Right),
        "=" | "==" | "is" | "=<" => (6, Neither),
        "i<" | "i>" | "i=<" | "i>=" | "r<" | "r>" | "r=<" | "r>=" | "s<" | "s>" | "s=<" | "s>=" => {
            (6, Neither)
        }
        "::" => (7, Right),
        "-" | "i+" | "i-" | "r+" | "r-" | "s+" => (9, Left),
        "/" | "div" | "mod" | "i*" | "r*" => (10, Left),
        "i~" | "r~" => (17, Prefix),
        "<=>" => return None,
        _ => match spelling.as_bytes() {
            [b'<' | b'>', ..] => (6, Neither),
            [b'\'', ..] => (8, Neither),
            [b'^' | b'+', ..] => (9, Left),
            [b'*', ..] => (10, Left),
            [b'-', b'-', ..] => (11, Right),
            [b'`', ..] => (12, Neither),
            [b'=', b'=', ..] => (13, Right),
            [b'|', b'|', ..] => (14, Right),
            [b'&', b'&', ..] => (15, Right),
            [b'#', ..] => (16, Left),
            [b'~', ..] => (17, Prefix),
            [b'?', ..] => (18, Postfix),
            _ => return None,
        },
    })
}
