#![doc = include_str!("../README.md")]

mod amount;
mod copula;
mod cumulants;
mod custom;
mod dependence;
mod dependent;
mod discounted;
mod error;
mod factor_bias;
mod form;
mod joint;
mod key_path;
mod keys;
mod kind;
mod kinds;
mod ladder_sum;
mod largest;
mod line;
mod mapped;
mod markov_chain;
mod model;
mod modulated;
mod occurrence;
mod parts;
mod recursion;
mod reinsurance;
mod rival_routes;
mod stationary;
mod sum;
mod table_error;
mod tilt_mixture;
mod value;
mod view;

pub use bigjump_dist::{Count, Size};
pub use copula::Copula;
pub use custom::Custom;
pub use dependence::Tabulator;
pub use discounted::DiscountedWalk;
pub use error::ModelError;
#[doc(hidden)]
pub use factor_bias::{FactorBias, FactorDraws};
pub use key_path::KeyPath;
pub use kind::AnyModel;
pub use kinds::*;
pub use line::Line;
pub use model::TailModel;
pub use occurrence::Occurrence;
pub use parts::Parts;
pub use rand;
pub use recursion::RecursiveModel;
pub use reinsurance::treaty::Treaty;
pub use view::View;

/// What the crates above need to read, describe, dispatch and sample models. It is no promise to other users.
#[doc(hidden)]
pub mod internal {
    pub use crate::amount::{Amount, AnnualTerm};
    pub use crate::copula::{Coupling, Elliptical, Projection};
    pub use crate::cumulants::Cumulants;
    pub use crate::dependent::{Dependent, Margin};
    pub use crate::form::{Form, MappedForm};
    pub use crate::joint::{Joint, Ledger};
    pub use crate::keys::{Key, KeyError, Keys, canonical};
    pub use crate::kind::{Kind, Reader, TreatyLayer, Wording, distinct};
    pub use crate::recursion::Recursion;
    pub use crate::stationary::Stationary;
    pub use crate::tilt_mixture::{
        Candidate, FittedShares, OtherTerms, PartsMixture, SharePilot, TiltMixture, TiltedSum,
        equal_shares, ln_bound_without_jump, saddlepoint,
    };
    pub use crate::value::{Table, Value};
}
