//! The lattice law of the part of a size that lies above an origin.
//!
//! Linear rounding takes a term at random to the node on either side, so that its mean is kept. The
//! chance that it then exceeds node k is the mean of `sf` over cell k, however wide the cell is.
//! High-order rounding takes more moments of `sf` over each cell.

use crate::clock::Clock;
use crate::high_order::{self, KERNEL, MEAN_ONCE, Moments, ORDER, TAPER, TRIM};
use crate::quadrature::{Integrand, LONG_RULE, Rule, SF_WORK, SHORT_RULE, add_part, combine};
use crate::tolerances::SAME_POINT;
use bigjump_dist::{Size, vector};
use std::ops::Range;

/// Where the sixth difference of `sf` is this small, so is the error of a cell's mean from it.
const SMOOTH_TOLERANCE: f64 = 1e-8;

/// Nearer 0, a power tail fails that test.
const FIRST_SMOOTH_CELL: usize = 32;

/// Cells integrated together: few enough to stay in the cache.
const CHUNK: usize = 256;

/// The first cell is cut into octaves down to a typical term, and into so many more.
const SPARE_OCTAVES: usize = 8;

/// The logarithm of a chance below the least normal float.
const LN_UNDERFLOW: f64 = -715.0;

/// max(size - `origin`, 0), ready to be put on any grid.
pub(crate) struct Part {
    pub(crate) size: Size,
    pub(crate) origin: f64,
    /// Where `sf` is not smooth, rising.
    breaks: Vec<f64>,
    /// Where `sf` has underflowed. Beyond it some laws are very slow.
    pub(crate) end: f64,
    /// The median of the part, given that it is above 0.
    pub(crate) typical: f64,
}

/// The moments of the first cell on ever coarser grids, up to the present one.
#[derive(Clone)]
pub(crate) struct FirstCell(Vec<Moments>);

impl FirstCell {
    fn moments(&self) -> Moments {
        self.0[self.0.len() - 1]
    }

    /// The chance that linear rounding takes the part above 0.
    pub(crate) fn chance(&self) -> f64 {
        self.moments()[0].min(1.0)
    }
}

impl Part {
    pub(crate) fn new(size: Size, origin: f64) -> Self {
        let (lowest, highest) = size.support();
        let atoms = size.atoms().into_iter().map(|atom| atom.at);
        let end = size.inverse_ln_sf(LN_UNDERFLOW).min(highest);
        let mut breaks: Vec<f64> = atoms.chain(size.kinks()).chain([lowest, end]).collect();
        breaks.sort_by(f64::total_cmp);
        breaks.dedup();
        let typical = (size.isf(0.5 * size.sf(origin)).min(end) - origin).max(0.0);
        Self { size, origin, breaks, end, typical }
    }

    pub(crate) fn is_unbounded(&self) -> bool {
        self.size.support().1.is_infinite()
    }

    /// The first cell may span a hundred orders of magnitude, so it is taken octave by octave.
    pub(crate) fn first_cell(&self, step: f64, clock: &Clock) -> FirstCell {
        let least = if self.typical > 0.0 { self.typical.min(step) } else { step };
        let octaves = ((step.log2() - least.log2()) as usize).min(2100) + SPARE_OCTAVES;
        let widths = std::iter::successors(Some(step), |width| Some(0.5 * width));
        let mut edges: Vec<f64> = widths.take(octaves + 1).map(|it| self.node(1, it)).collect();
        edges.push(self.origin);
        edges.reverse();
        let scale = 0.5 * least * self.size.sf(self.origin);
        let mut cells = self.moments(&LONG_RULE, &edges, scale, clock);
        for level in 1..cells.len() {
            let mut whole = [0.0; ORDER];
            add_part(&mut whole, cells[level - 1], 0.0, 0.5);
            add_part(&mut whole, cells[level], 0.5, 0.5);
            cells[level] = whole;
        }
        FirstCell(cells)
    }

    /// Makes the `first` cell that of half the step.
    pub(crate) fn halve(&self, first: &mut FirstCell, half_step: f64, clock: &Clock) {
        first.0.pop();
        if first.0.is_empty() {
            *first = self.first_cell(half_step, clock);
        }
    }

    /// P(part > k) under linear rounding, for at most so many `cells`: they end where it is 0.
    pub(crate) fn tails(
        &self,
        first: &FirstCell,
        step: f64,
        cells: usize,
        clock: &Clock,
    ) -> Vec<f64> {
        let (mut tails, cells) = (vec![first.chance()], self.cells_to_end(step, cells));
        for start in (1..cells).step_by(CHUNK) {
            if !clock.allows(CHUNK * SF_WORK) {
                break;
            }
            tails.resize(cells.min(start + CHUNK), 0.0);
            let chunk = &mut tails[start..];
            let rough = self.fill_smooth(start, step, chunk);
            if rough > 0 {
                let moments = self.cells(start..start + rough, step, clock);
                chunk.iter_mut().zip(moments).for_each(|(tail, moments)| *tail = moments[0]);
            }
        }
        tails.truncate(tails.iter().rposition(|&tail| tail > 0.0).map_or(1, |last| last + 1));
        tails
    }

    /// P(part > k) under high-order rounding, from k = -`SPILL` on and less 1 where k is negative.
    /// The part is cut off after so many `cells`; if it `tapers`, within the last few of them, and
    /// the mean that this loses comes too.
    pub(crate) fn high_order_tails(
        &self,
        first: &FirstCell,
        step: f64,
        (cells, tapers): (usize, bool),
        clock: &Clock,
    ) -> (Vec<f64>, f64) {
        let mut moments = self.all_cells(first, step, cells, clock);
        let mut lost = 0.0;
        if let Some(last) = moments.get_mut(cells.saturating_sub(TAPER)..).filter(|_| tapers) {
            for (moments, kept) in last.iter_mut().zip(high_order::taper()) {
                lost += (1.0 - kept) * moments[0];
                *moments = moments.map(|moment| kept * moment);
            }
        }
        let (kernel, mut tails) = (&*KERNEL, vec![0.0; moments.len() + ORDER - 2]);
        vector::run(
            #[inline(always)]
            || {
                moments.iter_mut().for_each(|moments| *moments = combine(kernel, moments));
                for lag in 0..ORDER - 1 {
                    tails[lag..].iter_mut().zip(&moments).for_each(|(tail, it)| *tail += it[lag]);
                }
            },
        );
        (tails, lost)
    }

    /// E[part; it is rounded to node k], for the part cut off after so many `cells`.
    ///
    /// E[part; it is rounded past node k] is the mean over cell k of E[part; part > t], which by
    /// parts is made of the cell's means of `sf` and of u `sf` at the place u in it.
    pub(crate) fn amounts(
        &self,
        first: &FirstCell,
        step: f64,
        cells: usize,
        clock: &Clock,
    ) -> Vec<f64> {
        let mut means = self.all_cells(first, step, cells, clock);
        means.push([0.0; ORDER]);
        let later = means.array_windows().zip(0..).map(|([this, next], k)| {
            step * (f64::from(k) * (this[0] - next[0]) + 2.0 * (this[1] - next[1]))
        });
        std::iter::once(step * (means[0][0] - 2.0 * means[0][1])).chain(later).collect()
    }

    /// Fills the last of the `means`, from cell `start` on, as far back as `sf` is smooth enough for
    /// one value a cell. Returns how many are left.
    fn fill_smooth(&self, start: usize, step: f64, means: &mut [f64]) -> usize {
        let middle = |index: usize| self.origin + ((start + index) as f64 - 2.5) * step;
        let (from, to) = (middle(0), middle(means.len() + 5));
        let last_break = self.breaks[..self.breaks.partition_point(|&at| at <= to)].last();
        let clear = last_break.map_or(0, |&at| ((at - from) / step + 1.0) as usize);
        let clear = clear.max(FIRST_SMOOTH_CELL.saturating_sub(start)).min(means.len());
        if clear == means.len() {
            return clear;
        }
        let mut heights: Vec<f64> = (clear..means.len() + 6).map(middle).collect();
        self.map_sf(&mut heights);
        for (index, near) in heights.array_windows().enumerate().rev() {
            if high_order::differences(near)[2].abs() > SMOOTH_TOLERANCE * near[TRIM] {
                return clear + index + 1;
            }
            means[clear + index] = high_order::mean(near, MEAN_ONCE);
        }
        clear
    }

    /// The mean of the part of a term that lies past so many `cells`.
    pub(crate) fn mean_past(&self, step: f64, cells: usize) -> f64 {
        let end = self.node(cells, step);
        if end < self.end { self.size.sf(end) * self.size.mean_excess(end) } else { 0.0 }
    }

    fn map_sf(&self, points: &mut [f64]) {
        vector::map(points, |x| vector::min(x, self.end));
        self.size.map_sf(points);
    }

    /// Node `index`, moved onto a break that it misses only by rounding: else a sliver of an atom
    /// would land in the next cell.
    fn node(&self, index: usize, step: f64) -> f64 {
        let offset = index as f64 * step;
        let (node, slack) = (self.origin + offset, SAME_POINT * (self.origin.abs() + offset));
        let next = self.breaks.get(self.breaks.partition_point(|&at| at < node - slack));
        next.copied().filter(|&at| at <= node + slack).unwrap_or(node)
    }

    /// So many `cells`, or fewer if `sf` is 0 beyond them.
    fn cells_to_end(&self, step: f64, cells: usize) -> usize {
        cells.min((((self.end - self.origin) / step) as usize).saturating_add(1))
    }

    /// The moments of those cells.
    fn all_cells(&self, first: &FirstCell, step: f64, cells: usize, clock: &Clock) -> Vec<Moments> {
        let cells = self.cells_to_end(step, cells);
        let mut moments = Vec::with_capacity(cells + 1);
        moments.push(first.moments());
        for start in (1..cells).step_by(CHUNK) {
            moments.extend(self.cells(start..cells.min(start + CHUNK), step, clock));
        }
        moments
    }

    fn cells(&self, cells: Range<usize>, step: f64, clock: &Clock) -> Vec<Moments> {
        let edges: Vec<f64> = (cells.start..cells.end + 1).map(|it| self.node(it, step)).collect();
        self.moments(&SHORT_RULE, &edges, 0.0, clock)
    }

    fn moments<const N: usize>(
        &self,
        rule: &Rule<N>,
        edges: &[f64],
        scale: f64,
        clock: &Clock,
    ) -> Vec<Moments> {
        let map_sf = &|points: &mut [f64]| self.map_sf(points);
        rule.moments(edges, Integrand { map_sf, breaks: &self.breaks, scale }, clock)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn the_lattice_law_keeps_the_mean() {
        let options = bigjump_core::Options::new();
        let clock = Clock::start(&options);
        for (law, step) in [
            ("lomax(shape=1.5)", 1e50),
            ("weibull(shape=0.2)", 0.3),
            ("gamma(shape=0.1, shift=2)", 0.7),
            ("lognormal(mu=1, sigma=1e-4)", 0.9),
            ("pareto(shape=3, deductible=2, limit=7)", 0.3),
        ] {
            let size: Size = law.parse().unwrap();
            let part = Part::new(size.clone(), 0.0);
            let mut first = part.first_cell(2.0 * step, &clock);
            part.halve(&mut first, step, &clock);
            let inside: f64 = part.tails(&first, step, 600, &clock).iter().sum();
            let mean = step * inside + part.mean_past(step, 600);
            assert_relative_eq!(mean, size.mean(), max_relative = 1e-11);
        }
    }
}
