//! A sum of a fixed or random number of independent terms.

use crate::cumulants::Cumulants;
use crate::error::require;
use crate::model::{certain, clear_of_atoms, end_product, is_tied, strict_sf};
use crate::{ModelError, TailModel};
use bigjump_dist::{Count, Number, Size, Terms};
use rand::Rng;
use rand::distr::Distribution;
use std::sync::OnceLock;

const MOST_MEAN_COUNT: f64 = 1e8;

/// Y1 + ... + YN, with N independent of the sizes.
///
/// ```
/// use bigjump_models::{Sum, TailModel};
///
/// let model = Sum::new("poisson(mean=10)".parse()?, "lomax(shape=2)".parse()?)?;
/// assert!((model.asymptote(99.0).unwrap() - 1e-3).abs() < 1e-15);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Sum {
    count: Count,
    size: Size,
    /// Numbers of terms that are ever more seldom exceeded, each with the chance of that.
    high_counts: OnceLock<[(f64, f64); 4]>,
}

impl Sum {
    /// The count's mean is at most 1e8.
    pub fn new(count: Count, size: Size) -> Result<Self, ModelError> {
        let rule = format_args!(
            "its mean must be at most {:e}, not {}",
            MOST_MEAN_COUNT,
            Number(count.mean())
        );
        require(count.mean() <= MOST_MEAN_COUNT, "count", &count, rule)?;
        Ok(Self { count, size, high_counts: OnceLock::new() })
    }

    /// As many terms, of another `size`.
    pub(crate) fn with_size(&self, size: Size) -> Self {
        Self { size, ..self.clone() }
    }

    /// The law of the number of terms.
    pub fn count(&self) -> &Count {
        &self.count
    }

    /// The law of one term.
    pub fn size(&self) -> &Size {
        &self.size
    }

    /// P(the largest term > `above`), as 1 - g(F(b)) (Gudmundsson's thesis, section 4.2).
    pub fn largest_term_tail(&self, above: f64) -> f64 {
        self.count.chance_of_any(self.size.sf(above))
    }

    /// The tail when every term is `size`.
    fn tail_of_multiples(&self, size: f64, above: f64) -> f64 {
        // Three terms of 0.1 do not exceed 0.3, whatever binary rounding says.
        let ratio = above / size;
        let ratio = if (ratio - ratio.round()).abs() <= 1e-14 * ratio.abs() {
            ratio.round()
        } else {
            ratio
        };
        match (size > 0.0, ratio) {
            (true, ..0.0) => 1.0,
            (true, _) => self.count.sf(ratio as u64),
            (false, ..=0.0) => 0.0,
            (false, _) => self.count.cdf(ratio.ceil() as u64 - 1),
        }
    }
}

impl TailModel for Sum {
    fn simulate(&self, rng: &mut dyn Rng, values: &mut [f64]) {
        let (mut terms, fixed) = (Terms::new(&self.size), self.count.constant());
        for value in values {
            let count = fixed.unwrap_or_else(|| self.count.sample(rng));
            *value = terms.sum(rng, count);
        }
    }

    fn work(&self) -> f64 {
        self.count.mean() + 2.0
    }

    fn support(&self) -> (f64, f64) {
        let ((fewest, most), (lowest, highest)) = (self.count.support(), self.size.support());
        let (fewest, most) =
            (fewest as f64, if most == u64::MAX { f64::INFINITY } else { most as f64 });
        (
            end_product(if lowest < 0.0 { most } else { fewest }, lowest),
            end_product(if highest > 0.0 { most } else { fewest }, highest),
        )
    }

    fn asymptote(&self, above: f64) -> Option<f64> {
        self.size.tail().is_heavy().then(|| self.count.mean() * self.size.sf(above))
    }

    fn cumulants(&self) -> Option<Cumulants> {
        Some(Cumulants::of_count(&self.count).compound(Cumulants::of_size(&self.size)))
    }

    fn tail_index(&self) -> f64 {
        if self.support().1.is_finite() { f64::INFINITY } else { self.size.tail().index() }
    }

    fn bounds(&self, above: f64) -> [f64; 2] {
        if above <= 0.0 {
            return [0.0, 1.0];
        }
        // With at most k terms, one must exceed its share.
        let high_counts = self.high_counts.get_or_init(|| {
            let counts =
                [-7.0, -40.0, -200.0, -750.0].map(|ln_q| self.count.inverse_ln_sf(ln_q).max(1));
            counts.map(|k| (k as f64, self.count.sf(k)))
        });
        let upper = high_counts.map(|(k, more)| more + self.count.mean() * self.size.sf(above / k));
        [
            if self.size.is_signed() { 0.0 } else { self.largest_term_tail(above) },
            upper.into_iter().fold(1.0, f64::min),
        ]
    }

    fn strict_threshold(&self, above: f64) -> f64 {
        clear_of_atoms(std::slice::from_ref(&self.size), above)
    }

    fn exact(&self, above: f64) -> Option<f64> {
        if let Some(size) = self.size.constant().filter(|&size| size != 0.0) {
            return Some(self.tail_of_multiples(size, above));
        }
        let (lowest, of_one) = (self.size.support().0, || strict_sf(&self.size, above));
        certain(self.support(), above).or_else(|| match self.count.support() {
            (1, 1) => Some(of_one()),
            (_, 1) => {
                Some(self.count.pmf(1) * of_one() + self.count.pmf(0) * f64::from(above < 0.0))
            }
            _ if above == 0.0 && lowest >= 0.0 => Some(self.largest_term_tail(0.0)),
            // Any two terms exceed the threshold.
            _ if lowest > 0.0 && above < 2.0 * lowest && !is_tied(above, 2.0 * lowest) => {
                Some(self.count.sf(1) + self.count.pmf(1) * of_one())
            }
            _ => (is_tied(above, self.support().0) && self.count.constant().is_some())
                .then(|| self.largest_term_tail(lowest)),
        })
    }
}
