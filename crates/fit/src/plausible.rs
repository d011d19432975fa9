//! Laws that the claims cannot tell from the fitted one.
//!
//! The delta method gives the direction in which a far quantile changes fastest for a given loss of
//! likelihood. Each end lies along it, where a likelihood-ratio test at 5% would begin to object.

use crate::LawFit;
use crate::law_fit::law_of;
use bigjump_dist::Size;
use bigjump_dist::numeric::crossing;

/// The normal quantile of a 95% interval.
const Z: f64 = 1.96;

/// With more claims the likelihood is as good as quadratic, and is not worth evaluating.
const MOST_SEARCHED: usize = 20_000;

pub(crate) fn ends(fit: &LawFit, data: &[f64], q: f64) -> Option<[Size; 2]> {
    let covariance = fit.covariance.as_ref()?;
    let moved = |step: &dyn Fn(usize) -> f64| {
        let parameters: Vec<_> =
            fit.parameters.iter().enumerate().map(|(i, one)| one.moved(step(i))).collect();
        law_of(fit.law, &parameters).ok()
    };
    let slope = |axis: usize| {
        // Pareto's scale is the least claim, and cannot rise.
        if (fit.law, fit.parameters[axis].name) == ("pareto", "scale") {
            return Some(0.0);
        }
        let nudged = moved(&|i| if i == axis { 1e-6 } else { 0.0 })?;
        Some((nudged.isf(q) / fit.size.isf(q)).ln() / 1e-6)
    };
    let slopes: Vec<f64> = (0..covariance.len()).map(slope).collect::<Option<_>>()?;
    let dot = |row: &Vec<f64>| row.iter().zip(&slopes).map(|(a, b)| a * b).sum::<f64>();
    let direction: Vec<f64> = covariance.iter().map(dot).collect();
    let deviation = dot(&direction).sqrt();

    let end = |sign: f64| {
        let at = |deviations: f64| moved(&|i| sign * deviations * direction[i] / deviation);
        let slack = |deviations: f64| {
            let height = |law: Size| data.iter().map(|&x| law.ln_pdf(x)).sum::<f64>();
            at(deviations).map_or(f64::NEG_INFINITY, height) - fit.log_likelihood + Z * Z / 2.0
        };
        at(if data.len() > MOST_SEARCHED { Z } else { crossing(slack, 1e-3, 20.0, 1e-3) })
    };
    Some([end(-1.0)?, end(1.0)?])
}
