//! The moments of a layer of the value, on which `price` and `moments` rest.

use super::probe::{Probe, ROUGH};
use crate::cross_check::figures_disagree;
use crate::error::Error;
use crate::layer_integral::{Layer, LayerMoments, Tails, integrate};
use crate::method::Method;
use crate::policy::{Answer, Question, answer};
use crate::settings::Settings;
use crate::solver::Solver;
use crate::weighted::{Runs, is_weighted};
use bigjump_adaptive::Adaptive;
use bigjump_adaptive::internal::Aim;
use bigjump_core::{Bounded, Error as RunError, Estimate, Options, Warning, WarningCode};
use bigjump_models::AnyModel;
use bigjump_models::internal::Form;
use std::time::Instant;

/// A standard deviation below this share of the mean has its error measured against that share.
const LEAST_SPREAD: f64 = 1e-2;

const GREATEST_AMOUNT: f64 = 1e9;

/// A layer's figures. One that does not exist, or was not asked for, is absent.
pub(super) struct Figures {
    pub(super) mean: Option<Bounded>,
    pub(super) sd: Option<f64>,
    pub(super) skewness: Option<f64>,
    pub(super) run: LayerMoments,
}

/// The figures of a `layer`, each to the relative error of the `settings`.
pub(super) fn figures(
    model: &dyn AnyModel,
    layer: Layer,
    settings: &Settings,
) -> Result<Figures, Error> {
    let (started, asked) = (Instant::now(), settings.options.rel_error);
    let mut run = answer(model, &[layer], settings)?.remove(0);
    // Central moments are differences, which may need more digits of the raw ones.
    let excess = central_error(&run.raw) / asked;
    if run.converged && excess > 1.0 && settings.options.samples.is_none() {
        let finer = (0.5 * Answer::rel_error(&run) / excess).max(1e-10);
        let again = answer(model, &[layer], &settings.since(started).rel_error(finer))?.remove(0);
        run = if central_error(&again.raw) < central_error(&run.raw) { again } else { run };
    }
    let reached = Answer::rel_error(&run).max(central_error(&run.raw));
    run.converged = settings.is_met(reached);
    run.seconds = started.elapsed().as_secs_f64();
    if !run.converged {
        run.warnings.push(settings.ended_short("integral", reached));
    }
    let [sd, skewness] = central(&run.raw);
    Ok(Figures { mean: run.raw.first().copied(), sd, skewness, run })
}

/// The standard deviation and the skewness, as far as the `raw` moments go.
pub(super) fn central(raw: &[Bounded]) -> [Option<f64>; 2] {
    central_of(&raw.iter().map(|moment| moment.value).collect::<Vec<_>>())
}

fn central_of(raw: &[f64]) -> [Option<f64>; 2] {
    let sd = raw.get(1).map(|second| (second - raw[0] * raw[0]).max(0.0).sqrt());
    let third = raw.get(2).map(|third| third - raw[0] * (3.0 * raw[1] - 2.0 * raw[0] * raw[0]));
    [sd, third.zip(sd).filter(|(_, sd)| *sd > 0.0).map(|(third, sd)| third / sd / sd / sd)]
}

/// The greater of their relative errors. A skewness below 1 has an absolute one.
pub(super) fn central_error(raw: &[Bounded]) -> f64 {
    let values: Vec<f64> = raw.iter().map(|moment| moment.value).collect();
    let figures = central_of(&values);
    let error_of = |figure: usize, least_scale: f64| {
        let moved = |order: usize| {
            let mut values = values.clone();
            values[order] = raw[order].interval[1];
            Some((central_of(&values)[figure]? - figures[figure]?).abs())
        };
        let error: f64 = (0..raw.len()).filter_map(moved).sum();
        figures[figure]
            .filter(|_| error > 0.0)
            .map_or(0.0, |value| error / value.abs().max(least_scale))
    };
    error_of(0, LEAST_SPREAD * values.first().unwrap_or(&0.0)).max(error_of(1, 1.0))
}

/// Says why the moments from this `order` on are absent.
pub(super) fn no_moment(form: Form<'_>, order: usize) -> Warning {
    let (code, figures) = match order {
        1 => (WarningCode::InfiniteMean, "no mean"),
        2 => (WarningCode::InfiniteMoment, "a mean but no standard deviation"),
        _ => (WarningCode::InfiniteMoment, "no skewness"),
    };
    if matches!(form, Form::Function(_)) {
        return code.with(format!("there is {figures}, because the function's tail seems too heavy for a moment of order {order}; a limit would give one"));
    }
    code.with(format!("there is {figures}, because the tail is so heavy that the moment of order {order} is infinite; a limit would give one"))
}

impl Question for Layer {
    type Answer = LayerMoments;

    fn solve(
        form: Form<'_>,
        layers: &[Self],
        solver: &dyn Solver,
        options: &Options,
    ) -> Result<Vec<LayerMoments>, RunError> {
        layers.iter().map(|&layer| solver.layer(form, layer, options)).collect()
    }

    fn simulate(self, model: &dyn AnyModel, settings: &Settings) -> Result<LayerMoments, RunError> {
        if is_weighted(model.form(), settings.method) {
            return from_weighted_draws(self, Runs::new(model, settings));
        }
        let (started, settings) = (Instant::now(), settings.start_clock());
        let mut probe = Probe::new(model, &settings);
        let mut found = integrate(model.form(), self, settings.options.rel_error, &mut probe)?;
        found.warnings.extend(probe.into_warnings());
        found.seconds = started.elapsed().as_secs_f64();
        Ok(found)
    }

    fn threshold(self, _form: Form<'_>) -> f64 {
        self.from
    }
}

fn from_weighted_draws(layer: Layer, mut runs: Runs<'_>) -> Result<LayerMoments, RunError> {
    let mut found = layer.no_moments(runs.form);
    if found.raw.is_empty() || layer.length_in(runs.form) == 0.0 {
        return Ok(found);
    }
    let (sampler, orders) = fit_layer(&runs, layer.from, layer.to, found.raw.len())?;
    let error_of = |raw: &[Bounded]| {
        let raw = &raw[..orders.min(raw.len())];
        raw.iter().map(|moment| moment.rel_error(1e-290)).fold(central_error(raw), f64::max)
    };
    found.raw = if orders > 0 { runs.run(&sampler, 1.0, error_of)? } else { Vec::new() };
    found.raw.resize(orders, Bounded { value: 0.0, interval: [0.0, f64::INFINITY] });
    found.raw.iter_mut().for_each(|moment| moment.interval[0] = moment.interval[0].max(0.0));
    runs.rely_on_last();
    (found.converged, found.seconds) = (runs.settings.is_met(error_of(&found.raw)), runs.seconds());
    (found.method, found.samples, found.warnings) =
        (Method::Adaptive.to_string(), runs.samples, runs.warnings);
    Ok(found)
}

/// The sampler for at most so many `orders` of a layer's moments, and how many of those seem to exist.
pub(super) fn fit_layer(
    runs: &Runs<'_>,
    from: f64,
    to: f64,
    orders: usize,
) -> Result<(Adaptive, usize), RunError> {
    let sampler =
        runs.fit(Aim::Layer { from, to: to.is_finite().then_some(to), centre: from, orders })?;
    // Only a function's tail index is unknown.
    let is_known = to.is_finite() || !matches!(runs.form, Form::Function(_)) || runs.is_past(1.0);
    match sampler.finite_moments() {
        finite @ 1.. if !is_known && finite < orders => fit_layer(runs, from, to, finite),
        finite => Ok((sampler, if is_known { orders } else { finite })),
    }
}

impl Tails for Probe<'_> {
    fn at(&mut self, above: &[f64], rel_error: f64) -> Result<Vec<Estimate>, RunError> {
        // Half the time that is left, so that later rounds have some.
        let seconds = 0.5 * self.seconds_left() / above.len() as f64;
        let is_rough = rel_error > 0.4 * ROUGH;
        let tails = above
            .iter()
            .map(|&x| self.tail(x, rel_error, if is_rough { seconds / 8.0 } else { seconds }));
        let tails: Vec<Estimate> = tails.collect::<Result<_, _>>()?;
        if !is_rough {
            self.rely_on(above[above.len() / 2], &tails[above.len() / 2]);
        }
        Ok(tails)
    }

    fn is_noisy(&self) -> bool {
        true
    }

    fn must_stop(&self) -> bool {
        Probe::must_stop(self)
    }
}

impl Answer for LayerMoments {
    fn converged(&self) -> bool {
        self.converged
    }

    fn rel_error(&self) -> f64 {
        self.raw.iter().map(|moment| moment.rel_error(1e-290)).fold(0.0, f64::max)
    }

    fn warnings(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }

    fn seconds(&mut self) -> &mut f64 {
        &mut self.seconds
    }

    fn widen(&mut self, tail_error: &dyn Fn(f64) -> f64) {
        // The layer's mean is its tail times an amount, which is taken to be at most `GREATEST_AMOUNT`.
        let error = tail_error(
            self.raw.first().map_or(1.0, |mean| mean.value.abs().min(1.0)) / GREATEST_AMOUNT,
        );
        self.raw.iter_mut().for_each(|moment| *moment = moment.widened(error * moment.value.abs()));
    }

    fn give_up(&mut self, warning: Warning) {
        self.converged = false;
        self.warnings.push(warning);
    }

    fn disagreement(&self, solved: &Self) -> Option<Warning> {
        figures_disagree(self.raw.iter().copied().zip(solved.raw.iter().copied()), &solved.method)
    }
}
