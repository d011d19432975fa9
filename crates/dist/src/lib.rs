#![doc = include_str!("../README.md")]

mod count;
mod counts;
mod error;
mod expectation;
mod handle;
mod integrated_tail;
mod modified;
pub mod normal;
pub mod numeric;
mod quantile_table;
mod reciprocal;
mod registry;
mod size;
mod sizes;
mod spec;
mod special_functions;
mod symmetric;
mod terms;
mod tilted;
pub mod vector;

pub use count::{CountFamily, CountLaw};
pub use counts::*;
pub use error::{LawError, nearest};
pub use expectation::{expectation, integrate_sf};
pub use handle::{Count, Size};
pub use integrated_tail::IntegratedTail;
pub use modified::Modified;
pub use rand;
pub use reciprocal::Reciprocal;
pub use size::{Atom, SizeLaw, Tail};
pub use sizes::*;
pub use spec::Number;
pub use terms::{TermSource, Terms, Totals};
pub use tilted::{TiltFamily, Tilted};
