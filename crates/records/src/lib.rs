//! The result folder: its rows, its manifest, atomic writes and archives. `docs/results.md`
//! describes the format.
//!
//! ```no_run
//! let results = nashlab_records::Results::open("results/nash".as_ref())?;
//! for (point, trials) in &results.points {
//!     let longest = trials.iter().map(|trial| trial.rounds).max();
//!     println!("{} with n = {}: {longest:?}", point.graph, point.n);
//! }
//! # Ok::<(), nashlab_records::Error>(())
//! ```

mod archive;
mod checksums;
mod commit;
mod derived;
mod error;
mod files;
mod folder;
mod index;
mod journal;
mod lines;
mod manifest;
mod names;
mod outcome;
mod point;
mod results;
mod rows;

pub use error::Error;
pub use outcome::{Outcome, Status};
pub use point::PointRow;
pub use results::Results;

/// What the other nashlab crates share. It is no part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::archive::{Unpacked, pack, unpack};
    pub use crate::commit::{Change, Committed, Contents, copy_experiment};
    pub use crate::derived::{write_derived, write_derived_beside};
    pub use crate::error::At;
    pub use crate::files::write_atomically;
    pub use crate::folder::{Access, Folder, holds_results, result_folders};
    pub use crate::index::{About, Axis, Series};
    pub use crate::journal::{Journal, Pending};
    pub use crate::manifest::{Hardware, Manifest, Provenance, Timings};
    pub use crate::names::{EXPERIMENT, INPUTS, RUNS, as_url, input_name, printable, with_home};
    pub use crate::outcome::{Mark, Snapshot, Trace};
    pub use crate::results::{Inspection, Reusable};
}
