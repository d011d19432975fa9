//! The choice of method.

use crate::methods::Prepared;
use crate::model::Form;
use crate::settings::Tuning;
use crate::tail::run;
use crate::{Estimate, Method, Model, Settings};
use bigjump_core::{Error, pilot};
use std::time::Instant;

const PILOT_SAMPLES: u64 = 1024;

/// The lattice where it applies and reaches the asked error, and otherwise the best sampler.
pub(crate) fn estimates(
    model: &Model,
    above: &[f64],
    settings: &Settings,
) -> Result<Vec<Estimate>, Error> {
    let lattice =
        settings.clone().method(Method::Lattice).time_limit(settings.options.time_limit / 2.0);
    let Ok(first) = run(model, above, &lattice) else { return run(model, above, settings) };
    let finish = |(lattice, &above): (Estimate, &f64)| {
        let done = lattice.converged
            || lattice.warns("underflow")
            || settings.options.interrupt.is_triggered();
        if done {
            return Ok(lattice);
        }
        let started = Instant::now();
        let rest =
            settings.clone().options(settings.options.after(lattice.seconds)).cross_check(false);
        let mut sampled = match run(model, &[above], &rest) {
            Err(Error::NotApplicable { .. } | Error::Overflow { .. }) => return Ok(lattice),
            other => other?.remove(0),
        };
        sampled.warnings.extend(crate::cross_check::disagreement(&sampled, &lattice));
        let seconds = lattice.seconds + started.elapsed().as_secs_f64();
        let sound = sampled
            .warnings
            .iter()
            .all(|warning| warning.code == "time-limit" || warning.code == "interrupted");
        let mut best =
            if (sound && sampled.rel_error() < lattice.rel_error()) || lattice.rel_error() > 0.5 {
                sampled
            } else {
                lattice
            };
        best.seconds = seconds;
        Ok(best)
    };
    first.into_iter().zip(above).map(finish).collect()
}

/// The best sampler: `conditional`, unless a pilot finds `tilt` cheaper. No pilot's draws enter an estimate.
pub(crate) fn sampler<'a>(
    form: Form<'a>,
    above: f64,
    tuning: &Tuning,
) -> Result<Prepared<'a>, Error> {
    let conditional = Method::Conditional.prepare(form, above, tuning);
    let Ok(tilt) = Method::Tilt.prepare(form, above, tuning) else { return conditional };
    let Ok(conditional) = conditional else { return Ok(tilt) };
    let cost = |prepared: &Prepared<'_>| {
        let Prepared::Sampler(sampler) = prepared else { return None };
        let work = sampler.design().work();
        let trial = pilot(&**sampler, 4, PILOT_SAMPLES.min((4e6 / work) as u64)).ok()?;
        Some(trial.diagnostics.cv?.powi(2) * work).filter(|_| trial.warnings.is_empty())
    };
    // A light tail is what `tilt` is proved for, so it wins unless clearly beaten.
    let beaten =
        cost(&conditional).is_some_and(|rival| 2.0 * rival < cost(&tilt).unwrap_or(f64::INFINITY));
    Ok(if beaten { conditional } else { tilt })
}
