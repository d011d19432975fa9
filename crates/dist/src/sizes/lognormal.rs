use crate::registry::Named;
use crate::spec::{Spec, describe};
use crate::special_functions::{normal_inverse_ln_sf, normal_ln_sf, normal_sf};
use crate::{LawError, SizeLaw, Tail, error, integrate_sf, normal, vector};
use std::f64::consts::TAU;

/// The exponential of a normal variable with mean `mu` and standard deviation `sigma`.
///
/// ```
/// use bigjump_dist::{Lognormal, SizeLaw};
///
/// let law = Lognormal::new(0.0, 2.0)?;
/// assert!((law.isf(0.5) - 1.0).abs() < 1e-12);
/// assert!((law.mean() / 2f64.exp() - 1.0).abs() < 1e-12);
/// # Ok::<(), bigjump_dist::LawError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Lognormal {
    mu: f64,
    sigma: f64,
}

impl Lognormal {
    /// `sigma` is positive.
    pub fn new(mu: f64, sigma: f64) -> Result<Self, LawError> {
        error::require(
            "mu",
            mu,
            mu.abs() <= 600.0,
            "from -600 to 600 (it is the mean of the logarithm)",
        )?;
        error::positive("sigma", sigma)?;
        error::require("sigma", sigma, (1e-6..=100.0).contains(&sigma), "from 1e-6 to 100")?;
        Ok(Self { mu, sigma })
    }

    /// The law with this mean and standard deviation of its own.
    pub fn with_moments(mean: f64, sd: f64) -> Result<Self, LawError> {
        let ratio = error::positive("sd", sd)? / error::positive("mean", mean)?;
        error::require("sd / mean", ratio, (2e-6..=1e150).contains(&ratio), "from 2e-6 to 1e150")?;
        let variance = ratio.powi(2).ln_1p();
        Self::new(mean.ln() - 0.5 * variance, variance.sqrt())
    }

    /// The law with these 5th and 95th percentiles.
    pub fn with_percentiles(p5: f64, p95: f64) -> Result<Self, LawError> {
        let (low, high) = (error::positive("p5", p5)?.ln(), error::positive("p95", p95)?.ln());
        error::require("p95", p95, p95 > p5, "above `p5`")?;
        Self::new(0.5 * (low + high), 0.5 * (high - low) / normal_inverse_ln_sf(0.05f64.ln()))
    }

    fn score(&self, x: f64) -> f64 {
        (x.max(0.0).ln() - self.mu) / self.sigma
    }
}

impl Named for Lognormal {
    const NAME: &'static str = "lognormal";
    const PARAMETERS: &'static [&'static str] =
        &["mu", "sigma", "mean", "sd", "p5", "p95", "median"];
    const ALIASES: &'static [(&'static str, &'static str)] =
        &[("meanlog", "mu"), ("sdlog", "sigma"), ("s", "sigma"), ("scale", "median")];

    fn from_spec(spec: &Spec<'_>) -> Result<Self, LawError> {
        match spec.way(&[
            &["mu", "sigma"],
            &["mean", "sd"],
            &["p5", "p95"],
            &["median", "sigma"],
        ])? {
            0 => Self::new(spec.number("mu")?, spec.number("sigma")?),
            1 => Self::with_moments(spec.number("mean")?, spec.number("sd")?),
            2 => Self::with_percentiles(spec.number("p5")?, spec.number("p95")?),
            _ => Self::new(
                error::positive("median", spec.number("median")?)?.ln(),
                spec.number("sigma")?,
            ),
        }
    }
}

impl SizeLaw for Lognormal {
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
        (self.mu + self.sigma * normal_inverse_ln_sf(ln_q)).exp()
    }

    fn cdf(&self, x: f64) -> f64 {
        normal_sf(-self.score(x))
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        if x > 0.0 {
            -0.5 * self.score(x).powi(2) - x.ln() - (self.sigma * TAU.sqrt()).ln()
        } else {
            f64::NEG_INFINITY
        }
    }

    fn support(&self) -> (f64, f64) {
        (0.0, f64::INFINITY)
    }

    fn tail(&self) -> Tail {
        Tail::Heavy
    }

    fn mean(&self) -> f64 {
        self.moment(1.0)
    }

    fn variance(&self) -> f64 {
        self.mean().powi(2) * self.sigma.powi(2).exp_m1()
    }

    fn moment(&self, order: f64) -> f64 {
        (order * self.mu + 0.5 * (order * self.sigma).powi(2)).exp()
    }

    fn mean_excess(&self, x: f64) -> f64 {
        let score = self.score(x);
        if score == f64::NEG_INFINITY {
            return self.mean() - x;
        } else if score.powi(3) > 1e4 * self.sigma {
            // The closed form would lose too many digits.
            return integrate_sf(self, x, f64::INFINITY);
        }
        let ln_ratio = normal_ln_sf(score - self.sigma) - normal_ln_sf(score);
        x * (ln_ratio + self.sigma * (0.5 * self.sigma - score)).exp_m1()
    }

    fn describe(&self) -> String {
        describe(Self::NAME, &[("mu", self.mu), ("sigma", self.sigma)])
    }

    fn map_sf(&self, values: &mut [f64]) {
        let (mu, sigma) = (self.mu, self.sigma);
        vector::map(
            values,
            #[inline(always)]
            move |x| (vector::ln(vector::max(x, 0.0)) - mu) / sigma,
        );
        normal::map_sf(values);
    }

    fn map_isf(&self, values: &mut [f64]) {
        let (mu, sigma) = (self.mu, self.sigma);
        normal::map_isf(values);
        vector::map(
            values,
            #[inline(always)]
            move |score| vector::exp(mu + sigma * score),
        );
    }
}
