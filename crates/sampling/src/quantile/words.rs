//! The uniform numbers of a trial's dense rounds.

use std::array::from_fn;
use std::convert::identity;

use fearless_simd::{prelude::*, u32x8};
use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;
use serde::{Deserialize, Serialize};

use crate::dispatch;
use crate::instructions::InstructionSet;
use crate::key::Key;
use crate::lanes::LANES;

/// The first 32 bits of each number come from xoshiro128++. The rest of number `i` is word `i` of a
/// SplitMix64 stream, which can be looked up, so it does not matter which draws need their rest.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Words {
    state: [u32; 4],
    /// The state of SplitMix64 before the next number.
    counter: u64,
}

/// SplitMix64's step.
const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

macro_rules! xoshiro128 {
    ($s:expr) => {{
        let sum = $s[0] + $s[3];
        let word = ((sum << 7) | (sum >> 25)) + $s[0];
        let shifted = $s[1] << 9;
        $s[2] ^= $s[0];
        $s[3] ^= $s[1];
        $s[1] ^= $s[2];
        $s[0] ^= $s[3];
        $s[2] ^= shifted;
        $s[3] = ($s[3] << 11) | ($s[3] >> 21);
        word
    }};
}

impl Words {
    /// Fills the first `len` of `words`, from one stream or from [`LANES`] streams in turn. Returns
    /// what gives the further bits of the uniform number that starts with each word.
    #[inline]
    pub(super) fn take<'a>(
        instructions: InstructionSet,
        streams: &'a mut [Words],
        words: &mut [u32],
        len: usize,
    ) -> impl Fn(usize) -> u64 + use<'a> {
        dispatch!(instructions.level(), simd => Words::fill(simd, streams, &mut words[..len]));
        let shift = streams.len().ilog2();
        move |draw| streams[draw & (streams.len() - 1)].rest((len >> shift) - (draw >> shift))
    }
    /// The stream that `key` names.
    pub fn new(key: Key) -> Self {
        let bytes = key.bytes();
        Self {
            state: from_fn(|word| u32::from_le_bytes(bytes.as_chunks().0[word])),
            counter: u64::from_le_bytes(bytes.as_chunks().0[2]),
        }
    }

    /// Fills `words` with the next ones of one stream, or of [`LANES`] streams in turn.
    #[inline(always)]
    fn fill<S: Simd>(simd: S, streams: &mut [Self], words: &mut [u32]) {
        if streams.len() == 1 {
            let mut state = streams[0].state.map(std::num::Wrapping);
            words
                .iter_mut()
                .for_each(|word| *word = xoshiro128!(state).0);
            streams[0].state = state.map(|word| word.0);
        } else {
            let part = identity(
                #[inline(always)]
                |word: usize| {
                    u32x8::from_fn(
                        simd,
                        #[inline(always)]
                        |lane| streams[lane].state[word],
                    )
                },
            );
            let mut state = [part(0), part(1), part(2), part(3)];
            for row in words.as_chunks_mut::<LANES>().0 {
                xoshiro128!(state).store_array(row);
            }
            let state = state.map(u32x8::to_array);
            for (lane, stream) in streams[..LANES].iter_mut().enumerate() {
                stream.state = from_fn(|word| state[word][lane]);
            }
        }
        let steps = GOLDEN.wrapping_mul((words.len() >> streams.len().ilog2()) as u64);
        streams
            .iter_mut()
            .for_each(|stream| stream.counter = stream.counter.wrapping_add(steps));
    }

    /// The rest of the number that was drawn so many before the next.
    #[inline(always)]
    fn rest(&self, back: usize) -> u64 {
        let counter = self.counter.wrapping_sub(GOLDEN.wrapping_mul(back as u64));
        SplitMix64::from_seed(counter.to_le_bytes()).next_u64()
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::Fallback;
    use rand_xoshiro::Xoshiro128PlusPlus;

    use super::*;

    #[test]
    fn alone_and_in_lanes_they_are_the_reference_generators() {
        let keys: [Key; LANES] = from_fn(|lane| Key::new(lane as i128));
        let mut streams = keys.map(Words::new);
        let mut words = [0; 5 * LANES];
        Words::fill(Fallback::new(), &mut streams, &mut words);
        for (lane, key) in keys.into_iter().enumerate() {
            let mut first = Xoshiro128PlusPlus::from_seed(key.bytes().as_chunks().0[0]);
            let mut rest = SplitMix64::from_seed(key.bytes().as_chunks().0[2]);
            for row in 0..5 {
                assert_eq!(
                    (words[row * LANES + lane], streams[lane].rest(5 - row)),
                    (first.next_u32(), rest.next_u64())
                );
            }
            let mut alone = [streams[lane].clone()];
            let mut word = [0];
            Words::fill(Fallback::new(), &mut alone, &mut word);
            assert_eq!(
                (word[0], alone[0].rest(1)),
                (first.next_u32(), rest.next_u64())
            );
        }
    }
}
