//! The key `start`.

use nashlab_protocols::{Setup, Start as Placement};
use nashlab_records::text::printable;
use serde_json::json;

use super::{About, Graph, Key, Setting, Speeds, Stream};
use crate::input::files::Files;
use crate::input::problem::{Blame, Problem, Span};
use crate::input::text::composed;
use crate::points::{Draft, Names};
use crate::schema;
use crate::spec::{Node, Number, call, digest};

type Named = (&'static str, fn(&Draft) -> Result<Placement, Problem>);

/// The starts that are a word. Each word is its start's meaning.
const NAMED: &[Named] = &[
    ("one-node", |_| Ok(Placement::Node(0))),
    ("slowest-node", |draft| {
        Ok(Placement::Node(draft.get::<Speeds>()?.slowest_node))
    }),
    ("random", |_| Ok(Placement::Random)),
];

pub(crate) struct Start;

pub(crate) enum StartSpec {
    Named(Named),
    Node(u64),
    /// The node that the graph's file calls this.
    Called(String, Span),
    Counts(Vec<Number>),
}

impl StartSpec {
    pub fn fixes_tasks(&self) -> bool {
        matches!(self, Self::Counts(_))
    }

    /// Whether counts are the same at every point.
    pub fn is_constant(&self) -> bool {
        matches!(self, Self::Counts(counts) if counts.iter().all(Number::is_constant))
    }
}

impl Key for Start {
    const ABOUT: About = About {
        default: Some("\"one-node\""),
        prefix: "start ",
        told: 8,
        ..About::new("start", Stream::Tasks, "Where the tasks are in round 0.")
    };
    type Spec = StartSpec;
    type Value = Placement;

    fn forms() -> Vec<serde_json::Value> {
        vec![
            schema::words(NAMED.iter().map(|start| start.0)),
            schema::table(json!({ "node": schema::number() }), &["node"]),
            schema::table(
                json!({ "counts": schema::list(schema::number()) }),
                &["counts"],
            ),
        ]
    }

    fn read(node: Node, _: &mut Files) -> Result<Vec<StartSpec>, Problem> {
        if node.as_text().is_some() {
            let named = node.choice(NAMED.iter().map(|&start| (start.0, start)))?;
            return Ok(vec![StartSpec::Named(named)]);
        }
        let wanted = "a word such as \"random\", or a table such as { node = 3 }";
        let fields = node.fields(&["node", "counts"], wanted)?;
        let leader = fields.form(node, &[&["node"], &["counts"]])?;
        Ok(vec![match (leader.key, leader.as_text()) {
            ("node", Some(name)) => StartSpec::Called(composed(name.to_owned()), node.span()),
            ("node", None) => StartSpec::Node(leader.count()?),
            _ => StartSpec::Counts(leader.each(Node::whole_formula)?),
        }])
    }

    fn resolve(spec: &StartSpec, draft: &Draft) -> Result<Setting<Placement>, Problem> {
        Ok(match spec {
            StartSpec::Named((name, placement)) => named(placement(draft)?, name),
            StartSpec::Node(node) => on_node(usize::try_from(*node).unwrap_or(usize::MAX)),
            StartSpec::Called(name, span) => {
                let (names, _) =
                    Names::best_for(&*draft.get::<Graph>()?, [name.as_str()].into_iter());
                let written = call("node", [printable(name)]);
                on_node(names.find(name).blame(span)?).written(&written, &written)
            }
            StartSpec::Counts(numbers) => draft.shared(spec, "", numbers, || {
                let setting = with_counts(
                    numbers
                        .iter()
                        .map(|count| draft.count(count))
                        .collect::<Result<_, _>>()?,
                );
                Ok(setting.or_as_formulas("counts", numbers))
            })?,
        })
    }

    fn set_up(start: &Placement, setup: &mut Setup) {
        setup.start = start.clone();
    }
}

fn named(placement: Placement, label: &str) -> Setting<Placement> {
    Setting::named(placement, label).written(label, label)
}

fn on_node(node: usize) -> Setting<Placement> {
    let label = if node == 0 {
        NAMED[0].0.to_owned()
    } else {
        format!("node({node})")
    };
    named(Placement::Node(node), &label)
}

fn with_counts(counts: Vec<u64>) -> Setting<Placement> {
    let texts: Vec<String> = counts.iter().map(u64::to_string).collect();
    let meaning = format!("counts {}", digest(texts.join(" ")));
    let label = call("counts", texts);
    Setting::named(Placement::Counts(counts.into()), &label)
        .meaning(meaning.as_str())
        .written(label, meaning)
}
