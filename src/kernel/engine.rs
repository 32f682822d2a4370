//! Huet's Constructive Engine: the registers ENV, VAL, TYP and LEV, and the transitions on them.
//!
//! Invariant: ENV ⊢ VAL : TYP. Each transition does all that can fail before it changes anything.

use super::discharge::discharge;
use super::observer::Watching;
use super::{
    Abstraction, Bindings, Calculus, Checkpoint, Declaration, Definition, Environment, Feature, Id,
    Kind, Level, Machine, Name, Refusal, Shape, Sort, Store, Strength, Term, Transition, Value,
    lift,
};

/// Something in ENV that `consider` can pick.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reference {
    Global(Id),
    /// A bound name, counted from the outermost.
    Bound(u32),
}

/// VAL, TYP and LEV.
#[derive(Clone, Copy)]
pub struct Judgement<'a> {
    val: Term<'a>,
    /// The number of bound names for which `val` was built. It is lifted only when it is used under
    /// more, and `typ`, a value, never is.
    depth: u32,
    typ: Value,
    lev: Level,
}

/// The part of ENV that belongs to the construction under way. A term in it is built for the bound
/// names before it.
#[derive(Clone, Copy)]
pub enum Item<'a> {
    Variable {
        name: Name,
        typ: Term<'a>,
        sort: Sort,
    },
    Constant {
        name: Name,
        value: Term<'a>,
    },
    Value {
        value: Term<'a>,
        typ: Value,
    },
    Cast {
        typ: Term<'a>,
        sort: Sort,
    },
    /// A `match` whose branches are being built: the inductive type's name, the matched term and
    /// the motive; the head normal type of the matched term; and the sort of the result.
    Match {
        parts: [Term<'a>; 3],
        typ: Value,
        sort: Sort,
    },
    /// A branch being built, for the `match` at position `owner` in ENV.
    Branch {
        owner: usize,
        number: u32,
        variables: usize,
        expected: Value,
    },
    /// A variable of that branch.
    Pattern,
    /// A function of the recursive block that starts at position `owner` and has `count` of them.
    /// Its type is built for the bound names before the block.
    Function {
        owner: usize,
        count: usize,
        typ: Term<'a>,
    },
    /// A finished branch or function body.
    Finished {
        owner: usize,
        number: u32,
        term: Term<'a>,
    },
}

/// What `consider` needs of a bound name.
pub struct Bound<'a> {
    pub name: Name,
    pub typ: Value,
    /// That of a constant.
    pub value: Option<Term<'a>>,
    pub(super) lev: Level,
    /// The values of the bound names up to this one.
    bindings: Bindings,
}

pub struct Engine<'a> {
    pub(super) store: &'a Store<'a>,
    pub(super) machine: Machine<'a>,
    pub(super) globals: Environment<'a>,
    pub(super) items: Vec<Item<'a>>,
    /// One for each item that binds a name.
    pub(super) bound: Vec<Bound<'a>>,
    pub(super) current: Judgement<'a>,
    prop: Term<'a>,
    pub(super) calculus: Calculus,
    pub(super) observer: Watching<'a>,
}

pub(super) type Outcome<T = ()> = Result<T, Refusal>;

/// The transitions of the paper.
impl<'a> Engine<'a> {
    /// Γ ⊢ Prop : Type(1).
    pub fn proposition(&mut self) {
        self.announce(Transition::Proposition);
        let typ = self.machine.sort(Sort(1));
        self.conclude(self.prop, typ, Level::Object);
    }

    /// Γ ⊢ Type(n) : Type(n+1).
    pub fn universe(&mut self, level: u32) -> Outcome {
        self.announce(Transition::Universe(level));
        if level == 0 || Sort(level) > Sort::HIGHEST {
            return Err(Refusal::NoSuchUniverse);
        }
        self.permit_sort(Sort(level))?;
        let typ = self.machine.sort(Sort(level + 1));
        self.conclude(self.store.term(Kind::Sort(Sort(level))), typ, Level::Object);
        Ok(())
    }

    /// From x : T or x = M : T in Γ, Γ ⊢ x : T.
    pub fn consider(&mut self, reference: Reference) -> Outcome {
        self.announce(Transition::Consider(reference));
        self.machine.step()?;
        match reference {
            Reference::Global(id) => {
                let (declaration, term) = self.globals.get(id).ok_or(Refusal::NotDeclared)?;
                let typ = self.machine.delay(declaration.typ, Bindings::EMPTY);
                self.conclude(term, typ, declaration.level);
            }
            Reference::Bound(level) => {
                let bound = self.bound.get(level as usize).ok_or(Refusal::NotDeclared)?;
                self.conclude(self.store.rel(self.depth() - 1 - level), bound.typ, bound.lev);
            }
        }
        Ok(())
    }

    /// From Γ ⊢ M : s for a sort s, Γ; x : M is a context.
    pub fn assume(&mut self, name: Name, strength: Strength) -> Outcome<Reference> {
        self.announce(Transition::Assume(name));
        let (sort, typ) = (self.sort()?, self.val()?);
        self.permit_sort(sort)?;
        if strength != Strength::Bound {
            return self.add_global(name, strength, level_in(sort), typ, Definition::Assumed);
        }

        let type_value = self.machine.delay(typ, self.bindings());
        self.items.push(Item::Variable { name, typ, sort });
        Ok(self.bind(name, None, type_value, level_in(sort)))
    }

    /// From Γ ⊢ M : T, Γ; x = M : T is a context.
    pub fn declare(&mut self, name: Name, strength: Strength) -> Outcome<Reference> {
        self.announce(Transition::Declare(name));
        self.permit_value()?;
        let (value, Judgement { typ, lev, .. }) = (self.val()?, self.current);
        if strength != Strength::Bound {
            // After `cast`, the type is kept as it was stated.
            let (value, typ) = match value.kind {
                Kind::Cast(value, stated) => (value, stated),
                _ => (value, self.typ_term()?),
            };
            return self.add_global(name, strength, lev, typ, Definition::Defined(value));
        }

        self.items.push(Item::Constant { name, value });
        Ok(self.bind(name, Some(value), typ, lev))
    }

    /// Sets Γ ⊢ N : A aside as the argument of a coming application.
    pub fn stack_value(&mut self) -> Outcome {
        self.announce(Transition::StackValue);
        self.items.push(Item::Value { value: self.val()?, typ: self.current.typ });
        Ok(())
    }

    /// From Γ ⊢ M : (x:B)C, the stacked Γ ⊢ N : A and A ≤ B, Γ ⊢ (M N) : C[N/x].
    pub fn pop_apply(&mut self) -> Outcome {
        self.announce(Transition::PopApply);
        let Some(&Item::Value { value: argument, typ: found }) = self.items.last() else {
            return Err(Refusal::NoStackedValue);
        };
        let product = self.machine.product(self.current.typ)?.ok_or(Refusal::NotAFunction)?;
        self.require(found, product.domain)?;
        let application = self.store.term(Kind::Apply(self.val()?, argument));
        let argument = self.machine.delay(argument, self.bindings());
        let typ = self.machine.codomain(product, argument);
        self.items.pop();
        self.conclude(application, typ, self.current.lev);
        Ok(())
    }

    /// From Γ; x = M : T ⊢ N : A, Γ ⊢ let x = M in N : A[M/x].
    pub fn pop_const(&mut self) -> Outcome {
        self.announce(Transition::PopConst);
        let Some(&Item::Constant { name, value }) = self.items.last() else {
            return Err(Refusal::NoConstant);
        };
        let (body, as_term) = (self.val()?, self.typ_as_built());
        self.unbind();
        // TYP already has M for x. If it is also at hand as a term it is kept so, for `abs_var`.
        let typ = match as_term {
            Some(typ) if !typ.is_small() => {
                self.machine.delay(self.store.term(Kind::Let(name, value, typ)), self.bindings())
            }
            _ => self.current.typ,
        };
        self.conclude(self.store.term(Kind::Let(name, value, body)), typ, self.current.lev);
        Ok(())
    }

    /// From Γ; x : M ⊢ N : P, Γ ⊢ \[x:M\]N : (x:M)P.
    pub fn abs_var(&mut self) -> Outcome {
        self.announce(Transition::AbsVar);
        let Some(&Item::Variable { name, typ: domain, sort }) = self.items.last() else {
            return Err(Refusal::NoVariable);
        };
        self.permit_abstraction(sort)?;
        let function = self.store.term(Kind::Lambda(name, domain, self.val()?));
        let product = self.store.term(Kind::Product(name, domain, self.typ_term()?));
        self.unbind();
        let typ = self.machine.delay(product, self.bindings());
        self.conclude(function, typ, self.current.lev);
        Ok(())
    }

    /// From Γ ⊢ M : s and Γ; x : M ⊢ N : t for sorts s and t, Γ ⊢ (x:M)N : the product of s and t.
    pub fn gen_var(&mut self) -> Outcome {
        self.announce(Transition::GenVar);
        let Some(&Item::Variable { name, typ: domain, sort }) = self.items.last() else {
            return Err(Refusal::NoVariable);
        };
        let codomain = self.sort()?;
        self.permit_product(sort, codomain)?;
        let sort = sort.product(codomain);
        let product = self.store.term(Kind::Product(name, domain, self.val()?));
        self.unbind();
        let typ = self.machine.sort(sort);
        self.conclude(product, typ, Level::Object);
        Ok(())
    }

    /// Sets Γ ⊢ B : s, for a sort s, aside as the target of a coming cast.
    pub fn stack_cast(&mut self) -> Outcome {
        self.announce(Transition::StackCast);
        let sort = self.sort()?;
        self.items.push(Item::Cast { typ: self.val()?, sort });
        Ok(())
    }

    /// From Γ ⊢ M : A, the stacked type B and A ≤ B, Γ ⊢ (M :: B) : B.
    pub fn cast(&mut self) -> Outcome {
        self.announce(Transition::Cast);
        let Some(&Item::Cast { typ: stated, sort }) = self.items.last() else {
            return Err(Refusal::NoStackedCast);
        };
        let expected = self.machine.delay(stated, self.bindings());
        self.require(self.current.typ, expected)?;
        let cast = self.store.term(Kind::Cast(self.val()?, stated));
        self.items.pop();
        self.conclude(cast, expected, level_in(sort));
        Ok(())
    }
}

/// Sections, and ways back to an earlier state.
impl<'a> Engine<'a> {
    pub fn new(store: &'a Store<'a>) -> Self {
        Engine::of(store, Calculus::FULL)
    }

    pub fn of(store: &'a Store<'a>, calculus: Calculus) -> Self {
        let (mut machine, prop) = (Machine::new(store), store.term(Kind::Sort(Sort::PROP)));
        let typ = machine.sort(Sort(1));
        let current = Judgement { val: prop, depth: 0, typ, lev: Level::Object };
        machine.has_eta = calculus.has(Feature::Eta);
        let globals = Environment::default();
        Engine {
            store,
            machine,
            globals,
            items: Vec::new(),
            bound: Vec::new(),
            current,
            prop,
            calculus,
            observer: None,
        }
    }

    pub fn open_section(&mut self) -> Outcome {
        self.between_constructions()?;
        self.globals.open();
        Ok(())
    }

    /// Ends the innermost section. Returns the old and the new identity of each name that is kept.
    pub fn end_section(&mut self, abstraction: Abstraction) -> Outcome<Vec<(Id, Id)>> {
        self.between_constructions()?;
        let before = self.globals.checkpoint();
        let members = self.globals.close().ok_or(Refusal::NoSection)?;
        let kept = discharge(self.store, &mut self.globals, &members, abstraction)
            .map_err(Refusal::Limit)
            .and_then(|kept| self.permit_discharge(&kept).map(|()| kept));
        // VAL may mention what has just ended.
        self.reset();
        kept.inspect_err(|_| self.globals.roll_back(before))
    }

    /// Ends the innermost section and keeps nothing of it.
    pub fn drop_section(&mut self) -> Outcome {
        self.between_constructions()?;
        self.globals.close().ok_or(Refusal::NoSection)?;
        self.reset();
        Ok(())
    }

    /// Gives up the construction under way above its first `height` items.
    pub fn abandon(&mut self, height: usize) {
        while self.items.len() > height {
            match self.items.last() {
                Some(
                    Item::Variable { .. }
                    | Item::Constant { .. }
                    | Item::Pattern
                    | Item::Function { .. },
                ) => self.unbind(),
                _ => drop(self.items.pop()),
            }
        }
        let typ = self.machine.sort(Sort(1));
        self.conclude(self.prop, typ, Level::Object);
    }

    /// Gives up the whole construction and frees every value.
    pub fn reset(&mut self) {
        self.machine.clear();
        self.abandon(0);
    }

    /// Forgets the global declarations and section changes made since `checkpoint`.
    pub fn roll_back(&mut self, checkpoint: Checkpoint) {
        self.globals.roll_back(checkpoint);
        self.reset();
    }
}

/// Reading the registers.
impl<'a> Engine<'a> {
    pub fn store(&self) -> &'a Store<'a> {
        self.store
    }

    pub fn machine(&self) -> &Machine<'a> {
        &self.machine
    }

    pub fn globals(&self) -> &Environment<'a> {
        &self.globals
    }

    pub fn items(&self) -> &[Item<'a>] {
        &self.items
    }

    /// The bound names, outermost first.
    pub fn bound(&self) -> &[Bound<'a>] {
        &self.bound
    }

    /// The number of bound names.
    pub fn depth(&self) -> u32 {
        self.bound.len() as u32
    }

    #[inline]
    pub fn val(&self) -> Outcome<Term<'a>> {
        Ok(lift(self.store, self.current.val, self.depth() - self.current.depth)?)
    }

    pub fn typ(&self) -> Value {
        self.current.typ
    }

    pub fn lev(&self) -> Level {
        self.current.lev
    }

    /// The sort that TYP reduces to.
    pub fn sort(&mut self) -> Outcome<Sort> {
        let typ = self.machine.head_normal(self.current.typ)?;
        match self.machine.shape(typ) {
            Shape::Sort(sort) => Ok(sort),
            _ => Err(Refusal::NotAType),
        }
    }

    /// The term that TYP was made from, if that was for the present bound names. It makes a run of
    /// `abs_var` linear.
    fn typ_as_built(&self) -> Option<Term<'a>> {
        match self.machine.shape(self.current.typ) {
            Shape::Thunk(term, bindings) | Shape::Closure(term, bindings) => {
                (bindings == self.bindings()).then_some(term)
            }
            _ => None,
        }
    }

    fn typ_term(&self) -> Outcome<Term<'a>> {
        match self.typ_as_built() {
            Some(term) => Ok(term),
            None => Ok(self.machine.quote(self.store, self.current.typ, self.depth())?),
        }
    }

    pub(super) fn bindings(&self) -> Bindings {
        self.bound.last().map_or(Bindings::EMPTY, |bound| bound.bindings)
    }
}

/// The steps that transitions share.
impl<'a> Engine<'a> {
    #[inline]
    pub(super) fn conclude(&mut self, val: Term<'a>, typ: Value, lev: Level) {
        self.current = Judgement { val, depth: self.depth(), typ, lev };
    }

    #[inline]
    pub(super) fn require(&mut self, found: Value, expected: Value) -> Outcome {
        if self.calculus != Calculus::FULL {
            return self.require_strictly(found, expected);
        }
        match self.machine.fits(found, expected, self.depth())? {
            true => Ok(()),
            false => Err(Refusal::Mismatch { expected, found }),
        }
    }

    pub(super) fn bind(
        &mut self,
        name: Name,
        value: Option<Term<'a>>,
        typ: Value,
        lev: Level,
    ) -> Reference {
        let meaning = match value {
            Some(value) => self.machine.delay(value, self.bindings()),
            None => self.machine.variable(self.depth()),
        };
        let bindings = self.machine.bind(self.bindings(), meaning);
        self.bound.push(Bound { name, typ, value, lev, bindings });
        Reference::Bound(self.depth() - 1)
    }

    fn unbind(&mut self) {
        self.items.pop();
        self.bound.pop();
    }

    fn between_constructions(&self) -> Outcome {
        if self.items.is_empty() { Ok(()) } else { Err(Refusal::UnderConstruction) }
    }

    fn add_global(
        &mut self,
        name: Name,
        strength: Strength,
        level: Level,
        typ: Term<'a>,
        definition: Definition<'a>,
    ) -> Outcome<Reference> {
        self.between_constructions()?;
        let id = self.globals.next_id();
        self.globals.add(self.store, Declaration { id, name, strength, level, typ, definition });
        Ok(Reference::Global(id))
    }
}

/// The level of the inhabitants of a type in `sort`.
pub(super) fn level_in(sort: Sort) -> Level {
    if sort == Sort::PROP { Level::Proof } else { Level::Object }
}
