//! The cost of a replication of each sampler.

use bigjump_core::Batch;
use bigjump_importance::*;
use criterion::{Criterion, Throughput};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("replications");
    group.throughput(Throughput::Elements(512)).sample_size(10);
    let mut time = |name: &str, sampler: &dyn Estimator, group_size: u64| {
        group.bench_function(name, |bench| {
            bench.iter(|| Batch::new(0, 512 / group_size, group_size).run(sampler, 1))
        });
    };
    let (size, tuning) = (|| "lomax(shape=2.3)".parse(), Tuning::new());
    let sum = Sum::new(20.into(), size()?)?;
    time("crude", &Crude::new(&sum, 400.0)?, 1);
    time("conditional, textbook", &Conditional::sum(&sum, 400.0, &Tuning::new().printed(true))?, 1);
    time("conditional", &Conditional::sum(&sum, 400.0, &tuning)?, 256);
    time("mixture", &Mixture::sum(&sum, 400.0, &tuning)?, 1);
    time("state-dependent", &StateDependent::sum(&sum, 400.0, &tuning)?, 1);
    time("tilt", &Tilt::sum(&Sum::new(20.into(), "gamma(shape=2)".parse()?)?, 100.0, &tuning)?, 1);
    for steps in [100, 1000, 10_000] {
        let recurrence = Recurrence::new(steps, "exponential(mean=0.5)".parse()?, size()?)?;
        time(
            &format!("conditional, recurrence of {steps}"),
            &Conditional::discounted(&recurrence, 1e4, &tuning)?,
            1,
        );
        time(
            &format!("mixture, recurrence of {steps}"),
            &Mixture::recurrence(&recurrence, 1e4, &tuning)?,
            1,
        );
        let walk = Modulated::new(
            steps,
            &[vec![0.3, 0.7], vec![0.7, 0.3]],
            vec![size()?, "lomax(shape=4)".parse()?],
            None,
        )?;
        time(
            &format!("conditional, modulated walk of {steps}"),
            &Conditional::modulated(&walk, 1e5, &tuning)?,
            1,
        );
        time(
            &format!("decomposition, modulated walk of {steps}"),
            &Decomposition::modulated(&walk, 1e5, &tuning)?,
            1,
        );
    }
    Ok(())
}
