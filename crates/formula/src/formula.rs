//! A formula with its names.

use num_rational::BigRational;

use crate::exact::evaluate;
use crate::mistake::{Mistake, mistake, quoted};
use crate::number::{fraction, may_be_thousands, show};
use crate::parse::{Dialect, FoldedTerm, Parsed, parse};
use crate::term::{FUNCTIONS, RESERVED_FUNCTIONS, Term};
use crate::tokens::tokens;
use crate::value::Value;

const MAX_LENGTH: usize = 1000;

/// A formula that has been parsed.
#[derive(Clone, Debug)]
pub struct Formula {
    pub(crate) term: Term,
    pub(crate) names: Vec<String>,
    text: String,
}

impl Formula {
    /// Just this number.
    pub fn number(value: BigRational) -> Self {
        Self {
            text: show(&value),
            term: Term::Number(Value::exact(value)),
            names: Vec::new(),
        }
    }

    /// Reads a formula that may use the `known` names, in any letter case. Of two that differ only
    /// in case the first counts.
    ///
    /// # Errors
    /// If the text is no such formula, or is past a limit.
    pub fn parse(text: &str, known: &[&str]) -> Result<Self, Mistake> {
        Ok(Self::parse_in(text, known, Dialect::default())?.0)
    }

    /// The formula has all names, also those that only its folds use.
    pub(crate) fn parse_in(
        text: &str,
        known: &[&str],
        dialect: Dialect,
    ) -> Result<(Self, Vec<FoldedTerm>), Mistake> {
        if text.len() > MAX_LENGTH {
            let problem = format!("the formula is past the limit of {MAX_LENGTH} characters");
            return Err(mistake(problem, "simplify it"));
        } else if may_be_thousands(text.trim())
            && text.trim().starts_with(|c: char| !c.is_alphabetic())
        {
            let problem = format!(
                "the comma in {} may mark decimals or thousands",
                quoted(text)
            );
            return Err(mistake(problem, "write a decimal point, or no separator"));
        } else if let Ok(value) = fraction(text.trim()) {
            return Ok((Self::number(value), Vec::new()));
        }
        let tokens = tokens(text, known, dialect.folds)?;
        let Parsed {
            term,
            names,
            folded,
        } = parse(&tokens, dialect)?;
        let mut text: String = tokens.iter().map(|placed| placed.0.spelling()).collect();
        // A spreadsheet would run a cell that starts with a sign.
        if text.starts_with(['+', '-']) {
            text = format!("({text})");
        }
        Ok((Self { term, names, text }, folded))
    }

    /// Whether `name` is that of a function, and so cannot be a variable's.
    pub fn is_function(name: &str) -> bool {
        FUNCTIONS[..RESERVED_FUNCTIONS]
            .iter()
            .any(|function| function.0.eq_ignore_ascii_case(name))
    }

    /// As it was written, without the blanks and the other freedoms of spelling.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The names that it uses.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Its value, given that of each of [`Self::names`].
    ///
    /// # Errors
    /// If a step is not defined, or a number grows past the limit.
    ///
    /// # Panics
    /// If there are fewer values than names.
    pub fn value(&self, names: &[Value]) -> Result<Value, Mistake> {
        evaluate(&self.term, names).map(Value::snapped)
    }

    /// Its value as a compiled [`Program`](crate::Program) means it: a step may be infinite, as in
    /// `min(2, 1/0)`. `None` if the result is no finite number.
    ///
    /// # Panics
    /// If there are fewer values than names.
    pub fn extended_value(&self, names: &[Value]) -> Option<Value> {
        crate::extended::evaluate(&self.term, names).map(Value::snapped)
    }

    /// The same formula with the values that `known` gives in place of their names, and with the
    /// steps worked out that then depend on no name. Its text stays.
    pub fn with_values(&self, mut known: impl FnMut(&str) -> Option<Value>) -> Self {
        let values: Vec<Option<Value>> = self.names.iter().map(|name| known(name)).collect();
        self.part(&substituted(&self.term, &values))
    }

    /// A tree in this formula's names, as a formula with only the names that it uses.
    pub(crate) fn part(&self, term: &Term) -> Self {
        let used: Vec<usize> = (0..self.names.len())
            .filter(|&name| term.has_name(&|other| other == name))
            .collect();
        Self {
            term: renumbered(term, &used),
            names: used.iter().map(|&name| self.names[name].clone()).collect(),
            text: self.text.clone(),
        }
    }

    /// A text that is the same for two formulas just if their trees are.
    pub fn meaning(&self) -> String {
        self.meaning_of(&self.term)
    }

    fn meaning_of(&self, term: &Term) -> String {
        match term {
            Term::Number(value) => value.number.to_string(),
            Term::Name(name) => self.names[*name].clone(),
            Term::Apply(operation, operands) => {
                let operands: Vec<String> =
                    operands.iter().map(|term| self.meaning_of(term)).collect();
                format!("{}({})", operation.word(), operands.join(" "))
            }
        }
    }
}

/// A step that has no value stays, since it may stand in a branch that is never taken.
fn substituted(term: &Term, values: &[Option<Value>]) -> Term {
    match term {
        Term::Number(_) => term.clone(),
        Term::Name(name) => values[*name]
            .clone()
            .map_or(Term::Name(*name), Term::Number),
        Term::Apply(operation, operands) => {
            let operands = operands.iter().map(|operand| substituted(operand, values));
            let term = Term::Apply(*operation, operands.collect());
            if term.has_name(&|_| true) {
                term
            } else {
                evaluate(&term, &[]).map_or(term, Term::Number)
            }
        }
    }
}

fn renumbered(term: &Term, used: &[usize]) -> Term {
    match term {
        Term::Number(_) => term.clone(),
        Term::Name(name) => Term::Name(used.partition_point(|other| other < name)),
        Term::Apply(operation, operands) => Term::Apply(
            *operation,
            operands
                .iter()
                .map(|operand| renumbered(operand, used))
                .collect(),
        ),
    }
}
