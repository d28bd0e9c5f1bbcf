//! From stored trials to summaries, verdicts, fits, figures and a report. It never simulates.
//!
//! ```no_run
//! let report = nashlab_analysis::report("results/nash".as_ref())?;
//! println!("open {}", report.page().display());
//! # Ok::<(), nashlab_records::Error>(())
//! ```

mod figures;
mod frames;
mod pages;
mod point;
mod report;
mod settings;
mod statistics;
mod study;
mod tables;
mod text;
mod theory;
mod trend;
mod variables;

pub use report::{Report, overview, report, report_for_overview};
pub use statistics::interval::Estimate;
pub use statistics::summary::{Summary, summarise};
