//! Roots of monotone functions, and minima of convex ones.

/// Numbers the floats in order, so that halving finds any magnitude in a dozen steps.
fn ordinal(x: f64) -> i128 {
    let magnitude = i128::from(x.abs().to_bits());
    if x < 0.0 { -magnitude } else { magnitude }
}

fn from_ordinal(ordinal: i128) -> f64 {
    f64::from_bits(ordinal.unsigned_abs() as u64).copysign(ordinal as f64)
}

/// The least `x` in `[low, high]` at which the falling function `f` is at most 0, or `high` if none.
///
/// Either end may be infinite, and `f` may jump. A NaN counts as below 0. The search ends within the
/// relative `tolerance`; with 0 it ends on the exact float.
pub fn crossing(f: impl FnMut(f64) -> f64, low: f64, high: f64, tolerance: f64) -> f64 {
    search(f, low, high, tolerance, 0.0)
}

/// Where the strictly falling `ln_sf` is `ln_q`, to the last bit of that or of x.
pub(crate) fn invert(ln_sf: impl Fn(f64) -> f64, ln_q: f64, low: f64, high: f64) -> f64 {
    if ln_q == f64::NEG_INFINITY {
        return high;
    }
    search(|x| ln_sf(x) - ln_q, low, high, 0.0, -2.0 * f64::EPSILON * ln_q)
}

/// A [`crossing`] that also ends where `f` is nearer 0 than its `rounding`.
fn search(
    mut f: impl FnMut(f64) -> f64,
    mut low: f64,
    mut high: f64,
    tolerance: f64,
    rounding: f64,
) -> f64 {
    let (mut at_low, mut at_high) = (f(low), f64::NAN);
    if at_low <= 0.0 {
        return low;
    }
    let resolution = ((tolerance / f64::EPSILON) as i128).max(1);
    let mut moved_low_last = false;
    for step in 0.. {
        let (first, last) = (ordinal(low), ordinal(high));
        if last - first <= resolution {
            break;
        }
        // The Illinois rule once the bracket is tight; every fourth step halves, which bounds the work.
        let secant = low + (high - low) * (at_low / (at_low - at_high));
        let trusted = last - first < 1 << 54 && step % 4 != 3 && secant.is_finite();
        let margin = (resolution + 1) / 2;
        let next = if trusted {
            ordinal(secant).clamp(first + margin, last - margin)
        } else {
            (first + last) / 2
        };
        let x = from_ordinal(next);
        let value = f(x);
        if value.abs() < rounding {
            return x;
        }
        let moves_low = value > 0.0;
        let damping = if trusted && moves_low == moved_low_last { 0.5 } else { 1.0 };
        if moves_low {
            (low, at_low, at_high) = (x, value, at_high * damping);
        } else {
            (high, at_high, at_low) = (x, value, at_low * damping);
        }
        moved_low_last = moves_low;
    }
    high
}

/// Where the convex `f` is least on `[low, high]`, by golden section. It may be infinite near `high`.
pub fn minimum(f: impl Fn(f64) -> f64, low: f64, high: f64) -> f64 {
    minimum_within(f, low, high, |_| f64::NEG_INFINITY)
}

/// A [`minimum`] whose search ends once the bracket is narrower than the `tolerance` at its top.
#[doc(hidden)]
pub fn minimum_within(
    f: impl Fn(f64) -> f64,
    mut low: f64,
    mut high: f64,
    tolerance: impl Fn(f64) -> f64,
) -> f64 {
    const GOLDEN: f64 = 0.618_033_988_749_894_8;
    let at = |x: f64| (x, f(x));
    let mut left = at(high - GOLDEN * (high - low));
    let mut right = at(low + GOLDEN * (high - low));
    for _ in 0..40 {
        if high - low < tolerance(high) {
            break;
        } else if right.1 < left.1 {
            (low, left) = (left.0, right);
            right = at(low + GOLDEN * (high - low));
        } else {
            (high, right) = (right.0, left);
            left = at(high - GOLDEN * (high - low));
        }
    }
    left.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn crossings_of_any_magnitude_are_exact() {
        for root in [-3e200, -1.0, 0.0, 1e-200, 7.0, 1e300] {
            assert_eq!(crossing(|x| root - x, f64::NEG_INFINITY, f64::INFINITY, 0.0), root);
            assert_eq!(crossing(|x| if x < root { 1.0 } else { -1.0 }, -1e305, 1e305, 0.0), root);
        }
    }

    #[test]
    fn a_minimum_beside_an_infinite_stretch() {
        let found = minimum(|x| if x > 2.0 { f64::INFINITY } else { (x - 1.5).powi(2) }, 0.0, 50.0);
        assert!((found - 1.5).abs() < 1e-6);
    }
}
