//! Binomials with a large mean, by transformed rejection with squeeze.
//!
//! The hat and its constants are algorithm BTRS of W. Hörmann, *The generation of binomial random
//! variates* (1993), valid for `p ≤ ½` and `np ≥ 10`; the variables keep its names. The final test
//! is rearranged so that no ratio near 1 is ever rounded, which keeps it accurate up to `n = 2⁵³`.

use crate::maths::{ROUGH_LN_ERROR, ln_1p_ratio, ln_ratio, rough_ln_ratio, stirling_tail};
use crate::real::Real;

/// Proposals with `us` at least this and `v` at most `v_r` are accepted untested.
pub(crate) const CENTRE: f64 = 0.07;

/// The hat over one binomial distribution.
#[derive(Clone, Copy)]
pub(crate) struct Hat<R> {
    n: R,
    p: R,
    mean: R,
    variance: R,
    deviation: R,
    a: R,
    b: R,
}

impl<R: Real> Hat<R> {
    #[inline(always)]
    pub fn new(n: R, p: R) -> Self {
        Self::with_deviation(n, p, Self::deviation(n, p))
    }

    #[inline(always)]
    pub fn deviation(n: R, p: R) -> R {
        (n * p - n * p * p).root()
    }

    #[inline(always)]
    pub fn with_deviation(n: R, p: R, deviation: R) -> Self {
        let mean = n * p;
        let variance = mean - mean * p;
        let b = deviation * 2.53 + 1.15;
        let a = b * 0.0248 + (p * 0.01 - 0.0873);
        Self {
            n,
            p,
            mean,
            variance,
            deviation,
            a,
            b,
        }
    }

    /// The candidate `k` for a uniform `u` in (0, 1), and `us`, the distance of `u` from 0 or 1.
    #[inline(always)]
    pub fn propose(&self, u: R) -> (R, R) {
        let u = u - 0.5;
        let us = u.constant(0.5) - u.magnitude();
        // Near 2⁵² a float has no fraction left, so the whole part of the mean is added last.
        let whole = self.mean.round_down();
        let offset = ((self.a + self.a) / us + self.b) * u + (self.mean - whole + 0.5);
        (whole + offset.round_down(), us)
    }

    /// Not negative if `v ≤ v_r = 0.92 − 4.2/b`.
    #[inline(always)]
    pub fn quick_margin(&self, v: R) -> R {
        (v.constant(0.92) - v) * self.b - 4.2
    }

    /// The point's height, relative to the mass of the mode, as numerator and denominator.
    #[inline(always)]
    fn height(&self, us: R, v: R) -> (R, R) {
        let us2 = us * us;
        (
            (v * us2) * ((self.b * 2.83 + 5.1) * self.deviation),
            (self.a + self.b * us2) * self.b,
        )
    }

    #[inline(always)]
    fn mode(&self) -> R {
        (self.mean + self.p).round_down()
    }

    /// An estimate of `ln(P(k) / P(mode))`, a bound on its error, and a number that is positive
    /// where the bound holds. `docs/kernels.md` derives it.
    #[inline(always)]
    fn squeeze(&self, k: R) -> (R, R, R) {
        let Self {
            p, mean, variance, ..
        } = *self;
        let q = p.constant(1.0) - p;
        let inverse = p.constant(1.0) / (variance + p * q);
        let x = (k - mean) + (q - 0.5);
        let x0 = (self.mode() - mean) + (q - 0.5);
        let y = x * inverse;
        let series = y * (y * (p * q * 0.25 - 1.0 / 12.0) + (q - p) * (1.0 / 6.0)) - 0.5;
        let estimate = (x * y) * series + (x0 * x0) * (inverse * 0.5);
        let t = (y * q).magnitude();
        let distance = x.magnitude() + 1.0;
        let error = distance * ((t * t) * (t * t) * 0.25 + (q * inverse) * (q * inverse) * 0.6);
        (estimate, error, t.constant(0.6) - t)
    }

    /// Roughly how far the point lies below the mass of `k`, in logarithms, and a number that is
    /// positive where the sign of that is certain.
    #[inline(always)]
    pub fn clearance(&self, k: R, us: R, v: R) -> (R, R) {
        let (above, below) = self.height(us, v);
        let (estimate, error, validity) = self.squeeze(k);
        let clearance = estimate - rough_ln_ratio(above, below);
        (
            clearance,
            (clearance.magnitude() - (error + ROUGH_LN_ERROR)).lesser(validity),
        )
    }
}

impl Hat<f64> {
    /// The exact test, for `0 ≤ k ≤ n`.
    pub fn accepts(&self, k: f64, us: f64, v: f64) -> bool {
        self.ln_height(us, v) <= self.ln_mass(k)
    }

    fn ln_height(&self, us: f64, v: f64) -> f64 {
        let (above, below) = self.height(us, v);
        ln_ratio(above, below)
    }

    /// `ln(P(k) / P(mode))`.
    fn ln_mass(&self, k: f64) -> f64 {
        let Self { n, p, mean, .. } = *self;
        let m = self.mode();
        let d = k - m;
        let tilt = ln_1p_ratio((mean - m) + (p + p - 1.0), (m + 1.0) - (m + 1.0) * p);
        let below = (k + 0.5) * ln_1p_ratio(d, m + 1.0);
        let above = (n - k + 0.5) * ln_1p_ratio(-d, n - m + 1.0);
        let tails =
            (stirling_tail(m) + stirling_tail(n - m)) - (stirling_tail(k) + stirling_tail(n - k));
        (d * tilt + tails) - (below + above)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inversion::MEAN_LIMIT;

    /// Hats from the border with inversion upwards, each with `ln(P(k)/P(mode))` from the recurrence.
    fn cases() -> impl Iterator<Item = (Hat<f64>, Vec<(f64, f64)>)> {
        let means = (0..60).map(|step| MEAN_LIMIT * 1.13f64.powi(step));
        let pairs =
            means.flat_map(|mean| [0.5, 0.37, 0.1, 1e-3, 1e-11].map(|p| ((mean / p).ceil(), p)));
        pairs.map(|(n, p)| {
            let hat = Hat::new(n, p);
            let ln_step = |k: f64| libm::log((n - k) / (k + 1.0) * p / (1.0 - p));
            let mut masses = vec![(hat.mode(), 0.0)];
            let mut up = 0.0;
            let mut down = 0.0;
            for d in (1..(9.0 * hat.deviation) as u32).map(f64::from) {
                if hat.mode() + d <= n {
                    up += ln_step(hat.mode() + d - 1.0);
                    masses.push((hat.mode() + d, up));
                }
                if d <= hat.mode() {
                    down -= ln_step(hat.mode() - d);
                    masses.push((hat.mode() - d, down));
                }
            }
            (hat, masses)
        })
    }

    #[test]
    fn mass_and_squeeze_agree_with_the_recurrence() {
        for (hat, masses) in cases() {
            for (k, exact) in masses {
                assert!((hat.ln_mass(k) - exact).abs() < 1e-11, "n {} k {k}", hat.n);
                let (t, rho, valid) = hat.squeeze(k);
                assert!(
                    valid <= 0.0 || (exact - t).abs() <= rho + 1e-12,
                    "n {} k {k}",
                    hat.n
                );
            }
        }
    }

    #[test]
    fn the_hat_lies_above_and_the_quick_region_below_the_masses() {
        for (hat, _) in cases() {
            for step in 1..4000 {
                let (k, us) = hat.propose(f64::from(step) / 4000.0);
                if (0.0..=hat.n).contains(&k) {
                    assert!(hat.ln_height(us, 1.0) >= hat.ln_mass(k));
                    assert!(us < CENTRE || hat.ln_height(us, 0.92 - 4.2 / hat.b) <= hat.ln_mass(k));
                } else {
                    assert!(us < CENTRE);
                }
            }
        }
    }
}
