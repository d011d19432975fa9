//! A sequence of grids, each with half the step of the last.

use crate::cells::Term;
use crate::comb::Period;
use crate::compound::Compound;
use crate::curve::{Curve, LEAST_STRETCH, Noise, STENCIL, Series};
use crate::direct::{self, Law};
use crate::fourier::{Contour, MOST_DAMPING};
use crate::tilt::{Floor, LatticeSum};

/// The cells below the point of interest on the first grid. With the margin they fill a power of 2.
pub(crate) const FIRST_CELLS: f64 = 28.0;

/// The most points of all the spectra together. It keeps memory under 200 MB.
const MOST_POINTS: usize = 1 << 21;

/// The most multiplications of one grid: about a second of direct convolution, or of matrices.
const MOST_DIRECT_WORK: f64 = 2e9;
const MOST_MATRIX_WORK: f64 = 5e8;

/// The transform's cost for each cell, in the multiplications of direct convolution.
const FOURIER_WORK: f64 = 1500.0;

pub(crate) struct Ladder<'a> {
    compound: &'a Compound<'a>,
    terms: &'a [Term<'a>],
    pub(crate) period: Option<Period>,
    /// The relative error that the arithmetic should stay under.
    pub(crate) tolerance: f64,
    pub(crate) step: f64,
    heads: Vec<f64>,
    /// From a coarser grid, whose sum is more spread out than any later one.
    floor: Option<Floor>,
    /// Tails below this need no more than its absolute accuracy.
    pub(crate) least_wanted: f64,
    /// The last accurate tail at the aim.
    expected: f64,
}

impl<'a> Ladder<'a> {
    /// Starts with the coarsest grid that can tell anything of the tail at `x`.
    pub(crate) fn new(
        compound: &'a Compound<'a>,
        terms: &'a [Term<'a>],
        period: Option<Period>,
        x: f64,
        rel_error: f64,
    ) -> Self {
        let widest = x / FIRST_CELLS;
        let step = period.map_or(widest, |Period { length, resolved }| {
            let step = length * (widest.log2() - length.log2()).floor().exp2();
            if resolved { step.min(length / LEAST_STRETCH) } else { step }
        });
        let heads = terms.iter().map(|term| term.head(step)).collect();
        Self {
            compound,
            terms,
            period,
            tolerance: 0.01 * rel_error,
            step,
            heads,
            floor: None,
            least_wanted: 0.0,
            expected: 0.0,
        }
    }

    pub(crate) fn refine(&mut self) {
        self.step /= 2.0;
        for (head, term) in self.heads.iter_mut().zip(self.terms) {
            *head = term.halve_head(*head, self.step);
        }
    }

    /// The most cells of any grid.
    pub(crate) fn most_cells(&self) -> usize {
        let by_work = (MOST_MATRIX_WORK / self.compound.counting.work()) as usize;
        (MOST_POINTS / 2 / self.terms.len()).min(by_work)
    }

    /// The chance that a grid may neglect below its first node, as a share of any tail on it.
    fn neglected(&self) -> f64 {
        0.01 * self.tolerance
    }

    /// The relative error of any tail from what is neglected, and from the laws' own rounding.
    pub(crate) fn rounding(&self) -> f64 {
        2e-12 + if self.floor.is_some() { 4.0 * self.neglected() } else { 0.0 }
    }

    /// The tail on the present grid up to `reach`, most accurate at `aim`; none if that takes too
    /// many cells.
    pub(crate) fn curve(&mut self, aim: f64, reach: f64, with_excesses: bool) -> Option<Curve> {
        let step = self.step;
        let stretch = self.period.map(|period| period.length / step);
        let stretch = stretch.filter(|&cells| cells >= LEAST_STRETCH);
        // The margin lets what lies below the floor die away faster than the tilt can raise it.
        let start = self.floor.map_or(0.0, |floor| floor.at.min(aim - MOST_DAMPING / floor.rate));
        let first = (start.min(aim - 2.0 * LEAST_STRETCH * step) / step).floor().max(0.0);
        let margin = if stretch.is_some() { STENCIL } else { STENCIL / 2 };
        let cells = (((reach / step).round() - first) as usize).saturating_add(margin);
        if cells > self.most_cells() {
            return None;
        }
        let terms = self.terms.iter().zip(&self.heads);
        let terms: Vec<Vec<f64>> =
            terms.map(|(term, &head)| term.tails(head, step, cells)).collect();
        // A term past the last cell takes the sum past it too, so terms may be cut off there.
        let sum = LatticeSum { counting: &self.compound.counting, terms: &terms };
        let (tails, mut excesses) = self.add_up(sum, first, aim / step - first, with_excesses);
        self.expected = self.accurate_tail(&tails, aim / step - first).unwrap_or(self.expected);
        if let Some(excesses) = &mut excesses {
            let visits = self.compound.visits.iter().zip(self.terms);
            let cut: f64 = visits.map(|(visits, term)| visits * term.mean_past(step, cells)).sum();
            excesses.values.iter_mut().for_each(|excess| *excess += cut / step);
        }
        // Far below the aim, a floor saves few cells, and helps the tilt only for a very rare event.
        let pays =
            self.mean(sum) > 0.25 * aim / step || self.expected.max(self.least_wanted) < 1e-8;
        if let Some(Floor { at, rate }) = pays.then(|| sum.floor(self.neglected())).flatten() {
            self.floor = Some(Floor { at: at * step, rate: rate / step });
        }
        let visits = self.compound.visits.iter().zip(&self.heads);
        let smear = visits.map(|(visits, head)| visits * head.min(1.0 / 6.0)).sum();
        Some(Curve { step, first, tails, excesses, stretch, smear })
    }

    /// The mean of the sum of terms cut off at the last cell, in cells.
    fn mean(&self, sum: LatticeSum<'_>) -> f64 {
        let terms = self.compound.visits.iter().zip(sum.terms);
        terms.map(|(visits, tails)| visits * tails.iter().rev().sum::<f64>()).sum()
    }

    /// The tail in cell `aim`, if the noise leaves it within the tolerance.
    fn accurate_tail(&self, tails: &Series, aim: f64) -> Option<f64> {
        let cell = (aim as usize).min(tails.values.len() - 1);
        let tail = tails.values[cell];
        (tails.noise_at(cell) <= self.tolerance * tail.max(self.least_wanted)).then_some(tail)
    }

    /// The tails with every term cut off where it is too rare to matter, if that is on the grid.
    /// Such terms hold the tilt back, as it weights them far above their worth.
    fn without_remote_terms(&self, sum: LatticeSum<'_>, first: f64, aim: f64) -> Option<Series> {
        let chance = self.neglected() * self.expected;
        let least = chance / self.compound.mean_count();
        let is_remote = |tail: &f64| *tail > 0.0 && *tail < least;
        sum.terms.iter().flatten().any(is_remote).then(|| {
            let trim = |tails: &Vec<f64>| {
                tails.iter().map(|tail| if is_remote(tail) { 0.0 } else { *tail }).collect()
            };
            let terms: Vec<Vec<f64>> = sum.terms.iter().map(trim).collect();
            let sum = LatticeSum { terms: &terms, ..sum };
            let (mut tails, _) = Contour::new(sum, first, aim, 2 * sum.cells()).invert(None);
            tails.noise.push(Noise { ln_start: chance.ln(), decay: 0.0 });
            tails
        })
    }

    /// Takes the cheapest way that is accurate at cell `aim`, or else the last that is affordable.
    fn add_up(
        &self,
        sum: LatticeSum<'_>,
        first: f64,
        aim: f64,
        with_excesses: bool,
    ) -> (Series, Option<Series>) {
        let cells = sum.cells();
        let direct_work =
            direct::additions(sum.counting, self.heads[0]) * (first + cells as f64).powi(2);
        let fourier_work = (FOURIER_WORK + 10.0 * sum.counting.work()) * cells as f64;
        if direct_work <= fourier_work {
            return convolve(sum, first as usize, with_excesses);
        }
        let mean = with_excesses.then(|| self.mean(sum));
        let invert = |laps: usize| Contour::new(sum, first, aim, laps * cells).invert(mean);
        let is_accurate = |(tails, _): &(Series, _)| self.accurate_tail(tails, aim).is_some();
        let mut result = invert(2);
        if !is_accurate(&result) && !with_excesses {
            let trimmed = self.without_remote_terms(sum, first, aim).map(|tails| (tails, None));
            result = trimmed.filter(is_accurate).unwrap_or(result);
        }
        let has_room = 6 * cells * sum.terms.len() <= MOST_POINTS;
        if !is_accurate(&result) && has_room && direct_work > 3.0 * fourier_work {
            result = invert(6);
        }
        if !is_accurate(&result) && direct_work <= MOST_DIRECT_WORK {
            result = convolve(sum, first as usize, with_excesses);
        }
        result
    }
}

fn convolve(sum: LatticeSum<'_>, first: usize, with_excesses: bool) -> (Series, Option<Series>) {
    let law =
        |tails: &Vec<f64>| Law::from_tails([tails, &vec![0.0; first][..]].concat(), with_excesses);
    let terms: Vec<Law> = sum.terms.iter().map(law).collect();
    let Law { tails, excesses, .. } = direct::compound(sum.counting, &terms);
    let series = |values: Vec<f64>| Series {
        values: values[first..].to_vec(),
        noise: vec![Noise { ln_start: f64::MIN_POSITIVE.ln(), decay: 0.0 }],
    };
    (series(tails), with_excesses.then(|| series(excesses)))
}
