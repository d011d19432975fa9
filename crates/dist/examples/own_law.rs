//! A log-logistic law, given by its three scalar functions.

use bigjump_dist::rand::{SeedableRng, rngs::SmallRng};
use bigjump_dist::{Size, SizeLaw};

#[derive(Debug)]
struct LogLogistic {
    shape: f64,
}

impl SizeLaw for LogLogistic {
    fn sf(&self, x: f64) -> f64 {
        self.ln_sf(x).exp()
    }

    fn ln_sf(&self, x: f64) -> f64 {
        -x.max(0.0).powf(self.shape).ln_1p()
    }

    fn isf(&self, q: f64) -> f64 {
        ((1.0 - q) / q).powf(1.0 / self.shape)
    }
}

fn main() {
    let size = Size::from(LogLogistic { shape: 3.0 });
    let mut rng = SmallRng::seed_from_u64(1);
    println!("mean {:.6}", size.mean());
    println!("a draw above 1e6: {:.0}", size.sample_above(&mut rng, 1e6));
}
