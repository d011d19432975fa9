//! Ever finer grids up to one amount, and what they say together.

use super::bands::{BandedLine, common_unit};
use super::book::Book;
use super::curve::{Curve, Flaws, Reading};
use super::measure::{Grid, Pass};
use super::recursion::step_for;
use crate::atoms::Split;
use crate::goal::Goal;
use bigjump_core::Bounded;

/// The order at which the grids converge where the tail is smooth.
pub(super) const ORDER: f64 = 2.0;

/// The fewest cells of the first grid, and about the most of the last and of the first.
const FIRST_CELLS: f64 = 50.0;
const MOST_CELLS: usize = 1 << 18;
const MOST_FIRST_CELLS: f64 = 2000.0;

/// The most cells that a total's first grid takes to match the value's step: for a value with a grid
/// of its own, and for one without.
const MATCHING_CELLS: [f64; 2] = [4096.0, 64.0];

/// The moments of the whole value need no grid of it, as those of what lies beyond a grid are exact.
/// So its step is this share of the aim, and only the totals under annual terms are rounded.
const NO_GRID: f64 = 1e-12;

/// The most cells in all, where each line has its own laws.
const MOST_CELLS_OF_LINES: usize = 1 << 21;

/// A grid reaches this many times as far as its aim, and so many cells more.
const REACH: f64 = 1.1;
const SPARE_CELLS: usize = 10;

/// An outcome is left out if it is less than this share of the error that the tail may have.
const NEGLIGIBLE: f64 = 1e-6;

/// The share of the asked error for the integral over the shock.
const SHOCK_SHARE: f64 = 0.02;

/// For each claim, the rounding error of a tail: absolute with transforms, and else relative.
const TRANSFORM_NOISE: f64 = 4e-15;
const RELATIVE_NOISE: f64 = 1e-14;

/// The tail that is assumed before any grid has told it, and the least that is planned for.
const FIRST_GUESS: f64 = 1e-3;
const LEAST_TAIL: f64 = 1e-280;

/// What is to be read off the grids.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    Tails,
    Shortfall,
    Contributions,
    /// So many moments of a layer that starts at this amount.
    Moments(usize, f64),
    /// The same for an unlimited layer that the value never falls short of.
    WholeMoments(usize, f64),
}

pub(super) struct Ladder<'a> {
    book: &'a Book<'a>,
    /// The highest amount at which it is read.
    pub(super) aim: f64,
    /// The least tail that matters, if that is not the one at the aim.
    tail: Option<f64>,
    expected_tail: f64,
    wanted: Wanted,
    unit: Option<f64>,
    /// Without continuous mass the first grid may be exact, which a transform's noise would spoil.
    has_spread: bool,
    curves: Vec<Curve>,
}

impl<'a> Ladder<'a> {
    pub(super) fn new(book: &'a Book<'a>, aim: f64, tail: Option<f64>, wanted: Wanted) -> Self {
        // The spare cells of the first grid reach this far.
        let reach = aim * (REACH + SPARE_CELLS as f64 / FIRST_CELLS);
        let unit = common_unit(book.lines.iter().flat_map(|line| line.units(reach)), reach);
        let expected_tail = tail.unwrap_or(FIRST_GUESS);
        let has_spread = book.lines.iter().any(|line| Split::new(&line.size, 0.0).continuous > 0.0);
        Self { book, aim, tail, expected_tail, wanted, unit, has_spread, curves: Vec::new() }
    }

    pub(super) fn finest(&self) -> Option<&Curve> {
        self.curves.last()
    }

    fn has_no_grid(&self) -> bool {
        matches!(self.wanted, Wanted::WholeMoments(..))
    }

    /// The cells of the finest grid. With none for the value, roughly those of a total beneath it.
    pub(super) fn cells(&self) -> usize {
        let beneath = (MATCHING_CELLS[1] as usize) << self.curves.len().saturating_sub(1);
        self.finest().map_or(0, |curve| if self.has_no_grid() { beneath } else { curve.cells() })
    }

    /// Adds a finer grid, if there is room and time for one and it could tell more.
    pub(super) fn refine(&mut self, goal: &Goal<'_>) -> bool {
        let curves = self.finest().map_or(0, |curve| curve.by_line.len());
        if 2 * self.cells()
            > MOST_CELLS.min(goal.most_cells).min(MOST_CELLS_OF_LINES / curves.max(1))
        {
            return false;
        }
        while let Some(curve) = self.next_curve(goal) {
            let lowest = match self.wanted {
                Wanted::Moments(_, from) | Wanted::WholeMoments(_, from) => from.max(0.0),
                _ => self.aim,
            };
            let (planned, found) = (self.expected_tail, curve.probability(lowest));
            if self.tail.is_none() {
                self.expected_tail = found
                    .max(if found > 0.0 { LEAST_TAIL } else { 1e-20 * planned })
                    .max(LEAST_TAIL);
            }
            // A tail far below the one planned for may lie mostly in what was left out.
            if self.expected_tail > 0.1 * planned {
                let is_new = self.finest().is_none_or(|last| !last.flaws.is_exact);
                self.curves.push(curve);
                return is_new || goal.options.samples.is_some();
            }
        }
        false
    }

    fn next_curve(&self, goal: &Goal<'_>) -> Option<Curve> {
        let halvings = self.curves.len() as i32;
        // Cells far wider than a claim tell nothing, so many claims start on a finer grid.
        let claims: f64 = self.book.lines.iter().map(|line| line.count.mean()).sum();
        let first_cells = (0.5 * claims).clamp(FIRST_CELLS, MOST_FIRST_CELLS);
        let (step, reach) = match self.has_no_grid() {
            true => (NO_GRID * self.aim, 0.0),
            false => (step_for(self.unit, self.aim / first_cells) / 2f64.powi(halvings), self.aim),
        };
        let cells = Some(REACH * reach / step)
            .filter(|cells| cells.is_finite() && step.is_normal())? as usize
            + SPARE_CELLS;
        // Each band rounds its total once more.
        let roundings = |line: &BandedLine| {
            line.count.isf(self.expected_tail.min(0.5)) as f64 + line.bands.len() as f64
        };
        let roundings: f64 = self.book.lines.iter().map(roundings).sum();
        let roundings = roundings * (1.0 + 4.0 * self.book.claims.shock());
        let (allowed, noise) =
            (goal.rel_error() * self.expected_tail, TRANSFORM_NOISE * (20.0 + roundings));
        let (left_out, is_blurred, has_spread) = Default::default();
        let pass = Pass {
            clock: &goal.clock,
            halvings,
            matching_cells: MATCHING_CELLS[usize::from(self.has_no_grid())],
            negligible: NEGLIGIBLE * allowed,
            may_transform: (halvings > 0 || self.has_spread) && noise < 0.1 * allowed,
            orders: match self.wanted {
                Wanted::Tails => 0,
                Wanted::Moments(orders, _) | Wanted::WholeMoments(orders, _) => orders,
                _ => 1,
            },
            left_out,
            is_blurred,
            has_spread,
            widest_cell: step.into(),
        };
        let grid = Grid::new(&pass, step, cells);
        let of_shock = SHOCK_SHARE * goal.rel_error() * f64::from(self.book.claims.shock() > 0.0);
        let (law, by_line) =
            self.book.laws(&grid, self.wanted == Wanted::Contributions, of_shock)?;
        let widest = pass.widest_cell.get();
        let narrow = self.book.lines.iter().filter_map(BandedLine::narrow_claims);
        let hidden = narrow.filter(|(_, width)| 2.0 * widest > *width).map(|(median, _)| median);
        let flaws = Flaws {
            noise: pass.left_out.get() + if pass.may_transform { noise } else { 0.0 },
            extent: (cells as f64 * step).max(REACH * self.aim),
            relative_noise: RELATIVE_NOISE * (100.0 + roundings) + of_shock,
            drift: (2.0 + 2.0 * roundings.sqrt()) * widest / step,
            is_blurred: pass.is_blurred.get(),
            stairs: hidden.fold(0.0, f64::max),
            is_exact: !pass.is_blurred.get() && !pass.has_spread.get(),
        };
        let is_sound = goal.clock.stopped().is_none() && law.beyond.mass().is_finite();
        let mut curve = is_sound.then(|| Curve::new(&law, step, cells, flaws))?;
        curve.by_line = by_line.iter().map(|law| Curve::new(law, step, cells, flaws)).collect();
        Some(curve)
    }

    /// A figure by Richardson's rule, with a bound from how far the last four grids' results still move.
    pub(super) fn extrapolate(&self, read: impl Fn(&Curve) -> Reading) -> Option<Bounded> {
        let finest = self.finest()?;
        let (value, error) = if finest.flaws.is_exact {
            let Reading { value, doubt, .. } = read(finest);
            (value, doubt)
        } else {
            let readings = self.curves.last_chunk::<4>()?.each_ref().map(read);
            let [.., before, last] = readings;
            let [oldest, older, newest] = [0, 1, 2]
                .map(|k| readings[k + 1].value + (readings[k + 1].value - readings[k].value) / 3.0);
            // The earlier change, and the last plain one, guard against a change that is small by luck.
            let changes = [
                2.0 * (newest - older),
                0.5 * (older - oldest),
                (last.value - before.value) / 16.0,
            ];
            let hidden = finest.flaws.drift * (last.cell_mass - 0.5 * before.cell_mass).abs();
            (newest, changes.into_iter().map(f64::abs).fold(hidden, f64::max) + 1.5 * last.doubt)
        };
        let error = error + 1e-12 * value.abs();
        error.is_finite().then_some(Bounded { value, interval: [value - error, value + error] })
    }
}
