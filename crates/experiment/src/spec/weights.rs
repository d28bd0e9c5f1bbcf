//! The key `weights`.

use nashlab_protocols::{ModelError, Weights};
use num_rational::BigRational;
use num_traits::{One, Signed};

use super::node::{Node, call, digest};
use super::speeds::Roundable;
use super::values::{changed, merge_shares, values_in_file, with_shares};
use crate::input::files::Files;
use crate::input::number::{are_doubles, float, grid_note, on_grid, show, whole};
use crate::input::problem::{Blame, Problem, quoted};

pub(crate) struct WeightsSpec {
    law: Law,
    /// How it shows in tables.
    pub label: String,
    pub meaning: String,
}

enum Law {
    Unit,
    Values(Vec<BigRational>, Vec<u64>),
    Uniform(BigRational, BigRational),
    Pareto(BigRational, BigRational),
    Listed(Weights),
}

fn is_weight(value: &BigRational) -> bool {
    value.is_positive() && *value <= BigRational::one()
}

fn weight(node: Node) -> Result<BigRational, Problem> {
    match node.number()? {
        value if is_weight(&value) => Ok(value),
        value => node.refuse(
            format!("the weight {} is outside (0, 1]", show(&value)),
            "use positive weights, divided by the largest",
        ),
    }
}

fn in_file(file: Node, files: &mut Files) -> Result<Vec<BigRational>, Problem> {
    let headings = [
        "weight", "weights", "w", "size", "sizes", "jobsize", "value",
    ];
    let entries = values_in_file(file, files, &headings, |value| {
        (!is_weight(value)).then_some("is outside (0, 1]")
    })?;
    if let Some(entry) = entries.iter().find(|entry| entry.is_doubtful) {
        let (name, line) = (
            quoted(entry.name.as_deref().unwrap_or_default()),
            entry.line,
        );
        let problem = format!(
            "{}:{line}: the row {name} may be a task or a total, though the others do not add up to it",
            file.text()?
        );
        return file.refuse(problem, "remove the row, or give the task another name");
    }
    Ok(entries.into_iter().map(|entry| entry.value).collect())
}

impl WeightsSpec {
    fn named(law: Law, name: &str, arguments: Vec<String>) -> Self {
        Self {
            law,
            meaning: format!("{name} {}", digest(arguments.join(" "))),
            label: call(name, arguments),
        }
    }

    fn unit() -> Self {
        Self {
            law: Law::Unit,
            label: "unit".to_owned(),
            meaning: "unit".to_owned(),
        }
    }

    fn classes((values, shares): (Vec<BigRational>, Vec<u64>)) -> Result<Self, ModelError> {
        let spec = if values == [BigRational::one()] {
            Self::unit()
        } else {
            Self::named(
                Law::Values(values.clone(), shares.clone()),
                "values",
                with_shares(&values, &shares),
            )
        };
        spec.for_tasks(1).map(|_| spec)
    }

    fn listed(values: &[BigRational], label: &str) -> Result<Self, ModelError> {
        let weights = Weights::listed(values)?;
        let histogram = weights
            .histogram()
            .unwrap_or_default()
            .into_iter()
            .flat_map(|(units, count)| [units, count]);
        let bytes: Vec<u8> = histogram
            .chain([weights.denominator()])
            .flat_map(u64::to_le_bytes)
            .collect();
        Ok(Self {
            law: Law::Listed(weights),
            label: label.to_owned(),
            meaning: format!("file {}", digest(bytes)),
        })
    }

    pub(super) fn parse(node: Node, files: &mut Files) -> Result<Roundable<Self>, Problem> {
        if node.as_text().is_some() {
            return node.choice([(
                "unit",
                Roundable {
                    exact: Self::unit().into(),
                    rounded: None,
                },
            )]);
        }
        let known = ["values", "shares", "pareto", "min", "uniform", "file"];
        let fields = node.fields(
            &known,
            "\"unit\", or a table such as { values = [0.25, 1] }",
        )?;
        let leader = fields.form(node, &[&known[..2], &known[2..4], &["uniform"], &["file"]])?;
        let drawn = |spec: Self| (spec.for_tasks(1).map(|_| spec), None);
        let (exact, rounded) = match leader.key {
            "values" => {
                let (values, shares) =
                    merge_shares(leader.each(weight)?, fields.get("shares"), node, files)?;
                let rounded =
                    are_doubles(&values).then(|| Self::classes(changed(&values, &shares, on_grid)));
                (Self::classes((values, shares)), rounded)
            }
            "uniform" => {
                let [low, high] = &leader.each(weight)?[..] else {
                    return leader.refuse(
                        "`uniform` takes the two ends of a range",
                        "write uniform = [0.1, 1]",
                    );
                };
                drawn(Self::named(
                    Law::Uniform(low.clone(), high.clone()),
                    "uniform",
                    vec![show(low), show(high)],
                ))
            }
            "pareto" => {
                let Some(min) = fields.get("min") else {
                    return node.refuse(
                        "`pareto` needs the least weight",
                        "write { pareto = 1.5, min = 0.01 }",
                    );
                };
                let (shape, min) = (leader.positive("exponent")?, weight(min)?);
                drawn(Self::named(
                    Law::Pareto(shape.clone(), min.clone()),
                    "pareto",
                    vec![show(&shape), show(&min)],
                ))
            }
            _ => {
                let mut values = in_file(leader, files)?;
                values.sort_unstable();
                let content: String = values.iter().map(|value| format!("{value} ")).collect();
                let label = files.label(leader.text()?, "", &digest(content));
                let rounded =
                    || Self::listed(&values.iter().map(on_grid).collect::<Vec<_>>(), &label);
                (
                    Self::listed(&values, &label),
                    are_doubles(&values).then(rounded),
                )
            }
        };
        match (exact, rounded.transpose().blame(&node.span())?) {
            (Err(_), Some(rounded)) => {
                files.add_note(grid_note(&format!("weights {}", rounded.label)));
                Ok(Roundable {
                    exact: rounded.into(),
                    rounded: None,
                })
            }
            (exact, rounded) => Ok(Roundable {
                exact: exact.blame(&node.span())?.into(),
                rounded: rounded.map(Into::into),
            }),
        }
    }

    /// m, if the weights decide it.
    pub fn tasks(&self) -> Option<u64> {
        if let Law::Listed(weights) = &self.law {
            Some(weights.tasks())
        } else {
            None
        }
    }

    pub fn for_tasks(&self, tasks: u64) -> Result<Weights, ModelError> {
        match &self.law {
            Law::Unit => Weights::unit(tasks),
            Law::Values(values, shares) => Weights::classes(
                tasks,
                &values
                    .iter()
                    .cloned()
                    .zip(shares.iter().copied().map(whole))
                    .collect(),
            ),
            Law::Uniform(low, high) => Weights::uniform(tasks, low, high),
            Law::Pareto(shape, min) => Weights::pareto(tasks, float(shape), min),
            Law::Listed(weights) => Ok(weights.clone()),
        }
    }
}
