//! The passes in single precision over a batch, which decide nearly all of its draws.

use fearless_simd::{f32x16, mask32x16, prelude::*, u32x16};

use super::normal::LEAST_MEAN;
use super::rough::{self, LARGEST_WALK};
use super::sure::Uniform;
use crate::bits::ones;
use crate::lanes::LANES;

/// The most draws at a time.
pub const BATCH: usize = 256;
/// The passes take this many draws at once.
pub(super) const GROUP: usize = 2 * LANES;
pub(super) const GROUPS: usize = BATCH / GROUP;

/// A value for each draw of a batch.
pub(super) type Groups<T> = [[T; GROUP]; GROUPS];

/// Where the draws of a batch go. Single precision cannot hold a large mean to the last task, so
/// the passes get only its fraction from here, and add their offset to its whole part.
pub(super) trait Results {
    /// How far, relatively, a mean, a chance or a fraction can be off, beyond being rounded once.
    const INPUT_ERROR: f32;

    /// The means less their whole parts.
    fn fractions<S: Simd>(&self, simd: S, group: usize) -> f32x16<S>;

    /// The draws in the `large` lanes are the whole parts plus `offsets`. A mean of 0 gives 0.
    fn set_by_offsets<S: Simd>(&mut self, group: usize, offsets: f32x16<S>, large: mask32x16<S>);

    /// Sets the draws in `lanes`, or in all lanes if that is `None`.
    fn set<S: Simd>(&mut self, group: usize, drawn: f32x16<S>, lanes: Option<mask32x16<S>>);
}

#[repr(C, align(64))]
pub(super) struct Passes {
    /// The first 32 bits of each draw's uniform number.
    pub words: [u32; BATCH],
    pub means: Groups<f32>,
    pub chances: Groups<f32>,
    normals: Groups<f32>,
    /// A bit for each draw that is not yet decided.
    doubts: [u16; GROUPS],
}

impl Default for Passes {
    fn default() -> Self {
        let zeros = [[0.0; GROUP]; GROUPS];
        Self {
            words: [0; BATCH],
            means: zeros,
            chances: zeros,
            normals: zeros,
            doubts: [0; GROUPS],
        }
    }
}

/// The eight values of a row of draws.
#[inline(always)]
pub(super) fn row_of<T>(values: &mut Groups<T>, row: usize) -> &mut [T; LANES] {
    &mut values.as_flattened_mut().as_chunks_mut().0[row % (2 * GROUPS)]
}

impl Passes {
    /// Decides what it can of the first `len` draws. It does so in short passes, since one long
    /// chain of steps would wait on itself.
    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S, len: usize, results: &mut impl Results) {
        let groups = len.div_ceil(GROUP).min(GROUPS);
        if len < groups * GROUP {
            self.means.as_flattened_mut()[len..groups * GROUP].fill(0.0);
            self.chances.as_flattened_mut()[len..groups * GROUP].fill(0.0);
        }
        self.doubts = [0; GROUPS];
        // A bit for each group with a large mean.
        let mut large = 0u32;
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
        let mut mixed = 0u32;
        for group in ones(large) {
            mixed |= u32::from(self.by_series(simd, group % GROUPS, results)) << group;
        }
        for group in ones(mixed) {
            self.by_walking::<S, _, true>(simd, group % GROUPS, results);
        }
        for group in ones(!large & ((1 << groups) - 1)) {
            self.by_walking::<S, _, false>(simd, group % GROUPS, results);
        }
    }

    #[inline(always)]
    pub fn has_doubts(&self) -> bool {
        self.doubts != [0; GROUPS]
    }

    /// Visits the draws below `len` that [`run`](Self::run) has left open, each with its uniform
    /// number. `rest` gives the bits of that number after its word.
    #[inline(always)]
    pub fn for_each_doubt(
        &self,
        len: usize,
        rest: &dyn Fn(usize) -> u64,
        mut visit: impl FnMut(usize, Uniform),
    ) {
        let with_group = |groups: u32, &doubts: &u16| groups << 1 | u32::from(doubts != 0);
        for group in ones(self.doubts.iter().rev().fold(0, with_group)) {
            let draws = ones(self.doubts[group % GROUPS]).map(|lane| group * GROUP + lane);
            for draw in draws.filter(|&draw| draw < len) {
                visit(draw, Uniform::new(self.words[draw], rest(draw)));
            }
        }
    }

    #[inline(always)]
    fn words_of<S: Simd>(&self, simd: S, group: usize) -> u32x16<S> {
        u32x16::load_array_ref(simd, &self.words.as_chunks().0[group])
    }

    /// A mean of 0 gets its result too. Returns whether other small ones are left for the walk.
    #[inline(always)]
    fn by_series<S: Simd, R: Results>(&mut self, simd: S, group: usize, results: &mut R) -> bool {
        let mean = f32x16::load_array_ref(simd, &self.means[group]);
        let p = f32x16::load_array_ref(simd, &self.chances[group]);
        let (offset, is_sure) = rough::series(
            mean,
            results.fractions(simd, group),
            p,
            f32x16::load_array_ref(simd, &self.normals[group]),
            R::INPUT_ERROR,
        );
        let applies = mean.simd_gt(LEAST_MEAN as f32);
        results.set_by_offsets(group, offset, applies);
        self.doubts[group] = ((applies & !is_sure) | p.simd_gt(0.5)).to_bitmask() as u16;
        (mean.simd_gt(0.0) & !applies).any_true()
    }

    /// In a `MIXED` group, the series has dealt with the large means.
    #[inline(always)]
    fn by_walking<S: Simd, R: Results, const MIXED: bool>(
        &mut self,
        simd: S,
        group: usize,
        results: &mut R,
    ) {
        let mut mean = f32x16::load_array_ref(simd, &self.means[group]);
        let mut p = f32x16::load_array_ref(simd, &self.chances[group]);
        let applies = mean.simd_le(LEAST_MEAN as f32) & p.simd_le(0.5);
        let zero = f32x16::splat(simd, 0.0);
        if MIXED {
            mean = applies.select(mean, zero);
            p = applies.select(p, zero);
        }
        let (drawn, is_sure) = rough::walk(mean, p, self.words_of(simd, group), R::INPUT_ERROR);
        results.set(group, drawn, MIXED.then_some(applies));
        self.doubts[group] |= (!is_sure).to_bitmask() as u16;
    }
}
