//! The constants of the rules that Rust builds or looks for.

use crate::kernel::Name;
use crate::lprolog::{Atom, Program, Term};

macro_rules! constants {
    ($($field:ident $spelling:literal)*) => {
        #[derive(Clone, Copy)]
        pub struct Constants { $(pub $field: Atom),* }

        impl Constants {
            pub fn of(program: &Program) -> Self {
                Constants { $($field: program.atom($spelling)),* }
            }
        }
    };
}

constants! {
    level "level" above "above" sort "sort" global "global" alias "alias" app "app" lam "lam"
    prod "prod" let_in "let" cast "cast" cases_of "match" bind "bind" fix "fix" bodies "bodies"
    function "function" variable "variable" definition "definition" below "below"
    some "some" none "none" yes "tt" no "ff" pair "pr"
    place "place" asked "asked" typing "typing" at "at" known "known" hole "hole" dots "dots"
    floating "floating" type_of "type-of" call "call" abstraction "abstraction"
    quantified "quantified" local "local" ascribed "ascribed" cases "cases" recursion "recursion"
    header "header" binding "binding" several "several" coercion "coercion"
    done "done" refused "refused" outside "outside" awaits "awaits"
    elaborate "elaborate" any_term "any-term" a_type "a-type"
    a_statement "a-statement" a_block "a-block" of_type "of-type"
    anonymous "anon" admit "admit" item "item" axiom "axiom" define "define"
    inductives "inductives" former "former"
}

impl Constants {
    pub fn option(&self, value: Option<Term>) -> Term {
        value.map_or(Term::Atom(self.none), |value| Term::apply(self.some, [value]))
    }

    pub fn boolean(&self, holds: bool) -> Term {
        Term::Atom(if holds { self.yes } else { self.no })
    }

    pub fn label(name: Name) -> Term {
        Term::Label(name.0.into())
    }

    pub fn number(number: u32) -> Term {
        Term::Int(number.into())
    }
}
