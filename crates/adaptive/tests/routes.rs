//! Functions with each kind of route, against closed forms.

use bigjump_adaptive::{Adaptive, Custom, Estimator, Options, Splitting, estimate};
use bigjump_dist::Size;

fn law(text: &str) -> Size {
    text.parse().unwrap()
}

fn sum(x: &[f64]) -> f64 {
    x.iter().sum()
}

fn assert_gives(sampler: &dyn Estimator, truth: f64) {
    let result = estimate(sampler, &Options::new().rel_error(4e-3).time_limit(300.0)).unwrap();
    assert!(result.converged && result.warnings.is_empty(), "{result:?}");
    assert!((result.probability / truth - 1.0).abs() < 8e-3, "{truth:e}: {result:?}");
}

fn assert_tail(function: fn(&[f64]) -> f64, inputs: &[(&str, usize)], above: f64, truth: f64) {
    let inputs = inputs.iter().flat_map(|&(text, count)| vec![law(text); count]).collect();
    assert_gives(&Adaptive::new(&Custom::new(function, inputs).unwrap(), above).unwrap(), truth);
}

#[test]
fn one_big_jump_among_many() {
    assert_tail(sum, &[("lomax(shape=1)", 60), ("lomax(shape=1, scale=0.01)", 20)], 1e31, 60.2e-31);
}

#[test]
fn any_three_jumps_at_once() {
    let third = |x: &[f64]| *x.to_vec().select_nth_unstable_by(2, |a, b| b.total_cmp(a)).1;
    assert_tail(third, &[("pareto(shape=1)", 12)], 1e10, 220e-30);
}

#[test]
fn two_jumps_that_must_be_partners() {
    let pairs = |x: &[f64]| x.chunks(2).map(|pair| pair[0].min(pair[1])).fold(0.0, f64::max);
    assert_tail(pairs, &[("pareto(shape=1)", 30)], 1e12, 15e-24);
}

#[test]
fn a_product_and_a_ratio() {
    let truth = law("gamma(shape=3)").sf(1e25f64.ln());
    assert_tail(|x| x.iter().product(), &[("pareto(shape=1)", 3)], 1e25, truth);
    // The route is through the far lower tail.
    assert_tail(|x| x[0] / x[1], &[("exponential(rate=1)", 2)], 1e25, 1e-25);
}

#[test]
fn light_tails_that_move_together() {
    assert_tail(sum, &[("exponential(rate=1)", 12)], 80.0, law("gamma(shape=12)").sf(80.0));
    assert_tail(sum, &[("uniform(low=0, high=1)", 5)], 4.999, 1e-15 / 120.0);
}

#[test]
fn two_sides_of_unequal_weight() {
    let normal = law("normal(mean=0, sd=2)");
    let truth = normal.sf(18.0) + normal.sf(18.5);
    assert_tail(|x| sum(x).max(-sum(x) - 0.5), &[("normal(mean=0, sd=1)", 4)], 18.0, truth);
}

#[test]
fn a_route_that_is_hidden_until_the_threshold() {
    let inputs = [("normal(mean=0, sd=1)", 4), ("pareto(shape=1)", 1)];
    let truth = law("normal(mean=0, sd=2)").sf(18.0) + 1e-19;
    assert_tail(|x| sum(&x[..4]).max(18e-19 * x[4]), &inputs, 18.0, truth);
}

#[test]
fn functions_that_are_flat_or_have_steps() {
    let count = |x: &[f64]| x.iter().filter(|&&it| it > 1e9).count() as f64;
    assert_tail(count, &[("pareto(shape=1)", 10)], 1.5, 45e-18);
    let truth = law("gamma(shape=3)").sf(40.0);
    assert_tail(|x| f64::from(sum(x) > 40.0), &[("exponential(rate=1)", 3)], 0.5, truth);
}

/// The ratio of two normal variables has Cauchy's tail, through a narrow window round the median.
#[test]
fn a_pole_beside_a_big_jump() {
    let inputs = [("normal(mean=0, sd=1)", 2), ("pareto(shape=1)", 1)];
    let by_ratio = (1.0f64 / 300.0).atan() / std::f64::consts::PI;
    assert_tail(
        |x| (x[0] / x[1]).max(x[2]),
        &inputs,
        300.0,
        1.0 - (1.0 - by_ratio) * (299.0 / 300.0),
    );
}

#[test]
fn a_pole_too_narrow_to_sample_gives_a_warning() {
    let inputs = ["normal(mean=0, sd=1)", "normal(mean=1, sd=1)", "pareto(shape=1)"].map(law);
    let model = Custom::new(|x| x[0] / x[1] + x[2], inputs.into()).unwrap();
    for above in [1e6, 1e9, 1e12] {
        let result =
            estimate(&Adaptive::new(&model, above).unwrap(), &Options::new().samples(1000));
        assert!(result.unwrap().warns("new-routes"), "{above:e}");
    }
}

#[test]
fn an_event_that_cannot_happen_has_no_estimate() {
    let model = Custom::new(|x| x[0].min(5.0), vec![law("lomax(shape=1)")]).unwrap();
    let result =
        estimate(&Adaptive::new(&model, 6.0).unwrap(), &Options::new().samples(1000)).unwrap();
    assert!(result.warns("no-hit") && result.interval == [0.0, 1.0], "{result:?}");
    assert!(Splitting::new(&model, 6.0).is_err());
}

/// A move that did not keep the law of the inputs would bias it.
#[test]
fn splitting_is_unbiased() {
    let model = Custom::new(|x| x[0] + x[1] - x[2], vec![law("exponential(rate=1)"); 3]).unwrap();
    // The tail of a gamma variable of shape 2, averaged over the exponential that is taken from it.
    let truth = (-5f64).exp() * (6.0 / 2.0 + 1.0 / 4.0);
    assert_gives(&Splitting::new(&model, 5.0).unwrap(), truth);
}
