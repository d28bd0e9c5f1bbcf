//! The values that the names in a measure have in one state.

use std::borrow::Cow;
use std::cell::OnceCell;

use nashlab_formula::{Fraction, Value};
use nashlab_sampling::LANES;
use num_rational::BigRational;

use crate::instance::Instance;
use crate::measure_list::Input;
use crate::potentials::{Balance, Measures, total_weight};
use crate::state::Loads;
use crate::units::float;

/// What lies on the nodes.
#[derive(Clone, Copy)]
pub(crate) enum Held<'a> {
    Tasks(&'a dyn Loads),
    /// Divisible load: each node's weight is its speed times the mean load, plus its deviation.
    Divisible {
        deviations: &'a [f64],
        mean_load: f64,
        tasks: u64,
    },
}

/// The two ends of an arc, or a node twice.
pub(super) type Item = [usize; 2];

/// One state, as measures see it.
pub(crate) struct Survey<'a> {
    pub instance: &'a Instance,
    pub held: Held<'a>,
    /// Each node's weight in units, rounded. Empty for divisible load.
    totals: OnceCell<Cow<'a, [f64]>>,
    total: OnceCell<i128>,
}

impl<'a> Survey<'a> {
    pub fn new(instance: &'a Instance, held: Held<'a>) -> Self {
        Self {
            instance,
            held,
            totals: OnceCell::new(),
            total: OnceCell::new(),
        }
    }

    fn totals(&self, loads: &'a dyn Loads) -> &[f64] {
        &self.totals.get_or_init(|| loads.rounded_weights())[..self.instance.nodes()]
    }

    /// W, in units.
    fn total(&self, loads: &'a dyn Loads) -> i128 {
        *self.total.get_or_init(|| {
            if !self.instance.fits_floats() {
                return total_weight(self.instance, loads);
            }
            // Whole numbers up to 2⁵³ add up exactly in any order.
            let (blocks, rest) = self.totals(loads).as_chunks::<LANES>();
            let sums = blocks.iter().fold([0.0; LANES], |sums, block| {
                std::array::from_fn(|lane| sums[lane] + block[lane])
            });
            (sums.iter().chain(rest).sum::<f64>() as i64).into()
        })
    }

    /// The value, if it is a fraction of 128 bits. Divisible load has none.
    #[inline]
    pub(super) fn fraction(&self, input: Input, item: Item) -> Option<Fraction> {
        let setup = &self.instance.setup;
        let units = i128::from(setup.weights.denominator());
        let slowest = i128::from(setup.speeds.levels()[0]);
        let speed = |end: usize| self.instance.speed(item[end]);
        let degree = |end: usize| setup.graph.degree(item[end]) as i128;
        let (above, below) = match (input, self.held) {
            (Input::NodeNumber, _) => (item[0] as i128, 1),
            (Input::Distance, _) => (self.instance.distances()[item[0]].into(), 1),
            (Input::Speed(end), _) => (speed(end), slowest),
            (Input::Degree(end), _) => (degree(end), 1),
            (Input::LargerDegree, _) => (degree(0).max(degree(1)), 1),
            (Input::Tasks, Held::Divisible { tasks, .. }) => (tasks.into(), 1),
            (_, Held::Divisible { .. }) => return None,
            (Input::Tasks, Held::Tasks(loads)) => {
                (loads.count().unwrap_or(setup.weights.tasks()).into(), 1)
            }
            (Input::Weight(end), Held::Tasks(loads)) => (loads.weight(item[end]), units),
            (Input::Load, Held::Tasks(loads)) => {
                (loads.weight(item[0]) * slowest, units * speed(0))
            }
            (Input::TotalWeight, Held::Tasks(loads)) => (self.total(loads), units),
            (Input::MeanLoad, Held::Tasks(loads)) => (
                self.total(loads) * slowest,
                units.checked_mul(setup.speeds.sum_of_multiples() as i128)?,
            ),
            (Input::Gap, Held::Tasks(loads)) => {
                let gap = self.instance.gap_in(loads, item[0], item[1]);
                (
                    gap.checked_mul(slowest)?,
                    units.checked_mul(speed(0) * speed(1))?,
                )
            }
        };
        Fraction::new(above, below)
    }

    /// The value without a limit. For divisible load, it is that of the floats.
    pub(super) fn exact(&self, input: Input, item: Item) -> Value {
        if let Some(fraction) = self.fraction(input, item) {
            return fraction.value();
        }
        let speeds = &self.instance.setup.speeds;
        let of_float = |value: f64| BigRational::from_float(value).unwrap_or_default();
        let mean_load = || match self.held {
            Held::Tasks(_) => self.exact(Input::TotalWeight, item).number / speeds.sum(),
            Held::Divisible { mean_load, .. } => of_float(mean_load),
        };
        let load = |node: usize| match self.held {
            Held::Tasks(_) => self.exact(Input::Weight(0), [node; 2]).number / speeds.exactly(node),
            Held::Divisible { deviations, .. } => {
                mean_load() + of_float(deviations[node]) / speeds.exactly(node)
            }
        };
        let number = match input {
            Input::Load => load(item[0]),
            Input::Gap => load(item[0]) - load(item[1]),
            Input::Weight(end) => load(item[end]) * speeds.exactly(item[end]),
            Input::MeanLoad => mean_load(),
            Input::TotalWeight => mean_load() * speeds.sum(),
            Input::Distance
            | Input::NodeNumber
            | Input::Speed(_)
            | Input::Degree(_)
            | Input::LargerDegree
            | Input::Tasks => unreachable!("these are small fractions"),
        };
        Value {
            number,
            is_exact: matches!(self.held, Held::Tasks(_)),
        }
    }

    /// The value, rounded a few times.
    #[inline]
    pub(super) fn rounded(&self, input: Input, item: Item) -> f64 {
        let speeds = &self.instance.setup.speeds;
        let Held::Divisible {
            deviations,
            mean_load,
            ..
        } = self.held
        else {
            let parts = self.fraction(input, item).map(Fraction::parts);
            return parts.map_or_else(
                || self.exact(input, item).float(),
                |(above, below)| float(above) / float(below),
            );
        };
        let excess = |end: usize| deviations[item[end]] / speeds.of(item[end]);
        match (input, self.fraction(input, item)) {
            (_, Some(fraction)) => fraction.float(),
            (Input::Load, _) => mean_load + excess(0),
            (Input::Gap, _) => excess(0) - excess(1),
            (Input::Weight(end), _) => (mean_load + excess(end)) * speeds.of(item[end]),
            (Input::MeanLoad, _) => mean_load,
            (_, None) => self.exact(input, item).float(),
        }
    }

    /// The rounded loads of consecutive nodes, from `first` on.
    #[inline(always)]
    pub(super) fn fill_loads(&self, first: usize, loads: &mut [f64]) {
        let setup = &self.instance.setup;
        let units = setup.weights.denominator() as f64;
        match self.held {
            Held::Tasks(held) if setup.speeds.are_equal() && units == 1.0 => {
                loads.copy_from_slice(&self.totals(held)[first..][..loads.len()])
            }
            Held::Tasks(held) => {
                for ((load, total), node) in loads
                    .iter_mut()
                    .zip(&self.totals(held)[first..])
                    .zip(first..)
                {
                    *load = total / (units * setup.speeds.of(node));
                }
            }
            Held::Divisible { .. } => loads
                .iter_mut()
                .zip(first..)
                .for_each(|(load, node)| *load = self.rounded(Input::Load, [node; 2])),
        }
    }

    /// The potentials but for Ψ₁, up to rounding, in one quick pass.
    pub(super) fn rough_potentials(&self) -> Measures {
        let instance = self.instance;
        let speeds = &instance.setup.speeds;
        match self.held {
            Held::Divisible { deviations, .. } => {
                Measures::from_deviations(speeds, deviations.iter().copied())
            }
            Held::Tasks(loads) => {
                let balance = Balance::of_total(instance, self.total(loads));
                if instance.fits_floats() {
                    balance.rough_potentials(instance, self.totals(loads))
                } else {
                    Measures::from_deviations(speeds, balance.deviations(instance, loads))
                }
            }
        }
    }
}
