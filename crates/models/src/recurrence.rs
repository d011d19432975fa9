//! A stochastic recurrence equation.

use crate::discounted::through_walk;
use crate::error::{check_steps, require};
use crate::{DiscountedWalk, ModelError};
use bigjump_dist::Size;

/// X = factor X + size, after so many steps from 0, with all draws independent.
#[derive(Debug, Clone)]
pub struct Recurrence {
    walk: DiscountedWalk,
}

impl Recurrence {
    /// The factor is never negative; the size may be.
    pub fn new(steps: u64, factor: Size, size: Size) -> Result<Self, ModelError> {
        require(!factor.is_signed(), "factor", &factor, "it must never be negative")?;
        Ok(Self {
            walk: DiscountedWalk {
                steps: check_steps(steps)?,
                factor,
                size,
                floor: f64::NEG_INFINITY,
            },
        })
    }

    /// The number of steps.
    pub fn steps(&self) -> usize {
        self.walk.steps
    }

    /// The law of a factor.
    pub fn factor(&self) -> &Size {
        &self.walk.factor
    }

    /// The law of a size.
    pub fn size(&self) -> &Size {
        &self.walk.size
    }
}

through_walk!(Recurrence);
