use super::closed_form::{ClosedForm, Linear, Private};
use super::rule::{ActiveArc, Rule};

/// Algorithm 1, and for weighted tasks Algorithm 2 as its proofs treat it.
///
/// `fᵢⱼ = (ℓᵢ − ℓⱼ) / (α · dᵢⱼ · (1/sᵢ + 1/sⱼ))`.
#[derive(Clone, Copy, Debug)]
pub struct Selfish;

pub(super) const LINEAR: Linear = Linear {
    ignores_speeds: false,
    damping: |alpha, degree, _| 1.0 / (alpha * degree),
};

impl Rule for Selfish {
    fn name(&self) -> &'static str {
        "selfish"
    }

    fn flow(&self, arc: &ActiveArc) -> f64 {
        arc.load_gap / (arc.alpha * arc.degree * (1.0 / arc.source_speed + 1.0 / arc.target_speed))
    }

    fn closed_form(&self, _: Private) -> ClosedForm {
        ClosedForm::Linear(LINEAR)
    }
}
