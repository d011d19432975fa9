use crate::registry::Named;
use crate::spec::{Spec, describe};
use crate::special_functions::{normal_inverse_ln_sf, normal_ln_sf, normal_sf};
use crate::{LawError, SizeLaw, Tail, error, normal, vector};
use std::f64::consts::TAU;

/// From this score on, so many terms of Laplace's continued fraction give the mean excess to the last bit.
const FRACTION_FROM: f64 = 5.0;
const FRACTION_TERMS: u32 = 40;

/// The normal law.
///
/// ```
/// use bigjump_dist::{Normal, SizeLaw};
///
/// assert!((Normal::new(100.0, 10.0)?.isf(0.005) - 125.758).abs() < 1e-3);
/// # Ok::<(), bigjump_dist::LawError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Normal {
    mean: f64,
    sd: f64,
}

impl Normal {
    /// The mean is finite, and the standard deviation positive.
    pub fn new(mean: f64, sd: f64) -> Result<Self, LawError> {
        Ok(Self { mean: error::finite("mean", mean)?, sd: error::positive("sd", sd)? })
    }

    #[inline(always)]
    fn score(&self, x: f64) -> f64 {
        (x - self.mean) / self.sd
    }
}

impl Named for Normal {
    const NAME: &'static str = "normal";
    const PARAMETERS: &'static [&'static str] = &["mean", "sd"];
    const ALIASES: &'static [(&'static str, &'static str)] =
        &[("mu", "mean"), ("sigma", "sd"), ("loc", "mean"), ("scale", "sd")];

    fn from_spec(spec: &Spec<'_>) -> Result<Self, LawError> {
        Self::new(spec.number("mean")?, spec.number("sd")?)
    }
}

impl SizeLaw for Normal {
    fn sf(&self, x: f64) -> f64 {
        normal_sf(self.score(x))
    }

    fn ln_sf(&self, x: f64) -> f64 {
        normal_ln_sf(self.score(x))
    }

    fn isf(&self, q: f64) -> f64 {
        self.inverse_ln_sf(q.ln())
    }

    fn inverse_ln_sf(&self, ln_q: f64) -> f64 {
        self.mean + self.sd * normal_inverse_ln_sf(ln_q)
    }

    fn cdf(&self, x: f64) -> f64 {
        normal_sf(-self.score(x))
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        -0.5 * self.score(x).powi(2) - (self.sd * TAU.sqrt()).ln()
    }

    fn support(&self) -> (f64, f64) {
        (f64::NEG_INFINITY, f64::INFINITY)
    }

    fn tail(&self) -> Tail {
        Tail::Light
    }

    fn mean(&self) -> f64 {
        self.mean
    }

    fn variance(&self) -> f64 {
        self.sd.powi(2)
    }

    fn mean_excess(&self, x: f64) -> f64 {
        let score = self.score(x);
        if score < FRACTION_FROM {
            return self.sd * ((-0.5 * score * score).exp() / (TAU.sqrt() * self.sf(x)) - score);
        }
        self.sd * (1..=FRACTION_TERMS).rev().fold(0.0, |rest, k| f64::from(k) / (score + rest))
    }

    fn describe(&self) -> String {
        describe(Self::NAME, &[("mean", self.mean), ("sd", self.sd)])
    }

    fn map_sf(&self, values: &mut [f64]) {
        vector::map(values, |x| self.score(x));
        normal::map_sf(values);
    }

    fn map_lower_quantiles(&self, values: &mut [f64]) {
        normal::map_isf(values);
        vector::map(values, |score| self.mean - self.sd * score);
    }

    fn map_isf(&self, values: &mut [f64]) {
        normal::map_isf(values);
        vector::map(values, |score| self.mean + self.sd * score);
    }
}
