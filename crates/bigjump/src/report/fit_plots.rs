//! The plots that hold a fit against its claims and against other thresholds.

use super::findings::Findings;
use crate::Model;
use crate::fit::{FitRecord, HEADLINE_PERIOD, Threshold};
use bigjump_report::{Axis, Mark, Page, Plot};

/// Adds each plot that the record has figures for.
pub(super) fn checks(page: Page, fit: &FitRecord, findings: &Findings) -> Page {
    let mut page = fit.notes.iter().fold(page, |page, note| page.paragraph(note));
    page = page.plot(&quantiles(fit)).note(
        "Each claim against the amount that the fitted law gives for its rank. Dots above the line are larger than it expects.",
    );
    if !fit.totals.is_empty() {
        page = page.section("The observed years").plot(&totals(fit, findings)).note(
            "Each whole year's total as recorded, after any restating to next year's prices and exposure. \
             About half should lie above the typical year. The model's lines are drawn while its count is the fitted one and it has no treaty.",
        );
    }
    if fit.thresholds.len() < 2 {
        return page;
    }
    page = page
        .section("The choice of threshold")
        .plot(&against_threshold(fit, "Mean excess", Axis::linear, |one| Some(one.mean_excess)))
        .note("Where a generalised Pareto tail holds, the mean excess is a straight line. It rises for a heavy tail.")
        .plot(&tail_index(fit))
        .note("Above a sound threshold, xi stays level. The tail is heavier as it rises: from 1, the mean is infinite.");
    if fit.thresholds.iter().all(|one| one.value_at_risk.is_none()) {
        return page;
    }
    page.plot(&against_threshold(fit, "Value at risk", Axis::log, |one| one.value_at_risk)).note(
        &format!(
            "The 1-in-{HEADLINE_PERIOD} total with a generalised Pareto tail above each threshold, \
         for the count at the time of the fit and before any limit or treaty."
        ),
    )
}

fn quantiles(fit: &FitRecord) -> Plot {
    let expected = |rank: u64| {
        let tail = ((rank as f64 - 0.5) / fit.claims as f64).clamp(0.0, 1.0);
        fit.over.unwrap_or(0.0) + fit.size.isf(tail)
    };
    let dots: Vec<[f64; 2]> =
        fit.ranked.iter().map(|&(rank, amount)| [expected(rank), amount]).collect();
    let diagonal = dots.iter().map(|dot| [dot[0]; 2]).collect();
    Plot::new(
        "The claims against the fitted quantiles",
        Axis::log("Fitted quantile"),
        Axis::log("Claim"),
    )
    .with(Mark::Line, "A perfect fit", diagonal)
    .with(Mark::Dots, "Observed", dots)
}

fn totals(fit: &FitRecord, findings: &Findings) -> Plot {
    let dots: Vec<[f64; 2]> =
        fit.totals.iter().map(|&(year, total)| [f64::from(year), total]).collect();
    let span = [dots[0][0] - 0.5, dots[dots.len() - 1][0] + 0.5];
    let is_as_fitted = matches!((&findings.model, &fit.count), (Model::Sum(sum), Some(count))
        if sum.count().to_string() == count.to_string());
    let mut plot = Plot::new(
        "The observed totals against the model",
        Axis::year("Year"),
        Axis::linear("Total"),
    );
    for (period, mark, label) in [
        (2.0, Mark::Line, "A typical year"),
        (10.0, Mark::Thin, "1 in 10"),
        (HEADLINE_PERIOD, Mark::Dashed, "1 in 200"),
    ] {
        if let Some(row) = findings.at_period(period).filter(|_| is_as_fitted) {
            plot = plot.with(mark, label, span.map(|place| [place, row.quantile]).to_vec());
        }
    }
    plot.with(Mark::Dots, "Observed", dots)
}

fn series(fit: &FitRecord, figure: impl Fn(&Threshold) -> Option<f64>) -> Vec<[f64; 2]> {
    fit.thresholds.iter().filter_map(|one| Some([one.over, figure(one)?])).collect()
}

fn against_threshold(
    fit: &FitRecord,
    name: &str,
    axis: fn(&str) -> Axis,
    figure: fn(&Threshold) -> Option<f64>,
) -> Plot {
    let points = series(fit, figure);
    let heights = || points.iter().map(|point| point[1]);
    let ends =
        [heights().fold(f64::INFINITY, f64::min), heights().fold(f64::NEG_INFINITY, f64::max)];
    let chosen = fit.over.iter().flat_map(|&over| ends.map(|end| [over, end])).collect();
    Plot::new(&format!("{name} against the threshold"), Axis::linear("Threshold"), axis(name))
        .with(Mark::Dashed, "The model's threshold", chosen)
        .with(Mark::Line, name, points)
}

fn tail_index(fit: &FitRecord) -> Plot {
    let edge = |errors: f64| series(fit, |one| Some(one.xi + errors * one.xi_error?));
    let band = edge(-1.96).into_iter().chain(edge(1.96).into_iter().rev()).collect();
    against_threshold(fit, "Tail index xi", Axis::linear, |one| Some(one.xi))
        .with(Mark::Band, "95% interval", band)
        .with(Mark::Dots, "Hill's estimate", series(fit, |one| Some(one.hill)))
}
