//! What high-order rounding is for: many digits, very many claims and whole curves, from few cells.

mod common;

use bigjump_dist::numeric::crossing;
use bigjump_dist::{Count, Gamma, Size, SizeLaw};
use bigjump_lattice::{Level, Parts, allocate, quantile, tail, tails};
use common::{assert_both_right, assert_right, sum, to};
use std::f64::consts::PI;

/// The mean of what `of` gives for so many terms, over the counts from 1 up.
fn mixture(count: &Count, of: impl Fn(f64) -> f64) -> f64 {
    let likely = count.isf(1.0 - 1e-15).max(1)..=count.isf(1e-30);
    likely.map(|terms| count.pmf(terms) * of(terms as f64)).sum()
}

fn gamma_sf(shape: f64, x: f64) -> f64 {
    Gamma::new(shape, 1.0).unwrap().sf(x)
}

/// The values are from a separate program: linear rounding on up to a million cells, in extended precision.
#[test]
fn nine_digits_of_heavy_tails() {
    for (count, size, above, truth) in [
        ("geometric(p=0.2)", "lomax(shape=1)", 5e3, 1.011_998_551_447e-3),
        ("geometric(p=0.5)", "weibull(shape=0.75)", 50.0, 1.782_982_222_888e-7),
        ("poisson(mean=100)", "lognormal(mu=0, sigma=2)", 1e6, 2.468_338_240_44e-10),
    ] {
        let estimate = tail(&sum(count, size), above, &to(1e-9)).unwrap();
        assert_right(&estimate, 1e-9, truth, 2e-11);
        assert!(estimate.samples < 1000, "{estimate:?}");
    }
}

/// A sum of n Lévy terms is n² times one of them, and has no mean.
#[test]
fn nine_digits_of_stable_sums() {
    let size = "inverse_gamma(shape=0.5)";
    for (count, above) in [("3", 40.0), ("poisson(mean=1000)", 1e7), ("geometric(p=0.1)", 1e20)] {
        let model = sum(count, size);
        let truth = mixture(model.count(), |n| model.size().sf(above / (n * n)));
        assert_right(&tail(&model, above, &to(1e-9)).unwrap(), 1e-9, truth, 1e-11);
    }
}

#[test]
fn nine_digits_of_quantiles_and_contributions() {
    let (shapes, level) = ([0.3, 2.5], Level::new(0.9999).unwrap());
    let lines = [sum("poisson(mean=40)", "gamma(shape=0.3)"), sum("4", "gamma(shape=2.5)")];
    let (count, fixed) = (lines[0].count(), 4.0 * shapes[1]);
    let beyond = |weight: &dyn Fn(f64) -> f64, more: f64, x: f64| {
        mixture(count, |n| weight(n) * gamma_sf(n * shapes[0] + fixed + more, x))
    };
    let value = crossing(|x| beyond(&|_| 1.0, 0.0, x) - level.tail(), 1.0, 1e3, 0.0);
    let held = [beyond(&|n| n * shapes[0], 1.0, value), beyond(&|_| fixed, 1.0, value)];
    let truths = held.map(|held| held / level.tail());
    let found = allocate(&Parts::new(lines.to_vec(), 0.0).unwrap(), level, &to(1e-9)).unwrap();
    assert_both_right(&found.total, [value, truths[0] + truths[1]], 1e-12);
    for (contribution, truth) in found.contributions.iter().zip(truths) {
        let [low, high] = contribution.amount.unwrap().interval;
        assert!(contribution.converged && low <= truth && truth <= high, "{truth} {found:?}");
    }
}

#[test]
fn the_cells_hardly_grow_with_the_number_of_claims() {
    for mean in [1e2f64, 1e4, 1e6] {
        let model = sum(&format!("poisson(mean={mean})"), "gamma(shape=0.5)");
        let sf = |x: f64| mixture(model.count(), |n| gamma_sf(0.5 * n, x));
        let above = 0.5 * mean + 4.3 * (0.75 * mean).sqrt();
        let (estimate, truth) = (tail(&model, above, &to(1e-6)).unwrap(), sf(above));
        assert_right(&estimate, 1e-6, truth, 1e-8);
        let found = quantile(&model, Level::from_return_period(1.0 / truth).unwrap(), &to(1e-7));
        let found = found.unwrap();
        assert!(found.converged && (found.quantile / above - 1.0).abs() <= 1e-7, "{found:?}");
        assert!(estimate.samples.max(found.samples) < 1200, "{estimate:?} {found:?}");
    }
}

#[test]
fn every_point_of_a_curve_is_covered() {
    let points = |low: f64, high: f64| -> Vec<f64> {
        (0..300).map(|i| low * (high / low).powf(f64::from(i) / 299.0)).collect()
    };
    let levy = sum("poisson(mean=5)", "inverse_gamma(shape=0.5)");
    let light = sum("poisson(mean=30)", "gamma(shape=0.5)");
    let of_levy = |n: f64, x: f64| levy.size().sf(x / (n * n));
    let of_light = |n: f64, x: f64| gamma_sf(0.5 * n, x);
    let cases: [(_, _, &dyn Fn(f64, f64) -> f64); 2] =
        [(&levy, points(0.5, 1e24), &of_levy), (&light, points(0.1, 70.0), &of_light)];
    for (model, above, of) in cases {
        for (&x, estimate) in above.iter().zip(tails(model, &above, &to(1e-7)).unwrap()) {
            assert_right(&estimate, 1e-7, mixture(model.count(), |n| of(n, x)), 1e-11);
        }
    }
}

/// On the grids of a remote threshold, every other one lies within a hair of the atom at 0.
#[test]
fn a_signed_list_does_not_read_near_thresholds_off_remote_grids() {
    let model = sum("poisson(mean=4)", "student_t(df=1)");
    for remote in [1e9, 1e14, 1e30] {
        let above = [-1e4, -3.0, 0.5, remote];
        for (&x, estimate) in above.iter().zip(tails(&model, &above, &to(1e-5)).unwrap()) {
            let at_zero = model.count().pmf(0) * f64::from(x < 0.0);
            let truth = at_zero + mixture(model.count(), |n| n.atan2(x) / PI);
            assert_right(&estimate, 1e-5, truth, 1e-11);
        }
    }
}

/// One claim in a million is a narrow spike, which no coarse grid resolves.
#[test]
fn a_rare_spike_in_a_smooth_size_is_not_lost() {
    let (share, at) = (1e-6, 7.3);
    let laws = format!("exponential(rate=1), uniform(low={at}, high={})", at + 1e-9);
    let size = format!("mixture(laws=[{laws}], weights=[{}, {share}])", 1.0 - share);
    for (mean, above) in [(0.5, 7.29), (0.5, 7.31), (0.5, 7.6), (300.0, 400.0)] {
        let [plain, spikes]: [Count; 2] =
            [1.0 - share, share].map(|it| format!("poisson(mean={})", mean * it).parse().unwrap());
        let sf = |x: f64| if x < 0.0 { 1.0 } else { mixture(&plain, |n| gamma_sf(n, x)) };
        let truth = (0..6).map(|k| spikes.pmf(k) * sf(above - k as f64 * at)).sum();
        let model = sum(&format!("poisson(mean={mean})"), &size);
        for rel_error in [1e-3, 1e-5, 1e-8] {
            assert_right(&tail(&model, above, &to(rel_error)).unwrap(), rel_error, truth, 1e-11);
        }
    }
}

/// Most claims are tiny and the rest nearly equal, so the tail has stairs that a hundred cells hide.
#[test]
fn the_stairs_of_a_narrow_peak_are_not_smoothed_away() {
    let normal: Size = "normal(mean=0, sd=1)".parse().unwrap();
    for (small, large, above) in [(300.0, 150.0, 1852.0), (5e3, 60.0, 838.0), (2e3, 1e3, 11_003.0)]
    {
        let laws = "exponential(mean=1e-12), normal(mean=10, sd=0.01, over=0)";
        let size = format!("mixture(laws=[{laws}], weights=[{small}, {large}])");
        let model = sum(&format!("poisson(mean={})", small + large), &size);
        let count: Count = format!("poisson(mean={large})").parse().unwrap();
        let truth = mixture(&count, |n| normal.sf((above - 10.0 * n) / (0.01 * n.sqrt())));
        for rel_error in [1e-2, 1e-4] {
            assert_right(&tail(&model, above, &to(rel_error)).unwrap(), rel_error, truth, 1e-9);
        }
    }
}

/// Each of 200 peaks has too little mass to stand out, but all are on whole numbers.
#[test]
fn the_stairs_of_a_comb_are_not_smoothed_away() {
    const PEAKS: usize = 200;
    let normal: Size = "normal(mean=0, sd=1)".parse().unwrap();
    for (count, sd, first, above) in [
        ("2", 0.004, 1.0, 297.6),
        ("2", 0.25, 1.0, 297.8),
        ("8", 0.02, 1001.0, 9300.2),
        ("poisson(mean=0.05)", 0.01, 1.0, 150.8),
        ("poisson(mean=3)", 0.01, 1.0, 1200.8),
    ] {
        let peak = |place| format!("normal(mean={}, sd={sd})", first + place as f64);
        let peaks: Vec<String> = (0..PEAKS).map(peak).collect();
        let model = sum(count, &format!("mixture(laws=[{}])", peaks.join(", ")));
        let (mut masses, mut truth) = (vec![1.0], 0.0);
        for terms in 1..40 {
            let window = |end: usize| &masses[end.saturating_sub(PEAKS)..end.min(masses.len())];
            let added = |end| window(end).iter().sum::<f64>() / PEAKS as f64;
            masses = (1..masses.len() + PEAKS).map(added).collect();
            let (least, spread) = (terms as f64 * first, sd * (terms as f64).sqrt());
            let beyond = |(place, mass)| mass * normal.sf((above - least - place as f64) / spread);
            truth += model.count().pmf(terms) * masses.iter().enumerate().map(beyond).sum::<f64>();
        }
        assert_right(&tail(&model, above, &to(1e-5)).unwrap(), 1e-5, truth, 1e-9);
    }
}

/// The density is infinite at the shift, which is a peak but makes no fine stairs.
#[test]
fn a_cusp_is_not_taken_for_a_spike() {
    let model = sum("geometric(p=0.1)", "gamma(shape=0.18, shift=-0.13)");
    let truth = mixture(model.count(), |n| gamma_sf(0.18 * n, 2.1 + 0.13 * n));
    let estimate = tail(&model, 2.1, &to(1e-6)).unwrap();
    assert_right(&estimate, 1e-6, truth, 1e-11);
    assert!(estimate.samples < 50_000, "{estimate:?}");
}
