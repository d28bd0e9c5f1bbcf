//! What can go amiss with the flow of a formula.

/// The cuts and the fault among the flows that a kernel has computed so far.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Incidents {
    /// Whether a flow was cut, in a round that was made or in the next one.
    pub was_cut: bool,
    /// Whether a flow was cut in a dense round, which computes no flows ahead.
    pub was_cut_before: bool,
    /// The first arc whose flow was not a finite number.
    pub undefined: Option<(usize, usize)>,
}
