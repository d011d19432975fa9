//! The estimator of the thesis's chapter 2: one over the mean of a statistic along a chain.

use crate::Chain;
use crate::chain::Custom;
use crate::discounted::DiscountedGibbs;
use crate::fixed_sum::FixedSumGibbs;
use crate::kernel::{Kernel, METHOD, require_reach};
use crate::level_set::LevelSet;
use crate::mixing::{autocorrelation_time, record};
use crate::random_sum::RandomSumGibbs;
use crate::sum_statistic::SumStatistic;
use bigjump_core::{Batch, ChainSummary, Design, Error, Estimator, Stream, Summary, pilot_stream};
use bigjump_dist::Number;
use bigjump_models::{DiscountedWalk, FactorBias, Sum, TailModel};

/// The first chains of a run cannot be stopped, so together they draw at most about this many variates.
const MOST_FIRST_WORK: f64 = 1.5e8;
/// With more variates in a sweep, even the shortest chains would overrun a time limit.
const MOST_SWEEP_WORK: f64 = 5e5;

/// Settings of the estimator. The defaults suit nearly every model.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Tuning {
    /// Use the thesis's indicator and kernel, without the mends.
    pub printed: bool,
    /// Sweeps thrown away at the start of each chain; by default ten autocorrelation times, and at least 12.
    pub burn_in: Option<u64>,
    /// Sweeps recorded in each chain; by default 16 times the burn-in.
    pub chain_length: Option<u64>,
}

impl Tuning {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses between the printed method and the mended one.
    pub fn printed(self, printed: bool) -> Self {
        Self { printed, ..self }
    }

    /// Sets the burn-in.
    pub fn burn_in(self, sweeps: impl Into<Option<u64>>) -> Self {
        Self { burn_in: sweeps.into(), ..self }
    }

    /// Sets the length of a chain.
    pub fn chain_length(self, sweeps: impl Into<Option<u64>>) -> Self {
        Self { chain_length: sweeps.into(), ..self }
    }
}

/// The reciprocal estimator. Run it with [`estimate`](crate::estimate).
pub struct Mcmc {
    kernel: Box<dyn Kernel>,
    /// The kernel's statistic is u times this.
    scale: f64,
    bounds: [f64; 2],
    burn_in: u64,
    chain_length: u64,
    autocorrelation_time: f64,
}

impl Mcmc {
    /// For P(`sum` > `above`), by the Gibbs samplers of chapters 3 and 4.
    pub fn sum(sum: &Sum, above: f64, tuning: &Tuning) -> Result<Self, Error> {
        let above = open_threshold(sum, above)?;
        require_reach(sum.size(), above)?;
        let (statistic, scale) = SumStatistic::new(sum, above, tuning.printed)?;
        let kernel: Box<dyn Kernel> = match FixedSumGibbs::new(sum, above, &statistic) {
            Some(kernel) => Box::new(kernel),
            None => Box::new(RandomSumGibbs::new(sum, above, Some(statistic))?),
        };
        Self::tuned(kernel, scale, sum.bounds(above), tuning)
    }

    /// For the tail of a recurrence or the probability of ruin, by the samplers of chapters 5 and 6.
    pub fn discounted(
        model: &impl AsRef<DiscountedWalk>,
        above: f64,
        tuning: &Tuning,
    ) -> Result<Self, Error> {
        let walk = model.as_ref();
        let above = open_threshold(walk, above)?;
        require_reach(walk.size(), above)?;
        let (factor_index, size_index) = (walk.factor().tail().index(), walk.size().tail().index());
        if factor_index.is_finite() && factor_index <= size_index {
            let reason = format!(
                "it needs a tail of the size that outweighs the factor's, and {} has no moment of order {:.4}",
                walk.factor(),
                Number(factor_index)
            );
            return Err(Error::not_applicable(METHOD, reason));
        }
        let (kernel, scale) = if tuning.printed {
            let set = LevelSet::new(walk, above)?;
            (DiscountedGibbs::printed(walk, above, set), set.probability)
        } else {
            steadiest_mended(walk, above)?
        };
        Self::tuned(Box::new(kernel), scale, walk.bounds(above), tuning)
    }

    /// For a kernel and a V of your own.
    pub fn custom(chain: impl Chain + 'static, tuning: &Tuning) -> Result<Self, Error> {
        // The statistic may be near 1e300, and its variance must be a float.
        let mut rng = pilot_stream(0);
        let largest = (0..64).map(|_| chain.statistic(&chain.start(&mut rng))).fold(1.0, f64::max);
        Self::tuned(
            Box::new(Custom { chain, scale: 1.0 / largest }),
            1.0 / largest,
            [0.0, 1.0],
            tuning,
        )
    }

    fn tuned(
        kernel: Box<dyn Kernel>,
        scale: f64,
        bounds: [f64; 2],
        tuning: &Tuning,
    ) -> Result<Self, Error> {
        for (option, sweeps, least) in
            [("burn-in", tuning.burn_in, 0), ("chain-length", tuning.chain_length, 4)]
        {
            let rule = if least == 0 { "at most 1e6" } else { "from 4 to 1e6" };
            sweeps
                .map(|sweeps| {
                    Error::check(option, sweeps as f64, (least..=1_000_000).contains(&sweeps), rule)
                })
                .transpose()?;
        }
        if kernel.work() > MOST_SWEEP_WORK {
            return Err(Error::not_applicable(
                METHOD,
                "it takes at most about 250,000 terms of a sum, or 40,000 steps",
            ));
        }
        let mut rng = pilot_stream(0);
        let chains = kernel.abreast().clamp(4, 32);
        let mut pilot = kernel.start(&mut rng, chains);
        let autocorrelation_time = autocorrelation_time(chains, kernel.work(), |values| {
            pilot.sweep(&mut rng);
            pilot.statistic(values);
        })
        .sweeps;
        drop(pilot);
        let affordable =
            (MOST_FIRST_WORK / (kernel.abreast().max(32) as f64 * kernel.work())).max(24.0);
        let burn_in = tuning
            .burn_in
            .unwrap_or((10.0 * autocorrelation_time).max(12.0).min(affordable / 2.0) as u64);
        let chain_length =
            tuning.chain_length.unwrap_or((16 * burn_in.max(12)).min(affordable as u64));
        Ok(Self { kernel, scale, bounds, burn_in, chain_length, autocorrelation_time })
    }

    fn run_chains(&self, rng: &mut Stream, chains: usize, sweeps: u64) -> Vec<ChainSummary> {
        let mut state = self.kernel.start(rng, chains);
        (0..self.burn_in).for_each(|_| state.sweep(rng));
        // Once a sweep: recording after each coordinate would weight a state by its length.
        record(chains, sweeps, |values| {
            state.sweep(rng);
            state.statistic(values);
        })
    }

    /// One estimate from each of so many `chains`: the "batches" of the thesis's tables.
    pub fn chain_estimates(&self, rng: &mut Stream, chains: usize, sweeps: u64) -> Vec<f64> {
        self.run_chains(rng, chains, sweeps.max(1))
            .iter()
            .map(|chain| (self.scale / chain.mean).min(1.0))
            .collect()
    }
}

/// The mended kernel and its scale.
///
/// Where the event is not yet one jump, the tail's index biases the factors too far and the statistic
/// has rare huge values. Milder exponents are then tried, for as long as each clearly steadies it.
fn steadiest_mended(walk: &DiscountedWalk, above: f64) -> Result<(DiscountedGibbs, f64), Error> {
    let proposals = (100_000 / walk.steps()).min(4096);
    let candidate = |bias: FactorBias| {
        let scale = bias.total() * walk.size().sf(above);
        (DiscountedGibbs::mended(walk, above, bias), scale)
    };
    let usual = FactorBias::for_proposals(walk, above);
    if usual.exponent() == 0.0 {
        // Unbiased factors would ask for an infinite jump behind a factor of 0.
        return Err(Error::not_applicable(
            METHOD,
            "the products of the factors grow too fast for its proposals",
        ));
    }
    let (exponent, mut best) = (usual.exponent(), candidate(usual));
    if proposals < 256 {
        return Ok(best);
    }
    let [mut mean, inverse_mean] = best.0.proposal_means(&mut pilot_stream(1), proposals);
    if mean * inverse_mean < 3.0 {
        return Ok(best);
    }
    for share in [0.85, 0.7, 0.55] {
        let milder = candidate(FactorBias::balanced(walk, above, share * exponent));
        let [its_mean, _] = milder.0.proposal_means(&mut pilot_stream(1), proposals);
        if its_mean / milder.1 > 0.8 * mean / best.1 {
            break;
        }
        (best, mean) = (milder, its_mean);
    }
    Ok(best)
}

/// The threshold to compare values with, if the event is neither certain nor impossible.
fn open_threshold(model: &dyn TailModel, above: f64) -> Result<f64, Error> {
    Error::check("above", above, above.is_finite(), "a finite number")?;
    let (above, (lowest, highest)) = (model.strict_threshold(above), model.support());
    let open = above >= lowest && above < highest;
    open.then_some(above)
        .ok_or_else(|| Error::not_applicable(METHOD, "the event is certain or impossible"))
}

impl Estimator for Mcmc {
    fn design(&self) -> Design {
        Design::chains(METHOD, self.kernel.work(), self.chain_length, self.kernel.abreast() as u64)
            .scale(self.scale)
            .bounds(self.bounds)
            .blind_spot(self.autocorrelation_time)
    }

    fn run(&self, rng: &mut Stream, batch: &Batch, summary: &mut Summary) {
        let (units, abreast) = (batch.units as usize, self.kernel.abreast());
        for done in (0..units).step_by(abreast) {
            summary.record_chains(
                &self.run_chains(rng, abreast.min(units - done), batch.unit_samples),
                batch.unit_samples,
            );
        }
    }
}
