//! The crate's one error.

/// Why an instance cannot be simulated, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{problem}: {remedy}")]
#[non_exhaustive]
pub struct ModelError {
    /// The experiment key that is most to blame.
    pub key: &'static str,
    /// What is wrong.
    pub problem: String,
    /// What would mend it.
    pub remedy: String,
}

pub(crate) fn refuse<T>(
    key: &'static str,
    problem: impl Into<String>,
    remedy: impl Into<String>,
) -> Result<T, ModelError> {
    Err(ModelError {
        key,
        problem: problem.into(),
        remedy: remedy.into(),
    })
}
