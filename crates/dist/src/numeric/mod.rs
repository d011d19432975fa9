//! Quadrature, roots and interpolation that keep relative accuracy over the whole range of `f64`.

mod polynomial;
mod quadrature;
mod root;

pub use polynomial::Polynomial;
pub use quadrature::integrate;
pub(crate) use quadrature::kronrod_nodes;
pub use root::{crossing, minimum};
