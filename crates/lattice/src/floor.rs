//! Walks whose steps have no lower bound, as walks whose steps are raised to a floor.
//!
//! Raising a step can only raise the tail. A low step and a high sum are negatively correlated
//! (Harris's inequality), so the tail rises by at most the share n P(step < floor), however rare it is.

use crate::METHOD;
use bigjump_core::{Error, Options};
use bigjump_dist::{Modified, Size};
use bigjump_models::{Modulated, Sum};

/// A grid that starts at the floor cannot resolve a threshold that is this many times nearer to 0.
const MOST_REACH: f64 = 2000.0;

/// Where to put the floors for one question.
#[derive(Debug, Clone, Copy)]
pub struct Floor {
    /// The share of a tail that the floors may add.
    pub(crate) share: f64,
    /// The threshold nearest to 0.
    nearest: f64,
}

impl Floor {
    /// The floors that are easiest to meet.
    pub(crate) const HIGHEST: Self = Self { share: 0.01, nearest: f64::INFINITY };

    pub(crate) fn new(above: &[f64], options: &Options) -> Self {
        let share = if options.samples.is_some() { 1e-5 } else { options.rel_error / 2.0 };
        let nearest = above.iter().fold(f64::INFINITY, |nearest, above| above.abs().min(nearest));
        Self { share: share.min(Self::HIGHEST.share), nearest }
    }

    fn under(self, size: &Size, steps: u64) -> Result<Size, Error> {
        if size.support().0.is_finite() {
            return Ok(size.clone());
        }
        let chance = self.share / steps as f64;
        let floor = size.inverse_ln_sf((-chance).ln_1p());
        let spread = (size.isf(0.25) - size.isf(0.75)) * (steps as f64).sqrt();
        let is_near = size.isf(0.5) - floor <= MOST_REACH * self.nearest.max(spread);
        let raised = Modified::new(size.clone(), -floor, Some(0.0), None)
            .and_then(|from_zero| Modified::new(from_zero.into(), floor, None, None));
        raised.ok().filter(|_| is_near).map(Size::from).ok_or_else(|| {
            let reason =
                format!("the left tail of {size} reaches too far for a grid at this error");
            Error::not_applicable(METHOD, reason)
        })
    }

    /// The sum with a floor under its terms, if it has a fixed count and needs one.
    pub(crate) fn under_sum(self, sum: &Sum) -> Result<Option<Sum>, Error> {
        let terms = sum.count().constant().filter(|_| sum.size().support().0.is_infinite());
        let size = terms.map(|terms| self.under(sum.size(), terms.max(1))).transpose()?;
        Ok(size.and_then(|size| Sum::new(sum.count().clone(), size).ok()))
    }

    /// The walk with a floor under its steps, if it needs one.
    pub(crate) fn under_walk(self, walk: &Modulated) -> Result<Option<Modulated>, Error> {
        if walk.visited().all(|(_, size)| size.support().0.is_finite()) {
            return Ok(None);
        }
        let steps = walk.steps() as u64;
        let sizes = walk.sizes().iter().map(|size| self.under(size, steps));
        let sizes = sizes.collect::<Result<_, _>>()?;
        Ok(Modulated::new(steps, walk.transitions(), sizes, Some(walk.start())).ok())
    }
}
