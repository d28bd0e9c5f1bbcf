//! The key `kernel`.

use nashlab_protocols::{Method, Setup};

use super::{About, Key, Setting, Stream};
use crate::input::files::Files;
use crate::input::problem::Problem;
use crate::points::Draft;
use crate::schema;
use crate::spec::Node;

const KERNELS: [(&str, Method); 2] = [("auto", Method::Auto), ("per-task", Method::PerTask)];

pub(crate) struct Kernel;

impl Key for Kernel {
    const ABOUT: About = About {
        default: Some("\"auto\""),
        prefix: "kernel ",
        told: 11,
        ..About::new(
            "kernel",
            Stream::Moves,
            "\"per-task\" is the literal algorithm.",
        )
    };
    type Spec = (&'static str, Method);
    type Value = Method;

    fn forms() -> Vec<serde_json::Value> {
        vec![schema::words(KERNELS.map(|kernel| kernel.0))]
    }

    fn read(node: Node, _: &mut Files) -> Result<Vec<Self::Spec>, Problem> {
        Ok(vec![node.choice(KERNELS.map(|kernel| (kernel.0, kernel)))?])
    }

    fn resolve(&(name, method): &Self::Spec, _: &Draft) -> Result<Setting<Method>, Problem> {
        Ok(Setting::named(method, name))
    }

    fn set_up(method: &Method, setup: &mut Setup) {
        setup.method = *method;
    }
}
