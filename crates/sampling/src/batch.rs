//! Many binomials at once, each with parameters of its own.

use fearless_simd::{dispatch, f64x8, prelude::*, u64x8};

use crate::instructions::InstructionSet;
use crate::inversion::{self, MEAN_LIMIT, TINY, ln_complement, ln_complement_of_tiny};
use crate::lanes::{LANES, LaneStream};
use crate::maths::exp;
use crate::queue::{CAPACITY, Queue, Row};
use crate::real::Real;
use crate::rejection::{CENTRE, Hat};

const ROWS: usize = CAPACITY / LANES;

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
    /// `n`, `p`, the deviation, `k`, `us` and `v` of proposals that missed the quick acceptance.
    doubtful: Queue<6>,
    /// What takes long to compute: `P(0)` of each small draw, or the deviation of each large one.
    prepared: [[f64; LANES]; ROWS],
    uniforms: [[f64; LANES]; 2 * ROWS],
    /// By place. Invalid lanes write to the upper half, whose size spares a bounds check.
    results: [f64; 2 * CAPACITY],
}

impl Sampler {
    /// A sampler that runs on `instructions`.
    pub fn new(instructions: InstructionSet) -> Self {
        let passes = Passes {
            small: Queue::EMPTY,
            large: Queue::EMPTY,
            doubtful: Queue::EMPTY,
            prepared: [[0.0; LANES]; ROWS],
            uniforms: [[0.0; LANES]; 2 * ROWS],
            results: [0.0; 2 * CAPACITY],
        };
        Self { instructions, passes: Box::new(passes) }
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
        let (passes, level) = (&mut *self.passes, self.instructions.level());
        for ((counts, yes), no) in counts.chunks_mut(ROWS).zip(yes.chunks(ROWS)).zip(no.chunks(ROWS)) {
            dispatch!(level, simd => passes.sort(simd, stream, counts, yes, no));
            if !passes.small.is_empty() {
                dispatch!(level, simd => passes.invert(simd));
            }
            while !passes.large.is_empty() {
                dispatch!(level, simd => passes.propose(simd, stream));
                dispatch!(level, simd => passes.test(simd));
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
            let reflected = f64x8::load_array_ref(simd, yes).simd_gt(f64x8::load_array_ref(simd, no));
            let rare = f64x8::load_array_ref(simd, rare);
            reflected.select(f64x8::load_array_ref(simd, count) - rare, rare).store_array(count);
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
            let (yes, no) = (f64x8::load_array_ref(simd, yes), f64x8::load_array_ref(simd, no));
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
        let prepared = &mut self.prepared[..len.div_ceil(LANES)];
        for (at, exponent) in (0..len).step_by(LANES).zip(&mut *prepared) {
            let Row { values: [n, p, _], valid, .. } = self.small.row(simd, at, len);
            let tiny = (valid & p.simd_ge(TINY)).all_false();
            (n * if tiny { ln_complement_of_tiny(p) } else { ln_complement(p) }).store_array(exponent);
        }
        for exponent in prepared {
            exp(f64x8::load_array_ref(simd, exponent)).store_array(exponent);
        }
        for at in (0..len).step_by(LANES) {
            let row = self.small.row(simd, at, len);
            let [n, p, u] = row.values;
            let zero = n.constant(0.0);
            let mass = row.valid.select(f64x8::load_array_ref(simd, &self.prepared[at / LANES]), zero);
            let k = inversion::walk_lanes(n, p, mass, row.valid.select(u.constant(1.0) - u, zero));
            self.record(&row, k);
        }
    }

    /// Records a candidate for each large draw.
    #[inline(always)]
    fn propose<S: Simd>(&mut self, simd: S, stream: &mut LaneStream) {
        let len = self.large.take();
        let rows = len.div_ceil(LANES);
        stream.fill(simd, &mut self.uniforms[..2 * rows]);
        for (at, deviation) in (0..len).step_by(LANES).zip(&mut self.prepared) {
            let [n, p] = self.large.row(simd, at, len).values;
            Hat::deviation(n, p).store_array(deviation);
        }
        for index in 0..rows {
            let row = self.large.row(simd, index * LANES, len);
            let [n, p] = row.values;
            let deviation = f64x8::load_array_ref(simd, &self.prepared[index]);
            let hat = Hat::with_deviation(n, p, deviation);
            let (k, us) = hat.propose(f64x8::load_array_ref(simd, &self.uniforms[2 * index]));
            let v = f64x8::load_array_ref(simd, &self.uniforms[2 * index + 1]);
            let accepted = us.simd_ge(CENTRE) & hat.quick_margin(v).simd_ge(0.0);
            self.doubtful.push(row.valid & !accepted, row.places, [n, p, deviation, k, us, v]);
            self.record(&row, k);
        }
    }

    /// Sends the rejected candidates back for another proposal.
    #[inline(always)]
    fn test<S: Simd>(&mut self, simd: S) {
        let len = self.doubtful.take();
        for at in (0..len).step_by(LANES) {
            let row = self.doubtful.row(simd, at, len);
            let [n, p, deviation, k, us, v] = row.values;
            let possible = row.valid & k.simd_ge(0.0) & k.simd_le(n);
            let (mut clearance, certainty) = Hat::with_deviation(n, p, deviation).clearance(k, us, v);
            let undecided = (possible & !certainty.simd_gt(0.0)).to_bitmask();
            if undecided != 0 {
                clearance = f64x8::load_array(simd, self.settle(at, undecided, clearance.to_array()));
            }
            self.large.push(row.valid & !(possible & clearance.simd_gt(0.0)), row.places, [n, p]);
        }
    }

    /// Gives the `undecided` lanes of a doubtful row the sign of the exact test.
    #[inline(never)]
    fn settle(&self, at: usize, mut undecided: u64, mut clearance: [f64; LANES]) -> [f64; LANES] {
        while undecided != 0 {
            let lane = undecided.trailing_zeros() as usize;
            let [n, p, deviation, k, us, v] = self.doubtful.one(at + lane);
            clearance[lane] = f64::from(u8::from(Hat::with_deviation(n, p, deviation).accepts(k, us, v)));
            undecided &= undecided - 1;
        }
        clearance
    }

    #[inline(always)]
    fn record<S: Simd, const COLUMNS: usize>(&mut self, row: &Row<S, COLUMNS>, k: f64x8<S>) {
        let places = row.valid.select(row.places, u64x8::splat(k.simd, CAPACITY as u64 + LANES as u64));
        let first = places[0] as usize % CAPACITY;
        // Places ascend, so this means that they are consecutive.
        if places[LANES - 1] as usize == first + LANES - 1 {
            return k.store_slice(&mut self.results[first..first + LANES]);
        }
        for (&place, &k) in places.as_slice().iter().zip(k.as_slice()) {
            self.results[place as usize % (2 * CAPACITY)] = k;
        }
    }
}
