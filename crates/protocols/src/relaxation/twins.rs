//! Complete graphs and stars, on which the nodes of one speed can be swapped at will.
//!
//! A mode either lies within one class of such nodes, or is constant on each class.

use std::collections::BTreeMap;

use nashlab_graphs::{Family, Graph, WeightedLaplacian};

use super::conductance::conductance;
use crate::speeds::Speeds;

pub(crate) struct Class {
    pub first_node: usize,
    pub size: f64,
    pub speed: f64,
}

pub(crate) struct Twins {
    /// Ascending in speed, but for a star's centre, which is a class of its own and comes first.
    pub classes: Vec<Class>,
    is_star: bool,
    /// `dᵢⱼ` of every edge.
    degree: usize,
}

impl Twins {
    /// `None` for any other graph.
    pub fn of(graph: &Graph, speeds: &Speeds) -> Option<Self> {
        let degree = graph.nodes() - 1;
        let is_star = !graph.is_complete();
        (!is_star || graph.edges() == degree as u64 && graph.degree_range().1 == degree)
            .then_some(())?;
        let mut classes = BTreeMap::new();
        for node in 0..graph.nodes() {
            let class = Class {
                first_node: node,
                size: 0.0,
                speed: speeds.of(node),
            };
            classes
                .entry((graph.degree(node) < degree, speeds.multiple(node)))
                .or_insert(class)
                .size += 1.0;
        }
        Some(Self {
            classes: classes.into_values().collect(),
            is_star,
            degree,
        })
    }

    /// The conductance of an edge between two classes.
    fn between(&self, k: usize, l: usize) -> f64 {
        conductance(self.degree, [self.classes[k].speed, self.classes[l].speed])
    }

    /// Each class of several nodes, with the eigenvalue of the modes within it.
    pub fn inner_rates(&self) -> impl Iterator<Item = (usize, f64)> {
        let neighbours = 0..if self.is_star { 1 } else { self.classes.len() };
        let several = self
            .classes
            .iter()
            .enumerate()
            .filter(|(_, class)| class.size > 1.0);
        several.map(move |(k, class)| {
            let total: f64 = neighbours
                .clone()
                .map(|l| self.classes[l].size * self.between(k, l))
                .sum();
            (k, total / class.speed)
        })
    }

    /// It has a node for each class, and the modes that are constant on them. There must be two classes.
    pub fn quotient(&self, budget: u64) -> Option<WeightedLaplacian> {
        let classes = &self.classes;
        let family = if self.is_star && classes.len() > 2 {
            Family::Star
        } else {
            Family::Complete
        };
        let graph = family.with_nodes(classes.len() as u64).ok()?.build(|_| 0);
        let masses: Vec<f64> = classes
            .iter()
            .map(|class| class.size * class.speed)
            .collect();
        let of_edge = |k: usize, l: usize| classes[k].size * classes[l].size * self.between(k, l);
        WeightedLaplacian::new(&graph, &masses, of_edge, budget)
    }

    /// μ₂ at α = 1.
    pub fn least_rate(&self, budget: u64) -> Option<f64> {
        let across = if self.classes.len() > 1 {
            self.quotient(budget)?.second_eigenvalue()?
        } else {
            f64::INFINITY
        };
        Some(
            self.inner_rates()
                .map(|(_, rate)| rate)
                .fold(across, f64::min),
        )
    }
}
