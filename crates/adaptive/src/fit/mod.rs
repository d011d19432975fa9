//! Fits the components of a mixture to draws from the event, by the cross-entropy rule: the greatest
//! weighted likelihood (Rubinstein and Kroese, 2004).

mod clusters;
mod directions;
mod product;
mod projected;
mod sample;
mod smoothing;

pub(crate) use clusters::{by_jumps, split};
pub(crate) use product::{explorer, fit_product};
pub(crate) use projected::{first_projections, refit_projections};
pub(crate) use sample::{Sample, effective_size, tempered};
