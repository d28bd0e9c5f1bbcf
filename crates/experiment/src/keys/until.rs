//! The key `until`.

use nashlab_protocols::Goal;
use num_traits::ToPrimitive;

use super::{About, Key, Setting, Stream};
use crate::input::files::Files;
use crate::input::problem::Problem;
use crate::points::Draft;
use crate::schema;
use crate::spec::Node;

type Named = (&'static str, fn(&Draft) -> Result<Goal, Problem>);

/// The goals that are a word.
const NAMED: &[Named] = &[
    ("nash", |_| Ok(Goal::Nash)),
    ("threshold", |_| Ok(Goal::Threshold)),
    ("approx-nash", |draft| {
        let epsilon = draft.variable("epsilon")?.number;
        let [above, below] =
            [epsilon.numer(), epsilon.denom()].map(|part| part.to_u64().unwrap_or(0));
        Ok(Goal::ApproxNash(above, below))
    }),
    // λ₂ is filled in once all cheaper checks have passed.
    ("potential", |_| Ok(Goal::Potential(f64::NAN))),
];

pub(crate) struct Until;

impl Key for Until {
    const ABOUT: About = About {
        default: Some("\"nash\""),
        prefix: "until ",
        told: 3,
        ..About::new("until", Stream::IdOnly, "When a trial ends.")
    };
    type Spec = Named;
    type Value = Goal;

    fn forms() -> Vec<serde_json::Value> {
        vec![schema::words(NAMED.iter().map(|goal| goal.0))]
    }

    fn read(node: Node, _: &mut Files) -> Result<Vec<Named>, Problem> {
        Ok(vec![node.choice(NAMED.iter().map(|&goal| (goal.0, goal)))?])
    }

    fn resolve((name, goal): &Named, draft: &Draft) -> Result<Setting<Goal>, Problem> {
        Ok(Setting::named(goal(draft)?, *name))
    }
}
