//! The thresholds and the constants of a rule's formulas, for each kind of arc.

use nashlab_formula::number::{float, on_grid, show, whole};
use nashlab_formula::{Formula, Value};
use num_traits::{Signed, ToPrimitive, Zero};

use super::expression::Expression;
use super::kinds::{Kinds, arc_values};
use crate::error::{ModelError, refuse};
use crate::rules::{EVERY_PICK, FormulaRule, Motion, parsed};
use crate::setup::Setup;

/// A flow that passes its limit by less than this factor is taken to meet it.
pub(crate) const CUT_TOLERANCE: f64 = 1.0 + 1e-12;

#[derive(Debug)]
pub(crate) struct Compiled {
    kinds: Kinds,
    /// By kind.
    pub arcs: Vec<ArcConstants>,
    pub flow: Expression,
    pub is_divisible: bool,
    /// The floor of the flow, if the rule rounds it.
    pub whole_flow: Option<Expression>,
    /// By kind, if the tasks decide by themselves and the flow is a multiple of the gap that is
    /// never cut: as [`Linear::scale`](crate::rules::Linear::scale).
    pub scales: Option<Vec<f64>>,
    /// Whether the flow is 0 as it is written.
    pub never_moves: bool,
    /// Whether the flow is `W_i/d_i`, so that a task takes any active arc that it picks.
    pub takes_every_pick: bool,
    /// Whether the flow and the threshold use a degree.
    pub uses_degrees: [bool; 2],
}

#[derive(Debug)]
pub(crate) struct ArcConstants {
    /// In loads.
    pub threshold: f64,
    /// The arc is active if its gap in units is larger than this.
    pub idle_gap: i128,
    pub rounded_idle_gap: f64,
    /// The load that one unit of that gap stands for.
    pub gap_unit: f64,
    /// `1/deg i`.
    pub largest_chance: f64,
}

impl Compiled {
    pub fn new(setup: &Setup, formulas: &[Formula; 2]) -> Result<Self, ModelError> {
        Self::of_kinds(setup, formulas, Kinds::new(setup)?)
    }

    /// For the arcs that are like `arc`, in a subgraph in which its ends have these degrees.
    pub fn in_subgraph(
        setup: &Setup,
        formulas: &[Formula; 2],
        arc: (usize, usize),
        degrees: [usize; 2],
    ) -> Result<Self, ModelError> {
        Self::of_kinds(setup, formulas, Kinds::in_subgraph(arc, degrees))
    }

    fn of_kinds(
        setup: &Setup,
        [flow, threshold]: &[Formula; 2],
        kinds: Kinds,
    ) -> Result<Self, ModelError> {
        for (formula, of_state) in [(flow, FormulaRule::STATE_NAMES), (threshold, &[])] {
            let known = [FormulaRule::ARC_NAMES, of_state].concat();
            if let Some(name) = formula
                .names()
                .iter()
                .find(|name| !known.contains(&name.as_str()))
            {
                return refuse(
                    "protocol",
                    format!("`{name}` has no value on an arc"),
                    format!("use {}", known.join(", ")),
                );
            }
        }
        let motion = setup.chosen_rule().traits().motion;
        let arcs = kinds
            .examples
            .iter()
            .map(|&arc| ArcConstants::new(setup, threshold, arc, kinds.degrees));
        let is_rounded = matches!(motion, Motion::RoundedDown | Motion::RoundedRandomly);
        let mut compiled = Self {
            arcs: arcs.collect::<Result<_, _>>()?,
            flow: Expression::new(flow.clone(), setup, &kinds),
            whole_flow: is_rounded.then(|| Expression::new(flow.floor(), setup, &kinds)),
            is_divisible: motion == Motion::Continuous,
            scales: None,
            never_moves: flow.names().is_empty()
                && flow.value(&[]).is_ok_and(|flow| flow.number.is_zero()),
            takes_every_pick: flow.meaning() == parsed(EVERY_PICK).meaning(),
            uses_degrees: [flow, threshold]
                .map(|formula| formula.names().iter().any(|name| name.starts_with("d_"))),
            kinds,
        };
        if motion == Motion::Independent && compiled.flow.program.is_proportional() {
            compiled.scales = compiled.find_scales(setup);
        }
        Ok(compiled)
    }

    fn find_scales(&self, setup: &Setup) -> Option<Vec<f64>> {
        let mut scales = Vec::new();
        let unit = setup.weights.denominator() as f64;
        for ((kind, constants), &(i, _)) in self.arcs.iter().enumerate().zip(&self.kinds.examples) {
            let slope = self.flow.slope(kind);
            // The gap is at most `Wᵢ/sᵢ`.
            let steepest = setup.speeds.of(i) * constants.largest_chance * CUT_TOLERANCE;
            scales.push(
                (slope > 0.0 && slope <= steepest).then_some(slope * constants.gap_unit * unit)?,
            );
        }
        Some(scales)
    }

    /// Of an arc of the graph. Any other pair gets some kind.
    #[inline]
    pub fn kind(&self, i: usize, j: usize) -> usize {
        self.kinds.of(i, j)
    }

    /// On a complete graph: of the arcs between two levels of speed.
    pub fn kind_between(&self, levels: [usize; 2]) -> usize {
        self.kinds.between(levels.map(|level| level as u32))
    }
}

impl ArcConstants {
    fn new(
        setup: &Setup,
        formula: &Formula,
        (i, j): (usize, usize),
        degrees: Option<[usize; 2]>,
    ) -> Result<Self, ModelError> {
        let on_the_arc = || {
            format!(
                "the threshold of `{}` on the arc {i} → {j}",
                setup.chosen_rule().label()
            )
        };
        let threshold = match formula.value(&arc_values(formula, setup, (i, j), degrees)) {
            Err(mistake) => {
                return refuse(
                    "protocol",
                    format!("{} has no value: {}", on_the_arc(), mistake.problem),
                    mistake.remedy,
                );
            }
            Ok(Value { number, .. }) if number.is_negative() => {
                let problem = format!("{} is {}", on_the_arc(), show(&number));
                return refuse(
                    "protocol",
                    problem,
                    "keep it at least 0, since moves uphill cannot be written",
                );
            }
            Ok(Value {
                number,
                is_exact: false,
            }) if number.is_positive() => on_grid(&number),
            Ok(Value { number, .. }) => number,
        };
        let units = setup.speeds.exactly(i)
            * whole(setup.speeds.multiple(j))
            * whole(setup.weights.denominator());
        let idle_gap = (&threshold * &units)
            .to_integer()
            .to_i128()
            .unwrap_or(i128::MAX);
        Ok(Self {
            threshold: float(&threshold),
            idle_gap,
            rounded_idle_gap: idle_gap as f64,
            gap_unit: float(&units.recip()),
            largest_chance: 1.0
                / degrees.map_or(setup.graph.degree(i), |degrees| degrees[0]) as f64,
        })
    }
}
