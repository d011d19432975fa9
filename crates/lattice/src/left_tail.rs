//! Terms with no lower bound, as terms that are raised to a floor.
//!
//! A low term and a high sum are negatively correlated (Harris's inequality). So a floor raises the
//! tail, and the mean excess, by at most the share n P(term < floor), however rare the event is.
//!
//! A heavy left tail puts that floor too far out for one grid. Then the grid takes a nearer floor,
//! and the effect of lowering it is a telescoping sum over floors that are each `RATIO` times as
//! deep. The difference that a deep floor makes is smooth on the scale of its depth, so it is found
//! on a grid that is coarser by the same ratio.

use crate::compound::{Bulk, Compound, Kind};
use crate::curve::{Curve, Noise, STENCIL, Series};
use crate::goal::Goal;
use crate::grid::{Grid, Request};
use crate::tolerances::{FARTHEST, FLOOR_SHARE, LEAST_PROBABILITY};
use std::cell::LazyCell;

const RATIO: f64 = 8.0;

/// The nearest floor is this many times as deep as the sum is wide, or as the threshold is remote.
const NEAREST_FLOOR: f64 = 4.0;

/// The deeper floors together make at most this many times the difference of the last one.
const REST_OF_SERIES: f64 = 8.0;

#[derive(Clone)]
pub(crate) struct Floors<'a> {
    compound: &'a Compound,
    goal: &'a Goal<'a>,
    /// The depth of the main grid's floor.
    pub(crate) depth: f64,
    /// The depth at which Harris's bound is small enough.
    pub(crate) sufficient_depth: f64,
    /// The share of a tail that the floors may add.
    pub(crate) rel_error: f64,
    /// For each step down, grids of one step with the shallower floor and with the deeper.
    levels: Vec<[Grid<'a>; 2]>,
}

impl<'a> Floors<'a> {
    /// The floors for the tail near `x`. They lie on the nodes of all grids finer than `step`.
    pub(crate) fn new(compound: &'a Compound, goal: &'a Goal<'a>, x: f64, step: f64) -> Self {
        let is_unbounded = compound.kinds.iter().any(|kind| kind.size.support().0.is_infinite());
        let rel_error = if is_unbounded { FLOOR_SHARE * goal.tail_error() } else { 0.0 };
        let most_terms = LazyCell::new(|| {
            let most =
                compound.counts.iter().map(|it| it.inverse_ln_sf(LEAST_PROBABILITY.ln()) as f64);
            most.sum::<f64>().max(1.0)
        });
        let depth_of = |Kind { size, origin, .. }: &Kind| match size.support().0 {
            f64::NEG_INFINITY => origin - size.inverse_ln_sf((-rel_error / *most_terms).ln_1p()),
            lowest => origin - lowest,
        };
        let sufficient_depth = compound.kinds.iter().map(depth_of).fold(0.0, f64::max);
        let mut depth = sufficient_depth;
        if let Some(Bulk { centre, spread }) = compound.signed.filter(|_| is_unbounded) {
            let coarse_step = 2.0 * RATIO * step;
            let near = NEAREST_FLOOR * spread.max((x - centre).abs());
            let near = coarse_step * (near / coarse_step).ceil().max(STENCIL as f64);
            depth = if sufficient_depth > 2.0 * near { near } else { sufficient_depth };
        }
        Self { compound, goal, depth, sufficient_depth, rel_error, levels: Vec::new() }
    }

    /// Whether the corrections hold as low as `x`: a term at the floor must leave the sum below it.
    pub(crate) fn serve(&self, x: f64) -> bool {
        let lowest = self.compound.signed.map_or(0.0, |bulk| bulk.centre - self.depth / 2.0);
        !self.have_corrections() || x >= lowest
    }

    pub(crate) fn have_corrections(&self) -> bool {
        self.depth < self.sufficient_depth
    }

    /// Adds the effect of the deeper floors to the main grid's `curve`.
    pub(crate) fn correct(&mut self, curve: &mut Curve, request: Request) -> Option<()> {
        let aimed = curve.cell_of(request.aim);
        let least_wanted = request.least_wanted.max(curve.tails.values[aimed]);
        let (mut depth, mut step) = (self.depth, 2.0 * RATIO * curve.step);
        let mut request = Request { least_wanted, ..request };
        for level in 0.. {
            if depth >= self.sufficient_depth {
                break;
            } else if depth * RATIO.powi(3) > FARTHEST {
                return None;
            } else if level == self.levels.len() {
                let mut shallow = Grid::new(self.compound, self.goal, step, depth);
                shallow.rounding = curve.rounding;
                let mut deep = shallow.clone();
                deep.depth *= RATIO;
                self.levels.push([shallow, deep]);
            }
            let [shallow, deep] = self.levels[level].each_mut().map(|grid| {
                while grid.step > step {
                    grid.refine();
                }
                if grid.step < step {
                    *grid = grid.with_step(step);
                }
                grid.curve(request, STENCIL)
            });
            let at_aim = |series: &Series| [series.values[aimed], series.noise_at(aimed)];
            let before = (at_aim(&curve.tails), curve.excesses.as_ref().map(at_aim));
            curve.add(&deep?.minus(&shallow?, 1.0));
            // A difference that is lost in its own noise will only be more so on coarser grids.
            let is_settled = |series: &mut Series, [old, old_noise]: [f64; 2]| {
                let [value, noise] = at_aim(series);
                let rest = REST_OF_SERIES * (value - old).abs();
                let is_lost =
                    rest > self.rel_error * value && (value - old).abs() <= noise - old_noise;
                if is_lost {
                    series.noise.push(Noise { ln_start: rest.ln(), decay: 0.0 });
                }
                is_lost || rest <= self.rel_error * value
            };
            if let Some((series, old)) = curve.excesses.as_mut().zip(before.1) {
                request.with_excesses = request.with_excesses && !is_settled(series, old);
            }
            if !request.with_excesses && is_settled(&mut curve.tails, before.0) {
                break;
            }
            (depth, step) = (RATIO * depth, RATIO * step);
        }
        Some(())
    }
}
