//! Draws that wait for their next pass, packed so that no lane idles.

use fearless_simd::{f64x8, mask64x8, prelude::*, u64x8};

use crate::lanes::LANES;

/// The most draws that are worked on together. All queues then fit the first-level cache.
pub(crate) const CAPACITY: usize = 512;
pub(crate) const ROWS: usize = CAPACITY / LANES;
const HALF: usize = LANES / 2;

/// By place. Invalid lanes write to the upper half, whose size spares a bounds check.
pub(crate) type Results = [f64; 2 * CAPACITY];

/// `COLUMNS` numbers for each waiting draw, and the place where its result belongs.
#[repr(C, align(64))]
pub(crate) struct Queue<const COLUMNS: usize> {
    pub columns: [[f64; CAPACITY + LANES]; COLUMNS],
    pub places: [u64; CAPACITY + LANES],
    len: usize,
}

/// Up to eight draws from a queue. Lanes outside `valid` hold leftovers.
pub(crate) struct QueueLanes<S: Simd, const COLUMNS: usize> {
    pub values: [f64x8<S>; COLUMNS],
    pub places: u64x8<S>,
    pub valid: mask64x8<S>,
}

impl<S: Simd, const COLUMNS: usize> QueueLanes<S, COLUMNS> {
    /// Writes the valid lanes of `k` to their places.
    #[inline(always)]
    pub fn record(&self, k: f64x8<S>, results: &mut Results) {
        let places = self.valid.select(
            self.places,
            u64x8::splat(k.simd, CAPACITY as u64 + LANES as u64),
        );
        let first = places[0] as usize % CAPACITY;
        // Places ascend, so this means that they are consecutive.
        if places[LANES - 1] as usize == first + LANES - 1 {
            return k.store_slice(&mut results[first..first + LANES]);
        }
        for (&place, &k) in places.as_slice().iter().zip(k.as_slice()) {
            results[place as usize % (2 * CAPACITY)] = k;
        }
    }
}

/// The lanes of the row at `at` that lie below `len`.
#[inline(always)]
pub(crate) fn valid_lanes<S: Simd>(simd: S, at: usize, len: usize) -> mask64x8<S> {
    f64x8::load_array(simd, [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0])
        .simd_lt(f64::from((len - at) as i32))
}

impl<const COLUMNS: usize> Queue<COLUMNS> {
    pub const EMPTY: Self = Self {
        columns: [[0.0; CAPACITY + LANES]; COLUMNS],
        places: [0; CAPACITY + LANES],
        len: 0,
    };

    /// Appends the lanes in `keep`.
    #[inline(always)]
    pub fn push<S: Simd>(
        &mut self,
        keep: mask64x8<S>,
        places: u64x8<S>,
        values: [f64x8<S>; COLUMNS],
    ) {
        // Half by half: processors without eight lanes would otherwise branch on the mask.
        let bits = keep.to_bitmask();
        let (low, high) = places.simd.split_mask64x8(keep);
        let at = self.len.min(CAPACITY);
        let middle = at + (bits & 15).count_ones() as usize;
        for (column, value) in self.columns.iter_mut().zip(values) {
            value
                .split()
                .0
                .compress(low)
                .store_slice(&mut column[at..at + HALF]);
            value
                .split()
                .1
                .compress(high)
                .store_slice(&mut column[middle..middle + HALF]);
        }
        places
            .split()
            .0
            .compress(low)
            .store_slice(&mut self.places[at..at + HALF]);
        places
            .split()
            .1
            .compress(high)
            .store_slice(&mut self.places[middle..middle + HALF]);
        self.len = at + bits.count_ones() as usize;
    }

    /// Appends all eight lanes.
    #[inline(always)]
    pub fn push_all<S: Simd>(&mut self, places: u64x8<S>, values: [f64x8<S>; COLUMNS]) {
        let at = self.len.min(CAPACITY);
        for (column, value) in self.columns.iter_mut().zip(values) {
            value.store_slice(&mut column[at..at + LANES]);
        }
        places.store_slice(&mut self.places[at..at + LANES]);
        self.len = at + LANES;
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Empties the queue and returns how many draws it held. They stay readable through
    /// [`Self::row`], and a pass may push back as many as it has read.
    #[inline(always)]
    pub fn take(&mut self) -> usize {
        std::mem::take(&mut self.len).min(CAPACITY)
    }

    /// The draws from `at` on, of the `len` that were taken.
    #[inline(always)]
    pub fn row<S: Simd>(&self, simd: S, at: usize, len: usize) -> QueueLanes<S, COLUMNS> {
        let mut values = [f64x8::splat(simd, 0.0); COLUMNS];
        for (value, column) in values.iter_mut().zip(&self.columns) {
            *value = f64x8::from_slice(simd, &column[at..at + LANES]);
        }
        QueueLanes {
            values,
            places: u64x8::from_slice(simd, &self.places[at..at + LANES]),
            valid: valid_lanes(simd, at, len),
        }
    }
}
