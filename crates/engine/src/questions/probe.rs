//! Independent estimates of one model's tail, under one clock.

use crate::cross_check::cross_check;
use crate::method::Method;
use crate::sampling::{known_tail, sample_tail};
use crate::settings::Settings;
use bigjump_core::{Error, Estimate, Quantile, Warning};
use bigjump_models::AnyModel;
use bigjump_models::internal::Form;
use std::time::Instant;

/// The error asked of a run that only has to tell the order of magnitude.
pub(super) const ROUGH: f64 = 0.1;

/// The share of the time limit that one rough run may take.
const ROUGH_TIME: f64 = 0.02;

pub(super) struct Probe<'a> {
    model: &'a dyn AnyModel,
    pub(super) form: Form<'a>,
    settings: &'a Settings,
    started: Instant,
    /// Seconds from the start at which the present stage must end.
    deadline: f64,
    /// The greatest relative error that a run is asked for.
    coarsest: f64,
    method_to_run: Method,
    runs: u64,
    samples: u64,
    method: Option<String>,
    warnings: Vec<Warning>,
}

impl<'a> Probe<'a> {
    pub(super) fn new(model: &'a dyn AnyModel, settings: &'a Settings) -> Self {
        let (started, deadline) = (Instant::now(), settings.options.time_limit);
        Self {
            model,
            form: model.form(),
            settings,
            started,
            deadline,
            coarsest: ROUGH,
            method_to_run: settings.method,
            runs: 0,
            samples: 0,
            method: None,
            warnings: Vec::new(),
        }
    }

    /// Lets the next stage run until this `share` of the time limit has passed.
    pub(super) fn allow(&mut self, share: f64) {
        self.deadline = share * self.settings.options.time_limit;
    }

    /// Readies the next runs to tell probabilities from this `tail`.
    ///
    /// Near 1 that takes a small relative error, which plain simulation reaches far sooner than the
    /// samplers for rare events do.
    pub(super) fn aim_at(&mut self, tail: f64) {
        let Settings { method, tuning, .. } = self.settings;
        let is_plain_best = tail > 0.5
            && *method == Method::Auto
            && Method::Crude.sampler(self.form, 0.0, tuning).is_ok();
        self.coarsest = ROUGH.min(0.3 * (1.0 - tail));
        self.method_to_run = if is_plain_best { Method::Crude } else { *method };
    }

    pub(super) fn coarsest(&self) -> f64 {
        self.coarsest
    }

    /// The relative error to reach; none if each run has a set number of samples instead.
    pub(super) fn goal(&self) -> Option<f64> {
        self.settings.options.samples.is_none().then_some(self.settings.options.rel_error)
    }

    pub(super) fn seconds_left(&self) -> f64 {
        self.deadline - self.started.elapsed().as_secs_f64()
    }

    pub(super) fn must_stop(&self) -> bool {
        self.seconds_left() <= 0.0 || self.settings.options.interrupt.is_triggered()
    }

    /// The tail at `above`, roughly and soon.
    pub(super) fn rough_tail(&mut self, above: f64) -> Result<Estimate, Error> {
        self.tail(above, ROUGH, ROUGH_TIME * self.settings.options.time_limit)
    }

    /// The tail at `above` to this relative error, or as near as so many `seconds` allow.
    pub(super) fn tail(
        &mut self,
        above: f64,
        rel_error: f64,
        seconds: f64,
    ) -> Result<Estimate, Error> {
        if let Some(estimate) = known_tail(self.form, above) {
            return Ok(estimate);
        }
        self.runs += 1;
        let seed = self.settings.seed_of(self.runs);
        let settings =
            self.settings.clone().method(self.method_to_run).seed(seed).cross_check(false);
        let settings =
            settings.rel_error(rel_error.clamp(1e-11, self.coarsest)).time_limit(seconds.max(1e-9));
        let estimate = sample_tail(self.model, above, &settings)?;
        self.samples += estimate.samples;
        self.method.get_or_insert_with(|| estimate.method.clone());
        Ok(estimate)
    }

    /// Takes on the doubts of an estimate at `above` on which the result rests, and holds it against
    /// an unrelated method as `tail` would.
    pub(super) fn rely_on(&mut self, above: f64, estimate: &Estimate) {
        let disagreement = cross_check(self.form, above, estimate, self.settings);
        for warning in estimate
            .warnings
            .iter()
            .chain(&disagreement)
            .filter(|warning| !warning.is_about_effort())
        {
            warning
                .at(format_args!("for the tail at {above:.4e}, "))
                .add_if_new(&mut self.warnings);
        }
    }

    pub(super) fn into_warnings(self) -> Vec<Warning> {
        self.warnings
    }

    /// Completes a `result` that reached this relative error with the record of the runs.
    pub(super) fn finish(self, mut result: Quantile, rel_error: f64) -> Quantile {
        let is_in_full = !self.must_stop() && rel_error.is_finite();
        result.converged = self.goal().map_or(is_in_full, |goal| rel_error <= goal);
        if !result.converged {
            result.warnings.push(self.settings.ended_short("search", rel_error));
        }
        result.warnings.extend(self.warnings);
        result.method = self.method.unwrap_or_else(|| "exact".to_owned());
        (result.samples, result.seconds) = (self.samples, self.started.elapsed().as_secs_f64());
        result
    }
}
