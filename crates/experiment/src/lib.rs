//! From the text of an experiment to its points, checked and typed. It simulates nothing, and writes no file.
//!
//! A file has *keys* such as `graph` and `n`, each with a list of values. One value from each list
//! makes a [`Point`], which can build its instance and start its trials. A [`Definition`] is a file with
//! all its points. Every mistake in a file is found here, and is shown at its line with a remedy.
//!
//! ```
//! let definition = nashlab_experiment::Definition::parse("graph = 'ring'\nn = [4, 8]\ntasks = 'n^2'")?;
//! let tasks: Vec<u64> = definition.points.iter().map(|point| point.row.tasks).collect();
//! assert_eq!(tasks, [16, 64]);
//! # Ok::<(), nashlab_records::Error>(())
//! ```

mod definition;
mod describe;
mod draft;
mod input;
mod keys;
mod parts;
mod points;
mod read;
mod schema;
mod spec;

pub use definition::Definition;
pub use describe::{Description, GraphRequest, describe};
pub use input::files::{plain_label, with_home};
pub use points::Point;
#[doc(hidden)]
pub use points::Spelled;
pub use schema::schema;
pub use spec::TrialCount;
