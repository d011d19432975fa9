//! The limit of readings on ever finer grids, and a bound on its error.
//!
//! Linear rounding adds a variance of about step^2 / 6 to each term, so Richardson's rule for the
//! second order applies once cells are narrower than a typical term. High-order rounding needs no
//! such rule. Beside a kink either order is lower, so the bound assumes none: it rests on how the
//! values move.

use crate::curve::Reading;
use crate::term::Rounding;

/// The readings that an error bound takes at most.
const KEPT: usize = 4;

/// The latest readings of grids that follow each other.
#[derive(Clone, Copy)]
pub(crate) struct Readings {
    rounding: Rounding,
    latest: [Reading; KEPT],
    count: usize,
}

/// A positive value, within a factor of exp(`ln_error`).
#[derive(Debug, Clone, Copy)]
pub(crate) struct Limit {
    pub(crate) value: f64,
    pub(crate) ln_error: f64,
    /// The order at which the readings converge.
    pub(crate) order: f64,
}

impl Limit {
    pub(crate) fn interval(&self) -> [f64; 2] {
        [self.value * (-self.ln_error).exp(), self.value * self.ln_error.exp()]
    }

    /// Half the interval's width, as a share of the value.
    pub(crate) fn rel_error(&self) -> f64 {
        self.ln_error.sinh()
    }
}

impl Readings {
    pub(crate) fn new(rounding: Rounding) -> Self {
        Self { rounding, latest: [Reading::with_noise(0.0, 0.0); KEPT], count: 0 }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// The same readings, of which the last may hide `more` than was thought.
    pub(crate) fn with_unresolved(mut self, more: f64) -> Self {
        self.latest[KEPT - 1].unresolved += more;
        self
    }

    /// Adds the next grid's reading. A grid without one breaks the sequence.
    pub(crate) fn push(&mut self, reading: Option<Reading>) {
        let [_, coarse, middle, fine] = self.latest;
        (self.latest, self.count) = reading
            .map_or((self.latest, 0), |reading| ([coarse, middle, fine, reading], self.count + 1));
    }

    /// The limit, once the readings are enough and near enough to tell it.
    pub(crate) fn limit(&self) -> Option<Limit> {
        let is_linear = self.rounding == Rounding::Linear;
        (self.count >= if is_linear { KEPT } else { KEPT - 1 }).then_some(())?;
        let [.., before, last] = self.latest;
        // In logarithms, where a normal tail is linear in the added variance.
        let ln = |index: usize| (self.latest[index].value / last.value).ln();
        let (older, old) = (ln(1), ln(2));
        // The last three values, and by how much an honest change may be less than the one before.
        let ([coarse, middle, fine], fall) = if is_linear {
            ([[ln(0), older], [older, old], [old, 0.0]].map(|[a, b]| b + (b - a) / 3.0), 4.0)
        } else {
            ([older, old, 0.0], 32.0)
        };
        let (earlier, latest) = ((middle - coarse).abs(), (fine - middle).abs());
        // Twice the rest of a geometric series, but never trusting a change that is small by luck.
        let rest = 2.0 * latest / (earlier - latest).max(0.0);
        let moving = (latest * rest.clamp(2.0, 16.0)).max(earlier / fall);
        let noise = 2.0 * last.noise / last.value + before.noise / before.value;
        let unseen = -(-(noise + last.unresolved / last.value)).ln_1p();
        let ln_error = moving + unseen;
        (ln_error < 1.0 && last.value > 0.0 && (earlier + latest).is_finite()).then(|| Limit {
            value: last.value * if is_linear { (fine + (fine - middle) / 15.0).exp() } else { 1.0 },
            ln_error,
            order: ((old - older) / old).abs().log2(),
        })
    }
}

/// Whether two intervals have a point in common.
pub(crate) fn overlap(a: [f64; 2], b: [f64; 2]) -> bool {
    a[0] <= b[1] && b[0] <= a[1]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bound_holds_at_any_order() {
        let orders = [0.25, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 8.0];
        for (order, rounding) in
            orders.into_iter().flat_map(|it| [(it, Rounding::Linear), (it, Rounding::HighOrder)])
        {
            let mut readings = Readings::new(rounding);
            for level in 0..4 {
                let value = 1.0 + 0.01 * 0.5f64.powf(order * f64::from(level));
                readings.push(Some(Reading { value, noise: 0.0, unresolved: 0.0 }));
            }
            let limit = readings.limit().unwrap();
            assert!(limit.value.ln().abs() <= limit.ln_error, "{order}: {limit:?}");
            assert!((limit.order - order).abs() < 0.01);
        }
    }
}
