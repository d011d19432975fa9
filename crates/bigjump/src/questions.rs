//! The engine's questions, asked of a [`Model`].

use crate::model::Model;
use crate::model_file::ModelFile;
use bigjump_core::{Estimate, Level, Quantile};
use bigjump_engine::{self as engine, Error, Settings};
use bigjump_models::Custom;
use bigjump_report::{Description, LineShare, Moments, Price, Results, ScenarioResult, TailResult};

/// P(`model` > `above`).
pub fn tail(model: &Model, above: f64, settings: &Settings) -> Result<Estimate, Error> {
    engine::tail(model, above, settings)
}

/// P(`model` > b) for each threshold b, sharing work where the method can. The time limit is for each.
pub fn tails(
    model: &Model,
    above: &[f64],
    settings: &Settings,
) -> Result<Results<TailResult>, Error> {
    engine::tails(model, above, settings)
}

/// For each threshold, the result of every method that applies. The method in `settings` is not used.
///
/// Results that disagree beyond their intervals get the warning `methods-disagree`.
pub fn compare(
    model: &Model,
    above: &[f64],
    settings: &Settings,
) -> Result<Results<TailResult>, Error> {
    engine::compare(model, above, settings)
}

/// The value at risk and the expected shortfall of `model` at `level`.
///
/// The settings' relative error applies to both. With a number of samples instead, that is the
/// size of each of the simulations that the search makes.
///
/// ```
/// use bigjump::{Level, Model, Settings};
///
/// let model: Model = "count = 'poisson(mean=100)'\nsize = 'lognormal(mu=0, sigma=2)'".parse()?;
/// let capital = bigjump::quantile(&model, Level::new(0.999)?, &Settings::new().rel_error(1e-5))?;
/// assert_eq!(capital.quantile.round(), 5853.0);
/// assert_eq!(capital.expected_shortfall.map(f64::round), Some(9471.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn quantile(model: &Model, level: Level, settings: &Settings) -> Result<Quantile, Error> {
    engine::quantile(model, level, settings)
}

/// As [`quantile`] for each of the `levels`. The time limit is for each.
pub fn quantiles(
    model: &Model,
    levels: &[Level],
    settings: &Settings,
) -> Result<Results<Quantile>, Error> {
    engine::quantiles(model, levels, settings)
}

/// Independent draws of `model` given that it exceeds `above`: as many as the settings' samples, or 1,000.
pub fn scenarios(
    model: &Model,
    above: f64,
    settings: &Settings,
) -> Result<Results<ScenarioResult>, Error> {
    engine::scenarios(model, above, settings)
}

/// The mean, the standard deviation and the skewness of `model`'s value. One that does not exist is absent.
pub fn moments(model: &Model, settings: &Settings) -> Result<Results<Moments>, Error> {
    engine::moments(model, settings)
}

/// The price of each of `model`'s treaties in order, those of its lines first.
pub fn price(model: &Model, settings: &Settings) -> Result<Results<Price>, Error> {
    engine::price(model, settings)
}

/// The price of the layer of `model`'s value from each amount `above`, up to `limit` more.
///
/// ```
/// let model: bigjump::Model = "count = 1\nsize = 'pareto(shape=3)'".parse()?;
/// let layers = bigjump::price_layers(&model, &[1e20], None, &bigjump::Settings::new())?;
/// assert!((layers.results[0].expected_loss.unwrap() / 5e-41 - 1.0).abs() < 1e-3);
/// # Ok::<(), bigjump::Error>(())
/// ```
pub fn price_layers(
    model: &Model,
    above: &[f64],
    limit: Option<f64>,
    settings: &Settings,
) -> Result<Results<Price>, Error> {
    engine::price_layers(model, above, limit, settings)
}

/// For each of the `levels` and each line of a portfolio, its Euler contribution to the expected
/// shortfall and its own shortfall. The contributions add up to the portfolio's shortfall.
pub fn allocate(
    model: &Model,
    levels: &[Level],
    settings: &Settings,
) -> Result<Results<LineShare>, Error> {
    engine::allocate(model, levels, settings)
}

/// The tail's asymptote at each threshold, where the model has one: by one big jump, or Kesten's power.
pub fn asymptotes(
    model: &Model,
    above: &[f64],
    settings: &Settings,
) -> Result<Vec<Option<f64>>, Error> {
    engine::asymptotes(model, above, settings)
}

/// Runs one task of a [`Cluster`](engine::Cluster) on this thread, and gives its answer.
pub fn run_task(task: &str) -> Result<String, Error> {
    engine::internal::run_task(task, None, read)
}

/// As [`run_task`], for a task about this `function`, which a task cannot carry.
pub fn run_task_of(function: &Custom, task: &str) -> Result<String, Error> {
    engine::internal::run_task(task, Some(function), read)
}

fn read(model: &Description) -> Result<Model, Error> {
    ModelFile::from_description(model)?.model()
}
