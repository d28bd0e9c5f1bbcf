//! Draws that wait for their next pass, packed so that no lane idles.

use fearless_simd::{f64x8, mask64x8, prelude::*, u64x8};

use crate::lanes::LANES;

/// The most draws that are worked on together. All queues then fit the first-level cache.
pub(crate) const CAPACITY: usize = 512;

/// `COLUMNS` numbers for each waiting draw, and the place where its result belongs.
#[derive(Clone)]
pub(crate) struct Queue<const COLUMNS: usize> {
    columns: [[f64; CAPACITY + LANES]; COLUMNS],
    places: [u64; CAPACITY + LANES],
    len: usize,
}

/// Up to eight draws from a queue. Lanes outside `valid` hold leftovers.
pub(crate) struct Row<S: Simd, const COLUMNS: usize> {
    pub values: [f64x8<S>; COLUMNS],
    pub places: u64x8<S>,
    pub valid: mask64x8<S>,
}

impl<const COLUMNS: usize> Queue<COLUMNS> {
    pub const EMPTY: Self =
        Self { columns: [[0.0; CAPACITY + LANES]; COLUMNS], places: [0; CAPACITY + LANES], len: 0 };

    /// Appends the lanes in `keep`.
    #[inline(always)]
    pub fn push<S: Simd>(&mut self, keep: mask64x8<S>, places: u64x8<S>, values: [f64x8<S>; COLUMNS]) {
        let at = self.len.min(CAPACITY);
        for (column, value) in self.columns.iter_mut().zip(values) {
            value.compress(keep).store_slice(&mut column[at..at + LANES]);
        }
        places.compress(keep).store_slice(&mut self.places[at..at + LANES]);
        self.len = at + keep.to_bitmask().count_ones() as usize;
    }

    /// Empties the queue and returns how many draws it held. They stay readable through
    /// [`Self::row`], and a pass may push back as many as it has read.
    #[inline(always)]
    pub fn take(&mut self) -> usize {
        std::mem::take(&mut self.len).min(CAPACITY)
    }

    /// The draws from `at` on, of the `len` that were taken.
    #[inline(always)]
    pub fn row<S: Simd>(&self, simd: S, at: usize, len: usize) -> Row<S, COLUMNS> {
        let mut values = [f64x8::splat(simd, 0.0); COLUMNS];
        for (value, column) in values.iter_mut().zip(&self.columns) {
            *value = f64x8::from_slice(simd, &column[at..at + LANES]);
        }
        Row {
            values,
            places: u64x8::from_slice(simd, &self.places[at..at + LANES]),
            valid: mask64x8::from_bitmask(simd, (1 << (len - at).min(LANES)) - 1),
        }
    }
}
