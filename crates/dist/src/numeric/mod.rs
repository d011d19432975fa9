//! Quadrature, roots and interpolation that keep relative accuracy over the whole range of `f64`.

mod polynomial;
mod quadrature;
mod root;

pub use polynomial::Polynomial;
pub use quadrature::integrate;
pub(crate) use quadrature::{Integral, break_points, integrate_with_error, kronrod_nodes};
pub(crate) use root::invert;
pub use root::{crossing, minimum, minimum_within};

/// The greatest common divisor of two amounts by Euclid's algorithm, which ends at a `negligible` remainder.
pub fn common_divisor(mut divisor: f64, mut rest: f64, negligible: f64) -> f64 {
    while rest > negligible {
        (divisor, rest) = (rest, (divisor - rest * (divisor / rest).round()).abs());
    }
    divisor
}

/// The greatest unit of which all the `amounts` are multiples, if none is over a million of them.
///
/// An amount may lie its `rounding` away from a multiple.
pub fn common_unit(amounts: &[f64], rounding: impl Fn(f64) -> f64) -> Option<f64> {
    const MOST_UNITS: f64 = 1e6;
    let greatest = amounts.iter().map(|amount| amount.abs()).reduce(f64::max)?;
    let units = amounts.iter().try_fold(1.0, |units, amount| {
        let unit = common_divisor(greatest / units, amount.abs(), 0.5 * greatest / MOST_UNITS);
        // A whole number of units, so that rounding does not build up.
        Some((greatest / unit).round()).filter(|&units| units <= MOST_UNITS)
    })?;
    let unit = greatest / units;
    let is_multiple =
        |&amount: &f64| (amount - unit * (amount / unit).round()).abs() <= rounding(amount);
    amounts.iter().all(is_multiple).then_some(unit)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_common_unit_is_found_through_rounding_and_not_invented() {
        let unit = |amounts: &[f64]| common_unit(amounts, |amount| 1e-14 * amount.abs());
        assert_eq!(unit(&[14.0, -35.0, 0.0]), Some(7.0));
        assert_eq!(unit(&[1.51, 380.0]), Some(0.01));
        assert_eq!(unit(&[1.0, 1e6]), Some(1.0));
        for amounts in [&[][..], &[0.0], &[1.0, 2f64.sqrt()], &[1.0, 3e6]] {
            assert_eq!(unit(amounts), None, "{amounts:?}");
        }
    }
}
