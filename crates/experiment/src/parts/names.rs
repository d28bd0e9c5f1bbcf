//! Finds nodes by the names that a user gives them.

use std::collections::HashMap;

use nashlab_formula::spelling::closest;
use nashlab_graphs::Network;
use nashlab_graphs::table::whole_value;

use super::topology::Topology;
use crate::input::problem::{Complaint, complain, quoted};

/// One way to call the nodes.
pub(crate) struct Names {
    /// `None` where several nodes answer to a name.
    exact: HashMap<String, Option<usize>>,
    loose: HashMap<String, Option<usize>>,
    /// By node.
    pub names: Vec<String>,
}

fn loosely(name: &str) -> String {
    whole_value(name).map_or_else(|| name.trim().to_lowercase(), |number| number.to_string())
}

impl Names {
    fn new(names: Vec<String>) -> Self {
        let index = |spell: fn(&str) -> String| {
            let mut index = HashMap::new();
            for (node, name) in names.iter().enumerate() {
                index
                    .entry(spell(name))
                    .and_modify(|taken| *taken = None)
                    .or_insert(Some(node));
            }
            index
        };
        Self {
            exact: index(str::to_owned),
            loose: index(loosely),
            names,
        }
    }

    /// By their ids, or by their labels.
    pub fn of_network(network: &Network, labels: bool) -> Self {
        let name = |node| {
            network
                .label(node)
                .filter(|_| labels)
                .map_or_else(|| network.name(node), str::to_owned)
        };
        Self::new((0..network.graph().nodes()).map(name).collect())
    }

    /// The ids of the nodes, unless their labels know more of `wanted`. Says which it took.
    pub fn best_for<'a>(
        topology: &Topology,
        wanted: impl Iterator<Item = &'a str> + Clone,
    ) -> (Self, bool) {
        let Some(file) = topology.file() else {
            return (
                Self::new((0..topology.nodes).map(|node| node.to_string()).collect()),
                false,
            );
        };
        let [ids, labels] = [false, true].map(|labels| Self::of_network(&file.network, labels));
        let known = |names: &Self| wanted.clone().filter(|name| names.knows(name)).count();
        if known(&labels) > known(&ids) {
            (labels, true)
        } else {
            (ids, false)
        }
    }

    pub fn knows(&self, name: &str) -> bool {
        self.loose.contains_key(&loosely(name))
    }

    pub fn find(&self, name: &str) -> Result<usize, Complaint> {
        match self
            .exact
            .get(name)
            .or_else(|| self.loose.get(&loosely(name)))
        {
            Some(&Some(node)) => Ok(node),
            Some(None) => complain(
                format!("several nodes are called {}", quoted(name)),
                "use the node ids of the graph's file, in their letter case",
            ),
            None => {
                let nearest = closest(name, self.names.iter().take(100_000).map(String::as_str));
                let remedy = match nearest.filter(|_| whole_value(name).is_none()) {
                    Some(other) => format!("did you mean {}?", quoted(other)),
                    None => format!(
                        "its nodes are called {} to {}",
                        quoted(&self.names[0]),
                        quoted(&self.names[self.names.len() - 1])
                    ),
                };
                complain(format!("the graph has no node {}", quoted(name)), remedy)
            }
        }
    }
}
