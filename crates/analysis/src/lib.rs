//! From stored trials to summaries, verdicts, fits, figures and a report. It never simulates.
//!
//! ```no_run
//! let report = nashlab_analysis::report("results/nash".as_ref())?;
//! println!("open {}", report.page().display());
//! # Ok::<(), nashlab_records::Error>(())
//! ```

mod figures;
mod pages;
mod report;
mod statistics;
mod study;
mod tables;
mod text;
mod theory;

pub use report::{Report, report};

/// What the command line needs besides. It is no part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::report::{overview, results_table};
}
