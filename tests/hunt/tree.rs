//! The terms of the generator. Every name is made once, so substitution captures nothing.

use std::fmt;

#[derive(Clone, PartialEq)]
pub enum Tree {
    Name(String),
    Sort(u32),
    Product(String, Box<Tree>, Box<Tree>),
    Apply(Vec<Tree>),
    /// Pieces of text side by side. Typing never looks inside.
    Text(Vec<Tree>),
}

macro_rules! text {
    ($($piece:expr),*) => { Tree::Text(vec![$($piece.tree()),*]) };
}
pub(super) use text;

pub trait Piece {
    fn tree(&self) -> Tree;
}

impl Piece for Tree {
    fn tree(&self) -> Tree {
        self.clone()
    }
}

impl Piece for str {
    fn tree(&self) -> Tree {
        Tree::Name(self.to_owned())
    }
}

impl Tree {
    pub fn product(name: &str, domain: Tree, body: Tree) -> Tree {
        Tree::Product(name.to_owned(), domain.into(), body.into())
    }

    pub fn over(binders: &[(String, Tree)], body: Tree) -> Tree {
        binders.iter().rfold(body, |body, (name, domain)| Tree::product(name, domain.clone(), body))
    }

    pub fn apply(&self, arguments: impl IntoIterator<Item = Tree>) -> Tree {
        let parts: Vec<Tree> = self.spine().iter().cloned().chain(arguments).collect();
        if parts.len() == 1 { self.clone() } else { Tree::Apply(parts) }
    }

    pub fn spine(&self) -> &[Tree] {
        if let Tree::Apply(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    pub fn conclusion(&self) -> &Tree {
        if let Tree::Product(_, _, body) = self { body.conclusion() } else { self }
    }

    pub fn is_arity(&self) -> bool {
        matches!(self.conclusion(), Tree::Sort(_))
    }

    pub fn mentions(&self, name: &str) -> bool {
        match self {
            Tree::Name(own) => own == name,
            Tree::Sort(_) => false,
            Tree::Product(_, domain, body) => domain.mentions(name) || body.mentions(name),
            Tree::Apply(parts) | Tree::Text(parts) => parts.iter().any(|part| part.mentions(name)),
        }
    }

    pub fn replace(&self, name: &str, image: &Tree) -> Tree {
        let inside = |part: &Tree| part.replace(name, image);
        match self {
            Tree::Name(own) if own == name => image.clone(),
            Tree::Name(_) | Tree::Sort(_) => self.clone(),
            Tree::Product(own, domain, body) if own == name => {
                Tree::product(own, inside(domain), (**body).clone())
            }
            Tree::Product(own, domain, body) => Tree::product(own, inside(domain), inside(body)),
            Tree::Apply(parts) => inside(&parts[0]).apply(parts[1..].iter().map(inside)),
            Tree::Text(parts) => Tree::Text(parts.iter().map(inside).collect()),
        }
    }

    /// What is left of a product once it has its first arguments.
    pub fn instantiate(&self, arguments: &[Tree]) -> Tree {
        match (self, arguments) {
            (Tree::Product(name, _, body), [first, rest @ ..]) => {
                body.replace(name, first).instantiate(rest)
            }
            _ => self.clone(),
        }
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Tree::Name(name) => write!(out, "{name}"),
            Tree::Sort(0) => write!(out, "Prop"),
            Tree::Sort(level) => write!(out, "Type({level})"),
            Tree::Product(name, domain, body) if body.mentions(name) => {
                write!(out, "(({name}:{domain}){body})")
            }
            Tree::Product(_, domain, body) => write!(out, "({domain}->{body})"),
            Tree::Apply(parts) => {
                write!(out, "({})", parts.iter().map(Tree::to_string).collect::<Vec<_>>().join(" "))
            }
            Tree::Text(parts) => parts.iter().try_for_each(|part| write!(out, "{part}")),
        }
    }
}
