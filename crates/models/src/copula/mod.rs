//! Copulas: how the lines of a portfolio move together.

mod archimedean;
mod correlation;
mod coupling;
mod elliptical;
mod projection;

pub use coupling::Coupling;
pub use elliptical::Elliptical;
pub use projection::Projection;

use archimedean::Archimedean;
use bigjump_dist::{LawError, Number, Spec};
use correlation::Correlation;
use std::fmt;

const NAMES: [&str; 5] = ["gaussian", "student_t", "clayton", "gumbel", "comonotone"];

/// The joint law of the lines' ranks. It parses from text such as `student_t(df=4, correlation=0.5)`.
///
/// ```
/// use bigjump_models::Copula;
///
/// let copula: Copula = "Gaussian(correlation=[[1, 1/2], [1/2, 1]])".parse()?;
/// assert_eq!(copula.to_string(), "gaussian(correlation=[[1, 0.5], [0.5, 1]])");
/// assert!("gaussian(correlation=[[1, 0.5], [0.4, 1]])".parse::<Copula>().is_err());
/// # Ok::<(), bigjump_dist::LawError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Copula(Family);

#[derive(Debug, Clone, PartialEq)]
enum Family {
    Gaussian(Correlation),
    StudentT(f64, Correlation),
    Clayton(f64),
    Gumbel(f64),
    Comonotone,
}

impl Copula {
    /// The name of its family.
    pub(crate) fn name(&self) -> &'static str {
        NAMES[match self.0 {
            Family::Gaussian(_) => 0,
            Family::StudentT(..) => 1,
            Family::Clayton(_) => 2,
            Family::Gumbel(_) => 3,
            Family::Comonotone => 4,
        }]
    }

    /// How it ties so many `lines` together, or why it cannot. There is nothing if it leaves them independent.
    pub(crate) fn coupling(&self, lines: usize) -> Result<Option<Coupling>, String> {
        let elliptical = |df: Option<f64>, correlation: &Correlation| {
            let coupling = Elliptical::new(correlation.loadings(lines)?, df);
            coupling.map(Coupling::Elliptical).map_err(|error| error.to_string())
        };
        let archimedean = |coupling: Result<Archimedean, LawError>| {
            coupling.map(Coupling::Archimedean).map_err(|error| error.to_string())
        };
        let coupling = match &self.0 {
            Family::Clayton(0.0) | Family::Gumbel(1.0) => return Ok(None),
            Family::Gaussian(correlation) if correlation.is_zero() => {
                return correlation.loadings(lines).map(|_| None);
            }
            Family::Gaussian(correlation) => elliptical(None, correlation),
            Family::StudentT(df, correlation) => elliptical(Some(*df), correlation),
            Family::Comonotone => elliptical(None, &Correlation::Equal(1.0)),
            Family::Clayton(theta) => archimedean(Archimedean::clayton(*theta, lines)),
            Family::Gumbel(theta) => archimedean(Archimedean::gumbel(*theta, lines)),
        }?;
        Ok((lines > 1).then_some(coupling))
    }
}

/// The parameter under `key`, which is within this `range` or is the value that gives `independence`.
fn parameter(
    spec: &Spec<'_>,
    key: &str,
    [least, most]: [f64; 2],
    independence: Option<f64>,
) -> Result<f64, LawError> {
    let value = spec.number(key)?;
    if (least..=most).contains(&value) || Some(value) == independence {
        return Ok(value);
    }
    let other = independence.map(|value| format!(", or {value} for independence"));
    let [value, least, most] = [value, least, most].map(Number);
    Err(LawError::Syntax(format!(
        "{key} is {value}, but must be from {least} to {most}{}",
        other.unwrap_or_default()
    )))
}

impl std::str::FromStr for Copula {
    type Err = LawError;

    fn from_str(text: &str) -> Result<Self, LawError> {
        let spec = Spec::parse(text)?;
        let name = NAMES[spec.position("copula", &NAMES)?];
        spec.allow_only(match name {
            "gaussian" => vec!["correlation"],
            "student_t" => vec!["df", "correlation"],
            "comonotone" => Vec::new(),
            _ => vec!["theta"],
        })?;
        Ok(Self(match name {
            "gaussian" => Family::Gaussian(Correlation::read(&spec)?),
            "student_t" => Family::StudentT(
                parameter(&spec, "df", [1.0, 1e4], None)?,
                Correlation::read(&spec)?,
            ),
            "clayton" => Family::Clayton(parameter(&spec, "theta", [1e-3, 100.0], Some(0.0))?),
            "gumbel" => Family::Gumbel(parameter(&spec, "theta", [1.002, 100.0], Some(1.0))?),
            _ => Family::Comonotone,
        }))
    }
}

/// The copula as it is written in a model file.
impl fmt::Display for Copula {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parameters = match &self.0 {
            Family::Gaussian(correlation) => format!("(correlation={correlation})"),
            Family::StudentT(df, correlation) => {
                format!("(df={}, correlation={correlation})", Number(*df))
            }
            Family::Clayton(theta) | Family::Gumbel(theta) => format!("(theta={})", Number(*theta)),
            Family::Comonotone => String::new(),
        };
        formatter.pad(&format!("{}{parameters}", self.name()))
    }
}
