//! The graph of a point: known by name at once, and built only while it is needed.

use std::sync::{Arc, OnceLock};

use nashlab_graphs::{Family, Graph, GraphError, Shape, diameter, lambda2};
use nashlab_sampling::{Key, Stream};

use super::cache::Cache;
use super::network_file::NetworkFile;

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
    counts: OnceLock<Counts>,
    diameter: OnceLock<Option<u64>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Counts {
    pub edges: u64,
    pub min_degree: usize,
    pub max_degree: usize,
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
    /// A family that may not give a connected graph is drawn once, to see that it does.
    pub fn new(source: Source, key: Key) -> Result<Self, GraphError> {
        let topology = Self {
            nodes: source.nodes(),
            source,
            key,
            graph: Cache::new(),
            lambda2: OnceLock::new(),
            counts: OnceLock::new(),
            diameter: OnceLock::new(),
        };
        if matches!(
            topology.shape().map(Shape::family),
            Some(Family::ErdosRenyi(_) | Family::RandomGeometric(_))
        ) {
            topology.build()?;
        }
        Ok(topology)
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

    fn build(&self) -> Result<Graph, GraphError> {
        let mut stream = Stream::new(self.key.with("graph"));
        match &self.source {
            Source::Shape(shape) => shape.try_build(|bound| stream.below(bound)),
            Source::File(file) => Ok(file.network.graph().clone()),
        }
    }

    pub fn graph(&self) -> Arc<Graph> {
        self.graph
            .get(|| self.build().expect("it was built before"))
    }

    pub fn counts(&self) -> Counts {
        *self.counts.get_or_init(|| {
            let graph = self.graph();
            let (min_degree, max_degree) = graph.degree_range();
            Counts {
                edges: graph.edges(),
                min_degree,
                max_degree,
            }
        })
    }

    /// `None` if it takes too long to find.
    pub fn diameter(&self) -> Option<u64> {
        let searched = || {
            diameter(&self.graph())
                .filter(|found| found.at_least == found.at_most)
                .map(|found| found.at_most)
        };
        *self
            .diameter
            .get_or_init(|| self.shape().and_then(Shape::diameter).or_else(searched))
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
