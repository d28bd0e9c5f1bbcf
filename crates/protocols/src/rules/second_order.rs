use super::closed_form::{ClosedForm, Private};
use super::rule::{ActiveArc, Motion, Rule, Traits};
use super::selfish::Selfish;

/// Divisible load with momentum, after Muthukrishnan, Ghosh and Schultz.
///
/// With `f` the signed flow of [`Selfish`], an edge carries `y = f` in round 1, and then
/// `y = (β − 1)·(the last y) + β·f`. Loads can become negative.
#[derive(Clone, Copy, Debug)]
pub struct SecondOrderDiffusion;

impl Rule for SecondOrderDiffusion {
    fn name(&self) -> &'static str {
        "diffusion-second-order"
    }

    fn flow(&self, arc: &ActiveArc) -> f64 {
        Selfish.flow(arc)
    }

    fn traits(&self) -> Traits {
        Traits {
            motion: Motion::Continuous,
            ..Traits::default()
        }
    }

    fn closed_form(&self, _: Private) -> ClosedForm {
        ClosedForm::SecondOrder
    }
}
