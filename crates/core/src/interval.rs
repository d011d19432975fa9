//! From a summary to an estimate and its 95% interval.
//!
//! The textbook interval, two standard errors each way, is too narrow for skewed weights. Three
//! things widen it: Student's t on the degrees of freedom that the variance really has, the first
//! Edgeworth term on the skewed side, and an allowance for outcomes too rare to have been seen.

use crate::design::Kind;
use crate::moments::Moments;
use crate::tolerances::{RULE_OF_THREE, TAIL_ROUNDING, Z};
use crate::{Bounded, Design, Error, Estimate, Summary};

/// Student's 97.5% quantile, by its expansion in 1 / `freedom` (Abramowitz and Stegun, 26.7.5).
fn student_quantile(freedom: f64) -> f64 {
    let terms = [2.372_27, 2.822_50, 2.555_85, 1.589_53];
    Z + terms.iter().rev().fold(0.0, |sum, term| (sum + term) / freedom)
}

/// How far the true mean may lie below and above the observed one.
fn margins(values: &Moments) -> [f64; 2] {
    let quantile = student_quantile(values.degrees_of_freedom());
    // Hall (1992), The Bootstrap and Edgeworth Expansion, section 2.6.
    let skew = values.skewness_of_mean() * (2.0 * Z * Z + 1.0) / 6.0;
    [-skew, skew].map(|skew| values.std_error() * (quantile + skew.max(0.0)))
}

/// Wilson's interval, which has a width even with no hit.
fn wilson(share: f64, trials: f64) -> [f64; 2] {
    let pull = Z * Z / trials;
    let spread = (pull * share * (1.0 - share) + pull * pull / 4.0).sqrt();
    let high = (share + pull / 2.0 + spread) / (1.0 + pull);
    [share * share / ((1.0 + pull) * high), high]
}

/// All that can be said where the samples say nothing: the known bounds. They must not look exact.
pub(crate) fn known_bounds(design: &Design, summary: &Summary) -> Estimate {
    let [least, most] = design.bounds;
    let mut estimate = Estimate::within(design.method, least, 0.0);
    estimate.interval = [least, most.max(f64::MIN_POSITIVE)];
    estimate.std_error = estimate.half_width() / Z;
    estimate.samples = summary.samples;
    estimate
}

pub(crate) fn read(design: &Design, summary: &Summary) -> Result<Estimate, Error> {
    let (values, samples) = (&summary.values, summary.samples as f64);
    if !values.is_finite() {
        return Err(Error::Overflow { method: design.method });
    }
    let unseen = RULE_OF_THREE * design.blind_spot / samples + TAIL_ROUNDING;
    let [below, above] = margins(values);
    let (probability, observed_error, interval) = match design.kind {
        Kind::Hits => (values.mean, values.std_error(), wilson(values.mean, samples)),
        Kind::Mean => {
            let probability = design.offset + design.scale * values.mean;
            let widened = |margin: f64| (design.scale * margin).hypot(unseen * probability);
            (
                probability,
                design.scale * values.std_error(),
                [probability - widened(below), probability + widened(above)],
            )
        }
        Kind::Reciprocal => {
            let probability = design.scale / values.mean;
            let widened = |margin: f64| (margin / values.mean).hypot(unseen);
            let interval = [
                probability / (1.0 + widened(above)),
                probability / (1.0 - widened(below)).max(0.0),
            ];
            (probability, probability * (values.std_error() / values.mean), interval)
        }
    };
    let is_informed = probability > 0.0 && probability.is_finite() || design.kind == Kind::Hits;
    if !is_informed {
        return Ok(known_bounds(design, summary));
    }
    let mut estimate = Estimate::within(design.method, probability.clamp(0.0, 1.0), 0.0);
    estimate.samples = summary.samples;
    // An estimate above 1 is cut back to 1, but its interval keeps its width.
    let low = if probability > 1.0 {
        interval[0].min(1.0 - (interval[1] - interval[0]))
    } else {
        interval[0]
    };
    estimate.interval = [low, interval[1]].map(|end| end.clamp(0.0, 1.0));
    estimate.std_error = observed_error.hypot(unseen * probability / Z);
    estimate.diagnostics.cv =
        Some(observed_error / probability * samples.sqrt()).filter(|cv| cv.is_finite());
    if estimate.std_error == 0.0 {
        estimate.std_error = estimate.half_width() / Z;
    }
    Ok(estimate)
}

/// The mean of each further figure, with its interval.
pub(crate) fn read_figures(design: &Design, summary: &Summary) -> Result<Vec<Bounded>, Error> {
    let unseen = RULE_OF_THREE * design.blind_spot / summary.samples as f64;
    let bounded = |figure: &Moments| {
        let [below, above] = margins(figure).map(|margin| margin.hypot(unseen * figure.mean));
        let value = figure.mean;
        let found = Bounded { value, interval: [value - below, value + above] };
        figure.is_finite().then_some(found).ok_or(Error::Overflow { method: design.method })
    };
    summary.figures.iter().map(bounded).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_match_the_tables() {
        for (freedom, table) in [(3.0, 3.182), (10.0, 2.228), (31.0, 2.040)] {
            assert!((student_quantile(freedom) - table).abs() < 5e-3);
        }
        let [low, high] = wilson(0.1, 100.0);
        assert!((low - 0.0552).abs() < 1e-4 && (high - 0.1744).abs() < 1e-4);
    }
}
