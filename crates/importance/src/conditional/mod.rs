//! Conditional Monte Carlo (Asmussen and Kroese, 2006).
//!
//! Exactly one term is the largest. So the probability is the sum, over the terms, of the chance
//! that this one is the largest and large enough, and given the other terms that chance is one `sf`.
//! For n like terms it is n sf(max(M, b - S)), with M and S the maximum and the sum of the others.
//!
//! Terms are compared by their ranks, the uniforms whose `isf` they are. Ranks never tie, so laws
//! with atoms need no special care: the chance above becomes min(least rank, sf(b - S)).

mod discounted;
mod modulated;
mod ranked;
mod scramble;
mod textbook;
mod tilts;

use crate::requirements::{valid_question, valid_sum};
use crate::{Tuning, delegate_estimator};
use bigjump_core::{Error, Estimator};
use bigjump_models::{DiscountedWalk, Modulated, Sum};
use ranked::Ranked;
use tilts::Tilts;

const METHOD: &str = "conditional";

/// Below this coefficient of variation, one big jump explains the event and no tilt is tried.
const CALM: f64 = 0.25;

/// Conditional Monte Carlo: the best general sampler here.
pub struct Conditional(Box<dyn Estimator>);

delegate_estimator!(Conditional);

/// What a pilot run saw: a mean, and the coefficient of variation of one sample.
#[derive(Debug, Clone, Copy)]
struct Trial {
    mean: f64,
    cv: f64,
    samples: f64,
}

impl Trial {
    /// Whether this sampler beats `other`, and has not merely missed what `other` found.
    fn beats(self, other: Self) -> bool {
        let error = |trial: Self| trial.mean * trial.cv / trial.samples.sqrt();
        self.cv <= other.cv && self.mean > other.mean - 3.0 * error(self).hypot(error(other))
    }
}

impl Conditional {
    /// For P(`sum` > `above`).
    ///
    /// A short pilot picks between stratifying the largest of the other terms, where one big jump
    /// explains the event, and tilting them, where several share the work. The printed form is the textbook's.
    pub fn sum(sum: &Sum, above: f64, tuning: &Tuning) -> Result<Self, Error> {
        valid_sum(METHOD, sum, above, tuning)?;
        if tuning.printed || sum.count().support().1 <= 1 {
            return Ok(Self(Box::new(textbook::Textbook::new(sum, above))));
        }
        let (ranked, trial) = Ranked::new(sum, above);
        let calm = trial.cv < CALM && sum.size().tail().is_heavy();
        let tilts = (!calm).then(|| Tilts::new(sum, above)).flatten();
        Ok(Self(match tilts.filter(|(_, rival)| !trial.beats(*rival)) {
            Some((tilts, _)) => Box::new(tilts),
            None => Box::new(ranked),
        }))
    }

    /// For the tail of a recurrence, or the probability of ruin. The printed form draws the factors plainly.
    pub fn discounted(
        model: &impl AsRef<DiscountedWalk>,
        above: f64,
        tuning: &Tuning,
    ) -> Result<Self, Error> {
        valid_question(above, tuning)?;
        Ok(Self(Box::new(discounted::Discounted::new(model.as_ref(), above, tuning))))
    }

    /// For P(`walk` > `above`).
    pub fn modulated(walk: &Modulated, above: f64, tuning: &Tuning) -> Result<Self, Error> {
        valid_question(above, tuning)?;
        Ok(Self(Box::new(modulated::ByState::new(walk, above))))
    }
}
