#![doc = include_str!("../README.md")]

mod digits;
mod results;
mod scenarios;
mod table;
mod tails;

pub use bigjump_core::{Estimate, Warning};
pub use digits::Rounded;
pub use results::{Description, Format, ReadError, Results, Row, SCHEMA, restate};
pub use scenarios::{ScenarioResult, ScenarioSummary, Spread};
pub use table::Table;
pub use tails::TailResult;
