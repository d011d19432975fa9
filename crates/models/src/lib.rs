#![doc = include_str!("../README.md")]

mod chain;
mod discounted;
mod error;
mod factor_bias;
mod ladder_sum;
mod model;
mod modulated;
mod queue;
mod recurrence;
mod ruin;
mod sum;
mod surplus;

pub use bigjump_dist::{Count, Size};
pub use discounted::DiscountedWalk;
pub use error::ModelError;
pub use factor_bias::{FactorBias, FactorDraws};
pub use model::TailModel;
pub use modulated::Modulated;
pub use queue::Queue;
pub use rand;
pub use recurrence::Recurrence;
pub use ruin::Ruin;
pub use sum::Sum;
pub use surplus::Surplus;
