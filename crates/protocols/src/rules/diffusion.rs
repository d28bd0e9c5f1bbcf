//! The flow of [`Selfish`], carried by the nodes instead of being left to the tasks.

use super::closed_form::{ClosedForm, Private};
use super::rule::{ActiveArc, Motion, Rule, Traits};
use super::selfish::Selfish;

macro_rules! diffusion {
    ($(#[$doc:meta])* $rule:ident, $name:literal, $motion:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        pub struct $rule;

        impl Rule for $rule {
            fn name(&self) -> &'static str {
                $name
            }

            fn flow(&self, arc: &ActiveArc) -> f64 {
                Selfish.flow(arc)
            }

            fn closed_form(&self, _: Private) -> ClosedForm {
                ClosedForm::Diffusion
            }

            fn traits(&self) -> Traits {
                Traits { motion: $motion, ..Traits::default() }
            }
        }
    };
}

diffusion! {
    /// Each active arc carries `⌊fᵢⱼ⌋` tasks. It usually stalls short of an equilibrium.
    RoundedDiffusion, "diffusion-rounded", Motion::RoundedDown
}
diffusion! {
    /// Each active arc carries `fᵢⱼ` rounded without bias, and a node sends at most `⌈Σⱼ fᵢⱼ⌉`.
    RandomizedDiffusion, "diffusion-randomized", Motion::RoundedRandomly
}
diffusion! {
    /// Divisible load: every arc with `ℓᵢ > ℓⱼ` carries exactly `fᵢⱼ`, in floating point.
    ContinuousDiffusion, "diffusion-continuous", Motion::Continuous
}
