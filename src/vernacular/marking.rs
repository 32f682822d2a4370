//! The commands that tell the elaborator something: `Implicit`, `Coercion`, `Canonical`, `Class`,
//! `Instance` and `Accumulate`.

use super::Checker;
use super::builder::{Builder, Variable};
use super::event::Checked;
use super::explain::Site;
use crate::elab::{Mark, Role, named_head};
use crate::kernel::{Declaration, Name, Refusal, Store, Value};
use crate::lprolog::{Access, Loader};
use crate::syntax::{Marking, Source, Word, printable};
use std::path::Path;
use std::rc::Rc;

impl<'a> Checker<'a> {
    /// Gives `read` the binders of the type of `declaration`, as far as it unfolds to products, and
    /// what follows them.
    fn with_binders<T>(
        &mut self,
        declaration: &'a Declaration<'a>,
        read: impl for<'s> FnOnce(&mut Builder<'s>, &[Variable<'s>], Value) -> T,
    ) -> Checked<T> {
        let scratch = Store::new(self.engine.store().budget.limits());
        let mut builder = Builder::new(&scratch, Name::ANONYMOUS);
        let telescope =
            builder.type_at(declaration, &[]).and_then(|typ| builder.telescope(typ, u32::MAX));
        let (binders, end) = self.check_step(telescope.map_err(Refusal::Limit), Site::Command)?;
        Ok(read(&mut builder, &binders, end))
    }

    pub(super) fn implicit(&mut self, word: Word, binders: &[Word]) -> Checked {
        let declaration = self.declaration(word)?;
        let names: Vec<Name> = self.with_binders(declaration, |_, all, _| {
            all.iter().map(|binder| binder.name).collect()
        })?;
        let mut positions = Vec::new();
        for binder in binders {
            let is_named =
                |position: &u32| self.names.spelling(names[*position as usize]) == binder.text;
            let mut named = (0..names.len() as u32).filter(is_named);
            let Some(position) =
                named.clone().find(|position| !positions.contains(position)).or(named.next())
            else {
                let message =
                    format!("the type of `{}` has no binder `{}`", word.text, binder.text);
                let named = names.iter().filter(|&&name| name != Name::ANONYMOUS).take(20);
                let named: Vec<&str> = named.map(|&name| self.names.spelling(name)).collect();
                let note = if named.is_empty() {
                    "it names none".to_owned()
                } else {
                    format!("it has: {}", named.join(" "))
                };
                return Err(self.error("name", message, binder.span, "").note(note).into());
            };
            positions.push(position);
        }
        positions.sort_unstable();
        positions.dedup();
        self.scope.mark(Rc::new(Mark::Name(declaration, Role::Implicit(positions))));
        Ok(())
    }

    pub(super) fn mark_name(&mut self, marking: Marking, word: Word) -> Checked {
        let declaration = self.declaration(word)?;
        let refuse = |checker: &Self, message: &str, note: &str| {
            checker.error("mark", format!("`{}` {message}", word.text), word.span, "").note(note)
        };
        let role = match marking {
            Marking::Class => Role::Class,
            Marking::Instance => Role::Instance,
            Marking::Coercion => Role::Coercion(self.with_binders(declaration, source_of)?.ok_or_else(|| {
                refuse(self, "has no argument that it could coerce",
                    "one binder must have as its type a name applied to exactly the binders before it",
                )
            })?),
            Marking::Canonical => {
                let is_record = self.with_binders(declaration, |builder, _, end| {
                    let end = builder.machine.head_normal(end).ok()?;
                    builder.machine.inductive(end).map(|(_, record)| record.constructors.len() == 1)
                })?;
                if is_record != Some(true) || declaration.value().is_none() {
                    let note = "a canonical value is a definition whose type ends in a record";
                    return Err(refuse(self, "is not a record value", note).into());
                }
                Role::Canonical
            }
        };
        self.scope.mark(Rc::new(Mark::Name(declaration, role)));
        Ok(())
    }

    pub(super) fn accumulate(&mut self, word: Word) -> Checked {
        let folders = [&[self.source.folder().to_owned()], &self.settings.include[..]].concat();
        let loader = Loader { include: folders.clone(), ..Loader::new(Access::Nothing) };
        let mut paths = folders.iter().map(|folder| folder.join(Path::new(word.text)));
        let Some(path) = paths.find(|path| path.is_file() && loader.may_read(path)) else {
            let error = self.error(
                "require",
                format!("cannot find `{}`", printable(word.text)),
                word.span,
                "",
            );
            return Err(error
                .note("rules are read only from under the script's folder, or one given with -I")
                .into());
        };
        let source = Source::open(&path).map_err(|error| {
            error.diagnostic(&path.to_string_lossy()).at(&self.source, word.span, "")
        })?;
        self.scope.mark(Rc::new(Mark::Rules(source, folders[0].clone())));
        self.elaborator = Some(self.take_elaborator()?);
        Ok(())
    }
}

/// The position of the last binder whose type is a name applied to exactly the binders before it.
fn source_of<'s>(builder: &mut Builder<'s>, binders: &[Variable<'s>], _: Value) -> Option<u32> {
    let is_source = |&position: &usize| {
        named_head(&mut builder.machine, binders[position].typ).is_some_and(|(_, arguments)| {
            arguments.len() == position
                && arguments.iter().zip(binders).all(|(&argument, binder)| {
                    builder.machine.approximate(argument) == Ok(binder.value)
                })
        })
    };
    (0..binders.len()).rfind(is_source).map(|position| position as u32)
}
