//! The morphisms against a naive version.

use crate::kernel::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[derive(Clone, Debug, PartialEq)]
enum Plain {
    Rel(u32),
    Prop,
    /// Which of the five forms with two children.
    Pair(u8, Box<Plain>, Box<Plain>),
}

impl Plain {
    fn map(&self, binders: u32, leaf: &impl Fn(u32, u32) -> Plain) -> Plain {
        match self {
            Plain::Rel(index) if *index >= binders => leaf(*index, binders),
            Plain::Pair(form, left, right) => Plain::Pair(
                *form,
                left.map(binders, leaf).into(),
                right.map(binders + u32::from(*form >= 2), leaf).into(),
            ),
            other => other.clone(),
        }
    }

    fn lift(&self, amount: u32) -> Plain {
        self.map(0, &|index, _| Plain::Rel(index + amount))
    }

    fn substitute(&self, argument: &Plain) -> Plain {
        self.map(0, &|index, binders| {
            if index == binders { argument.lift(binders) } else { Plain::Rel(index - 1) }
        })
    }

    /// Equal children become one node, so that the memo table is used.
    fn build<'a>(&self, store: &'a Store<'a>) -> Term<'a> {
        let (form, left, right) = match self {
            Plain::Rel(index) => return store.rel(*index),
            Plain::Prop => return store.term(Kind::Sort(Sort::PROP)),
            Plain::Pair(form, left, right) => (form, left, right),
        };
        let a = left.build(store);
        let b = if left == right { a } else { right.build(store) };
        let name = Name::ANONYMOUS;
        let kinds = [
            Kind::Apply(a, b),
            Kind::Cast(a, b),
            Kind::Lambda(name, a, b),
            Kind::Product(name, a, b),
            Kind::Let(name, a, b),
        ];
        store.term(kinds[*form as usize])
    }

    fn read(term: Term) -> Plain {
        let (form, left, right) = match term.kind {
            Kind::Rel(index) => return Plain::Rel(index),
            Kind::Apply(a, b) => (0, a, b),
            Kind::Cast(a, b) => (1, a, b),
            Kind::Lambda(_, a, b) => (2, a, b),
            Kind::Product(_, a, b) => (3, a, b),
            Kind::Let(_, a, b) => (4, a, b),
            _ => return Plain::Prop,
        };
        Plain::Pair(form, Plain::read(left).into(), Plain::read(right).into())
    }
}

fn plain() -> impl Strategy<Value = Plain> {
    let leaf = prop_oneof![4 => (0..6u32).prop_map(Plain::Rel), 1 => Just(Plain::Prop)];
    leaf.prop_recursive(8, 400, 2, |inner| {
        (0..5u8, inner.clone(), inner, 0..3).prop_map(|(form, left, right, share)| {
            let right = if share == 0 { left.clone() } else { right };
            Plain::Pair(form, left.into(), right.into())
        })
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1989), failure_persistence: None, ..ProptestConfig::with_cases(1000) })]

    #[test]
    fn lifting_agrees_with_the_naive_version(term in plain(), amount in 0..300u32) {
        let store = Store::new(Limits::DEFAULT);
        let lifted = lift(&store, term.build(&store), amount).unwrap();
        prop_assert_eq!(Plain::read(lifted), term.lift(amount));
    }

    #[test]
    fn substitution_agrees_with_the_naive_version(body in plain(), first in plain(), second in plain()) {
        let store = Store::new(Limits::DEFAULT);
        let arguments = [first.build(&store), second.build(&store)];
        let result = instantiate(&store, body.build(&store), &arguments).unwrap();
        prop_assert_eq!(Plain::read(result), body.substitute(&second.lift(1)).substitute(&first));
    }
}

#[test]
fn a_morphism_returns_an_unchanged_term_itself() {
    let store = Store::new(Limits::DEFAULT);
    let closed = Plain::Pair(2, Plain::Prop.into(), Plain::Rel(0).into()).build(&store);
    let open = store.apply(store.rel(0), [closed]);
    assert!(std::ptr::eq(lift(&store, closed, 3).unwrap(), closed));
    assert!(std::ptr::eq(lift(&store, open, 3).unwrap().spine().1[0], closed));
}

#[test]
fn a_graph_stays_a_graph() {
    let store = Store::new(Limits::DEFAULT);
    let tower = (0..1000).fold(store.rel(0), |below, _| store.apply(below, [below]));
    assert_eq!(lift(&store, tower, 1).unwrap().loose(), 2);
    assert!(store.budget.steps() < 1200);
}
