//! A law reweighted by a rising function g: exact draws from g(x) f(x) / m, and the constant m.
//!
//! The ranks are cut into cells over which g changes little. A draw picks a cell by its bound on g,
//! takes a uniform rank in it, and is accepted in proportion to g. So the law drawn from is the
//! reweighted one itself, not an approximation whose small errors would multiply over many terms.

use crate::numeric::{break_points, kronrod_nodes};
use crate::size::rough_tails;
use crate::{Size, TermSource, vector};
use rand::Rng;

/// No rank is drawn below this, where logarithms lose their accuracy.
const LEAST_RANK: f64 = 1e-306;
/// A cell is split while it wastes more than this share of all proposals.
const WASTE: f64 = 3e-4;
/// A cell with less than this share of the mass is left out.
const NEGLIGIBLE: f64 = 1e-22;
/// Across a cell that matters, ln g falls by at most this much, or the quadrature would lose accuracy.
const STEEPEST_FALL: f64 = 6.0;
/// A cell with less than this share of the mass cannot change the normaliser, however steep it is.
const HARMLESS: f64 = 1e-15;
/// A cell is not split once its width is this share of its ranks, or after so many rounds.
const NARROWEST: f64 = 1e-14;
const MOST_ROUNDS: u32 = 60;
/// With a lower chance of acceptance the bounds could not be tightened, and a draw might loop for long.
const LEAST_ACCEPTANCE: f64 = 0.2;
/// The slices of the unit interval that guide the search for a cell.
const SLICES: u32 = 4096;

#[derive(Debug, Clone, Copy)]
enum Weight {
    Exponential(f64),
    Power(f64),
}

impl Weight {
    #[inline]
    fn ln_at(self, x: f64) -> f64 {
        match self {
            Self::Exponential(0.0) | Self::Power(0.0) => 0.0,
            Self::Exponential(theta) => theta * x,
            Self::Power(exponent) => exponent * x.ln(),
        }
    }
}

/// Ranks from `least` to 1 that halve towards each end and fall on each atom and kink.
fn graded_ranks(law: &Size, least: f64, extra: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let halving = std::iter::successors(Some(0.5f64), |rank| Some(rank / 2.0));
    // One span takes all the ranks whose values are the greatest, but for rounding.
    let top = law.support().1;
    let at_top = if top.is_finite() { law.sf(top - NARROWEST * top.abs()) } else { 0.0 };
    let upper = halving.clone().take_while(|&rank| rank > least.max(0.5 * at_top));
    let lower = halving.take(50).map(|gap| 1.0 - gap);
    break_points(upper.chain(lower).chain(rough_tails(&**law)).chain(extra), least, 1.0)
}

/// Quadrature values and weights for the ranks in each span.
fn quadrature(law: &Size, spans: impl Iterator<Item = (f64, f64)>) -> (Vec<f64>, Vec<f64>) {
    let nodes = spans.flat_map(|(from, to)| kronrod_nodes(from, to));
    let (mut values, weights): (Vec<f64>, Vec<f64>) =
        nodes.map(|(rank, weight, _)| (rank.min(1f64.next_down()), weight)).unzip();
    law.map_isf(&mut values);
    (values, weights)
}

/// Ranks from `from` to `to`, with ln g at each; g is larger at the smaller rank.
#[derive(Debug, Clone, Copy)]
struct Span {
    from: f64,
    to: f64,
    ln_high: f64,
    ln_low: f64,
}

impl Span {
    fn ln_width(&self) -> f64 {
        (self.to - self.from).ln()
    }
}

/// Splits spans until their bounds on g are tight, and drops those that hold nothing.
fn refine(law: &Size, weight: Weight, ranks: &[f64]) -> Vec<Span> {
    let ln_g = |mut ranks: Vec<f64>| {
        law.map_isf(&mut ranks);
        ranks.into_iter().map(|x| weight.ln_at(x.min(f64::MAX))).collect::<Vec<f64>>()
    };
    let heights = ln_g(ranks.to_vec());
    let span = |i: usize| Span {
        from: ranks[i],
        to: ranks[i + 1],
        ln_high: heights[i],
        ln_low: heights[i + 1],
    };
    let mut spans: Vec<Span> = (0..ranks.len() - 1).map(span).collect();
    for _ in 0..MOST_ROUNDS {
        let largest = |ln_height: fn(&Span) -> f64| {
            spans
                .iter()
                .map(|span| span.ln_width() + ln_height(span))
                .fold(f64::NEG_INFINITY, f64::max)
        };
        let (ln_least_mass, ln_unit) = (largest(|span| span.ln_low), largest(|span| span.ln_high));
        spans.retain(|span| span.ln_width() + span.ln_high > ln_least_mass + NEGLIGIBLE.ln());
        let bound = |span: &Span| (span.ln_width() + span.ln_high - ln_unit).exp();
        let total: f64 = spans.iter().map(bound).sum();
        let is_loose = |span: &Span| {
            let (share, drop) = (bound(span) / total, span.ln_high - span.ln_low);
            let loose = share * drop.min(1.0) > WASTE || (drop > STEEPEST_FALL && share > HARMLESS);
            loose && span.to - span.from > NARROWEST * span.to
        };
        let (loose, tight): (Vec<Span>, Vec<Span>) = spans.iter().partition(|span| is_loose(span));
        if loose.is_empty() {
            break;
        }
        let middles: Vec<f64> = loose.iter().map(|span| 0.5 * (span.from + span.to)).collect();
        let halves = loose.iter().zip(&middles).zip(ln_g(middles.clone())).flat_map(
            |((&span, &middle), height)| {
                [
                    Span { to: middle, ln_low: height, ..span },
                    Span { from: middle, ln_high: height, ..span },
                ]
            },
        );
        spans = tight.into_iter().chain(halves).collect();
    }
    spans
}

#[derive(Debug, Clone, Copy)]
struct Cell {
    span: Span,
    /// The chance of acceptance that every rank in the cell has.
    squeeze: f64,
    /// The cell owns the uniforms from `start` to `end`.
    start: f64,
    end: f64,
    /// One over `end - start`.
    inverse_width: f64,
}

/// A law reweighted by e^(theta x) or by x^exponent, and perhaps cut off above.
#[derive(Debug, Clone)]
pub struct Tilted {
    law: Size,
    weight: Weight,
    cells: Vec<Cell>,
    /// For equal slices of the unit interval, the first cell that reaches each.
    guide: Vec<u32>,
    ln_normaliser: f64,
}

impl Tilted {
    /// The law weighted by e^(`theta` x), `theta` >= 0, on the values whose rank is above `least_rank`.
    ///
    /// To cut the law off at x, pass `sf(x)`. Gives `None` where no mass is left or it overflows.
    pub fn exponential(law: &Size, theta: f64, least_rank: f64) -> Option<Self> {
        Self::new(law, Weight::Exponential(theta), least_rank)
    }

    /// The size-biased form of a non-negative law: weighted by x^`exponent`, `exponent` >= 0.
    pub fn power(law: &Size, exponent: f64) -> Option<Self> {
        // Stop where the weighted tail has died out, as deep quantiles can be slow.
        let ln_mass = |depth: f64| exponent * law.inverse_ln_sf(-depth).min(f64::MAX).ln() - depth;
        let ln_moment = law.moment(exponent).ln();
        let has_died_out = |&depth: &f64| {
            ln_mass(depth) < ln_moment - 55.0 && ln_mass(depth) <= ln_mass(depth - 1.0)
        };
        let depth =
            [64.0, 96.0, 160.0, 320.0].into_iter().find(has_died_out).unwrap_or(f64::INFINITY);
        Self::new(law, Weight::Power(exponent), (-depth).exp())
    }

    fn new(law: &Size, weight: Weight, least_rank: f64) -> Option<Self> {
        if least_rank >= 1.0 {
            return None;
        }
        let spans = refine(law, weight, &graded_ranks(law, least_rank.max(LEAST_RANK), []));
        let ln_bound = |span: &Span| span.ln_width() + span.ln_high;
        let ln_unit = spans.iter().map(ln_bound).fold(f64::NEG_INFINITY, f64::max);
        let (values, weights) = quadrature(law, spans.iter().map(|span| (span.from, span.to)));
        let mass: f64 = values
            .iter()
            .zip(weights)
            .map(|(&x, w)| (weight.ln_at(x) - ln_unit + w.ln()).exp())
            .sum();
        let total: f64 = spans.iter().map(|span| (ln_bound(span) - ln_unit).exp()).sum();
        if !(mass > LEAST_ACCEPTANCE * total && mass.is_finite()) {
            return None;
        }
        let mut end = 0.0;
        let cell = |&span: &Span| {
            let start = end;
            end += (ln_bound(&span) - ln_unit).exp() / total;
            Cell {
                span,
                squeeze: (span.ln_low - span.ln_high).exp(),
                start,
                end,
                inverse_width: 1.0 / (end - start),
            }
        };
        let mut cells: Vec<Cell> = spans.iter().map(cell).collect();
        cells.last_mut()?.end = f64::INFINITY;
        let first_cell = |slice: u32| {
            cells.partition_point(|cell| cell.end <= f64::from(slice) / f64::from(SLICES)) as u32
        };
        let guide = (0..SLICES).map(first_cell).collect();
        Some(Self { law: law.clone(), weight, cells, guide, ln_normaliser: ln_unit + mass.ln() })
    }

    /// ln m, where m is the mean of the weight over the part of the law that is kept.
    pub fn ln_normaliser(&self) -> f64 {
        self.ln_normaliser
    }

    #[inline]
    fn cell_of(&self, uniform: f64) -> &Cell {
        let mut index = self.guide[(uniform * self.guide.len() as f64) as usize] as usize;
        while self.cells[index].end <= uniform {
            index += 1;
        }
        &self.cells[index]
    }
}

impl TermSource for Tilted {
    fn draw(&self, rng: &mut dyn Rng, ranks: &mut [f64], values: &mut [f64]) {
        const CHUNK: usize = 256;
        let mut picks = [0.0; CHUNK];
        let mut cells = [&self.cells[0]; CHUNK];
        let mut done = 0;
        while done < ranks.len() {
            let (first, wanted) = (done, CHUNK.min(ranks.len() - done));
            let fresh = first..first + wanted;
            vector::fill_uniform(rng, &mut picks[..wanted]);
            vector::fill_uniform(rng, &mut ranks[fresh.clone()]);
            for ((rank, cell), &pick) in ranks[fresh.clone()].iter_mut().zip(&mut cells).zip(&picks)
            {
                *cell = self.cell_of(pick);
                *rank = cell.span.from + *rank * (cell.span.to - cell.span.from);
            }
            values[fresh.clone()].copy_from_slice(&ranks[fresh.clone()]);
            self.law.map_isf(&mut values[fresh.clone()]);
            for ((at, cell), pick) in fresh.zip(cells).zip(picks) {
                // Where the pick fell in its cell is a uniform of its own.
                let test = (pick - cell.start) * cell.inverse_width;
                let accepted = test < cell.squeeze
                    || test < (self.weight.ln_at(values[at]) - cell.span.ln_high).exp();
                (ranks[done], values[done]) = (ranks[at], values[at]);
                done += usize::from(accepted);
            }
        }
    }
}

/// The exponential tilts of a cut-off law, by a fixed quadrature: quick, and accurate enough to choose theta.
#[derive(Debug, Clone)]
pub struct TiltFamily {
    values: Vec<f64>,
    ln_weights: Vec<f64>,
}

impl TiltFamily {
    /// The tilts of the values whose rank is above `least_rank`, which is below 1.
    pub fn new(law: &Size, least_rank: f64) -> Self {
        let least = least_rank.max(LEAST_RANK);
        let (middle, top) = (law.isf(0.5 + 0.5 * least), law.isf(least).min(f64::MAX));
        // Under a heavy tail the last halving of the rank spans most of the values.
        let even = (1..24).map(|step| law.sf(middle + (top - middle) * f64::from(step) / 24.0));
        let ranks = graded_ranks(law, least, even);
        let (values, mut ln_weights) =
            quadrature(law, ranks.windows(2).map(|pair| (pair[0], pair[1])));
        vector::map(&mut ln_weights, vector::ln);
        Self { values, ln_weights }
    }

    /// ln of the mean of e^(`theta` Y) over the kept values, and the mean of the tilted law.
    pub fn ln_mgf_and_mean(&self, theta: f64) -> (f64, f64) {
        let mut masses = self.ln_weights.clone();
        vector::zip(&mut masses, &self.values, move |ln_weight, x| ln_weight + theta * x);
        let ln_unit = vector::fold(&masses, f64::NEG_INFINITY, vector::max);
        vector::map(
            &mut masses,
            #[inline(always)]
            move |ln_mass| vector::exp(ln_mass - ln_unit),
        );
        let total = vector::sum(&masses);
        vector::zip(&mut masses, &self.values, |mass, x| if mass > 0.0 { mass * x } else { 0.0 });
        (ln_unit + total.ln(), vector::sum(&masses) / total)
    }
}
