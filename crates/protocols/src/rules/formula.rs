//! A protocol that is written as formulas.

use nashlab_formula::{Formula, Value};

use super::closed_form::{ClosedForm, Private};
use super::rule::{ActiveArc, Motion, Rule, Traits};

/// A rule whose flow and threshold are formulas. Set it as [`Setup::owned_rule`](crate::Setup::owned_rule).
#[derive(Clone, Debug)]
pub struct FormulaRule {
    name: String,
    flow: Formula,
    threshold: Formula,
    motion: Motion,
}

impl FormulaRule {
    /// The [`Rule::name`] of all such rules.
    pub(crate) const NAME: &str = "formula";
    /// What both formulas may use: the speeds and degrees of the two ends, and the larger degree.
    pub const ARC_NAMES: &[&str] = &["s_i", "s_j", "d_i", "d_j", "d_ij"];
    /// What only the flow may use: `ℓᵢ − ℓⱼ` and the two weights.
    pub const STATE_NAMES: &[&str] = &["gap", "W_i", "W_j"];

    /// An arc is active when its gap exceeds the `threshold`, which by default is `1/s_j`, or 0 for
    /// divisible load. [`Instance::new`](crate::Instance::new) checks the formulas.
    pub fn new(
        name: impl Into<String>,
        flow: Formula,
        threshold: Option<Formula>,
        motion: Motion,
    ) -> Self {
        let default = if motion == Motion::Continuous {
            "0"
        } else {
            "1/s_j"
        };
        let default =
            || Formula::parse(default, Self::ARC_NAMES).expect("the defaults are formulas");
        Self {
            name: name.into(),
            flow,
            threshold: threshold.unwrap_or_else(default),
            motion,
        }
    }

    /// A text that is the same for two rules just if their formulas and motions are.
    pub fn meaning(&self) -> String {
        let motion = match self.motion {
            Motion::Independent => "tasks",
            Motion::RoundedDown => "rounded",
            Motion::RoundedRandomly => "randomized",
            Motion::Continuous => "continuous",
        };
        format!(
            "{motion} {} above {}",
            self.flow.meaning(),
            self.threshold.meaning()
        )
    }
}

impl Rule for FormulaRule {
    fn name(&self) -> &'static str {
        Self::NAME
    }

    fn label(&self) -> &str {
        &self.name
    }

    /// The kernels do not call this, but evaluate the compiled formula.
    fn flow(&self, arc: &ActiveArc) -> f64 {
        let floats = [
            arc.source_speed,
            arc.target_speed,
            arc.source_degree,
            arc.target_degree,
            arc.degree,
            arc.load_gap,
            arc.source_weight,
            arc.source_weight - arc.weight_gap,
        ];
        let value = |name: &String| {
            let mut known = Self::ARC_NAMES.iter().chain(Self::STATE_NAMES);
            Value::rounded(floats[known.position(|known| known == name)?]).ok()
        };
        let values: Option<Vec<Value>> = self.flow.names().iter().map(value).collect();
        values
            .and_then(|values| self.flow.value(&values).ok())
            .map_or(f64::NAN, |flow| flow.float())
    }

    fn traits(&self) -> Traits {
        Traits {
            motion: self.motion,
            ..Traits::default()
        }
    }

    fn closed_form(&self, _: Private) -> ClosedForm {
        ClosedForm::Formula([self.flow.clone(), self.threshold.clone()].into())
    }
}
