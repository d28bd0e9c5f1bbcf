//! The graph of a point: known by name at once, and built only while it is needed.

use std::sync::{Arc, OnceLock};

use nashlab_graphs::{Graph, GraphError, Shape, lambda2};
use nashlab_sampling::{Key, Stream};

use super::cache::Cache;
use crate::keys::network_file::NetworkFile;

pub(crate) enum Source {
    Shape(Shape),
    File(Arc<NetworkFile>),
}

pub(crate) struct Topology {
    source: Source,
    pub nodes: u64,
    /// Of the seed, the graph, n and the instance.
    pub key: Key,
    graph: Cache<Graph>,
    lambda2: OnceLock<Result<f64, GraphError>>,
}

impl Source {
    pub fn nodes(&self) -> u64 {
        match self {
            Self::Shape(shape) => shape.nodes(),
            Self::File(file) => file.network.graph().nodes() as u64,
        }
    }

    /// How it shows in tables, and what it means.
    pub fn names(&self) -> (String, String) {
        match self {
            Self::Shape(shape) => (shape.to_string(), shape.to_string()),
            Self::File(file) => (file.label.clone(), file.meaning.clone()),
        }
    }

    pub fn file(&self) -> Option<&NetworkFile> {
        if let Self::File(file) = self {
            Some(file)
        } else {
            None
        }
    }
}

impl Topology {
    pub fn new(source: Source, key: Key) -> Self {
        Self {
            nodes: source.nodes(),
            source,
            key,
            graph: Cache::new(),
            lambda2: OnceLock::new(),
        }
    }

    pub fn shape(&self) -> Option<&Shape> {
        if let Source::Shape(shape) = &self.source {
            Some(shape)
        } else {
            None
        }
    }

    pub fn file(&self) -> Option<&NetworkFile> {
        self.source.file()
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
