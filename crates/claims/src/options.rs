//! Which columns to read, and how to settle what a file leaves open.

use crate::ClaimsError;
use std::str::FromStr;

/// The mark before a number's decimals. It parses from `point` or `comma`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

impl FromStr for Decimal {
    type Err = ClaimsError;

    fn from_str(text: &str) -> Result<Self, ClaimsError> {
        match text.trim().to_lowercase().as_str() {
            "point" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err(ClaimsError::Option { option: "decimal", choices: "point or comma" }),
        }
    }
}

/// The order of a date's numbers. It parses from `dmy`, `mdy` or `ymd`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// Day, month, year.
    Dmy,
    /// Month, day, year.
    Mdy,
    /// Year, month, day.
    Ymd,
}

impl FromStr for DateOrder {
    type Err = ClaimsError;

    fn from_str(text: &str) -> Result<Self, ClaimsError> {
        match text.trim().to_lowercase().as_str() {
            "dmy" => Ok(Self::Dmy),
            "mdy" => Ok(Self::Mdy),
            "ymd" => Ok(Self::Ymd),
            _ => Err(ClaimsError::Option { option: "date-order", choices: "dmy, mdy or ymd" }),
        }
    }
}

/// What to read from a claims file. Names match in any letter case and spacing, and a column
/// may be given by its number from 1.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ClaimsOptions {
    /// The column of amounts.
    pub column: String,
    /// Further columns of numbers, which every claim must have.
    #[doc(hidden)]
    pub others: Vec<String>,
    /// The column of dates.
    pub date: Option<String>,
    /// The column of each claim's limit. A cell that is empty or not positive means none.
    pub censored_at: Option<String>,
    /// The column that names each claim. Its rows are added up, at their earliest date.
    pub id: Option<String>,
    /// The column of how many claims each row stands for, in whole numbers.
    pub weight: Option<String>,
    /// The column that names each claim's line, for [`Claims::by_line`](crate::Claims::by_line).
    pub by: Option<String>,
    /// Whether to leave out unreadable rows with a warning, so long as they are at most half of all.
    pub skip_bad_rows: bool,
    /// The workbook's sheet; if absent, the one that has the columns.
    pub sheet: Option<String>,
    /// The decimal mark; if absent, the one that the amounts show.
    pub decimal: Option<Decimal>,
    /// The order of dates; if absent, the one that the dates show.
    pub date_order: Option<DateOrder>,
}

impl ClaimsOptions {
    /// Reads the amounts in `column`.
    pub fn new(column: impl Into<String>) -> Self {
        Self {
            column: column.into(),
            others: Vec::new(),
            date: None,
            censored_at: None,
            id: None,
            weight: None,
            by: None,
            skip_bad_rows: false,
            sheet: None,
            decimal: None,
            date_order: None,
        }
    }

    /// Sets the further columns of numbers.
    #[doc(hidden)]
    pub fn others(self, others: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { others: others.into_iter().map(Into::into).collect(), ..self }
    }

    /// Sets the column of dates.
    pub fn date<'a>(self, date: impl Into<Option<&'a str>>) -> Self {
        Self { date: date.into().map(str::to_owned), ..self }
    }

    /// Sets the column of limits.
    pub fn censored_at<'a>(self, column: impl Into<Option<&'a str>>) -> Self {
        Self { censored_at: column.into().map(str::to_owned), ..self }
    }

    /// Sets the column that names each claim.
    pub fn id<'a>(self, id: impl Into<Option<&'a str>>) -> Self {
        Self { id: id.into().map(str::to_owned), ..self }
    }

    /// Sets the column of weights.
    pub fn weight<'a>(self, weight: impl Into<Option<&'a str>>) -> Self {
        Self { weight: weight.into().map(str::to_owned), ..self }
    }

    /// Sets the column that names each claim's line.
    pub fn by<'a>(self, by: impl Into<Option<&'a str>>) -> Self {
        Self { by: by.into().map(str::to_owned), ..self }
    }

    /// Sets whether to leave out unreadable rows.
    pub fn skip_bad_rows(self, skip_bad_rows: bool) -> Self {
        Self { skip_bad_rows, ..self }
    }

    /// The name of every column that is wanted, that of the amounts first.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        let optional = [&self.date, &self.censored_at, &self.id, &self.weight, &self.by];
        let names = std::iter::once(&self.column).chain(optional.into_iter().flatten());
        names.chain(&self.others).map(String::as_str)
    }

    /// Sets the workbook's sheet.
    pub fn sheet<'a>(self, sheet: impl Into<Option<&'a str>>) -> Self {
        Self { sheet: sheet.into().map(str::to_owned), ..self }
    }

    /// Sets the decimal mark.
    pub fn decimal(self, decimal: impl Into<Option<Decimal>>) -> Self {
        Self { decimal: decimal.into(), ..self }
    }

    /// Sets the order of dates.
    pub fn date_order(self, date_order: impl Into<Option<DateOrder>>) -> Self {
        Self { date_order: date_order.into(), ..self }
    }
}
