//! Results that are a value at risk and an expected shortfall.

use crate::digits::{shortest, significant};
use crate::fit_interval;
use crate::results::{RUN_COLUMNS, codes, run_cells, warnings_title};
use crate::{Quantile, Rounded, Row, Table, Warning};

impl Row for Quantile {
    fn text(rows: &[Self]) -> String {
        let columns = [
            "level",
            "1 in",
            "quantile",
            "95% interval",
            "expected shortfall",
            "95% interval",
            "method",
            warnings_title(rows),
        ];
        let cells = rows.iter().map(|row| {
            let quantile = Rounded::amount(row.quantile, row.interval);
            let shortfall =
                row.shortfall().map(|figure| Rounded::amount(figure.value, figure.interval));
            [
                significant(row.level, 15),
                significant(row.return_period, 6),
                quantile.value.clone(),
                quantile.interval(),
                shortfall
                    .as_ref()
                    .map_or_else(|| "infinite".to_owned(), |shown| shown.value.clone()),
                shortfall.as_ref().map(Rounded::interval).unwrap_or_default(),
                row.method.clone(),
                codes(&row.warnings),
            ]
        });
        fit_interval::text(
            Table::new(columns).with_rows(cells),
            3,
            rows.iter().map(|row| row.fit_interval),
        )
    }

    fn table(rows: &[Self]) -> Table {
        let columns = "level return_period quantile low high expected_shortfall shortfall_low \
                       shortfall_high";
        let table =
            Table::new(columns.split(' ').chain(RUN_COLUMNS)).with_rows(rows.iter().map(|row| {
                let numbers =
                    [row.level, row.return_period, row.quantile, row.interval[0], row.interval[1]];
                let shortfall = row.shortfall().map(|figure| {
                    [figure.value, figure.interval[0], figure.interval[1]].map(shortest)
                });
                let run =
                    run_cells(&row.method, row.samples, row.seconds, row.converged, &row.warnings);
                let figures =
                    numbers.map(shortest).into_iter().chain(shortfall.unwrap_or_default());
                figures.chain(run)
            }));
        fit_interval::columns(table, rows.iter().map(|row| row.fit_interval))
    }

    fn warnings(&self) -> Vec<(String, &Warning)> {
        let place = format!("level {}", shortest(self.level));
        self.warnings.iter().map(|warning| (place.clone(), warning)).collect()
    }
}
