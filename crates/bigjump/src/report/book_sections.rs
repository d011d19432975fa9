//! The report's sections on reinsurance, and on the lines of a portfolio and their dependence.

use super::book::{Extremes, Reinsurance, Shares};
use super::wording::{amount, capitalised, grouped, percent, rough};
use crate::fit::HEADLINE_PERIOD;
use crate::{LeadingLine, LineShare, Price, Quantile};
use bigjump_report::{Page, Table};

/// Further lines and treaties are added up or counted, so that the page stays readable.
const MOST_ROWS: usize = 30;

fn or_infinite(figure: Option<f64>) -> String {
    figure.map_or_else(|| "infinite".to_owned(), grouped)
}

fn at_risk(row: &Quantile) -> String {
    amount(row.value_at_risk()).0
}

fn shortfall(row: &Quantile) -> String {
    row.shortfall().map_or_else(|| "infinite".to_owned(), |figure| amount(figure).0)
}

/// The `headline` under the model's own copula, between those of the two extremes.
pub(super) fn dependence(page: Page, headline: &Quantile, extremes: &Extremes) -> Page {
    let Extremes { independent, comonotone } = extremes;
    let row = |(name, row): (&str, &Quantile)| [name.to_owned(), at_risk(row), shortfall(row)];
    let rows = [
        ("Independent", independent),
        ("As modelled", headline),
        ("Comonotone\nall move as one", comonotone),
    ];
    let table =
        Table::new(["The lines", "Value at risk", "Expected shortfall"]).with_rows(rows.map(row));
    let verdict = format!(
        "The value at risk of 1 in {HEADLINE_PERIOD} is {}. It would be {} if the lines were independent, and {} if they all moved as one.",
        at_risk(headline),
        at_risk(independent),
        at_risk(comonotone)
    );
    page.section("What the dependence costs").paragraph(&verdict).table(&table).note(
        "No dependence gives the lines' total a greater shortfall than the comonotone one. The value at risk has no such bound: \
         with very heavy tails it is greater for independent lines.",
    )
}

pub(super) fn reinsurance(page: Page, Reinsurance { gross, net, prices }: &Reinsurance) -> Page {
    let sides = || gross.iter().zip(net);
    let row = |(gross, net): (&Quantile, &Quantile)| {
        [
            format!("1 in {}", grouped(gross.return_period)),
            at_risk(gross),
            at_risk(net),
            shortfall(gross),
            shortfall(net),
        ]
    };
    let columns = [
        "Return period",
        "Gross\nvalue at risk",
        "Net\nvalue at risk",
        "Gross\nshortfall",
        "Net\nshortfall",
    ];
    let verdict = sides().find(|(gross, _)| gross.return_period == HEADLINE_PERIOD).map(|(gross, net)| {
        format!(
            "The treaties take the value at risk of 1 in {HEADLINE_PERIOD} from {} to {}. Their expected loss is {} in all.",
            at_risk(gross),
            at_risk(net),
            or_infinite(prices.iter().map(|price| price.expected_loss).sum())
        )
    });
    let page = page.section("Gross against net").paragraph(&verdict.unwrap_or_default());
    let page = page
        .table(&Table::new(columns).with_rows(sides().map(row)))
        .note("Net figures are before any premium.");

    let columns = ["Treaty", "Expected loss", "Premium", "Chance to pay\nits most"];
    let table = Table::new(columns).with_rows(prices.iter().take(MOST_ROWS).map(price));
    let page = page.section("What each treaty costs").table(&table).note(
        "The premium is paid up front. With the expected reinstatement premiums it equals the expected loss, so it has no margin. \
         The small figure is the chance that the treaty pays all that it can in a year.",
    );
    match prices.len().saturating_sub(MOST_ROWS) {
        0 => page,
        more => {
            page.note(&format!("There are {more} more treaties, which the question `price` lists."))
        }
    }
}

/// A treaty's kind and line, over its terms in small print.
fn price(row: &Price) -> [String; 4] {
    let treaty = row.treaty.as_deref().unwrap_or_default();
    let (kind, terms) = treaty.trim_end_matches(')').split_once('(').unwrap_or((treaty, ""));
    let line =
        row.line.as_ref().map(|line| format!(", {}", line.replace('\n', " "))).unwrap_or_default();
    let chance = |chance: f64| if chance < 1e-4 { rough(chance, 2) } else { percent(chance, 3) };
    let exhausts =
        row.limit.map_or_else(|| "no limit".to_owned(), |_| chance(row.exhaust_probability));
    [
        format!(
            "{}{line}\n{}",
            capitalised(&kind.replace('_', " ")),
            terms.replace(['_', '='], " ")
        ),
        or_infinite(row.expected_loss),
        or_infinite(row.premium),
        format!("{}\n{exhausts}", chance(row.attach_probability)),
    ]
}

pub(super) fn lines(page: Page, shares: &Result<Shares, String>) -> Page {
    let page = page.section("The capital that each line uses");
    let Shares { lines, is_before_own_treaties } = match shares {
        Ok(shares) => shares,
        Err(reason) => return page.paragraph(&format!("It was not allocated: {reason}.")),
    };
    let mut ranked: Vec<&LineShare> = lines.iter().collect();
    let capital = |line: &LineShare| line.contribution.unwrap_or(f64::INFINITY);
    ranked.sort_by(|a, b| capital(b).total_cmp(&capital(a)));
    let totals = |lines: &[&LineShare]| -> [Option<f64>; 2] {
        [
            lines.iter().map(|line| line.contribution).sum(),
            lines.iter().map(|line| line.standalone).sum(),
        ]
    };
    let [together, apart] = totals(&ranked);
    let ratio = |part: Option<f64>, whole: Option<f64>| {
        part.zip(whole.filter(|&whole| whole > 0.0)).map(|(part, whole)| part / whole)
    };
    let row = |name: String, lines: &[&LineShare]| {
        let [contribution, alone] = totals(lines);
        let shown = |share: Option<f64>| share.map(|share| percent(share, 3)).unwrap_or_default();
        let saved = ratio(contribution, alone).map(|kept| (1.0 - kept).max(0.0));
        [
            name,
            or_infinite(contribution),
            shown(ratio(contribution, together)),
            or_infinite(alone),
            shown(saved),
        ]
    };
    let (named, others) = ranked.split_at(ranked.len().min(MOST_ROWS));
    let rows = named.iter().map(|line| row(line.line.replace('\n', " "), &[line]));
    let rows = rows
        .chain((!others.is_empty()).then(|| row(format!("{} other lines", others.len()), others)));
    let columns = ["Line", "Capital\nin the book", "Share", "Capital\nalone", "Saved"];
    let table =
        Table::new(columns).with_rows(rows).with_rows([row("All lines".to_owned(), &ranked)]);
    let verdict = match together.zip(apart) {
        Some((together, apart)) => format!(
            "Apart, the lines would need {}. Together they need {}, so the gain from diversification is {}.",
            grouped(apart),
            grouped(together),
            grouped((apart - together).max(0.0))
        ),
        None => "A line's tail is so heavy that its shortfall is infinite, so there is no gain to measure.".to_owned(),
    };
    let before = if *is_before_own_treaties {
        " It is before the treaties on the whole portfolio."
    } else {
        ""
    };
    page.paragraph(&verdict).table(&table).note(&format!(
        "Capital here is the expected shortfall at 1 in {HEADLINE_PERIOD}. A line's part is its own average over the book's worst years.{before}"
    ))
}

/// Which lines the largest `term` of a bad year comes from.
pub(super) fn leading_lines(page: Page, lines: &[LeadingLine], term: &str) -> Page {
    if lines.is_empty() {
        return page;
    }
    let row = |line: &LeadingLine| [line.line.replace('\n', " "), percent(line.share, 3)];
    let rows = lines.iter().take(MOST_ROWS).map(row);
    let title = if term == "line" { "Largest line" } else { "Line of the largest claim" };
    page.table(&Table::new([title, "Share of these cases"]).with_rows(rows))
}
