//! Gives components to the parts of the event that the searches find and the mixture would seldom draw.

use super::learner::{Learner, MOST_ROUTES};
use crate::fit::{Sample, by_jumps, fit_product, split};
use crate::histogram::Grid;
use crate::mixture::{Component, Product};
use crate::model::Points;
use crate::search::{Climb, Goal, ISLAND, climb, descend, narrow_windows};
use bigjump_core::{Warning, WarningCode};

const MOST_SEARCHES: usize = 4;

/// The particles of a climb and the chains of a descent: for the search that starts a mixture, and for any other.
const FIRST_SEARCH: [usize; 2] = [800, 400];
const LATER_SEARCH: [usize; 2] = [350, 250];

/// Sweeps that part the copies among a climb's particles, after which each is worth this much of a draw.
const PARTING_SWEEPS: usize = 4;
const PARTICLE_WORTH: f64 = 1.5 / ISLAND as f64;

/// A point gets a component if its weight is this many times the tail. That of a few big jumps is cheap,
/// so in the first search it needs only the second figure.
pub(super) const POORLY_DRAWN: f64 = 300.0;
const POORLY_DRAWN_JUMP: f64 = 30.0;

/// Beyond this weight, as a multiple of the tail, a part of the event counts as missed.
const MISSED: f64 = 2000.0;

/// A sampler whose usual weights are above the first multiple runs longer, and sees more. So those limits
/// rise with them, by at most the second factor.
const USUAL_WEIGHT: f64 = 8.0;
const MOST_LENIENCE: f64 = 25.0;

/// A search confirms the mixture if it has missed less than this share of the probability, and of the particles.
const MOST_MISSED: f64 = 1e-3;
const MOST_MISSED_PARTICLES: f64 = 0.01;

/// A copula's own components are enough while the relative variance of a draw is below this.
pub(super) const GOOD_VARIANCE: f64 = 3.0;

/// Fewer points than this make no component, unless they are a few big jumps.
const LEAST_POINTS: usize = 4;

/// The most components that one sample is split into.
const MOST_PARTS: usize = 12;

/// A layer's routes are also sought to these multiples of its usual excess, by so many chains. They are
/// followed to this much more depth than would give them the whole of a moment.
const FAR_AMOUNTS: [f64; 7] = [1e1, 1e2, 1e4, 1e6, 1e9, 1e14, 1e24];
const FAR_CHAINS: usize = 60;
const FAR_MARGIN: f64 = 7.0;
const FARTHEST_DEPTH: f64 = 150.0;

/// Searches and fits in turn, and gives any reason to doubt the mixture that is left.
pub(super) fn search_until_confirmed(learner: &mut Learner<'_>) -> Option<Warning> {
    let (model, above, mut last_missed) = (learner.model, learner.above, None);
    for search in (0..MOST_SEARCHES).take_while(|_| !model.must_stop()) {
        // A copula's own components may be missing nothing, and still be poor.
        let is_first = search == 0 && learner.variance() >= GOOD_VARIANCE;
        let [particles, chains] = if is_first { FIRST_SEARCH } else { LATER_SEARCH };
        let mut climb = climb(model, &mut learner.rng, particles, Goal::Routes(above));
        let particles = match climb.has_arrived {
            true => {
                climb.particles(&mut learner.rng, if is_first { PARTING_SWEEPS } else { 1 }).clone()
            }
            false => Points::default(),
        };
        let by_climb = climb.has_arrived.then(|| climb.ln_tail.exp());
        let tail = Some(learner.tail()).filter(|&tail| tail > 0.0 && !is_first).or(by_climb);
        let ends = descend(model, &mut learner.rng, above, tail.map(|tail| -tail.ln()), chains);
        if particles.len() + ends.len() == 0 && learner.tail() == 0.0 {
            return None;
        }

        let lenience = if is_first {
            1.0
        } else {
            (learner.usual_weight() / USUAL_WEIGHT).clamp(1.0, MOST_LENIENCE)
        };
        let (before, routes, unit) =
            (learner.mixture(), learner.routes(), lenience * tail.unwrap_or(0.0));
        let weights = before.weights(model, &particles);
        let of_particles = weights.iter().filter(|&&it| it > MISSED * unit).count() as f64
            / weights.len().max(1) as f64;
        if is_first && particles.len() > 0 {
            add(learner, fit(learner, &Sample::of_points(&particles, PARTICLE_WORTH), MOST_PARTS));
        }
        for (points, worth) in [(&particles, PARTICLE_WORTH), (&ends, 1.0)] {
            let effects: Vec<f64> =
                learner.mixture().weights(model, points).iter().map(|it| it / unit).collect();
            add_routes(
                learner,
                points,
                worth,
                &effects,
                if is_first { POORLY_DRAWN_JUMP } else { POORLY_DRAWN },
            );
        }
        let mut missed = 0.0;
        if learner.routes() > routes || learner.tail() == 0.0 {
            learner.learn();
            missed = learner.share_beyond(&before, lenience * MISSED);
        }
        if !is_first && missed < MOST_MISSED && of_particles < MOST_MISSED_PARTICLES {
            return disagreement(&climb, learner.tail());
        }
        last_missed = Some(missed.max(of_particles));
    }
    let percent = 100.0 * last_missed?;
    Some(WarningCode::NewRoutes.with(format!(
        "each of {MOST_SEARCHES} searches found parts of the event that the sampler would seldom draw, the last \
         about {percent:.1}% of it, so more may be missing and the estimate too low"
    )))
}

/// A warning if the event has a narrow window that the mixture all but never draws.
pub(super) fn missed_window(learner: &mut Learner<'_>) -> Option<Warning> {
    let windows = narrow_windows(learner.model, &mut learner.rng, learner.above);
    let weights = learner.mixture().weights(learner.model, &windows);
    let message = "the function also passes the threshold in a window of ordinary inputs that is too narrow to \
                   sample, as at the pole of a ratio, so the estimate may be too low; choose inputs that put it in a tail";
    let is_missed = weights.iter().any(|&weight| weight > MOST_LENIENCE * MISSED * learner.tail());
    is_missed.then(|| WarningCode::NewRoutes.with(message))
}

/// Seeks routes that are too rare to count in the event, and so large that they count in so many `orders`
/// of the moments of a layer up to this `top`.
pub(super) fn search_far_amounts(learner: &mut Learner<'_>, top: f64, orders: usize) {
    let (routes, excess, depth) = (learner.routes(), learner.usual_excess(), -learner.tail().ln());
    for multiple in FAR_AMOUNTS.into_iter().take_while(|_| depth.is_finite()) {
        let level = learner.above + multiple * excess;
        let depth = depth + (orders as f64 * multiple.ln()).min(FARTHEST_DEPTH) + FAR_MARGIN;
        let ends = descend(
            learner.model,
            &mut learner.rng,
            level.min(top.next_down()),
            Some(depth),
            FAR_CHAINS,
        );
        add_routes(learner, &ends, 1.0, &learner.effects(&ends), POORLY_DRAWN);
        if level >= top {
            break;
        }
    }
    if learner.routes() > routes {
        learner.learn();
    }
}

/// Gives components to those of the `points`, each `worth` so much of a draw, whose `effects` on the estimate
/// would be great. For a few big jumps, that is above this multiple `for_jumps` of the usual.
fn add_routes(
    learner: &mut Learner<'_>,
    points: &Points,
    worth: f64,
    effects: &[f64],
    for_jumps: f64,
) {
    let beyond =
        |multiple: f64| Sample::of_points(&points.filter(|it| effects[it] > multiple), worth);
    let poor = beyond(POORLY_DRAWN);
    let mut products =
        if poor.len() >= LEAST_POINTS { fit(learner, &poor, MOST_PARTS) } else { Vec::new() };
    let room = MOST_ROUTES.saturating_sub(learner.routes() + products.len());
    for (share, sample) in by_jumps(&beyond(for_jumps)).into_iter().take(room) {
        products.extend(fit(learner, &sample, 1).into_iter().map(|(_, product)| (share, product)));
    }
    add(learner, products);
}

/// At most so many `parts` that fit a `sample`, with their shares.
fn fit(learner: &Learner<'_>, sample: &Sample, parts: usize) -> Vec<(f64, Product)> {
    let grid = Grid::reaching(sample.depth() + learner.reach);
    split(sample, &grid, fit_product(sample, &grid, &Product::new()), parts)
}

fn add(learner: &mut Learner<'_>, products: Vec<(f64, Product)>) {
    let products = products.into_iter().filter(|(_, product)| !product.is_empty());
    learner.add(products.map(|(share, product)| (share, Component::Product(product))).collect());
}

/// A warning if the `climb`'s own estimate is surely above the sampler's `tail`.
fn disagreement(climb: &Climb<'_>, tail: f64) -> Option<Warning> {
    (climb.least_tail() > 1.2 * tail).then(|| {
        WarningCode::MethodsDisagree.with(format!(
            "a check by `splitting` gives about {:.1e}, so this estimate has likely missed part of the event",
            climb.ln_tail.exp()
        ))
    })
}
