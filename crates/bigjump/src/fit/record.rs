//! The `[fit]` table of a model file: what a report needs to show the fit against its data.

use crate::Claims;
use bigjump_core::Warning;
use bigjump_dist::{Count, Size};
use bigjump_fit::{LawFit, SizeFits, Year};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The return period that a report leads with: 99.5%, the level of Solvency II.
pub(crate) const HEADLINE_PERIOD: f64 = 200.0;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct FitRecord {
    /// The name of the claims file.
    pub(crate) source: Option<String>,
    pub(crate) claims: u64,
    pub(crate) total_claims: u64,
    pub(crate) over: Option<f64>,
    /// The first and the last year.
    pub(crate) years: Option<[u16; 2]>,
    /// The law that was fitted: with a threshold, to the excesses.
    pub(crate) size: Size,
    /// A lighter and a heavier law that the claims cannot rule out.
    pub(crate) plausible: Option<[Size; 2]>,
    /// Some of the fitted claims, largest first, each with its rank from the top.
    pub(crate) ranked: Vec<(u64, f64)>,
    pub(crate) parameters: BTreeMap<String, f64>,
    pub(crate) std_errors: BTreeMap<String, f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) warnings: Vec<Warning>,
}

impl FitRecord {
    pub(super) fn new(
        claims: &Claims,
        over: Option<f64>,
        sizes: &SizeFits,
        chosen: &LawFit,
        count: Option<&Count>,
        years: &[Year],
        warnings: &[Warning],
    ) -> Self {
        let fitted = sizes.fitted();
        // Every one of the largest claims, then ranks that are evenly spaced on a log axis.
        let next =
            |&rank: &usize| (rank < fitted.len()).then(|| (rank + 1 + rank / 30).min(fitted.len()));
        let ranked = std::iter::successors(Some(1), next).map(|rank| {
            let amount = over.unwrap_or(0.0) + fitted[fitted.len() - rank];
            (rank as u64, format!("{amount:.5e}").parse().unwrap_or(amount))
        });
        let parameters = || chosen.parameters.iter().map(|one| (one.name.to_owned(), one));
        // The rank of the largest claim in the years of the report's headline.
        let rank = |count: &Count| {
            let yearly = count.mean() * fitted.len() as f64 / claims.amounts().len() as f64;
            (1.0 / (HEADLINE_PERIOD * yearly)).min(0.5)
        };
        Self {
            plausible: count.and_then(|count| sizes.plausible(chosen, rank(count))),
            source: claims.source().map(str::to_owned),
            claims: fitted.len() as u64,
            total_claims: claims.amounts().len() as u64,
            over,
            years: years.first().zip(years.last()).map(|(first, last)| [first.year, last.year]),
            size: chosen.size.clone(),
            ranked: ranked.collect(),
            parameters: parameters().map(|(name, one)| (name, one.value)).collect(),
            std_errors: parameters()
                .filter_map(|(name, one)| Some((name, one.std_error?)))
                .collect(),
            warnings: warnings.to_vec(),
        }
    }

    pub(super) fn to_toml(&self) -> String {
        toml::to_string(&BTreeMap::from([("fit", self)])).expect("every field has a TOML form")
    }
}
