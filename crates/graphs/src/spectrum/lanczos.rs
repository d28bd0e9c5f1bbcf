//! Lanczos's method for the lowest eigenvalue orthogonal to the constant vector.
//!
//! No basis is kept. Lost orthogonality only repeats eigenvalues that have already converged,
//! which does the lowest no harm.

use super::tridiagonal::Tridiagonal;

/// The residual at which to stop, relative to the eigenvalue, and relative to the operator's norm.
const TOLERANCES: (f64, f64) = (1e-8, 1e-13);

/// A converged run.
pub(super) struct Lanczos<F> {
    n: usize,
    operator: F,
    eigenvalue: f64,
    /// The eigenvector in the Lanczos basis.
    coordinates: Vec<f64>,
}

impl<F: Fn(&[f64], &mut [f64])> Lanczos<F> {
    /// `None` if the residual is still too large after `steps` products.
    pub fn converge(n: usize, operator: F, steps: usize) -> Option<Self> {
        let mut basis = Basis::new(n);
        let mut matrix = Tridiagonal::default();
        let mut norm = 0.0f64;
        let mut next_check = 0;
        for step in 0..steps {
            let (alpha, beta) = basis.advance(&operator);
            matrix.push(alpha, beta);
            norm = norm.max(alpha.abs() + 2.0 * beta);
            if step >= next_check || beta <= TOLERANCES.0 * norm {
                next_check = step + 1 + step / 32;
                let (eigenvalue, coordinates) = matrix.lowest(norm);
                let residual = beta * coordinates[step].abs();
                if residual <= (TOLERANCES.0 * eigenvalue.abs()).max(TOLERANCES.1 * norm) {
                    return Some(Self {
                        n,
                        operator,
                        eigenvalue,
                        coordinates,
                    });
                }
            }
        }
        None
    }

    pub fn eigenvalue(&self) -> f64 {
        self.eigenvalue
    }

    /// Runs the recurrence a second time to sum the basis vectors.
    pub fn eigenvector(&self) -> Vec<f64> {
        let mut basis = Basis::new(self.n);
        let mut sum = vec![0.0; self.n];
        for coordinate in &self.coordinates {
            sum.iter_mut()
                .zip(&basis.current)
                .for_each(|(sum, v)| *sum += coordinate * v);
            basis.advance(&self.operator);
        }
        sum
    }
}

/// The last two vectors of the three-term recurrence.
struct Basis {
    previous: Vec<f64>,
    current: Vec<f64>,
    next: Vec<f64>,
    beta: f64,
}

impl Basis {
    fn new(n: usize) -> Self {
        Self {
            previous: vec![0.0; n],
            current: start_vector(n),
            next: vec![0.0; n],
            beta: 0.0,
        }
    }

    /// Returns the next diagonal and off-diagonal entry.
    fn advance(&mut self, operator: &impl Fn(&[f64], &mut [f64])) -> (f64, f64) {
        operator(&self.current, &mut self.next);
        let mut alpha = 0.0;
        for ((next, previous), current) in
            self.next.iter_mut().zip(&self.previous).zip(&self.current)
        {
            *next -= self.beta * previous;
            alpha += *next * current;
        }
        self.next
            .iter_mut()
            .zip(&self.current)
            .for_each(|(next, current)| *next -= alpha * current);
        self.beta = centre_and_normalise(&mut self.next);
        std::mem::swap(&mut self.previous, &mut self.current);
        std::mem::swap(&mut self.current, &mut self.next);
        (alpha, self.beta)
    }
}

/// A number that shares no pattern with `x`.
pub(super) fn scrambled(x: u64) -> u64 {
    (0..3).fold(x, |x, _| {
        (x ^ (x >> 31)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    })
}

/// Any start serves that shares no symmetry with the graph.
pub(super) fn start_vector(n: usize) -> Vec<f64> {
    let mut vector: Vec<f64> = (1..=n as u64).map(|node| scrambled(node) as f64).collect();
    centre_and_normalise(&mut vector);
    vector
}

/// Projects out the constant vector, scales to length 1, and returns the length before.
pub(super) fn centre_and_normalise(x: &mut [f64]) -> f64 {
    let mean = x.iter().sum::<f64>() / x.len() as f64;
    let length = x
        .iter()
        .map(|x| (x - mean) * (x - mean))
        .sum::<f64>()
        .sqrt();
    let scale = 1.0 / length.max(f64::MIN_POSITIVE);
    x.iter_mut().for_each(|x| *x = (*x - mean) * scale);
    length
}
