//! Results that are draws of the rare event.

use crate::digits::{shortest, significant};
use crate::{Row, Table};
use serde::{Deserialize, Serialize};

/// How many scenarios the text lists after its summary.
const LISTED: usize = 10;

/// One way in which the rare event happens.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ScenarioResult {
    /// The threshold.
    pub above: f64,
    /// The model's value, which is the sum of the terms.
    pub value: f64,
    /// The number of terms.
    pub count: usize,
    /// The largest term.
    pub largest: f64,
    /// The largest term's share of the value. Negative terms can put it above 1.
    pub share: f64,
    /// When the largest term came, from 1.
    pub position: usize,
    /// The terms in order of time, each with its factors applied. For ruin they end at the greatest loss.
    pub terms: Vec<f64>,
}

impl ScenarioResult {
    /// The scenario with these `terms`, whose sum exceeds `above`.
    pub fn new(above: f64, terms: Vec<f64>) -> Self {
        // JSON has no infinity, and a very heavy tail can reach it.
        let terms: Vec<f64> =
            terms.into_iter().map(|term| term.clamp(f64::MIN, f64::MAX)).collect();
        let keep_larger = |best: (f64, usize), (&term, position)| {
            if term > best.0 { (term, position) } else { best }
        };
        let (largest, position) = terms.iter().zip(1..).fold((0.0, 1), keep_larger);
        let value = terms.iter().sum::<f64>().min(f64::MAX);
        Self { above, value, count: terms.len(), largest, share: largest / value, position, terms }
    }
}

/// How one feature varies over the scenarios.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Spread {
    /// The mean.
    pub mean: f64,
    /// The 5% quantile.
    pub low: f64,
    /// The median.
    pub median: f64,
    /// The 95% quantile.
    pub high: f64,
}

/// What the rare event looks like.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ScenarioSummary {
    /// The number of terms.
    pub count: Spread,
    /// The largest term's share of the value.
    pub share: Spread,
    /// When the largest term came.
    pub position: Spread,
}

impl ScenarioSummary {
    /// The summary of `scenarios`, if there are any.
    pub fn of(scenarios: &[ScenarioResult]) -> Option<Self> {
        let last = scenarios.len().checked_sub(1)?;
        let spread = |feature: fn(&ScenarioResult) -> f64| {
            let mut values: Vec<f64> = scenarios.iter().map(feature).collect();
            values.sort_by(f64::total_cmp);
            let [low, median, high] =
                [0.05, 0.5, 0.95].map(|level| values[(level * last as f64).round() as usize]);
            Spread { mean: values.iter().sum::<f64>() / values.len() as f64, low, median, high }
        };
        Some(Self {
            count: spread(|row| row.count as f64),
            share: spread(|row| row.share),
            position: spread(|row| row.position as f64),
        })
    }
}

fn listing(rows: &[ScenarioResult], show: fn(f64) -> String) -> Table {
    let cells = rows.iter().map(|row| {
        [
            show(row.value),
            row.count.to_string(),
            show(row.largest),
            show(row.share),
            row.position.to_string(),
        ]
    });
    Table::new(["value", "count", "largest", "share", "position"]).with_rows(cells)
}

impl Row for ScenarioResult {
    fn text(rows: &[Self]) -> String {
        let Some(summary) = ScenarioSummary::of(rows) else { return "no scenarios\n".to_owned() };
        let features = [
            ("number of terms", summary.count),
            ("largest term's share", summary.share),
            ("when it came", summary.position),
        ];
        let spreads = Table::new(["", "mean", "5%", "median", "95%"]).with_rows(features.map(
            |(name, spread)| {
                let numbers = [spread.mean, spread.low, spread.median, spread.high]
                    .map(|number| significant(number, 4));
                std::iter::once(name.to_owned()).chain(numbers)
            },
        ));
        let first = &rows[..rows.len().min(LISTED)];
        format!(
            "{} scenarios above {}\n\n{}\nThe first {}; CSV has them all, and JSON their terms too\n\n{}",
            rows.len(),
            shortest(rows[0].above),
            spreads.text(),
            first.len(),
            listing(first, |number| significant(number, 6)).text()
        )
    }

    fn table(rows: &[Self]) -> Table {
        listing(rows, shortest)
    }

    fn summary(rows: &[Self]) -> Option<serde_json::Value> {
        serde_json::to_value(ScenarioSummary::of(rows)?).ok()
    }
}
