//! P(X + Y > 30) for two standard exponentials, with a kernel and a V of our own.

use bigjump_mcmc::rand::RngExt;
use bigjump_mcmc::{Chain, Error, Mcmc, Options, Stream, Tuning, estimate};

struct TwoExponentials {
    above: f64,
}

fn exponential_above(rng: &mut Stream, level: f64) -> f64 {
    level.max(0.0) - (1.0 - rng.random::<f64>()).ln()
}

impl Chain for TwoExponentials {
    type State = [f64; 2];

    fn start(&self, rng: &mut Stream) -> [f64; 2] {
        let x = self.above * rng.random::<f64>();
        [x, exponential_above(rng, self.above - x)]
    }

    /// Share the total out afresh, then redraw the second term: each keeps the law given the event.
    fn step(&self, rng: &mut Stream, [x, y]: &mut [f64; 2]) {
        *x = (*x + *y) * rng.random::<f64>();
        *y = exponential_above(rng, self.above - *x);
    }

    /// V draws X uniformly below the threshold and then Y above the rest, so dV/dF is constant there.
    fn statistic(&self, &[x, _]: &[f64; 2]) -> f64 {
        if x < self.above { self.above.exp() / self.above } else { 0.0 }
    }
}

fn main() -> Result<(), Error> {
    let result =
        estimate(&Mcmc::custom(TwoExponentials { above: 30.0 }, &Tuning::new())?, &Options::new())?;
    println!(
        "{:.4e} +- {:.1e}, exact {:.4e}",
        result.probability,
        result.half_width(),
        31.0 * (-30f64).exp()
    );
    Ok(())
}
