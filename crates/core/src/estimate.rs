//! The answer to a question, with all that is needed to judge it.

use crate::tolerances::{TAIL_ROUNDING, Z};
use crate::{Warning, WarningCode};

/// Figures behind the warnings. Each is absent where the method has none.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct Diagnostics {
    /// The observed coefficient of variation of one sample, allowing for dependence between samples.
    pub cv: Option<f64>,
    /// The effective sample size: of the weights, or for chains of the sweeps.
    pub effective_samples: Option<f64>,
    /// The shape of a generalised Pareto law fitted to the largest weights. Above 0.7 their mean is unreliable.
    pub pareto_k: Option<f64>,
    /// Gelman and Rubin's ratio over the chains; near 1 when they agree.
    pub r_hat: Option<f64>,
}

/// A probability with its 95% interval.
///
/// ```
/// use bigjump_core::Estimate;
///
/// let estimate = Estimate::within("lattice", 2e-9, 1e-12);
/// assert!(estimate.covers(2.0005e-9) && estimate.rel_error() < 1e-3);
/// assert!(estimate.distance(&Estimate::exact(2.1e-9)) > 2.0);
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Estimate {
    /// The estimate.
    pub probability: f64,
    /// Its standard error, with an allowance for what is too rare for the samples to have shown.
    pub std_error: f64,
    /// The 95% interval; for a deterministic method, its own bounds on its error.
    pub interval: [f64; 2],
    /// The method that made it, or `exact`.
    pub method: String,
    /// Replications or sweeps; for a lattice, cells.
    pub samples: u64,
    /// For a user's own function, the draws that it was evaluated at, pilots included.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub calls: Option<u64>,
    /// Time on the clock.
    pub seconds: f64,
    /// Whether the asked error or number of samples was reached.
    pub converged: bool,
    /// Reasons for doubt.
    pub warnings: Vec<Warning>,
    /// Figures behind the warnings.
    #[cfg_attr(feature = "serde", serde(default))]
    pub diagnostics: Diagnostics,
}

impl Estimate {
    /// A converged result of a deterministic `method`, within `error` of the truth.
    pub fn within(method: &str, probability: f64, error: f64) -> Self {
        Self {
            probability,
            std_error: error / Z,
            interval: [(probability - error).max(0.0), (probability + error).min(1.0)],
            method: method.to_owned(),
            samples: 0,
            calls: None,
            seconds: 0.0,
            converged: true,
            warnings: Vec::new(),
            diagnostics: Diagnostics::default(),
        }
    }

    /// A probability known in closed form.
    pub fn exact(probability: f64) -> Self {
        Self::within(
            "exact",
            probability,
            if probability < 1.0 { TAIL_ROUNDING * probability } else { 0.0 },
        )
    }

    /// Half the interval's width.
    pub fn half_width(&self) -> f64 {
        (self.interval[1] - self.interval[0]) / 2.0
    }

    /// The half-width as a share of the estimate; infinite for an estimate of 0 that is not certain.
    pub fn rel_error(&self) -> f64 {
        if self.half_width() == 0.0 { 0.0 } else { self.half_width() / self.probability }
    }

    /// Whether `value` lies in the interval.
    pub fn covers(&self, value: f64) -> bool {
        (self.interval[0]..=self.interval[1]).contains(&value)
    }

    /// Whether a warning has this code.
    pub fn warns(&self, code: &str) -> bool {
        self.warnings.iter().any(|warning| warning.code == code)
    }

    /// As [`warns`](Self::warns), for a code of our own.
    pub fn has_warning(&self, code: WarningCode) -> bool {
        self.warnings.iter().any(|warning| warning.is(code))
    }

    /// How far apart two estimates lie, in half-widths of the interval of their difference.
    ///
    /// Sound, independent estimates exceed 1 once in 20, and 2 about once in 10,000.
    pub fn distance(&self, other: &Self) -> f64 {
        let (low, high) =
            if self.probability < other.probability { (self, other) } else { (other, self) };
        let gap = high.probability - low.probability;
        let margin = (low.interval[1] - low.probability).hypot(high.probability - high.interval[0]);
        if gap == 0.0 { 0.0 } else { gap / margin }
    }
}
