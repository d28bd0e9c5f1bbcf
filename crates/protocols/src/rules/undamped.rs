use super::closed_form::{ClosedForm, Linear, Private};
use super::rule::{ActiveArc, Rule, Traits};

/// A task picks `j` among all n nodes and, if `Wᵢ > Wⱼ + 1`, moves with probability `1 − Wⱼ/Wᵢ`.
///
/// After Berenbrink et al. (2007), whose text was not available to compare.
#[derive(Clone, Copy, Debug)]
pub struct Undamped;

impl Rule for Undamped {
    fn name(&self) -> &'static str {
        "selfish-undamped"
    }

    fn flow(&self, arc: &ActiveArc) -> f64 {
        arc.weight_gap / arc.nodes
    }

    fn traits(&self) -> Traits {
        Traits {
            ignores_alpha: true,
            identical_machines: true,
            ..Traits::default()
        }
    }

    fn closed_form(&self, _: Private) -> ClosedForm {
        ClosedForm::Linear(Linear {
            ignores_speeds: false,
            damping: |_, _, nodes| 2.0 / nodes,
        })
    }
}
