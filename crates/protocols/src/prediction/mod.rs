//! The rounds that a trial should take, worked out without simulating it.

mod to_nash;
mod to_psi0;

pub(crate) use to_psi0::predicted;
