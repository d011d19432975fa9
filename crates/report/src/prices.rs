//! Results that are the price of a treaty or a layer.

use crate::digits::{optional, shortest, significant};
use crate::fit_interval;
use crate::moments::shown;
use crate::results::{RUN_COLUMNS, codes, run_cells, warnings_title};
use crate::{Row, Table, Warning};
use bigjump_core::Bounded;
use serde::{Deserialize, Serialize};

/// What a treaty or a layer is expected to pay. A figure that is infinite is absent.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Price {
    /// The treaty as it is written; absent for a layer of the model's value.
    pub treaty: Option<String>,
    /// The line that the treaty is on; absent for the whole model.
    pub line: Option<String>,
    /// The year's amount from which it pays. For an excess of loss, that is its annual deductible.
    pub above: f64,
    /// The most of the year's amount that it covers, before any share.
    pub limit: Option<f64>,
    /// The mean of what it pays.
    pub expected_loss: Option<f64>,
    /// On a fitted model, its 95% interval for the error of the fit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fit_interval: Option<[f64; 2]>,
    /// Its 95% interval; for a deterministic method, its own bounds on its error.
    pub interval: Option<[f64; 2]>,
    /// The standard deviation of what it pays.
    pub sd: Option<f64>,
    /// The chance that it pays.
    pub attach_probability: f64,
    /// The chance that it pays its most; 0 without a limit.
    pub exhaust_probability: f64,
    /// The amount paid up front that, with the expected reinstatement premiums, equals the expected loss.
    pub premium: Option<f64>,
    /// The method that made it, or `exact`.
    pub method: String,
    /// Replications; for a solver, its most unknowns.
    pub samples: u64,
    /// Time on the clock.
    pub seconds: f64,
    /// Whether every figure reached the asked error.
    pub converged: bool,
    /// Reasons for doubt, and for an absent figure.
    pub warnings: Vec<Warning>,
}

impl Price {
    /// A converged result of `method` for a layer with this `expected_loss`. The other figures are yet to be set.
    #[doc(hidden)]
    pub fn new(method: &str, above: f64, limit: f64, expected_loss: Option<Bounded>) -> Self {
        Self {
            treaty: None,
            line: None,
            above,
            limit: Some(limit).filter(|limit| limit.is_finite()),
            expected_loss: expected_loss.map(|loss| loss.value),
            fit_interval: None,
            interval: expected_loss.map(|loss| loss.interval.map(|end| end.min(f64::MAX))),
            sd: None,
            attach_probability: 0.0,
            exhaust_probability: 0.0,
            premium: None,
            method: method.to_owned(),
            samples: 0,
            seconds: 0.0,
            converged: true,
            warnings: Vec::new(),
        }
    }

    /// What was priced, for people.
    #[doc(hidden)]
    pub fn name(&self) -> String {
        let limit = self.limit.map_or("all".to_owned(), shortest);
        let cover = self
            .treaty
            .clone()
            .unwrap_or_else(|| format!("{limit} above {}", shortest(self.above)));
        self.line.as_ref().map_or(cover.clone(), |line| {
            format!("{}: {cover}", line.replace(char::is_control, " "))
        })
    }
}

impl Row for Price {
    fn text(rows: &[Self]) -> String {
        let columns = [
            "cover",
            "expected loss",
            "95% interval",
            "sd",
            "premium",
            "attaches",
            "exhausts",
            "method",
            warnings_title(rows),
        ];
        let cells = rows.iter().map(|row| {
            let (loss, digits) = shown(row.expected_loss, row.interval);
            let figures =
                [row.sd, row.premium, Some(row.attach_probability), Some(row.exhaust_probability)];
            let figures = figures.map(|figure| {
                figure.map_or("infinite".to_owned(), |figure| significant(figure, digits))
            });
            [row.name()]
                .into_iter()
                .chain(loss)
                .chain(figures)
                .chain([row.method.clone(), codes(&row.warnings)])
        });
        fit_interval::text(
            Table::new(columns).with_rows(cells),
            2,
            rows.iter().map(|row| row.fit_interval),
        )
    }

    fn table(rows: &[Self]) -> Table {
        let columns = "treaty line above limit expected_loss low high sd attach_probability \
                       exhaust_probability premium";
        let table =
            Table::new(columns.split(' ').chain(RUN_COLUMNS)).with_rows(rows.iter().map(|row| {
                let names = [&row.treaty, &row.line].map(|name| name.clone().unwrap_or_default());
                let [low, high] = [0, 1].map(|end| row.interval.map(|interval| interval[end]));
                let figures = [
                    Some(row.above),
                    row.limit,
                    row.expected_loss,
                    low,
                    high,
                    row.sd,
                    Some(row.attach_probability),
                    Some(row.exhaust_probability),
                    row.premium,
                ];
                let run =
                    run_cells(&row.method, row.samples, row.seconds, row.converged, &row.warnings);
                names.into_iter().chain(figures.map(optional)).chain(run)
            }));
        fit_interval::columns(table, rows.iter().map(|row| row.fit_interval))
    }

    fn warnings(&self) -> Vec<(String, &Warning)> {
        self.warnings.iter().map(|warning| (self.name(), warning)).collect()
    }
}
