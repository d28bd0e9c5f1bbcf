//! The key `n`.

use nashlab_formula::Value;

use super::graph::{Graph, GraphSpec, with_sides};
use crate::draft::{About, Axis, Draft, Feeds, FileKey, Graphs, Setting, Variable};
use crate::input::files::Files;
use crate::input::problem::{Problem, refuse};
use crate::spec::numbers::{self, Kind};
use crate::spec::{Node, Number, forms};

pub(crate) struct N;

impl FileKey for N {
    const ABOUT: About = About {
        prefix: "n = ",
        told: 1,
        axes: &[
            Axis {
                graphs: Graphs::OneFamily,
                ..Axis::new("n", "n", "nodes n")
            },
            Axis {
                graphs: Graphs::SeveralFamilies,
                ..Axis::new(nashlab_records::Axis::ACROSS_GRAPHS, "Δ/λ₂", "Δ/λ₂")
            },
        ],
        ..About::new(
            "n",
            Feeds::Graph,
            "The number of nodes, unless the graph fixes it.",
        )
    };
    const VARIABLES: &[Variable] = &[Variable::new("n", |draft| {
        draft.get::<N>().map(Value::whole)
    })];
    type Spec = Number;
    type Value = u64;

    fn forms() -> Vec<serde_json::Value> {
        forms::numbers()
    }

    fn read(node: Node, _: &mut Files) -> Result<Vec<Number>, Problem> {
        numbers::read(node, Kind::Whole)
    }

    fn resolve(number: &Number, draft: &Draft) -> Result<Setting<u64>, Problem> {
        let Some(fixed) = fixed_by_the_graph(draft)? else {
            return Ok(Setting::count(draft.count(number)?).or_as_formula(number));
        };
        let is_for_others = draft
            .specs_in::<Graph>(draft.block)
            .any(|graph| !graph.fixes_n())
            || draft.block.overrules("n", &["graph"]);
        match (!is_for_others).then(|| draft.count(number)).transpose()? {
            Some(n) if n != fixed.value => refuse(
                &number.span,
                format!("the graph has {} nodes, not {n}", fixed.value),
                "leave `n` out",
            ),
            _ => Ok(fixed),
        }
    }

    fn resolve_absent(draft: &Draft) -> Result<Setting<u64>, Problem> {
        let missing = || {
            refuse(
                &(0..0),
                "`n` is missing",
                "add the number of nodes, such as n = [16, 64]",
            )
        };
        fixed_by_the_graph(draft)?.map_or_else(missing, Ok)
    }
}

fn fixed_by_the_graph(draft: &Draft) -> Result<Option<Setting<u64>>, Problem> {
    Ok(match draft.spec::<Graph>() {
        Some(GraphSpec::File(file)) => Some(Setting::count(file.network.graph().nodes() as u64)),
        Some(graph @ GraphSpec::Sides(family, sides)) if graph.fixes_n() => {
            let setting = Setting::count(with_sides(*family, sides, draft)?.nodes());
            Some(if sides.iter().all(Number::is_constant) {
                setting
            } else {
                setting.written("", "")
            })
        }
        Some(GraphSpec::Sides(..) | GraphSpec::Family(..)) | None => None,
    })
}
