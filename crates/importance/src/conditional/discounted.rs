//! The estimator for a recurrence or ruin, with size-biased factors.
//!
//! "Largest" here means the least rank over Cj^alpha. In a power tail that is the largest weighted
//! term, and any rule that picks exactly one term keeps the estimator unbiased.

use super::METHOD;
use crate::Tuning;
use bigjump_core::{Batch, Design, Estimator, Stream, Summary};
use bigjump_dist::{TermSource, Terms, vector};
use bigjump_models::{DiscountedWalk, FactorBias, TailModel};

/// A block holds about this many terms, which keeps it in the first-level cache.
const BLOCK_TERMS: usize = 512;

pub(super) struct Discounted {
    walk: DiscountedWalk,
    above: f64,
    pub(super) bias: FactorBias,
    plain_factors: bool,
}

/// The least of some keys, where it is, and the least of the others.
pub(super) struct Leader {
    least: f64,
    index: usize,
    runner_up: f64,
}

impl Leader {
    #[inline]
    pub(super) fn of(keys: &[f64]) -> Self {
        let mut leader = Self { least: f64::MAX, index: 0, runner_up: f64::MAX };
        for (index, &key) in keys.iter().enumerate() {
            leader.runner_up = vector::min(vector::max(key, leader.least), leader.runner_up);
            leader.index = if key < leader.least { index } else { leader.index };
            leader.least = vector::min(key, leader.least);
        }
        leader
    }

    /// The least key but that at `index`.
    #[inline]
    pub(super) fn apart_from(&self, index: usize) -> f64 {
        if index == self.index { self.runner_up } else { self.least }
    }
}

/// The sum, over one walk's terms, of the chance that this one is the largest and large enough.
///
/// Also gives the depth of the term that adds most. `keys` are the sizes' ranks over the `weights`.
#[inline(always)]
pub(super) fn conditional_chance(weights: &[f64], keys: &[f64], chances: &[f64]) -> (f64, usize) {
    let (leader, mut sum, mut best) = (Leader::of(keys), 0.0, (0.0, 0));
    for (depth, (weight, &chance)) in weights.iter().zip(chances).enumerate() {
        let share = vector::min(weight * leader.apart_from(depth), chance);
        (sum, best) = (sum + share, if share > best.0 { (share, depth) } else { best });
    }
    (sum, best.1)
}

impl Discounted {
    pub(super) fn new(walk: &DiscountedWalk, above: f64, tuning: &Tuning) -> Self {
        let bias = tuning.alpha.map_or_else(
            || FactorBias::new(walk, above),
            |alpha| FactorBias::with_exponent(walk, alpha),
        );
        Self { walk: walk.clone(), above, bias, plain_factors: tuning.printed }
    }
}

impl Estimator for Discounted {
    fn design(&self) -> Design {
        Design::replications(METHOD, 2.0 * self.walk.work()).bounds(self.walk.bounds(self.above))
    }

    fn run(&self, rng: &mut Stream, batch: &Batch, summary: &mut Summary) {
        let (walk, steps) = (&self.walk, self.walk.steps());
        let abreast = BLOCK_TERMS.div_ceil(steps);
        let (mut biased, mut plain) = (self.bias.draws(), Terms::new(walk.factor()));
        let mut room: [Vec<f64>; 4] = std::array::from_fn(|_| vec![0.0; abreast * steps]);
        let mut fill = |values: &mut [f64]| {
            let [factors, ranks, sizes, levels] =
                room.each_mut().map(|part| &mut part[..values.len() * steps]);
            walk.size().draw(rng, ranks, sizes);
            let walks = factors
                .chunks_exact_mut(steps)
                .zip(sizes.chunks_exact(steps))
                .zip(levels.chunks_exact_mut(steps));
            for ((factors, sizes), levels) in walks {
                if self.plain_factors {
                    factors[0] = 1.0;
                    plain.fill(rng, &mut factors[1..]);
                } else {
                    biased.fill(rng, factors);
                }
                walk.fill_levels(self.above, factors, sizes, levels);
            }
            let (weights, keys, chances) = (factors, ranks, levels);
            self.bias.map_weights(weights);
            walk.size().map_sf(chances);
            vector::zip(keys, weights, |rank, weight| rank / weight);
            let walks = weights
                .chunks_exact(steps)
                .zip(keys.chunks_exact(steps))
                .zip(chances.chunks_exact(steps));
            for (value, ((weights, keys), chances)) in values.iter_mut().zip(walks) {
                let (sum, _) = conditional_chance(weights, keys, chances);
                *value = if self.plain_factors {
                    sum
                } else {
                    sum * (self.bias.total() / vector::sum(weights))
                };
            }
        };
        summary.record_each(batch, crate::ABREAST.next_multiple_of(abreast), |values| {
            values.chunks_mut(abreast).for_each(&mut fill)
        });
    }
}
