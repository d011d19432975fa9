//! One suite over every law. The laws are listed here, and the modules hold them to its rules.

mod counts;
mod derived;
mod sizes;

use approx::relative_eq;
use bigjump_dist::{Count, IntegratedTail, Size};

const SIZES: &[&str] = &[
    "beta(a=2, b=5, scale=10)",
    "beta(a=0.3, b=400)",
    "beta(mean=30, sd=10, scale=100)",
    "beta_prime(a=0.5, b=2.5, scale=3)",
    "beta_prime(a=30, b=1.2)",
    "burr(c=5, k=3)",
    "burr(c=0.7, k=4, scale=20)",
    "burr(c=8, k=0.2)",
    "constant(value=2.5)",
    "constant(value=0.1, shift=0.2)",
    "discrete(values=[3, -1, 0.5, 3, 40], weights=[1, 2, 0, 4, 1e-30])",
    "discrete(values=[1, 2, 3, 4, 5, 6], deductible=1.5, limit=3)",
    "discrete(values=[1, 2, 3, 4, 5, 6], over=2, under=5.5, times=0.1)",
    "exponential(rate=3)",
    "exponential(rate=1, over=1000)",
    "gamma(shape=0.3, scale=2)",
    "gamma(shape=40)",
    "gamma(mean=10, sd=4, under=25)",
    "gpd(xi=0.4, scale=7)",
    "gpd(xi=1)",
    "gpd(xi=1e-12)",
    "gpd(xi=0, scale=2)",
    "gpd(xi=-0.3, scale=2)",
    "histogram(edges=[-3, -1, 0, 2, 5, 9, 30], weights=[0, 1, 5, 0, 2, 1e-9])",
    "inverse_gamma(shape=1, scale=0.5)",
    "inverse_gamma(shape=6, scale=20)",
    "loggamma(shape=2, rate=1.5)",
    "loggamma(shape=0.6, rate=4)",
    "lognormal(mu=0, sigma=2)",
    "lognormal(mu=1, sigma=0.149)",
    "lognormal(mean=10, sd=30)",
    "lognormal(mu=8, sigma=1.5, over=1e4)",
    "lognormal(mu=0, sigma=1, under=0.01)",
    "lomax(shape=1)",
    "lomax(shape=2.3, scale=40)",
    "lomax(shape=3, shift=-5/12)",
    "lomax(shape=2.5, deductible=1)",
    "lomax(shape=0.8, deductible=1, limit=50)",
    "lomax(shape=2.5, over=3, under=400, times=1.1, shift=1, deductible=10, limit=300)",
    "lomax(shape=3, times=7)",
    "mbbefd(c=3, scale=100)",
    "mbbefd(c=5)",
    "mbbefd(c=0)",
    "mixture(laws=[lognormal(mu=0, sigma=1), lomax(shape=1.5, scale=10)], weights=[0.9, 0.1])",
    "mixture(laws=[0, 2, mixture(laws=[pareto(shape=4, scale=3), 7]), pert(low=0, mode=1, high=2)], weights=[1, 2, 3, 4])",
    "normal(mean=-1, sd=3)",
    "normal(mean=0, sd=1, over=0)",
    "pareto(shape=3.5, scale=1.5)",
    "pareto_laplace(shape=4)",
    "pert(low=10, mode=30, high=110)",
    "spliced(threshold=10, share=0.15, excess=gpd(xi=0.3, scale=7), claims=[0, 1.5, 4, 10], counts=[1, 9, 4, 2])",
    "spliced(threshold=3, share=0.4, excess=lomax(shape=0.9), claims=[2, 0.3, 1], deductible=0.5, limit=40)",
    "student_t(df=1)",
    "student_t(df=3)",
    "student_t(df=40.5)",
    "student_t(df=4, scale=0.3)",
    "symmetric_lomax(shape=2.5)",
    "uniform(low=0, high=4)",
    "uniform(low=-2, high=7)",
    "weibull(shape=0.5, scale=3)",
    "weibull(shape=2)",
];

const COUNTS: &[&str] = &[
    "7",
    "fixed(value=0)",
    "binomial(trials=30, p=0.4)",
    "binomial(trials=1.6e7, p=3e-10)",
    "binomial(trials=4, p=1)",
    "discrete(values=[4, 0, 1, 90], weights=[0.2, 0.5, 0.3, 1e-12])",
    "discrete(values=[3, 8], zero=0.25)",
    "discrete(values=[0])",
    "fixed(value=3, zero=0.5)",
    "geometric(p=0.2)",
    "geometric(p=0.7, from=0)",
    "geometric(p=1)",
    "negative_binomial(size=0.4, mean=6)",
    "negative_binomial(size=50, p=0.5)",
    "poisson(mean=0.1)",
    "poisson(mean=1000)",
    "poisson(mean=0)",
    "poisson(mean=3, zero=0.5)",
    "poisson(mean=0.2, zero=0)",
    "negative_binomial(mean=30, sd=12, zero=0.001)",
    "poisson_inverse_gaussian(mean=10, sd=6)",
    "poisson_inverse_gaussian(mean=0.01, sd=0.2)",
    "poisson_inverse_gaussian(mean=900, sd=31)",
];

/// The laws whose integrated tails join the suite.
const INTEGRATED: &[&str] = &[
    "constant(value=2.5)",
    "gamma(shape=0.3, scale=2)",
    "gpd(xi=-0.3, scale=2)",
    "lognormal(mu=0, sigma=2)",
    "lomax(shape=0.8, deductible=1, limit=50)",
    "pareto(shape=3.5, scale=1.5)",
    "spliced(threshold=10, share=0.15, excess=gpd(xi=0.3, scale=7), claims=[0, 1.5, 4, 10], counts=[1, 9, 4, 2])",
];

fn written_sizes() -> impl Iterator<Item = Size> {
    SIZES.iter().map(|text| text.parse().unwrap())
}

fn integrated_tail(text: &str) -> Size {
    IntegratedTail::new(text.parse().unwrap()).unwrap().into()
}

fn sizes() -> impl Iterator<Item = Size> {
    written_sizes().chain(INTEGRATED.iter().map(|text| integrated_tail(text)))
}

fn counts() -> impl Iterator<Item = Count> {
    COUNTS.iter().map(|text| text.parse().unwrap())
}

#[track_caller]
fn assert_close(ours: f64, truth: f64, tolerance: f64, what: impl std::fmt::Display) {
    assert!(
        relative_eq!(ours, truth, epsilon = 0.0, max_relative = tolerance),
        "{what}: {ours:e} is not {truth:e}"
    );
}

/// Checks at five deviations that `hits` of `draws` fit the probability `chance`.
#[track_caller]
fn assert_frequency(hits: usize, draws: usize, chance: f64, what: impl std::fmt::Display) {
    let deviation = (chance * (1.0 - chance).max(0.0) / draws as f64).sqrt();
    let share = hits as f64 / draws as f64;
    assert!((share - chance).abs() <= 5.0 * deviation + 1e-9, "{what}: {share} is not {chance}");
}

#[test]
fn the_suite_covers_every_law() {
    for (names, covered) in [(Size::names(), SIZES), (Count::names(), COUNTS)] {
        for name in names {
            assert!(
                covered.iter().any(|text| text.starts_with(&format!("{name}("))),
                "add {name} to the suite"
            );
        }
    }
}

#[test]
fn laws_read_back_from_their_text() {
    for size in written_sizes() {
        let again: Size = size.to_string().parse().unwrap();
        assert_eq!((again.to_string(), again.isf(0.01)), (size.to_string(), size.isf(0.01)));
    }
    for count in counts() {
        assert_eq!(count.to_string().parse::<Count>().unwrap().family(), count.family());
    }
}
