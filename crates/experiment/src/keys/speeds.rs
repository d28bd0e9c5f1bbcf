//! The key `speeds`.

use std::sync::Arc;

use nashlab_formula::Value;
use nashlab_formula::number::{show, whole};
use nashlab_protocols::Setup;
use num_rational::BigRational;
use num_traits::Signed;
use serde_json::json;

use super::by_node::{NODE_NAMES, by_node};
use super::graph::Graph;
use super::values::{self, Shares, ValuesFile};
use crate::draft::{About, Axis, Draft, Feeds, FileKey, Setting, Variable};
use crate::input::files::Files;
use crate::input::number::are_doubles;
use crate::input::problem::{Blame, Problem, refuse};
use crate::parts::{Machines, SpeedsLaw};
use crate::spec::{Fields, Node, Number, digest, forms};

const TABLES: &str = "{ cycle = [1, 2] }, { choose = [1, 4] }, { formula = \"1 + mod(i, 2)\" } or { file = \"speeds.csv\" }";

pub(crate) struct Speeds;

pub(crate) enum SpeedsSpec {
    Equal,
    Cycle(Vec<Number>),
    Choose(Vec<Number>, Shares),
    Formula(Number),
    /// With whether its values look like computed doubles.
    File(Arc<SpeedsLaw>, bool),
}

fn fact(draft: &Draft, of: fn(&Machines) -> &BigRational) -> Result<Value, Problem> {
    Ok(Value::exact(of(&*draft.get::<Speeds>()?).clone()))
}

impl FileKey for Speeds {
    const ABOUT: About = About {
        default: Some("\"equal\""),
        prefix: "speeds ",
        told: 6,
        axes: &[
            Axis::new("s_max", "s_max", "largest speed s_max"),
            Axis::new("granularity", "g", "granularity g"),
        ],
        ..About::new("speeds", Feeds::Speeds, "The speeds of the nodes.")
    };
    const VARIABLES: &[Variable] = &[
        Variable::new("S", |draft| fact(draft, |machines| &machines.sum)),
        Variable::new("s_max", |draft| fact(draft, |machines| &machines.max)),
        Variable::new("granularity", |draft| {
            fact(draft, |machines| &machines.granularity)
        }),
    ];
    type Spec = SpeedsSpec;
    type Value = Arc<Machines>;

    fn forms() -> Vec<serde_json::Value> {
        let numbers = forms::list(forms::number());
        vec![
            forms::words(["equal"]),
            forms::table(json!({ "cycle": numbers }), &["cycle"]),
            forms::table(json!({ "choose": numbers, "shares": numbers }), &["choose"]),
            forms::table(json!({ "formula": forms::number() }), &["formula"]),
            forms::table(
                json!({ "file": forms::text(), "column": values::column_form() }),
                &["file"],
            ),
        ]
    }

    fn read(node: Node, files: &mut Files) -> Result<Vec<SpeedsSpec>, Problem> {
        if node.as_text().is_some() {
            return Ok(vec![
                node.choice_or_table([("equal", SpeedsSpec::Equal)], TABLES)?,
            ]);
        }
        let forms: [&[&str]; _] = [
            &["cycle"],
            &["choose", "shares"],
            &["formula"],
            &["file", "column"],
        ];
        let fields = node.fields(
            &forms.concat(),
            "\"equal\", or a table such as { cycle = [1, 2] }",
        )?;
        let leader = fields.form(node, &forms)?;
        let speeds = || {
            // A lone speed is scaled to 1, so "1,2" cannot have been meant as a decimal.
            if let [only] = leader.items()?[..] {
                only.without_comma_list()?;
            }
            leader.each(Node::formula)
        };
        Ok(vec![match leader.key {
            "cycle" => SpeedsSpec::Cycle(speeds()?),
            "choose" => SpeedsSpec::Choose(speeds()?, Shares::read(leader, &fields)?),
            "formula" => SpeedsSpec::Formula(leader.formula_with(&NODE_NAMES[..3])?),
            _ => in_file(leader, &fields, files)?,
        }])
    }

    fn resolve(spec: &SpeedsSpec, draft: &Draft) -> Result<Setting<Arc<Machines>>, Problem> {
        let topology = draft.get::<Graph>()?;
        let (name, numbers): (_, Vec<&Number>) = match spec {
            SpeedsSpec::Equal | SpeedsSpec::File(..) => ("", Vec::new()),
            SpeedsSpec::Formula(formula) => ("formula", vec![formula]),
            SpeedsSpec::Cycle(speeds) => ("cycle", speeds.iter().collect()),
            SpeedsSpec::Choose(speeds, shares) => {
                ("choose", speeds.iter().chain(shares.numbers()).collect())
            }
        };
        draft.shared(
            spec,
            &format!("{topology:p}"),
            numbers.iter().copied(),
            || {
                let (mut law, is_roundable) = law(spec, draft)?;
                let (label, meaning) = law.names();
                if is_roundable && draft.rounds(&format!("speeds {label}, over the slowest")) {
                    law = law.rounded().into();
                }
                let machines =
                    Arc::new(Machines::new(topology.clone(), &law).blame(&draft.span::<Self>())?);
                if machines.ignores_names {
                    draft.note(format!("speeds {label}: none of its names is a node's, so the rows go to the nodes in order"));
                }
                let mut setting = Setting::named(machines.clone(), &machines.label)
                    .written(label, meaning)
                    .or_as_formulas(name, numbers.iter().copied().filter(|_| name != "formula"))
                    .cell("s_max", &machines.max)
                    .cell("s_sum", &machines.sum)
                    .cell("granularity", &machines.granularity);
                setting.naming.meaning = machines.meaning.clone();
                setting.naming.order = nashlab_formula::number::float(&machines.max).to_bits();
                Ok(setting)
            },
        )
    }

    fn set_up(machines: &Arc<Machines>, setup: &mut Setup) {
        setup.speeds = machines.speeds();
    }
}

/// With whether it may be put on the grid, should it prove too fine.
fn law(spec: &SpeedsSpec, draft: &Draft) -> Result<(Arc<SpeedsLaw>, bool), Problem> {
    let values = |numbers: &[Number]| -> Result<Vec<BigRational>, Problem> {
        numbers
            .iter()
            .map(|number| draft.positive(number, "speed"))
            .collect()
    };
    Ok(match spec {
        SpeedsSpec::Equal => (SpeedsLaw::Cycle(vec![whole(1)]).into(), false),
        SpeedsSpec::Formula(number) => {
            let speeds = by_node(draft, number, None, true)?;
            if let Some((node, speed)) = speeds.find(|speed| !speed.is_positive()) {
                let problem = format!(
                    "node {} would have the speed {}",
                    draft.get::<Graph>()?.name(node),
                    show(speed)
                );
                return refuse(&number.span, problem, "keep every speed above 0");
            }
            let are_doubles = are_doubles(&speeds.values);
            (
                SpeedsLaw::Formula(number.text().to_owned(), speeds).into(),
                are_doubles,
            )
        }
        SpeedsSpec::File(law, are_doubles) => (law.clone(), *are_doubles),
        SpeedsSpec::Cycle(numbers) => {
            let speeds = values(numbers)?;
            (
                SpeedsLaw::shortest_cycle(&speeds, usize::MAX).into(),
                are_doubles(&speeds),
            )
        }
        SpeedsSpec::Choose(numbers, shares) => {
            let speeds = values(numbers)?;
            (
                SpeedsLaw::choice_of(shares.merged(&speeds, draft)?).into(),
                are_doubles(&speeds),
            )
        }
    })
}

fn in_file(file: Node, fields: &Fields, files: &mut Files) -> Result<SpeedsSpec, Problem> {
    let headings = ["speed", "speeds", "s", "capacity", "value"];
    let source = ValuesFile::read(file, fields, files, &headings)?;
    source.check(
        Signed::is_positive,
        "is not greater than 0",
        "mend that line",
    )?;
    let written = file.text()?.to_owned();
    let entries = source.entries;
    let content: String = entries
        .iter()
        .map(|entry| format!("{:?} {} ", entry.name, entry.value))
        .collect();
    let label = files.label(&written, &source.options, &digest(content));
    let are_doubles = are_doubles(entries.iter().map(|entry| &entry.value));
    Ok(SpeedsSpec::File(
        SpeedsLaw::File {
            written,
            label,
            entries,
            has_column: fields.get("column").is_some(),
        }
        .into(),
        are_doubles,
    ))
}
