//! Binomials with a small mean, by walking up the distribution function from 0.

use fearless_simd::{f64x8, prelude::*};

use crate::maths::{exp, ln_1p_ratio};
use crate::real::Real;

/// Inversion serves means below this, rejection the rest.
pub(crate) const MEAN_LIMIT: f64 = 20.0;

/// The walk ends here at the latest. The mass beyond is under 10⁻³⁰, so only rounding gets this far.
const STEPS: usize = 96;

const RECIPROCALS: [f64; STEPS] = {
    let mut table = [0.0; STEPS];
    let mut k = 0;
    while k < STEPS {
        table[k] = 1.0 / (k + 1) as f64;
        k += 1;
    }
    table
};

/// `(1 − p)ⁿ`, without rounding `1 − p`.
#[inline(always)]
pub(crate) fn chance_of_none<R: Real>(n: R, p: R) -> R {
    exp(n * ln_1p_ratio(-p, p.constant(1.0)))
}

/// The smallest `k ≥ first` at which the masses from `first` on add up to `u`; `mass` is that of `first`.
#[inline]
pub(crate) fn walk(n: f64, p: f64, first: usize, mut mass: f64, mut u: f64) -> f64 {
    let odds = p / (1.0 - p);
    let mut k = first as f64;
    for reciprocal in &RECIPROCALS[first..] {
        u -= mass;
        if u <= 0.0 || k >= n {
            break;
        }
        mass *= (n - k) * (odds * reciprocal);
        k += 1.0;
    }
    k
}

/// [`walk`] from 0 in eight lanes.
#[inline(always)]
pub(crate) fn walk_lanes<S: Simd>(n: f64x8<S>, p: f64x8<S>, mut mass: f64x8<S>, mut u: f64x8<S>) -> f64x8<S> {
    let odds = p / (p.constant(1.0) - p);
    let mut k = n.constant(0.0);
    let mut left = n;
    u -= mass;
    // Asking "all done?" only every fourth step saves mispredicted branches.
    for steps in RECIPROCALS.chunks_exact(4) {
        for &reciprocal in steps {
            k = u.simd_gt(0.0).select(k + 1.0, k);
            mass *= left * (odds * reciprocal);
            left -= 1.0;
            u -= mass;
        }
        if u.simd_gt(0.0).all_false() {
            break;
        }
    }
    k.min(n)
}
