//! Sets of small numbers, kept as the bits of a word.

/// The positions of the ones in `word`, from the lowest.
#[inline(always)]
pub fn ones(word: impl Into<u64>) -> impl Iterator<Item = usize> {
    let mut word = word.into();
    std::iter::from_fn(move || {
        let position = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        position
    })
}
