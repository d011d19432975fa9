//! A user's own function, through every question.

use bigjump::{Cluster, Custom, Level, Model, Settings, Size};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

fn inputs(law: &str, count: usize) -> Vec<Size> {
    vec![law.parse().unwrap(); count]
}

/// The smaller of two Pareto inputs is Pareto with twice the shape.
fn smaller(shape: f64) -> Custom {
    Custom::new(|x| x[0].min(x[1]), inputs(&format!("pareto(shape={shape})"), 2)).unwrap()
}

fn settings() -> Settings {
    Settings::new().rel_error(3e-3).time_limit(300.0)
}

#[test]
fn a_quantile_has_its_shortfall_unless_the_tail_is_too_heavy() {
    let level = Level::from_return_period(1e12).unwrap();
    let found = bigjump::quantile(&smaller(0.75).into(), level, &settings()).unwrap();
    assert!(found.converged && found.warnings.is_empty(), "{found:?}");
    assert!(
        (found.quantile / 1e8 - 1.0).abs() < 6e-3
            && (found.expected_shortfall.unwrap() / 3e8 - 1.0).abs() < 6e-3
    );

    let found = bigjump::quantile(&smaller(0.5).into(), level, &settings()).unwrap();
    assert!((found.quantile / 1e12 - 1.0).abs() < 6e-3);
    assert!(found.expected_shortfall.is_none() && found.warns("infinite-mean"), "{found:?}");
}

#[test]
fn the_quantiles_of_a_count_are_exact() {
    let count = |x: &[f64]| x.iter().filter(|&&it| it > 1e5).count() as f64;
    let model = Custom::new(count, inputs("pareto(shape=1)", 4)).unwrap().into();
    let levels = [1e3, 1e7, 1e12].map(|period| Level::from_return_period(period).unwrap());
    let found = bigjump::quantiles(&model, &levels, &settings()).unwrap().results;
    assert_eq!(
        found.iter().map(|it| it.interval).collect::<Vec<_>>(),
        [[0.0; 2], [1.0; 2], [2.0; 2]]
    );
    assert!((found[0].expected_shortfall.unwrap() / 4e-2 - 1.0).abs() < 6e-3, "{found:?}");
}

#[test]
fn scenarios_hold_the_inputs_and_the_value() {
    let drawn = bigjump::scenarios(&smaller(2.0).into(), 1e5, &settings().samples(40_000)).unwrap();
    assert!(
        drawn.calls > Some(40_000)
            && drawn.results.iter().all(|it| it.value == it.terms[0].min(it.terms[1]))
    );
    let mean = drawn.results.iter().map(|it| it.value).sum::<f64>() / 4e4;
    assert!((mean / 1e5 * 0.75 - 1.0).abs() < 7e-3, "{mean}");
}

#[test]
fn every_call_is_counted() {
    let calls = Arc::new(AtomicU64::new(0));
    let seen = calls.clone();
    let counted = move |x: &[f64]| {
        seen.fetch_add(1, Ordering::Relaxed);
        x[0] + x[1]
    };
    let model = Custom::new(counted, inputs("lomax(shape=2)", 2)).unwrap().into();
    let results = bigjump::compare(&model, &[30.0], &settings().rel_error(0.05)).unwrap().results;
    assert_eq!(
        results.iter().map(|it| &*it.method).collect::<Vec<_>>(),
        ["adaptive", "splitting", "crude"]
    );
    assert!(results.iter().all(|it| it.warnings.is_empty()), "{results:?}");
    assert_eq!(
        results.iter().map(|it| it.calls).sum::<Option<u64>>(),
        Some(calls.load(Ordering::Relaxed))
    );
}

struct Workers(Custom);

impl Cluster for Workers {
    fn run(
        &self,
        tasks: Vec<String>,
        _: &(dyn Fn() -> bool + Sync),
    ) -> Result<Vec<String>, String> {
        tasks
            .iter()
            .map(|task| bigjump::run_task_of(&self.0, task).map_err(|it| it.to_string()))
            .collect()
    }
}

#[test]
fn threads_and_workers_give_the_same_bits() {
    let (level, settings) = (Level::new(0.999).unwrap(), settings().rel_error(0.01));
    // The second has the first one's inputs, so a worker must tell them apart by more than those.
    let larger = Custom::new(|x| x[0].max(x[1]), inputs("pareto(shape=2)", 2)).unwrap();
    for function in [smaller(2.0), larger] {
        let model = Model::from(function.clone());
        let figures = [
            settings.clone().threads(1),
            settings.clone().threads(3),
            settings.clone().cluster(Workers(function)),
        ]
        .map(|settings| {
            let quantile = bigjump::quantile(&model, level, &settings).unwrap();
            let tail = bigjump::tail(&model, 100.0, &settings).unwrap();
            (
                tail.interval,
                tail.calls,
                quantile.interval,
                quantile.shortfall_interval,
                quantile.calls,
            )
        });
        assert!(figures[0] == figures[1] && figures[0] == figures[2], "{figures:?}");
    }
}

#[test]
fn a_nan_or_a_failure_is_an_error() {
    let root =
        Custom::new(|x| (1e4 - x[0]).sqrt() + x[1], inputs("lomax(shape=1)", 2)).unwrap().into();
    let message = bigjump::tail(&root, 1e9, &settings()).unwrap_err().to_string();
    let first: f64 = message
        .split_once("NaN for the inputs [")
        .unwrap()
        .1
        .split(',')
        .next()
        .unwrap()
        .parse()
        .unwrap();
    assert!(first > 1e4, "{message}");

    let failing = Custom::on_blocks(|_, _| Err("no licence".into()), inputs("lomax(shape=1)", 2))
        .unwrap()
        .into();
    assert_eq!(
        bigjump::quantile(&failing, Level::new(0.99).unwrap(), &settings())
            .unwrap_err()
            .to_string(),
        "no licence"
    );
    assert_eq!(
        bigjump::scenarios(&failing, 1.0, &settings()).unwrap_err().to_string(),
        "no licence"
    );
    assert!(Custom::new(|_| 0.0, Vec::new()).is_err());
}

#[test]
fn a_price_finds_a_step_that_is_too_rare_for_the_tail() {
    let normal: Size = "normal(mean=0, sd=1)".parse().unwrap();
    let step = |x: &[f64]| x[0] + 1e10 * f64::from(x[1] > 4.5 && x[2] < -4.5);
    let model =
        Custom::new(step, [inputs("exponential(rate=1)", 1), vec![normal.clone(); 9]].concat());
    let layers = bigjump::price_layers(&model.unwrap().into(), &[3.0], None, &settings()).unwrap();
    let truth = (-3f64).exp() + 1e10 * normal.sf(4.5).powi(2);
    assert!((layers.results[0].expected_loss.unwrap() / truth - 1.0).abs() < 6e-3, "{layers:?}");
}

#[test]
fn a_median_raises_no_doubt() {
    let found =
        bigjump::quantile(&smaller(1.5).into(), Level::new(0.5).unwrap(), &settings()).unwrap();
    assert!(
        found.warnings.is_empty() && (found.quantile / 2f64.cbrt() - 1.0).abs() < 6e-3,
        "{found:?}"
    );
}
