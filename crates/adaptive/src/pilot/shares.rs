//! Which routes account for a round's draws, and which the mixture is better without.

use crate::histogram::{dot, normalised};
use crate::mixture::{Cells, Component, Mixture};
use bigjump_dist::vector;

/// A route is needless only if no draw's weight would then be this many times the mean.
const MOST_WEIGHT: f64 = 1000.0;

/// In looking up one histogram's density, a draw costs this much for each input, and a component this much.
const INPUT_COST: f64 = 12.0;
const COMPONENT_COST: f64 = 3.0;

const SHARE_STEPS: usize = 4;

/// For each of the first so many `routes` of a `mixture`, its share of the density at each of so many `draws`.
pub(super) fn responsibilities(
    mixture: &Mixture,
    routes: usize,
    cells: &Cells,
    draws: usize,
) -> Vec<Vec<f64>> {
    let mut totals = vec![0.0; draws];
    let density = |place: usize| {
        let mut densities = vec![0.0; draws];
        mixture.add_densities(place, cells, &mut densities);
        vector::zip(&mut totals, &densities, |total, density| total + density);
        densities
    };
    let mut shares: Vec<Vec<f64>> = (0..mixture.0.len()).map(density).collect();
    shares.truncate(routes);
    shares.iter_mut().for_each(|own| vector::zip(own, &totals, |density, total| density / total));
    shares
}

/// Empties the responsibilities of each product that costs more time than it saves, and gives them to the
/// others. The `importances` are those of the hits among so many `draws` of so many `inputs`.
pub(super) fn drop_needless(
    shares: &mut [Vec<f64>],
    mixture: &Mixture,
    importances: &[f64],
    [draws, inputs]: [usize; 2],
) {
    let second_moment = |left: &[f64]| {
        importances.iter().zip(left).map(|(it, left)| it * it / left.max(0.0)).sum::<f64>()
    };
    let cost_of =
        |(_, component): &(f64, Component)| COMPONENT_COST + component.histograms() as f64;
    let mut cost = INPUT_COST * inputs as f64 + mixture.0.iter().map(cost_of).sum::<f64>();
    let mut left = vec![1.0; importances.len()];
    let (mut moment, mut kept) = (second_moment(&left), 1.0);
    // A line's own component costs next to nothing, and may be what a rare draw needs.
    for place in
        (1..shares.len()).rev().filter(|&it| matches!(mixture.0[it].1, Component::Product(_)))
    {
        let without: Vec<f64> =
            left.iter().zip(&shares[place]).map(|(left, own)| left - own).collect();
        let (rise, share) = (second_moment(&without) / moment, mixture.0[place].0 / kept);
        let (is_seen, saved) = (vector::sum(&shares[place]) > 0.5, cost_of(&mixture.0[place]));
        let is_stranded =
            |(left, it): (&f64, &f64)| it * draws as f64 > MOST_WEIGHT * left && *left < 0.1;
        let is_quicker = rise * (1.0 - share) * (1.0 - saved / cost) < 1.0;
        if is_seen && is_quicker && !without.iter().zip(importances).any(is_stranded) {
            (moment, kept, left, cost) =
                (rise * moment, kept * (1.0 - share), without, cost - saved);
            shares[place].clear();
        }
    }
    shares.iter_mut().for_each(|own| vector::zip(own, &left, |own, left| own / left));
}

/// Takes more steps of EM on the `components`' shares alone, and gives the routes' `responsibilities` after
/// them. Where routes overlap, one step a round would take many rounds to drop the worse.
pub(super) fn reshare(
    responsibilities: &mut [Vec<f64>],
    components: &[(f64, Component)],
    weights: &[f64],
) {
    let mut shares: Vec<f64> = components[..responsibilities.len()].iter().map(|it| it.0).collect();
    let (in_all, mut totals) = (vector::sum(&shares), vec![1.0; weights.len()]);
    for _ in 0..SHARE_STEPS {
        let masses = normalised(responsibilities.iter().map(|own| dot(own, weights)).collect());
        totals.fill(1.0);
        for ((own, share), mass) in responsibilities.iter_mut().zip(&mut shares).zip(masses) {
            let growth = (in_all * mass / *share).max(1e-3);
            vector::zip(&mut totals, own, |total, own| total + (growth - 1.0) * own);
            vector::map(own, |own| growth * own);
            *share *= growth;
        }
        responsibilities
            .iter_mut()
            .for_each(|own| vector::zip(own, &totals, |own, total| own / total));
    }
}
