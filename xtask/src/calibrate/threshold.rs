//! A model whose tail is known, and a threshold that is about as rare as wanted.

use bigjump::{Estimate, Model, Settings};

/// A search stops within this factor of the wanted tail, or after so many steps.
const NEAR: f64 = 10.0;
const MOST_STEPS: usize = 40;

pub(super) struct Known {
    pub(super) name: String,
    pub(super) model: Model,
    /// The true tail, where it can be had.
    pub(super) tail: Box<dyn Fn(f64) -> Option<Estimate>>,
}

/// A solver's tail, if it is sharp.
pub(super) fn solved(model: &Model, above: f64) -> Option<Estimate> {
    let settings = Settings::new().rel_error(2e-5).time_limit(1.0).threads(1);
    bigjump::tail(model, above, &settings)
        .ok()
        .filter(|tail| tail.converged && tail.diagnostics.cv.is_none())
}

impl Known {
    /// A threshold whose tail is near this one, or else the rarest that is found above it; and that tail.
    pub(super) fn threshold(&self, wanted: f64) -> Option<(f64, Estimate)> {
        let (mut low, mut high, mut best) = (0.0, f64::INFINITY, None);
        for _ in 0..MOST_STEPS {
            let ln_above = f64::midpoint(low, high).min(1.5 * low + 1.0);
            match (self.tail)(ln_above.exp()).filter(|tail| tail.probability > wanted) {
                Some(tail) if tail.probability < NEAR * wanted => {
                    return Some((ln_above.exp(), tail));
                }
                Some(tail) => (low, best) = (ln_above, Some((ln_above.exp(), tail))),
                None => high = ln_above,
            }
            if high - low < 1e-3 {
                break;
            }
        }
        best.filter(|(_, tail)| tail.probability < 0.9)
    }
}
