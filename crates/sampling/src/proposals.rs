//! The rejection method over a queue of large draws: a proposal for each, then a test of the doubtful.

use fearless_simd::{f64x8, prelude::*, u64x8};

use crate::lanes::{LANES, LaneStream, uniform_from};
use crate::queue::{CAPACITY, Queue, ROWS, Results, valid_lanes};
use crate::rejection::{CENTRE, Hat};

/// The 12 bits that `u` leaves of a random word place `v` in a cell of this width. That is enough
/// for the quick acceptance, and only a doubtful proposal draws the rest of `v`.
const CELL: f64 = 1.0 / 4096.0;

/// For each mask of four lanes, the lanes in it, as 16-bit numbers side by side.
const LANES_IN: [u64; 16] = {
    let mut table = [0; 16];
    let mut mask = 1usize;
    while mask < 16 {
        table[mask] = table[mask & (mask - 1)] << 16 | mask.trailing_zeros() as u64;
        mask += 1;
    }
    table
};

type Column = [[f64; LANES]; ROWS];

/// The columns are by position in the queue.
#[repr(C, align(64))]
pub(crate) struct Proposals {
    words: [[u64; LANES]; ROWS],
    deviation: Column,
    k: Column,
    us: Column,
    /// The upper end of `v`'s cell.
    v_above: Column,
    /// The positions of the proposals that missed the quick acceptance.
    doubtful: [u16; CAPACITY + LANES],
    doubts: usize,
}

impl Proposals {
    pub const EMPTY: Self = {
        let zeros = [[0.0; LANES]; ROWS];
        Self {
            words: [[0; LANES]; ROWS],
            deviation: zeros,
            k: zeros,
            us: zeros,
            v_above: zeros,
            doubtful: [0; CAPACITY + LANES],
            doubts: 0,
        }
    };

    /// Empties `queue`, and records a candidate for each of its draws.
    #[inline(always)]
    pub fn make<S: Simd>(
        &mut self,
        simd: S,
        queue: &mut Queue<2>,
        results: &mut Results,
        stream: &mut LaneStream,
    ) {
        let len = queue.take();
        let rows = len.div_ceil(LANES);
        // The square roots and the generator keep different units of the processor busy.
        let mut generator = stream.clone();
        for index in 0..rows {
            let [n, p] = queue.row(simd, index * LANES, len).values;
            Hat::deviation(n, p).store_array(&mut self.deviation[index]);
            generator.bits(simd).store_array(&mut self.words[index]);
        }
        *stream = generator;
        let mut doubts = 0;
        for index in 0..rows {
            let row = queue.row(simd, index * LANES, len);
            let [n, p] = row.values;
            let hat =
                Hat::with_deviation(n, p, f64x8::load_array_ref(simd, &self.deviation[index]));
            let word = u64x8::load_array_ref(simd, &self.words[index]);
            let (k, us) = hat.propose(uniform_from(word));
            let v_above =
                (((word << 52) >> 12) | 1f64.to_bits()).bitcast::<f64x8<S>>() - (1.0 - CELL);
            k.store_array(&mut self.k[index]);
            us.store_array(&mut self.us[index]);
            v_above.store_array(&mut self.v_above[index]);
            row.record(k, results);
            let missed = (row.valid
                & (us.simd_lt(CENTRE) | hat.quick_margin(v_above).simd_lt(0.0)))
            .to_bitmask();
            for (first, mask) in [
                (index * LANES, missed & 15),
                (index * LANES + 4, missed >> 4 & 15),
            ] {
                let positions = LANES_IN[mask as usize] + first as u64 * 0x0001_0001_0001_0001;
                self.doubtful[doubts % CAPACITY..][..4]
                    .copy_from_slice(&[0, 16, 32, 48].map(|shift| (positions >> shift) as u16));
                doubts += mask.count_ones() as usize;
            }
        }
        self.doubts = doubts.min(CAPACITY);
    }

    /// Puts the rejected draws back. They overwrite only positions of `queue` that have been read.
    #[inline(always)]
    pub fn test<S: Simd>(&mut self, simd: S, queue: &mut Queue<2>, stream: &mut LaneStream) {
        let len = self.doubts.min(CAPACITY);
        for at in (0..len).step_by(LANES) {
            let picks: [usize; LANES] = std::array::from_fn(
                #[inline(always)]
                |lane| usize::from(self.doubtful[at + lane]) % CAPACITY,
            );
            let n = gather(simd, &queue.columns[0], &picks);
            let p = gather(simd, &queue.columns[1], &picks);
            let hat =
                Hat::with_deviation(n, p, gather(simd, self.deviation.as_flattened(), &picks));
            let k = gather(simd, self.k.as_flattened(), &picks);
            let us = gather(simd, self.us.as_flattened(), &picks);
            let v = gather(simd, self.v_above.as_flattened(), &picks) - stream.uniform(simd) * CELL;
            let valid = valid_lanes(simd, at, len);
            let possible = valid & k.simd_ge(0.0) & k.simd_le(n);
            let (mut clearance, certainty) = hat.clearance(k, us, v);
            let undecided = (possible & !certainty.simd_gt(0.0)).to_bitmask();
            if undecided != 0 {
                clearance = f64x8::load_array(
                    simd,
                    self.settle(queue, (at, undecided), v.to_array(), clearance.to_array()),
                );
            }
            let places = u64x8::from_fn(
                simd,
                #[inline(always)]
                |lane| queue.places[picks[lane]],
            );
            queue.push(valid & !(possible & clearance.simd_gt(0.0)), places, [n, p]);
        }
    }

    /// Gives the `undecided` lanes of the doubtful row at `at` the sign of the exact test.
    #[inline(never)]
    fn settle(
        &self,
        queue: &Queue<2>,
        (at, mut undecided): (usize, u64),
        v: [f64; LANES],
        mut clearance: [f64; LANES],
    ) -> [f64; LANES] {
        while undecided != 0 {
            let lane = undecided.trailing_zeros() as usize;
            let pick = usize::from(self.doubtful[at + lane]);
            let [deviation, k, us] =
                [&self.deviation, &self.k, &self.us].map(|column| column.as_flattened()[pick]);
            let hat =
                Hat::with_deviation(queue.columns[0][pick], queue.columns[1][pick], deviation);
            clearance[lane] = f64::from(u8::from(hat.accepts(k, us, v[lane])));
            undecided &= undecided - 1;
        }
        clearance
    }
}

#[inline(always)]
fn gather<S: Simd>(simd: S, column: &[f64], picks: &[usize; LANES]) -> f64x8<S> {
    f64x8::from_fn(
        simd,
        #[inline(always)]
        |lane| column[picks[lane]],
    )
}
