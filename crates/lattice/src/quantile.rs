//! Value at risk and expected shortfall, both read off the same grids.
//!
//! The shortfall is q + E[max(value - q, 0)] / (1 - level) at the quantile q (Rockafellar and
//! Uryasev, 2002). That holds with atoms too, and an error in q changes it only to second order.

use crate::comb::Comb;
use crate::compound::Compound;
use crate::curve::{Curve, Reading, Side};
use crate::extrapolation::Readings;
use crate::goal::{Goal, Stop};
use crate::ladder::{FIRST_CELLS, Ladder};
use crate::solver::{FARTHEST, NEAREST, Solver};
use crate::{LatticeModel, METHOD};
use bigjump_core::{Bounded, Error, Level, Options, Quantile};
use bigjump_dist::numeric::crossing;

/// The cells that a grid keeps beyond the expected quantile.
const MARGIN: f64 = 12.0;

/// How often one grid is aimed anew before it is given up.
const MOST_AIMS: usize = 8;

/// The value at risk and the expected shortfall at `level`.
///
/// Grids are refined until both meet `options.rel_error`. Where the value can be negative and the
/// quantile is near 0, the error is measured against a thousandth of the way to the least value.
pub fn quantile(
    model: &impl LatticeModel,
    level: Level,
    options: &Options,
) -> Result<Quantile, Error> {
    let solver = Solver::new(model, options)?;
    let (mut goal, tail, compound) = (Goal::new(options), level.tail(), &solver.compound);
    let mean = compound.total(|size| size.mean());
    let (lowest, highest) = compound.support;
    let is_lowest = model.exact(lowest).is_some_and(|above| above <= tail);
    let mut aim = if is_lowest { NEAREST } else { locate(&solver, tail) };
    if aim <= NEAREST {
        let shortfall = mean.is_finite().then(|| Bounded::exact(lowest + (mean - lowest) / tail));
        let mut quantile = Bounded::exact(lowest);
        quantile.interval[1] += if is_lowest { 0.0 } else { NEAREST };
        return Ok(Quantile::new("exact", level, quantile, shortfall));
    } else if aim >= FARTHEST {
        return Err(Error::overflow(METHOD));
    }
    let comb = Comb::new(compound, aim);
    let mut ladder = solver.ladder(comb.period(aim), aim);
    ladder.least_wanted = tail;
    let (mut quantiles, mut shortfalls) = (Readings::default(), Readings::default());
    let bounded = |readings: &Readings, aim: f64| {
        let (value, interval) = readings.limit().map_or_else(
            || (readings.last().map_or(aim, |last| last.value), [0.0, f64::INFINITY]),
            |limit| (limit.value, limit.interval()),
        );
        let restore = |x: f64| (x + compound.shift).clamp(lowest, highest);
        Bounded { value: restore(value), interval: interval.map(restore) }
    };
    let (mut cells, mut rel_error) = (0, f64::INFINITY);
    let stop = loop {
        let Some(curve) = curve_around(&mut ladder, &mut aim, tail, mean.is_finite()) else {
            break Some(Stop::Grid);
        };
        cells = curve.tails.values.len();
        let quantile = read_quantile(compound, &comb, &ladder, &curve, aim, tail);
        quantiles.push(quantile);
        shortfalls
            .push(quantile.and_then(|quantile| read_shortfall(&ladder, &curve, quantile, tail)));
        let least_scale = if compound.shift < 0.0 { 1e-3 * aim } else { 0.0 };
        let error_of = |readings| bounded(readings, aim).rel_error(least_scale);
        rel_error =
            error_of(&quantiles).max(if mean.is_finite() { error_of(&shortfalls) } else { 0.0 });
        if goal.is_met(rel_error, cells) {
            break None;
        }
        if let Some(stop) = goal.stop(rel_error, cells, ladder.most_cells()) {
            break Some(stop);
        }
        ladder.refine();
    };
    let shortfall = mean.is_finite().then(|| bounded(&shortfalls, aim));
    let mut result = Quantile::new(METHOD, level, bounded(&quantiles, aim), shortfall);
    result.warnings.extend(
        stop.into_iter().flat_map(|stop| goal.warnings(stop, rel_error, quantiles.limit())),
    );
    (result.converged, result.samples, result.seconds) =
        (stop.is_none(), cells as u64, goal.seconds());
    Ok(result)
}

/// Roughly where the tail falls to `tail`, by the coarsest grids.
fn locate(solver: &Solver<'_>, tail: f64) -> f64 {
    let compound = &solver.compound;
    let excess = |x: f64| {
        let curve = solver.ladder(None, x).curve(x, x, false);
        let reading = curve.and_then(|curve| curve.read(x, Side::Above));
        reading.map_or(-1.0, |reading| (reading.value.max(1e-300) / tail).ln())
    };
    let share = (tail / compound.mean_count()).min(0.5);
    let jumps = compound
        .sizes
        .iter()
        .map(|size| size.isf(share * size.sf(compound.origin)) - compound.origin);
    let bulk = compound.total(|size| size.isf(0.5) - compound.origin);
    let mut x = (jumps.fold(0.0, f64::max) + bulk).clamp(NEAREST, FARTHEST);
    let mut at_x = excess(x);
    let mut factor: f64 = if at_x > 0.0 { 2.0 } else { 0.5 };
    loop {
        let next = (x * factor).clamp(NEAREST, FARTHEST);
        let at_next = excess(next);
        if next == x {
            return x;
        } else if (at_next > 0.0) == (at_x > 0.0) {
            (x, at_x, factor) = (next, at_next, factor * factor);
        } else if (0.5..=2.0).contains(&factor) {
            return x * factor.powf(at_x / (at_x - at_next));
        } else {
            return crossing(excess, x.min(next), x.max(next), 0.2);
        }
    }
}

/// The present grid round the quantile, to whose cell it moves `aim`.
fn curve_around(
    ladder: &mut Ladder<'_>,
    aim: &mut f64,
    tail: f64,
    with_excesses: bool,
) -> Option<Curve> {
    let mut margin = MARGIN * ladder.step;
    for _ in 0..MOST_AIMS {
        let curve = ladder.curve(*aim, *aim + margin, with_excesses)?;
        let (tails, aimed) = (&curve.tails, curve.cell_of(*aim));
        let is_above = |cell: &usize| tails.values[*cell] > tail;
        let cell = if is_above(&aimed) {
            (aimed..tails.values.len()).find(|cell| !is_above(cell)).unwrap_or(tails.values.len())
        } else {
            (0..aimed).rfind(is_above).map_or(0, |cell| cell + 1)
        };
        *aim = (curve.first + cell as f64).max(1.0) * curve.step;
        let has_room = cell + MARGIN as usize / 2 < tails.values.len();
        let is_clear = cell.abs_diff(aimed) < 4 || tails.noise_at(cell) <= ladder.tolerance * tail;
        if has_room && is_clear {
            return Some(curve);
        } else if !has_room {
            margin *= 4.0;
        }
    }
    None
}

/// Where the curve falls to `tail`, which is within a cell or two of `aim`.
fn read_quantile(
    compound: &Compound<'_>,
    comb: &Comb,
    ladder: &Ladder<'_>,
    curve: &Curve,
    aim: f64,
    tail: f64,
) -> Option<Reading> {
    if aim < (FIRST_CELLS - 4.0) * curve.step {
        return None;
    }
    // The excess over `tail`, with the reading moved by so many times its doubt.
    let excess = |x: f64, doubts: f64| {
        let Reading { value, noise, blur } = curve.read(x, Side::Above)?;
        Some(value + doubts * (noise + blur + value * ladder.rounding()) - tail)
    };
    let (low, high) = (aim - 2.0 * curve.step, aim + 2.0 * curve.step);
    let value = crossing(|x| excess(x, 0.0).unwrap_or(f64::NAN), low, high, 0.0);
    let value = ladder.period.map_or(value, |period| period.snap(value, compound.shift));
    let noise = 1e-13 * (value + compound.shift.abs());
    let end = compound.support.1 - compound.shift;
    let is_bracket = |reach: f64| {
        Some(
            excess(value - reach, -1.0)? > 0.0
                && (excess(value + reach, 1.0)? <= 0.0 || value + reach >= end),
        )
    };
    let reaches = std::iter::successors(Some(noise), |reach| Some(1.5 * reach));
    let mut reaches = reaches.take_while(|&reach| reach < value);
    let reach = reaches.find(|&reach| is_bracket(reach) == Some(true)).unwrap_or(value);
    Some(Reading { value, noise, blur: reach + comb.hidden(value, curve.step) })
}

fn read_shortfall(
    ladder: &Ladder<'_>,
    curve: &Curve,
    quantile: Reading,
    tail: f64,
) -> Option<Reading> {
    let (x, excess) = (quantile.value, curve.read_excess(quantile.value)?);
    let fall = curve.slope(x) * (quantile.blur + curve.step) / tail;
    let rounding = excess.value * (ladder.rounding() + 1e-11);
    Some(Reading {
        value: x + excess.value / tail,
        noise: quantile.noise + (excess.noise + rounding) / tail,
        blur: quantile.blur * fall.min(1.0) + excess.blur / tail,
    })
}
