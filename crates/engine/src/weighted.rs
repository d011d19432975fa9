//! Runs of `adaptive`, whose weighted draws give a figure directly and not by way of many tails.

use crate::method::Method;
use crate::methods::aimed_sampler;
use crate::remote::Remote;
use crate::settings::Settings;
use bigjump_adaptive::Adaptive;
use bigjump_adaptive::internal::Aim;
use bigjump_core::{Bounded, Error, Threads, Warning, WarningCode, estimate_figures};
use bigjump_models::AnyModel;
use bigjump_models::internal::Form;
use std::time::Instant;

/// Whether a question about this `form` is answered from weighted draws.
pub(crate) fn is_weighted(form: Form<'_>, method: Method) -> bool {
    matches!(form.unmapped(), Form::Dependent(_) | Form::Function(_))
        && matches!(method, Method::Auto | Method::Adaptive)
}

/// Independent runs on one model, under one clock.
pub(crate) struct Runs<'a> {
    model: &'a dyn AnyModel,
    pub(crate) form: Form<'a>,
    pub(crate) settings: Settings,
    started: Instant,
    count: u64,
    pub(crate) samples: u64,
    /// The reasons to doubt the runs that were relied on.
    pub(crate) warnings: Vec<Warning>,
    doubts_of_last: Vec<Warning>,
}

impl<'a> Runs<'a> {
    pub(crate) fn new(model: &'a dyn AnyModel, settings: &Settings) -> Self {
        Self {
            model,
            form: model.form(),
            settings: settings.start_clock(),
            started: Instant::now(),
            count: 0,
            samples: 0,
            warnings: Vec::new(),
            doubts_of_last: Vec::new(),
        }
    }

    pub(crate) fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    /// Whether this `share` of the time limit has passed, or the run was interrupted.
    pub(crate) fn is_past(&self, share: f64) -> bool {
        let options = &self.settings.options;
        self.seconds() >= share * options.time_limit || options.interrupt.is_triggered()
    }

    pub(crate) fn fit(&self, aim: Aim) -> Result<Adaptive, Error> {
        self.settings.options.limit_pilots(|| aimed_sampler(self.form, aim))
    }

    /// The figures of a `sampler`, once their relative error by `error_of` is the asked one or this `share`
    /// of the time limit has passed. There are none if time ran out before they had intervals.
    pub(crate) fn run(
        &mut self,
        sampler: &Adaptive,
        share: f64,
        error_of: impl Fn(&[Bounded]) -> f64,
    ) -> Result<Vec<Bounded>, Error> {
        self.count += 1;
        let asked = &self.settings.options;
        let options = asked.clone().seed(self.settings.seed_of(self.count));
        let options = options.time_limit(share * asked.time_limit).after(self.seconds());
        let error_of = |_: &_, figures: &[Bounded]| error_of(figures);
        let (estimate, figures) = match &self.settings.cluster {
            Some(cluster) => {
                let remote = Remote::aimed(&**cluster, self.model, sampler, &self.settings);
                estimate_figures(&remote, sampler, &options, &error_of)
            }
            None => estimate_figures(&Threads::new(options.threads)?, sampler, &options, &error_of),
        }?;
        self.samples += estimate.samples;
        // An event that is certain has no variance, which says nothing of the figures.
        let is_doubt =
            |warning: &Warning| warning.is_doubt() && !warning.is(WarningCode::NoVariance);
        self.doubts_of_last = estimate.warnings.into_iter().filter(is_doubt).collect();
        Ok(figures)
    }

    /// Takes on the doubts of the last run, as a result rests on it.
    pub(crate) fn rely_on_last(&mut self) {
        for doubt in std::mem::take(&mut self.doubts_of_last) {
            doubt.add_if_new(&mut self.warnings);
        }
    }
}
