//! Central moments that merge, and that hold for values of any magnitude.

/// The count, the mean, and the sums of the second to fourth powers of the deviations from it.
///
/// The deviations are in units of `scale`, a power of two, so their powers neither underflow nor overflow.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Moments {
    pub(crate) count: u64,
    pub(crate) mean: f64,
    scale: f64,
    powers: [f64; 3],
}

fn power_of_two_near(size: f64) -> f64 {
    f64::from_bits(size.to_bits() & (0x7ff << 52)).max(f64::MIN_POSITIVE)
}

/// Combines `term` of each value in four interleaved runs, which the compiler vectorises.
#[inline(always)]
fn fold(values: &[f64], term: impl Fn(f64) -> f64, join: impl Fn(f64, f64) -> f64) -> f64 {
    let (chunks, rest) = values.as_chunks::<4>();
    let runs = chunks
        .iter()
        .fold([0.0; 4], |runs, chunk| std::array::from_fn(|i| join(runs[i], term(chunk[i]))));
    runs.into_iter().chain(rest.iter().map(|&value| term(value))).fold(0.0, &join)
}

impl Moments {
    pub(crate) fn of(values: &[f64]) -> Self {
        let Some(&first) = values.first() else { return Self::default() };
        let add = |a: f64, b: f64| a + b;
        let spread = fold(values, |value| (value - first).abs(), |a, b| if a > b { a } else { b });
        let scale = power_of_two_near(spread);
        let shrink = 1.0 / scale;
        // Measured from the first value, equal values have exactly no variance.
        let centre = fold(values, |value| (value - first) * shrink, add) / values.len() as f64;
        let deviation = |value: f64| (value - first) * shrink - centre;
        let powers = [
            fold(values, |value| deviation(value).powi(2), add),
            fold(values, |value| deviation(value).powi(3), add),
            fold(values, |value| deviation(value).powi(4), add),
        ];
        Self { count: values.len() as u64, mean: first + centre * scale, scale, powers }
    }

    fn powers_in(&self, scale: f64) -> [f64; 3] {
        let ratio = self.scale / scale;
        std::array::from_fn(|i| self.powers[i] * ratio.powi(i as i32 + 2))
    }

    /// Pebay's pairwise update (Sandia report SAND2008-6212).
    pub(crate) fn merge(&mut self, other: &Self) {
        if self.count == 0 || other.count == 0 {
            *self = if self.count == 0 { *other } else { *self };
            return;
        }
        let gap = other.mean - self.mean;
        let scale = self.scale.max(other.scale).max(power_of_two_near(gap.abs()));
        let ([a2, a3, a4], [b2, b3, b4]) = (self.powers_in(scale), other.powers_in(scale));
        let count = self.count + other.count;
        let (n, d) = (count as f64, gap / scale);
        let (a, b) = (self.count as f64 / n, other.count as f64 / n);
        let cross = d * d * n * a * b;
        let powers = [
            a2 + b2 + cross,
            a3 + b3 + cross * d * (a - b) + 3.0 * d * (a * b2 - b * a2),
            a4 + b4
                + cross * d * d * (a * a - a * b + b * b)
                + 6.0 * d * d * (a * a * b2 + b * b * a2)
                + 4.0 * d * (a * b3 - b * a3),
        ];
        *self = Self { count, mean: self.mean + gap * b, scale, powers };
    }

    pub(crate) fn is_finite(&self) -> bool {
        self.mean.is_finite() && self.powers.iter().all(|power| power.is_finite())
    }

    pub(crate) fn is_constant(&self) -> bool {
        self.powers[0] == 0.0
    }

    pub(crate) fn deviation(&self) -> f64 {
        self.scale * (self.powers[0] / (self.count.max(2) - 1) as f64).sqrt()
    }

    pub(crate) fn std_error(&self) -> f64 {
        self.deviation() / (self.count as f64).sqrt()
    }

    /// The skewness of the mean.
    pub(crate) fn skewness_of_mean(&self) -> f64 {
        if self.is_constant() { 0.0 } else { self.powers[1] / self.powers[0].powf(1.5) }
    }

    /// Satterthwaite's degrees of freedom of the variance: few when a few values carry it.
    pub(crate) fn degrees_of_freedom(&self) -> f64 {
        let n = self.count as f64;
        let excess = (self.powers[2] / self.powers[0].powi(2) - 1.0 / n).max(0.0);
        (2.0 / excess).min(n - 1.0).max(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn merging_parts_equals_the_whole_at_any_magnitude(
            values in prop::collection::vec(-3.0..50.0f64, 5..60),
            cuts in [0.0..1.0f64, 0.0..1.0],
            magnitude in -300..300,
        ) {
            let factor = 10f64.powi(magnitude);
            let scaled: Vec<f64> = values.iter().map(|value| value * factor).collect();
            let (left, rest) = scaled.split_at((cuts[0] * scaled.len() as f64) as usize);
            let (middle, right) = rest.split_at((cuts[1] * rest.len() as f64) as usize);
            let mut merged = Moments::of(left);
            merged.merge(&Moments::of(middle));
            merged.merge(&Moments::of(right));

            let n = values.len() as f64;
            let mean = values.iter().sum::<f64>() / n;
            let power = |order| values.iter().map(|value| (value - mean).powi(order)).sum::<f64>();
            let freedom = (2.0 / (power(4) / power(2).powi(2) - 1.0 / n)).min(n - 1.0);
            prop_assert!((merged.mean / factor - mean).abs() < 1e-11);
            prop_assert!((merged.deviation() / factor - (power(2) / (n - 1.0)).sqrt()).abs() < 1e-11);
            prop_assert!((merged.skewness_of_mean() - power(3) / power(2).powf(1.5)).abs() < 1e-11);
            prop_assert!((merged.degrees_of_freedom() - freedom).abs() < 1e-8);
        }
    }

    #[test]
    fn equal_values_have_no_variance() {
        let mut moments = Moments::of(&[0.1; 7]);
        moments.merge(&Moments::of(&[0.1; 10]));
        assert!(moments.is_constant() && moments.mean == 0.1);
    }
}
