//! What a protocol has to say about itself.

use super::closed_form::{ClosedForm, Private};

/// What a task knows of an active arc `i → j` at the start of a round.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ActiveArc {
    /// `ℓᵢ − ℓⱼ`, rounded once from the exact difference.
    pub load_gap: f64,
    /// `Wᵢ − Wⱼ`, likewise.
    pub weight_gap: f64,
    /// `Wᵢ`.
    pub source_weight: f64,
    /// `sᵢ`.
    pub source_speed: f64,
    /// `sⱼ`.
    pub target_speed: f64,
    /// `dᵢⱼ = max(deg i, deg j)`.
    pub degree: f64,
    /// `deg i`.
    pub source_degree: f64,
    /// `deg j`.
    pub target_degree: f64,
    /// n.
    pub nodes: f64,
    /// α.
    pub alpha: f64,
}

/// A protocol: how much weight is expected to cross an active arc.
pub trait Rule: Sync + std::fmt::Debug {
    /// The name in experiment files.
    fn name(&self) -> &'static str;

    /// `fᵢⱼ`. A task on `i` moves to `j` with probability `fᵢⱼ / Wᵢ`, which is cut to `0..=1/deg i`.
    fn flow(&self, arc: &ActiveArc) -> f64;

    /// Whatever else sets the protocol apart.
    fn traits(&self) -> Traits {
        Traits::default()
    }

    /// What tables and messages call it. A rule that is made at run time can have a name of its own here.
    fn label(&self) -> &str {
        self.name()
    }

    /// The flow again, in a form that kernels evaluate without calling [`Self::flow`]. Only this
    /// crate can name the argument, so no other rule can have its flow passed over.
    fn closed_form(&self, _: Private) -> ClosedForm {
        ClosedForm::Unknown
    }
}

/// What the kernels must know of a rule besides its flow.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Traits {
    /// How the flow is carried.
    pub motion: Motion,
    /// A task of weight `w` takes an arc once `ℓᵢ − ℓⱼ > w/sⱼ`, in place of `1/sⱼ`.
    pub own_threshold: bool,
    /// The flow does not depend on α.
    pub ignores_alpha: bool,
    /// Defined only for unit tasks on a complete graph with equal speeds.
    pub identical_machines: bool,
}

/// How a flow is carried.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Motion {
    /// Each task decides by itself.
    #[default]
    Independent,
    /// `⌊fᵢⱼ⌋` unit tasks.
    RoundedDown,
    /// `fᵢⱼ` rounded up or down without bias, coupled at each node.
    RoundedRandomly,
    /// Exactly `fᵢⱼ`, wherever `ℓᵢ > ℓⱼ`.
    Continuous,
}
