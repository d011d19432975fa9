//! Positive data in units of their geometric mean, so that no fit depends on the currency.

use bigjump_dist::vector;

/// Rising values whose logarithms have mean 0.
pub(crate) struct Sample {
    /// What 1 stands for in the data's own units.
    pub(crate) unit: f64,
    /// The least value in the data's own units, free of rounding.
    pub(crate) least: f64,
    pub(crate) values: Vec<f64>,
    pub(crate) logs: Vec<f64>,
}

impl Sample {
    /// `data` is positive, rising and not empty.
    pub(crate) fn new(data: &[f64]) -> Self {
        let unit = mean(data, vector::ln).exp();
        let values: Vec<f64> = data.iter().map(|x| x / unit).collect();
        Self { unit, least: data[0], logs: values.iter().map(|x| x.ln()).collect(), values }
    }

    pub(crate) fn size(&self) -> f64 {
        self.values.len() as f64
    }

    pub(crate) fn largest(&self) -> f64 {
        self.values[self.values.len() - 1]
    }

    /// The standard deviation of the logarithms.
    pub(crate) fn spread(&self) -> f64 {
        mean(&self.logs, |log| log * log).sqrt()
    }
}

/// The mean of `f` over `values`, on the vector units.
#[inline(always)]
pub(crate) fn mean(values: &[f64], f: impl Fn(f64) -> f64 + Copy) -> f64 {
    let mut block = [0.0; 1024];
    let sums = values.chunks(block.len()).map(|chunk| {
        let block = &mut block[..chunk.len()];
        vector::zip(
            block,
            chunk,
            #[inline(always)]
            move |_, value| f(value),
        );
        vector::sum(block)
    });
    sums.sum::<f64>() / values.len() as f64
}
