//! The key `graph`.

use std::sync::Arc;

use nashlab_formula::Value;
use nashlab_formula::number::{decimal, float};
use nashlab_graphs::{Density, Family, Format, Shape};
use serde_json::json;

use super::instance::Instance;
use crate::draft::{About, Draft, Feeds, FileKey, Setting, Variable};
use crate::input::files::Files;
use crate::input::number::shortened;
use crate::input::problem::{Blame, Complaint, Problem, choose, folded, refuse};
use crate::parts::network_file::NetworkFile;
use crate::parts::{Source, Topology};
use crate::spec::{Node, Number, forms};

const FAMILY: &[&str] = &["family", "sides", "degree", "p", "radius"];
const FILE: &[&str] = &["file", "format", "component", "columns", "header", "skip"];

pub(crate) struct Graph;

pub(crate) enum GraphSpec {
    /// A family with its option, such as the degree, unless that is left out.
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
    let name = match folded(name).as_str() {
        "cycle" => "ring",
        "clique" => "complete",
        _ => name,
    };
    choose(
        "graph family",
        name,
        Family::ALL.iter().map(|&family| (family.name(), family)),
    )
}

impl FileKey for Graph {
    const ABOUT: About = About {
        told: 0,
        ..About::new(
            "graph",
            Feeds::Graph,
            "A family, a family with options, or a network file.",
        )
    };
    const VARIABLES: &[Variable] = &[
        Variable::new("edges", |draft| {
            Ok(Value::whole(draft.get::<Graph>()?.counts().edges))
        }),
        Variable::new("max_degree", |draft| {
            Ok(Value::whole(draft.get::<Graph>()?.counts().max_degree))
        }),
        Variable::new("min_degree", |draft| {
            Ok(Value::whole(draft.get::<Graph>()?.counts().min_degree))
        }),
        Variable::new("diameter", diameter),
        Variable::new("lambda2", lambda2),
    ];
    type Spec = GraphSpec;
    type Value = Arc<Topology>;

    fn forms() -> Vec<serde_json::Value> {
        let families = forms::words(
            Family::ALL
                .iter()
                .map(|family| family.name())
                .chain(["cycle", "clique"]),
        );
        let family = json!({ "family": families, "sides": forms::list(forms::number()), "degree": forms::number(), "p": forms::number(), "radius": forms::number() });
        let file = json!({
            "file": forms::text(),
            "format": forms::words(Format::NAMES.iter().map(|format| format.0)),
            "component": forms::words(["largest"]),
            "columns": { "type": "array", "items": { "type": ["integer", "string"] }, "minItems": 2, "maxItems": 2 },
            "header": { "type": "boolean" },
            "skip": { "type": "integer", "minimum": 0 },
        });
        vec![
            families,
            forms::table(family, &["family"]),
            forms::table(file, &["file"]),
        ]
    }

    fn read(node: Node, files: &mut Files) -> Result<Vec<GraphSpec>, Problem> {
        if let Some(name) = node.as_text() {
            if name.trim_end_matches('.').contains(['.', '/']) {
                return node.refuse(
                    "a file cannot be named this way",
                    format!("write graph = {{ file = {name:?} }}"),
                );
            }
            return Ok(vec![without_option(
                family_named(name).blame(&node.span())?,
                node,
            )?]);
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
        let given = ["degree", "p", "radius"].map(|key| fields.get(key));
        let own = option_of(family).filter(|_| fields.get("sides").is_none());
        if let Some(stray) = given.iter().flatten().find(|node| Some(node.key) != own) {
            let owner = Family::ALL
                .iter()
                .find(|&&other| option_of(other) == Some(stray.key));
            return stray.refuse(
                format!(
                    "only `{}` takes a {}, and it takes no sides",
                    owner.map_or("", |owner| owner.name()),
                    stray.key
                ),
                "remove it",
            );
        }
        Ok(vec![
            match (given.into_iter().flatten().next(), fields.get("sides")) {
                (Some(degree), _) if degree.key == "degree" => {
                    GraphSpec::Family(family, Some(degree.whole_formula()?))
                }
                (Some(option), _) => GraphSpec::Family(family, Some(option.formula()?)),
                (None, Some(sides)) => GraphSpec::Sides(family, sides.each(Node::whole_formula)?),
                (None, None) => without_option(family, node)?,
            },
        ])
    }

    fn resolve(spec: &GraphSpec, draft: &Draft) -> Result<Setting<Arc<Topology>>, Problem> {
        let n = draft.get_named("n")?;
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
            Topology::new(source, key)
                .map(Arc::new)
                .blame(&draft.span::<Self>())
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
    let (family, is_to_blame) = match (family, option) {
        (Family::RandomRegular(_), Some(degree)) => {
            let degree = u32::try_from(draft.count(degree)?).unwrap_or(u32::MAX);
            (Family::RandomRegular(degree), degree < 3)
        }
        (_, Some(option)) => {
            let value = draft.value(option)?;
            (
                with_density(
                    family,
                    float(&if value.is_exact {
                        value.number
                    } else {
                        shortened(&value.number)
                    }),
                ),
                n >= 2,
            )
        }
        (_, None) => (family, false),
    };
    let span = if is_to_blame {
        draft.span::<Graph>()
    } else {
        draft.span_of("n")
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

/// The field that sets how dense a random family is.
pub(crate) fn option_of(family: Family) -> Option<&'static str> {
    match family {
        Family::RandomRegular(_) => Some("degree"),
        Family::ErdosRenyi(_) => Some("p"),
        Family::RandomGeometric(_) => Some("radius"),
        _ => None,
    }
}

/// For a family whose option is `p` or `radius`.
pub(crate) fn with_density(family: Family, value: f64) -> Family {
    if let Family::ErdosRenyi(_) = family {
        Family::ErdosRenyi(Density::new(value))
    } else {
        Family::RandomGeometric(Density::new(value))
    }
}

/// Only the degree has a default.
fn without_option(family: Family, node: Node) -> Result<GraphSpec, Problem> {
    match option_of(family).filter(|&option| option != "degree") {
        Some(option) => node.refuse(
            format!("`{}` needs `{option}`", family.name()),
            format!(
                "write graph = {{ family = \"{}\", {option} = 0.3 }}",
                family.name()
            ),
        ),
        None => Ok(GraphSpec::Family(family, None)),
    }
}

fn diameter(draft: &Draft) -> Result<Value, Problem> {
    let too_slow = || {
        refuse(
            &(0..0),
            "the diameter of this graph takes too long to find",
            "write a number in its place; `nashlab graph` gives bounds on it",
        )
    };
    draft
        .get::<Graph>()?
        .diameter()
        .map_or_else(too_slow, |hops| Ok(Value::whole(hops)))
}

/// As `runs.csv` has it.
fn lambda2(draft: &Draft) -> Result<Value, Problem> {
    let lambda2 = draft.get::<Graph>()?.lambda2().blame(&(0..0))?;
    decimal(&format!("{lambda2:e}"))
        .map(Value::exact)
        .blame(&(0..0))
}
