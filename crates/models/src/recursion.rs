//! The one step that recurrences, ruin and waits all repeat.

use crate::model::TailModel;
use bigjump_dist::{Size, expectation};

/// A mean logarithm this near 0, beside its typical size, cannot be told from 0.
const LEAST_CONTRACTION: f64 = 1e-9;

/// Nearer 1, a load is hard to tell from 1, and a queue's geometric count is longer than a sum takes.
pub(crate) const GREATEST_LOAD: f64 = 1.0 - 2e-8;

/// A model whose value is that of X <- max(floor, A X + Y - c τ), started at 0.
pub trait RecursiveModel: TailModel {
    /// Its step, and how often that is taken.
    #[doc(hidden)]
    fn recursion(&self) -> Recursion<'_>;
}

/// X <- max(floor, A X + Y - c τ), with all draws independent.
#[derive(Debug, Clone, Copy)]
pub struct Recursion<'a> {
    /// The law of A.
    pub factor: &'a Size,
    /// The law of Y.
    pub size: &'a Size,
    /// The law of a time τ, and the rate c at which it drains the value.
    pub drain: Option<(&'a Size, f64)>,
    /// Whether the floor is 0, or there is none.
    pub has_floor: bool,
    /// The number of steps, if they end.
    pub steps: Option<usize>,
}

impl Recursion<'_> {
    /// Whether the factor is always 1, which leaves a random walk.
    pub(crate) fn is_undiscounted(&self) -> bool {
        self.factor.constant() == Some(1.0)
    }

    /// Whether the law of X tends to a limit (Vervaat, 1979; Loynes, 1962).
    pub fn has_stationary_law(&self) -> bool {
        let (lowest, highest) = self.increments();
        if highest <= 0.0 && (self.has_floor || lowest == 0.0) {
            true
        } else if self.is_undiscounted() {
            // A drift is measured against the mean of the rises, as a load is.
            let rises = self.size.sf(0.0) * self.size.mean_excess(0.0);
            self.has_floor && self.drift() < (GREATEST_LOAD - 1.0) * rises
        } else {
            self.mean_ln_factor() < 0.0
        }
    }

    /// E ln A.
    pub(crate) fn mean_ln_factor(&self) -> f64 {
        if self.factor.cdf(0.0) > 0.0 {
            return f64::NEG_INFINITY;
        }
        // A draw that leaves the floats still counts.
        let ln = |factor: f64| factor.ln().clamp(-1e3, 1e3);
        let mean = expectation(&**self.factor, ln);
        let typical = ln(self.factor.isf(0.1)).abs() + ln(self.factor.isf(0.9)).abs();
        if mean.abs() <= LEAST_CONTRACTION * typical { 0.0 } else { mean }
    }

    /// The mean of Y - c τ.
    pub(crate) fn drift(&self) -> f64 {
        self.size.mean() - self.drain.map_or(0.0, |(time, rate)| rate * time.mean())
    }

    /// The least and the greatest Y - c τ.
    pub(crate) fn increments(&self) -> (f64, f64) {
        let (lowest, highest) = self.size.support();
        let (least, most) = self
            .drain
            .map_or((0.0, 0.0), |(time, rate)| (rate * time.support().0, rate * time.support().1));
        (lowest - most, highest - least)
    }
}

/// Gives a model the traits of the form that it holds in this `field`.
macro_rules! through_form {
    ($model:ty, $field:ident: $form:ty) => {
        impl AsRef<$form> for $model {
            fn as_ref(&self) -> &$form {
                &self.$field
            }
        }

        impl $crate::recursion::RecursiveModel for $model {
            fn recursion(&self) -> $crate::recursion::Recursion<'_> {
                self.$field.recursion()
            }
        }

        impl $crate::model::TailModel for $model {
            fn simulate(&self, rng: &mut dyn rand::Rng, values: &mut [f64]) {
                self.$field.simulate(rng, values)
            }

            fn work(&self) -> f64 {
                self.$field.work()
            }

            fn support(&self) -> (f64, f64) {
                self.$field.support()
            }

            fn asymptote(&self, above: f64) -> Option<f64> {
                self.$field.asymptote(above)
            }

            fn cumulants(&self) -> Option<$crate::cumulants::Cumulants> {
                self.$field.cumulants()
            }

            fn tail_index(&self) -> f64 {
                self.$field.tail_index()
            }

            fn bounds(&self, above: f64) -> [f64; 2] {
                self.$field.bounds(above)
            }

            fn strict_threshold(&self, above: f64) -> f64 {
                self.$field.strict_threshold(above)
            }

            fn exact(&self, above: f64) -> Option<f64> {
                self.$field.exact(above)
            }
        }
    };
}

pub(crate) use through_form;
