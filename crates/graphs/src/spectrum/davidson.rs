//! Davidson's method for the lowest eigenvalue orthogonal to the constant vector.
//!
//! Each step widens a small subspace by the preconditioned residual of the best vector in it. With
//! a good preconditioner the number of steps hardly depends on the graph.

use super::jacobi::eigenvectors;
use super::lanczos::centre_and_normalise;

/// The most vectors in the subspace, and how many of the best survive a restart.
const SUBSPACE: (usize, usize) = (10, 3);
/// The eigenvalue's relative error is about this over the relative gap to the next one.
const TOLERANCE: f64 = 1e-18;

/// An orthonormal basis, and the operator within it.
#[derive(Default)]
struct Subspace {
    basis: Vec<Vec<f64>>,
    projected: Vec<Vec<f64>>,
}

/// Four sums side by side, which is fast and the same on every CPU.
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (a_blocks, a_rest) = a.as_chunks::<4>();
    let (b_blocks, b_rest) = b.as_chunks::<4>();
    let mut sums = [0.0; 4];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        (0..4).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

pub(super) fn add_multiple(sum: &mut [f64], factor: f64, vector: &[f64]) {
    sum.iter_mut()
        .zip(vector)
        .for_each(|(sum, entry)| *sum += factor * entry);
}

impl Subspace {
    /// Adds what is new in `vector`, if anything is.
    fn add(&mut self, mut vector: Vec<f64>, operator: &impl Fn(&[f64], &mut [f64])) {
        centre_and_normalise(&mut vector);
        loop {
            for known in &self.basis {
                let share = dot(known, &vector);
                add_multiple(&mut vector, -share, known);
            }
            // Where most of it has cancelled, the rest is not yet orthogonal.
            match centre_and_normalise(&mut vector) {
                0.1.. => break,
                1e-14.. => {}
                _ => return,
            }
        }
        let mut image = vec![0.0; vector.len()];
        operator(&vector, &mut image);
        self.basis.push(vector);
        let column: Vec<f64> = self.basis.iter().map(|known| dot(known, &image)).collect();
        self.projected
            .iter_mut()
            .zip(&column)
            .for_each(|(row, &entry)| row.push(entry));
        self.projected.push(column);
    }

    fn vector(&self, coordinates: &[f64]) -> Vec<f64> {
        let mut sum = vec![0.0; self.basis[0].len()];
        coordinates
            .iter()
            .zip(&self.basis)
            .for_each(|(&factor, known)| add_multiple(&mut sum, factor, known));
        sum
    }
}

/// The eigenvector, or `None` if it has not converged after `steps`. `precondition` applies an
/// approximate inverse of `operator`.
pub(super) fn lowest_eigenvector(
    start: Vec<f64>,
    operator: impl Fn(&[f64], &mut [f64]),
    precondition: impl Fn(&mut [f64]),
    steps: usize,
) -> Option<Vec<f64>> {
    let n = start.len();
    let mut subspace = Subspace::default();
    let mut direction = start;
    let mut previous = Vec::new();
    precondition(&mut direction);
    for _ in 0..steps {
        subspace.add(direction, &operator);
        let coordinates = eigenvectors(subspace.projected.clone());
        let best = subspace.vector(coordinates.first()?);
        let mut residual = vec![0.0; n];
        operator(&best, &mut residual);
        let eigenvalue = dot(&best, &residual);
        add_multiple(&mut residual, -eigenvalue, &best);
        direction = residual.clone();
        precondition(&mut direction);
        if dot(&direction, &residual).abs() <= TOLERANCE * eigenvalue {
            return Some(best);
        }
        if subspace.basis.len() == SUBSPACE.0 {
            // The best vector of the step before keeps the pace of conjugate gradients.
            let kept = coordinates[..SUBSPACE.1]
                .iter()
                .map(|coordinates| subspace.vector(coordinates));
            let mut restarted = Subspace::default();
            kept.chain([previous])
                .for_each(|vector| restarted.add(vector, &operator));
            subspace = restarted;
        }
        previous = best;
    }
    None
}
