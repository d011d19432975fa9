//! Quantiles and shortfalls of every kind of model, against closed forms and quadrature.

use bigjump::{Bounded, Format, Interrupt, Level, Method, Model, Quantile, Results, Settings};

fn model(keys: &str) -> Model {
    keys.replace("; ", "\n").parse().unwrap()
}

fn to(rel_error: f64) -> Settings {
    Settings::new().rel_error(rel_error).time_limit(f64::INFINITY)
}

fn at(model: &Model, tail: f64, settings: &Settings) -> Quantile {
    bigjump::quantile(model, Level::from_return_period(1.0 / tail).unwrap(), settings).unwrap()
}

/// The figure met its goal, and lies within so many half-widths of the `truth`.
#[track_caller]
fn assert_near(figure: Bounded, truth: f64, rel_error: f64, half_widths: f64) {
    assert!(figure.rel_error(0.0) <= rel_error, "{figure:?}");
    let reach = (half_widths - 1.0) * figure.half_width();
    let covers = figure.interval[0] - reach <= truth && truth <= figure.interval[1] + reach;
    assert!(covers, "{truth}: {figure:?}");
}

#[test]
fn queues_and_surpluses_with_exponential_sizes() {
    // The tail is 0.6 exp(-x / 5) for both.
    for keys in [
        "model = 'queue'; arrival_rate = 0.3; size = 'exponential(mean=2)'",
        "model = 'surplus'; arrival_rate = 3; size = 'gamma(shape=1, scale=2)'; premium = 10",
    ] {
        for tail in [0.5, 1e-3, 1e-12] {
            let (found, truth) = (at(&model(keys), tail, &to(1e-6)), 5.0 * (0.6 / tail).ln());
            assert_near(found.value_at_risk(), truth, 1e-6, 1.0);
            assert_near(found.shortfall().unwrap(), truth + 5.0, 1e-6, 1.0);
        }
    }
}

#[test]
fn a_queue_with_constant_service_has_erlangs_law() {
    let queue = model("model = 'queue'; arrival_rate = 0.7; size = 1");
    // P(wait <= x) = (1 - load) times the sum over k <= x of (load (k - x))^k e^(load (x - k)) / k!
    let term = |k: i32, factorial: f64| {
        let exponent = 0.7 * (2.5 - f64::from(k));
        (-exponent).powi(k) * exponent.exp() / factorial
    };
    let tail = 1.0 - 0.3 * (term(0, 1.0) + term(1, 1.0) + term(2, 2.0));
    assert!(bigjump::tail(&queue, 2.5, &to(1e-7)).unwrap().covers(tail));
    assert_near(at(&queue, tail, &to(1e-7)).value_at_risk(), 2.5, 1e-7, 1.0);
}

/// The tails are from quadrature.
#[test]
fn recurrences_and_ruin_invert_their_known_tails() {
    let recurrence = model(
        "model = 'recurrence'; steps = 4; factor = 'exponential(rate=3)'; size = 'lomax(shape=2)'",
    );
    let found = at(&recurrence, 1.282578211e-12, &to(1e-3));
    assert_near(found.value_at_risk(), 1e6, 1e-3, 1.0);
    // So far out, the tail is a power of index 2.
    assert_near(found.shortfall().unwrap(), 2e6, 1e-3, 2.0);

    let ruin = model(
        "model = 'ruin'; steps = 10; size = 'lomax(shape=2.5)'; premium = 1; \
         growth = 'lognormal(mu=0.05, sigma=0.2)'",
    );
    assert_near(at(&ruin, 3.933063562e-3, &to(3e-3)).value_at_risk(), 20.0, 3e-3, 1.0);
    assert_eq!(at(&ruin, 0.5, &to(0.03)).interval, [0.0; 2]);
}

#[test]
fn simulation_agrees_with_the_lattice() {
    for (keys, tail) in [
        ("count = 'poisson(mean=10)'; size = 'lognormal(mu=0, sigma=2)'", 1e-3),
        ("count = 3; size = 'lomax(shape=1.2)'", 0.3),
        ("count = 'poisson(mean=2)'; size = 'lomax(shape=1, deductible=1, limit=10)'", 0.2),
        ("count = 'geometric(p=0.5)'; size = 'gamma(shape=2)'", 1e-9),
    ] {
        let truth = at(&model(keys), tail, &to(1e-5).method(Method::Lattice));
        let sampler = if tail < 1e-6 { Method::Tilt } else { Method::Conditional };
        let found = at(&model(keys), tail, &to(3e-3).method(sampler));
        assert!(found.converged && found.method == sampler.name(), "{found:?}");
        assert_near(found.value_at_risk(), truth.quantile, 3e-3, 1.01);
        assert_near(found.shortfall().unwrap(), truth.expected_shortfall.unwrap(), 3e-3, 2.0);
    }
}

/// The tail is flat from the quantile to the next atom, and rounding may put it just above the level's.
#[test]
fn a_level_that_an_atom_meets_exactly_gives_that_atom() {
    let size = "size = 'discrete(values=[1, 2, 4], weights=[90, 9, 1], under=100, deductible=0.2)'";
    for keys in ["count = 1", "model = 'recurrence'; steps = 1; factor = 'uniform(low=0, high=1)'"]
    {
        for (tail, quantile, shortfall) in [(0.1, 0.8, 2.0), (0.01, 1.8, 3.8)] {
            let found = at(&model(&format!("{keys}; {size}")), tail, &to(1e-4).time_limit(60.0));
            assert_near(found.value_at_risk(), quantile, 1e-4, 1.01);
            assert_near(found.shortfall().unwrap(), shortfall, 1e-4, 1.01);
        }
    }
}

/// The tail is a staircase, whose integral a few nodes can get wrong and agree on.
#[test]
fn a_simulated_shortfall_counts_the_jumps_between_its_nodes() {
    for step in 0..12 {
        let far = 3.0 * 1.3f64.powi(step);
        let size = format!("discrete(values=[0, 1, {far}], weights=[90, 6, 4])");
        let pair = model(&format!("count = 2; size = '{size}'"));
        let found = at(&pair, 0.5, &to(0.1).method(Method::Crude).cross_check(false));
        assert_near(found.shortfall().unwrap(), 4.0 * (0.06 + 0.04 * far), 0.1, 1.5);
    }
}

#[test]
fn an_infinite_mean_is_explained_and_survives_json() {
    // A sum of three Cauchy variables is three times one.
    let cauchy = model("count = 3; size = 'student_t(df=1)'");
    let results = bigjump::quantiles(&cauchy, &[Level::new(0.999).unwrap()], &to(1e-3)).unwrap();
    let found = &results.results[0];
    assert_near(found.value_at_risk(), 3.0 / (1e-3 * std::f64::consts::PI).tan(), 1e-3, 1.0);
    assert!(found.converged && found.shortfall().is_none() && found.warns("infinite-mean"));
    assert!(results.write(Format::Text).contains("infinite"));
    assert_eq!(Results::from_json(&results.write(Format::Json)).unwrap(), results);

    // The sizes have a mean, but the factors have none.
    let wild = model(
        "model = 'recurrence'; steps = 2; factor = 'lomax(shape=0.9)'; size = 'gamma(shape=2)'",
    );
    assert!(at(&wild, 0.1, &to(0.05)).warns("infinite-mean"));
}

#[test]
fn an_interrupted_search_keeps_an_honest_interval() {
    let interrupt = Interrupt::default();
    interrupt.trigger();
    let sum = model("count = 'poisson(mean=10)'; size = 'lognormal(mu=0, sigma=2)'");
    for method in [Method::Auto, Method::Conditional] {
        let found = at(&sum, 1e-3, &to(1e-3).method(method).interrupt(interrupt.clone()));
        assert!(!found.converged && found.warns("interrupted"), "{found:?}");
        assert_near(found.value_at_risk(), 1779.1585, f64::INFINITY, 1.0);
        assert_near(found.shortfall().unwrap(), 3242.575, f64::INFINITY, 1.0);
    }
}

#[test]
fn a_method_that_does_not_apply_names_those_that_do() {
    let steps = model("model = 'recurrence'; steps = 2; factor = 0.5; size = 'lomax(shape=3)'");
    let refusal =
        bigjump::quantile(&steps, Level::new(0.99).unwrap(), &to(1e-3).method(Method::Lattice));
    assert!(refusal.unwrap_err().to_string().contains("These apply: stepwise, conditional"));
}
