//! Hard models against values found by other means, and the edges of the interface.

mod common;

use approx::assert_relative_eq;
use bigjump_core::{Error, Interrupt, Level};
use bigjump_dist::{Count, Gamma, SizeLaw};
use bigjump_lattice::{check, quantile, tail, tails};
use bigjump_models::{Modulated, Queue};
use common::{assert_both_right, assert_right, sum, to};
use std::sync::atomic::{AtomicUsize, Ordering};

/// The values are from a separate lattice recursion, checked by Laplace inversion; at 1e100, the asymptote.
#[test]
fn sums_of_every_count() {
    for (count, size, above, rel_error, truth, accuracy) in [
        ("20", "lomax(shape=2)", 4e3, 1e-6, 1.261380265e-6, 1e-6),
        ("geometric(p=0.2)", "lomax(shape=1)", 5e3, 1e-6, 1.01199855e-3, 1e-6),
        ("geometric(p=0.5)", "lomax(shape=0.5)", 1e18, 1e-6, 2e-9, 1e-6),
        ("geometric(p=0.5)", "weibull(shape=0.75)", 40.0, 1e-6, 3.194757837e-6, 1e-6),
        ("poisson(mean=10)", "lomax(shape=2)", 1e100, 1e-6, 1e-199, 1e-12),
        ("poisson(mean=10)", "pareto(shape=2)", 1e100, 1e-6, 1e-199, 1e-12),
        ("poisson(mean=100)", "lognormal(mu=0, sigma=2)", 1e6, 1e-6, 2.468338213e-10, 1e-6),
        ("negative_binomial(size=3, p=0.25)", "lomax(shape=1.8)", 1e3, 1e-6, 3.677524946e-5, 1e-6),
        ("poisson(mean=1000)", "lognormal(mu=0, sigma=1)", 2300.0, 1e-4, 7.994530694e-8, 2e-4),
        ("poisson(mean=1000)", "lognormal(mu=0, sigma=1)", 5000.0, 1e-4, 2.4481511e-13, 4e-5),
        ("10", "weibull(shape=0.9)", 60.0, 1e-4, 7.015427955e-12, 5e-5),
    ] {
        let estimate = tail(&sum(count, size), above, &to(rel_error)).unwrap();
        assert_right(&estimate, rel_error, truth, accuracy);
    }
}

/// Murthy, Juneja and Blanchet's walk; the values are from a separate lattice recursion.
#[test]
fn modulated_walks() {
    let rows = [vec![1.0 / 3.0, 2.0 / 3.0], vec![2.0 / 3.0, 1.0 / 3.0]];
    let size = |shape: u8| format!("lomax(shape={shape}, shift=-5/12)").parse().unwrap();
    for (steps, truth) in [(100, 4.991973635e-5), (1000, 4.998135942e-7)] {
        let walk = Modulated::new(steps, &rows, vec![size(3), size(4)], None).unwrap();
        assert_right(&tail(&walk, steps as f64, &to(1e-4)).unwrap(), 1e-4, truth, 1e-5);
    }
}

#[test]
fn a_list_in_any_order_down_to_the_end_of_the_floats() {
    // A geometric sum of exponentials is exponential.
    let model = sum("geometric(p=0.5)", "exponential(rate=1)");
    let above = [60.0, 0.01, 1380.0, 59.0, 2.0, 60.0, 1500.0, f64::INFINITY, -1.0];
    let estimates = tails(&model, &above, &to(1e-4)).unwrap();
    for (above, estimate) in above.iter().zip(&estimates).take(6) {
        assert_right(estimate, 1e-4, (-above / 2.0).exp(), 0.0);
    }
    assert!(estimates[6].warns("underflow") && estimates[6].interval[1] > 0.0);
    assert_eq!([estimates[7].interval, estimates[8].interval], [[0.0; 2], [1.0; 2]]);
}

/// P(sum > `above`) for a Poisson number of unit exponentials, from the normal part of the count.
fn poisson_exponential(mean: f64, above: f64) -> f64 {
    let count: Count = format!("poisson(mean={mean})").parse().unwrap();
    let likely = count.isf(1.0 - 1e-15)..=count.isf(1e-30);
    likely.map(|n| count.pmf(n) * Gamma::new(n as f64, 1.0).unwrap().sf(above)).sum()
}

#[test]
fn very_many_claims() {
    let model = sum("poisson(mean=1e5)", "exponential(rate=1)");
    for above in [99_000.0, 100_000.0, 102_500.0] {
        let truth = poisson_exponential(1e5, above);
        assert_right(&tail(&model, above, &to(1e-3)).unwrap(), 1e-3, truth, 1e-9);
    }
}

#[test]
fn a_threshold_far_below_most_of_a_wide_count() {
    let model = sum("negative_binomial(size=0.4, mean=1e4)", "exponential(rate=1)");
    let at_most = |n: u64| model.count().pmf(n) * Gamma::new(n as f64, 1.0).unwrap().cdf(20.0);
    let truth = model.count().sf(0) - (1..200).map(at_most).sum::<f64>();
    assert_right(&tail(&model, 20.0, &to(1e-6)).unwrap(), 1e-6, truth, 0.0);
}

#[test]
fn a_tail_between_the_normal_range_and_one_big_jump() {
    // Terms above 500 are too rare to matter here, and with a limit the tail is light.
    let [heavy, limited] = ["", ", limit=500"].map(|limit| {
        let model = sum("poisson(mean=1250)", &format!("lognormal(mu=0, sigma=0.426{limit})"));
        tail(&model, 1970.0, &to(1e-3)).unwrap()
    });
    assert_right(&heavy, 1e-3, limited.probability, limited.rel_error());
}

#[test]
fn rounding_that_swamps_the_spread_is_not_taken_for_convergence() {
    // 3.5 standard deviations out, where every coarse grid says about a half. The value is from
    // quadrature of the density, which is a Bessel function.
    let model = sum("poisson(mean=1e8)", "exponential(rate=1)");
    let estimate = tail(&model, 1.0005e8, &to(1e-2)).unwrap();
    assert!(estimate.covers(2.037_892_804_6e-4), "{estimate:?}");
}

#[test]
fn the_inequality_is_strict_at_multiples_of_a_limit() {
    // Each of two terms is 0.1 with probability `full`, and has a density below that.
    let (model, full) = (sum("2", "exponential(rate=10, limit=0.1)"), (-1f64).exp());
    let truth = |x: f64| (3.0 - 10.0 * x) * (-10.0 * x).exp();
    for above in [0.1, 0.100_000_1, 0.15, 0.199_999] {
        assert_right(&tail(&model, above, &to(1e-6)).unwrap(), 1e-6, truth(above), 0.0);
    }
    let level = Level::new(1.0 - 0.9 * full * full).unwrap();
    assert_relative_eq!(
        quantile(&model, level, &to(1e-6)).unwrap().quantile,
        0.2,
        max_relative = 1e-9
    );

    // Every claim that is paid at all is paid in full, bar one in a billion.
    let model = sum("poisson(mean=4)", "exponential(mean=1e8, deductible=1e8, limit=0.1)");
    let paid: Count = format!("poisson(mean={})", 4.0 * full).parse().unwrap();
    for (above, exceeded) in [(0.299_999, 2), (0.3, 3), (0.300_001, 3)] {
        assert_right(&tail(&model, above, &to(1e-6)).unwrap(), 1e-6, paid.sf(exceeded), 1e-8);
    }
}

#[test]
fn the_inequality_is_strict_far_along_the_multiples() {
    let model = sum("poisson(mean=200)", "exponential(mean=1e11, limit=0.1)");
    let count: Count = "poisson(mean=200)".parse().unwrap();
    for claims in 221..=234 {
        let estimate = tail(&model, claims as f64 / 10.0, &to(1e-4)).unwrap();
        assert_right(&estimate, 1e-4, count.sf(claims), 1e-8);
    }
    let found = quantile(&model, Level::new(0.99).unwrap(), &to(1e-6)).unwrap();
    assert_eq!(found.quantile, count.isf(0.01) as f64 * 0.1);
}

#[test]
fn a_riser_far_thinner_than_a_cell_is_not_lost() {
    let model = sum("poisson(mean=10)", "exponential(rate=1, shift=1e12)");
    let count = model.count();
    // Three terms exceed 3e12 by a gamma variable.
    let just_above = count.sf(3) + count.pmf(3) * Gamma::new(3.0, 1.0).unwrap().sf(2.0);
    for (excess, truth) in [(0.0, count.sf(2)), (2.0, just_above), (64.0, count.sf(3))] {
        let estimate = tail(&model, 3e12 + excess, &to(1e-3).samples(10_000)).unwrap();
        assert!(estimate.covers(truth), "{truth} {estimate:?}");
    }

    // The 99.9% quantile of the count is 21.
    let model = sum("poisson(mean=10)", "lognormal(mu=0, sigma=1e-6)");
    let [low, high] = quantile(&model, Level::new(0.999).unwrap(), &to(1e-3)).unwrap().interval;
    assert!(low <= 21.0 && 21.000_01 <= high);
}

#[test]
fn sizes_that_barely_vary_give_stairs() {
    let count: Count = "poisson(mean=100)".parse().unwrap();
    for size in ["lognormal(mu=0, sigma=1e-3)", "lomax(shape=1, scale=1e9, limit=1)"] {
        let estimate = tail(&sum("poisson(mean=100)", size), 135.2, &to(1e-3)).unwrap();
        assert_right(&estimate, 1e-3, count.sf(135), 1e-6);
    }
}

/// The values are from a separate lattice recursion.
#[test]
fn capital_for_operational_risk() {
    for (mean, value_at_risk, shortfall) in
        [(0.1, 105.36281, 275.53964), (100.0, 5853.0599, 9470.7067), (1000.0, 21149.381, 29421.51)]
    {
        let model = sum(&format!("poisson(mean={mean})"), "lognormal(mu=0, sigma=2)");
        let found = quantile(&model, Level::new(0.999).unwrap(), &to(1e-5)).unwrap();
        assert!(found.converged && found.warnings.is_empty());
        assert_relative_eq!(found.quantile, value_at_risk, max_relative = 1e-5);
        assert_relative_eq!(found.expected_shortfall.unwrap(), shortfall, max_relative = 1e-5);
    }
}

#[test]
fn quantiles_on_the_atom_at_zero_and_without_a_mean() {
    let level = Level::new(0.9).unwrap();
    let seldom = quantile(&sum("poisson(mean=0.1)", "lomax(shape=2)"), level, &to(1e-3)).unwrap();
    assert_eq!(seldom.interval, [0.0; 2]);
    assert_relative_eq!(seldom.expected_shortfall.unwrap(), 1.0, max_relative = 1e-12);

    let never = quantile(&sum("0", "lomax(shape=0.5)"), level, &to(1e-3)).unwrap();
    assert_eq!(never.expected_shortfall, Some(0.0));

    let level = Level::new(0.999_999_999_999).unwrap();
    let wild = quantile(&sum("4", "lomax(shape=0.5)"), level, &to(1e-6)).unwrap();
    assert_relative_eq!(wild.quantile, 16e24, max_relative = 1e-6);
    assert!(wild.expected_shortfall.is_none() && wild.warns("infinite-mean"));
}

/// The first values are from Fourier inversion. A sum of n Cauchy terms is n times one of them.
#[test]
fn terms_with_no_lower_bound() {
    let cauchy = |x: f64| 0.5 - x.atan() / std::f64::consts::PI;
    for (count, size, above, rel_error, truth, accuracy) in [
        ("100", "pareto_laplace(shape=4)", 100.0, 1e-5, 2.214598327e-5, 1e-6),
        ("1000", "pareto_laplace(shape=4)", 1e3, 1e-5, 1.250086482e-8, 1e-6),
        ("10", "student_t(df=1)", 1e3, 1e-4, cauchy(100.0), 1e-12),
        ("4", "student_t(df=1)", -8.0, 1e-2, cauchy(-2.0), 1e-12),
        ("4", "student_t(df=1)", -1e6, 1e-3, cauchy(-2.5e5), 1e-12),
    ] {
        let estimate = tail(&sum(count, size), above, &to(rel_error)).unwrap();
        assert_right(&estimate, rel_error, truth, accuracy);
    }
    let sizes =
        ["student_t(df=1, shift=1)", "student_t(df=1, shift=-1)"].map(|size| size.parse().unwrap());
    let alternating =
        Modulated::new(6, &[vec![0.0, 1.0], vec![1.0, 0.0]], sizes.into(), None).unwrap();
    assert_right(&tail(&alternating, 120.0, &to(1e-3)).unwrap(), 1e-3, cauchy(20.0), 1e-12);
}

/// The value is a Poisson mixture of gamma tails.
#[test]
fn many_claims_whose_density_is_infinite_at_their_least() {
    let model = sum("poisson(mean=4970)", "gamma(shape=0.0516, scale=1.25e6, shift=103000)");
    assert_right(&tail(&model, 985_612e3, &to(1e-4)).unwrap(), 1e-4, 9.9996311143e-10, 1e-9);
}

/// Far from 0, the wait's tail is Cramér and Lundberg's C exp(-R x).
#[test]
fn queues_at_loads_near_one() {
    for (phases, load, ln_tail) in [(12, 0.9999, -2.3), (2, 0.999, -184.0), (5, 0.999_99, -500.0)] {
        let (shape, rate) = (f64::from(phases), load / f64::from(phases));
        let lundberg = |r: f64| 1.0 - rate * (-shape * (-r).ln_1p()).exp_m1() / r;
        let decay = bigjump_dist::numeric::crossing(lundberg, 1e-12, 0.5, 0.0);
        let factor = (1.0 - load) / (load * (1.0 - decay).powi(-phases - 1) - 1.0);
        let queue = Queue::new(rate, Gamma::new(shape, 1.0).unwrap().into()).unwrap();
        let estimate = tail(queue.sum(), -ln_tail / decay, &to(1e-4)).unwrap();
        assert_right(&estimate, 1e-4, factor * f64::exp(ln_tail), 1e-7);

        let found = quantile(queue.sum(), Level::new(0.99).unwrap(), &to(1e-6)).unwrap();
        let wait = (100.0 * factor).ln() / decay;
        assert_both_right(&found, [wait, wait + 1.0 / decay], 1e-9);
    }
}

/// The values are those of the gamma law of six terms.
#[test]
fn sizes_far_narrower_than_their_least_value() {
    let model = sum("binomial(trials=6, p=0.5)", "gamma(shape=0.0668, shift=45000)");
    let found = quantile(&model, Level::new(0.999_999).unwrap(), &to(1e-4)).unwrap();
    assert_both_right(&found, [270_007.579_68, 270_008.519_17], 1e-10);
    let truth = Gamma::new(6.0 * 0.0668, 1.0).unwrap().sf(7.5) / 64.0;
    assert_right(&tail(&model, 270_007.5, &to(1e-6)).unwrap(), 1e-6, truth, 1e-10);
}

#[test]
fn asking_for_more_does_not_give_less() {
    let model = sum("poisson(mean=1e4)", "lognormal(mu=0, sigma=1)");
    let [looser, tighter] = [1e-9, 1e-11].map(|error| tail(&model, 17300.0, &to(error)).unwrap());
    assert!(looser.converged && tighter.rel_error() <= looser.rel_error(), "{tighter:?}");
    assert!(looser.distance(&tighter) < 1.0);
}

/// Whichever loop an interrupt lands in, the half-done work must not reach the result.
#[test]
fn an_interrupt_at_any_moment_leaves_an_honest_interval() {
    let two_amounts = "spliced(threshold=1000, share=0.1, excess=1, claims=[23], limit=1000)";
    for (count, size, above) in [
        ("poisson(mean=1000)", "lognormal(mu=0, sigma=1)", 2300.0),
        ("250", "student_t(df=3)", 64.0),
        ("poisson(mean=200)", two_amounts, 30164.0),
    ] {
        let (model, level) = (sum(count, size), Level::new(0.99).unwrap());
        let whole_tail = tail(&model, above, &to(1e-5)).unwrap();
        let whole = quantile(&model, level, &to(1e-5)).unwrap();
        for looks in [0, 1, 2, 3, 5, 8, 11, 14, 18, 22, 27, 33, 40, 50, 65] {
            let options = || {
                let seen = AtomicUsize::new(0);
                let poll = move || seen.fetch_add(1, Ordering::Relaxed) >= looks;
                to(1e-4).interrupt(Interrupt::polling(poll))
            };
            let estimate = tail(&model, above, &options()).unwrap();
            assert!(estimate.covers(whole_tail.probability), "{looks} {estimate:?}");
            assert!(estimate.converged || estimate.warns("interrupted"));
            let found = quantile(&model, level, &options()).unwrap();
            let [low, high] = found.shortfall_interval.unwrap();
            assert!((low..=high).contains(&whole.expected_shortfall.unwrap()), "{looks} {found:?}");
            assert!((found.interval[0]..=found.interval[1]).contains(&whole.quantile), "{found:?}");
        }
    }
}

#[test]
fn what_cannot_be_done_is_said() {
    let (rows, sizes) = (vec![vec![0.0125; 80]; 80], vec!["lomax(shape=2)".parse().unwrap(); 80]);
    let refusal = check(&Modulated::new(10, &rows, sizes, None).unwrap()).unwrap_err();
    assert!(matches!(refusal, Error::NotApplicable { .. }));

    let model = sum("5", "lomax(shape=2)");
    assert!(tail(&model, f64::NAN, &to(1e-3)).unwrap_err().to_string().contains("above"));

    let interrupt = Interrupt::default();
    interrupt.trigger();
    let cut_short = tail(&model, 100.0, &to(1e-6).interrupt(interrupt)).unwrap();
    assert!(!cut_short.converged && cut_short.warns("interrupted") && cut_short.covers(5.3414e-4));
}
