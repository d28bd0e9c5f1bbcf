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
mod search;
mod settings;
mod shapes;
mod study;
mod tables;
mod text;
mod trend;

pub use figures::draw_network;
pub use nashlab_statistics::{Estimate, Summary, summarise};
pub use report::{Report, overview, report, report_for_overview};
