//! Several sums added up, independent but for a common shock on their Poisson counts.

use crate::cumulants::Cumulants;
use crate::error::require;
use crate::model::{certain, clear_of_atoms, is_tied};
use crate::sum::Sum;
use crate::{ModelError, TailModel};
use bigjump_dist::{Count, CountFamily, NegativeBinomial, Number, Size, Terms, vector};
use rand::Rng;
use rand::distr::Distribution;
use std::ops::RangeInclusive;

/// The coefficients of variation that a shock may have, 0 aside.
const SHOCKS: RangeInclusive<f64> = 1e-3..=30.0;

/// S1 + ... + Sk for sums that are independent given a gamma factor of mean 1, the *shock*, which
/// multiplies the mean of every Poisson count.
///
/// ```
/// use bigjump_models::{Parts, Sum, TailModel};
///
/// let fire = Sum::new("poisson(mean=10)".parse()?, "lomax(shape=2)".parse()?)?;
/// let storm = Sum::new("1".parse()?, "lomax(shape=2, scale=9)".parse()?)?;
/// let both = Parts::new(vec![fire, storm], 0.25)?;
/// assert!(both.shocked_mean(0) == Some(10.0) && both.shocked_mean(1).is_none());
/// assert_eq!(both.tail_index(), 2.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Parts {
    sums: Vec<Sum>,
    shock: f64,
    /// The number of terms in all the shocked sums together.
    shocked_count: Option<Count>,
}

impl Parts {
    /// The total of at least one sum. `shock` is the factor's coefficient of variation, or 0 for none.
    pub fn new(sums: Vec<Sum>, shock: f64) -> Result<Self, ModelError> {
        require(!sums.is_empty(), "lines", "[]", "must have at least one line")?;
        let rule = format_args!("must be 0, or from {} to {}", SHOCKS.start(), SHOCKS.end());
        require(shock == 0.0 || SHOCKS.contains(&shock), "shock", Number(shock), rule)?;
        let mut parts = Self { sums, shock, shocked_count: None };
        if shock > 0.0 {
            let mean: f64 = parts.shocked().map(|(_, mean)| mean).sum();
            let rule = "it acts on Poisson counts, and no line has one";
            require(mean > 0.0, "shock", Number(shock), rule)?;
            let count = NegativeBinomial::with_mean(shock.powi(-2), mean).map_err(|error| {
                let rule = format_args!("the Poisson counts are too large for it: {error}");
                ModelError::new("shock", Number(shock), rule)
            })?;
            parts.shocked_count = Some(count.into());
        }
        Ok(parts)
    }

    /// The same shock on other `sums`, which have the same counts.
    pub(crate) fn with_sums(&self, sums: Vec<Sum>) -> Self {
        Self { sums, shock: self.shock, shocked_count: self.shocked_count.clone() }
    }

    /// The sums, with their counts as they are before the shock.
    pub fn sums(&self) -> &[Sum] {
        &self.sums
    }

    /// The shock's coefficient of variation, or 0 if there is none.
    pub fn shock(&self) -> f64 {
        self.shock
    }

    /// The mean count of the sum at `index`, if the shock acts on it.
    #[doc(hidden)]
    pub fn shocked_mean(&self, index: usize) -> Option<f64> {
        match self.sums[index].count().family() {
            Some(CountFamily::Poisson(mean)) if self.shock > 0.0 && mean > 0.0 => Some(mean),
            _ => None,
        }
    }

    /// The negative binomial number of terms in all the shocked sums. Each term belongs to one of them
    /// independently, with a chance in proportion to its mean count.
    #[doc(hidden)]
    pub fn shocked_count(&self) -> Option<&Count> {
        self.shocked_count.as_ref()
    }

    /// The sums that the shock acts on, with their mean counts.
    #[doc(hidden)]
    pub fn shocked(&self) -> impl Iterator<Item = (&Sum, f64)> {
        self.sums.iter().enumerate().filter_map(|(at, sum)| Some((sum, self.shocked_mean(at)?)))
    }

    /// The other sums, which are independent of each other and of the shocked ones.
    #[doc(hidden)]
    pub fn unshocked(&self) -> impl Iterator<Item = &Sum> {
        let indices = (0..self.sums.len()).filter(|&at| self.shocked_mean(at).is_none());
        indices.map(|at| &self.sums[at])
    }

    /// The sum at `index` by itself, still under the shock.
    #[doc(hidden)]
    pub fn alone(&self, index: usize) -> Self {
        let shock = if self.shocked_mean(index).is_some() { self.shock } else { 0.0 };
        Self::new(vec![self.sums[index].clone()], shock).expect("a part of valid parts is valid")
    }

    /// P(the largest term of any sum > `above`).
    #[doc(hidden)]
    pub fn largest_term_tail(&self, above: f64) -> f64 {
        self.ln_chance_of_none(|size| size.sf(above)).exp_m1().abs()
    }

    /// P(no sum has a term).
    #[doc(hidden)]
    pub fn chance_of_no_terms(&self) -> f64 {
        self.ln_chance_of_none(|_| 1.0).exp()
    }

    /// ln P(no term is marked), where each is marked with the `chance` of its law.
    pub(crate) fn ln_chance_of_none(&self, chance: impl Fn(&Size) -> f64) -> f64 {
        let free = self.unshocked().map(|sum| sum.count().ln_pgf_1p(-chance(sum.size())));
        free.sum::<f64>() + self.ln_none_shocked(chance)
    }

    /// The same for the shocked sums alone.
    fn ln_none_shocked(&self, chance: impl Fn(&Size) -> f64) -> f64 {
        let marked: f64 = self.shocked().map(|(sum, mean)| mean * chance(sum.size())).sum();
        let variance = self.shock.powi(2);
        if marked > 0.0 { -(variance * marked).ln_1p() / variance } else { 0.0 }
    }

    /// The sums that have any terms.
    pub(crate) fn active(&self) -> impl Iterator<Item = &Sum> {
        self.sums.iter().filter(|sum| sum.count().mean() > 0.0)
    }

    fn add_shocked(&self, count: &Count, rng: &mut dyn Rng, values: &mut [f64]) {
        let mut total = 0.0;
        let (ends, mut terms): (Vec<f64>, Vec<Terms<'_>>) = self
            .shocked()
            .map(|(sum, mean)| {
                total += mean;
                (total, Terms::new(sum.size()))
            })
            .unzip();
        for value in values {
            for _ in 0..count.sample(rng) {
                let place = total * vector::uniform(rng);
                let owner = ends.partition_point(|&end| end < place).min(ends.len() - 1);
                *value += terms[owner].next(rng);
            }
        }
    }
}

impl From<Sum> for Parts {
    fn from(sum: Sum) -> Self {
        Self { sums: vec![sum], shock: 0.0, shocked_count: None }
    }
}

impl TailModel for Parts {
    fn simulate(&self, rng: &mut dyn Rng, values: &mut [f64]) {
        values.fill(0.0);
        let mut part = vec![0.0; values.len()];
        for sum in self.unshocked() {
            sum.simulate(rng, &mut part);
            vector::zip(values, &part, |total, part| total + part);
        }
        if let Some(count) = &self.shocked_count {
            self.add_shocked(count, rng, values);
        }
    }

    fn work(&self) -> f64 {
        self.sums.iter().map(Sum::work).sum()
    }

    fn support(&self) -> (f64, f64) {
        let ends = self.sums.iter().map(Sum::support);
        ends.fold((0.0, 0.0), |(lowest, highest), (low, high)| (lowest + low, highest + high))
    }

    fn asymptote(&self, above: f64) -> Option<f64> {
        self.active().filter_map(|sum| sum.asymptote(above)).reduce(|a, b| a + b)
    }

    fn cumulants(&self) -> Option<Cumulants> {
        let shocked = self.shocked_count.as_ref().map_or_else(Cumulants::default, |count| {
            let sizes: Vec<_> = self
                .shocked()
                .map(|(sum, mean)| (mean / count.mean(), Cumulants::of_size(sum.size())))
                .collect();
            Cumulants::of_count(count).compound(Cumulants::mixture(&sizes))
        });
        self.unshocked().try_fold(shocked, |total, sum| Some(total.plus(sum.cumulants()?)))
    }

    fn tail_index(&self) -> f64 {
        self.active().map(Sum::tail_index).fold(f64::INFINITY, f64::min)
    }

    fn bounds(&self, above: f64) -> [f64; 2] {
        if above <= 0.0 {
            return [0.0, 1.0];
        }
        // With at most k terms in all, one must exceed its share.
        let through = |ln_q: f64| {
            let counts = self.unshocked().map(Sum::count).chain(&self.shocked_count);
            let (most, beyond) = counts.fold((0.0, 0.0), |(most, beyond), count| {
                let k = count.inverse_ln_sf(ln_q);
                (most + k as f64, beyond + count.sf(k))
            });
            let share = above / f64::max(most, 1.0);
            beyond + self.active().map(|sum| sum.count().mean() * sum.size().sf(share)).sum::<f64>()
        };
        let is_signed = self.active().any(|sum| sum.size().is_signed());
        [
            if is_signed { 0.0 } else { self.largest_term_tail(above) },
            [-7.0, -40.0, -200.0, -750.0].map(through).into_iter().fold(1.0, f64::min),
        ]
    }

    fn strict_threshold(&self, above: f64) -> f64 {
        let clear = |sum: &Sum| clear_of_atoms(std::slice::from_ref(sum.size()), above);
        self.active().map(clear).fold(above, f64::max)
    }

    fn exact(&self, above: f64) -> Option<f64> {
        if let ([sum], None) = (&self.sums[..], &self.shocked_count) {
            return sum.exact(above);
        }
        let support @ (lowest, _) = self.support();
        certain(support, above).or_else(|| {
            // The total is at its least only if every sum is.
            is_tied(above, lowest).then_some(())?;
            let free = self.unshocked().map(|sum| Some((-sum.exact(sum.support().0)?).ln_1p()));
            let ln_least = free.sum::<Option<f64>>()? + self.ln_none_shocked(|size| size.sf(0.0));
            Some(ln_least.exp_m1().abs())
        })
    }
}
