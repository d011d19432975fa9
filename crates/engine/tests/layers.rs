//! Prices and moments, against closed forms.

use bigjump_engine::models::{
    AnyModel, Modulated, Perpetuity, Queue, Recurrence, Reinsured, RenewalQueue, Ruin, Size, Sum,
    View,
};
use bigjump_engine::{Method, Moments, Price, Settings, moments, price, price_layers};

fn law(text: &str) -> Size {
    text.parse().unwrap()
}

fn sum(count: &str, size: &str) -> Sum {
    Sum::new(count.parse().unwrap(), law(size)).unwrap()
}

fn settings() -> Settings {
    Settings::new().rel_error(1e-5).time_limit(300.0)
}

#[track_caller]
fn assert_near(found: impl Into<Option<f64>>, exact: f64) {
    let found = found.into().unwrap();
    assert!((found - exact).abs() <= 1e-5 * exact.abs(), "{found:e}, not {exact:e}");
}

#[track_caller]
fn layer(model: &dyn AnyModel, above: f64, limit: Option<f64>, exact: f64) -> Price {
    let found = price_layers(model, &[above], limit, &settings()).unwrap().results.remove(0);
    let [low, high] = found.interval.unwrap();
    assert!(
        found.converged && low <= exact * (1.0 + 1e-9) && exact <= high * (1.0 + 1e-9),
        "{exact:e}: {found:?}"
    );
    assert_near(found.premium, exact);
    found
}

fn moments_of(model: &dyn AnyModel) -> Moments {
    moments(model, &settings()).unwrap().results.remove(0)
}

#[test]
fn a_light_layer_keeps_its_digits_however_remote() {
    // The sum is exponential with mean 2.
    let model = sum("geometric(p=0.5)", "exponential(rate=1)");
    for above in [0.0, 3.0, 400.0] {
        let chance = f64::exp(-above / 2.0);
        let found = layer(&model, above, None, 2.0 * chance);
        assert_near(found.sd, (8.0 * chance - 4.0 * chance * chance).sqrt());
        assert_near(found.attach_probability, chance);
    }
    layer(&model, -5.0, Some(1e9), 7.0);
}

#[test]
fn a_heavy_layer_is_continued_as_a_power() {
    let found = layer(&sum("3", "lomax(shape=2.5)"), 1e40, None, 2e-60);
    assert_near(found.sd, (8e-20f64).sqrt());
    let found = layer(&sum("2", "pareto(shape=1.05)"), 2.0, None, 40.0);
    assert!(found.sd.is_none() && found.warnings[0].code == "infinite-moment");
    let found =
        &price_layers(&sum("2", "pareto(shape=1)"), &[9.0], None, &settings()).unwrap().results[0];
    assert!(found.expected_loss.is_none() && found.warnings[0].code == "infinite-mean");
}

#[test]
fn a_layer_of_a_perpetuity() {
    let model = Perpetuity::new(law("lomax(shape=3)"), law("1")).unwrap();
    let found = layer(&model, 1000.0, Some(3000.0), 7.5e-4);
    assert_near(found.exhaust_probability, 1.0 / 16e6);
}

/// The mean of a function of a Poisson count of mean 3.
fn poisson_mean(of: &dyn Fn(f64) -> f64) -> f64 {
    let pmf = |count: i32| (1..=count).fold(f64::exp(-3.0), |mass, k| mass * 3.0 / f64::from(k));
    (0..60).map(|count| pmf(count) * of(f64::from(count))).sum()
}

#[test]
fn atoms_count_at_both_ends_of_a_layer() {
    let mean = |paid: &dyn Fn(f64) -> f64| poisson_mean(&|count| paid(2.5 * count));
    let found =
        layer(&sum("poisson(mean=3)", "2.5"), 5.0, Some(7.5), mean(&|x| (x - 5.0).clamp(0.0, 7.5)));
    assert_near(found.attach_probability, mean(&|x| f64::from(x > 5.0)));
    assert_near(found.exhaust_probability, mean(&|x| f64::from(x >= 12.5)));
    layer(&sum("poisson(mean=3)", "2.5"), 6.0, None, mean(&|x| (x - 6.0).max(0.0)));
}

/// Every claim uses the whole layer, so the number of claims decides all.
#[test]
fn reinstatements_are_paid_for_as_they_are_used() {
    let treaties = [
        "excess_of_loss(attachment=10, limit=20, share=0.5, annual_deductible=5, reinstatements=[0.2, 1.5])",
        "quota_share(share=0.25)",
    ];
    let treaties = treaties.map(|treaty| treaty.parse().unwrap()).to_vec();
    let model = Reinsured::new(sum("poisson(mean=3)", "40"), treaties, View::Gross).unwrap();
    let [layer, share] = &price(&model, &settings()).unwrap().results[..] else {
        panic!("two treaties")
    };
    let used =
        |from: f64, most: f64| poisson_mean(&|count| (20.0 * count - 5.0 - from).clamp(0.0, most));
    assert_near(layer.expected_loss, 0.5 * used(0.0, 60.0));
    assert_near(
        layer.premium,
        0.5 * used(0.0, 60.0) / (1.0 + (0.2 * used(0.0, 20.0) + 1.5 * used(20.0, 20.0)) / 20.0),
    );
    assert_near(layer.attach_probability, poisson_mean(&|count| f64::from(count >= 1.0)));
    assert_near(layer.exhaust_probability, poisson_mean(&|count| f64::from(count >= 4.0)));
    assert_near(share.premium, 0.25 * (120.0 - 0.5 * used(0.0, 60.0)));
    assert!(
        layer.converged
            && share.converged
            && share.treaty.as_ref().unwrap().starts_with("quota_share")
    );
}

#[test]
fn a_sampler_prices_a_layer_too() {
    let settings = settings().method(Method::Conditional).rel_error(3e-3);
    let model = sum("geometric(p=0.5)", "exponential(rate=1)");
    let found = price_layers(&model, &[10.0], Some(4.0), &settings).unwrap().results.remove(0);
    let exact = 2.0 * (f64::exp(-5.0) - f64::exp(-7.0));
    assert!(found.converged && found.method == "conditional", "{found:?}");
    assert!((found.expected_loss.unwrap() / exact - 1.0).abs() < 6e-3, "{found:?}");
}

#[track_caller]
fn assert_moments(model: &dyn AnyModel, [mean, sd, skewness]: [f64; 3]) {
    let found = moments_of(model);
    assert!(found.converged && found.warnings.is_empty(), "{found:?}");
    assert_near(found.mean, mean);
    assert_near(found.sd, sd);
    assert_near(found.skewness, skewness);
}

#[test]
fn every_form_has_its_moments() {
    let gamma = |shape: f64| [shape, shape.sqrt(), 2.0 / shape.sqrt()];
    assert_moments(&sum("geometric(p=0.25)", "exponential(rate=4)"), gamma(1.0));
    assert_moments(&sum("poisson(mean=1e8)", "1"), [1e8, 1e4, 1e-4]);
    assert_moments(&Recurrence::new(7, law("1"), law("exponential(rate=1)")).unwrap(), gamma(7.0));
    let (uniform, size) = (law("gpd(xi=-1)"), law("exponential(rate=1)"));
    assert_moments(&Perpetuity::new(uniform.clone(), size.clone()).unwrap(), gamma(2.0));
    assert_moments(&Recurrence::new(80, uniform, size.clone()).unwrap(), gamma(2.0));
    let alternating = [vec![0.0, 1.0], vec![1.0, 0.0]];
    assert_moments(
        &Modulated::new(6, &alternating, vec![size.clone(), law("gamma(shape=3)")], None).unwrap(),
        gamma(12.0),
    );

    // Half wait for an exponential time of mean 2.
    let wait = [1.0, 3f64.sqrt(), 14.0 / 27f64.sqrt()];
    assert_moments(&Queue::new(0.5, size.clone()).unwrap(), wait);
    assert_moments(&RenewalQueue::new(law("exponential(mean=2)"), size.clone()).unwrap(), wait);
    assert_moments(
        &Ruin::new(1, law("exponential(mean=2)"), 2.0 * 2f64.ln(), law("1")).unwrap(),
        wait,
    );
}

#[test]
fn a_moment_that_does_not_exist_is_absent_with_its_reason() {
    let perpetuity = Perpetuity::new(law("lomax(shape=3)"), law("1")).unwrap();
    let queue = RenewalQueue::new(law("5"), law("lomax(shape=3.5)")).unwrap();
    let models: [(&dyn AnyModel, usize); 5] = [
        (&sum("3", "lomax(shape=1)"), 0),
        (&sum("geometric(p=0.2)", "lomax(shape=1.5)"), 1),
        (&perpetuity, 1),
        (&sum("3", "student_t(df=2.5, limit=4)"), 2),
        (&queue, 2),
    ];
    for (model, existing) in models {
        let found = moments_of(model);
        assert_eq!(
            [found.mean, found.sd, found.skewness].iter().flatten().count(),
            existing,
            "{found:?}"
        );
        assert!(
            found.converged
                && found.warnings[0].message.contains(&format!("order {}", existing + 1))
        );
    }
}

#[test]
fn a_light_tail_is_followed_past_its_cliffs_in_any_unit() {
    for unit in [1e-4, 1.0, 3e5] {
        // The sum of three steps, whose tail falls a thousandfold at each multiple of 100 units.
        let size =
            format!("mixture(laws=[uniform(low=0, high=1), 100], weights=[999, 1], times={unit})");
        let walk = Ruin::new(3, law(&size), 0.0, law("1")).unwrap();
        let (one, two, three) = (3e-3 * 0.999 * 0.999, 3e-6 * 0.999, 1e-9);
        layer(&walk, 50.0 * unit, None, unit * (51.0 * one + 150.5 * two + 250.0 * three));
        let rare = sum("poisson(mean=0.01)", &format!("{}", 100.0 * unit));
        layer(&rare, 90.0 * unit, None, unit * (1.0 + 90.0 * (-0.01f64).exp_m1()));
    }
}
