//! The key `instance`.

use super::{About, Key, Setting, Stream};
use crate::input::files::Files;
use crate::input::problem::Problem;
use crate::points::Draft;
use crate::schema;
use crate::spec::numbers::{self, Kind};
use crate::spec::{Node, Number};

pub(crate) struct Instance;

impl Key for Instance {
    const ABOUT: About = About {
        default: Some("0"),
        prefix: "instance ",
        told: 10,
        ..About::new(
            "instance",
            Stream::Graph,
            "Another number draws another random graph and other random speeds.",
        )
    };
    type Spec = Number;
    type Value = u64;

    fn forms() -> Vec<serde_json::Value> {
        schema::numbers()
    }

    fn read(node: Node, _: &mut Files) -> Result<Vec<Number>, Problem> {
        numbers::read(node, Kind::Whole)
    }

    fn resolve(number: &Number, draft: &Draft) -> Result<Setting<u64>, Problem> {
        Ok(Setting::count(draft.count(number)?).or_as_formula(number))
    }
}
