//! Chernoff's bounds on a sum of lattice terms. They choose the tilt, and where a grid may start.

use crate::clock::Clock;
use crate::counting::Counting;
use crate::term::LatticeTerm;
use bigjump_dist::numeric::minimum_within;
use bigjump_dist::vector;

/// The steepest rate a cell: `BLOCK` cells of it stay in the range of `f64`.
pub(crate) const STEEPEST: f64 = 16.0;
const BLOCK: usize = 32;

/// A best rate is found to within this, over the cells that it acts on.
const RATE_TOLERANCE: f64 = 0.25;

/// The greatest moment generating function of one term, whose square must not overflow.
const GREATEST_MGF: f64 = 1e120;

/// A sum of terms on a lattice, of which so many `cells` are wanted. Lengths are in cells.
#[derive(Clone, Copy)]
pub(crate) struct LatticeSum<'a> {
    pub(crate) counting: &'a Counting,
    pub(crate) terms: &'a [LatticeTerm],
    pub(crate) cells: usize,
    /// The steepest rate at which the terms' moment generating functions can be trusted.
    pub(crate) steepest: f64,
    pub(crate) clock: &'a Clock<'a>,
}

/// A sum is below `at` with at most this `chance`, which falls at `rate` further down.
#[derive(Clone, Copy)]
pub(crate) struct LowerBound {
    pub(crate) at: f64,
    pub(crate) chance: f64,
    pub(crate) rate: f64,
}

impl LatticeSum<'_> {
    pub(crate) fn is_signed(&self) -> bool {
        self.terms.iter().any(|term| !term.left.is_empty())
    }

    /// 1 - E[exp(`rate` term)], for each size.
    pub(crate) fn deficits(&self, rate: f64) -> Vec<f64> {
        let deficit = |term: &LatticeTerm| {
            part_deficit(&term.right, rate)
                + if term.left.is_empty() { 0.0 } else { part_deficit(&term.left, -rate) }
        };
        self.terms.iter().map(deficit).collect()
    }

    /// ln E[exp(`rate` sum)].
    pub(crate) fn ln_mgf(&self, rate: f64) -> f64 {
        self.counting.ln_mgf(&self.deficits(rate))
    }

    /// The rate above 0 that gives the best bound on the chance of reaching `level`.
    pub(crate) fn saddle(&self, level: f64) -> f64 {
        self.best_rate(|rate| self.ln_mgf_in_range(rate) - rate * level)
    }

    /// A level that the sum exceeds with at most this `chance`.
    pub(crate) fn upper_bound(&self, chance: f64) -> f64 {
        let level = |rate: f64| (self.ln_mgf_in_range(rate) - chance.ln()) / rate;
        level(self.best_rate(level))
    }

    fn ln_mgf_in_range(&self, rate: f64) -> f64 {
        let deficits = self.deficits(rate);
        let is_in_range = deficits.iter().all(|deficit| deficit.abs() < GREATEST_MGF);
        if is_in_range { self.counting.ln_mgf(&deficits) } else { f64::INFINITY }
    }

    /// A level that the sum, even less one term, misses with at most this `chance`. Terms that are
    /// never negative have none unless it is above 0.
    pub(crate) fn lower_bound(&self, chance: f64) -> Option<LowerBound> {
        let above_zero: Vec<f64> = self.terms.iter().map(|term| term.right[0]).collect();
        (self.is_signed() || self.counting.ln_laplace_of_rest(&above_zero) < chance.ln())
            .then(|| self.chernoff_level(chance, f64::NEG_INFINITY))
            .filter(|bound| bound.at.is_finite())
    }

    /// How far below 0 the sum of some of the terms may go, but for this `chance`.
    pub(crate) fn depth_of_partial_sums(&self, chance: f64) -> f64 {
        if self.is_signed() { (-self.chernoff_level(chance, 0.0).at).ceil() } else { 0.0 }
    }

    fn chernoff_level(&self, chance: f64, least_ln_laplace: f64) -> LowerBound {
        let level = |rate: f64| {
            let ln_laplace = self.counting.ln_laplace_of_rest(&self.deficits(-rate));
            (chance.ln() - ln_laplace.max(least_ln_laplace)) / rate
        };
        let rate = self.best_rate(|rate| -level(rate));
        LowerBound { at: level(rate), chance, rate }
    }

    /// Gentle enough for a sum that lies far beyond the grid.
    pub(crate) fn gentlest_rate(&self) -> f64 {
        0.01 / self.span() / self.counting.many()
    }

    fn span(&self) -> f64 {
        self.terms.iter().map(|term| term.left.len()).fold(self.cells, usize::max) as f64
    }

    fn best_rate(&self, cost: impl Fn(f64) -> f64) -> f64 {
        let work = self.cells * self.terms.len() + 4 * self.counting.work() as usize;
        let cost = |ln_rate: f64| if self.clock.allows(work) { cost(ln_rate.exp()) } else { 0.0 };
        let span = self.span();
        let tolerance = |ln_rate: f64| RATE_TOLERANCE / (1.0 + span * ln_rate.exp());
        minimum_within(cost, self.gentlest_rate().ln(), self.steepest.ln(), tolerance).exp()
    }
}

/// 1 - E[exp(`rate` X)], given P(X > k) for a variable that is never negative.
fn part_deficit(tails: &[f64], rate: f64) -> f64 {
    let mut powers: [f64; BLOCK] = std::array::from_fn(|k| rate * k as f64);
    vector::map(&mut powers, vector::exp);
    let stride = (rate * BLOCK as f64).exp();
    // By Horner's rule, which cannot overflow unless the result does.
    let transform = vector::run(
        #[inline(always)]
        || {
            let mut sum = 0.0;
            for block in tails.chunks(BLOCK).rev() {
                sum = sum * stride + dot(block, &powers);
            }
            sum
        },
    );
    -rate.exp_m1() * transform
}

#[inline(always)]
fn dot(values: &[f64], weights: &[f64; BLOCK]) -> f64 {
    let (fours, rest) = values.as_chunks::<4>();
    let add = |sums: [f64; 4], (a, b): (&[f64; 4], &[f64; 4])| {
        std::array::from_fn(|i| sums[i] + a[i] * b[i])
    };
    let [a, b, c, d] = fours.iter().zip(weights.as_chunks::<4>().0).fold([0.0; 4], add);
    let rest = rest.iter().zip(&weights[4 * fours.len()..]);
    rest.fold((a + c) + (b + d), |sum, (value, weight)| sum + value * weight)
}

/// Multiplies entry k by exp(`ln_scale` + `rate` k): a factor that alone may overflow.
pub(crate) fn rescale(values: &mut [f64], ln_scale: f64, rate: f64) {
    vector::run(
        #[inline(always)]
        || {
            for (value, k) in values.iter_mut().zip(0..i32::MAX) {
                let ln = vector::ln(value.abs()) + (ln_scale + rate * f64::from(k));
                *value = vector::exp(ln).copysign(*value);
            }
        },
    );
}
