//! The potentials, from the deviations `eᵢ = Wᵢ − W·sᵢ/S`.
//!
//! `Φ₀ − W²/S` would cancel to nothing when m is large.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use crate::instance::Instance;
use crate::speeds::Speeds;
use crate::state::State;
use crate::units::float;

/// How far a state is from balance.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measures {
    /// `Ψ₀ = Σ eᵢ²/sᵢ`.
    pub psi0: f64,
    /// `Ψ₁ = Σ (eᵢ + ½)²/sᵢ − n²/(4S)`.
    pub psi1: f64,
    /// `L_Δ = max |eᵢ|/sᵢ`.
    pub max_load_difference: f64,
}

impl Measures {
    /// Those of `state`. O(n).
    pub fn of(instance: &Instance, state: &State) -> Self {
        Self::from_deviations(
            &instance.setup.speeds,
            Balance::new(instance, state).deviations(instance, state),
        )
    }

    pub(crate) fn from_deviations(speeds: &Speeds, deviations: impl Iterator<Item = f64>) -> Self {
        let mean_speed =
            speeds.sum_of_multiples() as f64 / speeds.levels()[0] as f64 / speeds.nodes() as f64;
        let mut measures = Self {
            psi0: 0.0,
            psi1: 0.0,
            max_load_difference: 0.0,
        };
        for (node, e) in deviations.enumerate() {
            let speed = speeds.of(node);
            // Since Σ eᵢ = 0, Ψ₁ is a sum of squares too, about its own minimum.
            let shifted = e + 0.5 * (1.0 - speed / mean_speed);
            measures.psi0 += e * e / speed;
            measures.psi1 += shifted * shifted / speed;
            measures.max_load_difference = measures.max_load_difference.max(e.abs() / speed);
        }
        measures
    }
}

/// The balanced weight `W·sᵢ/S` for each speed, in units, as a whole part and a fraction.
pub(crate) struct Balance(Vec<(i128, f64)>);

impl Balance {
    pub fn new(instance: &Instance, state: &State) -> Self {
        let speeds = &instance.setup.speeds;
        let (total, capacity) = (state.total_weight(), speeds.sum_of_multiples() as i128);
        let share = |&speed: &u64| (total * i128::from(speed)).div_rem(&capacity);
        Self(
            speeds
                .levels()
                .iter()
                .map(share)
                .map(|(whole, rest)| (whole, float(rest) / float(capacity)))
                .collect(),
        )
    }

    pub fn deviations<'a>(
        &'a self,
        instance: &'a Instance,
        state: &'a State,
    ) -> impl Iterator<Item = f64> + 'a {
        let denominator = instance.setup.weights.denominator() as f64;
        (0..instance.nodes()).map(move |node| {
            let (whole, fraction) = self.0[instance.setup.speeds.level(node)];
            (float(state.weight(node) - whole) - fraction) / denominator
        })
    }
}

/// Ψ₀ as a fraction, to decide a near tie.
pub(crate) fn exact_psi0(instance: &Instance, state: &State) -> BigRational {
    let speeds = &instance.setup.speeds;
    let mut squares = vec![BigInt::ZERO; speeds.levels().len()];
    (0..instance.nodes())
        .for_each(|node| squares[speeds.level(node)] += BigInt::from(state.weight(node)).pow(2));
    let phi: BigRational = squares
        .into_iter()
        .zip(speeds.levels())
        .map(|(sum, &speed)| BigRational::new(sum, speed.into()))
        .sum();
    let least = BigRational::new(
        BigInt::from(state.total_weight()).pow(2),
        speeds.sum_of_multiples().into(),
    );
    (phi - least) / speeds.granularity() / BigInt::from(instance.setup.weights.denominator()).pow(2)
}

/// `4ψ_c = 64·n·Δ·s_max/λ₂`, exactly and rounded. `None` unless λ₂ is positive.
pub(crate) fn critical_level(instance: &Instance, lambda2: f64) -> Option<(BigRational, f64)> {
    let factor =
        BigInt::from(64 * instance.nodes() as u64 * instance.setup.graph.degree_range().1 as u64);
    let level = instance.setup.speeds.max() * factor
        / BigRational::from_float(lambda2).filter(|_| lambda2 > 0.0)?;
    let rounded = level.to_f64()?;
    Some((level, rounded))
}

/// The number of arcs with `ℓᵢ − ℓⱼ > 1/sⱼ`. O(m), or O(n log n) a speed on the complete graph.
pub(crate) fn active_arcs(instance: &Instance, state: &State) -> u64 {
    let (graph, speeds) = (&instance.setup.graph, &instance.setup.speeds);
    let nodes = 0..instance.nodes();
    if !graph.is_complete() {
        return nodes
            .map(|i| {
                graph
                    .neighbours(i)
                    .filter(|&j| instance.is_active(state, i, j))
                    .count() as u64
            })
            .sum();
    }
    let mut sorted: Vec<usize> = nodes.clone().collect();
    sorted.sort_unstable_by_key(|&node| (speeds.level(node), state.weight(node)));
    let into = |level: &[usize]| {
        nodes
            .clone()
            .map(|i| level.partition_point(|&j| instance.is_active(state, i, j)) as u64)
            .sum::<u64>()
    };
    sorted
        .chunk_by(|&a, &b| speeds.level(a) == speeds.level(b))
        .map(into)
        .sum()
}
