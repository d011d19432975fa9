//! The yearly count: its law, and the years that the dates cover.

use approx::assert_relative_eq;
use bigjump_dist::CountFamily;
use bigjump_fit::{CountFit, fit_counts};

/// So many claims in each year from 2000, evenly spread.
fn times(counts: &[u32]) -> Vec<f64> {
    let year = |(&count, year): (&u32, i32)| {
        (0..count).map(move |i| f64::from(year) + (f64::from(i) + 0.5) / f64::from(count))
    };
    counts.iter().zip(2000..).flat_map(year).collect()
}

fn codes(fit: &CountFit) -> Vec<&str> {
    fit.warnings.iter().map(|warning| warning.code.as_str()).collect()
}

#[test]
fn steady_years_are_poisson() {
    let fit = fit_counts(&times(&[96, 110, 103, 88, 103])).unwrap();
    assert_eq!((fit.count.to_string().as_str(), codes(&fit)), ("poisson(mean=100)", vec![]));
}

#[test]
fn years_that_vary_more_are_negative_binomial() {
    let fit = fit_counts(&times(&[60, 140, 95, 170, 45, 90])).unwrap();
    let Some(CountFamily::NegativeBinomial { size, .. }) = fit.count.family() else { panic!() };
    // The maximum of SciPy's likelihood.
    assert_relative_eq!(size, 5.46475, max_relative = 1e-5);
    assert_relative_eq!(fit.count.mean(), 100.0, max_relative = 1e-12);
}

#[test]
fn part_years_count_for_their_part() {
    let mut times = times(&[200; 5]);
    times.retain(|time| (2000.75..2004.5).contains(time));
    let fit = fit_counts(&times).unwrap();
    assert_relative_eq!(fit.count.mean(), 200.0, max_relative = 1e-9);
    assert_eq!((fit.count.variance(), codes(&fit)), (fit.count.mean(), vec!["part-year"]));
}

#[test]
fn dates_rounded_to_the_month_or_the_year_still_cover_whole_years() {
    for parts in [12.0, 4.0, 1.0] {
        let rounded: Vec<f64> =
            times(&[120; 4]).iter().map(|time| (time * parts).floor() / parts).collect();
        assert_eq!(fit_counts(&rounded).unwrap().count.mean(), 120.0, "{parts}");
    }
}

#[test]
fn years_without_claims_count_as_zero() {
    let rare = fit_counts(&times(&[1, 0, 2, 0, 0, 3])).unwrap();
    assert_eq!((rare.count.mean(), codes(&rare)), (1.0, vec![]));
    assert_eq!(codes(&fit_counts(&times(&[50, 50, 0, 50])).unwrap()), ["empty-years"]);
}

#[test]
fn a_trend_or_a_short_record_is_warned_of() {
    assert_eq!(codes(&fit_counts(&times(&[50, 72, 88, 113, 130, 149])).unwrap()), ["count-trend"]);
    assert_eq!(codes(&fit_counts(&[2020.5; 9]).unwrap()), ["few-years"]);
    assert!(fit_counts(&[]).is_err() && fit_counts(&[f64::NAN]).is_err());
}
