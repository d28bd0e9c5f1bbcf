//! Eigenpairs of a symmetric tridiagonal matrix.

/// `beside[k]` joins the rows `k` and `k + 1`; the last is outside the matrix.
#[derive(Default)]
pub(super) struct Tridiagonal {
    diagonal: Vec<f64>,
    beside: Vec<f64>,
}

impl Tridiagonal {
    pub fn push(&mut self, diagonal: f64, beside: f64) {
        self.diagonal.push(diagonal);
        self.beside.push(beside);
    }

    /// The pivots of `T − shift`, if they are all positive: then no eigenvalue is below `shift`.
    fn pivots(&self, shift: f64) -> Option<Vec<f64>> {
        let mut carried = 0.0;
        let pivot = |(diagonal, beside): (&f64, &f64)| {
            let pivot = diagonal - shift - carried;
            carried = beside * beside / pivot;
            (pivot > 0.0).then_some(pivot)
        };
        self.diagonal.iter().zip(&self.beside).map(pivot).collect()
    }

    /// Each eigenvalue with the square of its vector's first entry, by implicit QR steps with
    /// Wilkinson's shift. The entries must be at most about 1. `None` if it does not converge. O(size²).
    pub fn quadrature(&self) -> Option<Vec<(f64, f64)>> {
        let mut diagonal = self.diagonal.clone();
        let mut beside = self.beside.clone();
        let mut first_row = vec![0.0; diagonal.len()];
        first_row[0] = 1.0;
        let mut last = diagonal.len() - 1;
        // An eigenvalue takes two or three steps.
        for _ in 0..60 * diagonal.len() {
            let splits = |k: usize| {
                beside[k].abs() <= f64::EPSILON * (diagonal[k].abs() + diagonal[k + 1].abs())
            };
            while last > 0 && splits(last - 1) {
                last -= 1;
            }
            if last == 0 {
                break;
            }
            let first = (0..last).rfind(|&k| splits(k)).map_or(0, |k| k + 1);
            let half_gap = (diagonal[last - 1] - diagonal[last]) / 2.0;
            let corner = beside[last - 1];
            let root = (half_gap * half_gap + corner * corner)
                .sqrt()
                .copysign(half_gap);
            let shift = diagonal[last] - corner * corner / (half_gap + root);
            // Each rotation removes the entry that the one before has put outside the band.
            let mut inside = diagonal[first] - shift;
            let mut outside = beside[first];
            for k in first..last {
                let length = (inside * inside + outside * outside).sqrt();
                let (cos, sin) = if length > 0.0 {
                    (inside / length, outside / length)
                } else {
                    (1.0, 0.0)
                };
                if k > first {
                    beside[k - 1] = length;
                }
                let upper = diagonal[k];
                let lower = diagonal[k + 1];
                let between = beside[k];
                let moved = sin * (sin * (lower - upper) + 2.0 * cos * between);
                diagonal[k] = upper + moved;
                diagonal[k + 1] = lower - moved;
                beside[k] = cos * sin * (lower - upper) + (cos * cos - sin * sin) * between;
                (first_row[k], first_row[k + 1]) = (
                    cos * first_row[k] + sin * first_row[k + 1],
                    cos * first_row[k + 1] - sin * first_row[k],
                );
                if k + 1 < last {
                    inside = beside[k];
                    outside = sin * beside[k + 1];
                    beside[k + 1] *= cos;
                }
            }
        }
        (last == 0).then(|| {
            diagonal
                .into_iter()
                .zip(first_row.iter().map(|entry| entry * entry))
                .collect()
        })
    }

    /// The lowest eigenvalue by bisection and its unit vector by inverse iteration. `norm` bounds the matrix.
    pub fn lowest(&self, norm: f64) -> (f64, Vec<f64>) {
        let mut low = -2.0 * norm;
        let mut high = 2.0 * norm;
        for _ in 0..64 {
            let middle = 0.5 * (low + high);
            *if self.pivots(middle).is_some() {
                &mut low
            } else {
                &mut high
            } = middle;
        }
        let size = self.diagonal.len();
        let pivots = self.pivots(low).unwrap_or_else(|| vec![1.0; size]);
        let mut x = vec![0.0; size];
        x[0] = 1.0;
        for _ in 0..3 {
            for k in 1..size {
                x[k] -= self.beside[k - 1] / pivots[k - 1] * x[k - 1];
            }
            for k in (0..size).rev() {
                x[k] =
                    (x[k] - x.get(k + 1).map_or(0.0, |after| self.beside[k] * after)) / pivots[k];
            }
            let length = x.iter().map(|x| x * x).sum::<f64>().sqrt();
            x.iter_mut().for_each(|x| *x /= length);
        }
        (low, x)
    }
}
