use super::Arena;
use crate::kernel::{
    self, Declaration, Item, Level, Limits, Name, Reference, Refusal, Store, Strength, Term,
};
use crate::print::{Length, Names, Printer, Reading, Vocabulary};
use crate::syntax::{Operators, is_name};
use crate::vernacular::describe_refusal;
use std::fmt;

/// Huet's Constructive Engine. Its registers always hold a valid judgement ENV ⊢ VAL : TYP, and the
/// transitions below are the only way to change them. One that is refused changes nothing.
///
/// ENV is a stack of variables, constants, stacked values and stacked casts. It starts empty, and
/// VAL starts as `Prop`.
///
/// This proves `(A:Prop)A->A`:
///
/// ```
/// use constr::{Arena, Engine};
///
/// let arena = Arena::new();
/// let mut engine = Engine::new(&arena);
/// engine.proposition(); //           ⊢ Prop : Type
/// engine.assume("A")?; //     A:Prop ⊢ Prop : Type
/// engine.consider("A")?; //   A:Prop ⊢ A : Prop
/// engine.assume("a")?; //  A:Prop, a:A ⊢ A : Prop
/// engine.consider("a")?; // A:Prop, a:A ⊢ a : A
/// engine.abs_var()?; //       A:Prop ⊢ [a:A]a : A->A
/// engine.abs_var()?;
/// assert_eq!(engine.val(), "[A:Prop][a:A]a");
/// assert_eq!(engine.typ(), "(A:Prop)A->A");
/// assert!(engine.env().is_empty());
/// # Ok::<(), constr::Refused>(())
/// ```
pub struct Engine<'a> {
    engine: kernel::Engine<'a>,
    words: Words,
}

/// Why a transition does not apply.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refused(String);

impl fmt::Display for Refused {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Refused {}

impl<'a> Engine<'a> {
    /// An engine with an empty ENV.
    pub fn new(arena: &'a Arena<'a>) -> Self {
        Engine { engine: kernel::Engine::new(&arena.0), words: Words::default() }
    }

    /// Γ ⊢ `Prop` : `Type(1)`.
    pub fn proposition(&mut self) {
        self.engine.proposition();
    }

    /// Γ ⊢ `Type(level)` : `Type(level + 1)`, for a level from 1 to 1,000,000.
    pub fn universe(&mut self, level: u32) -> Result<(), Refused> {
        self.run(|engine| engine.universe(level))
    }

    /// Puts the latest variable or constant called `name` in VAL.
    pub fn consider(&mut self, name: &str) -> Result<(), Refused> {
        let level = self.context().iter().rposition(|&bound| self.words.spelling(bound) == name);
        self.run(|engine| {
            engine.consider(Reference::Bound(level.ok_or(Refusal::NotDeclared)? as u32))
        })
    }

    /// Pushes a variable whose type is VAL, which must be a type or a proposition.
    pub fn assume(&mut self, name: &str) -> Result<(), Refused> {
        let name = self.intern(name)?;
        self.run(|engine| engine.assume(name, Strength::Bound).map(drop))
    }

    /// Pushes a constant that stands for VAL.
    pub fn declare(&mut self, name: &str) -> Result<(), Refused> {
        let name = self.intern(name)?;
        self.run(|engine| engine.declare(name, Strength::Bound).map(drop))
    }

    /// Pushes VAL as the argument of a coming application.
    pub fn stack_value(&mut self) -> Result<(), Refused> {
        self.run(kernel::Engine::stack_value)
    }

    /// Pops a stacked value and applies VAL to it.
    pub fn pop_apply(&mut self) -> Result<(), Refused> {
        self.run(kernel::Engine::pop_apply)
    }

    /// Pops a constant `x = M`, and makes VAL `let x := M in` VAL.
    pub fn pop_const(&mut self) -> Result<(), Refused> {
        self.run(kernel::Engine::pop_const)
    }

    /// Pops a variable `x : M`, and makes VAL the abstraction `[x:M]` VAL.
    pub fn abs_var(&mut self) -> Result<(), Refused> {
        self.run(kernel::Engine::abs_var)
    }

    /// Pops a variable `x : M`, and makes VAL, which must be a type, the product `(x:M)` VAL.
    pub fn gen_var(&mut self) -> Result<(), Refused> {
        self.run(kernel::Engine::gen_var)
    }

    /// Pushes VAL, which must be a type, as the target of a coming cast.
    pub fn stack_cast(&mut self) -> Result<(), Refused> {
        self.run(kernel::Engine::stack_cast)
    }

    /// Pops a stacked type, which TYP must fit, and makes it TYP.
    pub fn cast(&mut self) -> Result<(), Refused> {
        self.run(kernel::Engine::cast)
    }

    /// The items of ENV, oldest first: `x : T`, `x := M`, `value M` or `cast T`.
    pub fn env(&self) -> Vec<String> {
        let scratch = Store::new(Limits::DEFAULT);
        let (printer, mut depth) = (Printer::new(&self.words, &scratch, &self.context()), 0);
        let items = self.engine.items().iter().map(|item| {
            let name = || printer.bound_name(depth);
            let (lead, term, binds) = match *item {
                Item::Variable { typ, .. } => (format!("{} :", name()), typ, 1),
                Item::Constant { value, .. } => (format!("{} :=", name()), value, 1),
                Item::Value { value, .. } => ("value".to_owned(), value, 0),
                Item::Cast { typ, .. } => ("cast".to_owned(), typ, 0),
                _ => unreachable!("no transition of this type starts a match or a fix"),
            };
            let text = printer.print_at(term, depth, Reading::Verbatim, Length::Full, None).text;
            depth += binds;
            format!("{lead} {text}")
        });
        items.collect()
    }

    /// VAL, in the vernacular.
    pub fn val(&self) -> String {
        self.engine.store().budget.refill(Limits::DEFAULT);
        self.show(&Store::new(Limits::DEFAULT), self.engine.val().ok(), Reading::Verbatim)
    }

    /// TYP, in the vernacular.
    pub fn typ(&self) -> String {
        self.show_value(self.engine.typ())
    }

    /// LEV: whether VAL was built as a proof of a proposition, rather than as an object.
    pub fn is_proof(&self) -> bool {
        self.engine.lev() == Level::Proof
    }

    /// Each transition has the default limits of a command.
    fn run(
        &mut self,
        transition: impl FnOnce(&mut kernel::Engine<'a>) -> Result<(), Refusal>,
    ) -> Result<(), Refused> {
        self.engine.store().budget.refill(Limits::DEFAULT);
        transition(&mut self.engine).map_err(|refusal| match refusal {
            Refusal::Mismatch { expected, found } => {
                let (expected, found) = (self.show_value(expected), self.show_value(found));
                Refused(format!("type mismatch: expected {expected}, found {found}"))
            }
            _ => Refused(describe_refusal(refusal).to_owned()),
        })
    }

    fn intern(&mut self, name: &str) -> Result<Name, Refused> {
        if is_name(name) {
            Ok(self.words.names.intern(name))
        } else {
            Err(Refused(format!("{name:?} is not a name")))
        }
    }

    fn context(&self) -> Vec<Name> {
        self.engine.bound().iter().map(|bound| bound.name).collect()
    }

    fn show_value(&self, value: kernel::Value) -> String {
        let scratch = Store::new(Limits::DEFAULT);
        let term = self.engine.machine().quote(&scratch, value, self.engine.depth());
        self.show(&scratch, term.ok(), Reading::Reduced)
    }

    /// There is no term when it was too large to build.
    fn show<'s>(&self, scratch: &'s Store<'s>, term: Option<Term<'s>>, reading: Reading) -> String {
        let printer = Printer::new(&self.words, scratch, &self.context());
        term.map_or("…".to_owned(), |term| printer.print(term, reading, Length::Full).text)
    }
}

#[derive(Default)]
struct Words {
    names: Names,
    operators: Operators,
}

impl<'s> Vocabulary<'s> for Words {
    fn spelling(&self, name: Name) -> &str {
        self.names.spelling(name)
    }

    fn declaration(&self, _: Name) -> Option<&'s Declaration<'s>> {
        None
    }

    fn operators(&self) -> &Operators {
        &self.operators
    }
}
