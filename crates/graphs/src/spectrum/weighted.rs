//! The Laplacian of a graph whose edges have conductances and whose nodes have masses.

use super::davidson::{add_multiple, dot, lowest_eigenvector};
use super::elimination::Factors;
use super::lanczos::{scrambled, start_vector};
use crate::graph::Graph;

/// With room for fewer steps, Davidson's method is not begun.
const FEWEST_STEPS: u64 = 150;

/// `D^(−½)·L·D^(−½)`, for the weighted Laplacian L and the diagonal D of the masses.
pub struct WeightedLaplacian {
    edges: Vec<(u32, u32, f64)>,
    /// `√mass`, which spans the null space.
    roots: Vec<f64>,
    /// The reflection along this unit vector swaps that space with the constant vectors, which the
    /// solver leaves out.
    mirror: Vec<f64>,
    factors: Factors,
    steps: usize,
}

impl WeightedLaplacian {
    /// For a connected graph, with positive masses and a positive, symmetric `conductance`. `None`
    /// if an eigenvalue would take more than about `budget` operations.
    pub fn new(
        graph: &Graph,
        masses: &[f64],
        conductance: impl Fn(usize, usize) -> f64,
        budget: u64,
    ) -> Option<Self> {
        let steps = budget / (8 * super::step_cost(graph));
        (steps >= FEWEST_STEPS).then_some(())?;
        let roots: Vec<f64> = masses.iter().map(|mass| mass.sqrt()).collect();
        let length = dot(&roots, &roots).sqrt();
        let constant = 1.0 / (roots.len() as f64).sqrt();
        // The sum, unlike the difference, cannot cancel.
        let mut mirror: Vec<f64> = roots.iter().map(|root| root / length + constant).collect();
        let length = dot(&mirror, &mirror).sqrt();
        mirror.iter_mut().for_each(|entry| *entry /= length);
        Some(Self {
            edges: graph
                .edge_list()
                .map(|(i, j)| (i as u32, j as u32, conductance(i, j)))
                .collect(),
            roots,
            mirror,
            factors: Factors::approximate(graph, conductance),
            steps: steps.min(5000) as usize,
        })
    }

    fn reflect(&self, x: &mut [f64]) {
        add_multiple(x, -2.0 * dot(&self.mirror, x), &self.mirror);
    }

    fn loads(&self, x: &[f64]) -> Vec<f64> {
        x.iter()
            .zip(&self.roots)
            .map(|(x, root)| x / root)
            .collect()
    }

    fn multiply(&self, x: &[f64], product: &mut [f64]) {
        let loads = self.loads(x);
        product.fill(0.0);
        for &(i, j, conductance) in &self.edges {
            let flow = conductance * (loads[i as usize] - loads[j as usize]);
            product[i as usize] += flow;
            product[j as usize] -= flow;
        }
        product
            .iter_mut()
            .zip(&self.roots)
            .for_each(|(entry, root)| *entry /= root);
    }

    /// A sum of squares keeps its relative accuracy however small the eigenvalue is.
    fn rayleigh_quotient(&self, x: &[f64]) -> f64 {
        let loads = self.loads(x);
        let energy = |&(i, j, conductance): &(u32, u32, f64)| {
            let gap = loads[i as usize] - loads[j as usize];
            conductance * gap * gap
        };
        self.edges.iter().map(energy).sum::<f64>() / dot(x, x)
    }

    /// The smallest eigenvalue above 0, to 10 digits. `None` if it does not converge within the budget.
    pub fn second_eigenvalue(&self) -> Option<f64> {
        let (value, _) = self.lowest_beside(&[], start_vector(self.roots.len()))?;
        Some(super::significant(value, super::DIGITS))
    }

    /// The eigenvalues above 0 with orthonormal vectors, ascending. An item is `None` if it does not
    /// converge within the budget.
    pub fn modes(&self) -> impl Iterator<Item = Option<(f64, Vec<f64>)>> + '_ {
        let n = self.roots.len() as u64;
        let mut found = Vec::new();
        (1..n).map(move |mode| {
            // One start has only one direction in an eigenspace, so each mode gets another.
            let mut start: Vec<f64> = (0..n)
                .map(|node| scrambled(mode * n + node) as f64)
                .collect();
            super::lanczos::centre_and_normalise(&mut start);
            let (value, mut vector) = self.lowest_beside(&found, start)?;
            found.push(vector.clone());
            self.reflect(&mut vector);
            Some((value, vector))
        })
    }

    /// The lowest eigenpair orthogonal to the `known` vectors. All vectors are reflected ones.
    fn lowest_beside(&self, known: &[Vec<f64>], start: Vec<f64>) -> Option<(f64, Vec<f64>)> {
        let project = |x: &mut [f64]| {
            known
                .iter()
                .for_each(|known| add_multiple(x, -dot(known, x), known))
        };
        let operator = |x: &[f64], product: &mut [f64]| {
            let mut reflected = x.to_vec();
            self.reflect(&mut reflected);
            self.multiply(&reflected, product);
            self.reflect(product);
            // This raises their eigenvalues, so that rounding cannot lead back to them.
            known
                .iter()
                .for_each(|known| add_multiple(product, dot(known, x), known));
        };
        let precondition = |x: &mut [f64]| {
            let scale = |x: &mut [f64]| {
                x.iter_mut()
                    .zip(&self.roots)
                    .for_each(|(x, root)| *x *= root)
            };
            project(x);
            self.reflect(x);
            scale(x);
            self.factors.solve(x);
            scale(x);
            self.reflect(x);
            let mean = x.iter().sum::<f64>() / x.len() as f64;
            x.iter_mut().for_each(|x| *x -= mean);
            project(x);
        };
        let vector = lowest_eigenvector(start, operator, precondition, self.steps)?;
        let mut reflected = vector.clone();
        self.reflect(&mut reflected);
        Some((self.rayleigh_quotient(&reflected), vector))
    }
}
