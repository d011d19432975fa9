//! Value at risk and expected shortfall: from a solver's tail function, or from simulated tails.

mod by_weights;
mod search;
mod shortfall;

pub(super) use by_weights::{just_under, locate};

use super::probe::Probe;
use crate::cross_check::figures_disagree;
use crate::description::results;
use crate::error::Error;
use crate::policy::{Answer, Question, answer};
use crate::settings::Settings;
use crate::solver::Solver;
use crate::weighted::{Runs, is_weighted};
use bigjump_core::{Bounded, Error as RunError, Level, Options, Quantile, Warning};
use bigjump_models::AnyModel;
use bigjump_models::internal::Form;
use bigjump_report::Results;
use search::{Bracket, Scale};

const MOST_LEVELS: usize = 10_000;

/// The reciprocal of the least tail index that a tabulated size is likely to have.
const HEAVY_REACH: f64 = 10.0;

/// The share of the time limit for the quantile, where a shortfall has to follow.
const QUANTILE_TIME: f64 = 0.65;

/// The value at risk and the expected shortfall of `model` at `level`.
///
/// The settings' relative error applies to both. With a number of samples instead, that is the
/// size of each of the simulations that the search makes.
pub fn quantile(
    model: &dyn AnyModel,
    level: Level,
    settings: &Settings,
) -> Result<Quantile, Error> {
    Ok(answer(model, &[level], settings)?.remove(0))
}

/// As [`quantile`] for each of the `levels`. The time limit is for each.
pub fn quantiles(
    model: &dyn AnyModel,
    levels: &[Level],
    settings: &Settings,
) -> Result<Results<Quantile>, Error> {
    let holds = (1..=MOST_LEVELS).contains(&levels.len());
    RunError::check("the number of levels", levels.len() as f64, holds, "from 1 to 10000")?;
    Ok(results(model, settings.options.seed, answer(model, levels, settings)?))
}

impl Question for Level {
    type Answer = Quantile;

    fn solve(
        _form: Form<'_>,
        levels: &[Self],
        solver: &dyn Solver,
        options: &Options,
    ) -> Result<Vec<Quantile>, RunError> {
        solver.quantiles(levels, options)
    }

    fn simulate(self, model: &dyn AnyModel, settings: &Settings) -> Result<Quantile, RunError> {
        let has_mean = model.form().has_mean();
        if is_weighted(model.form(), settings.method) {
            return by_weights::quantile(Runs::new(model, settings), self);
        }
        let settings = settings.start_clock();
        let mut probe = Probe::new(model, &settings);
        probe.allow(if has_mean { QUANTILE_TIME } else { 1.0 });
        probe.aim_at(self.tail());
        let bracket = Bracket::find(&mut probe, self)?;
        probe.aim_at(0.0);
        probe.allow(1.0);
        let shortfall =
            has_mean.then(|| shortfall::integrate(&mut probe, &bracket, self)).transpose()?;
        let figures = [Some(bracket.quantile()), shortfall].into_iter().flatten();
        let errors = figures.map(|figure| figure.rel_error(bracket.least_scale()));
        let rel_error = errors.fold(0.0, f64::max);
        Ok(probe.finish(Quantile::new("", self, bracket.quantile(), shortfall), rel_error))
    }

    fn threshold(self, form: Form<'_>) -> f64 {
        Scale::of(form).start(self)
    }
}

fn figures(result: &Quantile) -> impl Iterator<Item = Bounded> {
    [Some(result.value_at_risk()), result.shortfall()].into_iter().flatten()
}

impl Answer for Quantile {
    fn converged(&self) -> bool {
        self.converged
    }

    fn rel_error(&self) -> f64 {
        // Against the greater figure, as a quantile may be 0.
        let scale = figures(self).map(|figure| figure.value.abs()).fold(0.0, f64::max);
        figures(self).map(|figure| figure.rel_error(scale)).fold(0.0, f64::max)
    }

    fn warnings(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }

    fn seconds(&mut self) -> &mut f64 {
        &mut self.seconds
    }

    fn count_calls(&mut self, calls: Option<u64>) {
        self.calls = calls;
    }

    fn widen(&mut self, tail_error: &dyn Fn(f64) -> f64) {
        let (tail, (quantile, shortfall)) =
            (self.return_period.recip(), (self.value_at_risk(), self.shortfall()));
        // A quantile moves by the tail's error times tail / density. That is about the mean excess, or
        // a few times the quantile where there is none, and more at a low level.
        let excess =
            shortfall.map_or(HEAVY_REACH * quantile.value.abs(), |it| it.value - quantile.value);
        let reach = (2.0 * excess + quantile.value.abs()) * (tail / self.level).max(1.0);
        let error = tail_error(tail) * reach;
        let widened = |figure: Bounded| {
            figure.widened(error).interval.map(|end| end.clamp(f64::MIN, f64::MAX))
        };
        (self.interval, self.shortfall_interval) = (widened(quantile), shortfall.map(widened));
    }

    fn give_up(&mut self, warning: Warning) {
        self.converged = false;
        self.warnings.push(warning);
    }

    fn disagreement(&self, solved: &Self) -> Option<Warning> {
        figures_disagree(figures(self).zip(figures(solved)), &solved.method)
    }
}
