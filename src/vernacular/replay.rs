//! Runs the transitions that build a term which is already at hand. The engine trusts no term from
//! outside, so this is the only way to put one back in VAL.

use crate::kernel::{Engine, Kind, Reference, Refusal, Sort, Strength, Term};

/// The loose indices of `term` are the engine's bound names.
pub fn replay(engine: &mut Engine, term: Term) -> Result<(), Refusal> {
    engine.store().budget.deeper(|| match term.kind {
        Kind::Rel(index) => {
            let level = engine.depth().checked_sub(index + 1).ok_or(Refusal::NotDeclared)?;
            engine.consider(Reference::Bound(level))
        }
        Kind::Sort(Sort::PROP) => {
            engine.proposition();
            Ok(())
        }
        Kind::Sort(Sort(level)) => engine.universe(level),
        Kind::Global(declaration) => engine.consider(Reference::Global(declaration.id)),
        Kind::Apply(function, argument) => {
            replay(engine, argument)?;
            engine.stack_value()?;
            replay(engine, function)?;
            engine.pop_apply()
        }
        Kind::Lambda(name, domain, body) | Kind::Product(name, domain, body) => {
            replay(engine, domain)?;
            engine.assume(name, Strength::Bound)?;
            replay(engine, body)?;
            if let Kind::Lambda(..) = term.kind { engine.abs_var() } else { engine.gen_var() }
        }
        Kind::Let(name, value, body) => {
            replay(engine, value)?;
            engine.declare(name, Strength::Bound)?;
            replay(engine, body)?;
            engine.pop_const()
        }
        Kind::Cast(inner, typ) => {
            replay(engine, typ)?;
            engine.stack_cast()?;
            replay(engine, inner)?;
            engine.cast()
        }
    })
}
