//! Eight xoshiro256++ streams side by side.

use fearless_simd::{f64x8, prelude::*, u64x8};
use serde::{Deserialize, Serialize};

use crate::key::Key;

/// The number of logical lanes. It is the same on every CPU, so it is part of the random stream.
pub const LANES: usize = 8;

/// The states of [`LANES`] generators, word by word.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[repr(align(64))]
pub struct LaneStream([[u64; LANES]; 4]);

impl LaneStream {
    /// Lane `l` is the stream of `key.with([l])`.
    pub fn new(key: Key) -> Self {
        let mut words = [[0; LANES]; 4];
        for lane in 0..LANES {
            let seed = key.with([lane as u8]).bytes();
            for (word, bytes) in words.iter_mut().zip(seed.as_chunks().0) {
                word[lane] = u64::from_le_bytes(*bytes);
            }
        }
        Self(words)
    }

    /// Fills `rows` as [`Self::uniform`] would, with the generators in registers throughout.
    #[doc(hidden)]
    #[inline(always)]
    pub fn fill<S: Simd>(&mut self, simd: S, rows: &mut [[f64; LANES]]) {
        let mut local = self.clone();
        for row in rows {
            local.uniform(simd).store_array(row);
        }
        *self = local;
    }

    /// One uniform number in (0, 1) from each lane.
    #[doc(hidden)]
    #[inline(always)]
    pub fn uniform<S: Simd>(&mut self, simd: S) -> f64x8<S> {
        uniform_from(self.bits(simd))
    }

    /// The next word of each lane.
    #[inline(always)]
    pub(crate) fn bits<S: Simd>(&mut self, simd: S) -> u64x8<S> {
        let s0 = u64x8::load_array_ref(simd, &self.0[0]);
        let s1 = u64x8::load_array_ref(simd, &self.0[1]);
        let s2 = u64x8::load_array_ref(simd, &self.0[2]) ^ s0;
        let s3 = u64x8::load_array_ref(simd, &self.0[3]);
        let bits = rotate_left(s0 + s3, 23) + s0;
        let s3 = s3 ^ s1;
        (s0 ^ s3).store_array(&mut self.0[0]);
        (s1 ^ s2).store_array(&mut self.0[1]);
        (s2 ^ (s1 << 17)).store_array(&mut self.0[2]);
        rotate_left(s3, 45).store_array(&mut self.0[3]);
        bits
    }
}

/// Uniform in (0, 1), from the upper 52 bits.
#[inline(always)]
pub(crate) fn uniform_from<S: Simd>(bits: u64x8<S>) -> f64x8<S> {
    let from_one_to_two: f64x8<S> = ((bits >> 12) | 1f64.to_bits()).bitcast();
    from_one_to_two - (1.0 - 0.5 * f64::EPSILON)
}

#[inline(always)]
fn rotate_left<S: Simd>(x: u64x8<S>, by: u32) -> u64x8<S> {
    (x << by) | (x >> (64 - by))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Stream;

    #[test]
    fn each_lane_is_the_reference_generator() {
        let key = Key::new(1);
        let mut lanes = LaneStream::new(key);
        let mut singles: Vec<_> = (0..LANES as u8)
            .map(|lane| Stream::new(key.with([lane])))
            .collect();
        for _ in 0..100 {
            let drawn = lanes.uniform(fearless_simd::Fallback::new());
            let expected: Vec<f64> = singles.iter_mut().map(Stream::uniform).collect();
            assert_eq!(drawn.as_slice(), expected);
        }
    }
}
