//! Random types, and random terms of a given type. They are well typed by construction, with no help
//! from either kernel. A type is kept in normal form, and written in disguise.

use super::tree::{Piece, Tree, text};
use fastrand::Rng;

#[derive(Clone)]
pub struct Family {
    pub name: String,
    pub parameters: usize,
    pub constructors: Vec<String>,
    pub is_informative: bool,
}

pub struct Generator {
    pub random: Rng,
    /// Names and their types.
    pub context: Vec<(String, Tree)>,
    /// Names that are defined as a type.
    pub aliases: Vec<(String, Tree)>,
    pub families: Vec<Family>,
    pub made: usize,
}

impl Generator {
    pub fn fresh(&mut self, stem: &str) -> String {
        self.made += 1;
        format!("{stem}{}", self.made)
    }

    pub fn under<T>(&mut self, name: &str, typ: &Tree, body: impl FnOnce(&mut Self) -> T) -> T {
        let outside = self.context.len();
        self.context.push((name.to_owned(), typ.clone()));
        let result = body(self);
        self.context.truncate(outside);
        result
    }

    fn type_of(&self, name: &Tree) -> Tree {
        let entry = self.context.iter().rfind(|entry| entry.0.tree() == *name);
        entry.unwrap_or_else(|| panic!("{name} is not in the context")).1.clone()
    }

    pub fn sort_of(&mut self, typ: &Tree) -> u32 {
        match typ {
            Tree::Sort(level) => level + 1,
            Tree::Product(name, domain, body) => {
                match self.under(name, domain, |inner| inner.sort_of(body)) {
                    0 => 0,
                    level => level.max(self.sort_of(domain)),
                }
            }
            _ => match self.type_of(&typ.spine()[0]).conclusion() {
                Tree::Sort(level) => *level,
                _ => panic!("{typ} is no type"),
            },
        }
    }

    /// Some entries of the context that pass a test, in any order.
    fn candidates(&mut self, test: impl Fn(&Tree) -> bool) -> Vec<(String, Tree)> {
        let fitting = self.context.iter().filter(|entry| test(&entry.1));
        let mut entries: Vec<_> = fitting.collect();
        self.random.shuffle(&mut entries);
        entries.into_iter().take(4).cloned().collect()
    }

    /// A type whose sort is at most `level`.
    pub fn typ(&mut self, level: u32, fuel: u32) -> Tree {
        match self.random.u8(..8) {
            0 if level > 0 => return Tree::Sort(self.random.u32(..level)),
            1..=3 if fuel > 0 => {
                let (name, domain) =
                    (self.fresh("x"), self.typ(if level == 0 { 2 } else { level }, fuel - 1));
                let body = self.under(&name, &domain, |inner| inner.typ(level, fuel - 1));
                return Tree::product(&name, domain, body);
            }
            _ => {}
        }
        let is_former = |typ: &Tree| {
            matches!(typ.conclusion(), Tree::Sort(own) if *own <= level)
                && (fuel > 0 || matches!(typ, Tree::Sort(_)))
        };
        let found = self.candidates(is_former).into_iter().find_map(|(name, typ)| {
            let arguments = self.arguments(&typ, &[], fuel.saturating_sub(1))?;
            Some(name.tree().apply(arguments))
        });
        found.unwrap_or_else(|| "top".tree())
    }

    /// All the arguments for a function of type `typ`, of which some are `known` by their binders.
    fn arguments(&mut self, typ: &Tree, known: &[(String, Tree)], fuel: u32) -> Option<Vec<Tree>> {
        let (mut arguments, mut rest) = (Vec::new(), typ.clone());
        while let Tree::Product(name, domain, body) = rest {
            let argument = match (known.iter().find(|known| known.0 == name), &*domain) {
                (Some((_, value)), Tree::Sort(level)) if self.sort_of(value) > *level => {
                    return None;
                }
                (Some((_, value)), _) => value.clone(),
                (None, _) => self.value(&domain, fuel)?,
            };
            let is_conclusion = matches!(&*body, Tree::Name(own) if *own == name);
            rest = if is_conclusion { *body } else { body.replace(&name, &argument) };
            arguments.push(argument);
        }
        Some(arguments)
    }

    /// A term that may be put into a type and leave it in normal form.
    pub fn value(&mut self, typ: &Tree, fuel: u32) -> Option<Tree> {
        match typ {
            Tree::Sort(level) => Some(self.typ(*level, fuel)),
            _ if typ.is_arity() => Some(self.candidates(|own| own == typ).pop()?.0.tree()),
            _ => Some(self.term(typ, fuel)),
        }
    }

    /// Another way to write a type, in the same sort.
    pub fn written(&mut self, typ: &Tree) -> Tree {
        if let Some((alias, _)) =
            self.aliases.iter().find(|alias| alias.1 == *typ).filter(|_| self.random.bool())
        {
            return alias.tree();
        }
        let plain = match typ {
            Tree::Product(name, domain, body) => Tree::product(
                name,
                self.written(domain),
                self.under(name, domain, |inner| inner.written(body)),
            ),
            _ => typ.clone(),
        };
        let sort = Tree::Sort(self.sort_of(typ));
        if self.random.u8(..7) == 0 { self.disguise(plain, &sort) } else { plain }
    }

    /// A term that is convertible to `term`, which has the type `typ`.
    pub fn disguise(&mut self, term: Tree, typ: &Tree) -> Tree {
        let x = self.fresh("d");
        match (self.random.u8(..7), typ) {
            (0, _) => text!["(([", x, ":", typ, "]", x, ") ", term, ")"],
            (1, _) => text!["(let ", x, " = ", term, " in ", x, ")"],
            (2, _) => text!["(", term, " :: ", typ, ")"],
            (3, _) => text!["(([", x, ":nat]", term, ") ", self.term(&"nat".tree(), 1), ")"],
            (4, _) => text![
                "match 1 return [_:nat]",
                typ,
                " with O => (any ",
                typ,
                ") | S _ => ",
                term,
                " end"
            ],
            (5, Tree::Product(_, domain, _)) => {
                text!["([", x, ":", domain, "](", term, " ", x, "))"]
            }
            _ => text!["(let ", x, " : ", typ, " = ", term, " in ", x, ")"],
        }
    }

    pub fn term(&mut self, goal: &Tree, fuel: u32) -> Tree {
        let less = fuel.saturating_sub(1);
        let found = match self.random.u8(..if fuel > 0 { 12 } else { 1 }) {
            1 => {
                let inner = self.term(goal, less);
                Some(self.disguise(inner, goal))
            }
            2 | 3 => self.matching(goal, less),
            4..=6 => self.recursion(goal, less),
            _ => None,
        };
        found.unwrap_or_else(|| match goal {
            Tree::Sort(level) => {
                let typ = self.typ(*level, less);
                self.written(&typ)
            }
            Tree::Product(_, domain, _) => {
                let x = self.fresh("x");
                let (written, rest) = (self.written(domain), goal.instantiate(&[x.tree()]));
                text![
                    "([",
                    x,
                    ":",
                    written,
                    "]",
                    self.under(&x, domain, |inner| inner.term(&rest, fuel)),
                    ")"
                ]
            }
            _ => self.application(goal, fuel).unwrap_or_else(|| text!["(any ", goal, ")"]),
        })
    }

    fn application(&mut self, goal: &Tree, fuel: u32) -> Option<Tree> {
        let fits = |typ: &Tree| if fuel == 0 { typ == goal } else { solve(typ, goal).is_some() };
        self.candidates(fits).into_iter().find_map(|(name, typ)| {
            let arguments = self.arguments(&typ, &solve(&typ, goal)?, fuel.saturating_sub(1))?;
            Some(name.tree().apply(arguments))
        })
    }

    /// The family of `typ`, if it may be matched for this goal.
    fn family(&mut self, typ: &Tree, goal: &Tree) -> Option<Family> {
        let family =
            self.families.iter().find(|family| family.name.tree() == typ.spine()[0])?.clone();
        (family.is_informative || self.sort_of(goal) == 0).then_some(family)
    }

    fn matching(&mut self, goal: &Tree, fuel: u32) -> Option<Tree> {
        let typ = self.typ(2, 1);
        let (family, matched) = (self.family(&typ, goal)?, self.term(&typ, fuel));
        let mut motive = Vec::new();
        let mut applied = typ.spine()[0].apply(typ.spine()[1..=family.parameters].iter().cloned());
        let mut arity = self.type_of(&typ.spine()[0]).instantiate(&applied.spine()[1..]);
        while let Tree::Product(_, domain, _) = &arity {
            let index = self.fresh("i");
            motive.push(text!["[", index, ":", domain, "]"]);
            (applied, arity) = (applied.apply([index.tree()]), arity.instantiate(&[index.tree()]));
        }
        let branches = self.branches(&family, &typ, |generator, _, _| generator.term(goal, fuel));
        Some(text![
            "match ",
            matched,
            " return ",
            Tree::Text(motive),
            "[_:",
            applied,
            "]",
            goal,
            branches
        ])
    }

    /// A proof by induction, with a `let` for each hypothesis.
    fn recursion(&mut self, goal: &Tree, fuel: u32) -> Option<Tree> {
        let Tree::Product(_, typ, _) = goal else { return None };
        let family =
            self.family(typ, goal).filter(|family| typ.spine().len() == family.parameters + 1)?;
        let (f, x) = (self.fresh("f"), self.fresh("x"));
        let branches = self.branches(&family, typ, |generator, value, fields| {
            let mut calls = Vec::new();
            for (field, own) in fields.iter().filter(|field| field.1.conclusion() == &**typ) {
                let arguments = generator.arguments(own, &[], 0);
                let Some(smaller) = arguments.map(|arguments| field.tree().apply(arguments)) else {
                    continue;
                };
                let hypothesis = generator.fresh("h");
                calls.push(text!["let ", hypothesis, " = (", f, " ", smaller, ") in "]);
                generator.context.push((hypothesis, goal.instantiate(&[smaller])));
            }
            text![Tree::Text(calls), generator.term(&goal.instantiate(&[value]), fuel)]
        });
        let result = goal.instantiate(&[x.tree()]);
        let binder = text!["[", x, ":", typ, "]"];
        Some(text![
            "(fix ",
            f,
            " ",
            binder,
            " : ",
            result,
            " := match ",
            x,
            " return ",
            binder,
            result,
            branches,
            ")"
        ])
    }

    /// `body` gets the constructor's application and its fields, which are in the context.
    fn branches(
        &mut self,
        family: &Family,
        typ: &Tree,
        mut body: impl FnMut(&mut Self, Tree, &[(String, Tree)]) -> Tree,
    ) -> Tree {
        let (parameters, outside) = (&typ.spine()[1..=family.parameters], self.context.len());
        let mut branches = Vec::new();
        for constructor in &family.constructors {
            // The conclusion is the family, so no parameter can add to the products.
            let mut rest = self.type_of(&constructor.tree()).instantiate(parameters);
            while let Tree::Product(_, domain, _) = &rest {
                let field = self.fresh("y");
                self.context.push((field.clone(), (**domain).clone()));
                rest = rest.instantiate(&[field.tree()]);
            }
            let fields = self.context[outside..].to_vec();
            let names = || fields.iter().map(|field| field.0.tree());
            let value = constructor.tree().apply(parameters.iter().cloned().chain(names()));
            let pattern = Tree::Text(names().map(|name| text![" ", name]).collect());
            branches.push(text![" | ", constructor, pattern, " => ", body(self, value, &fields)]);
            self.context.truncate(outside);
        }
        self.random.shuffle(&mut branches);
        text![" with", Tree::Text(branches), " end"]
    }
}

/// The values that the binders of `typ` must have for its conclusion to be `goal`.
fn solve(typ: &Tree, goal: &Tree) -> Option<Vec<(String, Tree)>> {
    let (mut binders, mut rest) = (Vec::new(), typ);
    while let Tree::Product(name, domain, body) = rest {
        binders.push((name, domain));
        rest = body;
    }
    let wanted = if let Tree::Apply(_) = rest { goal.spine() } else { std::slice::from_ref(goal) };
    let mut known: Vec<(String, Tree)> = Vec::new();
    for (position, (pattern, part)) in rest.spine().iter().zip(wanted).enumerate() {
        match binders.iter().find(|binder| binder.0.tree() == *pattern) {
            Some(_) if position == 0 && wanted.len() > 1 => return None,
            Some((name, _)) => match known.iter().find(|known| known.0 == **name) {
                Some((_, earlier)) if earlier != part => return None,
                _ => known.push(((*name).clone(), part.clone())),
            },
            None if pattern != part || binders.iter().any(|binder| pattern.mentions(binder.0)) => {
                return None;
            }
            None => {}
        }
    }
    // The type of what is known may not depend on what is left to chance.
    let (solved, free): (Vec<_>, Vec<_>) =
        binders.into_iter().partition(|binder| known.iter().any(|known| known.0 == *binder.0));
    let is_safe = !solved.iter().any(|solved| free.iter().any(|free| solved.1.mentions(free.0)));
    (is_safe && rest.spine().len() == wanted.len()).then_some(known)
}
