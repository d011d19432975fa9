//! Results that are the lines' shares of an expected shortfall.

use crate::digits::{optional, shortest, significant};
use crate::moments::shown;
use crate::results::{codes, warnings_title};
use crate::{Row, Table, Warning};
use bigjump_core::Bounded;
use serde::{Deserialize, Serialize};

/// The capital that one line uses at one level. A figure that is infinite is absent.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LineShare {
    /// The line's name.
    pub line: String,
    /// The level, such as 0.995.
    pub level: f64,
    /// Its Euler share of the portfolio's expected shortfall: its mean over the portfolio's worst outcomes.
    pub contribution: Option<f64>,
    /// The method's own bounds on the error of that.
    pub interval: Option<[f64; 2]>,
    /// Its own expected shortfall, as if there were no other line.
    pub standalone: Option<f64>,
    /// The bounds on the error of that.
    pub standalone_interval: Option<[f64; 2]>,
    /// The method that made it.
    pub method: String,
    /// Time on the clock, for all the lines together.
    pub seconds: f64,
    /// Whether both figures reached the asked error.
    pub converged: bool,
    /// Reasons for doubt, and for an absent figure.
    pub warnings: Vec<Warning>,
}

impl LineShare {
    /// A converged result of `method`, given the line's contribution and then its own shortfall.
    #[doc(hidden)]
    pub fn new(method: &str, line: &str, level: f64, figures: [Option<Bounded>; 2]) -> Self {
        // JSON has no infinity.
        let finite = |figure: Bounded| figure.interval.map(|end| end.clamp(f64::MIN, f64::MAX));
        let [interval, standalone_interval] = figures.map(|figure| figure.map(finite));
        let [contribution, standalone] = figures.map(|figure| figure.map(|figure| figure.value));
        Self {
            line: line.to_owned(),
            level,
            contribution,
            interval,
            standalone,
            standalone_interval,
            method: method.to_owned(),
            seconds: 0.0,
            converged: true,
            warnings: Vec::new(),
        }
    }

    fn name(&self) -> String {
        self.line.replace(char::is_control, " ")
    }
}

/// The total of one `figure` of the `rows`, with its interval.
fn total(
    rows: &[LineShare],
    figure: impl Fn(&LineShare) -> Option<(f64, [f64; 2])>,
) -> Option<(f64, [f64; 2])> {
    rows.iter().try_fold((0.0, [0.0; 2]), |(sum, [least, most]), row| {
        let (value, [low, high]) = figure(row)?;
        Some((sum + value, [least + low, f64::min(most + high, f64::MAX)]))
    })
}

impl Row for LineShare {
    fn text(rows: &[Self]) -> String {
        let columns = [
            "level",
            "line",
            "contribution",
            "95% interval",
            "share",
            "standalone",
            "method",
            warnings_title(rows),
        ];
        let mut table = Table::new(columns);
        // Each level's rows start with the same line.
        for rows in rows.chunk_by(|_, next| next.line != rows[0].line) {
            let (whole, intervals) = total(rows, |row| row.contribution.zip(row.interval)).unzip();
            let (apart, apart_interval) =
                total(rows, |row| row.standalone.zip(row.standalone_interval)).unzip();
            let all = Self {
                line: "(all lines)".into(),
                contribution: whole,
                interval: intervals,
                standalone: apart,
                standalone_interval: apart_interval,
                warnings: Vec::new(),
                ..rows[0].clone()
            };
            for row in rows.iter().chain([&all]) {
                let ([contribution, interval], _) = shown(row.contribution, row.interval);
                let ([standalone, _], _) = shown(row.standalone, row.standalone_interval);
                let share = row.contribution.zip(whole.filter(|&whole| whole > 0.0));
                let share = share.map(|(own, whole)| significant(100.0 * own / whole, 3) + "%");
                let run = [row.method.clone(), codes(&row.warnings)];
                let cells = [
                    shortest(row.level),
                    row.name(),
                    contribution,
                    interval,
                    share.unwrap_or_default(),
                    standalone,
                ];
                table.push(cells.into_iter().chain(run));
            }
        }
        table.text()
    }

    fn table(rows: &[Self]) -> Table {
        let columns =
            "line level contribution low high standalone method seconds converged warnings";
        Table::new(columns.split(' ')).with_rows(rows.iter().map(|row| {
            let [low, high] = [0, 1].map(|end| row.interval.map(|interval| interval[end]));
            let figures = [Some(row.level), row.contribution, low, high, row.standalone];
            let run = [
                row.method.clone(),
                shortest(row.seconds),
                row.converged.to_string(),
                codes(&row.warnings),
            ];
            [row.line.clone()].into_iter().chain(figures.map(optional)).chain(run)
        }))
    }

    fn warnings(&self) -> Vec<(String, &Warning)> {
        self.warnings.iter().map(|warning| (self.name(), warning)).collect()
    }
}
