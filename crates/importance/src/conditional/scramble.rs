//! Randomised quasi-Monte Carlo points: a Hammersley set on Sobol's sequence, under Owen's scrambling.
//!
//! Each point is exactly uniform, so a mean over any number of them is unbiased, and independent
//! scrambles give its error.

use bigjump_core::Stream;
use bigjump_dist::vector;
use rand::RngExt;

const BITS: usize = 8;
pub(super) const MOST_POINTS: usize = 1 << BITS;

/// The direction numbers of Joe and Kuo (2008) for Sobol's first four dimensions.
const DIRECTIONS: [[u8; BITS]; 4] = [
    [1, 1, 1, 1, 1, 1, 1, 1],
    [1, 3, 5, 15, 17, 51, 85, 255],
    [1, 3, 3, 9, 29, 23, 71, 197],
    [1, 3, 1, 5, 31, 29, 81, 147],
];

/// For each dimension, the stratum of each point.
const STRATA: [[u8; MOST_POINTS]; 4] = {
    let mut strata = [[0; MOST_POINTS]; 4];
    let mut entry = 0;
    while entry < 4 * MOST_POINTS {
        let (dimension, point) = (entry / MOST_POINTS, entry % MOST_POINTS);
        if point > 0 {
            let bit = point.trailing_zeros() as usize;
            let direction = DIRECTIONS[dimension][bit] << (BITS - 1 - bit);
            strata[dimension][point] = strata[dimension][point & (point - 1)] ^ direction;
        }
        entry += 1;
    }
    strata
};

/// Fills in coordinate `dimension`, from 0 to 4, of each point. Coordinate 0 rises from point to point.
pub(super) fn fill_coordinate(rng: &mut Stream, dimension: usize, points: &mut [f64]) {
    vector::fill_uniform(rng, points);
    let below_one = |x: f64| vector::min(x, 1f64.next_down());
    if dimension == 0 {
        let width = 1.0 / points.len() as f64;
        return points
            .iter_mut()
            .zip(0u32..)
            .for_each(|(x, stratum)| *x = below_one((f64::from(stratum) + *x) * width));
    }
    // A binary tree in heap order, with a coin at each node that may swap its two halves.
    let coins: [u64; 4] = rng.random();
    let mut image = [0u8; 2 * MOST_POINTS];
    for node in 1..MOST_POINTS {
        let left = image[node] << 1 | (coins[node / 64] >> (node % 64) & 1) as u8;
        (image[2 * node], image[2 * node + 1]) = (left, left ^ 1);
    }
    for (x, stratum) in points.iter_mut().zip(STRATA[dimension - 1]) {
        *x = below_one(
            (f64::from(image[MOST_POINTS + usize::from(stratum)]) + *x) / MOST_POINTS as f64,
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strata_hold_one_point_each() {
        let mut rng = bigjump_core::stream(1, 0);
        let coordinates: [[f64; MOST_POINTS]; 5] = std::array::from_fn(|dimension| {
            let mut points = [0.0; MOST_POINTS];
            fill_coordinate(&mut rng, dimension, &mut points);
            points
        });
        let distinct = |cell: &dyn Fn(usize) -> u32| {
            (0..MOST_POINTS).map(cell).collect::<std::collections::HashSet<_>>().len()
        };
        for points in &coordinates {
            assert_eq!(distinct(&|i| (points[i] * 256.0) as u32), MOST_POINTS);
        }
        assert_eq!(
            distinct(
                &|i| 16 * (coordinates[0][i] * 16.0) as u32 + (coordinates[2][i] * 16.0) as u32
            ),
            MOST_POINTS
        );
    }
}
