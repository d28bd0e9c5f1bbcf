//! How fast a vector shrinks under diffusion, from a Krylov space.
//!
//! `‖(1 − rate·M)ᵗ·x‖²` is a sum over the modes of M. Lanczos's method, begun at `x`, gives the Gauss
//! quadrature of that sum, which after k steps is exact for polynomials of degree 2k − 1.

use super::davidson::{add_multiple, dot};
use super::tridiagonal::Tridiagonal;

/// Rounding hides a smaller share of the squared length.
const LEAST_SHARE: f64 = 1e-28;
/// The error of the quadrature, relative to the share that is asked for.
const TOLERANCE: f64 = 1e-10;
/// A Krylov space is whole once a step adds less than this.
const NOTHING_NEW: f64 = 1e-12;

/// A symmetric matrix M with eigenvalues from 0 to 1, of which 0 is simple.
pub struct Diffusion<F> {
    /// Writes `M·x` into its second argument.
    pub multiply: F,
    /// The operations that this takes.
    pub cost: u64,
    /// Spans the null space.
    pub null: Vec<f64>,
}

impl<F: Fn(&[f64], &mut [f64])> Diffusion<F> {
    /// The first t with `‖(1 − rate·M)ᵗ·x‖² ≤ level`, for an `x` orthogonal to the null space and a
    /// `rate` of at most 1. `None` if it takes more than about `budget` operations, or if `level` is
    /// lost in the rounding of `x`.
    pub fn steps_to(&self, mut x: Vec<f64>, rate: f64, level: f64, budget: u64) -> Option<f64> {
        let square = dot(&x, &x);
        if square <= level {
            return Some(0.0);
        }
        let share = Some(level / square).filter(|&share| share >= LEAST_SHARE)?;
        x.iter_mut().for_each(|x| *x /= square.sqrt());
        let mut previous = vec![0.0; x.len()];
        let mut next = vec![0.0; x.len()];
        let mut matrix = Tridiagonal::default();
        let mut beside = 0.0;
        let mut size = 0;
        let mut wanted = 4u64;
        let null_square = dot(&self.null, &self.null);
        loop {
            (wanted * (self.cost + 8 * x.len() as u64 + 60 * wanted) <= budget).then_some(())?;
            while size < wanted && (size == 0 || beside > NOTHING_NEW) {
                (self.multiply)(&x, &mut next);
                add_multiple(&mut next, -beside, &previous);
                let diagonal = dot(&next, &x);
                add_multiple(&mut next, -diagonal, &x);
                let drift = dot(&next, &self.null) / null_square;
                add_multiple(&mut next, -drift, &self.null);
                beside = dot(&next, &next).sqrt();
                next.iter_mut().for_each(|entry| *entry /= beside);
                matrix.push(diagonal, beside);
                std::mem::swap(&mut previous, &mut x);
                std::mem::swap(&mut x, &mut next);
                size += 1;
            }
            let steps = first_step(&matrix.quadrature()?, rate, share)?;
            // A polynomial of this degree is that near to the power, by Bernstein's inequality on
            // its Chebyshev coefficients.
            let digits = libm::log(4.0 / (TOLERANCE * share));
            let degree = (2.0 * steps * rate * digits).sqrt() + 2.0 * digits / 3.0;
            let needed = (degree / 2.0).min(steps) as u64 + 2;
            if size >= needed || beside <= NOTHING_NEW {
                return Some(steps);
            }
            wanted = needed.min(2 * size);
        }
    }
}

/// The first t from 1 on in which the `modes`, each an eigenvalue with its share, have shrunk to `share`.
fn first_step(modes: &[(f64, f64)], rate: f64, share: f64) -> Option<f64> {
    let logarithms = modes
        .iter()
        .map(|&(value, weight)| (libm::log1p(-(rate * value).clamp(0.0, 1.0)), weight));
    let logarithms: Vec<(f64, f64)> = logarithms.collect();
    let is_done = |t: u64| {
        let left = logarithms
            .iter()
            .map(|(logarithm, weight)| weight * libm::exp(2.0 * t as f64 * logarithm));
        left.sum::<f64>() <= share * (1.0 + 1e-13)
    };
    let mut done = (0..63).map(|power| 1 << power).find(|&t| is_done(t))?;
    let mut not_done = done / 2;
    while done - not_done > 1 {
        let middle = u64::midpoint(not_done, done);
        *if is_done(middle) {
            &mut done
        } else {
            &mut not_done
        } = middle;
    }
    Some(done as f64)
}
