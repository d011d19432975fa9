//! A law given that its value lies between two levels.

use crate::numeric::{crossing, kronrod_nodes};
use crate::quantile_table::QuantileTable;
use crate::spec::with_keys;
use crate::special_functions::ln_sum_exp;
use crate::tolerances::{INTEGRAL_TOLERANCE, LEAST_PLAIN_TAIL};
use crate::{
    Atom, LawError, Size, SizeLaw, Tail, error, expectation, integrate_sf, symmetric, vector,
};
use std::sync::Arc;

/// A difference that is a smaller share of its terms has lost too many digits.
const LEAST_DIFFERENCE: f64 = 1e-2;

/// Y given `over` < Y <= `under`.
#[derive(Debug)]
pub(crate) struct Truncated {
    inner: Size,
    over: f64,
    under: f64,
    /// ln P(Y > over) and ln P(Y > under).
    ln_tails: [f64; 2],
    /// ln P(Y <= under | Y > over).
    ln_kept: f64,
    support: (f64, f64),
    atoms: Vec<Atom>,
    quantiles: QuantileTable,
}

impl Truncated {
    /// An infinite level cuts nothing off.
    pub(crate) fn new(inner: Size, over: f64, under: f64) -> Result<Self, LawError> {
        error::require("over", over, over < f64::INFINITY, "a finite number")?;
        error::require("under", under, under > over, "a number above `over`")?;
        let ln_tails = [over, under].map(|level| inner.ln_sf(level));
        let rule = "below some of the law's values";
        error::require("over", over, ln_tails[0] > f64::NEG_INFINITY, rule)?;
        let ln_kept = share_between(&inner, [over, under], ln_tails).ln();
        let rule = "high enough to keep some of the law's values";
        error::require("under", under, ln_kept > LEAST_PLAIN_TAIL.ln(), rule)?;

        // A level may fall in a gap of the law.
        let (lowest, highest) = inner.support();
        let has_density = |x: f64| inner.ln_pdf(x) > f64::NEG_INFINITY;
        let lowest = if over < lowest || over == f64::NEG_INFINITY {
            lowest
        } else if has_density(over.next_up()) {
            over
        } else {
            crossing(|x| if inner.ln_sf(x) < ln_tails[0] { -1.0 } else { 1.0 }, over, highest, 0.0)
        };
        let highest = if under >= highest || has_density(under.next_down()) {
            under.min(highest)
        } else {
            crossing(|x| inner.ln_sf(x) - ln_tails[1], lowest, under, 0.0)
        };
        let kept = inner.atoms().into_iter().filter(|atom| atom.at > over && atom.at <= under);
        let scaled = |atom: Atom| (atom.mass.ln() - ln_tails[0] - ln_kept).exp().min(1.0);
        let atoms = kept.map(|atom| Atom { mass: scaled(atom), ..atom }).collect();
        let (support, quantiles) = ((lowest, highest), QuantileTable::new());
        Ok(Self { inner, over, under, ln_tails, ln_kept, support, atoms, quantiles })
    }

    /// P(Y > under) and P(over < Y <= under), if the inner law's blocks can work with them.
    fn plain_chances(&self) -> Option<[f64; 2]> {
        let [from, beyond] = self.ln_tails.map(f64::exp);
        let kept = self.ln_kept.exp();
        (kept > LEAST_DIFFERENCE && from > LEAST_PLAIN_TAIL.sqrt()).then_some([beyond, from * kept])
    }
}

/// P(Y <= `to` | Y > `from`), given `ln_sf` at both. It keeps its digits when the two are close.
fn share_between(law: &Size, [from, to]: [f64; 2], [ln_from, ln_to]: [f64; 2]) -> f64 {
    let difference = (-(ln_to - ln_from).exp_m1()).max(0.0);
    if ln_from - ln_to >= LEAST_DIFFERENCE * -ln_from || !(to - from).is_finite() {
        return difference;
    }
    let (mut integral, mut coarse) = (0.0, 0.0);
    for (x, kronrod, gauss) in kronrod_nodes(from, to) {
        let density = (law.ln_pdf(x) - ln_from).exp();
        (integral, coarse) = (integral + kronrod * density, coarse + gauss * density);
    }
    // An atom or a kink on the way fails one of these.
    let is_smooth = (integral - coarse).abs() <= INTEGRAL_TOLERANCE * integral;
    let agrees = (integral - difference).abs() <= INTEGRAL_TOLERANCE * -ln_from;
    if is_smooth && agrees && integral > 0.0 { integral } else { difference }
}

impl SizeLaw for Truncated {
    fn sf(&self, x: f64) -> f64 {
        self.ln_sf(x).exp()
    }

    fn ln_sf(&self, x: f64) -> f64 {
        if x < self.support.0 || x <= self.over {
            return 0.0;
        } else if x >= self.support.1 {
            return f64::NEG_INFINITY;
        }
        let ([ln_over, ln_under], ln_tail) = (self.ln_tails, self.inner.ln_sf(x));
        let below = share_between(&self.inner, [self.over, x], [ln_over, ln_tail]);
        match below / self.ln_kept.exp() {
            below @ ..0.5 => (-below).ln_1p(),
            _ if ln_tail == f64::NEG_INFINITY => ln_tail,
            _ => {
                let kept = share_between(&self.inner, [x, self.under], [ln_tail, ln_under]);
                ln_tail - ln_over + kept.ln() - self.ln_kept
            }
        }
    }

    fn isf(&self, q: f64) -> f64 {
        self.inverse_ln_sf(q.ln())
    }

    fn inverse_ln_sf(&self, ln_q: f64) -> f64 {
        let ([ln_over, ln_under], (lowest, highest)) = (self.ln_tails, self.support);
        if ln_q == f64::NEG_INFINITY {
            return highest;
        }
        let ln_rank = if ln_q > -0.5 {
            ln_over + (ln_q.exp_m1() * self.ln_kept.exp()).ln_1p()
        } else if self.ln_kept < -1.0 {
            ln_under + (ln_q + self.ln_kept + ln_over - ln_under).exp().ln_1p()
        } else {
            ln_sum_exp([ln_under, ln_q + self.ln_kept + ln_over].into_iter())
        };
        let is_near_end =
            (ln_over - ln_rank).min(ln_rank - ln_under) <= LEAST_DIFFERENCE * -ln_rank;
        if is_near_end || !self.atoms.is_empty() {
            crossing(|x| self.ln_sf(x) - ln_q, lowest, highest, 0.0)
        } else {
            self.inner.inverse_ln_sf(ln_rank).clamp(lowest, highest)
        }
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        if x < self.over || x > self.under {
            return f64::NEG_INFINITY;
        }
        self.inner.ln_pdf(x) - self.ln_tails[0] - self.ln_kept
    }

    fn support(&self) -> (f64, f64) {
        self.support
    }

    fn tail(&self) -> Tail {
        if self.under.is_finite() { Tail::Light } else { self.inner.tail() }
    }

    fn atoms(&self) -> Vec<Atom> {
        self.atoms.clone()
    }

    fn kinks(&self) -> Vec<f64> {
        let (lowest, highest) = self.support;
        self.inner.kinks().into_iter().filter(|&x| x > lowest && x < highest).collect()
    }

    fn mean(&self) -> f64 {
        match self.support.0 {
            f64::NEG_INFINITY => expectation(self, |x| x),
            lowest => lowest + self.sf(lowest) * self.mean_excess(lowest),
        }
    }

    fn mean_excess(&self, x: f64) -> f64 {
        let start = x.max(self.over);
        if self.under.is_finite() {
            integrate_sf(self, x, self.under)
        } else if start > x {
            start - x + self.inner.mean_excess(start)
        } else {
            self.inner.mean_excess(x)
        }
    }

    fn describe(&self) -> String {
        let [over, under] = [self.over, self.under].map(|at| at.is_finite().then_some(at));
        with_keys(self.inner.describe(), &[("over", over), ("under", under)])
    }

    fn parts(&self) -> Vec<Arc<dyn SizeLaw>> {
        vec![self.inner.0.clone()]
    }

    fn with_parts(&self, parts: &[Arc<dyn SizeLaw>]) -> Option<Arc<dyn SizeLaw>> {
        Some(Arc::new(Self::new(Size(parts.first()?.clone()), self.over, self.under).ok()?))
    }

    fn map_sf(&self, values: &mut [f64]) {
        let Some([beyond, kept]) = self.plain_chances() else {
            return values.iter_mut().for_each(|x| *x = self.sf(*x));
        };
        let least = LEAST_PLAIN_TAIL.max(beyond / (1.0 - LEAST_DIFFERENCE));
        let join = |x: f64, tail: f64| match tail {
            _ if x <= self.over => 1.0,
            _ if tail > least => vector::min((tail - beyond) / kept, 1.0),
            _ => self.sf(x),
        };
        symmetric::map_beside(values, |block| self.inner.map_sf(block), join);
    }

    fn map_isf(&self, values: &mut [f64]) {
        let (lowest, highest) = self.support;
        match self.plain_chances() {
            Some([beyond, kept]) if values.iter().all(|q| beyond + q * kept > LEAST_PLAIN_TAIL) => {
                vector::map(values, |q| vector::min(beyond + q * kept, 1.0));
                self.inner.map_isf(values);
            }
            None if self.atoms.is_empty() => {
                self.quantiles.map_isf(values, |ln_q| self.inverse_ln_sf(ln_q));
            }
            _ => values.iter_mut().for_each(|q| *q = self.isf(*q)),
        }
        vector::map(values, |x| vector::min(vector::max(x, lowest), highest));
    }
}
