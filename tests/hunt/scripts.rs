//! Random scripts that must be accepted. The generator works out for itself what `End` makes of each
//! name, and goes on to use it at that type.

use super::terms::{Family, Generator};
use super::tree::{Piece, Tree, text};
use fastrand::Rng;

/// `any` gives every type a term, which is no harm: the kernels are asked about typing, not truth.
const PREAMBLE: &str = "Axiom any : (A:Type(5))A.
Inductive top : Prop := trivial : top.
Inductive nat : Type := O : nat | S : nat->nat.
Inductive same [A:Type(4)][x:A] : A->Prop := refl : (same A x x).
";

/// A command of a section, with all of its text, and what it declares.
enum Member {
    Variable(String, Tree),
    Kept(Vec<String>, Tree),
    Local(String, Tree),
}

struct Script {
    generator: Generator,
    text: String,
}

pub fn script(seed: u64) -> String {
    let [top, nat] = ["top", "nat"].map(Piece::tree);
    let successor = Tree::product("n", nat.clone(), nat.clone());
    let context = [
        ("top", Tree::Sort(0)),
        ("trivial", top),
        ("nat", Tree::Sort(1)),
        ("O", nat),
        ("S", successor),
    ];
    let family = |name: &str, constructors: &[&str]| Family {
        name: name.to_owned(),
        parameters: 0,
        constructors: constructors.iter().map(|&name| name.to_owned()).collect(),
        is_informative: true,
    };
    let generator = Generator {
        random: Rng::with_seed(seed),
        context: context.map(|(name, typ)| (name.to_owned(), typ)).into(),
        aliases: Vec::new(),
        families: vec![family("top", &["trivial"]), family("nat", &["O", "S"])],
        made: 0,
    };
    let mut script = Script { generator, text: PREAMBLE.to_owned() };
    script.commands(8, 0);
    script.text
}

impl Script {
    fn write(&mut self, command: &Tree) {
        self.text += &format!("{command}.\n");
    }

    fn commands(&mut self, count: usize, depth: u32) -> Vec<Member> {
        let mut members = Vec::new();
        for _ in 0..count {
            match self.generator.random.u8(..14) {
                0 | 1 if depth < 2 => members.extend(self.section(depth + 1)),
                2..=4 => members.push(self.assumption()),
                5..=7 => members.push(self.inductive()),
                8 => members.push(self.alias()),
                9 | 10 => members.push(self.equation()),
                _ => members.extend(self.definition()),
            }
        }
        members
    }

    fn assumption(&mut self) -> Member {
        let generator = &mut self.generator;
        let (name, typ) = (generator.fresh("v"), generator.typ(2, 2));
        let written = generator.written(&typ);
        generator.context.push((name.clone(), typ));
        let is_axiom = generator.random.u8(..5) == 0;
        self.write(&text![if is_axiom { "Axiom " } else { "Variable " }, name, " : ", written]);
        if is_axiom { Member::Kept(vec![name], written) } else { Member::Variable(name, written) }
    }

    fn alias(&mut self) -> Member {
        let generator = &mut self.generator;
        let (name, typ) = (generator.fresh("a"), generator.typ(2, 1));
        let written = generator.written(&typ);
        generator.aliases.push((name.clone(), typ));
        self.write(&text!["Definition ", name, " := ", written]);
        Member::Kept(vec![name], written)
    }

    fn definition(&mut self) -> Option<Member> {
        let generator = &mut self.generator;
        let (name, typ) = (generator.fresh("t"), generator.typ(2, 3));
        let (written, value) = (generator.written(&typ), generator.term(&typ, 3));
        let (form, cast) = (generator.random.u8(..7), text!["(", value, " :: ", written, ")"]);
        // What gives a type would have to be unfolded to keep types in normal form.
        if form > 0 && !typ.is_arity() {
            generator.context.push((name.clone(), typ));
        }
        let keyword = ["Fail Fail Definition ", "Let ", "Let "]
            .get(usize::from(form))
            .unwrap_or(&"Definition ");
        if form == 3 {
            self.write(&text!["Definition ", name, " := ", value]);
            return Some(Member::Kept(vec![name], value));
        }
        self.write(&text![keyword, name, " : ", written, " := ", value]);
        match form {
            0 => None,
            1 | 2 => Some(Member::Local(name, cast)),
            _ => Some(Member::Kept(vec![name], cast)),
        }
    }

    /// It makes the kernels compare two terms, and so do its mutants.
    fn equation(&mut self) -> Member {
        let generator = &mut self.generator;
        let (name, typ) = (generator.fresh("e"), generator.typ(2, 1));
        let term = generator.term(&typ, 3);
        let other = generator.disguise(term.clone(), &typ);
        let whole =
            text![" (same ", typ, " ", term, " ", other, ") Proof (refl ", typ, " ", term, ")"];
        self.write(&text!["Theorem ", name, whole]);
        Member::Kept(vec![name], whole)
    }

    fn inductive(&mut self) -> Member {
        let generator = &mut self.generator;
        let (outside, level, is_indexed) =
            (generator.context.len(), generator.random.u32(..3), generator.random.u8(..4) == 0);
        let mut binders = Vec::new();
        for _ in 0..generator.random.u8(..3) {
            let (name, typ) = (generator.fresh("p"), generator.typ(2, 0));
            binders.push(text!["[", name, ":", generator.written(&typ), "]"]);
            generator.context.push((name, typ));
        }
        let (parameters, binders) = (generator.context[outside..].to_vec(), Tree::Text(binders));
        let arity = Tree::over(
            &Vec::from_iter(is_indexed.then(|| ("i".to_owned(), "nat".tree()))),
            Tree::Sort(level),
        );
        let names: Vec<String> =
            (0..1 + generator.random.u8(..4) / 3).map(|_| generator.fresh("T")).collect();
        let applied = |generator: &mut Generator, name: &str| {
            let index = is_indexed.then(|| generator.term(&"nat".tree(), 1));
            name.tree().apply(parameters.iter().map(|parameter| parameter.0.tree()).chain(index))
        };
        let (mut declared, mut families, mut command) = (Vec::new(), Vec::new(), Vec::new());
        for name in &names {
            let keyword = if command.is_empty() { "Inductive " } else { " with " };
            command.push(text![
                keyword,
                name,
                " ",
                binders,
                " : ",
                generator.written(&arity),
                " :="
            ]);
            declared.push((name.clone(), Tree::over(&parameters, arity.clone())));
            let (mut constructors, mut holds_data) = (Vec::new(), false);
            for _ in 0..generator.random.u8(..4) {
                let (constructor, inside) = (generator.fresh("c"), generator.context.len());
                let (mut fields, mut written) = (Vec::new(), Vec::new());
                for _ in 0..generator.random.u8(..4) {
                    let (field, typ) = (
                        generator.fresh("z"),
                        generator.typ(if level == 0 { 2 } else { level }, 1),
                    );
                    if generator.random.u8(..3) == 0 {
                        let target = &names[generator.random.usize(..names.len())];
                        let domain = generator.random.bool().then(|| (generator.fresh("w"), typ));
                        let recursive = Tree::over(domain.as_slice(), applied(generator, target));
                        written.push((field.clone(), recursive.clone()));
                        fields.push((field, recursive));
                    } else {
                        holds_data |= generator.sort_of(&typ) > 0;
                        written.push((field.clone(), generator.written(&typ)));
                        fields.push((field.clone(), typ.clone()));
                        generator.context.push((field, typ));
                    }
                }
                let conclusion = applied(generator, name);
                generator.context.truncate(inside);
                command.push(text![
                    " | ",
                    constructor,
                    " : ",
                    Tree::over(&written, conclusion.clone())
                ]);
                declared.push((
                    constructor.clone(),
                    Tree::over(&parameters, Tree::over(&fields, conclusion)),
                ));
                constructors.push(constructor);
            }
            let is_singleton = constructors.len() == 1 && names.len() == 1 && !holds_data;
            let is_informative = level > 0 || constructors.is_empty() || is_singleton;
            families.push(Family {
                name: name.clone(),
                parameters: parameters.len(),
                constructors,
                is_informative,
            });
        }
        let names = declared.iter().map(|entry| entry.0.clone()).collect();
        generator.context.splice(outside.., declared);
        generator.families.extend(families);
        let command = Tree::Text(command);
        self.write(&command);
        Member::Kept(names, command)
    }

    /// Returns what is kept, as members of the section around it.
    fn section(&mut self, depth: u32) -> Vec<Member> {
        let (section, aliases) = (self.generator.fresh("s"), self.generator.aliases.len());
        self.write(&text!["Section ", section]);
        let mut members = vec![self.assumption(), self.assumption()];
        members.extend(self.commands(4, depth));
        self.write(&text!["End ", section]);
        self.generator.aliases.truncate(aliases);
        let mut kept = Vec::new();
        for (position, member) in members.iter().enumerate() {
            let (needed, whole) = needs(&members[..position], member);
            match member {
                Member::Variable(..) => {}
                Member::Local(name, value) => {
                    self.replace(name, &expand(&members[..position], value))
                }
                Member::Kept(names, _) => {
                    self.abstract_over(names, &needed);
                    kept.push(Member::Kept(names.clone(), whole));
                }
            }
        }
        let is_gone = |name: &String| {
            members.iter().any(|member| matches!(member, Member::Variable(own, _) | Member::Local(own, _) if own == name))
        };
        self.generator.context.retain(|entry| !is_gone(&entry.0));
        kept
    }

    fn replace(&mut self, name: &str, image: &Tree) {
        self.generator.context.iter_mut().for_each(|entry| entry.1 = entry.1.replace(name, image));
    }

    fn abstract_over(&mut self, names: &[String], needed: &[&String]) {
        let variables = self.generator.context.iter().filter(|entry| needed.contains(&&entry.0));
        let variables: Vec<_> = variables.cloned().collect();
        for name in names {
            self.replace(
                name,
                &name.tree().apply(variables.iter().map(|variable| variable.0.tree())),
            );
        }
        for entry in self.generator.context.iter_mut().filter(|entry| names.contains(&entry.0)) {
            entry.1 = Tree::over(&variables, entry.1.clone());
        }
        for family in
            self.generator.families.iter_mut().filter(|family| names.contains(&family.name))
        {
            family.parameters += variables.len();
        }
    }
}

/// The variables among the `earlier` members that `member` depends on, and all the text it rests on.
fn needs<'m>(earlier: &'m [Member], member: &Member) -> (Vec<&'m String>, Tree) {
    let (Member::Variable(_, own) | Member::Kept(_, own) | Member::Local(_, own)) = member;
    let (mut needed, mut whole) = (Vec::new(), own.clone());
    for other in earlier.iter().rev() {
        let (names, text) = match other {
            Member::Variable(name, text) | Member::Local(name, text) => {
                (std::slice::from_ref(name), text)
            }
            Member::Kept(names, text) => (&names[..], text),
        };
        if names.iter().any(|name| whole.mentions(name)) {
            needed.extend(matches!(other, Member::Variable(..)).then_some(&names[0]));
            whole = text![whole, text];
        }
    }
    (needed, whole)
}

/// `value` as it reads once the `earlier` members have been discharged.
fn expand(earlier: &[Member], value: &Tree) -> Tree {
    (0..earlier.len()).rfold(value.clone(), |value, position| match &earlier[position] {
        Member::Variable(..) => value,
        Member::Local(name, own) => value.replace(name, own),
        kept @ Member::Kept(names, _) => {
            let variables = needs(&earlier[..position], kept).0;
            let applied = |name: &String| {
                name.tree().apply(variables.iter().rev().map(|variable| variable.tree()))
            };
            names.iter().fold(value, |value, name| value.replace(name, &applied(name)))
        }
    })
}
