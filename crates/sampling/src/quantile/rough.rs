//! Binomial quantiles in single precision, sixteen at a time.
//!
//! Each routine also says in which lanes its errors could have changed the result. Nothing here
//! decides a draw, so any of it may be tuned.

use fearless_simd::{f32x16, i32x16, mask32x16, prelude::*, u32x16};

use super::normal::SERIES_ERROR;

/// [`walk`] serves up to this mean.
pub(super) const LARGEST_WALK: f32 = 14.0;
/// The error of its distribution function is below this.
const WALK_MARGIN: f32 = 8e-6;
/// The rounding error of [`series`], over σ, is below this times `1 + w²`.
const ROUNDING: f32 = 7e-7;
/// The largest `−log₂(4u·(1 − u))` that [`NORMAL`] serves.
const DEEPEST: f32 = 11.0;
const WORD: f32 = 1.0 / (1u64 << 32) as f32;

/// Chebyshev fits, the highest power first: of `Φ⁻¹((1 + x)/2) / x` in `−log₂(1 − x²) − 5.5`,
#[rustfmt::skip]
const NORMAL: [f32; 12] = [
    -9.801435e-13, 1.585374e-11, 2.4121427e-11, -2.6428217e-09,
    2.551873e-08, 3.297719e-08, -3.6061597e-06, 4.3642263e-05,
    -1.4068802e-04, -4.8106643e-03, 2.2647937e-01, 2.5677397e+00,
];
/// of `log₂(1 + x) / x` for `|x| ≤ ⅓`,
#[expect(clippy::approx_constant)]
#[rustfmt::skip]
const LOG2: [f32; 9] = [
    1.9834617e-01, -2.2209239e-01, 2.0278251e-01, -2.3681147e-01, 2.8864336e-01,
    -3.607882e-01, 4.8089746e-01, -7.2134656e-01, 1.442695e+00,
];
/// of `2ˣ` for `|x| ≤ ½`,
#[rustfmt::skip]
const EXP2: [f32; 6] = [
    1.3390863e-03, 9.676032e-03, 5.550357e-02, 2.4022107e-01, 6.931472e-01, 1.0000001e+00,
];
/// and of `−log₂(1 − p) / p` in `p − ¼`.
#[rustfmt::skip]
const LOG2_COMPLEMENT: [f32; 9] = [
    2.0312521e+00, 1.710606e+00, 1.1773368e+00, 1.036228e+00, 9.532603e-01,
    9.0195376e-01, 9.144865e-01, 1.0537722e+00, 1.66015e+00,
];

const INVERSES: [f32; 64] = {
    let mut inverses = [0.0; 64];
    let mut k = 0;
    while k < inverses.len() {
        inverses[k] = 1.0 / (k + 1) as f32;
        k += 1;
    }
    inverses
};

/// The even and the odd powers are summed side by side.
#[inline(always)]
fn polynomial<S: Simd, const N: usize>(coefficients: &[f32; N], x: f32x16<S>) -> f32x16<S> {
    let square = x * x;
    let mut sums = [
        f32x16::splat(x.simd, coefficients[0]),
        f32x16::splat(x.simd, coefficients[1]),
    ];
    for place in 2..N {
        sums[place % 2] = sums[place % 2].mul_add(square, coefficients[place]);
    }
    sums[N % 2].mul_add(x, sums[1 - N % 2])
}

/// `Φ⁻¹(u)` from the first 32 bits of u, and infinite where that is too far out.
#[inline(always)]
pub(super) fn normal<S: Simd>(words: u32x16<S>) -> f32x16<S> {
    const TWO_THIRDS: i32 = 0x3f2a_aaab;
    let signed: i32x16<S> = words.bitcast();
    let t = (signed ^ (signed >> 31))
        .to_float::<f32x16<S>>()
        .mul_add(WORD, 0.5 * WORD);
    let bits: i32x16<S> = (t * t.mul_add(-4.0, 4.0)).bitcast();
    let exponent = (bits - TWO_THIRDS) >> 23;
    let x = (bits - (exponent << 23)).bitcast::<f32x16<S>>() - 1.0;
    let log2 = x.mul_add(polynomial(&LOG2, x), exponent.to_float::<f32x16<S>>());
    let negative = t.mul_add(2.0, -1.0) * polynomial(&NORMAL, -log2 - 5.5);
    let negative = log2
        .simd_ge(-DEEPEST)
        .select(negative, f32x16::splat(words.simd, f32::NEG_INFINITY));
    (negative.bitcast::<u32x16<S>>() ^ (words & (1 << 31))).bitcast()
}

/// As [`offset`](super::normal::offset): the quantile less the whole part of the mean, and where it
/// is sure. The mean, the fraction and `p` can be off by the share `input_error`.
#[inline(always)]
pub(super) fn series<S: Simd>(
    mean: f32x16<S>,
    fraction: f32x16<S>,
    p: f32x16<S>,
    w: f32x16<S>,
    input_error: f32,
) -> (f32x16<S>, mask32x16<S>) {
    let q = -p + 1.0;
    let skew = p.mul_add(-2.0, 1.0);
    let w2 = w * w;
    let pq = p * q;
    let sigma = (mean * q).sqrt();
    let inverse = f32x16::splat(w.simd, 1.0) / sigma;
    let first = skew
        .mul_add(w2, p.mul_add(2.0, 2.0))
        .mul_add(1.0 / 6.0, fraction);
    let second = w * pq
        .mul_add(-2.0 / 72.0, -1.0 / 72.0)
        .mul_add(w2, pq.mul_add(14.0 / 72.0, -2.0 / 72.0));
    let third = skew
        * (pq + 2.0)
        * w2.mul_add(3.0 / 1620.0, 7.0 / 1620.0)
            .mul_add(w2, -16.0 / 1620.0);
    let x = sigma.mul_add(w, inverse.mul_add(inverse.mul_add(third, second), first));
    let truncation = (w2 * w2).mul_add(w2.mul_add(0.1, 1.0), 1.0)
        * (inverse * inverse)
        * (inverse * SERIES_ERROR as f32);
    let rounding = ROUNDING + input_error;
    let mut margin = w2.mul_add(rounding, rounding).mul_add(sigma, truncation);
    if input_error > 0.0 {
        margin = fraction.abs().mul_add(2.0 * input_error, margin);
    }
    let whole = x.floor();
    (whole, ((x - whole - 0.5).abs() + margin).simd_lt(0.5))
}

/// Walks up the distribution function from 0. Returns the quantile, and where it is sure. The mean
/// and `p` can be off by the share `input_error`, which moves a step by less than four times that.
#[inline(always)]
pub(super) fn walk<S: Simd>(
    mean: f32x16<S>,
    p: f32x16<S>,
    words: u32x16<S>,
    input_error: f32,
) -> (f32x16<S>, mask32x16<S>) {
    let simd = mean.simd;
    let margin = WALK_MARGIN + 4.0 * input_error;
    let power = -mean * polynomial(&LOG2_COMPLEMENT, p - 0.25);
    let exponent = power.round_ties_even();
    let mantissa: i32x16<S> = polynomial(&EXP2, power - exponent).bitcast();
    let mut mass: f32x16<S> = (mantissa + (exponent.to_int::<i32x16<S>>() << 23)).bitcast();
    // From one mass to the next, the factor is `rise/k + fall`.
    let fall = p / (p - 1.0);
    let rise = (mean + p) * (-fall + 1.0);
    // With the margin added, u is too near a step just if what is left of it is small and positive.
    // As unsigned words, negative floats are larger than all positive ones.
    let u = (words >> 1).bitcast::<i32x16<S>>().to_float::<f32x16<S>>();
    let mut left = u.mul_add(2.0 * WORD, margin) - mass;
    let (mut nearest, mut passed): (u32x16<S>, _) = (left.bitcast(), u32x16::splat(simd, 0));
    let mut steps = 0.0;
    for pair in INVERSES.as_chunks::<2>().0 {
        if left.simd_gt(2.0 * margin).all_false() {
            break;
        }
        for &inverse in pair {
            passed += left.bitcast::<u32x16<S>>() >> 31;
            mass *= rise.mul_add(inverse, fall);
            left -= mass;
            nearest = nearest.min(left.bitcast::<u32x16<S>>());
        }
        steps += 2.0;
    }
    let is_sure = nearest.bitcast::<f32x16<S>>().simd_gt(2.0 * margin)
        | nearest.bitcast::<i32x16<S>>().simd_lt(0);
    (
        -passed.bitcast::<i32x16<S>>().to_float::<f32x16<S>>() + steps,
        is_sure & left.simd_lt(0.0),
    )
}

#[cfg(test)]
mod tests {
    use fearless_simd::Fallback;

    use super::super::normal::{CENTRE, centre, depth, tail};
    use super::*;

    /// The rest of [`ROUNDING`] is for σ and the sum, which lose less than 2·10⁻⁷·|w|.
    #[test]
    fn the_normal_quantile_keeps_within_its_share_of_the_margin() {
        for word in (1 << 18..1 << 31).step_by(997) {
            let rough = normal(u32x16::splat(Fallback::new(), word))[0];
            for t in [word, word + 1].map(|end| f64::from(end) * f64::from(WORD)) {
                let w = if depth(t) <= CENTRE {
                    centre(t, depth(t))
                } else {
                    tail(t, depth(t))
                };
                let allowed = f64::from(ROUNDING) * (1.0 + w * w) - 2e-7 * w;
                assert!(
                    rough.is_infinite() || (f64::from(rough) + w).abs() < 0.7 * allowed,
                    "{word}"
                );
            }
        }
    }
}
