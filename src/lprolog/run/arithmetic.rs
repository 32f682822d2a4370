//! What `is` evaluates.

use super::machine::{Machine, Outcome, error};
use crate::lprolog::program::Code;
use crate::lprolog::symbols::{AT_MOST, DIV, GREATER, LESS, MINUS, MOD, PLUS, TIMES};
use crate::lprolog::term::Arguments;
use crate::lprolog::{Atom, Term};
use Term::{Float, Int, Text};

/// Integers have 63 bits and wrap around, as ELPI's do.
#[inline(always)]
fn wrapped(number: i64) -> Term {
    Int(number << 1 >> 1)
}

#[inline(always)]
fn on_integers(function: Atom, a: i64, b: i64) -> Option<Term> {
    Some(wrapped(match function {
        PLUS => a.wrapping_add(b),
        MINUS => a.wrapping_sub(b),
        TIMES => a.wrapping_mul(b),
        DIV => a.checked_div(b)?,
        MOD => a.checked_rem(b)?,
        _ => return None,
    }))
}

fn on_floats(function: &str, values: &[Term]) -> Option<Term> {
    Some(Term::float(
        match (function, &values.iter().map(Term::as_float).collect::<Option<Vec<_>>>()?[..]) {
            ("+" | "r+", [a, b]) => a + b,
            ("-" | "r-", [a, b]) => a - b,
            ("*" | "r*", [a, b]) => a * b,
            ("/", [a, b]) => a / b,
            ("min", [a, b]) => a.min(*b),
            ("max", [a, b]) => a.max(*b),
            ("~" | "r~", [a]) => -a,
            ("abs" | "rabs", [a]) => a.abs(),
            ("sqrt", [a]) => a.sqrt(),
            ("sin", [a]) => a.sin(),
            ("cos", [a]) => a.cos(),
            ("arctan", [a]) => a.atan(),
            ("ln", [a]) => a.ln(),
            ("floor", [a]) => return Some(wrapped(a.floor() as i64)),
            ("ceil", [a]) => return Some(wrapped(a.ceil() as i64)),
            ("truncate", [a]) => return Some(wrapped(*a as i64)),
            ("real_to_string", [a]) => return Some(Term::text(real_to_string(*a))),
            _ => return None,
        },
    ))
}

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn evaluate_code(&mut self, code: &Code) -> Outcome<Term> {
        match code {
            Code::Term(Int(number)) => Ok(Int(*number)),
            Code::Slot(slot) if let Int(number) = self.now.slots[*slot as usize] => Ok(Int(number)),
            _ => self.deeper(|machine| machine.evaluate_compound(code)),
        }
    }

    fn evaluate_compound(&mut self, code: &Code) -> Outcome<Term> {
        let Code::App(function, arguments) = code else {
            let term = self.build(code, 0)?;
            return self.evaluate(term);
        };
        if let [left, right] = &arguments[..] {
            let values = [self.evaluate_code(left)?, self.evaluate_code(right)?];
            return self.operate(*function, &values);
        }
        let values = arguments
            .iter()
            .map(|argument| self.evaluate_code(argument))
            .collect::<Outcome<Arguments>>()?;
        self.operate(*function, &values)
    }

    pub(super) fn evaluate(&mut self, term: Term) -> Outcome<Term> {
        self.step()?;
        match self.resolve(term)? {
            value @ (Int(_) | Float(_) | Text(_)) => Ok(value),
            Term::App(node) => {
                let values = node
                    .arguments
                    .iter()
                    .map(|argument| self.deeper(|machine| machine.evaluate(argument.clone())));
                let values = values.collect::<Outcome<Arguments>>()?;
                self.operate(node.head, &values)
            }
            Term::Var(_) | Term::Flex(_) => error("an unbound variable cannot be evaluated"),
            other => error(format!("`{}` cannot be evaluated", self.brief(&other)?)),
        }
    }

    #[inline(always)]
    fn operate(&mut self, function: Atom, values: &[Term]) -> Outcome<Term> {
        match values {
            [Int(a), Int(b)] if let Some(result) = on_integers(function, *a, *b) => Ok(result),
            _ => self.operate_by_name(function, values),
        }
    }

    fn operate_by_name(&mut self, function: Atom, values: &[Term]) -> Outcome<Term> {
        let spelling = self.program.spelling(function).unwrap_or_default();
        Ok(match (&*spelling, values) {
            ("div" | "mod", [Int(_), Int(0)]) => return error("division by zero"),
            ("i+", [Int(a), Int(b)]) => wrapped(a.wrapping_add(*b)),
            ("i-", [Int(a), Int(b)]) => wrapped(a.wrapping_sub(*b)),
            ("i*", [Int(a), Int(b)]) => wrapped(a.wrapping_mul(*b)),
            ("min", [Int(a), Int(b)]) => Int(*a.min(b)),
            ("max", [Int(a), Int(b)]) => Int(*a.max(b)),
            ("~" | "i~", [Int(a)]) => wrapped(a.wrapping_neg()),
            ("abs" | "iabs", [Int(a)]) => wrapped(a.wrapping_abs()),
            ("int_to_real", [Int(a)]) => Term::float(*a as f64),
            (name, [Float(_), ..]) if let Some(result) = on_floats(name, values) => result,
            ("^", [Text(a), Text(b)]) => {
                self.reserve(a.0.len() + b.0.len())?;
                Term::text([&*a.0, &*b.0].concat())
            }
            ("size", [Text(a)]) => Int(a.0.len() as i64),
            ("chr", [Int(code)])
                if let Some(letter) = u32::try_from(*code).ok().and_then(char::from_u32) =>
            {
                Term::text(letter.to_string())
            }
            ("rhc", [Text(a)]) if let Ok(letter) = a.0.parse::<char>() => Int(letter as i64),
            ("substring", [Text(a), Int(start @ 0..), Int(length @ 0..)])
                if let Some(part) = a.0.get(*start as usize..(start + length) as usize) =>
            {
                Term::text(part)
            }
            ("string_to_int", [Text(a)]) if let Ok(number) = a.0.parse() => wrapped(number),
            ("int_to_string", [Int(a)]) => Term::text(a.to_string()),
            _ => {
                return error(format!(
                    "`{}` has no value",
                    self.brief(&Term::apply(function, values.iter().cloned()))?
                ));
            }
        })
    }

    /// `relation` is one of `<`, `>`, `=<` and `>=`, and the two sides are values.
    #[inline]
    pub(super) fn compare(&mut self, relation: Atom, left: &Term, right: &Term) -> Outcome<bool> {
        let order = match (left, right) {
            (Int(a), Int(b)) => Some(a.cmp(b)),
            (Float(a), Float(b)) => f64::from_bits(*a).partial_cmp(&f64::from_bits(*b)),
            (Text(a), Text(b)) => Some(a.0.cmp(&b.0)),
            _ => {
                return error(format!(
                    "`{}` and `{}` cannot be compared",
                    self.brief(left)?,
                    self.brief(right)?
                ));
            }
        };
        Ok(order.is_some_and(|order| match relation {
            LESS => order.is_lt(),
            GREATER => order.is_gt(),
            AT_MOST => order.is_le(),
            _ => order.is_ge(),
        }))
    }
}

/// Twelve significant digits, with a point or an exponent.
fn real_to_string(number: f64) -> String {
    let scientific = format!("{number:.11e}");
    let Some((digits, Ok(exponent))) =
        scientific.split_once('e').map(|(digits, exponent)| (digits, exponent.parse::<i32>()))
    else {
        return scientific.to_lowercase();
    };
    if (-4..12).contains(&exponent) {
        let plain = format!("{number:.*}", (11 - exponent) as usize);
        return if plain.contains('.') {
            plain.trim_end_matches('0').to_owned()
        } else {
            plain + "."
        };
    }
    format!("{}e{exponent:+03}", digits.trim_end_matches('0').trim_end_matches('.'))
}
