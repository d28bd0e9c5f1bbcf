//! The key `weights`.

use nashlab_protocols::{ModelError, Weights};
use num_rational::BigRational;
use num_traits::{One, Signed};

use super::node::{Node, call, digest};
use super::values::{merge_shares, values_in_file, with_shares};
use crate::input::files::{Files, label};
use crate::input::number::{float, show, whole};
use crate::input::problem::{Blame, Problem};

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

impl WeightsSpec {
    pub(super) fn parse(node: Node, files: &mut Files) -> Result<Self, Problem> {
        let named = |law, name, arguments: Vec<String>| Self {
            law,
            meaning: format!("{name} {}", digest(arguments.join(" "))),
            label: call(name, arguments),
        };
        let unit = Self { law: Law::Unit, label: "unit".to_owned(), meaning: "unit".to_owned() };
        if node.as_text().is_some() {
            return node.choice([("unit", unit)]);
        }
        let known = ["values", "shares", "pareto", "min", "uniform", "file"];
        let fields = node.fields(&known, "\"unit\", or a table such as { values = [0.25, 1] }")?;
        let leader = fields.form(node, &[&known[..2], &known[2..4], &["uniform"], &["file"]])?;
        let spec = match leader.key {
            "values" => match merge_shares(leader.each(weight)?, fields.get("shares"), node)? {
                (values, _) if values == [BigRational::one()] => unit,
                (values, shares) => named(
                    Law::Values(values.clone(), shares.clone()),
                    "values",
                    with_shares(&values, &shares),
                ),
            },
            "uniform" => match &leader.each(weight)?[..] {
                [low, high] => {
                    named(Law::Uniform(low.clone(), high.clone()), "uniform", vec![show(low), show(high)])
                }
                _ => {
                    return leader
                        .refuse("`uniform` takes the two ends of a range", "write uniform = [0.1, 1]");
                }
            },
            "pareto" => {
                let Some(min) = fields.get("min") else {
                    return node
                        .refuse("`pareto` needs the least weight", "write { pareto = 1.5, min = 0.01 }");
                };
                let (shape, min) = (leader.positive("exponent")?, weight(min)?);
                named(Law::Pareto(shape.clone(), min.clone()), "pareto", vec![show(&shape), show(&min)])
            }
            _ => {
                let headings = ["weight", "weights", "w", "size", "sizes", "jobsize", "value"];
                let entries = values_in_file(leader, files, &headings, |value| {
                    (!is_weight(value)).then_some("is outside (0, 1]")
                })?;
                let values: Vec<_> = entries.into_iter().map(|entry| entry.value).collect();
                let weights = Weights::listed(&values).blame(&leader.span())?;
                let histogram = weights
                    .histogram()
                    .unwrap_or_default()
                    .into_iter()
                    .flat_map(|(units, count)| [units, count]);
                let bytes: Vec<u8> =
                    histogram.chain([weights.denominator()]).flat_map(u64::to_le_bytes).collect();
                Self {
                    law: Law::Listed(weights),
                    label: label(leader.text()?),
                    meaning: format!("file {}", digest(bytes)),
                }
            }
        };
        spec.for_tasks(1).blame(&node.span())?;
        Ok(spec)
    }

    /// m, if the weights decide it.
    pub fn tasks(&self) -> Option<u64> {
        if let Law::Listed(weights) = &self.law { Some(weights.tasks()) } else { None }
    }

    pub fn for_tasks(&self, tasks: u64) -> Result<Weights, ModelError> {
        match &self.law {
            Law::Unit => Weights::unit(tasks),
            Law::Values(values, shares) => Weights::classes(
                tasks,
                &values.iter().cloned().zip(shares.iter().copied().map(whole)).collect(),
            ),
            Law::Uniform(low, high) => Weights::uniform(tasks, low, high),
            Law::Pareto(shape, min) => Weights::pareto(tasks, float(shape), min),
            Law::Listed(weights) => Ok(weights.clone()),
        }
    }
}
