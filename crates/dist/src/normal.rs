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

/// Up to this w = -ln(4 q (1 - q)), which leaves out 0.1% of the probabilities q, a polynomial gives the score.
const CENTRE: f64 = 6.0;

/// The score over 1 - 2 q, against w / 3 - 1: a Chebyshev fit in the variable of Giles, "Approximating the erfinv function".
const SCALED_SCORE: Polynomial<21> = Polynomial::new([
    2.2960351246249897,
    1.0251509839604758,
    -0.0730345378704848,
    -0.0319285694609555,
    0.022344528008175712,
    -0.004370048090173202,
    -0.0018021231753671356,
    0.0013917523141418614,
    -0.00021979966881098445,
    -0.00015217930092467847,
    9.276114267907171e-05,
    -7.889292140563778e-06,
    -1.3026185201880389e-05,
    6.120338181730069e-06,
    4.710062067615104e-08,
    -1.1217811956128036e-06,
    3.791476617684524e-07,
    9.126334710695101e-08,
    -8.370246798141428e-08,
    -1.5866996287379867e-10,
    7.685791421460125e-09,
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
    let mut room = [0.0; 64];
    for chunk in values.chunks_mut(room.len()) {
        let depths = &mut room[..chunk.len()];
        vector::zip(
            depths,
            chunk,
            #[inline(always)]
            |_, q| -vector::ln(4.0 * q * (1.0 - q)),
        );
        vector::zip(
            chunk,
            depths,
            #[inline(always)]
            |q, w| {
                if w <= CENTRE {
                    (1.0 - 2.0 * q) * SCALED_SCORE.at(w * (2.0 / CENTRE) - 1.0)
                } else {
                    q
                }
            },
        );
        if vector::fold(depths, 0.0, vector::max) > CENTRE {
            for (q, _) in chunk.iter_mut().zip(depths).filter(|(_, w)| **w > CENTRE) {
                QUANTILES.map_isf(std::slice::from_mut(q), normal_inverse_ln_sf);
            }
        }
    }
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

    #[test]
    fn the_block_scores_match_the_exact_inverse() {
        let even = (1..4096).map(|step| f64::from(step) / 4096.0);
        let tails: Vec<f64> = even.chain([1e-5, 1e-30, 1e-300, 1.0 - 1e-9]).collect();
        let mut scores = tails.clone();
        map_isf(&mut scores);
        for (tail, score) in tails.into_iter().zip(scores) {
            assert!(
                (score - normal_inverse_ln_sf(tail.ln())).abs() <= 1e-15 + 5e-13 * score.abs(),
                "{tail}"
            );
        }
    }
}
