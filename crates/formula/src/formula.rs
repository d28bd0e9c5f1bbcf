//! Formulas such as `8*n^3`, exact wherever the value is rational.
//!
//! Crates for this evaluate in floats, and some read `-n^2` and `2^3^2` against mathematics.

use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::number::{decimal, float, fraction, may_be_thousands, show, whole};
use super::problem::{Complaint, choose, complain, quoted};

const MAX_LENGTH: usize = 1000;
const MAX_DEPTH: usize = 64;
/// Of any numerator or denominator on the way.
const MAX_BITS: u64 = 4096;

/// The names of the variables, in the order in which [`Formula::value`] takes them.
const VARIABLES: [&str; 4] = ["n", "S", "s_max", "granularity"];
const FUNCTIONS: [&str; 5] = ["ln", "log2", "sqrt", "floor", "ceil"];

#[derive(Clone, Debug, PartialEq)]
enum Token {
    Number(BigRational),
    Variable(usize),
    Function(&'static str),
    Symbol(char),
}

#[derive(Clone, Debug)]
enum Term {
    Number(BigRational),
    Variable(usize),
    Call(&'static str, Box<Term>),
    Binary(char, Box<Term>, Box<Term>),
}

/// A formula that has been parsed.
#[derive(Clone, Debug)]
pub(crate) struct Formula {
    term: Term,
    /// Without the blanks and the other freedoms of spelling.
    pub text: String,
}

/// Once a float has entered, `exact` is false.
#[derive(Clone)]
struct Value {
    number: BigRational,
    exact: bool,
}

impl Formula {
    pub fn number(value: BigRational) -> Self {
        Self {
            text: show(&value),
            term: Term::Number(value),
        }
    }

    pub fn parse(text: &str) -> Result<Self, Complaint> {
        if text.len() > MAX_LENGTH {
            return complain(
                format!("the formula is past the limit of {MAX_LENGTH} characters"),
                "simplify it",
            );
        } else if may_be_thousands(text.trim()) {
            let problem = format!(
                "the comma in {} may mark decimals or thousands",
                quoted(text)
            );
            return complain(problem, "write a decimal point, or no separator");
        } else if let Ok(value) = fraction(text.trim()) {
            return Ok(Self::number(value));
        }
        let tokens = tokens(text)?;
        let mut rest = &tokens[..];
        let term = operators(&mut rest, 0, 0)?;
        if let Some(token) = rest.first() {
            return complain(
                format!("the formula cannot go on with `{}`", spell(token)),
                "write each product with `*`, and pair the brackets",
            );
        }
        let text: String = tokens.iter().map(spell).collect();
        // A spreadsheet would run a cell that starts with a sign.
        Ok(Self {
            term,
            text: if text.starts_with(['+', '-']) {
                format!("({text})")
            } else {
                text
            },
        })
    }

    /// `variables` are n, S, s_max and the granularity, or none where the value must be a constant.
    pub fn value(&self, variables: &[BigRational]) -> Result<BigRational, Complaint> {
        Ok(evaluate(&self.term, variables)?.snapped())
    }
}

fn spell(token: &Token) -> String {
    match token {
        Token::Number(value) => show(value),
        Token::Variable(index) => VARIABLES[*index].to_owned(),
        Token::Function(name) => (*name).to_owned(),
        Token::Symbol(symbol) => symbol.to_string(),
    }
}

fn tokens(text: &str) -> Result<Vec<Token>, Complaint> {
    let text = text
        .replace("**", "^")
        .replace(['−', '–'], "-")
        .replace(['×', '·'], "*")
        .replace('²', "^2")
        .replace('³', "^3");
    let (mut rest, mut tokens) = (text.trim_start(), Vec::new());
    while let Some(first) = rest.chars().next() {
        let run = |from: usize, allowed: fn(char) -> bool| {
            rest[from..]
                .find(|c| !allowed(c))
                .map_or(rest.len(), |at| from + at)
        };
        let mut end = first.len_utf8();
        tokens.push(if first.is_ascii_digit() || first == '.' {
            end = run(0, |c| c.is_ascii_digit() || "._".contains(c));
            let exponent = rest[end..]
                .strip_prefix(['e', 'E'])
                .map(|after| after.strip_prefix(['+', '-']).unwrap_or(after));
            if let Some(digits) =
                exponent.filter(|digits| digits.starts_with(|c: char| c.is_ascii_digit()))
            {
                end = run(rest.len() - digits.len(), |c| c.is_ascii_digit());
            }
            Token::Number(decimal(&rest[..end].replace('_', ""))?)
        } else if first.is_alphabetic() {
            end = run(0, |c| c.is_alphanumeric() || c == '_');
            let variables = VARIABLES.into_iter().zip((0..).map(Token::Variable));
            choose(
                "name",
                &rest[..end],
                variables.chain(FUNCTIONS.map(|name| (name, Token::Function(name)))),
            )?
        } else if "+-*/^()".contains(first) {
            Token::Symbol(first)
        } else {
            return complain(
                format!("a formula cannot hold {}", quoted(&rest[..end])),
                "use + - * / ^, round brackets and decimal points",
            );
        });
        rest = rest[end..].trim_start();
    }
    Ok(tokens)
}

/// Parses by precedence climbing: operands joined by operators that bind at least as tightly as `least`.
fn operators(rest: &mut &[Token], least: u8, depth: usize) -> Result<Term, Complaint> {
    let mut left = operand(rest, depth)?;
    while let Some(&Token::Symbol(symbol)) = rest.first() {
        let (binds, right) = match symbol {
            '+' | '-' => (1, 2),
            '*' | '/' => (2, 3),
            '^' => (3, 3),
            _ => break,
        };
        if binds < least {
            break;
        }
        rest.split_off_first();
        left = Term::Binary(
            symbol,
            left.into(),
            operators(rest, right, depth + 1)?.into(),
        );
    }
    Ok(left)
}

fn operand(rest: &mut &[Token], depth: usize) -> Result<Term, Complaint> {
    if depth > MAX_DEPTH {
        return complain(
            format!("the formula is nested past the limit of {MAX_DEPTH} levels"),
            "simplify it",
        );
    }
    match rest.split_off_first() {
        Some(Token::Number(value)) => Ok(Term::Number(value.clone())),
        Some(&Token::Variable(index)) => Ok(Term::Variable(index)),
        Some(&Token::Symbol(sign @ ('+' | '-'))) => Ok(Term::Binary(
            sign,
            Term::Number(whole(0)).into(),
            operators(rest, 3, depth + 1)?.into(),
        )),
        Some(&Token::Function(name)) if rest.first() == Some(&Token::Symbol('(')) => {
            Ok(Term::Call(name, operand(rest, depth + 1)?.into()))
        }
        Some(Token::Function(name)) => complain(
            format!("`{name}` needs brackets"),
            format!("write {name}(n)"),
        ),
        Some(Token::Symbol('(')) => {
            let inner = operators(rest, 0, depth + 1)?;
            let closed = rest.split_off_first() == Some(&Token::Symbol(')'));
            if closed {
                Ok(inner)
            } else {
                complain(
                    "a bracket is not closed",
                    "write each product with `*`, and pair the brackets",
                )
            }
        }
        _ => complain(
            "a number or a name is missing in the formula",
            "write it like \"8*n^3\"",
        ),
    }
}

fn too_large<T>() -> Result<T, Complaint> {
    complain(
        format!("a value in the formula is past the limit of {MAX_BITS} bits"),
        "use smaller numbers",
    )
}

impl Value {
    fn rounded(value: f64) -> Result<Self, Complaint> {
        BigRational::from_float(value).map_or_else(too_large, |number| {
            Ok(Self {
                number,
                exact: false,
            })
        })
    }

    /// `ln(8)/ln(2)` is 3, though floats miss it; rounding up must not make it 4.
    fn snapped(self) -> BigRational {
        let nearest = self.number.round();
        let near =
            !self.exact && (&self.number - &nearest).abs() * whole(10u64.pow(14)) <= nearest.abs();
        if near { nearest } else { self.number }
    }

    fn bits(&self) -> u64 {
        self.number.numer().bits().max(self.number.denom().bits())
    }
}

fn evaluate(term: &Term, variables: &[BigRational]) -> Result<Value, Complaint> {
    let exactly = |number| Value {
        number,
        exact: true,
    };
    let value = match term {
        Term::Number(number) => exactly(number.clone()),
        Term::Variable(index) => match variables.get(*index) {
            Some(number) => exactly(number.clone()),
            None => {
                return complain(
                    format!("this value cannot depend on `{}`", VARIABLES[*index]),
                    "write a number",
                );
            }
        },
        Term::Call(name, argument) => match (*name, evaluate(argument, variables)?) {
            ("floor", x) => exactly(x.snapped().floor()),
            ("ceil", x) => exactly(x.snapped().ceil()),
            ("sqrt", x) => power(x, exactly(whole(2).recip()))?,
            (_, x) if !x.number.is_positive() => {
                return complain(
                    format!("{name} of {} is not defined", show(&x.number)),
                    "keep its argument above 0",
                );
            }
            (_, x) => {
                let logarithm = if *name == "ln" { libm::log } else { libm::log2 };
                let power_of_two = (x.number.numer() * x.number.denom())
                    .magnitude()
                    .count_ones()
                    == 1;
                let exact = x.exact && (x.number.is_one() || *name == "log2" && power_of_two);
                Value {
                    exact,
                    ..Value::rounded(logarithm(float(&x.number)))?
                }
            }
        },
        Term::Binary(symbol, left, right) => {
            let (x, y) = (evaluate(left, variables)?, evaluate(right, variables)?);
            let exact = x.exact && y.exact;
            match symbol {
                '+' => Value {
                    number: x.number + y.number,
                    exact,
                },
                '-' => Value {
                    number: x.number - y.number,
                    exact,
                },
                '*' => Value {
                    number: x.number * y.number,
                    exact,
                },
                '/' if y.number.is_zero() => {
                    return complain("the formula divides by zero", "mend it");
                }
                '/' => Value {
                    number: x.number / y.number,
                    exact,
                },
                _ => power(x, y)?,
            }
        }
    };
    if value.bits() > MAX_BITS {
        too_large()
    } else {
        Ok(value)
    }
}

fn power(base: Value, exponent: Value) -> Result<Value, Complaint> {
    let (x, y) = (&base.number, &exponent.number);
    if x.is_zero() && y.is_negative() || x.is_negative() && !y.is_integer() {
        return complain(
            format!("{} to the power {} is not defined", show(x), show(y)),
            "mend the formula",
        );
    }
    let root = y
        .denom()
        .to_u32()
        .filter(|&degree| u64::from(degree) <= MAX_BITS)
        .and_then(|degree| {
            let root = |part: &num_bigint::BigInt| {
                Some(part.nth_root(degree)).filter(|root| root.pow(degree) == *part)
            };
            Some(Value {
                number: BigRational::new(root(x.numer())?, root(x.denom())?),
                exact: true,
            })
        });
    match (
        root.filter(|_| base.exact && exponent.exact),
        y.numer().to_i32(),
    ) {
        (Some(root), Some(times))
            if root.bits().saturating_sub(1) * u64::from(times.unsigned_abs()) <= MAX_BITS =>
        {
            Ok(Value {
                number: root.number.pow(times),
                exact: true,
            })
        }
        _ => Value::rounded(libm::pow(float(x), float(y))),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn value(text: &str) -> Result<String, Complaint> {
        Ok(show(&Formula::parse(text)?.value(&[
            whole(1000),
            whole(1500),
            whole(2),
            whole(2).recip(),
        ])?))
    }

    #[test]
    fn precedence_is_that_of_mathematics_and_rationals_are_exact() {
        let cases = [
            ("-n^2", "-1000000"),
            ("2^3^2", "512"),
            ("2^-2*4", "1"),
            ("10-3-2", "5"),
            ("12/3/2", "2"),
            ("2*-3", "-6"),
            ("8 * N³ + 1", "8000000001"),
            ("n^5+1", "1000000000000001"),
            ("n^(2/3)", "100"),
            ("1.1*n", "1100"),
            ("4*s_max/granularity", "16"),
            ("sqrt(4/9)", "2/3"),
            ("ceil(ln(125)/ln(5))", "3"),
            ("sqrt(n)^2", "1000"),
            ("log2(1/8) + floor(S/7)", "211"),
            ("ceil(n*ln(n))", "6908"),
            ("1e-2*n", "10"),
        ];
        cases
            .iter()
            .for_each(|(text, expected)| assert_eq!(value(text).unwrap(), *expected, "{text}"));
    }

    #[test]
    fn bad_and_huge_formulas_are_refused() {
        let deep = "(".repeat(400) + "1" + &")".repeat(400);
        for text in [
            "9^9^9^9", "8n", "(n", "n)", "", "1/(n-n)", "ln(0)", "sqrt(-1)", "0^-1", "m", "ln n",
            "1,000", &deep,
        ] {
            assert!(value(text).is_err(), "{text}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 2000, ..ProptestConfig::default() })]

        #[test]
        fn the_tidy_spelling_means_the_same(text in r"(n|S|[0-9]{1,2}|0\.5|[-+*/^()]|ln\(|sqrt\(| ){1,9}") {
            if let Ok(formula) = Formula::parse(&text) {
                prop_assert_eq!(value(&text).ok(), value(&formula.text).ok());
            }
        }
    }
}
