//! The laws of the hidden variables behind copulas. Each is that of a logarithm, which neither
//! overflows nor underflows however strong the dependence is.

use crate::numeric::{crossing, integrate_with_error};
use crate::quantile_table::QuantileTable;
use crate::special_functions::ln_gamma;
use crate::{Gamma, LawError, Size, SizeLaw, Tail, TailOutline, TailTable, vector};
use std::f64::consts::{LN_2, PI};

/// Below this logarithm, a gamma law's `cdf` is a power to the last bit.
const LN_TINY: f64 = -37.0;

/// The relative error of the stable law's table, and of the integrals behind it.
const STABLE_TOLERANCE: f64 = 1e-8;
const INTEGRAL_TOLERANCE: f64 = 1e-9;

/// The law of ln G, for a gamma variable G of this `shape` and scale 1.
pub fn ln_of_gamma(shape: f64) -> Result<Size, LawError> {
    let (gamma, ln_norm) = (Gamma::new(shape, 1.0)?, ln_gamma(1.0 + shape));
    Ok(LnOfGamma { gamma, shape, ln_norm, quantiles: QuantileTable::new() }.into())
}

#[derive(Debug)]
struct LnOfGamma {
    gamma: Gamma,
    shape: f64,
    ln_norm: f64,
    quantiles: QuantileTable,
}

impl SizeLaw for LnOfGamma {
    fn sf(&self, x: f64) -> f64 {
        self.ln_sf(x).exp()
    }

    fn ln_sf(&self, x: f64) -> f64 {
        if x < LN_TINY { (-self.cdf(x)).ln_1p() } else { self.gamma.ln_sf(x.exp()) }
    }

    fn cdf(&self, x: f64) -> f64 {
        if x < LN_TINY { (self.shape * x - self.ln_norm).exp() } else { self.gamma.cdf(x.exp()) }
    }

    fn isf(&self, q: f64) -> f64 {
        self.inverse_ln_sf(q.ln())
    }

    fn inverse_ln_sf(&self, ln_q: f64) -> f64 {
        let by_power = ((-ln_q.exp_m1()).ln() + self.ln_norm) / self.shape;
        if by_power < LN_TINY { by_power } else { self.gamma.inverse_ln_sf(ln_q).ln() }
    }

    fn map_isf(&self, values: &mut [f64]) {
        self.quantiles.map_isf(values, |ln_q| self.inverse_ln_sf(ln_q));
    }
}

/// The law of -ln E, for an exponential variable E of mean 1: Gumbel's law of maxima.
#[derive(Debug)]
pub struct GumbelNoise;

impl SizeLaw for GumbelNoise {
    fn sf(&self, x: f64) -> f64 {
        -(-(-x).exp()).exp_m1()
    }

    fn ln_sf(&self, x: f64) -> f64 {
        if x < 0.0 { (-self.cdf(x)).ln_1p() } else { self.sf(x).ln() }
    }

    fn cdf(&self, x: f64) -> f64 {
        (-(-x).exp()).exp()
    }

    fn isf(&self, q: f64) -> f64 {
        -(-(-q).ln_1p()).ln()
    }

    fn inverse_ln_sf(&self, ln_q: f64) -> f64 {
        if ln_q > -LN_2 { -(-(-ln_q.exp_m1()).ln()).ln() } else { self.isf(ln_q.exp()) }
    }

    fn map_sf(&self, values: &mut [f64]) {
        vector::map(values, |x| -vector::exp(-x));
        vector::map(values, |exponent| -vector::exp_m1(exponent));
    }

    fn map_isf(&self, values: &mut [f64]) {
        vector::map(
            values,
            #[inline(always)]
            |q| -vector::ln(-vector::ln_1p(-q)),
        );
    }
}

/// The law of `alpha` ln S, where E exp(-t S) = exp(-t^`alpha`) and `alpha` is between 0 and 1.
pub fn ln_of_stable(alpha: f64) -> Result<Size, LawError> {
    let outline = TailOutline {
        support: (f64::NEG_INFINITY, f64::INFINITY),
        breaks: Vec::new(),
        is_discrete: false,
        centre: zolotarev(alpha, (PI / 2.0).ln()),
        scale: 1.0 - alpha,
        tail: Tail::Light,
        moments: None,
        tolerance: STABLE_TOLERANCE,
        description: format!("the logarithm of a stable law of index {alpha}"),
    };
    let mut solver =
        |points: &[f64], _| Some(points.iter().map(|&y| stable_sf(alpha, y)).collect());
    Ok(TailTable::new(outline, &mut solver)?.into())
}

/// (1 - `alpha`) times the logarithm of Zolotarev's function, at the angle whose gap to pi has this logarithm.
fn zolotarev(alpha: f64, ln_gap: f64) -> f64 {
    let (gap, rest) = (ln_gap.exp(), 1.0 - alpha);
    let angle = (PI - gap).max(1e-8);
    let ln_sine = if gap < 1e-8 { ln_gap } else { angle.min(gap).sin().ln() };
    alpha * (alpha * angle).sin().ln() + rest * (rest * angle).sin().ln() - ln_sine
}

/// P(`alpha` ln S > `y`) and its error. By Kanter (1975), that variable is [`zolotarev`] at a uniform
/// angle, less (1 - `alpha`) ln E.
fn stable_sf(alpha: f64, y: f64) -> [f64; 2] {
    let (widest, rest) = (PI.ln(), 1.0 - alpha);
    let exponent = |ln_gap: f64| (zolotarev(alpha, ln_gap) - y) / rest;
    // Nearer pi than the first point, E is small enough for certain.
    let [first, middle] =
        [4.0, 0.0].map(|height| crossing(|ln_gap| exponent(ln_gap) - height, -1e4, widest, 1e-9));
    let stride = (middle - first).max(1e-6);
    let beyond = (0..).map(|doublings| middle + stride * 2f64.powi(doublings));
    let inner = [first, middle].into_iter().chain(beyond.take_while(|&point| point < widest));
    let points: Vec<f64> = inner.chain([widest]).collect();
    let chance = |ln_gap: f64| -ln_gap.exp() * (-exponent(ln_gap).exp()).exp_m1();
    let integral = integrate_with_error(chance, &points, INTEGRAL_TOLERANCE);
    [(first.exp() + integral.value) / PI, integral.error / PI]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::expectation;

    #[test]
    fn the_frailties_have_their_laplace_transforms() {
        for theta in [1.001, 1.2, 2.0, 15.0, 100.0] {
            let (stable, gamma) =
                (ln_of_stable(1.0 / theta).unwrap(), ln_of_gamma(1.0 / theta).unwrap());
            for t in [1e-30f64, 1e-3, 2.0] {
                // One less the transform, which keeps its digits at a small t.
                let rest = |law: &Size, scale: f64| {
                    let of_depth = |depth: f64| {
                        -(-depth).exp() * (-t * (scale * law.inverse_ln_sf(-depth)).exp()).exp_m1()
                    };
                    let points: Vec<f64> = (0..400).map(|step| f64::from(step) / 4.0).collect();
                    integrate_with_error(of_depth, &points, 1e-9).value
                };
                let by_stable = -(-t.powf(1.0 / theta)).exp_m1();
                assert!((rest(&stable, theta) / by_stable - 1.0).abs() < 2e-6, "{theta} {t}");
                let by_gamma = -(-t.ln_1p() / theta).exp_m1();
                assert!((rest(&gamma, 1.0) / by_gamma - 1.0).abs() < 1e-7, "{theta} {t}");
            }
        }
    }

    #[test]
    fn the_noise_has_eulers_mean() {
        assert!((expectation(&GumbelNoise, |x| x) - 0.577_215_664_901_533).abs() < 1e-10);
    }
}
