//! The potentials, from the deviations `eᵢ = Wᵢ − W·sᵢ/S`.
//!
//! `Φ₀ − W²/S` would cancel to nothing when m is large.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;
use nashlab_sampling::{LANES, dispatch};
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use crate::instance::Instance;
use crate::measure_list::Potential;
use crate::speeds::Speeds;
use crate::state::{BalancedWeight, Loads, State};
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
    /// The largest load less the smallest.
    pub discrepancy: f64,
}

impl Measures {
    /// The potentials of `state`. O(n).
    pub fn of(instance: &Instance, state: &State) -> Self {
        let balance = Balance::new(instance, state);
        Self {
            discrepancy: load_difference(instance, state, extreme_loads(instance, state))
                .to_f64()
                .unwrap_or(f64::NAN),
            ..Self::from_deviations(&instance.setup.speeds, balance.deviations(instance, state))
        }
    }

    pub(crate) fn get(&self, potential: Potential) -> f64 {
        match potential {
            Potential::Discrepancy => self.discrepancy,
            Potential::Psi0 => self.psi0,
            Potential::MaxLoadDifference => self.max_load_difference,
        }
    }

    pub(crate) fn from_deviations(speeds: &Speeds, deviations: impl Iterator<Item = f64>) -> Self {
        let mean_speed =
            speeds.sum_of_multiples() as f64 / speeds.levels()[0] as f64 / speeds.nodes() as f64;
        let mut measures = Self {
            psi0: 0.0,
            psi1: 0.0,
            max_load_difference: 0.0,
            discrepancy: 0.0,
        };
        let mut lowest = f64::INFINITY;
        let mut highest = f64::NEG_INFINITY;
        for (node, e) in deviations.enumerate() {
            let speed = speeds.of(node);
            // Since Σ eᵢ = 0, Ψ₁ is a sum of squares too, about its own minimum.
            let shifted = e + 0.5 * (1.0 - speed / mean_speed);
            measures.psi0 += e * e / speed;
            measures.psi1 += shifted * shifted / speed;
            measures.max_load_difference = measures.max_load_difference.max(e.abs() / speed);
            lowest = lowest.min(e / speed);
            highest = highest.max(e / speed);
        }
        measures.discrepancy = highest - lowest;
        measures
    }
}

/// The balanced weight `W·sᵢ/S` for each speed, in units, as a whole part and a fraction.
pub(crate) struct Balance(Vec<(i128, f64)>);

impl Balance {
    pub fn new(instance: &Instance, loads: &impl Loads) -> Self {
        Self::of_total(instance, total_weight(instance, loads))
    }

    /// For this total weight in units.
    pub fn of_total(instance: &Instance, total: i128) -> Self {
        let speeds = &instance.setup.speeds;
        let capacity = speeds.sum_of_multiples() as i128;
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

    /// By the level of speed.
    pub fn in_floats(&self, instance: &Instance) -> Vec<BalancedWeight> {
        let levels = instance.setup.speeds.levels();
        let unit = instance.setup.weights.denominator() as f64;
        let of_level = |(&(whole, fraction), &speed): (&(i128, f64), &u64)| {
            [
                float(whole),
                fraction,
                levels[0] as f64 / (speed as f64 * unit * unit),
            ]
        };
        self.0.iter().zip(levels).map(of_level).collect()
    }

    /// Ψ₀ up to rounding.
    pub fn rough_psi0(&self, instance: &Instance, loads: &impl Loads) -> f64 {
        let speeds = &instance.setup.speeds;
        if instance.fits_floats() {
            return loads.rough_psi0(speeds, &self.in_floats(instance));
        }
        self.deviations(instance, loads)
            .zip(0..)
            .map(|(e, node)| e * e / speeds.of(node))
            .sum()
    }

    /// The potentials but for Ψ₁, up to rounding, from weights that floats hold exactly.
    pub fn rough_potentials(&self, instance: &Instance, totals: &[f64]) -> Measures {
        let speeds = &instance.setup.speeds;
        let units = instance.setup.weights.denominator() as f64;
        let levels = self.in_floats(instance);
        let (psi0, lowest, highest) = dispatch!(instance.setup.instructions.level(), simd => {
                    let zero = f64x8::splat(simd, 0.0);
                    // The deviations add up to 0, so no extreme lies beyond it, and it can pad the last block.
        let mut psi0 = zero;
        let mut lowest = zero;
        let mut highest = zero;
                    for (block, first) in totals.chunks(LANES).zip((0..).step_by(LANES)) {
                        let [total, whole, fraction, factor] = match (&levels[..], block.as_array::<LANES>()) {
                            ([only], Some(block)) => [f64x8::load_array_ref(simd, block), f64x8::splat(simd, only[0]), f64x8::splat(simd, only[1]), f64x8::splat(simd, only[2])],
                            _ => {
                                let mut columns = [[0.0; LANES]; 4];
                                for (lane, &total) in block.iter().enumerate() {
                                    let [whole, fraction, factor] = levels[speeds.level(first + lane)];
                                    [columns[0][lane], columns[1][lane], columns[2][lane], columns[3][lane]] = [total, whole, fraction, factor];
                                }
                                [f64x8::load_array(simd, columns[0]), f64x8::load_array(simd, columns[1]), f64x8::load_array(simd, columns[2]), f64x8::load_array(simd, columns[3])]
                            }
                        };
                        let deviation = total - whole - fraction;
                        let scaled = deviation * factor;
                        psi0 += deviation * scaled;
                        lowest = lowest.min(scaled);
                        highest = highest.max(scaled);
                    }
                    (psi0.to_array(), lowest.to_array(), highest.to_array())
                });
        let lowest = units * lowest.into_iter().fold(0.0, f64::min);
        let highest = units * highest.into_iter().fold(0.0, f64::max);
        Measures {
            psi0: psi0.iter().sum(),
            psi1: f64::NAN,
            max_load_difference: highest.max(-lowest) + 0.0,
            discrepancy: highest - lowest + 0.0,
        }
    }

    pub fn deviations<'a>(
        &'a self,
        instance: &'a Instance,
        loads: &'a (impl Loads + ?Sized),
    ) -> impl Iterator<Item = f64> + 'a {
        let denominator = instance.setup.weights.denominator() as f64;
        (0..instance.nodes()).map(move |node| {
            let (whole, fraction) = self.0[instance.setup.speeds.level(node)];
            (float(loads.weight(node) - whole) - fraction) / denominator
        })
    }
}

/// In units.
pub(crate) fn total_weight(instance: &Instance, loads: &(impl Loads + ?Sized)) -> i128 {
    (0..instance.nodes()).map(|node| loads.weight(node)).sum()
}

/// A node of the largest load, and one of the smallest.
pub(crate) fn extreme_loads(instance: &Instance, loads: &impl Loads) -> (usize, usize) {
    let mut highest = 0;
    let mut lowest = 0;
    for node in 1..instance.nodes() {
        if instance.gap_in(loads, node, highest) > 0 {
            highest = node;
        } else if instance.gap_in(loads, node, lowest) < 0 {
            lowest = node;
        }
    }
    (highest, lowest)
}

/// `ℓᵢ − ℓⱼ`.
pub(crate) fn load_difference(
    instance: &Instance,
    loads: &impl Loads,
    (i, j): (usize, usize),
) -> BigRational {
    let above = BigInt::from(instance.gap_in(loads, i, j)) * instance.setup.speeds.levels()[0];
    BigRational::new(
        above,
        BigInt::from(instance.speed(i) * instance.speed(j)) * instance.setup.weights.denominator(),
    )
}

pub(crate) fn exact_psi0(instance: &Instance, loads: &impl Loads) -> BigRational {
    let speeds = &instance.setup.speeds;
    let mut squares = vec![BigInt::ZERO; speeds.levels().len()];
    (0..instance.nodes())
        .for_each(|node| squares[speeds.level(node)] += BigInt::from(loads.weight(node)).pow(2));
    let phi: BigRational = squares
        .into_iter()
        .zip(speeds.levels())
        .map(|(sum, &speed)| BigRational::new(sum, speed.into()))
        .sum();
    let least = BigRational::new(
        BigInt::from(total_weight(instance, loads)).pow(2),
        speeds.sum_of_multiples().into(),
    );
    (phi - least) / speeds.granularity() / BigInt::from(instance.setup.weights.denominator()).pow(2)
}

/// `4ψ_c = 64·n·Δ·s_max/λ₂`. `None` unless λ₂ is positive.
pub(crate) fn critical_level(instance: &Instance, lambda2: f64) -> Option<BigRational> {
    let factor =
        BigInt::from(64 * instance.nodes() as u64 * instance.setup.graph.degree_range().1 as u64);
    Some(
        instance.setup.speeds.max() * factor
            / BigRational::from_float(lambda2).filter(|_| lambda2 > 0.0)?,
    )
}

/// The number of arcs above the threshold. O(m), or O(n log n) a speed on the complete graph.
pub(crate) fn active_arcs(instance: &Instance, state: &State) -> u64 {
    let graph = &instance.setup.graph;
    let speeds = &instance.setup.speeds;
    let nodes = 0..instance.nodes();
    if !graph.is_complete() {
        return nodes
            .map(|i| {
                graph
                    .neighbours(i)
                    .filter(|&j| instance.exceeds_threshold(state, i, j))
                    .count() as u64
            })
            .sum();
    }
    let mut sorted: Vec<usize> = nodes.clone().collect();
    sorted.sort_unstable_by_key(|&node| (speeds.level(node), state.weight(node)));
    let into = |level: &[usize]| {
        nodes
            .clone()
            .map(|i| level.partition_point(|&j| instance.exceeds_threshold(state, i, j)) as u64)
            .sum::<u64>()
    };
    sorted
        .chunk_by(|&a, &b| speeds.level(a) == speeds.level(b))
        .map(into)
        .sum()
}

/// The heaviest and the lightest node of each speed.
pub(crate) fn extremes_by_speed(
    instance: &Instance,
    loads: &impl Loads,
) -> (Vec<usize>, Vec<usize>) {
    let speeds = &instance.setup.speeds;
    let mut highest = vec![(i128::MIN, 0); speeds.levels().len()];
    let mut lowest = vec![(i128::MAX, 0); speeds.levels().len()];
    for node in 0..instance.nodes() {
        let level = speeds.level(node);
        let entry = (loads.weight(node), node);
        highest[level] = highest[level].max(entry);
        lowest[level] = lowest[level].min(entry);
    }
    highest
        .into_iter()
        .zip(lowest)
        .map(|(high, low)| (high.1, low.1))
        .unzip()
}
