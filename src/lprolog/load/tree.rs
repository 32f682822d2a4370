//! Terms, types and statements as they were written.

use crate::lprolog::Atom;
use crate::lprolog::program::Place;
use std::rc::Rc;

/// What is wrong with a program. The loader makes a diagnostic of it.
pub struct Fault {
    pub code: &'static str,
    pub message: String,
    pub place: Place,
    pub note: Option<String>,
}

pub type Loaded<T> = Result<T, Box<Fault>>;

pub fn fault<T>(code: &'static str, message: impl Into<String>, place: Place) -> Loaded<T> {
    Err(Box::new(Fault { code, message: message.into(), place, note: None }))
}

impl Place {
    pub fn to(self, last: Place) -> Place {
        if self.source == last.source && self.span.start <= last.span.end {
            Place { span: self.span.to(last.span), ..self }
        } else {
            self
        }
    }
}

#[derive(Clone)]
pub struct Node {
    pub form: Form,
    pub place: Place,
}

#[derive(Clone)]
pub enum Form {
    /// Before `resolve`: a constant, a variable, a bound name or a macro, by its spelling.
    Word(Rc<str>),
    /// Before `resolve`.
    Abstraction(Rc<str>, Box<Node>),
    Constant(Atom),
    Variable(Rc<str>),
    Wildcard,
    /// Each binder has a number of its own, so nothing is ever captured.
    Bound(u32),
    Lam(u32, Box<Node>),
    Int(i64),
    Float(f64),
    Text(Rc<str>),
    /// The head, then its arguments. A conjunction is one application of `,` to all its parts.
    Apply(Vec<Node>),
    /// Elements, and last the tail.
    List(Vec<Node>),
    Spill(Box<Node>),
    /// A term and its stated type.
    Typed(Box<[Node; 2]>),
}

impl Node {
    pub fn apply(head: Atom, place: Place, arguments: impl IntoIterator<Item = Node>) -> Node {
        let head = Node { form: Form::Constant(head), place };
        Node { form: Form::Apply(std::iter::once(head).chain(arguments).collect()), place }
    }

    /// The constant at the head, and its arguments.
    pub fn rigid(&self) -> Option<(Atom, &[Node])> {
        match &self.form {
            Form::Constant(atom) => Some((*atom, &[])),
            Form::Apply(parts) if let Form::Constant(atom) = parts[0].form => {
                Some((atom, &parts[1..]))
            }
            _ => None,
        }
    }

    /// The same, before `resolve`.
    pub fn spelled(&self) -> Option<(&Rc<str>, &[Node])> {
        match &self.form {
            Form::Word(word) => Some((word, &[])),
            Form::Apply(parts) if let Form::Word(word) = &parts[0].form => {
                Some((word, &parts[1..]))
            }
            _ => None,
        }
    }

    pub fn children(&mut self) -> &mut [Node] {
        match &mut self.form {
            Form::Apply(parts) | Form::List(parts) => parts,
            Form::Lam(_, body) | Form::Abstraction(_, body) | Form::Spill(body) => {
                std::slice::from_mut(body)
            }
            Form::Typed(parts) => &mut parts[..1],
            _ => &mut [],
        }
    }

    pub fn take(&mut self) -> Node {
        Node { form: std::mem::replace(&mut self.form, Form::Wildcard), place: self.place }
    }
}

#[derive(Clone)]
pub enum Type {
    /// A variable of the declaration, by number.
    Parameter(u32),
    Any,
    Named(Atom, Vec<Type>),
    Arrow(Box<[Type; 2]>),
    /// Any number of the first, giving the second.
    Variadic(Box<[Type; 2]>),
}

pub type Word = (Rc<str>, Place);

#[derive(Default)]
pub struct Attributes {
    pub name: Option<Word>,
    /// `before`, `after`, `replace` or `remove`, and the name of the other clause.
    pub graft: Option<(Rc<str>, Word)>,
    pub dropped: bool,
    pub untyped: bool,
    /// The first argument with a depth in `:index`.
    pub indexed: Option<usize>,
}

pub struct Sequent {
    pub names: Option<Node>,
    pub context: Option<Node>,
    pub goal: Node,
}

pub struct Rule {
    pub patterns: Vec<Sequent>,
    pub kept: usize,
    pub guard: Option<Node>,
    pub new: Option<Sequent>,
    pub place: Place,
}

pub enum Statement {
    Clause(Attributes, Node),
    /// A type is still a term here. `inputs` has a bit for each input, if the declaration has modes.
    Declaration {
        names: Vec<Word>,
        typ: Option<Node>,
        inputs: Option<u64>,
        indexed: Option<usize>,
    },
    Kind(Vec<Word>),
    Abbreviation {
        head: Node,
        body: Node,
    },
    Macro {
        head: Node,
        body: Node,
    },
    /// Short names, and what they stand for.
    Shorten(Vec<(Rc<str>, Rc<str>)>),
    /// The files, and whether they are signatures.
    Accumulate(Vec<Word>, bool),
    Rule(Rule),
    Open(Block),
    Close(Place),
}

pub enum Block {
    File,
    Namespace(Rc<str>),
    /// The predicates that only filter the context, and those that the rules are about.
    Constraint(Vec<Word>, Vec<Word>),
}
