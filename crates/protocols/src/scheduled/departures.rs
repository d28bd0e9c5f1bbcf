//! Takes away the tasks that leave in a round.

use nashlab_sampling::{Poisson, Stream};

use crate::instance::Instance;
use crate::schedule::Departures;
use crate::setup::Method;
use crate::start::hypergeometric;
use crate::state::State;

pub(crate) enum Leaving {
    /// With whether each task tosses a coin of its own.
    EachTask(f64, bool),
    EachNode(Vec<Poisson>),
}

impl Leaving {
    pub fn new(instance: &Instance) -> Option<Self> {
        Some(match instance.setup.departures.as_ref()? {
            Departures::EachTask(chance) => {
                Self::EachTask(*chance, instance.setup.method == Method::PerTask)
            }
            Departures::EachNode(means) => {
                Self::EachNode(means.iter().map(|&mean| Poisson::new(mean)).collect())
            }
        })
    }

    /// Returns how many have left.
    pub fn take_from(&self, state: &mut State, stream: &mut Stream) -> f64 {
        let mut left = 0.0;
        match *self {
            Self::EachTask(chance, is_literal) => {
                for layer in 0..state.layer_count() {
                    for count in state.layer_mut(layer) {
                        let gone = if is_literal {
                            (0..*count as u64)
                                .filter(|_| stream.uniform() < chance)
                                .count() as f64
                        } else {
                            stream.binomial(*count, chance, 1.0 - chance)
                        };
                        *count -= gone;
                        left += gone;
                    }
                }
            }
            Self::EachNode(ref laws) => {
                for (node, law) in laws.iter().enumerate() {
                    let mut others = state.count_on(node) as f64;
                    let mut wanted = if others > 0.0 {
                        law.draw(stream).min(others)
                    } else {
                        0.0
                    };
                    left += wanted;
                    for layer in 0..state.layer_count() {
                        let count = &mut state.layer_mut(layer)[node];
                        others -= *count;
                        let gone = hypergeometric(*count, others, wanted, stream);
                        *count -= gone;
                        wanted -= gone;
                    }
                }
            }
        }
        state.settle_all();
        left
    }
}
