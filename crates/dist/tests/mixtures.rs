//! A mixture of many laws is tabulated. Its truth is the plain sum over its laws.

use approx::assert_relative_eq;
use bigjump_dist::{Mixture, Size, SizeLaw, integrate_sf, vector};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

/// Checks a mixture of so many laws, each written from three uniform draws.
fn check(count: usize, law: impl Fn([f64; 3]) -> String) {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut draw = || vector::uniform(&mut rng);
    let laws: Vec<Size> =
        (0..count).map(|_| law([draw(), draw(), draw()]).parse().unwrap()).collect();
    let weights: Vec<f64> = (0..count).map(|_| 1e-4f64.powf(draw())).collect();
    let total: f64 = weights.iter().sum();
    let sum = |g: &dyn Fn(&Size) -> f64| {
        laws.iter().zip(&weights).map(|(law, weight)| weight * g(law)).sum::<f64>() / total
    };
    let mixture = Mixture::new(laws.clone(), weights.clone()).unwrap();
    let ranks = [1.0 - 1e-12, 0.999, 0.9, 0.61, 0.3, 0.05, 1e-3, 1e-5, 1e-9, 1e-20, 1e-200];
    let mut values = ranks;
    mixture.map_isf(&mut values);
    for (q, x) in ranks.into_iter().zip(values).filter(|(_, x)| x.abs() > 1e-199) {
        let close =
            |ours, truth| assert_relative_eq!(ours, truth, epsilon = 0.0, max_relative = 1e-9);
        close(mixture.sf(x), sum(&|law| law.sf(x)));
        close(mixture.cdf(x), sum(&|law| law.cdf(x)));
        assert!(mixture.sf(x) <= q * (1.0 + 1e-9) && mixture.sf(x.next_down()) >= q * (1.0 - 1e-9));
    }
    let lowest = mixture.support().0;
    if lowest.is_finite() {
        let mean = lowest + mixture.sf(lowest) * integrate_sf(&mixture, lowest, f64::INFINITY);
        assert_relative_eq!(mean, sum(&|law| law.mean()), max_relative = 1e-8);
    }
}

#[test]
fn events_far_below_their_exposures() {
    check(2000, |[size, spread, room]| {
        let mean = 1e6f64.powf(size);
        format!(
            "beta(mean={mean}, sd={}, scale={})",
            mean * (0.2 + 2.0 * spread),
            mean * 1e3f64.powf(0.4 + room)
        )
    });
}

#[test]
fn events_that_often_reach_their_exposures() {
    check(1000, |[size, a, b]| {
        format!("beta(a={}, b={}, scale={})", 0.05 + 3.0 * a, 0.2 + 3.0 * b, 1e4f64.powf(size))
    });
}

#[test]
fn events_that_share_an_exposure() {
    check(300, |[a, b, _]| format!("beta(a={}, b={}, scale=1000)", 0.5 + a, 1.0 + 9.0 * b));
}

#[test]
fn narrow_peaks_and_constants() {
    check(500, |[size, spread, kind]| match 1e3f64.powf(size) {
        mean if kind < 0.2 => mean.to_string(),
        mean => format!("beta(mean={mean}, sd={}, scale=1e5)", mean * 1e-4f64.powf(spread)),
    });
}

#[test]
fn laws_of_every_kind() {
    check(200, |[size, shape, kind]| match (1.0 + 99.0 * size, 2.0 + shape) {
        (size, shape) if kind < 0.3 => format!("pareto(shape={shape}, scale={size})"),
        (size, shape) if kind < 0.6 => {
            format!("lognormal(median={size}, sigma={shape}, deductible=1, limit=500)")
        }
        (size, shape) if kind < 0.8 => format!("normal(mean={}, sd={shape})", size - 50.0),
        (size, _) => format!("histogram(edges=[0, 1, {size}, 200, 201], weights=[1, 2, 0, 1e-3])"),
    });
}

#[test]
fn cutting_off_the_one_heavy_tail_leaves_finite_moments() {
    let law = |text: &str| text.parse::<Size>().unwrap();
    // A Lomax of shape 1/2, limited to 3, has the raw moments 2 and 16/3.
    let limited = law("mixture(laws=[normal(mean=-20, sd=1), lomax(shape=0.5)], limit=3)");
    assert_relative_eq!(limited.mean(), -9.0, max_relative = 1e-9);
    assert_relative_eq!(limited.variance(), (401.0 + 16.0 / 3.0) / 2.0 - 81.0, max_relative = 1e-9);
    // A Cauchy variable is below 1 three times in four.
    let floored = law("student_t(df=1, under=1, deductible=0)");
    let kept = 0.75 * std::f64::consts::PI;
    let (mean, square) = (0.5 * 2f64.ln() / kept, (1.0 - std::f64::consts::FRAC_PI_4) / kept);
    assert_relative_eq!(floored.variance(), square - mean * mean, max_relative = 1e-9);
    for heavy in ["student_t(df=2, limit=1)", "student_t(df=2, deductible=1)"] {
        assert_eq!(law(heavy).variance(), f64::INFINITY, "{heavy}");
    }
    assert_eq!(law("student_t(df=1, limit=1)").mean(), f64::NEG_INFINITY);
}
