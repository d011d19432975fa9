//! Prints `docs/synthetic-claims.csv`: ten years of made-up claims from known laws.

use bigjump_dist::{Count, LawError, Size};
use rand::RngExt;
use rand::distr::Distribution;

const COUNT: &str = "negative_binomial(size=30, mean=120)";
const SIZE: &str = "burr(c=1.6, k=1.25, scale=20)";

fn claims_file() -> Result<String, LawError> {
    let (count, size): (Count, Size) = (COUNT.parse()?, SIZE.parse()?);
    let mut rng = bigjump_core::stream(1, 0);
    let mut rows = Vec::new();
    for year in 2015..2025 {
        for _ in 0..count.sample(&mut rng) {
            let (month, day) = (rng.random_range(1..=12u32), rng.random_range(1..=28u32));
            rows.push(format!("{year}-{month:02}-{day:02},{:.2}\n", size.sample(&mut rng)));
        }
    }
    rows.sort();
    Ok(format!(
        "\"Synthetic claims, not real data: {COUNT} a year, each {SIZE}\"\ndate,loss\n{}",
        rows.concat()
    ))
}

fn main() -> Result<(), LawError> {
    print!("{}", claims_file()?);
    Ok(())
}

#[test]
fn the_tutorial_has_this_file() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/synthetic-claims.csv");
    assert!(std::fs::read_to_string(path).unwrap().lines().eq(claims_file().unwrap().lines()));
}
