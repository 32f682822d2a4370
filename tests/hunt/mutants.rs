//! A declaration or a block with one change in it, and the engine's verdict on that.

use super::mutation::{Mutator, children, rebuild};
use crate::kernel::{Declaration, Definition, Engine, Id, Kind, Refusal, Store, Strength, Term};
use fastrand::Rng;

pub type Group<'a> = Vec<&'a Declaration<'a>>;

pub struct Mutant<'a> {
    /// Under identities that nothing else has.
    pub group: Group<'a>,
    pub is_unwritten: bool,
}

/// Replaces the names of some declarations, given their positions and the binders around them.
fn rename<'a>(
    store: &'a Store<'a>,
    term: Term<'a>,
    old: &[&Declaration],
    depth: u32,
    image: &dyn Fn(usize, u32) -> Term<'a>,
) -> Term<'a> {
    if let Kind::Global(global) = term.kind {
        return old
            .iter()
            .position(|old| old.id == global.id)
            .map_or(term, |position| image(position, depth));
    }
    let parts = children(term)
        .into_iter()
        .map(|(child, binders)| rename(store, child, old, depth + binders, image));
    rebuild(store, term, parts.collect())
}

fn terms<'a>(member: &Declaration<'a>) -> impl Iterator<Item = Term<'a>> + use<'a> {
    [member.typ].into_iter().chain(member.value())
}

pub fn size(group: &[&Declaration]) -> usize {
    group.iter().flat_map(|member| terms(member)).map(|term| usize::from(term.size())).sum()
}

impl<'a> Mutant<'a> {
    /// It may mention the `others`, and gets identities from `first` on.
    pub fn of(
        store: &'a Store<'a>,
        group: &[&'a Declaration<'a>],
        others: &[&'a Declaration<'a>],
        first: Id,
        random: &mut Rng,
    ) -> Self {
        let types = &group[..group[0].inductive().map_or(0, |block| block.types)];
        let mut spare: Vec<Term> = group.iter().flat_map(|member| terms(member)).collect();
        let mut next = 0;
        while let Some(&term) = spare.get(next) {
            spare.extend(children(term).into_iter().map(|child| child.0));
            next += 1;
        }
        spare.retain(|term| !matches!(term.kind, Kind::Pattern(..)));
        let named = (0..=spare.len() / 4).filter_map(|_| random.choice(others));
        spare.extend(named.map(|other| store.term(Kind::Global(other))).collect::<Vec<_>>());
        let (mut members, chosen): (Vec<Declaration>, _) =
            (group.iter().map(|&&member| member).collect(), random.usize(..group.len()));
        let parameters = group[0].inductive().map_or(0, |block| block.parameters);
        let (in_value, mut mutator) =
            (random.bool(), Mutator { store, random, spare, is_unwritten: false });
        let member = &mut members[chosen];
        match member.value().filter(|_| in_value) {
            Some(value) => member.definition = Definition::Defined(mutator.mutate(value, 0, 0)),
            None => member.typ = mutator.mutate(member.typ, 0, parameters),
        }
        let mut renewed: Group = Vec::new();
        for (id, member) in (first.0..).zip(members) {
            let image = |position: usize, _| store.term(Kind::Global(renewed[position]));
            let typ = rename(
                store,
                member.typ,
                if renewed.len() < types.len() { &[] } else { types },
                0,
                &image,
            );
            renewed.push(Box::leak(Box::new(Declaration { id: Id(id), typ, ..member })));
        }
        Mutant { group: renewed, is_unwritten: mutator.is_unwritten }
    }

    /// Declares it, under the engine's own identities.
    pub fn declare(&self, engine: &mut Engine<'a>) -> Result<(), Refusal> {
        let (store, first) = (engine.store(), self.group[0]);
        let Some(block) = first.inductive() else {
            engine.replay(first.typ)?;
            let Some(value) = first.value() else {
                return engine.assume(first.name, Strength::Kept).map(drop);
            };
            engine.stack_cast()?;
            engine.replay(value)?;
            engine.cast()?;
            return engine.declare(first.name, Strength::Kept).map(drop);
        };
        let (types, constructors) = self.group.split_at(block.types);
        for member in types {
            engine.replay(member.typ)?;
            engine.assume(member.name, Strength::Bound)?;
        }
        for member in constructors {
            let variable =
                |position: usize, depth| store.rel(depth + (types.len() - 1 - position) as u32);
            engine.replay(rename(store, member.typ, types, 0, &variable))?;
            engine.stack_cast()?;
        }
        let own = types.iter().filter_map(|member| member.inductive());
        let names =
            own.map(|own| own.constructors.iter().map(|constructor| constructor.name).collect());
        engine.declare_inductive(block.parameters, &names.collect::<Vec<_>>()).map(drop)
    }
}
