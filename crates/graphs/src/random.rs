//! Erdős–Rényi graphs and random geometric graphs, drawn until they are connected.

use crate::distance::components;
use crate::error::GraphError;
use crate::graph::{Graph, check_size};

/// The most draws, and the most nodes and edges in all of them together.
const TRIES: (usize, usize) = (1000, 200_000_000);
/// The number of isolated nodes is about Poisson. Whatever its mean, the chance that one draw has so
/// many and another of [`TRIES`] has none is below 10⁻²⁰.
const HOPELESS: usize = 100;
/// A uniform number is made of two draws below this.
const CELLS: u64 = 1 << 26;

/// A probability or a radius, which unlike a float can be compared and hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Density(u64);

impl Density {
    /// From a float.
    pub const fn new(value: f64) -> Self {
        Self(value.to_bits())
    }

    /// As a float.
    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

type Edges = Vec<(u32, u32)>;

/// The first connected one of the graphs that `draw` gives.
pub(crate) fn connected(
    n: u32,
    option: &str,
    mut draw: impl FnMut() -> Result<Edges, GraphError>,
) -> Result<Graph, GraphError> {
    let mut tries = 0;
    let mut work = 0;
    while tries < TRIES.0 && work < TRIES.1 {
        let edges = draw()?;
        tries += 1;
        work = work + 10 * n as usize + edges.len();
        match isolated_nodes(n, &edges) {
            0 => {}
            HOPELESS.. => break,
            _ => continue,
        }
        let graph = Graph::from_edges(n as usize, edges)?;
        if components(&graph).len() == 1 {
            return Ok(graph);
        }
    }
    Err(GraphError::new(
        match tries {
            1 => format!("a random graph on {n} nodes is far from connected"),
            _ => format!("none of {tries} random graphs on {n} nodes was connected"),
        },
        format!("raise `{option}`"),
    ))
}

/// Much cheaper than building the graph, and most draws that are not connected have some.
fn isolated_nodes(n: u32, edges: &Edges) -> usize {
    let mut is_isolated = vec![n > 1; n as usize];
    for &(i, j) in edges {
        is_isolated[i as usize] = false;
        is_isolated[j as usize] = false;
    }
    is_isolated.into_iter().filter(|&isolated| isolated).count()
}

fn uniform(below: &mut impl FnMut(u64) -> u64) -> f64 {
    (below(CELLS) * CELLS + below(CELLS) + 1) as f64 / (CELLS * CELLS) as f64
}

/// Each pair is an edge with probability `p`. The pairs between two edges are skipped at once. O(n + m).
pub(crate) fn erdos_renyi(
    n: u32,
    p: f64,
    below: &mut impl FnMut(u64) -> u64,
) -> Result<Edges, GraphError> {
    let mut edges = Vec::new();
    let mut i = 1;
    let mut j = 0u64;
    loop {
        j = j.saturating_add((libm::log(uniform(below)) / libm::log1p(-p)) as u64);
        while i < n && j >= i.into() {
            (i, j) = (i + 1, j - u64::from(i));
        }
        if i == n {
            return Ok(edges);
        }
        edges.push((j as u32, i));
        check_size(0, edges.len() as u128)?;
        j += 1;
    }
}

/// Uniform points of the unit square are joined if they are at most `radius` apart. O(n + m).
pub(crate) fn geometric(
    n: u32,
    radius: f64,
    below: &mut impl FnMut(u64) -> u64,
) -> Result<Edges, GraphError> {
    let side = ((1.0 / radius) as usize).clamp(1, n.isqrt() as usize);
    let mut cells = vec![Vec::<(u32, [f64; 2])>::new(); side * side];
    let mut edges = Vec::new();
    for node in 0..n {
        let [x, y] = [uniform(below), uniform(below)];
        let [column, row] = [x, y].map(|along| ((along * side as f64) as usize).min(side - 1));
        let around = |at: usize| at.saturating_sub(1)..(at + 2).min(side);
        for cell in
            around(row).flat_map(|row| around(column).map(move |column| row * side + column))
        {
            let is_near =
                |[u, v]: [f64; 2]| (x - u) * (x - u) + (y - v) * (y - v) <= radius * radius;
            edges.extend(
                cells[cell]
                    .iter()
                    .filter(|other| is_near(other.1))
                    .map(|other| (other.0, node)),
            );
        }
        check_size(0, edges.len() as u128)?;
        cells[row * side + column].push((node, [x, y]));
    }
    Ok(edges)
}
