//! Reads the forms that come with inductive types: their declarations, `match`, `fix` and `Infix`.

use super::expression::Until;
use super::reader::{Read, Reader};
use super::tokens::{CLOSE, Rule, is_operator};
use super::{
    Action, Associativity, Branch, Expression, Family, Form, Function, Header, Match, Meaning,
    Operator, Span, Word,
};

impl<'t> Reader<'t> {
    #[inline(never)]
    pub fn cases(&mut self) -> Read<Form<'t>> {
        self.enter("match".len());
        let keyword = self.last;
        let matched = self.expression(Until::Nothing)?;
        let motive = match self.take(Rule::returning) {
            true => self.expression(Until::Nothing)?,
            false => Expression { form: Form::Omitted, span: keyword.to(matched.span) },
        };
        self.after_expression(Rule::with, "`with`")?;
        let (mut branches, mut more) =
            (Vec::new(), self.take(Rule::bar) || self.next.rule != CLOSE);
        while more {
            let help = "help: a pattern is one constructor, such as `O`, and a name for each argument, with no brackets";
            let (constructor, mut variables) =
                (self.name().map_err(|error| error.note(help))?, Vec::new());
            while self.next.rule == Rule::name {
                variables.push(self.binder_name()?);
            }

            self.expect(Rule::leads_to, "`=>`").map_err(|error| error.note(help))?;
            branches.push(Branch {
                constructor,
                variables,
                body: self.expression(Until::Nothing)?,
            });
            more = self.take(Rule::bar);
        }
        self.leave("`|` or `end`")?;
        Ok(Form::Match(self.tree.cases(Match { matched, motive, branches })))
    }

    #[inline(never)]
    pub fn fix(&mut self, until: Until) -> Read<Form<'t>> {
        self.enter("fix".len());
        let header = self.header(&mut Vec::new())?;
        self.leave("`:=`")?;
        let body = self.expression(until)?;
        Ok(Form::Fix(&self.tree.functions(vec![Function { header, body }])[0]))
    }

    fn after_expression(&mut self, rule: Rule, expected: &str) -> Read<()> {
        if self.take(rule) { Ok(()) } else { Err(self.unexpected_after_expression(expected)) }
    }

    /// Reads a name and notes it in `declared`.
    fn new_name(&mut self, declared: &mut Vec<Word<'t>>) -> Read<Word<'t>> {
        self.name().inspect(|&name| declared.push(name))
    }

    fn header(&mut self, declared: &mut Vec<Word<'t>>) -> Read<Header<'t>> {
        let (name, mut binders) = (self.new_name(declared)?, Vec::new());
        while self.next.rule == Rule::square {
            binders.push((self.next.span, self.binder("`]`")?));
        }
        let help = "help: parameters stand in square brackets and the type follows, as in `name [x:A] : T`";
        self.expect(Rule::colon, "`:` and a type").map_err(|error| error.note(help))?;
        let typ = self.expression(Until::Nothing)?;
        let parameters = binders.iter().flat_map(|(_, binder)| binder.names).copied().collect();
        Ok(Header { name, parameters, typ: self.under(&binders, Form::Product, typ) })
    }

    /// `Inductive`, `Record` or `Fixpoint`.
    pub fn block(&mut self, rule: Rule) -> Action<'t> {
        let mut declared = Vec::new();
        let action = self.attempt(|reader| {
            let action = match rule {
                Rule::inductive => reader.inductive(&mut declared),
                Rule::record => reader.record(&mut declared),
                _ => reader.fixpoint(&mut declared),
            }?;
            reader.full_stop().map(|()| action)
        });
        action.unwrap_or_else(|| Action::Unreadable(self.tree.words.alloc_extend(declared)))
    }

    /// A header and then, after `:=`, what `rest` reads; several with `with` between them.
    fn mutual<T>(
        &mut self,
        declared: &mut Vec<Word<'t>>,
        rest: impl Fn(&mut Self, Header<'t>, &mut Vec<Word<'t>>) -> Read<T>,
    ) -> Read<Vec<T>> {
        let mut all = Vec::new();
        while all.is_empty() || self.take(Rule::with) {
            let header = self.header(declared)?;
            self.after_expression(Rule::assign, "`:=`")?;
            all.push(rest(self, header, declared)?);
        }
        Ok(all)
    }

    /// `name : type` several times, with `separator` between them.
    fn members(
        &mut self,
        header: Header<'t>,
        separator: Rule,
        declared: &mut Vec<Word<'t>>,
    ) -> Read<Family<'t>> {
        let (mut members, mut more) = (Vec::new(), self.next.rule == Rule::name);
        while more {
            let name = self.new_name(declared)?;
            let help = "help: each constructor or field is given on its own with its whole type, as in `name : A->B`";
            self.expect(Rule::colon, "`:` and a type").map_err(|error| error.note(help))?;
            members.push((name, self.expression(Until::Nothing)?));
            more = self.take(separator) && self.next.rule != Rule::close_brace;
        }
        Ok(Family { header, members })
    }

    fn inductive(&mut self, declared: &mut Vec<Word<'t>>) -> Read<Action<'t>> {
        let families = self.mutual(declared, |reader, header, declared| {
            if reader.take(Rule::bar) && reader.next.rule != Rule::name {
                return Err(reader.unexpected("a constructor"));
            }
            reader.members(header, Rule::bar, declared)
        })?;
        Ok(Action::Inductive(self.tree.families(families)))
    }

    fn record(&mut self, declared: &mut Vec<Word<'t>>) -> Read<Action<'t>> {
        let header = self.header(declared)?;
        self.after_expression(Rule::assign, "`:=`")?;
        let help = "help: a record names its constructor: `Record point : Type := make { x : nat; y : nat }.`";
        let constructor = self.new_name(declared).map_err(|error| error.note(help))?;
        self.expect(Rule::open_brace, "`{`")?;
        let family = self.members(header, Rule::semicolon, declared)?;
        self.after_expression(Rule::close_brace, "`;` or `}`")?;
        Ok(Action::Record { family: &self.tree.families(vec![family])[0], constructor })
    }

    fn fixpoint(&mut self, declared: &mut Vec<Word<'t>>) -> Read<Action<'t>> {
        let functions = self.mutual(declared, |reader, header, _| {
            Ok(Function { header, body: reader.expression(Until::Nothing)? })
        })?;
        Ok(Action::Fixpoint(self.tree.functions(functions)))
    }

    pub fn infix_declaration(&mut self) -> Read<Action<'t>> {
        self.infix_parts()
            .map_err(|error| Box::new(error.note("help: write `Infix \"+\" plus 50 left.`")))
    }

    fn infix_parts(&mut self) -> Read<Action<'t>> {
        self.expect(Rule::string, "an operator in quotes")?;
        let span = self.last;
        let symbol =
            Word { text: self.text(Span { start: span.start + 1, end: span.end - 1 }), span };
        let built_in = |operator: &Operator| !matches!(operator.meaning, Meaning::Declared(_));
        if ["=>", "~", "¬"].contains(&symbol.text)
            || self.operators.get(symbol.text).is_some_and(built_in)
        {
            return Err(self.mistake(
                format!("`{}` is built in", symbol.text),
                span,
                "cannot be declared",
            ));
        }
        if !is_operator(symbol.text) {
            let label = "expected some of + - * / \\ ^ < > = & % ! $ # or mathematical symbols";
            return Err(self.mistake("this is not an operator", span, label));
        }
        let name = self.name()?;
        if self.next.rule != Rule::numeral {
            return Err(self.unexpected("a level"));
        }
        let level =
            u32::try_from(self.number()?).ok().filter(|&level| level <= Operator::HIGHEST_WRITTEN);
        let message = format!("the level of an operator is at most {}", Operator::HIGHEST_WRITTEN);
        let level =
            Operator::level(level.ok_or_else(|| self.mistake(message, self.last, "too high"))?);
        let sides = [
            ("left", Associativity::Left),
            ("right", Associativity::Right),
            ("none", Associativity::None),
        ];
        let side = sides.into_iter().find(|(word, _)| self.take_keyword(word));
        let (_, associativity) =
            side.ok_or_else(|| self.unexpected("`left`, `right` or `none`"))?;
        self.attempt(Self::full_stop);
        Ok(Action::Infix { symbol, name, level, associativity })
    }
}
