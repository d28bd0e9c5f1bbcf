//! From stored trials to summaries, verdicts, fits, figures and a report. It never simulates.
//!
//! A *study* is all the numbers of one experiment: the summary and the verdicts of each point, and a
//! *trend* with its fits for each series. Tables, figures and pages only show a study. [`report`](report()) writes
//! them into a result folder, and [`overview`] adds one page over several folders.
//!
//! ```
//! let triangle = nashlab_records::NetworkSketch::new(3, [(0, 1), (1, 2), (0, 2)]).expect("it is small");
//! let svg = nashlab_analysis::draw_network("A triangle", &triangle)?;
//! assert_eq!(svg.matches("<polyline").count(), 3);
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
