//! Eliminators and projections: ordinary definitions, made of `match` and `fix`.

use super::builder::{Builder, Built, Variable, values};
use crate::kernel::{
    Declaration, Function, Inductive, Kind, Level, Name, Shape, Sort, Term, Value,
};

/// An inductive type with its constructors.
pub struct Family<'s> {
    pub declaration: &'s Declaration<'s>,
    pub inductive: &'s Inductive,
    pub constructors: Vec<&'s Declaration<'s>>,
}

/// The names for the binders that an eliminator adds.
#[derive(Clone, Copy)]
pub struct Spellings {
    pub motive: Name,
    pub case: Name,
    pub function: Name,
    pub value: Name,
}

const ALL: u32 = u32::MAX;

/// The number of leading parameters that no recursive argument in the block changes. The others
/// vary in the induction, like indices.
pub fn uniform_parameters<'s>(builder: &mut Builder<'s>, block: &[Family<'s>]) -> Built<u32> {
    let count = block[0].inductive.parameters as usize;
    let mut uniform = count;
    for family in block {
        for (declaration, constructor) in
            family.constructors.iter().zip(&family.inductive.constructors)
        {
            let typ = builder.type_at(declaration, &[])?;
            let (variables, _) = builder.telescope(typ, ALL)?;
            for (field, _) in variables[count..]
                .iter()
                .zip(&constructor.recursive)
                .filter(|(_, recursive)| **recursive)
            {
                let (inner, end) = builder.telescope(field.typ, ALL)?;
                let end = builder.machine.head_normal(end)?;
                for (position, argument) in
                    builder.machine.arguments(end).into_iter().enumerate().take(count)
                {
                    if builder.machine.head_normal(argument)? != variables[position].value {
                        uniform = uniform.min(position);
                    }
                }
                builder.leave(inner.len());
            }
            builder.leave(variables.len());
        }
    }
    Ok(uniform as u32)
}

struct Eliminator<'e, 's> {
    builder: &'e mut Builder<'s>,
    family: &'e Family<'s>,
    spellings: Spellings,
    uniform: Vec<Value>,
    /// Whether the motive takes the matched value too. That of a proposition does not.
    dependent: bool,
}

/// The eliminator of `family` into `sort`. It takes the uniform parameters, the motive, one case
/// for each constructor, the other parameters, the indices and the value.
pub fn eliminator<'s>(
    builder: &mut Builder<'s>,
    family: &Family<'s>,
    uniform: u32,
    sort: Sort,
    spellings: Spellings,
) -> Built<Term<'s>> {
    let arity = builder.type_at(family.declaration, &[])?;
    let (mut outer, _) = builder.telescope(arity, uniform)?;
    let dependent = family.inductive.sort != Sort::PROP;
    let mut eliminator =
        Eliminator { builder, family, spellings, uniform: values(&outer), dependent };
    let motive = eliminator.motive(sort)?;
    outer.push(motive);
    for number in 0..family.constructors.len() {
        let case = eliminator.case(number, motive.value)?;
        outer.push(eliminator.builder.enter_term(spellings.case, case));
    }
    let body = eliminator.recursion(motive.value, &values(&outer[uniform as usize + 1..]))?;
    Ok(builder.lambdas(&outer, body))
}

impl<'s> Eliminator<'_, 's> {
    fn varying(&self) -> usize {
        self.family.inductive.parameters as usize - self.uniform.len()
    }

    /// Enters the arguments of the type that follow `given`, and then a value of it.
    fn subject(&mut self, given: &[Value]) -> Built<Vec<Variable<'s>>> {
        let given = [&self.uniform, given].concat();
        let rest = self.builder.type_at(self.family.declaration, &given)?;
        let (mut variables, _) = self.builder.telescope(rest, ALL)?;
        let head = self.builder.machine.global(self.family.declaration);
        let typ = self.builder.machine.apply(head, &[given, values(&variables)].concat())?;
        variables.push(self.builder.enter(self.spellings.value, typ)?);
        Ok(variables)
    }

    /// The motive at `arguments`, of which the last is the value.
    fn goal(&mut self, motive: Value, arguments: &[Value]) -> Built<Term<'s>> {
        self.builder.applied(motive, &arguments[..arguments.len() - usize::from(!self.dependent)])
    }

    fn motive(&mut self, sort: Sort) -> Built<Variable<'s>> {
        let mut variables = self.subject(&[])?;
        if !self.dependent {
            variables.pop();
            self.builder.leave(1);
        }
        let typ = self.builder.products(&variables, self.builder.store.term(Kind::Sort(sort)));
        Ok(self.builder.enter_term(self.spellings.motive, typ))
    }

    /// The arguments of the inductive type in `typ` after the uniform ones, and then `value`.
    fn place(&mut self, typ: Value, value: Value) -> Built<Vec<Value>> {
        let typ = self.builder.machine.head_normal(typ)?;
        Ok(self
            .builder
            .machine
            .arguments(typ)
            .into_iter()
            .skip(self.uniform.len())
            .chain([value])
            .collect())
    }

    /// If `field` gives values of this very type, enters its arguments and returns them, with the
    /// place of the value that it then gives.
    fn smaller(&mut self, field: &Variable<'s>) -> Built<Option<(Vec<Variable<'s>>, Vec<Value>)>> {
        let (inner, end) = self.builder.telescope(field.typ, ALL)?;
        let machine = &mut self.builder.machine;
        let end = machine.head_normal(end)?;
        if !matches!(machine.shape(machine.head(end).0), Shape::Constant(head) if head.id == self.family.declaration.id)
        {
            self.builder.leave(inner.len());
            return Ok(None);
        }
        let value = machine.apply(field.value, &values(&inner))?;
        Ok(Some((inner, self.place(end, value)?)))
    }

    /// The type of the case for a constructor: each hypothesis follows its argument.
    fn case(&mut self, number: usize, motive: Value) -> Built<Term<'s>> {
        let constructor = self.family.constructors[number];
        let typ = self.builder.type_at(constructor, &self.uniform)?;
        let (mut variables, mut rest) = self.builder.telescope(typ, self.varying() as u32)?;
        let mut arguments = [self.uniform.clone(), values(&variables)].concat();
        for &recursive in &self.family.inductive.constructors[number].recursive {
            let field;
            (field, rest) = self.builder.telescope(rest, 1)?;
            arguments.push(field[0].value);
            variables.push(field[0]);
            if recursive && let Some((inner, place)) = self.smaller(&field[0])? {
                let goal = self.goal(motive, &place)?;
                let hypothesis = self.builder.products(&inner, goal);
                variables.push(self.builder.enter_term(Name::ANONYMOUS, hypothesis));
            }
        }
        let head = self.builder.machine.global(constructor);
        let value = self.builder.machine.apply(head, &arguments)?;
        let place = self.place(rest, value)?;
        let goal = self.goal(motive, &place)?;
        Ok(self.builder.products(&variables, goal))
    }

    fn recursion(&mut self, motive: Value, cases: &[Value]) -> Built<Term<'s>> {
        let constructors = &self.family.inductive.constructors;
        if !constructors.iter().any(|constructor| constructor.recursive.contains(&true)) {
            return self.analysis(motive, cases, None);
        }
        let variables = self.subject(&[])?;
        let goal = self.goal(motive, &values(&variables))?;
        let typ = self.builder.products(&variables, goal);
        let itself = self.builder.enter_untyped();
        let body = self.analysis(motive, cases, Some(itself))?;
        self.builder.leave(1);
        let (name, decreasing, store) =
            (self.spellings.function, variables.len() as u32 - 1, self.builder.store);
        Ok(store.term(Kind::Fix(
            0,
            store.block(vec![Function { name, decreasing, level: Level::Object, typ, body }]),
        )))
    }

    /// The function that matches its last argument and calls the case for it.
    fn analysis(
        &mut self,
        motive: Value,
        cases: &[Value],
        itself: Option<Value>,
    ) -> Built<Term<'s>> {
        let variables = self.subject(&[])?;
        let varying = values(&variables[..self.varying()]);
        let inner = self.subject(&varying)?;
        let goal = self.goal(motive, &[varying.clone(), values(&inner)].concat())?;
        let result = self.builder.lambdas(&inner, goal);
        let mut branches = Vec::new();
        for (number, &case) in cases.iter().enumerate() {
            let typ = self.builder.type_at(
                self.family.constructors[number],
                &[&self.uniform[..], &varying].concat(),
            )?;
            let (fields, _) = self.builder.telescope(typ, ALL)?;
            let (store, mut call) = (self.builder.store, self.builder.applied(case, &varying)?);
            for (field, &recursive) in
                fields.iter().zip(&self.family.inductive.constructors[number].recursive)
            {
                call = store.apply(call, [self.builder.term(field.value)?]);
                if recursive
                    && let Some(itself) = itself
                    && let Some((inner, place)) = self.smaller(field)?
                {
                    let again = self.builder.applied(itself, &place)?;
                    call = store.apply(call, [self.builder.lambdas(&inner, again)]);
                }
            }
            branches.push(self.builder.branch(&fields, call));
        }
        let body = self.builder.cases(
            self.family.declaration,
            variables[variables.len() - 1].value,
            result,
            branches,
        )?;
        Ok(self.builder.lambdas(&variables, body))
    }
}

/// The projection of the field of a record that follows those of the `earlier` projections.
pub fn projection<'s>(
    builder: &mut Builder<'s>,
    record: &Family<'s>,
    earlier: &[&'s Declaration<'s>],
    name: Name,
) -> Built<Term<'s>> {
    let arity = builder.type_at(record.declaration, &[])?;
    let (mut outer, _) = builder.telescope(arity, ALL)?;
    let (parameters, head) = (values(&outer), builder.machine.global(record.declaration));
    let typ = builder.machine.apply(head, &parameters)?;
    let (matched, any) = (builder.enter(name, typ)?, builder.enter(name, typ)?);
    // The field's type, with the earlier fields taken from the matched value.
    let mut arguments = parameters.clone();
    for projection in earlier {
        let head = builder.machine.global(projection);
        arguments.push(builder.machine.apply(head, &[&parameters[..], &[any.value]].concat())?);
    }
    let rest = builder.type_at(record.constructors[0], &arguments)?;
    let (field, _) = builder.telescope(rest, 1)?;
    builder.leave(1);
    let motive = builder.lambdas(&[any], field[0].domain);
    let rest = builder.type_at(record.constructors[0], &parameters)?;
    let (fields, _) = builder.telescope(rest, ALL)?;
    let chosen = builder.term(fields[earlier.len()].value)?;
    let branch = builder.branch(&fields, chosen);
    let body = builder.cases(record.declaration, matched.value, motive, vec![branch])?;
    outer.push(matched);
    Ok(builder.lambdas(&outer, body))
}
