//! Groups the flat phrases of the grammar into expressions, by precedence climbing.

use super::reader::{Read, Reader};
use super::tokens::{CLOSE, Rule, is_leaf};
use super::{Associativity, Binder, Expression, Form, Meaning, Operator, Span};

/// The symbol that ends the expression being read, where it is not inside brackets.
#[derive(Clone, Copy, PartialEq)]
pub enum Until {
    Nothing,
    Equals,
    Angle,
}

impl<'t> Reader<'t> {
    pub fn expression(&mut self, until: Until) -> Read<Expression<'t>> {
        self.operation(Operator::LOOSEST, None, until)
    }

    /// An expression whose operators are at most at level `loosest`. It is the right side of
    /// `previous`, if there is one.
    fn operation(
        &mut self,
        loosest: u32,
        mut previous: Option<&'t Operator>,
        until: Until,
    ) -> Read<Expression<'t>> {
        let start = self.next.span;
        let mut left = match self.next.rule {
            Rule::name => self.word()?,
            _ => stacker::maybe_grow(256 << 10, 8 << 20, || self.operand(until))?,
        };
        while let Some(operator) = self.next_operator(until).filter(|next| next.level <= loosest) {
            self.take_symbol(&operator.symbol);
            let symbol = self.last;
            if let Some(previous) = previous.filter(|previous| !previous.groups_with(operator)) {
                return Err(self.ungrouped(previous, operator, symbol));
            }
            previous = Some(operator);
            let level = operator.level - u32::from(operator.associativity != Associativity::Right);
            let right =
                stacker::maybe_grow(256 << 10, 8 << 20, || self.operation(level, previous, until))?;
            let form = self.infix(operator, symbol, [left, right]);
            left = self.spanned(start, form);
        }
        Ok(left)
    }

    #[inline(never)]
    fn infix(
        &self,
        operator: &Operator,
        span: Span,
        [left, right]: [Expression<'t>; 2],
    ) -> Form<'t> {
        let form = match operator.meaning {
            Meaning::Arrow => return Form::Arrow(self.several([left, right])),
            Meaning::Equals => {
                let typ = Expression { form: Form::Omitted, span };
                return Form::Apply(self.several([notation("eq", span), typ, left, right]));
            }
            Meaning::Name(name) => Form::Notation(name),
            Meaning::Declared(number) => Form::Operator(number),
        };
        Form::Apply(self.several([Expression { form, span }, left, right]))
    }

    #[inline]
    fn next_operator(&self, until: Until) -> Option<&'t Operator> {
        let run = self.symbols();
        if run.is_empty() || until == Until::Angle && run.starts_with('>') {
            return None;
        }
        let operator = self.operators.longest_match(run)?;
        (until != Until::Equals || operator.meaning != Meaning::Equals).then_some(operator)
    }

    fn operand(&mut self, until: Until) -> Read<Expression<'t>> {
        let start = self.next.span;
        let form = match self.next.rule {
            Rule::round if self.at_product() => {
                Form::Product(self.binder("`)`")?, self.body(until)?)
            }
            Rule::round => self.bracketed()?,
            Rule::square => Form::Lambda(self.binder("`]`")?, self.body(until)?),
            Rule::let_in => self.let_in(until)?,
            Rule::cases => self.cases()?,
            Rule::fix => self.fix(until)?,
            Rule::numeral => Form::Numeral(self.number()?),
            Rule::not => {
                self.advance();
                let negated = self.operation(Operator::NOT, None, until)?;
                Form::Apply(self.several([notation("not", start), negated]))
            }
            Rule::goal | Rule::explicit => {
                let (rule, name) = (self.advance().rule, self.name()?);
                if rule == Rule::goal { Form::Goal } else { Form::Explicit(name.text) }
            }
            Rule::dots => {
                return Err(self.mistake(
                    "`...` stands only for arguments",
                    start,
                    "expected a term",
                ));
            }
            Rule::symbols if self.at_operand() => self.angle_form()?,
            _ => return Err(self.missing_term()),
        };
        Ok(self.spanned(start, form))
    }

    fn body(&mut self, until: Until) -> Read<&'t Expression<'t>> {
        let body = self.expression(until)?;
        Ok(self.tree.expressions.alloc(body))
    }

    #[inline]
    fn word(&mut self) -> Read<Expression<'t>> {
        let span = self.advance().span;
        let form = match self.text(span) {
            "Prop" => Form::Prop,
            "Type" if self.next.rule == Rule::round && self.next.span.start == span.end => {
                self.level()?
            }
            "Type" => Form::Type(1),
            "_" => Form::Hole,
            name => Form::Name(name),
        };
        Ok(self.spanned(span, form))
    }

    /// The bracket of `Type(n)`.
    #[inline(never)]
    fn level(&mut self) -> Read<Form<'t>> {
        self.enter(1);
        if self.take_keyword("_") {
            return self.leave("`)`").map(|()| Form::Floating);
        }
        if self.next.rule != Rule::numeral {
            let help = "help: to put `Type` before a bracketed term, leave a space between them";
            return Err(Box::new(self.unexpected("a level, as in `Type(2)`").note(help)));
        }
        let level = self.number()?;
        self.leave("`)`")?;
        Ok(Form::Type(u32::try_from(level).unwrap_or(u32::MAX)))
    }

    /// A number too large to hold is the largest one.
    pub fn number(&mut self) -> Read<u64> {
        let span = self.advance().span;
        let digits = self.text(span);
        if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(self.mistake("a name cannot start with a digit", span, "not a name"));
        }
        Ok(digits.parse().unwrap_or(u64::MAX))
    }

    /// Whether the next bracket starts with names and a colon.
    #[inline]
    fn at_product(&self) -> bool {
        let mut distance = 2;
        while self.peek(distance).rule == Rule::comma {
            distance += 2;
        }
        self.peek(distance).rule == Rule::colon && self.peek(1).rule == Rule::name
    }

    pub fn binder(&mut self, closer: &str) -> Read<&'t Binder<'t>> {
        self.enter(1);
        let names = self.names(Self::binder_name)?;
        let typ = if self.next.rule == CLOSE && self.text(self.next.span) == "]" {
            Expression { form: Form::Omitted, span: names[0].span.to(self.last) }
        } else {
            self.colon_after_names()?;
            self.expression(Until::Nothing)?
        };
        self.leave(closer)?;
        Ok(self.tree.binders.alloc(Binder { names, typ }))
    }

    /// `(M)`, `(M N ...)` or `(M :: T)`.
    fn bracketed(&mut self) -> Read<Form<'t>> {
        self.enter(1);
        let first = self.expression(Until::Nothing)?;
        let form = if self.take(Rule::cast) {
            let typ = self.expression(Until::Nothing)?;
            Form::Cast(self.several([first, typ]))
        } else if self.at_operand() {
            let base = self.parts.len();
            self.parts.push(first);
            while self.at_operand() {
                let argument = match self.take(Rule::dots) {
                    true => Expression { form: Form::Dots, span: self.last },
                    false => self.expression(Until::Nothing)?,
                };
                self.parts.push(argument);
            }
            self.application(base)
        } else {
            first.form
        };
        self.leave("`)`")?;
        Ok(form)
    }

    fn application(&mut self, base: usize) -> Form<'t> {
        Form::Apply(self.tree.expressions.alloc_extend(self.parts.drain(base..)))
    }

    #[inline]
    pub fn at_operand(&self) -> bool {
        match self.next.rule {
            Rule::name | Rule::round | Rule::square | Rule::not | Rule::numeral => true,
            Rule::let_in | Rule::cases | Rule::fix => true,
            Rule::goal | Rule::explicit | Rule::dots => true,
            CLOSE => false,
            _ => self.symbols().starts_with('<'),
        }
    }

    #[inline(never)]
    fn let_in(&mut self, until: Until) -> Read<Form<'t>> {
        self.enter("let".len());
        let name = self.binder_name()?;
        let typ = self.take(Rule::colon).then(|| self.stated_type()).transpose()?;
        if !self.take_definition_sign() {
            return Err(self.unexpected_after_expression("`=` or `:=`"));
        }
        let mut value = self.expression(Until::Nothing)?;
        if let Some(typ) = typ {
            value.form = Form::Cast(self.several([value, typ]));
        }
        self.leave("`in`")?;
        let body = self.expression(until)?;
        Ok(Form::Let(self.tree.words.alloc(name), self.several([value, body])))
    }

    /// The `T` of `: T = M` or `: T := M`.
    pub fn stated_type(&mut self) -> Read<Expression<'t>> {
        let (mut distance, mut open) = (0, 0);
        loop {
            match self.peek(distance).rule {
                Rule::assign if open == 0 => return self.expression(Until::Nothing),
                CLOSE if open > 0 => open -= 1,
                CLOSE | Rule::stuck => return self.expression(Until::Equals),
                rule => open += usize::from(!is_leaf(rule)),
            }
            distance += 1;
        }
    }

    pub fn take_definition_sign(&mut self) -> bool {
        self.take(Rule::assign) || self.take_symbol("=")
    }

    /// `<A>f(M, ...)` or `<A>x=y`.
    #[inline(never)]
    fn angle_form(&mut self) -> Read<Form<'t>> {
        self.take_symbol("<");
        let typ = self.expression(Until::Angle)?;
        if !self.take_symbol(">") {
            return Err(self.unexpected_after_expression("`>`"));
        }
        let is_name = self.next.rule == Rule::name;
        let first = self.simple()?;
        if self.take_symbol("=") {
            let (equals, second) = (self.last, self.simple()?);
            return Ok(Form::Apply(self.several([notation("eq", equals), typ, first, second])));
        }
        if !is_name || self.next.rule != Rule::round {
            let help = "help: each side of an equation is a name, a numeral or in brackets; an inequation is `~<A>x=y`";
            return Err(Box::new(
                self.unexpected("the rest of `<A>x=y` or of `<A>f(x,y)`").note(help),
            ));
        }
        let base = self.parts.len();
        self.parts.extend([first, typ]);
        self.enter(1);
        loop {
            let argument = self.expression(Until::Nothing)?;
            self.parts.push(argument);
            if !self.take(Rule::comma) {
                self.leave("`,` or `)`")?;
                return Ok(self.application(base));
            }
        }
    }

    /// A side of `<A>x=y`.
    fn simple(&mut self) -> Read<Expression<'t>> {
        match self.next.rule {
            Rule::name => self.word(),
            Rule::round if !self.at_product() => self.operand(Until::Nothing),
            Rule::numeral | Rule::goal | Rule::explicit => self.operand(Until::Nothing),
            _ => Err(self.unexpected("a name, a numeral or a term in brackets")),
        }
    }
}

fn notation(name: &str, span: Span) -> Expression<'_> {
    Expression { form: Form::Notation(name), span }
}
