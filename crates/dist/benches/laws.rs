//! The cost of a variate and of a tail, in blocks.

use bigjump_dist::Size;
use criterion::{Criterion, Throughput};
use rand::SeedableRng;

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("block of 1024");
    group.throughput(Throughput::Elements(1024));
    let (mut rng, mut block) = (rand_chacha::ChaCha8Rng::seed_from_u64(1), [0.0; 1024]);
    for law in [
        "lomax(shape=2.3)",
        "weibull(shape=0.5)",
        "lognormal(mu=0, sigma=2)",
        "gamma(shape=2)",
        "pareto_laplace(shape=4)",
    ] {
        let size: Size = law.parse().unwrap();
        group.bench_function(format!("draw {law}"), |bench| {
            bench.iter(|| size.sample_block(&mut rng, &mut block))
        });
        group.bench_function(format!("sf {law}"), |bench| {
            bench.iter(|| {
                block.fill(40.0);
                size.map_sf(&mut block);
            })
        });
    }
}
