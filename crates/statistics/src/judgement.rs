//! The verdict of one point on one claim.

use crate::evidence::refutes;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Holds,
    Violated,
    Undecided,
    NotApplicable,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Violated => "violated",
            Self::Undecided => "undecided",
            Self::NotApplicable => "not-applicable",
        }
    }
}

/// A verdict that may still be corrected for the number of points that test the claim.
#[derive(Clone, Copy, Debug)]
pub struct Judgement {
    pub verdict: Verdict,
    p_value: f64,
}

impl Judgement {
    pub const NOT_APPLICABLE: Self = Self {
        verdict: Verdict::NotApplicable,
        p_value: 1.0,
    };

    pub fn new(holds: bool, p_value: f64) -> Self {
        let verdict = if refutes(p_value, 1) {
            Verdict::Violated
        } else if holds {
            Verdict::Holds
        } else {
            Verdict::Undecided
        };
        Self { verdict, p_value }
    }

    /// Where all trials are the same.
    pub fn certain(holds: bool) -> Self {
        Self::new(holds, f64::from(holds))
    }

    /// As the one verdict of so many points, each of which will be counted as a test.
    pub fn shared_by(self, points: usize) -> Self {
        Self {
            p_value: self.p_value / points.max(1) as f64,
            ..self
        }
    }

    /// As one of so many tests of the same claim.
    pub fn among(self, tests: usize) -> Self {
        let is_chance = self.verdict == Verdict::Violated && !refutes(self.p_value, tests);
        Self {
            verdict: if is_chance {
                Verdict::Undecided
            } else {
                self.verdict
            },
            ..self
        }
    }
}
