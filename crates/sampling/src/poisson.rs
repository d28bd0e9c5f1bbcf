//! The Poisson law, for any mean up to 2⁵³.

use crate::stream::Stream;

/// A smaller mean is drawn by inversion.
const SMALL_MEAN: f64 = 24.0;

/// The number of points that a Poisson process of rate 1 has in an interval.
///
/// For a large mean λ, the time of point number k = ⌊λ⌋ is drawn from its gamma law. If it lies within the
/// interval, about √λ of it is left. If not, the k − 1 earlier points are uniform, and a binomial counts them
/// (Ahrens and Dieter, 1974). So a draw takes O(log log λ) steps.
#[derive(Clone, Copy, Debug)]
pub struct Poisson {
    mean: f64,
    /// The probability of 0.
    none: f64,
}

impl Poisson {
    /// For a mean that is finite and not negative.
    pub fn new(mean: f64) -> Self {
        Self {
            mean,
            none: libm::exp(-mean),
        }
    }

    /// A whole number.
    pub fn draw(self, stream: &mut Stream) -> f64 {
        if self.mean < SMALL_MEAN {
            return self.by_inversion(stream);
        }
        let points = self.mean.floor();
        let overshoot = gamma_less_shape(points, stream) - (self.mean - points);
        if overshoot < 0.0 {
            points + Self::new(-overshoot).draw(stream)
        } else {
            stream.binomial(points - 1.0, self.mean, overshoot)
        }
    }

    fn by_inversion(self, stream: &mut Stream) -> f64 {
        loop {
            let mut left = stream.uniform();
            let mut mass = self.none;
            let mut count = 0.0;
            // Rounding can leave a sliver beyond all the masses, which is drawn again.
            while mass > 0.0 {
                if left < mass {
                    return count;
                }
                left -= mass;
                count += 1.0;
                mass *= self.mean / count;
            }
        }
    }
}

/// A gamma variable of this `shape` less that shape, by Marsaglia and Tsang (2000). The difference is
/// worked out directly, since a large shape would swallow its digits.
fn gamma_less_shape(shape: f64, stream: &mut Stream) -> f64 {
    let d = shape - 1.0 / 3.0;
    loop {
        let normal = (2.0 * stream.exponential()).sqrt()
            * libm::cos(std::f64::consts::TAU * stream.uniform());
        let t = normal / (9.0 * d).sqrt();
        // ln(1 + t) less the first three terms of its series.
        let remainder = if t.abs() < 0.01 {
            (4..12)
                .rev()
                .fold(0.0, |sum, power| 1.0 / f64::from(power) - t * sum)
                * -(t * t)
                * (t * t)
        } else {
            libm::log1p(t) - t + t * t / 2.0 - t * t * t / 3.0
        };
        if t > -1.0 && -stream.exponential() < 3.0 * d * remainder {
            return d * t * (3.0 + t * (3.0 + t)) - 1.0 / 3.0;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::key::Key;

    const DRAWS: usize = 200_000;

    /// A χ² five standard deviations above its mean: a false alarm has a chance below 10⁻³ in all.
    #[test]
    fn each_count_has_its_mass() {
        let mut stream = Stream::new(Key::new(1));
        for mean in [0.3, 5.0, 23.9, 24.0, 30.5, 700.25] {
            let mut seen = vec![0.0; 1000];
            (0..DRAWS).for_each(|_| seen[Poisson::new(mean).draw(&mut stream) as usize] += 1.0);
            let expected = |count: f64| {
                DRAWS as f64 * libm::exp(count * libm::log(mean) - mean - libm::lgamma(count + 1.0))
            };
            let cells = seen
                .iter()
                .enumerate()
                .map(|(count, seen)| (seen, expected(count as f64)))
                .filter(|cell| cell.1 > 20.0);
            let terms =
                Vec::from_iter(cells.map(|(seen, expected)| (seen - expected).powi(2) / expected));
            let cells = terms.len() as f64;
            assert!(
                terms.iter().sum::<f64>() < cells + 5.0 * (2.0 * cells).sqrt(),
                "{mean}"
            );
        }
    }

    /// Five standard errors.
    #[test]
    fn a_huge_mean_is_the_variance_too() {
        let mut stream = Stream::new(Key::new(2));
        for mean in [1e6, 1e11 + 0.5, 4e15] {
            let scores = Vec::from_iter(
                (0..DRAWS).map(|_| (Poisson::new(mean).draw(&mut stream) - mean) / f64::sqrt(mean)),
            );
            for (power, moment, variance) in [(1, 0.0, 1.0), (2, 1.0, 2.0), (4, 3.0, 96.0)] {
                let found =
                    scores.iter().map(|score| score.powi(power)).sum::<f64>() / DRAWS as f64;
                assert!(
                    (found - moment).abs() < 5.0 * (variance / DRAWS as f64).sqrt(),
                    "{mean}"
                );
            }
        }
    }
}
