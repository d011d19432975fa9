#![doc = include_str!("../README.md")]

mod allocation;
mod atoms;
mod by_count;
mod cells;
mod chernoff;
mod clock;
mod comb;
mod complex;
mod compound;
mod count_table;
mod counting;
mod curve;
mod damping;
mod direct;
mod enumeration;
mod exact;
mod extrapolation;
mod fourier;
mod goal;
mod grid;
mod high_order;
mod joint;
mod left_tail;
mod locate;
mod modulation;
mod periodicity;
mod quadrature;
mod quantile;
mod reduction;
mod refinement;
mod ripples;
mod shares;
mod spikes;
mod tail;
mod term;
mod tolerances;
mod total;

pub use allocation::{Allocation, Contribution, allocate};
pub use bigjump_core::{Bounded, Error, Estimate, Level, Options, Quantile};
pub use bigjump_models::{Modulated, Parts, Sum};
#[doc(hidden)]
pub use joint::JointLattice;
pub use quantile::quantile;
pub use reduction::{LatticeModel, check};
pub use tail::{tail, tails};
pub use total::{TABULATOR, total};

/// The method's name, in results and errors.
const METHOD: &str = "lattice";
