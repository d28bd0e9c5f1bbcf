//! From tokens to a tree, with the precedence of mathematics.
//!
//! Crates for this evaluate in floats, and some read `-n^2` and `2^3^2` against mathematics.

use std::ops::Range;

use crate::mistake::{Mistake, mistake};
use crate::term::{COMPARISONS, FUNCTIONS, Operation, Term};
use crate::tokens::{Placed, Token};
use crate::value::Value;

const MAX_DEPTH: usize = 64;
const PRODUCTS: &str = "write each product with `*`, and pair the brackets";

struct Parser<'a> {
    tokens: &'a [Placed<'a>],
    next: usize,
    names: Vec<String>,
}

/// The tree, and its names in the order in which they first stand.
pub(crate) fn parse(tokens: &[Placed]) -> Result<(Term, Vec<String>), Mistake> {
    let mut parser = Parser {
        tokens,
        next: 0,
        names: Vec::new(),
    };
    let term = parser.operators(0, 0)?;
    match parser.peek() {
        None => Ok((term, parser.names)),
        Some(_) => Err(parser.unexpected()),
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
        let (token, place) = (self.peek(), self.place());
        if depth > MAX_DEPTH {
            let problem = format!("the formula is nested past the limit of {MAX_DEPTH} levels");
            return Err(mistake(problem, "simplify it").at(&place));
        }
        self.next += 1;
        match token {
            Some(Token::Number(number)) => Ok(Term::Number(Value::exact(number.clone()))),
            Some(Token::Name(name)) => {
                let known = self.names.iter().position(|known| known == name);
                self.names
                    .extend(known.is_none().then(|| (*name).to_owned()));
                Ok(Term::Name(known.unwrap_or(self.names.len() - 1)))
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
            Some(&Token::Function(function)) => self.call(function, &place, depth + 1),
            _ => {
                let problem = "a number or a name is missing in the formula";
                Err(mistake(problem, "write it like \"8*n^3\"").at(&place))
            }
        }
    }

    fn call(
        &mut self,
        function: usize,
        place: &Range<usize>,
        depth: usize,
    ) -> Result<Term, Mistake> {
        let (name, mut operation, example) = FUNCTIONS[function];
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
        let (mut operands, mut may_have_decimal_comma) =
            (vec![self.operators(0, depth + 1)?], false);
        if let Operation::If(comparison) = &mut operation {
            let Some(&Token::Comparison(written)) = self.peek() else {
                return misused("needs a comparison first");
            };
            (*comparison, self.next) = (COMPARISONS[written].1, self.next + 1);
            operands.push(self.operators(0, depth + 1)?);
        }
        while self.skip(',') {
            may_have_decimal_comma |= self.is_comma_between_digits();
            operands.push(self.operators(0, depth + 1)?);
        }
        self.close()?;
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
            (_, given) if given == example.split([',', '<']).count() => {
                Ok(Term::Apply(operation, operands))
            }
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
