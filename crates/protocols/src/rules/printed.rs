use super::closed_form::{ClosedForm, Linear, Private};
use super::rule::{ActiveArc, Rule};
use super::selfish;

/// Algorithm 2 as its box prints it: `fᵢⱼ = max(0, Wᵢ − Wⱼ) / (2α · dᵢⱼ)`.
///
/// With unequal speeds an active arc can have no flow, and the process can freeze.
#[derive(Clone, Copy, Debug)]
pub struct Printed;

impl Rule for Printed {
    fn name(&self) -> &'static str {
        "selfish-printed"
    }

    fn flow(&self, arc: &ActiveArc) -> f64 {
        arc.weight_gap.max(0.0) / (2.0 * arc.alpha * arc.degree)
    }

    fn closed_form(&self, _: Private) -> ClosedForm {
        ClosedForm::Linear(Linear {
            ignores_speeds: true,
            ..selfish::LINEAR
        })
    }
}
