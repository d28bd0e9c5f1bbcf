//! Places the nodes of a network in the plane, so that distances there resemble those along its edges.
//!
//! This is stress minimisation by stochastic gradient descent, after Zheng, Pawar and Goodman (2018).

use nashlab_graphs::Graph;

const PASSES: i32 = 40;

/// Within the unit square, with the longest direction horizontal. The same graph always gets the same places.
pub(super) fn places(graph: &Graph) -> Vec<[f64; 2]> {
    let n = graph.nodes();
    let lengths = path_lengths(graph);
    let longest = lengths
        .iter()
        .flatten()
        .copied()
        .filter(|length| length.is_finite())
        .fold(1.0, f64::max);
    let mut pairs = Vec::from_iter((0..n).flat_map(|i| (0..i).map(move |j| (i, j))));
    let mut places =
        Vec::from_iter((0..n as u64).map(|node| {
            [2 * node, 2 * node + 1].map(|seed| (scrambled(seed) % 1024) as f64 / 1024.0)
        }));
    for pass in 0..PASSES {
        // The first steps correct even the longest distance in full, and the last ones hardly move.
        let step = longest
            * longest
            * libm::pow(
                0.02 / (longest * longest),
                f64::from(pass) / f64::from(PASSES - 1),
            );
        pairs.sort_by_cached_key(|&(i, j)| scrambled(((i * n + j) as u64) << 8 | pass as u64));
        for &(i, j) in &pairs {
            // Components lie a little further apart than any two connected nodes.
            let wanted = lengths[i][j].min(longest + 1.0);
            let apart = [0, 1].map(|axis| places[i][axis] - places[j][axis]);
            let distance = libm::hypot(apart[0], apart[1]).max(1e-9);
            let pull = (step / (wanted * wanted)).min(1.0) * (distance - wanted) / (2.0 * distance);
            for axis in 0..2 {
                places[i][axis] -= pull * apart[axis];
                places[j][axis] += pull * apart[axis];
            }
        }
    }
    into_the_unit_square(&places)
}

/// The shortest paths, by Floyd and Warshall. An edge between nodes of high degree counts as long, or
/// a clique would shrink to a dot.
fn path_lengths(graph: &Graph) -> Vec<Vec<f64>> {
    let n = graph.nodes();
    let mut lengths = vec![vec![f64::INFINITY; n]; n];
    for (i, row) in lengths.iter_mut().enumerate() {
        row[i] = 0.0;
        for j in graph.neighbours(i) {
            row[j] = libm::pow(graph.degree(i).min(graph.degree(j)) as f64, 0.9);
        }
    }
    for via in 0..n {
        let onward = lengths[via].clone();
        for row in &mut lengths {
            let first = row[via];
            row.iter_mut()
                .zip(&onward)
                .for_each(|(length, rest)| *length = length.min(first + rest));
        }
    }
    lengths
}

fn scrambled(seed: u64) -> u64 {
    (0..3).fold(seed + 1, |x, _| {
        (x ^ (x >> 29)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    }) >> 16
}

fn into_the_unit_square(places: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let centre = [0, 1]
        .map(|axis| places.iter().map(|place| place[axis]).sum::<f64>() / places.len() as f64);
    let moment = |a: usize, b: usize| {
        places
            .iter()
            .map(|place| (place[a] - centre[a]) * (place[b] - centre[b]))
            .sum::<f64>()
    };
    let (sin, cos) =
        libm::sincos(libm::atan2(2.0 * moment(0, 1), moment(0, 0) - moment(1, 1)) / 2.0);
    let turned = Vec::from_iter(
        places
            .iter()
            .map(|[x, y]| [cos * x + sin * y, cos * y - sin * x]),
    );
    let least = [0, 1].map(|axis| {
        turned
            .iter()
            .map(|place| place[axis])
            .fold(f64::INFINITY, f64::min)
    });
    let side = turned
        .iter()
        .flat_map(|place| [place[0] - least[0], place[1] - least[1]])
        .fold(1e-9, f64::max);
    turned
        .iter()
        .map(|place| [0, 1].map(|axis| (place[axis] - least[axis]) / side))
        .collect()
}
