//! Names of random streams.

use sha2::{Digest, Sha256};

/// The name of a random stream: a SHA-256 chain over a seed and a sequence of labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Key([u8; 32]);

impl Key {
    /// The root of all streams of one experiment.
    pub fn new(seed: i128) -> Self {
        Self([0; 32]).with(seed.to_le_bytes())
    }

    /// A key that is independent of this one and of its other children.
    #[must_use]
    pub fn with(self, label: impl AsRef<[u8]>) -> Self {
        self.with_bytes(label.as_ref())
    }

    /// Not generic, so that the hashing is compiled in this crate, which is always optimised.
    fn with_bytes(self, label: &[u8]) -> Self {
        let hash = Sha256::new().chain_update(self.0).chain_update(label);
        Self(hash.finalize().into())
    }

    /// The hash itself.
    pub fn bytes(self) -> [u8; 32] {
        self.0
    }
}
