//! Weighted draws from the event, as a fit sees them.

use crate::histogram::{Grid, normalised};
use crate::model::{Points, columns};
use crate::rank;
use bigjump_dist::vector;

/// Uneven weights are evened out until they are worth so many draws, and so many more for each input
/// that is fitted; or else this share of their number.
const LEAST_SIZE: [f64; 2] = [60.0, 2.0];
const LEAST_SHARE: f64 = 0.3;

/// A draw is left out of a sample if the component's share of it is less, or its weight beside a usual one.
const NEGLIGIBLE: f64 = 1e-3;

#[derive(Debug, Clone)]
pub(crate) struct Sample {
    /// A row of cells for each input.
    cells: Vec<i16>,
    /// They add up to 1.
    pub(crate) weights: Vec<f64>,
    /// The number of independent, equal draws that it is worth.
    pub(crate) size: f64,
    /// Whether its weights are the true ones, and not evened out.
    pub(crate) is_true: bool,
}

/// Kish's effective size of some `weights`.
pub(crate) fn effective_size(weights: &[f64]) -> f64 {
    let (sum, squares) =
        weights.iter().fold((0.0, 0.0), |(sum, squares), it| (sum + it, squares + it * it));
    sum * sum / f64::max(squares, f64::MIN_POSITIVE)
}

/// Weights in proportion to the `shares` times a power of the `importances`, and that power. It is the
/// `highest`, or else as high as leaves them worth the `wanted` number of draws.
pub(crate) fn tempered(
    importances: &[f64],
    shares: &[f64],
    highest: f64,
    wanted: f64,
) -> (Vec<f64>, f64) {
    let (greatest, mut power) = (vector::fold(importances, 0.0, f64::max), highest);
    let wanted = wanted.min(LEAST_SHARE * effective_size(shares));
    loop {
        let mut weights = shares.to_vec();
        vector::zip(&mut weights, importances, |share, it| {
            share * vector::exp(power * vector::max(-700.0, vector::ln(it / greatest)))
        });
        if effective_size(&weights) >= wanted || power < 1e-3 {
            return (normalised(weights), power);
        }
        power *= 0.75;
    }
}

impl Sample {
    /// The `points` with equal weights, each `worth` so much of an independent one.
    pub(crate) fn of_points(points: &Points, worth: f64) -> Self {
        let (cells, count) = (rank::cells(&points.ranks), points.len());
        let size = (worth * count as f64).max(1.0);
        Self { cells, weights: vec![1.0 / count as f64; count], size, is_true: true }
    }

    /// The part of a block of `cells` that falls to a component with so many `histograms`: this `power`
    /// of the draws' `importances`, times its `shares` of them.
    pub(crate) fn of_component(
        cells: &[i16],
        importances: &[f64],
        power: f64,
        shares: &[f64],
        histograms: usize,
    ) -> Self {
        let chosen: Vec<usize> = (0..shares.len()).filter(|&it| shares[it] > NEGLIGIBLE).collect();
        let [own_shares, importances] =
            [shares, importances].map(|all| columns(all, shares.len(), &chosen));
        let wanted = LEAST_SIZE[0] + LEAST_SIZE[1] * histograms as f64;
        let (weights, power) = tempered(&importances, &own_shares, power, wanted);
        let (size, weighed) = (effective_size(&weights), chosen.into_iter().zip(weights));
        let (chosen, weights): (Vec<usize>, _) =
            weighed.filter(|(_, weight)| weight * size > NEGLIGIBLE).unzip();
        let cells = columns(cells, shares.len(), &chosen);
        Self { cells, size, weights: normalised(weights), is_true: power > 0.6 }
    }

    pub(crate) fn len(&self) -> usize {
        self.weights.len()
    }

    /// The cells of each input in turn.
    pub(crate) fn rows(&self) -> impl ExactSizeIterator<Item = &[i16]> + Clone {
        self.cells.chunks_exact(self.len().max(1))
    }

    pub(crate) fn row(&self, input: usize) -> &[i16] {
        &self.cells[input * self.len()..][..self.len()]
    }

    /// The draws whose place passes the `test`, and their share of the weight.
    pub(crate) fn part(&self, test: impl Fn(usize) -> bool) -> (f64, Self) {
        let chosen: Vec<usize> = (0..self.len()).filter(|&draw| test(draw)).collect();
        let weights = columns(&self.weights, self.len(), &chosen);
        let size = (self.size * effective_size(&weights) / effective_size(&self.weights)).max(1.0);
        let (share, cells) = (weights.iter().sum(), columns(&self.cells, self.len(), &chosen));
        (share, Self { cells, weights: normalised(weights), size, is_true: self.is_true })
    }

    /// The greatest depth of any input.
    pub(crate) fn depth(&self) -> f64 {
        rank::signed_depth(self.cells.iter().map(|cell| cell.abs()).max().unwrap_or(0))
    }

    /// The weight in each slot of a `grid`, on average over these `inputs`.
    pub(crate) fn seen(&self, grid: &Grid, inputs: impl IntoIterator<Item = usize>) -> Vec<f64> {
        let mut seen = vec![0.0; grid.len()];
        for input in inputs {
            self.row(input)
                .iter()
                .zip(&self.weights)
                .for_each(|(&cell, it)| seen[grid.slot(cell)] += it);
        }
        normalised(seen)
    }

    /// The mean over one `input`'s draws of the `figures` of a `grid`'s slots.
    pub(crate) fn mean(&self, input: usize, grid: &Grid, figures: &[f64]) -> f64 {
        self.row(input)
            .iter()
            .zip(&self.weights)
            .map(|(&cell, it)| it * figures[grid.slot(cell)])
            .sum()
    }
}
