//! Binomials with a small mean, by walking up the distribution function from 0.

use fearless_simd::{f64x8, prelude::*, u64x8};

use crate::maths::ln_1p_ratio;
use crate::real::{ROUNDER, Real};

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

/// Below this, [`ln_complement_of_tiny`] has all digits.
pub(crate) const TINY: f64 = 1.0 / 128.0;

/// `ln(1 − p)`, without rounding `1 − p`.
#[inline(always)]
pub(crate) fn ln_complement<R: Real>(p: R) -> R {
    ln_1p_ratio(-p, p.constant(1.0))
}

/// [`ln_complement`] by its power series, which needs no division.
#[inline(always)]
pub(crate) fn ln_complement_of_tiny<R: Real>(p: R) -> R {
    let p2 = p * p;
    let low = (p * (-1.0 / 3.0) - 0.5) + p2 * (p * (-1.0 / 5.0) - 0.25);
    let high = (p * (-1.0 / 7.0) - 1.0 / 6.0) + p2 * (-1.0 / 8.0);
    p2 * (low + (p2 * p2) * high) - p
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
pub(crate) fn walk_lanes<S: Simd>(
    n: f64x8<S>,
    p: f64x8<S>,
    mut mass: f64x8<S>,
    mut u: f64x8<S>,
) -> f64x8<S> {
    let odds = p / (p.constant(1.0) - p);
    let top = (n + 1.0) * odds;
    // The sign bit of `u` counts the steps that a lane had no need of.
    let mut spare = u64x8::splat(n.simd, ROUNDER.to_bits());
    let mut taken = ROUNDER;
    u -= mass;
    // Asking "all done?" only every fourth step saves mispredicted branches.
    for steps in RECIPROCALS.chunks_exact(4) {
        for &reciprocal in steps {
            spare += u.bitcast::<u64x8<S>>() >> 63;
            mass *= top * reciprocal - odds;
            u -= mass;
        }
        taken += 4.0;
        if u.simd_gt(0.0).all_false() {
            break;
        }
    }
    (n.constant(taken) - spare.bitcast::<f64x8<S>>()).min(n)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_has_all_digits() {
        for p in (0..2000).map(|step| TINY * 0.98f64.powi(step)) {
            assert!((ln_complement_of_tiny(p) / libm::log1p(-p) - 1.0).abs() < 3e-16);
        }
    }
}
