//! Finds narrow windows among ordinary inputs, such as the pole of a ratio.
//!
//! No histogram is fine enough to sample one, so all that this can do is to show that they are there.

use super::moves::Chains;
use crate::model::{Model, Points};
use bigjump_core::Stream;

/// The highest so many of so many plain draws each climb by small steps, so many times.
const CLIMBERS: usize = 40;
const PLAIN_DRAWS: usize = 1000;
const STEPS: usize = 250;

/// A step is at most this. It is multiplied by these when it fails, and when it succeeds.
const LONGEST_STEP: f64 = 0.05;
const GROWTH: [f64; 2] = [0.7, 1.6];

/// A window is narrow if it was entered by steps below this share of the longest.
const NARROW: f64 = 0.02;

/// Points `above` the threshold that could only be reached by ever shorter steps.
pub(crate) fn narrow_windows(model: &Model, rng: &mut Stream, above: f64) -> Points {
    let plain = model.plain_points(rng, PLAIN_DRAWS);
    let mut order: Vec<usize> = (0..PLAIN_DRAWS).collect();
    order.sort_by(|&a, &b| plain.values[b].total_cmp(&plain.values[a]));
    let (points, own_drifts) = (plain.select(&order[..CLIMBERS]), vec![1.0; CLIMBERS]);
    let mut chains = Chains { model, points, level: above, is_exploring: true, own_drifts };
    for _ in (0..STEPS).take_while(|_| !model.must_stop()) {
        let ranks = chains.drifted(rng, LONGEST_STEP);
        let moved = chains.try_ranks_if(ranks, |old, new| old <= above && new > old);
        let climbers = chains.own_drifts.iter_mut().zip(moved).zip(&chains.points.values);
        for ((own, has_moved), _) in climbers.filter(|(_, value)| **value <= above) {
            *own = (*own * GROWTH[usize::from(has_moved)]).min(1.0);
        }
    }
    chains.points.filter(|it| chains.points.values[it] > above && chains.own_drifts[it] < NARROW)
}
