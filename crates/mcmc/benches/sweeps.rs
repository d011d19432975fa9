//! The cost of a sweep of each kernel.

use bigjump_core::Batch;
use bigjump_mcmc::{Mcmc, Recurrence, Ruin, Sum, Tuning};
use criterion::{Criterion, Throughput};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (size, tuning) = (|| "lomax(shape=2.3)".parse(), Tuning::new().burn_in(0));
    let mut kernels = vec![
        ("20 terms".to_owned(), Mcmc::sum(&Sum::new(20.into(), size()?)?, 400.0, &tuning)?),
        (
            "geometric count".to_owned(),
            Mcmc::sum(&Sum::new("geometric(p=0.2)".parse()?, size()?)?, 400.0, &tuning)?,
        ),
    ];
    for steps in [100, 1000, 10_000] {
        let recurrence = Recurrence::new(steps, "exponential(mean=0.5)".parse()?, size()?)?;
        kernels
            .push((format!("recurrence of {steps}"), Mcmc::discounted(&recurrence, 1e4, &tuning)?));
        let ruin = Ruin::new(steps, size()?, 1.0, "lognormal(mu=0.05, sigma=0.1)".parse()?)?;
        kernels.push((format!("ruin of {steps}"), Mcmc::discounted(&ruin, 1e4, &tuning)?));
    }
    let (mut criterion, batch) =
        (Criterion::default().configure_from_args(), Batch::new(0, 32, 16));
    let mut group = criterion.benchmark_group("sweeps");
    group.throughput(Throughput::Elements(batch.samples())).sample_size(10);
    for (name, kernel) in kernels {
        group.bench_function(name, |bench| bench.iter(|| batch.run(&kernel, 1)));
    }
    Ok(())
}
