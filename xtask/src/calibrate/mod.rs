//! `cargo xtask calibrate`: how often each method's 95% interval covers the truth, and how often it warns.

mod books;
mod copulas;
mod dice;
pub mod fits;
mod functions;
mod random_models;
pub mod simulated;
mod threshold;
mod trial;

pub use trial::{LEAST_COVERAGE, Tally, Trial};

use crate::reference;
use anyhow::{Result, ensure};
use bigjump::driver::Threads;
use bigjump::{Estimate, Method, Model, Settings, Warning};
use bigjump_report::Table;
use trial::{list, percent};

/// Each sampler runs this many samples. `auto` and the solvers run to `REL_ERROR` instead.
const SAMPLES: u64 = 10_000;
const REL_ERROR: f64 = 1e-2;
/// A truth by simulation has this many times the samples.
const TRUTH_FACTOR: u64 = 20;
/// A model with more variates in a sample gets fewer seeds in proportion, so that the run ends in minutes.
const FULL_SEEDS_WORK: f64 = 20.0;

/// `auto` may warn on less than this share of runs.
pub const MOST_AUTO_WARNINGS: f64 = 0.05;

/// The methods for models that a solver takes, `auto` first.
pub fn methods() -> Vec<Method> {
    Method::ALL
        .iter()
        .copied()
        .filter(|it| ![Method::Adaptive, Method::Splitting].contains(it))
        .collect()
}

/// Whether a solver made it, and no sampler.
fn is_solved(estimate: &Estimate) -> bool {
    [Method::Lattice, Method::Stepwise].iter().any(|solver| solver.name() == estimate.method)
}

fn settings(method: Method, seed: u64) -> Settings {
    let samples =
        (!matches!(method, Method::Auto | Method::Lattice | Method::Stepwise)).then_some(SAMPLES);
    Settings::new()
        .method(method)
        .seed(seed)
        .samples(samples)
        .rel_error(REL_ERROR)
        .time_limit(3.0)
        .threads(1)
}

/// Every method on question `number`, under up to so many `seeds`.
fn trials(
    (model, above, number): (&Model, f64, u64),
    seeds: u64,
    truth: impl Fn(&Estimate) -> Option<Estimate>,
) -> Vec<Trial> {
    let affordable = (seeds as f64 * (FULL_SEEDS_WORK / model.work()).min(1.0)).ceil() as u64;
    let mut trials = Vec::new();
    for (method, place) in methods().into_iter().zip(0..) {
        // Runs that shared a seed would miss together.
        let first = (number * methods().len() as u64 + place) * seeds;
        for seed in first..first + affordable {
            let Ok(estimate) = bigjump::tail(model, above, &settings(method, seed)) else { break };
            let Some(truth) = truth(&estimate).filter(|_| estimate.method != "exact") else {
                break;
            };
            let is_deterministic = is_solved(&estimate);
            let question = format!("{model}; above {above:e}, seed {seed}");
            trials.push(Trial { method, question, estimate, truth });
            if is_deterministic {
                break;
            }
        }
    }
    trials
}

/// Every method on each of the `cases`, under up to so many `seeds`.
pub fn on_reference_models(cases: Vec<reference::Case>, seeds: u64) -> Result<Vec<Trial>> {
    let cases: Vec<(reference::Case, u64)> = cases.into_iter().zip(0..).collect();
    let trials = Threads::new(None)?.map(&cases, |(case, number)| {
        trials((&case.model, case.above, *number), seeds, |_| Some(case.exact.clone()))
    });
    Ok(trials.into_iter().flatten().collect())
}

/// Every method on so many random models, each against the sharpest sound result of another family.
///
/// Two samplers may share a blind spot, so a sampler's truth is always a solver's.
pub fn on_random_models(models: u64, seeds: u64) -> Result<Vec<Trial>> {
    let trials = Threads::new(None)?.map(&(0..models).collect::<Vec<u64>>(), |&number| {
        let random_models::Question { model, twin, above } = random_models::question(number);
        let truth_by = |method: Method| {
            let settings = settings(method, u64::MAX - number)
                .cross_check(false)
                .rel_error(1e-5)
                .time_limit(1.0);
            let samples = settings.options.samples.map(|samples| TRUTH_FACTOR * samples);
            let truth =
                bigjump::tail(twin.as_ref().unwrap_or(&model), above, &settings.samples(samples));
            truth.ok().filter(|truth| {
                truth.rel_error() < 0.1 && !truth.warnings.iter().any(Warning::is_doubt)
            })
        };
        let methods = [Method::Lattice, Method::Stepwise, Method::Conditional, Method::Crude];
        let truths: Vec<Estimate> = methods.into_iter().filter_map(truth_by).collect();
        let truth = |estimate: &Estimate| {
            let is_unrelated = |truth: &&Estimate| {
                truth.method != estimate.method && (is_solved(truth) || is_solved(estimate))
            };
            truths
                .iter()
                .filter(is_unrelated)
                .min_by(|a, b| a.rel_error().total_cmp(&b.rel_error()))
                .cloned()
        };
        trials((&model, above, number), seeds, truth)
    });
    Ok(trials.into_iter().flatten().collect())
}

/// Prints the table, and fails if a method misses its mark.
pub fn run(seeds: u64, models: u64, verbose: bool) -> Result<()> {
    let cases = [reference::cases(), reference::hard_cases()].concat();
    let parts = [on_reference_models(cases, seeds)?, on_random_models(models, seeds.div_ceil(10))?];
    if verbose {
        parts.iter().for_each(|trials| list(trials));
    }
    let columns = [
        "Method",
        "Reference: runs",
        "warn",
        "cover",
        "far misses",
        "Random: runs",
        "warn",
        "cover",
        "far misses",
    ];
    let (mut table, mut failures) = (Table::new(columns), Vec::new());
    for method in methods() {
        let tallies = parts.each_ref().map(|trials| Tally::of(method, trials));
        let cells = tallies.map(|tally| {
            [
                tally.runs.to_string(),
                percent(tally.warned()),
                percent(tally.coverage()),
                tally.far_misses.to_string(),
            ]
        });
        table.push(std::iter::once(format!("`{method}`")).chain(cells.concat()));
        // A few dozen runs cannot tell 93% from 95%, so the parts are judged together.
        let [quiet, covered] =
            [tallies[0].quiet + tallies[1].quiet, tallies[0].covered + tallies[1].covered];
        let noisy = method == Method::Auto
            && tallies.iter().any(|tally| tally.warned() >= MOST_AUTO_WARNINGS);
        let is_far_off = tallies.iter().any(|tally| tally.far_misses > 0);
        if noisy || is_far_off || (covered as f64) < LEAST_COVERAGE * quiet as f64 {
            failures.push(method.name());
        }
    }
    print!("{}", table.markdown());
    ensure!(failures.is_empty(), "these miss their mark: {}", failures.join(", "));
    Ok(())
}
