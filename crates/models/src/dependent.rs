//! The form of a total of lines that a copula ties together.

use crate::copula::Coupling;
use crate::model::{TIE, TailModel, certain, end_product};
use bigjump_dist::numeric::crossing;
use bigjump_dist::{PiecewiseLinear, Size, signed_rank, vector};
use rand::Rng;
use std::fmt;
use std::sync::{Arc, LazyLock, OnceLock};

/// Plain simulation makes so many draws side by side.
const BLOCK: usize = 256;

/// The logarithm of the least rank.
const LN_LEAST_RANK: f64 = -720.0;

/// A line with no lower bound is taken to cancel so many times its 1% quantile, as its amounts have
/// passed through two tables.
const ROUNDINGS: f64 = 30.0;

type LawOrReason = Result<Size, String>;

/// The law of one line's total. That of a year of claims is a table, which is built when it is first used.
pub struct Margin {
    support: (f64, f64),
    tail_index: f64,
    law: LazyLock<LawOrReason, Box<dyn FnOnce() -> LawOrReason + Send>>,
}

impl Margin {
    /// The margin of a `line`, whose law `build` makes.
    pub(crate) fn new(
        line: &dyn TailModel,
        build: impl FnOnce() -> LawOrReason + Send + 'static,
    ) -> Self {
        let (support, tail_index) = (line.support(), line.tail_index());
        Self { support, tail_index, law: LazyLock::new(Box::new(build)) }
    }

    /// Its law, or why it has none.
    pub fn law(&self) -> Result<&Size, &str> {
        self.law.as_ref().map_err(String::as_str)
    }

    /// Whether its law has been built.
    pub fn is_ready(&self) -> bool {
        LazyLock::get(&self.law).is_some()
    }

    /// The order from which its moments are infinite.
    pub fn tail_index(&self) -> f64 {
        self.tail_index
    }
}

impl fmt::Debug for Margin {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Margin").field("support", &self.support).finish_non_exhaustive()
    }
}

/// The total of some lines, each of which is its own law's `isf` of a rank from the copula.
#[derive(Debug, Clone)]
pub struct Dependent {
    margins: Vec<Arc<Margin>>,
    coupling: Arc<Coupling>,
    /// How much of the total may cancel.
    cancelled: OnceLock<f64>,
}

impl Dependent {
    /// The total of these `margins`, each times a `share`.
    pub(crate) fn new(margins: &[Arc<Margin>], share: f64, coupling: Arc<Coupling>) -> Self {
        let part = |whole: &Arc<Margin>| {
            let (map, kept) = (PiecewiseLinear::linear(share), whole.clone());
            let support =
                (end_product(share, whole.support.0), end_product(share, whole.support.1));
            let build = move || kept.law.clone().map(|law| law.mapped(&map));
            Arc::new(Margin {
                support,
                tail_index: whole.tail_index,
                law: LazyLock::new(Box::new(build)),
            })
        };
        let margins =
            if share == 1.0 { margins.to_vec() } else { margins.iter().map(part).collect() };
        Self { margins, coupling, cancelled: OnceLock::new() }
    }

    /// The lines, in order.
    pub fn margins(&self) -> &[Arc<Margin>] {
        &self.margins
    }

    /// The copula.
    pub fn coupling(&self) -> &Coupling {
        &self.coupling
    }

    /// The law of each line, or why one has none.
    pub fn laws(&self) -> Result<Vec<&Size>, &str> {
        self.margins.iter().map(|margin| margin.law()).collect()
    }

    /// The amounts of a block of `ranks` that has a row for each line. They are NaN for a line with no law.
    pub fn amounts(&self, ranks: &[f64]) -> Vec<f64> {
        let (draws, mut amounts) = (ranks.len() / self.margins.len(), vec![f64::NAN; ranks.len()]);
        let rows = ranks.chunks_exact(draws).zip(amounts.chunks_exact_mut(draws));
        for (margin, (ranks, row)) in self.margins.iter().zip(rows) {
            margin.law().into_iter().for_each(|law| signed_rank::to_values(law, ranks, row));
        }
        amounts
    }

    /// The tail at `above` if all the lines had one rank. Under any copula, the total exceeds `above`
    /// only if some line's rank is below that.
    pub fn comonotone_tail(&self, above: f64) -> Option<f64> {
        let (laws, above) = (self.laws().ok()?, self.strict_threshold(above));
        let excess =
            |ln_rank: f64| laws.iter().map(|law| law.inverse_ln_sf(ln_rank)).sum::<f64>() - above;
        Some(crossing(excess, LN_LEAST_RANK, 0.0, 1e-15).exp())
    }
}

impl TailModel for Dependent {
    fn simulate(&self, rng: &mut dyn Rng, values: &mut [f64]) {
        let laws = self.coupling.inputs();
        for values in values.chunks_mut(BLOCK) {
            let [mut inputs, mut ranks] =
                [laws.len(), self.margins.len()].map(|rows| vec![0.0; rows * values.len()]);
            for (law, row) in laws.iter().zip(inputs.chunks_exact_mut(values.len())) {
                law.sample_block(rng, row);
            }
            self.coupling.line_ranks(&inputs, &mut ranks);
            vector::sum_rows(values, &self.amounts(&ranks));
        }
    }

    fn work(&self) -> f64 {
        4.0 * self.margins.len() as f64 + 8.0
    }

    fn support(&self) -> (f64, f64) {
        let ends = self.margins.iter().map(|margin| margin.support);
        ends.fold((0.0, 0.0), |(lowest, highest), (low, high)| (lowest + low, highest + high))
    }

    fn tail_index(&self) -> f64 {
        self.margins.iter().map(|margin| margin.tail_index).fold(f64::INFINITY, f64::min)
    }

    fn bounds(&self, above: f64) -> [f64; 2] {
        let (Ok(laws), Some(shared)) = (self.laws(), self.comonotone_tail(above)) else {
            return [0.0, 1.0];
        };
        let (above, lowest) = (self.strict_threshold(above), self.support().0);
        let alone = laws.iter().zip(&self.margins).filter(|_| lowest.is_finite());
        let alone = alone.map(|(law, margin)| law.sf(above - (lowest - margin.support.0)));
        [alone.fold(0.0, f64::max), (laws.len() as f64 * shared).min(1.0)]
    }

    fn strict_threshold(&self, above: f64) -> f64 {
        // Only negative amounts can cancel, and so leave an error larger than the threshold's own.
        let negative = |margin: &Arc<Margin>| match (margin.support.0, margin.law()) {
            (f64::NEG_INFINITY, Ok(law)) => ROUNDINGS * law.isf(0.99).abs(),
            (lowest, _) => (-lowest).clamp(0.0, f64::MAX),
        };
        let cancelled = self.cancelled.get_or_init(|| self.margins.iter().map(negative).sum());
        above + TIE * above.abs().max(*cancelled)
    }

    fn exact(&self, above: f64) -> Option<f64> {
        let together = || self.coupling.is_comonotone().then(|| self.comonotone_tail(above))?;
        certain(self.support(), above).or_else(together)
    }
}
