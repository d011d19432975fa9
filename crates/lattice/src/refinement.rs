//! A sequence of grids, each with half the step of the last.

use crate::compound::Compound;
use crate::curve::{Curve, LEAST_STRETCH, Reading, STENCIL};
use crate::goal::Goal;
use crate::grid::{Grid, Request};
use crate::high_order::WIDE_STENCIL;
use crate::left_tail::Floors;
use crate::periodicity::{Period, Periodicity};
use crate::term::Rounding;
use crate::tolerances::{
    FIRST_CELLS, MANY_TERMS, NEARLY_MET, NOISE_SHARE, PLACE_ROUNDING, PLAIN_CELLS, TAIL_ROUNDING,
};

/// The two roundings take turns, each until its grid has so many cells. High-order rounding is far
/// quicker where the tail is smooth, and linear rounding serves everywhere.
pub(crate) const FIRST_TURNS: [usize; 2] = [PLAIN_CELLS / 12, PLAIN_CELLS];
pub(crate) const LAST_TURNS: [usize; 3] = [4 * PLAIN_CELLS, 16 * PLAIN_CELLS, usize::MAX];

/// Each turn's rounding and cells.
pub(crate) fn turns(cells: &[usize]) -> impl Iterator<Item = (Rounding, usize)> {
    cells.iter().flat_map(|&cells| [(Rounding::HighOrder, cells), (Rounding::Linear, cells)])
}

/// High-order rounding spreads a sum by at most about so many cells below its start.
const RINGING: f64 = 24.0;

/// A stretch longer than any grid, which leaves 0 as the only point where the tail may jump.
const ENDLESS_STRETCH: f64 = (1u64 << 50) as f64;

/// How often a search for a quantile may aim one grid anew.
const MOST_AIMS: usize = 12;

/// The cells that a grid keeps beyond the expected quantile.
const QUANTILE_MARGIN: usize = 12;

#[derive(Clone)]
pub(crate) struct Refinement<'a> {
    compound: &'a Compound,
    goal: &'a Goal<'a>,
    pub(crate) period: Option<Period>,
    pub(crate) grid: Grid<'a>,
    floors: Floors<'a>,
    /// The cells of the latest curve.
    pub(crate) cells: usize,
    is_begun: bool,
    /// Whether there will be no more curves.
    pub(crate) is_spent: bool,
}

impl<'a> Refinement<'a> {
    /// Starts with the coarsest grid that can tell anything of the tail at `x`.
    pub(crate) fn new(
        compound: &'a Compound,
        goal: &'a Goal<'a>,
        period: Option<Period>,
        x: f64,
    ) -> Self {
        let widest = compound.scale(x) / FIRST_CELLS;
        let step = period.map_or(widest, |Period { length, resolved }| {
            let step = length * (widest.log2() - length.log2()).floor().exp2();
            if resolved { step.min(length / LEAST_STRETCH) } else { step }
        });
        Self { period, ..Self::at_step(compound, goal, step, x) }
    }

    /// Starts with a grid of this `step` for the tail at `x`.
    pub(crate) fn at_step(compound: &'a Compound, goal: &'a Goal<'a>, step: f64, x: f64) -> Self {
        let floors = Floors::new(compound, goal, x, step);
        let grid = Grid::new(compound, goal, step, floors.depth);
        Self {
            compound,
            goal,
            period: None,
            grid,
            floors,
            cells: 0,
            is_begun: false,
            is_spent: false,
        }
    }

    /// These grids, before the first, under each rounding. High-order rounding is left out where a
    /// few terms have atoms, and where a number of cells is asked for.
    pub(crate) fn by_rounding(self, periodicity: &Periodicity) -> [Self; 2] {
        let may_be_smooth = self.compound.mean_count() >= MANY_TERMS
            || periodicity.kinds_with_atoms().next().is_none();
        let mut high_order = self.clone();
        high_order.grid.rounding = Rounding::HighOrder;
        high_order.is_spent = !may_be_smooth || self.goal.options.samples.is_some();
        [self, high_order]
    }

    /// The same before its first grid, with the whole of the sum's law on each grid: terms reach all
    /// the way down, and so does the curve.
    pub(crate) fn with_whole_law(mut self) -> Self {
        self.floors.depth = self.floors.sufficient_depth;
        self.grid.depth = self.floors.depth;
        self.grid.lead = if self.grid.rounding == Rounding::Linear { 0.0 } else { RINGING };
        self
    }

    /// The last four grids again: as many as an error bound takes.
    pub(crate) fn restarted(&self) -> Self {
        let grid = self.grid.with_step(8.0 * self.grid.step);
        Self { grid, cells: 0, is_begun: false, is_spent: false, ..self.clone() }
    }

    /// Whether to go on, when `enough_cells` were meant to be the most and the best result so far has
    /// this error. The next grid is planned for that error.
    pub(crate) fn goes_on(&mut self, rel_error: Option<f64>, enough_cells: usize) -> bool {
        self.grid.plan_from(rel_error, self.cells);
        let is_nearly_met =
            rel_error.is_some_and(|error| error <= NEARLY_MET * self.goal.rel_error());
        !self.is_spent && self.cells / if is_nearly_met { 4 } else { 1 } < enough_cells
    }

    /// Moves on to the first grid, or to the one of half the step.
    pub(crate) fn next_grid(&mut self) -> &mut Self {
        if std::mem::replace(&mut self.is_begun, true) {
            self.grid.refine();
        }
        self
    }

    /// The relative error of any tail from what the grids leave out, and from the laws' own rounding.
    pub(crate) fn rel_error(&self) -> f64 {
        TAIL_ROUNDING + self.grid.truncation_error + self.floors.rel_error
    }

    /// Whether the present grid can be read at `x`, which is no higher than its reach. Linear
    /// rounding needs so many cells in the scale of `x`, and high-order rounding half as many.
    pub(crate) fn serves(&self, x: f64, least_cells: f64) -> bool {
        let least_cells =
            least_cells / if self.grid.rounding == Rounding::Linear { 1.0 } else { 2.0 };
        self.compound.scale(x) >= least_cells * self.grid.step && self.floors.serve(x)
    }

    /// Whether the curves are those of the sum with each term rounded at random, and nothing else.
    pub(crate) fn is_plain_rounding(&self) -> bool {
        self.grid.rounding == Rounding::Linear && !self.floors.have_corrections()
    }

    /// The tail on the present grid; none if that takes too many cells or too long.
    pub(crate) fn curve(&mut self, request: Request) -> Option<Curve> {
        let is_linear = self.grid.rounding == Rounding::Linear;
        let stretch = self.period.map(|period| period.length / self.grid.step);
        let stretch = stretch.filter(|&cells| cells >= LEAST_STRETCH);
        let stretch = stretch.or_else(|| self.jumps_at_zero().then_some(ENDLESS_STRETCH));
        let margin = match stretch {
            _ if !is_linear => WIDE_STENCIL / 2,
            Some(_) => STENCIL,
            None => STENCIL / 2,
        };
        self.is_spent = true;
        // A grid that starts near its aim has few cells, however fine it is.
        (is_linear || self.grid.step > PLACE_ROUNDING * request.aim.abs()).then_some(())?;
        let mut curve = Curve { stretch, ..self.grid.curve(request, margin)? };
        self.floors.correct(&mut curve, request)?;
        (self.cells, self.is_spent) = (curve.tails.values.len(), false);
        Some(curve)
    }

    /// Whether a signed sum has an atom at 0 that rounding errors would not hide.
    fn jumps_at_zero(&self) -> bool {
        let kinds = self.compound.sizes_and_origins();
        let not_zero =
            || kinds.map(|(size, origin)| 1.0 - size.mass_at(origin)).collect::<Vec<_>>();
        self.compound.signed.is_some() && self.compound.ln_mgf(&not_zero()) > f64::EPSILON.ln()
    }

    /// The present grid round the point where the tail falls to `tail`. `aim` is a guess at that
    /// point, and is moved to the first cell past it.
    pub(crate) fn curve_around(
        &mut self,
        aim: &mut f64,
        tail: f64,
        with_excesses: bool,
    ) -> Option<Curve> {
        let mut margin = QUANTILE_MARGIN as f64 * self.grid.step;
        for _ in 0..MOST_AIMS {
            let request = Request {
                reach: *aim + margin,
                with_excesses,
                least_wanted: tail,
                ..Request::tail_at(*aim)
            };
            let curve = self.curve(request)?;
            let is_told = |it: Reading| it.noise + it.unresolved < 0.5 * it.value.max(tail);
            let place = *aim / curve.step - curve.first - 0.5;
            let reading = || curve.tails.interpolate(place, curve.added_variance);
            if !curve.is_monotone() && !reading().is_some_and(is_told) {
                // Too coarse a grid of high order rings, and only Chernoff's bound says where to aim.
                *aim = self.grid.upper_bound(&curve, tail).map_or(*aim, |bound| bound.min(*aim));
                return Some(curve);
            }
            let (tails, aimed) = (&curve.tails, curve.cell_of(*aim));
            let (cells, is_above) = (tails.values.len(), |cell: &usize| tails.values[*cell] > tail);
            let cell = if is_above(&aimed) {
                (aimed..cells).find(|cell| !is_above(cell)).unwrap_or(cells)
            } else {
                (0..aimed).rfind(is_above).map_or(0, |cell| cell + 1)
            };
            let is_near = cell.abs_diff(aimed) < 4;
            let node = curve.first + cell as f64;
            *aim = curve.step * if self.compound.signed.is_some() { node } else { node.max(1.0) };
            let has_room = cell + QUANTILE_MARGIN / 2 < cells;
            let is_quiet = tails.noise_at(cell) <= NOISE_SHARE * self.goal.rel_error() * tail;
            if has_room && (is_near || is_quiet) {
                return Some(curve);
            } else if !has_room {
                margin *= 4.0;
            }
        }
        self.is_spent = true;
        None
    }
}
