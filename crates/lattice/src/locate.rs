//! A first guess at a quantile, from the coarsest grids.

use crate::compound::{Bulk, Compound, Kind};
use crate::curve::{Curve, Side};
use crate::goal::Goal;
use crate::grid::Request;
use crate::refinement::Refinement;
use crate::tolerances::{FARTHEST, FIRST_CELLS, LEAST_PROBABILITY, NEAREST};
use bigjump_dist::numeric::crossing;

/// The relative error of the guess.
const ROUGHLY: f64 = 0.2;

/// A point is told well enough by a grid that has so many cells below it.
const FEWEST_CELLS: usize = 8;

fn coarsest_curve(compound: &Compound, goal: &Goal<'_>, tail: f64, x: f64) -> Option<Curve> {
    let request = Request { least_wanted: tail, ..Request::tail_at(x) };
    Refinement::new(compound, goal, None, x).curve(request)
}

/// ln(P(sum > `x`) / `tail`), by the coarsest grid.
fn rough_excess(compound: &Compound, goal: &Goal<'_>, tail: f64, x: f64) -> f64 {
    let curve = coarsest_curve(compound, goal, tail, x);
    let reading = curve.and_then(|curve| curve.read(x, Side::Above));
    reading.map_or(-1.0, |reading| (reading.value.max(LEAST_PROBABILITY) / tail).ln())
}

/// The value that some term exceeds with about the chance `tail`, given that it is above 0.
fn big_jump(compound: &Compound, tail: f64) -> f64 {
    let share = (tail / compound.mean_count()).min(0.5);
    let jumps = compound
        .sizes_and_origins()
        .map(|(size, origin)| size.isf(share * size.sf(origin)) - origin);
    jumps.fold(0.0, f64::max)
}

/// Roughly where the tail of a sum that is never negative falls to `tail`.
pub(crate) fn locate(compound: &Compound, goal: &Goal<'_>, tail: f64) -> f64 {
    let bulk = compound.total(Kind::median);
    let start = (big_jump(compound, tail) + bulk).clamp(NEAREST, FARTHEST);
    // Most often one grid holds the point.
    let curve = coarsest_curve(compound, goal, tail, (2.0 * start).min(FARTHEST));
    let found = curve.and_then(|Curve { tails, step, .. }| {
        let cell = tails.values.iter().rposition(|&value| value > tail)? + 1;
        let is_told = cell >= FEWEST_CELLS && tails.noise_at(cell) < ROUGHLY * tail;
        (is_told && cell < tails.values.len()).then_some(cell as f64 * step)
    });
    let excess = |x: f64| rough_excess(compound, goal, tail, x);
    found.unwrap_or_else(|| positive_root(excess, start, NEAREST, goal))
}

/// The same for a signed sum, as a distance from its centre.
pub(crate) fn locate_signed(compound: &Compound, goal: &Goal<'_>, tail: f64, bulk: Bulk) -> f64 {
    let excess = |x: f64| rough_excess(compound, goal, tail, x);
    let sign = excess(bulk.centre).signum();
    let start = if sign > 0.0 { big_jump(compound, tail) } else { 0.0 };
    let (start, least) = ((start + bulk.spread).min(FARTHEST), bulk.spread / FIRST_CELLS);
    let beyond = |distance: f64| sign * excess(bulk.centre + sign * distance);
    bulk.centre + sign * positive_root(beyond, start, least, goal)
}

/// Roughly where the falling function `f` passes 0, from `least` up. The search begins at `x`.
fn positive_root(f: impl Fn(f64) -> f64, mut x: f64, least: f64, goal: &Goal<'_>) -> f64 {
    let mut at_x = f(x);
    let mut factor: f64 = if at_x > 0.0 { 2.0 } else { 0.5 };
    loop {
        let next = (x * factor).max(least).min(FARTHEST);
        let at_next = f(next);
        if next == x || goal.clock.stopped().is_some() {
            return x;
        } else if (at_next > 0.0) == (at_x > 0.0) {
            (x, at_x, factor) = (next, at_next, factor * factor);
        } else if (0.5..=2.0).contains(&factor) {
            return x * (next / x).powf(at_x / (at_x - at_next));
        } else {
            return crossing(f, x.min(next), x.max(next), ROUGHLY);
        }
    }
}
