//! The mean, the standard deviation and the skewness.

use super::layer::{figures, no_moment};
use crate::description::results;
use crate::error::Error;
use crate::layer_integral::{Layer, ORDERS};
use crate::settings::Settings;
use bigjump_core::{Bounded, Error as RunError};
use bigjump_models::AnyModel;
use bigjump_models::internal::Cumulants;
use bigjump_report::{Moments, Results};

/// The moments of `model`'s value: in closed form where there is one, and otherwise from its tail.
///
/// One that does not exist is absent, with a warning that says why.
pub fn moments(model: &dyn AnyModel, settings: &Settings) -> Result<Results<Moments>, Error> {
    settings.validate(Some(settings.method))?;
    Ok(results(model, settings.options.seed, vec![up_to(ORDERS, model, settings)?]))
}

/// The moments, of which those up to this `order` are wanted.
pub(super) fn up_to(
    order: usize,
    model: &dyn AnyModel,
    settings: &Settings,
) -> Result<Moments, Error> {
    let (mut found, existing) = match model.form().cumulants() {
        Some(cumulants) => in_closed_form(cumulants),
        None => from_the_tail(order, model, settings)?,
    };
    found.warnings.extend((existing < order).then(|| no_moment(existing + 1)));
    Ok(found)
}

/// The result, and how many of its moments exist.
fn in_closed_form(Cumulants { mean, variance, third, .. }: Cumulants) -> (Moments, usize) {
    let existing = [mean, variance, third].iter().take_while(|moment| moment.is_finite()).count();
    let sd = variance.max(0.0).sqrt();
    let skewness = (existing > 2 && sd > 0.0).then(|| third / sd / sd / sd);
    let mean = (existing > 0).then(|| Bounded::exact(mean));
    (Moments::new("exact", mean, (existing > 1).then_some(sd), skewness), existing)
}

fn from_the_tail(
    orders: usize,
    model: &dyn AnyModel,
    settings: &Settings,
) -> Result<(Moments, usize), Error> {
    let lowest = model.form().support().0;
    if !lowest.is_finite() {
        let reason = "the moments of this model need a value with a lower bound";
        return Err(RunError::not_applicable(settings.method.name(), reason).into());
    }
    let layer =
        figures(model, Layer { from: lowest, to: f64::INFINITY, orders, parts: 1 }, settings)?;
    let mean = layer.mean.map(|mean| Bounded {
        value: lowest + mean.value,
        interval: mean.interval.map(|end| lowest + end),
    });
    let (mut found, run) =
        (Moments::new(&layer.run.method, mean, layer.sd, layer.skewness), layer.run);
    (found.samples, found.seconds, found.converged, found.warnings) =
        (run.samples, run.seconds, run.converged, run.warnings);
    Ok((found, run.raw.len()))
}
