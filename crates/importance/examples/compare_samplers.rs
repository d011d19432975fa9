//! Three samplers on one geometric sum, at the same number of replications.

use bigjump_importance::{
    Conditional, Estimator, Mixture, Options, StateDependent, Sum, Tuning, estimate,
};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let sum = Sum::new("geometric(p=0.5)".parse()?, "lomax(shape=1.5)".parse()?)?;
    let (above, tuning) = (1000.0, Tuning::new());
    let samplers: [&dyn Estimator; 3] = [
        &Conditional::sum(&sum, above, &tuning)?,
        &Mixture::sum(&sum, above, &tuning)?,
        &StateDependent::sum(&sum, above, &tuning)?,
    ];
    for sampler in samplers {
        let result = estimate(sampler, &Options::new().samples(100_000))?;
        println!("{:16} {:.6e} +- {:.1e}", result.method, result.probability, result.half_width());
    }
    Ok(())
}
