//! The Gibbs sampler for a fixed number of non-negative terms (thesis, Algorithm 3.1).
//!
//! The statistic is symmetric, so the random order of step 1 and the permutation of step 3 are left
//! out (Remark 3.2). Term j of all the chains is one row, and a row is updated at once.

use crate::kernel::{Chains, Kernel, Pending};
use crate::sum_statistic::{Leaders, SumStatistic};
use bigjump_core::Stream;
use bigjump_dist::{Size, vector};
use bigjump_models::Sum;

/// With more terms too few chains fit side by side, and the sampler for random sums is faster.
const MOST_TERMS: u64 = 1024;

pub(crate) struct FixedSumGibbs {
    count: usize,
    size: Size,
    above: f64,
    statistic: SumStatistic,
}

impl FixedSumGibbs {
    /// The sampler, if `sum` is of its kind.
    pub(crate) fn new(sum: &Sum, above: f64, statistic: &SumStatistic) -> Option<Self> {
        let count = sum
            .count()
            .constant()
            .filter(|&count| count <= MOST_TERMS && !sum.size().is_signed())?;
        Some(Self {
            count: count as usize,
            size: sum.size().clone(),
            above,
            statistic: statistic.clone(),
        })
    }
}

struct FixedSumChains<'a> {
    kernel: &'a FixedSumGibbs,
    /// A row for each term, and a last row of zeros.
    rows: Vec<f64>,
    levels: Vec<f64>,
    leaders: Leaders,
    pending: Pending,
}

impl Kernel for FixedSumGibbs {
    fn start(&self, rng: &mut Stream, chains: usize) -> Box<dyn Chains + '_> {
        let mut rows = vec![0.0; (self.count + 1) * chains];
        let (first, others) = rows[..self.count * chains].split_at_mut(chains);
        first.fill(self.above);
        self.size.sample_above_block(rng, first);
        self.size.sample_block(rng, others);
        let (levels, leaders) = (vec![0.0; chains], Leaders::new(chains));
        Box::new(FixedSumChains {
            kernel: self,
            rows,
            levels,
            leaders,
            pending: Pending::default(),
        })
    }

    fn work(&self) -> f64 {
        self.count as f64 + 2.0
    }
}

impl Chains for FixedSumChains<'_> {
    fn sweep(&mut self, rng: &mut Stream) {
        let Self {
            kernel: FixedSumGibbs { count, size, above, .. },
            rows,
            levels,
            leaders,
            pending,
        } = self;
        let (chains, above) = (levels.len(), *above);
        // An old term matters only through the sum of those from it on, so a sweep costs O(n).
        for term in (1..*count).rev() {
            let (row, next) = rows[term * chains..].split_at_mut(chains);
            vector::zip(row, next, |term, later| term + later);
        }
        let Leaders { largest, second, rest } = leaders;
        let (largest, second, rest) =
            (&mut largest[..chains], &mut second[..chains], &mut rest[..chains]);
        [&mut *largest, second, rest].into_iter().for_each(|part| part.fill(0.0));

        for term in 0..*count {
            let (row, later) = rows[term * chains..].split_at_mut(chains);
            // Step 2a. A free draw that keeps the event has the conditional law; most do.
            size.sample_block(rng, row);
            if fill_levels(levels, above, [largest, rest, later], row) {
                for (chain, (&draw, &level)) in row.iter().zip(&*levels).enumerate() {
                    if draw <= level {
                        pending.push(chain, level);
                    }
                }
                pending.draw(rng, size, |chain, draw| row[chain] = draw);
            }
            take_row(largest, second, rest, row);
        }
    }

    fn statistic(&mut self, values: &mut [f64]) {
        self.kernel.statistic.evaluate(&self.leaders, values);
    }
}

/// Sets each level to the threshold less the `others`, and says whether any of the `draws` falls short.
#[inline(always)]
fn fill_levels(levels: &mut [f64], above: f64, others: [&[f64]; 3], draws: &[f64]) -> bool {
    vector::run(
        #[inline(always)]
        move || {
            let ([largest, rest, later], draws) =
                (others.map(|part| &part[..levels.len()]), &draws[..levels.len()]);
            let mut short = 0;
            for (i, level) in levels.iter_mut().enumerate() {
                *level = above - largest[i] - rest[i] - later[i];
                short += u64::from(draws[i] <= *level);
            }
            short > 0
        },
    )
}

#[inline(always)]
fn take_row(largest: &mut [f64], second: &mut [f64], rest: &mut [f64], row: &[f64]) {
    vector::run(
        #[inline(always)]
        move || {
            for (((largest, second), rest), &term) in
                largest.iter_mut().zip(second).zip(rest).zip(row)
            {
                (*largest, *second, *rest) = Leaders::with((*largest, *second, *rest), term);
            }
        },
    );
}
