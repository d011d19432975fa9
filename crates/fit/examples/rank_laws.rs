//! Spreads claims evenly over a known law, and shows how each law fits them.

use bigjump_fit::Size;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let truth: Size = "burr(c=2, k=0.9, scale=40)".parse()?;
    let claims: Vec<f64> = (0..5000).map(|i| truth.isf((f64::from(i) + 0.5) / 5000.0)).collect();

    let sizes = bigjump_fit::fit_sizes(&claims, None)?;
    for fit in sizes.fits() {
        println!("AIC {:8.1}  distance {:.3}  {}", fit.aic, fit.ks_distance, fit.size);
    }
    for warning in sizes.warnings(sizes.best()) {
        println!("warning: {}", warning.message);
    }
    Ok(())
}
