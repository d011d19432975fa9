//! The one loop that runs every estimator.
//!
//! Batches merge in their order, and the stopping rule looks only at the end of a round, whose
//! length depends only on what was merged before. So a seed gives the same bits however the batches
//! are shared out, unless time runs out.

use crate::diagnostics::diagnose;
use crate::interval::{known_bounds, read, read_figures};
use crate::plan::{LEAST_UNITS, Plan, least_samples};
use crate::{
    Batch, Bounded, Error, Estimate, Estimator, Executor, Job, Options, Summary, Threads, Warning,
    WarningCode, is_overdue, pilot_stream,
};
use std::time::Instant;

/// A round aims this far past the samples that seem to be needed, so that it is likely the last.
const OVERSHOOT: f64 = 1.05;
/// A round multiplies the samples by at least and at most this much.
const LEAST_GROWTH: f64 = 1.1;
const MOST_GROWTH: f64 = 4.0;

/// A patient run doubles its samples at most so often after it has reached its error.
const MOST_DOUBLINGS: u32 = 4;

/// It gives up once so many samples have had no hit, as its own search has already failed.
const MOST_IN_VAIN: u64 = 200_000;

/// Runs `estimator` on this machine's threads until `options` say to stop.
///
/// A run that has too few samples for an interval at its time limit or an interrupt goes on for up to
/// half a second. If it still has too few, its result is the [known bounds](crate::Design::bounds).
pub fn estimate(estimator: &dyn Estimator, options: &Options) -> Result<Estimate, Error> {
    options.validate()?;
    estimate_on(&Threads::new(options.threads)?, estimator, options)
}

/// As [`estimate`], with the batches run by `executor`.
pub fn estimate_on(
    executor: &dyn Executor,
    estimator: &dyn Estimator,
    options: &Options,
) -> Result<Estimate, Error> {
    Ok(estimate_figures(executor, estimator, options, &|estimate, _| estimate.rel_error())?.0)
}

/// As [`estimate_on`], with the means of any [further figures](Summary::record_figures). The run stops
/// on the relative error that `error_of` makes of them. A run with no interval has no figures.
#[doc(hidden)]
pub fn estimate_figures(
    executor: &dyn Executor,
    estimator: &dyn Estimator,
    options: &Options,
    error_of: &dyn Fn(&Estimate, &[Bounded]) -> f64,
) -> Result<(Estimate, Vec<Bounded>), Error> {
    options.validate()?;
    let design = estimator.design();
    let (started, deadline) = (Instant::now(), options.deadline());
    let mut job = Job::new(estimator, options, &deadline);
    let mut plan = Plan::new(&design, options.samples);
    let mut summary = Summary::default();
    // The sample count at which the present round ends.
    let mut goal = options.samples.unwrap_or_else(|| least_samples(&design));
    let is_patient = design.is_patient && options.samples.is_none();
    let mut doublings = if is_patient { MOST_DOUBLINGS } else { 0 };
    loop {
        let (mut samples, mut units) = (summary.samples, summary.values.count);
        let batches: Vec<Batch> = std::iter::from_fn(|| {
            let wanted = if job.has_interval { samples < goal } else { units < LEAST_UNITS };
            let batch = wanted.then(|| plan.next()).flatten()?;
            (samples, units) = (samples + batch.samples(), units + batch.units);
            Some(batch)
        })
        .take(executor.batches_at_once().max(1))
        .collect();
        executor.run(&job, &batches)?.iter().for_each(|part| summary.merge(part));
        if summary.samples < samples && !job.should_stop() {
            return Err(Error::Executor(
                "fewer samples came back than the batches asked for".into(),
            ));
        }
        job.has_interval = summary.values.count >= LEAST_UNITS;
        if !job.has_interval && job.should_stop() {
            let mut estimate = known_bounds(&design, &summary);
            (estimate.seconds, estimate.converged) = (started.elapsed().as_secs_f64(), false);
            estimate.warnings.push(no_interval(options.interrupt.is_triggered()));
            return Ok((estimate, Vec::new()));
        }

        let (mut estimate, figures) = (read(&design, &summary)?, read_figures(&design, &summary)?);
        estimate.seconds = started.elapsed().as_secs_f64();
        let round_is_over = job.has_interval && summary.samples >= goal;
        // The share of the needed samples that has run, if the error falls with their root.
        let done = match options.samples {
            Some(samples) => summary.samples as f64 / samples as f64,
            None => (options.rel_error / error_of(&estimate, &figures)).powi(2),
        };
        estimate.converged = round_is_over && done >= 1.0;
        let is_in_vain = estimate.diagnostics.cv.is_none() && summary.samples > MOST_IN_VAIN;
        if is_patient && is_in_vain && round_is_over && !estimate.converged {
            diagnose(&design, &summary, &mut estimate);
            return Ok((estimate, figures));
        } else if estimate.converged || job.should_stop() {
            diagnose(&design, &summary, &mut estimate);
            let may_fade = estimate.has_warning(WarningCode::HeavyWeights)
                || estimate.has_warning(WarningCode::FewWeights);
            if doublings == 0 || job.should_stop() || !may_fade {
                estimate.warnings.extend(missed_goal(&estimate, options));
                return Ok((estimate, figures));
            }
            (goal, doublings) = (2 * summary.samples, doublings - 1);
        } else if round_is_over {
            goal = (summary.samples as f64 * (OVERSHOOT / done).clamp(LEAST_GROWTH, MOST_GROWTH))
                as u64;
        }
        options.report_progress(&estimate, done.max(estimate.seconds / options.time_limit));
    }
}

/// Says why a result holds only the known bounds.
fn no_interval(is_interrupted: bool) -> Warning {
    let result = "before there were samples enough for an estimate, so the interval holds only the \
                  known bounds and the probability is the lower one";
    if is_interrupted {
        WarningCode::Interrupted.with(format!("the run was interrupted {result}"))
    } else {
        WarningCode::TimeLimit.with(format!("time ran out {result}; raise the time limit"))
    }
}

/// Says why a run ended short of its goal, or went past the asked samples.
fn missed_goal(estimate: &Estimate, options: &Options) -> Option<Warning> {
    if !estimate.converged {
        return Some(options.unfinished(estimate));
    }
    options.samples.filter(|&samples| samples < estimate.samples).map(|samples| {
        let message = format!(
            "an interval needs at least {} samples, so they were run in place of {samples}",
            estimate.samples
        );
        WarningCode::FewSamples.with(message)
    })
}

/// A short run on this thread, for choosing a method or a constant.
///
/// Its draws come from pilot stream `index`, so they are independent of every estimate's. A pilot
/// that [is overdue](is_overdue) stops, and gives the known bounds with a warning.
pub fn pilot(estimator: &dyn Estimator, index: u64, samples: u64) -> Result<Estimate, Error> {
    let design = estimator.design();
    let (mut rng, mut summary) = (pilot_stream(index), Summary::default());
    for batch in Plan::new(&design, Some(samples.max(1))) {
        if !is_overdue() {
            estimator.run(&mut rng, &batch, &mut summary);
        }
        if is_overdue() {
            let mut estimate = known_bounds(&design, &summary);
            estimate.converged = false;
            estimate.warnings.push(no_interval(false));
            return Ok(estimate);
        }
    }
    let mut estimate = read(&design, &summary)?;
    diagnose(&design, &summary, &mut estimate);
    Ok(estimate)
}
