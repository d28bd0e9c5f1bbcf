//! Finding rare events among many chances, at a cost that follows the events.
//!
//! Lay the chances end to end, each as long as its hazard `−ln P(no event)`. A chance has its event
//! if a Poisson process of rate 1 has a point on it, and the next point is an exponential away.

use nashlab_sampling::Stream;

use super::kernel::Pace;

/// Idle rounds are skipped when a round is expected to move fewer tasks than this.
pub(super) const QUIET_MOVERS: f64 = 0.5;

/// The hazard that one of `count` tasks leaves, if each does with probability `chance`.
pub(super) fn hazard(count: f64, chance: f64) -> f64 {
    -count * libm::log1p(-chance)
}

/// The distance to the next point.
pub(super) struct NextEvent(f64);

impl NextEvent {
    /// In a quiet round, the first point is known to fall within the round's hazard.
    pub fn draw(pace: Pace, stream: &mut Stream) -> Self {
        Self(if let Pace::Quiet { hazard } = pace {
            stream.exponential_below(hazard)
        } else {
            stream.exponential()
        })
    }

    /// Passes over `chances` of this `hazard` each. Stops after the first with an event, and
    /// returns its index.
    pub fn among(&mut self, chances: usize, hazard: f64, stream: &mut Stream) -> Option<usize> {
        let length = chances as f64 * hazard;
        if self.0 >= length {
            self.0 -= length;
            return None;
        }
        let index = ((self.0 / hazard) as usize).min(chances - 1);
        self.0 = stream.exponential();
        Some(index)
    }
}
