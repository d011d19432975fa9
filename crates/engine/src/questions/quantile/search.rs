//! A quantile from noisy tails.
//!
//! The interval is a bracket: the whole interval of the tail at its lower end lies above 1 - level,
//! and at its upper end below. That assumes nothing of the tail's shape, so it holds at an atom too.
//!
//! One estimate can be wrong, and an end that rested on it would hold the search on the wrong side for
//! good. So an end that stays, or that raised a doubt, is estimated afresh and given up if that fails.

use crate::questions::probe::{Probe, ROUGH};
use bigjump_core::{Bounded, Error, Estimate, Level, Warning, pilot_stream};
use bigjump_models::internal::Form;

/// Each round aims to leave this share of the bracket, which the last round's noise just allows.
const SHRINKAGE: f64 = 0.25;

/// Without an atom, a round leaves less than this share of the tail's fall across the bracket.
const SMOOTH_SHRINKAGE: f64 = 0.8;

/// A round's tails are this many times finer than their expected distance from the level.
const FINENESS: f64 = 2.5;

/// Rounds in a row without progress, each twice as fine, after which the search gives up.
const MOST_STALLS: i32 = 12;

/// An end that has stayed for so many rounds is estimated afresh.
const MOST_AGE: u32 = 2;

/// The first stride of the search for a bracket, on the scale below. Each next one is longer.
const FIRST_STRIDE: f64 = 0.25;

/// The pilot stream of the plain draws that set the scale.
const SCALE_STREAM: u64 = 6;

const FARTHEST: f64 = 1e304;

/// A scale that is linear across the bulk of the model and logarithmic beyond it.
pub(super) struct Scale {
    /// Plain draws, rising.
    draws: Vec<f64>,
    median: f64,
    spread: f64,
}

impl Scale {
    pub(super) fn of(model: Form<'_>) -> Self {
        let mut draws = Vec::new();
        // No sampler takes an unending walk, and one draw of it can take minutes in heavy traffic.
        if !matches!(model, Form::Stationary(_)) {
            draws.resize((2e6 / model.work()).clamp(16.0, 2048.0) as usize, 0.0);
            model.simulate(&mut pilot_stream(SCALE_STREAM), &mut draws);
        }
        draws.retain(|draw| draw.abs() < FARTHEST);
        draws.sort_by(f64::total_cmp);
        let mut scale = Self { draws, median: 0.0, spread: 1.0 };
        scale.median = scale.draw_at(0.5);
        let spreads = [0.75, 0.99, 1.0].map(|level| scale.draw_at(level) - scale.median);
        scale.spread = spreads.into_iter().find(|&spread| spread > 0.0).unwrap_or(1.0);
        scale
    }

    fn draw_at(&self, level: f64) -> f64 {
        let rank = level * self.draws.len().saturating_sub(1) as f64;
        self.draws.get(rank as usize).copied().unwrap_or(0.0)
    }

    /// Where to start looking for the quantile.
    pub(super) fn start(&self, level: Level) -> f64 {
        self.draw_at(level.value().min(0.998))
    }

    fn place(&self, x: f64) -> f64 {
        ((x - self.median) / self.spread).clamp(-1e307, 1e307).asinh()
    }

    fn amount(&self, place: f64) -> f64 {
        (self.median + self.spread * place.sinh()).clamp(-FARTHEST, FARTHEST)
    }
}

/// The tail at `x`.
#[derive(Clone)]
pub(super) struct Point {
    pub(super) x: f64,
    pub(super) tail: Estimate,
    /// The rounds since it was estimated.
    age: u32,
    /// Whether an earlier estimate put it on the same side.
    is_confirmed: bool,
}

impl Point {
    fn new(x: f64, tail: Estimate) -> Self {
        Self { x, tail, age: 0, is_confirmed: false }
    }

    fn needs_checking(&self) -> bool {
        let is_doubtful = !self.tail.converged || self.tail.warnings.iter().any(Warning::is_doubt);
        self.tail.samples > 0 && (self.age >= MOST_AGE || (is_doubtful && !self.is_confirmed))
    }

    fn ln_tail(&self) -> f64 {
        self.tail.probability.max(1e-300).ln()
    }
}

pub(super) struct Bracket {
    scale: Scale,
    tail: f64,
    low: Point,
    pub(super) high: Point,
    /// The earlier ends on each side, the nearest last.
    outer: [Vec<Point>; 2],
    /// The distance over which the tail falls by a factor of e, from the last wide bracket.
    pub(super) decay_length: f64,
}

impl Bracket {
    pub(super) fn find(probe: &mut Probe<'_>, level: Level) -> Result<Self, Error> {
        let (lowest, highest) = probe.form.support();
        let (scale, tail) = (Scale::of(probe.form), level.tail());
        // The quantile is at least the least value, whatever the tail is there.
        let low = Point::new(lowest, Estimate::exact(1.0));
        let high = Point::new(highest, Estimate::exact(0.0));
        let mut bracket =
            Self { decay_length: scale.spread, scale, tail, low, high, outer: Default::default() };
        for _ in 0..MOST_STALLS {
            bracket.enclose(probe, level)?;
            if bracket.narrow(probe)? || probe.must_stop() {
                break;
            }
        }

        for end in [&bracket.low, &bracket.high] {
            probe.rely_on(end.x, &end.tail);
        }
        Ok(bracket)
    }

    pub(super) fn quantile(&self) -> Bounded {
        let interval = [self.low.x, self.high.x];
        // A search that was cut short may have found only one end.
        let between = if (self.high.x - self.low.x).is_finite() { self.centre() } else { 0.0 };
        Bounded { value: self.scale.amount(between).clamp(interval[0], interval[1]), interval }
    }

    /// A quantile nearer 0 than this has its error measured against this instead.
    pub(super) fn least_scale(&self) -> f64 {
        if self.scale.draw_at(0.0) < 0.0 { self.scale.spread } else { 0.0 }
    }

    /// Where on the scale the line between the ends' log tails meets the level.
    fn centre(&self) -> f64 {
        let [low, high] = [&self.low, &self.high].map(|end| self.scale.place(end.x));
        // At a low level it is the other tail whose logarithm is nearly straight.
        let height = |tail: f64| match self.tail {
            ..=0.5 => tail.max(1e-300).ln(),
            _ => (1.0 - tail).max(0.01 * (1.0 - self.tail)).ln(),
        };
        let [at_low, at_high] = [&self.low, &self.high].map(|end| height(end.tail.probability));
        let share = (at_low - height(self.tail)) / (at_low - at_high);
        low + (high - low) * if share.is_finite() { share.clamp(0.0, 1.0) } else { 0.5 }
    }

    /// Moves an end to `x` if the tail there shows on which side of the quantile it is.
    fn learn(&mut self, x: f64, tail: Estimate) -> bool {
        let Some(side) = self.side_of(&tail) else { return false };
        let earlier = std::mem::replace(self.end(side), Point::new(x, tail));
        self.outer[side].push(earlier);
        true
    }

    /// 0 if the `tail` is surely that of a point below the quantile, and 1 if of one at or above it.
    fn side_of(&self, tail: &Estimate) -> Option<usize> {
        [tail.interval[0] > self.tail, tail.interval[1] <= self.tail]
            .iter()
            .position(|&holds| holds)
    }

    fn end(&mut self, side: usize) -> &mut Point {
        if side == 0 { &mut self.low } else { &mut self.high }
    }

    /// Estimates afresh each end that needs it, to this `rel_error` at least. Says whether both held.
    fn check_ends(&mut self, probe: &mut Probe<'_>, rel_error: f64) -> Result<bool, Error> {
        let mut both_held = true;
        for side in [0, 1] {
            if !self.end(side).needs_checking() || probe.must_stop() {
                continue;
            }
            let Point { x, tail: earlier, .. } = self.end(side).clone();
            let tail = probe.tail(
                x,
                rel_error.min(earlier.rel_error() / 2.0),
                0.25 * probe.seconds_left(),
            )?;
            // A run that time cut short and that merely cannot tell is no evidence against the end.
            let is_weaker =
                tail.samples < earlier.samples && !tail.converged && self.side_of(&tail).is_none();
            if self.side_of(&tail) == Some(side) || is_weaker {
                let tail = if is_weaker { earlier } else { tail };
                *self.end(side) = Point { is_confirmed: true, ..Point::new(x, tail) };
            } else if let Some(outer) = self.outer[side].pop() {
                *self.end(side) = outer;
                self.learn(x, tail);
                both_held = false;
            }
        }
        Ok(both_held)
    }

    /// Strides up from the start, and then down, until each end is near.
    fn enclose(&mut self, probe: &mut Probe<'_>, level: Level) -> Result<(), Error> {
        let start = self.scale.place(self.scale.start(level));
        for direction in [1.0, -1.0] {
            let (mut place, mut stride) = (start, FIRST_STRIDE);
            loop {
                let x = self.scale.amount(place).max(self.low.x);
                // The least value may be an atom that holds the quantile.
                if x < self.high.x && (x > self.low.x || x == probe.form.support().0) {
                    self.learn(x, probe.rough_tail(x)?);
                }
                let is_passed = if direction > 0.0 { x >= self.high.x } else { x <= self.low.x };
                if is_passed || probe.must_stop() {
                    break;
                } else if x.abs() == FARTHEST {
                    return if self.low.x == x { Err(Error::overflow("auto")) } else { Ok(()) };
                }
                (place, stride) = (place + direction * stride, 1.5 * stride);
            }
        }
        Ok(())
    }

    /// Says whether the search is over, or must start again as an end was given up.
    fn narrow(&mut self, probe: &mut Probe<'_>) -> Result<bool, Error> {
        let (mut stalls, mut earlier_fall, goal) = (0, f64::INFINITY, probe.goal());
        let most_stalls = if goal.is_some() { MOST_STALLS } else { 1 };
        loop {
            let (quantile, wanted) = (self.quantile(), goal.unwrap_or(1e-9));
            let (width, fall) =
                (self.high.x - self.low.x, self.low.ln_tail() - self.high.ln_tail());
            // A fall that does not shrink with the bracket is an atom's, and tells nothing of the tail beyond.
            if (0.2..3.0).contains(&fall) && width > 0.0 && fall < SMOOTH_SHRINKAGE * earlier_fall {
                self.decay_length = width / fall;
            }
            earlier_fall = fall;
            let is_done = quantile.rel_error(self.least_scale()) <= wanted;
            if is_done || stalls >= most_stalls || probe.must_stop() || !width.is_finite() {
                return self.check_ends(probe, ROUGH);
            }
            let [low, high] = [self.low.x, self.high.x].map(|x| self.scale.place(x));
            let enough = 0.95 * wanted * quantile.value.abs().max(self.least_scale());
            let enough = enough / self.scale.spread.hypot(quantile.value - self.scale.median);
            let reach = (SHRINKAGE * (high - low) / 2.0).max(enough.min(0.45 * (high - low)));
            let rel_error =
                (fall * reach / (high - low) / FINENESS).min(probe.coarsest()) / 2f64.powi(stalls);
            let (centre, mut has_moved) = (self.centre(), false);
            for (place, share_of_time) in [(centre + reach, 0.5), (centre - reach, 1.0)] {
                let x = self.scale.amount(place);
                if self.low.x < x && x < self.high.x {
                    // A coarse run that takes long is in trouble, and must leave time for others.
                    let share_of_time = if rel_error > 0.01 { 0.1 } else { share_of_time };
                    let tail = probe.tail(x, rel_error, share_of_time * probe.seconds_left())?;
                    has_moved |= self.learn(x, tail);
                }
            }
            stalls = if has_moved { 0 } else { stalls + 1 };
            if !self.check_ends(probe, rel_error)? {
                return Ok(false);
            }
            // With no progress, neither end is being leant on.
            [0, 1].into_iter().for_each(|side| self.end(side).age += u32::from(has_moved));
        }
    }
}
