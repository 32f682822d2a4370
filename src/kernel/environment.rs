//! The lasting part of ENV: global declarations and the sections that are open.

use super::{Inductive, Kind, Name, Store, Term};

/// What a declaration is, whatever its spelling. A later declaration has a greater one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(pub u32);

/// The paper's LEV: whether a term proves a proposition. It is shown, but no rule tests it, because
/// cumulativity lets a proof stand where an object is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Object,
    Proof,
}

/// How long a new name lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strength {
    /// Until `abs_var`, `gen_var` or `pop_const` takes it off ENV.
    Bound,
    /// Until its section ends.
    Local,
    /// Beyond the end of its section.
    Kept,
}

#[derive(Clone, Copy)]
pub enum Definition<'a> {
    Assumed,
    Defined(Term<'a>),
    /// A local definition whose section has ended. It has no name any more and stands for its
    /// value, a function of `variables` discharged variables: a substitution not yet carried out.
    Vanished {
        value: Term<'a>,
        variables: u32,
    },
    /// An inductive type. A block's types have consecutive identities, and its constructors follow.
    Inductive(&'a Inductive),
    /// The constructor of this number in its type, which has this many parameters.
    Constructor {
        number: u32,
        parameters: u32,
    },
}

/// Its terms have no loose index, and mention only earlier declarations.
#[derive(Clone, Copy)]
pub struct Declaration<'a> {
    pub id: Id,
    pub name: Name,
    pub strength: Strength,
    pub level: Level,
    pub typ: Term<'a>,
    pub definition: Definition<'a>,
}

impl<'a> Declaration<'a> {
    pub fn value(&self) -> Option<Term<'a>> {
        match self.definition {
            Definition::Defined(value) | Definition::Vanished { value, .. } => Some(value),
            _ => None,
        }
    }

    pub fn inductive(&self) -> Option<&'a Inductive> {
        if let Definition::Inductive(inductive) = self.definition { Some(inductive) } else { None }
    }

    pub fn is_variable(&self) -> bool {
        self.strength == Strength::Local && matches!(self.definition, Definition::Assumed)
    }
}

/// Splits declarations into blocks of inductive types with their constructors, and single others.
pub fn groups<'l, 'a>(
    mut rest: &'l [&'a Declaration<'a>],
) -> impl Iterator<Item = &'l [&'a Declaration<'a>]> {
    std::iter::from_fn(move || {
        rest.split_off(..rest.first()?.inductive().map_or(1, |inductive| inductive.block_size))
    })
}

struct Entry<'a> {
    declaration: &'a Declaration<'a>,
    term: Term<'a>,
    /// False once its section has ended.
    alive: bool,
}

enum Change<'a> {
    Added,
    Opened,
    Closed(Vec<&'a Declaration<'a>>),
}

/// A past state of the environment.
#[derive(Clone, Copy)]
pub struct Checkpoint(usize);

/// Invariant: a living declaration mentions only living ones.
#[derive(Default)]
pub struct Environment<'a> {
    entries: Vec<Entry<'a>>,
    living: Vec<&'a Declaration<'a>>,
    /// Where each open section starts in `living`.
    sections: Vec<usize>,
    history: Vec<Change<'a>>,
}

impl<'a> Environment<'a> {
    /// The living declarations, oldest first.
    pub fn living(&self) -> &[&'a Declaration<'a>] {
        &self.living
    }

    /// A living declaration and the term that names it.
    pub fn get(&self, id: Id) -> Option<(&'a Declaration<'a>, Term<'a>)> {
        let entry = self.entries.get(id.0 as usize).filter(|entry| entry.alive)?;
        Some((entry.declaration, entry.term))
    }

    /// The types and constructors of the block that `member` is in, if it is in one.
    pub fn block(&self, member: &Declaration) -> Option<&[&'a Declaration<'a>]> {
        let group =
            groups(&self.living).find(|group| group.iter().any(|other| other.id == member.id));
        group.filter(|group| group[0].inductive().is_some())
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint(self.history.len())
    }

    pub fn next_id(&self) -> Id {
        Id(self.entries.len() as u32)
    }

    /// Adds `declaration` under a new identity, and returns the term that names it.
    pub(super) fn add(&mut self, store: &'a Store<'a>, declaration: Declaration<'a>) -> Term<'a> {
        let id = self.next_id();
        let declaration = &*store.declarations.alloc(Declaration { id, ..declaration });
        let term = store.term(Kind::Global(declaration));
        self.entries.push(Entry { declaration, term, alive: true });
        self.living.push(declaration);
        self.history.push(Change::Added);
        term
    }

    pub(super) fn open(&mut self) {
        self.sections.push(self.living.len());
        self.history.push(Change::Opened);
    }

    /// Ends the innermost section and returns its declarations, which live no longer.
    pub(super) fn close(&mut self) -> Option<Vec<&'a Declaration<'a>>> {
        let members = self.living.split_off(self.sections.pop()?);
        self.set_alive(&members, false);
        self.history.push(Change::Closed(members.clone()));
        Some(members)
    }

    pub(super) fn roll_back(&mut self, checkpoint: Checkpoint) {
        while self.history.len() > checkpoint.0 {
            match self.history.pop() {
                Some(Change::Added) => {
                    self.entries.pop();
                    self.living.pop();
                }
                Some(Change::Opened) => drop(self.sections.pop()),
                Some(Change::Closed(members)) => {
                    self.set_alive(&members, true);
                    self.sections.push(self.living.len());
                    self.living.extend(members);
                }
                None => {}
            }
        }
    }

    fn set_alive(&mut self, members: &[&Declaration], alive: bool) {
        for member in members {
            self.entries[member.id.0 as usize].alive = alive;
        }
    }
}
