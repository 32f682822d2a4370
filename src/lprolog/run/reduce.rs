//! Beta reduction, and the renaming that moves a term into the scope of a variable. They are one
//! traversal, which skips every subterm that mentions none of the names concerned.

use super::machine::{Machine, Outcome, Stop, error};
use crate::lprolog::term::{Arguments, Node, Variable};
use crate::lprolog::{Atom, Term};
use smallvec::SmallVec;
use std::rc::Rc;

/// Shadows a `&Term` with its head normal form, cloning nothing if it already is one.
macro_rules! resolve {
    ($machine:expr, $term:ident) => {
        let reduct;
        let $term: &Term = if let Term::Var(_) | Term::Flex(_) = $term {
            reduct = $machine.resolve($term.clone())?;
            &reduct
        } else {
            $term
        };
    };
}
pub(super) use resolve;

/// What becomes of the names from `base` up. One with no image must not occur.
pub(super) struct Renaming {
    pub base: u32,
    pub images: SmallVec<[Term; 4]>,
    /// The level for the next binder, above every name in the images.
    pub next: u32,
    /// Whether the walk is inside an argument of a variable, which that variable may yet drop.
    pub in_argument: bool,
}

impl Renaming {
    /// The names from `base` on become `images`.
    pub fn new(base: u32, images: impl IntoIterator<Item = Term>) -> Renaming {
        let images: SmallVec<_> = images.into_iter().collect();
        Renaming {
            base,
            next: images.iter().map(Term::ceiling).fold(base, u32::max),
            images,
            in_argument: false,
        }
    }

    fn image(&self, level: u32) -> Option<&Term> {
        self.images.get((level - self.base) as usize).filter(|image| !matches!(image, Term::Unset))
    }

    pub fn replace(&mut self, level: u32, image: Term) -> Term {
        let index = (level - self.base) as usize;
        if index >= self.images.len() {
            self.images.resize(index + 1, Term::Unset);
        }
        std::mem::replace(&mut self.images[index], image)
    }
}

impl Machine<'_> {
    /// The head normal form.
    #[inline(always)]
    pub fn resolve(&mut self, mut term: Term) -> Outcome<Term> {
        term.follow();
        if let Term::Flex(_) = term { self.reduce(term) } else { Ok(term) }
    }

    fn reduce(&mut self, mut term: Term) -> Outcome<Term> {
        while let Term::Flex(node) = &term
            && let (variable, arguments) = node.flexible()
            && let Some(function) = variable.get()
        {
            term = self.deeper(|machine| machine.apply(function, arguments))?;
            term.follow();
        }
        Ok(term)
    }

    pub fn apply(&mut self, mut function: Term, mut arguments: &[Term]) -> Outcome<Term> {
        while let [first, rest @ ..] = arguments {
            function = match self.resolve(function)? {
                // The reduction-free case: the argument is the very name that is bound.
                Term::Lam(node) if matches!(first, Term::Atom(name) if *name == node.head) => {
                    arguments = rest;
                    node.arguments[0].clone()
                }
                Term::Lam(node) => self.beta(&node, &mut arguments)?,
                other => {
                    let all =
                        |own: &[Term]| own.iter().chain(arguments).cloned().collect::<Arguments>();
                    return match (other.rigid(), other.flexible()) {
                        (Some((head, own)), _) => Ok(Term::app(head, all(own))),
                        (_, Some((variable, own))) => Ok(Term::flex(variable.clone(), all(own))),
                        _ => error(format!(
                            "`{}` is applied to arguments, but is not a function",
                            self.brief(&other)?
                        )),
                    };
                }
            };
        }
        Ok(function)
    }

    /// Substitutes at once as many of the `arguments` as there are binders, and takes them off.
    fn beta(&mut self, mut node: &Rc<Node>, arguments: &mut &[Term]) -> Outcome<Term> {
        let mut renaming = Renaming::new(node.level(), []);
        loop {
            let mut argument = arguments[0].clone();
            argument.follow();
            *arguments = &arguments[1..];
            renaming.next = renaming.next.max(argument.ceiling());
            renaming.replace(node.level(), argument);
            match &node.arguments[0] {
                Term::Lam(inner) if !arguments.is_empty() && inner.level() > node.level() => {
                    node = inner
                }
                body => return self.renamed(body, &mut renaming),
            }
        }
    }

    pub(super) fn renamed(&mut self, term: &Term, renaming: &mut Renaming) -> Outcome<Term> {
        Ok(self.rename(term, renaming)?.unwrap_or_else(|| term.clone()))
    }

    /// None if nothing changes.
    #[inline(always)]
    pub(super) fn rename(&mut self, term: &Term, renaming: &mut Renaming) -> Outcome<Option<Term>> {
        if term.ceiling() <= renaming.base {
            Ok(None)
        } else {
            self.deeper(|machine| machine.rename_inside(term, renaming))
        }
    }

    fn rename_inside(&mut self, term: &Term, renaming: &mut Renaming) -> Outcome<Option<Term>> {
        self.step()?;
        let image = |renaming: &Renaming, head: Atom| match head
            .level()
            .filter(|&level| level >= renaming.base)
        {
            Some(level) => match renaming.image(level) {
                Some(Term::Atom(same)) if *same == head => Ok(None),
                Some(image) => Ok(Some(image.clone())),
                None => Err(Box::new(Stop::Escape)),
            },
            None => Ok(None),
        };
        match term {
            Term::Atom(name) => image(renaming, *name),
            Term::App(node) => {
                let (head, mut changed) = (image(renaming, node.head)?, None::<Arguments>);
                for (position, argument) in node.arguments.iter().enumerate() {
                    match (self.rename(argument, renaming)?, &mut changed) {
                        (None, None) => {}
                        (None, Some(changed)) => changed.push(argument.clone()),
                        (Some(new), changed) => changed
                            .get_or_insert_with(|| {
                                node.arguments[..position].iter().cloned().collect()
                            })
                            .push(new),
                    }
                }
                match head {
                    Some(function) => {
                        self.apply(function, changed.as_ref().unwrap_or(&node.arguments)).map(Some)
                    }
                    None => Ok(changed.map(|arguments| Term::app(node.head, arguments))),
                }
            }
            Term::Lam(node) => {
                let (old, new) = (node.level(), renaming.next);
                let outer = renaming.replace(old, Term::name(new));
                renaming.next += 1;
                let body = self.rename(&node.arguments[0], renaming);
                renaming.next -= 1;
                renaming.replace(old, outer);
                Ok(match body? {
                    None if old == new => None,
                    body => Some(Term::lam(new, body.unwrap_or_else(|| node.arguments[0].clone()))),
                })
            }
            _ => match term.flexible() {
                Some((variable, arguments)) if variable.bound().is_none() => {
                    self.rename_flexible(variable, arguments, renaming)
                }
                _ => {
                    let value = self.resolve(term.clone())?;
                    self.renamed(&value, renaming).map(Some)
                }
            },
        }
    }

    /// The variable comes down to the base, and takes as arguments those of the names it could see
    /// that have an image. It loses each argument that is a name with none.
    fn rename_flexible(
        &mut self,
        variable: &Rc<Variable>,
        arguments: &[Term],
        renaming: &mut Renaming,
    ) -> Outcome<Option<Term>> {
        let level = variable.level.get();
        let (mut kept, mut images) = (Vec::new(), Vec::new());
        for name in renaming.base..level.min(renaming.base + renaming.images.len() as u32) {
            if let Some(image) = renaming.image(name) {
                kept.push(name);
                images.push(image.clone());
            }
        }
        let raised = kept.len();
        for (binder, argument) in (level..).zip(arguments) {
            let outer = std::mem::replace(&mut renaming.in_argument, true);
            let image = self.renamed(argument, renaming);
            renaming.in_argument = outer;
            match image {
                Ok(image) => {
                    kept.push(binder);
                    images.push(image);
                }
                Err(stop) if !matches!(*stop, Stop::Escape) => return Err(stop),
                Err(_) if self.as_name(argument)?.is_some() => {}
                Err(_) => {
                    return self.outside_fragment(&Term::flex(
                        variable.clone(),
                        arguments.iter().cloned(),
                    ));
                }
            }
        }
        // An argument may have mentioned the variable itself, which has then been replaced already.
        if variable.bound().is_some() {
            let value = self.apply(Term::Var(variable.clone()), arguments)?;
            return self.renamed(&value, renaming).map(Some);
        }
        let base = renaming.base.min(level);
        // Losing a name is an assignment, which constraints must hear of.
        if kept.len() < (level - base) as usize + arguments.len() {
            if renaming.in_argument && !self.prunes_arguments {
                return self
                    .outside_fragment(&Term::flex(variable.clone(), arguments.iter().cloned()));
            }
            self.wake(variable);
        }
        if raised > 0 || kept.len() < arguments.len() {
            return Ok(Some(Term::flex(
                self.replace(variable, base, arguments.len(), &kept),
                images,
            )));
        }
        if level > base {
            self.lower(variable, base);
        }
        Ok(Some(Term::flex(variable.clone(), images)))
    }

    /// Binds `variable`, as a function of `arity` names from its level up, to a new variable of
    /// `level` applied to the names `kept`. It is the same unknown still, and keeps its constraints.
    pub(super) fn replace(
        &mut self,
        variable: &Rc<Variable>,
        level: u32,
        arity: usize,
        kept: &[u32],
    ) -> Rc<Variable> {
        let (new, first) = (Variable::new(variable.id, level), variable.level.get());
        new.embedded.set(true);
        new.key.set(variable.key.get());
        let body = Term::flex(new.clone(), kept.iter().map(|&name| Term::name(name)));
        self.set(
            variable,
            (first..first + arity as u32).rfold(body, |body, binder| Term::lam(binder, body)),
        );
        new
    }

    /// The body of `function` at a name that is not free in it.
    pub fn open(&mut self, function: &Term, level: u32) -> Outcome<Term> {
        self.apply(function.clone(), &[Term::name(level)])
    }

    /// `term` in head normal form, without the binders at its head that eta would add.
    pub(super) fn contract(&mut self, term: &Term) -> Outcome<Term> {
        let term = self.resolve(term.clone())?;
        let Term::Lam(node) = &term else { return Ok(term) };
        let (level, body) =
            (node.level(), self.deeper(|machine| machine.contract(&node.arguments[0]))?);
        let (shorter, last) = match (body.rigid(), body.flexible()) {
            (Some((head, [rest @ .., last])), _) => (Term::apply(head, rest.iter().cloned()), last),
            (_, Some((variable, [rest @ .., last]))) => {
                (Term::flex(variable.clone(), rest.iter().cloned()), last)
            }
            (_, Some((variable, []))) if variable.level.get() == level + 1 => {
                return Ok(Term::Var(self.replace(variable, level, 0, &[level])));
            }
            _ => return Ok(term),
        };
        let is_eta = self.as_name(last)? == Some(level)
            && (shorter.ceiling() <= level || !self.mentions(&shorter, Atom::name(level), true)?);
        Ok(if is_eta { shorter } else { term })
    }

    /// The level of the name that `term` is, up to beta and eta.
    #[inline]
    pub(super) fn as_name(&mut self, term: &Term) -> Outcome<Option<u32>> {
        Ok(match term {
            Term::Atom(atom) => atom.level(),
            _ if let Term::Atom(atom) = self.contract(term)? => atom.level(),
            _ => None,
        })
    }

    #[cold]
    pub(super) fn outside_fragment<T>(&mut self, term: &Term) -> Outcome<T> {
        let shown = self.brief(term)?;
        Err(Box::new(Stop::OutsideFragment(shown)))
    }
}
