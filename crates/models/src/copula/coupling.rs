//! A copula of so many lines, as a function of independent inputs.

use super::archimedean::Archimedean;
use super::elliptical::Elliptical;
use super::projection::Projection;
use bigjump_dist::{Size, signed_rank};
use rand::Rng;
use std::ops::Range;

/// Turns independent inputs into the lines' ranks.
///
/// The ranks are [signed](signed_rank), so that both tails keep their digits. A block has a row for each
/// input or line, and a column for each draw.
#[derive(Debug)]
pub enum Coupling {
    /// The Gaussian copula or Student's.
    Elliptical(Elliptical),
    /// Clayton's copula or Gumbel's.
    Archimedean(Archimedean),
}

impl Coupling {
    /// The laws of the inputs.
    pub fn inputs(&self) -> &[Size] {
        match self {
            Self::Elliptical(copula) => &copula.inputs,
            Self::Archimedean(copula) => &copula.inputs,
        }
    }

    /// Whether all the lines have one rank.
    pub fn is_comonotone(&self) -> bool {
        matches!(self, Self::Elliptical(copula) if copula.is_comonotone())
    }

    /// Fills a row of `ranks` for each line.
    pub fn line_ranks(&self, inputs: &[f64], ranks: &mut [f64]) {
        match self {
            Self::Elliptical(copula) => {
                copula.ranks(copula.loadings().iter().map(Vec::as_slice), inputs, ranks);
            }
            Self::Archimedean(copula) => copula.line_ranks(inputs, ranks),
        }
    }

    /// Fills a row of `ranks` for each of these projections, which are the copula's own and not lines.
    pub fn shared_ranks<'a>(
        &self,
        projections: impl Iterator<Item = &'a Projection>,
        inputs: &[f64],
        ranks: &mut [f64],
    ) {
        match self {
            Self::Elliptical(copula) => {
                copula.ranks(projections.map(|it| direction(copula, it)), inputs, ranks);
            }
            Self::Archimedean(copula) => {
                signed_rank::of_values(&copula.inputs[0], &inputs[..ranks.len()], ranks);
            }
        }
    }

    /// Turns the `chosen` ones of some plain draws into draws given these `ranks` of a `projection`.
    /// None is below the median.
    pub fn condition(
        &self,
        rng: &mut dyn Rng,
        projection: &Projection,
        ranks: &[f64],
        inputs: &mut [f64],
        chosen: Range<usize>,
    ) {
        match (self, projection) {
            (Self::Elliptical(copula), _) => {
                copula.condition(rng, direction(copula, projection), ranks, inputs, chosen);
            }
            (Self::Archimedean(copula), &Projection::Line(line)) => {
                copula.condition(rng, line, ranks, inputs, chosen);
            }
            (Self::Archimedean(copula), _) => {
                inputs[chosen.clone()].copy_from_slice(ranks);
                copula.inputs[0].map_isf(&mut inputs[chosen]);
            }
        }
    }
}

fn direction<'a>(copula: &'a Elliptical, projection: &'a Projection) -> &'a [(usize, f64)] {
    match projection {
        Projection::Line(line) => &copula.loadings()[*line],
        Projection::Direction(direction) => direction,
        Projection::Frailty => unreachable!("only an Archimedean copula has a frailty"),
    }
}
