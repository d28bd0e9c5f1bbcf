//! The key `kernel`.

use nashlab_protocols::{Method, Setup};

use crate::draft::{About, Draft, Feeds, FileKey, Setting};
use crate::input::files::Files;
use crate::input::problem::Problem;
use crate::spec::{Node, forms};

const KERNELS: [(&str, Method); 2] = [("auto", Method::Auto), ("per-task", Method::PerTask)];

pub(crate) struct Kernel;

impl FileKey for Kernel {
    const ABOUT: About = About {
        default: Some("\"auto\""),
        prefix: "kernel ",
        told: 11,
        ..About::new(
            "kernel",
            Feeds::Moves,
            "\"per-task\" is the literal algorithm.",
        )
    };
    type Spec = (&'static str, Method);
    type Value = Method;

    fn forms() -> Vec<serde_json::Value> {
        vec![forms::words(KERNELS.map(|kernel| kernel.0))]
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
