//! What can be wrong with a model.

use crate::KeyPath;
use bigjump_dist::Number;
use std::fmt::Display;

/// The most steps of a recurrence, a ruin model or a modulated walk.
pub(crate) const MOST_STEPS: u64 = 100_000;

/// A model's key has a value that breaks a rule.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{path} is {value}, but {rule}")]
#[non_exhaustive]
pub struct ModelError {
    /// The key, as in a model file.
    pub key: &'static str,
    /// The key with the lists and tables round it.
    pub path: KeyPath,
    /// The value given.
    pub value: String,
    /// The rule that it breaks.
    pub rule: String,
}

impl ModelError {
    pub(crate) fn new(key: &'static str, value: impl Display, rule: impl Display) -> Self {
        Self { key, path: KeyPath::new(key), value: value.to_string(), rule: rule.to_string() }
    }

    /// The same fault, of a model that stands at `parent` inside another.
    #[doc(hidden)]
    pub fn within(self, parent: &KeyPath) -> Self {
        Self { path: self.path.within(parent), ..self }
    }
}

pub(crate) fn require(
    holds: bool,
    key: &'static str,
    value: impl Display,
    rule: impl Display,
) -> Result<(), ModelError> {
    if holds { Ok(()) } else { Err(ModelError::new(key, value, rule)) }
}

pub(crate) fn check_steps(steps: u64) -> Result<usize, ModelError> {
    require(
        (1..=MOST_STEPS).contains(&steps),
        "steps",
        steps,
        format_args!("must be from 1 to {MOST_STEPS}"),
    )?;
    Ok(steps as usize)
}

/// A figure in a message, with six digits.
pub(crate) fn rounded(value: f64) -> Number {
    Number(format!("{value:.5e}").parse().unwrap_or(value))
}
