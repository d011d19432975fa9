//! The likeliest directions in which an elliptical copula's lines reach the threshold.
//!
//! At such a *design point* the direction is that of the total's gradient (Hasofer and Lind, 1974). The
//! search starts from each line by itself, which finds a big jump with its helpers, and from all together.

use crate::histogram::dot;
use bigjump_dist::vector;
use bigjump_models::internal::{Dependent, Elliptical, Projection};

const ITERATIONS: usize = 10;
const BISECTIONS: usize = 12;
const GREATEST_DEPTH: f64 = 700.0;

/// A slope is taken over this many standard deviations each way, so that steps and limits have one.
const SECANT: f64 = 0.8;

/// Two directions are one if the event's depth varies by less than this across their difference.
const LEAST_VARIANCE: f64 = 0.15;

/// With more lines than this, directions between their own and the likeliest cost more than they save.
const MANY_LINES: usize = 40;

/// The design points' directions that differ from the lines' own, for a total `above` this.
pub(super) fn design_directions(
    lines: &Dependent,
    copula: &Elliptical,
    above: f64,
) -> Vec<Projection> {
    let dense = |row: &Vec<(usize, f64)>| {
        let mut direction = vec![0.0; copula.normals()];
        row.iter().for_each(|&(input, loading)| direction[input] = loading);
        direction
    };
    let mut known: Vec<Vec<f64>> = copula.loadings().iter().map(dense).collect();
    let together = along_lines(copula, std::iter::repeat(1.0));
    let mut search =
        Search { lines, copula, directions: together.into_iter().chain(known.clone()).collect() };
    let mut depths = Vec::new();
    for _ in (0..ITERATIONS).take_while(|_| !bigjump_core::is_overdue()) {
        depths = search.turn(above);
    }
    let (own, found) = (known.len(), search.directions.into_iter().zip(depths).collect::<Vec<_>>());
    // The edge of the event curves from the likeliest point round to each line's own.
    let likeliest = found.iter().min_by(|a, b| a.1.total_cmp(&b.1)).cloned().unwrap_or_default();
    let leans: &[f64] = if own > MANY_LINES { &[] } else { &[0.3, 0.6] };
    let between = |line: &Vec<f64>, lean: f64| {
        let blend = line.iter().zip(&likeliest.0).map(|(a, b)| lean * a + (1.0 - lean) * b);
        Some((unit(blend.collect())?, likeliest.1))
    };
    let blends =
        leans.iter().flat_map(|&lean| known.iter().filter_map(move |line| between(line, lean)));
    for (direction, depth) in found.iter().cloned().chain(blends.collect::<Vec<_>>()) {
        let is_new = |other: &Vec<f64>| {
            let cosine = dot(&direction, other);
            2.0 * depth.max(2.0) * (1.0 - cosine * cosine.abs()) > LEAST_VARIANCE
        };
        if depth < 0.99 * GREATEST_DEPTH && known.iter().all(is_new) {
            known.push(direction);
        }
    }
    let projection =
        |direction: Vec<f64>| Projection::Direction(direction.into_iter().enumerate().collect());
    known.into_iter().skip(own).map(projection).collect()
}

/// The direction that combines the lines' scores with these `slopes`, unless they cancel.
fn along_lines(copula: &Elliptical, slopes: impl Iterator<Item = f64>) -> Option<Vec<f64>> {
    let mut direction = vec![0.0; copula.normals()];
    for (row, slope) in copula.loadings().iter().zip(slopes) {
        row.iter().for_each(|&(input, loading)| direction[input] += slope * loading);
    }
    unit(direction)
}

fn unit(direction: Vec<f64>) -> Option<Vec<f64>> {
    let length = dot(&direction, &direction).sqrt();
    (length > 1e-6 && length.is_finite())
        .then(|| direction.into_iter().map(|it| it / length).collect())
}

struct Search<'a> {
    lines: &'a Dependent,
    copula: &'a Elliptical,
    directions: Vec<Vec<f64>>,
}

impl Search<'_> {
    /// Turns each direction half way to the gradient where it meets the event, and gives that point's depth.
    fn turn(&mut self, above: f64) -> Vec<f64> {
        let count = self.directions.len();
        let of_line = |row: &Vec<(usize, f64)>| {
            let along =
                |direction: &Vec<f64>| row.iter().map(|&(input, it)| it * direction[input]).sum();
            self.directions.iter().map(along).collect::<Vec<f64>>()
        };
        let correlations: Vec<f64> = self.copula.loadings().iter().flat_map(of_line).collect();
        // The root of the depth is searched, which is nearly in proportion to a normal score.
        let (mut roots, mut stride) = (vec![0.0; count], GREATEST_DEPTH.sqrt());
        let [mut low, mut high] = [Vec::new(), Vec::new()];
        for _ in 0..BISECTIONS {
            stride /= 2.0;
            let depths = roots.iter().map(|root: &f64| (root + stride).powi(2));
            [low, high] = self.amounts(&correlations, depths);
            for (place, root) in roots.iter_mut().enumerate() {
                let total = |amounts: &[f64]| vector::column(amounts, count, place).sum::<f64>();
                *root += if total(&low).midpoint(total(&high)) > above { 0.0 } else { stride };
            }
        }
        vector::zip(&mut high, &low, |high, low| high - low);
        for (place, direction) in self.directions.iter_mut().enumerate() {
            let steepest = vector::column(&high, count, place).fold(0.0, f64::max);
            let slopes = vector::column(&high, count, place).map(|rise| rise / steepest);
            let between = |gradient: Vec<f64>| {
                unit(gradient.iter().zip(&*direction).map(|(a, b)| a + b).collect())
            };
            if let Some(turned) = along_lines(self.copula, slopes).and_then(between) {
                *direction = turned;
            }
        }
        roots.into_iter().map(|root| root * root).collect()
    }

    /// The lines' amounts a little below and above their usual ones, given each direction's depth.
    fn amounts(&self, correlations: &[f64], depths: impl Iterator<Item = f64>) -> [Vec<f64>; 2] {
        let mut scores: Vec<f64> = depths.map(|depth| 0.5 * (-depth).exp()).collect();
        self.copula.score().map_isf(&mut scores);
        let steps: Vec<f64> =
            scores.iter().map(|&score| SECANT * self.copula.spread_at(score)).collect();
        [-1.0, 1.0].map(|side| {
            let score = |(correlation, (score, step)): (&f64, (&f64, &f64))| {
                correlation * score
                    + side * step * (1.0 - correlation * correlation).max(0.1).sqrt()
            };
            let scores: Vec<f64> =
                correlations.iter().zip(scores.iter().zip(&steps).cycle()).map(score).collect();
            let mut ranks = scores.clone();
            self.copula.ranks_of_scores(&scores, &mut ranks);
            self.lines.amounts(&ranks)
        })
    }
}
