//! Fits the shares of a mixture of samplers to a pilot, so that the variance is least.

use super::Trial;
use bigjump_dist::vector;

/// The share of replications that is spread evenly over the parts, in case the pilot misjudged.
const DEFENSIVE: f64 = 0.15;

/// A pilot drawn from all the parts with equal shares.
#[derive(Default)]
pub(super) struct Pilot {
    samples: f64,
    /// For each replication that counts: its weighted value, and each part's density over the pilot's.
    rows: Vec<(f64, Vec<f64>)>,
}

pub(super) fn equal_shares(parts: usize) -> Vec<f64> {
    vec![1.0 / parts as f64; parts]
}

impl Pilot {
    /// Adds a replication, by its unweighted `chance` and each part's density against the model.
    pub(super) fn add(&mut self, chance: f64, densities: impl Iterator<Item = f64>) {
        self.samples += 1.0;
        if chance > 0.0 {
            let densities: Vec<f64> = densities.collect();
            let mixed =
                densities.iter().map(|density| density / densities.len() as f64).sum::<f64>();
            self.rows
                .push((chance / mixed, densities.iter().map(|density| density / mixed).collect()));
        }
    }

    /// The best shares and what they promise, if the pilot saw anything.
    pub(super) fn fit(mut self) -> Option<(Vec<f64>, Trial)> {
        let samples = self.samples;
        let mean = Some(self.rows.iter().map(|row| row.0).sum::<f64>() / samples)
            .filter(|&mean| mean > 0.0)?;
        self.rows.retain(|row| row.0 > 1e-4 * mean);
        let mut fitted = equal_shares(self.rows.first()?.1.len());
        let (mut shares, mut second_moment) = (Vec::new(), 0.0);
        // The second moment is convex in the shares, and this multiplicative step descends it.
        for _ in 0..16 {
            shares = fitted
                .iter()
                .map(|share| DEFENSIVE / fitted.len() as f64 + (1.0 - DEFENSIVE) * share)
                .collect();
            let mut pulls = vec![0.0; fitted.len()];
            second_moment = 0.0;
            for (value, densities) in &self.rows {
                let mixed: f64 =
                    densities.iter().zip(&shares).map(|(density, share)| density * share).sum();
                let moment = (value / mean).powi(2) / mixed / samples;
                second_moment += moment;
                vector::zip(&mut pulls, densities, move |pull, density| {
                    pull + moment * density / mixed
                });
            }
            vector::zip(&mut fitted, &pulls, |share, pull| share * pull.sqrt());
            let total = vector::sum(&fitted);
            vector::map(&mut fitted, move |share| share / total);
        }
        Some((shares, Trial { mean, cv: (second_moment - 1.0).max(0.01).sqrt(), samples }))
    }
}
