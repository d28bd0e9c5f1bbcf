//! The result folder: its rows, its manifest, atomic writes and archives. `docs/results.md`
//! describes the format.
//!
//! An experiment has *points*, each a [`PointRow`], and each point has *trials*, each an [`Outcome`].
//! A [`Quantity`] is a number that every trial has, and is found by the name of its column. The
//! [`Outline`] holds what a report needs besides: the keys, the series, the bounds and the figures.
//! [`Results::open`] reads all of that from a folder, after checking its checksums.
//!
//! ```
//! use nashlab_records::{Outcome, Outline, Results};
//!
//! let mut trial = Outcome::default();
//! trial.rounds = 12;
//! let rounds = Outline::default().quantity("rounds").expect("every experiment has it");
//! assert_eq!(rounds.of(&trial), Some(12.0));
//!
//! let refusal = Results::open("no/such/folder".as_ref()).unwrap_err();
//! assert!(refusal.to_string().contains("no/such/folder"));
//! ```

pub mod archive;
mod cells;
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
mod outline;
mod point;
mod quantity;
mod questions;
mod release_1;
mod results;
mod rows;
mod search;
pub mod text;

pub use commit::Change;
pub use error::Error;
pub use files::write_atomically;
pub use folder::{holds_results, result_folders};
pub use names::{EXPERIMENT, INPUTS, input_name};
pub use outcome::{Mark, Outcome, Snapshot, Status, Trace};
pub use outline::{Axis, Facts, KeyLabel, Outline, Series};
pub use point::PointRow;
pub use quantity::Quantity;
pub use questions::{
    FigureAxis, FormulaText, Measure, PAPER_BOUNDS, Reference, Relation, UserBound, UserFigure,
};
pub use results::Results;
pub use search::{NetworkSketch, SearchRecord};

/// How `sweep` and `analysis` write to a folder. It changes with the private parts of the format,
/// and so is no part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::commit::{Contents, copy_experiment};
    pub use crate::derived::{write_derived, write_derived_beside};
    pub use crate::folder::{Access, Folder};
    pub use crate::index::stored_search;
    pub use crate::journal::Pending;
    pub use crate::manifest::Provenance;
    pub use crate::results::{Inspection, Reusable};
}
