//! One draw at a time.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::{Deserialize, Serialize};

use crate::inversion::{self, MEAN_LIMIT};
use crate::key::Key;
use crate::maths::exp;
use crate::rejection::{CENTRE, Hat};

/// A xoshiro256++ stream.
///
/// The conversions from its bits are spelt out here because `rand` may change its own between
/// versions. Counts are whole `f64` values, exact up to 2⁵³.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Stream(Xoshiro256PlusPlus);

impl Stream {
    /// The stream that `key` names.
    pub fn new(key: Key) -> Self {
        Self(Xoshiro256PlusPlus::from_seed(key.bytes()))
    }

    /// 64 uniform bits.
    #[inline]
    pub fn word(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform on the midpoints of 2⁵² equal cells of (0, 1), so never 0 or 1.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        ((self.0.next_u64() >> 11) | 1) as f64 * (0.5 * f64::EPSILON)
    }

    /// Exactly uniform on `0..bound`, by Lemire's multiplication. `bound` must be positive.
    #[inline]
    pub fn below(&mut self, bound: u64) -> u64 {
        loop {
            let product = u128::from(self.0.next_u64()) * u128::from(bound);
            let low = product as u64;
            if low >= bound || low >= bound.wrapping_neg() % bound {
                return (product >> 64) as u64;
            }
        }
    }

    /// Two independent numbers, each exactly uniform below its bound, from one word (Brackett-Rozinsky and
    /// Lemire, 2024). The product of the bounds must be positive and fit 64 bits.
    #[inline(always)]
    pub fn two_below(&mut self, bounds: [u64; 2]) -> [u64; 2] {
        let both = bounds[0] * bounds[1];
        loop {
            let first = u128::from(self.0.next_u64()) * u128::from(bounds[0]);
            let second = u128::from(first as u64) * u128::from(bounds[1]);
            let low = second as u64;
            if low >= both || low >= both.wrapping_neg() % both {
                return [first, second].map(|product| (product >> 64) as u64);
            }
        }
    }

    /// Puts `items` in a uniformly random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last as u64 + 1) as usize);
        }
    }

    /// Exponential with mean 1.
    #[inline]
    pub fn exponential(&mut self) -> f64 {
        -libm::log(self.uniform())
    }

    /// Exponential with mean 1, given that it is below `limit`.
    pub fn exponential_below(&mut self, limit: f64) -> f64 {
        -libm::log1p(self.uniform() * libm::expm1(-limit))
    }

    /// The failures before the first success, when an attempt fails with probability `exp(−hazard)`.
    /// Saturates at `u64::MAX`.
    pub fn geometric(&mut self, hazard: f64) -> u64 {
        (self.exponential() / hazard) as u64
    }

    /// The successes in `n` attempts with odds `yes : no`.
    ///
    /// Both masses are given so that a probability near 1 keeps the digits of its complement.
    pub fn binomial(&mut self, n: f64, yes: f64, no: f64) -> f64 {
        if n == 0.0 || yes == 0.0 {
            0.0
        } else if no == 0.0 {
            n
        } else if yes > no {
            n - self.rare_side(n, no / (yes + no))
        } else {
            self.rare_side(n, yes / (yes + no))
        }
    }

    /// Binomial(`n`, `p`), given that it is at least 1. Needs `n ≥ 1` and `p > 0`.
    pub fn positive_binomial(&mut self, n: f64, p: f64) -> f64 {
        if n * p >= 1.0 || p > 0.5 {
            loop {
                let k = self.binomial(n, p, 1.0 - p);
                if k > 0.0 {
                    return k;
                }
            }
        }
        let some = -libm::expm1(n * libm::log1p(-p));
        let one = n * p * (1.0 - some) / (1.0 - p);
        inversion::walk(n, p, 1, one, self.uniform() * some)
    }

    /// Binomial(`n`, `p`) for `p ≤ ½`.
    fn rare_side(&mut self, n: f64, p: f64) -> f64 {
        if n * p < MEAN_LIMIT {
            let u = self.uniform();
            // P(k > 0) ≤ np, so most draws with a tiny mean need no exponential.
            if u >= n * p {
                return 0.0;
            }
            return inversion::walk(n, p, 0, exp(n * inversion::ln_complement(p)), 1.0 - u);
        }
        let hat = Hat::new(n, p);
        loop {
            let (k, us) = hat.propose(self.uniform());
            let v = self.uniform();
            if us >= CENTRE && hat.quick_margin(v) >= 0.0 {
                return k;
            }
            if k < 0.0 || k > n {
                continue;
            }
            let (clearance, certainty) = hat.clearance(k, us, v);
            if if certainty > 0.0 {
                clearance > 0.0
            } else {
                hat.accepts(k, us, v)
            } {
                return k;
            }
        }
    }
}
