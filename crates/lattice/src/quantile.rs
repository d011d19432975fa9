//! Value at risk and expected shortfall, both read off the same grids.
//!
//! The shortfall is q + E[max(value - q, 0)] / (1 - level) at the quantile q (Rockafellar and
//! Uryasev, 2002). That holds with atoms too, and an error in q changes it only to second order.

use crate::atoms::AtomicPart;
use crate::compound::Compound;
use crate::curve::{Curve, Reading, Side};
use crate::exact::Exact;
use crate::extrapolation::{Limit, Readings, overlap};
use crate::goal::Goal;
use crate::locate::{locate, locate_signed};
use crate::periodicity::{Periodicity, rounding_reach};
use crate::refinement::{FIRST_TURNS, LAST_TURNS, Refinement, turns};
use crate::ripples::{Ripples, Shown};
use crate::term::Rounding;
use crate::tolerances::{
    EXCESS_ROUNDING, FARTHEST, FIRST_CELLS, LEAST_SCALE, NEAREST, NOISE_SHARE, PLACE_ROUNDING,
    PLAIN_CELLS,
};
use crate::{LatticeModel, METHOD};
use bigjump_core::{Bounded, Error, Level, Options, Quantile};
use bigjump_dist::numeric::crossing;

/// A power tail's quantile has the tail's relative error over its index, which this allows for.
const HEAVY_CONDITION: f64 = 5.0;

/// The figures of a signed sum are extrapolated as distances from so many times its scale below.
const BASE_DEPTH: f64 = 4.0;

/// The value at risk and the expected shortfall at `level`.
///
/// Grids are refined until both meet `options.rel_error`. Where the value can be negative and a
/// figure is near 0, its error is measured against a thousandth of the sum's scale. There is a
/// shortfall whenever the right tail has a mean.
///
/// ```
/// use bigjump_lattice::{Level, Options, Sum, quantile};
///
/// // This sum is exponential with mean 2.
/// let sum = Sum::new("geometric(p=0.5)".parse()?, "exponential(rate=1)".parse()?)?;
/// let found = quantile(&sum, Level::new(0.99)?, &Options::new().rel_error(1e-6))?;
/// let truth = 2.0 * 100f64.ln();
/// assert!(found.interval[0] <= truth && truth <= found.interval[1]);
/// assert!((found.expected_shortfall.unwrap() - (truth + 2.0)).abs() < 1e-4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn quantile(
    model: &impl LatticeModel,
    level: Level,
    options: &Options,
) -> Result<Quantile, Error> {
    options.validate()?;
    let (mut goal, compound, tail) = (Goal::new(options), &model.reduce()?, level.tail());
    let support @ (lowest, _) = model.support();
    let has_shortfall = compound.has_shortfall();
    let is_lowest =
        lowest.is_finite() && model.exact(lowest).is_some_and(|above| above <= level.tied_tail());
    let aim = match compound.signed {
        _ if is_lowest => NEAREST,
        Some(bulk) => locate_signed(compound, &goal, tail, bulk),
        None => locate(compound, &goal, tail),
    };
    let is_located = goal.clock.stopped().is_none();
    if is_lowest || (is_located && compound.signed.is_none() && aim <= NEAREST) {
        let mean = compound.total(|kind| kind.size.mean());
        let shortfall = has_shortfall.then(|| Bounded::exact(lowest + (mean - lowest) / tail));
        let mut quantile = Bounded::exact(lowest);
        quantile.interval[1] += if is_lowest { 0.0 } else { NEAREST };
        return Ok(Quantile::new("exact", level, quantile, shortfall));
    } else if is_located && aim.abs() >= FARTHEST {
        return Err(Error::overflow(METHOD));
    }

    if let Some(bulk) = compound.signed {
        let may_be_near_zero = (aim + compound.shift).abs() < bulk.spread;
        goal.condition = if may_be_near_zero { 1.0 / LEAST_SCALE } else { HEAVY_CONDITION };
    }
    let goal = &goal;
    let part = AtomicPart::of(compound);
    let ripples = part.as_ref().map(|part| Ripples::new(compound, part));
    let periodicity = Periodicity::new(compound, aim);
    let mut solver =
        Solver { compound, goal, periodicity, ripples, support, tail, has_shortfall, best: None };
    let latest_aim = solver.try_each_way(aim, part.as_ref());
    let best = solver.best.take().unwrap_or_else(|| solver.unknown(latest_aim));
    let mut result = Quantile::new(METHOD, level, best.quantile, best.shortfall);
    if !best.is_answer {
        result.warnings.extend(goal.warnings(best.rel_error, best.order));
    }
    (result.converged, result.samples, result.seconds) =
        (best.is_answer, best.cells as u64, goal.clock.seconds());
    Ok(result)
}

/// Both figures, as some grids tell them.
struct Figures {
    quantile: Bounded,
    shortfall: Option<Bounded>,
    /// The greater of their relative errors.
    rel_error: f64,
    /// The order at which the quantile converged.
    order: f64,
    cells: usize,
    is_answer: bool,
}

/// Grids that are being refined, with their readings of both figures.
struct Run<'a> {
    grids: Refinement<'a>,
    /// The node at which the latest grid's tail falls to the level's.
    aim: f64,
    /// The point that the readings are measured from, so that they are above 0.
    base: f64,
    quantiles: Readings,
    shortfalls: Readings,
}

struct Solver<'a> {
    compound: &'a Compound,
    goal: &'a Goal<'a>,
    periodicity: Periodicity,
    ripples: Option<Ripples<'a>>,
    support: (f64, f64),
    tail: f64,
    has_shortfall: bool,
    best: Option<Figures>,
}

impl<'a> Solver<'a> {
    /// Starts from a rough `aim`, and returns the best that the grids gave.
    fn try_each_way(&mut self, aim: f64, part: Option<&AtomicPart>) -> f64 {
        let period = self.periodicity.period(self.compound.scale(aim));
        let grids = Refinement::new(self.compound, self.goal, period, aim);
        let mut runs = grids.by_rounding(&self.periodicity).map(|grids| self.run(grids, aim));
        if let Some(part) = part.filter(|part| part.is_whole_sum()) {
            let plain = &mut runs[Rounding::Linear as usize];
            self.refine(plain, PLAIN_CELLS);
            self.sum_atoms_exactly(part, plain);
        }
        for (rounding, cells) in turns(&FIRST_TURNS).chain(turns(&LAST_TURNS)) {
            self.refine(&mut runs[rounding as usize], cells);
        }
        runs[Rounding::Linear as usize].aim
    }

    fn is_over(&self) -> bool {
        self.best.as_ref().is_some_and(|best| best.is_answer) || self.goal.clock.stopped().is_some()
    }

    fn run(&self, grids: Refinement<'a>, aim: f64) -> Run<'a> {
        let base =
            self.compound.signed.map_or(0.0, |_| aim - BASE_DEPTH * self.compound.scale(aim));
        let readings = Readings::new(grids.grid.rounding);
        Run { grids, aim, base, quantiles: readings, shortfalls: readings }
    }

    /// Replaces what the `plain` grids found by the exact figures, if they can be had.
    fn sum_atoms_exactly(&mut self, part: &AtomicPart, plain: &Run<'a>) {
        let reach = plain.grids.grid.step * rounding_reach(self.compound.most_terms(self.tail));
        let exact = Exact { compound: self.compound, part, goal: self.goal, may_take_long: true };
        let exact = if self.is_over() { exact.first_choice(plain.aim) } else { Some(exact) };
        let window = [plain.aim - reach, plain.aim + reach];
        let Some(found) = exact.and_then(|exact| exact.quantile(self.tail, plain.aim, window))
        else {
            return;
        };
        let rounding = PLACE_ROUNDING * (found.value.abs() + self.compound.shift.abs());
        let interval = [found.interval[0] - rounding, found.interval[1] + rounding];
        let Reading { value, noise, .. } = found.shortfall;
        let shortfall =
            Bounded { value, interval: [value - noise - rounding, value + noise + rounding] };
        let quantile = Bounded { value: found.value, interval };
        let figures = self.figures(quantile, shortfall, f64::INFINITY, found.cells);
        self.offer(Figures { is_answer: figures.rel_error <= self.goal.rel_error(), ..figures });
    }

    /// Halves the step until both figures are good enough, or a grid has `enough_cells`.
    fn refine(&mut self, run: &mut Run<'a>, enough_cells: usize) {
        let error = |best: &Option<Figures>| best.as_ref().map(|best| best.rel_error);
        while run.grids.goes_on(error(&self.best), enough_cells) && !self.is_over() {
            let grids = run.grids.next_grid();
            let Some(curve) = grids.curve_around(&mut run.aim, self.tail, self.has_shortfall)
            else {
                return;
            };
            let extrapolated = self.extrapolate(run, &curve);
            extrapolated.into_iter().for_each(|figures| self.offer(figures));
            let wants_bracket = !self.is_over() && run.grids.is_plain_rounding();
            let bracketed = wants_bracket.then(|| self.bracket(run, &curve)).flatten();
            bracketed.into_iter().for_each(|figures| self.offer(figures));
        }
    }

    /// Adds a grid's readings to those of the run, and sees what they now tell.
    fn extrapolate(&self, run: &mut Run<'a>, curve: &Curve) -> Option<Figures> {
        let quantile = self.read_quantile(run, curve);
        let shortfall = quantile.and_then(|quantile| self.read_shortfall(run, curve, quantile));
        let from_base = |reading: Reading| Reading { value: reading.value - run.base, ..reading };
        run.quantiles.push(quantile.map(from_base));
        run.shortfalls.push(shortfall.map(from_base));
        let bounded = |limit: Limit| Bounded {
            value: run.base + limit.value,
            interval: limit.interval().map(|end| run.base + end),
        };
        let limit = run.quantiles.limit()?;
        let quantile = bounded(limit);
        let unknown = Bounded {
            value: shortfall.map_or(quantile.value, |reading| reading.value),
            interval: [quantile.interval[0], f64::INFINITY],
        };
        let shortfall = run.shortfalls.limit().map_or(unknown, bounded);
        Some(self.figures(quantile, shortfall, limit.order, curve.tails.values.len()))
    }

    /// The figures from one grid, whatever the shape of the tail. By Hoeffding's inequality,
    /// rounding moves the sum by at most some `reach`, but for a chance far below the level's tail.
    fn bracket(&self, run: &Run<'a>, curve: &Curve) -> Option<Figures> {
        let (tails, step, aimed) =
            (&curve.tails, curve.step, curve.cell_of(run.aim + curve.step / 2.0));
        let chance = NOISE_SHARE * self.goal.rel_error() * self.tail;
        let terms = self.compound.most_terms(chance);
        let reach = step * terms.min((-0.5 * terms * chance.ln()).sqrt());
        let error =
            |cell: usize| tails.noise_at(cell) + self.tail * run.grids.rel_error() + 2.0 * chance;
        let node = |cell: usize| (curve.first + cell as f64) * step;
        let high =
            (aimed..tails.values.len()).find(|&k| tails.values[k] + error(k) <= self.tail)?;
        let low = (0..aimed).rfind(|&k| tails.values[k] - error(k) > self.tail)? + 1;
        let quantile =
            Bounded { value: node(aimed), interval: [node(low) - reach, node(high) + reach] };
        // Rounding only raises the shortfall.
        let shortfall = curve.excesses.as_ref().map_or(quantile, |excesses| {
            let excess = step * excesses.values[aimed] / self.tail;
            let noise = (step * excesses.noise_at(aimed) + (node(high) - node(low)) * error(low))
                / self.tail
                + excess * (run.grids.rel_error() + EXCESS_ROUNDING);
            let value = node(aimed) + excess;
            Bounded { value, interval: [value - reach - noise, value + noise] }
        });
        Some(self.figures(quantile, shortfall, f64::INFINITY, tails.values.len()))
    }

    /// The figures for a `quantile` and a `shortfall` that are measured from the compound's shift.
    fn figures(&self, quantile: Bounded, shortfall: Bounded, order: f64, cells: usize) -> Figures {
        let (compound, (lowest, highest)) = (self.compound, self.support);
        let least_scale = match compound.signed {
            Some(bulk) => LEAST_SCALE * bulk.spread,
            None if compound.shift < 0.0 => LEAST_SCALE * quantile.value,
            None => 0.0,
        };
        let restore = |x: f64| (x + compound.shift).clamp(lowest, highest);
        let [quantile, shortfall] = [quantile, shortfall].map(|figure| figure.map(restore));
        let shortfall = self.has_shortfall.then_some(shortfall);
        let errors = shortfall.into_iter().chain([quantile]).map(|it| it.rel_error(least_scale));
        let rel_error = errors.fold(0.0, f64::max);
        let is_answer = self.goal.is_met(rel_error, cells);
        Figures { quantile, shortfall, rel_error, order, cells, is_answer }
    }

    /// The figures when no grids told anything but a `guess`.
    fn unknown(&self, guess: f64) -> Figures {
        let unknown = Bounded { value: guess, interval: [f64::NEG_INFINITY, f64::INFINITY] };
        Figures { is_answer: false, ..self.figures(unknown, unknown, 0.0, 0) }
    }

    /// Keeps the `new` figures, unless earlier ones are narrower and agree with them.
    fn offer(&mut self, new: Figures) {
        let is_beaten = self.best.as_ref().is_some_and(|best| {
            let mut shortfalls = best.shortfall.into_iter().zip(new.shortfall);
            best.rel_error < new.rel_error
                && overlap(best.quantile.interval, new.quantile.interval)
                && shortfalls.all(|(best, new)| overlap(best.interval, new.interval))
        });
        if new.is_answer || !is_beaten {
            self.best = Some(new);
        }
    }

    /// Where the curve falls to the level's tail, which is within a cell or two of the aim.
    fn read_quantile(&self, run: &Run<'a>, curve: &Curve) -> Option<Reading> {
        let (shift, rel_error) = (self.compound.shift, run.grids.rel_error());
        if !run.grids.serves(run.aim, FIRST_CELLS - 4.0) {
            return None;
        }
        // The excess over the level's tail, with the reading moved by so many times its error.
        let excess = |x: f64, errors: f64| {
            let Reading { value, noise, unresolved } = curve.read(x, Side::Above)?;
            Some(value + errors * (noise + unresolved + value * rel_error) - self.tail)
        };
        let (low, high) = (run.aim - 2.0 * curve.step, run.aim + 2.0 * curve.step);
        let value = crossing(|x| excess(x, 0.0).unwrap_or(f64::NAN), low, high, 0.0);
        (curve.is_monotone() || excess(value, 0.0).is_some()).then_some(())?;
        let value = run.grids.period.map_or(value, |period| period.snap(value, shift));
        let span = value - run.base;
        let noise = PLACE_ROUNDING * (value.abs().max(span) + shift.abs());
        let value = if self.compound.signed.is_some() && value.abs() < noise { 0.0 } else { value };
        let end = self.support.1 - shift;
        let is_bracket = |reach: f64| {
            Some(
                excess(value - reach, -1.0)? > 0.0
                    && (value + reach >= end || excess(value + reach, 1.0)? <= 0.0),
            )
        };
        // Unless the tail jumps, the first reach that may do is the one that its slope suggests.
        let error = excess(value, 1.0).zip(excess(value, 0.0)).map(|(high, low)| high - low);
        let likely = error.map_or(span, |error| 0.75 * error / curve.slope(value));
        let likely = if curve.is_monotone() { likely.min(0.01 * curve.step) } else { likely };
        let reaches = std::iter::successors(Some(noise), |reach| Some(likely.max(1.5 * reach)));
        let mut reaches = reaches.take_while(|&reach| reach < span);
        let reach = reaches.find(|&reach| is_bracket(reach) == Some(true)).unwrap_or(span);
        let hidden = self.periodicity.hidden(value, curve.step, true);
        let tolerance = reach.max(self.goal.rel_error() * (value + shift).abs());
        let hidden = hidden.max(self.hidden_by_ripples(curve, value, tolerance));
        // Stairs beside the atom at 0 do not move a quantile that lies well inside its jump.
        let is_clear = |side: f64| {
            let (near, far) = (side * reach, side * (reach + hidden));
            let stair = (excess(far, 0.0)? - excess(near, 0.0)?).abs();
            Some(side * excess(near, side)? + stair < 0.0)
        };
        let is_at_zero = value.abs() <= noise && [-1.0, 1.0].map(is_clear) == [Some(true); 2];
        let unresolved = reach + if is_at_zero { 0.0 } else { hidden };
        (span > 0.0).then_some(Reading { value, noise, unresolved })
    }

    /// How far from `x` the stairs of several atoms may put the quantile.
    fn hidden_by_ripples(&self, curve: &Curve, x: f64, tolerance: f64) -> f64 {
        let (step, density) = (curve.step, curve.slope(x));
        let ripples = self.ripples.as_ref().filter(|_| !self.periodicity.shows_atoms(step));
        ripples.map_or(0.0, |ripples| {
            let (tail, tolerance) = (self.tail, tolerance * density);
            let shown = Shown { x, step, tail, density, tolerance, has_exact_atoms: false };
            let farthest = step * rounding_reach(self.compound.most_terms(tail));
            (ripples.error(shown, &self.goal.clock) / density).min(farthest)
        })
    }

    fn read_shortfall(&self, run: &Run<'a>, curve: &Curve, quantile: Reading) -> Option<Reading> {
        let (x, excess, tail) = (quantile.value, curve.read_excess(quantile.value)?, self.tail);
        let fall = curve.slope(x) * (quantile.unresolved + curve.step) / tail;
        let rounding = excess.value * (run.grids.rel_error() + EXCESS_ROUNDING);
        Some(Reading {
            value: x + excess.value / tail,
            noise: quantile.noise + (excess.noise + rounding) / tail,
            unresolved: quantile.unresolved * fall.min(1.0) + excess.unresolved / tail,
        })
    }
}
