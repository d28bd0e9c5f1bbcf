//! The key `instance`.

use crate::draft::{About, Draft, Feeds, FileKey, Setting};
use crate::input::files::Files;
use crate::input::problem::Problem;
use crate::spec::numbers::{self, Kind};
use crate::spec::{Node, Number, forms};

pub(crate) struct Instance;

impl FileKey for Instance {
    const ABOUT: About = About {
        default: Some("0"),
        prefix: "instance ",
        told: 10,
        ..About::new(
            "instance",
            Feeds::Graph,
            "Another number draws another random graph and other random speeds.",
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
        Ok(Setting::count(draft.count(number)?).or_as_formula(number))
    }
}
