//! Gives each word its meaning: namespaces, `shorten`, bound names, macros and type abbreviations.

use super::items::{DEEPEST, too_deep};
use super::tree::{Block, Form, Loaded, Node, Statement, Type, fault};
use crate::lprolog::Atom;
use crate::lprolog::program::Place;
use crate::lprolog::symbols::{PROP, SHARED_KEY, SUSPEND, Symbols};
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Cow;
use std::cell::RefCell;
use std::rc::Rc;

/// The renamings in force at a place, innermost first.
#[derive(Clone, Default)]
pub struct Scope(Option<Rc<(Layer, Scope)>>);

enum Layer {
    /// A prefix, and the names that are declared or given clauses in the block.
    Namespace(Rc<str>, RefCell<FxHashSet<Rc<str>>>),
    Shorten(FxHashMap<Rc<str>, Rc<str>>),
}

impl Scope {
    fn layers(&self) -> impl Iterator<Item = &Layer> {
        std::iter::successors(self.0.as_deref(), |link| link.1.0.as_deref()).map(|link| &link.0)
    }

    fn inside(&self, layer: Layer) -> Scope {
        Scope(Some(Rc::new((layer, self.clone()))))
    }

    /// The full name. With `defining`, each namespace on the way takes it as its own.
    pub fn full<'n>(&self, name: &'n str, defining: bool) -> Cow<'n, str> {
        self.layers().fold(Cow::Borrowed(name), |name, layer| match layer {
            Layer::Shorten(names) => {
                names.get(&*name).map_or(name, |long| Cow::Owned(long.to_string()))
            }
            Layer::Namespace(prefix, own)
                if own.borrow().contains(&*name)
                    || defining && own.borrow_mut().insert((*name).into()) =>
            {
                Cow::Owned(format!("{prefix}.{name}"))
            }
            Layer::Namespace(..) => name,
        })
    }

    /// The prefixes of the namespaces around, from the longest to the empty one.
    fn paths(&self) -> Vec<String> {
        let prefixes: Vec<_> = self
            .layers()
            .filter_map(
                |layer| if let Layer::Namespace(prefix, _) = layer { Some(prefix) } else { None },
            )
            .collect();
        (0..=prefixes.len())
            .map(|inner| {
                prefixes[inner..].iter().rev().map(|prefix| format!("{prefix}.")).collect()
            })
            .collect()
    }
}

/// The scope of each statement, and last that in which the final file ends.
pub fn scopes(statements: &[Statement]) -> Vec<Scope> {
    let (mut scope, mut outer, mut scopes, mut last) =
        (Scope::default(), Vec::new(), Vec::new(), Scope::default());
    for statement in statements {
        let mut define = |name: &str| drop(scope.full(name, true));
        match statement {
            Statement::Clause(_, clause) => heads(clause, &mut Vec::new(), &mut define),
            Statement::Declaration { names, .. } | Statement::Kind(names) => {
                names.iter().for_each(|name| define(&name.0))
            }
            Statement::Abbreviation { head, .. } => {
                head.spelled().into_iter().for_each(|(name, _)| define(name))
            }
            Statement::Shorten(names) => {
                scope = scope.inside(Layer::Shorten(names.iter().cloned().collect()))
            }
            Statement::Open(block) => {
                outer.push(scope.clone());
                if let Block::Namespace(prefix) = block {
                    scope = scope.inside(Layer::Namespace(prefix.clone(), RefCell::default()));
                }
            }
            Statement::Close(_) => {
                last = std::mem::replace(&mut scope, outer.pop().unwrap_or_default())
            }
            _ => {}
        }
        scopes.push(scope.clone());
    }
    scopes.push(last);
    scopes
}

/// Calls `define` on the predicate of each clause in `clause`.
fn heads<'n>(clause: &'n Node, bound: &mut Vec<&'n str>, define: &mut impl FnMut(&str)) {
    match (&clause.form, clause.spelled().map(|(head, parts)| (&**head, parts))) {
        (_, Some((":-", [head, _]) | ("=>", [_, head]))) => heads(head, bound, define),
        (_, Some(("pi", [Node { form: Form::Abstraction(name, body), .. }]))) => {
            bound.push(name);
            heads(body, bound, define);
            bound.pop();
        }
        (_, Some(("," | "&", parts))) => parts.iter().for_each(|part| heads(part, bound, define)),
        (Form::List(parts), _) => {
            parts[..parts.len() - 1].iter().for_each(|part| heads(part, bound, define))
        }
        (_, Some((head, _)))
            if !bound.contains(&head) && !is_variable(head) && !head.starts_with('@') =>
        {
            define(head)
        }
        _ => {}
    }
}

fn is_variable(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_uppercase() || first == '_')
}

/// A macro or a type abbreviation.
pub struct Template {
    parameters: Vec<Rc<str>>,
    body: Node,
    scope: Scope,
}

#[derive(Default)]
pub struct Templates {
    macros: FxHashMap<String, Rc<Template>>,
    abbreviations: FxHashMap<String, Rc<Template>>,
    /// The number of binders so far.
    pub binders: u32,
    pub deepest: usize,
}

impl Templates {
    pub fn define(
        &mut self,
        head: &Node,
        body: &Node,
        scope: &Scope,
        is_macro: bool,
    ) -> Loaded<()> {
        let parameter =
            |node: &Node| if let Form::Word(name) = &node.form { Some(name.clone()) } else { None };
        let parts = head.spelled().and_then(|(name, parameters)| {
            Some((name, parameters.iter().map(parameter).collect::<Option<_>>()?))
        });
        let Some((name, parameters)) = parts.filter(|(name, _)| name.starts_with('@') == is_macro)
        else {
            return fault(
                "syntax",
                if is_macro {
                    "expected `@name` and its parameters"
                } else {
                    "expected a name and its parameters"
                },
                head.place,
            );
        };
        let (table, key) = match is_macro {
            true => (&mut self.macros, format!("{}{name}", scope.paths()[0])),
            false => (&mut self.abbreviations, scope.full(name, false).into_owned()),
        };
        match table
            .insert(key, Rc::new(Template { parameters, body: body.clone(), scope: scope.clone() }))
        {
            Some(_) => fault("name", format!("`{name}` is already defined"), head.place),
            None => Ok(()),
        }
    }
}

/// The most nodes that the macros or abbreviations of one statement may expand to.
const LARGEST_EXPANSION: usize = 5_000_000;
const DEEPEST_EXPANSION: usize = 500;

pub struct Resolver<'r> {
    pub symbols: &'r mut Symbols,
    pub templates: &'r mut Templates,
    scope: Scope,
    /// What each bound name and parameter stands for, innermost last.
    bound: FxHashMap<Rc<str>, Vec<Node>>,
    depth: usize,
    expansions: usize,
    size: usize,
}

impl<'r> Resolver<'r> {
    pub fn new(symbols: &'r mut Symbols, templates: &'r mut Templates, scope: &Scope) -> Self {
        Resolver {
            symbols,
            templates,
            scope: scope.clone(),
            bound: FxHashMap::default(),
            depth: 0,
            expansions: 0,
            size: 0,
        }
    }

    pub fn constant(&mut self, name: &str) -> Atom {
        self.symbols.intern(&self.scope.full(name, false))
    }

    fn count(&mut self, place: Place) -> Loaded<()> {
        self.size += usize::from(self.expansions > 0);
        self.templates.deepest = self.templates.deepest.max(self.depth);
        match self.size {
            _ if self.depth > DEEPEST => too_deep(place),
            ..LARGEST_EXPANSION => Ok(()),
            _ => fault(
                "limit",
                format!("this expands to more than {LARGEST_EXPANSION} nodes"),
                place,
            ),
        }
    }

    pub fn term(&mut self, node: &mut Node) -> Loaded<()> {
        self.count(node.place)?;
        self.depth += 1;
        let is_macro = node.spelled().is_some_and(|(head, _)| head.starts_with('@'));
        match &mut node.form {
            Form::Word(word)
                if let Some(meaning) =
                    self.bound.get(word).and_then(|meanings| meanings.last()) =>
            {
                // An argument of a macro is walked again, to count it.
                node.form = meaning.form.clone();
                node.children().iter_mut().try_for_each(|child| self.term(child))?;
            }
            _ if is_macro => self.expand(node)?,
            Form::Word(word) if word.starts_with('_') => node.form = Form::Wildcard,
            Form::Word(word) if is_variable(word) => node.form = Form::Variable(word.clone()),
            Form::Word(word) => node.form = Form::Constant(self.constant(word)),
            Form::Abstraction(name, body) => {
                self.templates.binders += 1;
                let (name, binder) =
                    (if &**name == "_" { "".into() } else { name.clone() }, self.templates.binders);
                self.bound
                    .entry(name.clone())
                    .or_default()
                    .push(Node { form: Form::Bound(binder), place: node.place });
                self.term(body)?;
                self.bound.entry(name).or_default().pop();
                node.form = Form::Lam(binder, body.take().into());
            }
            _ => node.children().iter_mut().try_for_each(|child| self.term(child))?,
        }
        self.depth -= 1;
        if let Form::Apply(parts) = &mut node.form {
            if let Form::Apply(inner) = &mut parts[0].form {
                let inner = std::mem::take(inner);
                parts.splice(..1, inner);
            }
            if let Form::Constant(SUSPEND) = parts[0].form {
                parts.iter_mut().skip(2).for_each(share_key);
            }
        }
        Ok(())
    }

    /// Runs `inside` in the scope of `template`.
    fn within<T>(
        &mut self,
        template: &Template,
        name: &str,
        place: Place,
        inside: impl FnOnce(&mut Self) -> Loaded<T>,
    ) -> Loaded<T> {
        if self.expansions > DEEPEST_EXPANSION {
            return fault("name", format!("`{name}` is defined in terms of itself"), place);
        }
        let scope = std::mem::replace(&mut self.scope, template.scope.clone());
        self.expansions += 1;
        let result = inside(self);
        self.expansions -= 1;
        self.scope = scope;
        result
    }

    fn expand(&mut self, node: &mut Node) -> Loaded<()> {
        let Some((name, arguments)) = node.spelled() else { return Ok(()) };
        let (name, mut arguments) = (name.clone(), arguments.to_vec());
        let Some(template) = self
            .scope
            .paths()
            .iter()
            .find_map(|path| self.templates.macros.get(&format!("{path}{name}")))
            .cloned()
        else {
            return fault("name", format!("unknown macro `{name}`"), node.place);
        };
        if arguments.len() < template.parameters.len() {
            return fault(
                "syntax",
                format!("`{name}` takes {} arguments", template.parameters.len()),
                node.place,
            );
        }
        arguments.iter_mut().try_for_each(|argument| self.term(argument))?;
        let (extra, mut body) =
            (arguments.split_off(template.parameters.len()), template.body.clone());
        let parameters = template
            .parameters
            .iter()
            .cloned()
            .zip(arguments.into_iter().map(|argument| vec![argument]));
        let outer = std::mem::replace(&mut self.bound, parameters.collect());
        self.within(&template, &name, node.place, |resolver| resolver.term(&mut body))?;
        self.bound = outer;
        node.form = if extra.is_empty() {
            body.form
        } else {
            Form::Apply([body].into_iter().chain(extra).collect())
        };
        Ok(())
    }

    /// `variables` are the type's variables so far. If it is `closed`, there may be no others.
    pub fn typ(
        &mut self,
        node: &Node,
        variables: &mut Vec<(Rc<str>, Type)>,
        closed: bool,
    ) -> Loaded<Type> {
        self.count(node.place)?;
        let Some((name, arguments)) = node.spelled() else {
            return fault("syntax", "expected a type", node.place);
        };
        if let ("ctype", [Node { form: Form::Text(name), .. }]) = (&**name, arguments) {
            return Ok(Type::Named(self.symbols.intern(name), Vec::new()));
        }
        let mut arguments = arguments
            .iter()
            .map(|argument| self.typ(argument, variables, closed))
            .collect::<Loaded<Vec<_>>>()?;
        let pair = |arguments: Vec<Type>| {
            Box::<[Type; 2]>::try_from(arguments)
                .or_else(|_| fault("syntax", format!("`{name}` takes two types"), node.place))
        };
        let full = self.scope.full(name, false);
        Ok(match &*full {
            "->" => Type::Arrow(pair(arguments)?),
            "variadic" => Type::Variadic(pair(arguments)?),
            "any" => Type::Any,
            "o" => Type::Named(PROP, arguments),
            _ if let Some((_, known)) =
                variables.iter().find(|(variable, _)| variable == name && &**name != "_") =>
            {
                self.size += size(known);
                known.clone()
            }
            _ if is_variable(name) && closed => {
                return fault(
                    "type",
                    format!("`{name}` is not a parameter of the abbreviation"),
                    node.place,
                );
            }
            _ if is_variable(name) => {
                variables.push((name.clone(), Type::Parameter(variables.len() as u32)));
                Type::Parameter(variables.len() as u32 - 1)
            }
            _ if let Some(template) = self.templates.abbreviations.get(&*full).cloned() => {
                if arguments.len() != template.parameters.len() {
                    return fault(
                        "type",
                        format!("`{name}` takes {} types", template.parameters.len()),
                        node.place,
                    );
                }
                let mut parameters =
                    template.parameters.iter().cloned().zip(arguments.drain(..)).collect();
                self.within(&template, name, node.place, |resolver| {
                    resolver.typ(&template.body, &mut parameters, true)
                })?
            }
            _ => Type::Named(self.symbols.intern(&full), arguments),
        })
    }
}

fn size(typ: &Type) -> usize {
    match typ {
        Type::Named(_, arguments) => 1 + arguments.iter().map(size).sum::<usize>(),
        Type::Arrow(pair) | Type::Variadic(pair) => 1 + size(&pair[0]) + size(&pair[1]),
        _ => 1,
    }
}

/// As the key of a constraint, `_` is the one key that all share.
fn share_key(key: &mut Node) {
    match &mut key.form {
        Form::Wildcard => key.form = Form::Constant(SHARED_KEY),
        Form::List(keys) => keys.iter_mut().for_each(share_key),
        _ => {}
    }
}
