//! Value at risk and expected shortfall: by the lattice, or else from simulated tails.

mod probe;
mod search;
mod shortfall;

use crate::model::Form;
use crate::{Error, Level, Method, Model, Quantile, Results, Settings, Size};
use bigjump_core::Error as RunError;
use bigjump_models::DiscountedWalk;
use probe::Probe;
use search::Bracket;
use std::time::Instant;

const MOST_LEVELS: usize = 10_000;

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
    settings.validate(Some(settings.method))?;
    let found = match settings.method {
        Method::Lattice => on_lattice(model, level, settings),
        // Whoever asks for samples wants simulation.
        Method::Auto if settings.options.samples.is_none() => by_the_best(model, level, settings),
        _ => by_simulation(model, level, settings),
    };
    found.map_err(|error| match error {
        RunError::NotApplicable { reason, .. } => {
            let mut applicable = Method::applicable(model, search::Scale::of(model).start(level));
            applicable.retain(|&method| method != settings.method);
            Error::NotApplicable { method: settings.method, reason, applicable }
        }
        other => other.into(),
    })
}

/// As [`quantile`] for each of the `levels`. The time limit is for each.
pub fn quantiles(
    model: &Model,
    levels: &[Level],
    settings: &Settings,
) -> Result<Results<Quantile>, Error> {
    let holds = (1..=MOST_LEVELS).contains(&levels.len());
    RunError::check("the number of levels", levels.len() as f64, holds, "from 1 to 10000")?;
    let rows: Result<_, _> = levels.iter().map(|&level| quantile(model, level, settings)).collect();
    Ok(Results::new(model.describe(), settings.options.seed, rows?))
}

fn on_lattice(model: &Model, level: Level, settings: &Settings) -> Result<Quantile, RunError> {
    match model.form() {
        Form::Sum(sum) => bigjump_lattice::quantile(sum, level, &settings.options),
        Form::Modulated(walk) => bigjump_lattice::quantile(walk, level, &settings.options),
        _ => Err(RunError::not_applicable("lattice", "it is for sums and modulated walks")),
    }
}

/// The lattice where it applies and reaches the asked error, and otherwise the narrower result.
fn by_the_best(model: &Model, level: Level, settings: &Settings) -> Result<Quantile, RunError> {
    let started = Instant::now();
    let half_the_time = settings.clone().time_limit(settings.options.time_limit / 2.0);
    let lattice = match on_lattice(model, level, &half_the_time) {
        Err(RunError::NotApplicable { .. }) => return by_simulation(model, level, settings),
        other => other?,
    };
    if lattice.converged || settings.options.interrupt.is_triggered() {
        return Ok(lattice);
    }
    let width = |result: &Quantile| {
        result.value_at_risk().half_width() + result.shortfall().map_or(0.0, |es| es.half_width())
    };
    let is_sound = |result: &Quantile| {
        result
            .warnings
            .iter()
            .all(|warning| warning.code == "infinite-mean" || probe::is_unfinished(warning))
    };
    let sampled = by_simulation(model, level, &settings.since(started)).ok();
    let better = sampled.filter(|sampled| is_sound(sampled) && width(sampled) < width(&lattice));
    let mut best = better.unwrap_or(lattice);
    best.seconds = started.elapsed().as_secs_f64();
    Ok(best)
}

fn by_simulation(model: &Model, level: Level, settings: &Settings) -> Result<Quantile, RunError> {
    let has_mean = tail_index(model) > 1.0 + 1e-6;
    let mut probe = Probe::new(model, settings);
    probe.allow(if has_mean { 0.65 } else { 1.0 });
    let bracket = Bracket::find(&mut probe, level)?;
    probe.allow(1.0);
    let shortfall =
        has_mean.then(|| shortfall::integrate(&mut probe, &bracket, level)).transpose()?;
    let figures = [Some(bracket.quantile()), shortfall].into_iter().flatten();
    let errors = figures.map(|figure| figure.rel_error(bracket.least_scale()));
    let rel_error = errors.fold(0.0, f64::max);
    Ok(probe.finish(Quantile::new("", level, bracket.quantile(), shortfall), rel_error))
}

/// The order from which the moments of the model's right tail are infinite.
fn tail_index(model: &Model) -> f64 {
    let index = |size: &Size| size.tail().index();
    let of_walk = |walk: &DiscountedWalk| {
        let factors_count = walk.steps() > 1 && walk.size().support().1 > 0.0;
        index(walk.size()).min(if factors_count { index(walk.factor()) } else { f64::INFINITY })
    };
    match model.form() {
        _ if model.support().1.is_finite() => f64::INFINITY,
        Form::Sum(sum) => index(sum.size()),
        Form::Recurrence(model) => of_walk(model.as_ref()),
        Form::Ruin(model) => of_walk(model.as_ref()),
        Form::Modulated(walk) => {
            walk.visited().map(|(_, size)| index(size)).fold(f64::INFINITY, f64::min)
        }
    }
}
