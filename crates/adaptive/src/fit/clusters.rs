//! Sorts draws into routes, where no one product fits them all.

use super::product::{Fitted, fit_product};
use super::sample::Sample;
use crate::histogram::{Grid, dot};
use crate::mixture::Product;
use crate::rank;
use bigjump_dist::vector;
use std::collections::BTreeMap;
use std::sync::Arc;

/// A split must gain this much log-likelihood for each draw, as every component slows every draw.
const LEAST_GAIN: f64 = 0.2;

/// A smaller sample is left whole.
const LEAST_SIZE: f64 = 12.0;

const POWER_ITERATIONS: usize = 8;

/// A jump is this much deeper than the deepest of so many plain inputs usually is. It is also so many
/// times as deep as any input that is no jump, and there are at most so many.
const JUMP: f64 = 4.0;
const JUMP_RATIO: f64 = 2.0;
const MOST_JUMPS: usize = 4;

/// Those of the `sample`'s draws that are a few big jumps, by which inputs jump and to which side. The
/// largest group is first, and each comes with its share.
pub(crate) fn by_jumps(sample: &Sample) -> Vec<(f64, Sample)> {
    let least = (sample.rows().len() as f64).ln() + JUMP;
    let jumps_of = |draw: usize| {
        let depths = sample.rows().map(|row| rank::signed_depth(row[draw])).enumerate();
        let mut deep: Vec<(usize, f64)> =
            depths.filter(|it| it.1.abs() > least / JUMP_RATIO).collect();
        deep.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        let depth = |place: usize| deep.get(place).map_or(0.0, |it| it.1.abs());
        let is_last = |&place: &usize| depth(place) > least.max(JUMP_RATIO * depth(place + 1));
        let count = (0..MOST_JUMPS).rfind(is_last).filter(|&last| depth(last + 1) < least)? + 1;
        let mut jumps: Vec<_> =
            deep[..count].iter().map(|&(input, depth)| (input, depth > 0.0)).collect();
        jumps.sort_unstable();
        Some(jumps)
    };
    let mut groups = BTreeMap::<_, Vec<usize>>::new();
    for (draw, jumps) in (0..sample.len()).filter_map(|draw| Some((draw, jumps_of(draw)?))) {
        groups.entry(jumps).or_default().push(draw);
    }
    let mut groups: Vec<Vec<usize>> = groups.into_values().collect();
    groups.sort_by_key(|draws| std::cmp::Reverse(draws.len()));
    groups.into_iter().map(|draws| sample.part(|draw| draws.binary_search(&draw).is_ok())).collect()
}

/// At `most` so many products with their shares: the `whole` fit of a `sample`, or those of its parts.
pub(crate) fn split(
    sample: &Sample,
    grid: &Arc<Grid>,
    whole: Fitted,
    most: usize,
) -> Vec<(f64, Product)> {
    let (mut open, mut done) =
        (std::collections::VecDeque::from([(1.0, sample.clone(), whole)]), Vec::new());
    while let Some((share, sample, whole)) = open.pop_front() {
        let has_room = done.len() + open.len() + 2 <= most && !bigjump_core::is_overdue();
        match has_room.then(|| halves(&sample, grid, &whole)).flatten() {
            Some(halves) => {
                open.extend(halves.map(|(part, sample, fit)| (share * part, sample, fit)))
            }
            None => done.push((share, whole.product)),
        }
    }
    done
}

/// The two sides of the `sample`'s longest axis, if they fit much better than the `whole`.
fn halves(sample: &Sample, grid: &Arc<Grid>, whole: &Fitted) -> Option<[(f64, Sample, Fitted); 2]> {
    (sample.size >= LEAST_SIZE).then_some(())?;
    let places = along_longest_axis(sample);
    let middle = best_divide(&places, &sample.weights)?;
    let halves = [true, false].map(|is_low| {
        let (share, part) = sample.part(|draw| (places[draw] <= middle) == is_low);
        let fitted = fit_product(&part, grid, &Product::new());
        (share, part, fitted)
    });
    let gain = |(share, part, fitted): &(f64, Sample, Fitted)| {
        share * (fitted.gain / part.size + share.ln())
    };
    (halves.iter().map(gain).sum::<f64>() > whole.gain / sample.size + LEAST_GAIN).then_some(halves)
}

/// Each draw's place along the first principal component of the depths.
fn along_longest_axis(sample: &Sample) -> Vec<f64> {
    let centred = |row: &[i16]| {
        let row: Vec<f64> = row.iter().map(|&cell| rank::signed_depth(cell)).collect();
        let mean = dot(&row, &sample.weights);
        row.into_iter().map(|cell| cell - mean).collect::<Vec<_>>()
    };
    let rows: Vec<Vec<f64>> = sample.rows().map(centred).collect();
    // Any start will do that is not orthogonal to the axis.
    let mut places: Vec<f64> =
        (0..sample.len()).map(|draw| ((draw * draw) as f64).sin() + 0.1).collect();
    for _ in 0..POWER_ITERATIONS {
        let scale = vector::fold(&places, f64::MIN_POSITIVE, |a, b| a.abs().max(b.abs()));
        let weighted: Vec<f64> =
            places.iter().zip(&sample.weights).map(|(it, weight)| it * weight / scale).collect();
        places.fill(0.0);
        for row in &rows {
            let loading = dot(row, &weighted);
            vector::zip(&mut places, row, |place, cell| place + loading * cell);
        }
    }
    places
}

/// The point that leaves the least variance within the two sides of some centred `places` (Otsu's rule).
fn best_divide(places: &[f64], weights: &[f64]) -> Option<f64> {
    let mut order: Vec<usize> = (0..places.len()).collect();
    order.sort_by(|&a, &b| places[a].total_cmp(&places[b]));
    let (mut share, mut sum) = (0.0, 0.0);
    let between = order.array_windows().filter_map(|&[draw, next]| {
        (share, sum) = (share + weights[draw], sum + weights[draw] * places[draw]);
        let is_inside = places[draw] < places[next] && (1e-6..1.0 - 1e-6).contains(&share);
        is_inside.then(|| (sum * sum / (share * (1.0 - share)), places[draw]))
    });
    between.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, place)| place)
}
