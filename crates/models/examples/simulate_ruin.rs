//! Plain simulation of ruin within ten periods, beside its asymptote.

use bigjump_models::rand::{SeedableRng, rngs::SmallRng};
use bigjump_models::{Ruin, TailModel};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let ruin =
        Ruin::new(10, "lomax(shape=2.5)".parse()?, 1.0, "lognormal(mu=0.05, sigma=0.2)".parse()?)?;
    let mut losses = vec![0.0; 1_000_000];
    ruin.simulate(&mut SmallRng::seed_from_u64(1), &mut losses);
    let ruined = losses.iter().filter(|&&loss| loss > 20.0).count();
    println!(
        "simulated {:.2e}, asymptote {:.2e}",
        ruined as f64 / 1e6,
        ruin.asymptote(20.0).unwrap_or(f64::NAN)
    );
    Ok(())
}
