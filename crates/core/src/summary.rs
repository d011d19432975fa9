//! All that is kept of a batch. Its size does not depend on the number of samples.

use crate::moments::Moments;
use crate::{Batch, is_overdue};

/// How many of the largest values are kept, to judge their tail.
pub(crate) const LARGEST_KEPT: usize = 65;

/// What one chain recorded.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct ChainSummary {
    /// The mean of its statistic.
    pub mean: f64,
    /// The variance of its statistic.
    pub variance: f64,
    /// The mean over its first half, less the mean over its second.
    pub drift: f64,
}

impl ChainSummary {
    /// The summary of a chain with this mean, variance and drift.
    pub fn new(mean: f64, variance: f64, drift: f64) -> Self {
        Self { mean, variance, drift }
    }
}

/// A mergeable summary of independent values.
///
/// ```
/// use bigjump_core::Summary;
///
/// let [mut first, mut second] = [Summary::default(), Summary::default()];
/// first.record(&[1.0, 2.0], 1);
/// second.record(&[3.0], 1);
/// first.merge(&second);
/// assert_eq!((first.samples(), first.mean()), (3, 2.0));
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Summary {
    pub(crate) samples: u64,
    pub(crate) values: Moments,
    /// The largest values, rising.
    pub(crate) largest: Vec<f64>,
    pub(crate) chain_variances: Moments,
    pub(crate) chain_drifts: Moments,
    /// Further figures of the same units.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Vec::is_empty"))]
    pub(crate) figures: Vec<Moments>,
}

impl Summary {
    /// Adds `values`, each the mean of `unit_samples` samples.
    pub fn record(&mut self, values: &[f64], unit_samples: u64) {
        self.samples += values.len() as u64 * unit_samples;
        self.values.merge(&Moments::of(values));
        self.keep_largest(values);
    }

    /// Records all of `batch`, asking `fill` for at most `block` values at a time.
    ///
    /// It stops early once the batch [is overdue](is_overdue).
    pub fn record_each(&mut self, batch: &Batch, block: usize, mut fill: impl FnMut(&mut [f64])) {
        let mut values = vec![0.0; block.clamp(1, batch.units.max(1) as usize)];
        let mut left = batch.units as usize;
        while left > 0 && !is_overdue() {
            values.truncate(left);
            fill(&mut values);
            self.record(&values, batch.unit_samples);
            left -= values.len();
        }
    }

    /// Adds one unit's further `figures`, whose means are wanted beside the probability.
    #[doc(hidden)]
    pub fn record_figures(&mut self, figures: &[f64]) {
        self.merge_figures(figures.iter().map(|&figure| Moments::of(&[figure])));
    }

    /// Adds independent `chains` of so many `sweeps` each.
    pub fn record_chains(&mut self, chains: &[ChainSummary], sweeps: u64) {
        let column = |part: fn(&ChainSummary) -> f64| chains.iter().map(part).collect::<Vec<f64>>();
        self.record(&column(|chain| chain.mean), sweeps);
        self.chain_variances.merge(&Moments::of(&column(|chain| chain.variance)));
        self.chain_drifts.merge(&Moments::of(&column(|chain| chain.drift)));
    }

    /// Adds everything in `other`. The bits of the result depend on the order of merging.
    pub fn merge(&mut self, other: &Self) {
        self.samples += other.samples;
        self.values.merge(&other.values);
        self.keep_largest(&other.largest);
        self.chain_variances.merge(&other.chain_variances);
        self.chain_drifts.merge(&other.chain_drifts);
        self.merge_figures(other.figures.iter().copied());
    }

    fn merge_figures(&mut self, others: impl ExactSizeIterator<Item = Moments>) {
        self.figures.resize(self.figures.len().max(others.len()), Moments::default());
        self.figures.iter_mut().zip(others).for_each(|(figure, other)| figure.merge(&other));
    }

    /// The number of samples behind the values.
    pub fn samples(&self) -> u64 {
        self.samples
    }

    /// The mean of the values.
    pub fn mean(&self) -> f64 {
        self.values.mean
    }

    /// The standard deviation of one value.
    pub fn deviation(&self) -> f64 {
        self.values.deviation()
    }

    fn keep_largest(&mut self, values: &[f64]) {
        let least =
            if self.largest.len() < LARGEST_KEPT { f64::NEG_INFINITY } else { self.largest[0] };
        let kept = self.largest.len();
        self.largest.extend(values.iter().filter(|&&value| value > least));
        if self.largest.len() > kept {
            let surplus = self.largest.len().saturating_sub(LARGEST_KEPT);
            self.largest.select_nth_unstable_by(surplus, f64::total_cmp);
            self.largest.drain(..surplus);
            self.largest.sort_unstable_by(f64::total_cmp);
        }
    }
}
