//! The moments of `sf` over many cells at once, by adaptive quadrature.

use crate::clock::Clock;
use crate::high_order::{Moments, ORDER};
use crate::tolerances::SAME_POINT;
use bigjump_dist::vector;
use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

/// What the clock is charged for one value of `sf`, which some laws are slow to give.
pub(crate) const SF_WORK: usize = 500;

/// A panel whose error is this share of its cell's integral, or this small, is not halved.
const NEGLIGIBLE_SHARE: f64 = 1e-12;
const NEGLIGIBLE_ERROR: f64 = 1e-305;

/// Only noise in `sf` keeps more panels rough at once than so many, beside a few for each first one.
const MOST_ROUGH_PANELS: usize = 4000;

/// For the cells of a grid. Where `sf` has no break, the error is about the square of its estimate.
pub(crate) static SHORT_RULE: LazyLock<Rule<8>> = LazyLock::new(|| Rule::new(2e-8));

/// For the octaves of the first cell. All grids share those, so no error there may go unseen.
pub(crate) static LONG_RULE: LazyLock<Rule<16>> = LazyLock::new(|| Rule::new(0.0));

/// Lobatto's rule on [0, 1]. As the ends are nodes, no step of a monotone function can hide.
pub(crate) struct Rule<const N: usize> {
    nodes: [f64; N],
    /// Each node's weights in the moments.
    weights: [Moments; N],
    /// Its weights in the two highest coefficients of Legendre's series, which estimate the error.
    checks: [[f64; 2]; N],
    /// The relative estimate that will do in a cell with no break.
    tolerance: f64,
}

#[derive(Clone, Copy)]
struct Panel {
    cell: usize,
    from: f64,
    to: f64,
    is_near_break: bool,
}

/// A falling function on slices, and the rising points where it is not smooth.
pub(crate) struct Integrand<'a> {
    pub(crate) map_sf: &'a dyn Fn(&mut [f64]),
    pub(crate) breaks: &'a [f64],
    /// A length times `sf` beside which errors are measured, if that is more than a cell's integral.
    pub(crate) scale: f64,
}

impl<const N: usize> Rule<N> {
    fn new(tolerance: f64) -> Self {
        // Legendre's polynomials of degrees N - 2 and N - 1.
        let legendre = |x: f64| {
            (2..N).map(|k| k as f64).fold([1.0, x], |[before, last], k| {
                [last, ((2.0 * k - 1.0) * x * last - (k - 1.0) * before) * k.recip()]
            })
        };
        let newton = |x: f64, _| {
            let [before, last] = legendre(x);
            x - (x * last - before) / (N as f64 * last)
        };
        let degree = (N - 1) as f64;
        let roots: [f64; N] = from_fn(|i| (0..5).fold(-(PI * i as f64 / degree).cos(), newton));
        let masses = roots.map(|x| legendre(x)[1].powi(-2));
        let masses = masses.map(|mass| mass / masses.iter().sum::<f64>());
        let nodes = roots.map(|x| 0.5 + 0.5 * x);
        let weights = from_fn(|i| from_fn(|j| masses[i] * nodes[i].powi(j as i32)));
        let checks = from_fn(|i| legendre(roots[i]).map(|value| degree * masses[i] * value));
        Self { nodes, weights, checks, tolerance }
    }

    /// The moments of each cell between the `edges`.
    pub(crate) fn moments(&self, edges: &[f64], of: Integrand<'_>, clock: &Clock) -> Vec<Moments> {
        let mut panels = panels(edges, of.breaks);
        let most_panels = 4 * panels.len() + MOST_ROUGH_PANELS;
        let mut cells = vec![[0.0; ORDER]; edges.len() - 1];
        // Lower bounds on the cells' means.
        let mut least: Vec<f64> =
            edges.array_windows().map(|[from, to]| of.scale / (to - from)).collect();
        let (mut heights, mut halves) = (Vec::<[f64; N]>::new(), Vec::new());
        while !panels.is_empty() && clock.allows(N * panels.len() * SF_WORK) {
            heights.clear();
            heights.extend(panels.iter().map(|&Panel { from, to, .. }| {
                let mut points = self.nodes.map(|node| from + node * (to - from));
                points[N - 1] = to.next_down().max(from);
                points
            }));
            (of.map_sf)(heights.as_flattened_mut());
            let may_halve = panels.len() < most_panels;
            vector::run(
                #[inline(always)]
                || {
                    for (&panel, heights) in panels.iter().zip(&heights) {
                        let Panel { cell, from, to, .. } = panel;
                        let width = edges[cell + 1] - edges[cell];
                        let is_whole = to - from == width;
                        let place = if is_whole { 0.0 } else { (from - edges[cell]) / width };
                        let share = if is_whole { 1.0 } else { (to - from) / width };
                        let seen = |i: usize| (place + share * self.nodes[i]) * heights[i];
                        least[cell] = vector::max(least[cell], vector::max(seen(1), seen(N - 1)));
                        let negligible = NEGLIGIBLE_SHARE * least[cell] + NEGLIGIBLE_ERROR;
                        if share * self.error(panel, heights) > negligible && may_halve {
                            let middle = 0.5 * from + 0.5 * to;
                            halves.push(Panel { to: middle, ..panel });
                            halves.push(Panel { from: middle, ..panel });
                        } else if is_whole {
                            cells[cell] = combine(&self.weights, heights);
                        } else {
                            add_part(
                                &mut cells[cell],
                                combine(&self.weights, heights),
                                place,
                                share,
                            );
                        }
                    }
                },
            );
            std::mem::swap(&mut panels, &mut halves);
            halves.clear();
        }
        cells
    }

    /// The error of a panel's mean, or 0 if halving the panel would gain nothing.
    #[inline(always)]
    fn error(&self, Panel { from, to, is_near_break, .. }: Panel, heights: &[f64; N]) -> f64 {
        let [even, odd] = combine(&self.checks, heights);
        let error = even.abs() + odd.abs();
        let is_smooth = !is_near_break && error <= self.tolerance * heights[N / 2];
        // The nodes themselves are rounded.
        let fall = (heights[0] - heights[N - 1]).max(error);
        if is_smooth || error * (to - from) <= SAME_POINT * to.abs() * fall { 0.0 } else { error }
    }
}

/// The sum of the `rows`, each times its factor.
#[inline(always)]
pub(crate) fn combine<const N: usize, const M: usize>(
    rows: &[[f64; M]; N],
    factors: &[f64; N],
) -> [f64; M] {
    let mut sums = [0.0; M];
    for (row, factor) in rows.iter().zip(factors) {
        for (sum, entry) in sums.iter_mut().zip(row) {
            *sum += factor * entry;
        }
    }
    sums
}

/// Adds to a `cell`'s moments those of a `part`, which starts at a `place` in it and is this `share` of it.
#[inline(always)]
pub(crate) fn add_part(cell: &mut Moments, mut part: Moments, place: f64, share: f64) {
    let mut power = 1.0;
    for moment in &mut part {
        power *= share;
        *moment *= power;
    }
    for lowest in 1..ORDER {
        for j in (lowest..ORDER).rev() {
            part[j] += place * part[j - 1];
        }
    }
    cell.iter_mut().zip(part).for_each(|(sum, moment)| *sum += moment);
}

/// The cells between the `edges`, cut at the `breaks`.
fn panels(edges: &[f64], breaks: &[f64]) -> Vec<Panel> {
    let mut breaks = &breaks[breaks.partition_point(|&at| at < edges[0])..];
    let mut panels = Vec::with_capacity(edges.len());
    for (cell, &[mut from, end]) in edges.array_windows().enumerate() {
        let is_near_break = breaks.first().is_some_and(|&at| at <= end);
        while let Some((&to, later)) = breaks.split_first().filter(|(to, _)| **to < end) {
            if to > from {
                panels.push(Panel { cell, from, to, is_near_break });
            }
            (from, breaks) = (to, later);
        }
        panels.push(Panel { cell, from, to: end, is_near_break });
    }
    panels
}
