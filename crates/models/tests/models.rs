//! Validation, closed forms and plain simulation of each model.

use approx::assert_relative_eq;
use bigjump_dist::Size;
use bigjump_models::{FactorBias, Modulated, Queue, Recurrence, Ruin, Sum, Surplus, TailModel};
use rand::SeedableRng;

fn law(text: &str) -> Size {
    text.parse().unwrap()
}

fn sum(count: &str, size: &str) -> Sum {
    Sum::new(count.parse().unwrap(), law(size)).unwrap()
}

fn assert_simulates(model: &dyn TailModel, above: f64, exact: f64) {
    // Enough draws that four deviations are under 1%.
    let mut values = vec![0.0; (200_000.0 / exact) as usize];
    model.simulate(&mut rand_chacha::ChaCha8Rng::seed_from_u64(1), &mut values);
    let share = values.iter().filter(|&&value| value > above).count() as f64 / values.len() as f64;
    assert_relative_eq!(share, exact, max_relative = 0.009);
    let [lower, upper] = model.bounds(above);
    assert!(lower <= exact && exact <= upper);
}

#[test]
fn simulation_matches_known_tails() {
    assert_simulates(&sum("geometric(p=0.5)", "exponential(rate=1)"), 3.0, (-1.5f64).exp());
    // By quadrature.
    assert_simulates(
        &Ruin::new(10, law("lomax(shape=2.5)"), 1.0, law("lognormal(mu=0.05, sigma=0.2)")).unwrap(),
        5.0,
        0.04997242462,
    );
    // B + B'/2 for exponential sizes has the tail 2 e^-x - e^-2x.
    let recurrence = Recurrence::new(2, law("0.5"), law("exponential(rate=1)")).unwrap();
    assert_simulates(&recurrence, 2.0, 2.0 * (-2f64).exp() - (-4f64).exp());
    // Three steps in the second state: 0.25 * 0.7 * 0.7.
    let rows = [vec![0.9, 0.1], vec![0.3, 0.7]];
    assert_simulates(
        &Modulated::new(3, &rows, vec![law("0"), law("1")], None).unwrap(),
        2.5,
        0.1225,
    );
}

#[test]
fn certain_and_simple_events_are_exact() {
    let poisson = sum("poisson(mean=2)", "lomax(shape=2)");
    assert_eq!([poisson.exact(-1.0), poisson.exact(1.0)], [Some(1.0), None]);
    assert_relative_eq!(poisson.exact(0.0).unwrap(), 1.0 - (-2f64).exp());
    assert_eq!(sum("0", "lomax(shape=2)").exact(0.0), Some(0.0));
    assert_relative_eq!(sum("1", "lomax(shape=2)").exact(9.0).unwrap(), 0.01, max_relative = 1e-12);
    assert_eq!(sum("3", "0.1").exact(0.3), Some(0.0));
    assert_relative_eq!(sum("geometric(p=0.5)", "2").exact(7.0).unwrap(), 0.125);
    assert_relative_eq!(sum("geometric(p=0.5)", "-2").exact(-5.0).unwrap(), 0.75);
    assert_eq!(sum("4", "lomax(shape=2, limit=5)").exact(20.0), Some(0.0));
    assert_eq!(sum("4", "pareto(shape=2)").exact(4.0), Some(1.0));
    let alternating =
        Modulated::new(4, &[vec![0.0, 1.0], vec![1.0, 0.0]], vec![law("0"), law("1")], None)
            .unwrap();
    assert_eq!(alternating.support(), (2.0, 2.0));
}

#[test]
fn asymptotes_add_up_the_moments() {
    let recurrence = Recurrence::new(4, law("exponential(rate=3)"), law("lomax(shape=2)")).unwrap();
    assert_relative_eq!(
        recurrence.asymptote(1e6).unwrap(),
        1.282578211e-12,
        epsilon = 0.0,
        max_relative = 1e-5
    );
    // Here the moment is exactly 1.
    let ruin =
        Ruin::new(10, law("lomax(shape=2.5)"), 1.0, law("lognormal(mu=0.05, sigma=0.2)")).unwrap();
    assert_relative_eq!(
        ruin.asymptote(1e6).unwrap(),
        9.999902613e-15,
        epsilon = 0.0,
        max_relative = 1e-5
    );
    assert_relative_eq!(FactorBias::new(ruin.as_ref(), 1e9).total(), 10.0, max_relative = 1e-6);
    assert_eq!(
        Recurrence::new(4, law("lomax(shape=1)"), law("lomax(shape=2)")).unwrap().asymptote(1e6),
        None
    );
}

#[test]
fn a_transient_state_has_no_stationary_mass() {
    let rows = [vec![0.5, 0.5, 0.0], vec![0.0, 0.2, 0.8], vec![0.0, 0.4, 0.6]];
    let walk = Modulated::new(30, &rows, vec![law("1"); 3], None).unwrap();
    assert_relative_eq!(walk.expected_visits(), &[0.0, 10.0, 20.0][..], max_relative = 1e-13);
}

#[test]
fn mistakes_name_their_key() {
    let modulated = |rows: &[Vec<f64>], sizes: usize| {
        Modulated::new(5, rows, vec![law("1"); sizes], None).unwrap_err()
    };
    for (error, cause) in [
        (
            modulated(&[vec![0.5, 0.4], vec![0.5, 0.5]], 2),
            "transitions is [0.5, 0.4] in row 1, but must sum to 1",
        ),
        (modulated(&[vec![1.0, 0.0], vec![0.0, 1.0]], 2), "give `start`"),
        (modulated(&[vec![1.0]], 2), "sizes is a list of 2"),
        (Recurrence::new(0, law("1"), law("1")).unwrap_err(), "steps is 0"),
        (
            Recurrence::new(2, law("lomax(shape=9, shift=-1)"), law("1")).unwrap_err(),
            "never be negative",
        ),
        (Ruin::new(2, law("1"), 1.0, law("0")).unwrap_err(), "growth is"),
        (Ruin::new(2, law("1"), f64::NAN, law("1")).unwrap_err(), "premium is NaN"),
        (Sum::new(10u64.pow(17).into(), law("1")).unwrap_err(), "at most 1e8"),
    ] {
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn queues_and_surpluses_match_the_exponential_case() {
    // With exponential sizes the tail is load * exp(-(1 - load) x / mean).
    let queue = Queue::new(0.3, law("exponential(mean=2)")).unwrap();
    assert_simulates(queue.sum(), 3.0, 0.6 * (-0.6f64).exp());
    let surplus = Surplus::new(3.0, law("exponential(mean=2)"), 8.0).unwrap();
    assert_simulates(surplus.sum(), 4.0, 0.75 * (-0.5f64).exp());
    let steady = Queue::new(0.1, law("3")).unwrap();
    assert_relative_eq!(steady.sum().exact(0.0).unwrap(), 0.3, max_relative = 1e-12);
}

#[test]
fn a_load_of_one_or_more_is_explained() {
    let unstable = Queue::new(2.0, law("lomax(shape=2.5)")).unwrap_err().to_string();
    assert!(unstable.contains("below 1.5") && unstable.contains("unstable"), "{unstable}");
    let cheap = Surplus::new(3.0, law("2"), 6.0).unwrap_err().to_string();
    assert!(cheap.contains("above 6") && cheap.contains("ruin is certain"), "{cheap}");
    for (size, reason) in [("lomax(shape=1)", "infinite"), ("-1", "negative"), ("0", "above 0")] {
        assert!(Queue::new(0.1, law(size)).unwrap_err().to_string().contains(reason));
    }
}

#[test]
fn a_threshold_at_the_least_value_has_its_closed_form() {
    // Three times 0.1 is a hair above 0.3.
    assert_eq!(sum("3", "lomax(shape=2, shift=0.1)").exact(0.3), Some(1.0));
    let with_atom = sum("3", "mixture(laws=[0.1, pareto(shape=2)])");
    assert_relative_eq!(with_atom.exact(0.3).unwrap(), 0.875, max_relative = 1e-14);

    let rows = [vec![0.95, 0.05], vec![0.0, 1.0]];
    for (least, above) in [(1.5, 4.5), (0.1, 0.3), (-0.1, -0.3), (0.0, 0.0)] {
        let sizes = vec![law(&format!("{least}")), law(&format!("uniform(low={least}, high=3)"))];
        let walk = Modulated::new(3, &rows, sizes, Some(&[1.0, 0.0])).unwrap();
        assert_relative_eq!(walk.exact(above).unwrap(), 1.0 - 0.95 * 0.95, max_relative = 1e-14);
    }
}

#[test]
fn one_term_does_not_exceed_its_own_atom_by_rounding() {
    // 1.1 times 45 is a hair above 49.5.
    let size = "discrete(values=[45, 100], weights=[3, 1], times=1.1)";
    let one_step = Recurrence::new(1, law("0.5"), law(size)).unwrap();
    let walk = Modulated::independent(1, law(size)).unwrap();
    let cases: [(&dyn TailModel, f64); 5] = [
        (&sum("1", size), 0.25),
        (&sum("binomial(trials=1, p=0.5)", size), 0.125),
        (&sum("discrete(values=[1, 2])", size), 0.625),
        (&one_step, 0.25),
        (&walk, 0.25),
    ];
    for (model, tail) in cases {
        assert_relative_eq!(model.exact(49.5).unwrap(), tail, max_relative = 1e-14);
    }
    // Two such terms do not exceed 99 either.
    assert_eq!(sum("discrete(values=[1, 2])", size).exact(99.0), None);
}
