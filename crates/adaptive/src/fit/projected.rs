//! The components for a copula: each sets the rank of one line, of the frailty or of one direction.
//!
//! The rest is drawn from the copula given that rank, so the copula's density never enters a weight
//! (Arbenz, Cambou and Hofert, 2018).

use super::directions::design_directions;
use super::smoothing::smooth;
use crate::histogram::{Grid, Histogram, mixed, normalised};
use crate::model::Model;
use crate::rank;
use bigjump_core::Stream;
use bigjump_models::internal::{Coupling, Dependent, Projection};
use std::sync::Arc;

/// So many draws vote on whether a rank is deep enough for the event.
const VOTES: usize = 7;
const DEEPEST_CELL: usize = 4100;

/// A projection whose rank must be this much deeper than the best one's is left out.
const HOPELESS: f64 = 25.0;

/// The share of a histogram that is blurred: at first, and after each fit.
const FIRST_BLUR: f64 = 0.6;
const BLUR: f64 = 0.08;

const STEPS: usize = 6;
const SHARED_STEPS: usize = 16;

/// Each projection that can bring the total `above` this by itself, with the chance of that and a first
/// histogram. The histograms reach so much `deeper`, and have this `far_share` spread over all that.
pub(crate) fn first_projections(
    model: &Model,
    lines: &Dependent,
    rng: &mut Stream,
    above: f64,
    [deeper, far_share]: [f64; 2],
) -> Vec<(f64, Projection, Arc<Histogram>)> {
    let mut projections: Vec<Projection> =
        (0..lines.margins().len()).map(Projection::Line).collect();
    match lines.coupling() {
        coupling if coupling.is_comonotone() => projections.truncate(1),
        Coupling::Elliptical(copula) => projections.extend(design_directions(lines, copula, above)),
        Coupling::Archimedean(_) => projections.push(Projection::Frailty),
    }
    let roots = roots(model, lines, rng, &projections, above);
    let least = roots.iter().copied().min().unwrap_or(DEEPEST_CELL);
    let deepest = rank::cells_to(rank::signed_depth(least as i16) + HOPELESS).min(DEEPEST_CELL - 1);
    let useful: Vec<_> =
        projections.into_iter().zip(roots).filter(|(_, root)| *root <= deepest).collect();
    let last = useful.iter().map(|(_, root)| *root).max().unwrap_or(0);
    let grid = Grid::reaching(rank::signed_depth(last as i16) + deeper);
    let even = grid.even();
    let start = |(projection, root): (Projection, usize)| {
        let beyond = grid.tail_from(root as i16);
        let evenly = normalised(
            beyond.iter().zip(&even).map(|(&mass, even)| f64::from(mass > 0.0) * even).collect(),
        );
        let masses = mixed(normalised(beyond), far_share, &evenly);
        (rank::inner_edge(root), projection, blurred(&grid, masses, FIRST_BLUR))
    };
    useful.into_iter().map(start).collect()
}

/// For each projection, the first cell from which most draws are `above` the threshold.
fn roots(
    model: &Model,
    lines: &Dependent,
    rng: &mut Stream,
    projections: &[Projection],
    above: f64,
) -> Vec<usize> {
    let mut spans = vec![0..DEEPEST_CELL; projections.len()];
    loop {
        let open: Vec<usize> = (0..spans.len()).filter(|&place| !spans[place].is_empty()).collect();
        if open.is_empty() || model.must_stop() {
            return spans.into_iter().map(|span| span.start).collect();
        }
        // Far cells are dear to draw and seldom needed, so the search widens from the median.
        let trial =
            |span: &std::ops::Range<usize>| span.start.midpoint(span.end).min(2 * span.start + 96);
        let mut points = model.points(model.plain_ranks(rng, VOTES * open.len()));
        for (index, &place) in open.iter().enumerate() {
            let (ranks, draws) =
                ([rank::inner_edge(trial(&spans[place]) + 1); VOTES], VOTES * index);
            lines.coupling().condition(
                rng,
                &projections[place],
                &ranks,
                &mut points.inputs,
                draws..draws + VOTES,
            );
        }
        model.evaluate(&mut points);
        for (&place, values) in open.iter().zip(points.values.chunks(VOTES)) {
            let (span, hits) =
                (&mut spans[place], values.iter().filter(|&&value| value > above).count());
            *span =
                if 2 * hits > VOTES { span.start..trial(span) } else { trial(span) + 1..span.end };
        }
    }
}

/// The histogram of these `masses` with this `share` blurred, and nothing below the median.
fn blurred(grid: &Arc<Grid>, masses: Vec<f64>, share: f64) -> Arc<Histogram> {
    let excess = grid.blurred_excess(&masses);
    let mut masses = mixed(mixed(masses, share, &excess), 1e-6, &grid.plain);
    masses[..grid.slot(0)].fill(0.0);
    Histogram::new(grid, masses)
}

/// New histograms for some projections, from the old ones and the weight `seen` in each of their slots
/// in a sample of this `size`.
///
/// A hundred lines leave few draws to each. So one correction, by the distance from each histogram's own
/// middle, is first learnt from them all.
pub(crate) fn refit_projections(
    old: &[&Arc<Histogram>],
    seen: &[Vec<f64>],
    size: f64,
) -> Vec<Arc<Histogram>> {
    let Some(grid) = old.first().map(|histogram| &histogram.grid) else { return Vec::new() };
    let totals: Vec<f64> = seen.iter().map(|seen| seen.iter().sum()).collect();
    let middle = |histogram: &&Arc<Histogram>| {
        let mut median = [0.5];
        histogram.draw(&mut median);
        median[0]
    };
    let middles: Vec<f64> = old.iter().map(middle).collect();
    let common = middles.iter().copied().fold(0.5, f64::min);
    let moved =
        |slot: usize, own: f64| grid.slot(rank::cell(grid.middle(slot).abs() * (common / own)));
    let [mut expected, mut pooled] = [(); 2].map(|_| vec![1e-300; grid.len()]);
    for (((histogram, seen), total), &middle) in old.iter().zip(seen).zip(&totals).zip(&middles) {
        for slot in grid.slot(0)..grid.len() {
            expected[moved(slot, middle)] += total * histogram.masses[slot];
            pooled[moved(slot, middle)] += seen[slot];
        }
    }
    let (expected, all) = (normalised(expected), totals.iter().sum::<f64>());
    let corrected = smooth(grid, &expected, &normalised(pooled), size * all, SHARED_STEPS).masses;
    let refit = |place: usize| {
        let correct = |(slot, mass): (usize, &f64)| {
            let slot = moved(slot, middles[place]);
            (mass * (corrected[slot] / expected[slot])).max(1e-290)
        };
        let start = normalised(old[place].masses.iter().enumerate().map(correct).collect());
        let own =
            smooth(grid, &start, &normalised(seen[place].clone()), size * totals[place], STEPS);
        blurred(grid, own.masses, BLUR)
    };
    (0..old.len()).map(refit).collect()
}
