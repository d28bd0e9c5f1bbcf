//! The tasks and their weights.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use nashlab_sampling::Stream;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive};

use crate::error::{ModelError, refuse};
use crate::units::common_denominator;

/// The most tasks in all.
pub const MAX_TASKS: u64 = 1 << 53;
/// The most tasks when each has a weight of its own.
pub const MAX_OWN_WEIGHTS: u64 = 100_000_000;
/// The most weight classes. A round costs in proportion to their number.
const MAX_CLASSES: usize = 256;
/// Listed weights with at most this many different values are held as classes.
const FEW_CLASSES: usize = 8;
/// Drawn weights are multiples of one over this.
const GRID: u64 = 1_000_000;

/// How many tasks there are and what they weigh, in whole units of `1 / denominator`.
#[derive(Clone, Debug, PartialEq)]
pub struct Weights {
    tasks: u64,
    denominator: u64,
    law: Law,
    /// By class: the probability that an arriving task is of it. Empty unless tasks can come and go.
    arrival_shares: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq)]
enum Law {
    /// Weight and number of tasks, the lightest first.
    Classes(Vec<(u64, u64)>),
    Listed(Arc<[u64]>),
    Uniform {
        low: u64,
        high: u64,
    },
    Pareto {
        shape: f64,
        low: u64,
    },
}

impl Weights {
    /// `tasks` tasks of weight 1.
    ///
    /// # Errors
    /// Here and in the other constructors: if there is no task, a weight is outside (0, 1], or a
    /// limit is passed.
    pub fn unit(tasks: u64) -> Result<Self, ModelError> {
        Self::checked(tasks, 1, Law::Classes(vec![(1, tasks)]))
    }

    /// Weights with their shares. The tasks are split by largest remainder, ties to the lighter.
    pub fn classes(
        tasks: u64,
        shares: &BTreeMap<BigRational, BigRational>,
    ) -> Result<Self, ModelError> {
        let total: BigRational = shares.values().sum();
        if shares.len() > MAX_CLASSES
            || !total.is_positive()
            || shares.values().any(Signed::is_negative)
        {
            let problem = format!(
                "`values` takes 1 to {MAX_CLASSES} weights, with shares that are not negative"
            );
            return refuse("weights", problem, "list more weights in a file");
        }
        check_range(shares.keys())?;
        let quotas: Vec<BigRational> = shares
            .values()
            .map(|share| share / &total * BigRational::from_integer(tasks.into()))
            .collect();
        let mut counts: Vec<u64> = quotas
            .iter()
            .map(|quota| quota.to_integer().to_u64().unwrap_or(0))
            .collect();
        let mut order: Vec<usize> = (0..counts.len()).collect();
        order.sort_by_key(|&class| Reverse(quotas[class].fract()));
        let left = tasks - counts.iter().sum::<u64>();
        order
            .iter()
            .take(left as usize)
            .for_each(|&class| counts[class] += 1);
        let (values, counts): (Vec<_>, Vec<_>) = shares
            .keys()
            .cloned()
            .zip(counts)
            .filter(|class| class.1 > 0)
            .unzip();
        let (units, denominator) = in_units(&values)?;
        Self::checked(
            tasks,
            denominator,
            Law::Classes(units.into_iter().zip(counts).collect()),
        )
    }

    /// One task for each value. Their order does not matter.
    pub fn listed(values: &[BigRational]) -> Result<Self, ModelError> {
        check_range(values)?;
        let (mut units, denominator) = in_units(values)?;
        units.sort_unstable();
        let classes: Vec<_> = runs(&units).take(FEW_CLASSES + 1).collect();
        let law = if classes.len() <= FEW_CLASSES {
            Law::Classes(classes)
        } else {
            Law::Listed(units.into())
        };
        Self::checked(values.len() as u64, denominator, law)
    }

    /// Each weight uniform on the multiples of 10⁻⁶ from `low` to `high`.
    pub fn uniform(tasks: u64, low: &BigRational, high: &BigRational) -> Result<Self, ModelError> {
        check_range([low, high])?;
        let low = on_grid(low, BigRational::ceil);
        let high = on_grid(high, BigRational::floor);
        if low > high {
            return refuse(
                "weights",
                "no multiple of 0.000001 lies in this range",
                "write the lower end first, or widen the range",
            );
        }
        Self::checked(tasks, GRID, Law::Uniform { low, high })
    }

    /// Each weight with `P(w > x) = (min/x)^shape`, given `w ≤ 1`, rounded to a multiple of 10⁻⁶.
    pub fn pareto(tasks: u64, shape: f64, min: &BigRational) -> Result<Self, ModelError> {
        check_range([min])?;
        if !(1e-9..=1e9).contains(&shape) {
            return refuse(
                "weights",
                "the Pareto exponent must be positive",
                "use a value such as 1.5",
            );
        }
        Self::checked(
            tasks,
            GRID,
            Law::Pareto {
                shape,
                low: on_grid(min, BigRational::ceil),
            },
        )
    }

    fn checked(tasks: u64, denominator: u64, law: Law) -> Result<Self, ModelError> {
        match law {
            _ if tasks == 0 => refuse(
                "tasks",
                "there is no task",
                "use at least 1, or add `arrivals`",
            ),
            _ if tasks > MAX_TASKS => refuse(
                "tasks",
                format!("{tasks} tasks are past the limit of 2^53"),
                "use fewer",
            ),
            Law::Listed(_) | Law::Uniform { .. } | Law::Pareto { .. }
                if tasks > MAX_OWN_WEIGHTS =>
            {
                let problem =
                    format!("{tasks} tasks with weights of their own are past the limit of 10^8");
                refuse(
                    "tasks",
                    problem,
                    "use fewer, or weight classes: { values = [0.25, 1] }",
                )
            }
            law => Ok(Self {
                tasks,
                denominator,
                law,
                arrival_shares: Vec::new(),
            }),
        }
    }

    /// As [`Self::classes`], for tasks that come and go. There may be none at first, and a class stays
    /// even if it starts empty.
    pub fn changing(
        tasks: u64,
        shares: &BTreeMap<BigRational, BigRational>,
    ) -> Result<Self, ModelError> {
        let first = Self::classes(tasks.max(1), shares)?;
        let total: BigRational = shares.values().sum();
        let (values, shares): (Vec<_>, Vec<_>) = shares
            .iter()
            .filter(|class| class.1.is_positive())
            .map(|(value, share)| (value.clone(), share / &total))
            .unzip();
        let (units, denominator) = in_units(&values)?;
        let at_first = |units: u64| {
            let mut classes = first.as_classes().unwrap_or_default().iter();
            let same = classes.find(|class| {
                u128::from(class.0) * u128::from(denominator)
                    == u128::from(units) * u128::from(first.denominator)
            });
            same.map_or(0, |class| class.1.min(tasks))
        };
        Ok(Self {
            tasks,
            denominator,
            law: Law::Classes(
                units
                    .into_iter()
                    .map(|units| (units, at_first(units)))
                    .collect(),
            ),
            arrival_shares: shares.iter().map(nashlab_formula::number::float).collect(),
        })
    }

    pub(crate) fn arrival_shares(&self) -> &[f64] {
        &self.arrival_shares
    }

    /// m, in round 0.
    pub fn tasks(&self) -> u64 {
        self.tasks
    }

    /// The number of units in the weight 1.
    pub fn denominator(&self) -> u64 {
        self.denominator
    }

    /// Whether every task weighs 1.
    pub fn are_unit(&self) -> bool {
        self.denominator == 1
    }

    /// The weight in units and the number of tasks of each class; `None` for weights of their own.
    pub fn as_classes(&self) -> Option<&[(u64, u64)]> {
        if let Law::Classes(classes) = &self.law {
            Some(classes)
        } else {
            None
        }
    }

    /// Each different weight in units, with its number of tasks; `None` if the weights are drawn.
    pub fn histogram(&self) -> Option<Vec<(u64, u64)>> {
        if let Law::Listed(units) = &self.law {
            Some(runs(units).collect())
        } else {
            self.as_classes().map(<[_]>::to_vec)
        }
    }

    /// The least and the greatest total weight, in units, that a trial can draw.
    pub fn total_range(&self) -> (u128, u128) {
        let each = |units: u64| u128::from(units) * u128::from(self.tasks);
        let fixed = |total| (total, total);
        match &self.law {
            Law::Classes(classes) => fixed(
                classes
                    .iter()
                    .map(|&(units, count)| u128::from(units) * u128::from(count))
                    .sum(),
            ),
            Law::Listed(units) => fixed(units.iter().map(|&units| u128::from(units)).sum()),
            Law::Uniform { low, high } => (each(*low), each(*high)),
            Law::Pareto { low, .. } => (each(*low), each(GRID)),
        }
    }

    /// A weight for each task, in units. Empty for classes.
    pub(crate) fn draw(&self, stream: &mut Stream) -> Vec<u64> {
        let tasks = 0..self.tasks;
        match self.law {
            Law::Classes(_) => Vec::new(),
            Law::Listed(ref units) => units.to_vec(),
            Law::Uniform { low, high } => {
                tasks.map(|_| low + stream.below(high - low + 1)).collect()
            }
            Law::Pareto { shape, low } => {
                // ln(w/min) is exponential with rate `shape`.
                let limit = shape * libm::log(GRID as f64 / low as f64);
                let draw = |_| {
                    (low as f64 * libm::exp(stream.exponential_below(limit) / shape)).round() as u64
                };
                tasks
                    .map(draw)
                    .map(|units| units.clamp(low, GRID))
                    .collect()
            }
        }
    }
}

fn runs(sorted: &[u64]) -> impl Iterator<Item = (u64, u64)> {
    sorted
        .chunk_by(|a, b| a == b)
        .map(|run| (run[0], run.len() as u64))
}

fn check_range<'a>(values: impl IntoIterator<Item = &'a BigRational>) -> Result<(), ModelError> {
    match values
        .into_iter()
        .find(|value| !value.is_positive() || **value > BigRational::one())
    {
        Some(value) => refuse(
            "weights",
            format!("the weight {value} is outside (0, 1]"),
            "divide all weights by the largest",
        ),
        None => Ok(()),
    }
}

fn in_units(values: &[BigRational]) -> Result<(Vec<u64>, u64), ModelError> {
    let problem = "the weights' common denominator is past the limit of 2^63";
    common_denominator(values).map_or_else(
        || {
            refuse(
                "weights",
                problem,
                "round them to at most 18 decimal places",
            )
        },
        Ok,
    )
}

fn on_grid(value: &BigRational, round: fn(&BigRational) -> BigRational) -> u64 {
    round(&(value * BigRational::from_integer(GRID.into())))
        .to_integer()
        .to_u64()
        .unwrap_or(0)
}
