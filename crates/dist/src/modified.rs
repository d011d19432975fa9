//! A law under a factor, a shift, a deductible and a limit.

use crate::spec::with_keys;
use crate::{Atom, LawError, Size, SizeLaw, Tail, error, expectation, integrate_sf, vector};
use std::sync::Arc;

/// min(max(Y + shift - deductible, 0), limit), where the floor at 0 applies only with a deductible.
///
/// The text of a law can also give `times`, which multiplies Y first.
///
/// ```
/// use bigjump_dist::{Modified, SizeLaw};
///
/// let law = Modified::new("lomax(shape=2)".parse()?, 0.0, Some(1.0), Some(2.0))?;
/// // What a layer of 2 in excess of 1 pays.
/// assert_eq!(law.support(), (0.0, 2.0));
/// assert!((law.mean() - 0.25).abs() < 1e-12);
/// # Ok::<(), bigjump_dist::LawError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Modified {
    inner: Size,
    inner_atoms: Vec<f64>,
    times: f64,
    /// 1 / `times`.
    rate: f64,
    shift: f64,
    deductible: Option<f64>,
    offset: f64,
    floor: f64,
    limit: f64,
    /// The greatest value.
    top: f64,
}

impl Modified {
    /// The deductible is at least 0, and the limit above 0.
    pub fn new(
        inner: Size,
        shift: f64,
        deductible: Option<f64>,
        limit: Option<f64>,
    ) -> Result<Self, LawError> {
        Self::scaled(inner, 1.0, shift, deductible, limit)
    }

    /// The same for `times` Y.
    pub(crate) fn scaled(
        inner: Size,
        times: f64,
        shift: f64,
        deductible: Option<f64>,
        limit: Option<f64>,
    ) -> Result<Self, LawError> {
        error::positive("times", times)?;
        error::finite("shift", shift)?;
        if let Some(value) = deductible {
            error::require(
                "deductible",
                value,
                value >= 0.0 && value.is_finite(),
                "finite and at least 0",
            )?;
        }
        let law = Self {
            inner_atoms: inner.atoms().iter().map(|atom| atom.at).collect(),
            inner,
            times,
            rate: 1.0 / times,
            shift,
            deductible,
            offset: error::finite("shift - deductible", shift - deductible.unwrap_or(0.0))?,
            floor: deductible.map_or(f64::NEG_INFINITY, |_| 0.0),
            limit: limit.map_or(Ok(f64::INFINITY), |limit| error::positive("limit", limit))?,
            top: f64::INFINITY,
        };
        Ok(Self { top: law.support().1, ..law })
    }

    #[inline(always)]
    fn outer(&self, y: f64) -> f64 {
        vector::min(vector::max(y * self.times + self.offset, self.floor), self.limit)
    }

    /// The level that the inner variable exceeds just when this one exceeds `x`.
    #[inline(always)]
    fn inner_level(&self, x: f64) -> f64 {
        let level = if x < self.floor { f64::NEG_INFINITY } else { (x - self.offset) * self.rate };
        if x >= self.top { f64::INFINITY } else { level }
    }

    /// As `inner_level`, but on the right side of each inner atom, which rounding could cross.
    fn exact_inner_level(&self, x: f64) -> f64 {
        let passed = self.inner_atoms.partition_point(|&at| self.outer(at) <= x);
        let least = passed.checked_sub(1).map_or(f64::NEG_INFINITY, |last| self.inner_atoms[last]);
        let most = self.inner_atoms.get(passed).map_or(f64::INFINITY, |at| at.next_down());
        self.inner_level(x).max(least).min(most)
    }

    fn is_clipped(&self) -> bool {
        self.deductible.is_some() || self.limit.is_finite()
    }
}

impl SizeLaw for Modified {
    fn sf(&self, x: f64) -> f64 {
        self.inner.sf(self.exact_inner_level(x))
    }

    fn ln_sf(&self, x: f64) -> f64 {
        self.inner.ln_sf(self.exact_inner_level(x))
    }

    fn isf(&self, q: f64) -> f64 {
        self.outer(self.inner.isf(q))
    }

    fn inverse_ln_sf(&self, ln_q: f64) -> f64 {
        self.outer(self.inner.inverse_ln_sf(ln_q))
    }

    fn cdf(&self, x: f64) -> f64 {
        self.inner.cdf(self.exact_inner_level(x))
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        if x < self.floor || x >= self.limit {
            f64::NEG_INFINITY
        } else {
            self.inner.ln_pdf((x - self.offset) * self.rate) - self.times.ln()
        }
    }

    fn support(&self) -> (f64, f64) {
        let (lowest, highest) = self.inner.support();
        (self.outer(lowest), self.outer(highest))
    }

    fn tail(&self) -> Tail {
        if self.limit.is_finite() { Tail::Light } else { self.inner.tail() }
    }

    fn atoms(&self) -> Vec<Atom> {
        let moved =
            self.inner.atoms().into_iter().map(|atom| Atom { at: self.outer(atom.at), ..atom });
        let inside = moved.filter(|atom| atom.at > self.floor && atom.at < self.limit);
        let floor = self.deductible.map(|_| Atom { at: 0.0, mass: self.cdf(0.0) });
        let limit = self
            .limit
            .is_finite()
            .then(|| Atom { at: self.limit, mass: self.sf(self.limit.next_down()) });
        floor.into_iter().chain(inside).chain(limit).filter(|atom| atom.mass > 0.0).collect()
    }

    fn kinks(&self) -> Vec<f64> {
        let moved = self.inner.kinks().into_iter().map(|x| x * self.times + self.offset);
        moved.filter(|&x| x > self.floor && x < self.limit).collect()
    }

    fn mean(&self) -> f64 {
        let lowest = self.support().0;
        if !self.is_clipped() {
            self.inner.mean() * self.times + self.offset
        } else if lowest.is_finite() {
            lowest + self.sf(lowest) * self.mean_excess(lowest)
        } else {
            expectation(self, |x| x)
        }
    }

    fn variance(&self) -> f64 {
        if !self.is_clipped() {
            return self.inner.variance() * self.times * self.times;
        }
        // The inner variance may be infinite by the tail that is cut off.
        let mean = self.mean();
        if mean.is_infinite() || self.tail().index() <= 2.0 {
            return f64::INFINITY;
        }
        expectation(self, |x| (x - mean).powi(2))
    }

    fn mean_excess(&self, x: f64) -> f64 {
        if self.limit.is_finite() {
            integrate_sf(self, x, self.limit)
        } else if x < self.floor {
            self.mean() - x
        } else {
            self.times * self.inner.mean_excess(self.exact_inner_level(x))
        }
    }

    fn describe(&self) -> String {
        let inner = self.inner.describe();
        let times = Some(self.times).filter(|&times| times != 1.0);
        let shift = Some(self.shift).filter(|&shift| shift != 0.0);
        let limit = Some(self.limit).filter(|limit| limit.is_finite());
        with_keys(
            inner,
            &[
                ("times", times),
                ("shift", shift),
                ("deductible", self.deductible),
                ("limit", limit),
            ],
        )
    }

    fn parts(&self) -> Vec<Arc<dyn SizeLaw>> {
        vec![self.inner.0.clone()]
    }

    fn with_parts(&self, parts: &[Arc<dyn SizeLaw>]) -> Option<Arc<dyn SizeLaw>> {
        let limit = Some(self.limit).filter(|limit| limit.is_finite());
        let inner = Size(parts.first()?.clone());
        Some(Arc::new(Self::scaled(inner, self.times, self.shift, self.deductible, limit).ok()?))
    }

    fn centre(&self) -> f64 {
        self.outer(self.inner.centre())
    }

    fn map_sf(&self, values: &mut [f64]) {
        if self.inner_atoms.is_empty() {
            vector::map(values, |x| self.inner_level(x));
        } else {
            values.iter_mut().for_each(|x| *x = self.exact_inner_level(*x));
        }
        self.inner.map_sf(values);
    }

    fn map_isf(&self, values: &mut [f64]) {
        self.inner.map_isf(values);
        vector::map(values, |y| self.outer(y));
    }
}
