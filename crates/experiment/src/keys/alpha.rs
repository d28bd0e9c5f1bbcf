//! The key `alpha`.

use nashlab_formula::Value;
use nashlab_formula::number::{show, whole};
use nashlab_protocols::{Relaxation, Setup};

use super::protocol::Protocol;
use super::speeds::Speeds;
use crate::draft::{About, Axis, Draft, Feeds, FileKey, Setting, Variable};
use crate::input::files::Files;
use crate::input::problem::{Blame, Problem, refuse};
use crate::spec::numbers::{self, Kind};
use crate::spec::{Node, Number, forms};

pub(crate) struct Alpha;

impl FileKey for Alpha {
    const ABOUT: About = About {
        default: Some("\"4*s_max\""),
        prefix: "α = ",
        told: 9,
        axes: &[Axis::new("alpha", "α", "damping α")],
        ..About::new("alpha", Feeds::Moves, "The damping α ≥ 1, or a formula.")
    };
    const VARIABLES: &[Variable] = &[
        Variable::new("alpha", |draft| draft.get::<Alpha>()),
        Variable::new("tau", tau),
    ];
    type Spec = Number;
    type Value = Value;

    fn forms() -> Vec<serde_json::Value> {
        forms::numbers()
    }

    fn read(node: Node, _: &mut Files) -> Result<Vec<Number>, Problem> {
        numbers::read(node, Kind::Real)
    }

    fn resolve(number: &Number, draft: &Draft) -> Result<Setting<Value>, Problem> {
        let is_ignored = draft
            .spec::<Protocol>()
            .is_some_and(|protocol| protocol.ignores_alpha());
        let number = draft
            .default_spec::<Self>()
            .filter(|_| is_ignored)
            .unwrap_or(number);
        let alpha = draft.value(number)?;
        if alpha.number < whole(1) {
            let problem = format!("α = {} is below 1", show(&alpha.number));
            return refuse(
                &number.span,
                problem,
                "use at least 1, which keeps the probabilities valid",
            );
        }
        Ok(Setting::real(alpha.clone(), &alpha.number).written(number.text(), ""))
    }

    fn set_up(alpha: &Value, setup: &mut Setup) {
        setup.alpha = Some(alpha.number.clone());
    }
}

/// For a value that the experiment uses.
pub(super) fn relaxation(draft: &Draft) -> Result<Relaxation, Problem> {
    let too_slow = || {
        refuse(
            &(0..0),
            "the relaxation time of this graph did not converge in the time allowed",
            "use a smaller graph, or fewer different speeds",
        )
    };
    draft
        .get::<Speeds>()?
        .relaxation(Relaxation::LARGE_BUDGET)
        .map_or_else(too_slow, Ok)
}

fn tau(draft: &Draft) -> Result<Value, Problem> {
    Value::rounded(relaxation(draft)?.time(draft.get::<Alpha>()?.float())).blame(&(0..0))
}
