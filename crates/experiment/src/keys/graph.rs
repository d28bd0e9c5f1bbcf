//! The key `graph`.

use std::sync::Arc;

use nashlab_graphs::{Family, Format, Shape};
use serde_json::json;

use super::instance::Instance;
use super::n::N;
use super::network_file::NetworkFile;
use super::{About, Key, Setting, Stream};
use crate::input::files::Files;
use crate::input::problem::{Blame, Complaint, Problem, choose, refuse};
use crate::points::{Draft, Source, Topology};
use crate::schema;
use crate::spec::{Node, Number};

const FAMILY: &[&str] = &["family", "sides", "degree"];
const FILE: &[&str] = &["file", "format", "component", "columns", "header", "skip"];

pub(crate) struct Graph;

pub(crate) enum GraphSpec {
    /// With its option, such as the degree, unless that is left out.
    Family(Family, Option<Number>),
    Sides(Family, Vec<Number>),
    File(Arc<NetworkFile>),
}

impl GraphSpec {
    pub fn fixes_n(&self) -> bool {
        match self {
            Self::Family(..) => false,
            Self::Sides(_, sides) => !sides.iter().any(|side| side.uses("n")),
            Self::File(_) => true,
        }
    }
}

pub(crate) fn family_named(name: &str) -> Result<Family, Complaint> {
    choose(
        "graph family",
        name,
        Family::ALL.iter().map(|&family| (family.name(), family)),
    )
}

impl Key for Graph {
    const ABOUT: About = About {
        told: 0,
        ..About::new(
            "graph",
            Stream::Graph,
            "A family, a family with options, or a network file.",
        )
    };
    type Spec = GraphSpec;
    type Value = Arc<Topology>;

    fn forms() -> Vec<serde_json::Value> {
        let families = schema::words(Family::ALL.iter().map(|family| family.name()));
        let family = json!({ "family": families, "sides": schema::list(schema::number()), "degree": schema::number() });
        let file = json!({
            "file": schema::text(),
            "format": schema::words(Format::NAMES.iter().map(|format| format.0)),
            "component": schema::words(["largest"]),
            "columns": { "type": "array", "items": { "type": ["integer", "string"] }, "minItems": 2, "maxItems": 2 },
            "header": { "type": "boolean" },
            "skip": { "type": "integer", "minimum": 0 },
        });
        vec![
            families,
            schema::table(family, &["family"]),
            schema::table(file, &["file"]),
        ]
    }

    fn read(node: Node, files: &mut Files) -> Result<Vec<GraphSpec>, Problem> {
        if let Some(name) = node.as_text() {
            if name.contains(['.', '/']) {
                return node.refuse(
                    "a file cannot be named this way",
                    format!("write graph = {{ file = {name:?} }}"),
                );
            }
            return Ok(vec![GraphSpec::Family(
                family_named(name).blame(&node.span())?,
                None,
            )]);
        }
        let wanted = "a family's name such as \"ring\", or { file = \"net.csv\" }";
        let fields = node.fields(&[FAMILY, FILE].concat(), wanted)?;
        let leader = fields.form(node, &[FAMILY, FILE])?;
        if leader.key == "file" {
            return Ok(vec![GraphSpec::File(
                NetworkFile::read(leader, &fields, files)?.into(),
            )]);
        }
        let family = family_named(leader.text()?).blame(&leader.span())?;
        Ok(vec![
            match (family, fields.get("sides"), fields.get("degree")) {
                (Family::RandomRegular(_), None, Some(degree)) => {
                    GraphSpec::Family(family, Some(degree.whole_formula()?))
                }
                (_, _, Some(degree)) => {
                    return degree.refuse(
                        "only `random-regular` takes a degree, and it takes no sides",
                        "remove it",
                    );
                }
                (_, Some(sides), _) => GraphSpec::Sides(family, sides.each(Node::whole_formula)?),
                (_, None, None) => GraphSpec::Family(family, None),
            },
        ])
    }

    fn resolve(spec: &GraphSpec, draft: &Draft) -> Result<Setting<Arc<Topology>>, Problem> {
        let n = draft.get::<N>()?;
        draft.get::<Instance>()?;
        let (source, numbers) = match spec {
            GraphSpec::File(file) => (Source::File(file.clone()), &[][..]),
            GraphSpec::Family(family, option) => (
                Source::Shape(with_nodes(*family, option.as_ref(), n, draft)?),
                option.as_slice(),
            ),
            GraphSpec::Sides(family, sides) => (
                Source::Shape(with_sides(*family, sides, draft)?),
                &sides[..],
            ),
        };
        if source.nodes() != n {
            let problem = format!("these sides give {} nodes, not {n}", source.nodes());
            return refuse(
                &draft.span::<Self>(),
                problem,
                "mend them, or leave this n out",
            );
        }
        let (label, meaning) = source.names();
        let mut setting = Setting::named((), &label)
            .meaning(meaning.as_str())
            .written(&label, meaning);
        if let GraphSpec::Family(family, _) | GraphSpec::Sides(family, _) = spec {
            setting = setting.or_as_formulas(family.name(), numbers);
        }
        let mut naming = setting.naming;
        // Grids with as many sides are one family, whatever their lengths.
        naming.family = match &source {
            Source::Shape(shape)
                if label != shape.family().name()
                    && !shape.sides().is_empty()
                    && numbers.iter().all(Number::is_constant) =>
            {
                (
                    format!("{}({} sides)", shape.family().name(), shape.sides().len()),
                    String::new(),
                )
            }
            Source::Shape(_) | Source::File(_) => naming.written.clone(),
        };
        let key = draft.stream_with::<Self>(&naming)?;
        // Files with the same edges may still differ in the names of their nodes.
        let origin = source
            .file()
            .map(|file| format!("{file:p}"))
            .unwrap_or_default();
        let value = draft.cached(format!("graph {key:?} {origin}"), || {
            Ok(Arc::new(Topology::new(source, key)))
        })?;
        Ok(Setting { value, naming })
    }
}

fn with_nodes(
    family: Family,
    option: Option<&Number>,
    n: u64,
    draft: &Draft,
) -> Result<Shape, Problem> {
    let family = match option {
        Some(degree) => {
            Family::RandomRegular(u32::try_from(draft.count(degree)?).unwrap_or(u32::MAX))
        }
        None => family,
    };
    let span = if matches!(family, Family::RandomRegular(..3)) {
        draft.span::<Graph>()
    } else {
        draft.span::<N>()
    };
    family.with_nodes(n).blame(&span)
}

pub(super) fn with_sides(
    family: Family,
    sides: &[Number],
    draft: &Draft,
) -> Result<Shape, Problem> {
    let lengths: Vec<u64> = sides
        .iter()
        .map(|side| draft.count(side))
        .collect::<Result<_, _>>()?;
    family
        .with_sides(&lengths)
        .blame(&(sides[0].span.start..sides[sides.len() - 1].span.end))
}
