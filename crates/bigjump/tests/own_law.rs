//! A user's own law, with only its three required functions, through every method.

use bigjump::dist::{SizeLaw, Tail};
use bigjump::{
    Custom, Error, Interrupt, Level, Method, Model, Modulated, Queue, Recurrence, Ruin, Settings,
    Size, Sum, WarningCode,
};
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

/// P(Y > x) = 1 / (1 + x^shape), which is `burr(c=shape, k=1)`.
#[derive(Debug)]
struct LogLogistic {
    shape: f64,
}

impl SizeLaw for LogLogistic {
    fn sf(&self, x: f64) -> f64 {
        1.0 / (1.0 + x.max(0.0).powf(self.shape))
    }

    fn ln_sf(&self, x: f64) -> f64 {
        -x.max(0.0).powf(self.shape).ln_1p()
    }

    fn isf(&self, q: f64) -> f64 {
        ((1.0 - q) / q).powf(1.0 / self.shape)
    }
}

/// P(Y > x) = e^-x.
#[derive(Debug)]
struct UnitExponential;

impl SizeLaw for UnitExponential {
    fn sf(&self, x: f64) -> f64 {
        self.ln_sf(x).exp()
    }

    fn ln_sf(&self, x: f64) -> f64 {
        -x.max(0.0)
    }

    fn isf(&self, q: f64) -> f64 {
        -q.ln()
    }
}

fn law(text: &str) -> Size {
    text.parse().unwrap()
}

fn sum(count: &str, size: impl Into<Size>) -> Model {
    Sum::new(count.parse().unwrap(), size.into()).unwrap().into()
}

/// Every kind of model that takes this `size`, with a threshold for it.
fn models(size: &Size) -> [(Model, f64); 6] {
    let transitions = [vec![0.9, 0.1], vec![0.5, 0.5]];
    let sizes = vec![size.clone(), law("lomax(shape=4)")];
    [
        (sum("4", size.clone()), 40.0),
        (sum("poisson(mean=3)", size.clone()), 8.0),
        (Recurrence::new(4, law("exponential(rate=2)"), size.clone()).unwrap().into(), 100.0),
        (Ruin::new(3, size.clone(), 2.0, law("1.05")).unwrap().into(), 100.0),
        (Modulated::new(4, &transitions, sizes, None).unwrap().into(), 60.0),
        (Queue::new(0.3, size.clone()).unwrap().into(), 100.0),
    ]
}

/// Holds each method that applies against the `truth`, and gives those whose error could show a bias of 1%.
fn precise_methods(model: &Model, above: f64, truth: &bigjump::Estimate) -> Vec<Method> {
    let agrees = |&method: &Method| {
        let settings = Settings::new().method(method).rel_error(4e-3).time_limit(120.0);
        let is_slow = method == Method::Crude && truth.probability < 0.05;
        let settings = settings.samples(is_slow.then_some(200_000)).cross_check(false);
        match bigjump::tail(model, above, &settings) {
            Err(Error::NotApplicable { .. }) => false,
            estimate => {
                let estimate = estimate.unwrap();
                assert!(estimate.distance(truth) < 2.0, "{model:?}: {estimate:?} is not {truth:?}");
                estimate.rel_error() <= 4e-3
            }
        }
    };
    Method::ALL.iter().copied().filter(agrees).collect()
}

#[test]
fn every_method_takes_an_own_law() {
    let (own, built_in) = (LogLogistic { shape: 2.5 }.into(), law("burr(c=2.5, k=1)"));
    let mut checked = Vec::new();
    for ((model, above), (twin, _)) in models(&own).into_iter().zip(models(&built_in)) {
        let truth = bigjump::tail(&twin, above, &Settings::new().seed(2).time_limit(120.0));
        checked.extend(precise_methods(&model, above, &truth.unwrap()));
    }
    let function = Custom::new(|x| x[0] + x[1], vec![own; 2]).unwrap().into();
    let truth = bigjump::tail(&sum("2", built_in), 5.0, &Settings::new()).unwrap();
    checked.extend(precise_methods(&function, 5.0, &truth));
    // Three exponential terms have a gamma law.
    let truth = bigjump::Estimate::exact((1.0 + 30.0 + 450.0) * (-30f64).exp());
    let light = sum("3", UnitExponential);
    for method in [Method::Auto, Method::Tilt, Method::Conditional] {
        let settings = Settings::new().method(method).rel_error(4e-3).time_limit(120.0);
        assert!(bigjump::tail(&light, 30.0, &settings).unwrap().distance(&truth) < 2.0, "{method}");
        checked.push(method);
    }
    let missing: Vec<_> = Method::ALL.iter().filter(|method| !checked.contains(method)).collect();
    assert!(missing.is_empty(), "no model here checks {missing:?}");
}

#[test]
fn quantiles_and_shortfalls_are_those_of_the_built_in_law() {
    let level = Level::new(0.999).unwrap();
    // With the second shape, a thousandth of the mean lies beyond the floats.
    for shape in [2.5, 1.01] {
        let twin = sum("poisson(mean=3)", law(&format!("burr(c={shape}, k=1)")));
        let truth = bigjump::quantile(&twin, level, &Settings::new().rel_error(1e-6)).unwrap();
        for (method, error) in [(Method::Lattice, 1e-6), (Method::Conditional, 4e-3)] {
            let settings = Settings::new().method(method).rel_error(error).time_limit(120.0);
            let model = sum("poisson(mean=3)", LogLogistic { shape });
            let ours = bigjump::quantile(&model, level, &settings).unwrap();
            let shortfalls = ours.expected_shortfall.unwrap() / truth.expected_shortfall.unwrap();
            for ratio in [ours.quantile / truth.quantile, shortfalls] {
                assert!((ratio - 1.0).abs() < 2.0 * error, "{ours:?} is not {truth:?}");
            }
        }
    }
}

#[test]
fn an_own_law_with_no_mean_has_no_shortfall_and_no_queue() {
    for shape in [0.6, 0.99, 1.0] {
        let size = Size::from(LogLogistic { shape });
        assert!(matches!(size.tail(), Tail::Power(index) if (index - shape).abs() < 1e-9));
        assert!(Queue::new(1e-4, size.clone()).unwrap_err().to_string().contains("infinite"));
        for method in [Method::Auto, Method::Conditional] {
            let settings = Settings::new().method(method).rel_error(0.01).time_limit(120.0);
            let level = Level::new(0.99).unwrap();
            let result = bigjump::quantile(&sum("3", size.clone()), level, &settings).unwrap();
            assert!(result.warnings.iter().any(|warning| warning.is(WarningCode::InfiniteMean)));
            assert_eq!(result.expected_shortfall, None);
        }
    }
}

/// A log-logistic law that interrupts the run once it has drawn so many blocks.
#[derive(Debug)]
struct Interrupting {
    blocks_left: Arc<AtomicI64>,
    interrupt: Interrupt,
}

impl SizeLaw for Interrupting {
    fn sf(&self, x: f64) -> f64 {
        LogLogistic { shape: 2.5 }.sf(x)
    }

    fn ln_sf(&self, x: f64) -> f64 {
        LogLogistic { shape: 2.5 }.ln_sf(x)
    }

    fn isf(&self, q: f64) -> f64 {
        LogLogistic { shape: 2.5 }.isf(q)
    }

    fn map_isf(&self, values: &mut [f64]) {
        if self.blocks_left.fetch_sub(1, Ordering::Relaxed) < 0 {
            self.interrupt.trigger();
        }
        values.iter_mut().for_each(|q| *q = self.isf(*q));
    }
}

#[test]
fn intervals_stay_honest_wherever_a_search_is_cut_short() {
    let (level, twin) = (Level::new(0.999).unwrap(), sum("5", law("burr(c=2.5, k=1)")));
    let truth = bigjump::quantile(&twin, level, &Settings::new().rel_error(1e-6)).unwrap();
    let settings = Settings::new().method(Method::Conditional).rel_error(0.01).time_limit(120.0);
    let search = |blocks: i64| {
        let (blocks_left, interrupt) = (Arc::new(AtomicI64::new(blocks)), Interrupt::default());
        let settings = settings.clone().threads(1).interrupt(interrupt.clone());
        let model = sum("5", Interrupting { blocks_left: blocks_left.clone(), interrupt });
        let result = bigjump::quantile(&model, level, &settings).unwrap();
        (result, blocks - blocks_left.load(Ordering::Relaxed))
    };
    let (_, all_blocks) = search(i64::MAX);
    let mut cut_in_the_shortfall = 0;
    for tenths in 0..10 {
        let (ours, _) = search(all_blocks * tenths / 10);
        for (bounded, truth) in [
            (ours.value_at_risk(), truth.quantile),
            (ours.shortfall().unwrap(), truth.expected_shortfall.unwrap()),
        ] {
            let [low, high] = bounded.interval;
            assert!(low <= truth && truth <= high, "{ours:?} misses {truth}");
        }
        let has_quantile = ours.value_at_risk().rel_error(0.0) <= 0.01;
        cut_in_the_shortfall += usize::from(has_quantile && !ours.converged);
    }
    assert!(cut_in_the_shortfall > 0);
}

/// Whole amounts, which it fails to list as atoms.
#[derive(Debug)]
struct Unlisted;

impl SizeLaw for Unlisted {
    fn sf(&self, x: f64) -> f64 {
        self.ln_sf(x).exp()
    }

    fn ln_sf(&self, x: f64) -> f64 {
        -3.0 * (x.max(0.0).floor() / 4e4).ln_1p()
    }

    fn isf(&self, q: f64) -> f64 {
        (4e4 * (-q.ln() / 3.0).exp_m1()).ceil()
    }
}

#[test]
fn a_law_on_which_quadrature_gives_up_yields_no_wrong_number() {
    let (model, twin) = (sum("3", Unlisted), sum("3", law("lomax(shape=3, scale=4e4, shift=0.5)")));
    let settings = Settings::new().time_limit(1.0);
    let truth = bigjump::tail(&twin, 1e6, &Settings::new()).unwrap();
    for method in [Method::Auto, Method::Conditional, Method::Mixture] {
        let ours = bigjump::tail(&model, 1e6, &settings.clone().method(method).rel_error(0.01));
        assert!(ours.unwrap().distance(&truth) < 2.0, "{method}");
    }
    let lattice = settings.method(Method::Lattice);
    let errors = [
        bigjump::quantile(&model, Level::new(0.99).unwrap(), &lattice).unwrap_err().to_string(),
        Queue::new(1e-5, Unlisted.into()).unwrap_err().to_string(),
    ];
    assert!(errors.iter().all(|error| error.contains("too rough to integrate")), "{errors:?}");
}
