//! Formulas that fold many values into one, such as `max(load) - mean_load`.

use std::ops::Range;

use crate::formula::Formula;
use crate::mistake::{Mistake, mistake};
use crate::parse::{Dialect, FoldedTerm, name_of_fold};
use crate::term::{Fold, Operation, Term};
use crate::value::Value;

/// A formula whose folds are taken out. The caller evaluates them over what it ranges over, and
/// passes their values to [`Self::outer`].
#[derive(Clone, Debug)]
pub struct FoldedFormula {
    /// The formula outside the folds, with a name for each part: see [`Self::part_named`].
    pub outer: Formula,
    /// The folds, in the order of the text.
    pub parts: Vec<Part>,
}

/// One fold of a formula.
#[derive(Clone, Debug)]
pub struct Part {
    /// How the values are folded.
    pub fold: Fold,
    /// What gives each value.
    pub of: Formula,
    /// The second argument, which only a quantile has.
    pub share: Option<Formula>,
    place: Range<usize>,
}

impl Part {
    /// A mistake that is shown at this fold.
    pub fn mistake(&self, problem: impl Into<String>, remedy: impl Into<String>) -> Mistake {
        mistake(problem, remedy).at(&self.place)
    }
}

impl FoldedFormula {
    /// As [`Formula::parse`]. The dialect's varying names must be among the `known` ones.
    ///
    /// # Errors
    /// Also if folds are nested, or a varying name stands outside of them.
    pub fn parse(text: &str, known: &[&str], dialect: Dialect) -> Result<Self, Mistake> {
        let (whole, folded) = Formula::parse_in(text, known, dialect)?;
        let part = |FoldedTerm {
                        fold,
                        operands,
                        place,
                    }| Part {
            fold,
            of: whole.part(&operands[0]),
            share: operands.get(1).map(|share| whole.part(share)),
            place,
        };
        Ok(Self {
            parts: folded.into_iter().map(part).collect(),
            outer: whole.part(&whole.term),
        })
    }

    /// The place among [`Self::parts`] that a name of [`Self::outer`] stands for, if any.
    pub fn part_named(&self, name: &str) -> Option<usize> {
        (0..self.parts.len()).find(|&place| name_of_fold(place) == name)
    }

    /// The names of the caller's that it uses, inside and outside of its folds.
    pub fn names(&self) -> Vec<String> {
        let inner = self.parts.iter().flat_map(|part| part.of.names());
        let outer = self
            .outer
            .names()
            .iter()
            .filter(|name| self.part_named(name).is_none());
        let mut names: Vec<String> = Vec::new();
        for name in outer.chain(inner) {
            names.extend((!names.contains(name)).then(|| name.clone()));
        }
        names
    }

    /// As [`Formula::with_values`].
    pub fn with_values(&self, known: impl Fn(&str) -> Option<Value>) -> Self {
        let part = |part: &Part| Part {
            of: part.of.with_values(&known),
            ..part.clone()
        };
        Self {
            outer: self.outer.with_values(&known),
            parts: self.parts.iter().map(part).collect(),
        }
    }

    /// A text that is the same for two formulas just if their trees are.
    pub fn meaning(&self) -> String {
        let part = |part: &Part| format!(" {}({})", part.fold.name(), part.of.meaning());
        self.outer.meaning() + &self.parts.iter().map(part).collect::<String>()
    }

    /// Whether it only has maxima that raise it and minima that lower it. Then any values that are
    /// picked for its folds give a lower bound on it.
    pub fn grows_with_its_extremes(&self) -> bool {
        self.follows(&self.outer.term, Fold::Max)
    }

    /// `rising` is the kind of fold that has to raise `term`.
    fn follows(&self, term: &Term, rising: Fold) -> bool {
        let part = |name: usize| self.part_named(&self.outer.names[name]);
        let falling = if rising == Fold::Max {
            Fold::Min
        } else {
            Fold::Max
        };
        let is_positive = |term: &Term| matches!(term, Term::Number(value) if value.float() > 0.0);
        match term {
            Term::Name(name) => part(*name).is_none_or(|place| self.parts[place].fold == rising),
            Term::Apply(operation, terms) if term.has_name(&|name| part(name).is_some()) => {
                match operation {
                    Operation::Add | Operation::Max | Operation::Min => {
                        terms.iter().all(|term| self.follows(term, rising))
                    }
                    Operation::Subtract => {
                        self.follows(&terms[0], rising) && self.follows(&terms[1], falling)
                    }
                    Operation::Multiply if is_positive(&terms[0]) => {
                        self.follows(&terms[1], rising)
                    }
                    Operation::Multiply | Operation::Divide => {
                        is_positive(&terms[1]) && self.follows(&terms[0], rising)
                    }
                    _ => false,
                }
            }
            Term::Number(_) | Term::Apply(..) => true,
        }
    }
}
