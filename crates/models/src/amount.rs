//! What treaties make of one line's claims.

use crate::model::{TIE, end_product};
use crate::sum::Sum;
use bigjump_dist::PiecewiseLinear;

/// A map of the total of some part of each claim.
#[derive(Debug, Clone, PartialEq)]
pub struct AnnualTerm {
    /// The part of a claim that lies in a layer.
    pub part: PiecewiseLinear,
    /// What counts of the year's total in that layer.
    pub map: PiecewiseLinear,
}

/// g(Σ k(Y) + f1(Σ c1(Y)) + ... + fm(Σ cm(Y))), with each sum over one line's claims Y.
///
/// No map ever falls, so neither does the amount as a claim grows.
#[derive(Debug, Clone, PartialEq)]
pub struct Amount {
    /// k: the part of each claim that counts whatever the others are.
    pub per_claim: PiecewiseLinear,
    /// Each c and f: the layers with annual terms.
    pub annual: Vec<AnnualTerm>,
    /// g: what stop losses make of all that.
    pub outer: PiecewiseLinear,
}

impl Amount {
    /// The plain total of the same part of each claim.
    pub(crate) fn of_each(per_claim: PiecewiseLinear) -> Self {
        Self { per_claim, annual: Vec::new(), outer: PiecewiseLinear::linear(1.0) }
    }

    /// Adds a `map` of the total of a `part` of each of the `claims`, inside the outer map.
    pub(crate) fn add(&mut self, claims: &Sum, part: &PiecewiseLinear, map: &PiecewiseLinear) {
        let most = range_of_total(claims, part).1;
        if most <= 0.0 {
            return;
        }
        if map.knots().all(|knot| knot == 0.0 || knot >= most) {
            self.per_claim = self.per_claim.plus(map.slope_at(0.0), part);
        } else {
            self.add_term(AnnualTerm { part: part.clone(), map: map.clone() });
        }
    }

    fn add_term(&mut self, term: AnnualTerm) {
        match self.annual.iter_mut().find(|earlier| earlier.part == term.part) {
            Some(earlier) => earlier.map = earlier.map.plus(1.0, &term.map),
            None => self.annual.push(term),
        }
    }

    /// The `map` of this amount. A linear one goes inside, so that a plain total stays one.
    pub(crate) fn then(&self, map: &PiecewiseLinear) -> Self {
        let outer = self.outer.then(map);
        let Some(factor) = outer.as_linear() else { return Self { outer, ..self.clone() } };
        let scaled = |term: &AnnualTerm| AnnualTerm { map: term.map.times(factor), ..term.clone() };
        let annual = self.annual.iter().filter(|_| factor > 0.0).map(scaled).collect();
        Self { annual, ..Self::of_each(self.per_claim.times(factor)) }
    }

    /// The amount as a map of the claim, in a year that has just one.
    pub(crate) fn of_one_claim(&self) -> PiecewiseLinear {
        let add =
            |sum: PiecewiseLinear, term: &AnnualTerm| sum.plus(1.0, &term.part.then(&term.map));
        self.annual.iter().fold(self.per_claim.clone(), add).then(&self.outer)
    }

    /// The `amounts` of one line, as few as have the same total.
    pub(crate) fn merged(amounts: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let (open, mut merged): (Vec<Self>, Vec<Self>) =
            amounts.into_iter().partition(|amount| !amount.has_outer_map());
        let mut total = Self::of_each(PiecewiseLinear::linear(0.0));
        for amount in open {
            total.per_claim = total.per_claim.plus(1.0, &amount.per_claim);
            amount.annual.into_iter().for_each(|term| total.add_term(term));
        }
        if merged.is_empty() || !total.is_zero() {
            merged.push(total);
        }
        merged
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.per_claim.is_zero() && self.annual.is_empty()
    }

    /// Whether g does anything.
    pub fn has_outer_map(&self) -> bool {
        self.outer.as_linear() != Some(1.0)
    }

    /// The parts of a claim whose totals it depends on.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &PiecewiseLinear> {
        std::iter::once(&self.per_claim).chain(self.annual.iter().map(|term| &term.part))
    }

    /// Its value, taking the totals of its [`parts`](Self::parts) from `totals` in order.
    #[inline]
    pub(crate) fn value(&self, totals: &mut impl Iterator<Item = f64>) -> f64 {
        // A hair less, so that three parts of 0.1 do not pass a deductible of 0.3 by rounding.
        const SHORT: f64 = 1.0 - TIE / 16.0;
        let plain = totals.next().unwrap_or_default();
        let terms = self.annual.iter().zip(totals);
        self.outer.at(plain + terms.map(|(term, total)| term.map.at(SHORT * total)).sum::<f64>())
    }
}

/// The least and the greatest total of a `part` of each of the `claims`.
pub(crate) fn range_of_total(claims: &Sum, part: &PiecewiseLinear) -> (f64, f64) {
    let ((fewest, most), (lowest, highest)) = (claims.count().support(), claims.size().support());
    let (fewest, most) =
        (fewest as f64, if most == u64::MAX { f64::INFINITY } else { most as f64 });
    let (lowest, highest) = (part.at(lowest), part.at(highest));
    (
        end_product(if lowest < 0.0 { most } else { fewest }, lowest),
        end_product(if highest > 0.0 { most } else { fewest }, highest),
    )
}
