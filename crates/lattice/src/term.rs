//! One term of a sum, and its law on a grid.
//!
//! A term is its positive part less its negative part, and each part is put on the grid as a size
//! that is never negative. So both tails keep their relative accuracy.

use crate::cells::{FirstCell, Part};
use crate::clock::Clock;
use crate::high_order::SPILL;
use bigjump_dist::{Atom, Size, SizeLaw, vector};
use std::ops::{AddAssign, Mul};

/// How a value between nodes is shared among them.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Rounding {
    /// At random to the node on either side. It keeps the mean, and adds to the variance.
    Linear,
    /// Among ten nodes, so that it keeps nine moments. A cell may then be far wider than a term,
    /// but some masses are negative, and the sum's tail must be smooth where it is read.
    HighOrder,
}

/// A size less the origin, ready to be put on any grid.
pub(crate) struct Term {
    pub(crate) positive: Part,
    negative: Option<Part>,
}

/// A term on a grid, in cells.
#[derive(Clone)]
pub(crate) struct LatticeTerm {
    /// P(term > k) for k from 0. It is 0 past the end.
    pub(crate) right: Vec<f64>,
    /// P(term < -k), likewise.
    pub(crate) left: Vec<f64>,
    /// The mean of what a gradual cut has taken off the last cells.
    pub(crate) tapered: f64,
}

/// E[|term|; it is rounded to the node k cells from 0], on either side.
pub(crate) struct Amounts {
    /// The last holds all that lies beyond it.
    pub(crate) right: Vec<f64>,
    pub(crate) left: Vec<f64>,
    /// The last of `left`, if deeper terms were raised to it.
    pub(crate) floored: f64,
}

impl Amounts {
    /// The mean distance of the term from 0.
    pub(crate) fn magnitude(&self) -> f64 {
        self.right.iter().chain(&self.left).sum()
    }
}

/// How the terms are put on one grid.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    pub(crate) step: f64,
    pub(crate) rounding: Rounding,
    /// Terms are held within so many cells below and above 0.
    pub(crate) below: usize,
    pub(crate) above: usize,
}

/// The cells on either side of 0.
#[derive(Clone)]
pub(crate) struct FirstCells {
    right: FirstCell,
    left: Option<FirstCell>,
}

impl FirstCells {
    /// Under linear rounding.
    pub(crate) fn chance_not_zero(&self) -> f64 {
        self.right.chance() + self.left.as_ref().map_or(0.0, FirstCell::chance)
    }
}

impl Term {
    pub(crate) fn new(size: &Size, origin: f64) -> Self {
        let negative =
            (size.support().0 < origin).then(|| Part::new(Reflected(size.clone()).into(), -origin));
        Self { positive: Part::new(size.clone(), origin), negative }
    }

    pub(crate) fn parts(&self) -> impl Iterator<Item = &Part> {
        self.negative.iter().chain([&self.positive])
    }

    pub(crate) fn first_cells(&self, step: f64, clock: &Clock) -> FirstCells {
        let left = self.negative.as_ref().map(|part| part.first_cell(step, clock));
        FirstCells { right: self.positive.first_cell(step, clock), left }
    }

    /// Makes the `first` cells those of half the step, which costs less than finding them anew.
    pub(crate) fn halve(&self, first: &mut FirstCells, half_step: f64, clock: &Clock) {
        self.positive.halve(&mut first.right, half_step, clock);
        if let Some((part, first)) = self.negative.as_ref().zip(first.left.as_mut()) {
            part.halve(first, half_step, clock);
        }
    }

    pub(crate) fn on_grid(&self, first: &FirstCells, layout: Layout, clock: &Clock) -> LatticeTerm {
        let Layout { step, rounding, below, above } = layout;
        let negative = self.negative.as_ref().zip(first.left.as_ref());
        if rounding == Rounding::Linear {
            let left = negative.map(|(part, first)| part.tails(first, step, below, clock));
            let right = self.positive.tails(&first.right, step, above, clock);
            return LatticeTerm { right, left: left.unwrap_or_default(), tapered: 0.0 };
        }
        let of_part = |(mut right, tapered): (Vec<f64>, f64)| {
            let left = right.drain(..SPILL).rev().map(|tail| -tail).collect();
            LatticeTerm { right, left, tapered }
        };
        let mut term =
            of_part(self.positive.high_order_tails(&first.right, step, (above, true), clock));
        if let Some((part, first)) = negative {
            let mirrored = of_part(part.high_order_tails(first, step, (below, false), clock));
            term += LatticeTerm { right: mirrored.left, left: mirrored.right, tapered: 0.0 };
        }
        term
    }

    pub(crate) fn amounts(&self, first: &FirstCells, layout: Layout, clock: &Clock) -> Amounts {
        let Layout { step, rounding, below, above } = layout;
        let (mut right, left, tapered) = if rounding == Rounding::Linear {
            let negative = self.negative.as_ref().zip(first.left.as_ref());
            let left = negative.map(|(part, first)| part.amounts(first, step, below, clock));
            (self.positive.amounts(&first.right, step, above, clock), left.unwrap_or_default(), 0.0)
        } else {
            // This rounding keeps the mean of the term times any smooth function, so a node stands for its amount.
            let at_nodes = |tails: &[f64]| {
                let masses = tails.iter().zip(tails[1..].iter().chain([&0.0])).map(|(a, b)| a - b);
                let amounts = masses.zip(1..).map(|(mass, node)| step * f64::from(node) * mass);
                std::iter::once(0.0).chain(amounts).collect()
            };
            let term = self.on_grid(first, layout, clock);
            (at_nodes(&term.right), at_nodes(&term.left), term.tapered)
        };
        right.push(self.positive.mean_past(step, above) + step * tapered);
        let is_floored = self.negative.as_ref().is_some_and(Part::is_unbounded);
        let floored = left.get(below).copied().filter(|_| is_floored).unwrap_or(0.0);
        Amounts { right, left, floored }
    }
}

impl LatticeTerm {
    pub(crate) fn mean(&self) -> f64 {
        self.right.iter().rev().sum::<f64>() - self.left.iter().rev().sum::<f64>()
    }
}

/// With [`AddAssign`], this mixes terms.
impl Mul<f64> for LatticeTerm {
    type Output = Self;

    fn mul(mut self, share: f64) -> Self {
        for tails in [&mut self.right, &mut self.left] {
            vector::map(tails, |tail| share * tail);
        }
        Self { tapered: share * self.tapered, ..self }
    }
}

impl AddAssign for LatticeTerm {
    fn add_assign(&mut self, other: Self) {
        self.tapered += other.tapered;
        for (sums, tails) in [(&mut self.right, other.right), (&mut self.left, other.left)] {
            sums.resize(sums.len().max(tails.len()), 0.0);
            vector::zip(&mut sums[..tails.len()], &tails, |sum, tail| sum + tail);
        }
    }
}

/// The law of minus a size.
#[derive(Debug)]
struct Reflected(Size);

impl SizeLaw for Reflected {
    fn sf(&self, x: f64) -> f64 {
        self.0.cdf((-x).next_down())
    }

    fn ln_sf(&self, x: f64) -> f64 {
        self.sf(x).ln()
    }

    fn isf(&self, q: f64) -> f64 {
        -self.0.inverse_ln_sf((-q).ln_1p())
    }

    fn inverse_ln_sf(&self, ln_q: f64) -> f64 {
        self.isf(ln_q.exp())
    }

    fn support(&self) -> (f64, f64) {
        let (lowest, highest) = self.0.support();
        (-highest, -lowest)
    }

    fn atoms(&self) -> Vec<Atom> {
        self.0.atoms().into_iter().rev().map(|atom| Atom { at: -atom.at, ..atom }).collect()
    }

    fn kinks(&self) -> Vec<f64> {
        self.0.kinks().into_iter().rev().map(|at| -at).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;
    use bigjump_core::Options;

    #[test]
    fn high_order_rounding_keeps_the_moments() {
        let options = Options::new();
        let clock = Clock::start(&options);
        // A gamma law of shape 2, less 1.5: its mean is 0.5, its variance 2 and its third cumulant 4.
        let term = Term::new(&"gamma(shape=2, shift=-1.5)".parse().unwrap(), 0.0);
        for step in [0.4, 7.0, 30.0] {
            let layout = Layout { step, rounding: Rounding::HighOrder, below: 200, above: 200 };
            let rounded = term.on_grid(&term.first_cells(step, &clock), layout, &clock);
            for (order, truth) in [(1, 0.5), (2, 2.25), (3, 7.125), (5, 200.531_25)] {
                let part = |tails: &[f64], step: f64| {
                    let power = |node: usize| (node as f64 * step).powi(order);
                    (0..tails.len()).map(|k| tails[k] * (power(k + 1) - power(k))).sum::<f64>()
                };
                let moment = part(&rounded.right, step) + part(&rounded.left, -step);
                assert_relative_eq!(moment, truth, max_relative = 1e-9);
            }
        }
    }
}
