#![doc = include_str!("../README.md")]

mod count;
mod count_table;
mod counts;
mod error;
mod incomplete_beta;
mod integrated_tail;
mod mapped;
mod modified;
mod number;
mod piecewise_linear;
mod quantile_table;
mod reciprocal;
mod registry;
mod size;
mod sizes;
mod spec;
mod special_functions;
mod symmetric;
mod tail;
mod tail_integrals;
mod tail_table;
mod terms;
mod text;
mod tilted;
mod tolerances;
mod total;
mod truncated;
mod weights;
mod zero_modified;

pub use count::{Count, CountFamily, CountLaw};
pub use counts::*;
pub use error::LawError;
pub use integrated_tail::IntegratedTail;
pub use modified::Modified;
pub use rand;
pub use reciprocal::Reciprocal;
pub use size::{Atom, Size, SizeLaw, expectation, integrate_sf};
pub use sizes::*;
pub use tail::Tail;
pub use zero_modified::ZeroModified;

// Kernels and helpers for bigjump's other crates.
#[doc(hidden)]
pub mod latent;
#[doc(hidden)]
pub mod normal;
#[doc(hidden)]
pub mod numeric;
#[doc(hidden)]
pub mod signed_rank;
#[doc(hidden)]
pub mod vector;
#[doc(hidden)]
pub use {
    error::nearest,
    number::Number,
    piecewise_linear::{Piece, PiecewiseLinear},
    spec::Spec,
    tail_table::{TailOutline, TailSolver, TailTable},
    terms::{TermSource, Terms, Totals},
    tilted::{TiltFamily, Tilted},
    total::{TotalBuilder, with_totals},
};
