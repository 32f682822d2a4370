//! The λProlog files that are built in.

/// Names and texts.
pub type Files = &'static [(&'static str, &'static str)];

macro_rules! rules {
    ($folder:literal: $($name:literal)*) => {
        &[$((
            concat!("<rules>/", $folder, "/", $name, ".elpi"),
            include_str!(concat!("rules/", $folder, "/", $name, ".elpi")),
        )),*]
    };
}

/// What the elaborator and the second kernel both extend.
pub const CALCULUS: Files = rules!("calculus": "terms" "sorts" "reduction" "conversion" "typing");

pub const ELABORATOR: Files = rules!("elaborator":
    "host" "levels" "holes" "unification" "postponed" "canonical" "coercions" "links" "classes"
    "refine" "applications" "matches" "commands"
);

pub const KERNEL: Files = rules!("kernel":
    "sharing" "parts" "positivity" "universe" "elimination" "guard" "declarations" "main"
);
