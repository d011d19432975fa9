//! Every method that applies to a compound sum, side by side.

use bigjump::{Format, Model, Settings, Sum};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model = Model::from(Sum::new("poisson(mean=10)".parse()?, "lomax(shape=2)".parse()?)?);
    let results = bigjump::compare(&model, &[100.0], &Settings::new().rel_error(0.01))?;
    print!("{}", results.write(Format::Text));
    Ok(())
}
