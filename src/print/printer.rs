//! What a caller asks of the printer, and what it gets.

use super::layout::Layout;
use super::naming::render;
use crate::kernel::{Declaration, Id, Name, Store, Term};
use crate::syntax::Operators;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

/// What the names and operators mean at the place where the text will be read.
pub trait Vocabulary<'s> {
    fn spelling(&self, name: Name) -> &str;
    fn declaration(&self, name: Name) -> Option<&'s Declaration<'s>>;
    fn operators(&self) -> &Operators;

    /// The positions of its implicit arguments, in order.
    fn implicit(&self, _declaration: &Declaration) -> &[u32] {
        &[]
    }

    /// If it is a coercion, the position of the argument that it coerces.
    fn coerced(&self, _declaration: &Declaration) -> Option<u32> {
        None
    }

    /// Whether implicit arguments and coercions are shown.
    fn is_explicit(&self) -> bool {
        false
    }

    /// Whether its name still refers to this declaration.
    fn is_visible(&self, declaration: &Declaration) -> bool {
        self.declaration(declaration.name).is_some_and(|visible| visible.id == declaration.id)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    Verbatim,
    /// With redexes, lets and casts reduced and recursive functions named, as suits a type that the engine computed.
    Reduced,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Length {
    /// About two lines, for a message.
    Brief,
    /// A few lines, for a register of the engine.
    Step,
    /// About a screen.
    Goal,
    /// Everything, unless that is more than [`Printer::MOST_NODES`].
    Full,
}

/// An assumption that a printed term shows.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mention {
    Variable(Id),
    /// A name of the context, counted from the outermost.
    Bound(u32),
}

pub struct Printed {
    pub text: String,
    /// The bytes of the marked subterm, if it is shown.
    pub mark: Option<Range<usize>>,
    pub elided: bool,
    /// Whether an implicit argument or a coercion was left out.
    pub abridged: bool,
    pub mentions: Vec<Mention>,
}

#[derive(Clone)]
pub struct Printer<'p, 's> {
    pub(super) vocabulary: &'p dyn Vocabulary<'s>,
    pub(super) store: &'s Store<'s>,
    /// A different spelling for each bound name around the term, outermost first.
    pub(super) context: Vec<String>,
    pub(super) levels: FxHashMap<String, u32>,
    pub(super) is_explicit: bool,
    /// Whether an equation is shown without its type.
    pub(super) has_bare_equations: bool,
    /// Whether it writes λ, Π and →, and applications with no brackets. That cannot be read back.
    pub(super) is_textbook: bool,
}

impl<'p, 's> Printer<'p, 's> {
    pub const MOST_NODES: usize = 10_000_000;
    const BRIEF_NODES: usize = 70;

    /// `store` takes what has to be computed on the way. Of two names in `context` that are spelled
    /// alike, the inner one keeps the spelling.
    pub fn new(vocabulary: &'p dyn Vocabulary<'s>, store: &'s Store<'s>, context: &[Name]) -> Self {
        let spellings = context.iter().map(|&name| vocabulary.spelling(name));
        let mut context: Vec<String> = spellings.map(str::to_owned).collect();
        let written: FxHashSet<String> = context.iter().cloned().collect();
        let (mut levels, mut suffix) = (FxHashMap::default(), 0);
        for (level, spelling) in context.iter_mut().enumerate().rev() {
            let stem = spelling.len();
            while *spelling == "_"
                || levels.contains_key(spelling)
                || spelling.len() > stem && written.contains(spelling)
            {
                spelling.replace_range(stem.., &suffix.to_string());
                suffix += 1;
            }
            levels.insert(spelling.clone(), level as u32);
        }
        Printer {
            vocabulary,
            store,
            context,
            levels,
            is_explicit: vocabulary.is_explicit(),
            has_bare_equations: false,
            is_textbook: false,
        }
    }

    pub fn explicit(self) -> Self {
        Printer { is_explicit: true, has_bare_equations: false, ..self }
    }

    pub fn textbook(self) -> Self {
        Printer { is_textbook: true, has_bare_equations: true, ..self }
    }

    pub fn for_goals(self) -> Self {
        Printer { has_bare_equations: !self.is_explicit, ..self }
    }

    pub fn bound_name(&self, level: u32) -> &str {
        &self.context[level as usize]
    }

    /// A term in the whole context.
    pub fn print(&self, term: Term<'s>, reading: Reading, length: Length) -> Printed {
        self.print_at(term, self.context.len() as u32, reading, length, None)
    }

    /// A type for a message, with the place of its subterm `mark`.
    pub fn print_marked(&self, term: Term<'s>, mark: Term<'s>) -> Printed {
        self.print_at(term, self.context.len() as u32, Reading::Reduced, Length::Brief, Some(mark))
    }

    /// A term under the first `depth` names of the context. `mark` is known by its address.
    pub fn print_at(
        &self,
        term: Term<'s>,
        depth: u32,
        reading: Reading,
        length: Length,
        mark: Option<Term<'s>>,
    ) -> Printed {
        let attempt = |nodes, nesting| Layout::of(self, term, depth, reading, mark, nodes, nesting);
        let nodes = match length {
            Length::Brief => Self::BRIEF_NODES,
            Length::Step => 250,
            Length::Goal => 2000,
            Length::Full => Self::MOST_NODES,
        };
        let mut layout = attempt(nodes, usize::MAX);
        // Cutting at a depth shows the shape of a term better than cutting at a length.
        for nesting in [12, 8, 6, 4, 3, 2] {
            if layout.ran_out() {
                layout = attempt(Self::BRIEF_NODES, nesting);
            }
        }
        render(self, layout)
    }
}
