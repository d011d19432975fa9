//! What a law of counts must give, and the table that makes drawing from one fast.

use crate::Count;
use std::fmt::Debug;

/// The standard family of a count, for methods that exploit its structure.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum CountFamily {
    /// Always this many.
    Fixed(u64),
    /// Poisson with this mean.
    Poisson(f64),
    /// Successes in so many trials.
    Binomial {
        /// The number of trials.
        trials: u64,
        /// The chance of success.
        p: f64,
    },
    /// `from` plus the failures before `size` successes. A geometric count has size 1.
    NegativeBinomial {
        /// The number of successes, not always whole.
        size: f64,
        /// The chance of success.
        p: f64,
        /// The least count.
        from: u64,
    },
}

/// The law of a whole number N >= 0. Wrap it in a [`Count`] to draw from it.
pub trait CountLaw: Debug + Send + Sync {
    /// ln P(N = count).
    fn ln_pmf(&self, count: u64) -> f64;

    /// ln P(N > count), accurate both near 0 and where `sf` underflows.
    fn ln_sf(&self, count: u64) -> f64;

    /// The mean.
    fn mean(&self) -> f64;

    /// The variance.
    fn variance(&self) -> f64;

    /// The least and the greatest count; `u64::MAX` where there is no greatest.
    fn support(&self) -> (u64, u64);

    /// ln g(1 + `excess`) for the generating function g; infinite where it diverges.
    fn ln_pgf_1p(&self, excess: f64) -> f64;

    /// The number of terms beside a typical one: the size-biased count, less 1.
    fn others(&self) -> Count;

    /// The law with masses proportional to (1 + `excess`)^n P(N = n), where it is known and exists.
    fn tilted(&self, _excess: f64) -> Option<Count> {
        None
    }

    /// The standard family that this law belongs to.
    fn family(&self) -> Option<CountFamily> {
        None
    }

    /// P(N = count).
    fn pmf(&self, count: u64) -> f64 {
        self.ln_pmf(count).exp()
    }

    /// P(N > count).
    fn sf(&self, count: u64) -> f64 {
        self.ln_sf(count).exp()
    }

    /// P(N <= count).
    fn cdf(&self, count: u64) -> f64 {
        -self.ln_sf(count).exp_m1()
    }

    /// The least count with P(N > count) <= `q`.
    fn isf(&self, q: f64) -> u64 {
        self.inverse_ln_sf(q.ln())
    }

    /// The least count with ln P(N > count) <= `ln_q`.
    fn inverse_ln_sf(&self, ln_q: f64) -> u64 {
        let (mut low, most) = self.support();
        if ln_q == f64::NEG_INFINITY {
            return most;
        }
        let mut stride = (self.variance().sqrt() as u64).max(1);
        let mut high = (self.mean() as u64).clamp(low, most);
        while high < most && self.ln_sf(high) > ln_q {
            (low, high) = (high + 1, high.saturating_add(stride).min(most));
            stride = stride.saturating_mul(2);
        }
        while low < high {
            let middle = low + (high - low) / 2;
            if self.ln_sf(middle) > ln_q { low = middle + 1 } else { high = middle }
        }
        low
    }

    /// 1 - g(1 - `chance`) without cancellation: the probability that any of N independent trials succeeds.
    fn chance_of_any(&self, chance: f64) -> f64 {
        self.ln_pgf_1p(-chance).exp_m1().abs()
    }

    /// The law as it is written in a model file.
    fn describe(&self) -> String {
        format!("{self:?}")
    }
}

/// 1 + r(0) + r(0) r(1) + ...: a tail as a multiple of its first mass, from ratios of masses below 1.
pub(crate) fn tail_series(ratio: impl Fn(f64) -> f64) -> f64 {
    const MOST_TERMS: u32 = 1_000_000;
    let (mut term, mut sum) = (1.0, 1.0);
    for step in 0..MOST_TERMS {
        term *= ratio(f64::from(step));
        sum += term;
        if term <= 1e-19 * sum {
            return sum;
        }
    }
    // Ratios that are still this near 1 barely change, so the rest is geometric.
    let last = ratio(f64::from(MOST_TERMS));
    sum + term * last / (1.0 - last)
}

/// P(N > k) over the counts that a draw is at all likely to reach; empty if they are too many.
pub(crate) struct CountTable {
    first: u64,
    tails: Vec<f64>,
    /// The row of each multiple of 1 / `SLICES`, which narrows a search to a row or two.
    guide: Vec<usize>,
}

impl CountTable {
    const MOST_ROWS: u64 = 1 << 17;
    const SLICES: u32 = 256;

    pub(crate) fn new(law: &dyn CountLaw) -> Self {
        let (first, last) = (law.inverse_ln_sf(-1e-18), law.inverse_ln_sf(-50.0));
        if last - first >= Self::MOST_ROWS {
            return Self { first, tails: Vec::new(), guide: Vec::new() };
        }
        let mut tail = law.sf(last);
        let from_the_top = (first..=last).rev().map(|count| {
            let above = tail;
            tail += law.pmf(count);
            above.min(1.0)
        });
        let mut tails: Vec<f64> = from_the_top.collect();
        tails.reverse();
        let row = |slice: u32| {
            tails.partition_point(|&tail| tail > f64::from(slice) / f64::from(Self::SLICES))
        };
        Self { first, guide: (0..=Self::SLICES).map(row).collect(), tails }
    }

    pub(crate) fn sf(&self, count: u64) -> Option<f64> {
        count.checked_sub(self.first).map_or(Some(1.0), |row| self.tails.get(row as usize).copied())
    }

    pub(crate) fn isf(&self, q: f64) -> Option<u64> {
        let slice = (q * f64::from(Self::SLICES)) as usize;
        let (from, to) = (*self.guide.get(slice.checked_add(1)?)?, self.guide[slice]);
        let row = from + self.tails[from..to].partition_point(|&tail| tail > q);
        (row < self.tails.len()).then_some(self.first + row as u64)
    }
}

impl Debug for CountTable {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("CountTable")
    }
}
