//! `Require`: finds a file, checks it once in a scope of its own, and brings its names.

use super::event::{Checked, Failure};
use super::scope::Binding;
use super::{Checker, Event, Scope, Summary, library};
use crate::elab::Marks;
use crate::kernel::Name;
use crate::syntax::{Diagnostic, Operator, Source, Word, printable};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

#[derive(Clone, PartialEq)]
enum Key {
    /// A canonical path.
    File(PathBuf),
    Library(&'static str),
}

/// What a file declares or requires.
struct Module<'a> {
    names: Vec<(Name, Binding)>,
    operators: Vec<Operator>,
    marks: Marks<'a>,
}

#[derive(Default)]
pub struct Modules<'a> {
    loaded: Vec<(Key, Rc<Module<'a>>)>,
    /// Files found to have errors, which are reported once.
    broken: Vec<Key>,
    /// The files being read, each required by the one before.
    reading: Vec<(Option<Key>, String)>,
    /// The scope that the prelude leaves, and how many files had been loaded with it.
    prelude: Option<(Scope<'a>, usize)>,
}

impl Modules<'_> {
    pub fn enter_script(&mut self, source: &Source) {
        let key = source.path.as_ref().and_then(|path| path.canonicalize().ok()).map(Key::File);
        self.broken.clear();
        self.reading = vec![(key, source.name.clone())];
    }

    pub fn in_required_file(&self) -> bool {
        self.reading.len() > 1 || self.in_library()
    }

    pub fn in_prelude(&self) -> bool {
        matches!(self.reading.last(), Some((Some(Key::Library("prelude")), _)))
    }

    pub fn in_library(&self) -> bool {
        matches!(self.reading.last(), Some((Some(Key::Library(_)), _)))
    }

    pub fn checkpoint(&self) -> usize {
        self.loaded.len()
    }

    pub fn roll_back(&mut self, checkpoint: usize) {
        self.loaded.truncate(checkpoint);
        self.prelude.take_if(|(_, loaded)| *loaded > checkpoint);
    }
}

impl<'a> Checker<'a> {
    pub(super) fn prelude_scope(&mut self) -> Scope<'a> {
        if let Some((scope, _)) = &self.modules.prelude {
            return scope.clone();
        }
        let (key, source) = (Key::Library("prelude"), library_source(library::FILES[0]));
        let (module, errors) = self.load(&key, &source, Scope::default());
        debug_assert!(errors.is_empty(), "the prelude holds: {errors:?}");
        let mut scope = Scope::default();
        for (name, binding) in &module.names {
            scope.bind(*name, binding.clone());
        }
        self.modules.loaded.push((key, Rc::new(module)));
        self.modules.prelude = Some((scope.clone(), self.modules.loaded.len()));
        scope
    }

    pub(super) fn require(&mut self, word: Word) -> Checked {
        self.check_outside_sections("Require")?;
        let module = self.module(word)?;
        for (name, binding) in &module.names {
            if let Some(own) = self.scope.get(*name).filter(|own| !own.imported) {
                // One that is older than the script's own was brought before, and has been hidden.
                if own.id.is_none() || binding.id < own.id {
                    continue;
                }
                let message = format!(
                    "`{}` brings `{}`, which is already declared",
                    word.text,
                    self.names.spelling(*name)
                );
                let error = self.error("name", message, word.span, "").at(
                    &own.source,
                    own.span,
                    "first declared here",
                );
                return Err(error
                    .note(
                        "help: move the `Require` up; a later declaration may hide what it brings",
                    )
                    .into());
            }
            self.scope.bind(*name, binding.clone());
        }
        self.scope.marks.missing(&module.marks).into_iter().for_each(|mark| self.scope.mark(mark));
        for operator in &module.operators {
            if self.scope.operators.get(&operator.symbol).is_none_or(|known| known.imported) {
                self.scope.bind_operator(operator.clone());
            }
        }
        Ok(())
    }

    fn module(&mut self, word: Word) -> Checked<Rc<Module<'a>>> {
        let refuse =
            |checker: &Self, message: String| checker.error("require", message, word.span, "");
        let (key, path) = self.find(word)?;
        // The library is written with the prelude, whatever the script asks for.
        let wants_prelude = self.settings.prelude || path.is_none();
        let scope = if wants_prelude { self.prelude_scope() } else { Scope::default() };
        if let Some((_, module)) = self.modules.loaded.iter().find(|loaded| loaded.0 == key) {
            return Ok(module.clone());
        }
        if let Some(first) =
            self.modules.reading.iter().position(|file| file.0.as_ref() == Some(&key))
        {
            let chain = self.modules.reading[first..].iter().chain([&self.modules.reading[first]]);
            let chain: Vec<&str> = chain.map(|file| file.1.as_str()).collect();
            let error = refuse(self, format!("`{}` requires itself", word.text));
            return Err(error.note(format!("the cycle: {}", chain.join(" -> "))).into());
        }
        if self.modules.broken.contains(&key) {
            return Err(refuse(self, format!("`{}` has errors", word.text)).into());
        }
        let source = match (&path, library::file(word.text)) {
            (None, Some(file)) => library_source(file),
            (path, _) => {
                let path = path.as_deref().unwrap_or(Path::new(""));
                let unreadable =
                    |error| format!("cannot read {}: {error}", printable(&path.to_string_lossy()));
                Source::open(path).map_err(|error| refuse(self, unreadable(error)))?
            }
        };
        let (module, diagnostics) =
            self.engine.store().budget.deeper(|| self.load(&key, &source, scope));
        // The library fails only by a weak calculus or a limit, and one error says which.
        let shown = if path.is_none() { 1 } else { diagnostics.len() };
        let diagnostics: Vec<_> = diagnostics
            .into_iter()
            .take(shown)
            .map(|inner| inner.at(&self.source, word.span, "required here"))
            .collect();
        if diagnostics.iter().any(Diagnostic::is_error) {
            let failure = Failure(diagnostics.into());
            self.modules.broken.extend((!self.quiet && failure.is_rejection()).then_some(key));
            return Err(failure);
        }
        self.tell(diagnostics);
        let module = Rc::new(module);
        self.modules.loaded.push((key, module.clone()));
        Ok(module)
    }

    /// The file's key, and its path unless it is in the library.
    fn find(&self, word: Word) -> Checked<(Key, Option<PathBuf>)> {
        let include = self.settings.include.iter().map(PathBuf::as_path);
        let folders = std::iter::once(self.source.folder())
            .chain(include)
            .filter(|_| !self.modules.in_library());
        let mut paths = folders.map(|folder| folder.join(format!("{}.vern", word.text)));
        if let Some(path) = paths.find(|path| path.is_file()) {
            return Ok((
                Key::File(path.canonicalize().unwrap_or_else(|_| path.clone())),
                Some(path),
            ));
        }
        if let Some((name, _)) = library::file(word.text) {
            return Ok((Key::Library(name), None));
        }
        let names: Vec<&str> = library::FILES[1..].iter().map(|file| file.0).collect();
        let error =
            self.error("require", format!("cannot find `{}.vern`", word.text), word.span, "");
        let error =
            error.note("it is not beside the script, in a folder given with -I, or in the library");
        Err(error.note(format!("the library has: {}", names.join(", "))).into())
    }

    /// Checks a file from `scope`. Its results are not shown, and its declarations are not counted.
    fn load(
        &mut self,
        key: &Key,
        source: &Arc<Source>,
        scope: Scope<'a>,
    ) -> (Module<'a>, Vec<Diagnostic>) {
        let outer_scope = std::mem::replace(&mut self.scope, scope);
        let (outer_source, outer_events) = (self.source.clone(), std::mem::take(&mut self.events));
        let (command, summary) = (self.command, self.summary);
        self.modules.reading.push((Some(key.clone()), source.name.clone()));
        let mut diagnostics = Vec::new();
        self.run_file(source, &mut |event| {
            if let Event::Diagnostic(diagnostic) = event {
                diagnostics.push(diagnostic);
            }
        });
        self.modules.reading.pop();
        let scope = std::mem::replace(&mut self.scope, outer_scope);
        (self.source, self.events, self.command) = (outer_source, outer_events, command);
        self.summary = Summary { steps: self.summary.steps, ..summary };
        self.start_afresh();
        // A script that has the prelude must not get it again, over the names that hide it.
        let prelude = self.modules.prelude.as_ref().filter(|_| self.settings.prelude);
        let is_new = |&(name, binding): &(Name, &Binding)| {
            prelude
                .and_then(|(scope, _)| scope.get(name))
                .is_none_or(|known| known.id != binding.id)
        };
        let imported = |(name, binding): (Name, &Binding)| {
            (name, Binding { imported: true, ..binding.clone() })
        };
        let operators = scope
            .operators
            .declared()
            .map(|operator| Operator { imported: true, ..operator.clone() });
        (
            Module {
                names: scope.all().filter(is_new).map(imported).collect(),
                operators: operators.collect(),
                marks: scope.marks.clone(),
            },
            diagnostics,
        )
    }
}

fn library_source((name, text): (&str, &str)) -> Arc<Source> {
    Source::built_in(&format!("<library>/{name}.vern"), text)
}
