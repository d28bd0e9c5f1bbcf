//! Archives: result folders in one zip, with what a stranger needs to trust and replay them.

mod metadata;
mod pack;
mod unpack;

pub use pack::pack;
pub use unpack::{Unpacked, unpack};
