#![doc = include_str!("../README.md")]

mod cells;
mod comb;
mod compound;
mod counting;
mod curve;
mod direct;
mod extrapolation;
mod floor;
mod fourier;
mod goal;
mod ladder;
mod quantile;
mod solver;
mod tail;
mod tilt;

pub use bigjump_core::{Error, Estimate, Level, Options, Quantile};
pub use bigjump_models::{Modulated, Sum};
pub use compound::{LatticeModel, check};
pub use quantile::quantile;
pub use tail::{tail, tails};

/// The method's name, in results and errors.
const METHOD: &str = "lattice";
