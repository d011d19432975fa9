//! The law that the sampler draws from: a mixture with a component for each route to the event.
//!
//! A draw's weight is 1 over the whole mixture's density, whichever component drew it (Owen and Zhou,
//! 2000). So the estimate is unbiased however poorly any component fits.

use crate::histogram::Histogram;
use crate::model::{Lines, Model, Points};
use crate::rank;
use bigjump_core::Stream;
use bigjump_dist::vector;
use bigjump_models::internal::Projection;
use std::ops::Range;
use std::sync::Arc;

/// The inputs that do not keep their own law, each with its place.
pub(crate) type Product = Vec<(usize, Arc<Histogram>)>;

#[derive(Debug, Clone)]
pub(crate) enum Component {
    /// Independent inputs. With no histogram at all, that is the model itself.
    Product(Product),
    /// One projection of a copula has the histogram, and the rest follows given that.
    Projected(Projection, Arc<Histogram>),
}

impl Component {
    /// How many inputs have a histogram.
    pub(crate) fn histograms(&self) -> usize {
        if let Self::Product(product) = self { product.len() } else { 0 }
    }
}

/// Components with their shares, which add up to 1.
#[derive(Debug, Clone)]
pub(crate) struct Mixture(pub(crate) Vec<(f64, Component)>);

/// Draws from a mixture.
#[derive(Debug, Clone, Default)]
pub(crate) struct Draws {
    pub(crate) points: Points,
    pub(crate) lines: Lines,
    pub(crate) weights: Vec<f64>,
}

/// The cells in which some draws lie.
pub(crate) struct Cells {
    draws: usize,
    /// A row for each input, if any component needs them.
    pub(crate) inputs: Vec<i16>,
    /// A row for each line, and then for each component with another projection.
    projections: Vec<i16>,
    /// The row of each component's projection.
    rows: Vec<usize>,
}

impl Cells {
    /// Those of the projection of the component at this `place`.
    pub(crate) fn projected(&self, place: usize) -> &[i16] {
        &self.projections[self.rows[place] * self.draws..][..self.draws]
    }
}

impl Mixture {
    fn has_histograms_of_inputs(&self) -> bool {
        self.0.iter().any(|(_, component)| component.histograms() > 0)
    }

    /// So many draws, in which the components have their shares as nearly as can be.
    pub(crate) fn draw(&self, model: &Model, rng: &mut Stream, draws: usize) -> Draws {
        let (mut places, ranges) = self.share_out(rng, draws);
        let mut ranks = model.plain_ranks(rng, draws);
        let components = || self.0.iter().zip(&ranges).filter(|(_, range)| !range.is_empty());
        for ((_, component), range) in components() {
            let Component::Product(product) = component else { continue };
            for (input, histogram) in product {
                let ranks = &mut ranks[input * draws..][range.clone()];
                vector::map(ranks, |rank| if rank < 0.0 { 1.0 + rank } else { rank });
                histogram.draw(ranks);
            }
        }
        let (mut points, needs_ranks) = (model.points(ranks), self.has_histograms_of_inputs());
        for ((_, component), range) in components() {
            let (Component::Projected(projection, histogram), Model::Lines(lines)) =
                (component, model)
            else {
                continue;
            };
            let ranks = &mut places[range.clone()];
            histogram.draw(ranks);
            lines.coupling().condition(rng, projection, ranks, &mut points.inputs, range.clone());
            for (input, law) in model.laws().iter().enumerate().filter(|_| needs_ranks) {
                let row = input * draws + range.start..input * draws + range.end;
                rank::of_values(law, &points.inputs[row.clone()], &mut points.ranks[row]);
            }
        }
        let lines = model.evaluate(&mut points);
        let weights = self.weights_in(&self.cells(model, &points, &lines.ranks));
        Draws { points, lines, weights }
    }

    /// The draws of each component, and a uniform for each draw that is stratified within its component.
    fn share_out(&self, rng: &mut Stream, draws: usize) -> (Vec<f64>, Vec<Range<usize>>) {
        let mut places = vec![0.0; draws];
        vector::fill_uniform(rng, &mut places);
        places
            .iter_mut()
            .zip(0u32..)
            .for_each(|(it, stratum)| *it = (f64::from(stratum) + *it) / draws as f64);
        let (mut start, mut before) = (0, 0.0);
        let range = |(index, &(share, _)): (usize, &(f64, Component))| {
            let is_last = index + 1 == self.0.len();
            let count = places[start..].partition_point(|&place| is_last || place < before + share);
            let range = start..start + count;
            places[range.clone()].iter_mut().for_each(|place| *place = (*place - before) / share);
            (start, before) = (range.end, before + share);
            range
        };
        let ranges = self.0.iter().enumerate().map(range).collect();
        (places, ranges)
    }

    /// The cells of the `points`, whose lines have these `line_ranks`.
    pub(crate) fn cells(&self, model: &Model, points: &Points, line_ranks: &[f64]) -> Cells {
        let draws = points.len();
        let (mut shared, lines) = (Vec::new(), line_ranks.len() / draws.max(1));
        let mut rows = Vec::with_capacity(self.0.len());
        for (_, component) in &self.0 {
            rows.push(match component {
                Component::Projected(Projection::Line(line), _) => *line,
                Component::Projected(projection, _) => {
                    shared.push(projection);
                    lines + shared.len() - 1
                }
                Component::Product(_) => 0,
            });
        }
        let mut of_shared = vec![0.0; shared.len() * draws];
        if let (Model::Lines(dependent), false) = (model, of_shared.is_empty()) {
            dependent.coupling().shared_ranks(shared.into_iter(), &points.inputs, &mut of_shared);
        }
        let projections = [rank::cells(line_ranks), rank::cells(&of_shared)].concat();
        let ranks = if self.has_histograms_of_inputs() { &points.ranks[..] } else { &[] };
        Cells { draws, inputs: rank::cells(ranks), projections, rows }
    }

    /// Adds the densities of the component at this `place`, times its share, to the `totals`.
    pub(crate) fn add_densities(&self, place: usize, cells: &Cells, totals: &mut [f64]) {
        match &self.0[place] {
            (share, Component::Projected(_, histogram)) => {
                histogram.add_density(*share, cells.projected(place), totals)
            }
            (share, Component::Product(product)) => {
                let mut ln_densities = vec![0.0; totals.len()];
                for (input, histogram) in product {
                    histogram
                        .add_ln_density(&cells.inputs[input * cells.draws..], &mut ln_densities);
                }
                vector::zip(totals, &ln_densities, |total, it| total + share * vector::exp(it));
            }
        }
    }

    fn weights_in(&self, cells: &Cells) -> Vec<f64> {
        let mut totals = vec![0.0; cells.draws];
        (0..self.0.len()).for_each(|place| self.add_densities(place, cells, &mut totals));
        vector::map(&mut totals, f64::recip);
        totals
    }

    /// The weights that the `points` would have as its draws.
    pub(crate) fn weights(&self, model: &Model, points: &Points) -> Vec<f64> {
        match points.len() {
            0 => Vec::new(),
            _ => self.weights_in(&self.cells(model, points, &model.line_ranks(points))),
        }
    }
}
