//! Tiny tail probabilities of heavy-tailed models, with error bars that can be trusted.

mod claims;
mod fit;
mod output;
mod text;

pub use bigjump_fit::{LawFit, Parameter, Year};
pub use claims::{BadCell, Claims, ClaimsError, ClaimsOptions, DateOrder, Decimal};
pub use fit::{Fit, FitError, FitOptions, fit};
pub use output::{WriteError, write_output};
