//! Claims, once read.

use crate::date::Dates;
use crate::error::BadCells;
use crate::{ClaimsError, DateOrder};
use bigjump_core::Warning;
use std::collections::BTreeMap;

/// Claim amounts, perhaps with their dates.
///
/// ```
/// let claims = bigjump_claims::Claims::new(vec![120.0, 80.5]).with_dates(&["2021", "2022"], None)?;
/// assert_eq!(claims.times(), Some(&[2021.5, 2022.5][..]));
/// # Ok::<(), bigjump_claims::ClaimsError>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Claims {
    pub(crate) amounts: Vec<f64>,
    pub(crate) others: Vec<Vec<f64>>,
    pub(crate) times: Option<Vec<f64>>,
    pub(crate) limits: Option<Vec<f64>>,
    /// The name of each claim's line.
    pub(crate) lines: Option<Vec<String>>,
    /// The row that each claim came from; empty without a file.
    pub(crate) rows: Vec<u32>,
    pub(crate) warnings: Vec<Warning>,
    /// The name of the file, without its folder.
    pub(crate) source: Option<String>,
}

impl Claims {
    /// Claims without dates.
    pub fn new(amounts: Vec<f64>) -> Self {
        Self { amounts, ..Self::default() }
    }

    /// Gives each claim its date, in any spelling that a file may use. A year alone will do.
    pub fn with_dates(
        self,
        dates: &[impl AsRef<str>],
        order: Option<DateOrder>,
    ) -> Result<Self, ClaimsError> {
        if dates.len() != self.amounts.len() {
            return Err(ClaimsError::Lengths { claims: self.amounts.len(), dates: dates.len() });
        }
        let (mut column, mut bad) = (Dates::new(order), BadCells::default());
        for (text, row) in dates.iter().map(AsRef::as_ref).zip(1..) {
            column.push(text.trim(), row).unwrap_or_else(|problem| bad.note(row, text, problem));
        }
        for (index, text, problem) in column.take_refused() {
            bad.note(index as u32 + 1, &text, problem);
        }
        bad.into_result()?;
        Ok(Self { times: Some(column.finish(&[])?), ..self })
    }

    /// Gives each claim its limit. One that is NaN or not positive means none.
    pub fn with_limits(self, limits: Vec<f64>) -> Result<Self, ClaimsError> {
        if limits.len() != self.amounts.len() {
            let choices = "one limit for each claim";
            return Err(ClaimsError::Option { option: "censored_at", choices });
        }
        Ok(Self { limits: Some(infinite_for_none(limits)), ..self })
    }

    /// Each claim's limit, if [limits were given](crate::ClaimsOptions::censored_at): infinite where it has none.
    pub fn limits(&self) -> Option<&[f64]> {
        self.limits.as_deref()
    }

    /// Each [line's](crate::ClaimsOptions::by) name and claims, in the order of the names. The warnings
    /// stay with the whole.
    pub fn by_line(&self) -> Vec<(&str, Self)> {
        let mut places: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
        for (index, line) in self.lines.iter().flatten().enumerate() {
            places.entry(line).or_default().push(index);
        }
        places.into_iter().map(|(line, places)| (line, self.select(&places))).collect()
    }

    /// The claims at these `places`, with no warnings.
    pub(crate) fn select(&self, places: &[usize]) -> Self {
        fn pick<T: Clone>(items: &[T], places: &[usize]) -> Vec<T> {
            places.iter().filter_map(|&index| items.get(index).cloned()).collect()
        }
        Self {
            amounts: pick(&self.amounts, places),
            others: self.others.iter().map(|column| pick(column, places)).collect(),
            times: self.times.as_ref().map(|times| pick(times, places)),
            limits: self.limits.as_ref().map(|limits| pick(limits, places)),
            lines: self.lines.as_ref().map(|lines| pick(lines, places)),
            rows: pick(&self.rows, places),
            warnings: Vec::new(),
            source: self.source.clone(),
        }
    }

    /// The amounts, in the order given.
    pub fn amounts(&self) -> &[f64] {
        &self.amounts
    }

    /// The numbers in each of the [further columns](crate::ClaimsOptions::others), one for each amount.
    #[doc(hidden)]
    pub fn others(&self) -> &[Vec<f64>] {
        &self.others
    }

    /// Each claim's time in years, if dates were given: 2020.5 is the middle of 2020.
    pub fn times(&self) -> Option<&[f64]> {
        self.times.as_deref()
    }

    /// The rows that were not taken for claims, and other doubts about the file.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The row of the file that the claim at `index` came from, counted from 1.
    #[doc(hidden)]
    pub fn row(&self, index: usize) -> Option<u32> {
        self.rows.get(index).copied()
    }

    /// The name of the file that was read, without its folder.
    pub fn source(&self) -> Option<&str> {
        self.source.as_deref()
    }
}

pub(crate) fn infinite_for_none(limits: Vec<f64>) -> Vec<f64> {
    limits.into_iter().map(|limit| if limit > 0.0 { limit } else { f64::INFINITY }).collect()
}
