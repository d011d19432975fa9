//! What tails and quantiles share: a model made ready for grids.

use crate::LatticeModel;
use crate::cells::Term;
use crate::comb::Period;
use crate::compound::Compound;
use crate::ladder::Ladder;
use bigjump_core::{Error, Options};

/// The range of points, measured from the compound's shift, whose grids stay within that of `f64`.
pub(crate) const NEAREST: f64 = 1e-290;
pub(crate) const FARTHEST: f64 = 1e304;

pub(crate) struct Solver<'a> {
    pub(crate) compound: Compound<'a>,

    pub(crate) options: &'a Options,
    terms: Vec<Term<'a>>,
}

impl<'a> Solver<'a> {
    pub(crate) fn new(model: &'a impl LatticeModel, options: &'a Options) -> Result<Self, Error> {
        options.validate()?;
        let compound = model.reduce()?;
        let terms = compound.sizes.iter().map(|size| Term::new(size, compound.origin)).collect();
        Ok(Self { compound, options, terms })
    }

    /// Grids for the neighbourhood of `x`, measured from the compound's shift.
    pub(crate) fn ladder(&self, period: Option<Period>, x: f64) -> Ladder<'_> {
        // A set number of cells is a request for all the accuracy that they can give.
        let rel_error = if self.options.samples.is_some() { 1e-8 } else { self.options.rel_error };
        Ladder::new(&self.compound, &self.terms, period, x, rel_error)
    }
}
