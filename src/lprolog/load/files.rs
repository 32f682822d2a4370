//! Reads the library, the files of a program and those that they accumulate.

use super::items;
use super::loader::{Access, Loader};
use super::statements::statement;
use super::tree::{Block, Loaded, Statement, Word, fault};
use crate::lprolog::program::Place;
use crate::syntax::{Diagnostic, Source, printable};
use rustc_hash::FxHashSet;
use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const CORE: &str = include_str!("../library/core.elpi");
const STANDARD: &str = include_str!("../library/std.elpi");

struct Files<'f> {
    loader: &'f Loader,
    sources: &'f mut Vec<Arc<Source>>,
    read: FxHashSet<PathBuf>,
    deepest: &'f Cell<usize>,
    /// Whether `==>` has been declared, and so is an ordinary operator as in ELPI 1.16.
    owns_arrow: bool,
}

/// The statements of the library and then of `given`. `sources` gets each source, by its number.
pub fn read_all(
    loader: &Loader,
    given: &[Arc<Source>],
    sources: &mut Vec<Arc<Source>>,
    deepest: &Cell<usize>,
) -> Loaded<Vec<Statement>> {
    let library = Source::built_in("<library>", &[CORE, STANDARD].concat());
    sources.push(library.clone());
    let (mut files, mut own, mut all) = (
        Files { loader, sources, read: FxHashSet::default(), deepest, owns_arrow: false },
        Vec::new(),
        Vec::new(),
    );
    given.iter().try_for_each(|source| files.file(source.clone(), &mut own))?;
    // Most of the time of a short run would go to a library that it cannot name.
    let is_named =
        loader.has_queries || files.sources[1..].iter().any(|source| source.text.contains("std"));
    files.statements(
        &library,
        0,
        if is_named { library.text.len() } else { CORE.len() },
        &mut all,
    )?;
    all.extend(own);
    Ok(all)
}

impl Files<'_> {
    /// Reads a file, with those that it accumulates, unless that has been done.
    fn file(&mut self, source: Arc<Source>, statements: &mut Vec<Statement>) -> Loaded<()> {
        if source
            .path
            .as_ref()
            .and_then(|path| path.canonicalize().ok())
            .is_some_and(|path| !self.read.insert(path))
        {
            return Ok(());
        }
        self.sources.push(source.clone());
        self.statements(&source, self.sources.len() as u32 - 1, source.text.len(), statements)
    }

    /// Reads the source of this `number` up to byte `end`.
    fn statements(
        &mut self,
        source: &Arc<Source>,
        number: u32,
        end: usize,
        statements: &mut Vec<Statement>,
    ) -> Loaded<()> {
        let (mut start, mut open) = (0, Vec::new());
        let whole = Place { source: number, ..Place::default() };
        if let Some(refusal) = source.notices().into_iter().find(Diagnostic::is_error) {
            return fault(
                refusal.code,
                refusal.message,
                Place { span: refusal.labels[0].span, ..whole },
            );
        }
        statements.push(Statement::Open(Block::File));
        let signature = source
            .path
            .as_ref()
            .filter(|path| path.extension().is_some_and(|extension| extension == "mod"))
            .map(|path| path.with_extension("sig"));
        if let Some(signature) = signature.filter(|path| path.is_file()) {
            self.open(&signature, whole, statements)?;
        }
        while let Some(mut item) = items::statement(&source.text[..end], number, start, true)? {
            start = item.place.span.end as usize;
            if item.text.contains("==>") {
                self.owns_arrow |=
                    item.inside.first().is_some_and(|first| first.is("type") || first.is("pred"));
                if !self.owns_arrow {
                    item.read_wide_implications();
                }
            }
            match statement(&item, self.deepest)? {
                Some(Statement::Accumulate(files, is_signature)) => {
                    files.iter().try_for_each(|file| {
                        self.accumulate(source.folder(), file, is_signature, statements)
                    })?;
                }
                Some(Statement::Close(place)) if open.pop().is_none() => {
                    return fault("syntax", "this `}` closes nothing", place);
                }
                other => {
                    open.extend(matches!(other, Some(Statement::Open(..))).then(|| item.end()));
                    statements.extend(other);
                }
            }
        }
        statements.push(Statement::Close(whole));
        open.pop().map_or(Ok(()), |place| fault("syntax", "this block is never closed", place))
    }

    fn accumulate(
        &mut self,
        folder: &Path,
        (name, place): &Word,
        is_signature: bool,
        statements: &mut Vec<Statement>,
    ) -> Loaded<()> {
        let endings: &[&str] = if is_signature { &[".sig"] } else { &[".elpi", ".mod", ""] };
        let folders = [folder].into_iter().chain(self.loader.include.iter().map(PathBuf::as_path));
        let mut paths = folders.flat_map(|folder| {
            endings.iter().map(move |ending| folder.join(format!("{name}{ending}")))
        });
        match paths.find(|path| path.is_file() && self.loader.may_read(path)) {
            Some(path) => self.open(&path, *place, statements),
            None if self.loader.access == Access::Everything => {
                fault("require", format!("cannot find `{}{}`", printable(name), endings[0]), *place)
            }
            None => fault(
                "require",
                format!(
                    "cannot find `{}{}` under the folders that may be read",
                    printable(name),
                    endings[0]
                ),
                *place,
            ),
        }
    }

    fn open(&mut self, path: &Path, place: Place, statements: &mut Vec<Statement>) -> Loaded<()> {
        match Source::open(path) {
            _ if !self.loader.may_read(path) => Ok(()),
            Ok(source) => self.file(source, statements),
            Err(error) => {
                fault("require", error.diagnostic(&path.to_string_lossy()).message, place)
            }
        }
    }
}

impl Loader {
    /// Links are followed first, so none leads out of the folders.
    pub fn may_read(&self, path: &Path) -> bool {
        let real = |path: &Path| Path::new(".").join(path).canonicalize().ok();
        self.access == Access::Everything
            || real(path).is_some_and(|path| {
                self.include
                    .iter()
                    .filter_map(|folder| real(folder))
                    .any(|folder| path.starts_with(folder))
            })
    }
}
