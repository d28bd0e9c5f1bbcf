//! A formula compiled for many evaluations in which only a few names vary.
//!
//! The parts without those names are lifted out, for the caller to work out once. The rest runs in
//! floats. Below a comparison, `floor`, `ceil` or `mod` it also bounds its rounding errors, and says
//! where they could have changed the decision. The caller then asks [`Program::exactly`].

use crate::formula::Formula;
use crate::fraction::{self, Fraction};
use crate::step::Step;
use crate::term::{Operation, Term};

/// Up to this whole exponent, a power is multiplied out.
const SMALL_POWER: usize = 8;

/// A list of steps over registers. The first registers are the inputs: the varying names, and then
/// [`Self::lifted`]. Each step fills the next.
#[derive(Clone, Debug)]
pub struct Program {
    /// The formula without its lifted parts. Its names are the program's inputs.
    term: Term,
    varying: usize,
    lifted: Vec<Formula>,
    pub(crate) steps: Vec<Step>,
    pub(crate) result: usize,
    /// Whether a sum can cancel, so that a result of 0 could come out as rounding noise.
    pub(crate) may_cancel: bool,
}

impl Formula {
    /// Compiles it for the `varying` names, which need not all be used.
    pub fn compile(&self, varying: &[&str]) -> Program {
        self.compile_with(varying, false)
    }

    /// Compiles the formula for [`Program::run_bounded`], which also bounds the rounding errors.
    pub fn compile_bounded(&self, varying: &[&str]) -> Program {
        self.compile_with(varying, true)
    }

    fn compile_with(&self, varying: &[&str], is_bounded: bool) -> Program {
        let input_of: Vec<Option<usize>> = self
            .names
            .iter()
            .map(|name| varying.iter().position(|varying| varying == name))
            .collect();
        let mut lifted = Vec::new();
        let term = self.lift(&self.term, &input_of, &mut |formula| {
            lifted.push(formula);
            varying.len() + lifted.len() - 1
        });
        let mut program = Program {
            term: term.clone(),
            varying: varying.len(),
            lifted,
            steps: Vec::new(),
            result: 0,
            may_cancel: is_bounded || term.may_cancel(),
        };
        program.result = program.emit(&term, program.may_cancel);
        program
    }

    fn lift(
        &self,
        term: &Term,
        input_of: &[Option<usize>],
        new_input: &mut impl FnMut(Formula) -> usize,
    ) -> Term {
        if let Term::Name(name) = term
            && let Some(input) = input_of[*name]
        {
            return Term::Name(input);
        }
        match term {
            Term::Apply(operation, operands) if term.has_name(&|name| input_of[name].is_some()) => {
                Term::Apply(
                    *operation,
                    operands
                        .iter()
                        .map(|operand| self.lift(operand, input_of, new_input))
                        .collect(),
                )
            }
            _ => Term::Name(new_input(self.part(term))),
        }
    }

    /// The formula, rounded down.
    pub fn floor(&self) -> Self {
        self.part(&Term::Apply(Operation::Floor, vec![self.term.clone()]))
    }
}

impl Program {
    /// Returns the register that holds the term.
    fn emit(&mut self, term: &Term, needs_error: bool) -> usize {
        let (operation, terms) = match term {
            Term::Name(input) => return *input,
            Term::Number(_) => unreachable!("numbers are lifted"),
            Term::Apply(operation, terms) => (*operation, terms),
        };
        let mut operands = [0; 4];
        for (place, term) in terms.iter().enumerate() {
            operands[place] = self.emit(term, needs_error || operation.decides() && place < 2);
        }
        let mut push = |operation, operands| {
            self.steps.push(Step {
                operation,
                operands,
                needs_error,
            });
            self.varying + self.lifted.len() + self.steps.len() - 1
        };
        let exponent = operands[1]
            .checked_sub(self.varying)
            .and_then(|lifted| self.lifted.get(lifted));
        let constant = exponent
            .filter(|exponent| exponent.names.is_empty())
            .and_then(|exponent| exponent.value(&[]).ok());
        match (2..=SMALL_POWER).find(|&times| constant == Some(crate::Value::whole(times))) {
            Some(times) if operation == Operation::Power => (1..times)
                .fold(operands[0], |product, _| {
                    push(Operation::Multiply, [product, operands[0], 0, 0])
                }),
            _ => push(operation, operands),
        }
    }

    /// The parts that depend on no varying name.
    pub fn lifted(&self) -> &[Formula] {
        &self.lifted
    }

    pub(crate) fn inputs(&self) -> usize {
        self.varying + self.lifted.len()
    }

    /// Whether it is the first varying name times a factor that does not vary.
    pub fn is_proportional(&self) -> bool {
        self.is_multiple(&self.term)
    }

    fn is_multiple(&self, term: &Term) -> bool {
        let is_fixed = |term: &Term| !term.has_name(&|input| input < self.varying);
        match term {
            Term::Name(input) => *input == 0,
            Term::Apply(Operation::Add | Operation::Subtract, terms) => {
                terms.iter().all(|term| self.is_multiple(term))
            }
            Term::Apply(Operation::Multiply, terms) if is_fixed(&terms[0]) => {
                self.is_multiple(&terms[1])
            }
            Term::Apply(Operation::Multiply | Operation::Divide, terms) => {
                is_fixed(&terms[1]) && self.is_multiple(&terms[0])
            }
            Term::Number(_) | Term::Apply(..) => false,
        }
    }

    /// The exact value. `None` if an input that it needs is missing, or 128 bits and rational steps
    /// do not suffice; then there is still [`Formula::value`].
    pub fn exactly(
        &self,
        varying: &[Option<Fraction>],
        lifted: &[Option<Fraction>],
    ) -> Option<Fraction> {
        let input = |input: usize| {
            varying
                .get(input)
                .copied()
                .unwrap_or_else(|| lifted[input - self.varying])
        };
        fraction::evaluate(&self.term, &input)
    }
}
