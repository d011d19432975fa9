//! The standard normal law on slices: the way between ranks and normal scores.

use crate::quantile_table::QuantileTable;
use crate::special_functions::{normal_inverse_ln_sf, normal_sf};

static QUANTILES: QuantileTable = QuantileTable::new();

/// Replaces each score z by P(Z > z).
pub fn map_sf(values: &mut [f64]) {
    values.iter_mut().for_each(|score| *score = normal_sf(*score));
}

/// Replaces each probability by the score that is exceeded with it.
pub fn map_isf(values: &mut [f64]) {
    QUANTILES.map_isf(values, normal_inverse_ln_sf);
}
