//! What a law of sizes must give, and what it gets for free.

use crate::numeric::{Integral, crossing};
use crate::tail_integrals::{Survival, over_half};
use crate::tolerances::{LEAST_PLAIN_TAIL, PLAIN_DEPTH, WORST_INTEGRAL_ERROR};
use crate::{Tail, vector};
use rand::Rng;
use rand::distr::Distribution;
use std::fmt::Debug;
use std::ops::Deref;
use std::sync::Arc;

/// At a smaller depth -ln q, the probability q has lost too many digits of 1 - q.
const LEAST_DEPTH_BY_ISF: f64 = 1e-3;

/// The relative step of a numerical derivative: about the cube root of the rounding error.
const DERIVATIVE_STEP: f64 = 1e-5;

/// A value that a law takes with positive probability.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Atom {
    /// The value.
    pub at: f64,
    /// Its probability.
    pub mass: f64,
}

/// The law of a real variable Y. Only [`sf`](Self::sf), [`ln_sf`](Self::ln_sf) and [`isf`](Self::isf) are required.
///
/// Every draw is `isf` of a uniform, so the uniform ranks the draws even where a law has atoms.
///
/// The default means and moments come from quadrature. They are NaN where it gives up, which takes a
/// law that does not list its [`atoms`](Self::atoms), or whose functions are noisy from the eighth digit.
///
/// The functions that draw a block take two uniforms from each 64-bit word of the generator, one led by
/// its high bytes and one by its low. So the low bits must be as random as the high: those of ChaCha,
/// PCG and xoshiro256++ are, but not those of a plain linear congruential generator or of xoshiro256+.
///
/// ```
/// use bigjump_dist::{SizeLaw, Tail};
///
/// /// P(Y > x) = 1 / (1 + x^2).
/// #[derive(Debug)]
/// struct LogLogistic;
///
/// impl SizeLaw for LogLogistic {
///     fn sf(&self, x: f64) -> f64 {
///         self.ln_sf(x).exp()
///     }
///
///     fn ln_sf(&self, x: f64) -> f64 {
///         -x.max(0.0).powi(2).ln_1p()
///     }
///
///     fn isf(&self, q: f64) -> f64 {
///         ((1.0 - q) / q).sqrt()
///     }
/// }
///
/// assert_eq!((LogLogistic.tail(), LogLogistic.variance()), (Tail::Power(2.0), f64::INFINITY));
/// assert!((LogLogistic.mean() - std::f64::consts::FRAC_PI_2).abs() < 1e-11);
/// ```
pub trait SizeLaw: Debug + Send + Sync {
    /// P(Y > x), with relative accuracy however small it is.
    fn sf(&self, x: f64) -> f64;

    /// ln P(Y > x), accurate both near 0 and where `sf` underflows.
    fn ln_sf(&self, x: f64) -> f64;

    /// The least `x` in the support with P(Y > x) <= `q`.
    fn isf(&self, q: f64) -> f64;

    /// `isf(e^ln_q)`, also where that power underflows or rounds to 1.
    fn inverse_ln_sf(&self, ln_q: f64) -> f64 {
        if (-PLAIN_DEPTH..-LEAST_DEPTH_BY_ISF).contains(&ln_q) {
            return self.isf(ln_q.exp());
        }
        let (lowest, highest) = self.support();
        crossing(|x| self.ln_sf(x) - ln_q, lowest, highest, 0.0)
    }

    /// P(Y <= x).
    fn cdf(&self, x: f64) -> f64 {
        -self.ln_sf(x).exp_m1()
    }

    /// The logarithm of the density, atoms aside. The default differentiates `ln_sf` numerically.
    fn ln_pdf(&self, x: f64) -> f64 {
        let step = DERIVATIVE_STEP * if x == 0.0 { DERIVATIVE_STEP } else { x.abs() };
        let hazard = (self.ln_sf(x - step) - self.ln_sf(x + step)) / (2.0 * step);
        if hazard.is_finite() { hazard.ln() + self.ln_sf(x) } else { f64::NEG_INFINITY }
    }

    /// The density, atoms aside.
    fn pdf(&self, x: f64) -> f64 {
        self.ln_pdf(x).exp()
    }

    /// The least and the greatest value, which may be infinite.
    fn support(&self) -> (f64, f64) {
        (self.isf(1.0), self.isf(0.0))
    }

    /// How fast the right tail falls. The default judges by the farthest quantiles that floats hold.
    fn tail(&self) -> Tail {
        if self.support().1.is_finite() {
            return Tail::Light;
        }
        Tail::infer(|x| self.sf(x), |q| self.isf(q))
    }

    /// The tail's index, or for a law without one its local index x f(x) / sf(x) at `x`.
    fn index_at(&self, x: f64) -> f64 {
        match self.tail() {
            Tail::Power(index) => index,
            _ => (x * (self.ln_pdf(x) - self.ln_sf(x)).exp()).max(0.0),
        }
    }

    /// The values with positive probability, rising. A law that has any must list them.
    fn atoms(&self) -> Vec<Atom> {
        Vec::new()
    }

    /// The points inside the support, atoms aside, where the density is not smooth; rising.
    fn kinks(&self) -> Vec<f64> {
        Vec::new()
    }

    /// The mean; infinite where a tail has none.
    fn mean(&self) -> f64 {
        if self.tail().index() <= 1.0 { f64::INFINITY } else { expectation(self, |x| x) }
    }

    /// The variance; infinite where there is none.
    fn variance(&self) -> f64 {
        if self.tail().index() <= 2.0 {
            return f64::INFINITY;
        }
        let mean = self.mean();
        if mean.is_infinite() { f64::INFINITY } else { expectation(self, |x| (x - mean).powi(2)) }
    }

    /// The mean of |Y|^`order`, for any real order; infinite where there is none.
    fn moment(&self, order: f64) -> f64 {
        if self.tail().index() <= order {
            f64::INFINITY
        } else {
            expectation(self, |x| x.abs().powf(order))
        }
    }

    /// The mean of Y - x given Y > x; 0 beyond the support, and infinite where the mean is.
    fn mean_excess(&self, x: f64) -> f64 {
        integrate_sf(self, x, f64::INFINITY)
    }

    /// The law as it is written in a model file.
    fn describe(&self) -> String {
        format!("{self:?}")
    }

    /// The laws that this one is built from, such as the one under a limit.
    #[doc(hidden)]
    fn parts(&self) -> Vec<Arc<dyn SizeLaw>> {
        Vec::new()
    }

    /// For a law that rests on a computed table, a bound on the relative error of `sf`, beside an
    /// absolute error that is `negligible`. It is 0 for any other law.
    #[doc(hidden)]
    fn table_error(&self, negligible: f64) -> f64 {
        // A law may be a part given some event, which this allows to be rare.
        let errors = self.parts().into_iter().map(|part| part.table_error(1e-3 * negligible));
        2.0 * errors.fold(0.0, f64::max)
    }

    /// This law built from other [`parts`](Self::parts), if they suit it.
    #[doc(hidden)]
    fn with_parts(&self, _parts: &[Arc<dyn SizeLaw>]) -> Option<Arc<dyn SizeLaw>> {
        None
    }

    /// A value in the bulk of the law.
    #[doc(hidden)]
    fn centre(&self) -> f64 {
        self.isf(0.5)
    }

    /// Replaces each x by |x| times its density, which underflows no sooner than a power tail does.
    #[doc(hidden)]
    fn map_scaled_pdf(&self, values: &mut [f64]) {
        values.iter_mut().for_each(|x| *x = (self.ln_pdf(*x) + x.abs().ln()).exp());
    }

    /// Replaces each small probability by the value that has so much below it.
    #[doc(hidden)]
    fn map_lower_quantiles(&self, values: &mut [f64]) {
        values.iter_mut().for_each(|p| *p = self.inverse_ln_sf((-*p).ln_1p()));
    }

    /// Replaces each value by its `sf`.
    fn map_sf(&self, values: &mut [f64]) {
        values.iter_mut().for_each(|x| *x = self.sf(*x));
    }

    /// Replaces each probability by its `isf`.
    fn map_isf(&self, values: &mut [f64]) {
        values.iter_mut().for_each(|q| *q = self.isf(*q));
    }

    /// Fills `values` with independent draws.
    fn sample_block(&self, rng: &mut dyn Rng, values: &mut [f64]) {
        // Short enough that the passes over a chunk stay in the first-level cache.
        for chunk in values.chunks_mut(1024) {
            vector::fill_uniform(rng, chunk);
            self.map_isf(chunk);
        }
    }

    /// A draw of Y given Y > `level`. At or past the end of the support it gives that end.
    fn sample_above(&self, rng: &mut dyn Rng, level: f64) -> f64 {
        let (tail, uniform) = (self.sf(level), vector::uniform(rng));
        let draw = if tail > LEAST_PLAIN_TAIL {
            self.isf(uniform * tail)
        } else if level < self.support().1 {
            self.inverse_ln_sf(uniform.ln() + self.ln_sf(level))
        } else {
            return self.support().1;
        };
        keep_above(draw, level)
    }

    /// Replaces each level by a draw of Y given that Y is above it.
    fn sample_above_block(&self, rng: &mut dyn Rng, levels: &mut [f64]) {
        const CHUNK: usize = 64;
        let [mut tails, mut draws] = [[0.0; CHUNK]; 2];
        for levels in levels.chunks_mut(CHUNK) {
            let (tails, draws) = (&mut tails[..levels.len()], &mut draws[..levels.len()]);
            tails.copy_from_slice(levels);
            self.map_sf(tails);
            vector::fill_uniform(rng, draws);
            vector::zip(draws, tails, |uniform, tail| uniform * tail);
            self.map_isf(draws);
            for ((level, &tail), &draw) in levels.iter_mut().zip(&*tails).zip(&*draws) {
                *level = if tail > LEAST_PLAIN_TAIL {
                    keep_above(draw, *level)
                } else {
                    self.sample_above(rng, *level)
                };
            }
        }
    }
}

/// Any law of sizes, cheap to clone. It parses from text such as `lomax(shape=2, limit=1e6)`.
///
/// ```
/// use bigjump_dist::{Lomax, Size};
///
/// let size: Size = "lomax(shape=2, limit=9)".parse()?;
/// assert!((size.mass_at(9.0) - 0.01).abs() < 1e-14 && (size.mean() - 0.9).abs() < 1e-12);
/// assert_eq!(Size::from(Lomax::new(2.0, 1.0)?).to_string(), "lomax(shape=2, scale=1)");
/// # Ok::<(), bigjump_dist::LawError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Size(pub(crate) Arc<dyn SizeLaw>);

impl Size {
    /// The law's only value, if it has just one.
    pub fn constant(&self) -> Option<f64> {
        let (lowest, highest) = self.support();
        (lowest == highest).then_some(lowest)
    }

    /// Whether the law can take a negative value.
    pub fn is_signed(&self) -> bool {
        self.support().0 < 0.0
    }

    /// This law with `new` in place of `old`, if it is `old` or is built from it.
    ///
    /// ```
    /// use bigjump_dist::Size;
    ///
    /// let capped: Size = "lomax(shape=2, limit=50)".parse()?;
    /// let heavier = capped.replace(&"lomax(shape=2)".parse()?, &"lomax(shape=1)".parse()?);
    /// assert_eq!(heavier.unwrap().to_string(), "lomax(shape=1, scale=1, limit=50)");
    /// # Ok::<(), bigjump_dist::LawError>(())
    /// ```
    #[doc(hidden)]
    pub fn replace(&self, old: &Self, new: &Self) -> Option<Self> {
        if self.describe() == old.describe() {
            return Some(new.clone());
        }
        let mut parts = self.parts();
        let replaced = |(index, part): (usize, &Arc<dyn SizeLaw>)| {
            Some((index, Self(part.clone()).replace(old, new)?))
        };
        let (index, part) = parts.iter().enumerate().find_map(replaced)?;
        parts[index] = part.0;
        self.with_parts(&parts).map(Self)
    }

    /// Whether quadrature gives up on the law, as on one that has many atoms and lists none.
    #[doc(hidden)]
    pub fn is_too_rough(&self) -> bool {
        // A deductible and a limit make two. A law that lists more is trusted, as its mean may be slow.
        self.atoms().len() <= 2 && self.mean().is_nan()
    }

    /// P(Y = x).
    pub fn mass_at(&self, x: f64) -> f64 {
        self.atoms().iter().filter(|atom| atom.at == x).map(|atom| atom.mass).sum()
    }
}

impl<L: SizeLaw + 'static> From<L> for Size {
    fn from(law: L) -> Self {
        Self(Arc::new(law))
    }
}

impl Deref for Size {
    type Target = dyn SizeLaw;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}

impl Distribution<f64> for Size {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.isf(vector::uniform(rng))
    }
}

/// The mean of `g(Y)`; infinite where it diverges, and NaN where quadrature gives up.
///
/// ```
/// let size: bigjump_dist::Size = "exponential(rate=1)".parse()?;
/// assert!((bigjump_dist::expectation(&*size, f64::sin) - 0.5).abs() < 1e-12);
/// # Ok::<(), bigjump_dist::LawError>(())
/// ```
pub fn expectation<L: SizeLaw + ?Sized>(law: &L, g: impl Fn(f64) -> f64) -> f64 {
    let rough = rough_tails(law);
    // A root search for a quantile below the floats ends on the least of them.
    let g = |x: f64| g(if x == f64::MIN { f64::NEG_INFINITY } else { x });
    let upper = over_half(|depth| g(law.inverse_ln_sf(-depth)), rough.iter().map(|q| -q.ln()));
    let lower = over_half(
        |depth| g(law.inverse_ln_sf((-(-depth).exp()).ln_1p())),
        rough.iter().map(|q| -(-q).ln_1p()),
    );
    value_or_nan(upper + lower)
}

/// The integral of `sf` over `[from, to]`, divided by `sf(from)` so that it cannot underflow.
///
/// That is the mean of min(Y, `to`) - `from`, given Y > `from`. Only `to` may be infinite. It is NaN
/// where quadrature gives up.
///
/// ```
/// let size: bigjump_dist::Size = "lomax(shape=2)".parse()?;
/// // The mean payment of a layer of 2 in excess of 1, given that it pays.
/// assert!((bigjump_dist::integrate_sf(&*size, 1.0, 3.0) - 1.0).abs() < 1e-12);
/// # Ok::<(), bigjump_dist::LawError>(())
/// ```
pub fn integrate_sf<L: SizeLaw + ?Sized>(law: &L, from: f64, to: f64) -> f64 {
    let (lowest, highest) = law.support();
    let atoms = law.atoms().into_iter().map(|atom| atom.at);
    let survival = Survival {
        ln_sf: &|x| law.ln_sf(x),
        inverse_ln_sf: &|ln_q| law.inverse_ln_sf(ln_q),
        rough: atoms.chain(law.kinks()).chain([lowest]).collect(),
        highest,
        index: law.tail().index(),
    };
    value_or_nan(survival.integral(from, to))
}

/// These functions have no other way to say that they failed, and a NaN spoils all that is made of it.
fn value_or_nan(integral: Integral) -> f64 {
    integral.within(WORST_INTEGRAL_ERROR).unwrap_or(f64::NAN)
}

/// The tail probabilities at which `isf` is not smooth.
pub(crate) fn rough_tails<L: SizeLaw + ?Sized>(law: &L) -> Vec<f64> {
    let atoms =
        law.atoms().into_iter().flat_map(|atom| [law.sf(atom.at), law.sf(atom.at) + atom.mass]);
    atoms.chain(law.kinks().into_iter().map(|x| law.sf(x))).collect()
}

/// Whether a finite one of the `values` overflows when multiplied by `rate`.
///
/// Under a very heavy tail its probability is far from 0, which only a law's scalar `sf` then finds.
#[inline(always)]
pub(crate) fn any_overflows(values: &[f64], rate: f64) -> bool {
    let overflows = |x: f64| (x * rate == f64::INFINITY) & (x < f64::INFINITY);
    rate > 1.0 && values.iter().fold(false, |any, &x| any | overflows(x))
}

/// Rounding can put a draw on its level, and a very heavy tail can overflow.
#[inline(always)]
pub(crate) fn keep_above(draw: f64, level: f64) -> f64 {
    if draw > level { draw } else { level.next_up() }.min(f64::MAX)
}
