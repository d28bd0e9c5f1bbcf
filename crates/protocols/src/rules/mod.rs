//! The protocols. Each is a [`Rule`] in a file of its own, and listed in [`ALL`].

mod closed_form;
mod diffusion;
mod formula;
mod neighbouring;
mod own_weight;
mod printed;
mod rule;
mod second_order;
mod selfish;
mod undamped;

pub(crate) use closed_form::{ClosedForm, Linear, Private};
pub use diffusion::{ContinuousDiffusion, RandomizedDiffusion, RoundedDiffusion};
pub use formula::FormulaRule;
pub(crate) use neighbouring::{EVERY_PICK, parsed};
pub use neighbouring::{LocalSearch, NoMoves, PairwiseAveraging};
pub use own_weight::OwnWeight;
pub use printed::Printed;
pub use rule::{ActiveArc, Motion, Rule, Traits};
pub use second_order::SecondOrderDiffusion;
pub use selfish::Selfish;
pub use undamped::Undamped;

/// The protocols that an experiment file can name.
pub const ALL: &[&dyn Rule] = &[
    &Selfish,
    &Printed,
    &OwnWeight,
    &Undamped,
    &RoundedDiffusion,
    &RandomizedDiffusion,
    &ContinuousDiffusion,
    &SecondOrderDiffusion,
    &PairwiseAveraging,
    &LocalSearch,
    &NoMoves,
];
