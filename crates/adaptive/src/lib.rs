#![doc = include_str!("../README.md")]

mod fit;
mod histogram;
mod mixture;
mod model;
mod payoff;
mod pilot;
mod rank;
mod sampler;
mod search;
mod splitting;

pub use bigjump_core::{Error, Estimate, Estimator, Options, estimate};
pub use bigjump_models::{AnyModel, Custom};
pub use sampler::Adaptive;
pub use splitting::Splitting;

/// What the engine needs to ask other questions than a tail. It is no promise to other users.
#[doc(hidden)]
pub mod internal {
    pub use crate::payoff::Aim;
    pub use crate::splitting::level_with_tail;
}
