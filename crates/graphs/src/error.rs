//! The crate's one error.

use crate::read_options::Suggestion;

/// Why a graph cannot be built, read or measured, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{problem}: {remedy}")]
#[non_exhaustive]
pub struct GraphError {
    /// What is wrong.
    pub problem: String,
    /// What would mend it.
    pub remedy: String,
    /// The line of the text, from 1, if one is to blame.
    pub line: Option<usize>,
    /// Options that might settle how to read a file, each with when it applies. One reaches the
    /// remedy only if reading with it accounts for the whole file.
    pub(crate) suggestions: Vec<(Suggestion, &'static str)>,
}

impl GraphError {
    pub(crate) fn new(problem: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self {
            problem: problem.into(),
            remedy: remedy.into(),
            line: None,
            suggestions: Vec::new(),
        }
    }

    pub(crate) fn suggest(mut self, setting: Suggestion, when: &'static str) -> Self {
        self.suggestions.push((setting, when));
        self
    }

    /// Line 0 stands for none.
    pub(crate) fn at(self, line: usize) -> Self {
        Self {
            line: (line > 0).then_some(line),
            ..self
        }
    }
}

/// A user's word in quotes, cut short if it would flood the message.
pub(crate) fn quoted(word: &str) -> String {
    let start: String = word.chars().take(40).collect();
    format!(
        "`{}{}`",
        start.replace(char::is_control, " "),
        if start.len() < word.len() { "…" } else { "" }
    )
}
