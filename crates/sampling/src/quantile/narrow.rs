//! Batches of draws whose laws are given roughly, in 32 bits. The draws are those of the exact laws.

use fearless_simd::{f32x8, f32x16, i32x8, i32x16, mask32x16, prelude::*};

use super::passes::{GROUP, GROUPS, Groups, Passes, Results, row_of};
use super::sure::binomial_quantile;
use super::words::Words;
use crate::dispatch;
use crate::instructions::InstructionSet;
use crate::lanes::LANES;

/// A batch of draws from Binomial(`counts`, `yes/masses`), where `yes` and the mass are whole
/// numbers of *parts* of a task, and the mass is near the count.
#[repr(C, align(64))]
pub struct NarrowQuantiles {
    pub(super) passes: Passes,
    means: SplitMeans,
    /// The parts in a task.
    parts: i32,
    /// `1/parts`.
    part: f32,
}

/// Each mean as a whole number and a small rest, which can be negative or above 1.
struct SplitMeans {
    /// The results take their place.
    wholes: Groups<i32>,
    fractions: Groups<f32>,
}

impl Results for SplitMeans {
    /// `set` makes a mean by operations that lose at most twelve times 2⁻²⁴ together.
    const INPUT_ERROR: f32 = 8e-7;

    #[inline(always)]
    fn fractions<S: Simd>(&self, simd: S, group: usize) -> f32x16<S> {
        f32x16::load_array_ref(simd, &self.fractions[group])
    }

    #[inline(always)]
    fn set_by_offsets<S: Simd>(&mut self, group: usize, offsets: f32x16<S>, large: mask32x16<S>) {
        let wholes = i32x16::load_array_ref(offsets.simd, &self.wholes[group]);
        let drawn = wholes + offsets.to_int::<i32x16<S>>();
        (drawn & large.to_vector()).store_array(&mut self.wholes[group]);
    }

    #[inline(always)]
    fn set<S: Simd>(&mut self, group: usize, drawn: f32x16<S>, lanes: Option<mask32x16<S>>) {
        let mut drawn: i32x16<S> = drawn.to_int();
        if let Some(lanes) = lanes {
            drawn = lanes.select(
                drawn,
                i32x16::load_array_ref(drawn.simd, &self.wholes[group]),
            );
        }
        drawn.store_array(&mut self.wholes[group]);
    }
}

impl NarrowQuantiles {
    /// The most parts in a task.
    pub const MAX_PARTS: i32 = 1024;
    /// Counts are below this.
    pub const COUNT_LIMIT: i32 = 1 << 30;

    /// For laws with so many `parts` in a task.
    pub fn new(parts: i32) -> Self {
        Self {
            passes: Passes::default(),
            means: SplitMeans {
                wholes: [[0; GROUP]; GROUPS],
                fractions: [[0.0; GROUP]; GROUPS],
            },
            parts,
            part: 1.0 / parts as f32,
        }
    }

    /// Sets a row of eight draws. `yes` is in tasks, and was rounded at most three times.
    /// `yes_parts` and `mass_parts` are exact but for multiples of 2³². A count is at most twice
    /// its mass, and less than 2²¹ away from it.
    #[inline(always)]
    pub fn set<S: Simd>(
        &mut self,
        row: usize,
        counts: i32x8<S>,
        yes: f32x8<S>,
        [yes_parts, mass_parts]: [i32x8<S>; 2],
    ) {
        // The mean is `yes + p·surplus`. Both small terms come from exact differences.
        let whole: i32x8<S> = yes.to_int();
        let rest = (yes_parts - whole * self.parts).to_float::<f32x8<S>>() * self.part;
        let surplus = (counts * self.parts - mass_parts).to_float::<f32x8<S>>() * self.part;
        let counts: f32x8<S> = counts.to_float();
        let p = yes / (counts - surplus).max(f32::MIN_POSITIVE);
        (counts * p).store_array(row_of(&mut self.passes.means, row));
        p.store_array(row_of(&mut self.passes.chances, row));
        whole.store_array(row_of(&mut self.means.wholes, row));
        p.mul_add(surplus, rest)
            .store_array(row_of(&mut self.means.fractions, row));
    }

    /// As [`Quantiles::draw`](super::Quantiles::draw). For the few draws that the rough laws leave
    /// open, `exact_law` gives the count, `yes` and the mass.
    pub fn draw(
        &mut self,
        instructions: InstructionSet,
        streams: &mut [Words],
        len: usize,
        exact_law: &dyn Fn(usize) -> [f64; 3],
    ) {
        let rest = Words::take(instructions, streams, &mut self.passes.words, len);
        self.draw_with(instructions, len, &rest, exact_law);
    }

    /// With the words in place. `rest` gives the further bits of a draw's number.
    pub(super) fn draw_with(
        &mut self,
        instructions: InstructionSet,
        len: usize,
        rest: &dyn Fn(usize) -> u64,
        exact_law: &dyn Fn(usize) -> [f64; 3],
    ) {
        dispatch!(instructions.level(), simd => self.passes.run(simd, len, &mut self.means));
        if self.passes.has_doubts() {
            let drawn = self.means.wholes.as_flattened_mut();
            self.passes.for_each_doubt(len, rest, |draw, u| {
                let [count, yes, mass] = exact_law(draw);
                drawn[draw] = binomial_quantile(count, yes, mass, u) as i32;
            });
        }
    }

    /// The results, row by row.
    #[inline(always)]
    pub fn drawn(&self) -> &[[i32; LANES]] {
        self.means.wholes.as_flattened().as_chunks().0
    }
}
