//! Reciprocals and integrated tails, against their closed forms.

use crate::{assert_close, integrated_tail};
use approx::assert_relative_eq;
use bigjump_dist::{Reciprocal, Size};

#[test]
fn a_reciprocal_mirrors_its_law() {
    let reciprocal = |text: &str| Size::from(Reciprocal::new(text.parse().unwrap()).unwrap());
    let (ours, truth) = (
        reciprocal("lognormal(mu=0.05, sigma=0.2)"),
        "lognormal(mu=-0.05, sigma=0.2)".parse::<Size>().unwrap(),
    );
    let mut block = [0.99, 0.3, 1e-3, 1e-9, 1e-200];
    let chances = block;
    ours.map_isf(&mut block);
    for (q, x) in chances.into_iter().zip(block) {
        assert_close(x, truth.isf(q), 1e-12, q);
        assert_close(ours.sf(x), q, 1e-10, q);
    }
    assert_relative_eq!(reciprocal("gamma(shape=3)").tail().index(), 3.0, max_relative = 1e-9);
    assert_eq!([0.9, 1.0 / 1.05].map(|x| reciprocal("1.05").sf(x)), [1.0, 0.0]);
    assert!(Reciprocal::new("lomax(shape=2, deductible=1)".parse().unwrap()).is_err());
}

#[test]
fn integrated_tails_match_their_closed_forms() {
    for (inner, truth) in [
        ("lomax(shape=2.5, scale=3)", "lomax(shape=1.5, scale=3)"),
        ("lomax(shape=1.01)", "lomax(shape=0.01)"),
        ("exponential(rate=2, deductible=5)", "exponential(rate=2)"),
        ("weibull(shape=1, scale=1e-9)", "exponential(rate=1e9)"),
        ("constant(value=4)", "gpd(xi=-1, scale=4)"),
    ] {
        let (ours, truth) = (integrated_tail(inner), truth.parse::<Size>().unwrap());
        for ln_q in [-1e-30, -1e-9, -0.1, -1.0, -6.0, -100.0, -690.0, -900.0] {
            let x = truth.inverse_ln_sf(ln_q).min(1e303);
            assert_close(ours.ln_sf(x), truth.ln_sf(x), 1e-12, format!("{inner} at {x:e}"));
            assert_close(ours.sf(x), truth.sf(x), 2e-12, format!("{inner} at {x:e}"));
        }
    }
}
