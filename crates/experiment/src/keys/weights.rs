//! The key `weights`.

use nashlab_formula::Value;
use nashlab_formula::number::{float, on_grid, show, whole};
use nashlab_protocols::{Instance, ModelError, State, Weights as Tasks};
use num_rational::BigRational;
use num_traits::{One, Signed};
use serde_json::json;

use super::values::{self, Shares, ValuesFile};
use crate::draft::{About, Draft, Feeds, FileKey, Setting, Variable};
use crate::input::files::Files;
use crate::input::number::{are_doubles, grid_note};
use crate::input::problem::{Blame, Problem, quoted, refuse};
use crate::parts::{changed, with_shares};
use crate::spec::{Fields, Node, Number, call, digest, forms};

const TABLES: &str = "{ values = [0.25, 1] }, { uniform = [0.1, 1] }, { pareto = 1.5, min = 0.01 } or { file = \"jobs.csv\" }";

pub(crate) struct Weights;

pub(crate) enum WeightsSpec {
    Unit,
    Values(Vec<Number>, Shares),
    Uniform([Number; 2]),
    /// The exponent and the least weight.
    Pareto([Number; 2]),
    /// As listed if that is possible, and on the grid if they look like computed doubles.
    File(Box<[Option<Setting<Tasks>>; 2]>),
}

impl WeightsSpec {
    /// m, if the weights decide it.
    pub fn tasks(&self) -> Option<u64> {
        let Self::File(settings) = self else {
            return None;
        };
        settings
            .iter()
            .flatten()
            .map(|setting| setting.value.tasks())
            .next()
    }
}

impl FileKey for Weights {
    const ABOUT: About = About {
        default: Some("\"unit\""),
        prefix: "weights ",
        told: 7,
        ..About::new(
            "weights",
            Feeds::Tasks,
            "The weights of the tasks, in (0, 1].",
        )
    };
    const VARIABLES: &[Variable] = &[Variable {
        of_trial: Some(weight_of_trial),
        ..Variable::new("total_weight", total_weight)
    }];
    type Spec = WeightsSpec;
    type Value = Tasks;

    fn forms() -> Vec<serde_json::Value> {
        let (number, numbers) = (forms::number(), forms::list(forms::number()));
        vec![
            forms::words(["unit"]),
            forms::table(json!({ "values": numbers, "shares": numbers }), &["values"]),
            forms::table(json!({ "uniform": numbers }), &["uniform"]),
            forms::table(
                json!({ "pareto": number, "min": number }),
                &["pareto", "min"],
            ),
            forms::table(
                json!({ "file": forms::text(), "column": values::column_form(), "normalize": { "type": "boolean" } }),
                &["file"],
            ),
        ]
    }

    fn read(node: Node, files: &mut Files) -> Result<Vec<WeightsSpec>, Problem> {
        if node.as_text().is_some() {
            return Ok(vec![
                node.choice_or_table([("unit", WeightsSpec::Unit)], TABLES)?,
            ]);
        }
        let forms: [&[&str]; _] = [
            &["values", "shares"],
            &["pareto", "min"],
            &["uniform"],
            &["file", "column", "normalize"],
        ];
        let fields = node.fields(
            &forms.concat(),
            "\"unit\", or a table such as { values = [0.25, 1] }",
        )?;
        let leader = fields.form(node, &forms)?;
        Ok(vec![match (leader.key, fields.get("min")) {
            ("values", _) => {
                WeightsSpec::Values(leader.each(Node::formula)?, Shares::read(leader, &fields)?)
            }
            ("uniform", _) => {
                WeightsSpec::Uniform(leader.each(Node::formula)?.try_into().or_else(|_| {
                    leader.refuse(
                        "`uniform` takes the two ends of a range",
                        "write uniform = [0.1, 1]",
                    )
                })?)
            }
            ("pareto", Some(min)) => WeightsSpec::Pareto([leader.formula()?, min.formula()?]),
            ("pareto", None) => {
                return node.refuse(
                    "`pareto` needs the least weight",
                    "write { pareto = 1.5, min = 0.01 }",
                );
            }
            _ => in_file(leader, &fields, files)?,
        }])
    }

    fn resolve(spec: &WeightsSpec, draft: &Draft) -> Result<Setting<Tasks>, Problem> {
        let tasks = draft.get_named("tasks")?;
        let is_open = draft.is_table("arrivals") || draft.is_table("departures");
        let classes = |tasks, shares: &_| classes(tasks, shares, is_open);
        let weight = |number: &Number| match draft.rational(number)? {
            value if is_weight(&value) => Ok(value),
            value => {
                let problem = format!("the weight {} is outside (0, 1]", show(&value));
                refuse(
                    &number.span,
                    problem,
                    "use positive weights, divided by the largest",
                )
            }
        };
        match spec {
            WeightsSpec::Unit => draft.blame(classes(tasks, &(vec![whole(1)], vec![1]))),
            WeightsSpec::Uniform(_) | WeightsSpec::Pareto(_) | WeightsSpec::File(_) if is_open => {
                refuse(
                    &draft.span::<Self>(),
                    "tasks with weights of their own can neither arrive nor leave",
                    "use weight classes: { values = [0.25, 1] }",
                )
            }
            WeightsSpec::Values(numbers, shares) => {
                let values: Vec<_> = numbers.iter().map(weight).collect::<Result<_, _>>()?;
                let merged = shares.merged(&values, draft)?;
                let exact = classes(tasks, &merged);
                let label = call("values", with_shares(&merged.0, &merged.1));
                let setting = match are_doubles(&merged.0) {
                    true if exact.is_err() || draft.rounds(&format!("weights {label}")) => {
                        draft.note(grid_note(&format!("weights {label}")));
                        classes(tasks, &changed(&merged.0, &merged.1, on_grid))
                    }
                    _ => exact,
                };
                Ok(draft
                    .blame(setting)?
                    .or_as_formulas("values", numbers.iter().chain(shares.numbers())))
            }
            WeightsSpec::Uniform(ends) => {
                let low = weight(&ends[0])?;
                let high = weight(&ends[1])?;
                let weights = draft.blame(Tasks::uniform(tasks, &low, &high))?;
                Ok(named(weights, "uniform", vec![show(&low), show(&high)])
                    .or_as_formulas("uniform", ends))
            }
            WeightsSpec::Pareto(numbers) => {
                let shape = draft.positive(&numbers[0], "exponent")?;
                let min = weight(&numbers[1])?;
                let weights = draft.blame(Tasks::pareto(tasks, float(&shape), &min))?;
                Ok(named(weights, "pareto", vec![show(&shape), show(&min)])
                    .or_as_formulas("pareto", numbers))
            }
            WeightsSpec::File(settings) => Ok(match &**settings {
                [Some(exact), Some(rounded)]
                    if draft.rounds(&format!("weights {}", exact.naming.cell)) =>
                {
                    rounded.clone()
                }
                [exact, rounded] => exact
                    .clone()
                    .or_else(|| rounded.clone())
                    .expect("one was checked"),
            }),
        }
    }
}

fn total_weight(draft: &Draft) -> Result<Value, Problem> {
    let weights = draft.get::<Weights>()?;
    match weights.total_range() {
        (least, most) if least == most => {
            Ok(Value::exact(whole(least) / whole(weights.denominator())))
        }
        _ => Variable::differs_by_trial("total_weight"),
    }
}

fn weight_of_trial(instance: &Instance, state: &State) -> BigRational {
    whole(
        (0..instance.nodes())
            .map(|node| state.weight(node))
            .sum::<i128>(),
    ) / whole(instance.setup().weights.denominator())
}

fn is_weight(value: &BigRational) -> bool {
    value.is_positive() && *value <= BigRational::one()
}

fn labelled(weights: Tasks, label: &str, meaning: &str) -> Setting<Tasks> {
    Setting::named(weights, label)
        .meaning(meaning)
        .written(label, meaning)
}

fn named(weights: Tasks, name: &str, arguments: Vec<String>) -> Setting<Tasks> {
    let meaning = format!("{name} {}", digest(arguments.join(" ")));
    labelled(weights, &call(name, arguments), &meaning)
}

/// `is_open` says whether tasks arrive or leave.
fn classes(
    tasks: u64,
    (values, shares): &(Vec<BigRational>, Vec<u64>),
    is_open: bool,
) -> Result<Setting<Tasks>, ModelError> {
    let classes = values
        .iter()
        .cloned()
        .zip(shares.iter().copied().map(whole))
        .collect();
    let weights = if is_open {
        Tasks::changing(tasks, &classes)
    } else {
        Tasks::classes(tasks, &classes)
    }?;
    Ok(if *values == [BigRational::one()] {
        labelled(weights, "unit", "unit")
    } else {
        named(weights, "values", with_shares(values, shares))
    })
}

fn listed(values: &[BigRational], label: &str) -> Result<Setting<Tasks>, ModelError> {
    let weights = Tasks::listed(values)?;
    let histogram = weights.histogram().unwrap_or_default();
    let numbers = histogram
        .into_iter()
        .flat_map(|(units, count)| [units, count]);
    let bytes: Vec<u8> = numbers
        .chain([weights.denominator()])
        .flat_map(u64::to_le_bytes)
        .collect();
    Ok(labelled(weights, label, &format!("file {}", digest(bytes))))
}

fn in_file(file: Node, fields: &Fields, files: &mut Files) -> Result<WeightsSpec, Problem> {
    let headings = [
        "weight", "weights", "w", "size", "sizes", "jobsize", "value",
    ];
    let mut source = ValuesFile::read(file, fields, files, &headings)?;
    let normalizes = fields.get("normalize").map_or(Ok(false), Node::boolean)?;
    if normalizes {
        source.normalize(files)?;
    }
    let remedy = "add `normalize = true` to divide by the largest and leave out rows of 0 or less";
    source.check(is_weight, "is outside (0, 1]", remedy)?;
    let entries = source.entries;
    if let Some(entry) = entries.iter().find(|entry| entry.is_doubtful) {
        let name = quoted(entry.name.as_deref().unwrap_or_default());
        let line = entry.line;
        let problem = format!(
            "{}:{line}: the row {name} may be a task or a total, though the others do not add up to it",
            file.text()?
        );
        return file.refuse(problem, "remove the row, or give the task another name");
    }
    let mut values: Vec<_> = entries.into_iter().map(|entry| entry.value).collect();
    values.sort_unstable();
    let content: String = values.iter().map(|value| format!("{value} ")).collect();
    let label = files.label(file.text()?, &source.options, &digest(content));
    let rounded = || listed(&values.iter().map(on_grid).collect::<Vec<_>>(), &label);
    let rounded = (normalizes || are_doubles(&values))
        .then(rounded)
        .transpose()
        .blame(&file.span())?;
    let exact = match listed(&values, &label) {
        Err(_) if rounded.is_some() => {
            files.add_note(grid_note(&format!("weights {label}")));
            None
        }
        exact => Some(exact.blame(&file.span())?),
    };
    Ok(WeightsSpec::File([exact, rounded].into()))
}
