//! Binomials with a large mean, by transformed rejection with squeeze.
//!
//! The hat and its constants are algorithm BTRS of W. Hörmann, *The generation of binomial random
//! variates* (1993), valid for `p ≤ ½` and `np ≥ 10`; the variables keep its names. The final test
//! is rearranged so that no ratio near 1 is ever rounded, which keeps it accurate up to `n = 2⁵³`.

use crate::maths::{ln_1p_ratio, ln_ratio, stirling_tail};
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
        let mean = n * p;
        let variance = mean - mean * p;
        let deviation = variance.root();
        let b = deviation * 2.53 + 1.15;
        let a = b * 0.0248 + (p * 0.01 - 0.0873);
        Self { n, p, mean, variance, deviation, a, b }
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

    /// The logarithm of the point's height under the hat, relative to the mass of the mode.
    #[inline(always)]
    pub fn ln_height(&self, us: R, v: R) -> R {
        let us2 = us * us;
        let above = (v * us2) * ((self.b * 2.83 + 5.1) * self.deviation);
        ln_ratio(above, (self.a + self.b * us2) * self.b)
    }

    #[inline(always)]
    fn mode(&self) -> R {
        (self.mean + self.p).round_down()
    }

    /// A normal approximation `t` of [`Self::ln_mass`] and a bound `ρ` on its error, after
    /// Kachitvichyanukul and Schmeiser (1988). The bound holds where the third value is positive.
    #[inline(always)]
    pub fn squeeze(&self, k: R) -> (R, R, R) {
        let d = (k - self.mode()).magnitude();
        let inverse = d.constant(1.0) / self.variance;
        let rho = (d * inverse) * (((d * (1.0 / 3.0) + 0.625) * d + 1.0 / 6.0) * inverse + 0.5);
        (d * d * inverse * -0.5, rho, self.variance * 0.5 - 1.0 - d)
    }

    /// `ln(P(k) / P(mode))` for `0 ≤ k ≤ n`.
    #[inline(always)]
    pub fn ln_mass(&self, k: R) -> R {
        let Self { n, p, mean, .. } = *self;
        let m = self.mode();
        let d = k - m;
        let tilt = ln_1p_ratio((mean - m) + (p + p - 1.0), (m + 1.0) - (m + 1.0) * p);
        let below = (k + 0.5) * ln_1p_ratio(d, m + 1.0);
        let above = (n - k + 0.5) * ln_1p_ratio(-d, n - m + 1.0);
        let tails = (stirling_tail(m) + stirling_tail(n - m)) - (stirling_tail(k) + stirling_tail(n - k));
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
        let pairs = means.flat_map(|mean| [0.5, 0.37, 0.1, 1e-3, 1e-11].map(|p| ((mean / p).ceil(), p)));
        pairs.map(|(n, p)| {
            let hat = Hat::new(n, p);
            let ln_step = |k: f64| libm::log((n - k) / (k + 1.0) * p / (1.0 - p));
            let mut masses = vec![(hat.mode(), 0.0)];
            let (mut up, mut down) = (0.0, 0.0);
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
                assert!(valid <= 0.0 || (exact - t).abs() <= rho + 1e-12, "n {} k {k}", hat.n);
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
