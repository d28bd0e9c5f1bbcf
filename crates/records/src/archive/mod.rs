//! Archives: result folders in one zip, with what a stranger needs to trust and replay them.

mod metadata;
mod pack;
mod readme;
mod unpack;

pub use pack::{pack, pack_with_source};
pub use unpack::{Unpacked, unpack};
