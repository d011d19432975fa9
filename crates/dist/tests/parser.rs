//! The text of laws: what is accepted, and what a mistake is told.

use bigjump_dist::{Count, Size};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[test]
fn spelling_is_forgiven() {
    for text in
        ["LOMAX(Shape=0.5)", " lomax ( shape = 1/2 , scale=1, ) ", "Lomax(scale=1e0,shape=.5)"]
    {
        assert_eq!(text.parse::<Size>().unwrap().to_string(), "lomax(shape=0.5, scale=1)");
    }
    assert_eq!(
        "Negative-Binomial(size=3, mean=9)".parse::<Count>().unwrap().to_string(),
        "negative_binomial(size=3, p=0.25)"
    );
}

#[test]
fn mistakes_are_named() {
    for (text, cause) in [
        ("lomx(shape=2)", "did you mean `lomax`?"),
        ("lomax(shap=2)", "did you mean `shape`?"),
        ("lomax(shape=nan)", "shape is NaN, but must be a finite number above 0"),
        ("lomax(shape=2, scale=1/0)", "scale is inf"),
        ("lomax(shape=-1)", "shape is -1"),
        ("lomax(2)", "has no name"),
        ("lomax(shape=2,5)", "a point for decimals"),
        ("lomax", "lomax needs `shape`"),
        ("lomax(shape=2", "must end with `)`"),
        ("lomax(shape=2, shape=3)", "given twice"),
        ("lomax(shape=two)", "shape: `two` is not a number"),
        ("exponential(rate=1, mean=1)", "exactly one of"),
        ("lomax(shape=2, deductible=-1)", "deductible is -1"),
    ] {
        let message = text.parse::<Size>().unwrap_err().to_string();
        assert!(message.contains(cause), "{text}: {message}");
    }
    assert!("2.5".parse::<Count>().unwrap_err().to_string().contains("whole number"));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_text_gives_a_law_or_a_message(text in "(lomax|poisson|gamma|\\PC{0,6})[(\\[]?((shape|mean|limit|\\PC)=[-0-9e./(\\[\\])]{0,6},?){0,3}\\)?") {
        if let Err(error) = text.parse::<Size>() {
            prop_assert!(!error.to_string().is_empty());
        }
        if let Ok(count) = text.parse::<Count>() {
            prop_assert!(count.mean() >= 0.0);
        }
    }

    #[test]
    fn parameters_survive_the_round_trip(shape in 0.01..100.0, scale in -200..200, shift in -1e3..1e3) {
        let size: Size = format!("weibull(shape={shape}, scale=1.7e{scale}, shift={shift})").parse().unwrap();
        let again: Size = size.to_string().parse().unwrap();
        prop_assert_eq!(again.isf(0.3), size.isf(0.3));
    }
}
