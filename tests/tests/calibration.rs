//! A small seeded part of `cargo xtask calibrate`.

use bigjump::Method;
use xtask::calibrate::simulated::{Kind, MOST_WARNINGS, on_models};
use xtask::calibrate::{
    LEAST_COVERAGE, MOST_AUTO_WARNINGS, Tally, methods, on_random_models, on_reference_models,
};

#[test]
fn intervals_cover_and_auto_seldom_warns() {
    let mut trials = on_reference_models(xtask::reference::cases(), 3).unwrap();
    trials.extend(on_random_models(60, 2).unwrap());
    let tallies: Vec<Tally> =
        methods().into_iter().map(|method| Tally::of(method, &trials)).collect();
    // Together the runs are enough to hold to the mark. One method's few may fall three deviations short of it.
    let total = |count: fn(&Tally) -> usize| tallies.iter().map(count).sum::<usize>() as f64;
    assert!(
        total(|tally| tally.covered) >= LEAST_COVERAGE * total(|tally| tally.quiet),
        "{tallies:?}"
    );
    for (method, tally) in methods().iter().zip(&tallies) {
        let deviation = (0.05 * 0.95 / tally.quiet as f64).sqrt();
        assert!(tally.coverage() >= 0.95 - 3.0 * deviation, "{method}: {tally:?}");
    }
    assert!(Tally::of(Method::Auto, &trials).warned() < MOST_AUTO_WARNINGS);
}

#[test]
fn functions_and_copulas_cover_and_seldom_warn() {
    let trials: Vec<_> = [Kind::Function, Kind::Copula]
        .into_iter()
        .flat_map(|kind| on_models(kind, 16).unwrap())
        .collect();
    let tally = Tally::of(Method::Auto, &trials);
    let deviation = (0.05 * 0.95 / tally.quiet as f64).sqrt();
    assert!(tally.coverage() >= 0.95 - 3.0 * deviation && tally.far_misses == 0, "{tally:?}");
    assert!(tally.runs > 60 && tally.warned() < MOST_WARNINGS, "{tally:?}");
}
