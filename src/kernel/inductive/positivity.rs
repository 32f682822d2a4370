//! Strict positivity.
//!
//! The rule: after reduction, the type of a constructor's argument either mentions no type of the
//! block, or is `(x:A)...(T M...)` where `T` is a type of the block and no `A` or `M` mentions one.
//! A constructor that took a function out of its own type would give a term with no normal form.

use crate::kernel::{ConstructorFault, Limit, Machine, Shape, Value};

/// The types of the block are the variables of the levels below `types`.
pub struct Positivity<'m, 'a> {
    pub machine: &'m mut Machine<'a>,
    pub types: u32,
}

impl Positivity<'_, '_> {
    pub fn mentions_block(&mut self, value: Value, depth: u32) -> Result<bool, Limit> {
        let term = self.machine.quote(self.machine.store, value, depth)?;
        Ok(term.loose() > depth - self.types)
    }

    /// Whether the argument of this `number`, of type `typ`, is recursive.
    pub fn argument(
        &mut self,
        number: u32,
        mut typ: Value,
        mut depth: u32,
    ) -> Result<Result<bool, ConstructorFault>, Limit> {
        while let Some(product) = self.machine.product(typ)? {
            let domain = self.machine.head_normal(product.domain)?;
            if self.mentions_block(domain, depth)? {
                return Ok(Err(ConstructorFault::Negative(number)));
            }
            let variable = self.machine.variable(depth);
            (typ, depth) = (self.machine.codomain(product, variable), depth + 1);
        }
        let typ = self.machine.head_normal(typ)?;
        let head = self.machine.shape(self.machine.head(typ).0);
        let is_recursive = matches!(head, Shape::Variable(level) if level < self.types);
        for part in if is_recursive { self.machine.arguments(typ) } else { vec![typ] } {
            if self.mentions_block(part, depth)? {
                return Ok(Err(match self.machine.inductive(typ) {
                    Some(_) => ConstructorFault::Nested(number),
                    None => ConstructorFault::InArgument(number),
                }));
            }
        }
        Ok(Ok(is_recursive))
    }
}
