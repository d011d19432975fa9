//! The standard normal law on slices: the way between ranks and normal scores.

use crate::numeric::Polynomial;
use crate::quantile_table::QuantileTable;
use crate::special_functions::normal_inverse_ln_sf;
use crate::vector;

static QUANTILES: QuantileTable = QuantileTable::new();

/// (z + 5) P(Z > z) exp(z^2 / 2) against (z - 5) / (z + 5): a Chebyshev fit for z up to 39, good to 5e-16.
const SCALED_TAIL: Polynomial<21> = Polynomial::new([
    0.7691930497500629,
    -0.6653825028900531,
    0.495305615969997,
    -0.313533156671641,
    0.16502036616937343,
    -0.06911863869712301,
    0.020795066820094334,
    -0.002993376883613333,
    -0.0007978696113208544,
    0.0005448998108227089,
    -5.937440617755696e-5,
    -4.976565041874776e-5,
    1.6676129498416067e-5,
    3.9871651229775396e-6,
    -2.757029083229564e-6,
    -3.440325800941884e-7,
    4.151939755132271e-7,
    4.5359556863040614e-8,
    -5.12176335203692e-8,
    -7.389204600141193e-9,
    2.352082405665796e-9,
]);

/// Replaces each score z by P(Z > z).
pub fn map_sf(values: &mut [f64]) {
    vector::map(
        values,
        #[inline(always)]
        |score| {
            let z = vector::min(39.0, score.abs());
            let inverse = 1.0 / (z + 5.0);
            let tail = SCALED_TAIL.at((z - 5.0) * inverse) * inverse * vector::exp(-0.5 * z * z);
            if score < 0.0 { 1.0 - tail } else { tail }
        },
    );
}

/// Replaces each probability by the score that is exceeded with it.
pub fn map_isf(values: &mut [f64]) {
    QUANTILES.map_isf(values, normal_inverse_ln_sf);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special_functions::normal_sf;

    #[test]
    fn the_block_tail_matches_the_error_function() {
        let scores: Vec<f64> = (-900..3700).map(|step| f64::from(step) / 100.0).collect();
        let mut tails = scores.clone();
        map_sf(&mut tails);
        for (score, tail) in scores.into_iter().zip(tails) {
            // Rounding a score moves its tail by score^2 units in the last place.
            let tolerance = 4e-16 * (4.0 + score * score);
            assert!((tail / normal_sf(score) - 1.0).abs() < tolerance, "{score}");
        }
        let mut ends = [f64::NEG_INFINITY, f64::INFINITY];
        map_sf(&mut ends);
        assert_eq!(ends, [1.0, 0.0]);
    }
}
