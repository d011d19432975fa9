//! Whole answers, from the model to the asked error.
#![allow(missing_docs)]

use bigjump_core::{Level, Options};
use bigjump_lattice::{quantile, tail};
use bigjump_models::Sum;
use criterion::{Criterion, criterion_group, criterion_main};

fn sum(count: &str, size: &str) -> Sum {
    Sum::new(count.parse().unwrap(), size.parse().unwrap()).unwrap()
}

fn answers(criterion: &mut Criterion) {
    for (name, count, size, above, rel_error) in [
        ("five terms", "5", "lomax(shape=2)", 100.0, 1e-3),
        ("geometric", "geometric(p=0.2)", "lomax(shape=1)", 5e3, 1e-6),
        ("remote", "poisson(mean=10)", "lomax(shape=2)", 1e100, 1e-6),
        ("many claims", "poisson(mean=1000)", "lognormal(mu=0, sigma=1)", 2300.0, 1e-4),
    ] {
        let (model, options) = (sum(count, size), Options::new().rel_error(rel_error));
        criterion.bench_function(name, |bencher| bencher.iter(|| tail(&model, above, &options)));
    }
    let model = sum("poisson(mean=100)", "lognormal(mu=0, sigma=2)");
    let (level, options) = (Level::new(0.999).unwrap(), Options::new().rel_error(1e-4));
    criterion
        .bench_function("quantile", |bencher| bencher.iter(|| quantile(&model, level, &options)));
}

criterion_group!(benches, answers);
criterion_main!(benches);
