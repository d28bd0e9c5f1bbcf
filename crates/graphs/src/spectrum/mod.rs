//! λ₂, the second smallest eigenvalue of the Laplacian.
//!
//! λ₂ decides when a trial stops, so it must be the same on every CPU. Linear algebra crates
//! choose their instructions at run time and differ in the last bits; this code does not.

mod elimination;
mod lanczos;
mod tridiagonal;

use crate::distance::components;
use crate::error::GraphError;
use crate::graph::Graph;
use elimination::Factors;
use lanczos::Lanczos;

/// The arithmetic that the iteration may spend: about a minute.
const BUDGET: u64 = 30_000_000_000;

/// λ₂ to a relative 10⁻⁷ or better, rounded to 10 digits; 0 if the graph is disconnected.
///
/// Thin graphs, whose λ₂ is tiny, are cheap to factorise, and Lanczos's method runs on the inverse.
/// On the others it runs on the Laplacian itself, for O(m √(Δ/λ₂)).
///
/// # Errors
/// If the iteration does not converge in about a minute.
pub fn lambda2(graph: &Graph) -> Result<f64, GraphError> {
    let n = graph.nodes();
    if n < 2 || components(graph).len() > 1 {
        return Ok(0.0);
    }
    if graph.is_complete() {
        return Ok(n as f64);
    }
    let value = match Factors::if_sparse(graph) {
        Some(factors) => {
            let negated_inverse = |x: &[f64], y: &mut [f64]| {
                y.iter_mut().zip(x).for_each(|(y, x)| *y = -x);
                factors.solve(y);
            };
            Lanczos::converge(n, negated_inverse, 2000).map(|run| -1.0 / run.eigenvalue())
        }
        None => directly(graph),
    };
    value.map(|value| significant(value, 10)).ok_or_else(|| {
        GraphError::new("λ₂ of this graph did not converge in the time allowed", "use a smaller graph")
    })
}

fn directly(graph: &Graph) -> Option<f64> {
    let n = graph.nodes();
    let laplacian = |x: &[f64], y: &mut [f64]| {
        for (i, y) in y.iter_mut().enumerate() {
            *y = graph.neighbours(i).fold(0.0, |sum, j| sum + (x[i] - x[j]));
        }
    };
    let steps = (BUDGET / (2 * graph.edges() + 6 * n as u64)).min(200_000);
    let run = Lanczos::converge(n, laplacian, steps as usize)?;
    // A sum of squares keeps its relative accuracy however small λ₂ is, and checks the iteration.
    let x = run.eigenvector();
    let energy: f64 = graph.edge_list().map(|(i, j)| (x[i] - x[j]) * (x[i] - x[j])).sum();
    let quotient = energy / x.iter().map(|x| x * x).sum::<f64>();
    ((quotient - run.eigenvalue()).abs() <= 1e-5 * quotient).then_some(quotient)
}

pub(crate) fn significant(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().expect("a printed float parses")
}
