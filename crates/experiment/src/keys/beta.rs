//! The key `beta`.

use nashlab_formula::Value;
use nashlab_formula::number::show;
use nashlab_protocols::Setup;

use super::alpha::{Alpha, relaxation};
use super::protocol::{Protocol, ProtocolSpec};
use crate::draft::{About, Axis, Draft, Feeds, FileKey, Setting};
use crate::input::files::Files;
use crate::input::problem::{Blame, Problem, folded, refuse};
use crate::spec::numbers::{self, Kind};
use crate::spec::{Node, Number, forms};

const OPTIMAL: &str = "optimal";

pub(crate) struct Beta;

impl FileKey for Beta {
    const ABOUT: About = About {
        prefix: "β = ",
        told: 12,
        axes: &[Axis::new("beta", "β", "momentum β")],
        ..About::new(
            "beta",
            Feeds::Moves,
            "For diffusion-second-order: in (0, 2), or by default \"optimal\".",
        )
    };
    /// `None` is the optimal one.
    type Spec = Option<Number>;
    type Value = Option<f64>;

    fn forms() -> Vec<serde_json::Value> {
        forms::numbers()
    }

    fn read(node: Node, _: &mut Files) -> Result<Vec<Option<Number>>, Problem> {
        if node.as_text().is_some_and(|text| folded(text) == OPTIMAL) {
            return Ok(vec![None]);
        }
        Ok(numbers::read(node, Kind::Real)?
            .into_iter()
            .map(Some)
            .collect())
    }

    fn resolve(spec: &Option<Number>, draft: &Draft) -> Result<Setting<Option<f64>>, Problem> {
        let mut protocols = draft
            .experiment
            .blocks
            .iter()
            .flat_map(|block| draft.specs_in::<Protocol>(block));
        match spec {
            _ if !applies(draft) && !protocols.any(ProtocolSpec::is_second_order) => refuse(
                &draft.span::<Self>(),
                "`beta` is only for protocol = \"diffusion-second-order\"",
                "remove it, or add that protocol; a constant of your own goes in `parameters`",
            ),
            Some(number) if applies(draft) => match draft.value(number)? {
                beta if beta.float() > 0.0 && beta.float() < 2.0 => {
                    Ok(setting(beta.float(), number.text())?)
                }
                beta => refuse(
                    &number.span,
                    format!("β = {} is not between 0 and 2", show(&beta.number)),
                    "use a value such as 1.5",
                ),
            },
            _ => Self::resolve_absent(draft),
        }
    }

    fn resolve_absent(draft: &Draft) -> Result<Setting<Option<f64>>, Problem> {
        if !applies(draft) {
            return Ok(Setting::named(None, ""));
        }
        setting(
            relaxation(draft)?.optimal_beta(draft.get::<Alpha>()?.float()),
            OPTIMAL,
        )
    }

    fn set_up(beta: &Option<f64>, setup: &mut Setup) {
        setup.beta = *beta;
    }
}

fn applies(draft: &Draft) -> bool {
    draft
        .spec::<Protocol>()
        .is_some_and(ProtocolSpec::is_second_order)
}

/// The process is in floats, so β means its nearest float.
fn setting(beta: f64, written: &str) -> Result<Setting<Option<f64>>, Problem> {
    Ok(
        Setting::real(Some(beta), &Value::rounded(beta).blame(&(0..0))?.number)
            .written(written, ""),
    )
}
