//! The binomial quantile, one at a time and right to the last bits. It defines stream 2's draws.

use std::f64::consts::TAU;

use super::normal::{CENTRE, LEAST_MEAN, centre, depth, margin, offset, tail};
use crate::maths::stirling_tail;

/// From this σ, the series is nearer to the distribution function than a sum in floats would be.
const WIDE: f64 = 8192.0;

/// A number in (0, 1), as its distance from the nearer end, which keeps the digits of both tails.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Uniform {
    /// At most ½.
    pub distance: f64,
    /// Whether the nearer end is 1.
    pub is_upper: bool,
}

impl Uniform {
    /// Its first 32 bits are `word`. The upper 52 of `rest` follow, and then a 1.
    #[inline(always)]
    pub fn new(word: u32, rest: u64) -> Self {
        let flip = i64::from(word.cast_signed() >> 31).cast_unsigned();
        let below = (((rest ^ flip) >> 11) | 1).cast_signed() as f64 * (0.5 * f64::EPSILON);
        Self {
            distance: (f64::from(word ^ flip as u32) + below) * (1.0 / (1u64 << 32) as f64),
            is_upper: flip != 0,
        }
    }
}

/// The least k for which `P(X ≤ k) ≥ u`, if X is Binomial(`n`, `yes/mass`).
pub(super) fn binomial_quantile(n: f64, yes: f64, mass: f64, u: Uniform) -> f64 {
    if n == 0.0 || yes == 0.0 {
        0.0
    } else if yes >= mass {
        n
    } else if yes > 0.5 * mass {
        n - up_to_a_half(
            n,
            (mass - yes) / mass,
            Uniform {
                is_upper: !u.is_upper,
                ..u
            },
        )
    } else {
        up_to_a_half(n, yes / mass, u)
    }
}

fn up_to_a_half(n: f64, p: f64, u: Uniform) -> f64 {
    let law = Law::new(n, p);
    let depth = depth(u.distance);
    let sigma = (law.mean * (1.0 - p)).sqrt();
    let whole = law.mean.floor();
    let size = if depth <= CENTRE {
        centre(u.distance, depth)
    } else {
        tail(u.distance, depth)
    };
    let w = if u.is_upper { size } else { -size };
    if law.mean <= LEAST_MEAN {
        return law.search((law.mean + sigma * w).max(0.0).round(), u);
    }
    let x = (law.mean - whole + law.rounded_away) + offset(p, sigma, w);
    let is_clear = size < 4.5 && (x - x.round()).abs() > margin(sigma, w);
    if is_clear || sigma >= WIDE {
        (whole + x.floor()).clamp(0.0, n)
    } else {
        law.search(whole + x.floor(), u)
    }
}

/// Binomial(`n`, `p`).
pub(super) struct Law {
    n: f64,
    p: f64,
    /// `np` is the sum of these two.
    mean: f64,
    rounded_away: f64,
}

impl Law {
    pub fn new(n: f64, p: f64) -> Self {
        Self {
            n,
            p,
            mean: n * p,
            rounded_away: n.mul_add(p, -(n * p)),
        }
    }

    /// Steps from a guess to the quantile. Each tail is summed afresh, so the guess decides nothing.
    fn search(&self, guess: f64, u: Uniform) -> f64 {
        let covers = |k: f64| {
            if u.is_upper {
                self.above(k) <= u.distance
            } else {
                self.up_to(k) >= u.distance
            }
        };
        let mut k = guess.clamp(0.0, self.n);
        if covers(k) {
            while k > 0.0 && covers(k - 1.0) {
                k -= 1.0;
            }
        } else {
            k += 1.0;
            while k < self.n && !covers(k) {
                k += 1.0;
            }
        }
        k
    }

    /// `P(X ≤ k)`.
    pub fn up_to(&self, k: f64) -> f64 {
        self.mass(k) * falling_sum(k, self.n, (1.0 - self.p) / self.p)
    }

    /// `P(X > k)`.
    pub fn above(&self, k: f64) -> f64 {
        if k >= self.n {
            0.0
        } else {
            self.mass(k + 1.0) * falling_sum(self.n - k - 1.0, self.n, self.p / (1.0 - self.p))
        }
    }

    /// `P(X = k)`, in Loader's saddle-point form, in which nothing cancels.
    fn mass(&self, k: f64) -> f64 {
        let Self {
            n,
            p,
            mean,
            rounded_away,
        } = *self;
        if k == 0.0 {
            return libm::exp(n * libm::log1p(-p));
        } else if k == n {
            return libm::pow(p, n);
        }
        let excess = k - mean - rounded_away;
        let others = n - k;
        let stirling =
            stirling_tail(n - 1.0) - stirling_tail(k - 1.0) - stirling_tail(others - 1.0);
        let deviance =
            deviance(k, mean, excess) + deviance(others, n - mean - rounded_away, -excess);
        libm::exp(stirling - deviance) * (n / (TAU * k * others)).sqrt()
    }
}

/// The masses from `k` down to 0 over that at `k`, for these odds against a success.
fn falling_sum(mut k: f64, n: f64, odds: f64) -> f64 {
    let mut term = 1.0;
    let mut sum = 1.0;
    while term > 1e-19 * sum {
        term *= k * odds / (n - k + 1.0);
        sum += term;
        k -= 1.0;
    }
    sum
}

/// `x·ln(x/mean) − excess`, where `excess = x − mean`.
fn deviance(x: f64, mean: f64, excess: f64) -> f64 {
    let v = excess / (x + mean);
    if v.abs() > 0.2 {
        return x * libm::log(x / mean) - excess;
    }
    let series = (1..=12)
        .rev()
        .fold(0.0, |sum, j| (sum + 1.0 / f64::from(2 * j + 1)) * (v * v));
    v * (excess + 2.0 * x * series)
}
