//! Puts a program together from its files.

use super::compile::Compiler;
use super::files::read_all;
use super::resolve::{Resolver, Scope, Templates, scopes};
use super::spill::Spiller;

use super::tree::{self, Attributes, Block, Fault, Loaded, Node, Statement, Type, Word, fault};
use super::typecheck::{Checker, Inference};
use crate::lprolog::program::{Builtin, Clause, Clique, Key, Place, Predicate};
use crate::lprolog::run::natives;
use crate::lprolog::symbols::{CUT, IMPLIES_ONCE, PI, SEQUENT, SIGMA, Symbols, TRUE};
use crate::lprolog::{Atom, Program};
use crate::syntax::{Diagnostic, Source};
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

/// Enough for the deepest term that may be written. A page costs nothing until it is used.
pub const LOADING_STACK: usize = 1 << 30;

/// What a program may reach outside itself.
#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    /// It accumulates only from under the `include` folders, and can only print.
    Nothing,
    Everything,
}

#[derive(Clone)]
pub struct Loader {
    pub include: Vec<PathBuf>,
    pub typecheck: bool,
    pub access: Access,
    /// The names of the host's builtins, by number.
    pub host: Vec<String>,
    /// Builtins that the program must not have.
    pub removed: Vec<String>,
    /// The number of sources, from the library on, whose types are not checked.
    pub trusted: usize,
    /// Whether goals will be read later, which may name anything in the library.
    pub has_queries: bool,
}

/// What loading leaves for queries.
#[derive(Default)]
pub struct Definitions {
    pub(super) types: FxHashMap<Atom, Vec<Type>>,
    pub(super) templates: RefCell<Templates>,
    pub(super) scope: Scope,
    pub(super) inference: Option<Inference>,
    pub is_deep: bool,
    pub reads_input: bool,
}

struct Loading<'l> {
    loader: &'l Loader,
    sources: Vec<Arc<Source>>,

    deepest: Cell<usize>,
    symbols: Symbols,
    definitions: Definitions,
    predicates: Vec<Predicate>,
    /// Where the modes of each predicate were declared.
    moded: FxHashMap<Atom, u32>,
    /// The predicate of each named clause, and its place, which identifies it.
    named: FxHashMap<Rc<str>, Vec<(Atom, Place)>>,
    cliques: Vec<(Vec<Atom>, Clique)>,
}

impl Loader {
    pub fn new(access: Access) -> Self {
        Loader {
            include: Vec::new(),
            typecheck: true,
            access,
            host: Vec::new(),
            removed: Vec::new(),
            trusted: 1,
            has_queries: true,
        }
    }

    /// Loads the library and then `sources`, in order.
    pub fn load(&self, sources: &[Arc<Source>]) -> Result<Program, Diagnostic> {
        stacker::grow(LOADING_STACK, || {
            let mut loading = Loading {
                loader: self,
                sources: Vec::new(),

                deepest: Cell::new(0),
                symbols: Symbols::default(),
                definitions: Definitions {
                    reads_input: self.access == Access::Everything,
                    ..Definitions::default()
                },
                predicates: Vec::new(),
                moded: FxHashMap::default(),
                named: FxHashMap::default(),
                cliques: Vec::new(),
            };
            match loading.all(sources) {
                Ok(()) => Ok(loading.finish()),
                Err(fault) => Err(fault.diagnostic(&loading.sources[fault.place.source as usize])),
            }
        })
    }
}

impl Fault {
    pub(super) fn diagnostic(&self, source: &Arc<Source>) -> Diagnostic {
        self.note.iter().fold(
            Diagnostic::error(self.code, &self.message).at(source, self.place.span, ""),
            Diagnostic::note,
        )
    }
}

impl Loading<'_> {
    fn all(&mut self, sources: &[Arc<Source>]) -> Loaded<()> {
        let statements = read_all(self.loader, sources, &mut self.sources, &self.deepest)?;
        let natives = natives(self.loader.access)
            .filter(|(name, _)| !self.loader.removed.iter().any(|removed| removed == name));
        let hosts = self
            .loader
            .host
            .iter()
            .enumerate()
            .map(|(number, name)| (name.as_str(), Builtin::Host(number)));
        for (name, builtin) in
            natives.map(|(name, native)| (name, Builtin::Native(native))).chain(hosts)
        {
            let atom = self.symbols.intern(name);
            self.predicate(atom).builtin = Some(builtin);
        }
        let mut scopes = scopes(&statements);
        self.definitions.scope = scopes.pop().unwrap_or_default();
        self.definitions.inference = self.loader.typecheck.then(Inference::default);
        // Macros, types and modes hold everywhere, whatever the order.
        for (statement, scope) in statements.iter().zip(&scopes) {
            if let Statement::Macro { head, body } | Statement::Abbreviation { head, body } =
                statement
            {
                self.definitions.templates.get_mut().define(
                    head,
                    body,
                    scope,
                    matches!(statement, Statement::Macro { .. }),
                )?;
            }
        }
        statements
            .iter()
            .zip(&scopes)
            .try_for_each(|(statement, scope)| self.declare(statement, scope))?;
        let mut blocks = Vec::new();
        for (statement, scope) in statements.into_iter().zip(&scopes) {
            match statement {
                Statement::Clause(attributes, clause) => self.clause(&attributes, clause, scope)?,
                Statement::Open(Block::Constraint(context, about)) => {
                    blocks.push(Some(self.clique(&context, &about, scope)?))
                }
                Statement::Open(..) => blocks.push(None),
                Statement::Close(_) => _ = blocks.pop(),
                Statement::Rule(rule) => {
                    self.rule(rule, blocks.last().copied().flatten(), scope)?
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn predicate(&mut self, atom: Atom) -> &mut Predicate {
        self.predicates
            .resize_with(self.predicates.len().max(atom.0 as usize + 1), Predicate::default);
        &mut self.predicates[atom.0 as usize]
    }

    fn resolver(&mut self, scope: &Scope) -> Resolver<'_> {
        Resolver::new(&mut self.symbols, self.definitions.templates.get_mut(), scope)
    }

    fn declare(&mut self, statement: &Statement, scope: &Scope) -> Loaded<()> {
        if let Statement::Abbreviation { head, .. } = statement {
            // Using it once finds a cycle or a free variable.
            self.resolver(scope).typ(head, &mut Vec::new(), false)?;
        }
        let Statement::Declaration { names, typ, inputs, indexed } = statement else {
            return Ok(());
        };
        let typ = typ
            .as_ref()
            .map(|typ| self.resolver(scope).typ(typ, &mut Vec::new(), false))
            .transpose()?;
        for (name, place) in names {
            let atom = self.resolver(scope).constant(name);
            if let Some(typ) = &typ {
                self.definitions.types.entry(atom).or_default().push(typ.clone());
            }
            if let Some(inputs) = *inputs {
                // A program may take over a name of the library.
                if self.moded.insert(atom, place.source).is_some_and(|source| source > 0)
                    && self.predicate(atom).inputs != inputs
                {
                    return fault("type", format!("`{name}` already has other modes"), *place);
                }
                self.predicate(atom).inputs = inputs;
            }
            if let Some(indexed) = *indexed {
                self.predicate(atom).indexed = indexed;
            }
        }
        Ok(())
    }

    fn clause(&mut self, attributes: &Attributes, mut node: Node, scope: &Scope) -> Loaded<()> {
        let is_checked = !attributes.untyped && node.place.source as usize >= self.loader.trusted;
        let Definitions { types, templates, inference, .. } = &mut self.definitions;
        let mut resolver = Resolver::new(&mut self.symbols, templates.get_mut(), scope);
        resolver.term(&mut node)?;
        Spiller { types, binders: &mut resolver.templates.binders }.clause(&mut node, false)?;
        if let Some(inference) = inference.as_mut().filter(|_| is_checked) {
            Checker::new(inference, types, resolver).proposition(&node)?;
        }
        let mut added = Vec::new();
        Compiler::default().clauses(&node, &[], &mut |atom, clause| {
            added.push((atom, clause.place));
            self.insert(atom, clause, attributes)
        })?;
        match &attributes.name {
            Some((name, place)) if self.named.insert(name.clone(), added).is_some() => {
                fault("name", format!("a clause is already named {name:?}"), *place)
            }
            _ => Ok(()),
        }
    }

    fn insert(&mut self, atom: Atom, mut clause: Clause, attributes: &Attributes) -> Loaded<()> {
        if self.predicate(atom).builtin.is_some()
            || [PI, SIGMA, CUT, IMPLIES_ONCE, SEQUENT].contains(&atom)
            || atom == TRUE && clause.place.source > 0
        {
            let name = self.symbols.spelling(atom).cloned().unwrap_or_default();
            return fault(
                "name",
                format!("`{name}` is built in, and takes no clause"),
                clause.place,
            );
        }
        clause.key =
            clause.head.get(self.predicate(atom).indexed).map_or(Key::ANY, |code| code.key());
        let Some((how, (name, place))) = &attributes.graft else {
            self.predicate(atom).clauses.push(clause);
            return Ok(());
        };
        let Some(named) = self.named.get(name).cloned() else {
            return fault("name", format!("no clause before this one is named {name:?}"), *place);
        };
        let clauses = &mut self.predicate(atom).clauses;
        let is_named = |clause: &Clause| named.contains(&(atom, clause.place));
        // Among the clauses of another predicate, the named one stands where its text does.
        let order = |place: Place| (place.source, place.span.start);
        let elsewhere = clauses
            .iter()
            .take_while(|clause| {
                named.first().is_some_and(|first| order(clause.place) < order(first.1))
            })
            .count();
        let (first, last) = (clauses.iter().position(is_named), clauses.iter().rposition(is_named));
        let range = first.zip(last).map_or(elsewhere..elsewhere, |(first, last)| first..last + 1);
        match &**how {
            "before" => clauses.insert(range.start, clause),
            "after" => clauses.insert(range.end, clause),
            _ => drop(clauses.splice(range, (&**how == "replace").then_some(clause))),
        }
        Ok(())
    }

    fn clique(&mut self, context: &[Word], about: &[Word], scope: &Scope) -> Loaded<usize> {
        let mut atoms = |words: &[Word]| {
            words.iter().map(|word| self.resolver(scope).constant(&word.0)).collect::<Vec<_>>()
        };
        let (context, mut members) = (atoms(context), atoms(about));
        members.sort_unstable();
        members.dedup();
        let number = self
            .cliques
            .iter()
            .position(|clique| clique.0 == members)
            .unwrap_or(self.cliques.len());
        if members.iter().any(|&member| {
            self.predicate(member).clique.replace(number).is_some_and(|other| other != number)
        }) {
            return fault(
                "name",
                "the predicates of two constraint blocks must be the same, or have none in common",
                about[0].1,
            );
        }
        if number == self.cliques.len() {
            self.cliques.push((members.clone(), Clique { context: members, rules: Vec::new() }));
        }
        self.cliques[number].1.context.extend(context);
        Ok(number)
    }

    fn rule(&mut self, mut rule: tree::Rule, clique: Option<usize>, scope: &Scope) -> Loaded<()> {
        let Some(clique) = clique else {
            return fault("syntax", "a rule must stand in a `constraint` block", rule.place);
        };
        let Definitions { types, templates, .. } = &mut self.definitions;
        let mut resolver = Resolver::new(&mut self.symbols, templates.get_mut(), scope);
        let sequents = rule.patterns.iter_mut().chain(&mut rule.new);
        let parts = sequents.flat_map(|sequent| {
            [&mut sequent.goal].into_iter().chain(&mut sequent.names).chain(&mut sequent.context)
        });
        parts.chain(&mut rule.guard).try_for_each(|part| resolver.term(part))?;
        let mut spiller = Spiller { types, binders: &mut resolver.templates.binders };
        rule.guard
            .iter_mut()
            .chain(rule.new.as_mut().map(|new| &mut new.goal))
            .try_for_each(|goal| spiller.goal(goal))?;
        let (members, clique) = &mut self.cliques[clique];
        if let Some(stray) = rule
            .patterns
            .iter()
            .find(|pattern| pattern.goal.rigid().is_some_and(|(head, _)| !members.contains(&head)))
        {
            return fault(
                "name",
                "this block does not list the predicate of this pattern",
                stray.goal.place,
            );
        }
        clique.rules.push(Compiler::default().rule(&rule));
        Ok(())
    }

    fn finish(mut self) -> Program {
        self.predicates.iter_mut().for_each(Predicate::build_index);
        self.definitions.is_deep =
            self.deepest.get().max(self.definitions.templates.get_mut().deepest) > 500;
        Program {
            symbols: RefCell::new(self.symbols),
            sources: self.sources,
            predicates: self.predicates,
            no_clauses: Predicate::default(),
            cliques: self.cliques.into_iter().map(|(_, clique)| clique).collect(),
            definitions: self.definitions,
        }
    }
}
