//! One random change to a term of the kernel, or to the text of a script.

use crate::kernel::{Bindings, Function, Kind, Limits, Machine, Name, Sort, Store, Term, lift};
use fastrand::Rng;

pub struct Mutator<'m, 'a> {
    pub store: &'a Store<'a>,
    pub random: &'m mut Rng,
    /// Terms to put in: names, and parts of the declaration. Their loose indices may mean anything.
    pub spare: Vec<Term<'a>>,
    /// Set if the change is in a binder that the export to Coq leaves out or takes for granted.
    pub is_unwritten: bool,
}

pub fn children(term: Term<'_>) -> Vec<(Term<'_>, u32)> {
    let mut children = Vec::new();
    term.kind.each_child(|child, binders| children.push((child, binders)));
    children
}

pub fn rebuild<'a>(store: &'a Store<'a>, term: Term<'a>, parts: Vec<Term<'a>>) -> Term<'a> {
    store.term(match term.kind {
        Kind::Rel(_) | Kind::Sort(_) | Kind::Global(_) => return term,
        Kind::Apply(..) => Kind::Apply(parts[0], parts[1]),
        Kind::Cast(..) => Kind::Cast(parts[0], parts[1]),
        Kind::Lambda(name, ..) => Kind::Lambda(name, parts[0], parts[1]),
        Kind::Product(name, ..) => Kind::Product(name, parts[0], parts[1]),
        Kind::Let(name, ..) => Kind::Let(name, parts[0], parts[1]),
        Kind::Pattern(name, _) => Kind::Pattern(name, parts[0]),
        Kind::Match(_) => Kind::Match(store.list(parts)),
        Kind::Fix(which, functions) => {
            let functions = functions.iter().zip(parts.chunks(2));
            let functions =
                functions.map(|(old, new)| Function { typ: new[0], body: new[1], ..*old });
            Kind::Fix(which, store.block(functions.collect()))
        }
    })
}

impl<'a> Mutator<'_, 'a> {
    /// `term` stands under `depth` binders, and its own first `implied` ones are not written for Coq.
    pub fn mutate(&mut self, term: Term<'a>, depth: u32, implied: u32) -> Term<'a> {
        let children = children(term);
        // The name of the type in a `match` is not the user's to choose.
        let first = usize::from(matches!(term.kind, Kind::Match(_)));
        let own = match term.kind {
            Kind::Pattern(..) => 0,
            Kind::Match(_) | Kind::Fix(..) => 3,
            _ => 1,
        };
        let weights = children[first..].iter().map(|child| usize::from(child.0.size()));
        let mut choice = self.random.usize(..own + weights.clone().sum::<usize>());
        let chosen = weights
            .into_iter()
            .position(|weight| choice.checked_sub(weight).map(|rest| choice = rest).is_none());
        let Some(position) = chosen.map(|position| position + first) else {
            self.is_unwritten |= implied > 0;
            return self.change(term, depth);
        };
        let implied = match term.kind {
            Kind::Lambda(..) | Kind::Product(..) if position == 1 => implied.saturating_sub(1),
            Kind::Match(_) if position == 2 => u32::MAX,
            Kind::Fix(_, functions) => functions[position / 2].decreasing + 1,
            Kind::Lambda(..) | Kind::Product(..) if implied > 0 => {
                self.is_unwritten = true;
                0
            }
            _ => 0,
        };
        let mut parts: Vec<Term> = children.iter().map(|child| child.0).collect();
        parts[position] = self.mutate(parts[position], depth + children[position].1, implied);
        rebuild(self.store, term, parts)
    }

    fn any(&mut self, depth: u32) -> Term<'a> {
        match self.random.choice(&self.spare).filter(|spare| spare.loose() <= depth) {
            Some(spare) if depth == 0 || self.random.bool() => spare,
            _ if depth > 0 => self.store.rel(self.random.u32(..depth.min(8))),
            _ => self.store.term(Kind::Sort(Sort::PROP)),
        }
    }

    fn change(&mut self, term: Term<'a>, depth: u32) -> Term<'a> {
        let (store, other, name) = (self.store, self.any(depth), Name::ANONYMOUS);
        let lifted = lift(store, term, 1).unwrap_or(other);
        store.term(match (term.kind, self.random.u8(..16)) {
            (Kind::Sort(_), 0..10) => Kind::Sort(Sort(self.random.u32(..4))),
            (Kind::Apply(function, _), 0) => return function,
            (Kind::Apply(_, argument), 1) | (Kind::Cast(argument, _), 0..4) => return argument,
            (Kind::Apply(function, last), 2 | 3)
                if let Kind::Apply(head, first) = function.kind =>
            {
                return store.apply(head, [last, first]);
            }
            (Kind::Lambda(name, domain, body), 0) => Kind::Product(name, domain, body),
            (Kind::Product(name, domain, body), 0) => Kind::Lambda(name, domain, body),
            (Kind::Match(parts), choice @ 0..5) if parts.len() > 3 => {
                let mut parts = parts.to_vec();
                parts[3..].rotate_left(1);
                parts.truncate(parts.len() - usize::from(choice == 0));
                Kind::Match(store.list(parts))
            }
            (Kind::Fix(_, functions), 0..5) => {
                self.is_unwritten = true;
                let mut functions = functions.to_vec();
                let which = self.random.usize(..functions.len());
                functions[which].decreasing = self.random.u32(..3);
                Kind::Fix(which as u16, store.block(functions))
            }
            (Kind::Apply(..) | Kind::Match(_) | Kind::Let(..) | Kind::Global(_), 5 | 6) => {
                return self.evaluated(term, depth).unwrap_or(other);
            }
            (_, 7) => Kind::Let(name, other, lifted),
            (_, 8) => Kind::Product(name, other, lifted),
            (_, 9) => Kind::Product(name, term, lift(store, other, 1).unwrap_or(other)),
            (_, 10) => Kind::Apply(term, other),
            (_, 11) => Kind::Lambda(name, other, store.apply(lifted, [store.rel(0)])),
            (_, 12) => Kind::Cast(term, other),
            _ => return other,
        })
    }

    /// By the engine's evaluator, which the other judges then have to agree with.
    fn evaluated(&mut self, term: Term<'a>, depth: u32) -> Option<Term<'a>> {
        self.store.budget.refill(Limits { steps: 10_000, ..Limits::DEFAULT });
        let (mut machine, mut bindings) = (Machine::new(self.store), Bindings::EMPTY);
        for level in 0..depth {
            let variable = machine.variable(level);
            bindings = machine.bind(bindings, variable);
        }
        let value = machine.delay(term, bindings);
        let value = machine.head_normal(value).ok()?;
        machine.quote(self.store, value, depth).ok().filter(|term| term.size() < 2000)
    }
}

/// A word is replaced by one from nearby, or a line is dropped or moved.
pub fn mutate_text(script: &str, random: &mut Rng) -> String {
    if random.u8(..8) == 0 {
        let mut lines: Vec<&str> = script.lines().collect();
        let line = lines.remove(random.usize(..lines.len()));
        if random.bool() {
            lines.insert(random.usize(..=lines.len()), line);
        }
        return lines.join("\n");
    }
    let is_word = |letter: char| letter.is_alphanumeric() || "_'".contains(letter);
    let mut pieces: Vec<&str> = script.split_inclusive(|letter| !is_word(letter)).collect();
    let is_name = |piece: &str| {
        piece.starts_with(is_word)
            && !["let ", "in ", "match ", "with ", "return "].contains(&piece)
    };
    let words: Vec<usize> =
        (0..pieces.len()).filter(|&position| is_name(pieces[position])).collect();
    let target = random.usize(..words.len());
    let source =
        pieces[words[random.usize(target.saturating_sub(40)..words.len().min(target + 10))]];
    let changed = source.trim_end_matches(|letter| !is_word(letter)).to_owned()
        + pieces[words[target]].trim_start_matches(is_word);
    pieces[words[target]] = &changed;
    pieces.concat()
}
