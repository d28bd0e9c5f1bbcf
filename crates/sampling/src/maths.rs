//! Logarithm, exponential and Stirling's series, from basic IEEE operations alone.
//!
//! The polynomials are grouped in pairs (Estrin's scheme), which shortens the chain of dependent
//! instructions. The grouping decides the last bit, and so belongs to the random stream.

use std::f64::consts::{LN_2, LOG2_E};

use crate::real::{ROUNDER, Real};

/// `ln(1 + d/y)` for `y > 0` and `y + d > 0`, with a relative error of a few 10⁻¹⁶.
///
/// It never rounds `1 + d/y`, so a tiny ratio keeps all of its digits.
#[inline(always)]
pub(crate) fn ln_1p_ratio<R: Real>(d: R, y: R) -> R {
    let x = y + d;
    let (exponent, scaled) = y.scaled_towards(x);
    // Far below y, x is exact and y − scaled is not; near y it is the other way round.
    let rounded_away = d - (x - y);
    twice_atanh((x - scaled + rounded_away) / (x + scaled)) + exponent * LN_2
}

/// `ln(x/y)` for positive `x` and `y`.
#[inline(always)]
pub(crate) fn ln_ratio<R: Real>(x: R, y: R) -> R {
    let (exponent, scaled) = y.scaled_towards(x);
    twice_atanh((x - scaled) / (x + scaled)) + exponent * LN_2
}

/// [`rough_ln_ratio`] is never further off than this.
pub(crate) const ROUGH_LN_ERROR: f64 = 5e-6;

/// [`ln_ratio`] with three terms of its series.
#[inline(always)]
pub(crate) fn rough_ln_ratio<R: Real>(x: R, y: R) -> R {
    let (exponent, scaled) = y.scaled_towards(x);
    let s = (x - scaled) / (x + scaled);
    let z = s * s;
    s * (z * (z * (2.0 / 5.0) + 2.0 / 3.0) + 2.0) + exponent * LN_2
}

/// `ln((1 + s)/(1 − s))` for `|s| ≤ 0.2`.
#[inline(always)]
fn twice_atanh<R: Real>(s: R) -> R {
    let z = s * s;
    let z2 = z * z;
    let z4 = z2 * z2;
    let low = (z * (2.0 / 5.0) + 2.0 / 3.0) + z2 * (z * (2.0 / 9.0) + 2.0 / 7.0);
    let middle = (z * (2.0 / 13.0) + 2.0 / 11.0) + z2 * (z * (2.0 / 17.0) + 2.0 / 15.0);
    let high = z * (2.0 / 21.0) + 2.0 / 19.0;
    (s + s) + (s * z) * ((low + z4 * middle) + (z4 * z4) * high)
}

/// `eˣ` for `−700 < x < 700`.
#[inline(always)]
pub(crate) fn exp<R: Real>(x: R) -> R {
    // ln 2 in two parts; the first has few enough bits that its multiples are exact.
    const LN_2_HIGH: f64 = 0.693_359_375;
    const LN_2_LOW: f64 = -2.121_944_400_546_905_8e-4;
    let shifted = x * LOG2_E + ROUNDER;
    let exponent = shifted - ROUNDER;
    let r = (x - exponent * LN_2_HIGH) - exponent * LN_2_LOW;
    let r2 = r * r;
    let r4 = r2 * r2;
    let low = (r * (1.0 / 6.0) + 0.5) + r2 * (r * (1.0 / 120.0) + 1.0 / 24.0);
    let middle = (r * (1.0 / 5040.0) + 1.0 / 720.0) + r2 * (r * (1.0 / 362_880.0) + 1.0 / 40_320.0);
    let high = (r * (1.0 / 39_916_800.0) + 1.0 / 3_628_800.0)
        + r2 * (r * (1.0 / 6_227_020_800.0) + 1.0 / 479_001_600.0);
    let series = r + r2 * ((low + r4 * middle) + (r4 * r4) * high);
    (series + 1.0).times_power_of_two(shifted)
}

/// [`stirling_tail`] of 0 to 9, where the series is too coarse.
const STIRLING_TAILS: [f64; 10] = [
    0.08106146679532726,
    0.0413406959554093,
    0.02767792568499834,
    0.020790672103765093,
    0.016644691189821193,
    0.013876128823070748,
    0.01189670994589177,
    0.010411265261972096,
    0.009255462182712733,
    0.00833056343336287,
];

/// `ln k! − ((k + ½) ln(k + 1) − (k + 1) + ½ ln 2π)` for a whole `k ≥ 0`.
#[inline(always)]
pub(crate) fn stirling_tail(k: f64) -> f64 {
    if k < STIRLING_TAILS.len() as f64 {
        return STIRLING_TAILS[k as usize];
    }
    let r = 1.0 / (k + 1.0);
    let z = r * r;
    let z2 = z * z;
    let low = (z * (-1.0 / 360.0) + 1.0 / 12.0) + z2 * (z * (-1.0 / 1680.0) + 1.0 / 1260.0);
    let high = z * (-691.0 / 360_360.0) + 1.0 / 1188.0;
    r * (low + (z2 * z2) * high)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_close(ours: f64, theirs: f64, tolerance: f64) {
        assert!(
            (ours - theirs).abs() <= tolerance * theirs.abs(),
            "{ours} against {theirs}"
        );
    }

    #[test]
    fn logarithms_match_libm() {
        for step in -40_000..40_000 {
            let x = libm::exp(f64::from(step) * 1e-3);
            assert_close(ln_ratio(x, 1.0), libm::log(x), 1e-15);
            assert!((rough_ln_ratio(x, 1.3) - libm::log(x / 1.3)).abs() < ROUGH_LN_ERROR);
            assert_close(ln_1p_ratio(x, 1.0), libm::log1p(x), 1e-15);
            if x < 1.0 {
                assert_close(ln_1p_ratio(-x, 1.0), libm::log1p(-x), 1e-15);
            }
        }
    }

    #[test]
    fn exponential_matches_libm() {
        for step in -60_000..100 {
            let x = f64::from(step) * 1e-3;
            assert_close(exp(x), libm::exp(x), 5e-16);
        }
    }

    #[test]
    fn stirling_tail_completes_the_factorial() {
        for k in (1..60).map(f64::from) {
            let main =
                (k + 0.5) * libm::log(k + 1.0) - (k + 1.0) + 0.5 * libm::log(std::f64::consts::TAU);
            assert!((main + stirling_tail(k) - libm::lgamma(k + 1.0)).abs() < 2e-14 * k);
        }
    }
}
