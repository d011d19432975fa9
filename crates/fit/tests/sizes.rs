//! Fits of sizes against SciPy, against known laws, and at the edges.

use approx::assert_relative_eq;
use bigjump_dist::Size;
use bigjump_fit::{LawFit, SizeFits, fit_sizes};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

/// From SciPy's densities on the claims below: log-likelihood, distance, and estimates with their errors.
const SCIPY: &[(&str, f64, f64, &[[f64; 2]])] = &[
    ("gpd", -143.4332389, 0.056886, &[[0.360381, 0.16545], [2.80155, 0.57329]]),
    ("lomax", -143.4332389, 0.056886, &[[2.77484, 1.2739], [7.77385, 4.6591]]),
    ("lognormal", -142.6861369, 0.043721, &[[0.732672, 0.16192], [1.25419, 0.11449]]),
    ("weibull", -145.9001502, 0.080973, &[[0.830707, 0.077643], [3.86068, 0.63611]]),
    ("gamma", -147.1104028, 0.102653, &[[0.80586, 0.12703], [5.38857, 1.1498]]),
    ("burr", -142.4531701, 0.028963, &[[1.32233, 0.26368], [1.25796, 0.69227], [2.72241, 1.7517]]),
];

fn scipy_claims() -> Vec<f64> {
    let claim = |i: i32| 3.0 * ((f64::from(i * 61 % 101) / 101.0).powf(-0.7) - 1.0).powf(0.8);
    (1..=60).map(claim).collect()
}

fn draws(law: &str, count: usize) -> Vec<f64> {
    let mut claims = vec![0.0; count];
    law.parse::<Size>().unwrap().sample_block(&mut ChaCha8Rng::seed_from_u64(1), &mut claims);
    claims
}

/// Evenly spread quantiles: a sample without noise.
fn quantiles(law: &str, count: u32) -> Vec<f64> {
    let size: Size = law.parse().unwrap();
    (0..count).map(|i| size.isf((f64::from(i) + 0.5) / f64::from(count))).collect()
}

fn named<'a>(sizes: &'a SizeFits, law: &str) -> &'a LawFit {
    sizes.fits().iter().find(|fit| fit.law == law).unwrap()
}

fn codes(claims: &[f64], over: Option<f64>) -> Vec<String> {
    let sizes = fit_sizes(claims, over).unwrap();
    sizes.warnings(sizes.best()).into_iter().map(|warning| warning.code).collect()
}

#[test]
fn estimates_and_errors_match_scipy() {
    let sizes = fit_sizes(&scipy_claims(), None).unwrap();
    for &(law, log_likelihood, distance, estimates) in SCIPY {
        let fit = named(&sizes, law);
        assert!(fit.converged, "{law}");
        assert_relative_eq!(fit.log_likelihood, log_likelihood, max_relative = 1e-9);
        assert_relative_eq!(fit.ks_distance, distance, max_relative = 1e-4);
        for (parameter, &[value, std_error]) in fit.parameters.iter().zip(estimates) {
            assert_relative_eq!(parameter.value, value, max_relative = 1e-5);
            assert_relative_eq!(parameter.std_error.unwrap(), std_error, max_relative = 1e-3);
        }
    }
    assert!(sizes.fits().is_sorted_by_key(|fit| fit.aic));
}

#[test]
fn each_law_is_found_again_from_its_draws() {
    for (law, truth) in [
        ("gpd(xi=0.6, scale=7e6)", &[0.6, 7e6][..]),
        ("gpd(xi=-0.4, scale=2)", &[-0.4, 2.0]),
        ("pareto(shape=1.5, scale=3)", &[1.5, 3.0]),
        ("lognormal(mu=-9, sigma=2)", &[-9.0, 2.0]),
        ("weibull(shape=0.5, scale=3)", &[0.5, 3.0]),
        ("gamma(shape=0.4, scale=50)", &[0.4, 50.0]),
        ("burr(c=3, k=0.6, scale=10)", &[3.0, 0.6, 10.0]),
    ] {
        // Each law has a parameter whose error is below 0.25%.
        let sizes = fit_sizes(&draws(law, 300_000), None).unwrap();
        let fit = named(&sizes, law.split('(').next().unwrap());
        assert!(fit.converged && fit.aic < sizes.best().aic + 10.0, "{law}");
        for (parameter, truth) in fit.parameters.iter().zip(truth) {
            let misses = (parameter.value - truth).abs() / parameter.std_error.unwrap();
            assert!(misses < 4.0, "{law}: {parameter:?}");
        }
    }
}

#[test]
fn every_log_likelihood_is_that_of_the_law_reported() {
    let ties = quantiles("lomax(shape=2, scale=3)", 200).iter().map(|x| x.ceil()).collect();
    let edges = ["pareto(shape=2)", "weibull(shape=3)", "gpd(xi=-1)", "lomax(shape=0.1)"];
    let few = vec![1.0, 1.0, 2.0];
    for claims in edges.map(|law| quantiles(law, 200)).into_iter().chain([ties, few]) {
        for fit in fit_sizes(&claims, None).unwrap().fits() {
            let direct: f64 = claims.iter().map(|&x| fit.size.ln_pdf(x)).sum();
            assert!((fit.log_likelihood - direct).abs() < 1e-5, "{}: {direct}", fit.size);
        }
    }
}

#[test]
fn a_law_that_runs_off_to_a_limit_is_flagged_and_never_best() {
    for (truth, law, limit) in [
        ("gamma(shape=2)", "lomax", "exponential"),
        ("pareto(shape=2)", "burr", "pareto"),
        ("gpd(xi=-0.4)", "burr", "weibull"),
        ("gpd(xi=-1.5)", "gpd", "uniform"),
    ] {
        let sizes = fit_sizes(&quantiles(truth, 300), None).unwrap();
        let fit = named(&sizes, law);
        assert!(!fit.converged && sizes.best().converged, "{truth}");
        assert!(fit.parameters.iter().all(|parameter| parameter.std_error.is_none()));
        let warnings = sizes.warnings(sizes.best());
        assert!(
            warnings.iter().any(|one| one.message.contains(law) && one.message.contains(limit))
        );
    }
}

#[test]
fn doubtful_fits_are_warned_of_and_a_sound_one_is_not() {
    assert_eq!(codes(&quantiles("burr(c=2, k=1.2)", 2000), None), [""; 0]);
    let mut outlier = quantiles("lognormal(mu=0, sigma=0.5)", 3000);
    outlier.push(200.0);
    let two_kinds = [quantiles("gamma(shape=50)", 200), quantiles("gamma(shape=500)", 200)];
    for (claims, over, code) in [
        (quantiles("lomax(shape=2)", 20), None, "few-claims"),
        (quantiles("lomax(shape=1)", 20), None, "rival-tail"),
        (quantiles("lomax(shape=0.7)", 500), None, "infinite-mean"),
        (quantiles("gpd(xi=-0.3)", 500), None, "bounded-tail"),
        (quantiles("lomax(shape=2, shift=-0.1)", 500), Some(0.0), "negative-claims"),
        (two_kinds.concat(), None, "poor-fit"),
        (outlier, None, "light-tail"),
    ] {
        assert!(codes(&claims, over).iter().any(|found| found == code), "{code}");
    }
}

#[test]
fn many_claims_below_the_threshold_are_joined_and_keep_their_moments() {
    let claims = quantiles("lomax(shape=3, scale=10)", 200_000);
    let sizes = fit_sizes(&claims, Some(50.0)).unwrap();
    let atoms = sizes.claim_size(sizes.best()).unwrap().atoms();
    assert!((2000..=4097).contains(&atoms.len()));
    for (order, tolerance) in [(0, 1e-12), (1, 1e-12), (2, 1e-6)] {
        let kept: f64 = atoms.iter().map(|atom| atom.mass * atom.at.powi(order)).sum();
        let seen: f64 = claims.iter().filter(|&&x| x <= 50.0).map(|x| x.powi(order)).sum();
        assert_relative_eq!(kept, seen / 200_000.0, max_relative = tolerance);
    }
}

#[test]
fn a_threshold_below_every_claim_shifts_the_law() {
    let sizes = fit_sizes(&quantiles("gpd(xi=0.3, shift=5)", 500), Some(5.0)).unwrap();
    let size = sizes.claim_size(sizes.best()).unwrap();
    assert_relative_eq!(size.mean(), 5.0 + 1.0 / 0.7, max_relative = 1e-3);
}

#[test]
fn unusable_claims_are_refused_with_the_cause() {
    for (claims, over, cause) in [
        (&[1.0, 0.0, 3.0, 4.0][..], None, "claim 2 is 0, but the laws need claims above 0"),
        (&[1.0, f64::NAN, 3.0], Some(0.0), "claim 2 is NaN"),
        (&[1.0, 2.0, 3.0], Some(1.0), "at least 3 claims above 1, but found 2"),
        (&[], None, "but found 0"),
        (&[1.0, 2.0, 3.0], Some(f64::NAN), "over is NaN"),
        (&[7.0; 9], Some(2.0), "are all 7"),
    ] {
        let message = fit_sizes(claims, over).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn the_plausible_laws_enclose_a_far_quantile_about_95_times_in_100() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for law in ["gpd(xi=0.5)", "lognormal(mu=0, sigma=2)", "gamma(shape=2)", "pareto(shape=2)"] {
        let (truth, mut claims) = (law.parse::<Size>().unwrap(), [0.0; 100]);
        let mut encloses = || {
            truth.sample_block(&mut rng, &mut claims);
            let sizes = fit_sizes(&claims, None).unwrap();
            let ends =
                sizes.plausible(named(&sizes, law.split('(').next().unwrap()), 5e-4).unwrap();
            (ends[0].isf(5e-4)..ends[1].isf(5e-4)).contains(&truth.isf(5e-4))
        };
        // Three deviations of 500 trials are 15.
        let hits = (0..500).filter(|_| encloses()).count();
        assert!((460..=490).contains(&hits), "{law}: {hits}");
    }
}
