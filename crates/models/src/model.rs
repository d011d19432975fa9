//! What every model gives.

use rand::Rng;
use std::fmt::Debug;

/// A random value whose tail P(value > `above`) is wanted.
pub trait TailModel: Debug + Send + Sync {
    /// Fills `values` with independent draws.
    fn simulate(&self, rng: &mut dyn Rng, values: &mut [f64]);

    /// Roughly how many variates one draw takes.
    fn work(&self) -> f64;

    /// The least and the greatest value, which may be infinite.
    fn support(&self) -> (f64, f64);

    /// The one-big-jump approximation of the tail, where the model's tail is of that kind.
    fn asymptote(&self, _above: f64) -> Option<f64> {
        None
    }

    /// A lower and an upper bound on the tail, often loose.
    fn bounds(&self, _above: f64) -> [f64; 2] {
        [0.0, 1.0]
    }

    /// The tail in closed form, for the models and thresholds that have one.
    fn exact(&self, above: f64) -> Option<f64> {
        certain(self.support(), above)
    }
}

/// 1 or 0 for a threshold outside the `support`.
pub(crate) fn certain((lowest, highest): (f64, f64), above: f64) -> Option<f64> {
    if above < lowest { Some(1.0) } else { (above >= highest).then_some(0.0) }
}

/// A product of the ends of supports, in which 0 times infinity is 0.
pub(crate) fn end_product(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}
