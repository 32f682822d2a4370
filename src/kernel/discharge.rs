//! The end of a section: each of its declarations, other than its variables, is made again as a
//! function of the variables that it depends on.

use super::morphism::{Leaves, rewrite};
use super::{
    Declaration, Definition, Environment, Id, Inductive, Kind, Limit, Store, Strength, Term,
    groups, visit_globals,
};
use rustc_hash::FxHashMap;

/// Which variables the section's last declaration is abstracted over.
#[derive(Clone, Copy, PartialEq)]
pub enum Abstraction {
    /// Those it depends on, like any other declaration.
    Used,
    /// All of them, and it keeps its strength: the section was the header of a theorem or lemma.
    All,
}

/// What stands for a declaration of the section once that has ended. Variables are known by their
/// number in the order of declaration.
enum Image<'a> {
    Variable(usize),
    /// The new declaration, applied to these variables.
    Applied(Term<'a>, Vec<usize>),
}

struct Variable<'a> {
    declaration: &'a Declaration<'a>,
    /// The variables that its type needs directly.
    needs: Vec<usize>,
    /// The last search that reached it.
    mark: usize,
    /// Its place among the variables of the declaration being made.
    position: u32,
}

struct Discharge<'a> {
    store: &'a Store<'a>,
    images: FxHashMap<Id, Image<'a>>,
    variables: Vec<Variable<'a>>,
    searches: usize,
}

/// Adds the discharged forms of `members` to `globals`; returns the old and new identities of the
/// kept ones.
pub(super) fn discharge<'a>(
    store: &'a Store<'a>,
    globals: &mut Environment<'a>,
    members: &[&'a Declaration<'a>],
    abstraction: Abstraction,
) -> Result<Vec<(Id, Id)>, Limit> {
    let images = FxHashMap::default();
    let mut section = Discharge { store, images, variables: Vec::new(), searches: 0 };
    let mut kept = Vec::new();
    // The types and constructors of a block all take the same variables.
    for group in groups(members) {
        let (first, is_last) =
            (group[0], group[group.len() - 1].id == members[members.len() - 1].id);
        let mut needs = Vec::new();
        for member in group {
            needs.extend(section.needs(member)?);
        }
        if first.is_variable() {
            section.images.insert(first.id, Image::Variable(section.variables.len()));
            section.variables.push(Variable { declaration: first, needs, mark: 0, position: 0 });
            continue;
        }
        let all = abstraction == Abstraction::All && is_last;
        let over =
            section.close(if all { (0..section.variables.len()).collect() } else { needs })?;
        for member in group {
            let strength = if all { member.strength } else { Strength::Kept };
            let declaration = section.abstracted(member, &over, strength)?;
            if !matches!(declaration.definition, Definition::Vanished { .. }) {
                kept.push((member.id, globals.next_id()));
            }
            let image = Image::Applied(globals.add(store, declaration), over.clone());
            section.images.insert(member.id, image);
        }
    }
    Ok(kept)
}

impl<'a> Discharge<'a> {
    /// The variables that `member` mentions, and those of the section's names that it mentions.
    fn needs(&self, member: &Declaration<'a>) -> Result<Vec<usize>, Limit> {
        let mut mentioned = Vec::new();
        for term in [Some(member.typ), member.value()].into_iter().flatten() {
            visit_globals(&self.store.budget, term, |global| mentioned.push(global.id))?;
        }
        mentioned.sort_unstable();
        mentioned.dedup();
        let mut needs = Vec::new();
        for image in mentioned.iter().filter_map(|id| self.images.get(id)) {
            match image {
                Image::Variable(variable) => needs.push(*variable),
                Image::Applied(_, variables) => needs.extend(variables),
            }
        }
        Ok(needs)
    }

    /// `pending` and all that the types of those variables need, in the order of declaration.
    fn close(&mut self, mut pending: Vec<usize>) -> Result<Vec<usize>, Limit> {
        self.searches += 1;
        let mut closed = Vec::new();
        while let Some(number) = pending.pop() {
            self.store.budget.step()?;
            let variable = &mut self.variables[number];
            if std::mem::replace(&mut variable.mark, self.searches) != self.searches {
                closed.push(number);
                pending.extend(&variable.needs);
            }
        }
        closed.sort_unstable();
        for (position, &number) in closed.iter().enumerate() {
            self.variables[number].position = position as u32;
        }
        Ok(closed)
    }

    fn abstracted(
        &self,
        member: &Declaration<'a>,
        over: &[usize],
        strength: Strength,
    ) -> Result<Declaration<'a>, Limit> {
        let count = over.len() as u32;
        let mut typ = self.translate(member.typ, count)?;
        let mut value = member.value().map(|value| self.translate(value, count)).transpose()?;
        for &number in over.iter().rev() {
            let Variable { declaration, position, .. } = self.variables[number];
            let (name, domain) = (declaration.name, self.translate(declaration.typ, position)?);
            typ = self.store.term(Kind::Product(name, domain, typ));
            value = value.map(|body| self.store.term(Kind::Lambda(name, domain, body)));
        }
        let definition = match (value, member.definition) {
            (_, Definition::Inductive(inductive)) => {
                let parameters = inductive.parameters + count;
                Definition::Inductive(
                    self.store.inductives.alloc(Inductive { parameters, ..inductive.clone() }),
                )
            }
            (_, Definition::Constructor { number, parameters }) => {
                Definition::Constructor { number, parameters: parameters + count }
            }
            (None, _) => Definition::Assumed,
            (Some(value), Definition::Vanished { variables, .. }) => {
                Definition::Vanished { value, variables: variables + count }
            }
            (Some(value), _) if member.strength != strength => {
                Definition::Vanished { value, variables: count }
            }
            (Some(value), _) => Definition::Defined(value),
        };
        Ok(Declaration { typ, definition, strength, ..*member })
    }

    /// `term` under binders for the first `depth` of the chosen variables, which are all it needs.
    fn translate(&self, term: Term<'a>, depth: u32) -> Result<Term<'a>, Limit> {
        rewrite(self.store, term, Leaves::All, |leaf, binders| {
            let Kind::Global(declaration) = leaf.kind else { return Ok(leaf) };
            let rel = |&number: &usize| {
                self.store.rel(depth + binders - 1 - self.variables[number].position)
            };
            Ok(match self.images.get(&declaration.id) {
                None => leaf,
                Some(Image::Variable(number)) => rel(number),
                Some(Image::Applied(new, over)) => self.store.apply(new, over.iter().map(rel)),
            })
        })
    }
}
