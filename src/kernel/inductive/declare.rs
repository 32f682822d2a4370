//! The transition that declares a block of inductive types.

use super::positivity::Positivity;
use super::{Constructor, Inductive, elimination, universe};
use crate::kernel::engine::{Outcome, level_in};
use crate::kernel::{
    ArityFault, Bindings, ConstructorFault, Declaration, Definition, Engine, Feature, Id, Item,
    Level, Name, Refusal, Shape, Sort, Strength, Term, Transition, Value, instantiate,
};

/// A block as ENV holds it.
struct Block<'a> {
    parameters: u32,
    /// The name and the arity of each type, parameters included.
    types: Vec<(Name, Term<'a>)>,
    /// The name and the type of each constructor, by type. They are under the block's variables.
    constructors: Vec<Vec<(Name, Term<'a>)>>,
}

impl<'a> Engine<'a> {
    /// ENV holds only a variable for each type of a block, and then a stacked cast for the type of
    /// each constructor; all start with the `parameters`. Declares the types and then the
    /// constructors, whose `names` are given by type, and returns the first identity.
    pub fn declare_inductive(&mut self, parameters: u32, names: &[Vec<Name>]) -> Outcome<Id> {
        self.announce(Transition::DeclareInductive);
        self.permit(Feature::Inductives)?;
        let block = self.block(parameters, names).ok_or(Refusal::Malformed)?;
        let (height, current) = (self.items.len(), self.current);
        let observer = self.observer.take();
        let inductives = self.check_block(&block);
        self.observer = observer;
        self.abandon(height);
        self.current = current;
        let (first, before) = (self.globals.next_id(), self.globals.checkpoint());
        self.add_block(&block, inductives?).inspect_err(|_| self.globals.roll_back(before))?;
        self.abandon(0);
        Ok(first)
    }

    fn block(&self, parameters: u32, names: &[Vec<Name>]) -> Option<Block<'a>> {
        let mut items = self.items.iter();
        let types = names.iter().map(|_| match items.next() {
            Some(&Item::Variable { name, typ, .. }) => Some((name, typ)),
            _ => None,
        });
        let types: Vec<_> = types.collect::<Option<_>>()?;
        let mut constructor = |&name| match items.next() {
            Some(&Item::Cast { typ, .. }) => Some((name, typ)),
            _ => None,
        };
        let constructors = names.iter().map(|names| names.iter().map(&mut constructor).collect());
        let constructors = constructors.collect::<Option<_>>()?;
        (!types.is_empty() && items.next().is_none()).then_some(Block {
            parameters,
            types,
            constructors,
        })
    }

    fn add_block(&mut self, block: &Block<'a>, inductives: Vec<Inductive>) -> Outcome {
        let (store, id, strength) = (self.store, self.globals.next_id(), Strength::Kept);
        let levels: Vec<Level> =
            inductives.iter().map(|inductive| level_in(inductive.sort)).collect();
        let mut globals = Vec::new();
        for (&(name, typ), inductive) in block.types.iter().zip(inductives) {
            let definition = Definition::Inductive(store.inductives.alloc(inductive));
            globals.push(self.globals.add(
                store,
                Declaration { id, name, strength, level: Level::Object, typ, definition },
            ));
        }
        for (constructors, level) in block.constructors.iter().zip(levels) {
            for (number, &(name, typ)) in (0..).zip(constructors) {
                let definition = Definition::Constructor { number, parameters: block.parameters };
                let typ = instantiate(store, typ, &globals)?;
                self.globals.add(store, Declaration { id, name, strength, level, typ, definition });
            }
        }
        Ok(())
    }

    /// Leaves variables on ENV, for the caller to take off.
    fn check_block(&mut self, block: &Block<'a>) -> Outcome<Vec<Inductive>> {
        let (types, bindings) = (block.types.len(), self.bindings());
        if let Some(number) = block.types.iter().position(|(_, arity)| arity.loose() > 0) {
            return Err(Refusal::Arity(number as u32, ArityFault::NoSort));
        }
        let mut first = self.machine.delay(block.types[0].1, Bindings::EMPTY);
        for _ in 0..block.parameters {
            first = self.assume_domain(first)?.ok_or(Refusal::Arity(0, ArityFault::Parameters))?.2;
        }
        let height = self.items.len();
        let block_size = types + block.constructors.iter().map(Vec::len).sum::<usize>();
        let (mut inductives, mut earlier) = (Vec::new(), 0);
        for (owner, (&(_, arity), signatures)) in
            (0..).zip(block.types.iter().zip(&block.constructors))
        {
            let (indices, sort) = self.check_arity(block, owner, arity)?;
            let (mut constructors, mut sorts) = (Vec::new(), Vec::new());
            for (number, &(name, typ)) in (earlier..).zip(signatures) {
                let typ = self.machine.delay(typ, bindings);
                let arguments = self.check_constructor(block, owner, sort, typ)?;
                let (recursive, held): (_, Vec<Sort>) = arguments
                    .map_err(|fault| Refusal::Constructor(number, fault))?
                    .into_iter()
                    .unzip();
                constructors.push(Constructor {
                    name,
                    recursive,
                    levels: held.iter().copied().map(level_in).collect(),
                });
                sorts.push(held);
                self.abandon(height);
            }
            inductives.push(Inductive {
                parameters: block.parameters,
                indices,
                sort,
                constructors,
                matches_into_type: elimination::matches_into_type(sort, types > 1, &sorts),
                types,
                block_size,
                constructors_offset: types as u32 - owner + earlier,
            });
            earlier += signatures.len() as u32;
        }
        Ok(inductives)
    }

    /// If `typ` is a product, assumes its variable; returns the domain, its sort and the codomain.
    fn assume_domain(&mut self, typ: Value) -> Outcome<Option<(Value, Sort, Value)>> {
        let Some(product) = self.machine.product(typ)? else { return Ok(None) };
        let (depth, variable) = (self.depth(), self.machine.variable(self.bound.len() as u32));
        self.replay(self.machine.quote(self.store, product.domain, depth)?)?;
        let sort = self.sort()?;
        self.assume(product.name, Strength::Bound)?;
        Ok(Some((product.domain, sort, self.machine.codomain(product, variable))))
    }

    /// The variables of the parameters, which follow those of the types.
    fn parameter_levels(block: &Block) -> std::ops::Range<u32> {
        block.types.len() as u32..block.types.len() as u32 + block.parameters
    }

    /// What follows the parameters in `typ`, if it starts with them.
    fn after_parameters(&mut self, block: &Block, mut typ: Value) -> Outcome<Option<Value>> {
        for level in Self::parameter_levels(block) {
            let Some(product) = self.machine.product(typ)? else { return Ok(None) };
            if !self.machine.convertible(
                product.domain,
                self.bound[level as usize].typ,
                self.depth(),
            )? {
                return Ok(None);
            }
            let parameter = self.machine.variable(level);
            typ = self.machine.codomain(product, parameter);
        }
        Ok(Some(typ))
    }

    /// The number of indices, and the sort.
    fn check_arity(&mut self, block: &Block, owner: u32, arity: Term<'a>) -> Outcome<(u32, Sort)> {
        let arity = self.machine.delay(arity, Bindings::EMPTY);
        let rest = self.after_parameters(block, arity)?;
        let (mut rest, mut indices) =
            (rest.ok_or(Refusal::Arity(owner, ArityFault::Parameters))?, 0);
        while let Some(product) = self.machine.product(rest)? {
            let index = self.machine.variable(self.depth() + indices);
            (rest, indices) = (self.machine.codomain(product, index), indices + 1);
        }
        let end = self.machine.head_normal(rest)?;
        let Shape::Sort(sort) = self.machine.shape(end) else {
            return Err(Refusal::Arity(owner, ArityFault::NoSort));
        };
        Ok((indices, sort))
    }

    /// For each argument, whether it is recursive and the sort of its type.
    fn check_constructor(
        &mut self,
        block: &Block,
        owner: u32,
        sort: Sort,
        typ: Value,
    ) -> Outcome<Result<Vec<(bool, Sort)>, ConstructorFault>> {
        let Some(mut rest) = self.after_parameters(block, typ)? else {
            return Ok(Err(ConstructorFault::Parameters));
        };
        let (types, mut arguments) = (block.types.len() as u32, Vec::new());
        // Every sort is found first: the search for occurrences evaluates, which can drop a cast.
        let mut domains = Vec::new();
        while let Some((domain, held, codomain)) = self.assume_domain(rest)? {
            domains.push((domain, held));
            rest = codomain;
        }
        for (domain, held) in domains {
            let (number, depth) = (arguments.len() as u32, self.depth());
            match (Positivity { machine: &mut self.machine, types })
                .argument(number, domain, depth)?
            {
                Err(fault) => return Ok(Err(fault)),
                Ok(_) if !universe::may_hold(sort, held) => {
                    return Ok(Err(ConstructorFault::TooLarge(number, held)));
                }
                Ok(recursive) => arguments.push((recursive, held)),
            }
        }
        let (conclusion, depth) = (self.machine.head_normal(rest)?, self.depth());
        if self.machine.head(conclusion).0 != self.machine.variable(owner) {
            return Ok(Err(ConstructorFault::Conclusion));
        }
        let mut levels = Self::parameter_levels(block);
        for argument in self.machine.arguments(conclusion) {
            if let Some(level) = levels.next() {
                if self.machine.head_normal(argument)? != self.machine.variable(level) {
                    return Ok(Err(ConstructorFault::Parameters));
                }
            } else if (Positivity { machine: &mut self.machine, types })
                .mentions_block(argument, depth)?
            {
                return Ok(Err(ConstructorFault::InConclusion));
            }
        }
        Ok(Ok(arguments))
    }
}
