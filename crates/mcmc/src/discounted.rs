//! The Gibbs samplers for a recurrence and for ruin (thesis, Algorithms 5.1 and 6.1), in a fixed scan.
//!
//! As printed, the big jump never leaves its index, so far out the chain reports one term's share of
//! the probability with no variance. The mended chain follows each sweep with a Metropolis step that
//! proposes a whole new state from this V: pick a depth j in proportion to E Cj^alpha, size-bias its
//! factors, draw all else freely, and draw size j above the level that gives the event. Then
//! u = dV/dF = the sum over j of Cj^alpha / (K sf(level j)), and a proposal is accepted with
//! probability u(old) / u(new).

use crate::kernel::{Chains, Kernel, Pending, fill_from_tail, narrowing_tails};
use crate::level_set::LevelSet;
use crate::scenarios::{Paths, ScenarioKernel};
use bigjump_core::Stream;
use bigjump_dist::{Size, Terms, vector};
use bigjump_models::{DiscountedWalk, FactorBias, FactorDraws};

enum Form {
    Printed(LevelSet),
    Mended(FactorBias),
}

pub(crate) struct DiscountedGibbs {
    walk: DiscountedWalk,
    above: f64,
    form: Form,
}

/// The states of several chains, laid end to end.
struct States {
    factors: Vec<f64>,
    sizes: Vec<f64>,
    /// The statistic of each chain.
    values: Vec<f64>,
}

struct DiscountedChains<'a> {
    kernel: &'a DiscountedGibbs,
    now: States,
    proposed: States,
    free_factors: Terms<'a>,
    free_sizes: Terms<'a>,
    jumps: Option<(&'a FactorBias, FactorDraws<'a>)>,
    /// Room for one number for each term of each chain.
    levels: Vec<f64>,
    weights: Vec<f64>,
    /// For each chain, what the terms from the present one on must exceed.
    needs: Vec<f64>,
    pending: Pending,
}

impl DiscountedGibbs {
    pub(crate) fn printed(walk: &DiscountedWalk, above: f64, set: LevelSet) -> Self {
        Self { walk: walk.clone(), above, form: Form::Printed(set) }
    }

    pub(crate) fn mended(walk: &DiscountedWalk, above: f64, bias: FactorBias) -> Self {
        Self { walk: walk.clone(), above, form: Form::Mended(bias) }
    }

    /// The means of the statistic and of its reciprocal over so many proposals from V.
    ///
    /// Their product is one more than the square of the statistic's CV along a chain.
    pub(crate) fn proposal_means(&self, rng: &mut Stream, proposals: usize) -> [f64; 2] {
        let values = self.chains(rng, proposals).proposed.values;
        let sound = || values.iter().filter(|value| value.is_normal());
        [sound().sum::<f64>(), sound().map(|value| value.recip()).sum()]
            .map(|sum| sum / proposals as f64)
    }

    /// Chains whose first size alone is large, moved by V where the kernel has that move.
    fn chains(&self, rng: &mut Stream, chains: usize) -> Box<DiscountedChains<'_>> {
        let (walk, steps) = (&self.walk, self.walk.steps());
        let numbers = || vec![0.0; steps * chains];
        let states =
            || States { factors: numbers(), sizes: numbers(), values: vec![f64::INFINITY; chains] };
        let mut all = Box::new(DiscountedChains {
            kernel: self,
            now: states(),
            proposed: states(),
            free_factors: Terms::new(walk.factor()),
            free_sizes: Terms::new(walk.size()),
            jumps: if let Form::Mended(bias) = &self.form {
                Some((bias, bias.draws()))
            } else {
                None
            },
            levels: numbers(),
            weights: numbers(),
            needs: vec![0.0; chains],
            pending: Pending::default(),
        });
        walk.factor().sample_block(rng, &mut all.now.factors);
        walk.size().sample_block(rng, &mut all.now.sizes);
        for (factors, sizes) in
            all.now.factors.chunks_exact_mut(steps).zip(all.now.sizes.chunks_exact_mut(steps))
        {
            factors[0] = 1.0;
            walk.fill_later(factors, sizes, &mut all.levels[..steps]);
            sizes[0] = walk.size().sample_above(rng, self.above - all.levels[0].min(0.0));
        }
        all.jump(rng);
        all
    }
}

impl Kernel for DiscountedGibbs {
    fn start(&self, rng: &mut Stream, chains: usize) -> Box<dyn Chains + '_> {
        self.chains(rng, chains)
    }

    fn work(&self) -> f64 {
        12.0 * self.walk.steps() as f64
    }
}

impl ScenarioKernel for DiscountedGibbs {
    fn start_apart(&self, rng: &mut Stream, chains: usize) -> Option<Box<dyn Paths + '_>> {
        let (mut all, walk, steps) = (self.chains(rng, chains), &self.walk, self.walk.steps());
        let later = &mut all.levels[..steps];
        for (factors, sizes) in
            all.now.factors.chunks_exact_mut(steps).zip(all.now.sizes.chunks_exact_mut(steps))
        {
            // A size with a limit may be unable to jump far enough.
            let mut tails = narrowing_tails();
            while walk.fill_later(factors, sizes, later) <= self.above {
                let tail = tails.next()?;
                fill_from_tail(rng, walk.factor(), tail, &mut factors[1..]);
                fill_from_tail(rng, walk.size(), tail, sizes);
            }
        }
        Some(all)
    }

    fn work(&self) -> f64 {
        Kernel::work(self)
    }
}

/// A draw of the factor given that it is below `level`.
fn sample_below(rng: &mut Stream, factor: &Size, level: f64) -> f64 {
    factor.inverse_ln_sf((-vector::uniform(rng) * factor.cdf(level)).ln_1p())
}

impl DiscountedChains<'_> {
    /// Step 2, in the order B0, A1, B1, A2, ... Free draws that keep the event have the conditional law.
    fn gibbs(&mut self, rng: &mut Stream) {
        let Self {
            kernel, now: States { factors, sizes, .. }, levels: later, needs, pending, ..
        } = self;
        let (walk, steps) = (&kernel.walk, kernel.walk.steps());
        for ((factors, sizes), later) in factors
            .chunks_exact(steps)
            .zip(sizes.chunks_exact(steps))
            .zip(later.chunks_exact_mut(steps))
        {
            walk.fill_later(factors, sizes, later);
        }
        needs.fill(kernel.above);
        for depth in 0..steps {
            let places = (depth..sizes.len()).step_by(steps);
            if depth > 0 {
                // Step 2i. The factor times the worth of the terms from here on must exceed the gap.
                let gap = |need: f64, sizes: &[f64], at: usize| need - sizes[at - 1];
                for (at, &need) in places.clone().zip(&*needs) {
                    let (gap, worth) = (gap(need, sizes, at), walk.worth(sizes[at], later[at]));
                    let draw = self.free_factors.next(rng);
                    if draw * worth > gap {
                        factors[at] = draw;
                    } else if worth > 0.0 {
                        pending.push(at, gap / worth);
                    } else if worth < 0.0 {
                        let draw = sample_below(rng, walk.factor(), gap / worth);
                        factors[at] = if draw * worth > gap { draw } else { factors[at] };
                    }
                }
                pending.draw(rng, walk.factor(), |at, draw| factors[at] = draw);
                for (at, need) in places.clone().zip(needs.iter_mut()) {
                    *need = walk.next_need(gap(*need, sizes, at), factors[at]);
                }
            }
            // Step 2ii. After an earlier ruin the need is minus infinity, and every draw is free.
            for (at, &need) in places.zip(&*needs) {
                sizes[at] = self.free_sizes.next(rng);
                if sizes[at] <= need - later[at] {
                    pending.push(at, need - later[at]);
                }
            }
            pending.draw(rng, walk.size(), |at, draw| sizes[at] = draw);
        }
    }

    /// Proposes a state from V for each chain, and accepts it by the ratio of the statistics.
    fn jump(&mut self, rng: &mut Stream) {
        let Self {
            kernel,
            now,
            proposed,
            levels,
            weights,
            pending,
            jumps: Some((bias, draws)),
            ..
        } = self
        else {
            return;
        };
        let (walk, steps) = (&kernel.walk, kernel.walk.steps());
        walk.size().sample_block(rng, &mut proposed.sizes);
        for first in (0..levels.len()).step_by(steps) {
            let chain = first..first + steps;
            let depth = draws.fill(rng, &mut proposed.factors[chain.clone()]);
            walk.fill_levels(
                kernel.above,
                &proposed.factors[chain.clone()],
                &proposed.sizes[chain.clone()],
                &mut levels[chain],
            );
            pending.push(first + depth, levels[first + depth]);
        }
        pending.draw(rng, walk.size(), |at, draw| proposed.sizes[at] = draw);
        proposed.evaluate(kernel, bias, levels, weights);
        for (chain, (old, &new)) in now.values.iter_mut().zip(&proposed.values).enumerate() {
            if vector::uniform(rng) * new < *old {
                let chain = chain * steps..(chain + 1) * steps;
                now.factors[chain.clone()].copy_from_slice(&proposed.factors[chain.clone()]);
                now.sizes[chain.clone()].copy_from_slice(&proposed.sizes[chain]);
                *old = new;
            }
        }
    }
}

impl States {
    /// Sets each value to u K sf(b). A state outside the event gets infinity, so that it is never accepted.
    fn evaluate(
        &mut self,
        kernel: &DiscountedGibbs,
        bias: &FactorBias,
        levels: &mut [f64],
        weights: &mut [f64],
    ) {
        let (walk, steps) = (&kernel.walk, kernel.walk.steps());
        let chains = self
            .factors
            .chunks_exact(steps)
            .zip(self.sizes.chunks_exact(steps))
            .zip(levels.chunks_exact_mut(steps));
        for (((factors, sizes), levels), value) in chains.zip(&mut self.values) {
            walk.fill_levels(kernel.above, factors, sizes, levels);
            *value = if sizes.iter().zip(&*levels).any(|(size, level)| size > level) {
                0.0
            } else {
                f64::INFINITY
            };
        }
        walk.size().map_sf(levels);
        weights.copy_from_slice(&self.factors);
        bias.map_weights(weights);
        // Only scenarios run where one size cannot reach the threshold, and then any scale will do.
        let tail = walk.size().sf(kernel.above).max(1e-305);
        vector::zip(
            weights,
            levels,
            |weight, chance| if weight > 0.0 { weight * (tail / chance) } else { 0.0 },
        );
        self.values
            .iter_mut()
            .zip(weights.chunks_exact(steps))
            .for_each(|(value, shares)| *value += vector::sum(shares));
    }
}

impl Chains for DiscountedChains<'_> {
    fn sweep(&mut self, rng: &mut Stream) {
        self.gibbs(rng);
        if let Form::Mended(bias) = &self.kernel.form {
            self.now.evaluate(self.kernel, bias, &mut self.levels, &mut self.weights);
            self.jump(rng);
        }
    }

    fn statistic(&mut self, values: &mut [f64]) {
        let Form::Printed(set) = &self.kernel.form else {
            return values.copy_from_slice(&self.now.values);
        };
        let steps = self.kernel.walk.steps();
        let chains = self.now.factors.chunks_exact(steps).zip(self.now.sizes.chunks_exact(steps));
        values
            .iter_mut()
            .zip(chains)
            .for_each(|(value, (factors, sizes))| *value = f64::from(set.contains(factors, sizes)));
    }
}

impl Paths for DiscountedChains<'_> {
    fn advance(&mut self, rng: &mut Stream) {
        self.sweep(rng);
    }

    fn terms(&self, chain: usize) -> Vec<f64> {
        let walk = &self.kernel.walk;
        let chain = chain * walk.steps()..(chain + 1) * walk.steps();
        let weighted = self.now.factors[chain.clone()].iter().zip(&self.now.sizes[chain]).scan(
            1.0,
            |product, (factor, size)| {
                *product *= factor;
                Some(*product * size)
            },
        );
        let mut terms: Vec<f64> = weighted.collect();
        if walk.takes_the_peak() {
            let (mut sum, mut peak) = (0.0, (0.0, 0));
            for (term, count) in terms.iter().zip(1..) {
                sum += term;
                peak = if sum > peak.0 { (sum, count) } else { peak };
            }
            terms.truncate(peak.1);
        } else {
            terms.reverse();
        }
        terms
    }
}
