//! Many binomials at once, each with parameters of its own.

use fearless_simd::{dispatch, f64x8, prelude::*, u64x8};

use crate::instructions::InstructionSet;
use crate::inversion::{self, MEAN_LIMIT};
use crate::lanes::{LANES, LaneStream};
use crate::queue::{CAPACITY, Queue, Row};
use crate::real::Real;
use crate::rejection::{CENTRE, Hat};

/// Working memory for drawing binomials eight at a time. It keeps nothing between calls.
///
/// The draws are sorted by method into packed queues, and each pass over a queue is free of
/// branches that depend on a single lane.
pub struct Sampler {
    instructions: InstructionSet,
    passes: Box<Passes>,
}

struct Passes {
    /// `n`, `p` and the uniform number, for inversion.
    small: Queue<3>,
    /// `n` and `p`, in need of a proposal.
    large: Queue<2>,
    /// `n`, `p`, `k`, `us` and `v` of proposals that missed the quick acceptance.
    doubtful: Queue<5>,
    /// `P(0)` of each small draw.
    first_masses: [f64; CAPACITY + LANES],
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
            first_masses: [0.0; CAPACITY + LANES],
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
        const ROWS: usize = CAPACITY / LANES;
        let passes = &mut *self.passes;
        for ((counts, yes), no) in counts.chunks_mut(ROWS).zip(yes.chunks(ROWS)).zip(no.chunks(ROWS)) {
            dispatch!(self.instructions.level(), simd => passes.run(simd, stream, counts, yes, no));
        }
    }
}

impl Passes {
    #[inline(always)]
    fn run<S: Simd>(
        &mut self,
        simd: S,
        shared: &mut LaneStream,
        counts: &mut [[f64; LANES]],
        yes: &[[f64; LANES]],
        no: &[[f64; LANES]],
    ) {
        // A local copy can live in registers.
        let mut stream = shared.clone();
        self.sort(simd, &mut stream, counts, yes, no);
        self.invert(simd);
        while self.propose(simd, &mut stream) {
            self.test(simd);
        }
        *shared = stream;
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
        let mut places = u64x8::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7]);
        for (row, ((n, yes), no)) in counts.iter().zip(yes).zip(no).enumerate() {
            let n = f64x8::load_array_ref(simd, n);
            let (yes, no) = (f64x8::load_array_ref(simd, yes), f64x8::load_array_ref(simd, no));
            let p = yes.min(no) / (yes + no).max(f64::MIN_POSITIVE);
            let mean = n * p;
            let large = mean.simd_ge(MEAN_LIMIT);
            self.large.push(large, places, [n, p]);
            // P(k > 0) ≤ np, so most draws with a tiny mean end here.
            let u = stream.uniform(simd);
            self.small.push(!large & u.simd_lt(mean), places, [n, p, u]);
            self.results[row * LANES..][..LANES].fill(0.0);
            places += LANES as u64;
        }
    }

    #[inline(always)]
    fn invert<S: Simd>(&mut self, simd: S) {
        let len = self.small.take();
        // The long chains of these exponentials overlap only while no walk stands between them.
        for at in (0..len).step_by(LANES) {
            let Row { values: [n, p, _], .. } = self.small.row(simd, at, len);
            inversion::chance_of_none(n, p).store_slice(&mut self.first_masses[at..at + LANES]);
        }
        for at in (0..len).step_by(LANES) {
            let row = self.small.row(simd, at, len);
            let [n, p, u] = row.values;
            let zero = n.constant(0.0);
            let mass = row.valid.select(f64x8::from_slice(simd, &self.first_masses[at..at + LANES]), zero);
            let k = inversion::walk_lanes(n, p, mass, row.valid.select(u.constant(1.0) - u, zero));
            self.record(&row, k);
        }
    }

    /// Records a candidate for each large draw, and returns whether there was any.
    #[inline(always)]
    fn propose<S: Simd>(&mut self, simd: S, stream: &mut LaneStream) -> bool {
        let len = self.large.take();
        for at in (0..len).step_by(LANES) {
            let row = self.large.row(simd, at, len);
            let [n, p] = row.values;
            let hat = Hat::new(n, p);
            let (k, us) = hat.propose(stream.uniform(simd));
            let v = stream.uniform(simd);
            let accepted = us.simd_ge(CENTRE) & hat.quick_margin(v).simd_ge(0.0);
            self.doubtful.push(row.valid & !accepted, row.places, [n, p, k, us, v]);
            self.record(&row, k);
        }
        len > 0
    }

    /// Sends the rejected candidates back for another proposal.
    #[inline(always)]
    fn test<S: Simd>(&mut self, simd: S) {
        let len = self.doubtful.take();
        for at in (0..len).step_by(LANES) {
            let row = self.doubtful.row(simd, at, len);
            let [n, p, k, us, v] = row.values;
            let hat = Hat::new(n, p);
            let possible = row.valid & k.simd_ge(0.0) & k.simd_le(n);
            let height = hat.ln_height(us, v);
            let (mut limit, rho, valid) = hat.squeeze(k);
            let undecided = possible & !(valid.simd_gt(0.0) & (height - limit).abs().simd_gt(rho));
            if undecided.any_true() {
                limit = undecided.select(hat.ln_mass(possible.select(k, n.constant(MEAN_LIMIT))), limit);
            }
            let accepted = possible & height.simd_le(limit);
            self.large.push(row.valid & !accepted, row.places, [n, p]);
        }
    }

    #[inline(always)]
    fn record<S: Simd, const COLUMNS: usize>(&mut self, row: &Row<S, COLUMNS>, k: f64x8<S>) {
        let places = row.valid.select(row.places, u64x8::splat(k.simd, CAPACITY as u64));
        for (&place, &k) in places.as_slice().iter().zip(k.as_slice()) {
            self.results[place as usize % (2 * CAPACITY)] = k;
        }
    }
}
