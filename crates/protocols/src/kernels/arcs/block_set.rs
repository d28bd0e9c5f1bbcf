//! A set of blocks that is always read in ascending order, whatever its history.

/// Two levels of bits, so that reading a few members of a million takes a few steps.
pub(super) struct BlockSet {
    words: Vec<u64>,
    /// A bit for each word that is not 0.
    summary: Vec<u64>,
}

/// The positions of the ones in `word`.
#[inline(always)]
pub(super) fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        position
    })
}

impl BlockSet {
    pub fn new(blocks: usize) -> Self {
        Self { words: vec![0; blocks.div_ceil(64)], summary: vec![0; blocks.div_ceil(64 * 64)] }
    }

    #[inline(always)]
    pub fn set(&mut self, block: usize, member: bool) {
        let assign =
            |word: &mut u64, bit: usize, one: bool| *word = *word & !(1 << bit) | u64::from(one) << bit;
        let index = block / 64;
        assign(&mut self.words[index], block % 64, member);
        assign(&mut self.summary[index / 64], index % 64, self.words[index] != 0);
    }

    /// Replaces the content of `list` by the members.
    pub fn list(&self, list: &mut Vec<u32>) {
        list.clear();
        for (high, &summary) in self.summary.iter().enumerate() {
            for index in ones(summary).map(|low| 64 * high + low) {
                list.extend(ones(self.words[index]).map(|bit| (64 * index + bit) as u32));
            }
        }
    }

    /// Moves the members into `list`.
    pub fn drain(&mut self, list: &mut Vec<u32>) {
        self.list(list);
        list.iter().for_each(|&block| self.words[block as usize / 64] = 0);
        self.summary.fill(0);
    }
}
