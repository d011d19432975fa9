//! Each sampler against exact values where the event is rare, and against plain simulation where it is common.
//!
//! The second kind catches a wrong weight that the asymptote would hide. The exact values come from a
//! lattice recursion for sums and modulated walks, Fourier inversion for `pareto_laplace`, quadrature
//! for recurrences and ruin, Breiman's asymptote for 25 steps, and closed forms.

use bigjump_importance::*;
use bigjump_models::TailModel;

fn sum(count: &str, size: &str) -> Sum {
    Sum::new(count.parse().unwrap(), size.parse().unwrap()).unwrap()
}

fn recurrence(steps: u64, factor: &str, size: &str) -> Recurrence {
    Recurrence::new(steps, factor.parse().unwrap(), size.parse().unwrap()).unwrap()
}

fn ruin(growth: &str) -> Ruin {
    Ruin::new(10, "lomax(shape=2.5)".parse().unwrap(), 1.0, growth.parse().unwrap()).unwrap()
}

fn modulated(steps: u64, rows: &[&[f64]], sizes: &[&str], start: Option<&[f64]>) -> Modulated {
    let rows: Vec<Vec<f64>> = rows.iter().map(|row| row.to_vec()).collect();
    Modulated::new(steps, &rows, sizes.iter().map(|size| size.parse().unwrap()).collect(), start)
        .unwrap()
}

fn both_forms() -> [Tuning; 2] {
    [Tuning::new(), Tuning::new().printed(true)]
}

fn options() -> Options {
    Options::new().rel_error(3e-3).time_limit(f64::INFINITY)
}

/// Twice the half-widths of the two intervals together is under 1%.
#[track_caller]
fn assert_agrees(sampler: Result<impl Estimator, Error>, truth: &Estimate) {
    let ours = estimate(&sampler.unwrap(), &options()).unwrap();
    assert!(ours.distance(truth) < 2.0, "{ours:?} is not {truth:?}");
}

fn exact(probability: f64) -> Estimate {
    Estimate::within("exact", probability, 1e-5 * probability)
}

fn simulated(model: &(impl TailModel + Clone + 'static), above: f64) -> Estimate {
    estimate(&Crude::new(model, above).unwrap(), &options().seed(7)).unwrap()
}

#[test]
fn heavy_sums_match_exact_values() {
    for (count, size, above, truth) in [
        ("5", "lomax(shape=2)", 25.0, 0.01049267458),
        ("20", "lomax(shape=2)", 2e5, 5.000900294e-10),
        ("geometric(p=0.5)", "lomax(shape=0.5)", 1e18, 2e-9),
        ("geometric(p=0.5)", "lomax(shape=1.5)", 1000.0, 6.353025537e-5),
        ("poisson(mean=10)", "lomax(shape=2)", 100.0, 0.001229871237),
        ("poisson(mean=10)", "lomax(shape=2)", 1e100, 1e-199),
        ("negative_binomial(size=3, p=0.25)", "lomax(shape=1.8)", 1000.0, 3.677524946e-5),
    ] {
        let (sum, truth) = (sum(count, size), exact(truth));
        for tuning in both_forms() {
            assert_agrees(Conditional::sum(&sum, above, &tuning), &truth);
            assert_agrees(StateDependent::sum(&sum, above, &tuning), &truth);
        }
        assert_agrees(Mixture::sum(&sum, above, &Tuning::new()), &truth);
    }
}

#[test]
fn the_textbook_estimator_takes_fixed_sums_with_atoms_and_signs() {
    for (count, size, above) in [
        ("1", "lomax(shape=2)", 3.0),
        ("4", "lomax(shape=1, limit=2)", 4.0),
        ("7", "student_t(df=3)", 1.0),
        ("30", "lomax(shape=3)", 12.0),
    ] {
        let sum = sum(count, size);
        let printed = Conditional::sum(&sum, above, &Tuning::new().printed(true));
        assert_agrees(printed, &simulated(&sum, above));
    }
}

#[test]
fn sums_that_share_the_work_match_exact_values() {
    let tuning = Tuning::new();
    let weibull = sum("geometric(p=0.5)", "weibull(shape=0.75)");
    assert_agrees(Conditional::sum(&weibull, 50.0, &tuning), &exact(1.782982222e-7));
    assert_agrees(StateDependent::sum(&weibull, 30.0, &tuning), &exact(6.037895649e-5));
    assert_agrees(
        Conditional::sum(&sum("10", "weibull(shape=0.9)"), 60.0, &tuning),
        &exact(7.015427955e-12),
    );
    let laplace = sum("100", "pareto_laplace(shape=4)");
    assert_agrees(Conditional::sum(&laplace, 100.0, &tuning), &exact(2.214598327e-5));
}

#[test]
fn conditional_finds_an_event_that_needs_two_terms_at_their_limit() {
    let limited = sum("poisson(mean=4)", "lomax(shape=1.5, limit=100)");
    assert_agrees(Conditional::sum(&limited, 175.0, &Tuning::new()), &exact(2.187538e-5));
}

#[test]
fn conditional_finds_two_large_terms_that_make_up_for_negative_ones() {
    // The truth mixes the lattice's tails for each fixed count.
    let sinking = sum("poisson(mean=7.1)", "weibull(shape=1.15, shift=-4.58)");
    assert_agrees(Conditional::sum(&sinking, 25.5, &Tuning::new()), &exact(7.63064e-24));
}

#[test]
fn light_sums_match_closed_forms() {
    let tuning = Tuning::new();
    let erlang = (-40f64).exp() * (1.0 + 40.0 + 800.0);
    for (sum, above, truth) in [
        (sum("geometric(p=0.5)", "exponential(rate=1)"), 60.0, (-30f64).exp()),
        (sum("geometric(p=0.5, from=0)", "exponential(rate=1)"), 1000.0, 0.5 * (-500f64).exp()),
        (sum("3", "exponential(rate=1)"), 40.0, erlang),
        (sum("3", "exponential(rate=1, shift=-2)"), 34.0, erlang),
    ] {
        assert_agrees(Tilt::sum(&sum, above, &tuning), &exact(truth));
        if above < 100.0 {
            assert_agrees(Conditional::sum(&sum, above, &tuning), &exact(truth));
        }
    }
}

#[test]
fn sums_match_plain_simulation() {
    for (count, size, above) in [
        ("3", "lomax(shape=1.5, deductible=1)", 2.0),
        ("poisson(mean=2)", "weibull(shape=0.5)", 10.0),
        ("binomial(trials=6, p=0.5)", "pareto(shape=2)", 10.0),
        ("negative_binomial(size=0.5, mean=4)", "lognormal(mu=0, sigma=1)", 15.0),
        ("7", "symmetric_lomax(shape=2)", 3.0),
        ("geometric(p=0.4, from=0)", "lomax(shape=1.5, shift=-1)", -0.5),
        ("poisson(mean=4)", "lomax(shape=1, limit=2)", 8.0),
        ("poisson(mean=4)", "gamma(shape=0.5, shift=-0.2)", 3.0),
    ] {
        let sum = sum(count, size);
        let truth = simulated(&sum, above);
        for tuning in both_forms() {
            assert_agrees(Conditional::sum(&sum, above, &tuning), &truth);
            match (sum.size().tail().is_heavy(), sum.size().is_signed()) {
                (false, _) => assert_agrees(Tilt::sum(&sum, above, &tuning), &truth),
                (true, true) => assert_agrees(Mixture::sum(&sum, above, &tuning), &truth),
                (true, false) => {
                    assert_agrees(Mixture::sum(&sum, above, &tuning), &truth);
                    assert_agrees(StateDependent::sum(&sum, above, &tuning), &truth);
                }
            }
        }
    }
}

#[test]
fn the_mended_interval_covers_far_out() {
    // The textbook interval covers 38% of the time here. To second order the truth is n / b (1 + ((n - 1) ln b - n) / b).
    let sampler = Conditional::sum(&sum("5", "lomax(shape=1)"), 2.5e8, &Tuning::new()).unwrap();
    let truth = estimate(&sampler, &options().samples(20_000_000).seed(1000)).unwrap();
    assert!((truth.probability / 2e-8 - 1.0 - (4.0 * 2.5e8f64.ln() - 5.0) / 2.5e8).abs() < 1e-10);
    let runs =
        (0..400).map(|seed| estimate(&sampler, &options().samples(10_000).seed(seed)).unwrap());
    assert!(
        runs.filter(|run| run.covers(truth.probability) && run.rel_error() < 1e-8).count() >= 372
    );
}

#[test]
fn recurrences_and_ruin_match_exact_values() {
    let tuning = Tuning::new();
    let four = recurrence(4, "exponential(rate=3)", "lomax(shape=2)");
    for (model, above, truth) in [
        (&four, 10.0, 0.0122379364),
        (&four, 1000.0, 1.281938257e-6),
        (
            &recurrence(25, "exponential(mean=0.5)", "symmetric_lomax(shape=2)"),
            1e21,
            9.999999702e-43,
        ),
    ] {
        assert_agrees(Conditional::discounted(model, above, &tuning), &exact(truth));
        assert_agrees(Mixture::recurrence(model, above, &tuning), &exact(truth));
    }
    assert_agrees(
        Mixture::recurrence(&four, 1e6, &Tuning::new().printed(true)),
        &exact(1.282578211e-12),
    );
    for (above, truth) in [(5.0, 0.04997242462), (1e6, 9.999902613e-15)] {
        for tuning in both_forms() {
            assert_agrees(
                Conditional::discounted(&ruin("lognormal(mu=0.05, sigma=0.2)"), above, &tuning),
                &exact(truth),
            );
        }
    }
}

#[test]
fn conditional_finds_an_event_that_one_huge_factor_brings_about() {
    // P(A B > b) is (scale / b)^shape E B^shape. The second moment of lomax(shape=3) is 1, and the third of the Weibull 720.
    for (factor, size, above, truth) in [
        ("pareto(shape=2, scale=0.001)", "lomax(shape=3)", 1e6, 1e-18 + 1e-18),
        ("pareto(shape=3, scale=0.01)", "weibull(shape=0.5)", 1e7, 720.0 * 1e-27),
        ("pareto(shape=3, scale=1e-35)", "weibull(shape=0.5)", 1e4, (-100f64).exp()),
    ] {
        let model = recurrence(2, factor, size);
        assert_agrees(Conditional::discounted(&model, above, &Tuning::new()), &exact(truth));
    }
}

#[test]
fn recurrences_and_ruin_match_plain_simulation() {
    for (model, above) in [
        (recurrence(5, "weibull(shape=2)", "symmetric_lomax(shape=1.5)"), 2.0),
        (recurrence(4, "1", "lomax(shape=2, deductible=0.5)"), 3.0),
        (recurrence(6, "exponential(rate=1, deductible=0.3)", "lognormal(mu=0, sigma=1)"), 5.0),
    ] {
        let truth = simulated(&model, above);
        for tuning in both_forms() {
            assert_agrees(Conditional::discounted(&model, above, &tuning), &truth);
            assert_agrees(Mixture::recurrence(&model, above, &tuning), &truth);
        }
    }
    for model in [ruin("1.05"), ruin("gamma(shape=2, scale=0.6)")] {
        assert_agrees(
            Conditional::discounted(&model, 1.0, &Tuning::new()),
            &simulated(&model, 1.0),
        );
    }
}

#[test]
fn modulated_walks_match_exact_values_and_plain_simulation() {
    let (third, tuning) = (1.0 / 3.0, Tuning::new());
    let sizes = ["lomax(shape=3, shift=-5/12)", "lomax(shape=4, shift=-5/12)"];
    let paper = modulated(100, &[&[third, 1.0 - third], &[1.0 - third, third]], &sizes, None);
    let rows: [&[f64]; 3] = [&[0.8, 0.2, 0.0], &[0.0, 0.5, 0.5], &[0.3, 0.0, 0.7]];
    let drifting = modulated(
        8,
        &rows,
        &["pareto(shape=2.5)", "exponential(rate=1)", "symmetric_lomax(shape=3)"],
        Some(&[0.0, 0.0, 1.0]),
    );
    for (walk, above, truth) in
        [(&paper, 100.0, exact(4.991973635e-5)), (&drifting, 11.0, simulated(&drifting, 11.0))]
    {
        assert_agrees(Conditional::modulated(walk, above, &tuning), &truth);
        assert_agrees(Decomposition::modulated(walk, above, &tuning), &truth);
    }
    assert_agrees(
        Decomposition::sum(&sum("20", "lomax(shape=2)"), 400.0, &tuning),
        &exact(1.374359698e-4),
    );
}

/// P(a sum of so many standard exponentials > `above`).
fn erlang_tail(terms: u32, above: f64) -> f64 {
    (0..terms)
        .scan((-above).exp(), |mass, k| {
            Some(std::mem::replace(mass, *mass * above / f64::from(k + 1)))
        })
        .sum()
}

#[test]
fn walks_whose_steps_share_the_work_match_closed_forms() {
    let (tuning, light) = (Tuning::new(), "exponential(rate=1)");
    assert_agrees(
        Conditional::discounted(&recurrence(5, "1", light), 40.0, &tuning),
        &exact(erlang_tail(5, 40.0)),
    );
    let alike = modulated(10, &[&[0.5, 0.5], &[0.2, 0.8]], &[light, light], None);
    assert_agrees(Conditional::modulated(&alike, 60.0, &tuning), &exact(erlang_tail(10, 60.0)));
    let light_claims =
        Ruin::new(6, light.parse().unwrap(), 1.2, "lognormal(mu=0.05, sigma=0.2)".parse().unwrap())
            .unwrap();
    assert_agrees(
        Conditional::discounted(&light_claims, 4.0, &tuning),
        &simulated(&light_claims, 4.0),
    );
}

#[test]
fn a_rare_count_or_regime_is_not_missed() {
    let tuning = Tuning::new();
    // Any 41 terms pass the threshold and no 40 do, but for a few parts in a million.
    let many = sum("geometric(p=0.5)", "symmetric_lomax(shape=5, scale=0.1, shift=100)");
    assert_agrees(Conditional::sum(&many, 4050.0, &tuning), &exact(0.5f64.powi(40)));
    // The second state is entered at one of 9 steps and never left. A jump in the first adds 1e-15.
    let regime = modulated(
        10,
        &[&[1.0 - 1e-8, 1e-8], &[0.0, 1.0]],
        &["symmetric_lomax(shape=3, scale=1e-4)", "exponential(rate=1)"],
        Some(&[1.0, 0.0]),
    );
    let truth: f64 = (1..10).map(|steps| 1e-8 * erlang_tail(steps, 12.0)).sum();
    assert_agrees(Conditional::modulated(&regime, 12.0, &tuning), &exact(truth));
}

#[test]
fn atoms_do_not_pass_the_threshold_by_rounding() {
    let [tenths, wholes] = ["lomax(shape=1, limit=0.1)", "lomax(shape=1, scale=10, limit=1)"]
        .map(|size| sum("poisson(mean=2)", size));
    assert_agrees(Conditional::sum(&tenths, 0.3, &Tuning::new()), &simulated(&wholes, 3.0));
    assert_eq!(recurrence(3, "1", "0.1").exact(0.3), Some(0.0));
}

#[test]
fn what_a_sampler_cannot_do_is_refused_by_name() {
    fn message<T>(refusal: Result<T, Error>) -> String {
        refusal.err().unwrap().to_string()
    }
    let (tuning, heavy) = (Tuning::new(), sum("poisson(mean=3)", "lomax(shape=1)"));
    for (message, cause) in [
        (message(Tilt::sum(&heavy, 9.0, &tuning)), "needs a light tail"),
        (message(Mixture::sum(&sum("3", "gamma(shape=2)"), 9.0, &tuning)), "needs a heavy tail"),
        (
            message(StateDependent::sum(&sum("3", "symmetric_lomax(shape=2)"), 9.0, &tuning)),
            "non-negative terms",
        ),
        (message(Decomposition::sum(&heavy, 9.0, &tuning)), "fixed count"),
        (message(Decomposition::sum(&sum("3", "lomax(shape=1)"), 9.0, &tuning)), "finite mean"),
        (
            message(Mixture::recurrence(
                &recurrence(3, "lomax(shape=3)", "lomax(shape=2)"),
                9.0,
                &tuning,
            )),
            "moment of order 4",
        ),
        (
            message(Conditional::sum(&sum("1e8", "lomax(shape=2)"), 1e9, &tuning)),
            "at most 1e6 terms",
        ),
        (
            message(Mixture::recurrence(
                &recurrence(1100, "2", "symmetric_lomax(shape=3)"),
                9.0,
                &tuning,
            )),
            "may pass 1e300",
        ),
        (message(Mixture::sum(&heavy, 9.0, &Tuning::new().cushion(1.0))), "cushion is 1.0"),
    ] {
        assert!(message.contains(cause), "{message}");
    }
}
