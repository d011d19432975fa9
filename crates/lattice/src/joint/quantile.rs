//! The value at risk, the shortfall and the lines' shares, from grids that reach a little past the first.

use super::book::Book;
use super::ladder::{Ladder, ORDER, Wanted};
use crate::METHOD;
use crate::allocation::{Allocation, Contribution, reconcile};
use crate::goal::Goal;
use bigjump_core::{Bounded, Error, Level, Quantile};
use bigjump_models::TailModel;
use bigjump_models::internal::Joint;

/// The grids aim this many times as far as the first of them puts the quantile.
const HEADROOM: f64 = 1.3;

/// The aim is lowered at most so often, as a quantile of 0 would lower it for ever.
const MOST_LOWERINGS: usize = 12;

pub(super) struct Search<'a> {
    pub(super) model: &'a Joint,
    pub(super) book: &'a Book<'a>,
    /// Where the search starts.
    pub(super) scale: f64,
    pub(super) level: Level,
    pub(super) wanted: Wanted,
}

/// What some grids say. A mean that does not exist is absent.
struct Figures {
    quantile: Bounded,
    shortfall: Option<Bounded>,
    contributions: Vec<Option<Bounded>>,
    cells: usize,
}

fn rel_error<'a>(figures: impl IntoIterator<Item = &'a Bounded>) -> f64 {
    figures.into_iter().map(|figure| figure.rel_error(0.0)).fold(0.0, f64::max)
}

impl Figures {
    fn total_error(&self) -> f64 {
        rel_error(&self.shortfall).max(self.quantile.rel_error(0.0))
    }

    fn rel_error(&self) -> f64 {
        self.total_error().max(rel_error(self.contributions.iter().flatten()))
    }
}

impl Search<'_> {
    pub(super) fn solve(&self, goal: &Goal<'_>) -> Result<Allocation, Error> {
        let tail = self.level.tail();
        let aimed_at = |aim: f64| Ladder::new(self.book, aim, Some(tail), self.wanted);
        let (mut ladder, mut lowerings, mut best) = (aimed_at(self.scale), 0, self.unknown());
        // A grid that reaches far too high is slow where a stop loss needs a fine one beneath it.
        let mut most_growth = 2.0;
        while !goal.is_met(best.rel_error(), best.cells) || best.cells == 0 {
            let (true, aim, Some(curve)) = (ladder.refine(goal), ladder.aim, ladder.finest())
            else {
                break;
            };
            if curve.probability(0.95 * aim) > tail {
                let growth = (curve.probability(aim) / tail).clamp(2.0, most_growth);
                most_growth = (most_growth * most_growth).min(1e4);
                let aim = aim * if lowerings > 0 { 1.5 } else { growth };
                ladder =
                    aimed_at(Some(aim).filter(|&aim| aim < 1e300).ok_or(Error::overflow(METHOD))?);
                continue;
            }
            let rough = curve.quantile(tail, aim).value;
            let is_zero = rough == 0.0 && !curve.flaws.is_blurred;
            if 2.0 * HEADROOM * rough < aim && !is_zero && lowerings < MOST_LOWERINGS {
                (ladder, lowerings) = (aimed_at((HEADROOM * rough).max(aim / 30.0)), lowerings + 1);
            } else if let Some(found) = self.read(&ladder)
                && (found.rel_error() <= best.rel_error()
                    || best.cells == 0
                    || goal.options.samples.is_some())
            {
                best = found;
            }
        }
        Ok(self.finish(best, goal))
    }

    /// Each line's least and greatest amount, if contributions are wanted and it has a mean.
    fn ranges(&self) -> impl Iterator<Item = Option<(f64, f64)>> {
        let lines = (0..self.book.lines.len()).filter(|_| self.wanted == Wanted::Contributions);
        lines.map(|line| self.model.alone(line)).map(|line| line.has_mean().then(|| line.support()))
    }

    /// The figures before any grid.
    fn unknown(&self) -> Figures {
        let within = |(low, high): (f64, f64)| Bounded {
            value: self.scale.clamp(low, high),
            interval: [low, high],
        };
        let quantile = within(self.model.support());
        let contributions = self.ranges().map(|range| range.map(within)).collect();
        Figures {
            quantile,
            shortfall: self.model.has_mean().then_some(quantile),
            contributions,
            cells: 0,
        }
    }

    fn read(&self, ladder: &Ladder<'_>) -> Option<Figures> {
        let (tail, aim, support) = (self.level.tail(), ladder.aim, self.model.support());
        let within =
            |figure: Bounded, (low, high): (f64, f64)| figure.map(|end| end.clamp(low, high));
        let quantile = within(ladder.extrapolate(|curve| curve.quantile(tail, aim))?, support);
        let mut shortfall = None;
        if self.model.has_mean() {
            shortfall =
                Some(within(ladder.extrapolate(|curve| curve.shortfall(tail, aim))?, support));
        }
        let mut contributions = Vec::new();
        for (line, range) in self.ranges().enumerate() {
            contributions.push(match range {
                Some(range) => Some(within(
                    ladder.extrapolate(|curve| curve.contribution(line, tail, aim))?,
                    range,
                )),
                None => None,
            });
        }
        Some(Figures { quantile, shortfall, contributions, cells: ladder.cells() })
    }

    fn finish(&self, figures: Figures, goal: &Goal<'_>) -> Allocation {
        let judged = |error: f64| match goal.is_met(error, figures.cells) {
            true => (true, Vec::new()),
            false => (false, goal.warnings(error, ORDER)),
        };
        let mut total = Quantile::new(METHOD, self.level, figures.quantile, figures.shortfall);
        let (converged, warnings) = judged(figures.total_error());
        total.warnings.extend(warnings);
        (total.converged, total.samples, total.seconds) =
            (converged, figures.cells as u64, goal.clock.seconds());
        let contribution = |amount: &Option<Bounded>| {
            let (converged, warnings) = judged(rel_error(amount));
            Contribution { amount: *amount, converged, warnings }
        };
        let mut contributions: Vec<_> = figures.contributions.iter().map(contribution).collect();
        if let Some(shortfall) = total.expected_shortfall.filter(|_| converged) {
            reconcile(&mut contributions, shortfall);
        }
        Allocation { total, contributions }
    }
}
