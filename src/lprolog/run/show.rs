//! Terms as text, in ELPI's manner: names are `c0`, `c1`, ..., and variables `X0`, `X1`, ...

use super::machine::{Machine, Outcome};
use super::rules::FROZEN;
use crate::lprolog::symbols::{AS, CONS, Grouping, NIL, operator};
use crate::lprolog::{Atom, Term};
use std::fmt::Write;

/// Above every operator.
const APPLICATION: u8 = 20;
/// That of the elements of a list, which a comma would split.
const ELEMENT: u8 = 4;
const BRIEF_BYTES: usize = 300;

struct Page {
    text: String,
    quoted: bool,
    /// Nothing more is written past this length.
    most: usize,
}

impl Machine<'_> {
    /// `depth` is above the names free in `term`. With `quoted`, strings are written as in a program.
    pub fn show(&mut self, term: &Term, depth: u32, quoted: bool) -> Outcome<String> {
        let mut page = Page { text: String::new(), quoted, most: usize::MAX };
        self.write_term(&mut page, term, depth.max(term.ceiling()), 0, true)?;
        Ok(page.text)
    }

    /// For a message.
    pub fn brief(&mut self, term: &Term) -> Outcome<String> {
        let mut page = Page { text: String::new(), quoted: true, most: BRIEF_BYTES };
        self.write_term(&mut page, term, self.now.depth.max(term.ceiling()), 0, true)?;
        if page.text.len() > BRIEF_BYTES {
            page.text.replace_range(page.text.floor_char_boundary(BRIEF_BYTES).., "…");
        }
        Ok(page.text)
    }

    fn atom_text(&self, atom: Atom) -> String {
        match (atom.level(), self.program.spelling(atom)) {
            (Some(level), _) => format!("c{level}"),
            (_, Some(spelling)) => spelling.to_string(),
            _ => format!("frozen--{}", atom.0 - FROZEN),
        }
    }

    /// What binds looser than `level` gets brackets, and so does an abstraction unless it is `last`.
    fn write_term(
        &mut self,
        page: &mut Page,
        term: &Term,
        depth: u32,
        level: u8,
        last: bool,
    ) -> Outcome<()> {
        self.step()?;
        if page.text.len() > page.most {
            return Ok(());
        }
        self.reserve(page.text.len())?;
        let term = self.resolve(term.clone())?;
        let spelling = term.rigid().map(|(head, _)| self.atom_text(head));
        let form = match (term.rigid(), spelling.as_deref().and_then(operator)) {
            (Some((CONS, [_, _])), _) => None,
            (Some((AS, [_, _])), _) => Some((1, Grouping::Neither)),
            (Some((_, [_])), Some(form @ (_, Grouping::Prefix | Grouping::Postfix))) => Some(form),
            (
                Some((_, [_, _])),
                Some(form @ (_, Grouping::Left | Grouping::Right | Grouping::Neither)),
            ) => Some(form),
            _ => None,
        };
        let bracketed = match &term {
            Term::App(node) if node.head == CONS && node.arguments.len() == 2 => false,
            Term::App(_) | Term::Flex(_) => form.map_or(APPLICATION, |form| form.0) < level,
            Term::Lam(_) => !last,
            _ => false,
        };
        page.text.extend(bracketed.then_some('('));
        self.deeper(|machine| {
            machine.write_form(
                page,
                &term,
                depth,
                spelling.unwrap_or_default(),
                form,
                last || bracketed,
            )
        })?;
        page.text.extend(bracketed.then_some(')'));
        Ok(())
    }

    fn write_form(
        &mut self,
        page: &mut Page,
        term: &Term,
        depth: u32,
        head: String,
        form: Option<(u8, Grouping)>,
        last: bool,
    ) -> Outcome<()> {
        let arguments = match (term, term.rigid(), form) {
            (_, Some((_, [left, right])), Some((level, grouping))) => {
                self.write_term(
                    page,
                    left,
                    depth,
                    level + u8::from(grouping != Grouping::Left),
                    false,
                )?;
                _ = write!(page.text, " {head} ");
                return self.write_term(
                    page,
                    right,
                    depth,
                    level + u8::from(grouping != Grouping::Right),
                    last,
                );
            }
            (_, Some((_, [operand])), Some((level, Grouping::Postfix))) => {
                self.write_term(page, operand, depth, level, false)?;
                _ = write!(page.text, " {head}");
                return Ok(());
            }
            (_, Some((CONS, [_, _])), _) => return self.write_list(page, term.clone(), depth),
            (_, Some((_, arguments)), _) => {
                page.text += &head;
                arguments
            }
            (Term::Lam(_), ..) => {
                _ = write!(page.text, "c{depth} \\ ");
                let body = self.open(term, depth)?;
                return self.write_term(page, &body, depth + 1, 0, true);
            }
            _ if let Some((variable, arguments)) = term.flexible() => {
                let next = self.shown.len();
                _ = write!(page.text, "X{}", self.shown.entry(variable.id).or_insert(next));
                if variable.level.get() > 0 {
                    _ = write!(page.text, "^{}", variable.level.get());
                }
                arguments
            }
            _ => {
                _ = match term {
                    Term::Int(number) => write!(page.text, "{number}"),
                    Term::Float(bits) => write!(
                        page.text,
                        "{}",
                        format!("{:.6}", f64::from_bits(*bits)).to_lowercase()
                    ),
                    Term::Text(text) if page.quoted => write!(page.text, "{:?}", text.0),
                    Term::Text(text) => write!(page.text, "{}", text.0),
                    _ => write!(page.text, "<opaque>"),
                };
                return Ok(());
            }
        };
        for (position, argument) in arguments.iter().enumerate() {
            page.text.push(' ');
            self.write_term(
                page,
                argument,
                depth,
                APPLICATION + 1,
                last && position + 1 == arguments.len(),
            )?;
        }
        Ok(())
    }

    fn write_list(&mut self, page: &mut Page, mut list: Term, depth: u32) -> Outcome<()> {
        let mut lead = "[";
        while let Some((CONS, [first, rest])) = list.rigid()
            && page.text.len() <= page.most
        {
            page.text += std::mem::replace(&mut lead, ", ");
            self.write_term(page, first, depth, ELEMENT, false)?;
            list = self.resolve(rest.clone())?;
        }
        if !matches!(list, Term::Atom(NIL)) {
            page.text += " | ";
            self.write_term(page, &list, depth, ELEMENT, false)?;
        }
        page.text.push(']');
        Ok(())
    }
}
