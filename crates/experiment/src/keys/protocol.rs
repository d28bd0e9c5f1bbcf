//! The key `protocol`.

use nashlab_protocols::{Rule, Setup, rules};

use super::{About, Key, Setting, Stream};
use crate::input::files::Files;
use crate::input::problem::Problem;
use crate::points::Draft;
use crate::schema;
use crate::spec::Node;

pub(crate) struct Protocol;

pub(crate) struct ProtocolSpec(&'static dyn Rule);

impl ProtocolSpec {
    pub fn ignores_alpha(&self) -> bool {
        self.0.traits().ignores_alpha
    }
}

impl Key for Protocol {
    const ABOUT: About = About {
        default: Some("\"selfish\""),
        told: 5,
        ..About::new("protocol", Stream::Moves, "How the tasks move.")
    };
    type Spec = ProtocolSpec;
    type Value = &'static dyn Rule;

    fn forms() -> Vec<serde_json::Value> {
        vec![schema::words(rules::ALL.iter().map(|rule| rule.name()))]
    }

    fn read(node: Node, _: &mut Files) -> Result<Vec<ProtocolSpec>, Problem> {
        let named = rules::ALL.iter().map(|&rule| (rule.name(), rule));
        Ok(vec![ProtocolSpec(node.choice(named)?)])
    }

    fn resolve(spec: &ProtocolSpec, _: &Draft) -> Result<Setting<Self::Value>, Problem> {
        Ok(Setting::named(spec.0, spec.0.name()))
    }

    fn set_up(rule: &Self::Value, setup: &mut Setup) {
        setup.rule = *rule;
    }
}
