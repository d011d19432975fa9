//! What a report finds about a book: its treaties, its lines and their dependence.

use super::queries::{at_periods, curve, merged};
use crate::fit::HEADLINE_PERIOD;
use crate::{
    Error, Level, LineShare, Model, ModelFile, Price, Quantile, Settings, TailResult, View, Warning,
};
use bigjump_models::AnyModel;

/// The return periods at which gross is set against net.
const PERIODS: [f64; 4] = [10.0, 100.0, HEADLINE_PERIOD, 1e3];

pub(super) struct Reinsurance {
    pub(super) gross: Vec<Quantile>,
    pub(super) net: Vec<Quantile>,
    pub(super) prices: Vec<Price>,
}

/// Each line's part of the headline's shortfall.
pub(super) struct Shares {
    pub(super) lines: Vec<LineShare>,
    /// Whether the portfolio's own treaties had to be left out.
    pub(super) is_before_own_treaties: bool,
}

/// The headline's figures for the same lines, were they independent and were they comonotone.
pub(super) struct Extremes {
    pub(super) independent: Quantile,
    pub(super) comonotone: Quantile,
}

#[derive(Default)]
pub(super) struct Book {
    pub(super) reinsurance: Option<Reinsurance>,
    /// For a portfolio: those, or why there are none.
    pub(super) shares: Option<Result<Shares, String>>,
    /// For a portfolio under a copula.
    pub(super) extremes: Option<Extremes>,
    /// The tail to draw beside the model's own, with its label.
    pub(super) beside: Option<(&'static str, Vec<TailResult>)>,
    pub(super) warnings: Vec<Warning>,
}

impl Book {
    pub(super) fn gather(
        file: &ModelFile,
        model: &Model,
        thresholds: &[f64],
        settings: &Settings,
    ) -> Result<Self, Error> {
        let (mut book, keys) = (Self::default(), model.describe());
        let with = |key: &str, value: &str| file.clone().set(key, value).model();
        let has = |key: &str, value: &str| keys.get(key).is_some_and(|given| given == value);
        let (has_treaties, is_occurrence) =
            (!model.treaty_layers().is_empty(), has("basis", "occurrence"));
        if has_treaties {
            let [gross, net] = [View::Gross, View::Net]
                .map(|view| book.quantiles(&with("view", view.name())?, view, settings));
            let prices = crate::price(model, settings)?;
            let places = prices
                .results
                .iter()
                .map(|row| (format!("the price of {}", row.name()), &row.warnings));
            book.warnings
                .extend(prices.warnings.into_iter().chain(merged(places.collect(), "every price")));
            book.reinsurance =
                Some(Reinsurance { gross: gross?, net: net?, prices: prices.results });
        }
        if is_occurrence {
            book.beside = Some((
                "The year's total",
                curve(&with("basis", "aggregate")?, thresholds, settings)?,
            ));
        } else if has_treaties && !has("view", View::Gross.name()) {
            book.beside =
                Some(("Gross", curve(&with("view", View::Gross.name())?, thresholds, settings)?));
        }
        if !is_occurrence && matches!(model, Model::Portfolio(book) if book.copula().is_some()) {
            let mut headline = |dependence: &str| {
                let row =
                    at_periods(&with("dependence", dependence)?, &[HEADLINE_PERIOD], settings)?
                        .remove(0);
                book.warnings
                    .extend(merged(vec![(format!("{dependence} lines"), &row.warnings)], ""));
                Ok::<_, Error>(row)
            };
            book.extremes = Some(Extremes {
                independent: headline("independent")?,
                comonotone: headline("comonotone")?,
            });
        }
        if !is_occurrence && matches!(model, Model::Portfolio(book) if book.lines().len() > 1) {
            let level = [Level::from_return_period(HEADLINE_PERIOD)?];
            let shares = |model: &Model, is_before_own_treaties: bool| {
                crate::allocate(model, &level, settings)
                    .map(|lines| Shares { lines: lines.results, is_before_own_treaties })
            };
            // Under a stop loss of its own, a portfolio is no total of its lines.
            let shares =
                shares(model, false).or_else(|_| shares(&with("reinsurance", "[]")?, true));
            let rows = shares.iter().flat_map(|shares| &shares.lines);
            let places = rows.map(|row| (format!("the share of {}", row.line), &row.warnings));
            book.warnings.extend(merged(places.collect(), "every line's share"));
            book.shares = Some(shares.map_err(|error| error.to_string()));
        }
        Ok(book)
    }

    fn quantiles(
        &mut self,
        model: &Model,
        view: View,
        settings: &Settings,
    ) -> Result<Vec<Quantile>, Error> {
        let rows = at_periods(model, &PERIODS, settings)?;
        let places = rows
            .iter()
            .map(|row| (format!("the {view} total at 1 in {}", row.return_period), &row.warnings));
        self.warnings.extend(merged(places.collect(), &format!("the {view} total")));
        Ok(rows)
    }
}
