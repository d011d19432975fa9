//! The form of models with no end of time: the limit of a recursion.

use crate::cumulants::Cumulants;
use crate::discounted::DiscountedWalk;
use crate::error::{MOST_STEPS, ModelError, require};
use crate::model::{TIE, TailModel, certain, clear_of_atoms, strict_sf};
use crate::recursion::{Recursion, RecursiveModel};
use bigjump_dist::numeric::crossing;
use bigjump_dist::{Constant, Size, Terms};
use rand::Rng;
use std::sync::OnceLock;

/// Kesten's index is sought in this range. Beyond it, every moment that matters exists.
const INDICES: (f64, f64) = (1e-9, 1e4);

/// A simulated walk runs until it has typically fallen by this many logarithms, or typical rises.
const FORGOTTEN: f64 = 40.0;
const MOST_SIMULATED_STEPS: f64 = 1e7;

/// The stationary law of X <- max(floor, A X + Y - c τ).
#[derive(Debug, Clone)]
pub struct Stationary {
    factor: Size,
    size: Size,
    drain: Option<(Size, f64)>,
    has_floor: bool,
    factor_index: OnceLock<f64>,
}

impl Stationary {
    /// The limit of a `walk`, if it has one.
    pub(crate) fn of(walk: &DiscountedWalk) -> Option<Self> {
        Self::new(walk.factor().clone(), walk.size().clone(), None, walk.takes_the_peak())
    }

    /// The highest point of a walk that rises by a `size` after each `time` of falling at this `rate`.
    pub(crate) fn renewal(size: &Size, time: &Size, rate: f64) -> Result<Option<Self>, ModelError> {
        require(!size.is_signed(), "size", size, "must never be negative")?;
        let rule = "its mean must be finite; give it a limit";
        require(size.mean().is_finite(), "size", size, rule)?;
        let holds = !time.is_signed() && time.support().1 > 0.0;
        require(holds, "interarrival", time, "must never be negative, and not always 0")?;
        let one = Constant::new(1.0).map_err(|error| ModelError::new("factor", 1, error))?;
        Ok(Self::new(one.into(), size.clone(), Some((time.clone(), rate)), true))
    }

    fn new(factor: Size, size: Size, drain: Option<(Size, f64)>, has_floor: bool) -> Option<Self> {
        let model = Self { factor, size, drain, has_floor, factor_index: OnceLock::new() };
        model.recursion().has_stationary_law().then_some(model)
    }

    /// The root of E A^k = 1 (Kesten, 1973; Goldie, 1991), or infinity if the factor never exceeds 1.
    fn factor_index(&self) -> f64 {
        *self.factor_index.get_or_init(|| {
            if self.factor.support().1 <= 1.0 {
                return f64::INFINITY;
            }
            let most = self.factor.tail().index().min(INDICES.1);
            crossing(|order| -self.factor.moment(order).ln() / order, INDICES.0, most, 1e-14)
        })
    }

    /// Whether large factors, and not one large size, make the tail a power.
    pub fn is_driven_by_factors(&self) -> bool {
        self.tail_index().is_finite() && self.factor_index() <= self.size.tail().index()
    }

    /// The same walk over so many `steps`, if it is of that form.
    pub fn cut_short(&self, steps: usize) -> Option<DiscountedWalk> {
        let floor = if self.has_floor { 0.0 } else { f64::NEG_INFINITY };
        let (factor, size) = (self.factor.clone(), self.size.clone());
        (self.drain.is_none() && steps as u64 <= MOST_STEPS).then_some(DiscountedWalk {
            steps,
            factor,
            size,
            floor,
        })
    }

    /// About how many steps it takes to forget the start.
    fn memory(&self) -> f64 {
        let recursion = self.recursion();
        let (fall, spread) = if recursion.is_undiscounted() {
            let spread = |law: &Size| law.isf(0.05) - law.isf(0.95);
            let drained = self.drain.as_ref().map_or(0.0, |(time, rate)| rate * spread(time));
            let spread = (spread(&self.size) + drained).max(self.size.isf(1e-3));
            (-recursion.drift() / spread, 1.0)
        } else {
            (
                -recursion.mean_ln_factor(),
                (self.factor.isf(0.05) / self.factor.isf(0.95)).ln().min(10.0),
            )
        };
        // After a factor of 0 nothing is left.
        let until_zero = FORGOTTEN / self.factor.cdf(0.0);
        let steps = if fall.is_finite() {
            FORGOTTEN / fall + (4.0 * spread / fall).powi(2)
        } else {
            until_zero.min(1e4)
        };
        (steps + FORGOTTEN).min(MOST_SIMULATED_STEPS)
    }
}

impl RecursiveModel for Stationary {
    fn recursion(&self) -> Recursion<'_> {
        let drain = self.drain.as_ref().map(|(time, rate)| (time, *rate));
        Recursion {
            factor: &self.factor,
            size: &self.size,
            drain,
            has_floor: self.has_floor,
            steps: None,
        }
    }
}

impl TailModel for Stationary {
    /// Each draw ends a long but finite walk, so the far tail of the draws is too light.
    fn simulate(&self, rng: &mut dyn Rng, values: &mut [f64]) {
        let (mut factors, mut sizes) = (Terms::new(&self.factor), Terms::new(&self.size));
        let mut drain = self.drain.as_ref().map(|(time, rate)| (Terms::new(time), *rate));
        let (floor, steps) = (if self.has_floor { 0.0 } else { f64::MIN }, self.memory() as u64);
        values.fill_with(|| {
            (0..steps).fold(0.0, |value: f64, _| {
                let drained = drain.as_mut().map_or(0.0, |(times, rate)| *rate * times.next(rng));
                (factors.next(rng).min(f64::MAX) * value + sizes.next(rng) - drained)
                    .max(floor)
                    .min(f64::MAX)
            })
        });
    }

    fn work(&self) -> f64 {
        3.0 * self.memory()
    }

    fn support(&self) -> (f64, f64) {
        let ((lowest, highest), (least, most)) =
            (self.recursion().increments(), self.factor.support());
        // Where the value comes to rest if every step is the same.
        let rest =
            |size: f64, factor: f64| if size == 0.0 { 0.0 } else { size / (1.0 - factor).max(0.0) };
        let ends = [
            rest(lowest, if lowest < 0.0 { most } else { least }),
            rest(highest, if highest > 0.0 { most } else { least }),
        ];
        ends.map(|end| if self.has_floor { end.max(0.0) } else { end }).into()
    }

    /// Veraverbeke's (1977) for a random walk, and Grey's (1994) where the size's tail outweighs the factor's.
    fn asymptote(&self, above: f64) -> Option<f64> {
        let (recursion, tail) = (self.recursion(), self.size.tail());
        let asymptote = if recursion.is_undiscounted() {
            tail.is_heavy()
                .then(|| self.size.sf(above) * self.size.mean_excess(above) / -recursion.drift())
        } else {
            (tail.index() < self.factor_index())
                .then(|| self.size.sf(above) / (1.0 - self.factor.moment(tail.index())))
        };
        asymptote.filter(|asymptote| asymptote.is_finite() && *asymptote > 0.0)
    }

    fn cumulants(&self) -> Option<Cumulants> {
        let [factor, size] = [&self.factor, &self.size].map(Cumulants::of_size);
        let meets_floor = self.has_floor && self.recursion().increments().0 < 0.0;
        (!meets_floor).then(|| size.perpetuity(factor))
    }

    fn tail_index(&self) -> f64 {
        if self.support().1.is_finite() {
            f64::INFINITY
        } else if self.recursion().is_undiscounted() {
            self.size.tail().index() - 1.0
        } else {
            self.size.tail().index().min(self.factor_index())
        }
    }

    fn bounds(&self, above: f64) -> [f64; 2] {
        let is_above_one_size = self.drain.is_none() && (self.has_floor || !self.size.is_signed());
        [if is_above_one_size { self.size.sf(above) } else { 0.0 }, 1.0]
    }

    fn strict_threshold(&self, above: f64) -> f64 {
        // A time's atoms can cancel, as a size's negative ones can.
        let drained =
            self.drain.as_ref().and_then(|(time, rate)| Some(rate * time.atoms().last()?.at));
        let clear = clear_of_atoms(std::slice::from_ref(&self.size), above);
        drained.map_or(clear, |drained| clear.max(above + TIE * drained.max(above.abs())))
    }

    fn exact(&self, above: f64) -> Option<f64> {
        let one_term = self.factor.constant() == Some(0.0);
        certain(self.support(), above).or_else(|| one_term.then(|| strict_sf(&self.size, above)))
    }
}
