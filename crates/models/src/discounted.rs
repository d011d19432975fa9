//! The form that recurrences and ruin share: a sum of sizes, each weighted by a product of factors.

use crate::TailModel;
use crate::cumulants::Cumulants;
use crate::model::{certain, clear_of_atoms, end_product, strict_sf};
use crate::recursion::{Recursion, RecursiveModel};
use crate::sum::Sum;
use bigjump_dist::{Size, Terms, vector};
use rand::Rng;

/// Values are held within this, so that infinities never meet and make a NaN.
const HUGE: f64 = 1e305;

#[inline(always)]
fn clamped(value: f64) -> f64 {
    vector::max(-HUGE, vector::min(HUGE, value))
}

/// W = B0 + A1 B1 + A1 A2 B2 + ..., or the greatest of its partial sums.
///
/// Ruin is that greatest sum (Gudmundsson's thesis, chapter 6). A recurrence is the whole sum with
/// time reversed (equation 5.1), so that index j is the *depth*: the number of factors on Bj.
///
/// Walks are worked on in *blocks*: a row for each depth, and a column for each walk. So the work on a
/// row is one vector loop. The first row of factors is unused, and holds ones.
#[derive(Debug, Clone)]
pub struct DiscountedWalk {
    pub(crate) steps: usize,
    pub(crate) factor: Size,
    pub(crate) size: Size,
    /// The least that the later terms can add: 0 for the greatest partial sum, as the walk may stop.
    pub(crate) floor: f64,
}

impl DiscountedWalk {
    /// The number of terms.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// The law of a factor A.
    pub fn factor(&self) -> &Size {
        &self.factor
    }

    /// The law of a size B.
    pub fn size(&self) -> &Size {
        &self.size
    }

    /// Whether the value is the greatest partial sum, not the whole sum.
    pub fn takes_the_peak(&self) -> bool {
        self.floor == 0.0
    }

    /// The plain sum that this walk is, if its factor is 1 and its greatest partial sum is its last.
    #[doc(hidden)]
    pub fn as_sum(&self) -> Option<Sum> {
        let stops_early = self.takes_the_peak() && self.size.is_signed();
        let is_sum = self.recursion().is_undiscounted() && !stops_early;
        is_sum.then(|| Sum::new((self.steps as u64).into(), self.size.clone()).ok()).flatten()
    }

    /// The value of the walk from a term of this `size` on, given what the `later` terms add.
    #[inline(always)]
    #[doc(hidden)]
    pub fn partial_value(&self, size: f64, later: f64) -> f64 {
        vector::max(self.floor, clamped(size + later))
    }

    /// The earlier name of `partial_value`.
    #[inline(always)]
    #[doc(hidden)]
    pub fn worth(&self, size: f64, later: f64) -> f64 {
        self.partial_value(size, later)
    }

    /// What the terms after this one must exceed, given that from this one on they must exceed `need`.
    ///
    /// `gap` is that need less this term's size, and `factor` is the next factor. Once a peak has
    /// passed the threshold, nothing more is needed.
    #[inline(always)]
    #[doc(hidden)]
    pub fn next_need(&self, gap: f64, factor: f64) -> f64 {
        // A zero factor leaves the gap open or closed for good, and 0 / 0 is open.
        if gap < self.floor { f64::NEG_INFINITY } else { vector::min(gap / factor, f64::INFINITY) }
    }

    /// The weighted terms of one walk in order of time, from its `factors` and `sizes` by depth. For ruin
    /// they end at the greatest loss.
    #[doc(hidden)]
    pub fn terms(
        &self,
        factors: impl Iterator<Item = f64>,
        sizes: impl Iterator<Item = f64>,
    ) -> Vec<f64> {
        let weighted = factors.zip(sizes).scan(1.0, |product, (factor, size)| {
            *product *= factor;
            Some(*product * size)
        });
        let mut terms: Vec<f64> = weighted.collect();
        if self.takes_the_peak() {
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

    /// Fills a block of `factors` from their own law.
    #[doc(hidden)]
    pub fn fill_factors(&self, rng: &mut dyn Rng, factors: &mut [f64]) {
        let (unused, rows) = factors.split_at_mut(factors.len() / self.steps);
        unused.fill(1.0);
        self.factor.sample_block(rng, rows);
    }

    /// Sets `later` at each depth to what the deeper terms add, in the units of that depth's size.
    #[doc(hidden)]
    pub fn fill_later(&self, factors: &[f64], sizes: &[f64], later: &mut [f64]) {
        let width = later.len() / self.steps;
        vector::run(
            #[inline(always)]
            move || {
                later[(self.steps - 1) * width..].fill(0.0);
                for start in (1..self.steps).rev().map(|depth| depth * width) {
                    let (row, deeper) = later[start - width..].split_at_mut(width);
                    let terms = factors[start..].iter().zip(&sizes[start..]).zip(deeper);
                    for (later, ((factor, &size), deeper)) in row.iter_mut().zip(terms) {
                        *later = factor * self.partial_value(size, *deeper);
                    }
                }
            },
        );
    }

    /// Sets each of the `levels` to what its size must exceed for the event, with all else as it is.
    ///
    /// No level is a difference with its own term, so a huge term cancels nothing.
    #[doc(hidden)]
    pub fn fill_levels(&self, above: f64, factors: &[f64], sizes: &[f64], levels: &mut [f64]) {
        self.fill_later(factors, sizes, levels);
        let width = levels.len() / self.steps;
        let gaps = &mut vec![above; width][..];
        vector::run(
            #[inline(always)]
            move || {
                for (row, start) in levels.chunks_exact_mut(width).zip((0..).step_by(width)) {
                    let terms = factors[start..].iter().zip(&sizes[start..]);
                    for ((level, gap), (&factor, &size)) in
                        row.iter_mut().zip(&mut *gaps).zip(terms)
                    {
                        let need = self.next_need(*gap, factor);
                        (*level, *gap) = (need - clamped(*level), need - clamped(size));
                    }
                }
            },
        );
    }

    /// ln K, for K = 1 + m + ... + m^(steps - 1) and m the factor's moment of this `order`.
    #[doc(hidden)]
    pub fn ln_total_weight(&self, order: f64) -> f64 {
        ln_geometric_sum(self.factor.moment(order).ln(), self.steps)
    }

    /// ln (K - 1), which is not lost to rounding where m is tiny.
    pub(crate) fn ln_deeper_weight(&self, order: f64) -> f64 {
        let ln_moment = self.factor.moment(order).ln();
        ln_moment + ln_geometric_sum(ln_moment, self.steps - 1)
    }
}

/// ln (1 + r + ... + r^(`terms` - 1)).
fn ln_geometric_sum(ln_ratio: f64, terms: usize) -> f64 {
    let count = terms as f64;
    match ln_ratio {
        _ if terms <= 1 => 0.0,
        0.0 => count.ln(),
        _ => {
            (count - 1.0) * ln_ratio.max(0.0)
                + ((-count * ln_ratio.abs()).exp_m1() / (-ln_ratio.abs()).exp_m1()).ln()
        }
    }
}

impl TailModel for DiscountedWalk {
    fn simulate(&self, rng: &mut dyn Rng, values: &mut [f64]) {
        let (mut factors, mut sizes) = (Terms::new(&self.factor), Terms::new(&self.size));
        for value in values {
            *value = self.partial_value(sizes.next(rng), 0.0);
            for _ in 1..self.steps {
                *value = self.partial_value(sizes.next(rng), clamped(factors.next(rng)) * *value);
            }
        }
    }

    fn work(&self) -> f64 {
        2.0 * self.steps as f64
    }

    fn support(&self) -> (f64, f64) {
        let (factors, sizes) = (self.factor.support(), self.size.support());
        (0..self.steps).fold((0.0, 0.0), |(low, high), _| {
            let low = sizes.0 + end_product(if low < 0.0 { factors.1 } else { factors.0 }, low);
            let high = sizes.1 + end_product(if high > 0.0 { factors.1 } else { factors.0 }, high);
            (low.max(self.floor), high.max(self.floor))
        })
    }

    /// Breiman's asymptote, sf(b) K (thesis, section 5.2). It needs a power tail that outweighs the factor's.
    fn asymptote(&self, above: f64) -> Option<f64> {
        let index = Some(self.size.tail().index()).filter(|index| index.is_finite())?;
        Some((self.size.ln_sf(above) + self.ln_total_weight(index)).exp())
            .filter(|tail| tail.is_finite())
    }

    fn cumulants(&self) -> Option<Cumulants> {
        let [factor, size] = [&self.factor, &self.size].map(Cumulants::of_size);
        let never_stops_early = !(self.takes_the_peak() && self.size.is_signed());
        never_stops_early
            .then(|| (1..self.steps).fold(size, |value, _| value.scaled_by(factor).plus(size)))
    }

    fn tail_index(&self) -> f64 {
        let factors_count = self.steps > 1 && self.size.support().1 > 0.0;
        let factors = if factors_count { self.factor.tail().index() } else { f64::INFINITY };
        self.size.tail().index().min(factors)
    }

    fn bounds(&self, above: f64) -> [f64; 2] {
        [
            if self.takes_the_peak() || !self.size.is_signed() { self.size.sf(above) } else { 0.0 },
            1.0,
        ]
    }

    fn strict_threshold(&self, above: f64) -> f64 {
        clear_of_atoms(std::slice::from_ref(&self.size), above)
    }

    fn exact(&self, above: f64) -> Option<f64> {
        let one_term = self.steps == 1 || self.factor.constant() == Some(0.0);
        certain(self.support(), above).or_else(|| one_term.then(|| strict_sf(&self.size, above)))
    }
}

impl RecursiveModel for DiscountedWalk {
    fn recursion(&self) -> Recursion<'_> {
        let Self { factor, size, steps, .. } = self;
        Recursion {
            factor,
            size,
            drain: None,
            has_floor: self.takes_the_peak(),
            steps: Some(*steps),
        }
    }
}

impl AsRef<Self> for DiscountedWalk {
    fn as_ref(&self) -> &Self {
        self
    }
}
