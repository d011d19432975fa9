//! The depths and the cells of [signed ranks](bigjump_dist::signed_rank).
//!
//! A rank's *depth*, -ln 2 |rank|, is exponential with mean 1. Ranks fall in *cells* that are numbered
//! outwards from the median: 0, 1, ... above it and -1, -2, ... below.

pub(crate) use bigjump_dist::signed_rank::{LEAST, of_chance, of_values, to_values};
use bigjump_dist::{normal, signed_rank, vector};

/// A cell is told by a float's leading bits. Each of the first halvings of a tail has 16 cells, as an event
/// of many jumps needs their thresholds closely. Each later one has 4.
const PLACE_BITS: u32 = 48;
const HALF_KEY: u64 = 0.5f64.to_bits() >> PLACE_BITS;
const FINE_CELLS: u64 = 12 * 16;
const FINE_IN_COARSE: u64 = 4;

#[inline(always)]
pub(crate) fn depth(rank: f64) -> f64 {
    -vector::ln(2.0 * rank.abs())
}

/// The rank at this `depth`, on the side that the sign of `side` gives.
#[inline(always)]
pub(crate) fn at_depth(depth: f64, side: f64) -> f64 {
    vector::max(LEAST, 0.5 * vector::exp(-depth)).copysign(side)
}

#[inline(always)]
pub(crate) fn cell(rank: f64) -> i16 {
    let fine = (HALF_KEY - 1).saturating_sub(rank.abs().to_bits() >> PLACE_BITS);
    let outwards = (fine.min(FINE_CELLS) + fine.saturating_sub(FINE_CELLS) / FINE_IN_COARSE) as i16;
    if rank < 0.0 { !outwards } else { outwards }
}

pub(crate) fn cells(ranks: &[f64]) -> Vec<i16> {
    let mut cells = vec![0; ranks.len()];
    let places = cells.iter_mut().zip(ranks);
    vector::run(
        #[inline(always)]
        move || {
            for (place, &rank) in places {
                *place = cell(rank);
            }
        },
    );
    cells
}

/// The tail at the inner edge of the cell that is so many `outwards` from the median.
#[inline(always)]
pub(crate) fn inner_edge(outwards: usize) -> f64 {
    let coarse = (outwards as u64).saturating_sub(FINE_CELLS);
    f64::from_bits((HALF_KEY - outwards as u64 - (FINE_IN_COARSE - 1) * coarse) << PLACE_BITS)
}

/// How many cells out from the median this `depth` lies.
pub(crate) fn cells_to(depth: f64) -> usize {
    cell(at_depth(depth.max(0.0), 1.0)) as usize
}

/// Roughly the depth of a `cell`, with the sign of its side.
#[inline(always)]
pub(crate) fn signed_depth(cell: i16) -> f64 {
    let outwards = f64::from(cell).abs();
    let fine =
        outwards + (FINE_IN_COARSE - 1) as f64 * vector::max(0.0, outwards - FINE_CELLS as f64);
    (fine * std::f64::consts::LN_2 / 16.0).copysign(f64::from(cell))
}

/// Sets the standard normal `scores` that have these `ranks`.
pub(crate) fn to_scores(ranks: &[f64], scores: &mut [f64]) {
    vector::zip(scores, ranks, |_, rank| rank.abs());
    normal::map_isf(scores);
    vector::zip(scores, ranks, f64::copysign);
}

/// Sets the `ranks` of these standard normal `scores`.
pub(crate) fn of_scores(scores: &[f64], ranks: &mut [f64]) {
    signed_rank::of_symmetric(normal::map_sf, scores, ranks);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rank_lies_between_the_edges_of_its_cell() {
        for tail in [0.499, 0.3, 1e-3, 1.1e-4, 1e-30, 1e-300] {
            let outwards = cell(tail) as usize;
            assert!(inner_edge(outwards + 1) <= tail && tail < inner_edge(outwards));
            assert_eq!(cell(-tail), -1 - cell(tail));
        }
    }
}
