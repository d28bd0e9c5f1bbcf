//! Many binomials at once, each with parameters of its own.

use fearless_simd::{f64x8, prelude::*, u64x8};

use crate::dispatch;
use crate::instructions::InstructionSet;
use crate::inversion::{self, MEAN_LIMIT, TINY, ln_complement, ln_complement_of_tiny};
use crate::lanes::{LANES, LaneStream};
use crate::maths::exp;
use crate::proposals::Proposals;
use crate::queue::{CAPACITY, Queue, QueueLanes, ROWS, Results};
use crate::real::Real;

/// Working memory for drawing binomials eight at a time. It keeps nothing between calls.
///
/// The draws are sorted by method into packed queues, and each pass over a queue is free of
/// branches that depend on a single lane.
pub struct Sampler {
    instructions: InstructionSet,
    passes: Box<Passes>,
}

#[repr(C, align(64))]
struct Passes {
    /// `n`, `p` and the uniform number, for inversion.
    small: Queue<3>,
    /// `n` and `p`, in need of a proposal.
    large: Queue<2>,
    proposals: Proposals,
    /// `P(0)` of each small draw.
    first_masses: [[f64; LANES]; ROWS],
    results: Results,
}

impl Sampler {
    /// A sampler that runs on `instructions`.
    pub fn new(instructions: InstructionSet) -> Self {
        // Allocated first and filled in place: copying it there would be a third of a tiny trial.
        let passes = Box::write(
            Box::new_uninit(),
            Passes {
                small: Queue::EMPTY,
                large: Queue::EMPTY,
                proposals: Proposals::EMPTY,
                first_masses: [[0.0; LANES]; ROWS],
                results: [0.0; 2 * CAPACITY],
            },
        );
        Self {
            instructions,
            passes,
        }
    }

    /// The instructions that it runs on.
    pub fn instructions(&self) -> InstructionSet {
        self.instructions
    }

    /// Replaces each count by the successes in that many attempts with odds `yes : no`.
    ///
    /// Counts are whole numbers up to 2⁵³, and masses are finite and not negative.
    ///
    /// # Panics
    /// If the slices differ in length.
    pub fn binomials(
        &mut self,
        stream: &mut LaneStream,
        counts: &mut [[f64; LANES]],
        yes: &[[f64; LANES]],
        no: &[[f64; LANES]],
    ) {
        assert!(counts.len() == yes.len() && counts.len() == no.len());
        let passes = &mut *self.passes;
        let level = self.instructions.level();
        for ((counts, yes), no) in counts
            .chunks_mut(ROWS)
            .zip(yes.chunks(ROWS))
            .zip(no.chunks(ROWS))
        {
            dispatch!(level, simd => passes.sort(simd, stream, counts, yes, no));
            if !passes.small.is_empty() {
                dispatch!(level, simd => passes.invert(simd));
            }
            while !passes.large.is_empty() {
                let Passes {
                    large,
                    proposals,
                    results,
                    ..
                } = passes;
                dispatch!(level, simd => proposals.make(simd, large, results, stream));
                dispatch!(level, simd => proposals.test(simd, large, stream));
            }
            dispatch!(level, simd => passes.reflect_back(simd, counts, yes, no));
        }
    }
}

impl Passes {
    #[inline(always)]
    fn reflect_back<S: Simd>(
        &self,
        simd: S,
        counts: &mut [[f64; LANES]],
        yes: &[[f64; LANES]],
        no: &[[f64; LANES]],
    ) {
        let results = self.results.as_chunks().0;
        for (((count, yes), no), rare) in counts.iter_mut().zip(yes).zip(no).zip(results) {
            let reflected =
                f64x8::load_array_ref(simd, yes).simd_gt(f64x8::load_array_ref(simd, no));
            let rare = f64x8::load_array_ref(simd, rare);
            reflected
                .select(f64x8::load_array_ref(simd, count) - rare, rare)
                .store_array(count);
        }
    }

    /// Reflects each draw to `p ≤ ½` and queues it for its method, unless it is plainly 0.
    #[inline(always)]
    fn sort<S: Simd>(
        &mut self,
        simd: S,
        stream: &mut LaneStream,
        counts: &[[f64; LANES]],
        yes: &[[f64; LANES]],
        no: &[[f64; LANES]],
    ) {
        for (row, ((n, yes), no)) in counts.iter().zip(yes).zip(no).enumerate() {
            let n = f64x8::load_array_ref(simd, n);
            let yes = f64x8::load_array_ref(simd, yes);
            let no = f64x8::load_array_ref(simd, no);
            let p = yes.min(no) / (yes + no).max(f64::MIN_POSITIVE);
            let mean = n * p;
            let large = mean.simd_ge(MEAN_LIMIT);
            let places = u64x8::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7]) + (row * LANES) as u64;
            if large.all_true() {
                self.large.push_all(places, [n, p]);
                continue;
            }
            if large.any_true() {
                self.large.push(large, places, [n, p]);
            }
            let small = !large & mean.simd_gt(0.0);
            if small.any_true() {
                // P(k > 0) ≤ np, so most draws with a tiny mean end here.
                let u = stream.uniform(simd);
                self.small.push(small & u.simd_lt(mean), places, [n, p, u]);
            }
            self.results[row * LANES..][..LANES].fill(0.0);
        }
    }

    #[inline(always)]
    fn invert<S: Simd>(&mut self, simd: S) {
        let len = self.small.take();
        // Short loops, because the processor overlaps their long chains of dependent instructions.
        let exponents = &mut self.first_masses[..len.div_ceil(LANES)];
        for (at, exponent) in (0..len).step_by(LANES).zip(&mut *exponents) {
            let QueueLanes {
                values: [n, p, _],
                valid,
                ..
            } = self.small.row(simd, at, len);
            let tiny = (valid & p.simd_ge(TINY)).all_false();
            (n * if tiny {
                ln_complement_of_tiny(p)
            } else {
                ln_complement(p)
            })
            .store_array(exponent);
        }
        for exponent in exponents {
            exp(f64x8::load_array_ref(simd, exponent)).store_array(exponent);
        }
        for at in (0..len).step_by(LANES) {
            let row = self.small.row(simd, at, len);
            let [n, p, u] = row.values;
            let zero = n.constant(0.0);
            let mass = row.valid.select(
                f64x8::load_array_ref(simd, &self.first_masses[at / LANES]),
                zero,
            );
            let k = inversion::walk_lanes(n, p, mass, row.valid.select(u.constant(1.0) - u, zero));
            row.record(k, &mut self.results);
        }
    }
}
