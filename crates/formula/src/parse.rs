//! From tokens to a tree, with the precedence of mathematics.
//!
//! Crates for this evaluate in floats, and some read `-n^2` and `2^3^2` against mathematics.

use std::ops::Range;

use crate::mistake::{Mistake, mistake};
use crate::term::{COMPARISONS, FUNCTIONS, Fold, Operation, Term};
use crate::tokens::{Placed, Token};
use crate::value::Value;

const MAX_DEPTH: usize = 64;
const PRODUCTS: &str = "write each product with `*`, and pair the brackets";

struct Parser<'a> {
    tokens: &'a [Placed<'a>],
    next: usize,
    names: Vec<String>,
    dialect: Dialect<'a>,
    folded: Vec<FoldedTerm>,
    /// The place of each name that may stand only in a fold, and is not yet known to.
    unfolded: Vec<Range<usize>>,
}

/// What a formula may fold.
#[derive(Clone, Copy, Default)]
pub struct Dialect<'a> {
    /// The folds that it may use.
    pub folds: &'a [Fold],
    /// The names that have many values, and so can stand only in a fold.
    pub varying: &'a [&'a str],
}

/// A fold with its arguments. The tree has a name in its place: see [`name_of_fold`].
pub(crate) struct FoldedTerm {
    pub fold: Fold,
    pub operands: Vec<Term>,
    pub place: Range<usize>,
}

/// A tree with its names, in the order in which they first stand, and its folds.
pub(crate) struct Parsed {
    pub term: Term,
    pub names: Vec<String>,
    pub folded: Vec<FoldedTerm>,
}

/// No user's name can begin like this.
pub(crate) fn name_of_fold(place: usize) -> String {
    format!("#{place}")
}

pub(crate) fn parse(tokens: &[Placed], dialect: Dialect) -> Result<Parsed, Mistake> {
    let mut parser = Parser {
        tokens,
        next: 0,
        names: Vec::new(),
        dialect,
        folded: Vec::new(),
        unfolded: Vec::new(),
    };
    let term = parser.operators(0, 0)?;
    match (parser.peek(), parser.unfolded.first()) {
        (Some(_), _) => Err(parser.unexpected()),
        (None, Some(place)) => {
            let remedy = "put it into max, min, sum or mean with one argument, as in max(load)";
            Err(mistake(
                "this name has a value at each node or arc, and one number is needed",
                remedy,
            )
            .at(place))
        }
        (None, None) => Ok(Parsed {
            term,
            names: parser.names,
            folded: parser.folded,
        }),
    }
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Option<&'a Token<'a>> {
        self.tokens.get(self.next).map(|placed| &placed.0)
    }

    fn skip(&mut self, symbol: char) -> bool {
        let is_next = self.peek() == Some(&Token::Symbol(symbol));
        self.next += usize::from(is_next);
        is_next
    }

    /// Of the next token, or else the last.
    fn place(&self) -> Range<usize> {
        let placed = self.tokens.get(self.next).or(self.tokens.last());
        placed.map_or(0..0, |placed| placed.1.clone())
    }

    fn unexpected(&self) -> Mistake {
        let Some(token) = self.peek() else {
            return mistake("a bracket is not closed", PRODUCTS).at(&self.place());
        };
        let remedy = match token {
            Token::Symbol(',') => "write decimal points, and commas only between arguments",
            Token::Comparison(_) => "a comparison stands first in if(a < b, x, y), and alone",
            _ => PRODUCTS,
        };
        let problem = format!("the formula cannot go on with `{}`", token.spelling());
        mistake(problem, remedy).at(&self.place())
    }

    fn close(&mut self) -> Result<(), Mistake> {
        if self.skip(')') {
            Ok(())
        } else {
            Err(self.unexpected())
        }
    }

    /// Operands joined by operators that bind at least as tightly as `least`.
    fn operators(&mut self, least: u8, depth: usize) -> Result<Term, Mistake> {
        let mut left = self.operand(depth)?;
        while let Some(Token::Symbol(symbol)) = self.peek() {
            let (operation, binds, right) = match symbol {
                '+' => (Operation::Add, 1, 2),
                '-' => (Operation::Subtract, 1, 2),
                '*' => (Operation::Multiply, 2, 3),
                '/' => (Operation::Divide, 2, 3),
                '^' => (Operation::Power, 3, 3),
                _ => break,
            };
            if binds < least {
                break;
            }
            self.next += 1;
            left = Term::Apply(operation, vec![left, self.operators(right, depth + 1)?]);
        }
        Ok(left)
    }

    fn operand(&mut self, depth: usize) -> Result<Term, Mistake> {
        let token = self.peek();
        let place = self.place();
        if depth > MAX_DEPTH {
            let problem = format!("the formula is nested past the limit of {MAX_DEPTH} levels");
            return Err(mistake(problem, "simplify it").at(&place));
        }
        self.next += 1;
        match token {
            Some(Token::Number(number)) => Ok(Term::Number(Value::exact(number.clone()))),
            Some(Token::Name(name)) => {
                self.unfolded
                    .extend(self.dialect.varying.contains(name).then_some(place));
                Ok(self.name(name))
            }
            Some(Token::Pi) => Value::rounded(std::f64::consts::PI).map(Term::Number),
            Some(&Token::Fold(fold)) => {
                let example = if fold == Fold::Quantile {
                    "x, 0.99"
                } else {
                    "x"
                };
                self.call((fold.name(), None, example), &place, depth + 1)
            }
            Some(Token::Symbol('+')) => self.operators(3, depth + 1),
            Some(Token::Symbol('-')) => {
                let operands = vec![Term::Number(Value::whole(0)), self.operators(3, depth + 1)?];
                Ok(Term::Apply(Operation::Subtract, operands))
            }
            Some(Token::Symbol('(')) => {
                let inner = self.operators(0, depth + 1)?;
                self.close().map(|()| inner)
            }
            Some(&Token::Function(function)) => {
                let (name, operation, example) = FUNCTIONS[function];
                self.call((name, Some(operation), example), &place, depth + 1)
            }
            _ => {
                let problem = "a number or a name is missing in the formula";
                Err(mistake(problem, "write it like \"8*n^3\"").at(&place))
            }
        }
    }

    fn name(&mut self, name: &str) -> Term {
        let known = self.names.iter().position(|known| known == name);
        self.names.extend(known.is_none().then(|| name.to_owned()));
        Term::Name(known.unwrap_or(self.names.len() - 1))
    }

    /// A function or a fold, by its name, its operation if it has one, and an example of its arguments.
    fn call(
        &mut self,
        (name, mut operation, example): (&str, Option<Operation>, &str),
        place: &Range<usize>,
        depth: usize,
    ) -> Result<Term, Mistake> {
        let folds_before = self.folded.len();
        let unfolded_before = self.unfolded.len();
        let misused = |problem: &str| {
            Err(mistake(
                format!("`{name}` {problem}"),
                format!("write {name}({example})"),
            )
            .at(place))
        };
        if !self.skip('(') {
            return misused("needs brackets");
        }
        let mut operands = vec![self.operators(0, depth + 1)?];
        let mut may_have_decimal_comma = false;
        if let Some(Operation::If(comparison)) = &mut operation {
            let Some(&Token::Comparison(written)) = self.peek() else {
                return misused("needs a comparison first");
            };
            *comparison = COMPARISONS[written].1;
            self.next += 1;
            operands.push(self.operators(0, depth + 1)?);
        }
        while self.skip(',') {
            may_have_decimal_comma |= self.is_comma_between_digits();
            operands.push(self.operators(0, depth + 1)?);
        }
        let whole_call = place.start..self.place().end;
        self.close()?;
        let wanted = example.split([',', '<']).count();
        let fold = self.dialect.folds.iter().find(|fold| fold.name() == name);
        if let Some(&fold) =
            fold.filter(|_| operands.len() == if operation.is_some() { 1 } else { wanted })
        {
            if let Some(inner) = self.folded.get(folds_before) {
                let problem = format!("`{}` cannot stand inside `{name}`", inner.fold.name());
                return Err(mistake(
                    problem,
                    "these do not nest; the mean of the loads is `mean_load`",
                )
                .at(&inner.place));
            }
            self.unfolded.truncate(unfolded_before);
            self.folded.push(FoldedTerm {
                fold,
                operands,
                place: whole_call,
            });
            return Ok(self.name(&name_of_fold(folds_before)));
        }
        let Some(operation) = operation else {
            return misused("has the wrong number of arguments");
        };
        match (operation, operands.len()) {
            (Operation::Min | Operation::Max, 3..) if may_have_decimal_comma => {
                let problem = format!("a comma in `{name}` may mark decimals or a new argument");
                Err(mistake(problem, "write a decimal point, or a blank after the comma").at(place))
            }
            (Operation::Min | Operation::Max, 2..) => {
                let first = operands.remove(0);
                let join = |left, right| Term::Apply(operation, vec![left, right]);
                Ok(operands.into_iter().fold(first, join))
            }
            (_, given) if given == wanted => Ok(Term::Apply(operation, operands)),
            _ => misused("has the wrong number of arguments"),
        }
    }

    /// Of the comma that was just passed.
    fn is_comma_between_digits(&self) -> bool {
        matches!(
            &self.tokens[self.next - 2..],
            [(Token::Number(_), left), _, (Token::Number(_), right), ..] if left.end + 1 == right.start
        )
    }
}
