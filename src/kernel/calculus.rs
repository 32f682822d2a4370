//! Weaker calculi. Each check here only refuses: no rule of the engine relies on one.

use super::engine::Outcome;
use super::{Bindings, Engine, Id, Level, Machine, Refusal, Shape, Sort, Value};

/// A rule that a calculus may lack. The first three are the axes of Barendregt's cube, where `Prop`
/// is the sort of types and `Type` that of kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    /// Products from a kind to a type.
    Polymorphism,
    /// From a kind to a kind.
    Operators,
    /// From a type to a kind.
    Dependency,
    /// `Type` has a type, and so on upwards.
    Universes,
    Cumulativity,
    Eta,
    Inductives,
}

/// A set of features.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Calculus(u8);

impl Calculus {
    pub const SIMPLE: Calculus = Calculus(0);
    pub const FULL: Calculus = Calculus(0x7F);

    pub const fn with(self, feature: Feature) -> Calculus {
        Calculus(self.0 | 1 << feature as u8)
    }

    pub fn has(self, feature: Feature) -> bool {
        self.with(feature) == self
    }
}

impl Engine<'_> {
    pub fn permit(&self, feature: Feature) -> Outcome {
        if self.calculus.has(feature) { Ok(()) } else { Err(Refusal::Missing(feature)) }
    }

    /// For a type in this sort.
    #[inline]
    pub(super) fn permit_sort(&self, sort: Sort) -> Outcome {
        if sort > Sort(1) { self.permit(Feature::Universes) } else { Ok(()) }
    }

    /// Without universes, `Type` may be stated as the type of a kind, but is no term itself.
    #[inline]
    pub fn permit_value(&mut self) -> Outcome {
        if self.calculus.has(Feature::Universes) {
            return Ok(());
        }
        let sort = self.sort_in_typ()?;
        self.permit_sort(sort.unwrap_or(Sort::PROP))
    }

    #[inline]
    pub(super) fn permit_product(&self, domain: Sort, codomain: Sort) -> Outcome {
        match (domain.0, codomain.0) {
            (0, 0) => Ok(()),
            (1, 0) => self.permit(Feature::Polymorphism),
            (1, 1) => self.permit(Feature::Operators),
            (0, 1) => self.permit(Feature::Dependency),
            _ => self.permit(Feature::Universes),
        }
    }

    /// A function needs the product that is its type. With no cumulativity, LEV gives the sort of TYP.
    #[inline]
    pub(super) fn permit_abstraction(&mut self, domain: Sort) -> Outcome {
        if self.calculus.has(Feature::Universes) {
            return Ok(());
        }
        let codomain = match self.lev() {
            Level::Proof => Sort::PROP,
            Level::Object => Sort(self.sort_in_typ()?.map_or(1, |sort| sort.0 + 1)),
        };
        self.permit_product(domain, codomain)
    }

    /// Discharge makes products too.
    pub(super) fn permit_discharge(&mut self, kept: &[(Id, Id)]) -> Outcome {
        if self.calculus.has(Feature::Universes) {
            return Ok(());
        }
        kept.iter().try_for_each(|&(_, id)| {
            self.replay(self.globals.get(id).ok_or(Refusal::NotDeclared)?.0.typ)
        })
    }

    fn sort_in_typ(&mut self) -> Outcome<Option<Sort>> {
        let typ = self.machine.head_normal(self.typ())?;
        Ok(if let Shape::Sort(sort) = self.machine.shape(typ) { Some(sort) } else { None })
    }

    /// `require`, in a calculus with neither eta nor cumulativity. On failure, a second machine finds
    /// out whether one of them would have helped.
    #[cold]
    pub(super) fn require_strictly(&mut self, found: Value, expected: Value) -> Outcome {
        let depth = self.depth();
        if self.machine.convertible(found, expected, depth)? {
            return Ok(());
        }
        let (mut full, mut bindings) = (Machine::new(self.store), Bindings::EMPTY);
        for level in 0..depth {
            let variable = full.variable(level);
            bindings = full.bind(bindings, variable);
        }
        let smaller = full.delay(self.machine.quote(self.store, found, depth)?, bindings);
        let larger = full.delay(self.machine.quote(self.store, expected, depth)?, bindings);
        Err(if full.convertible(smaller, larger, depth)? {
            Refusal::Missing(Feature::Eta)
        } else if full.fits(smaller, larger, depth)? {
            Refusal::Missing(Feature::Cumulativity)
        } else {
            Refusal::Mismatch { expected, found }
        })
    }
}
