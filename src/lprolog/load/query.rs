//! Reads a goal against a program that is loaded.

use super::compile::Compiler;
use super::items;
use super::loader::{Definitions, LOADING_STACK};
use super::resolve::Resolver;
use super::spill::Spiller;
use super::terms::Cursor;
use super::tree::{Form, Loaded, Node, fault};
use super::typecheck::Checker;
use crate::lprolog::program::Place;
use crate::lprolog::{Program, Query};
use crate::syntax::{Diagnostic, Source};
use std::cell::Cell;
use std::sync::Arc;

/// A query is run where its caller stands, on whatever stack that has.
const DEEPEST_QUERY: usize = 2000;

impl Program {
    /// Reads a goal, with or without a full stop, in the scope in which the program ends.
    pub fn query(&self, source: &Arc<Source>) -> Result<Query, Diagnostic> {
        stacker::grow(LOADING_STACK, || {
            self.read_query(source).map_err(|fault| fault.diagnostic(source))
        })
    }

    fn read_query(&self, source: &Arc<Source>) -> Loaded<Query> {
        let read = |start| items::statement(&source.text, 0, start, false);
        let Some(mut item) = read(0)? else {
            return fault("syntax", "expected a goal", Place::default());
        };
        if let Some(next) = read(item.place.span.end as usize)? {
            return fault("syntax", "a query is one goal", next.place);
        }
        if !self.symbols.borrow().knows("==>") {
            item.read_wide_implications();
        }
        let deepest = Cell::new(0);
        let mut goal = Cursor::inside(&item, &deepest).whole()?;
        if deepest.get() > DEEPEST_QUERY {
            return fault(
                "limit",
                format!("a query may nest at most {DEEPEST_QUERY} deep"),
                item.end(),
            );
        }
        let Definitions { types, templates, scope, inference, .. } = &self.definitions;
        let (mut symbols, mut templates) = (self.symbols.borrow_mut(), templates.borrow_mut());
        let mut resolver = Resolver::new(&mut symbols, &mut templates, scope);
        resolver.term(&mut goal)?;
        relocate(&mut goal, item.place);
        Spiller { types, binders: &mut resolver.templates.binders }.goal(&mut goal)?;
        if let Some(mut inference) = inference.clone() {
            Checker::new(&mut inference, types, resolver).proposition(&goal)?;
        }
        let mut compiler = Compiler::default();
        let goal = compiler.term(&goal);
        Ok(Query {
            goal,
            slots: compiler.slots,
            variables: compiler.variables,
            source: source.clone(),
        })
    }
}

/// What a macro brought into a query has its place in another source.
fn relocate(node: &mut Node, outer: Place) {
    if node.place.source > 0 {
        node.place = outer;
    }
    if let Form::Typed(parts) = &mut node.form {
        relocate(&mut parts[1], outer);
    }
    let place = node.place;
    node.children().iter_mut().for_each(|child| relocate(child, place));
}
