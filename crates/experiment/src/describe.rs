//! The facts of one graph, a family's or a file's.

use std::path::Path;

use nashlab_graphs::{
    Column, Diameter, Family, Graph, ReadOptions, Shape, components, diameter, lambda2,
};
use nashlab_records::Error;
use nashlab_sampling::Key;

use crate::input::files::{Files, Lookup};
use crate::input::problem::{Complaint, complain};
use crate::keys::graph::{family_named, option_of, with_density};
use crate::parts::network_file::{describe_components, format_named};
use crate::parts::{Source, Topology};

/// The arguments of `nashlab graph`.
#[derive(Default)]
#[expect(missing_docs)]
#[non_exhaustive]
pub struct GraphRequest<'a> {
    pub family_or_file: &'a str,
    pub n: Option<u64>,
    pub sides: &'a [u64],
    pub degree: Option<u32>,
    pub p: Option<f64>,
    pub radius: Option<f64>,
    pub format: Option<&'a str>,
    pub columns: &'a [String],
    pub header: Option<bool>,
    pub skip: usize,
    pub largest_component: bool,
}

/// A graph in numbers. One that is not connected has no diameter, and λ₂ = 0.
#[expect(missing_docs)]
#[non_exhaustive]
pub struct Description {
    pub nodes: usize,
    pub edges: u64,
    pub components: usize,
    pub max_degree: usize,
    pub min_degree: usize,
    pub diameter: Option<Diameter>,
    pub lambda2: f64,
    pub notes: Vec<String>,
    /// Why the graph may not be the one that its file means.
    pub warnings: Vec<String>,
    /// How a file was read.
    pub reading: Option<String>,
    /// Empty above [`NetworkSketch::MAX_NODES`](nashlab_records::NetworkSketch::MAX_NODES).
    pub edge_list: Vec<(usize, usize)>,
}

/// A random graph is the one that an experiment with seed 0 and instance 0 has.
///
/// # Errors
/// If the graph cannot be built or read.
pub fn describe(request: &GraphRequest) -> Result<Description, Error> {
    let name = request.family_or_file;
    Ok(match family_named(name) {
        Ok(family) if request.n.is_some() || !Path::new(name).is_file() => {
            of_family(family, request)
        }
        Err(unknown) if !Path::new(name).exists() && !name.contains(['.', '/']) => Err(unknown),
        _ if request.n.is_some()
            || !request.sides.is_empty()
            || request.degree.is_some()
            || request.p.or(request.radius).is_some() =>
        {
            complain(
                "a file decides its own size and degrees",
                "leave --n, --sides, --degree, --p and --radius out",
            )
        }
        _ => of_file(request).map_err(|complaint| {
            if complaint.problem.contains(name) {
                complaint
            } else {
                complaint.in_file(name, None)
            }
        }),
    }?)
}

fn of_family(family: Family, request: &GraphRequest) -> Result<Description, Complaint> {
    let family = match (option_of(family), request.p, request.radius) {
        (Some("p"), Some(value), None) | (Some("radius"), None, Some(value)) => {
            with_density(family, value)
        }
        (None | Some("degree"), None, None) => family,
        _ => {
            return complain(
                format!("these options do not suit a {} graph", family.name()),
                "erdos-renyi needs --p, and random-geometric needs --radius",
            );
        }
    };
    let shape = match (family, request.n, request.sides, request.degree) {
        (Family::RandomRegular(_), Some(n), [], Some(degree)) => {
            Family::RandomRegular(degree).with_nodes(n)?
        }
        (_, Some(n), [], None) => family.with_nodes(n)?,
        (_, None, [_, ..], None) => family.with_sides(request.sides)?,
        _ => {
            let problem = format!("a {} graph needs one size", family.name());
            return complain(
                problem,
                "give --n, or --sides for a mesh or torus; --degree is for random-regular",
            );
        }
    };
    let key = Key::new(0)
        .with(shape.to_string())
        .with(shape.nodes().to_le_bytes())
        .with(0u64.to_le_bytes());
    let topology = Topology::new(Source::Shape(shape), key)?;
    let graph = topology.graph();
    let known = topology
        .shape()
        .and_then(Shape::diameter)
        .map(|length| Diameter {
            at_least: length,
            at_most: length,
        });
    Ok(measure(
        &graph,
        1,
        known.or_else(|| diameter(&graph)),
        topology.lambda2()?,
        Vec::new(),
    ))
}

fn read_options(request: &GraphRequest) -> Result<ReadOptions, Complaint> {
    let column = |text: &String| {
        text.trim()
            .parse()
            .map_or_else(|_| Column::Named(text.trim().to_owned()), Column::Numbered)
    };
    let mut options = ReadOptions::default();
    options.format = request.format.map(format_named).transpose()?;
    options.columns = match request.columns {
        [] => None,
        [from, to] => Some([column(from), column(to)]),
        _ => {
            return complain(
                "--columns takes the two ends of an edge",
                "write --columns from,to or --columns 2,3",
            );
        }
    };
    options.header = request.header;
    options.skip = request.skip;
    options.largest_component_only = request.largest_component;
    Ok(options)
}

fn of_file(request: &GraphRequest) -> Result<Description, Complaint> {
    let mut files = Files::new(Path::new(""), Lookup::AsWritten);
    let mut network = files.network(request.family_or_file, &read_options(request)?).map_err(|mut complaint| {
        if ["format", "columns", "header", "skip"].iter().any(|key| complaint.remedy.contains(&format!("`{key} = "))) {
            complaint.remedy += "\nhere each key is a flag, as in --format edge-list, --columns 2,3, --header false or --skip 1";
        }
        complaint
    })?;
    let mut sizes: Vec<usize> = components(network.graph()).iter().map(Vec::len).collect();
    if sizes.len() > 1 {
        let consequence = if request.largest_component {
            "this is the largest"
        } else {
            "--largest-component describes the largest"
        };
        files.note(
            request.family_or_file,
            &format!("{}; {consequence}", describe_components(&sizes)),
        );
        if request.largest_component {
            network = network.largest_component();
            sizes.truncate(1);
        }
    }
    let graph = network.graph();
    let description = measure(
        graph,
        sizes.len(),
        diameter(graph),
        lambda2(graph)?,
        files.notes,
    );
    Ok(Description {
        reading: Some(network.reading().to_owned()),
        warnings: files.warnings.into_iter().collect(),
        ..description
    })
}

fn measure(
    graph: &Graph,
    components: usize,
    diameter: Option<Diameter>,
    lambda2: f64,
    notes: Vec<String>,
) -> Description {
    let (min_degree, max_degree) = graph.degree_range();
    Description {
        nodes: graph.nodes(),
        edges: graph.edges(),
        components,
        max_degree,
        min_degree,
        diameter,
        lambda2,
        notes,
        warnings: Vec::new(),
        reading: None,
        edge_list: graph
            .edge_list()
            .take_while(|_| graph.nodes() <= nashlab_records::NetworkSketch::MAX_NODES)
            .collect(),
    }
}
