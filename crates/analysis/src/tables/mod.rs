//! Tables: complete ones as CSV, and readable ones for HTML and LaTeX.

pub(crate) mod csv;
pub(crate) mod latex;
mod layout;
pub(crate) mod lemmas;
pub(crate) mod readable;
pub(crate) mod table;
pub(crate) mod verdicts;
