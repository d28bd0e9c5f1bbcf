//! The paper's one-round lemmas, each as an inequality that a state can be held against.

use nashlab_protocols::rules::Selfish;
use nashlab_protocols::{BigRational, Instance, Measures, Rule, State};
use num_traits::ToPrimitive;

use crate::moments::Moments;

/// Several lemmas are tight, so a relative slack down to minus this is put down to rounding.
pub const TOLERANCE: f64 = 1e-9;

/// One lemma on one state: it claims `larger ≥ smaller`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Check {
    /// The lemma's name in [`Lemmas::NAMES`].
    pub lemma: &'static str,
    /// The side that should be larger.
    pub larger: f64,
    /// The side of the inequality that should be the smaller.
    pub smaller: f64,
    /// The difference of the two sides, over the size of the terms in them.
    pub slack: f64,
}

impl Check {
    /// `terms` is the size of whatever was added and subtracted to get the two sides.
    fn new(lemma: &'static str, larger: f64, smaller: f64, terms: f64) -> Self {
        let size = larger.abs().max(smaller.abs()).max(terms);
        Self {
            lemma,
            larger,
            smaller,
            slack: if size == 0.0 {
                0.0
            } else {
                (larger - smaller) / size
            },
        }
    }

    /// Whether the lemma holds within [`TOLERANCE`].
    pub fn holds(&self) -> bool {
        self.slack >= -TOLERANCE
    }
}

/// The lemmas whose hypotheses an instance meets.
pub struct Lemmas<'a> {
    instance: &'a Instance,
    selfish: bool,
    /// `α ≥ 4·s_max`.
    damped: bool,
    /// `α = 4·s_max/g`.
    nash_alpha: bool,
    gamma: f64,
    /// `g²/(8·Δ·s_max³)`.
    least_drop: f64,
    capacity: f64,
    /// `4ψ_c`.
    critical_level: f64,
}

/// Sums over the arcs of a state.
#[derive(Default)]
struct Sums {
    /// Over the active arcs: `f·(ℓᵢ − ℓⱼ)`, `f·h`, `f·Λ⁰`, `f·(1/sᵢ − 1/sⱼ)` and `f`.
    gain: f64,
    noise: f64,
    lambda: f64,
    tilt: f64,
    flow: f64,
    /// Over all edges: `(ℓᵢ − ℓⱼ)²/(α·d·h)`.
    quadratic: f64,
    /// The active arc whose gap is nearest to its threshold.
    tightest: Option<(i128, usize, usize)>,
}

fn float(value: &BigRational) -> f64 {
    value.to_f64().unwrap_or(f64::NAN)
}

impl<'a> Lemmas<'a> {
    /// `docs/model.md` states them.
    pub const NAMES: &'static [&'static str] = &[
        "drop-phi0",
        "drop-phi1",
        "variance",
        "drop-quadratic",
        "drop-spectral",
        "drop-psi1",
        "granular-gap",
        "psi0-above",
        "psi0-below",
        "psi1-above",
        "psi1-below",
        "drop-factor",
        "drop-expected-flow",
        "approx-nash",
    ];

    /// For an instance whose graph has this λ₂.
    pub fn new(instance: &'a Instance, lambda2: f64) -> Self {
        let setup = instance.setup();
        let usual_alpha = setup.speeds.max() * BigRational::from_integer(4.into());
        let s_max = float(&setup.speeds.max());
        let g = float(&setup.speeds.granularity());
        let degree = setup.graph.degree_range().1 as f64;
        Self {
            instance,
            selfish: setup.chosen_rule().name() == Selfish.name() && setup.has_papers_rounds(),
            damped: *instance.exact_alpha() >= usual_alpha,
            nash_alpha: *instance.exact_alpha() == usual_alpha / setup.speeds.granularity(),
            gamma: 8.0 * instance.alpha() * degree * s_max / lambda2,
            least_drop: g * g / (8.0 * degree * s_max.powi(3)),
            critical_level: 64.0 * instance.nodes() as f64 * degree * s_max / lambda2,
            capacity: float(&setup.speeds.sum()),
        }
    }

    /// Every lemma that applies to `state`. O(edges + m).
    pub fn evaluate(&self, state: &State) -> Vec<Check> {
        let setup = self.instance.setup();
        let sums = self.sums(state);
        let measures = Measures::of(self.instance, state);
        let mut checks = if self.selfish {
            self.drops(state, &sums, measures.psi0)
        } else {
            Vec::new()
        };
        if let Some((_, i, j)) = sums.tightest.filter(|_| setup.weights.are_unit()) {
            let g = setup.speeds.granularity();
            let speed = |node| &g * BigRational::from_integer(setup.speeds.multiple(node).into());
            let load = |node| BigRational::from_integer(state.weight(node).into()) / speed(node);
            let least = speed(j).recip() + &g / (speed(i) * speed(j));
            checks.push(Check::new(
                "granular-gap",
                float(&(load(i) - load(j))),
                float(&least),
                0.0,
            ));
        }
        let Measures {
            psi0,
            psi1,
            max_load_difference,
            ..
        } = measures;
        let n = self.instance.nodes() as f64;
        let harmonic: f64 = (0..self.instance.nodes())
            .map(|node| 1.0 / setup.speeds.of(node))
            .sum();
        let ceiling = psi0 + (psi0 * harmonic).sqrt() + (harmonic - n * n / self.capacity) / 4.0;
        checks.extend([
            Check::new("psi0-above", psi0, max_load_difference.powi(2), 0.0),
            Check::new(
                "psi0-below",
                self.capacity * max_load_difference.powi(2),
                psi0,
                0.0,
            ),
            // The definition's form, which unlike the stored sum of squares could come out negative.
            Check::new(
                "psi1-above",
                psi0 + self.first_moment(state) + harmonic / 4.0,
                n * n / self.capacity / 4.0,
                0.0,
            ),
            Check::new("psi1-below", ceiling, psi1, harmonic),
        ]);
        checks.extend(
            (psi0 <= self.critical_level)
                .then(|| self.approx_nash(state))
                .flatten(),
        );
        checks
    }

    /// For a state with `Ψ₀ ≤ 4ψ_c`: the arc that comes nearest to breaking the ε-Nash condition, for the
    /// least ε that the total weight allows. `None` if that is not below 1.
    fn approx_nash(&self, state: &State) -> Option<Check> {
        let setup = self.instance.setup();
        let nodes = 0..self.instance.nodes();
        let weight = |node| state.weight(node) as f64 / setup.weights.denominator() as f64;
        let delta = nodes.clone().map(weight).sum::<f64>()
            / (8.0 * (nodes.len() as f64).powi(2) * self.capacity * float(&setup.speeds.max()));
        (delta > 1.0).then_some(())?;
        let of_arc = |(i, j)| {
            let allowed =
                2.0 / (1.0 + delta) * weight(i) / setup.speeds.of(i) + 1.0 / setup.speeds.of(j);
            Check::new("approx-nash", allowed, self.load_gap(state, i, j), 0.0)
        };
        let arcs = nodes.flat_map(|i| setup.graph.neighbours(i).map(move |j| (i, j)));
        arcs.map(of_arc).min_by(|a, b| a.slack.total_cmp(&b.slack))
    }

    /// `Σ eᵢ/sᵢ`, from load differences to node 0, which are exact.
    fn first_moment(&self, state: &State) -> f64 {
        let speeds = &self.instance.setup().speeds;
        let mean_speed = self.capacity / self.instance.nodes() as f64;
        (0..self.instance.nodes())
            .map(|node| self.load_gap(state, node, 0) * (1.0 - speeds.of(node) / mean_speed))
            .sum()
    }

    fn load_gap(&self, state: &State, i: usize, j: usize) -> f64 {
        let setup = self.instance.setup();
        self.instance.gap(state, i, j) as f64
            / (setup.weights.denominator() as f64
                * setup.speeds.of(i)
                * setup.speeds.multiple(j) as f64)
    }

    fn sums(&self, state: &State) -> Sums {
        let instance = self.instance;
        let speeds = &self.instance.setup().speeds;
        let alpha = self.instance.alpha();
        let mut sums = Sums::default();
        for i in 0..instance.nodes() {
            for j in instance
                .setup()
                .graph
                .neighbours(i)
                .filter(|&j| instance.gap(state, i, j) > 0)
            {
                let gap = self.load_gap(state, i, j);
                let d = instance.arc_degree(i, j) as f64;
                let h = 1.0 / speeds.of(i) + 1.0 / speeds.of(j);
                let f = gap / (alpha * d * h);
                sums.quadratic += f * gap;
                if instance.is_active(state, i, j) {
                    sums.gain += f * gap;
                    sums.noise += f * h;
                    sums.lambda += f * (2.0 * alpha - 2.0) * d * h * f;
                    sums.tilt += f * (1.0 / speeds.of(i) - 1.0 / speeds.of(j));
                    sums.flow += f;
                    let arc = (
                        instance.gap(state, i, j) - i128::from(speeds.multiple(i)),
                        i,
                        j,
                    );
                    sums.tightest = Some(sums.tightest.map_or(arc, |tightest| tightest.min(arc)));
                }
            }
        }
        sums
    }

    /// The lemmas on the expected drop, which are about `selfish` alone.
    fn drops(&self, state: &State, sums: &Sums, psi0: f64) -> Vec<Check> {
        let setup = self.instance.setup();
        let alpha = self.instance.alpha();
        let moments = Moments::of(self.instance, state);
        let per_speed = |values: &[f64], power| {
            values
                .iter()
                .enumerate()
                .map(|(node, value)| value.powi(power) / setup.speeds.of(node))
                .sum::<f64>()
        };
        let variance = per_speed(&moments.variance, 1);
        // Σ 2·Wᵢ·driftᵢ/sᵢ is taken arc by arc: node by node it would cancel when m is large.
        let drop = 2.0 * sums.gain - per_speed(&moments.drift, 2) - variance;
        let drop_phi1 = drop - per_speed(&moments.drift, 1);
        let terms = 2.0 * sums.gain;
        let loss = self.instance.nodes() as f64 / alpha;
        let unit = setup.weights.are_unit();
        let moving = sums.tightest.is_some();
        let penalty = if unit { sums.noise } else { 2.0 * sums.flow };
        let checks = [
            (
                moving,
                Check::new("drop-phi0", drop, sums.lambda - penalty, terms),
            ),
            (
                moving && unit,
                Check::new(
                    "drop-phi1",
                    drop_phi1,
                    sums.lambda + sums.tilt - sums.noise,
                    terms,
                ),
            ),
            (moving, Check::new("variance", sums.noise, variance, 0.0)),
            (
                self.damped,
                Check::new(
                    "drop-quadratic",
                    drop,
                    (1.0 - 2.0 / alpha) * sums.quadratic - loss,
                    terms.max(loss),
                ),
            ),
            (
                self.damped,
                Check::new(
                    "drop-spectral",
                    drop,
                    2.0 / self.gamma * psi0 - loss,
                    terms.max(loss),
                ),
            ),
            (
                moving && unit && self.nash_alpha,
                Check::new("drop-psi1", drop_phi1, self.least_drop, terms),
            ),
            (
                self.damped && psi0 >= self.gamma * loss,
                Check::new("drop-factor", drop, psi0 / self.gamma, terms),
            ),
            (
                moving,
                Check::new("drop-expected-flow", drop + variance, sums.lambda, terms),
            ),
        ];
        checks
            .into_iter()
            .filter_map(|(applies, check)| applies.then_some(check))
            .collect()
    }
}
