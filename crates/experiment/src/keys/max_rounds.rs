//! The key `max_rounds`.

use nashlab_protocols::Goal;

use super::until::Until;
use crate::draft::{About, Draft, Feeds, FileKey, Setting};
use crate::input::files::Files;
use crate::input::problem::Problem;
use crate::spec::numbers::{self, Kind};
use crate::spec::{Node, Number, forms};

pub(crate) struct MaxRounds;

impl FileKey for MaxRounds {
    const ABOUT: About = About {
        default: Some("1e9"),
        ..About::new(
            "max_rounds",
            Feeds::None,
            "A trial is censored at this round.",
        )
    };
    type Spec = Number;
    type Value = u64;

    fn forms() -> Vec<serde_json::Value> {
        forms::numbers()
    }

    fn read(node: Node, _: &mut Files) -> Result<Vec<Number>, Problem> {
        numbers::read(node, Kind::Whole)
    }

    fn resolve(number: &Number, draft: &Draft) -> Result<Setting<u64>, Problem> {
        // A horizon is always reached.
        let horizon = if let Goal::Round(round) = draft.get::<Until>()? {
            round
        } else {
            0
        };
        Ok(Setting::count(draft.count(number)?.max(horizon)))
    }
}
