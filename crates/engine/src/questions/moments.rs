//! The mean, the standard deviation and the skewness.

use super::layer::{central, central_error, figures, no_moment};
use crate::description::results;
use crate::error::Error;
use crate::layer_integral::{Layer, ORDERS};
use crate::method::Method;
use crate::settings::Settings;
use crate::tabulated::build_tables;
use crate::weighted::{Runs, is_weighted};
use bigjump_adaptive::internal::Aim;
use bigjump_core::{Bounded, Error as RunError};
use bigjump_models::internal::Cumulants;
use bigjump_models::internal::{Dependent, Form};
use bigjump_models::{AnyModel, Size};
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
        None if let Form::Dependent(lines) = model.form().unmapped()
            && is_weighted(model.form(), settings.method) =>
        {
            build_tables(model.form(), settings)?;
            under_a_copula(order, lines, Runs::new(model, settings))?
        }
        None => from_the_tail(order, model, settings)?,
    };
    found.warnings.extend((existing < order).then(|| no_moment(model.form(), existing + 1)));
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
    let mean = layer.mean.map(|mean| mean.map(|end| lowest + end));
    let (mut found, run) =
        (Moments::new(&layer.run.method, mean, layer.sd, layer.skewness), layer.run);
    (found.samples, found.seconds, found.converged, found.warnings) =
        (run.samples, run.seconds, run.converged, run.warnings);
    Ok((found, run.raw.len()))
}

/// Moments about the total of the lines' own means, so that the central ones are no small differences.
fn under_a_copula(
    orders: usize,
    lines: &Dependent,
    mut runs: Runs<'_>,
) -> Result<(Moments, usize), Error> {
    let (form, laws) = (runs.form, lines.laws().unwrap_or_default());
    let whole = Layer { from: form.support().0, to: f64::INFINITY, orders, parts: 1 };
    let orders = whole.no_moments(form).raw.len();
    // The sampler seeks out only large values.
    let is_wild = |law: &&Size| {
        law.support().0 == f64::NEG_INFINITY && law.moment(2.0 * orders as f64).is_infinite()
    };
    if whole.from == f64::NEG_INFINITY && laws.iter().any(is_wild) {
        let reason = "the moments of this model need lines with no heavy left tail";
        return Err(RunError::not_applicable(runs.settings.method.name(), reason).into());
    }
    let typical =
        |law: &&Size| Some(law.mean()).filter(|mean| mean.is_finite()).unwrap_or(law.isf(0.5));
    let total: f64 = laws.iter().map(typical).sum();
    let (centre, is_exact) = if let Form::Mapped(mapped) = form {
        (mapped.map().at(total), false)
    } else {
        (total, true)
    };
    // The mean, the standard deviation and the skewness, and the greatest of their errors.
    let read = |about: &[Bounded]| {
        let shift = about.first().filter(|_| !is_exact).copied().unwrap_or(Bounded::exact(0.0));
        let mean = shift.map(|end| centre + end);
        let raw: Vec<Bounded> =
            std::iter::once(shift).chain(about.iter().skip(1).copied()).collect();
        let error = if about.len() < orders {
            f64::INFINITY
        } else {
            central_error(&raw).max(mean.rel_error(0.0))
        };
        (mean, central(&raw), error)
    };
    let mut about = vec![Bounded::exact(0.0); orders];
    if orders > usize::from(is_exact) {
        let sampler =
            runs.fit(Aim::Layer { from: whole.from.max(f64::MIN), to: None, centre, orders })?;
        about = runs.run(&sampler, 1.0, |about| read(about).2)?;
        runs.rely_on_last();
    }
    let (mean, [sd, skewness], reached) = read(&about);
    let mean =
        mean.widened(Bounded::exact(centre).half_width() + form.table_error(1.0) * centre.abs());
    let method = if runs.samples > 0 { Method::Adaptive.name() } else { "exact" };
    let mut found = Moments::new(method, (orders > 0).then_some(mean), sd, skewness);
    (found.samples, found.seconds, found.converged) =
        (runs.samples, runs.seconds(), runs.settings.is_met(reached));
    found
        .warnings
        .extend((!found.converged).then(|| runs.settings.ended_short("simulation", reached)));
    found.warnings.extend(runs.warnings);
    Ok((found, orders))
}
