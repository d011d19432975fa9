//! Why no estimate could be made.

use crate::Spelling;

/// Why no estimate could be made.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option or a tuning constant breaks its rule.
    #[error("{option} is {value:?}, but must be {rule}")]
    #[non_exhaustive]
    Option {
        /// The option's name.
        option: &'static str,
        /// The value given.
        value: f64,
        /// What a valid value is.
        rule: &'static str,
    },
    /// The method cannot be used on this model.
    #[error("method `{method}` does not apply: {reason}")]
    #[non_exhaustive]
    NotApplicable {
        /// The method's name.
        method: &'static str,
        /// What the model lacks.
        reason: String,
    },
    /// The draws left the range of `f64`.
    #[error(
        "method `{method}` overflowed: the model's values pass 1e308, so rescale them or try another method"
    )]
    #[non_exhaustive]
    Overflow {
        /// The method's name.
        method: &'static str,
    },
    /// A user's own function failed, or gave what is not a number.
    #[error("{0}")]
    Function(String),
    /// Threads could not be started, or a remote worker failed.
    #[error("the work could not be run: {0}")]
    Executor(String),
}

impl Error {
    /// Passes `value` on if its rule `holds`, and names the option and the rule if not.
    pub fn check(
        option: &'static str,
        value: f64,
        holds: bool,
        rule: &'static str,
    ) -> Result<f64, Self> {
        if holds { Ok(value) } else { Err(Self::Option { option, value, rule }) }
    }

    /// The message, with the option named as its reader writes it.
    pub fn spelled(&self, spelling: Spelling) -> String {
        match (self, spelling) {
            (Self::Option { option, value, rule }, Spelling::Keywords) => {
                format!("{} is {value:?}, but must be {rule}", option.replace('-', "_"))
            }
            _ => self.to_string(),
        }
    }

    /// Says that `method` left the range of `f64`.
    pub fn overflow(method: &'static str) -> Self {
        Self::Overflow { method }
    }

    /// Says that `method` cannot be used, and why.
    pub fn not_applicable(method: &'static str, reason: impl Into<String>) -> Self {
        // A reason may quote a law, and that may be a table of megabytes.
        const KEPT: usize = 250;
        let mut reason = reason.into();
        if reason.len() > 3 * KEPT {
            let cut = [KEPT, reason.len() - KEPT].map(|at| reason.floor_char_boundary(at));
            reason.replace_range(cut[0]..cut[1], " ... ");
        }
        Self::NotApplicable { method, reason }
    }
}
