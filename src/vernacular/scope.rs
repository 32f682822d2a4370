//! What the names of one file mean. Every change is journaled, so a command can be undone.

use crate::elab::{Mark, Marks};
use crate::kernel::{Declaration, Environment, Id, Name, Term};
use crate::print::{Names, Vocabulary};
use crate::syntax::{Operator, Operators, Source, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use std::sync::Arc;

#[derive(Clone)]
pub struct Binding {
    /// None if its declaration failed.
    pub id: Option<Id>,
    pub source: Arc<Source>,
    pub span: Span,
    /// The number of sections around it.
    pub depth: usize,
    /// Whether it ends with its section.
    pub local: bool,
    /// Whether it comes from the prelude or a required file.
    pub imported: bool,
}

/// A section, or the scope of a theorem in split form.
#[derive(Clone)]
pub struct Section<'a> {
    pub name: Name,
    pub source: Arc<Source>,
    pub span: Span,
    pub theorem: Option<Theorem<'a>>,
    /// The names declared in it, with what each hides.
    pub members: Vec<(Name, Option<Binding>)>,
    /// The number of marks before it.
    pub marks: usize,
}

#[derive(Clone, Copy)]
pub struct Theorem<'a> {
    pub local: bool,
    pub statement: Statement<'a>,
}

#[derive(Clone, Copy)]
pub enum Statement<'a> {
    Awaited,
    Given(Term<'a>, Span),
    Failed,
}

#[derive(Clone)]
enum Change<'a> {
    Bound(Name, Option<Binding>),
    Operators(Operators),
    Marked,
    Joined,
    Opened,
    Stated,
    Closed(Box<Section<'a>>),
}

#[derive(Clone, Default)]
pub struct Scope<'a> {
    bindings: Vec<Option<Binding>>,
    sections: Vec<Section<'a>>,
    journal: Vec<Change<'a>>,
    pub operators: Operators,
    pub marks: Marks<'a>,
    /// Names that ended with their section, and that section's name.
    pub ended: FxHashMap<Name, (Binding, Name)>,
    /// Set once a `Require` has failed: any unknown name may then be one of that file's.
    pub incomplete: bool,
    /// The words of the commands that could not be read, which may have been meant to declare them.
    pub doubtful: FxHashSet<Box<str>>,
}

impl<'a> Scope<'a> {
    #[inline]
    pub fn get(&self, name: Name) -> Option<&Binding> {
        self.bindings.get(name.0 as usize)?.as_ref()
    }

    pub fn all(&self) -> impl Iterator<Item = (Name, &Binding)> {
        let named = self.bindings.iter().zip(0..);
        named.filter_map(|(binding, name)| Some((Name(name), binding.as_ref()?)))
    }

    pub fn sections(&self) -> &[Section<'a>] {
        &self.sections
    }

    pub fn checkpoint(&self) -> usize {
        self.journal.len()
    }

    fn set(&mut self, name: Name, binding: Option<Binding>) {
        let index = name.0 as usize;
        if index >= self.bindings.len() {
            self.bindings.resize(index + 1, None);
        }
        self.journal
            .push(Change::Bound(name, std::mem::replace(&mut self.bindings[index], binding)));
    }

    /// Declares `name` in the innermost section.
    pub fn bind(&mut self, name: Name, binding: Binding) {
        let hidden = self.get(name).cloned();
        if let Some(section) = self.sections.last_mut() {
            section.members.push((name, hidden));
            self.journal.push(Change::Joined);
        }
        self.set(name, Some(Binding { depth: self.sections.len(), ..binding }));
    }

    pub fn bind_operator(&mut self, operator: Operator) {
        let extended = self.operators.with(operator);
        self.journal.push(Change::Operators(std::mem::replace(&mut self.operators, extended)));
    }

    pub fn mark(&mut self, mark: Rc<Mark<'a>>) {
        self.marks.push(mark);
        self.journal.push(Change::Marked);
    }

    pub fn open(&mut self, section: Section<'a>) {
        self.sections.push(section);
        self.journal.push(Change::Opened);
    }

    /// Gives the innermost theorem the statement it awaits.
    pub fn state(&mut self, statement: Statement<'a>) {
        self.set_statement(statement);
        self.journal.push(Change::Stated);
    }

    fn set_statement(&mut self, statement: Statement<'a>) {
        if let Some(theorem) = self.sections.last_mut().and_then(|section| section.theorem.as_mut())
        {
            theorem.statement = statement;
        }
    }

    /// Ends the innermost section; `kept` is sorted, and tells the new identities. Returns the names
    /// that stay.
    pub fn close(&mut self, kept: &[(Id, Id)], globals: &Environment<'a>) -> Vec<Name> {
        let Some(section) = self.sections.pop() else { return Vec::new() };
        let (section_name, members, marks) = (section.name, section.members.clone(), section.marks);
        self.journal.push(Change::Closed(Box::new(section)));
        let renewed = |id| Some(kept[kept.binary_search_by_key(&id, |pair| pair.0).ok()?].1);
        // A mark on a name from outside is made again too, to keep the order of instances.
        for mark in
            self.marks.discharged(marks, |id| Some(globals.get(renewed(id).unwrap_or(id))?.0))
        {
            self.mark(mark);
        }
        let mut staying = Vec::new();
        for (name, hidden) in members {
            let Some(binding) = self.get(name).cloned() else { continue };
            self.set(name, hidden);
            if binding.local {
                self.ended.insert(name, (binding, section_name));
            } else {
                self.bind(name, Binding { id: binding.id.and_then(renewed), ..binding });
                staying.push(name);
            }
        }
        staying
    }

    pub fn roll_back(&mut self, checkpoint: usize) {
        for change in self.journal.split_off(checkpoint).into_iter().rev() {
            match change {
                Change::Bound(name, binding) => self.bindings[name.0 as usize] = binding,
                Change::Joined => _ = self.sections.last_mut().map(|section| section.members.pop()),
                Change::Operators(operators) => self.operators = operators,
                Change::Marked => self.marks.pop(),
                Change::Opened => _ = self.sections.pop(),
                Change::Stated => self.set_statement(Statement::Awaited),
                Change::Closed(section) => self.sections.push(*section),
            }
        }
    }
}

/// A scope as the printer sees it.
pub struct Speech<'v, 'a> {
    pub names: &'v Names,
    pub scope: &'v Scope<'a>,
    pub globals: &'v Environment<'a>,
    pub explicit: bool,
}

impl<'s, 'a: 's> Vocabulary<'s> for Speech<'_, 'a> {
    fn spelling(&self, name: Name) -> &str {
        self.names.spelling(name)
    }

    fn declaration(&self, name: Name) -> Option<&'s Declaration<'s>> {
        Some(self.globals.get(self.scope.get(name)?.id?)?.0)
    }

    fn operators(&self) -> &Operators {
        &self.scope.operators
    }

    fn implicit(&self, declaration: &Declaration) -> &[u32] {
        self.scope.marks.implicit(declaration.id)
    }

    fn coerced(&self, declaration: &Declaration) -> Option<u32> {
        self.scope.marks.coercion(declaration.id)
    }

    fn is_explicit(&self) -> bool {
        self.explicit
    }
}
