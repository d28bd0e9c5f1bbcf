use super::closed_form::{ClosedForm, Private};
use super::rule::{ActiveArc, Rule, Traits};
use super::selfish::Selfish;

/// [`Selfish`], but a task of weight `w` moves once `ℓᵢ − ℓⱼ > w/sⱼ`.
///
/// The paper attributes this threshold to Berenbrink, Hoefer and Sauerwald. Their probability was
/// not available to compare.
#[derive(Clone, Copy, Debug)]
pub struct OwnWeight;

impl Rule for OwnWeight {
    fn name(&self) -> &'static str {
        "selfish-own-weight"
    }

    fn flow(&self, arc: &ActiveArc) -> f64 {
        Selfish.flow(arc)
    }

    fn traits(&self) -> Traits {
        Traits {
            own_threshold: true,
            ..Traits::default()
        }
    }

    fn closed_form(&self, _: Private) -> ClosedForm {
        Selfish.closed_form(Private)
    }
}
