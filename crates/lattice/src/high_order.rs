//! Rounding that keeps many moments, and how to read a sum of terms that were rounded so.
//!
//! A value is shared among the `ORDER` nearest nodes by the weights of polynomial interpolation:
//! local moment matching (Gerber, 1982). Any function that is smooth over those nodes then keeps its
//! mean, however rough the law is. So where the sum's density is smooth, the mass of a node is that
//! density times the step, with an error that falls as the step to the power `ORDER`.

use std::array::from_fn;
use std::sync::LazyLock;

pub(crate) const ORDER: usize = 10;

/// The cells on either side of its own whose tails a value changes.
pub(crate) const SPILL: usize = ORDER / 2 - 1;

/// The cells through which a reading is interpolated.
pub(crate) const WIDE_STENCIL: usize = ORDER + 2;

/// The cells on either side that [`differences`] takes.
pub(crate) const TRIM: usize = 3;

/// A function's mean over a cell is its value in the middle, plus these times its [`differences`].
pub(crate) const MEAN_ONCE: [f64; 3] = [1.0 / 24.0, -17.0 / 5760.0, 367.0 / 967_680.0];

/// The same for the mean of those means.
pub(crate) const MEAN_TWICE: [f64; 3] = [1.0 / 12.0, -1.0 / 240.0, 31.0 / 60_480.0];

/// The cells over which terms are cut off.
pub(crate) const TAPER: usize = 24;

/// The weights of the difference of order `ORDER`.
const HIGHEST_DIFFERENCE: [f64; ORDER + 1] =
    [1.0, -10.0, 45.0, -120.0, 210.0, -252.0, 210.0, -120.0, 45.0, -10.0, 1.0];

/// At the place u in a cell, interpolation misses a function by at most u times that difference over this.
const ERROR_DIVISOR: f64 = 1260.0;

/// The smear of a jump grows so slowly with the rounding's variance that more than this need not count.
const MOST_SMEAR: f64 = 400.0;

/// The means of u^j `sf` over a cell, at the place u in it.
pub(crate) type Moments = [f64; ORDER];

/// Row j holds what a cell's moment j adds to the tails of the cells round it. By parts, that is
/// the coefficient of u^j in the slope of the total weight of the nodes past each cell.
pub(crate) static KERNEL: LazyLock<[[f64; ORDER]; ORDER]> = LazyLock::new(|| {
    let weight = |node: usize| {
        let times = |product: [f64; ORDER + 1], other: usize| {
            let (root, gap) = (other as f64 - SPILL as f64, node as f64 - other as f64);
            from_fn(|j| (if j > 0 { product[j - 1] } else { 0.0 } - root * product[j]) / gap)
        };
        (0..ORDER).filter(|&other| other != node).fold(from_fn(|j| f64::from(j == 0)), times)
    };
    let weights: [_; ORDER] = from_fn(weight);
    from_fn(|j| {
        from_fn(|cell| weights[cell + 1..].iter().map(|it| (j + 1) as f64 * it[j + 1]).sum())
    })
});

/// The chance that a term is not yet cut off in each of its last cells. The cut is binomial, as a
/// sharp one would ring through the negative weights of the other terms.
pub(crate) fn taper() -> [f64; TAPER] {
    let (mut mass, mut left) = (0.5f64.powi(TAPER as i32), 1.0);
    from_fn(|cell| {
        left -= mass;
        mass *= (TAPER - cell) as f64 / (cell + 1) as f64;
        left
    })
}

/// The steepest rate a cell at which the sum keeps its moment generating function to a factor of 2,
/// if linear rounding would add this `variance`.
pub(crate) fn steepest_rate(variance: f64) -> f64 {
    (0.25 * ERROR_DIVISOR / variance).powf(1.0 / ORDER as f64).min(1.0)
}

/// The second, fourth and sixth differences about the middle of some `values`.
#[inline(always)]
pub(crate) fn differences(values: &[f64; 2 * TRIM + 1]) -> [f64; 3] {
    let [near, far, farthest] =
        [1, 2, 3].map(|lag| values[TRIM - lag] + values[TRIM + lag] - 2.0 * values[TRIM]);
    [near, far - 4.0 * near, farthest - 6.0 * far + 15.0 * near]
}

/// The mean about the middle of some `values`, by one of the `rule`s above.
#[inline(always)]
pub(crate) fn mean(values: &[f64; 2 * TRIM + 1], rule: [f64; 3]) -> f64 {
    let [second, fourth, sixth] = differences(values);
    values[TRIM] + (rule[0] * second + rule[1] * fourth + rule[2] * sixth)
}

/// The weights that interpolate values at 0, 1, 2, ... to `place`.
#[inline(always)]
pub(crate) fn lagrange_weights<const N: usize>(place: f64) -> [f64; N] {
    let (mut weights, mut before, mut after) = ([1.0; N], 1.0, 1.0);
    for i in 1..N {
        before *= (place - (i - 1) as f64) * (i as f64).recip();
        after *= ((N - i) as f64 - place) * (i as f64).recip();
        weights[i] *= before;
        weights[N - 1 - i] *= after;
    }
    weights
}

/// The first of the `WIDE_STENCIL` points round a `place`, and the place as measured from it.
pub(crate) fn stencil_round(place: f64) -> Option<(usize, f64)> {
    let from_start = place - (WIDE_STENCIL / 2 - 1) as f64;
    let start = from_start as usize;
    (from_start >= 0.0).then_some((start, place - start as f64))
}

/// The value at a `place` among the `values`, and how far a jump among them may put it off. The
/// jump shows in their highest differences, the less the more `variance` linear rounding would add.
pub(crate) fn interpolate(values: &[f64; WIDE_STENCIL], place: f64, variance: f64) -> [f64; 2] {
    let weights: [f64; WIDE_STENCIL] = lagrange_weights(place);
    let dot = |weights: &[f64], values: &[f64]| -> f64 {
        weights.iter().zip(values).map(|(weight, value)| weight * value).sum()
    };
    let bends =
        dot(&HIGHEST_DIFFERENCE, values).abs() + dot(&HIGHEST_DIFFERENCE, &values[1..]).abs();
    [dot(&weights, values), bends * (1.0 + variance.min(MOST_SMEAR)) / 8.0]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_highest_difference_is_of_the_order_of_the_rounding() {
        let power = |degree: usize| from_fn(|i| (i as f64).powi(degree as i32));
        assert_eq!(interpolate(&power(ORDER - 1), 5.5, 0.0)[1], 0.0);
        assert!(interpolate(&power(ORDER), 5.5, 0.0)[1] > 1.0);
    }

    #[test]
    fn a_jump_is_within_the_roughness_wherever_it_lies() {
        for (jump, tenths) in (1..WIDE_STENCIL).flat_map(|jump| (0..10).map(move |k| (jump, k))) {
            let place = (WIDE_STENCIL / 2 - 1) as f64 + f64::from(tenths) / 10.0;
            let [value, roughness] = interpolate(&from_fn(|i| f64::from(i < jump)), place, 0.0);
            assert!((value - f64::from(place < jump as f64 - 0.5)).abs() <= roughness, "{jump}");
        }
    }
}
