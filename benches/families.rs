//! Scripts that each lean on one part of the checker. A correct checker accepts them all.

use std::fmt::Write;

pub struct Family {
    pub name: &'static str,
    pub make: fn(usize) -> String,
    /// The size at which it is compared with Coq.
    pub size: usize,
    /// The size from which its growth is measured, for a family whose work is linear in the size.
    pub base: Option<usize>,
}

pub const FAMILIES: &[Family] = &[
    Family { name: "church", make: church, size: 100, base: Some(100) },
    Family { name: "parity", make: parity, size: 21, base: None },
    Family { name: "tree", make: tree, size: 20, base: None },
    Family { name: "tower", make: tower, size: 1000, base: Some(3000) },
    Family { name: "lets", make: lets, size: 1000, base: Some(3000) },
    Family { name: "mismatch", make: mismatch, size: 1000, base: Some(3000) },
    Family { name: "deep", make: deep, size: 100_000, base: Some(10_000) },
    Family { name: "telescope", make: telescope, size: 10_000, base: Some(10_000) },
    Family { name: "sections", make: sections, size: 5000, base: Some(5000) },
    Family { name: "many", make: many, size: 20_000, base: Some(20_000) },
    Family { name: "sort", make: sort, size: 300, base: None },
];

/// Families that lean on the elaborator. Only their growth is measured.
pub const INFERRED: &[Family] = &[
    Family { name: "implicit_list", make: implicit_list, size: 2000, base: Some(2000) },
    Family { name: "identities", make: identities, size: 30, base: Some(30) },
];

const CHURCH: &str = "\
Definition Nat (N:Prop)(N->N)->N->N.
Definition Bool (B:Prop)B->B->B.
Global yes : Bool = [B:Prop][t,f:B]t.
Global flip : Bool->Bool = [b:Bool][B:Prop][t,f:B](b B f t).
Global both : Bool->Bool->Bool = [a,b:Bool][B:Prop][t,f:B](a B (b B t f) f).
Global times : Nat->Nat->Nat = [a,b:Nat][N:Prop][s:N->N](a N (b N s)).
Global power : Nat->Nat->Nat = [a,b:Nat][N:Prop](b N->N (a N)).
";

const CARRIER: &str =
    "Variable A : Type. Variables a,b : A. Variable s : A->A. Variable f : A->A->A.\n";

fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect()
}

fn nest(head: &str, depth: usize, core: &str) -> String {
    format!("({head} ").repeat(depth) + core + &")".repeat(depth)
}

fn numerals(values: &[(&str, usize)]) -> String {
    values.iter().fold(CHURCH.to_owned(), |mut text, (name, value)| {
        _ = writeln!(
            text,
            "Global {name} : Nat = [N:Prop][s:N->N][z:N]{}.",
            nest("s", *value, "z")
        );
        text
    })
}

/// A theorem that holds exactly when the two sides are convertible.
fn same(typ: &str, left: &str, right: &str) -> String {
    format!("Theorem goal (eq {typ} {left} {right}) Proof [P:{typ}->Prop][h:(P {left})]h.\n")
}

/// Compares two Church numerals of value 10000 times the size, factored differently.
fn church(size: usize) -> String {
    numerals(&[("k", size), ("c", 100), ("d", 125), ("e", 80)])
        + &same("Nat", "(times k (times c c))", "(times d (times e k))")
}

/// Negates a Church boolean 2^size times.
fn parity(size: usize) -> String {
    numerals(&[("two", 2), ("k", size)]) + &same("Bool", "(power two k Bool flip yes)", "yes")
}

/// Folds a full Church tree of that depth.
fn tree(size: usize) -> String {
    let trees = "\
Definition Tree (T:Prop)(T->T->T)->T->T.
Global leaf : Tree = [T:Prop][n:T->T->T][l:T]l.
Global node : Tree->Tree->Tree = [x,y:Tree][T:Prop][n:T->T->T][l:T](n (x T n l) (y T n l)).
";
    numerals(&[("k", size)])
        + trees
        + &same("Bool", "(k Tree [t:Tree](node t t) leaf Bool both yes)", "yes")
}

/// Compares two towers of definitions: linear as graphs, exponential as trees.
fn tower(size: usize) -> String {
    let [t, u] = ["t", "u"].map(|t| {
        format!("Definition {t}0 a.\n")
            + &each(size, |i| format!("Definition {t}{} (f {t}{i} {t}{i}).\n", i + 1))
    });
    format!("{CARRIER}{t}{u}") + &same("A", &format!("t{size}"), &format!("u{size}"))
}

/// The same towers, as local definitions that `End` substitutes.
fn lets(size: usize) -> String {
    let names = each(size, |i| format!("Name x{} (f x{i} x{i}).\n", i + 1));
    let [t, u] = ["t", "u"].map(|t| {
        format!("Section {t}_scope. Variable x : A. Name x0 x.\n{names}Definition {t} x{size}. End {t}_scope.\n")
    });
    format!("{CARRIER}{t}{u}") + &same("A", "(t a)", "(u a)")
}

/// Tells two terms apart at that depth, where retrying after each unfolding is exponential.
fn mismatch(size: usize) -> String {
    format!("{CARRIER}Definition g [x:A](s x).\nFail ")
        + &same("A", &nest("g", size, "a"), &nest("g", size, "b"))
}

/// One application nested that deep.
fn deep(size: usize) -> String {
    format!("{CARRIER}Global goal : A = {}.\n", nest("s", size, "a"))
}

/// That many nested binders, all used in the body.
fn telescope(size: usize) -> String {
    let (binders, body) =
        (each(size, |i| format!("[x{i}:A]")), each(size, |i| format!("(f x{i} ")));
    format!(
        "{CARRIER}Global goal : {}A = {binders}{body}a{}.\n",
        "A->".repeat(size),
        ")".repeat(size)
    )
}

/// That many definitions, discharged through five nested sections of four variables.
fn sections(size: usize) -> String {
    let variables = |level: usize| [0, 1, 2, 3].map(|i| format!("v{}", 4 * level + i)).join(",");
    let open = each(5, |level| format!("Section s{level}. Variables {} : A.\n", variables(level)));
    let chain = each(size, |i| format!("Definition d{} (f v{} d{i}).\n", i + 1, i % 20));
    let (close, typ) =
        (each(5, |level| format!("End s{}.\n", 4 - level)), "A->".repeat(size.min(20)));
    format!("{CARRIER}{open}Definition d0 a.\n{chain}{close}Global goal : {typ}A = d{size}.\n")
}

/// That many small theorems, each using the one before.
fn many(size: usize) -> String {
    let start = "(P,Q:Prop)(and P Q)->(and P Q) Proof [P,Q:Prop][h:(and P Q)]";
    let step = |i| {
        format!(
            "Theorem t{} {start}(t{i} P Q [C:Prop][k:P->Q->C](h C [p:P][q:Q](k p q))).\n",
            i + 1
        )
    };
    format!("Theorem t0 {start}h.\n") + &each(size, step)
}

/// Sorts that many unary numbers by insertion, in a conversion.
fn sort(size: usize) -> String {
    let program = "\
Inductive bool : Type := true : bool | false : bool.
Inductive nat : Type := O : nat | S : nat->nat.
Inductive list : Type := nil : list | cons : nat->list->list.
Fixpoint leb [n,m:nat] : bool := match n return [_:nat]bool with O => true
  | S p => match m return [_:nat]bool with O => false | S q => (leb p q) end end.
Fixpoint insert [x:nat][l:list] : list := match l return [_:list]list with nil => (cons x nil)
  | cons y r => match (leb x y) return [_:bool]list with
      true => (cons x l) | false => (cons y (insert x r)) end end.
Fixpoint sort [l:list] : list :=
  match l return [_:list]list with nil => nil | cons x r => (insert x (sort r)) end.
Fixpoint down [n:nat] : list :=
  match n return [_:nat]list with O => nil | S p => (cons p (down p)) end.
Fixpoint up [n,from:nat] : list :=
  match n return [_:nat]list with O => nil | S p => (cons from (up p (S from))) end.";
    format!("{program}\nDefinition k {}.\n", nest("S", size, "O"))
        + &same("list", "(sort (down k))", "(up k O)")
}

/// A list of that many elements, whose type is left out at each of them.
fn implicit_list(size: usize) -> String {
    "Inductive list [A:Type] : Type := nil : (list A) | cons : A->(list A)->(list A).
Implicit nil A. Implicit cons A. Type A. Variable a : A.\nDefinition goal "
        .to_owned()
        + &nest("cons a", size, "nil")
        + ".\n"
}

/// That many identity functions applied to one another: their types are exponential as trees.
fn identities(size: usize) -> String {
    format!(
        "Definition id [A:Type][x:A]x. Implicit id A.\nDefinition goal [A:Type][a:A]({}a).\n",
        "id ".repeat(size)
    )
}
