//! What the kernels know of the flows of this crate's own rules. None of it is exported.

use nashlab_formula::Formula;

/// Proves that the caller is this crate.
#[derive(Clone, Copy)]
pub struct Private;

#[derive(Clone, Debug)]
pub enum ClosedForm {
    Unknown,
    /// A multiple of the gap, which suits the vector kernel and that of the complete graph.
    Linear(Linear),
    /// The flow of `selfish`, to be rounded in exact arithmetic.
    Diffusion,
    /// The flow of `selfish`, with a share of the last round's.
    SecondOrder,
    /// The flow and the threshold.
    Formula(Box<[Formula; 2]>),
}

/// A flow that is `damping` times the weight whose move would level the two nodes.
#[derive(Clone, Copy, Debug)]
pub struct Linear {
    /// Whether it is the weights that would be levelled, rather than the loads.
    pub ignores_speeds: bool,
    /// Of α, `dᵢⱼ` and n.
    pub damping: fn(f64, f64, f64) -> f64,
}

impl Linear {
    /// The flow in units, divided by the drive `Uᵢaⱼ − Uⱼaᵢ`, or by `Uᵢ − Uⱼ` if speeds are ignored.
    pub fn scale(self, alpha: f64, degree: usize, nodes: usize, speeds: [u64; 2]) -> f64 {
        let levelling = if self.ignores_speeds {
            2.0
        } else {
            (speeds[0] + speeds[1]) as f64
        };
        (self.damping)(alpha, degree as f64, nodes as f64) / levelling
    }
}
