//! The crate's one error.

use std::ops::Range;

/// Why a text is no number or formula, or why a formula has no value.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{problem}; {remedy}")]
#[non_exhaustive]
pub struct Mistake {
    /// What is wrong.
    pub problem: String,
    /// What would mend it.
    pub remedy: String,
    /// The bytes of the text, if it is a part of it that is wrong.
    pub place: Option<Range<usize>>,
}

impl Mistake {
    pub(crate) fn at(self, place: &Range<usize>) -> Self {
        Self {
            place: Some(place.clone()),
            ..self
        }
    }
}

pub(crate) fn mistake(problem: impl Into<String>, remedy: impl Into<String>) -> Mistake {
    Mistake {
        problem: problem.into(),
        remedy: remedy.into(),
        place: None,
    }
}

/// A user's word in quotes, on one short line.
pub(crate) fn quoted(word: &str) -> String {
    let start: String = word.chars().take(40).collect();
    let more = if start.len() < word.len() { "…" } else { "" };
    format!("`{}{more}`", start.replace(char::is_control, " "))
}
