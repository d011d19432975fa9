//! Chernoff's bounds on a sum of lattice terms. They choose the tilt, and where a grid may start.

use crate::counting::Counting;
use bigjump_dist::numeric::minimum;
use bigjump_dist::vector;

/// The steepest rate a cell: `BLOCK` cells of it stay in the range of `f64`.
const STEEPEST: f64 = 16.0;
const BLOCK: usize = 32;

/// A sum of terms on a lattice, each cut off at the last cell. Lengths are in cells.
#[derive(Clone, Copy)]
pub(crate) struct LatticeSum<'a> {
    pub(crate) counting: &'a Counting,
    /// P(term > k), for each size.
    pub(crate) terms: &'a [Vec<f64>],
}

/// A sum is below `at` with negligible probability, which falls at `rate` further down.
#[derive(Clone, Copy)]
pub(crate) struct Floor {
    pub(crate) at: f64,
    pub(crate) rate: f64,
}

impl LatticeSum<'_> {
    pub(crate) fn cells(&self) -> usize {
        self.terms[0].len()
    }

    /// 1 - E[exp(`rate` term)], for each size.
    pub(crate) fn deficits(&self, rate: f64) -> Vec<f64> {
        let mut powers: [f64; BLOCK] = std::array::from_fn(|k| rate * k as f64);
        vector::map(&mut powers, vector::exp);
        let stride = (rate * BLOCK as f64).exp();
        let transform = |tails: &Vec<f64>| {
            // By Horner's rule, which cannot overflow unless the result does.
            let blocks = tails.chunks(BLOCK).rev();
            -rate.exp_m1() * blocks.fold(0.0, |sum, block| sum * stride + dot(block, &powers))
        };
        vector::run(
            #[inline(always)]
            || self.terms.iter().map(transform).collect(),
        )
    }

    /// ln E[exp(`rate` sum)].
    pub(crate) fn ln_mgf(&self, rate: f64) -> f64 {
        self.counting.ln_mgf(&self.deficits(rate))
    }

    /// The rate above 0 that gives the best bound on the chance of reaching `level`.
    pub(crate) fn saddle(&self, level: f64) -> f64 {
        self.best_rate(|rate| self.ln_mgf(rate) - rate * level)
    }

    /// A level above 0 that the sum, even less one term, misses with at most this `chance`.
    pub(crate) fn floor(&self, chance: f64) -> Option<Floor> {
        let heads: Vec<f64> = self.terms.iter().map(|tails| tails[0]).collect();
        if self.counting.ln_laplace_of_rest(&heads) >= chance.ln() {
            return None;
        }
        let level = |rate: f64| {
            (chance.ln() - self.counting.ln_laplace_of_rest(&self.deficits(-rate))) / rate
        };
        let rate = self.best_rate(|rate| -level(rate));
        Some(Floor { at: level(rate), rate })
    }

    fn best_rate(&self, cost: impl Fn(f64) -> f64) -> f64 {
        // Gentle enough for a sum that lies far beyond the grid.
        let gentlest = 0.01 / self.cells() as f64 / self.counting.many();
        minimum(|ln_rate| cost(ln_rate.exp()), gentlest.ln(), STEEPEST.ln()).exp()
    }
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

/// Multiplies entry k, which is not negative, by exp(`rate` k): a factor that alone may overflow.
pub(crate) fn tilt(values: &mut [f64], rate: f64) {
    rescale(values, 0.0, rate);
}

/// Multiplies entry k by exp(`ln_scale` + `rate` k), and puts 0 for a negative one.
pub(crate) fn rescale(values: &mut [f64], ln_scale: f64, rate: f64) {
    vector::map(
        values,
        #[inline(always)]
        |value| vector::ln(vector::max(value, 0.0)),
    );
    values.iter_mut().zip(0..).for_each(|(ln, k)| *ln += ln_scale + rate * f64::from(k));
    vector::map(values, vector::exp);
}
