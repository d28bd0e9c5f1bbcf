//! What an [`Instance`] offers from modules that build on it.

use nashlab_formula::number::whole;
use num_rational::BigRational;

use crate::goal::Goal;
use crate::instance::Instance;
use crate::kernels::{RoundCost, round_cost};
use crate::potentials::{exact_psi0, extreme_loads, load_difference};
use crate::prediction::predicted;
use crate::state::State;

impl Instance {
    /// Ψ₀, exactly. O(n).
    pub fn psi0(&self, state: &State) -> BigRational {
        exact_psi0(self, state)
    }

    /// Ψ₁, exactly. O(n).
    pub fn psi1(&self, state: &State) -> BigRational {
        let speeds = &self.setup.speeds;
        let n = whole(self.nodes());
        let weight = |node| whole(state.weight(node)) / whole(self.setup.weights.denominator());
        let total: BigRational = (0..self.nodes()).map(weight).sum();
        // Σ (eᵢ + ½)²/sᵢ = Ψ₀ + Σ (Wᵢ + ¼)/sᵢ − n·W/S.
        let loads: BigRational = (0..self.nodes())
            .map(|node| (weight(node) + whole(4).recip()) / speeds.exactly(node))
            .sum();
        self.psi0(state) + loads - (&n * total + &n * &n / whole(4)) / speeds.sum()
    }

    /// The largest load less the smallest, exactly. O(n).
    pub fn discrepancy(&self, state: &State) -> BigRational {
        load_difference(self, state, extreme_loads(self, state))
    }

    /// The matchings of [`Schedule::Circuit`](crate::Schedule::Circuit), each as its edges.
    #[doc(hidden)]
    pub fn circuit(&self) -> &[Vec<[u32; 2]>] {
        self.edges.circuit(&self.setup.graph)
    }

    /// For the kernel that its trials will use.
    pub fn round_cost(&self) -> RoundCost {
        round_cost(self)
    }

    /// The first round in which `diffusion-continuous` meets `goal` from `start`. `None` for a goal
    /// that is not on Ψ₀, for other rounds than the paper's, or if it would take more than about `budget` operations.
    pub fn predicted(&self, goal: Goal, start: &State, budget: u64) -> Option<f64> {
        self.setup
            .has_papers_rounds()
            .then(|| predicted(self, goal, start, budget))?
    }
}
