//! Draws made in blocks and handed out in any amounts, for sums whose lengths vary.

use crate::{Size, vector};
use rand::Rng;

const BLOCK: usize = 512;

/// Something that draws values together with their ranks: the uniforms whose `isf` they are.
pub trait TermSource {
    /// Fills both slices, which have one length.
    fn draw(&self, rng: &mut dyn Rng, ranks: &mut [f64], values: &mut [f64]);
}

impl TermSource for Size {
    fn draw(&self, rng: &mut dyn Rng, ranks: &mut [f64], values: &mut [f64]) {
        vector::fill_uniform(rng, ranks);
        values.copy_from_slice(ranks);
        self.map_isf(values);
    }
}

/// What matters of a run of terms.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Totals {
    /// Their sum.
    pub sum: f64,
    /// The largest, or minus infinity if there are none.
    pub largest: f64,
    /// The rank of the largest, or 1 if there are none. A smaller rank is a larger term.
    pub top_rank: f64,
}

/// An endless supply of independent draws from one source.
pub struct Terms<'a> {
    source: &'a dyn TermSource,
    ranks: [f64; BLOCK],
    values: [f64; BLOCK],
    used: usize,
}

impl<'a> Terms<'a> {
    /// A supply that draws nothing until it is asked.
    pub fn new(source: &'a dyn TermSource) -> Self {
        Self { source, ranks: [0.0; BLOCK], values: [0.0; BLOCK], used: BLOCK }
    }

    #[inline]
    fn refill_if_empty(&mut self, rng: &mut dyn Rng) {
        if self.used >= BLOCK {
            self.source.draw(rng, &mut self.ranks, &mut self.values);
            self.used = 0;
        }
    }

    /// The next value.
    #[inline]
    pub fn next(&mut self, rng: &mut dyn Rng) -> f64 {
        self.refill_if_empty(rng);
        self.used += 1;
        self.values[self.used - 1]
    }

    /// Shows `visit` the ranks and values of the next `count` terms, in one run or several.
    #[inline(always)]
    pub fn visit(
        &mut self,
        rng: &mut dyn Rng,
        mut count: u64,
        mut visit: impl FnMut(&[f64], &[f64]),
    ) {
        while count > 0 {
            self.refill_if_empty(rng);
            let run = self.used..self.used + count.min((BLOCK - self.used) as u64) as usize;
            (self.used, count) = (run.end, count - run.len() as u64);
            visit(&self.ranks[run.clone()], &self.values[run]);
        }
    }

    /// Fills `values` with the next values.
    #[inline]
    pub fn fill(&mut self, rng: &mut dyn Rng, values: &mut [f64]) {
        let mut done = 0;
        self.visit(rng, values.len() as u64, |_, run| {
            values[done..][..run.len()].copy_from_slice(run);
            done += run.len();
        });
    }

    /// The rank of the next term.
    #[inline]
    pub fn next_rank(&mut self, rng: &mut dyn Rng) -> f64 {
        self.next(rng);
        self.ranks[self.used - 1]
    }

    /// The sum of the next `count` terms.
    #[inline]
    pub fn sum(&mut self, rng: &mut dyn Rng, count: u64) -> f64 {
        let mut sum = 0.0;
        self.visit(rng, count, |_, values| sum += vector::sum(values));
        sum
    }

    /// The totals of the next `count` terms.
    #[inline(always)]
    pub fn totals(&mut self, rng: &mut dyn Rng, count: u64) -> Totals {
        let mut totals = Totals { sum: 0.0, largest: f64::NEG_INFINITY, top_rank: 1.0 };
        self.visit(rng, count, |ranks, values| {
            totals.sum += vector::sum(values);
            totals.largest = vector::fold(values, totals.largest, vector::max);
            totals.top_rank = vector::fold(ranks, totals.top_rank, vector::min);
        });
        totals
    }
}
