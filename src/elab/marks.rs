//! What a script has told the elaborator about its names.

use crate::kernel::{Declaration, Definition, Environment, Id, Kind, Machine, Shape, Value};
use crate::syntax::Source;
use rustc_hash::{FxHashMap, FxHashSet};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

#[derive(Clone)]
pub enum Role {
    /// The positions of the implicit arguments, in order.
    Implicit(Vec<u32>),
    /// The position of the argument that is coerced.
    Coercion(u32),
    Canonical,
    Class,
    Instance,
}

pub enum Mark<'a> {
    Name(&'a Declaration<'a>, Role),
    /// A file of clauses, and the folder under which it may accumulate others.
    Rules(Arc<Source>, PathBuf),
}

/// A stack, so that a command can be undone. The marks of a name that has ended stay in it, unused.
#[derive(Clone, Default)]
pub struct Marks<'a> {
    all: Vec<Rc<Mark<'a>>>,
    /// The positions in `all` of the marks on each name.
    by_name: FxHashMap<Id, Vec<usize>>,
}

impl<'a> Marks<'a> {
    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn push(&mut self, mark: Rc<Mark<'a>>) {
        if let Mark::Name(declaration, _) = *mark {
            self.by_name.entry(declaration.id).or_default().push(self.all.len());
        }
        self.all.push(mark);
    }

    pub fn pop(&mut self) {
        if let Some(Mark::Name(declaration, _)) = self.all.pop().as_deref() {
            self.by_name.entry(declaration.id).or_default().pop();
        }
    }

    /// Those of `others` that are not here yet.
    pub fn missing(&self, others: &Marks<'a>) -> Vec<Rc<Mark<'a>>> {
        let present: FxHashSet<_> = self.all.iter().map(Rc::as_ptr).collect();
        others.all.iter().filter(|mark| !present.contains(&Rc::as_ptr(mark))).cloned().collect()
    }

    /// The marks from `start` on, as they stand once a section has ended and `renewed` its names.
    pub fn discharged(
        &self,
        start: usize,
        renewed: impl Fn(Id) -> Option<&'a Declaration<'a>>,
    ) -> Vec<Rc<Mark<'a>>> {
        let marks = self.all[start..].iter().filter_map(|mark| {
            let Mark::Name(old, role) = &**mark else { return None };
            let new = renewed(old.id)?;
            let shift = products(new) - products(old);
            let role = match role {
                Role::Implicit(positions) => {
                    Role::Implicit(positions.iter().map(|position| position + shift).collect())
                }
                Role::Coercion(position) => Role::Coercion(position + shift),
                other => other.clone(),
            };
            Some(Rc::new(Mark::Name(new, role)))
        });
        marks.collect()
    }

    /// Newest first.
    #[inline]
    fn roles(&self, id: Id) -> impl Iterator<Item = &Role> {
        self.by_name.get(&id).into_iter().flatten().rev().filter_map(|&position| {
            if let Mark::Name(_, role) = &*self.all[position] { Some(role) } else { None }
        })
    }

    #[inline]
    pub fn implicit(&self, id: Id) -> &[u32] {
        let positions = self.roles(id).find_map(|role| match role {
            Role::Implicit(positions) => Some(&positions[..]),
            _ => None,
        });
        positions.unwrap_or_default()
    }

    pub fn coercion(&self, id: Id) -> Option<u32> {
        self.roles(id).find_map(|role| {
            if let Role::Coercion(position) = role { Some(*position) } else { None }
        })
    }

    pub fn is_class(&self, id: Id) -> bool {
        self.roles(id).any(|role| matches!(role, Role::Class))
    }

    /// The living names whose role passes `test`, each once, the one marked last first.
    pub fn names(
        &self,
        globals: &Environment,
        test: fn(&Role) -> bool,
    ) -> Vec<&'a Declaration<'a>> {
        let mut seen = FxHashSet::default();
        let marked = self.all.iter().rev().filter_map(|mark| match &**mark {
            Mark::Name(declaration, role) if test(role) => Some(*declaration),
            _ => None,
        });
        marked.filter(|marked| globals.get(marked.id).is_some() && seen.insert(marked.id)).collect()
    }

    pub fn rules(&self) -> impl Iterator<Item = (&Arc<Source>, &PathBuf)> {
        self.all.iter().filter_map(|mark| match &**mark {
            Mark::Rules(source, folder) => Some((source, folder)),
            Mark::Name(..) => None,
        })
    }
}

/// Discharge adds one of these for each variable, and keeps the others.
fn products(declaration: &Declaration) -> u32 {
    let (mut count, mut typ) = (0, declaration.typ);
    while let Kind::Product(_, _, rest) = typ.kind {
        (count, typ) = (count + 1, rest);
    }
    count
}

/// The name at the head of a type, with no name unfolded that a script can still write; and its
/// arguments.
pub fn named_head<'s>(
    machine: &mut Machine<'s>,
    typ: Value,
) -> Option<(&'s Declaration<'s>, Vec<Value>)> {
    let mut typ = machine.approximate(typ).ok()?;
    loop {
        let (Shape::Constant(head) | Shape::Defined(head, _)) = machine.shape(machine.head(typ).0)
        else {
            return None;
        };
        if let Definition::Vanished { .. } = head.definition {
            typ = machine.unfold(typ).ok()?;
            continue;
        }
        let mut arguments = Vec::new();
        while let Shape::Rigid(function, argument) | Shape::Folded(function, argument, ..) =
            machine.shape(typ)
        {
            arguments.push(argument);
            typ = function;
        }
        arguments.reverse();
        return Some((head, arguments));
    }
}
