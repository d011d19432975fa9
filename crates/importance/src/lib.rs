#![doc = include_str!("../README.md")]

mod conditional;
mod crude;
mod decomposition;
mod mixture;
mod requirements;
mod saddlepoint;
mod state_dependent;
mod tilt;
mod tuning;

pub use bigjump_core::{Error, Estimate, Estimator, Options, estimate};
pub use bigjump_models::{Modulated, Recurrence, Ruin, Sum};
pub use conditional::Conditional;
pub use crude::Crude;
pub use decomposition::Decomposition;
pub use mixture::Mixture;
pub use state_dependent::StateDependent;
pub use tilt::Tilt;
pub use tuning::Tuning;

/// Replications that run side by side.
const ABREAST: usize = 256;

/// Implements `Estimator` for a public type that wraps whichever sampler suits its model.
macro_rules! delegate_estimator {
    ($wrapper:ty) => {
        impl bigjump_core::Estimator for $wrapper {
            fn design(&self) -> bigjump_core::Design {
                self.0.design()
            }

            fn run(
                &self,
                rng: &mut bigjump_core::Stream,
                batch: &bigjump_core::Batch,
                summary: &mut bigjump_core::Summary,
            ) {
                self.0.run(rng, batch, summary)
            }
        }
    };
}

use delegate_estimator;
