//! Finds the routes to the event, and fits a mixture to them.
//!
//! A copula's lines and directions are known routes. For the rest, the pilot searches, gives a
//! component to whatever the mixture would seldom draw, and fits. Then it searches afresh, until a search
//! finds nothing of weight that is new. That last search is the check: a missed route leaves no trace in
//! the weights of the sampler's own draws, but a particle on it has an enormous one.

mod learner;
mod round;
mod searches;
mod shares;

use crate::fit::first_projections;
use crate::histogram::{Grid, Histogram};
use crate::mixture::{Component, Draws, Mixture};
use crate::model::Model;
use crate::payoff::{Aim, Payoff};
use crate::rank;
use bigjump_core::{Warning, pilot_stream};
use bigjump_models::internal::{Dependent, Projection};
use learner::Learner;
use searches::{
    GOOD_VARIANCE, POORLY_DRAWN, missed_window, search_far_amounts, search_until_confirmed,
};

const STREAM: u64 = 22;

/// The share of the draws in which some line is beyond the rank that the event needs of at least one.
const COVER: f64 = 0.03;

/// Where a payoff grows, this share of a first histogram is spread over its whole reach.
const FAR_SHARE: f64 = 0.3;

/// A payoff's routes are sought no lower than the level that so many of so many plain draws pass.
const RARE_AMONG: [usize; 2] = [8, 250];

pub(crate) struct Outcome {
    pub(crate) mixture: Mixture,
    /// The last draws, from which nothing was learnt.
    pub(crate) draws: Draws,
    pub(crate) doubt: Option<Warning>,
}

/// Fits a mixture for this `payoff`, whose histograms `reach` so much deeper than the event.
pub(crate) fn run(model: &Model, payoff: &Payoff, reach: f64) -> Outcome {
    let mut learner = Learner::new(model, payoff, pilot_stream(STREAM), reach);
    if !matches!(payoff.aim, Aim::Tail { .. }) {
        let mut plain = model.plain_points(&mut learner.rng, RARE_AMONG[1]);
        plain.values.sort_by(|a, b| b.total_cmp(a));
        let rare = Some(plain.values[RARE_AMONG[0]]).filter(|&rare| rare < plain.values[0]);
        learner.above = rare.map_or(payoff.above, |rare| rare.max(payoff.above));
    }
    let is_sure = matches!(model, Model::Lines(lines) if start_from_copula(&mut learner, lines));
    let doubt = if is_sure { None } else { search_until_confirmed(&mut learner) };
    if let (Aim::Layer { to, orders, .. }, Model::Function(_)) = (&payoff.aim, model) {
        search_far_amounts(&mut learner, to.unwrap_or(f64::MAX), *orders);
    }
    let doubt = matches!(model, Model::Function(_))
        .then(|| missed_window(&mut learner))
        .flatten()
        .or(doubt);
    let (mixture, draws) = learner.finish();
    Outcome { mixture, draws, doubt }
}

/// Fits the copula's own components, and says whether they leave no room for a missed route.
fn start_from_copula(learner: &mut Learner<'_>, lines: &Dependent) -> bool {
    let far_share = if matches!(learner.payoff.aim, Aim::Tail { .. }) { 0.0 } else { FAR_SHARE };
    let first = first_projections(
        learner.model,
        lines,
        &mut learner.rng,
        learner.above,
        [learner.reach, far_share],
    );
    learner.add(
        first
            .into_iter()
            .map(|(chance, projection, it)| (chance, Component::Projected(projection, it)))
            .collect(),
    );

    let (needed, count) =
        (lines.comonotone_tail(learner.above).unwrap_or(1.0), lines.margins().len());
    let mut greatest_weight = learner::PLAIN.recip();
    if needed < 0.5 {
        let (cell, grid) =
            (rank::cell(needed.max(rank::LEAST)), Grid::reaching(rank::depth(needed) + 1.0));
        let beyond = Histogram::new(&grid, grid.tail_from(cell));
        let cover = |line| {
            (COVER / count as f64, Component::Projected(Projection::Line(line), beyond.clone()))
        };
        learner.guards.extend((0..count).map(cover));
        greatest_weight =
            greatest_weight.min(count as f64 * rank::inner_edge(cell as usize) / COVER);
    }
    learner.learn();
    greatest_weight <= POORLY_DRAWN * learner.tail() && learner.variance() < GOOD_VARIANCE
}
