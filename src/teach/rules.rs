//! The rule that each transition stands for.

use crate::kernel::Transition;

pub struct Rule {
    pub transition: &'static str,
    pub title: &'static str,
    /// In the vernacular, and in textbook notation.
    pub premises: &'static [[&'static str; 2]],
    pub conclusion: [&'static str; 2],
    pub words: &'static str,
}

const fn same(text: &'static str) -> [&'static str; 2] {
    [text, text]
}

#[rustfmt::skip]
pub const RULES: [Rule; 21] = [
    Rule { transition: "proposition", title: "Prop", premises: &[], conclusion: same("Γ ⊢ Prop : Type"),
        words: "The propositions form a type." },
    Rule { transition: "universe", title: "Type", premises: &[], conclusion: same("Γ ⊢ Type(n) : Type(n+1)"),
        words: "Each universe is a member of the next." },
    Rule { transition: "consider", title: "Var", premises: &[same("x : T is in Γ")], conclusion: same("Γ ⊢ x : T"),
        words: "A name has the type that it was declared with." },
    Rule { transition: "assume", title: "Assume", premises: &[same("Γ ⊢ A : s")], conclusion: same("Γ, x : A is a context"),
        words: "VAL is a type, so a variable of that type may be pushed on ENV." },
    Rule { transition: "declare", title: "Declare", premises: &[same("Γ ⊢ M : T")], conclusion: same("Γ, x := M is a context"),
        words: "VAL gets a name, which conversion may unfold." },
    Rule { transition: "stack_value", title: "Stack", premises: &[same("Γ ⊢ N : A")], conclusion: same("N waits in ENV"),
        words: "VAL is set aside, as the argument of a function that is built next." },
    Rule { transition: "pop_apply", title: "App",
        premises: &[["Γ ⊢ M : (x:B)C", "Γ ⊢ M : Πx:B. C"], same("Γ ⊢ N : A"), same("A ≤ B")],
        conclusion: ["Γ ⊢ (M N) : C[N/x]", "Γ ⊢ M N : C[N/x]"],
        words: "VAL is applied to the stacked value, whose type must fit the domain after conversion." },
    Rule { transition: "pop_const", title: "Let", premises: &[same("Γ ⊢ M : T"), same("Γ, x := M ⊢ N : A")],
        conclusion: same("Γ ⊢ let x := M in N : A[M/x]"), words: "The last definition leaves ENV and enters the term." },
    Rule { transition: "abs_var", title: "Abs", premises: &[same("Γ ⊢ A : s"), same("Γ, x : A ⊢ M : B")],
        conclusion: ["Γ ⊢ [x:A]M : (x:A)B", "Γ ⊢ λx:A. M : Πx:A. B"],
        words: "The last variable leaves ENV, and VAL becomes a function of it." },
    Rule { transition: "gen_var", title: "Prod", premises: &[same("Γ ⊢ A : s"), same("Γ, x : A ⊢ B : t")],
        conclusion: ["Γ ⊢ (x:A)B : u", "Γ ⊢ Πx:A. B : u"],
        words: "The last variable leaves ENV, and VAL is quantified over it. The sort u is Prop if t is, and otherwise the higher of s and t." },
    Rule { transition: "stack_cast", title: "Stack", premises: &[same("Γ ⊢ B : s")], conclusion: same("B waits in ENV"),
        words: "VAL is a type, and is set aside as the one that the next term must have." },
    Rule { transition: "cast", title: "Conv", premises: &[same("Γ ⊢ M : A"), same("Γ ⊢ B : s"), same("A ≤ B")],
        conclusion: same("Γ ⊢ (M :: B) : B"), words: "TYP fits the stacked type after conversion, and is replaced by it." },
    Rule { transition: "declare_inductive", title: "Ind", premises: &[same("Γ ⊢ A : s"), same("Γ, T : A ⊢ C : t for each constructor")],
        conclusion: same("T and its constructors are declared"),
        words: "Each constructor ends in its type, is strictly positive, and holds nothing too large." },
    Rule { transition: "open_match", title: "Motive", premises: &[["Γ ⊢ M : (T p i)", "Γ ⊢ M : T p i"], ["Γ ⊢ P : (j)(T p j)->s", "Γ ⊢ P : Πj. T p j → s"]],
        conclusion: same("a match on M is open"), words: "VAL is the motive: it gives the type of the result for each value of the matched type." },
    Rule { transition: "open_branch", title: "Branch", premises: &[["c : (p)(x:A)(T p k)", "c : Πp. Πx:A. T p k"]],
        conclusion: same("Γ, x : A is a context"), words: "The arguments of one constructor are pushed on ENV." },
    Rule { transition: "close_branch", title: "Branch", premises: &[["Γ, x : A ⊢ N : (P k (c p x))", "Γ, x : A ⊢ N : P k (c p x)"]],
        conclusion: same("the branch for c is finished"), words: "VAL has the type that the motive gives to this constructor." },
    Rule { transition: "close_match", title: "Match", premises: &[["Γ ⊢ M : (T p i)", "Γ ⊢ M : T p i"], same("P is a motive"), same("each constructor has a branch")],
        conclusion: ["Γ ⊢ match M return P with … end : (P i M)", "Γ ⊢ match M return P with … end : P i M"],
        words: "Every case is covered, so the motive holds of the matched term." },
    Rule { transition: "open_fix", title: "Rec", premises: &[same("Γ ⊢ T : s for each function")], conclusion: same("Γ, f : T is a context"),
        words: "The functions are assumed, so that their bodies may call them." },
    Rule { transition: "close_function", title: "Rec", premises: &[same("Γ, f : T ⊢ M : T")], conclusion: same("the body of f is finished"),
        words: "VAL has the type that was stated for the function." },
    Rule { transition: "close_fix", title: "Fix", premises: &[same("Γ ⊢ T : s"), same("Γ, f : T ⊢ M : T"), same("each call is on something smaller")],
        conclusion: same("Γ ⊢ fix f := M : T"), words: "The guard holds, so the recursion ends." },
    Rule { transition: "select_function", title: "Select", premises: &[same("VAL is a function of a block")], conclusion: same("Γ ⊢ g : its type, for any g of that block"),
        words: "The functions of a block were checked together." },
];

pub fn rule(transition: Transition) -> &'static Rule {
    use Transition::*;
    &RULES[match transition {
        Proposition => 0,
        Universe(_) => 1,
        Consider(_) => 2,
        Assume(_) => 3,
        Declare(_) => 4,
        StackValue => 5,
        PopApply => 6,
        PopConst => 7,
        AbsVar => 8,
        GenVar => 9,
        StackCast => 10,
        Cast => 11,
        DeclareInductive => 12,
        OpenMatch => 13,
        OpenBranch => 14,
        CloseBranch => 15,
        CloseMatch => 16,
        OpenFix => 17,
        CloseFunction => 18,
        CloseFix => 19,
        SelectFunction => 20,
    }]
}

pub fn rule_named(transition: &str) -> Option<&'static Rule> {
    RULES.iter().find(|rule| rule.transition == transition)
}
