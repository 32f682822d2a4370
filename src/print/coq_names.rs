//! Names for the export to Coq: the user's own where Coq allows them, and never one that hides
//! another, since Coq would read a pattern variable spelled like a constructor as that constructor.

use super::Names;
use crate::kernel::{Declaration, Definition, Id, Name};
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[rustfmt::skip]
const KEYWORDS: &[&str] = &[
    "as", "at", "by", "cofix", "else", "exists", "exists2", "for", "forall", "fun", "if", "IF", "is",
    "lazymatch", "multimatch", "of", "struct", "then", "using", "where", "Set", "SProp", "Axiom",
    "CoFixpoint", "Definition", "Fixpoint", "Hypothesis", "Parameter", "Theorem", "Variable", "Eval",
    "Inline",
];

pub struct CoqNames<'n> {
    names: &'n Names,
    globals: FxHashMap<Id, Rc<str>>,
    /// How many times each spelling is in use.
    taken: FxHashMap<Rc<str>, usize>,
    bound: Vec<Rc<str>>,
    reserved: usize,
}

impl<'n> CoqNames<'n> {
    /// Of two declarations spelled alike the later keeps the name, unless it has vanished.
    pub fn new(declarations: &[&Declaration], names: &'n Names) -> Self {
        let (globals, taken) = (FxHashMap::default(), FxHashMap::default());
        let mut chosen = CoqNames { names, globals, taken, bound: Vec::new(), reserved: 0 };
        let mut order: Vec<&Declaration> = declarations.iter().rev().copied().collect();
        order.sort_by_key(|declaration| {
            matches!(declaration.definition, Definition::Vanished { .. })
        });
        for exact in [true, false] {
            for declaration in &order {
                let spelling = names.spelling(declaration.name);
                if !chosen.globals.contains_key(&declaration.id)
                    && (!exact || chosen.is_free(spelling) && legal(spelling) == spelling)
                {
                    let name = chosen.fresh(&legal(spelling), declaration.id.0 as usize);
                    chosen.hold(&name);
                    chosen.globals.insert(declaration.id, name);
                }
            }
        }
        chosen
    }

    fn is_free(&self, spelling: &str) -> bool {
        self.taken.get(spelling).is_none_or(|&uses| uses == 0)
    }

    /// `stem`, or else that with a number from `first` up.
    fn fresh(&self, stem: &str, first: usize) -> Rc<str> {
        let mut candidates = std::iter::once(stem.to_owned())
            .chain((first..).map(|number| format!("{stem}_{number}")));
        candidates.find(|candidate| self.is_free(candidate)).unwrap_or_default().into()
    }

    pub fn global(&self, id: Id) -> Rc<str> {
        self.globals[&id].clone()
    }

    pub fn bound(&self, index: u32) -> Rc<str> {
        self.bound[self.bound.len() - 1 - index as usize].clone()
    }

    pub fn choose(&self, name: Name) -> Rc<str> {
        let stem = if name == Name::ANONYMOUS { "x" } else { self.names.spelling(name) };
        self.fresh(&legal(stem), self.bound.len())
    }

    /// A name that nothing else will have.
    pub fn reserve(&mut self) -> Rc<str> {
        self.reserved += 1;
        let name = self.fresh(&format!("matched_{}", self.reserved), 0);
        self.hold(&name);
        name
    }

    pub fn hold(&mut self, name: &Rc<str>) {
        *self.taken.entry(name.clone()).or_default() += 1;
    }

    pub fn release(&mut self, name: &Rc<str>) {
        self.taken.entry(name.clone()).and_modify(|uses| *uses -= 1);
    }

    pub fn bind(&mut self, name: Rc<str>) {
        self.hold(&name);
        self.bound.push(name);
    }

    /// Returns the innermost `count` names, outermost first.
    pub fn unbind(&mut self, count: usize) -> Vec<Rc<str>> {
        let names = self.bound.split_off(self.bound.len() - count);
        names.iter().for_each(|name| self.release(name));
        names
    }
}

/// Letters outside the alphabets that every version of Coq knows are written by their numbers.
fn legal(spelling: &str) -> String {
    let is_known = |letter: char| {
        letter.is_ascii()
            || letter.is_alphabetic()
                && matches!(letter, 'À'..='ſ' | 'Α'..='ω' | 'Ѐ'..='џ' | 'ぁ'..='ん' | '一'..='龥' | 'ℂ' | 'ℕ' | 'ℚ' | 'ℝ' | 'ℤ')
            || ('₀'..='₉').contains(&letter)
    };
    let letters = spelling.chars().map(|letter| {
        if is_known(letter) { letter.into() } else { format!("u{:04X}", letter as u32) }
    });
    letters.collect::<String>() + if KEYWORDS.contains(&spelling) { "_" } else { "" }
}
