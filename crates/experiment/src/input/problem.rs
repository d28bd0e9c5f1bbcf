//! Complaints about an experiment file, and how they are shown.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use nashlab_formula::spelling::closest;
use nashlab_graphs::GraphError;
use nashlab_records::Error;
use nashlab_records::text::printable;

/// Bytes of the experiment's text.
pub(crate) type Span = Range<usize>;

/// What is wrong and what would mend it, before it is known where.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Complaint {
    pub problem: String,
    pub remedy: String,
}

/// A complaint about a place in the experiment file.
#[derive(Debug)]
pub(crate) struct Problem {
    complaint: Complaint,
    span: Span,
}

pub(crate) fn complain<T>(
    problem: impl Into<String>,
    remedy: impl Into<String>,
) -> Result<T, Complaint> {
    Err(Complaint {
        problem: problem.into(),
        remedy: remedy.into(),
    })
}

pub(crate) fn refuse<T>(
    span: &Span,
    problem: impl Into<String>,
    remedy: impl Into<String>,
) -> Result<T, Problem> {
    complain(problem, remedy).blame(span)
}

/// Gives a complaint its place.
pub(crate) trait Blame<T> {
    fn blame(self, span: &Span) -> Result<T, Problem>;
}

impl<T, E: Into<Complaint>> Blame<T> for Result<T, E> {
    fn blame(self, span: &Span) -> Result<T, Problem> {
        self.map_err(|complaint| Problem {
            complaint: complaint.into(),
            span: span.clone(),
        })
    }
}

impl From<GraphError> for Complaint {
    fn from(
        GraphError {
            problem, remedy, ..
        }: GraphError,
    ) -> Self {
        Self { problem, remedy }
    }
}

impl From<nashlab_protocols::ModelError> for Complaint {
    fn from(error: nashlab_protocols::ModelError) -> Self {
        Self {
            problem: error.problem,
            remedy: error.remedy,
        }
    }
}

impl From<nashlab_formula::Mistake> for Complaint {
    fn from(mistake: nashlab_formula::Mistake) -> Self {
        Self {
            problem: mistake.problem,
            remedy: mistake.remedy,
        }
    }
}

impl From<Complaint> for Error {
    fn from(Complaint { problem, remedy }: Complaint) -> Self {
        Self::BadInput(format!("{problem}; {remedy}"))
    }
}

impl Complaint {
    /// Puts the name of an input file, and perhaps a line, before the complaint.
    pub fn in_file(self, file: &str, line: Option<usize>) -> Self {
        let line = line.map(|line| format!(":{line}")).unwrap_or_default();
        Self {
            problem: format!("{}{line}: {}", printable(file), self.problem),
            ..self
        }
    }
}

impl Problem {
    /// A problem with a default, or with a key that is missing, has no place of its own.
    pub fn or_at(self, span: &Span) -> Self {
        if self.span == (0..0) {
            Self {
                span: span.clone(),
                ..self
            }
        } else {
            self
        }
    }

    /// Whether it says that this word is unknown.
    pub fn is_about_unknown(&self, word: &str) -> bool {
        let problem = self.complaint.problem.to_lowercase();
        problem.starts_with("unknown ") && problem.ends_with(&quoted(word))
    }

    pub fn with_remedy(mut self, remedy: String) -> Self {
        self.complaint.remedy = remedy;
        self
    }

    /// The message with its line of `text`.
    pub fn show(self, file: &str, text: &str) -> Error {
        let Self {
            complaint: Complaint { problem, remedy },
            span,
        } = self;
        // The mark stays within one line and a screen's width, however long the value is.
        let start = text.floor_char_boundary(span.start.min(text.trim_end().len()));
        let line_end = text[start..]
            .find('\n')
            .map_or(text.len(), |length| start + length);
        let end = text.floor_char_boundary(span.end.clamp(start, line_end).min(start + 80));
        let mark = AnnotationKind::Primary.span(start..end).label(&remedy);
        let report = Level::ERROR
            .primary_title(&problem)
            .element(Snippet::source(text).path(file).annotation(mark));
        let message = Renderer::plain().render(&[report]);
        Error::BadInput(message.trim_start_matches("error: ").to_owned())
    }
}

/// A user's word in quotes, cut short if it would flood the message.
pub(crate) fn quoted(word: &str) -> String {
    let start: String = word.chars().take(40).collect();
    format!(
        "`{}{}`",
        printable(&start),
        if start.len() < word.len() { "…" } else { "" }
    )
}

/// A name without what people vary: case, and `_` or a blank for `-`.
pub(crate) fn folded(name: &str) -> String {
    name.trim().to_lowercase().replace(['_', ' '], "-")
}

/// The option that `word` names, or a "did you mean".
pub(crate) fn choose<'a, T>(
    what: &str,
    word: &str,
    options: impl IntoIterator<Item = (&'a str, T)>,
) -> Result<T, Complaint> {
    let wanted = folded(word);
    let mut names = Vec::new();
    for (name, option) in options {
        if folded(name) == wanted {
            return Ok(option);
        }
        names.push(name);
    }
    let remedy = match closest(word, names.iter().copied()) {
        Some(name) => format!("did you mean `{name}`?"),
        None => format!("use one of {}", names.join(", ")),
    };
    complain(format!("unknown {what} {}", quoted(word)), remedy)
}
