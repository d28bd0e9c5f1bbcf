//! The node from which the load spreads most slowly in the long run.

use nashlab_graphs::{Family, Graph, WeightedLaplacian};

use super::Relaxation;
use super::conductance::laplacian;
use super::twins::Twins;
use crate::error::{ModelError, refuse};
use crate::speeds::Speeds;

/// Eigenvalues and scores are equal within this ratio.
const EQUAL: f64 = 1.0 + 1e-6;
/// The largest eigenspace that is found vector by vector.
const MAX_DIMENSION: usize = 64;

/// The node with the largest `Σₖ vₖ(i)²/sᵢ` over an orthonormal basis of μ₂'s eigenspace, and the
/// first of equals. `family` is that of the graph, if it has one.
///
/// # Errors
/// If the eigenspace is too large, or is not found in a few minutes.
pub fn worst_node(
    graph: &Graph,
    family: Option<Family>,
    speeds: &Speeds,
) -> Result<usize, ModelError> {
    // Here all nodes are alike, or else the corners are the worst.
    let has_node_0 = matches!(
        family,
        Some(Family::Ring | Family::Torus | Family::Hypercube | Family::Path | Family::Mesh)
    );
    if has_node_0 && speeds.are_equal() {
        return Ok(0);
    }
    let scores = match Twins::of(graph, speeds) {
        Some(twins) => scores_of_twins(&twins)?,
        None => {
            let (_, shares) = slowest_modes(
                laplacian(graph, speeds, Relaxation::LARGE_BUDGET),
                f64::INFINITY,
            )?;
            shares
                .iter()
                .enumerate()
                .map(|(node, share)| (node, share / speeds.of(node)))
                .collect()
        }
    };
    let highest = scores.iter().map(|score| score.1).fold(0.0, f64::max);
    let worst = scores.iter().filter(|score| score.1 * EQUAL >= highest);
    Ok(worst.map(|score| score.0).min().unwrap_or(0))
}

/// For the first node of each class.
fn scores_of_twins(twins: &Twins) -> Result<Vec<(usize, f64)>, ModelError> {
    let inner: Vec<(usize, f64)> = twins.inner_rates().collect();
    let mut least = inner
        .iter()
        .map(|class| class.1)
        .fold(f64::INFINITY, f64::min);
    let mut shares = Vec::new();
    if twins.classes.len() > 1 {
        (least, shares) = slowest_modes(twins.quotient(Relaxation::LARGE_BUDGET), least)?;
    }
    shares.resize(twins.classes.len(), 0.0);
    for (class, _) in inner.into_iter().filter(|class| class.1 <= least * EQUAL) {
        shares[class] += twins.classes[class].size - 1.0;
    }
    let classes = twins.classes.iter().zip(shares);
    Ok(classes
        .map(|(class, share)| (class.first_node, share / (class.size * class.speed)))
        .collect())
}

/// The smaller of `least` and the smallest eigenvalue, and `Σₖ vₖ(i)²` over the modes that have it.
fn slowest_modes(
    laplacian: Option<WeightedLaplacian>,
    mut least: f64,
) -> Result<(f64, Vec<f64>), ModelError> {
    let give_up = |problem: &str| {
        refuse(
            "start",
            format!("the worst node cannot be found, since {problem}"),
            "name a node, as in start = { node = 0 }",
        )
    };
    let too_slow = "the slowest modes of this graph take too long to compute";
    let Some(laplacian) = laplacian else {
        return give_up(too_slow);
    };
    let mut shares = Vec::new();
    for (dimension, mode) in laplacian.modes().enumerate() {
        let Some((rate, vector)) = mode else {
            return give_up(too_slow);
        };
        if rate > least * EQUAL {
            break;
        } else if dimension == MAX_DIMENSION {
            return give_up(&format!(
                "the slowest modes are past the limit of {MAX_DIMENSION} dimensions"
            ));
        }
        least = least.min(rate);
        shares.resize(vector.len(), 0.0);
        shares
            .iter_mut()
            .zip(vector)
            .for_each(|(share, entry)| *share += entry * entry);
    }
    Ok((least, shares))
}

/// The deviations of the loads that the paper's protocol evens out most slowly, up to a factor.
/// `None` if they take more than about `budget` operations to find.
#[doc(hidden)]
pub fn slowest_mode(graph: &Graph, speeds: &Speeds, budget: u64) -> Option<Vec<f64>> {
    let (_, vector) = laplacian(graph, speeds, budget)?.modes().next()??;
    Some(
        vector
            .iter()
            .enumerate()
            .map(|(node, entry)| entry / speeds.of(node).sqrt())
            .collect(),
    )
}
