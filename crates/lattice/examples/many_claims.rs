//! The tail curve and the capital of a thousand lognormal claims a year.

use bigjump_lattice::{Level, Options, Sum};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let year = Sum::new("poisson(mean=1000)".parse()?, "lognormal(mu=0, sigma=1)".parse()?)?;
    let options = Options::new().rel_error(1e-4);

    let above = [1700.0, 2000.0, 2300.0, 5000.0, 1e6];
    for (above, tail) in above.iter().zip(bigjump_lattice::tails(&year, &above, &options)?) {
        println!("P(total > {above}) = {:.4e}, from {} cells", tail.probability, tail.samples);
    }

    let capital = bigjump_lattice::quantile(&year, Level::new(0.995)?, &options)?;
    println!("99.5% of years cost at most {:.1}", capital.quantile);
    Ok(())
}
