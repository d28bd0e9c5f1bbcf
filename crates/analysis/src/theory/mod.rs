//! What the paper says, in forms that measurements can be held against. See `docs/model.md`.

pub(crate) mod bounds;
pub(crate) mod claims;
pub(crate) mod paper;
pub(crate) mod shapes;
