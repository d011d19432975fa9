//! The report's sections, with the answer first.

use super::findings::{Drawn, Findings};
use super::wording::{amount, capitalised, grouped, percent, range, rough, whole};
use super::{book_sections, plots};
use crate::ScenarioSummary;
use crate::fit::{FitRecord, HEADLINE_PERIOD, with_error};
use bigjump_core::{Bounded, Quantile};
use bigjump_models::AnyModel;
use bigjump_models::internal::Wording;
use bigjump_report::{Page, Spread, Table, restate_lines, restate_value};

pub(super) fn page(findings: &Findings, command: &str, seed: u64) -> Page {
    let writer = Writer { findings, names: findings.model.wording(findings.fit.is_some()) };
    let source = findings.fit.as_ref().and_then(|fit| fit.source.as_ref());
    let source = source.map(|name| format!(", fitted to {name}")).unwrap_or_default();
    let page = Page::new("Tail risk report", &format!("{}{source}", writer.names.about));
    let sections = [
        Writer::summary,
        Writer::warnings,
        Writer::return_periods,
        Writer::book,
        Writer::tail_curve,
        Writer::rare_event,
        Writer::fit,
    ];
    let page = sections.into_iter().fold(page, |page, section| section(&writer, page));
    writer.origin(page, command, seed)
}

struct Writer<'a> {
    findings: &'a Findings,
    names: Wording,
}

impl Writer<'_> {
    /// "1 in 200", in years where the model is known to be of a year.
    fn chance(&self, period: f64) -> String {
        format!(
            "1 in {}{}",
            grouped(period),
            if self.findings.fit.is_some() { " years" } else { "" }
        )
    }

    fn summary(&self, page: Page) -> Page {
        let Some(row) = self.findings.at_period(HEADLINE_PERIOD) else { return page };
        let (chance, at_risk) = (self.chance(HEADLINE_PERIOD), amount(row.value_at_risk()).0);
        let shortfall = row.shortfall().map(|shortfall| amount(shortfall).0);
        let beyond = match &shortfall {
            Some(mean) => format!(
                "In the worst {} of cases it averages {mean}.",
                percent(1.0 / HEADLINE_PERIOD, 3)
            ),
            None => "Beyond that, the tail is so heavy that its average is infinite.".to_owned(),
        };
        let value = self.names.value.to_lowercase();
        let verdict = format!(
            "With {} probability, the {value} is at most {at_risk}. {beyond}",
            percent(row.level, 6)
        );
        let range = self.findings.fit_range.map(range);
        let third = match (&range, self.findings.at_period(1e3)) {
            (Some(range), _) => Some([
                "Plausible value at risk".to_owned(),
                range.clone(),
                "95% fit interval".to_owned(),
            ]),
            (None, rarer) => rarer.map(|row| {
                ["Value at risk".to_owned(), amount(row.value_at_risk()).0, self.chance(1e3)]
            }),
        };
        let figures = [
            ["Value at risk".to_owned(), at_risk, chance.clone()],
            [
                "Expected shortfall".to_owned(),
                shortfall.unwrap_or_else(|| "infinite".to_owned()),
                chance,
            ],
        ];
        let page = page
            .headlines(&figures.into_iter().chain(third).collect::<Vec<_>>())
            .paragraph(&verdict);
        match range {
            Some(range) => page.paragraph(&format!(
                "Those figures take the fitted model as true. Other models that the claims cannot rule out, at about \
                 95% confidence, give a value at risk from {range}. That is the error that matters most."
            )),
            None => page.paragraph("Those figures take the model as true. They do not allow for any error in its parameters."),
        }
    }

    fn warnings(&self, page: Page) -> Page {
        let lines =
            self.findings.warnings.iter().map(|one| format!("{}.", capitalised(&one.message)));
        match lines.collect::<Vec<_>>() {
            lines if lines.is_empty() => page,
            lines => page.section("Warnings").warnings(&lines),
        }
    }

    fn return_periods(&self, page: Page) -> Page {
        let cell = |figure: Bounded| {
            let (value, interval) = amount(figure);
            format!("{value}\n{interval}")
        };
        let row = |row: &Quantile| {
            let shortfall = row.shortfall().map_or_else(|| "infinite".to_owned(), cell);
            [
                format!("1 in {}", grouped(row.return_period)),
                percent(row.level, 13),
                cell(row.value_at_risk()),
                shortfall,
            ]
        };
        let period = if self.findings.fit.is_some() { "Years" } else { "Return period" };
        let table = Table::new([period, "Level", "Value at risk", "Expected shortfall"]);
        page.section("Return periods").table(&table.with_rows(self.findings.quantiles.iter().map(row))).note(
            "The value at risk is exceeded no more often than the return period says. The expected shortfall is the \
             average over those worst cases. The small figures are 95% intervals for the error of the computation \
             alone, not of the model, and are left out where that error is negligible.",
        )
    }

    fn book(&self, page: Page) -> Page {
        let book = &self.findings.book;
        let page = book.reinsurance.iter().fold(page, book_sections::reinsurance);
        let extremes = book.extremes.iter().zip(self.findings.at_period(HEADLINE_PERIOD));
        let page = extremes
            .fold(page, |page, (it, headline)| book_sections::dependence(page, headline, it));
        book.shares.iter().fold(page, book_sections::lines)
    }

    fn tail_curve(&self, page: Page) -> Page {
        let page = page.section("The tail");
        if self.findings.curve.is_empty() {
            return page.paragraph(
                "The value at risk is the same at all these levels, so there is no curve to draw.",
            );
        }
        page.plot(&plots::tail_curve(self.findings, &self.names))
            .note("Each amount, and the chance of exceeding it. The interval is often narrower than the line.")
    }

    fn rare_event(&self, page: Page) -> Page {
        let page = page.section("What the rare event looks like");
        let Drawn { period, scenarios, notes } = match &self.findings.scenarios {
            Ok(drawn) => drawn,
            Err(reason) => return page.paragraph(&format!("No scenarios were drawn: {reason}.")),
        };
        let Some(summary) = ScenarioSummary::of(scenarios) else { return page };
        let term = self.names.term;
        let row = |name: String, spread: Spread, show: fn(f64) -> String| {
            [name, show(spread.low), show(spread.median), show(spread.high)]
        };
        let table = Table::new(["", "Low\n5%", "Typical\nmedian", "High\n95%"]).with_rows([
            row(format!("Largest {term}, as a share of the whole"), summary.share, |share| {
                percent(share, 2)
            }),
            row("Its place in the sequence".to_owned(), summary.position, grouped),
            row("Length of the sequence".to_owned(), summary.count, grouped),
        ]);
        let page = page.paragraph(&format!(
            "In {} simulated cases beyond the value at risk of {}, the largest {term} typically makes up {} of the whole.",
            whole(scenarios.len() as u64),
            self.chance(*period),
            percent(summary.share.median, 2),
        ))
        .plot(&plots::paths(scenarios))
        .table(&table);
        let page = book_sections::leading_lines(page, &summary.lines, term);
        notes.iter().fold(page, |page, note| page.note(&format!("{}.", capitalised(&note.message))))
    }

    fn fit(&self, page: Page) -> Page {
        let Some(fit) = &self.findings.fit else { return page };
        let page = page.section("The fitted tail against the data").paragraph(&fit_summary(fit)).plot(&plots::fitted_tail(fit)).note(
            "Beyond the largest claim, the figures rest on the law alone. The band runs between a lighter and a heavier \
             law that the claims cannot rule out.",
        );
        super::fit_plots::checks(page, fit, self.findings)
    }

    fn origin(&self, page: Page, command: &str, seed: u64) -> Page {
        let model = self.findings.model.describe();
        let keys = model.iter().filter(|(key, _)| *key != "lines");
        let keys = keys.map(|(key, value)| [key.clone(), restate_value(value)]);
        let keys: Vec<[String; 2]> = keys.chain(restate_lines(&model)).collect();
        let on_curve = self.findings.curve.iter().map(|row| row.estimate.method.as_str());
        let methods: std::collections::BTreeSet<&str> =
            self.findings.quantiles.iter().map(|row| row.method.as_str()).chain(on_curve).collect();
        let run = [
            ("command", command.to_owned()),
            ("seed", seed.to_string()),
            ("methods", Vec::from_iter(methods).join(", ")),
            ("version", format!("bigjump {}", env!("CARGO_PKG_VERSION"))),
        ];
        let run = run.map(|(name, value)| [name.to_owned(), value]);
        page.section("The model, and how this page was made").facts(&[&keys[..], &run].concat())
    }
}

fn fit_summary(fit: &FitRecord) -> String {
    let parameter = |(name, &value): (&String, &f64)| {
        format!("{name} {}", with_error(value, fit.std_errors.get(name).copied()))
    };
    let parameters: Vec<String> = fit.parameters.iter().map(parameter).collect();
    let law = fit.size.family_name();
    let years =
        fit.years.map(|[first, last]| format!(" from {first} to {last}")).unwrap_or_default();
    let fitted = match fit.over {
        Some(over) => format!(
            "Those up to {} enter the model as observed. The excesses of the {} above it",
            rough(over, 12),
            whole(fit.claims)
        ),
        None => "They".to_owned(),
    };
    format!(
        "The data hold {} claims{years}. {fitted} were fitted by a {law} law, with {} (± one standard error).",
        whole(fit.total_claims),
        parameters.join(" and ")
    )
}
