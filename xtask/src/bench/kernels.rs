//! The inner loops, beside plain scalar Rust.

use super::finding::{Finding, best_time};
use anyhow::Result;
use bigjump::dist::vector::{avoid_avx512, uniform};
use bigjump::driver::{Batch, Estimator, Stream, stream};
use bigjump::importance::{Conditional, Tuning};
use bigjump::mcmc::{self, Mcmc};
use bigjump::{Size, Sum};
use rand::RngExt;
use std::hint::black_box;

pub(super) const TERMS: usize = 20;
pub(super) const SHAPE: f64 = 2.3;
pub(super) const ABOVE: f64 = 400.0;
const ROUNDS: u32 = 100;

pub(super) fn twenty_terms() -> Result<Sum> {
    Ok(Sum::new((TERMS as u64).into(), format!("lomax(shape={SHAPE})").parse()?)?)
}

fn nanoseconds(seconds: f64) -> String {
    format!("{:.2} ns", 1e9 * seconds)
}

fn scalar_gibbs(rng: &mut Stream, shape: f64, sweeps: usize) -> usize {
    let mut terms = [0.0; TERMS];
    terms[0] = 2.0 * ABOVE;
    let mut sweep = || {
        let mut sum: f64 = terms.iter().sum();
        for term in &mut terms {
            let rest = sum - *term;
            // One power is enough: above a level, a Lomax variable is a rescaled one.
            *term = (1.0 + (ABOVE - rest).max(0.0)) * uniform(rng).powf(-1.0 / shape) - 1.0;
            sum = rest + *term;
        }
        terms.iter().any(|&term| term > ABOVE)
    };
    (0..sweeps).filter(|_| sweep()).count()
}

fn scalar_conditional(rng: &mut Stream, shape: f64, replications: usize) -> f64 {
    let replication = |_| {
        let others = (1..TERMS).map(|_| uniform(rng).powf(-1.0 / shape) - 1.0);
        let (largest, sum) = others
            .fold((0.0, 0.0), |(largest, sum): (f64, f64), term| (largest.max(term), sum + term));
        TERMS as f64 * (1.0 + largest.max(ABOVE - sum)).powf(-shape)
    };
    (0..replications).map(replication).sum()
}

/// The figures on this CPU, and then with its AVX-512 unused, which leaves AVX2 alone.
pub(super) fn findings() -> Result<Vec<Finding>> {
    const BLOCKS: usize = 500;
    const SCALAR_SAMPLES: usize = 10_000;
    let (mut rng, sum, shape) = (stream(1, 0), twenty_terms()?, black_box(SHAPE));
    let (size, mut words, mut draws): (&Size, _, _) = (sum.size(), [0u64; 1024], [0.0; 1024]);
    // The scalar loop records the papers' indicator. The default statistic costs one more `sf` a sweep.
    let chains = |printed| Mcmc::sum(&sum, ABOVE, &mcmc::Tuning::new().printed(printed).burn_in(0));
    let (default, printed) = (chains(false)?, chains(true)?);
    let textbook = Conditional::sum(&sum, ABOVE, &Tuning::new().printed(true))?;

    let each = |units: usize, work: &mut dyn FnMut()| best_time(1, work) / units as f64;
    let sample = |estimator: &dyn Estimator, batch: Batch| {
        best_time(1, || batch.run(estimator, 1)) / batch.samples() as f64
    };
    let update = |chains: &Mcmc| sample(chains, Batch::new(0, 128, 400)) / TERMS as f64;
    // Every loop takes a turn in each round, so that a busy spell of the machine slows them all alike.
    let mut best = [[f64::INFINITY; 7]; 2];
    for _ in 0..ROUNDS {
        for (avoids, best) in [true, false].into_iter().zip(&mut best) {
            avoid_avx512(avoids);
            let seconds = [
                each(BLOCKS * 1024, &mut || {
                    (0..BLOCKS).for_each(|_| rng.fill(black_box(&mut words[..])))
                }),
                each(BLOCKS * 1024, &mut || {
                    (0..BLOCKS).for_each(|_| size.sample_block(&mut rng, black_box(&mut draws)))
                }),
                update(&default),
                update(&printed),
                each(SCALAR_SAMPLES * TERMS, &mut || {
                    _ = black_box(scalar_gibbs(&mut rng, shape, SCALAR_SAMPLES))
                }),
                sample(&textbook, Batch::new(0, 32_768, 1)),
                each(SCALAR_SAMPLES, &mut || {
                    _ = black_box(scalar_conditional(&mut rng, shape, SCALAR_SAMPLES))
                }),
            ];
            *best = std::array::from_fn(|index| best[index].min(seconds[index]));
        }
    }
    let [narrow, widest] = best.map(compared);
    let named = |one: Finding| Finding { work: format!("{}, without AVX-512", one.work), ..one };
    Ok(widest.into_iter().chain(narrow.into_iter().map(named)).collect())
}

fn compared(seconds: [f64; 7]) -> Vec<Finding> {
    let [
        word,
        variate,
        default_update,
        printed_update,
        scalar_update,
        replication,
        scalar_replication,
    ] = seconds;
    let beside_scalar = |work: &str, ours: f64, scalar: f64| {
        Finding::gain(
            work,
            nanoseconds(ours),
            format!("scalar Rust, {}", nanoseconds(scalar)),
            scalar / ours,
            3.5,
        )
    };
    vec![
        Finding {
            work: "A Lomax variate, in blocks".into(),
            ours: nanoseconds(variate),
            peer: format!("a ChaCha8 word, {}", nanoseconds(word)),
            result: format!("{:.2} words", variate / word),
            target: "at most 3 words".into(),
            met: variate <= 3.0 * word,
        },
        beside_scalar("A Gibbs update", default_update, scalar_update),
        beside_scalar(
            "A Gibbs update, recording the papers' indicator",
            printed_update,
            scalar_update,
        ),
        beside_scalar(
            "An Asmussen-Kroese replication of 20 terms",
            replication,
            scalar_replication,
        ),
    ]
}
