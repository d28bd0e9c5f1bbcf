//! The form `graph = { file = … }`.

use std::sync::OnceLock;

use nashlab_graphs::{Format, GraphError, Network, ReadOptions, components};

use crate::input::files::Files;
use crate::input::problem::{Blame, Complaint, Problem, choose};
use crate::spec::{Fields, Node, digest};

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

pub(crate) fn format_named(name: &str) -> Result<Format, Complaint> {
    choose("format", name, Format::NAMES.iter().copied())
}

/// The components in words, such as `3 components, with 120, 4 and 1 nodes`.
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
    let two_columns = |node: Node| {
        let two = node.each(Node::column)?.try_into();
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
    let parts = [
        options
            .format
            .map(|format| format!("format {}", format.name())),
        options
            .columns
            .as_ref()
            .map(|[from, to]| format!("columns {from} {to}")),
        options.header.map(|header| format!("header {header}")),
        (options.skip > 0).then(|| format!("skip {}", options.skip)),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

impl NetworkFile {
    pub fn read(file: Node, fields: &Fields, files: &mut Files) -> Result<Self, Problem> {
        let options = &read_options(fields)?;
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
        Ok(Self {
            network,
            whole,
            label: files.label(written, &describe_options(options), &meaning),
            meaning,
            lambda2: OnceLock::new(),
        })
    }
}
