//! One kind's part of the worst outcomes, read off one grid.
//!
//! By Palm's formula, E[S_i; S > x] = n E[Y T(x - Y)], where the line has n terms like Y on average,
//! and T is the tail of the sum beside a typical one of them. Y is rounded only inside T, so a line
//! that is far narrower than a cell keeps its accuracy. The worst outcomes end part of the way
//! through one node, which counts in proportion: that is Euler's rule at an atom (Tasche, 2002).

use crate::curve::{Curve, Reading, Series, Side};
use crate::high_order::{self, WIDE_STENCIL};
use crate::term::Amounts;
use bigjump_dist::numeric::crossing;

/// The cells that are read: two with a tail above the level's, and two without.
const CELLS: usize = 4;

/// The tail is smooth if neighbouring masses are within this factor, and its reading within this share.
const EVEN_MASSES: f64 = 1.5;
const SMOOTH_READING: f64 = 0.01;

/// The cells that share one bound on their noise.
const NOISE_BLOCK: usize = 16;

/// Where a grid's tail falls to the level's.
pub(crate) struct Crossing {
    tail: f64,
    first_cell: usize,
    tails: [f64; CELLS],
    noise: f64,
    /// The mass that the grid may put on the wrong side of the quantile, where the tail is smooth.
    misplaced: Option<f64>,
    /// The mass that rounding may have spread from one point.
    jump: f64,
    /// Under high-order rounding, the quantile's place among the cells and the curve's added variance.
    place: Option<[f64; 2]>,
}

/// Why outcomes that share a node may not be in the order that the grid gives them.
#[derive(Clone, Copy)]
pub(crate) struct Ties {
    /// The mass of stairs that are finer than the grid.
    pub(crate) hidden: f64,
    /// The share of a jump in which unlike sums of atoms are told apart by less than a cell.
    pub(crate) unordered: f64,
}

impl Crossing {
    /// `aim` is the node at which the `curve` falls to `tail`.
    pub(crate) fn new(curve: &Curve, aim: f64, tail: f64) -> Option<Self> {
        let (values, cell) = (&curve.tails.values, curve.cell_of(aim + curve.step / 2.0));
        let first_cell = cell.checked_sub(CELLS / 2)?;
        let tails: [f64; CELLS] = *values.get(first_cell..)?.first_chunk()?;
        let masses = falls(tails);
        let is_even =
            |mass: &f64| *mass < EVEN_MASSES * masses[1] && masses[1] < EVEN_MASSES * mass;
        let misplaced = curve.read(aim, Side::Above).map(|reading| reading.unresolved);
        let misplaced =
            misplaced.filter(|&it| it < SMOOTH_READING * tail && masses.iter().all(is_even));
        let reach = 1 + (4.0 * curve.added_variance.sqrt()) as usize;
        let before = cell.checked_sub(reach + 1).map_or(1.0, |cell| values[cell]);
        let jump = before - values[(cell + reach).min(values.len() - 1)];
        let is_told =
            tails[1] > tail && tail >= tails[2] && (misplaced.is_some() || curve.is_monotone());
        let noise = curve.tails.noise_at(first_cell);
        let place = (is_told && !curve.is_monotone()).then(|| {
            let read = |place| curve.tails.interpolate(place, curve.added_variance);
            let excess = |place| read(place).map_or(f64::NAN, |reading| reading.value - tail);
            [crossing(excess, cell as f64 - 1.0, cell as f64, 0.0), curve.added_variance]
        });
        is_told.then_some(Self { tail, first_cell, tails, noise, misplaced, jump, place })
    }

    pub(crate) fn is_smooth(&self) -> bool {
        self.misplaced.is_some()
    }

    /// The mean of one term's `amounts` over the worst outcomes, given the tail of the sum `beside` it.
    /// `rel_error` is that of any tail.
    pub(crate) fn read(
        &self,
        amounts: &Amounts,
        beside: &Series,
        ties: Ties,
        rel_error: f64,
    ) -> Option<Reading> {
        let Self { tail, tails, .. } = *self;
        let mut totals = [0.0; CELLS];
        for (offset, total) in totals.iter_mut().enumerate() {
            *total = amounts_past(amounts, beside, self.first_cell + offset)?;
        }
        let (masses, held) = (falls(tails), falls(totals));
        // The term's mean at each node, given that the sum is there.
        let means: [f64; 3] = std::array::from_fn(|i| held[i] / masses[i]);
        let mut value = totals[2] + means[1] * (tail - tails[2]);
        let typical = means[1].abs().max(value.abs() / tail);
        let unresolved = if let Some(([place, variance], misplaced)) =
            self.place.zip(self.misplaced)
        {
            let ((start, place), mut near) =
                (high_order::stencil_round(place)?, [0.0; WIDE_STENCIL]);
            for (offset, total) in near.iter_mut().enumerate() {
                *total = amounts_past(amounts, beside, start + offset)?;
            }
            let roughness;
            [value, roughness] = high_order::interpolate(&near, place, variance);
            roughness + typical * misplaced
        } else if let Some(misplaced) = self.misplaced {
            // Newton's interpolation, in the tail.
            let bends = [0, 1].map(|i| (means[i] - means[i + 1]) / (tails[i] - tails[i + 2]));
            let span = (tail - tails[1]) * (tail - tails[2]);
            value += span
                * (bends[1] + (bends[0] - bends[1]) * (tail - tails[3]) / (tails[0] - tails[3]));
            (span * (bends[0] - bends[1])).abs() + typical * misplaced
        } else {
            let swapped = |i: usize| {
                (held[i] * masses[1] - held[1] * masses[i]).abs() / masses[1].max(masses[i])
            };
            // Terms within a cell of 0 decide the order inside a jump, which the grid cannot see.
            let within_cell = 2.0 * (amounts.right[0] + amounts.left.first().unwrap_or(&0.0)).abs();
            swapped(0) + swapped(2) + self.jump * (within_cell + ties.unordered * typical)
        };
        // The true amounts at the floor are deeper, and leave less of the sum beyond the quantile.
        let at_floor =
            amounts.floored * beside.values[self.first_cell + amounts.left.len().saturating_sub(1)];
        let noise = 2.0 * noise_past(amounts, beside, self.first_cell)
            + typical * (self.noise + 2.0 * tail * rel_error);
        Some(Reading {
            value: value / tail,
            noise: (noise + 2.0 * at_floor) / tail,
            unresolved: (unresolved + typical * ties.hidden) / tail,
        })
    }
}

fn falls(values: [f64; CELLS]) -> [f64; CELLS - 1] {
    std::array::from_fn(|i| values[i] - values[i + 1])
}

/// E[Y; Y + the sum `beside` it is past this `cell`]; none if the grid ends too soon.
fn amounts_past(amounts: &Amounts, beside: &Series, cell: usize) -> Option<f64> {
    let dot = |sum: f64, (amount, tail): (&f64, &f64)| sum + amount * tail;
    let below = beside.values.get(..=cell)?.iter().rev();
    let certain: f64 = amounts.right.iter().skip(cell + 1).sum();
    let above = beside.values.get(cell..cell + amounts.left.len())?;
    Some(
        amounts.right.iter().zip(below).fold(certain, dot)
            - amounts.left.iter().zip(above).fold(0.0, dot),
    )
}

/// What the noise of the tails adds to that.
fn noise_past(amounts: &Amounts, beside: &Series, cell: usize) -> f64 {
    let over = |amounts: &[f64], place: &dyn Fn(usize) -> usize| -> f64 {
        let block = |(index, block): (usize, &[f64])| {
            let ends =
                [0, block.len() - 1].map(|end| beside.noise_at(place(index * NOISE_BLOCK + end)));
            block.iter().map(|amount| amount.abs()).sum::<f64>() * ends[0].max(ends[1])
        };
        amounts.chunks(NOISE_BLOCK).enumerate().map(block).sum()
    };
    let near = &amounts.right[..amounts.right.len().min(cell + 1)];
    over(near, &|node| cell - node) + over(&amounts.left, &|node| cell + node)
}
