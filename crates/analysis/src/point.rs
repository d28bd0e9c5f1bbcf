//! A stored point, held against the bounds of its report.

use std::ops::Deref;

use nashlab_statistics::bounds::Comparison;
use nashlab_statistics::claims::Claim;
use nashlab_statistics::observed::Observed;

use crate::settings::Setting;

pub(crate) struct Measured {
    pub observed: Observed,
    pub settings: Vec<Setting>,
    /// In the order of the study's bounds on the mean.
    pub comparisons: Vec<Comparison>,
    pub claims: Vec<Claim>,
}

impl Deref for Measured {
    type Target = Observed;

    fn deref(&self) -> &Observed {
        &self.observed
    }
}
