//! Ruin of an insurer who invests in a risky asset (Gudmundsson's thesis, chapter 6).

use crate::discounted::through_walk;
use crate::error::{check_steps, require};
use crate::{DiscountedWalk, ModelError};
use bigjump_dist::{Constant, LawError, Modified, Number, Reciprocal, Size};

/// The greatest discounted net loss within so many periods. Ruin is that loss above the initial capital.
///
/// The reserve moves as U = R (U + premium - claims), where R is the gross return.
#[derive(Debug, Clone)]
pub struct Ruin {
    size: Size,
    premium: f64,
    growth: Size,
    walk: DiscountedWalk,
}

impl Ruin {
    /// `size` is a period's claims. The premium is at least 0, and the gross return `growth` above 0.
    pub fn new(steps: u64, size: Size, premium: f64, growth: Size) -> Result<Self, ModelError> {
        let steps = check_steps(steps)?;
        require(
            premium >= 0.0 && premium.is_finite(),
            "premium",
            Number(premium),
            "must be finite and at least 0",
        )?;
        let refuse = |key, law: &Size, rule: &str| ModelError {
            key,
            value: law.to_string(),
            rule: rule.into(),
        };
        let factor = discount(&growth)
            .map_err(|_| refuse("growth", &growth, "a gross return must never be negative or 0"))?;
        let net_loss = Modified::new(size.clone(), -premium, None, None)
            .map_err(|error| refuse("size", &size, &error.to_string()))?;
        Ok(Self {
            size,
            premium,
            growth,
            walk: DiscountedWalk { steps, factor, size: net_loss.into(), floor: 0.0 },
        })
    }

    /// The number of periods.
    pub fn steps(&self) -> usize {
        self.walk.steps
    }

    /// The law of a period's claims.
    pub fn size(&self) -> &Size {
        &self.size
    }

    /// A period's premium.
    pub fn premium(&self) -> f64 {
        self.premium
    }

    /// The law of a period's gross return.
    pub fn growth(&self) -> &Size {
        &self.growth
    }
}

fn discount(growth: &Size) -> Result<Size, LawError> {
    match growth.constant() {
        Some(value) if value > 0.0 => Constant::new(1.0 / value).map(Size::from),
        _ => Reciprocal::new(growth.clone()).map(Size::from),
    }
}

through_walk!(Ruin);
