//! Batches of draws whose laws are given exactly, in doubles.

use std::convert::identity;

use fearless_simd::{f32x16, f64x8, mask32x16, prelude::*};

use super::normal::{self, LEAST_MEAN};
use super::passes::{BATCH, GROUPS, Passes, Results, row_of};
use super::sure::{Uniform, binomial_quantile};
use super::words::Words;
use crate::bits::ones;
use crate::dispatch;
use crate::instructions::InstructionSet;
use crate::lanes::LANES;

/// A batch of draws from Binomial(`counts`, `yes/masses`).
#[repr(C, align(64))]
pub struct Quantiles {
    laws: Laws,
    /// The results. Until then it holds the means.
    pub drawn: [f64; BATCH],
    pub(super) passes: Passes,
}

struct Laws {
    counts: [f64; BATCH],
    yes: [f64; BATCH],
    masses: [f64; BATCH],
}

impl Default for Quantiles {
    fn default() -> Self {
        let zeros = [0.0; BATCH];
        Self {
            laws: Laws {
                counts: zeros,
                yes: zeros,
                masses: zeros,
            },
            drawn: zeros,
            passes: Passes::default(),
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

impl Results for [f64; BATCH] {
    const INPUT_ERROR: f32 = 0.0;

    #[inline(always)]
    fn fractions<S: Simd>(&self, simd: S, group: usize) -> f32x16<S> {
        let [low, high] = load(simd, self, group);
        (low - low.floor()).narrow(high - high.floor())
    }

    #[inline(always)]
    fn set_by_offsets<S: Simd>(&mut self, group: usize, offsets: f32x16<S>, large: mask32x16<S>) {
        let simd = offsets.simd;
        let means = load(simd, self, group);
        let (low, high) = large.select(offsets, f32x16::splat(simd, 0.0)).widen();
        store(
            self,
            group,
            [means[0].floor() + low, means[1].floor() + high],
        );
    }

    #[inline(always)]
    fn set<S: Simd>(&mut self, group: usize, drawn: f32x16<S>, lanes: Option<mask32x16<S>>) {
        let (mut low, mut high) = drawn.widen();
        if let Some(lanes) = lanes {
            let before = load(drawn.simd, self, group);
            let (first, second) = lanes.widen();
            low = first.select(low, before[0]);
            high = second.select(high, before[1]);
        }
        store(self, group, [low, high]);
    }
}

impl Quantiles {
    /// Sets a row of eight draws. The counts are whole and at most 2⁵³, and `yes` is not negative.
    /// Where the mass is not above it, every attempt succeeds.
    #[inline(always)]
    pub fn set<S: Simd>(&mut self, row: usize, counts: f64x8<S>, yes: f64x8<S>, masses: f64x8<S>) {
        let row = row % (2 * GROUPS);
        let p = yes / masses.max(f64::MIN_POSITIVE);
        let mean = counts * p;
        counts.store_array(&mut self.laws.counts.as_chunks_mut().0[row]);
        yes.store_array(&mut self.laws.yes.as_chunks_mut().0[row]);
        masses.store_array(&mut self.laws.masses.as_chunks_mut().0[row]);
        mean.store_array(&mut self.drawn.as_chunks_mut().0[row]);
        let (low, high) = mean.split();
        let (first, second) = p.split();
        low.narrow(high)
            .store_array(row_of(&mut self.passes.means, row));
        first
            .narrow(second)
            .store_array(row_of(&mut self.passes.chances, row));
    }

    /// Makes the first `len` draws, whose rows have been set. They take their uniform numbers from one
    /// stream, or from [`LANES`] streams in turn; `len` is then a multiple of that.
    pub fn draw(&mut self, instructions: InstructionSet, streams: &mut [Words], len: usize) {
        let rest = Words::take(instructions, streams, &mut self.passes.words, len);
        self.draw_with(instructions, len, &rest);
    }

    /// With the words in place. `rest` gives the further bits of a draw's number.
    pub(super) fn draw_with(
        &mut self,
        instructions: InstructionSet,
        len: usize,
        rest: &dyn Fn(usize) -> u64,
    ) {
        dispatch!(instructions.level(), simd => self.passes.run(simd, len, &mut self.drawn));
        if self.passes.has_doubts() {
            self.settle_doubts(instructions, len, rest);
        }
    }

    fn settle_doubts(
        &mut self,
        instructions: InstructionSet,
        len: usize,
        rest: &dyn Fn(usize) -> u64,
    ) {
        let mut waiting = [(0, Uniform::new(0, 0)); LANES];
        let mut count = 0;
        self.passes.for_each_doubt(len, rest, |draw, u| {
            waiting[count] = (draw, u);
            count += 1;
            if count == LANES {
                dispatch!(instructions.level(), simd => self.laws.in_double_precision(simd, &waiting, &mut self.drawn));
                count = 0;
            }
        });
        for &(draw, u) in &waiting[..count] {
            self.drawn[draw] = self.laws.surely(draw, u);
        }
    }
}

impl Laws {
    fn surely(&self, draw: usize, u: Uniform) -> f64 {
        binomial_quantile(self.counts[draw], self.yes[draw], self.masses[draw], u)
    }

    /// Single precision is too coarse from σ ≈ 10⁴, and then most draws come here.
    #[inline(always)]
    fn in_double_precision<S: Simd>(
        &self,
        simd: S,
        draws: &[(usize, Uniform); LANES],
        results: &mut [f64; BATCH],
    ) {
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
            results[draw % BATCH] = drawn;
        }
        for lane in ones((!is_sure).to_bitmask() as u32) {
            let (draw, u) = draws[lane];
            results[draw] = self.surely(draw, u);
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
