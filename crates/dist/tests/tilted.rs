//! Reweighted laws against the closed forms that some laws have.

use approx::assert_relative_eq;
use bigjump_dist::{Size, Terms, TiltFamily, Tilted};
use rand::SeedableRng;

fn law(text: &str) -> Size {
    text.parse().unwrap()
}

fn assert_draws_follow(tilted: &Tilted, truth: &Size) {
    let mut draws = vec![0.0; 1_000_000];
    Terms::new(tilted).fill(&mut rand_chacha::ChaCha8Rng::seed_from_u64(1), &mut draws);
    for q in [0.99, 0.7, 0.5, 0.2, 0.001] {
        let level = truth.isf(q);
        let share = draws.iter().filter(|&&x| x > level).count() as f64 / 1e6;
        assert!((share - q).abs() < 5e-3 * (q * (1.0 - q)).sqrt(), "{truth}: {share} is not {q}");
    }
}

#[test]
fn an_exponential_tilt_of_a_gamma_law_changes_its_scale() {
    let base = law("gamma(shape=0.5)");
    let tilted = Tilted::exponential(&base, 0.9, 0.0).unwrap();
    assert_relative_eq!(tilted.ln_normaliser(), 0.5 * 10f64.ln(), max_relative = 1e-11);
    assert_relative_eq!(
        TiltFamily::new(&base, 0.0).ln_mgf_and_mean(0.9).1,
        5.0,
        max_relative = 1e-9
    );
    assert_draws_follow(&tilted, &law("gamma(shape=0.5, scale=10)"));
}

#[test]
fn size_biased_laws_have_the_moment_as_their_constant() {
    for (base, exponent, biased) in [
        ("exponential(rate=3)", 2.0, "gamma(shape=3, scale=1/3)"),
        ("lognormal(mu=0, sigma=1)", 6.0, "lognormal(mu=6, sigma=1)"),
        ("pareto(shape=2)", 1.5, "pareto(shape=0.5)"),
    ] {
        let tilted = Tilted::power(&law(base), exponent).unwrap();
        assert_relative_eq!(
            tilted.ln_normaliser().exp(),
            law(base).moment(exponent),
            max_relative = 1e-11
        );
        assert_draws_follow(&tilted, &law(biased));
    }
}

#[test]
fn a_cut_keeps_the_atom_below_it() {
    let base = law("exponential(rate=1, deductible=1)");
    let tilted = Tilted::exponential(&base, 1.0, base.sf(3.0)).unwrap();
    assert_relative_eq!(tilted.ln_normaliser().exp(), 1.0 + 2.0 / 1f64.exp(), max_relative = 1e-12);
}

#[test]
fn the_ranks_at_the_top_of_a_bounded_law_count_in_full() {
    let theta = 40.0f64;
    // Uniform on (0, 1), and the same with half its mass moved to a limit of 1.
    let even = theta.exp_m1() / theta;
    for (base, mgf) in [
        ("uniform(low=0, high=1)", even),
        ("uniform(low=0, high=2, limit=1)", 0.5 * (even + theta.exp())),
    ] {
        let tilted = Tilted::exponential(&law(base), theta, 0.0).unwrap();
        assert_relative_eq!(tilted.ln_normaliser(), mgf.ln(), epsilon = 1e-11);
        let (ln_mgf, _) = TiltFamily::new(&law(base), 0.0).ln_mgf_and_mean(theta);
        assert_relative_eq!(ln_mgf, mgf.ln(), epsilon = 1e-11);
    }
}
