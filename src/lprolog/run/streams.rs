//! Input and output, under the names that Teyjus gave them.

use super::builtins::Table;
use super::machine::{Machine, Outcome, error};
use crate::lprolog::Term;
use crate::lprolog::symbols::{NONE, SOME, STD_ERR, STD_IN, STD_OUT};
use std::cell::RefCell;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Write};

/// None once it is closed.
type Input = RefCell<Option<Box<dyn BufRead>>>;
type Output = RefCell<Option<File>>;

/// A line or a block is cut at this size, so that an endless one cannot take all the memory.
const LARGEST_READ: u64 = 256 << 20;

pub(super) const PURE: Table = &[
    ("open_string", 2, |machine, terms| {
        let text = machine.string(&terms[0])?;
        machine.unify(&terms[1], &input(Cursor::new(text)))
    }),
    ("close_in", 1, |machine, terms| {
        machine.resolve(terms[0].clone())?.as_opaque::<Input>().map(RefCell::take);
        Ok(true)
    }),
    ("close_out", 1, |machine, terms| {
        machine.resolve(terms[0].clone())?.as_opaque::<Output>().map(RefCell::take);
        Ok(true)
    }),
    ("output", 2, |machine, terms| {
        machine.string(&terms[1]).and_then(|text| machine.output(&terms[0], &text))
    }),
    ("flush", 1, |machine, terms| machine.output(&terms[0], "")),
    ("eof", 1, |machine, terms| {
        machine.reading(&terms[0], |stream| Ok(stream.fill_buf()?.is_empty()))
    }),
    ("lookahead", 2, |machine, terms| {
        machine
            .read(terms, |stream, bytes| stream.fill_buf().map(|ahead| bytes.extend(ahead.first())))
    }),
    ("input_line", 2, |machine, terms| {
        machine.read(terms, |stream, bytes| {
            stream
                .take(LARGEST_READ)
                .read_until(b'\n', bytes)
                .map(|_| _ = bytes.pop_if(|last| *last == b'\n'))
        })
    }),
    ("input", 3, |machine, terms| {
        let count = (machine.integer(&terms[1])?.max(0) as u64).min(LARGEST_READ);
        machine.read(terms, |stream, bytes| stream.take(count).read_to_end(bytes).map(drop))
    }),
];

pub(super) const OUTSIDE: Table = &[
    ("open_in", 2, |machine, terms| {
        machine.open_file(terms, |path| File::open(path).map(BufReader::new).map(input))
    }),
    ("open_out", 2, |machine, terms| {
        machine.open_file(terms, |path| File::create(path).map(output))
    }),
    ("open_append", 2, |machine, terms| {
        machine.open_file(terms, |path| {
            File::options().append(true).create(true).open(path).map(output)
        })
    }),
    ("getenv", 2, |machine, terms| {
        let value = std::env::var(machine.string(&terms[0])?)
            .map_or(Term::Atom(NONE), |value| Term::apply(SOME, [Term::text(value)]));
        machine.unify(&terms[1], &value)
    }),
];

fn input(stream: impl BufRead + 'static) -> Term {
    Term::opaque::<Input>(RefCell::new(Some(Box::new(stream))))
}

fn output(file: File) -> Term {
    Term::opaque::<Output>(RefCell::new(Some(file)))
}

fn reported<T>(result: io::Result<T>) -> Outcome<T> {
    result.or_else(|fault| error(fault.to_string()))
}

impl Machine<'_> {
    fn open_file(&mut self, terms: &[Term], open: fn(&str) -> io::Result<Term>) -> Outcome<bool> {
        let path = self.string(&terms[0])?;
        let stream = open(&path).or_else(|fault| error(format!("cannot open {path}: {fault}")))?;
        self.unify(&terms[1], &stream)
    }

    fn output(&mut self, stream: &Term, text: &str) -> Outcome<bool> {
        match self.resolve(stream.clone())? {
            Term::Atom(atom @ (STD_OUT | STD_ERR)) => self.write(text, atom == STD_ERR),
            ref other
                if let Some(file) = other.as_opaque::<Output>()
                    && let Some(file) = &mut *file.borrow_mut() =>
            {
                reported(file.write_all(text.as_bytes()))?;
            }
            _ => return self.expected("an open output stream", stream),
        }
        Ok(true)
    }

    fn reading<T>(
        &mut self,
        stream: &Term,
        read: impl FnOnce(&mut dyn BufRead) -> io::Result<T>,
    ) -> Outcome<T> {
        match self.resolve(stream.clone())? {
            Term::Atom(STD_IN) if self.program.definitions.reads_input => {
                // An empty write asks the host to show any prompt that it still holds.
                self.write("", false);
                reported(read(&mut io::stdin().lock()))
            }
            ref other
                if let Some(open) = other.as_opaque::<Input>()
                    && let Some(open) = &mut *open.borrow_mut() =>
            {
                reported(read(open))
            }
            _ => self.expected("an open input stream", stream),
        }
    }

    /// Reads from the first of `terms`, and unifies the last with what was read.
    fn read(
        &mut self,
        terms: &[Term],
        read: impl FnOnce(&mut dyn BufRead, &mut Vec<u8>) -> io::Result<()>,
    ) -> Outcome<bool> {
        let mut bytes = Vec::new();
        self.reading(&terms[0], |stream| read(stream, &mut bytes))?;
        self.unify(&terms[terms.len() - 1], &Term::text(String::from_utf8_lossy(&bytes)))
    }
}
