//! Draws against exact probabilities. Each chi-square test raises a false alarm with
//! probability 10⁻⁶, so the few hundred together with less than 10⁻³.

use nashlab_sampling::{InstructionSet, Key, LANES, LaneStream, Sampler, Stream};
use statrs::distribution::{ChiSquared, ContinuousCDF};

const FALSE_ALARM: f64 = 1e-6;
const LARGEST: f64 = (1u64 << 53) as f64;

/// Count and probability: each method, their border, the reflection, and counts at which
/// samplers that round `1 − p` are biased.
fn cases() -> Vec<(f64, f64)> {
    let mut cases = vec![
        (5e14, 1e-14),
        (LARGEST, 1.6e-16),
        (LARGEST, 1e-16),
        (1.0, 1e-16),
    ];
    for n in [
        1.0, 2.0, 7.0, 39.0, 40.0, 41.0, 100.0, 1e4, 1e9, 1e15, LARGEST,
    ] {
        cases.extend([0.01, 0.3, 0.5, 0.500_001, 0.9].map(|p| (n, p)));
        let means = [0.02, 1.0, 9.0, 19.999, 20.001, 45.0, 1e3, 1e6];
        cases.extend(
            means
                .iter()
                .filter(|&&mean| mean < n)
                .map(|mean| (n, mean / n)),
        );
    }
    cases
}

/// Cells as (last value, probability), from the recurrence of the masses around the mode.
///
/// Past a deviation of 10⁴ that is too long, and the normal law with its skewness term takes
/// over: its error is of the order 1/variance, far below what any sample here can see.
fn exact_cells(n: f64, p: f64) -> Vec<(f64, f64)> {
    let mean = n * p;
    let deviation = (n * p * (1.0 - p)).sqrt();
    if deviation > 1e4 {
        let below = |k: f64| {
            let z = (k - mean + 0.5) / deviation;
            let density = (-z * z / 2.0).exp() / std::f64::consts::TAU.sqrt();
            libm::erfc(-z / 2f64.sqrt()) / 2.0
                - density * (1.0 - 2.0 * p) / (6.0 * deviation) * (z * z - 1.0)
        };
        let edge = |step: i32| (mean + f64::from(step) * deviation / 16.0).floor();
        return (-128..128)
            .map(|step| (edge(step + 1), below(edge(step + 1)) - below(edge(step))))
            .collect();
    }
    let first = (mean - 9.0 * deviation).floor().max(0.0);
    let last = (mean + 9.0 * deviation + 20.0).min(n);
    let mut cells = vec![(first, 1.0)];
    while let Some(&(k, mass)) = cells.last().filter(|cell| cell.0 + 1.0 <= last) {
        cells.push((k + 1.0, mass * (n - k) / (k + 1.0) * p / (1.0 - p)));
    }
    let total: f64 = cells.iter().map(|cell| cell.1).sum();
    cells.iter().map(|&(k, mass)| (k, mass / total)).collect()
}

/// The p-value of Pearson's test, with neighbouring cells pooled until each expects enough draws.
fn p_value(cells: &[(f64, f64)], draws: &[f64]) -> f64 {
    let enough = (draws.len() as f64 / 2000.0).max(50.0);
    let mut pooled = vec![(0.0, 0.0)];
    for &(last, mass) in cells {
        if pooled[pooled.len() - 1].1 >= enough {
            pooled.push((0.0, 0.0));
        }
        let open = pooled.last_mut().unwrap();
        *open = (last, open.1 + mass * draws.len() as f64);
    }
    if pooled.len() > 1 && pooled[pooled.len() - 1].1 < enough {
        let rest = pooled.pop().unwrap();
        pooled.last_mut().unwrap().1 += rest.1;
    }
    if pooled.len() == 1 {
        let expected: f64 = cells
            .iter()
            .map(|(k, mass)| k * mass * draws.len() as f64)
            .sum();
        return f64::from((draws.iter().sum::<f64>() - expected).abs() <= 6.0 * expected.sqrt());
    }
    let mut seen = vec![0.0; pooled.len()];
    for draw in draws {
        seen[pooled
            .partition_point(|cell| cell.0 < *draw)
            .min(pooled.len() - 1)] += 1.0;
    }
    let statistic = seen
        .iter()
        .zip(&pooled)
        .map(|(seen, cell)| (seen - cell.1).powi(2) / cell.1)
        .sum();
    ChiSquared::new(pooled.len() as f64 - 1.0)
        .unwrap()
        .sf(statistic)
}

/// Draws of one case, in lanes between draws of other cases, as the kernels ask for them.
fn batched(n: f64, p: f64, size: usize, key: Key) -> Vec<f64> {
    let mut counts = vec![[n, n, 3.0, n, n, 1e6, 0.0, n]; size / 5];
    let yes = vec![[p, p, 0.4, p, p, 0.2, 0.5, p]; counts.len()];
    let no: Vec<[f64; LANES]> = yes.iter().map(|row| row.map(|p| 1.0 - p)).collect();
    Sampler::new(InstructionSet::best()).binomials(
        &mut LaneStream::new(key),
        &mut counts,
        &yes,
        &no,
    );
    counts
        .iter()
        .flat_map(|row| [0, 1, 3, 4, 7].map(|lane| row[lane]))
        .collect()
}

fn check_binomials(size: usize) {
    for (n, p) in cases() {
        let key = Key::new(1).with(format!("{n} {p}"));
        let mut stream = Stream::new(key);
        let single = (0..size).map(|_| stream.binomial(n, p, 1.0 - p)).collect();
        let cells = exact_cells(n, p);
        for (path, draws) in [("single", single), ("batched", batched(n, p, size, key))] {
            assert!(
                draws
                    .iter()
                    .all(|k| (0.0..=n).contains(k) && k.fract() == 0.0)
            );
            assert!(
                p_value(&cells, &draws) > FALSE_ALARM,
                "{path}: n = {n}, p = {p}"
            );
            if n * p * (1.0 - p) > 100.0 {
                // Floats near 2⁵² invite a bias towards even numbers, which wide cells would hide.
                let parities: Vec<f64> = draws.iter().map(|&k| (k as u64 % 4) as f64).collect();
                let even_odds = [0.0, 1.0, 2.0, 3.0].map(|rest| (rest, 0.25));
                assert!(
                    p_value(&even_odds, &parities) > FALSE_ALARM,
                    "{path}: n = {n}, p = {p}"
                );
            }
        }
    }
}

#[test]
fn binomials_fit() {
    check_binomials(100_000);
}

#[test]
#[ignore = "takes minutes: `just test-long`"]
fn binomials_fit_at_length() {
    check_binomials(20_000_000);
}

#[test]
fn the_test_sees_a_two_percent_bias() {
    let draws = batched(5e14, 0.98e-14, 100_000, Key::new(2));
    assert!(p_value(&exact_cells(5e14, 1e-14), &draws) < FALSE_ALARM);
}

#[test]
fn a_probability_near_one_keeps_its_complement() {
    let mut stream = Stream::new(Key::new(3));
    let failures: Vec<f64> = (0..100_000)
        .map(|_| LARGEST - stream.binomial(LARGEST, 1.0, 1e-16))
        .collect();
    assert!(p_value(&exact_cells(LARGEST, 1e-16), &failures) > FALSE_ALARM);
    assert_eq!(stream.binomial(LARGEST, 1.0, 0.0), LARGEST);
    assert_eq!(batched(LARGEST, 1.0, 5, Key::new(3)), [LARGEST; 5]);
}

#[test]
fn positive_binomials_fit() {
    let mut stream = Stream::new(Key::new(4));
    for (n, p) in [
        (2.0, 0.3),
        (3.0, 0.6),
        (50.0, 0.0199),
        (50.0, 0.021),
        (1e15, 1e-16),
        (9.0, 1e-3),
    ] {
        let cells = exact_cells(n, p);
        let positive: Vec<_> = cells[1..]
            .iter()
            .map(|&(k, mass)| (k, mass / (1.0 - cells[0].1)))
            .collect();
        let draws: Vec<f64> = (0..100_000)
            .map(|_| stream.positive_binomial(n, p))
            .collect();
        assert!(draws.iter().all(|&k| k >= 1.0));
        assert!(p_value(&positive, &draws) > FALSE_ALARM, "n = {n}, p = {p}");
    }
}

#[test]
fn geometric_waits_fit() {
    let mut stream = Stream::new(Key::new(5));
    for hazard in [2.0f64, 0.1, 1e-6, 1e-16, 1e-17] {
        let width = (0.1 / hazard).ceil();
        let beyond = |cell: i32| (-hazard * width * f64::from(cell)).exp();
        let cells: Vec<_> = (0..200)
            .map(|c| (width * f64::from(c + 1) - 1.0, beyond(c) - beyond(c + 1)))
            .collect();
        let draws: Vec<f64> = (0..100_000)
            .map(|_| stream.geometric(hazard) as f64)
            .collect();
        assert!(p_value(&cells, &draws) > FALSE_ALARM, "hazard {hazard}");
    }
}

#[test]
fn shuffles_are_uniform() {
    let mut stream = Stream::new(Key::new(6));
    let mut code = || {
        let mut items = [0.0, 1.0, 2.0];
        stream.shuffle(&mut items);
        items[0] * 2.0 + f64::from(items[1] > items[2])
    };
    let draws: Vec<f64> = (0..60_000).map(|_| code()).collect();
    let cells: Vec<_> = (0..6).map(|order| (f64::from(order), 1.0 / 6.0)).collect();
    assert!(p_value(&cells, &draws) > FALSE_ALARM);
}
