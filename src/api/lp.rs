//! λProlog, embedded: load a [`Program`] once, then run many [`Query`]s, each with its own limits and
//! its own [`Host`] for the builtins that you add.
//!
//! ```
//! use constr::lp::{Call, Error, Host, Loader, Term};
//!
//! struct Prices(Vec<(&'static str, i64)>);
//!
//! impl Host for Prices {
//!     fn call(&mut self, _name: &str, call: &mut Call) -> Result<bool, Error> {
//!         let item = call.argument(0)?;
//!         match self.0.iter().find(|(name, _)| Some(*name) == item.as_str()) {
//!             Some(&(_, price)) => call.unify(1, &Term::int(price)),
//!             None => Ok(false),
//!         }
//!     }
//! }
//!
//! let program = Loader::new()
//!     .builtin("price")
//!     .text("shop.elpi", "pred price i:string, o:int.  double X Y :- Y is 2 * {price X}.")
//!     .load()?;
//! let mut prices = Prices(vec![("tea", 21)]);
//! let answer = program.query(r#"double "tea" N"#)?.max_steps(1000).run(&mut prices)?.unwrap();
//! assert_eq!(answer.get("N").unwrap().as_int(), Some(42));
//! # Ok::<(), constr::Diagnostic>(())
//! ```

use crate::kernel::Limits;
use crate::lprolog::{self as inner, Access, Machine, Outcome, Stop};
use crate::syntax::{Diagnostic, Source};
use std::any::Any;
use std::path::PathBuf;

/// Says what a [`Program`] is made of and what it may do. Unless told otherwise, it has no access
/// to files, standard input, the clock or the environment.
pub struct Loader {
    loader: inner::Loader,
    /// Names, with the text of those that are not files.
    parts: Vec<(PathBuf, Option<String>)>,
}

impl Default for Loader {
    fn default() -> Self {
        Loader { loader: inner::Loader::new(Access::Nothing), parts: Vec::new() }
    }
}

impl Loader {
    /// The standard library alone.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds clauses and declarations, which diagnostics call `name`.
    pub fn text(mut self, name: &str, text: &str) -> Self {
        self.parts.push((name.into(), Some(text.to_owned())));
        self
    }

    /// Adds a file.
    pub fn file(mut self, path: impl Into<PathBuf>) -> Self {
        self.parts.push((path.into(), None));
        self
    }

    /// Adds a folder in which `accumulate` looks, and under which it may read.
    pub fn include(mut self, folder: impl Into<PathBuf>) -> Self {
        self.loader.include.push(folder.into());
        self
    }

    /// Adds a predicate that the [`Host`] runs. Its type may be declared in any text.
    pub fn builtin(mut self, name: &str) -> Self {
        self.loader.host.push(name.to_owned());
        self
    }

    /// Takes away one of the standard builtins, such as `print`.
    pub fn without_builtin(mut self, name: &str) -> Self {
        self.loader.removed.push(name.to_owned());
        self
    }

    /// Lets the program use any file, standard input, the clock and the environment.
    pub fn allow_outside_access(mut self) -> Self {
        self.loader.access = Access::Everything;
        self
    }

    /// Whether types are checked, as they are by default.
    pub fn typecheck(mut self, checked: bool) -> Self {
        self.loader.typecheck = checked;
        self
    }

    /// Reads, checks and compiles the program.
    pub fn load(&self) -> Result<Program, Diagnostic> {
        let sources = self.parts.iter().map(|(path, text)| {
            let name = path.to_string_lossy();
            text.as_ref()
                .map_or_else(|| Source::open(path), |text| Source::from_text(&name, text))
                .map_err(|error| error.diagnostic(&name))
        });
        let program = self.loader.load(&sources.collect::<Result<Vec<_>, _>>()?)?;
        Ok(Program { program, builtins: self.loader.host.clone() })
    }
}

/// A loaded program. No query changes it.
pub struct Program {
    program: inner::Program,
    builtins: Vec<String>,
}

impl Program {
    /// Reads a goal.
    pub fn query(&self, goal: &str) -> Result<Query<'_>, Diagnostic> {
        let source =
            Source::from_text("<query>", goal).map_err(|error| error.diagnostic("<query>"))?;
        Ok(Query { program: self, query: self.program.query(&source)?, limits: Limits::DEFAULT })
    }
}

/// A goal that is ready to run, as often as you like.
pub struct Query<'p> {
    program: &'p Program,
    query: inner::Query,
    limits: Limits,
}

impl Query<'_> {
    /// The most steps that a run may take.
    pub fn max_steps(mut self, steps: u64) -> Self {
        self.limits.steps = steps;
        self
    }

    /// The most bytes that a run may hold.
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.limits.bytes = bytes;
        self
    }

    /// The first answer, or none if the goal fails. `&mut ()` is a host with no builtin.
    pub fn run(&self, host: &mut dyn Host) -> Result<Option<Answer>, Diagnostic> {
        let mut adapter = Adapter { host, names: &self.program.builtins };
        let mut machine =
            Machine::new(&self.program.program, &mut adapter, self.limits.steps, self.limits.bytes);
        self.answer(&mut machine).map_err(|stop| machine.diagnostic(*stop, Some(&self.query)))
    }

    fn answer(&self, machine: &mut Machine) -> Outcome<Option<Answer>> {
        let Some(inner::Answer { bindings, constraints }) = machine.answer(&self.query)? else {
            return Ok(None);
        };
        let bindings = bindings.into_iter().map(|(name, value)| {
            Ok((name.to_string(), machine.show(&value, 0, true)?, Term(machine.copy(&value)?)))
        });
        Ok(Some(Answer { bindings: bindings.collect::<Outcome<_>>()?, constraints }))
    }
}

/// What a proof found.
pub struct Answer {
    bindings: Vec<(String, String, Term)>,
    constraints: Vec<String>,
}

impl Answer {
    /// The value of a variable of the query.
    pub fn get(&self, variable: &str) -> Option<&Term> {
        self.bindings.iter().find(|binding| binding.0 == variable).map(|binding| &binding.2)
    }

    /// Each variable of the query, with its value as text.
    pub fn bindings(&self) -> impl Iterator<Item = (&str, &str)> {
        self.bindings.iter().map(|(name, text, _)| (name.as_str(), text.as_str()))
    }

    /// The constraints that are left, as text.
    pub fn constraints(&self) -> &[String] {
        &self.constraints
    }
}

/// What a query runs inside of.
pub trait Host {
    /// Runs the builtin `name`, one of those given to [`Loader::builtin`], and tells whether it holds.
    fn call(&mut self, name: &str, _call: &mut Call) -> Result<bool, Error> {
        Err(Error::new(format!("the host does not define `{name}`")))
    }

    /// Takes what the program writes, on either of its streams. By default it is dropped.
    fn print(&mut self, _text: &str) {}
}

impl Host for () {}

struct Adapter<'a> {
    host: &'a mut dyn Host,
    names: &'a [String],
}

impl inner::Host for Adapter<'_> {
    fn call(
        &mut self,
        number: usize,
        machine: &mut Machine,
        arguments: &[inner::Term],
    ) -> Outcome<bool> {
        self.host
            .call(&self.names[number], &mut Call { machine, arguments })
            .map_err(|error| error.0)
    }

    fn write(&mut self, text: &str, _: bool) {
        self.host.print(text);
    }
}

/// Ends a query from inside a builtin.
pub struct Error(Box<Stop>);

impl Error {
    /// It is reported at the goal that called the builtin.
    pub fn new(message: impl Into<String>) -> Self {
        Error(Box::new(Stop::Error(message.into())))
    }
}

/// One call of a host's builtin.
pub struct Call<'c, 'p> {
    machine: &'c mut Machine<'p>,
    arguments: &'c [inner::Term],
}

impl Call<'_, '_> {
    fn raw(&self, position: usize) -> Result<inner::Term, Error> {
        self.arguments
            .get(position)
            .cloned()
            .ok_or_else(|| Error::new("this builtin was given too few arguments"))
    }

    /// An argument, counted from 0, as it is now. Its unbound variables are replaced by new ones.
    pub fn argument(&mut self, position: usize) -> Result<Term, Error> {
        self.machine.copy(&self.raw(position)?).map(Term).map_err(Error)
    }

    /// Unifies an argument with `value`, whose variables are replaced by new ones.
    pub fn unify(&mut self, position: usize, value: &Term) -> Result<bool, Error> {
        let (argument, value) = (self.raw(position)?, self.machine.copy(&value.0).map_err(Error)?);
        self.machine.unify(&argument, &value).map_err(Error)
    }

    /// A constant of the program, applied to `arguments`.
    pub fn apply(&self, constant: &str, arguments: impl IntoIterator<Item = Term>) -> Term {
        Term(inner::Term::apply(
            self.machine.program.atom(constant),
            arguments.into_iter().map(|term| term.0),
        ))
    }

    /// The constant at the head of `term`, and its arguments.
    pub fn parts(&self, term: &Term) -> Option<(String, Vec<Term>)> {
        let (head, arguments) = term.0.rigid()?;
        Some((
            self.machine.program.spelling(head)?.to_string(),
            arguments.iter().cloned().map(Term).collect(),
        ))
    }
}

/// A λProlog term. One that holds constants belongs to its program.
#[derive(Clone)]
pub struct Term(inner::Term);

impl Term {
    /// An integer.
    pub fn int(number: i64) -> Term {
        Term(inner::Term::Int(number))
    }

    /// A float.
    pub fn float(number: f64) -> Term {
        Term(inner::Term::float(number))
    }

    /// A string.
    pub fn string(text: &str) -> Term {
        Term(inner::Term::text(text))
    }

    /// A list.
    pub fn list(elements: Vec<Term>) -> Term {
        Term(inner::Term::list(elements.into_iter().map(|term| term.0)))
    }

    /// Data that the program can pass around but not look into. It equals only itself.
    pub fn opaque<T: Any>(data: T) -> Term {
        Term(inner::Term::opaque(data))
    }

    /// Its value, if it is an integer.
    pub fn as_int(&self) -> Option<i64> {
        if let inner::Term::Int(number) = self.0 { Some(number) } else { None }
    }

    /// Its value, if it is a float.
    pub fn as_float(&self) -> Option<f64> {
        self.0.as_float()
    }

    /// Its text, if it is a string.
    pub fn as_str(&self) -> Option<&str> {
        self.0.as_text()
    }

    /// Its elements, if it is a list.
    pub fn as_list(&self) -> Option<Vec<Term>> {
        self.0.as_list().map(|elements| elements.into_iter().map(Term).collect())
    }

    /// Its data, if it is opaque and of type `T`.
    pub fn as_opaque<T: Any>(&self) -> Option<&T> {
        self.0.as_opaque()
    }
}
