//! Tiny tail probabilities of heavy-tailed models, with error bars that can be trusted.

mod output;
#[allow(dead_code)]
mod text;

pub use output::{WriteError, write_output};
