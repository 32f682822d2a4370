//! The wording of syntax errors, with hints for those who come from Coq or Lean.

use super::reader::{RESERVED, Read, Reader};
use super::tokens::{CLOSE, Rule};
use super::{Diagnostic, Operator, Span};

#[rustfmt::skip]
pub const COMMANDS: &[&str] = &[
    "Variable", "Variables", "Hypothesis", "Hypotheses", "Axiom", "Parameter", "Proposition",
    "Definition", "Name", "Global", "Let", "Theorem", "Lemma", "Statement", "Proof", "Section",
    "End", "Require", "Check", "Eval", "Print", "Assumptions", "Fail", "Type",
    "Inductive", "Record", "Fixpoint", "Infix",
    "Implicit", "Coercion", "Canonical", "Class", "Instance", "Accumulate",
];

/// Commands of other systems, and what to write here.
const FOREIGN_COMMANDS: &[(&[&str], &str)] = &[
    (&["Qed", "Defined"], "a proof ends with its full stop: `Proof M.`"),
    (&["Admitted", "sorry"], "to assume a statement, write `Axiom name : P.`"),
    (&["Compute", "#eval", "#reduce"], "write `Eval M.`"),
    (&["#check"], "write `Check M.`"),
    (&["def", "abbrev"], "write `Definition name := M.`"),
    (&["Example", "example", "Corollary", "Fact", "Remark"], "write `Theorem name : P. Proof M.`"),
    (&["inductive", "data", "Variant"], "write `Inductive name : Type := c : T | d : U.`"),
    (&["structure", "Structure"], "write `Record name : Type := make { field : T }.`"),
    (&["Notation", "notation", "infixl", "infixr"], "write `Infix \"+\" plus 50 left.`"),
    (&["Arguments"], "write `Implicit name A B.`"),
    (&["Existing"], "write `Class C.` or `Instance name.`"),
    (&["Import", "import", "From"], "write `Require name.`"),
    (&["--", "/-", "//", "/*", "%"], "a comment is written `(* like this *)`"),
];

/// Binders of other systems, what they build, and how that is written here.
const FOREIGN_BINDERS: &[(&[&str], &str)] = &[
    (&["forall", "∀", "Π"], "a product is written `(x:A)B`, for \"for all x of type A, B\""),
    (&["fun", "λ"], "a function is written `[x:A]M`"),
    (&["if"], "a choice is written `match b with true => M | false => N end`"),
    (&["exists", "∃"], "an existential is written `(Ex A [x:A]P)`"),
];

const PARAMETERS: &str = "parameters stand in square brackets: `Definition f [x:A] : B := M.`";

impl<'t> Reader<'t> {
    pub fn missing_term(&self) -> Box<Diagnostic> {
        let after_binder = matches!(self.text(self.last), ")" | "]");
        let help = match (self.open[0].rule, self.found().1) {
            (_, "?") => "a goal needs a name, as in `?goal`",
            _ if !after_binder => return self.unexpected("a term"),
            (Rule::definition, ":" | ":=") => PARAMETERS,
            (Rule::theorem, ":") => "a theorem takes no parameters: write `Theorem name : (x:A)P.`",
            _ if self.text(self.last) == ")" => {
                "`(x:A)` starts a product, which needs a body; a cast is `(M :: T)`"
            }
            _ => return self.unexpected("a term"),
        };
        Box::new(self.unexpected("a term").note(format!("help: {help}")))
    }

    pub fn mistake(&self, message: impl Into<String>, span: Span, label: &str) -> Box<Diagnostic> {
        Box::new(Diagnostic::error("syntax", message).at(self.source, span, label))
    }

    /// The first word or sign of what comes next; empty at the end of the file.
    fn found(&self) -> (Span, &'t str) {
        let mut token = self.next;
        // A command's own end has no text: what stopped it comes after.
        if token.rule == CLOSE && self.open.len() <= 1 {
            token = self.peek(1);
        }
        // A closing word is known by its last byte.
        match self.open.last().filter(|_| token.rule == CLOSE).map(|open| open.rule) {
            Some(Rule::let_in | Rule::fix) => token.span.start -= 1,
            Some(Rule::cases) => token.span.start -= 2,
            _ => {}
        }
        let start = token.span.start as usize;
        let rest = &self.source.text[start..];
        let is_word = |c: char| (c.is_alphanumeric() || "_'".contains(c)) && !"λΠ".contains(c);
        let length = match token.rule {
            Rule::symbols | Rule::cast | Rule::assign => token.span.range().len(),
            _ if rest.starts_with(is_word) => rest.find(|c| !is_word(c)).unwrap_or(rest.len()),
            _ if ["(*", ":=", "::", "=>"].iter().any(|sign| rest.starts_with(sign)) => 2,
            _ => rest.chars().next().map_or(0, char::len_utf8),
        };
        (Span::new(start, start + length), &rest[..length])
    }

    pub fn unexpected(&self, expected: &str) -> Box<Diagnostic> {
        let (span, text) = self.found();
        let found = match text.chars().next() {
            _ if text == "(*" => {
                let error = self.mistake("this comment is never closed", span, "it opens here");
                return Box::new(error.note("comments nest: each `(*` needs its own `*)`"));
            }
            None => {
                let message = format!("expected {expected}, but the file ends");
                return self.mistake(message, self.last.after(), &format!("expected {expected}"));
            }
            Some(sign) if !sign.is_ascii() && !sign.is_alphanumeric() => {
                format!("`{}` (U+{:04X})", clipped(text), sign as u32)
            }
            _ if RESERVED.contains(&text) => format!("the reserved word `{text}`"),
            _ => format!("`{}`", clipped(text)),
        };
        self.mistake(
            format!("expected {expected}, found {found}"),
            span,
            &format!("expected {expected}"),
        )
    }

    /// For a whole expression that something other than `expected` follows.
    pub fn unexpected_after_expression(&self, expected: &str) -> Box<Diagnostic> {
        let (span, text) = self.found();
        let bracket = self
            .open
            .last()
            .filter(|open| matches!(open.rule, Rule::round | Rule::square | Rule::cases));
        let closes = matches!(text, "" | "." | ")" | "]") && !expected.contains('>');
        if let Some(bracket) = bracket.filter(|_| closes) {
            let (opener, at) =
                (self.text(bracket.span), if text.is_empty() { self.last.after() } else { span });
            let error = self.mistake(
                format!("this `{opener}` is never closed"),
                bracket.span,
                "it opens here",
            );
            return Box::new(error.at(self.source, at, format!("expected {expected} by here")));
        }
        let in_round = bracket.is_some_and(|bracket| bracket.rule == Rule::round);
        let help = match text {
            ")" | "]" if self.open.len() <= 1 => {
                return self.mistake(format!("this `{text}` closes nothing"), span, "one too many");
            }
            ">" if self.operators.get("<").is_some() => {
                "`<` is an operator here, so an equation needs its own brackets: `(<A>x=y)`"
                    .to_owned()
            }
            _ if self.text(self.last) == "Type"
                && self
                    .text(self.peek(usize::from(text == "(")).span)
                    .starts_with(|c: char| c.is_ascii_digit()) =>
            {
                "a level is written with no space: `Type(2)`".to_owned()
            }
            _ if self.text(self.last) == "Import" => "write `Require name.`".to_owned(),
            _ if self.text(self.last) == "Assumptions" => "write `Assumptions name.`".to_owned(),
            _ if self.at_pattern() => "a branch starts with `|`".to_owned(),

            "::" if in_round => {
                "an application in a cast has its own brackets: `((f x) :: T)`".to_owned()
            }
            "::" => "a cast stands in brackets: `(M :: T)`".to_owned(),
            ":" if in_round => "a product is written `(x,y:A)B`, and a cast `(M :: T)`".to_owned(),
            "," if in_round => "arguments are separated by spaces: `(f x y)`".to_owned(),
            ":" | ":=" if self.open[0].rule == Rule::definition => PARAMETERS.to_owned(),
            _ if self.at_operand() => return self.unbracketed_application(expected),
            _ if self.next.rule == Rule::symbols && text != ">" => {
                return self.mistake(
                    format!("unknown operator `{}`", clipped(text)),
                    span,
                    "not declared with `Infix`",
                );
            }
            _ => return self.unexpected(expected),
        };
        Box::new(self.unexpected(expected).note(format!("help: {help}")))
    }

    /// Whether names and `=>` come next, in a `match`.
    fn at_pattern(&self) -> bool {
        let names = (0..).take_while(|&distance| self.peek(distance).rule == Rule::name).count();
        self.open.last().is_some_and(|open| open.rule == Rule::cases)
            && self.text(self.peek(names).span) == "=>"
    }

    fn unbracketed_application(&self, expected: &str) -> Box<Diagnostic> {
        let before = self.taken().last().filter(|token| token.rule == Rule::name);
        let example = match before {
            Some(function) if self.next.rule == Rule::name => {
                let names = (0..4).take_while(|&distance| self.peek(distance).rule == Rule::name);
                let names = names.map(|distance| self.text(self.peek(distance).span));
                let arguments: Vec<_> = names.take_while(|name| *name != "Proof").collect();
                clipped(&format!("{} {}", self.text(function.span), arguments.join(" ")))
            }
            _ => "f x".to_owned(),
        };
        let help = format!("help: an application always stands in brackets: `({example})`");
        Box::new(self.unexpected(expected).note(help))
    }

    pub fn colon_after_names(&mut self) -> Read<()> {
        self.expect(Rule::colon, "`:` and a type").map_err(|error| {
            match self.found().1.starts_with(char::is_alphabetic) {
                true => Box::new(error.note("help: names are separated by commas: `x,y : A`")),
                false => error,
            }
        })
    }

    pub fn ungrouped(&self, first: &Operator, second: &Operator, span: Span) -> Box<Diagnostic> {
        let (first, second) = (&first.symbol, &second.symbol);
        let message = format!("`{second}` cannot follow `{first}` without brackets");
        let help = format!("help: write `(a {first} b) {second} c` or `a {first} (b {second} c)`");
        Box::new(self.mistake(message, span, "these do not group").note(help))
    }

    /// Whether a command word comes next, at the start of its line.
    pub fn at_command_word(&self) -> bool {
        let (span, text) = self.found();
        let before = self.source.text[..span.start as usize].trim_end_matches([' ', '\t']);
        COMMANDS.contains(&text) && before.ends_with('\n') && !self.could_be_statement()
    }

    /// After `Theorem x`, a command word is the statement if `Proof` follows it.
    fn could_be_statement(&self) -> bool {
        let next = self.peek(1);
        self.text(self.found().0) == "Type" && next.rule != Rule::name
            || next.rule == Rule::symbols
            || next.rule == Rule::name && self.text(next.span) == "Proof"
    }

    /// The error for a command that the next command or the end of the file follows at once.
    pub fn missing_full_stop(&mut self) -> Option<Box<Diagnostic>> {
        let (span, text) = self.found();
        if !text.is_empty() && text != "Qed" && !COMMANDS.contains(&text) {
            return None;
        }
        self.resume = Some(span.start as usize);
        Some(self.mistake("missing full stop", self.last.after(), "a command ends with `.`"))
    }

    /// For a statement that no proof follows: an error that leaves the statement whole, or else one
    /// that does not.
    pub fn missing_proof(&self, has_colon: bool) -> Read<Box<Diagnostic>> {
        let (span, text) = self.found();
        let help = "help: write `Theorem name : P. Proof M.` or `Theorem name P Proof M.`";
        match text {
            "Proof" => Ok(self.mistake(
                "missing full stop",
                self.last.after(),
                "expected `.` before `Proof`",
            )),
            "." if self.source.text[span.end as usize..].trim_start().starts_with("Proof") => {
                Ok(Box::new(
                    self.mistake("a full stop before `Proof` needs a `:` after the name", span, "")
                        .note(help),
                ))
            }
            "." => Ok(Box::new(
                self.mistake("this theorem has no proof", span, "expected `Proof`").note(help),
            )),
            ":=" | ":" => Err(Box::new(self.unexpected("`Proof`").note(help))),
            _ => Err(self.unexpected_after_expression(if has_colon { "`.`" } else { "`Proof`" })),
        }
    }

    pub fn tactic_proof(&self) -> Box<Diagnostic> {
        let help = "help: there are no tactics; a proof is a term, as in `Proof [x:A]x.`";
        Box::new(self.unexpected("a proof term").note(help))
    }

    /// After a faulty theorem that ends at `end`, where its proof ends: that would be a second error.
    pub fn end_of_proof(&self, end: usize) -> usize {
        let (text, mut start) = (&self.source.text, end);
        let mut after_proof = end;
        while let Some(stop) = text[start..].find('.').map(|stop| start + stop + 1) {
            match text[start..stop]
                .split(|c: char| !c.is_alphanumeric())
                .find(|word| !word.is_empty())
            {
                Some("Qed" | "Defined" | "Admitted") => return stop,
                Some("Proof") if start == end && text[end..].trim_start().starts_with("Proof") => {
                    after_proof = super::tokenize(text, end).end;
                }
                Some(word) if COMMANDS.contains(&word) => break,
                _ => {}
            }
            start = stop;
        }
        after_proof
    }

    pub fn unknown_command(&self) -> Box<Diagnostic> {
        let (span, word) = self.found();
        let rest = &self.source.text[span.start as usize..];
        let starts = |foreign: &&str| {
            *foreign == word || !word.starts_with(char::is_alphabetic) && rest.starts_with(foreign)
        };
        let foreign = FOREIGN_COMMANDS.iter().find(|(words, _)| words.iter().any(starts));
        let distance = |command: &&&str| strsim::damerau_levenshtein(command, &clipped(word));
        let near = COMMANDS
            .iter()
            .filter(|command| distance(command) <= word.len() / 3)
            .min_by_key(distance);
        let error = self.unexpected("a command");
        match (foreign, near) {
            (Some((_, help)), _) => Box::new(error.note(format!("help: {help}"))),
            (_, Some(command)) => Box::new(error.note(format!("help: did you mean `{command}`?"))),
            _ => error,
        }
    }

    /// A binder of another system before an error is the real mistake.
    pub fn recognize_foreign(&self, error: Box<Diagnostic>) -> Box<Diagnostic> {
        let names = self.taken().iter().filter(|token| token.rule == Rule::name);
        let bound =
            |span: Span| self.source.text[span.end as usize..].trim_start().starts_with([':', ',']);
        let words = names
            .filter(|token| !bound(token.span))
            .map(|token| (token.span, self.text(token.span)));
        let foreign = words.chain([self.found()]).find_map(|(span, text)| {
            let known = FOREIGN_BINDERS.iter().find(|(words, _)| words.contains(&text))?;
            Some((span, text, known.1))
        });
        match foreign {
            Some((span, text, help)) if error.message != "missing full stop" => {
                let error =
                    self.mistake(format!("`{text}` is not part of the vernacular"), span, "");
                Box::new(error.note(format!("help: {help}")))
            }
            _ => error,
        }
    }
}

/// A name may be as long as its file.
fn clipped(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
