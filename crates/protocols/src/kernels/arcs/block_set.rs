//! A set of blocks that is always read in ascending order, whatever its history.

use nashlab_sampling::ones;

/// Two levels of bits, so that reading a few members of a million takes a few steps.
pub(super) struct BlockSet {
    words: Vec<u64>,
    /// A bit for each word that is not 0.
    summary: Vec<u64>,
}

impl BlockSet {
    pub fn new(blocks: usize) -> Self {
        Self {
            words: vec![0; blocks.div_ceil(64)],
            summary: vec![0; blocks.div_ceil(64 * 64)],
        }
    }

    #[inline(always)]
    pub fn insert(&mut self, block: usize) {
        self.words[block / 64] |= 1 << (block % 64);
        self.summary[block / 64 / 64] |= 1 << (block / 64 % 64);
    }

    /// Replaces the content of `list` by the members, and empties the set.
    pub fn drain(&mut self, list: &mut Vec<u32>) {
        list.clear();
        for (high, summary) in self.summary.iter_mut().enumerate() {
            for index in ones(std::mem::take(summary)).map(|low| 64 * high + low) {
                list.extend(
                    ones(std::mem::take(&mut self.words[index]))
                        .map(|bit| (64 * index + bit) as u32),
                );
            }
        }
    }
}
