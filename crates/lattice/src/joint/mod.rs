//! Totals under annual terms, which depend on the kept and the ceded parts of the claims together.
//!
//! The edges of the layers with annual terms cut the claims into *bands*. A claim fills every band
//! below the one in which it ends. So given how many claims reach each band, the bands' totals are
//! independent, and the value is a sum of one function of each. Those numbers are a Markov chain: of
//! M claims that reach a band, a binomial number M' pass it. With H(M) the law of what a band and all
//! above it give,
//!
//! H(M) = Σ P(M' | M) H'(M') * law of f(width M' + the parts of the M - M' claims that end in it).
//!
//! Every term is positive, so the tail keeps its relative accuracy. The laws live on grids that keep
//! their means, which are refined and extrapolated as for a plain sum.

mod bands;
mod book;
mod curve;
mod ladder;
mod measure;
mod moments;
mod quantile;
mod random_sums;
mod recursion;
mod rounding;

use crate::METHOD;
use crate::allocation::Allocation;
use crate::goal::Goal;
use bands::{BandedLine, lines_of};
use bigjump_core::{Bounded, Error, Estimate, Level, Options, Quantile};
use bigjump_models::TailModel;
use bigjump_models::internal::Joint;
use book::Book;
use ladder::{Ladder, Wanted};
use quantile::Search;

/// A threshold is read off the grids of a higher one if it is at least this share of that.
const LEAST_SHARE_OF_AIM: f64 = 0.3;

/// A layer's moments come from one grid if its top is within this many times its start, or a typical value.
const LONGEST_LAYER: f64 = 16.0;

/// The lattice for a total under annual terms.
#[derive(Debug)]
pub struct JointLattice<'a> {
    model: &'a Joint,
    book: Book<'a>,
}

impl<'a> JointLattice<'a> {
    /// Refuses a `model` whose bands are not independent given their counts.
    pub fn new(model: &'a Joint) -> Result<Self, Error> {
        let lines = lines_of(model).map_err(|reason| Error::not_applicable(METHOD, reason))?;
        Ok(Self { model, book: Book { claims: model.claims(), lines } })
    }

    /// P(value > b) for each threshold b. The time limit is for each.
    pub fn tails(&self, above: &[f64], options: &Options) -> Result<Vec<Estimate>, Error> {
        options.validate()?;
        self.tails_with(above, || Goal::new(options))
    }

    /// As [`tails`](Self::tails), with a `goal` made for each threshold.
    pub(crate) fn tails_with<'o>(
        &self,
        above: &[f64],
        goal: impl Fn() -> Goal<'o>,
    ) -> Result<Vec<Estimate>, Error> {
        let mut order: Vec<usize> = (0..above.len()).collect();
        order.sort_by(|&a, &b| above[b].total_cmp(&above[a]));
        let mut estimates = vec![Estimate::exact(0.0); above.len()];
        let mut shared: Option<Ladder<'_>> = None;
        for index in order {
            let above = above[index];
            Error::check("above", above, above.is_finite(), "a finite number")?;
            if let Some(tail) = self.model.exact(above) {
                estimates[index] = Estimate::exact(tail);
                continue;
            }
            shared.take_if(|ladder| above < LEAST_SHARE_OF_AIM * ladder.aim);
            let aim = if above > 0.0 { above } else { self.scale() };
            let ladder =
                shared.get_or_insert_with(|| Ladder::new(&self.book, aim, None, Wanted::Tails));
            estimates[index] = self.tail(ladder, above, &goal());
        }
        Ok(estimates)
    }

    /// The value at risk and the expected shortfall.
    pub fn quantile(&self, level: Level, options: &Options) -> Result<Quantile, Error> {
        options.validate()?;
        let wanted = if self.model.has_mean() { Wanted::Shortfall } else { Wanted::Tails };
        Ok(self.search(level, wanted).solve(&Goal::new(options))?.total)
    }

    /// The expected shortfall, and each line's Euler share of it.
    pub fn allocate(&self, level: Level, options: &Options) -> Result<Allocation, Error> {
        options.validate()?;
        self.search(level, Wanted::Contributions).solve(&Goal::new(options))
    }

    /// The first `orders` moments of min(max(value - `from`, 0), `to` - `from`), which must exist, and the
    /// cells that they took. There are none if no grid told them, or the layer is too long for one.
    pub fn layer(
        &self,
        [from, to]: [f64; 2],
        orders: usize,
        options: &Options,
    ) -> Option<(Vec<Bounded>, u64)> {
        let to = if to < self.model.support().1 { to } else { f64::INFINITY };
        let (goal, start) = (Goal::new(options), from.max(self.scale()));
        if to <= 0.0 || (to.is_finite() && to > LONGEST_LAYER * start) {
            return None;
        }
        let wanted = match to {
            f64::INFINITY if from <= self.model.support().0 => Wanted::WholeMoments(orders, from),
            f64::INFINITY => Wanted::Moments(orders, from),
            _ => Wanted::Moments(0, from),
        };
        let mut ladder =
            Ladder::new(&self.book, if to.is_finite() { to } else { start }, None, wanted);
        let (mut best, mut least_error) = (None, f64::INFINITY);
        while !goal.is_met(least_error, ladder.cells()) && ladder.refine(&goal) {
            let moment = |order| ladder.extrapolate(|curve| curve.layer_moment(from, to, order));
            let Some(moments) = (1..=orders).map(moment).collect::<Option<Vec<_>>>() else {
                continue;
            };
            let error = moments.iter().map(|moment| moment.rel_error(0.0)).fold(0.0, f64::max);
            if error < least_error {
                (best, least_error) = (Some((moments, ladder.cells() as u64)), error);
            }
        }
        best
    }

    fn search(&self, level: Level, wanted: Wanted) -> Search<'_> {
        Search { model: self.model, book: &self.book, scale: self.scale(), level, wanted }
    }

    /// An amount that the value may well reach.
    fn scale(&self) -> f64 {
        let typical: f64 = self.book.lines.iter().map(BandedLine::typical_total).sum();
        typical.min(self.model.support().1).clamp(1e-300, 1e300)
    }

    fn tail(&self, ladder: &mut Ladder<'_>, above: f64, goal: &Goal<'_>) -> Estimate {
        let [low, high] = self.model.bounds(above);
        let mut best = Estimate::within(METHOD, 0.5 * (low + high), 0.5 * (high - low));
        (best.interval, best.converged) = ([low, high], false);
        loop {
            if let Some(tail) = ladder.extrapolate(|curve| curve.tail(above))
                && tail.half_width() < best.half_width()
            {
                best = Estimate::within(METHOD, tail.value.clamp(0.0, 1.0), tail.half_width());
                best.samples = ladder.cells() as u64;
            }
            best.converged = best.samples > 0 && goal.is_met(best.rel_error(), ladder.cells());
            if best.converged || !ladder.refine(goal) {
                break;
            }
        }
        if !best.converged {
            best.warnings = goal.warnings(best.rel_error(), ladder::ORDER);
        }
        best.seconds = goal.clock.seconds();
        best
    }
}
