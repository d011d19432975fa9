//! What every count must satisfy.

use crate::{assert_close, assert_frequency, counts};
use bigjump_dist::Count;
use rand::SeedableRng;
use rand::distr::Distribution;
use rand_chacha::ChaCha8Rng;

#[test]
fn counts_agree_with_their_masses() {
    for count in counts().flat_map(|count| [count.others(), count]) {
        let masses: Vec<f64> = (0..6000).map(|k| count.pmf(k)).collect();
        let mean_of = |g: &dyn Fn(f64) -> f64| {
            masses.iter().zip(0..).map(|(mass, k)| mass * g(f64::from(k))).sum::<f64>()
        };
        assert_close(count.mean(), mean_of(&|k| k), 1e-12, &count);
        assert_close(count.variance(), mean_of(&|k| (k - count.mean()).powi(2)), 1e-11, &count);
        for s in [0.3f64, 1e-30] {
            assert_close(
                count.chance_of_any(s),
                mean_of(&|k| -(k * (-s).ln_1p()).exp_m1()),
                1e-12,
                &count,
            );
        }
        let (others, tilted) = (count.others(), count.tilted(0.01).unwrap());
        for q in [0.99, 0.5, 1e-3, 1e-20, 1e-100] {
            let k = count.isf(q);
            assert!(count.sf(k) <= q * (1.0 + 1e-12) && count.at_least(k) > q, "{count} at {q}");
            assert_close(
                count.sf(k),
                masses[k as usize + 1..].iter().sum(),
                1e-12,
                format!("{count} at {k}"),
            );
            assert_close(count.at_least(k + 1), count.sf(k), 1e-11, format!("{count}'s table"));
            let weight = (k as f64 * 1.01f64.ln() - count.ln_pgf_1p(0.01)).exp();
            assert_close(tilted.pmf(k), count.pmf(k) * weight, 1e-10, &count);
            if k > 0 {
                assert_close(
                    others.pmf(k - 1),
                    k as f64 * count.pmf(k) / count.mean(),
                    1e-11,
                    &count,
                );
            }
        }
    }
}

#[test]
fn counts_given_a_least_value_have_the_conditional_law() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for count in counts() {
        for (least, draws) in
            [(0, 400_000), (count.isf(0.05), 400_000), (count.inverse_ln_sf(-900.0), 40_000)]
        {
            // Past its table, each draw of this family takes many integrals.
            let is_slow = count.family_name() == "poisson_inverse_gaussian" && draws < 400_000;
            let draws = if is_slow { 100 } else { draws };
            let ln_tail = least.checked_sub(1).map_or(0.0, |below| count.ln_sf(below));
            let draws: Vec<u64> =
                (0..draws).map(|_| count.sample_at_least(&mut rng, least)).collect();
            assert!(draws.iter().all(|&k| k >= least), "{count}");
            let middle = count.inverse_ln_sf(ln_tail - 0.5);
            let hits = draws.iter().filter(|&&k| k > middle).count();
            assert_frequency(
                hits,
                draws.len(),
                (count.ln_sf(middle) - ln_tail).exp(),
                format!("{count} from {least}"),
            );
        }
    }
}

#[test]
fn extreme_counts_work_or_are_refused() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let sparse: Count = "geometric(p=5e-17)".parse().unwrap();
    let hits =
        sparse.clone().sample_iter(&mut rng).take(400_000).filter(|&k| k > 10u64.pow(16)).count();
    assert_frequency(hits, 400_000, (-0.5f64).exp(), "geometric");
    assert!(sparse.sample_size_biased(&mut rng) > 10u64.pow(12));
    let large: Count = "poisson(mean=1e9)".parse().unwrap();
    assert!((large.sample(&mut rng) as f64 - 1e9).abs() < 2e5);
    assert_eq!(
        "poisson(mean=1e16)".parse::<Count>().unwrap_err().to_string(),
        "mean is 1e16, but must be from 0 to 1e9"
    );
}
