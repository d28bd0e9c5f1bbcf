//! What can go amiss with the flow of a formula.

use crate::compiled::CUT_TOLERANCE;

/// Among the flows that have been computed so far.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Incidents {
    pub was_cut: bool,
    /// The same among those that are known to have been used. A dense round has none ahead.
    pub was_cut_before: bool,
    /// The first arc whose flow was not a finite number.
    pub undefined: Option<(usize, usize)>,
}

impl Incidents {
    /// The flow on `arc`, cut to `0..=most`.
    #[inline]
    pub fn cut(&mut self, arc: (usize, usize), flow: f64, most: f64) -> f64 {
        if !flow.is_finite() {
            self.undefined.get_or_insert(arc);
            return 0.0;
        }
        self.was_cut |= flow < 0.0 || flow > most * CUT_TOLERANCE;
        flow.min(most).max(0.0)
    }
}
