//! A table for people, not yet tied to a medium.

use crate::text;
use nashlab_statistics::interval::Estimate;
use nashlab_statistics::judgement::Verdict;

#[derive(Clone)]
pub(crate) enum Cell {
    /// Anything, a user's words too.
    Text(String),
    Formula(String),
    Count(u64),
    /// A number that is already spelt.
    Digits(String),
    Number(f64),
    /// Only a lower bound.
    AtLeast(f64),
    Interval(Estimate),
    Exponent(Estimate),
    Verdict(Verdict),
}

#[derive(Clone)]
pub(crate) struct Table {
    pub headings: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

impl Cell {
    pub const EMPTY: Self = Self::Text(String::new());

    pub fn is_numeric(&self) -> bool {
        !matches!(self, Self::Text(_) | Self::Formula(_) | Self::Verdict(_))
    }

    /// Whether it is so long that it should wrap.
    pub fn is_prose(&self) -> bool {
        matches!(self, Self::Text(text) if text.chars().count() > 36)
    }

    /// As plain Unicode.
    pub fn text(&self) -> String {
        self.spelt(text::number, |exponent| {
            text::exponent(exponent).replace('-', "−")
        })
    }

    /// With the numbers spelt as the medium needs them.
    pub fn spelt(&self, number: fn(f64) -> String, exponent: fn(f64) -> String) -> String {
        let with_interval =
            |estimate: &Estimate, spell: fn(f64) -> String| match (estimate.low, estimate.high) {
                (Some(low), Some(high)) => {
                    format!(
                        "{} [{}, {}]",
                        spell(estimate.value),
                        spell(low),
                        spell(high)
                    )
                }
                _ => spell(estimate.value),
            };
        match self {
            Self::Text(text) | Self::Digits(text) => text.clone(),
            Self::Formula(formula) => text::formula(formula),
            Self::Count(count) => count.to_string(),
            Self::Number(value) => number(*value),
            Self::AtLeast(value) => format!("≥ {}", number(*value)),
            Self::Interval(estimate) => with_interval(estimate, number),
            Self::Exponent(estimate) => with_interval(estimate, exponent),
            Self::Verdict(verdict) => verdict.name().to_owned(),
        }
    }
}

impl Table {
    /// Leaves out the columns that have nothing in them.
    pub fn new(headings: &[&str], rows: Vec<Vec<Cell>>) -> Self {
        let used: Vec<bool> = (0..headings.len())
            .map(|column| rows.iter().any(|row| !row[column].text().is_empty()))
            .collect();
        fn keep<T>(cells: Vec<T>, used: &[bool]) -> Vec<T> {
            cells
                .into_iter()
                .zip(used)
                .filter_map(|(cell, used)| used.then_some(cell))
                .collect()
        }
        Self {
            headings: keep(
                headings.iter().map(|&heading| heading.to_owned()).collect(),
                &used,
            ),
            rows: rows.into_iter().map(|row| keep(row, &used)).collect(),
        }
    }

    pub fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().any(|row| row[column].is_numeric())
    }
}
