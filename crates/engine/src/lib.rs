#![doc = include_str!("../README.md")]

mod cluster;
mod cross_check;
mod description;
mod error;
mod layer_integral;
mod method;
mod methods;
mod policy;
mod questions;
mod remote;
mod sampling;
mod settings;
mod solver;
mod tabulated;
mod tuning;
mod watch;
mod weighted;

pub use bigjump_core::{
    Estimate, Interrupt, Level, Options, Progress, Quantile, Warning, WarningCode,
};
pub use bigjump_models as models;
pub use bigjump_report::{Format, LineShare, Moments, Price, Results, ScenarioResult, TailResult};
pub use cluster::Cluster;
pub use error::Error;
pub use method::Method;
pub use questions::*;
pub use settings::Settings;

/// What `bigjump` needs besides. It is no promise to other users.
#[doc(hidden)]
pub mod internal {
    pub use crate::description::describe;
    pub use crate::error::excerpt;
    pub use crate::remote::run_task;
}
