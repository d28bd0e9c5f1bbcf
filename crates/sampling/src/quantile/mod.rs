//! Binomial draws as quantiles: each is a function of its count, its odds and one uniform number.
//!
//! `binomial_quantile` defines that function. [`Quantiles`] finds nearly all of its values faster,
//! by passes that know their own errors and hand on what they cannot decide. The idea is that of
//! Giles (2016) for the Poisson law, and of Giles and Beentjes for the binomial.

mod normal;
mod rough;
mod sure;
#[cfg(test)]
mod tests;
mod words;

use std::convert::identity;

use fearless_simd::{dispatch, f32x16, f64x8, prelude::*, u32x16};

use crate::instructions::InstructionSet;
use crate::lanes::LANES;
use normal::LEAST_MEAN;
use rough::LARGEST_WALK;
use sure::{Uniform, binomial_quantile};
pub use words::Words;

/// The most draws at a time.
pub const BATCH: usize = 256;
/// The passes in single precision take this many draws at once.
const GROUP: usize = 2 * LANES;
const GROUPS: usize = BATCH / GROUP;

/// A batch of draws from Binomial(`counts`, `yes/masses`).
#[repr(C, align(64))]
pub struct Quantiles {
    counts: [f64; BATCH],
    yes: [f64; BATCH],
    masses: [f64; BATCH],
    /// The results. Until then it holds the means.
    pub drawn: [f64; BATCH],
    words: [u32; BATCH],
    means: [[f32; GROUP]; GROUPS],
    chances: [[f32; GROUP]; GROUPS],
    normals: [[f32; GROUP]; GROUPS],
    /// A bit for each draw that is not yet decided.
    doubts: [u16; GROUPS],
}

impl Default for Quantiles {
    fn default() -> Self {
        let doubles = [0.0; BATCH];
        let singles = [[0.0; GROUP]; GROUPS];
        Self {
            counts: doubles,
            yes: doubles,
            masses: doubles,
            drawn: doubles,
            words: [0; BATCH],
            means: singles,
            chances: singles,
            normals: singles,
            doubts: [0; GROUPS],
        }
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, values: &[f64; BATCH], group: usize) -> [f64x8<S>; 2] {
    let rows = values.as_chunks::<LANES>().0;
    [
        f64x8::load_array_ref(simd, &rows[2 * group]),
        f64x8::load_array_ref(simd, &rows[2 * group + 1]),
    ]
}

#[inline(always)]
fn store<S: Simd>(values: &mut [f64; BATCH], group: usize, [low, high]: [f64x8<S>; 2]) {
    let rows = values.as_chunks_mut::<LANES>().0;
    low.store_array(&mut rows[2 * group]);
    high.store_array(&mut rows[2 * group + 1]);
}

/// The positions of the ones in `bits`.
#[inline(always)]
fn ones(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        position
    })
}

impl Quantiles {
    /// Sets a row of eight draws. The counts are whole and at most 2⁵³, and `yes` is not negative.
    /// Where the mass is not above it, every attempt succeeds.
    #[inline(always)]
    pub fn set<S: Simd>(&mut self, row: usize, counts: f64x8<S>, yes: f64x8<S>, masses: f64x8<S>) {
        let row = row % (2 * GROUPS);
        let p = yes / masses.max(f64::MIN_POSITIVE);
        let mean = counts * p;
        counts.store_array(&mut self.counts.as_chunks_mut().0[row]);
        yes.store_array(&mut self.yes.as_chunks_mut().0[row]);
        masses.store_array(&mut self.masses.as_chunks_mut().0[row]);
        mean.store_array(&mut self.drawn.as_chunks_mut().0[row]);
        let (low, high) = mean.split();
        let (first, second) = p.split();
        low.narrow(high)
            .store_array(&mut self.means.as_flattened_mut().as_chunks_mut().0[row]);
        first
            .narrow(second)
            .store_array(&mut self.chances.as_flattened_mut().as_chunks_mut().0[row]);
    }

    /// Makes the first `len` draws, whose rows have been set. They take their uniform numbers from one
    /// stream, or from [`LANES`] streams in turn; `len` is then a multiple of that.
    pub fn draw(&mut self, instructions: InstructionSet, streams: &mut [Words], len: usize) {
        dispatch!(instructions.level(), simd => Words::fill(simd, streams, &mut self.words[..len]));
        let shift = streams.len().ilog2();
        self.draw_with(instructions, len, &|draw| {
            streams[draw & (streams.len() - 1)].rest((len >> shift) - (draw >> shift))
        });
    }

    /// With the words in place. `rest` gives the further bits of a draw's number.
    fn draw_with(&mut self, instructions: InstructionSet, len: usize, rest: &dyn Fn(usize) -> u64) {
        let groups = len.div_ceil(GROUP).min(GROUPS);
        if len < groups * GROUP {
            self.means.as_flattened_mut()[len..groups * GROUP].fill(0.0);
            self.chances.as_flattened_mut()[len..groups * GROUP].fill(0.0);
        }
        self.doubts = [0; GROUPS];
        dispatch!(instructions.level(), simd => self.in_single_precision(simd, groups));
        if self.doubts != [0; GROUPS] {
            self.settle_doubts(instructions, len, rest);
        }
    }

    /// In short passes, since one long chain of steps would wait on itself.
    #[inline(always)]
    fn in_single_precision<S: Simd>(&mut self, simd: S, groups: usize) {
        // A bit for each group with a large mean.
        let mut large = 0;
        for group in (0..groups).rev() {
            let mean = f32x16::load_array_ref(simd, &self.means[group]);
            let p = f32x16::load_array_ref(simd, &self.chances[group]);
            large =
                large << 1 | u32::from((mean.simd_gt(LARGEST_WALK) | p.simd_gt(0.5)).any_true());
        }
        for group in ones(large) {
            rough::normal(self.words_of(simd, group % GROUPS))
                .store_array(&mut self.normals[group % GROUPS]);
        }
        let mut mixed = 0;
        for group in ones(large) {
            mixed |= u32::from(self.by_series(simd, group % GROUPS)) << group;
        }
        for group in ones(mixed) {
            self.by_walking::<S, true>(simd, group % GROUPS);
        }
        for group in ones(!large & ((1 << groups) - 1)) {
            self.by_walking::<S, false>(simd, group % GROUPS);
        }
    }

    #[inline(always)]
    fn words_of<S: Simd>(&self, simd: S, group: usize) -> u32x16<S> {
        u32x16::load_array_ref(simd, &self.words.as_chunks().0[group])
    }

    /// A mean of 0 gets its result too. Returns whether other small ones are left for the walk.
    #[inline(always)]
    fn by_series<S: Simd>(&mut self, simd: S, group: usize) -> bool {
        let mean = f32x16::load_array_ref(simd, &self.means[group]);
        let p = f32x16::load_array_ref(simd, &self.chances[group]);
        let means = load(simd, &self.drawn, group);
        let wholes = [means[0].floor(), means[1].floor()];
        let fraction = (means[0] - wholes[0]).narrow(means[1] - wholes[1]);
        let (offset, is_sure) = rough::series(
            mean,
            fraction,
            p,
            f32x16::load_array_ref(simd, &self.normals[group]),
        );
        let applies = mean.simd_gt(LEAST_MEAN as f32);
        let (low, high) = applies.select(offset, f32x16::splat(simd, 0.0)).widen();
        store(&mut self.drawn, group, [wholes[0] + low, wholes[1] + high]);
        self.doubts[group] = ((applies & !is_sure) | p.simd_gt(0.5)).to_bitmask() as u16;
        (mean.simd_gt(0.0) & !applies).any_true()
    }

    /// In a `MIXED` group, the series has dealt with the large means.
    #[inline(always)]
    fn by_walking<S: Simd, const MIXED: bool>(&mut self, simd: S, group: usize) {
        let mut mean = f32x16::load_array_ref(simd, &self.means[group]);
        let mut p = f32x16::load_array_ref(simd, &self.chances[group]);
        let applies = mean.simd_le(LEAST_MEAN as f32) & p.simd_le(0.5);
        let zero = f32x16::splat(simd, 0.0);
        if MIXED {
            mean = applies.select(mean, zero);
            p = applies.select(p, zero);
        }
        let (drawn, is_sure) = rough::walk(mean, p, self.words_of(simd, group));
        let (mut low, mut high) = drawn.widen();
        if MIXED {
            let before = load(simd, &self.drawn, group);
            let (first, second) = applies.widen();
            low = first.select(low, before[0]);
            high = second.select(high, before[1]);
        }
        store(&mut self.drawn, group, [low, high]);
        self.doubts[group] |= (!is_sure).to_bitmask() as u16;
    }

    fn settle_doubts(
        &mut self,
        instructions: InstructionSet,
        len: usize,
        rest: &dyn Fn(usize) -> u64,
    ) {
        let mut waiting = [(0, Uniform::new(0, 0)); LANES];
        let mut count = 0;
        let groups = self
            .doubts
            .iter()
            .rev()
            .fold(0, |groups, &doubts| groups << 1 | u32::from(doubts != 0));
        for group in ones(groups) {
            for draw in ones(self.doubts[group % GROUPS].into())
                .map(|lane| group * GROUP + lane)
                .filter(|&draw| draw < len)
            {
                waiting[count] = (draw, Uniform::new(self.words[draw], rest(draw)));
                count += 1;
                if count == LANES {
                    dispatch!(instructions.level(), simd => self.in_double_precision(simd, &waiting));
                    count = 0;
                }
            }
        }
        for &(draw, u) in &waiting[..count] {
            self.surely(draw, u);
        }
    }

    fn surely(&mut self, draw: usize, u: Uniform) {
        self.drawn[draw] =
            binomial_quantile(self.counts[draw], self.yes[draw], self.masses[draw], u);
    }

    /// Single precision is too coarse from σ ≈ 10⁴, and then most draws come here.
    #[inline(always)]
    fn in_double_precision<S: Simd>(&mut self, simd: S, draws: &[(usize, Uniform); LANES]) {
        let of = identity(
            #[inline(always)]
            |values: &[f64; BATCH]| {
                f64x8::from_fn(
                    simd,
                    #[inline(always)]
                    |lane| values[draws[lane].0 % BATCH],
                )
            },
        );
        let n = of(&self.counts);
        let p = of(&self.yes) / of(&self.masses);
        let t = f64x8::from_fn(
            simd,
            #[inline(always)]
            |lane| draws[lane].1.distance,
        );
        let sign = f64x8::from_fn(
            simd,
            #[inline(always)]
            |lane| f64::from(2 * i8::from(draws[lane].1.is_upper) - 1),
        );
        let mean = n * p;
        let depth = normal::depth(t);
        let whole = mean.floor();
        let sigma = (mean * (-p + 1.0)).sqrt();
        let w = normal::centre(t, depth) * sign;
        let x = (mean - whole + product_error(n, p)) + normal::offset(p, sigma, w);
        let is_clear = (x - x.round_ties_even())
            .abs()
            .simd_gt(normal::margin(sigma, w));
        let is_sure = is_clear
            & mean.simd_gt(LEAST_MEAN)
            & p.simd_lt(0.5)
            & p.simd_gt(0.0)
            & depth.simd_le(normal::CENTRE);
        for (&(draw, _), drawn) in draws.iter().zip((whole + x.floor()).to_array()) {
            self.drawn[draw % BATCH] = drawn;
        }
        for lane in ones((!is_sure).to_bitmask() as u32) {
            self.surely(draws[lane].0, draws[lane].1);
        }
    }
}

/// What rounding takes away from `a·b`, by Dekker's splitting.
#[inline(always)]
fn product_error<S: Simd>(a: f64x8<S>, b: f64x8<S>) -> f64x8<S> {
    const SPLITTER: f64 = ((1 << 27) + 1) as f64;
    let a_high = a * SPLITTER - (a * SPLITTER - a);
    let b_high = b * SPLITTER - (b * SPLITTER - b);
    let a_low = a - a_high;
    let b_low = b - b_high;
    a_high * b_high - a * b + a_high * b_low + a_low * b_high + a_low * b_low
}
