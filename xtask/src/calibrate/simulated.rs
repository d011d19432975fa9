//! The calibration of what only simulation reaches: users' own functions, and lines under a copula.

use super::dice::Dice;
use super::threshold::Known;
use super::trial::{LEAST_COVERAGE, Tally, Trial, list, percent};
use super::{copulas, functions};
use anyhow::{Result, ensure};
use bigjump::driver::{Threads, stream};
use bigjump::{Method, Settings};
use bigjump_report::Table;

/// `auto` may warn on less than this share of runs.
pub const MOST_WARNINGS: f64 = 0.1;

/// The seeds for each model. They share its pilot, so more would tell little.
const SEEDS: u64 = 3;

/// `splitting` is run once on each model of at most so much work and at least this tail, to this error.
const SPLITTING_WORK: f64 = 24.0;
const SPLITTING_TAIL: f64 = 1e-12;
const SPLITTING_ERROR: f64 = 0.1;

/// The two kinds of model.
#[derive(Debug, Clone, Copy)]
pub enum Kind {
    /// A user's own function, to a relative error of 1e-2.
    Function,
    /// Lines under a copula, to 3e-3.
    Copula,
}

/// The default method, and at times `splitting`, on so many random `models` of this `kind`.
pub fn on_models(kind: Kind, models: u64) -> Result<Vec<Trial>> {
    let (known, rel_error): (fn(&mut Dice) -> Option<Known>, _) = match kind {
        Kind::Function => (functions::known, 1e-2),
        Kind::Copula => (copulas::known, 3e-3),
    };
    let trials = Threads::new(None)?.map(&(0..models).collect::<Vec<u64>>(), |&number| {
        let mut dice = Dice(stream(13 + kind as u64, number));
        let known = known(&mut dice)?;
        let (above, truth) =
            known.threshold(dice.between(1e-30, 0.1).powf(dice.between(0.3, 1.0)))?;
        let splits = known.model.work() <= SPLITTING_WORK && truth.probability >= SPLITTING_TAIL;
        let runs = (0..SEEDS).map(|seed| (Method::Auto, seed, rel_error));
        let trial = |(method, seed, rel_error)| {
            let seed = (SEEDS + 1) * number + seed;
            let settings =
                Settings::new().method(method).seed(seed).rel_error(rel_error).threads(1);
            let estimate = bigjump::tail(&known.model, above, &settings);
            // `splitting` refuses a function that is too flat. Any other error is a fault.
            let estimate = if method == Method::Auto {
                estimate.expect(&known.name)
            } else {
                estimate.ok()?
            };
            let question = format!("{}; above {above:e}, seed {seed}", known.name);
            (estimate.method != "exact").then(|| Trial {
                method,
                question,
                estimate,
                truth: truth.clone(),
            })
        };
        let runs = runs.chain(splits.then_some((Method::Splitting, SEEDS, SPLITTING_ERROR)));
        Some(runs.filter_map(trial).collect::<Vec<_>>())
    });
    Ok(trials.into_iter().flatten().flatten().collect())
}

/// Prints the table for so many `models` of each kind, and fails if `adaptive` misses its marks.
pub fn run(models: u64, verbose: bool) -> Result<()> {
    let (mut table, mut passes) =
        (Table::new(["Models", "Method", "Runs", "warn", "cover", "far misses"]), true);
    for (kind, name) in [(Kind::Function, "Functions"), (Kind::Copula, "Copulas")] {
        let trials = on_models(kind, models)?;
        if verbose {
            list(&trials);
        }
        for (method, shown) in [(Method::Auto, "`adaptive`"), (Method::Splitting, "`splitting`")] {
            let tally = Tally::of(method, &trials);
            let (runs, far) = (tally.runs.to_string(), tally.far_misses.to_string());
            table.push([
                name.into(),
                shown.into(),
                runs,
                percent(tally.warned()),
                percent(tally.coverage()),
                far,
            ]);
            let is_sound = tally.coverage() >= LEAST_COVERAGE && tally.warned() < MOST_WARNINGS;
            // Too few models suit `splitting` to tell 93% from 95%.
            passes &= tally.far_misses == 0 && (is_sound || method == Method::Splitting);
        }
    }
    print!("\n{}", table.markdown());
    ensure!(passes, "functions or copulas miss their marks");
    Ok(())
}
