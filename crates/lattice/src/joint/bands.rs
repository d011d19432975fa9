//! A line's claims, cut into bands at the edges of its layers with annual terms.

use super::moments::Moments;
use bigjump_dist::numeric::common_divisor;
use bigjump_dist::{Count, PiecewiseLinear, Size};
use bigjump_models::Sum;
use bigjump_models::internal::{Amount, Joint};
use std::sync::Mutex;

/// A wider shock would take too many values of its factor.
const MOST_SHOCK: f64 = 1.5;

/// No unit is finer than this share of its grid's reach.
const FINEST_UNIT: f64 = 1e-6;

/// Edges nearer than this, relatively, are one.
const SAME_EDGE: f64 = 1e-13;

/// A law whose quartiles lie within this share of its median makes stairs in the tail of a sum.
const NARROW: f64 = 0.3;

/// The claims that end above `from`, and at or below `to`.
#[derive(Debug)]
pub(super) struct Band {
    pub(super) from: f64,
    pub(super) to: f64,
    /// What counts of the year's total in the band, if that is not just its claims' parts added up.
    pub(super) annual: Option<PiecewiseLinear>,
    /// The latest moments of the claims past a grid's end, with that end and their number. They take
    /// quadrature, and each value of a shock asks for them again.
    pub(super) latest_rise: Mutex<Option<((f64, usize), Moments)>>,
}

impl Band {
    fn new(from: f64, to: f64, annual: Option<PiecewiseLinear>) -> Self {
        Self { from, to, annual, latest_rise: Mutex::default() }
    }
}

#[derive(Debug)]
pub(super) struct BandedLine {
    pub(super) count: Count,
    pub(super) size: Size,
    pub(super) amount: Amount,
    /// Rising. The first has no annual terms.
    pub(super) bands: Vec<Band>,
}

/// The lines of the `model`, or why the lattice cannot take them.
pub(super) fn lines_of(model: &Joint) -> Result<Vec<BandedLine>, String> {
    let sums = model.claims().sums();
    let obstacles = [
        (model.claims().shock() > MOST_SHOCK, "so wide a shock"),
        (model.is_signed(), "claims that can be negative"),
        (sums.iter().any(|sum| sum.size().is_too_rough()), "a law too rough to integrate"),
    ];
    if let Some((_, obstacle)) = obstacles.iter().find(|(holds, _)| *holds) {
        return Err(format!("it cannot take annual terms or stop losses together with {obstacle}"));
    }
    let both = "it cannot add what a stop loss pays to what the treaties before it pay";
    let lines = sums.iter().zip(model.lines());
    lines.map(|(sum, line)| BandedLine::new(sum, line.lone_amount().ok_or(both)?)).collect()
}

impl BandedLine {
    fn new(claims: &Sum, amount: &Amount) -> Result<Self, String> {
        let overlap = "it cannot take a layer with annual terms that partly overlaps another layer";
        let mut terms: Vec<_> = amount.annual.iter().collect();
        let start = |part: &PiecewiseLinear| part.last_at_most(0.0);
        terms.sort_by(|a, b| start(&a.part).total_cmp(&start(&b.part)));
        // Claims of 0 end in the first band.
        let (mut bands, mut edge) = (Vec::new(), -f64::MIN_POSITIVE);
        for term in terms {
            let from = start(&term.part);
            let to = term.part.knots().find(|&knot| knot > from).unwrap_or(f64::INFINITY);
            let (lowest, highest) = (from * (1.0 + SAME_EDGE), to * (1.0 - SAME_EDGE));
            if lowest < edge || amount.per_claim.stretches(lowest, highest).count() > 1 {
                return Err(overlap.to_owned());
            } else if from > edge * (1.0 + SAME_EDGE) {
                bands.push(Band::new(edge, from, None));
                edge = from;
            }
            let plain = PiecewiseLinear::linear(amount.per_claim.slope_at(lowest));
            bands.push(Band::new(edge, to, Some(term.map.plus(1.0, &plain))));
            edge = to;
        }
        bands.extend(edge.is_finite().then(|| Band::new(edge, f64::INFINITY, None)));
        let (count, size) = (claims.count().clone(), claims.size().clone());
        Ok(Self { count, size, amount: amount.clone(), bands })
    }

    /// What counts of the part that a claim puts in a plain `band` as it passes.
    pub(super) fn full_part(&self, band: &Band) -> f64 {
        self.amount.per_claim.at(band.to) - self.amount.per_claim.at(band.from).max(0.0)
    }

    pub(super) fn typical_total(&self) -> f64 {
        (1.0 + self.count.mean()) * self.size.isf(0.25 * self.size.sf(0.0))
    }

    /// The median part in the `band` of a claim that reaches it.
    pub(super) fn typical_part(&self, band: &Band) -> f64 {
        self.size.isf(0.5 * self.size.sf(band.from)).min(band.to) - band.from
    }

    /// The median claim and the distance between its quartiles, if the claims barely vary.
    pub(super) fn narrow_claims(&self) -> Option<(f64, f64)> {
        let [low, median, high] = [0.75, 0.5, 0.25].map(|tail| self.size.isf(tail));
        let is_continuous = self.size.mass_at(median) == 0.0;
        (is_continuous && high - low < NARROW * median).then_some((median, high - low))
    }

    /// The amounts that one claim can put in the `band` with positive probability, under `map`.
    fn atoms_in(&self, band: &Band, map: &PiecewiseLinear) -> Vec<f64> {
        let inside = map.knots().chain(self.size.atoms().into_iter().map(|atom| atom.at));
        let claims =
            std::iter::once(band.to).chain(inside.filter(|&y| band.from < y && y < band.to));
        claims.map(|claim| map.at(claim) - map.at(band.from)).collect()
    }

    /// A unit for the year's total in a `band` with annual terms.
    pub(super) fn unit_in(&self, band: &Band, map: &PiecewiseLinear, reach: f64) -> Option<f64> {
        let amounts = self.atoms_in(band, &PiecewiseLinear::linear(1.0));
        common_unit(map.knots().chain(amounts), reach)
    }

    /// A unit for the line's amount before its outer map, on a grid up to `reach`.
    pub(super) fn inner_unit(&self, reach: f64) -> Option<f64> {
        let amounts = self.bands.iter().flat_map(|band| match &band.annual {
            Some(map) => mapped_units(map, self.unit_in(band, map, reach_through(map, reach))),
            None => self.atoms_in(band, &self.amount.per_claim),
        });
        common_unit(self.amount.outer.knots().chain(amounts), reach)
    }

    /// Amounts whose multiples hold the atoms of the line's value up to `reach`.
    pub(super) fn units(&self, reach: f64) -> Vec<f64> {
        let outer = &self.amount.outer;
        mapped_units(outer, self.inner_unit(reach_through(outer, reach)))
    }
}

/// How far a variable must be known to tell its `map` up to `reach`.
pub(super) fn reach_through(map: &PiecewiseLinear, reach: f64) -> f64 {
    Some(map.last_at_most(reach)).filter(|x| x.is_finite()).unwrap_or_else(|| last_knot(map))
}

pub(super) fn last_knot(map: &PiecewiseLinear) -> f64 {
    map.knots().last().unwrap_or_default()
}

fn mapped_units(map: &PiecewiseLinear, unit: Option<f64>) -> Vec<f64> {
    map.pieces().iter().filter_map(|piece| Some(piece.slope * unit?)).collect()
}

/// The greatest unit of the `amounts` within `reach`, leaving out each that would make it too fine.
pub(super) fn common_unit(amounts: impl Iterator<Item = f64>, reach: f64) -> Option<f64> {
    let finest = FINEST_UNIT * reach;
    amounts.filter(|amount| (finest..=reach).contains(amount)).reduce(|unit, amount| {
        let divisor = common_divisor(unit.max(amount), unit.min(amount), 0.5 * finest);
        // Made a whole fraction of the unit, which removes its rounding errors.
        let finer = unit / (unit / divisor).round();
        let multiple = amount / finer;
        let divides = (multiple - multiple.round()).abs() * finer <= 2e-14 * reach;
        if divides && finer >= finest { finer } else { unit }
    })
}
