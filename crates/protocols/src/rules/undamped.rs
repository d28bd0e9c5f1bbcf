use super::rule::{ActiveArc, Linear, Rule, Traits};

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
        let linear = Linear {
            ignores_speeds: false,
            damping: |_, _, nodes| 2.0 / nodes,
        };
        Traits {
            linear: Some(linear),
            ignores_alpha: true,
            identical_machines: true,
            ..Traits::default()
        }
    }
}
