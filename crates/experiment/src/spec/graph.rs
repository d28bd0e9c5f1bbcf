//! The key `graph`.

use std::sync::{Arc, OnceLock};

use nashlab_graphs::{Column, Family, Format, GraphError, Network, ReadOptions, Shape, components};

use super::node::{Fields, Node, digest};
use crate::input::files::Files;
use crate::input::problem::{Blame, Complaint, Problem, choose};
use crate::input::text::composed;

pub(crate) enum GraphSpec {
    /// Needs `n`.
    Family(Family),
    Sides(Shape),
    File(Arc<NetworkFile>),
}

/// A connected network.
pub(crate) struct NetworkFile {
    pub network: Network,
    /// All of the file, if `network` is only its largest component.
    pub whole: Option<Network>,
    pub label: String,
    /// A hash of the edges, so that only the content decides what a point is.
    pub meaning: String,
    /// Filled by the first point that needs it.
    pub lambda2: OnceLock<Result<f64, GraphError>>,
}

pub(crate) fn family_named(name: &str) -> Result<Family, Complaint> {
    choose(
        "graph family",
        name,
        Family::ALL.iter().map(|&family| (family.name(), family)),
    )
}

pub(crate) fn format_named(name: &str) -> Result<Format, Complaint> {
    choose("format", name, Format::NAMES.iter().copied())
}

/// Such as `3 components, with 120, 4 and 1 nodes`.
pub(crate) fn describe_components(sizes: &[usize]) -> String {
    let listed: Vec<String> = sizes.iter().take(8).map(usize::to_string).collect();
    format!(
        "{} components, with {}{} nodes",
        sizes.len(),
        listed.join(", "),
        if sizes.len() > 8 { ", …" } else { "" }
    )
}

fn read_options(fields: &Fields) -> Result<ReadOptions, Problem> {
    let column = |node: Node| match node.as_text() {
        Some(name) => Ok(Column::Named(composed(name.trim().to_owned()))),
        None => Ok(Column::Numbered(node.count()? as usize)),
    };
    let two_columns = |node: Node| {
        let two = node.each(column)?.try_into();
        two.or_else(|_| {
            node.refuse(
                "`columns` takes the two ends of an edge",
                "write [\"from\", \"to\"] or [2, 3]",
            )
        })
    };
    let mut options = ReadOptions::default();
    options.format = fields
        .get("format")
        .map(|node| format_named(node.text()?).blame(&node.span()))
        .transpose()?;
    options.columns = fields.get("columns").map(two_columns).transpose()?;
    options.header = fields.get("header").map(Node::boolean).transpose()?;
    options.skip = fields.get("skip").map_or(Ok(0), Node::count)? as usize;
    options.largest_component_only = fields
        .get("component")
        .map(|node| node.choice([("largest", ())]))
        .transpose()?
        .is_some();
    Ok(options)
}

/// The options that the user has set, such as `columns 2 3`.
fn describe_options(options: &ReadOptions) -> String {
    let column = |column: &Column| match column {
        Column::Named(name) => name.clone(),
        Column::Numbered(number) => number.to_string(),
    };
    let parts = [
        options
            .format
            .map(|format| format!("format {}", format.name())),
        options
            .columns
            .as_ref()
            .map(|[from, to]| format!("columns {} {}", column(from), column(to))),
        options.header.map(|header| format!("header {header}")),
        (options.skip > 0).then(|| format!("skip {}", options.skip)),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

impl GraphSpec {
    pub(super) fn parse(node: Node, files: &mut Files) -> Result<Self, Problem> {
        match node.as_text() {
            Some(name) if name.contains(['.', '/']) => {
                return node.refuse(
                    "a file cannot be named this way",
                    format!("write graph = {{ file = {name:?} }}"),
                );
            }
            Some(name) => return family_named(name).map(Self::Family).blame(&node.span()),
            None => {}
        }
        let known = [
            "family",
            "sides",
            "degree",
            "file",
            "format",
            "component",
            "columns",
            "header",
            "skip",
        ];
        let fields = node.fields(
            &known,
            "a family's name such as \"ring\", or { file = \"net.csv\" }",
        )?;
        let leader = fields.form(node, &[&known[..3], &known[3..]])?;
        if leader.key == "file" {
            return Self::read(leader, &read_options(&fields)?, files);
        }
        match (
            family_named(leader.text()?).blame(&leader.span())?,
            fields.get("sides"),
            fields.get("degree"),
        ) {
            (Family::RandomRegular(_), None, Some(degree)) => Ok(Self::Family(
                Family::RandomRegular(u32::try_from(degree.count()?).unwrap_or(u32::MAX)),
            )),
            (_, _, Some(degree)) => degree.refuse(
                "only `random-regular` takes a degree, and it takes no sides",
                "remove it",
            ),
            (family, Some(sides), _) => family
                .with_sides(&sides.each(Node::count)?)
                .map(Self::Sides)
                .blame(&sides.span()),
            (family, None, None) => Ok(Self::Family(family)),
        }
    }

    fn read(file: Node, options: &ReadOptions, files: &mut Files) -> Result<Self, Problem> {
        let written = file.text()?;
        let all = files.network(written, options).blame(&file.span())?;
        let sizes: Vec<usize> = components(all.graph()).iter().map(Vec::len).collect();
        let (network, whole) = match sizes.len() {
            1 => (all, None),
            _ if options.largest_component_only => {
                files.note(
                    written,
                    &format!("kept the largest of {}", describe_components(&sizes)),
                );
                (all.largest_component(), Some(all))
            }
            _ => {
                let problem = format!(
                    "{written} is not connected: it has {}",
                    describe_components(&sizes)
                );
                return file.refuse(problem, "add component = \"largest\" to use the largest");
            }
        };
        let mut edges: Vec<_> = network
            .graph()
            .edge_list()
            .map(|(i, j)| [i as u32, j as u32])
            .collect();
        edges.sort_unstable();
        let meaning = digest(
            edges
                .as_flattened()
                .iter()
                .flat_map(|node| node.to_le_bytes())
                .collect::<Vec<_>>(),
        );
        Ok(Self::File(Arc::new(NetworkFile {
            network,
            whole,
            label: files.label(written, &describe_options(options), &meaning),
            meaning,
            lambda2: OnceLock::new(),
        })))
    }

    /// n, if the graph decides it.
    pub fn nodes(&self) -> Option<u64> {
        match self {
            Self::Family(_) => None,
            Self::Sides(shape) => Some(shape.nodes()),
            Self::File(file) => Some(file.network.graph().nodes() as u64),
        }
    }
}
