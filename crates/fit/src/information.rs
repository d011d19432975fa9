//! The covariance of estimates, from the curvature of the likelihood at its peak.

use std::array::from_fn;

/// The inverse of the observed information of `size` values, whose mean log-likelihood is `height`.
///
/// Gives `None` unless the likelihood falls away from `peak` in every direction.
pub(crate) fn covariance<const N: usize>(
    height: impl Fn([f64; N]) -> f64,
    peak: [f64; N],
    size: f64,
) -> Option<[[f64; N]; N]> {
    let top = height(peak);
    // The second difference along the sum of two steps.
    let fall = |moves: [(usize, f64); 2]| {
        let moved = |sign: f64| {
            let mut at = peak;
            moves.iter().for_each(|&(axis, step)| at[axis] += sign * step);
            height(at)
        };
        2.0 * top - moved(1.0) - moved(-1.0)
    };
    let fall_along = |axis: usize, step: f64| fall([(axis, step), (axis, 0.0)]);
    // Each step is sized to a fall that is far above rounding and still quadratic.
    let wanted = (1e-3 / size).clamp(1e-9, 1e-7);
    let steps: [f64; N] = from_fn(|axis| 1e-5 * (wanted / fall_along(axis, 1e-5)).sqrt());
    let falls: [f64; N] = from_fn(|axis| fall_along(axis, steps[axis]));
    let curvature = |i: usize, j: usize| {
        let both = if i == j { 4.0 * falls[i] } else { fall([(i, steps[i]), (j, steps[j])]) };
        (both - falls[i] - falls[j]) / (2.0 * steps[i] * steps[j])
    };
    invert(from_fn(|i| from_fn(|j| size * curvature(i, j))))
}

/// The inverse of a positive definite matrix, by Gauss-Jordan elimination in place.
fn invert<const N: usize>(mut matrix: [[f64; N]; N]) -> Option<[[f64; N]; N]> {
    for k in 0..N {
        let pivot = std::mem::replace(&mut matrix[k][k], 1.0);
        if !(pivot > 0.0 && pivot.is_finite()) {
            return None;
        }
        matrix[k] = matrix[k].map(|entry| entry / pivot);
        for i in (0..N).filter(|&i| i != k) {
            let factor = std::mem::take(&mut matrix[i][k]);
            matrix[i] = from_fn(|j| matrix[i][j] - factor * matrix[k][j]);
        }
    }
    Some(matrix)
}
