//! A second opinion on a sampler's result.
//!
//! The worst failure of a sampler is to miss part of the event altogether, which leaves no trace in
//! its own weights. Only an unrelated method can see that.

use crate::method::Method;
use crate::methods::solvers;
use crate::settings::Settings;
use crate::tuning::Tuning;
use bigjump_core::{Bounded, Estimate, Options, Warning, WarningCode, pilot};
use bigjump_models::internal::Form;

/// Results disagree beyond this many half-widths of their difference: four standard errors.
pub(crate) const MOST_DISTANCE: f64 = 2.0;

/// A solver's check may take this share of the run's own time, within these seconds.
const SHARE_OF_TIME: f64 = 0.25;
const SECONDS: (f64, f64) = (0.05, 0.5);
/// A check by simulation draws from this pilot stream, at most so many variates and samples.
const PILOT_STREAM: u64 = 5;
const PILOT_WORK: f64 = 1e6;
const PILOT_SAMPLES: f64 = 8192.0;

/// A warning if a quick run of a solver, or else of the best sampler, contradicts `estimate`.
pub(crate) fn cross_check(
    form: Form<'_>,
    above: f64,
    estimate: &Estimate,
    settings: &Settings,
) -> Option<Warning> {
    let interrupt = &settings.options.interrupt;
    if settings.unchecked || estimate.samples == 0 || interrupt.is_triggered() {
        return None;
    }
    let options = Options::new()
        .rel_error(estimate.rel_error().clamp(1e-5, 0.01))
        .time_limit((SHARE_OF_TIME * estimate.seconds).clamp(SECONDS.0, SECONDS.1))
        .interrupt(interrupt.clone());
    let solved =
        solvers(form).iter().find_map(|solver| solver.tails(&[above], &options).ok()?.pop());
    let sampled = || {
        let mut unrelated = [Method::Conditional, Method::Adaptive]
            .into_iter()
            .filter(|it| it.name() != estimate.method);
        let sampler =
            unrelated.find_map(|method| method.sampler(form, above, &Tuning::default()).ok())?;
        let samples = (PILOT_WORK / sampler.design().work()).min(PILOT_SAMPLES);
        pilot(&*sampler, PILOT_STREAM, samples as u64)
            .ok()
            .filter(|other| other.warnings.is_empty())
    };
    disagreement(estimate, &solved.or_else(|| settings.options.limit_pilots(sampled))?)
}

pub(crate) fn disagreement(estimate: &Estimate, other: &Estimate) -> Option<Warning> {
    (estimate.distance(other) > MOST_DISTANCE).then(|| {
        WarningCode::MethodsDisagree.with(format!(
            "a check by `{}` gives {:.4e} +- {:.1e}, so this estimate has likely missed part of the event; use `auto`",
            other.method,
            other.probability,
            other.half_width()
        ))
    })
}

/// A warning if a figure lies well outside the interval that another `method` gave for it.
pub(crate) fn figures_disagree(
    mut pairs: impl Iterator<Item = (Bounded, Bounded)>,
    method: &str,
) -> Option<Warning> {
    let is_apart = |(ours, theirs): &(Bounded, Bounded)| {
        let gap =
            (ours.interval[0] - theirs.interval[1]).max(theirs.interval[0] - ours.interval[1]);
        gap > ours.half_width()
    };
    let [low, high] = pairs.find(is_apart)?.1.interval;
    let message = format!("`{method}` puts one of these figures between {low:.4e} and {high:.4e}");
    Some(WarningCode::MethodsDisagree.with(message))
}
