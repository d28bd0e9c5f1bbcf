//! The measures of a setup: numbers that say how a state looks, such as its discrepancy.
//!
//! Every measure is a formula over the nodes or the arcs. A trial gives the value of each, averages
//! each over its rounds, and can have any as its goal. None of that changes its course.

use std::sync::{Arc, LazyLock};

use nashlab_formula::{
    Dialect, Fold, FoldedFormula, Formula, Fraction, Mistake, Part, Program, Value,
};

/// The measures that every trial has, each with its formula. A new one goes at the end.
const BUILT_IN: &[(&str, &str, Option<Potential>)] = &[
    (
        "discrepancy",
        "max(load) - min(load)",
        Some(Potential::Discrepancy),
    ),
    (
        "psi0",
        "sum(speed*(load - mean_load)^2)",
        Some(Potential::Psi0),
    ),
    (
        "max_load_difference",
        "max(abs(load - mean_load))",
        Some(Potential::MaxLoadDifference),
    ),
];

/// The most folds in one measure.
const MAX_FOLDS: usize = 16;

/// A field of [`Measures`](crate::Measures) that gives a measure faster than its formula, and with the
/// bits that released results have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Potential {
    Discrepancy,
    Psi0,
    MaxLoadDifference,
}

/// What a name in a measure stands for. A number is the end of an arc; a node counts as both ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Input {
    Load,
    Distance,
    NodeNumber,
    Speed(usize),
    Degree(usize),
    Weight(usize),
    LargerDegree,
    Gap,
    Tasks,
    TotalWeight,
    MeanLoad,
}

const OF_NODES: [(&str, Input); 5] = [
    ("load", Input::Load),
    ("speed", Input::Speed(0)),
    ("degree", Input::Degree(0)),
    ("distance", Input::Distance),
    ("i", Input::NodeNumber),
];
const OF_ARCS: [(&str, Input); 8] = [
    ("gap", Input::Gap),
    ("W_i", Input::Weight(0)),
    ("W_j", Input::Weight(1)),
    ("s_i", Input::Speed(0)),
    ("s_j", Input::Speed(1)),
    ("d_i", Input::Degree(0)),
    ("d_j", Input::Degree(1)),
    ("d_ij", Input::LargerDegree),
];
const OF_THE_STATE: [(&str, Input); 3] = [
    ("m", Input::Tasks),
    ("total_weight", Input::TotalWeight),
    ("mean_load", Input::MeanLoad),
];

fn input_named(name: &str) -> Option<Input> {
    let mut all = OF_NODES.iter().chain(&OF_ARCS).chain(&OF_THE_STATE);
    all.find(|known| known.0 == name).map(|known| known.1)
}

fn uses_any(formula: &Formula, inputs: &[(&str, Input)]) -> bool {
    inputs
        .iter()
        .any(|(name, _)| formula.names().iter().any(|used| used == name))
}

/// A formula, compiled with an input for each of its names.
#[derive(Debug)]
pub(crate) struct Evaluable {
    pub formula: Formula,
    pub program: Program,
    /// The values of the program's lifted parts. One that has none is NaN.
    pub constants: Vec<f64>,
    pub fractions: Vec<Option<Fraction>>,
}

impl Evaluable {
    fn new(formula: &Formula) -> Self {
        let program =
            formula.compile_bounded(&Vec::from_iter(formula.names().iter().map(String::as_str)));
        let values = Vec::from_iter(program.lifted().iter().map(|part| part.extended_value(&[])));
        Self {
            formula: formula.clone(),
            constants: values
                .iter()
                .map(|value| value.as_ref().map_or(f64::NAN, Value::float))
                .collect(),
            fractions: values
                .iter()
                .map(|value| Fraction::of(value.as_ref()?))
                .collect(),
            program,
        }
    }
}

/// One fold of a measure.
#[derive(Debug)]
pub(crate) struct Folding {
    pub fold: Fold,
    pub is_over_arcs: bool,
    pub item: Evaluable,
    /// For each name of the item's formula.
    pub inputs: Vec<Input>,
}

/// What a name outside the folds of a measure stands for.
#[derive(Debug)]
pub(crate) enum Operand {
    Folded(Box<Folding>),
    OfTheState(Input),
}

/// A number that a state has. Add it to [`Setup::measures`](crate::Setup::measures).
///
/// ```
/// use nashlab_protocols::StateMeasure;
///
/// let formula = StateMeasure::parse("max(load) - mean_load", &[])?;
/// assert_eq!(StateMeasure::new("excess", &formula)?.name(), "excess");
/// # Ok::<(), nashlab_formula::Mistake>(())
/// ```
#[derive(Debug)]
pub struct StateMeasure {
    name: String,
    meaning: String,
    pub(crate) potential: Option<Potential>,
    pub(crate) outer: Evaluable,
    /// For each name of the outer formula.
    pub(crate) operands: Vec<Operand>,
    /// Whether it cannot fall while the nodes that give its maxima and minima stay as they are.
    pub(crate) has_witnesses: bool,
}

impl StateMeasure {
    /// Reads the formula of a measure, which may also use the `further` names. They hide its own.
    ///
    /// # Errors
    /// If it is no formula, or a fold does not range over either the nodes or the arcs.
    pub fn parse(text: &str, further: &[&str]) -> Result<FoldedFormula, Mistake> {
        let varying = Vec::from_iter(OF_NODES.iter().chain(&OF_ARCS).map(|known| known.0));
        let of_the_state = OF_THE_STATE
            .map(|known| known.0)
            .into_iter()
            .filter(|name| !further.contains(name));
        let known = Vec::from_iter(further.iter().chain(&varying).copied().chain(of_the_state));
        let dialect = Dialect {
            folds: &[Fold::Max, Fold::Min, Fold::Sum, Fold::Mean],
            varying: &varying,
        };
        let formula = FoldedFormula::parse(text, &known, dialect)?;
        if let Some(part) = formula.parts.get(MAX_FOLDS) {
            return Err(part.mistake(
                format!(
                    "a measure is past the limit of {MAX_FOLDS} uses of max, min, sum and mean"
                ),
                "simplify it",
            ));
        }
        formula
            .parts
            .iter()
            .try_for_each(|part| is_over_arcs(part).map(drop))?;
        Ok(formula)
    }

    /// Whether the state that is measured gives this name its value.
    pub fn is_of_the_state(name: &str) -> bool {
        input_named(name).is_some()
    }

    /// From what [`Self::parse`] gave, once the further names have been replaced by their values.
    ///
    /// # Errors
    /// If a fold ranges over nothing.
    ///
    /// # Panics
    /// If a further name is left.
    pub fn new(name: &str, formula: &FoldedFormula) -> Result<Self, Mistake> {
        let input = |name: &String| input_named(name).expect("the further names have values");
        let operand = |name: &String| {
            let Some(part) = formula.part_named(name).map(|place| &formula.parts[place]) else {
                return Ok(Operand::OfTheState(input(name)));
            };
            Ok(Operand::Folded(Box::new(Folding {
                fold: part.fold,
                is_over_arcs: is_over_arcs(part)?,
                item: Evaluable::new(&part.of),
                inputs: part.of.names().iter().map(input).collect(),
            })))
        };
        Ok(Self {
            name: name.to_owned(),
            meaning: formula.meaning(),
            potential: None,
            outer: Evaluable::new(&formula.outer),
            operands: formula
                .outer
                .names()
                .iter()
                .map(operand)
                .collect::<Result<_, _>>()?,
            has_witnesses: formula.grows_with_its_extremes()
                && !formula
                    .parts
                    .iter()
                    .any(|part| uses_any(&part.of, &OF_ARCS)),
        })
    }

    /// The measures that every setup starts with.
    pub fn built_in() -> &'static [Arc<Self>] {
        static ALL: LazyLock<Vec<Arc<StateMeasure>>> = LazyLock::new(|| {
            let measure = |&(name, text, potential): &(&str, &str, Option<Potential>)| {
                let measure = StateMeasure::parse(text, &[])
                    .and_then(|formula| StateMeasure::new(name, &formula));
                let mut measure = measure.expect("a built-in measure is a formula");
                if potential.is_some() {
                    // Its last bits differ from its formula's, so neither may stand in for the other.
                    measure.meaning = name.to_owned();
                    measure.potential = potential;
                }
                Arc::new(measure)
            };
            BUILT_IN.iter().map(measure).collect()
        });
        &ALL
    }

    /// The name of the measure, and of its column.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// A text that is the same for two measures only if their values are, bit for bit.
    pub fn meaning(&self) -> &str {
        &self.meaning
    }

    pub(crate) fn foldings(&self) -> impl Iterator<Item = &Folding> {
        self.operands.iter().filter_map(|operand| match operand {
            Operand::Folded(folding) => Some(&**folding),
            Operand::OfTheState(_) => None,
        })
    }
}

fn is_over_arcs(part: &Part) -> Result<bool, Mistake> {
    let name = part.fold.name();
    match (uses_any(&part.of, &OF_NODES), uses_any(&part.of, &OF_ARCS)) {
        (true, true) => Err(part.mistake(format!("this `{name}` mixes the variables of a node and of an arc"), "on an arc, write W_i/s_i for the load, s_i for the speed and d_i for the degree")),
        (false, false) => Err(part.mistake(format!("this `{name}` has nothing to range over"), "use load, speed, degree, distance or i for the nodes, or gap, W_i and the like for the arcs")),
        (_, is_over_arcs) => Ok(is_over_arcs),
    }
}

/// The rounds over which every measure is averaged: `from`, `from + every`, and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Averaging {
    /// The first round.
    pub from: u64,
    /// The distance between two rounds.
    pub every: std::num::NonZero<u64>,
}
