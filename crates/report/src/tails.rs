//! Results that are tail probabilities.

use crate::digits::{shortest, significant};
use crate::results::{RUN_COLUMNS, codes, run_cells, warnings_title};
use crate::{Estimate, Rounded, Row, Table, Warning};
use serde::{Deserialize, Serialize};

/// P(value > `above`). It dereferences to its [`Estimate`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TailResult {
    /// The threshold.
    pub above: f64,
    /// The probability, and how far to trust it.
    #[serde(flatten)]
    pub estimate: Estimate,
}

impl TailResult {
    /// The `estimate` of P(value > `above`).
    pub fn new(above: f64, estimate: Estimate) -> Self {
        Self { above, estimate }
    }
}

impl std::ops::Deref for TailResult {
    type Target = Estimate;

    fn deref(&self) -> &Estimate {
        &self.estimate
    }
}

impl Row for TailResult {
    fn text(rows: &[Self]) -> String {
        let columns = [
            "above",
            "probability",
            "95% interval",
            "method",
            if rows.iter().any(|row| row.calls.is_some()) { "calls" } else { "samples" },
            "seconds",
            warnings_title(rows),
        ];
        let cells = rows.iter().map(|row| {
            let rounded = Rounded::probability(row.probability, row.interval);
            let (interval, seconds) =
                (rounded.interval(), significant((row.seconds * 1e4).ceil() / 1e4, 2));
            [
                shortest(row.above),
                rounded.value,
                interval,
                row.method.clone(),
                row.calls.unwrap_or(row.samples).to_string(),
                seconds,
                codes(&row.warnings),
            ]
        });
        Table::new(columns).with_rows(cells).text()
    }

    fn table(rows: &[Self]) -> Table {
        let columns = ["above", "probability", "std_error", "low", "high"];
        Table::new([columns, RUN_COLUMNS].concat()).with_rows(rows.iter().map(|row| {
            let numbers =
                [row.above, row.probability, row.std_error, row.interval[0], row.interval[1]]
                    .map(shortest);
            let run =
                run_cells(&row.method, row.samples, row.seconds, row.converged, &row.warnings);
            [numbers, run].concat()
        }))
    }

    fn warnings(&self) -> Vec<(String, &Warning)> {
        self.warnings
            .iter()
            .map(|warning| (format!("{} above {}", self.method, shortest(self.above)), warning))
            .collect()
    }
}
