//! One round of a pilot's draws, and how much each matters.

use crate::histogram::normalised;
use crate::mixture::{Draws, Mixture};
use crate::model::Model;
use crate::payoff::Payoff;
use bigjump_core::Stream;
use bigjump_dist::vector;

/// Where other figures are wanted, the chance of the event matters this much beside each.
const SIDE_FIGURE: f64 = 0.3;

/// The share of the draws that stand in for the event, if it has under a quarter as many.
const STAND_INS: f64 = 0.1;

#[derive(Default)]
pub(super) struct Round {
    pub(super) draws: Draws,
    /// Each draw's share of all the figures together. They add up to 1, or are all 0.
    pub(super) importances: Vec<f64>,
}

impl Round {
    pub(super) fn draw(
        model: &Model,
        payoff: &Payoff,
        mixture: &Mixture,
        rng: &mut Stream,
        count: usize,
    ) -> Self {
        let draws = mixture.draw(model, rng, count);
        let terms = payoff.terms(&draws);
        let of_event = (if terms.is_empty() { 1.0 } else { SIDE_FIGURE }, payoff.hits(&draws));
        let mut importances = vec![0.0; count];
        for (worth, terms) in terms.into_iter().map(|terms| (1.0, terms)).chain([of_event]) {
            let total: f64 = terms.iter().map(|term| term.abs()).sum();
            if total.is_normal() {
                vector::zip(&mut importances, &terms, |sum, term| {
                    sum + (worth * term / total).powi(2)
                });
            }
        }
        vector::map(&mut importances, f64::sqrt);
        Self { draws, importances: normalised(importances) }
    }

    /// The importances to fit to. Where few draws matter, the highest stand in for them, so that a
    /// mixture that falls short of the event moves towards it.
    pub(super) fn to_fit(&self) -> Vec<f64> {
        let (values, hits) =
            (&self.draws.points.values, self.importances.iter().filter(|&&it| it > 0.0).count());
        let (mut sorted, wanted) = (values.clone(), (STAND_INS * values.len() as f64) as usize);
        let level = *sorted.select_nth_unstable_by(wanted, |a, b| b.total_cmp(a)).1;
        let highest = values
            .iter()
            .zip(&self.draws.weights)
            .map(|(&value, weight)| f64::from(value > level) * weight);
        let highest: Vec<f64> = highest.collect();
        let has_more = highest.iter().filter(|&&it| it > 0.0).count() > 4 * hits;
        if has_more { normalised(highest) } else { self.importances.clone() }
    }

    /// The weights of the draws that are `above` this, with their places.
    pub(super) fn hits(&self, above: f64) -> impl Iterator<Item = (usize, f64)> {
        let weights = self.draws.weights.iter().copied().enumerate();
        weights.filter(move |&(draw, _)| self.draws.points.values[draw] > above)
    }

    /// Kullback and Leibler's divergence of the mixture from the best. It is steadier than the variance.
    pub(super) fn divergence(&self) -> f64 {
        let terms = self.importances.iter().filter(|&&it| it > 0.0);
        let sum =
            terms.map(|it| it * (it * self.importances.len() as f64).ln()).reduce(|a, b| a + b);
        sum.unwrap_or(f64::INFINITY)
    }

    /// The relative variance of one draw; infinite if none matters.
    pub(super) fn variance(&self) -> f64 {
        match self.importances.iter().map(|it| it * it).sum::<f64>() {
            0.0 => f64::INFINITY,
            squares => squares * self.importances.len() as f64 - 1.0,
        }
    }
}
