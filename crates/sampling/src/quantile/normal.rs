//! The normal quantile, and from it the binomial quantile as a series in 1/σ.
//!
//! From σ = 2¹³ this arithmetic decides a draw, and so belongs to stream 2.

use crate::maths::ln_ratio;
use crate::real::Real;

/// The series is good from this mean.
pub(super) const LEAST_MEAN: f64 = 10.0;
/// [`centre`] serves up to this [`depth`], and [`tail`] from there.
pub(super) const CENTRE: f64 = 6.25;

/// Chebyshev fits of `Φ⁻¹((1 + x)/2) / x`, the highest power first: in `depth − 3.125`, and in
/// `√depth − 5.25`. They are good to a few 10⁻¹⁶.
#[rustfmt::skip]
const NEAR: [f64; 26] = [
    -2.704510627560505e-23, -4.779410610201651e-22, 6.1624006390277756e-21,
    2.6501562951567368e-20, -5.352546252999417e-19, 9.046250192900378e-19,
    2.261694013082894e-17, -1.7342582137350858e-16, -6.246586104369557e-17,
    9.228829500757175e-15, -5.655231170079053e-14, -1.1419300991510036e-13,
    3.719927434997396e-12, -1.8354642927078476e-11, -7.656921276488334e-11,
    1.486653923732391e-09, -5.816181341131147e-09, -4.111174086031226e-08,
    5.988894875481774e-07, -1.931065028286398e-06, -1.963285286465791e-05,
    0.0002640820495410136, -0.0010475115694853156, -0.008532899177267425,
    0.3396349587011389, 2.338620710026593,
];
#[rustfmt::skip]
const FAR: [f64; 32] = [
    -1.3854171272470537e-19, 1.1946746918066082e-18, 1.966329522044661e-18,
    -4.8971474589707e-17, 1.1312125416436467e-16, 4.716603668406903e-16,
    -2.680707850140405e-15, 3.9886221574082055e-15, 2.456708154610408e-15,
    -3.631953906734678e-14, 2.1440939260203231e-13, -7.654635099231267e-13,
    1.3807099865924555e-12, 4.548509321107325e-13, -1.3340959310851969e-11,
    6.216042410055433e-11, -2.028313275430681e-10, 5.28091577187322e-10,
    -1.1642078544784969e-09, 2.303445682209917e-09, -4.537428174457764e-09,
    1.1062208022134966e-08, -3.981269376228568e-08, 1.8514373250125733e-07,
    -9.154899737521318e-07, 4.410649247082512e-06, -1.9831704358001504e-05,
    7.799207669792874e-05, -0.00021219709099429688, -0.00038795086525223273,
    1.4286317203525387, 7.215981945390645,
];

/// The even and the odd powers are summed side by side.
#[inline(always)]
fn polynomial<R: Real>(coefficients: &[f64], x: R) -> R {
    let square = x * x;
    let mut odd = x.constant(0.0);
    let mut even = x.constant(0.0);
    for pair in coefficients.as_chunks::<2>().0 {
        odd = odd * square + pair[0];
        even = even * square + pair[1];
    }
    odd * x + even
}

/// `−ln(4t·(1 − t))`, for the mass `t ≤ ½` of a tail.
#[inline(always)]
pub(super) fn depth<R: Real>(t: R) -> R {
    ln_ratio(t.constant(0.25), t * (-t + 1.0))
}

/// `|Φ⁻¹(t)|`.
#[inline(always)]
pub(super) fn centre<R: Real>(t: R, depth: R) -> R {
    (t * -2.0 + 1.0) * polynomial(&NEAR, depth - 3.125)
}

pub(super) fn tail(t: f64, depth: f64) -> f64 {
    (t * -2.0 + 1.0) * polynomial(&FAR, depth.sqrt() - 5.25)
}

/// The quantile of Binomial(n, p) at `Φ(w)` is the floor of `np` plus this, unless that is near a
/// whole number. `p ≤ ½`, and `σ² = npq`.
#[inline(always)]
pub(super) fn offset<R: Real>(p: R, sigma: R, w: R) -> R {
    let skew = p * -2.0 + 1.0;
    let pq = p * (-p + 1.0);
    let w2 = w * w;
    let inverse = p.constant(1.0) / sigma;
    let first = (p * 2.0 + 2.0 + skew * w2) * (1.0 / 6.0);
    let second = w * (pq * 14.0 - 2.0 - (pq * 2.0 + 1.0) * w2) * (1.0 / 72.0);
    let third = skew * (pq + 2.0) * ((w2 * 3.0 + 7.0) * w2 - 16.0) * (1.0 / 1620.0);
    sigma * w + (first + inverse * (second + inverse * third))
}

/// What the series leaves out is below this, over σ³ and times `1 + w⁴ + w⁶/10`, for `|w| < 4.5`.
/// The largest value seen is 0.0104.
pub(super) const SERIES_ERROR: f64 = 0.0125;

/// How near is near, with the rounding in double precision.
#[inline(always)]
pub(super) fn margin<R: Real>(sigma: R, w: R) -> R {
    let w2 = w * w;
    (w2 * w2 * (w2 * 0.1 + 1.0) + 1.0)
        * (w.constant(SERIES_ERROR) / (sigma * sigma * sigma) + sigma * 4e-15)
}
