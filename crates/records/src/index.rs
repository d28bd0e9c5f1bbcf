//! `index.json`: the outline of the experiment, and a checksum for each point.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::names::INDEX;
use crate::outline::Outline;

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Index {
    #[serde(flatten)]
    pub outline: Outline,
    /// By point, over its rows in all three tables. Damage then costs that point and no other.
    pub checksums: BTreeMap<String, String>,
    /// Each point whose trials could not all be simulated, with the reason.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub failed: Vec<String>,
}

impl Index {
    pub fn read(folder: &Path) -> Option<Self> {
        serde_json::from_slice(&std::fs::read(folder.join(INDEX)).ok()?).ok()
    }
}

/// The search that chose the point of `folder`, if one did.
pub fn stored_search(folder: &Path) -> Option<crate::search::SearchRecord> {
    Index::read(folder)?.outline.search
}
