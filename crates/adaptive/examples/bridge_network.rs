//! The quickest way across a bridge of five links is slow only if every path is: two estimates of that chance.

use bigjump_adaptive::{Adaptive, Custom, Options, Splitting, estimate};

fn quickest_crossing(links: &[f64]) -> f64 {
    let (first, bridge, second) = (&links[..2], links[2], &links[3..]);
    let by_side = |side: usize| first[side] + second[side].min(bridge + second[1 - side]);
    by_side(0).min(by_side(1))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let network = Custom::new(quickest_crossing, vec!["lomax(shape=1)".parse()?; 5])?;
    let (above, options) = (1e4, Options::new());
    let adaptive = estimate(&Adaptive::new(&network, above)?, &options.clone().rel_error(0.01))?;
    let splitting = estimate(&Splitting::new(&network, above)?, &options.rel_error(0.1))?;
    for found in [adaptive, splitting] {
        let [low, high] = found.interval;
        println!("{:>9}: {:.3e}, from {low:.3e} to {high:.3e}", found.method, found.probability);
    }
    Ok(())
}
