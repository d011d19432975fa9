//! What is averaged over the draws.

use crate::mixture::Draws;
use bigjump_dist::{PiecewiseLinear, vector};
use serde::{Deserialize, Serialize};

/// What a sampler is fitted for. Each gives the chance of its event, and some further figures.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "each variant says what its fields are")]
pub enum Aim {
    /// The tail `above` one threshold. The figures are the tails at `others`, which rise from it.
    Tail { above: f64, others: Vec<f64> },
    /// The means of the first `orders` powers of the value, kept between two amounts, less a `centre`.
    Layer { from: f64, to: Option<f64>, centre: f64, orders: usize },
    /// What each line holds of the outcomes beyond a `window` round a quantile, and of this `share` of
    /// those in it. The figures are the chances of being beyond and in it; then each line's amount, less
    /// its centre, over those outcomes; and then the same over the window alone.
    Shares { window: [f64; 2], share: f64, above: f64 },
}

impl Aim {
    /// The tail `above` this, and no other figure.
    pub fn tail(above: f64) -> Self {
        Self::Tail { above, others: Vec::new() }
    }

    /// The event is a value above this.
    pub fn above(&self) -> f64 {
        let (Self::Tail { above, .. }
        | Self::Layer { from: above, .. }
        | Self::Shares { above, .. }) = *self;
        above
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Payoff {
    pub(crate) aim: Aim,
    /// The event is a value above this.
    pub(crate) above: f64,
    /// What a layer is taken of, if not the value itself.
    pub(crate) map: Option<PiecewiseLinear>,
    /// For shares, each line's usual amount at the quantile; none for a line that has no mean.
    pub(crate) centres: Vec<Option<f64>>,
}

/// Each of the `weights` where the value is above `low` and at most `high`, and 0 elsewhere.
fn between(draws: &Draws, low: f64, high: f64) -> Vec<f64> {
    let mut kept = draws.weights.clone();
    vector::zip(&mut kept, &draws.points.values, |weight, value| match value {
        // An overflow has to show in the result.
        _ if value.is_nan() => value,
        _ if low < value && value <= high => weight,
        _ => 0.0,
    });
    kept
}

/// The `weights` times their `amounts`, where a weight of 0 wins over an infinite amount.
fn times(mut weights: Vec<f64>, amounts: &[f64]) -> Vec<f64> {
    vector::zip(
        &mut weights,
        amounts,
        |weight, amount| if weight == 0.0 { 0.0 } else { weight * amount },
    );
    weights
}

impl Payoff {
    /// The weight of each draw that is in the event, and 0 for the others.
    pub(crate) fn hits(&self, draws: &Draws) -> Vec<f64> {
        between(draws, self.above, f64::INFINITY)
    }

    /// The weighted terms whose means must all be accurate, beside the chance of the event.
    pub(crate) fn terms(&self, draws: &Draws) -> Vec<Vec<f64>> {
        match self.aim {
            Aim::Tail { .. } => Vec::new(),
            Aim::Layer { from, to, centre, orders } => {
                let part = |&value: &f64| {
                    let value = self.map.as_ref().map_or(value, |map| map.at(value));
                    value.min(to.unwrap_or(f64::INFINITY)).max(from) - centre
                };
                let parts: Vec<f64> = draws.points.values.iter().map(part).collect();
                let next = |terms: &Vec<f64>| Some(times(terms.clone(), &parts));
                std::iter::successors(next(&draws.weights), next).take(orders).collect()
            }
            Aim::Shares { window, share, .. } => {
                let counted = counted(draws, window, share);
                self.lines(draws).map(|(amounts, _)| times(counted.clone(), amounts)).collect()
            }
        }
    }

    /// The amounts and the centre of each line that has a mean.
    fn lines<'a>(&self, draws: &'a Draws) -> impl Iterator<Item = (&'a [f64], f64)> {
        let rows = draws.lines.amounts.chunks_exact(draws.weights.len());
        rows.zip(&self.centres).filter_map(|(amounts, centre)| Some((amounts, (*centre)?)))
    }

    /// The mean of each further figure over the `draws`.
    pub(crate) fn figures(&self, draws: &Draws) -> Vec<f64> {
        let mut sums = match &self.aim {
            Aim::Tail { others, .. } => {
                let mut tails = vec![0.0; others.len() + 1];
                for (value, weight) in
                    draws.points.values.iter().zip(&draws.weights).filter(|_| !others.is_empty())
                {
                    tails[others.partition_point(|threshold| threshold < value)] += weight;
                }
                // Where every draw is in the event, the weights' own noise can be taken out.
                if self.above < f64::MIN / 2.0 {
                    tails[others.len()] += draws.weights.len() as f64 - vector::sum(&draws.weights);
                }
                (1..others.len()).rev().for_each(|place| tails[place] += tails[place + 1]);
                tails.split_off(1)
            }
            Aim::Layer { .. } => self.terms(draws).iter().map(|terms| vector::sum(terms)).collect(),
            &Aim::Shares { window: [low, high], share, .. } => {
                let (inside, counted) =
                    (between(draws, low, high), counted(draws, [low, high], share));
                let chances =
                    [vector::sum(&between(draws, high, f64::INFINITY)), vector::sum(&inside)];
                let of_lines = [counted, inside].into_iter().flat_map(|weights| {
                    let all = vector::sum(&weights);
                    let of_line = move |(amounts, centre)| {
                        vector::sum(&times(weights.clone(), amounts)) - centre * all
                    };
                    self.lines(draws).map(of_line)
                });
                chances.into_iter().chain(of_lines).collect()
            }
        };
        vector::map(&mut sums, |sum| sum / draws.weights.len() as f64);
        sums
    }
}

/// The weights of the draws beyond a `window`, and this `share` of those in it.
pub(crate) fn counted(draws: &Draws, [low, high]: [f64; 2], share: f64) -> Vec<f64> {
    let mut counted = between(draws, high, f64::INFINITY);
    vector::zip(&mut counted, &between(draws, low, high), |beyond, inside| beyond + share * inside);
    counted
}
