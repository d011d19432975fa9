//! Tails and quantiles against closed forms and enumeration, which share no code with the solver.

use bigjump_stepwise::{
    Level, Options, Perpetuity, Recurrence, RecursiveModel, RenewalQueue, RenewalSurplus, Ruin,
    Size, UltimateRuin, quantile, quantiles, tail, tails,
};

fn law(text: &str) -> Size {
    text.parse().unwrap()
}

fn options(rel_error: f64) -> Options {
    Options::new().rel_error(rel_error).time_limit(300.0)
}

/// Each tail is found to six digits, in one run, with an interval that covers the `exact` one.
#[track_caller]
fn assert_tails(model: &dyn RecursiveModel, above: &[f64], exact: impl Fn(f64) -> f64) {
    for (found, &above) in tails(model, above, &options(1e-6)).unwrap().iter().zip(above) {
        let exact = exact(above);
        let slack = found.half_width() + 1e-11 * exact;
        assert!(found.converged && found.rel_error() <= 1e-6, "{above}: {found:?}");
        assert!((found.probability - exact).abs() <= slack, "{above}: {exact:e}, {found:?}");
    }
}

#[track_caller]
fn assert_quantile(model: &dyn RecursiveModel, level: f64, exact: f64, shortfall: Option<f64>) {
    let found = quantile(model, Level::new(level).unwrap(), &options(1e-6)).unwrap();
    let covers = |[low, high]: [f64; 2], exact: f64| {
        low <= exact && exact <= high && high - low <= 2e-6 * exact.abs()
    };
    assert!(found.converged && covers(found.interval, exact), "{exact}: {found:?}");
    assert_eq!(found.shortfall_interval.is_some(), shortfall.is_some());
    assert!(
        found.shortfall_interval.zip(shortfall).is_none_or(|(a, b)| covers(a, b)),
        "{shortfall:?}: {found:?}"
    );
}

#[test]
fn a_lomax_factor_gives_a_pareto_perpetuity() {
    for shape in [0.3, 1.1, 4.0] {
        let model =
            Perpetuity::new(law(&format!("lomax(shape={})", shape + 1.0)), law("1")).unwrap();
        assert_tails(&model, &[1.001, 7.0, 1e20], |x| x.powf(-shape));
        let at_risk = 1e4f64.powf(1.0 / shape);
        assert_quantile(
            &model,
            0.9999,
            at_risk,
            (shape > 1.0).then(|| at_risk * shape / (shape - 1.0)),
        );
    }
}

/// A uniform factor and an exponential size give a gamma law of shape 2.
#[test]
fn a_light_perpetuity_keeps_its_digits_far_out() {
    let (factor, size) = (law("gpd(xi=-1)"), law("exponential(rate=1)"));
    let exact = |x: f64| (1.0 + x) * (-x).exp();
    assert_tails(
        &Perpetuity::new(factor.clone(), size.clone()).unwrap(),
        &[0.01, 3.0, 200.0],
        exact,
    );
    assert_tails(&Recurrence::new(100_000, factor, size).unwrap(), &[3.0, 40.0], exact);
}

/// Cauchy terms add their scales.
#[test]
fn signed_sizes_have_both_tails() {
    for (steps, factor) in [(7, 1.0), (30, 1.1), (5000, 0.9), (3000, 1.0)] {
        let scale: f64 = (0..steps).map(|depth| f64::powi(factor, depth)).sum();
        let model = Recurrence::new(steps as u64, law(&factor.to_string()), law("student_t(df=1)"))
            .unwrap();
        assert_tails(&model, &[-50.0, 0.0, 1e7], |x| scale.atan2(x) / std::f64::consts::PI);
    }
}

/// Gamma terms add their shapes. Each has a density that is infinite at its lower end.
#[test]
fn an_infinite_density_is_integrated_exactly() {
    let model = Recurrence::new(20, law("1"), law("gamma(shape=0.05, shift=10)")).unwrap();
    assert_tails(&model, &[200.01, 220.0], |x| (200.0 - x).exp());
}

/// In a G/M/1 queue P(W > x) = s exp(-(1 - s) x), where s is the transform of the time between arrivals at 1 - s.
#[test]
fn exponential_service_has_an_exponential_wait_at_any_load() {
    for load in [0.3, 0.9999] {
        let mean = 1.0 / load;
        let transforms: [(String, &dyn Fn(f64) -> f64); 2] = [
            (mean.to_string(), &|rate| (-mean * rate).exp_m1()),
            (format!("gamma(shape=0.5, scale={})", 2.0 * mean), &|rate| {
                (-0.5 * (2.0 * mean * rate).ln_1p()).exp_m1()
            }),
        ];
        for (time, transform_less_one) in transforms {
            let halve = |[low, high]: [f64; 2], _| {
                let middle = 0.5 * (low + high);
                if transform_less_one(middle) + middle < 0.0 {
                    [middle, high]
                } else {
                    [low, middle]
                }
            };
            let rate = (0..80).fold([0.0, 1.0], halve)[0];
            let queue = RenewalQueue::new(law(&time), law("exponential(rate=1)")).unwrap();
            assert_tails(&queue, &[0.0, 1.0 / rate, 60.0 / rate], |x| {
                (1.0 - rate) * (-rate * x).exp()
            });
            let at_risk = ((1.0 - rate) / 0.001).ln() / rate;
            assert_quantile(&queue, 0.999, at_risk, Some(at_risk + 1.0 / rate));
        }
    }
}

/// Veraverbeke's asymptote is exact to 1e-14 out there, where a step moves the tail by as little.
#[test]
fn a_heavy_random_walk_keeps_its_digits_where_it_barely_moves() {
    let surplus = RenewalSurplus::new(law("gamma(shape=3)"), law("lomax(shape=3)"), 2.0).unwrap();
    assert_tails(&surplus, &[1e16], |x| 0.5 / (x * x) / (6.0 - 0.5));
    let ruin = UltimateRuin::new(law("lomax(shape=3)"), 1.5, law("1")).unwrap();
    assert_tails(&ruin, &[1e16], |x| 0.5 / (x * x));
}

/// Every value of a walk over these equally likely claims, after so many steps.
fn enumerate(steps: u32, step: impl Fn(f64, f64) -> f64, claims: &[f64]) -> Vec<f64> {
    let next = |values: Vec<f64>, _| {
        values
            .iter()
            .flat_map(|&value| claims.iter().map(move |&claim| (value, claim)))
            .map(|(value, claim)| step(value, claim))
            .collect()
    };
    (0..steps).fold(vec![0.0], next)
}

/// With a trace of continuous mass, which rules out following the atoms one by one.
const NEARLY_ATOMS: &str =
    "spliced(threshold=4, share=1e-13, excess=gpd(xi=-1), claims=[0.5, 1.3, 4])";

#[test]
fn atoms_are_resolved_at_and_beside_the_threshold() {
    // A third each of 0.5, 1.3 and 4.
    let size = "spliced(threshold=3, share=1/3, excess=1, claims=[0.5, 1.3])";
    for (size, steps, growth) in
        [(size, 9, 1.0), (size, 9, 1.07), (NEARLY_ATOMS, 9, 1.0), (NEARLY_ATOMS, 5, 1.07)]
    {
        let step = |value: f64, claim: f64| (value / growth + claim - 1.7).max(0.0);
        let mut values = enumerate(steps, step, &[0.5, 1.3, 4.0]);
        values.sort_by(f64::total_cmp);
        let exact = |x: f64| {
            values.iter().filter(|&&value| value > x + 1e-9).count() as f64 / values.len() as f64
        };
        let model = Ruin::new(steps.into(), law(size), 1.7, law(&growth.to_string())).unwrap();
        let first = (0.9 * values.len() as f64) as usize;
        let atom = values[first];
        assert_tails(&model, &[0.0, 2.3, atom - 1e-6, atom, atom + 1e-6], exact);

        let excess: f64 = values[first..].iter().map(|value| value - atom).sum();
        assert_quantile(&model, 0.9, atom, Some(atom + excess / values.len() as f64 / 0.1));
    }
}

/// A walk of whole steps, by the recursion on its masses. Its stairs are far narrower than the first pieces.
#[test]
fn stairs_are_not_smoothed_away() {
    let (claims, premium) = ([1, 4, 9], 5);
    let step = |masses: Vec<f64>, _| {
        let mut next = vec![0.0; masses.len() + 4];
        for ((value, mass), claim) in
            masses.iter().enumerate().flat_map(|pair| claims.map(|claim| (pair, claim)))
        {
            next[(value + claim).saturating_sub(premium)] += mass / 3.0;
        }
        next
    };
    let masses = (0..150).fold(vec![1.0], step);
    let size = law("spliced(threshold=9, share=1e-15, excess=gpd(xi=-1), claims=[1, 4, 9])");
    let model = Ruin::new(150, size, 5.0, law("1")).unwrap();
    assert_tails(&model, &[60.0, 130.5], |x| masses[x as usize + 1..].iter().sum());
    let rough = tail(&model, 130.0, &options(1e-2)).unwrap();
    assert!(rough.covers(masses[131..].iter().sum()), "{rough:?}");

    // Up or down by one: the highest point ever is geometric.
    let service = law("spliced(threshold=1, share=0.4999, excess=1, claims=[0])");
    let queue = RenewalQueue::new(law("1"), service).unwrap();
    assert_tails(&queue, &[20_000.0], |x| (0.4999f64 / 0.5001).powf(x + 1.0));
    for (up, above) in [(0.4999f64, 100.0), (0.499, 2000.0), (0.49, 300.0)] {
        let service = law(&format!("discrete(values=[0, 2], weights=[{}, {up}])", 1.0 - up));
        let found =
            tail(&RenewalQueue::new(law("1"), service).unwrap(), above, &options(1e-4)).unwrap();
        assert!(found.covers((up / (1.0 - up)).powf(above + 1.0)), "{up}: {found:?}");
    }
}

/// Of two claims, one is at its limit and the other passes what is left, or both are just under it.
#[test]
fn a_thin_layer_beside_a_limit_is_seen() {
    let model = Recurrence::new(2, law("1"), law("lomax(shape=1, limit=1e7)")).unwrap();
    let exact = |x: f64| {
        let (sum, rest) = (x + 2.0, x - 1e7);
        let primitive = |u: f64| (u / (sum - u)).ln() / (sum * sum) - 1.0 / (sum * u);
        1.0 / ((1.0 + 1e7) * (1.0 + rest)) + primitive(1.0 + 1e7) - primitive(1.0 + rest)
    };
    assert_tails(&model, &[1e7 + 2.0], exact);
}

#[test]
fn a_quantile_may_be_the_floor() {
    let queue = RenewalQueue::new(law("exponential(mean=10)"), law("exponential(mean=1)")).unwrap();
    assert_quantile(&queue, 0.8, 0.0, Some(0.1 / 0.9 / 0.2));
}

#[test]
fn what_cannot_be_reached_is_said() {
    let model = Recurrence::new(3, law("0.5"), law("exponential(rate=1)")).unwrap();
    let remote = tail(&model, 800.0, &options(1e-3)).unwrap();
    assert!(remote.warns("underflow") && !remote.converged && remote.interval[1] > 0.0);

    let hurried = options(1e-3).time_limit(1e-9);
    let rushed = tail(&model, 5.0, &hurried).unwrap();
    assert!(rushed.warns("time-limit") && rushed.interval[1] == 1.0 && !rushed.converged);
    let rushed = &quantiles(&model, &[Level::new(0.9).unwrap()], &hurried).unwrap()[0];
    assert!(rushed.warns("time-limit") && rushed.interval[1] == f64::MAX && !rushed.converged);
}

#[test]
fn asking_for_more_never_gives_less() {
    let model =
        Ruin::new(40, law("lomax(shape=2.5, limit=30)"), 1.0, law("lognormal(mu=0.03, sigma=0.1)"))
            .unwrap();
    let results =
        [1e-3, 1e-6, 1e-9, 1e-11].map(|rel_error| tail(&model, 60.0, &options(rel_error)).unwrap());
    for pair in results.windows(2) {
        assert!(pair[1].rel_error() <= pair[0].rel_error() && pair[0].covers(pair[1].probability));
    }
    assert!(results[2].converged);
}

#[test]
fn a_shortfall_just_under_the_greatest_value_is_covered() {
    for (top, tail) in [(120.0, 1e-5), (120.0, 1e-7), (97.0, 1e-5), (50.0, 1e-4)] {
        let size = law(&format!("uniform(low=40, high={top})"));
        let model = Recurrence::new(1, law("uniform(low=0, high=1)"), size).unwrap();
        let found = quantile(&model, Level::new(1.0 - tail).unwrap(), &options(1e-3)).unwrap();
        let (exact, [low, high]) =
            (top - 0.5 * tail * (top - 40.0), found.shortfall_interval.unwrap());
        assert!(found.converged && low <= exact && exact <= high, "{exact}: {found:?}");
    }
}

#[test]
fn a_deductible_far_above_the_spread_changes_nothing() {
    // Each is the same law as the second, but its distribution function has the deductible's rounding.
    for (written, plain) in [
        ("exponential(rate=1, over=60, deductible=60)", "exponential(rate=1)"),
        ("pert(low=100, mode=100, high=101, deductible=100)", "beta(a=1, b=5)"),
        ("normal(mean=1000, sd=1, over=1000, deductible=1000)", "normal(mean=0, sd=1, over=0)"),
    ] {
        let [written, plain] = [written, plain]
            .map(|size| Recurrence::new(3, law("uniform(low=0, high=1)"), law(size)).unwrap());
        assert_tails(&written, &[0.01, 1.0, 2.0], |above| {
            tail(&plain, above, &options(1e-10)).unwrap().probability
        });
    }
}
