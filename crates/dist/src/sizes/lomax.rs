use crate::registry::Named;
use crate::size::{any_overflows, keep_above};
use crate::spec::{Spec, describe};
use crate::special_functions::ln_gamma;
use crate::{LawError, SizeLaw, Tail, error, vector};
use rand::Rng;

/// P(Y > x) = (1 + x / scale)^-shape. The papers, R and NumPy call it Pareto.
///
/// ```
/// use bigjump_dist::{Lomax, SizeLaw};
///
/// let law = Lomax::new(2.0, 1.0)?;
/// assert!((law.sf(1e100) / 1e-200 - 1.0).abs() < 1e-12);
/// assert_eq!(law.mean_excess(9.0), 10.0);
/// # Ok::<(), bigjump_dist::LawError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Lomax {
    shape: f64,
    scale: f64,
}

impl Lomax {
    /// Both parameters are positive.
    pub fn new(shape: f64, scale: f64) -> Result<Self, LawError> {
        Ok(Self { shape: error::shape("shape", shape)?, scale: error::positive("scale", scale)? })
    }
}

impl Named for Lomax {
    const NAME: &'static str = "lomax";
    const PARAMETERS: &'static [&'static str] = &["shape", "scale"];
    const ALIASES: &'static [(&'static str, &'static str)] = &[("c", "shape"), ("alpha", "shape")];

    fn from_spec(spec: &Spec<'_>) -> Result<Self, LawError> {
        Self::new(spec.number("shape")?, spec.number_or("scale", 1.0)?)
    }
}

impl SizeLaw for Lomax {
    fn sf(&self, x: f64) -> f64 {
        self.ln_sf(x).exp()
    }

    fn ln_sf(&self, x: f64) -> f64 {
        let ratio = x.max(0.0) / self.scale;
        -self.shape * if ratio.is_finite() { ratio.ln_1p() } else { x.ln() - self.scale.ln() }
    }

    fn isf(&self, q: f64) -> f64 {
        self.inverse_ln_sf(q.ln())
    }

    fn inverse_ln_sf(&self, ln_q: f64) -> f64 {
        self.scale * (-ln_q / self.shape).exp_m1()
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        if x < 0.0 {
            f64::NEG_INFINITY
        } else {
            (self.shape / self.scale).ln() + self.ln_sf(x) * (1.0 + 1.0 / self.shape)
        }
    }

    fn support(&self) -> (f64, f64) {
        (0.0, f64::INFINITY)
    }

    fn tail(&self) -> Tail {
        Tail::Power(self.shape)
    }

    fn mean(&self) -> f64 {
        self.mean_excess(0.0)
    }

    fn variance(&self) -> f64 {
        if self.shape > 2.0 {
            self.mean().powi(2) * self.shape / (self.shape - 2.0)
        } else {
            f64::INFINITY
        }
    }

    fn moment(&self, order: f64) -> f64 {
        if order <= -1.0 || order >= self.shape {
            return f64::INFINITY;
        }
        (order * self.scale.ln() + ln_gamma(1.0 + order) + ln_gamma(self.shape - order)
            - ln_gamma(self.shape))
        .exp()
    }

    fn mean_excess(&self, x: f64) -> f64 {
        if self.shape > 1.0 {
            (self.scale + x.max(0.0)) / (self.shape - 1.0) - x.min(0.0)
        } else {
            f64::INFINITY
        }
    }

    fn describe(&self) -> String {
        describe(Self::NAME, &[("shape", self.shape), ("scale", self.scale)])
    }

    fn map_sf(&self, values: &mut [f64]) {
        if any_overflows(values, 1.0 / self.scale) {
            return values.iter_mut().for_each(|x| *x = self.sf(*x));
        }
        let (shape, rate) = (self.shape, 1.0 / self.scale);
        vector::map(
            values,
            #[inline(always)]
            move |x| vector::ln_1p(vector::max(x, 0.0) * rate),
        );
        vector::map(
            values,
            #[inline(always)]
            move |depth| vector::exp(-shape * depth),
        );
    }

    fn map_isf(&self, values: &mut [f64]) {
        let (power, scale) = (-1.0 / self.shape, self.scale);
        vector::map(
            values,
            #[inline(always)]
            move |q| power * vector::log2_of_chance(q),
        );
        vector::map(
            values,
            #[inline(always)]
            move |depth| scale * vector::exp2_m1(depth),
        );
    }

    /// The excess over a level is a Lomax variable again, with the level added to its scale.
    fn sample_above_block(&self, rng: &mut dyn Rng, levels: &mut [f64]) {
        let (mut draws, scale, rate) = ([0.0; 128], self.scale, 1.0 / self.scale);
        for levels in levels.chunks_mut(draws.len()) {
            let draws = &mut draws[..levels.len()];
            self.sample_block(rng, draws);
            vector::zip(levels, draws, move |level, draw| {
                let least = vector::max(level, 0.0);
                keep_above(least + draw * rate * (scale + least), level)
            });
        }
    }
}
