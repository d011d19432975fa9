//! Claims from files as people save them.
//!
//! `delimited` and `workbook` turn a file into rows, `header` finds the columns, and `table` gathers
//! them: `amount` and `date` read the cells, and `totals` tells which rows are not claims.

mod amount;
mod date;
mod delimited;
mod error;
mod header;
mod options;
mod table;
mod totals;
mod workbook;

pub use error::{BadCell, ClaimsError};
pub use options::{ClaimsOptions, DateOrder, Decimal};

use bigjump_core::Warning;
use std::path::Path;

/// The largest claims file, in MiB.
const MOST_MIB: u64 = 512;

/// Claim amounts, perhaps with their dates.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Claims {
    amounts: Vec<f64>,
    times: Option<Vec<f64>>,
    /// The row that each claim came from; empty without a file.
    rows: Vec<u32>,
    warnings: Vec<Warning>,
    /// The name of the file, without its folder.
    source: Option<String>,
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
        let (mut column, mut bad) = (date::Dates::new(order), error::BadCells::default());
        for (text, row) in dates.iter().map(AsRef::as_ref).zip(1..) {
            column.push(text.trim(), row).unwrap_or_else(|problem| bad.note(row, text, problem));
        }
        bad.into_result()?;
        Ok(Self { times: Some(column.finish(&[])?), ..self })
    }

    /// Reads a CSV, TSV or xlsx file of at most 512 MiB. Its contents tell which it is.
    pub fn read(path: impl AsRef<Path>, options: &ClaimsOptions) -> Result<Self, ClaimsError> {
        let path = path.as_ref();
        let bytes = crate::text::read(path, MOST_MIB)
            .map_err(|error| ClaimsError::Io { path: path.to_owned(), error })?;
        let source = path.file_name().map(|name| name.to_string_lossy().into_owned());
        Ok(Self { source, ..Self::from_bytes(&bytes, options)? })
    }

    /// Reads the contents of a CSV, TSV or xlsx file.
    pub fn from_bytes(bytes: &[u8], options: &ClaimsOptions) -> Result<Self, ClaimsError> {
        match bytes {
            [b'P', b'K', 3, 4, ..] => workbook::read(bytes, options),
            [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                Err(ClaimsError::Format("an old .xls or a password-protected workbook".into()))
            }
            _ => delimited::read(&crate::text::decode(bytes), options),
        }
    }

    /// The amounts, in the order given.
    pub fn amounts(&self) -> &[f64] {
        &self.amounts
    }

    /// Each claim's time in years, if dates were given: 2020.5 is the middle of 2020.
    pub fn times(&self) -> Option<&[f64]> {
        self.times.as_deref()
    }

    /// The rows that were not taken for claims.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub(crate) fn row(&self, index: usize) -> Option<u32> {
        self.rows.get(index).copied()
    }

    pub(crate) fn source(&self) -> Option<&str> {
        self.source.as_deref()
    }
}
