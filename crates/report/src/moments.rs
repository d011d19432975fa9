//! A result that is a mean, a standard deviation and a skewness.

use crate::digits::{optional, significant};
use crate::results::{RUN_COLUMNS, codes, run_cells, warnings_title};
use crate::{Rounded, Row, Table, Warning};
use bigjump_core::Bounded;
use serde::{Deserialize, Serialize};

/// The moments of a model's value. One that does not exist is absent.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Moments {
    /// The mean.
    pub mean: Option<f64>,
    /// Its 95% interval; for a deterministic method, its own bounds on its error.
    pub interval: Option<[f64; 2]>,
    /// The standard deviation.
    pub sd: Option<f64>,
    /// The third central moment over the cube of the standard deviation.
    pub skewness: Option<f64>,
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

impl Moments {
    /// A converged result of `method`.
    #[doc(hidden)]
    pub fn new(
        method: &str,
        mean: Option<Bounded>,
        sd: Option<f64>,
        skewness: Option<f64>,
    ) -> Self {
        Self {
            mean: mean.map(|mean| mean.value),
            interval: mean.map(|mean| mean.interval.map(|end| end.clamp(f64::MIN, f64::MAX))),
            sd,
            skewness,
            method: method.to_owned(),
            samples: 0,
            seconds: 0.0,
            converged: true,
            warnings: Vec::new(),
        }
    }
}

/// A figure with its interval as two cells, and the digits that the figures beside it can claim.
pub(crate) fn shown(value: Option<f64>, interval: Option<[f64; 2]>) -> ([String; 2], usize) {
    let Some((value, interval)) = value.zip(interval) else {
        return (["infinite".to_owned(), String::new()], 4);
    };
    let rounded = Rounded::amount(value, interval);
    let digits = (value.abs() / (interval[1] - interval[0])).log10() as usize;
    ([rounded.value.clone(), rounded.interval()], digits.clamp(2, 8))
}

impl Row for Moments {
    fn text(rows: &[Self]) -> String {
        let columns = ["mean", "95% interval", "sd", "skewness", "method", warnings_title(rows)];
        let cells = rows.iter().map(|row| {
            let (mean, digits) = shown(row.mean, row.interval);
            // Under a copula the mean is exact, and only the others are simulated.
            let digits = if row.method == "adaptive" { digits.min(4) } else { digits };
            let others = [row.sd, row.skewness].map(|figure| {
                figure.map_or("none".to_owned(), |figure| significant(figure, digits))
            });
            [mean, others, [row.method.clone(), codes(&row.warnings)]].concat()
        });
        Table::new(columns).with_rows(cells).text()
    }

    fn table(rows: &[Self]) -> Table {
        let columns = "mean low high sd skewness";
        Table::new(columns.split(' ').chain(RUN_COLUMNS)).with_rows(rows.iter().map(|row| {
            let [low, high] = [0, 1].map(|end| row.interval.map(|interval| interval[end]));
            let run =
                run_cells(&row.method, row.samples, row.seconds, row.converged, &row.warnings);
            [[row.mean, low, high, row.sd, row.skewness].map(optional), run].concat()
        }))
    }

    fn warnings(&self) -> Vec<(String, &Warning)> {
        self.warnings.iter().map(|warning| ("moments".to_owned(), warning)).collect()
    }
}
