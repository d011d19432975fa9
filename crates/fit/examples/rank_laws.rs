//! Draws claims from a known law, and shows how each law fits them.

use bigjump_dist::Size;
use rand::SeedableRng;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let truth: Size = "burr(c=2, k=0.9, scale=40)".parse()?;
    let mut claims = vec![0.0; 5000];
    truth.sample_block(&mut rand_chacha::ChaCha8Rng::seed_from_u64(1), &mut claims);

    let sizes = bigjump_fit::fit_sizes(&claims, None)?;
    for fit in sizes.fits() {
        println!("AIC {:8.1}  distance {:.3}  {}", fit.aic, fit.ks_distance, fit.size);
    }
    for warning in sizes.warnings(sizes.best()) {
        println!("warning: {}", warning.message);
    }
    Ok(())
}
