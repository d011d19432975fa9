//! Results that are draws of the rare event.

use crate::digits::{shortest, significant};
use crate::{Row, Table};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// How many scenarios the text lists after its summary.
const LISTED: usize = 10;

/// One way in which the rare event happens.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ScenarioResult {
    /// The threshold.
    pub above: f64,
    /// The model's value, which is the sum of the terms unless the model is a function.
    pub value: f64,
    /// The number of terms.
    pub count: usize,
    /// The largest term.
    pub largest: f64,
    /// The largest term's share of the value. Negative terms can put it above 1.
    pub share: f64,
    /// When the largest term came, from 1.
    pub position: usize,
    /// For a portfolio, the name of the line that the largest term came from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub line: Option<String>,
    /// The terms in order of time, each with its factors applied. For ruin they end at the greatest loss.
    /// Under a copula they are the lines' totals, and for a function its inputs.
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
        let (count, share) = (terms.len(), largest / value);
        Self { above, value, count, largest, share, position, line: None, terms }
    }

    /// The same scenario, where the terms are the inputs of a function that has this `value`.
    #[doc(hidden)]
    pub fn with_value(self, value: f64) -> Self {
        let value = value.clamp(f64::MIN, f64::MAX);
        let share = Some(self.largest / value).filter(|share| share.is_finite()).unwrap_or(0.0);
        Self { value, share, ..self }
    }

    /// The same scenario, with its largest term in this `line`.
    #[doc(hidden)]
    pub fn in_line(self, line: impl Into<String>) -> Self {
        Self { line: Some(line.into()), ..self }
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

/// How often one line of a portfolio has the largest term.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LeadingLine {
    /// The line's name.
    pub line: String,
    /// Its share of the scenarios.
    pub share: f64,
}

/// The lines that lead any of the `scenarios`, the most frequent first.
fn leading_lines(scenarios: &[ScenarioResult]) -> Vec<LeadingLine> {
    let mut counts = BTreeMap::<&str, f64>::new();
    for line in scenarios.iter().filter_map(|row| row.line.as_deref()) {
        *counts.entry(line).or_default() += 1.0;
    }
    let total = scenarios.len() as f64;
    let leading =
        |(line, count): (&str, f64)| LeadingLine { line: line.to_owned(), share: count / total };
    let mut lines: Vec<LeadingLine> = counts.into_iter().map(leading).collect();
    lines.sort_by(|a, b| b.share.total_cmp(&a.share));
    lines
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
    /// For a portfolio, each line that has the largest term of any scenario, the most frequent first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lines: Vec<LeadingLine>,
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
            lines: leading_lines(scenarios),
        })
    }
}

fn listing(rows: &[ScenarioResult], show: fn(f64) -> String) -> Table {
    let cells = rows.iter().map(|row| {
        let numbers = [
            show(row.value),
            row.count.to_string(),
            show(row.largest),
            show(row.share),
            row.position.to_string(),
        ];
        numbers.into_iter().chain(row.line.clone())
    });
    let line = rows.iter().any(|row| row.line.is_some()).then_some("line");
    Table::new(["value", "count", "largest", "share", "position"].into_iter().chain(line))
        .with_rows(cells)
}

/// A paragraph on the most frequent of the `lines`, if there are any.
fn shares_of_lines(lines: &[LeadingLine]) -> String {
    if lines.is_empty() {
        return String::new();
    }
    let (listed, rest) = lines.split_at(lines.len().min(LISTED));
    let row = |name: String, share: f64| [name, format!("{:.1}%", 100.0 * share)];
    let mut table = Table::new(["largest term from", "scenarios"])
        .with_rows(listed.iter().map(|one| row(one.line.clone(), one.share)));
    if !rest.is_empty() {
        table.push(row(format!("({} more)", rest.len()), rest.iter().map(|one| one.share).sum()));
    }
    format!("{}\n", table.text())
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
            "{} scenarios above {}\n\n{}\n{}The first {}; CSV has them all, and JSON their terms too\n\n{}",
            rows.len(),
            shortest(rows[0].above),
            spreads.text(),
            shares_of_lines(&summary.lines),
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_show_only_where_there_are_any() {
        let plain = ScenarioResult::new(1.0, vec![1.0, 3.0]);
        assert!(!serde_json::to_string(&plain).unwrap().contains("line"));
        let rows = ["=fire", "motor", "motor", "motor"].map(|line| plain.clone().in_line(line));
        let shares =
            serde_json::json!([{"line": "motor", "share": 0.75}, {"line": "=fire", "share": 0.25}]);
        assert_eq!(ScenarioResult::summary(&rows).unwrap()["lines"], shares);
        assert!(ScenarioResult::text(&rows).contains("75.0%"));
        let csv = "value,count,largest,share,position,line\n4,2,3,0.75,2,'=fire\n";
        assert_eq!(ScenarioResult::table(&rows[..1]).csv(), csv);
        assert!(ScenarioResult::summary(&[plain]).unwrap().get("lines").is_none());
    }
}
