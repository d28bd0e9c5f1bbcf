//! The sure routine against exact fractions, and the passes against the sure routine.

use fearless_simd::{Fallback, f32x8, f64x8, i32x8, prelude::*};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::normal::{self, LEAST_MEAN};
use super::sure::{Law, Uniform, binomial_quantile};
use super::{BATCH, NarrowQuantiles, Quantiles};
use crate::{InstructionSet, Key, LANES, Stream};

/// The two numbers that lie this share below and above the step of the distribution function at `k`,
/// whose two tails are given.
fn around(lower: f64, upper: f64, share: f64) -> [Uniform; 2] {
    let is_upper = upper < lower;
    let tail = lower.min(upper);
    [-share, share].map(|share| Uniform {
        distance: tail * (1.0 + if is_upper { -share } else { share }),
        is_upper,
    })
}

#[test]
fn the_sure_routine_steps_where_exact_fractions_do() {
    let mut steps = 0;
    for n in [1u32, 2, 7, 21, 40, 150, 1200] {
        for (yes, mass) in [
            (1u32, 2u32),
            (3, 8),
            (1, 16),
            (5, 512),
            (1, 1 << 20),
            (29, 32),
            (1023, 1024),
        ] {
            let total = BigInt::from(mass).pow(n);
            let no = mass - yes;
            let mut term = BigInt::from(no).pow(n);
            let mut sum = BigInt::ZERO;
            for k in 0..n {
                sum += &term;
                term = term * (n - k) * yes / ((k + 1) * no);
                let share =
                    |part: BigInt| BigRational::new_raw(part, total.clone()).to_f64().unwrap();
                let lower = share(sum.clone());
                let upper = share(&total - &sum);
                if lower.min(upper) > 1e-26 {
                    let found = around(lower, upper, 2e-13)
                        .map(|u| binomial_quantile(n.into(), yes.into(), mass.into(), u));
                    assert_eq!(
                        found,
                        [k, k + 1].map(f64::from),
                        "n = {n}, p = {yes}/{mass}"
                    );
                    steps += 1;
                }
            }
        }
    }
    assert!(steps > 1500);
}

/// Here the quantile comes from the series alone, and the tails from summing the masses. With a
/// small mean the law is Poisson's, to a relative 10⁻¹⁴.
#[test]
fn the_sure_routine_is_right_up_to_2_to_the_53() {
    let most = (1u64 << 53) as f64;
    for (n, p) in [(3e8, 0.5), (1e10, 0.01), (most, 1e-8), (most, 1.234e-6)] {
        let law = Law::new(n, p);
        let sigma = (n * p * (1.0 - p)).sqrt();
        for w in [-9.0, -4.7, -3.0, -0.4, 0.0, 1.0, 3.6, 6.0] {
            let k = (n * p + w * sigma).floor();
            let tails = if w < 0.0 {
                (law.up_to(k), 1.0)
            } else {
                (1.0, law.above(k))
            };
            assert_eq!(
                around(tails.0, tails.1, 2e-10).map(|u| binomial_quantile(n, p, 1.0, u)),
                [k, k + 1.0],
                "{n} {p} {w}"
            );
        }
    }
    let mut mass = libm::exp(-16.0);
    let mut sum = 0.0;
    for k in (0..20).map(f64::from) {
        sum += mass;
        mass *= 16.0 / (k + 1.0);
        assert_eq!(
            around(sum, 1.0 - sum, 1e-12).map(|u| binomial_quantile(most, 16.0, most, u)),
            [k, k + 1.0]
        );
    }
}

/// A count and a chance whose mean is within a factor 2 of `mean`, where the count allows it.
fn some_law(mean: f64, stream: &mut Stream) -> (f64, f64) {
    let p = match stream.below(4) {
        0 => stream.uniform(),
        1 => 0.5 * stream.uniform(),
        2 => 0.1 * stream.uniform(),
        _ => libm::exp2(-45.0 * stream.uniform()),
    };
    (
        (mean * libm::exp2(2.0 * stream.uniform() - 1.0) / p)
            .ceil()
            .min((1u64 << 53) as f64),
        p,
    )
}

/// `number` gives the word and the rest of the uniform number for a law.
fn assert_passes_agree(
    batches: usize,
    largest_mean: f64,
    number: impl Fn((f64, f64), &mut Stream) -> (u32, u64),
) {
    let mut stream = Stream::new(Key::new(13));
    let mut batch = Quantiles::default();
    let sets = InstructionSet::available();
    for _ in 0..batches {
        let mean = 1e-3 * libm::pow(largest_mean / 1e-3, stream.uniform().powi(2));
        let len = BATCH - stream.below(20) as usize;
        let mut rests = [0; BATCH];
        let mut counts = [0.0; BATCH];
        let mut chances = [0.0; BATCH];
        let mut expected = Vec::new();
        for (draw, rest) in rests.iter_mut().enumerate().take(len) {
            let (n, p) = match stream.below(40) {
                0 => (0.0, 0.3),
                1 => (mean.ceil(), 0.0),
                2 => (mean.ceil(), 1.0),
                _ => some_law(mean, &mut stream),
            };
            counts[draw] = n;
            chances[draw] = p;
            (batch.passes.words[draw], *rest) = number((n, p), &mut stream);
            expected.push(binomial_quantile(
                n,
                p,
                1.0,
                Uniform::new(batch.passes.words[draw], *rest),
            ));
        }
        for set in &sets {
            let simd = Fallback::new();
            for (row, (counts, p)) in counts
                .as_chunks()
                .0
                .iter()
                .zip(chances.as_chunks().0)
                .enumerate()
            {
                batch.set(
                    row,
                    f64x8::load_array_ref(simd, counts),
                    f64x8::load_array_ref(simd, p),
                    f64x8::splat(simd, 1.0),
                );
            }
            batch.draw_with(*set, len, &|draw| rests[draw]);
            if let Some(draw) = (0..len).find(|&draw| batch.drawn[draw] != expected[draw]) {
                let law = (counts[draw], chances[draw], batch.passes.words[draw]);
                panic!(
                    "{}: {} for {} with {law:?}",
                    set.name(),
                    batch.drawn[draw],
                    expected[draw]
                );
            }
        }
    }
}

fn any_number(_: (f64, f64), stream: &mut Stream) -> (u32, u64) {
    (stream.below(1 << 32) as u32, stream.below(u64::MAX))
}

/// At a distance of 10⁻³ to 10⁻¹⁵ from a step, on either side.
fn near_a_step((n, p): (f64, f64), stream: &mut Stream) -> (u32, u64) {
    let (word, rest) = any_number((n, p), stream);
    if n == 0.0 || p == 0.0 || p == 1.0 {
        return (word, rest);
    }
    let step = Law::new(n, p).up_to(binomial_quantile(n, p, 1.0, Uniform::new(word, rest)));
    let distance = libm::exp10(-3.0 - 12.0 * stream.uniform()).copysign(stream.uniform() - 0.5);
    let scaled = (step + distance).clamp(0.0, 1.0 - f64::EPSILON) * (1u64 << 32) as f64;
    (scaled as u32, (scaled.fract() * u64::MAX as f64) as u64)
}

#[test]
fn the_passes_agree_with_the_sure_routine_on_every_instruction_set() {
    assert_passes_agree(4000, 1e15, any_number);
    assert_passes_agree(2000, 1e6, near_a_step);
}

/// A count, a gap and a mass in parts, as a node has them during a round. The flow is `scale` parts
/// for each task of the gap.
fn some_narrow_law(parts: i64, scale: i64, largest: f64, stream: &mut Stream) -> [i64; 3] {
    let total = libm::pow(largest, 0.5 + 0.5 * stream.uniform()) as i64;
    let gap = (total as f64 * libm::pow(total as f64, -stream.uniform().powi(2))) as i64;
    let room = total * (parts - 2 * scale) / 2;
    let mass = total * parts - stream.below(room as u64 + 1) as i64;
    let surplus = (8.0 * stream.uniform() - 4.0) * (total as f64).sqrt();
    [(mass / parts + surplus as i64).clamp(0, total), gap, mass]
}

/// Near steps, where a margin that is too small would show.
fn assert_narrow_draws_agree(batches: usize) {
    let mut stream = Stream::new(Key::new(23));
    let simd = Fallback::new();
    for _ in 0..batches {
        let parts = 2 + stream.below(NarrowQuantiles::MAX_PARTS as u64 - 1) as i64;
        let scale = 1 + (stream.uniform().powi(4) * (parts / 2) as f64) as i64;
        let largest = libm::pow(NarrowQuantiles::COUNT_LIMIT.into(), stream.uniform());
        let laws = [(); BATCH].map(|()| some_narrow_law(parts, scale, largest, &mut stream));
        let exact = laws.map(|[count, gap, mass]| {
            [count * parts, gap * scale, mass].map(|value| value as f64 / parts as f64)
        });
        let numbers = exact.map(|[count, yes, mass]| near_a_step((count, yes / mass), &mut stream));
        let mut batch = NarrowQuantiles::new(parts as i32);
        batch.passes.words = numbers.map(|(word, _)| word);
        let expected = Vec::from_iter(exact.iter().zip(numbers).map(|(law, (word, rest))| {
            binomial_quantile(law[0], law[1], law[2], Uniform::new(word, rest)) as i32
        }));
        for set in InstructionSet::available() {
            for (row, laws) in laws.as_chunks::<LANES>().0.iter().enumerate() {
                let [counts, gaps, masses] =
                    [0, 1, 2].map(|place| i32x8::from_fn(simd, |lane| laws[lane][place] as i32));
                let yes = gaps.to_float::<f32x8<_>>() * (scale as f64 / parts as f64) as f32;
                batch.set(row, counts, yes, [gaps * scale as i32, masses]);
            }
            batch.draw_with(set, BATCH, &|draw| numbers[draw].1, &|draw| exact[draw]);
            for (draw, drawn) in batch.drawn().as_flattened().iter().enumerate() {
                assert_eq!(*drawn, expected[draw], "{}: {:?}", set.name(), exact[draw]);
            }
        }
    }
}

#[test]
fn draws_from_rough_laws_are_those_of_the_exact_laws() {
    assert_narrow_draws_agree(1500);
}

#[test]
#[ignore = "takes minutes"]
fn draws_from_rough_laws_agree_at_many_steps() {
    assert_narrow_draws_agree(100_000);
}

#[test]
#[ignore = "takes minutes"]
fn the_passes_agree_on_a_billion_draws() {
    assert_passes_agree(4_100_000, 1e15, any_number);
}

#[test]
#[ignore = "takes minutes"]
fn the_passes_agree_at_many_steps() {
    assert_passes_agree(100_000, 1e7, near_a_step);
}

/// The margins of the passes, and the shortcut of the sure routine, rest on this bound.
#[test]
fn the_series_keeps_within_its_margin() {
    let mut stream = Stream::new(Key::new(2));
    let mut worst = 0.0f64;
    for _ in 0..100_000 {
        let (n, p) = some_law(
            12.0 * libm::exp2(8.0 * stream.uniform().powi(3)),
            &mut stream,
        );
        let law = Law::new(n, p);
        let sigma = (n * p * (1.0 - p)).sqrt();
        let target = 10.0 * stream.uniform() - 5.0;
        let k = (n * p + target * sigma).floor();
        if p > 0.5 || n * p <= LEAST_MEAN || k < 0.0 || k >= n {
            continue;
        }
        let lower = law.up_to(k);
        let upper = law.above(k);
        let t = lower.min(upper);
        let depth = normal::depth(lower.min(upper));
        let size = if depth <= normal::CENTRE {
            normal::centre(t, depth)
        } else {
            normal::tail(t, depth)
        };
        let w = if upper < lower { size } else { -size };
        if size < 4.5 {
            worst = worst.max(
                (n * p + normal::offset(p, sigma, w) - (k + 1.0)).abs() / normal::margin(sigma, w),
            );
        }
    }
    assert!((0.5..0.9).contains(&worst), "{worst}");
}
