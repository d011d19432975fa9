//! Value at risk and expected shortfall: the question and its answer.

use crate::tolerances::{QUANTILE_ROUNDING, TAIL_ROUNDING};
use crate::{Error, Warning, WarningCode};

/// The rarest tail that a level may leave. Nearer 1, `f64` cannot tell levels apart.
const LEAST_TAIL: f64 = 1e-15;

/// The lowest level. The methods work with the upper tail, in which a lower one leaves too few digits.
const LEAST_LEVEL: f64 = 0.001;

/// A probability level, kept with its complement: 1 - 0.999999999999 has only four digits in `f64`.
///
/// ```
/// use bigjump_core::Level;
///
/// assert_eq!(Level::new(0.995)?.tail(), 0.005);
/// assert_eq!(Level::from_return_period(200.0)?.value(), 0.995);
/// assert_eq!("99.5%".parse::<Level>()?, Level::new(0.995)?);
/// # Ok::<(), bigjump_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Level {
    level: f64,
    tail: f64,
}

impl Level {
    /// A level from 0.001 to 1 - 1e-15, taken as the decimal that it is written as.
    pub fn new(level: f64) -> Result<Self, Error> {
        let rule = "from 0.001 to 1 - 1e-15, such as 0.995 for 99.5%";
        Error::check("level", level, (LEAST_LEVEL..=1.0 - LEAST_TAIL).contains(&level), rule)?;
        let decimals = level.to_string().len() - "0.".len();
        let tail = format!("{:.decimals$}", 1.0 - level).parse().unwrap_or(1.0 - level);
        Ok(Self { level, tail })
    }

    /// The level exceeded once in so many `periods` on average, from 2 to 1e15.
    pub fn from_return_period(periods: f64) -> Result<Self, Error> {
        let holds = (2.0..=1e15).contains(&periods);
        let tail = 1.0 / Error::check("return-period", periods, holds, "from 2 to 1e15")?;
        Ok(Self { level: 1.0 - tail, tail })
    }

    /// The level itself, such as 0.995.
    pub fn value(self) -> f64 {
        self.level
    }

    /// 1 less the level, with all its digits.
    pub fn tail(self) -> f64 {
        self.tail
    }

    /// The greatest tail that is taken to equal it, where the tail is flat between two atoms.
    #[doc(hidden)]
    pub fn tied_tail(self) -> f64 {
        self.tail * (1.0 + TAIL_ROUNDING)
    }
}

/// Reads a decimal such as `0.995`, or a percentage such as `99.5%`.
impl std::str::FromStr for Level {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let read = |text: &str| text.trim().parse().unwrap_or(f64::NAN);
        Self::new(match text.trim().strip_suffix('%') {
            // Moving the point keeps the decimal exact, which dividing by 100 would not.
            Some(percent) => read(&format!("{}e-2", read(percent))),
            None => read(text),
        })
    }
}

/// A value with its 95% interval; for a deterministic method, its own bounds on its error.
///
/// ```
/// let capital = bigjump_core::Bounded { value: 200.0, interval: [199.0, 201.0] };
/// assert_eq!((capital.half_width(), capital.rel_error(0.0)), (1.0, 0.005));
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bounded {
    /// The estimate.
    pub value: f64,
    /// The ends of the interval, which may be infinite.
    pub interval: [f64; 2],
}

impl Bounded {
    /// A value known but for the rounding of the laws' own functions.
    pub fn exact(value: f64) -> Self {
        let error = QUANTILE_ROUNDING * value.abs();
        Self { value, interval: [value - error, value + error] }
    }

    /// The same value, with this much more `error` on either side.
    #[doc(hidden)]
    pub fn widened(self, error: f64) -> Self {
        Self { interval: [self.interval[0] - error, self.interval[1] + error], ..self }
    }

    /// The value and its interval under a `function` that never falls.
    #[doc(hidden)]
    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self { value: function(self.value), interval: self.interval.map(function) }
    }

    /// Half the interval's width.
    pub fn half_width(self) -> f64 {
        self.interval[1] / 2.0 - self.interval[0] / 2.0
    }

    /// The half-width as a share of the value, or of `least_scale` if that is greater.
    pub fn rel_error(self, least_scale: f64) -> f64 {
        let share = self.half_width() / self.value.abs().max(least_scale);
        if self.half_width() == 0.0 { 0.0 } else { share.min(f64::INFINITY) }
    }
}

/// The value at risk and the expected shortfall at one level.
///
/// ```
/// use bigjump_core::{Bounded, Level, Quantile};
///
/// // A Pareto law of index 2 from 1 on.
/// let (quantile, shortfall) = (Bounded::exact(10.0), Bounded::exact(20.0));
/// let result = Quantile::new("exact", Level::new(0.99)?, quantile, Some(shortfall));
/// assert_eq!((result.return_period, result.expected_shortfall), (100.0, Some(20.0)));
/// # Ok::<(), bigjump_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Quantile {
    /// The level, such as 0.995.
    pub level: f64,
    /// 1 / (1 - level).
    pub return_period: f64,
    /// The value at risk: the least x with P(value > x) <= 1 - level.
    pub quantile: f64,
    /// On a fitted model, its 95% interval for the error of the fit.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub fit_interval: Option<[f64; 2]>,
    /// Its 95% interval; for a deterministic method, its own bounds on its error.
    pub interval: [f64; 2],
    /// The mean of the quantiles above the level; absent where the mean is infinite.
    pub expected_shortfall: Option<f64>,
    /// The interval of the expected shortfall.
    pub shortfall_interval: Option<[f64; 2]>,
    /// The method that made it, or `exact`.
    pub method: String,
    /// Replications or sweeps; for a lattice, cells.
    pub samples: u64,
    /// For a user's own function, the draws that it was evaluated at, pilots included.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub calls: Option<u64>,
    /// Time on the clock.
    pub seconds: f64,
    /// Whether both figures reached the asked error.
    pub converged: bool,
    /// Reasons for doubt.
    pub warnings: Vec<Warning>,
}

impl Quantile {
    /// A converged result of `method`. Without a `shortfall`, it says that the mean is infinite.
    pub fn new(method: &str, level: Level, quantile: Bounded, shortfall: Option<Bounded>) -> Self {
        let message = "there is no expected shortfall, because the tail is so heavy that the mean \
                       is infinite; a limit on the sizes would give one";
        let infinite = shortfall.is_none().then(|| WarningCode::InfiniteMean.with(message));
        // JSON has no infinity.
        let finite = |interval: [f64; 2]| interval.map(|end| end.clamp(f64::MIN, f64::MAX));
        Self {
            level: level.value(),
            // Twelve digits, so that a level of 0.995 has a period of just 200.
            return_period: format!("{:.11e}", 1.0 / level.tail()).parse().unwrap_or(f64::NAN),
            quantile: quantile.value,
            fit_interval: None,
            interval: finite(quantile.interval),
            expected_shortfall: shortfall.map(|shortfall| shortfall.value),
            shortfall_interval: shortfall.map(|shortfall| finite(shortfall.interval)),
            method: method.to_owned(),
            samples: 0,
            calls: None,
            seconds: 0.0,
            converged: true,
            warnings: infinite.into_iter().collect(),
        }
    }

    /// The quantile with its interval.
    pub fn value_at_risk(&self) -> Bounded {
        Bounded { value: self.quantile, interval: self.interval }
    }

    /// The expected shortfall with its interval.
    pub fn shortfall(&self) -> Option<Bounded> {
        Some(Bounded { value: self.expected_shortfall?, interval: self.shortfall_interval? })
    }

    /// Whether a warning has this code.
    pub fn warns(&self, code: &str) -> bool {
        self.warnings.iter().any(|warning| warning.code == code)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_keeps_the_digits_of_its_tail() {
        for (level, tail) in
            [(0.001, 0.999), (0.5, 0.5), (0.995, 0.005), (0.999_999_999_999, 1e-12)]
        {
            assert_eq!(Level::new(level).unwrap().tail(), tail);
        }
        assert_eq!(Level::from_return_period(200.0).unwrap().value(), 0.995);
    }

    #[test]
    fn a_percentage_is_read_as_its_decimal() {
        for (text, level) in
            [("99.9%", 0.999), (" 99.93 % ", 0.9993), ("0.1%", 0.001), ("0.05", 0.05)]
        {
            assert_eq!(text.parse(), Level::new(level));
        }
        assert!(["100%", "0.09%", "%", "high"].iter().all(|text| text.parse::<Level>().is_err()));
    }

    #[test]
    fn a_percentage_without_its_sign_is_refused_with_an_example() {
        assert!(Level::new(99.5).unwrap_err().to_string().contains("0.995 for 99.5%"));
        assert!(Level::new(f64::NAN).is_err() && Level::from_return_period(1.0).is_err());
    }
}
