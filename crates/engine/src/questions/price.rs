//! What a layer is expected to pay, and the premium that matches it.

use super::layer::{Figures, figures, no_moment};
use super::moments;
use super::tail::tail;
use crate::description::results;
use crate::error::Error;
use crate::layer_integral::{Layer, just_below};
use crate::settings::Settings;
use bigjump_core::{Bounded, Error as RunError, WarningCode};
use bigjump_models::AnyModel;
use bigjump_models::internal::TreatyLayer;
use bigjump_report::{Price, Results};
use std::time::Instant;

const MOST_LAYERS: usize = 10_000;

/// The price of each of `model`'s treaties in order, those of its lines first. Its view plays no part.
pub fn price(model: &dyn AnyModel, settings: &Settings) -> Result<Results<Price>, Error> {
    let treaties = model.treaty_layers();
    if treaties.is_empty() {
        return Err(Error::NoTreaty);
    }
    let priced = |treaty: TreatyLayer| {
        let TreatyLayer { attachment, limit, share, .. } = treaty;
        let mut found = if treaty.is_proportional {
            price_of_share(&treaty.model, share, settings)?
        } else {
            price_of(
                &treaty.model,
                &Terms { attachment, limit, share, reinstatements: &treaty.reinstatement_rates },
                settings,
            )?
        };
        if share == 0.0 {
            (found.attach_probability, found.exhaust_probability) = (0.0, 0.0);
        }
        (found.treaty, found.line) = (Some(treaty.name), treaty.line);
        Ok(found)
    };
    let rows = treaties.into_iter().map(priced).collect::<Result<_, Error>>()?;
    Ok(results(model, settings.options.seed, rows))
}

/// A `share` of the whole value, even a negative one.
fn price_of_share(model: &dyn AnyModel, share: f64, settings: &Settings) -> Result<Price, Error> {
    let started = Instant::now();
    let whole =
        moments::up_to(2, model, &settings.clone().time_limit(0.7 * settings.options.time_limit))?;
    let attaches = tail(model, 0.0, &settings.since(started))?;
    let mean = whole
        .mean
        .zip(whole.interval)
        .map(|(value, interval)| scaled(Bounded { value, interval }, share));
    let mut found = Price::new(&whole.method, 0.0, f64::INFINITY, mean);
    (found.sd, found.premium) = (whole.sd.map(|sd| share * sd), found.expected_loss);
    (found.attach_probability, found.samples) = (attaches.probability, whole.samples);
    (found.converged, found.warnings) =
        (whole.converged && attaches.converged, [whole.warnings, attaches.warnings].concat());
    found.seconds = started.elapsed().as_secs_f64();
    Ok(found)
}

fn scaled(figure: Bounded, share: f64) -> Bounded {
    Bounded {
        value: share * figure.value,
        interval: figure.interval.map(|end| share * end.min(f64::MAX)),
    }
}

/// The price of the layer of `model`'s value from each amount `above`, up to `limit` more.
pub fn price_layers(
    model: &dyn AnyModel,
    above: &[f64],
    limit: Option<f64>,
    settings: &Settings,
) -> Result<Results<Price>, Error> {
    let holds = (1..=MOST_LAYERS).contains(&above.len());
    RunError::check("the number of layers", above.len() as f64, holds, "from 1 to 10000")?;
    let limit = limit.unwrap_or(f64::INFINITY);
    RunError::check("limit", limit, limit > 0.0, "above 0")?;
    let price = |&attachment: &f64| {
        RunError::check("above", attachment, attachment.is_finite(), "a finite number")?;
        let holds = limit >= 1e-7 * attachment.abs();
        RunError::check("limit", limit, holds, "at least 1e-7 of the layer's start")?;
        price_of(model, &Terms { attachment, limit, share: 1.0, reinstatements: &[] }, settings)
    };
    let rows = above.iter().map(price).collect::<Result<_, Error>>()?;
    Ok(results(model, settings.options.seed, rows))
}

/// A share of a layer of some model's value.
struct Terms<'a> {
    attachment: f64,
    limit: f64,
    share: f64,
    /// The rate for restoring each of the equal parts of the limit but the last.
    reinstatements: &'a [f64],
}

fn price_of(model: &dyn AnyModel, terms: &Terms<'_>, settings: &Settings) -> Result<Price, Error> {
    let started = Instant::now();
    let Terms { attachment, limit, share, reinstatements } = *terms;
    // The premium is a ratio, which takes the errors of both its parts. The parts of the limit are
    // used in turn, so the error of their sum falls mostly on the first.
    let dearest = reinstatements.iter().copied().fold(0.0, f64::max);
    let margin = match reinstatements.first() {
        Some(&first) if first == dearest && first > 0.0 => 3.0,
        _ => 1.0 + dearest * (reinstatements.len() + 1) as f64,
    };
    let (top, parts) = (attachment + limit, reinstatements.len() + 1);
    // The integral has most of the time, and each chance a share of what is left.
    let within = |share: f64| {
        settings.clone().time_limit(share * settings.since(started).options.time_limit)
    };
    let finer = within(0.7).rel_error((settings.options.rel_error / margin).max(1e-11));
    let Figures { mean, sd, run, .. } =
        figures(model, Layer { from: attachment, to: top, orders: 2, parts }, &finer)?;

    let mut found =
        Price::new(&run.method, attachment, limit, mean.map(|mean| scaled(mean, share)));
    found.sd = sd.map(|sd| share * sd);
    (found.samples, found.converged, found.warnings) = (run.samples, run.converged, run.warnings);
    found.warnings.extend((run.raw.len() < 2).then(|| no_moment(model.form(), run.raw.len() + 1)));
    // Sundt (1991): each part of the limit that is used is bought again, pro rata to the amount.
    let restored = reinstatements
        .iter()
        .zip(&run.of_parts)
        .map(|(rate, mean)| rate * mean * parts as f64 / limit);
    found.premium = found.expected_loss.map(|loss| loss / (1.0 + restored.sum::<f64>()));

    let mut chance = |known: Option<f64>, above: f64, event: &str| {
        if let Some(chance) = known {
            return Ok(chance);
        }
        let estimate = tail(model, above, &within(0.5))?;
        found.converged &= estimate.converged || estimate.has_warning(WarningCode::Underflow);
        for warning in &estimate.warnings {
            warning
                .at(format_args!("for the chance that {event}, "))
                .add_if_new(&mut found.warnings);
        }
        Ok::<_, Error>(estimate.probability)
    };
    let attaches = chance(run.chances[0], attachment, "it pays")?;
    let exhausts = if top.is_finite() {
        chance(run.chances[1], just_below(top), "it pays its most")?
    } else {
        0.0
    };
    (found.attach_probability, found.exhaust_probability) = (attaches, exhausts.min(attaches));
    found.seconds = started.elapsed().as_secs_f64();
    Ok(found)
}
