//! Which way of adding up the terms on a grid is accurate, and cheapest.

use super::{Grid, Request};
use crate::chernoff::LatticeSum;
use crate::curve::{Noise, Series};
use crate::direct::{self, Law};
use crate::fourier::Contour;
use crate::term::{FirstCells, LatticeTerm, Rounding};
use crate::tolerances::{MOST_DIRECT_WORK, MOST_POINTS, NOISE_SHARE};

/// The transform's cost for each cell, in the multiplications of direct convolution.
const FOURIER_WORK: f64 = 1500.0;

/// Direct convolution may do its most work for every so many independent counts.
const COUNTS_A_BUDGET: f64 = 100.0;

/// High-order rounding has almost no error of its own, so the noise may take more of the asked one.
const HIGH_ORDER_NOISE_SHARE: f64 = 0.05;

/// Noise that is this share of a reading's roughness is lost beside the error of the rounding.
const NOISE_BESIDE_ROUGHNESS: f64 = 1e-3;

/// The tails of a sum, and its mean excesses where they are wanted.
type Sums = (Series, Option<Series>);

impl Grid<'_> {
    /// The tail in cell `aim`, if its noise is small enough.
    pub(super) fn accurate_tail(&self, tails: &Series, aim: f64, least_wanted: f64) -> Option<f64> {
        let cell = (aim as usize).min(tails.values.len() - 1);
        let tolerance =
            self.by_rounding(NOISE_SHARE, HIGH_ORDER_NOISE_SHARE) * self.goal.rel_error();
        let tail = tails.values[cell].max(0.0);
        (tails.noise_at(cell) <= tolerance * tail.max(least_wanted)).then_some(tail)
    }

    /// Whether less noise in cell `aim` would gain nothing, as the grid is too coarse.
    fn is_too_rough(&self, tails: &Series, aim: f64) -> bool {
        let reading = || tails.interpolate(aim, self.added_variance());
        self.rounding == Rounding::HighOrder
            && reading().is_some_and(|it| it.noise < NOISE_BESIDE_ROUGHNESS * it.unresolved)
    }

    /// The tails with every term cut off where it is too rare to matter, if that is on the grid.
    /// Such terms would dominate the moment generating function, and so keep the tilt too low.
    fn without_remote_terms(&self, sum: LatticeSum<'_>, first: f64, aim: f64) -> Option<Sums> {
        let chance = self.neglected * self.expected;
        let least = chance / self.compound.mean_count();
        let kept = |term: &LatticeTerm| {
            term.right.iter().rposition(|tail| tail.abs() >= least).map_or(1, |last| last + 1)
        };
        sum.terms.iter().any(|term| kept(term) < term.right.len().min(sum.cells)).then(|| {
            let mut terms = sum.terms.to_vec();
            terms.iter_mut().for_each(|term| term.right.truncate(kept(term)));
            let sum = LatticeSum { terms: &terms, ..sum };
            let (mut tails, _) = Contour::new(sum, first, [aim; 2], 2 * sum.cells).invert(None);
            tails.noise.push(Noise { ln_start: chance.ln(), decay: 0.0 });
            (tails, None)
        })
    }

    /// Takes the cheapest way that is accurate at cell `aim`, or else the least noisy one.
    pub(super) fn add_up(
        &self,
        sum: LatticeSum<'_>,
        first: f64,
        aim: f64,
        request: Request,
    ) -> Sums {
        let Request { with_excesses, least_wanted, .. } = request;
        let (cells, end) = (sum.cells, first + sum.cells as f64);
        let additions = match self.rounding {
            Rounding::Linear => {
                let is_signed = sum.is_signed();
                let chance =
                    |first: &FirstCells| if is_signed { 1.0 } else { first.chance_not_zero() };
                let chances = self.compound.pooled(self.first_cells.iter().map(chance));
                direct::additions(sum.counting, &chances)
            }
            Rounding::HighOrder => f64::INFINITY,
        };
        let direct_work = |below: f64| additions * (end + 3.0 * below).powi(2);
        let counts = self.compound.counts.len() as f64;
        let most_direct_work = MOST_DIRECT_WORK * (counts / COUNTS_A_BUDGET).max(1.0);
        let most_direct_work =
            most_direct_work.min(2.0 * FOURIER_WORK * self.goal.most_cells as f64);
        let fourier_work = (FOURIER_WORK * counts + 10.0 * sum.counting.work()) * cells as f64;
        if self.compound.signed.is_none() && direct_work(0.0) <= fourier_work {
            return convolve(sum, first, 0, with_excesses);
        }

        let mean = with_excesses.then(|| self.total(sum, LatticeTerm::mean));
        let lowest = (request.lowest / self.step - first).max(0.5 * aim).min(aim);
        let invert =
            |length: usize| Contour::new(sum, first, [lowest, aim], length * cells).invert(mean);
        let is_done = |(tails, excesses): &Sums| {
            let is_accurate = self.accurate_tail(tails, aim, least_wanted).is_some_and(|tail| {
                // A shortfall is the quantile plus the excess over the tail.
                let least_excess = tail.max(least_wanted) * end.max(cells as f64);
                excesses
                    .as_ref()
                    .is_none_or(|it| self.accurate_tail(it, aim, least_excess).is_some())
            });
            is_accurate || self.is_too_rough(tails, aim) || !sum.clock.allows(cells)
        };
        let quieter = |old: Sums, new: Option<Sums>| {
            let noise = |(tails, _): &Sums| tails.noise_at(aim as usize);
            new.filter(|new| noise(new) < noise(&old)).unwrap_or(old)
        };
        let mut best = invert(2);
        if !is_done(&best) && !with_excesses {
            best = quieter(best, self.without_remote_terms(sum, first, aim));
        }
        let has_room = 6 * cells * self.spectra() <= MOST_POINTS;
        let is_hopeless = |(tails, _): &Sums| {
            let cell = (aim as usize).min(cells - 1);
            self.rounding == Rounding::HighOrder
                && tails.noise_at(cell) > tails.values[cell].max(least_wanted)
        };
        if !is_done(&best)
            && !is_hopeless(&best)
            && has_room
            && direct_work((-first).max(0.0)) > 3.0 * fourier_work
        {
            best = quieter(best, Some(invert(6)));
        }
        if !is_done(&best) && direct_work(0.0) <= most_direct_work {
            let below = sum.depth_of_partial_sums(self.neglected);
            if direct_work(below) <= most_direct_work {
                best = convolve(sum, first, below as usize, with_excesses);
            }
        }
        best
    }
}

/// Direct convolution, in which partial sums go at most so many cells `below` 0.
fn convolve(sum: LatticeSum<'_>, first: f64, below: usize, with_excesses: bool) -> Sums {
    // From this high, no other terms bring a partial sum back down to the cells that are wanted.
    let top = (first + (sum.cells + below) as f64).max(1.0) as usize;
    let law = |term: &LatticeTerm| Law::from_term(term, below, top, with_excesses);
    let terms: Vec<Law> = sum.terms.iter().map(law).collect();
    let Law { tails, excesses, .. } = direct::compound(sum.counting, &terms, sum.clock);
    // Below the law's first cell, the values go on along a line of this `slope`.
    let series = |values: Vec<f64>, slope: f64| {
        let at = |cell: usize| match first + (below + cell) as f64 {
            index @ ..0.0 => values[0] + slope * index,
            index => values[index as usize],
        };
        let noise = vec![Noise { ln_start: f64::MIN_POSITIVE.ln(), decay: 0.0 }];
        Series { values: (0..sum.cells).map(at).collect(), noise }
    };
    (series(tails, 0.0), with_excesses.then(|| series(excesses, -1.0)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::curve::{Curve, STENCIL};
    use crate::goal::Goal;
    use crate::reduction::Reducible;
    use approx::assert_relative_eq;
    use bigjump_core::Options;
    use bigjump_models::Sum;

    /// Direct convolution is only a last resort for signed sums, so few questions reach it.
    #[test]
    fn both_ways_of_adding_up_agree_on_signed_sums() {
        let options = Options::new().rel_error(1e-8).time_limit(f64::INFINITY);
        let goal = Goal::new(&options);
        let counts =
            ["9", "poisson(mean=6)", "geometric(p=0.3)", "negative_binomial(size=2.5, mean=3)"];
        for (count, shift) in counts.into_iter().flat_map(|count| [(count, -0.2), (count, -1.5)]) {
            let size = format!("student_t(df=3, shift={shift})");
            let sum = Sum::new(count.parse().unwrap(), size.parse().unwrap()).unwrap();
            let compound = sum.reduce().unwrap();
            let mut grid = Grid::new(&compound, &goal, 1.0, 5.0);
            let request = Request { with_excesses: true, ..Request::tail_at(10.0) };
            let Curve { first, tails, excesses, .. } = grid.curve(request, STENCIL).unwrap();

            let cells = tails.values.len();
            let terms = grid.terms(cells).unwrap();
            let sum = grid.sum_of(&terms, cells);
            let below = sum.depth_of_partial_sums(grid.neglected) as usize;
            let (direct_tails, direct_excesses) = convolve(sum, first, below, true);
            let past = compound.mean_count() * compound.terms[0].positive.mean_past(1.0, cells);
            let excesses = [excesses.unwrap(), direct_excesses.unwrap()];
            for cell in cells - 25..cells {
                let [by_transform, direct] = excesses.each_ref().map(|it| it.values[cell]);
                assert_relative_eq!(by_transform, direct + past, max_relative = 1e-8);
                assert_relative_eq!(
                    tails.values[cell],
                    direct_tails.values[cell],
                    max_relative = 1e-8
                );
            }
        }
    }
}
