//! The law of a sum on one grid: where the grid starts, and how its terms are laid on it.

mod adding;

use crate::chernoff::{LatticeSum, LowerBound, STEEPEST};
use crate::compound::Compound;
use crate::counting::Counting;
use crate::curve::{Curve, LEAST_STRETCH, Series};
use crate::fourier::{Contour, MOST_DAMPING};
use crate::goal::Goal;
use crate::high_order::{self, MEAN_ONCE, MEAN_TWICE, TAPER, TRIM};
use crate::term::{Amounts, FirstCells, LatticeTerm, Layout, Rounding};
use crate::tolerances::{
    MANY_TERMS, MOST_HIGH_ORDER_CELLS, MOST_MATRIX_WORK, MOST_POINTS, MOST_TERM_CELLS,
    NEGLECTED_SHARE,
};
use std::cell::LazyCell;

/// For a rarer tail than this, starting the grid above 0 helps the tilt even if it saves few cells.
const RARE: f64 = 1e-8;

/// From so many cells on, a grid's width may decide whether a finer one fits.
const LARGE_GRID: usize = 1 << 14;

/// What is wanted of a grid.
#[derive(Clone, Copy)]
pub(crate) struct Request {
    /// Where the tail should be most accurate.
    pub(crate) aim: f64,
    /// The lowest point at which it should still be accurate, if that can be.
    pub(crate) lowest: f64,
    /// The highest point that will be read.
    pub(crate) reach: f64,
    pub(crate) with_excesses: bool,
    /// Tails below this need no more than its absolute accuracy.
    pub(crate) least_wanted: f64,
}

impl Request {
    pub(crate) fn tail_at(x: f64) -> Self {
        Self { aim: x, lowest: x, reach: x, with_excesses: false, least_wanted: 0.0 }
    }
}

#[derive(Clone)]
pub(crate) struct Grid<'a> {
    compound: &'a Compound,
    goal: &'a Goal<'a>,
    pub(crate) step: f64,
    pub(crate) rounding: Rounding,
    /// Terms are raised to this far below 0.
    pub(crate) depth: f64,
    /// The cells that a curve keeps below the sum's start.
    pub(crate) lead: f64,
    first_cells: Vec<FirstCells>,
    /// From a coarser grid, whose sum is more spread out than any later one.
    lower_bound: Option<LowerBound>,
    /// The chance that may be left below the first node, as a share of any tail on the grid.
    neglected: f64,
    /// The relative error of the latest curve's tails from what was neglected. It is allowed for even
    /// where nothing was, lest a bound far below the asked one rest on a law's last digits.
    pub(crate) truncation_error: f64,
    /// The last accurate tail at the aim.
    expected: f64,
}

impl<'a> Grid<'a> {
    pub(crate) fn new(compound: &'a Compound, goal: &'a Goal<'a>, step: f64, depth: f64) -> Self {
        Self {
            compound,
            goal,
            step,
            rounding: Rounding::Linear,
            depth,
            lead: 0.0,
            first_cells: first_cells(compound, goal, step),
            lower_bound: None,
            neglected: NEGLECTED_SHARE * goal.tail_error(),
            truncation_error: 0.0,
            expected: 0.0,
        }
    }

    /// A grid of another step, which keeps what this one has learnt of the sum.
    pub(crate) fn with_step(&self, step: f64) -> Self {
        Self { step, first_cells: first_cells(self.compound, self.goal, step), ..*self }
    }

    pub(crate) fn refine(&mut self) {
        self.step /= 2.0;
        for (first, term) in self.first_cells.iter_mut().zip(&self.compound.terms) {
            term.halve(first, self.step, &self.goal.clock);
        }
    }

    fn most_cells(&self) -> usize {
        let by_work = (MOST_MATRIX_WORK / self.compound.counting.work()) as usize;
        let has_many = self.compound.mean_count() >= MANY_TERMS;
        let by_rounding =
            self.by_rounding(usize::MAX, MOST_HIGH_ORDER_CELLS[usize::from(has_many)]);
        (MOST_POINTS / 2 / self.spectra())
            .min(by_rounding)
            .min(MOST_TERM_CELLS / self.compound.pools())
            .min(by_work)
            .min(self.goal.most_cells)
    }

    fn by_rounding<T>(&self, linear: T, high_order: T) -> T {
        if self.rounding == Rounding::Linear { linear } else { high_order }
    }

    /// The terms whose spectra are needed at once: a walk's states. Independent counts take turns.
    fn spectra(&self) -> usize {
        self.compound.pools() / self.compound.counts.len()
    }

    /// Makes this a grid for exact figures up to `reach`, with no coarser one before it.
    pub(crate) fn neglect_only_rounding(&mut self, reach: f64) {
        self.neglected = f64::EPSILON;
        self.find_lower_bound(reach);
    }

    /// Neglects as much as is small beside the error that has been `reached`. Near the most cells,
    /// a stricter goal then takes the same grids as a looser one, and so cannot give less.
    pub(crate) fn plan_from(&mut self, reached: Option<f64>, cells: usize) {
        if let Some(reached) = reached.filter(|_| cells >= LARGE_GRID) {
            let error = reached.min(1.0).max(self.goal.rel_error());
            self.neglected = NEGLECTED_SHARE * error / self.goal.condition;
        }
    }

    /// For a sum of which so many `cells` are wanted. A term past the last of them takes the sum
    /// past it too, so terms are cut off there.
    fn layout(&self, cells: usize) -> Layout {
        let (below, taper) = ((self.depth / self.step).ceil().max(1.0), self.by_rounding(0, TAPER));
        let above = cells.saturating_add(taper);
        Layout { step: self.step, rounding: self.rounding, below: below as usize, above }
    }

    /// The amounts of a term of the kind at `index`, on a curve of so many `cells`.
    pub(crate) fn amounts(&self, index: usize, cells: usize) -> Amounts {
        let layout = self.layout(cells + 2 * self.trim());
        self.compound.terms[index].amounts(&self.first_cells[index], layout, &self.goal.clock)
    }

    /// The cells at either end of a lattice sum that its curve leaves out.
    fn trim(&self) -> usize {
        self.by_rounding(0, TRIM)
    }

    /// Makes a `series` of the lattice sum one of the true sum. Under high-order rounding the nodes
    /// hold samples of the density, whose sums become integrals by this `rule` of Euler and Maclaurin.
    fn finish(&self, mut series: Series, rule: [f64; 3]) -> Series {
        if self.rounding == Rounding::HighOrder {
            return series.averaged(rule);
        }
        series.values.iter_mut().for_each(|value| *value = value.max(0.0));
        series
    }

    /// For each of the `pools`, gives `visit` its place and the tail of the sum beside one typical
    /// term of it, on the cells of this grid's `curve`. A `long` transform has less noise.
    pub(crate) fn beside_a_term(
        &self,
        curve: &Curve,
        aim: f64,
        pools: &[usize],
        long: bool,
        mut visit: impl FnMut(usize, &Series),
    ) {
        let (first, cells) =
            (curve.first - self.trim() as f64, curve.tails.values.len() + 2 * self.trim());
        let length = if long && 6 * cells <= MOST_POINTS { 6 } else { 2 };
        let terms = LazyCell::new(|| self.terms(cells));
        let whole = LazyCell::new(|| {
            let sum = self.sum_of(terms.as_ref()?, cells);
            let contour = Contour::new(sum, first, [aim / self.step - first; 2], length * cells);
            Some((contour.ln_pgf(), contour))
        });
        for (place, &pool) in pools.iter().enumerate() {
            // Beside one of its terms, a Poisson sum is the same again.
            if let Counting::Poisson(_) = self.compound.counting.factor(pool) {
                visit(place, &curve.tails);
            } else if let Some((ln_pgf, contour)) = &*whole {
                visit(place, &self.finish(contour.beside_a_term(ln_pgf, pool), MEAN_ONCE));
            }
        }
    }

    /// Each pool's term, for a sum of which so many `cells` are wanted; none if they are too long.
    fn terms(&self, cells: usize) -> Option<Vec<LatticeTerm>> {
        let (layout, clock) = (self.layout(cells), &self.goal.clock);
        let kinds = self.compound.terms.iter().zip(&self.first_cells);
        let kinds = kinds.map(|(term, first)| term.on_grid(first, layout, clock));
        (layout.below.max(cells) <= self.most_cells()).then(|| self.compound.pooled(kinds))
    }

    fn sum_of<'b>(&'b self, terms: &'b [LatticeTerm], cells: usize) -> LatticeSum<'b> {
        let (counting, clock) = (&self.compound.counting, &self.goal.clock);
        let steepest = self.by_rounding(STEEPEST, high_order::steepest_rate(self.added_variance()));
        LatticeSum { counting, terms, cells, steepest, clock }
    }

    fn lower_bound_of(&self, sum: LatticeSum<'_>) -> Option<LowerBound> {
        let LowerBound { at, chance, rate } = sum.lower_bound(self.neglected)?;
        Some(LowerBound { at: at * self.step, chance, rate: rate / self.step })
    }

    /// A node that the sum exceeds with at most this `chance`, if it lies on the grid's `curve`.
    pub(crate) fn upper_bound(&self, curve: &Curve, chance: f64) -> Option<f64> {
        let cells = curve.tails.values.len();
        let node = self.sum_of(&self.terms(cells)?, cells).upper_bound(chance).ceil();
        (node < curve.first + cells as f64).then_some(node * self.step)
    }

    /// Finds where the sum starts without the help of a coarser grid.
    fn find_lower_bound(&mut self, reach: f64) {
        // Terms that are cut off sooner only lower the sum.
        let cells = (self.compound.scale(reach) / self.step).ceil().max(1.0) as usize;
        let cells = cells.min(self.most_cells());
        let terms = self.terms(cells);
        self.lower_bound = terms.and_then(|terms| self.lower_bound_of(self.sum_of(&terms, cells)));
    }

    /// The sum's tail, with so many cells of `margin` past the reach. There is none if that takes
    /// too many cells, or if the clock stops.
    pub(crate) fn curve(&mut self, request: Request, margin: usize) -> Option<Curve> {
        let (compound, step, clock) = (self.compound, self.step, &self.goal.clock);
        let Request { aim, reach, least_wanted, .. } = request;
        if compound.signed.is_some() && self.lower_bound.is_none() {
            self.find_lower_bound(reach);
            self.lower_bound?;
        }
        self.truncation_error =
            4.0 * self.lower_bound.map_or(0.0, |it| it.chance).max(self.neglected);
        // The mass below the start must die away faster than the damping of the transform raises it.
        let start =
            self.lower_bound.map_or(0.0, |bound| bound.at.min(aim - MOST_DAMPING / bound.rate));
        let first = (start.min(aim - 2.0 * LEAST_STRETCH * step) / step).floor();
        let first = if compound.signed.is_some() { first } else { first.max(0.0) } - self.lead;
        let cells =
            (((reach / step).round() - first) as usize).saturating_add(margin + self.trim());

        let terms = self.terms(cells)?;
        let (sum, aim) = (self.sum_of(&terms, cells), aim / step - first);
        let (tails, mut excesses) = self.add_up(sum, first, aim, request);
        if let Some(excesses) = &mut excesses {
            let (kinds, cut) =
                (compound.kinds.iter().zip(&compound.terms), self.layout(cells).above);
            let past: f64 =
                kinds.map(|(kind, term)| kind.visits * term.positive.mean_past(step, cut)).sum();
            let past = past / step + self.total(sum, |term| term.tapered);
            excesses.values.iter_mut().for_each(|excess| *excess += past);
        }

        let expected = self.accurate_tail(&tails, aim, least_wanted).unwrap_or(self.expected);
        let mean = self.total(sum, LatticeTerm::mean);
        let would_help = mean > 0.25 * (first + aim) || expected.max(least_wanted) < RARE;
        let may_be_above_zero = sum.steepest * mean > -self.neglected.ln();
        let wants_bound = compound.signed.is_some() || (would_help && may_be_above_zero);
        let lower_bound = wants_bound.then(|| self.lower_bound_of(sum)).flatten();
        (self.expected, self.lower_bound) = (expected, lower_bound.or(self.lower_bound));
        clock.stopped().is_none().then(|| Curve {
            step,
            first: first + self.trim() as f64,
            tails: self.finish(tails, MEAN_ONCE),
            excesses: excesses.map(|excesses| self.finish(excesses, MEAN_TWICE)),
            stretch: None,
            added_variance: self.added_variance(),
            rounding: self.rounding,
        })
    }

    /// Roughly the square of the width over which linear rounding spreads the sum, in cells.
    fn added_variance(&self) -> f64 {
        let kinds = self.compound.kinds.iter().zip(&self.first_cells);
        kinds.map(|(kind, first)| kind.visits * first.chance_not_zero().min(1.0 / 6.0)).sum()
    }

    /// The expected total of `f` over the terms of the `sum`.
    fn total(&self, sum: LatticeSum<'_>, f: impl Fn(&LatticeTerm) -> f64) -> f64 {
        let pools = self.compound.kinds.chunk_by(|a, b| a.pool == b.pool);
        let visits = pools.map(|kinds| kinds.iter().map(|kind| kind.visits).sum::<f64>());
        visits.zip(sum.terms).map(|(visits, term)| visits * f(term)).sum()
    }
}

fn first_cells(compound: &Compound, goal: &Goal<'_>, step: f64) -> Vec<FirstCells> {
    compound.terms.iter().map(|term| term.first_cells(step, &goal.clock)).collect()
}
