//! The calculi that have a name, and the words for a rule that one lacks.

use super::Checker;
use crate::kernel::Feature::{Dependency, Operators, Polymorphism, Universes};
use crate::kernel::{Calculus, Feature};
use crate::syntax::{Diagnostic, Span};

const TWO: Calculus = Calculus::SIMPLE.with(Polymorphism);
const WEAK_OMEGA: Calculus = Calculus::SIMPLE.with(Operators);
const CONSTRUCTIONS: Calculus = TWO.with(Operators).with(Dependency);

/// None comes before one that it extends.
pub const CALCULI: [(&str, Calculus); 10] = [
    ("simple", Calculus::SIMPLE),
    ("2", TWO),
    ("weak-omega", WEAK_OMEGA),
    ("P", Calculus::SIMPLE.with(Dependency)),
    ("omega", TWO.with(Operators)),
    ("P2", TWO.with(Dependency)),
    ("P-weak-omega", WEAK_OMEGA.with(Dependency)),
    ("C", CONSTRUCTIONS),
    ("paper", CONSTRUCTIONS.with(Universes)),
    ("full", Calculus::FULL),
];

pub fn calculus_name(calculus: Calculus) -> &'static str {
    CALCULI.iter().find(|known| known.1 == calculus).map_or("full", |known| known.0)
}

/// The name of a rule, and what it allows.
pub fn describe_feature(feature: Feature) -> (&'static str, &'static str) {
    match feature {
        Polymorphism => ("polymorphism", "the rule (Type, Prop) lets a term depend on a type"),
        Operators => ("type operators", "the rule (Type, Type) lets a type depend on a type"),
        Dependency => ("dependent types", "the rule (Prop, Type) lets a type depend on a term"),
        Universes => (
            "universes",
            "in the cube `Type` has no type, so no variable ranges over it and no function gives it",
        ),
        Feature::Cumulativity => {
            ("cumulativity", "it lets a type in one sort stand where a higher sort is asked for")
        }
        Feature::Eta => ("eta", "it makes `[x:A](f x)` the same as `f`"),
        Feature::Inductives => {
            ("inductive types", "they bring `Inductive`, `Record`, `match` and recursion")
        }
    }
}

impl Checker<'_> {
    pub(super) fn missing_rule(&self, feature: Feature, span: Span) -> Diagnostic {
        let (present, (rule, meaning)) = (self.settings.calculus, describe_feature(feature));
        let weakest =
            CALCULI.iter().find(|known| known.1.has(feature)).map_or("full", |known| known.0);
        let (own, mut help) =
            (calculus_name(present), format!("help: the weakest calculus with it is `{weakest}`"));
        if let Some((joined, _)) =
            CALCULI.iter().find(|known| known.1 == present.with(feature) && known.0 != weakest)
        {
            help += &format!("; `{joined}` adds it to `{own}`");
        }
        if feature == Universes {
            help += "; in the cube, types live in `Prop`, so write `A:Prop`";
        }
        self.error("calculus", format!("the calculus `{own}` has no {rule}"), span, "needed here")
            .note(meaning)
            .note(help)
    }
}
