use std::path::{Path, PathBuf};

use nashlab_experiment::{Description, GraphRequest, describe, with_home};
use nashlab_records::text::printable;
use nashlab_records::{Error, NetworkSketch, write_atomically};
use serde_json::json;

use crate::output::print;
use crate::terminal::Terminal;

/// Describe a graph: its size, components, degrees, diameter and λ₂
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  nashlab graph torus --n 64\n  nashlab graph net.graphml --largest-component --json"
)]
pub struct Arguments {
    /// A family's name, or a network file
    #[arg(value_name = "FAMILY_OR_FILE")]
    graph: String,
    /// The number of nodes of a family
    #[arg(long)]
    n: Option<u64>,
    /// The sides of a mesh or torus, such as 4,8,8
    #[arg(long, value_delimiter = ',', conflicts_with = "n")]
    sides: Vec<u64>,
    /// The degree of a random regular graph [default: 4]
    #[arg(long)]
    degree: Option<u32>,
    /// The probability of an edge in an Erdős–Rényi graph
    #[arg(long)]
    p: Option<f64>,
    /// The radius of a random geometric graph
    #[arg(long)]
    radius: Option<f64>,
    /// edge-list, adjacency-matrix, adjacency-list, metis, matrix-market, dimacs, graphml, gml, gexf,
    /// pajek, sif, dot, json or graph6 [default: by content and ending]
    #[arg(long)]
    format: Option<String>,
    /// The columns with the ends of an edge, by name or by number from 1
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    columns: Vec<String>,
    /// Whether the table has a header [default: by content]
    #[arg(long, value_name = "true|false", num_args = 0..=1, default_missing_value = "true", hide_possible_values = true)]
    header: Option<bool>,
    /// Pass over so many lines at the top of the file
    #[arg(long, value_name = "LINES", default_value_t = 0)]
    skip: usize,
    /// Describe only the largest component
    #[arg(long)]
    largest_component: bool,
    /// Also draw the graph, as an SVG file
    #[arg(long, value_name = "OUT.svg")]
    draw: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn run(self, terminal: &Terminal) -> Result<(), Error> {
        let mut request = GraphRequest::default();
        request.family_or_file = &self.graph;
        request.largest_component = self.largest_component;
        request.n = self.n;
        request.sides = &self.sides;
        request.degree = self.degree;
        request.format = self.format.as_deref();
        request.columns = &self.columns;
        request.p = self.p;
        request.radius = self.radius;
        request.header = self.header;
        request.skip = self.skip;
        let facts = describe(&request)?;
        facts.notes.iter().for_each(|note| terminal.note(note));
        facts
            .warnings
            .iter()
            .for_each(|warning| terminal.warn(warning));
        if let Some(out) = &self.draw {
            draw(&self.graph, &facts, out)?;
        }
        let bounds = facts
            .diameter
            .map(|diameter| (diameter.at_least, diameter.at_most));
        let exact = bounds
            .filter(|(least, most)| least == most)
            .map(|(least, _)| least);
        let mut fields = vec![
            ("nodes", json!(facts.nodes)),
            ("edges", json!(facts.edges)),
            ("components", json!(facts.components)),
            ("max_degree", json!(facts.max_degree)),
            ("min_degree", json!(facts.min_degree)),
            ("diameter", json!(exact)),
            ("lambda2", json!(facts.lambda2)),
        ];
        let reading = facts.reading.as_deref().map(printable);
        if self.json {
            fields.extend(reading.map(|reading| ("read_as", json!(reading))));
            fields.extend([
                ("diameter_at_least", json!(bounds.map(|bounds| bounds.0))),
                ("diameter_at_most", json!(bounds.map(|bounds| bounds.1))),
            ]);
            return print(format!(
                "{:#}\n",
                fields.into_iter().collect::<serde_json::Value>()
            ));
        }
        let unknown = bounds.map_or("infinite".to_owned(), |(least, most)| {
            format!("at least {least}, at most {most}")
        });
        let line = |(name, value): &(&str, serde_json::Value)| {
            format!(
                "{name:<11} {}\n",
                if value.is_null() {
                    unknown.clone()
                } else {
                    value.to_string()
                }
            )
        };
        let reading = reading.map(|reading| format!("{:<11} {reading}\n", "read_as"));
        print(fields.iter().map(line).chain(reading).collect::<String>())
    }
}

fn draw(name: &str, facts: &Description, out: &Path) -> Result<(), Error> {
    // The ending also keeps a slip of the arguments from overwriting the network's own file.
    if !out
        .extension()
        .is_some_and(|ending| ending.eq_ignore_ascii_case("svg"))
    {
        return Err(Error::BadInput(format!(
            "--draw writes SVG, so {} must end in .svg",
            out.display()
        )));
    }
    let Some(sketch) = NetworkSketch::new(facts.nodes, facts.edge_list.iter().copied()) else {
        let limit = NetworkSketch::MAX_NODES;
        return Err(Error::BadInput(format!(
            "{name}: {} nodes are past a drawing's limit of {limit}; leave --draw out",
            facts.nodes
        )));
    };
    let title = Path::new(name)
        .file_name()
        .unwrap_or_default()
        .to_string_lossy();
    write_atomically(
        &with_home(out),
        nashlab_analysis::draw_network(&title, &sketch)?.as_bytes(),
    )
}
