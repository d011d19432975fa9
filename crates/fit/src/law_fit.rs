//! One law fitted to sizes.

use crate::families::Optimum;
use crate::sample::Sample;
use bigjump_dist::{LawError, Number, Size};

/// A fitted parameter.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// Its name, as in the law's text.
    pub name: &'static str,
    /// Its maximum-likelihood estimate.
    pub value: f64,
    /// Its standard error, where the likelihood gives one.
    pub std_error: Option<f64>,
}

impl Parameter {
    /// Whether it is positive, so that its errors are those of its logarithm.
    fn is_positive(&self) -> bool {
        !matches!(self.name, "mu" | "xi")
    }

    /// The parameter after a `step` on the scale of its errors.
    pub(crate) fn moved(self, step: f64) -> Self {
        Self {
            value: if self.is_positive() { self.value * step.exp() } else { self.value + step },
            ..self
        }
    }
}

pub(crate) fn law_of(law: &str, parameters: &[Parameter]) -> Result<Size, LawError> {
    let pairs: Vec<String> =
        parameters.iter().map(|one| format!("{}={}", one.name, Number(one.value))).collect();
    format!("{law}({})", pairs.join(", ")).parse()
}

/// One law fitted to sizes, or to their excesses over a threshold.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct LawFit {
    /// The law's name.
    pub law: &'static str,
    /// The estimates.
    pub parameters: Vec<Parameter>,
    /// The log-likelihood at the estimates.
    pub log_likelihood: f64,
    /// Akaike's criterion. Less is better, and a difference below 2 means little.
    pub aic: f64,
    /// The Kolmogorov-Smirnov distance: the largest gap between the fitted and the observed distribution.
    pub ks_distance: f64,
    /// Whether the estimates are a true maximum of the likelihood.
    pub converged: bool,
    /// The fitted law.
    pub size: Size,
    /// As in [`Optimum`].
    pub(crate) covariance: Option<Vec<Vec<f64>>>,
}

impl LawFit {
    /// `data` is what `sample` was made from.
    pub(crate) fn new(optimum: &Optimum, sample: &Sample, data: &[f64]) -> Result<Self, LawError> {
        let parameter = |(index, &(name, value)): (usize, &(&'static str, f64))| {
            let bare = Parameter { name, value, std_error: None };
            let unit = if bare.is_positive() { value } else { 1.0 };
            Parameter {
                std_error: optimum.covariance.as_ref().map(|rows| unit * rows[index][index].sqrt()),
                ..bare
            }
        };
        let parameters: Vec<Parameter> =
            optimum.estimates.iter().enumerate().map(parameter).collect();
        let size = law_of(optimum.law, &parameters)?;
        let log_likelihood = sample.size() * (optimum.height - sample.unit.ln());
        Ok(Self {
            law: optimum.law,
            log_likelihood,
            aic: 2.0 * (parameters.len() as f64 - log_likelihood),
            ks_distance: ks_distance(&size, data),
            parameters,
            converged: optimum.failure.is_none(),
            size,
            covariance: optimum.covariance.clone(),
        })
    }

    /// The parameter of this name.
    pub fn parameter(&self, name: &str) -> Option<&Parameter> {
        self.parameters.iter().find(|parameter| parameter.name == name)
    }
}

fn ks_distance(size: &Size, rising: &[f64]) -> f64 {
    let mut tails = rising.to_vec();
    size.map_sf(&mut tails);
    let step = 1.0 / rising.len() as f64;
    let gap = |(below, tail): (usize, &f64)| (1.0 - tail - (below as f64 + 0.5) * step).abs();
    tails.iter().enumerate().map(gap).fold(0.0, f64::max) + 0.5 * step
}

/// `parameters` and `std_errors` are written as maps from each parameter's name.
#[cfg(feature = "serde")]
impl serde::Serialize for LawFit {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeStruct;

        struct ByName<'a>(&'a [Parameter], fn(&Parameter) -> Option<f64>);
        impl serde::Serialize for ByName<'_> {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_map(self.0.iter().map(|one| (one.name, self.1(one))))
            }
        }

        let mut fields = serializer.serialize_struct("LawFit", 8)?;
        fields.serialize_field("law", self.law)?;
        fields.serialize_field("parameters", &ByName(&self.parameters, |one| Some(one.value)))?;
        fields.serialize_field("std_errors", &ByName(&self.parameters, |one| one.std_error))?;
        fields.serialize_field("log_likelihood", &self.log_likelihood)?;
        fields.serialize_field("aic", &self.aic)?;
        fields.serialize_field("ks_distance", &self.ks_distance)?;
        fields.serialize_field("converged", &self.converged)?;
        fields.serialize_field("size", &self.size)?;
        fields.end()
    }
}
