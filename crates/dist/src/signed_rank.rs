//! Where a value lies in its law, with all its digits in both tails.
//!
//! Above the median, a value's *signed rank* is the chance of a greater one. Below it, that is minus the
//! chance of a smaller one.

use crate::{Size, vector};

/// No rank is nearer 0.
pub const LEAST: f64 = 1e-305;

/// A lower tail this small has lost too many digits once it is taken from 1.
const DEEP_BELOW: f64 = 1e-4;

/// The rank of the value that is exceeded with this `chance`.
#[inline(always)]
pub fn of_chance(chance: f64) -> f64 {
    if chance <= 0.5 { chance } else { chance - 1.0 }
}

/// Sets the `values` of a `law` from their `ranks`. They are finite.
pub fn to_values(law: &Size, ranks: &[f64], values: &mut [f64]) {
    vector::zip(values, ranks, |_, rank| {
        if rank < 0.0 { 1.0 + vector::min(rank, -DEEP_BELOW) } else { rank }
    });
    law.map_isf(values);
    let is_deep_below = |rank: f64| (-DEEP_BELOW < rank) & (rank < 0.0);
    if vector::run(|| ranks.iter().fold(false, |any, &rank| any | is_deep_below(rank))) {
        let deep: Vec<usize> =
            (0..ranks.len()).filter(|&draw| is_deep_below(ranks[draw])).collect();
        let mut lowest: Vec<f64> = deep.iter().map(|&draw| -ranks[draw]).collect();
        law.map_lower_quantiles(&mut lowest);
        deep.into_iter().zip(lowest).for_each(|(draw, value)| values[draw] = value);
    }
    vector::map(values, |value| vector::max(f64::MIN, vector::min(f64::MAX, value)));
}

/// Sets the `ranks` of some `values` of a `law` that has no atoms.
pub fn of_values(law: &Size, values: &[f64], ranks: &mut [f64]) {
    ranks.copy_from_slice(values);
    law.map_sf(ranks);
    // A rank of exactly 0 marks those that need the lower tail itself.
    vector::map(ranks, |chance| {
        if chance > 1.0 - DEEP_BELOW { 0.0 } else { of_chance(vector::max(LEAST, chance)) }
    });
    for (rank, &value) in ranks.iter_mut().zip(values).filter(|(rank, _)| **rank == 0.0) {
        *rank = -law.cdf(value).max(LEAST);
    }
}

/// Sets the `ranks` of some `values` of a law that is symmetric about 0, and has this `map_sf`.
pub fn of_symmetric(map_sf: impl Fn(&mut [f64]), values: &[f64], ranks: &mut [f64]) {
    vector::zip(ranks, values, |_, value| value.abs());
    map_sf(ranks);
    vector::zip(ranks, values, |tail, value| vector::max(LEAST, tail).copysign(value));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_tails_keep_their_digits() {
        for text in ["normal(mean=0, sd=1)", "student_t(df=3)", "symmetric_lomax(shape=2)"] {
            let (law, ranks): (Size, _) = (text.parse().unwrap(), [1e-40, 0.2, -0.2, -1e-40]);
            let [mut values, mut back] = [[0.0; 4]; 2];
            to_values(&law, &ranks, &mut values);
            of_values(&law, &values, &mut back);
            assert!((values[0] / values[3] + 1.0).abs() < 1e-11 && values[0] > 13.0, "{text}");
            assert!(
                ranks.iter().zip(back).all(|(rank, back)| (back / rank - 1.0).abs() < 1e-9),
                "{text}"
            );
        }
    }
}
