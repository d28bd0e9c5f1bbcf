//! The value of one measure in one state.

use std::collections::BTreeMap;

use nashlab_formula::{Fold, Fraction, Registers, Value};
use nashlab_sampling::dispatch;
use num_bigint::BigInt;
use num_rational::BigRational;

use super::survey::{Held, Item, Survey};
use crate::measure_list::{Evaluable, Folding, Input, Operand, StateMeasure};

/// So many nodes or arcs are evaluated at a time. It decides the order of sums, and so their bits.
const SLICE: usize = 32;
/// A recorded value is worked out exactly if floats may be off by this share of it.
const RECORDED_ERROR: f64 = 1e-11;
/// The same for a value that enters an average. The bounds on errors are over a hundred times too wide.
const AVERAGED_ERROR: f64 = 1e-4;
/// Up to so many items, a recorded value is exact wherever fractions of 128 bits suffice.
const CHEAP_ITEMS: u64 = 1 << 16;
/// An exact sum is given up when its denominator has more bits.
const MAX_BITS: u64 = 4096;

/// A value in floats, and how far off it may be.
#[derive(Clone, Copy)]
struct Bounded {
    value: f64,
    error: f64,
}

impl Bounded {
    fn is_within(self, share: f64) -> bool {
        self.error <= share * self.value.abs()
    }
}

impl Evaluable {
    fn registers<const N: usize>(&self) -> Registers<N> {
        let mut registers = Registers::new(&self.program);
        let constants = &mut registers.inputs()[self.formula.names().len()..];
        for (register, &constant) in constants.iter_mut().zip(&self.constants) {
            *register = [constant; N];
        }
        registers
    }
}

impl Folding {
    fn count(&self, survey: &Survey) -> u64 {
        let graph = &survey.instance.setup.graph;
        if self.is_over_arcs {
            2 * graph.edges()
        } else {
            graph.nodes() as u64
        }
    }

    fn items<'a>(&self, survey: &Survey<'a>) -> Box<dyn Iterator<Item = Item> + 'a> {
        let graph = &survey.instance.setup.graph;
        if self.is_over_arcs {
            Box::new((0..graph.nodes()).flat_map(|i| graph.neighbours(i).map(move |j| [i, j])))
        } else {
            Box::new((0..graph.nodes()).map(|node| [node; 2]))
        }
    }

    /// `fractions` is room for the inputs.
    fn item_as_fraction(
        &self,
        survey: &Survey,
        item: Item,
        fractions: &mut Vec<Option<Fraction>>,
    ) -> Option<Fraction> {
        fractions.clear();
        fractions.extend(
            self.inputs
                .iter()
                .map(|&input| survey.fraction(input, item)),
        );
        self.item.program.exactly(fractions, &self.item.fractions)
    }

    fn item_exactly(&self, survey: &Survey, item: Item) -> Option<Value> {
        let values = Vec::from_iter(self.inputs.iter().map(|&input| survey.exact(input, item)));
        self.item.formula.extended_value(&values)
    }

    /// Also returns the place of the item that gives a maximum or a minimum.
    #[inline(always)]
    fn in_floats(&self, survey: &Survey) -> (Bounded, usize) {
        let count = self.count(survey) as usize;
        let is_extreme = matches!(self.fold, Fold::Max | Fold::Min);
        // A minimum is the maximum of the negated values.
        let sign = if self.fold == Fold::Min { -1.0 } else { 1.0 };
        let neutral = if is_extreme { f64::NEG_INFINITY } else { 0.0 };
        let mut registers = self.item.registers::<SLICE>();
        let mut folded = [neutral; SLICE];
        let mut folded_errors = [0.0; SLICE];
        let mut slice_of_extreme = [0.0; SLICE];
        let mut arcs = self.is_over_arcs.then(|| self.items(survey));
        let mut slice_of_arcs = Vec::new();
        let mut fractions = Vec::new();
        for first in (0..count).step_by(SLICE) {
            let length = SLICE.min(count - first);
            if let Some(arcs) = &mut arcs {
                slice_of_arcs.clear();
                slice_of_arcs.extend(arcs.take(SLICE));
            }
            let item = |lane: usize| {
                slice_of_arcs
                    .get(lane)
                    .copied()
                    .unwrap_or([first + lane; 2])
            };
            for (register, &input) in registers.inputs().iter_mut().zip(&self.inputs) {
                match input {
                    Input::Load => survey.fill_loads(first, &mut register[..length]),
                    Input::Tasks | Input::TotalWeight | Input::MeanLoad if first > 0 => {}
                    Input::Tasks | Input::TotalWeight | Input::MeanLoad => {
                        *register = [survey.rounded(input, [0; 2]); SLICE]
                    }
                    _ => (0..length)
                        .for_each(|lane| register[lane] = survey.rounded(input, item(lane))),
                }
            }
            let (&(mut values), &(mut errors), doubts) =
                self.item.program.run_bounded(&mut registers, &[]);
            let is_unsure =
                |lane: usize, errors: &[f64; SLICE]| doubts[lane] | !errors[lane].is_finite();
            if (0..SLICE).fold(false, |any, lane| any | is_unsure(lane, &errors)) {
                for lane in 0..length {
                    if is_unsure(lane, &errors) {
                        let quick = self
                            .item_as_fraction(survey, item(lane), &mut fractions)
                            .map(Fraction::float);
                        let exact =
                            quick.or_else(|| Some(self.item_exactly(survey, item(lane))?.float()));
                        let infinite = Some(values[lane]).filter(|value| value.is_infinite());
                        values[lane] = exact.or(infinite).unwrap_or(f64::NAN);
                        errors[lane] = if infinite.is_some() && exact.is_none() {
                            0.0
                        } else {
                            128.0 * f64::EPSILON * values[lane].abs()
                        };
                        if values[lane].is_nan() {
                            return (
                                Bounded {
                                    value: f64::NAN,
                                    error: 0.0,
                                },
                                0,
                            );
                        }
                    }
                }
            }
            if length < SLICE {
                values[length..].fill(sign * neutral);
                errors[length..].fill(0.0);
            }
            if is_extreme {
                for lane in 0..SLICE {
                    let is_larger = sign * values[lane] > folded[lane];
                    folded[lane] = if is_larger {
                        sign * values[lane]
                    } else {
                        folded[lane]
                    };
                    slice_of_extreme[lane] = if is_larger {
                        first as f64
                    } else {
                        slice_of_extreme[lane]
                    };
                    folded_errors[lane] = if errors[lane] > folded_errors[lane] {
                        errors[lane]
                    } else {
                        folded_errors[lane]
                    };
                }
            } else {
                for lane in 0..SLICE {
                    folded[lane] += values[lane];
                    folded_errors[lane] += errors[lane];
                }
            }
        }
        if is_extreme {
            let lane = (0..SLICE).fold(0, |best, lane| {
                if folded[lane] > folded[best] {
                    lane
                } else {
                    best
                }
            });
            let error = folded_errors.into_iter().fold(0.0, f64::max);
            return (
                Bounded {
                    value: sign * folded[lane],
                    error,
                },
                slice_of_extreme[lane] as usize + lane,
            );
        }
        let divisor = if self.fold == Fold::Mean {
            count as f64
        } else {
            1.0
        };
        // Each item's bound has room for 64 additions, and a lane makes one for each slice.
        let widening = 2.0 + (count / SLICE) as f64 / 64.0;
        let error = widening * folded_errors.iter().sum::<f64>() / divisor;
        (
            Bounded {
                value: folded.iter().sum::<f64>() / divisor,
                error,
            },
            0,
        )
    }

    /// `None` if an item has no finite value, or needs big numbers although they are not allowed.
    fn exactly(&self, survey: &Survey, allows_big_numbers: bool) -> Option<Value> {
        // Few denominators occur, so the numerators of each are folded first.
        let mut by_denominator: BTreeMap<i128, i128> = BTreeMap::new();
        let mut others: Vec<Value> = Vec::new();
        let mut fractions = Vec::new();
        for item in self.items(survey) {
            let Some((above, below)) = self
                .item_as_fraction(survey, item, &mut fractions)
                .map(Fraction::parts)
            else {
                allows_big_numbers.then_some(())?;
                let so_far = others.pop();
                others.push(self.join(so_far, self.item_exactly(survey, item)?)?);
                continue;
            };
            let known = by_denominator.entry(below).or_insert(
                if matches!(self.fold, Fold::Max | Fold::Min) {
                    above
                } else {
                    0
                },
            );
            *known = match (self.fold, known.checked_add(above)) {
                (Fold::Max, _) => above.max(*known),
                (Fold::Min, _) => above.min(*known),
                (_, Some(sum)) => sum,
                (_, None) => {
                    others.push(Fraction::new(*known, below)?.value());
                    above
                }
            };
        }
        let small = by_denominator
            .into_iter()
            .map(|(below, above)| Value::exact(BigRational::new(above.into(), below.into())));
        let mut folded = small
            .chain(others)
            .try_fold(None, |so_far, value| self.join(so_far, value).map(Some))??;
        if self.fold == Fold::Mean {
            folded.number /= BigInt::from(self.count(survey));
        }
        Some(folded)
    }

    fn join(&self, so_far: Option<Value>, next: Value) -> Option<Value> {
        let Some(so_far) = so_far else {
            return Some(next);
        };
        let joined = match self.fold {
            Fold::Max | Fold::Min if (next.number > so_far.number) == (self.fold == Fold::Max) => {
                next
            }
            Fold::Max | Fold::Min => so_far,
            _ => Value {
                number: so_far.number + next.number,
                is_exact: so_far.is_exact && next.is_exact,
            },
        };
        (joined.number.denom().bits() <= MAX_BITS).then_some(joined)
    }
}

/// Adds the item that gives each fold its value to `extremes`.
fn in_floats(measure: &StateMeasure, survey: &Survey, extremes: &mut Vec<usize>) -> Bounded {
    let level = survey.instance.setup.instructions.level();
    let mut registers = measure.outer.registers::<1>();
    let mut errors = Vec::with_capacity(measure.operands.len());
    for (register, operand) in registers.inputs().iter_mut().zip(&measure.operands) {
        let Bounded { value, error } = match operand {
            Operand::OfTheState(input) => Bounded {
                value: survey.rounded(*input, [0; 2]),
                error: 0.0,
            },
            Operand::Folded(folding) => {
                let (bounded, extreme) = dispatch!(level, _ => folding.in_floats(survey));
                extremes.push(extreme);
                bounded
            }
        };
        *register = [value];
        errors.push(error);
    }
    let (&[value], &[error], [is_doubtful]) =
        measure.outer.program.run_bounded(&mut registers, &errors);
    Bounded {
        value,
        error: if is_doubtful { f64::INFINITY } else { error },
    }
}

fn exactly(measure: &StateMeasure, survey: &Survey, allows_big_numbers: bool) -> Option<Value> {
    let value = |operand: &Operand| match operand {
        Operand::OfTheState(input) => Some(survey.exact(*input, [0; 2])),
        Operand::Folded(folding) => folding.exactly(survey, allows_big_numbers),
    };
    let values: Vec<Value> = measure.operands.iter().map(value).collect::<Option<_>>()?;
    measure.outer.formula.extended_value(&values)
}

/// The value for a row of results. `None` if it is no finite number.
pub(crate) fn recorded(measure: &StateMeasure, survey: &Survey) -> Option<f64> {
    let rough = in_floats(measure, survey, &mut Vec::new());
    let is_good = rough.is_within(RECORDED_ERROR);
    let is_cheap = measure
        .foldings()
        .all(|folding| folding.count(survey) <= CHEAP_ITEMS);
    let exact = (is_cheap || !is_good)
        .then(|| exactly(measure, survey, !is_good))
        .flatten();
    Some(exact.map_or(rough.value, |exact| exact.float()) + 0.0).filter(|value| value.is_finite())
}

/// The value for an average.
pub(super) fn averaged(measure: &StateMeasure, survey: &Survey) -> f64 {
    let rough = in_floats(measure, survey, &mut Vec::new());
    // Divisible load is no more than floats, and a value of 0 is as good as its absolute error.
    if rough.is_within(AVERAGED_ERROR)
        || rough.error <= RECORDED_ERROR
        || matches!(survey.held, Held::Divisible { .. })
    {
        return rough.value;
    }
    exactly(measure, survey, true).map_or(rough.value, |exact| exact.float())
}

/// Whether the measure is at most the `level`, which is given exactly and rounded. If it is not,
/// `witnesses` may get nodes without whose change it stays above.
pub(crate) fn is_at_most(
    measure: &StateMeasure,
    survey: &Survey,
    (level, rounded): &(BigRational, f64),
    witnesses: &mut Vec<usize>,
) -> bool {
    witnesses.clear();
    let rough = in_floats(measure, survey, witnesses);
    let is_clear = (rough.value - rounded).abs() > rough.error + f64::EPSILON * rounded.abs();
    if !(is_clear && measure.has_witnesses) {
        witnesses.clear();
    }
    let exact = (!is_clear && !rough.value.is_nan())
        .then(|| exactly(measure, survey, true))
        .flatten();
    exact.map_or(rough.value <= *rounded, |exact| exact.number <= *level)
}

/// Whether the measure is clearly above `level` if each fold takes its value at its node among the
/// `witnesses` that [`is_at_most`] gave. The true maxima and minima can only make it larger.
pub(crate) fn is_above_at(
    measure: &StateMeasure,
    survey: &Survey,
    level: f64,
    witnesses: &[usize],
) -> bool {
    let mut witnesses = witnesses.iter();
    let mut fractions = Vec::new();
    let value = |operand: &Operand| match operand {
        Operand::OfTheState(input) => survey.fraction(*input, [0; 2]),
        Operand::Folded(folding) => {
            folding.item_as_fraction(survey, [*witnesses.next()?; 2], &mut fractions)
        }
    };
    let values = Vec::from_iter(measure.operands.iter().map(value));
    let outer = &measure.outer;
    let exact = values
        .iter()
        .all(Option::is_some)
        .then(|| outer.program.exactly(&values, &outer.fractions))
        .flatten();
    exact.is_some_and(|value| value.float() > level + 1e-12 * level.abs())
}
