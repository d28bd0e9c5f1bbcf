//! Three protocols of the literature next to the paper. Each is short for a table with formulas.

use nashlab_formula::Formula;

use super::closed_form::{ClosedForm, Private};
use super::formula::FormulaRule;
use super::rule::{ActiveArc, Motion, Rule, Traits};

/// The flow with which every task takes the arc that it has picked.
pub(crate) const EVERY_PICK: &str = "W_i/d_i";

macro_rules! formula_rule {
    ($(#[$doc:meta])* $rule:ident, $name:literal, $flow:expr, $threshold:literal, $motion:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        pub struct $rule;

        impl Rule for $rule {
            fn name(&self) -> &'static str {
                $name
            }

            fn flow(&self, arc: &ActiveArc) -> f64 {
                FormulaRule::new($name, parsed($flow), None, $motion).flow(arc)
            }

            fn closed_form(&self, _: Private) -> ClosedForm {
                ClosedForm::Formula([parsed($flow), parsed($threshold)].into())
            }

            fn traits(&self) -> Traits {
                Traits { motion: $motion, ignores_alpha: true, ..Traits::default() }
            }
        }
    };
}

pub(crate) fn parsed(text: &str) -> Formula {
    let names = [FormulaRule::STATE_NAMES, FormulaRule::ARC_NAMES].concat();
    Formula::parse(text, &names).expect("a built-in rule is a formula")
}

formula_rule! {
    /// On a matching with equal speeds, the two ends share their tasks, and an odd one goes to either.
    PairwiseAveraging, "averaging", "gap/(d_ij*(1/s_i + 1/s_j))", "0", Motion::RoundedRandomly
}
formula_rule! {
    /// A task moves to the neighbour that it has picked whenever it gains. It is meant for
    /// [`Schedule::RandomTask`](crate::Schedule::RandomTask).
    LocalSearch, "local-search", EVERY_PICK, "1/s_j", Motion::Independent
}
formula_rule! {
    /// Nothing moves, so only arrivals and departures change the loads.
    NoMoves, "none", "0", "1/s_j", Motion::Independent
}
