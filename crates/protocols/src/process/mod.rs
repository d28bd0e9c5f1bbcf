//! The two kinds of process behind a trial: whole tasks, and divisible load.

mod continuous;
mod discrete;
mod divisible;
mod interface;
mod scheduled_flow;

use crate::instance::Instance;
use crate::rules::Motion;
use crate::state::State;
use continuous::Continuous;
use discrete::Discrete;
pub(crate) use interface::{Process, encode};

pub(crate) fn start<'a>(instance: &'a Instance, state: State) -> Box<dyn Process + 'a> {
    match instance.traits.motion {
        Motion::Continuous => Box::new(Continuous::start(instance, &state)),
        _ => Box::new(Discrete::new(instance, (state, 0, Vec::new()))),
    }
}

pub(crate) fn restore<'a>(instance: &'a Instance, bytes: &[u8]) -> Option<Box<dyn Process + 'a>> {
    Some(match instance.traits.motion {
        Motion::Continuous => {
            Box::new(Continuous::new(instance, postcard::from_bytes(bytes).ok()?))
        }
        _ => Box::new(Discrete::new(instance, postcard::from_bytes(bytes).ok()?)),
    })
}
