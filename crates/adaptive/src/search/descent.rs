//! Finds routes from the far side: draws with many inputs at extremes, relaxed while the event lasts.
//!
//! What is left at an extreme is what the event needs. Only whether a draw is in the event is used, so a
//! function may be flat everywhere else.

use super::moves::{Chains, Steps};
use crate::model::{Model, Points};
use crate::rank;
use bigjump_core::Stream;
use bigjump_dist::vector;
use rand::RngExt;

/// A round makes so many extreme draws for each chain. There are so many while none is in the event.
const DRAWS_A_CHAIN: usize = 4;
const MOST_ROUNDS: usize = 16;

/// Where too few are, one larger round follows, of at most so many inputs in all and so many times as large.
const MOST_INPUTS: usize = 3_000_000;
const MOST_GROWTH: usize = 8;

/// Extreme inputs go this much deeper than the event, or to the second depth if that is unknown. The
/// last rounds go as deep as floats allow.
const MARGIN: f64 = 10.0;
const UNKNOWN_DEPTH: f64 = 90.0;
const GREATEST_DEPTH: f64 = 690.0;

/// An input that is deeper than this counts as extreme.
const ORDINARY: f64 = 2.0;

/// A chain relaxes for so many steps, and so many more for each unit of the logarithm of the inputs' number.
const STEPS: [usize; 2] = [24, 14];

/// Ordinary sweeps that follow, in which a chain finds the edge of its route or a likelier one.
const SWEEPS: usize = 4;

/// The ends of so many `chains` that came down to the event from beyond, less those on hopeless routes.
/// The event's `depth` is minus the logarithm of its probability, if that is roughly known.
pub(crate) fn descend(
    model: &Model,
    rng: &mut Stream,
    above: f64,
    depth: Option<f64>,
    chains: usize,
) -> Points {
    let Some(points) = extreme_hits(model, rng, above, depth, chains) else {
        return Points::default();
    };
    let mut chains =
        Chains { model, points, level: above, is_exploring: true, own_drifts: Vec::new() };
    relax(&mut chains, rng);
    let excesses = |points: &Points| {
        let usual = (-ORDINARY).exp();
        points.sum_of_depths(|depth| vector::max(0.0, depth - ORDINARY) - usual)
    };
    let least = |points: &Points| vector::fold(&excesses(points), f64::INFINITY, f64::min).max(0.0);
    let mut steps = Steps::at_depth(depth.unwrap_or_else(|| least(&chains.points)));
    (0..SWEEPS).for_each(|_| steps = chains.sweep(rng, steps));
    // A route that is much deeper than the event may still count, if there are very many like it.
    let deepest = 1.3 * depth.unwrap_or_else(|| least(&chains.points)) + 25.0;
    let excesses = excesses(&chains.points);
    chains.points.filter(|chain| excesses[chain] <= deepest)
}

/// A start in the event for each of so many `chains`, if any extreme draw is in it.
fn extreme_hits(
    model: &Model,
    rng: &mut Stream,
    above: f64,
    depth: Option<f64>,
    chains: usize,
) -> Option<Points> {
    let mut hits_among = |draws: usize, deepest: f64| {
        let mut points = model.points(extreme_ranks(model, rng, draws, deepest));
        model.explore(&mut points);
        Some(points.filter(|draw| points.values[draw] > above)).filter(|hits| hits.len() > 0)
    };
    // With the depth known, an event that no extreme reaches is one for the climb.
    let rounds =
        (0..if depth.is_some() { 1 } else { MOST_ROUNDS }).take_while(|_| !model.must_stop());
    let mut depths = rounds.map(|round| match depth {
        Some(depth) => depth + MARGIN,
        None if 4 * round < 3 * MOST_ROUNDS => UNKNOWN_DEPTH,
        None => GREATEST_DEPTH,
    });
    let draws = DRAWS_A_CHAIN * chains;
    let (deepest, mut hits) =
        depths.find_map(|deepest| Some((deepest, hits_among(draws, deepest)?)))?;
    if 2 * hits.len() < chains {
        let more =
            (draws * MOST_GROWTH.min(chains / hits.len())).min(MOST_INPUTS / model.laws().len());
        hits = hits_among(more, deepest).filter(|more| more.len() > hits.len()).unwrap_or(hits);
    }
    Some(hits.select(&(0..hits.len()).cycle().take(chains).collect::<Vec<_>>()))
}

/// Each draw has its own share of extreme inputs, its own depth for them, and its own lean to one side.
fn extreme_ranks(model: &Model, rng: &mut Stream, draws: usize, deepest: f64) -> Vec<f64> {
    let (mut ranks, inputs) = (model.plain_ranks(rng, draws), model.laws().len());
    for draw in 0..draws {
        let share = (inputs as f64).powf(0.5 - 1.5 * vector::uniform(rng));
        let place = vector::uniform(rng);
        let depth = if rng.random() { deepest.powf(place) } else { deepest * place };
        let upwards = [1.0, 1.0, 0.0, 0.5, 0.5][rng.random_range(0..5)];
        for rank in ranks[draw..].iter_mut().step_by(draws) {
            let chance = 2.0 * rank.abs() / share.min(1.0);
            if chance < 1.0 {
                *rank =
                    rank::at_depth(depth * (1.0 - 0.3 * chance), upwards - vector::uniform(rng));
            }
        }
    }
    ranks
}

/// How one chain relaxes. Each step grows when it is accepted and shrinks when it is not.
struct Relaxation {
    /// How often it frees inputs, which leads to a few big jumps, rather than drawing them all in.
    freeing: f64,
    is_freeing: bool,
    /// The share of the extreme inputs that is drawn afresh, and that of the depths that is given up.
    freed: f64,
    given_up: f64,
}

fn relax(chains: &mut Chains<'_>, rng: &mut Stream) {
    let (count, inputs) = (chains.points.len(), chains.model.laws().len() as f64);
    let start = |chain: usize| Relaxation {
        freeing: [0.8, 0.5, 0.1][chain % 3],
        is_freeing: false,
        freed: 0.4,
        given_up: 0.3,
    };
    let mut states: Vec<Relaxation> = (0..count).map(start).collect();
    let (ordinary, mut uniforms) = (rank::at_depth(ORDINARY, 1.0), vec![0.0; count]);
    let steps = STEPS[0] + STEPS[1] * inputs.ln() as usize;
    for step in (0..steps).take_while(|_| !chains.model.must_stop()) {
        // Every chain starts by drawing in as it likes, and ends by freeing what it does not need.
        let is_late = 2 * step > steps;
        let is_freeing =
            |state: &Relaxation, uniform: f64| uniform < if is_late { 0.9 } else { state.freeing };
        states
            .iter_mut()
            .for_each(|state| state.is_freeing = is_freeing(state, vector::uniform(rng)));
        let mut ranks = chains.points.ranks.clone();
        for row in ranks.chunks_exact_mut(count) {
            vector::fill_uniform(rng, &mut uniforms);
            for ((rank, state), &uniform) in row.iter_mut().zip(&states).zip(&uniforms) {
                if rank.abs() > ordinary {
                    continue;
                } else if !state.is_freeing && uniform < 0.6 {
                    *rank = rank::at_depth((1.0 - state.given_up) * rank::depth(*rank), *rank);
                } else if state.is_freeing && uniform < state.freed {
                    *rank = rank::of_chance(uniform / state.freed);
                }
            }
        }
        for (state, is_accepted) in states.iter_mut().zip(chains.try_ranks(ranks)) {
            let step = if state.is_freeing { &mut state.freed } else { &mut state.given_up };
            *step = (*step * if is_accepted { 1.4 } else { 0.8 }).min(0.5);
        }
    }
}
