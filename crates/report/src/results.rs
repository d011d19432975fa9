//! The document that holds any command's results.

use crate::description::{Description, restate};
use crate::digits::shortest;
use crate::{Table, Warning};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// The version of the JSON. Fields may be added within a version; none is removed or changes its meaning.
pub const SCHEMA: u64 = 1;

/// How to write results.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// For people: the model, and only the digits that the intervals support.
    #[default]
    Text,
    /// Everything, with every digit.
    Json,
    /// A row for each result, with every digit.
    Csv,
}

/// Why stored results could not be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// A later release wrote them.
    #[error(
        "these results have schema {0}, but this release reads up to {SCHEMA}: upgrade bigjump"
    )]
    Newer(u64),
    /// They are not results of this kind.
    #[error("these are not bigjump's results: {0}")]
    Malformed(String),
}

/// One result of some kind.
pub trait Row: Serialize + DeserializeOwned {
    /// The results for people.
    fn text(rows: &[Self]) -> String;

    /// The results with every digit, for CSV.
    fn table(rows: &[Self]) -> Table;

    /// This result's warnings, each with the words that tell which result it is about.
    fn warnings(&self) -> Vec<(String, &Warning)> {
        Vec::new()
    }

    /// What the JSON holds under `summary`, if anything.
    fn summary(_rows: &[Self]) -> Option<Value> {
        None
    }
}

/// A model, a seed, and the results that they gave.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Results<R> {
    /// The model.
    pub model: Description,
    /// The seed.
    pub seed: u64,
    /// The results, in the order asked for.
    pub results: Vec<R>,
    /// For scenarios of a user's own function, the draws that it was evaluated at.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub calls: Option<u64>,
    /// Warnings about the results as a whole.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<Warning>,
}

impl<R: Row> Results<R> {
    /// The `results` of `model` under `seed`.
    pub fn new(model: Description, seed: u64, results: Vec<R>) -> Self {
        Self { model, seed, results, calls: None, warnings: Vec::new() }
    }

    /// The results in this `format`, ending with a newline.
    pub fn write(&self, format: Format) -> String {
        #[derive(Serialize)]
        struct Versioned<'a, R> {
            schema: u64,
            #[serde(flatten)]
            results: &'a Results<R>,
            #[serde(skip_serializing_if = "Option::is_none")]
            summary: Option<Value>,
        }
        match format {
            Format::Text => format!("{}\n\n{}", restate(&self.model), R::text(&self.results)),
            Format::Csv => R::table(&self.results).csv(),
            Format::Json => {
                let document =
                    Versioned { schema: SCHEMA, results: self, summary: R::summary(&self.results) };
                serde_json::to_string_pretty(&document).expect("every key is a string") + "\n"
            }
        }
    }

    /// Reads what [`write`](Self::write) gave as JSON, in this release or an earlier one.
    pub fn from_json(text: &str) -> Result<Self, ReadError> {
        let malformed = |error: serde_json::Error| ReadError::Malformed(error.to_string());
        let document: Value =
            serde_json::from_str(text.trim_start_matches('\u{feff}')).map_err(malformed)?;
        match document.get("schema").and_then(Value::as_u64) {
            None => Err(ReadError::Malformed("`schema` is missing".into())),
            Some(schema) if schema > SCHEMA => Err(ReadError::Newer(schema)),
            Some(_) => serde_json::from_value(document).map_err(malformed),
        }
    }

    /// Every warning as a line for people, with its code.
    pub fn warning_lines(&self) -> Vec<String> {
        let whole = self.warnings.iter().map(Warning::to_string);
        let each = self.results.iter().flat_map(R::warnings);
        whole
            .chain(
                each.map(|(place, warning)| {
                    format!("[{}] {place}: {}", warning.code, warning.message)
                }),
            )
            .collect()
    }
}

/// The codes of `warnings`, for one cell of a table.
pub(crate) fn codes(warnings: &[Warning]) -> String {
    warnings.iter().map(|warning| warning.code.as_str()).collect::<Vec<_>>().join(" ")
}

/// The title of the last column of a text table, which is blank unless some of the `rows` have warnings.
pub(crate) fn warnings_title(rows: &[impl Row]) -> &'static str {
    if rows.iter().all(|row| row.warnings().is_empty()) { "" } else { "warnings" }
}

/// The cells that end a row of CSV, under [`RUN_COLUMNS`].
pub(crate) fn run_cells(
    method: &str,
    samples: u64,
    seconds: f64,
    converged: bool,
    warnings: &[Warning],
) -> [String; 5] {
    [
        method.to_owned(),
        samples.to_string(),
        shortest(seconds),
        converged.to_string(),
        codes(warnings),
    ]
}

/// The columns that say how a result was made.
pub(crate) const RUN_COLUMNS: [&str; 5] = ["method", "samples", "seconds", "converged", "warnings"];
