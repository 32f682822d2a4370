//! `Inductive` and `Record`.

use super::Checker;
use super::builder::Builder;
use super::eliminators::{self, Spellings};
use super::event::Checked;
use super::explain::Site;
use crate::kernel::{Id, Kind, Name, Reference, Refusal, Sort, Store, Strength, Term};
use crate::syntax::{Family, Header, Word, count};

impl<'a> Checker<'a> {
    pub(super) fn inductive(&mut self, families: &[Family]) -> Checked {
        let constructors =
            families.iter().flat_map(|family| &family.members).map(|member| member.0);
        let words: Vec<Word> =
            families.iter().map(|family| family.header.name).chain(constructors).collect();
        self.check_all_free(&words)?;
        let first = self.engine.globals().next_id();
        self.inferring_block(families, false, Self::declare_block)?;
        self.introduce_block(first, &words, families.len())
    }

    fn declare_block(&mut self, families: &[Family]) -> Checked {
        let mut arities = Vec::new();
        for Family { header, .. } in families {
            let (own, first) = (header.parameters.len(), families[0].header.parameters.len());
            if own != first {
                let label =
                    format!("this has {}, and the first has {first}", count(own, "parameter"));
                return Err(self
                    .error(
                        "inductive",
                        "mutual types must have the same parameters",
                        header.name.span,
                        &label,
                    )
                    .into());
            }
            arities.push(self.assume_family(header)?);
        }
        for (family, level) in families.iter().zip(0..) {
            self.bound.push(self.names.intern(family.header.name.text), Reference::Bound(level));
        }
        for (family, arity) in families.iter().zip(arities) {
            for (_, typ) in &family.members {
                self.stack_constructor(&family.header, arity, Site::Type(typ.span), |checker| {
                    checker.construct(typ).map(|()| 0)
                })?;
            }
        }
        let names = families.iter().map(|family| {
            family.members.iter().map(|member| self.names.intern(member.0.text)).collect()
        });
        let names: Vec<Vec<Name>> = names.collect();
        let outcome =
            self.engine.declare_inductive(families[0].header.parameters.len() as u32, &names);
        self.check_step(outcome, Site::Block(families)).map(drop)
    }

    pub(super) fn record(&mut self, family: &Family, constructor: Word) -> Checked {
        let (header, fields) = (&family.header, &family.members);
        let words: Vec<Word> = [header.name, constructor]
            .into_iter()
            .chain(fields.iter().map(|field| field.0))
            .collect();
        self.check_all_free(&words)?;
        let first = self.engine.globals().next_id();
        self.inferring_block(std::slice::from_ref(family), true, |checker, families| {
            checker.declare_record(&families[0], constructor)
        })?;
        self.introduce_block(first, &words[..2], 1)?;
        let (scratch, name) =
            (Store::new(self.engine.store().budget.limits()), self.names.intern("r"));
        let (record, mut earlier) = (self.family(first), Vec::new());
        for &(word, _) in fields {
            let projection =
                eliminators::projection(&mut Builder::new(&scratch, name), &record, &earlier, name);
            self.define_built(word, projection.map_err(Refusal::Limit), Site::Projection(word))?;
            earlier.push(self.declaration(word)?);
        }
        Ok(())
    }

    fn declare_record(&mut self, family: &Family, constructor: Word) -> Checked {
        let (header, fields) = (&family.header, &family.members);
        let arity = self.assume_family(header)?;
        let parameters = header.parameters.len() as u32;
        self.stack_constructor(header, arity, Site::Record(family), |checker| {
            for (word, typ) in fields {
                checker
                    .construct(typ)
                    .map_err(|failure| checker.hint_at_recursion(failure, header.name))?;
                checker.assume_name(word, Site::Type(typ.span))?;
            }
            // The record's own variable is the outermost, and the parameters follow it.
            let store = checker.engine.store();
            let mut variables =
                (0..=parameters).map(|level| store.rel(checker.engine.depth() - 1 - level));
            let conclusion = variables.next().map(|record| store.apply(record, variables));
            let outcome = conclusion.map_or(Ok(()), |conclusion| checker.engine.replay(conclusion));
            checker.check_step(outcome, Site::Command).map(|()| fields.len())
        })?;
        let outcome =
            self.engine.declare_inductive(parameters, &[vec![self.names.intern(constructor.text)]]);
        self.check_step(outcome, Site::Record(family)).map(drop)
    }

    /// Assumes a variable for an inductive type, with no name in scope yet. Returns its arity.
    fn assume_family(&mut self, header: &Header) -> Checked<Term<'a>> {
        self.construct(&header.typ)?;
        let name = self.names.intern(header.name.text);
        let outcome = self
            .engine
            .val()
            .and_then(|arity| self.engine.assume(name, Strength::Bound).map(|_| arity));
        self.check_step(outcome, Site::Type(header.typ.span))
    }

    /// Stacks the type of a constructor: a product over the parameters and over the variables that
    /// `rest` assumes and counts, of what it leaves in VAL.
    fn stack_constructor(
        &mut self,
        header: &Header,
        arity: Term,
        site: Site,
        rest: impl FnOnce(&mut Self) -> Checked<usize>,
    ) -> Checked {
        let outside = self.bound.len();
        self.assume_parameters(&header.parameters, arity)?;
        let variables = header.parameters.len() + rest(self)?;
        self.bound.truncate(outside);
        let outcome = (0..variables)
            .try_for_each(|_| self.engine.gen_var())
            .and_then(|()| self.engine.stack_cast());
        self.check_step(outcome, site)
    }

    /// Assumes `parameters` with the domains of `typ`. They are not read again from the text, where
    /// the names being declared could now hide what they meant.
    pub(super) fn assume_parameters(&mut self, parameters: &[Word], mut typ: Term) -> Checked {
        for word in parameters {
            let Kind::Product(_, domain, rest) = typ.kind else { break };
            let outcome = self.engine.replay(domain);
            self.check_step(outcome, Site::Command)?;
            self.assume_name(word, Site::Command)?;
            typ = rest;
        }
        Ok(())
    }

    fn family(&self, id: Id) -> eliminators::Family<'a> {
        let get = |id| self.engine.globals().get(id).expect("the block has just been declared").0;
        let declaration = get(id);
        let inductive = declaration.inductive().expect("a block starts with its types");
        let constructors = (0..inductive.constructors.len() as u32)
            .map(|number| get(inductive.constructor_id(id, number)));
        eliminators::Family { declaration, inductive, constructors: constructors.collect() }
    }

    /// Puts the `types` and constructors from `first` on in scope, and defines the eliminators.
    fn introduce_block(&mut self, first: Id, words: &[Word], types: usize) -> Checked {
        self.bound.truncate(0);
        for (word, id) in words.iter().zip(first.0..) {
            let name = self.names.intern(word.text);
            self.introduce(name, word.span, Reference::Global(Id(id)), false);
        }
        let scratch = Store::new(self.engine.store().budget.limits());
        let [motive, case, function, value] =
            ["P", "f", "F", "x"].map(|spelling| self.names.intern(spelling));
        let block: Vec<_> = (first.0..).take(types).map(|id| self.family(Id(id))).collect();
        let mut builder = Builder::new(&scratch, value);
        let outcome = eliminators::uniform_parameters(&mut builder, &block).map_err(Refusal::Limit);
        let uniform = self.check_step(outcome, Site::Command)?;
        for (family, word) in block.iter().zip(words) {
            let large = family.inductive.matches_into_type.then_some(("rec", Sort(1)));
            for (suffix, sort) in [("ind", Sort::PROP)].into_iter().chain(large) {
                let term = eliminators::eliminator(
                    &mut builder,
                    family,
                    uniform,
                    sort,
                    Spellings { motive, case, function, value },
                );
                let text = format!("{}_{suffix}", word.text);
                self.define_built(
                    Word { text: &text, ..*word },
                    term.map_err(Refusal::Limit),
                    Site::Command,
                )?;
            }
        }
        Ok(())
    }

    fn define_built(&mut self, word: Word, term: Result<Term, Refusal>, site: Site) -> Checked {
        self.check_free(word, false)?;
        let outcome = term.and_then(|term| self.engine.replay(term));
        self.check_step(outcome, site)?;
        self.declare(word, false)
    }
}
