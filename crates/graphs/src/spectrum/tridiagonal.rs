//! The lowest eigenpair of a symmetric tridiagonal matrix.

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

    /// The eigenvalue by bisection and its unit vector by inverse iteration. `norm` bounds the matrix.
    pub fn lowest(&self, norm: f64) -> (f64, Vec<f64>) {
        let (mut low, mut high) = (-2.0 * norm, 2.0 * norm);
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
