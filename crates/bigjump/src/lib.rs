#![doc = include_str!("../README.md")]

mod events;
mod fit;
mod line_files;
mod model;
mod model_file;
mod output;
mod questions;
mod report;

pub use bigjump_adaptive as adaptive;
pub use bigjump_core as driver;
pub use bigjump_dist as dist;
pub use bigjump_importance as importance;
pub use bigjump_lattice as lattice;
pub use bigjump_mcmc as mcmc;
pub use bigjump_models as models;
pub use bigjump_stepwise as stepwise;

pub use bigjump_claims::{BadCell, Claims, ClaimsError, ClaimsOptions, DateOrder, Decimal};
pub use bigjump_core::{
    Bounded, Estimate, Interrupt, Level, Options, Progress, Quantile, Spelling, Warning,
    WarningCode,
};
pub use bigjump_dist::{Count, Size};
pub use bigjump_engine::{Cluster, Error, Method, Settings};
pub use bigjump_fit::{LawFit, Parameter, Year};
pub use bigjump_models::{Copula, Custom, KeyPath, Line, TailModel, Treaty, View};
pub use bigjump_report::{
    Description, Format, LeadingLine, LineShare, Moments, Price, Results, Row, ScenarioResult,
    ScenarioSummary, TailResult,
};
pub use events::{Event, EventColumns, Events, EventsError};
pub use fit::{Adjustments, Fit, FitError, FitOptions, Inflation, YearRange, fit};
pub use model::*;
pub use model_file::{MODEL_FORMAT, ModelFile};
pub use output::{WriteError, write_output};
pub use questions::*;
pub use report::{Report, report};

pub use fit::{FitsByLine, LineFit, LinesError, fit_by_line};
