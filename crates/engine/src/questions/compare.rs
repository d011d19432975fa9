//! Every method that applies, side by side.

use super::tail::Threshold;
use crate::cross_check::MOST_DISTANCE;
use crate::description::results;
use crate::error::Error;
use crate::method::Method;
use crate::policy::{Question, add_table_error, by_the_named};
use crate::settings::Settings;
use crate::tabulated::build_tables;
use bigjump_core::{Error as RunError, Estimate, Options, WarningCode};
use bigjump_models::AnyModel;
use bigjump_report::{Results, TailResult};

/// About as many variates as plain simulation draws in a second.
const CRUDE_PACE: f64 = 2e8;

/// For each threshold, the result of every method that applies. The method in `settings` is not used.
///
/// Results that disagree beyond their intervals get the warning `methods-disagree`.
pub fn compare(
    model: &dyn AnyModel,
    above: &[f64],
    settings: &Settings,
) -> Result<Results<TailResult>, Error> {
    settings.validate(None)?;
    build_tables(model.form(), settings)?;
    let mut rows = Vec::new();
    for above in Threshold::list(above)? {
        let mut estimates = above
            .known(model.form())
            .map_or_else(|| by_every_method(model, above, settings), |exact| Ok(vec![exact]))?;
        add_table_error(model.form(), &mut estimates, &settings.options);
        rows.extend(estimates.into_iter().map(|estimate| TailResult::new(above.0, estimate)));
    }
    Ok(results(model, settings.options.seed, rows))
}

fn by_every_method(
    model: &dyn AnyModel,
    above: Threshold,
    settings: &Settings,
) -> Result<Vec<Estimate>, Error> {
    let (mut estimates, mut refusal) = (Vec::<Estimate>::new(), String::new());
    for method in Method::named() {
        if settings.options.interrupt.is_triggered() && !estimates.is_empty() {
            break;
        }
        // Where plain simulation would wait out the time limit in vain, a short run shows what it can do.
        let Options { rel_error, time_limit, samples, .. } = settings.options;
        let pace = CRUDE_PACE / model.form().work();
        let too_slow = |best: &Estimate| {
            best.probability * pace * time_limit
                < 4.0 * (1.0 - best.probability) / rel_error.powi(2)
        };
        let hopeless =
            method == Method::Crude && samples.is_none() && estimates.first().is_some_and(too_slow);
        let samples = if hopeless { Some((0.25 * pace) as u64 + 32) } else { samples };
        match by_the_named(
            model,
            &[above],
            &settings.clone().method(method).samples(samples).cross_check(false),
        ) {
            Ok(mut results) => {
                results.iter_mut().for_each(|estimate| estimate.converged &= !hopeless);
                estimates.extend(results);
            }
            Err(RunError::NotApplicable { reason, .. }) => refusal = reason,
            Err(error) => return Err(error.into()),
        }
    }
    if estimates.is_empty() {
        return Err(Error::NotApplicable {
            method: Method::Auto,
            reason: refusal,
            applicable: Vec::new(),
        });
    }
    let all = estimates.clone();
    for estimate in &mut estimates {
        let apart = all.iter().filter(|other| estimate.distance(other) > MOST_DISTANCE);
        let rivals: Vec<&str> = apart.map(|other| other.method.as_str()).collect();
        if !rivals.is_empty() {
            let message = format!(
                "it disagrees with {} beyond their intervals, so at least one is wrong; trust those with no other warning, and a deterministic one most",
                rivals.join(", ")
            );
            estimate.warnings.push(WarningCode::MethodsDisagree.with(message));
        }
    }
    Ok(estimates)
}
