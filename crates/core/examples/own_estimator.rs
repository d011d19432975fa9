//! The tail of an exponential variable at 600, by drawing it with mean 600 and weighting.

use bigjump_core::rand::RngExt;
use bigjump_core::{Batch, Design, Error, Estimator, Options, Stream, Summary};

struct Stretched {
    above: f64,
}

impl Estimator for Stretched {
    fn design(&self) -> Design {
        Design::replications("stretched", 1.0)
    }

    fn run(&self, rng: &mut Stream, batch: &Batch, summary: &mut Summary) {
        let mut weighted_hit = || {
            let x = -self.above * (1.0 - rng.random::<f64>()).ln();
            if x > self.above { self.above * (x / self.above - x).exp() } else { 0.0 }
        };
        summary.record_each(batch, 256, |values| values.fill_with(&mut weighted_hit));
    }
}

fn main() -> Result<(), Error> {
    let estimate =
        bigjump_core::estimate(&Stretched { above: 600.0 }, &Options::new().rel_error(0.01))?;
    println!(
        "{:.3e} +- {:.1e}, exact {:.3e}",
        estimate.probability,
        estimate.half_width(),
        (-600f64).exp()
    );
    Ok(())
}
