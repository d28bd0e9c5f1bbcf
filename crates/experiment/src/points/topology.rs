//! The graph of a point: known by name at once, and built only while it is needed.

use std::sync::{Arc, OnceLock};

use nashlab_graphs::{Graph, GraphError, Shape, lambda2};
use nashlab_sampling::{Key, Stream};

use super::cache::Cache;
use crate::spec::graph::{GraphSpec, NetworkFile};

enum Source {
    Shape(Shape),
    File(Arc<NetworkFile>),
}

pub(crate) struct Topology {
    source: Source,
    pub label: String,
    pub meaning: String,
    pub nodes: u64,
    /// Of the seed, the graph, n and the instance.
    pub key: Key,
    graph: Cache<Graph>,
    lambda2: OnceLock<Result<f64, GraphError>>,
}

impl Topology {
    /// `n` counts only if the graph does not fix it.
    pub fn new(spec: &GraphSpec, n: u64, seed: i128, instance: u64) -> Result<Self, GraphError> {
        let source = match spec {
            GraphSpec::Family(family) => Source::Shape(family.with_nodes(n)?),
            GraphSpec::Sides(shape) => Source::Shape(shape.clone()),
            GraphSpec::File(file) => Source::File(file.clone()),
        };
        let (label, meaning) = match &source {
            Source::Shape(shape) => (shape.to_string(), shape.to_string()),
            Source::File(file) => (file.label.clone(), file.meaning.clone()),
        };
        let nodes = spec.nodes().unwrap_or(n);
        let key = Key::new(seed)
            .with(&meaning)
            .with(nodes.to_le_bytes())
            .with(instance.to_le_bytes());
        Ok(Self {
            source,
            label,
            meaning,
            nodes,
            key,
            graph: Cache::new(),
            lambda2: OnceLock::new(),
        })
    }

    pub fn shape(&self) -> Option<&Shape> {
        if let Source::Shape(shape) = &self.source {
            Some(shape)
        } else {
            None
        }
    }

    pub fn file(&self) -> Option<&NetworkFile> {
        if let Source::File(file) = &self.source {
            Some(file)
        } else {
            None
        }
    }

    pub fn graph(&self) -> Arc<Graph> {
        self.graph.get(|| match &self.source {
            Source::Shape(shape) => {
                let mut stream = Stream::new(self.key.with("graph"));
                shape.build(|bound| stream.below(bound))
            }
            Source::File(file) => file.network.graph().clone(),
        })
    }

    pub fn lambda2(&self) -> Result<f64, GraphError> {
        let known = self.file().map_or(&self.lambda2, |file| &file.lambda2);
        known
            .get_or_init(|| {
                self.shape()
                    .and_then(Shape::lambda2)
                    .map_or_else(|| lambda2(&self.graph()), Ok)
            })
            .clone()
    }

    /// What a user calls the node.
    pub fn name(&self, node: usize) -> String {
        self.file()
            .map_or_else(|| node.to_string(), |file| file.network.name(node))
    }
}
