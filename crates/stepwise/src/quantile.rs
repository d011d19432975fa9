//! Value at risk and expected shortfall.
//!
//! The quantile's interval is a bracket: with its error, the tail is above 1 - level at the lower end
//! and not above it at the upper. That holds at an atom too. The shortfall is q + E max(value - q, 0) /
//! (1 - level) (Rockafellar and Uryasev, 2002), which an error in q changes only to second order.

use crate::METHOD;
use crate::clock::Clock;
use crate::enumeration::Enumeration;
use crate::goal::{Demands, Errors, Goal, TailFunction};
use crate::legendre::MODES;
use crate::mesh::FARTHEST;
use crate::shortfall::Excess;
use crate::solver::solve;
use bigjump_core::{Bounded, Error, Level, Options, Quantile};
use bigjump_dist::numeric::crossing;
use bigjump_models::RecursiveModel;

/// The shares of the asked error for the bracket's half-width, and for each of the shortfall's three errors.
const BRACKET_SHARE: f64 = 0.5;
const SHORTFALL_SHARE: f64 = 0.3;
/// Where the value can be negative, a quantile near 0 has its error measured against this share of a typical size.
const LEAST_SCALE: f64 = 1e-3;
/// A coarser bracket would not show how fast the tail falls.
const MOST_REL_ERROR: f64 = 0.02;

/// The value at risk and the expected shortfall at `level`. See [`quantiles`].
///
/// ```
/// use bigjump_stepwise::{Level, Options, Perpetuity, quantile};
///
/// // Its stationary law is Pareto's, of shape 2.
/// let model = Perpetuity::new("lomax(shape=3)".parse()?, "1".parse()?)?;
/// let found = quantile(&model, Level::new(0.99)?, &Options::new().rel_error(1e-6))?;
/// assert!((found.quantile - 10.0).abs() < 1e-5);
/// assert!((found.expected_shortfall.unwrap() - 20.0).abs() < 2e-5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn quantile(
    model: &dyn RecursiveModel,
    level: Level,
    options: &Options,
) -> Result<Quantile, Error> {
    quantiles(model, &[level], options).map(|mut results| results.remove(0))
}

/// Both figures at each of the `levels`, from one run, each to `options.rel_error`.
pub fn quantiles(
    model: &dyn RecursiveModel,
    levels: &[Level],
    options: &Options,
) -> Result<Vec<Quantile>, Error> {
    options.validate()?;
    let (lowest, highest) = model.support();
    if lowest >= highest || levels.is_empty() {
        let value = Bounded::exact(highest);
        return Ok(levels
            .iter()
            .map(|&level| Quantile::new("exact", level, value, Some(value)))
            .collect());
    }
    let mut goals: Vec<_> =
        levels.iter().map(|&level| AtLevel::new(model, level, options.rel_error)).collect();
    let clock = Clock::start(options, goals.len());
    if let Some(law) = Enumeration::of(model.recursion(), &clock) {
        let exact = |&level: &Level| {
            let [quantile, shortfall] = law.quantile(level);
            let mut result = Quantile::new(METHOD, level, quantile, Some(shortfall));
            (result.samples, result.seconds) = (law.len(), clock.seconds());
            result
        };
        return Ok(levels.iter().map(exact).collect());
    }
    let stop = solve(model.recursion(), &mut goals, &clock).err();
    let finish = |goal: AtLevel<'_>| {
        if goal.reading.quantile > 0.01 * FARTHEST {
            return Err(Error::overflow(METHOD));
        }
        let mut result = Quantile::new(METHOD, goal.level, goal.quantile, goal.shortfall);
        (result.samples, result.seconds) = (goal.unknowns, clock.seconds());
        result.converged = goal.is_finished;
        result.warnings.extend(
            stop.filter(|_| !result.converged).map(|stop| stop.warning(goal.reached(), options)),
        );
        Ok(result)
    };
    goals.into_iter().map(finish).collect()
}

struct AtLevel<'a> {
    model: &'a dyn RecursiveModel,
    level: Level,
    rel_error: f64,
    support: (f64, f64),
    least_scale: f64,
    reading: Reading,
    /// The best so far.
    quantile: Bounded,
    shortfall: Option<Bounded>,
    unknowns: u64,
    is_finished: bool,
}

#[derive(Default, Clone, Copy)]
struct Reading {
    quantile: f64,
    half_width: f64,
    /// How far the tail is from 1 - level at each end of the bracket.
    margins: [f64; 2],
    shortfall: f64,
    /// The shortfall's error from the mesh, if that is as allowed, and from beyond it.
    allowed: f64,
    beyond_top: f64,
}

impl<'a> AtLevel<'a> {
    fn new(model: &'a dyn RecursiveModel, level: Level, rel_error: f64) -> Self {
        let (support, size) = (model.support(), model.recursion().size);
        let typical = size.isf(0.1).abs().max(size.isf(0.9).abs());
        let guess = size.isf(level.tail()).clamp(support.0, support.1).min(FARTHEST);
        let unknown = Bounded { value: guess, interval: [support.0, support.1] };
        Self {
            model,
            level,
            rel_error,
            support,
            least_scale: if support.0 < 0.0 { LEAST_SCALE * typical } else { 0.0 },
            reading: Reading::default(),
            quantile: unknown,
            shortfall: model.has_mean().then_some(unknown),
            unknowns: 0,
            is_finished: false,
        }
    }

    fn reached(&self) -> f64 {
        let figures = [Some(self.quantile), self.shortfall].into_iter().flatten();
        figures.map(|figure| figure.rel_error(self.least_scale)).fold(0.0, f64::max)
    }

    /// Where the tail first falls to 1 - level.
    fn locate(&self, tail: &TailFunction<'_>) -> f64 {
        let (mesh, wanted) = (tail.mesh, self.level.tied_tail());
        let excess = |x: f64| tail.at(x) / wanted - 1.0;
        let is_past =
            |index: &usize| tail.projected_at(mesh.piece(*index).to.next_down()) <= wanted;
        let near = (0..mesh.len()).find(is_past).unwrap_or(mesh.len() - 1);
        let low = (0..=near).rev().map(|index| mesh.piece(index).from).find(|&x| excess(x) > 0.0);
        let high = (near..mesh.len()).map(|index| mesh.piece(index).to).find(|&x| excess(x) <= 0.0);
        let found =
            crossing(excess, low.unwrap_or(mesh.bottom()), high.unwrap_or(mesh.top()), 1e-13);
        let unit = tail.stairs.and_then(|stairs| stairs.unit);
        let found =
            unit.map_or_else(|| tail.breakpoints.snap(found), |unit| unit * (found / unit).round());
        found.clamp(self.support.0, self.support.1)
    }

    /// How far the tail is above 1 - level at the lower end of this bracket, and below it at the upper.
    /// An end beyond the support needs no margin.
    fn margins(&self, tail: &TailFunction<'_>, quantile: f64, half_width: f64) -> [Option<f64>; 2] {
        let (low, high, wanted) =
            (quantile - half_width, quantile + half_width, self.level.tied_tail());
        [
            (low > self.support.0).then(|| tail.at(low) - wanted),
            (high < self.support.1).then(|| wanted - tail.at(high)),
        ]
    }

    /// The most that a quantile anywhere in the bracket adds to the shortfall.
    fn overshoot(&self, half_width: f64, margins: [Option<f64>; 2]) -> f64 {
        let [below, above] =
            margins.map(|margin| margin.map(|margin| 2.0 * margin.abs() / self.level.tail()));
        half_width * below.unwrap_or(0.0).max(above.unwrap_or(1.0))
    }
}

impl Goal for AtLevel<'_> {
    fn reach(&self) -> f64 {
        self.quantile.value
    }

    fn read(&mut self, tail: &TailFunction<'_>, demands: &mut Demands) {
        let (quantile, wanted) = (self.locate(tail), self.level.tail());
        let rel_error = self.rel_error.min(MOST_REL_ERROR);
        let mut reading = Reading { quantile, allowed: f64::INFINITY, ..Reading::default() };
        if self.shortfall.is_some() {
            let excess = Excess::over(quantile, tail, self.model);
            reading.shortfall = quantile + excess.value / wanted;
            reading.allowed = SHORTFALL_SHARE
                * rel_error
                * reading.shortfall.abs().max(self.least_scale).max(1e-290);
            reading.beyond_top = excess.beyond_top / wanted;
            demands.integrals.add(&excess.functional, reading.allowed * wanted);
            demands.beyond_top = demands.beyond_top.max(0.1 * reading.beyond_top / reading.allowed);
        }
        reading.half_width = BRACKET_SHARE * rel_error * quantile.abs().max(self.least_scale);
        let mut margins = self.margins(tail, quantile, reading.half_width);
        // Beside a large atom the bracket must be narrower, for the shortfall's sake.
        let narrowing =
            (reading.allowed / self.overshoot(reading.half_width, margins)).max(1e-12 / rel_error);
        if narrowing < 1.0 {
            reading.half_width *= narrowing;
            margins = self.margins(tail, quantile, reading.half_width);
        }
        for (side, margin) in margins.into_iter().enumerate() {
            let Some(margin) = margin else { continue };
            reading.margins[side] = margin.max(1e-3 * rel_error * wanted);
            let end = quantile + [-1.0, 1.0][side] * reading.half_width;
            demands.points.add(&tail.read(end).1, 0.99 * reading.margins[side]);
        }
        self.reading = reading;
    }

    fn settle(
        &mut self,
        tail: &TailFunction<'_>,
        Errors { points: error, integrals }: Errors,
    ) -> bool {
        let (reading, (lowest, highest)) = (self.reading, self.support);
        let errors = reading.margins.map(|margin| 0.99 * error * margin);
        let scale = reading.quantile.abs().max(self.least_scale);
        // The errors are known only at the bracket's own ends, so a wider one is a fallback with room to spare.
        let first = reading.half_width * if error <= 1.0 { 1.0 } else { 4.0 * error };
        let widths = (0..12).map(|doublings| first * f64::from(1 << doublings));
        let mut widths = widths.take_while(|&half_width| half_width <= 0.5 * scale);
        let bracket = widths.find_map(|half_width| {
            let margins = self.margins(tail, reading.quantile, half_width);
            let holds = margins
                .iter()
                .zip(errors)
                .all(|(margin, error)| margin.is_none_or(|margin| margin > error));
            (holds && errors[0].max(errors[1]).is_finite()).then_some((half_width, margins))
        });
        self.unknowns = (MODES * tail.mesh.len()) as u64;
        let Some((half_width, margins)) = bracket else { return false };
        let is_sure = half_width == reading.half_width && error <= 1.0;
        let narrower = |best: Bounded, value: f64, error: f64| {
            // A reading outside the support must not leave an interval of one point.
            let value = value.clamp(lowest, highest);
            let interval = [value - error, value + error].map(|end| end.clamp(lowest, highest));
            let new = Bounded { value, interval };
            if is_sure || new.half_width() < best.half_width() { new } else { best }
        };
        self.quantile = narrower(self.quantile, reading.quantile, half_width);
        let errors =
            integrals * reading.allowed + reading.beyond_top + self.overshoot(half_width, margins);
        let errors = errors + 1e-12 * reading.shortfall.abs();
        // A greater error is too rough to be trusted.
        if errors <= 0.5 * reading.shortfall.abs().max(self.least_scale) {
            self.shortfall = self.shortfall.map(|best| narrower(best, reading.shortfall, errors));
        } else if let Some(unknown) =
            self.shortfall.as_mut().filter(|best| best.interval[1] == highest)
        {
            unknown.value = reading.shortfall.max(reading.quantile).min(highest.min(f64::MAX));
            unknown.interval[0] = self.quantile.interval[0];
        }
        self.is_finished = is_sure && self.reached() <= self.rel_error;
        self.is_finished
    }
}
