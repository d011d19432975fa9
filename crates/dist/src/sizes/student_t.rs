use crate::numeric::crossing;
use crate::quantile_table::QuantileTable;
use crate::registry::Named;
use crate::spec::{Spec, describe, with_keys};
use crate::special_functions::{beta_lower, beta_upper, ln_gamma, ln_gamma_ratio, tail_series};
use crate::tolerances::ROOT_TOLERANCE;
use crate::{LawError, SizeLaw, Tail, error, symmetric, vector};
use std::f64::consts::{LN_2, PI, TAU};

/// Below this, the density is constant to the last bit.
const FLAT_CENTRE: f64 = 1e-10;
/// From this on, the series for the tail is short.
const SERIES_FROM: f64 = 30.0;
/// Beyond this many times 1 + df, the tail is its asymptote to the last bit.
const ASYMPTOTE_FROM: f64 = 1e9;
/// Below this, x^2 / df cannot overflow.
const GREATEST_SQUARED: f64 = 1e150;

/// Student's t law. Both tails have the index `df`.
///
/// ```
/// use bigjump_dist::{SizeLaw, StudentT};
///
/// let law = StudentT::new(1.0)?;
/// // One degree of freedom gives the Cauchy law.
/// assert!((law.sf(1.0) - 0.25).abs() < 1e-12);
/// assert_eq!(law.mean(), f64::INFINITY);
/// # Ok::<(), bigjump_dist::LawError>(())
/// ```
#[derive(Debug, Clone)]
pub struct StudentT {
    df: f64,
    scale: f64,
    /// ln of the density at 0, for a scale of 1.
    ln_peak: f64,
    quantiles: QuantileTable,
    /// P(|Y| > x) (1 + x^2 / df)^(df / 2), which varies slowly and has a limit.
    tail_factors: QuantileTable,
}

impl StudentT {
    /// The degrees of freedom are positive, and need not be whole.
    pub fn new(df: f64) -> Result<Self, LawError> {
        Self::with_scale(df, 1.0)
    }

    /// The same law, stretched by a positive `scale`.
    pub fn with_scale(df: f64, scale: f64) -> Result<Self, LawError> {
        error::shape("df", df)?;
        let ln_peak = ln_gamma_ratio(df / 2.0, 0.5) - 0.5 * TAU.ln();
        Ok(Self {
            df,
            scale: error::positive("scale", scale)?,
            ln_peak,
            quantiles: QuantileTable::new(),
            tail_factors: QuantileTable::new(),
        })
    }

    /// ln(1 + x^2 / df), also where the square overflows.
    fn ln_spread(&self, x: f64) -> f64 {
        if x.abs() < GREATEST_SQUARED {
            (x * x / self.df).ln_1p()
        } else {
            2.0 * x.abs().ln() - self.df.ln()
        }
    }

    /// ln P(|Y| > x) = ln I(df / (df + x^2); df / 2, 1 / 2), with the incomplete beta function.
    fn magnitude_ln_sf(&self, x: f64) -> f64 {
        let (half, square) = (self.df / 2.0, x * x);
        if square < self.df {
            let near = square / (self.df + square);
            if x < FLAT_CENTRE {
                return (-2.0 * x * self.ln_peak.exp()).ln_1p();
            } else if x < 0.5 {
                return (-beta_lower(0.5, half, near)).ln_1p();
            } else if x < SERIES_FROM {
                return beta_upper(0.5, half, near).ln();
            }
        }
        self.ln_tail_factor_by_series(x) - half * self.ln_spread(x)
    }

    /// The hypergeometric series, which is short once x is far out.
    fn ln_tail_factor_by_series(&self, x: f64) -> f64 {
        let (half, far) = (self.df / 2.0, self.df / (self.df + x * x));
        let series = tail_series(|step| far * (half + 0.5 + step) / (half + 1.0 + step));
        LN_2 + self.ln_peak + 0.5 * ((1.0 - far) / self.df).ln() + series.ln()
    }

    fn tail_factor(&self, x: f64) -> f64 {
        if x < SERIES_FROM {
            (self.magnitude_ln_sf(x) + 0.5 * self.df * self.ln_spread(x)).exp()
        } else {
            self.ln_tail_factor_by_series(x).exp()
        }
    }
}

impl Named for StudentT {
    const NAME: &'static str = "student_t";
    const PARAMETERS: &'static [&'static str] = &["df", "scale"];

    fn from_spec(spec: &Spec<'_>) -> Result<Self, LawError> {
        Self::with_scale(spec.number("df")?, spec.number_or("scale", 1.0)?)
    }
}

impl SizeLaw for StudentT {
    fn sf(&self, x: f64) -> f64 {
        symmetric::sf(x, self.magnitude_ln_sf(x.abs() / self.scale).exp())
    }

    fn ln_sf(&self, x: f64) -> f64 {
        symmetric::ln_sf(x, self.magnitude_ln_sf(x.abs() / self.scale))
    }

    fn isf(&self, q: f64) -> f64 {
        self.inverse_ln_sf(q.ln())
    }

    fn inverse_ln_sf(&self, ln_q: f64) -> f64 {
        let unscaled = symmetric::inverse_ln_sf(ln_q, |ln_q| {
            // The density is at most its peak, and the tail at most its asymptote.
            let lowest = -0.49 * ln_q.exp_m1() / self.ln_peak.exp();
            let ln_factor = LN_2 + self.ln_peak + 0.5 * (self.df - 1.0) * self.df.ln();
            let asymptote = ((ln_factor - ln_q) / self.df).exp();
            if asymptote > ASYMPTOTE_FROM * (1.0 + self.df) {
                return asymptote;
            }
            crossing(|x| self.magnitude_ln_sf(x) - ln_q, lowest, 1.01 * asymptote, ROOT_TOLERANCE)
        });
        self.scale * unscaled
    }

    fn cdf(&self, x: f64) -> f64 {
        self.sf(-x)
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        self.ln_peak - 0.5 * (self.df + 1.0) * self.ln_spread(x / self.scale) - self.scale.ln()
    }

    fn support(&self) -> (f64, f64) {
        (f64::NEG_INFINITY, f64::INFINITY)
    }

    fn tail(&self) -> Tail {
        Tail::Power(self.df)
    }

    fn mean(&self) -> f64 {
        symmetric::mean(self.tail())
    }

    fn variance(&self) -> f64 {
        if self.df > 2.0 { self.scale.powi(2) * self.df / (self.df - 2.0) } else { f64::INFINITY }
    }

    fn moment(&self, order: f64) -> f64 {
        if order <= -1.0 || order >= self.df {
            return f64::INFINITY;
        }
        let ln_normal = 0.5 * (order * LN_2 - PI.ln()) + ln_gamma(0.5 * (order + 1.0));
        (ln_normal + ln_gamma_ratio(self.df / 2.0, -order / 2.0) + order * self.scale.ln()).exp()
    }

    fn mean_excess(&self, x: f64) -> f64 {
        if self.df <= 1.0 || x.is_infinite() {
            return f64::INFINITY;
        }
        // The mean of Y over Y > x is (df + x^2) f(x) / (df - 1).
        let ln_ratio =
            self.ln_spread(x / self.scale) + 2.0 * self.scale.ln() + self.ln_pdf(x) - self.ln_sf(x);
        ln_ratio.exp() * self.df / (self.df - 1.0) - x
    }

    fn describe(&self) -> String {
        let scale = Some(self.scale).filter(|&scale| scale != 1.0);
        with_keys(describe(Self::NAME, &[("df", self.df)]), &[("scale", scale)])
    }

    fn map_sf(&self, values: &mut [f64]) {
        if self.scale != 1.0 {
            vector::map(values, |x| x / self.scale);
        }
        let (half, rate) = (self.df / 2.0, self.df.sqrt().recip());
        let ln_rate = rate.ln();
        let factors = |block: &mut [f64]| {
            self.tail_factors.map_magnitude(block, |x| self.tail_factor(x));
        };
        symmetric::map_beside(
            values,
            factors,
            #[inline(always)]
            move |x, factor| {
                // Far out, ln(1 + z^2) is 2 (ln |x| + ln rate), and neither z nor its square is needed.
                let z = x.abs() * rate;
                let (spread, offset, power) = if z < GREATEST_SQUARED {
                    (z * z, 0.0, half)
                } else {
                    (x.abs(), ln_rate, 2.0 * half)
                };
                symmetric::sf(x, factor * vector::exp(-power * (vector::ln_1p(spread) + offset)))
            },
        );
    }

    fn map_lower_quantiles(&self, values: &mut [f64]) {
        self.map_isf(values);
        vector::map(values, |x| -x);
    }

    fn map_isf(&self, values: &mut [f64]) {
        self.quantiles.map_isf(values, |ln_q| self.inverse_ln_sf(ln_q));
    }
}
