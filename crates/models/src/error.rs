//! What can be wrong with a model.

use std::fmt::Display;

/// The most steps of a recurrence, a ruin model or a modulated walk.
const MOST_STEPS: u64 = 100_000;

/// A model's key has a value that breaks a rule.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{key} is {value}, but {rule}")]
#[non_exhaustive]
pub struct ModelError {
    /// The key, as in a model file.
    pub key: &'static str,
    /// The value given.
    pub value: String,
    /// The rule that it breaks.
    pub rule: String,
}

pub(crate) fn require(
    holds: bool,
    key: &'static str,
    value: impl Display,
    rule: impl Display,
) -> Result<(), ModelError> {
    if holds {
        Ok(())
    } else {
        Err(ModelError { key, value: value.to_string(), rule: rule.to_string() })
    }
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
