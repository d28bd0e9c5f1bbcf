//! λ₂, the second smallest eigenvalue of the Laplacian.
//!
//! λ₂ decides when a trial stops, so it must be the same on every CPU. Linear algebra crates
//! choose their instructions at run time and differ in the last bits; this code does not.

mod davidson;
mod decay;
mod elimination;
mod jacobi;
mod lanczos;
mod tridiagonal;
mod weighted;

use crate::distance::{components, eccentricity};
use crate::error::GraphError;
use crate::graph::Graph;
pub use decay::Diffusion;
use elimination::Factors;
use lanczos::Lanczos;
pub use weighted::WeightedLaplacian;

/// The arithmetic that the iteration may spend: about a minute.
const BUDGET: u64 = 30_000_000_000;
/// Lanczos's method needs a step for each hop across the graph. A preconditioner pays from this
/// many hops, if they cost this much arithmetic.
const LONG: (u64, u64) = (150, 400_000_000);
/// The digits that are kept.
const DIGITS: usize = 10;

/// λ₂ to a relative 10⁻⁷ or better, rounded to 10 digits; 0 if the graph is disconnected.
///
/// Thin graphs, whose λ₂ is tiny, are cheap to factorise, and Lanczos's method runs on the inverse.
/// On compact graphs it runs on the Laplacian itself, for O(m √(Δ/λ₂)). Large, long graphs take
/// Davidson's method with approximate factors, for about O(m log n).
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
        None if is_long(graph) => match preconditioned(graph) {
            // Stored results have the digits of the direct method. The two agree to 12, so only
            // right at a step of the rounding does it have to decide.
            Some(value) if !is_near_a_step(value) => Some(value),
            value => directly(graph).or(value),
        },
        None => directly(graph).or_else(|| preconditioned(graph)),
    };
    value
        .map(|value| significant(value, DIGITS))
        .ok_or_else(|| {
            GraphError::new(
                "λ₂ of this graph did not converge in the time allowed",
                "use a smaller graph",
            )
        })
}

fn step_cost(graph: &Graph) -> u64 {
    2 * graph.edges() + 6 * graph.nodes() as u64
}

fn is_long(graph: &Graph) -> bool {
    let hops = eccentricity(graph, 0);
    hops >= LONG.0 && hops * step_cost(graph) >= LONG.1
}

fn is_near_a_step(value: f64) -> bool {
    significant(value * (1.0 - 1e-12), DIGITS) != significant(value * (1.0 + 1e-12), DIGITS)
}

fn laplacian(graph: &Graph) -> impl Fn(&[f64], &mut [f64]) {
    |x, y| {
        for (i, y) in y.iter_mut().enumerate() {
            *y = graph.neighbours(i).fold(0.0, |sum, j| sum + (x[i] - x[j]));
        }
    }
}

/// A sum of squares keeps its relative accuracy however small λ₂ is.
fn rayleigh_quotient(graph: &Graph, x: &[f64]) -> f64 {
    let energy: f64 = graph
        .edge_list()
        .map(|(i, j)| (x[i] - x[j]) * (x[i] - x[j]))
        .sum();
    energy / x.iter().map(|x| x * x).sum::<f64>()
}

fn directly(graph: &Graph) -> Option<f64> {
    let steps = (BUDGET / step_cost(graph)).min(200_000);
    let run = Lanczos::converge(graph.nodes(), laplacian(graph), steps as usize)?;
    let quotient = rayleigh_quotient(graph, &run.eigenvector());
    ((quotient - run.eigenvalue()).abs() <= 1e-5 * quotient).then_some(quotient)
}

fn preconditioned(graph: &Graph) -> Option<f64> {
    let factors = Factors::approximate(graph, |_, _| 1.0);
    let steps = (BUDGET / (8 * step_cost(graph))).clamp(300, 5000) as usize;
    let vector = davidson::lowest_eigenvector(
        lanczos::start_vector(graph.nodes()),
        laplacian(graph),
        |x| factors.solve(x),
        steps,
    )?;
    Some(rayleigh_quotient(graph, &vector))
}

pub(crate) fn significant(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1)
        .parse()
        .expect("a printed float parses")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::family::Family;

    /// Stored results depend on it.
    #[test]
    fn the_preconditioned_method_has_the_digits_of_the_direct_one() {
        let shapes = [
            Family::Mesh.with_sides(&[60, 60]),
            Family::Mesh.with_sides(&[60, 61]),
            Family::Torus.with_sides(&[5, 6, 90]),
            Family::RandomRegular(3).with_nodes(600),
            Family::Barbell.with_nodes(40),
        ];
        for shape in shapes.map(Result::unwrap) {
            let mut draws = (1..).map(lanczos::scrambled);
            let graph = shape.build(|bound| (draws.next().unwrap() >> 20) % bound);
            let ratio = preconditioned(&graph).unwrap() / directly(&graph).unwrap();
            assert!((ratio - 1.0).abs() < 1e-13, "{shape}: {ratio}");
        }
    }
}
