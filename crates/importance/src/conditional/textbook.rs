//! The estimator as Asmussen and Kroese give it. Far out its variance lies in outcomes too rare to be seen.

use crate::ABREAST;
use crate::names::CONDITIONAL;
use crate::requirements::empty_sum_tail;
use bigjump_core::{Batch, Design, Estimator, Stream, Summary};
use bigjump_dist::{Terms, vector};
use bigjump_models::{Sum, TailModel};

/// With more terms a batch has too few replications to fill a row.
const MOST_ROWS: u64 = 256;

/// A summary takes so many rows at once for little more than one costs.
const RECORDED_ROWS: usize = 8;

/// It starts on a cache line, so that no vector of its numbers straddles two.
#[repr(align(64))]
struct Row([f64; ABREAST]);

pub(super) struct Textbook {
    sum: Sum,
    above: f64,
}

impl Textbook {
    pub(super) fn new(sum: &Sum, above: f64) -> Self {
        Self { sum: sum.clone(), above }
    }

    /// Fills `values` with replications for a fixed `count`, whose term j is one row. So every step is a vector loop.
    fn by_rows(&self, rng: &mut Stream, count: u64, values: &mut [f64]) {
        let mut rows = [0.0, 0.0, 1.0].map(|start| Row([start; ABREAST]));
        let [terms, sums, top_ranks] = rows.each_mut().map(|row| &mut row.0[..values.len()]);
        for _ in 1..count {
            vector::fill_uniform(rng, terms);
            vector::zip(top_ranks, terms, |top, rank| vector::stored_whole(vector::min(top, rank)));
            self.sum.size().map_isf(terms);
            vector::zip(sums, terms, |sum, term| sum + term);
        }
        vector::zip(values, sums, |_, sum| self.above - sum);
        self.sum.size().map_sf(values);
        vector::zip(values, top_ranks, |tail, top_rank| count as f64 * vector::min(top_rank, tail));
    }
}

impl Estimator for Textbook {
    fn design(&self) -> Design {
        let design = Design::replications(CONDITIONAL, self.sum.work());
        design.offset(empty_sum_tail(&self.sum, self.above)).bounds(self.sum.bounds(self.above))
    }

    fn run(&self, rng: &mut Stream, batch: &Batch, summary: &mut Summary) {
        if let Some(count @ ..=MOST_ROWS) = self.sum.count().constant() {
            return summary.record_each(batch, RECORDED_ROWS * ABREAST, |values| {
                values.chunks_mut(ABREAST).for_each(|row| self.by_rows(rng, count, row));
            });
        }
        let mut terms = Terms::new(self.sum.size());
        let (mut counts, mut top_ranks) = ([0; ABREAST], [0.0; ABREAST]);
        summary.record_each(batch, ABREAST, |values| {
            self.sum.count().sample_block(rng, &mut counts[..values.len()]);
            for ((level, top_rank), count) in values.iter_mut().zip(&mut top_ranks).zip(counts) {
                let others = terms.totals(rng, count.saturating_sub(1));
                (*level, *top_rank) = (self.above - others.sum, others.top_rank);
            }
            self.sum.size().map_sf(values);
            for ((value, top_rank), count) in values.iter_mut().zip(top_ranks).zip(counts) {
                *value = count as f64 * vector::min(top_rank, *value);
            }
        });
    }
}
