//! The tail of a sum on one grid, and how to read it between the nodes.

use crate::high_order::{self, TRIM, WIDE_STENCIL, lagrange_weights};
use crate::term::Rounding;

/// The cells through which a reading is interpolated, under linear rounding.
pub(crate) const STENCIL: usize = 6;

/// The fewest cells in a stretch between jumps for a reading to keep inside it.
pub(crate) const LEAST_STRETCH: f64 = 8.0;

/// Beyond this, the bends of the tail's logarithm are too sharp to interpolate.
const ROUGHEST: f64 = 0.2;

/// An error of at most exp(`ln_start` - `decay` k) in cell k.
pub(crate) struct Noise {
    pub(crate) ln_start: f64,
    pub(crate) decay: f64,
}

/// A value for each cell, with bounds on the errors of the arithmetic.
pub(crate) struct Series {
    pub(crate) values: Vec<f64>,
    pub(crate) noise: Vec<Noise>,
}

impl Series {
    pub(crate) fn noise_at(&self, cell: usize) -> f64 {
        let total: f64 =
            self.noise.iter().map(|n| (n.ln_start - n.decay * cell as f64).exp()).sum();
        if total.is_nan() { f64::INFINITY } else { total }
    }

    /// The means of the values by a `rule`, which leaves out `TRIM` cells at either end.
    pub(crate) fn averaged(&self, rule: [f64; 3]) -> Self {
        let values = self.values.array_windows().map(|near| high_order::mean(near, rule));
        let noise = self.noise.iter().map(|noise| noise.mapped(TRIM as f64, 1.0, 1.0));
        Self { values: values.collect(), noise: noise.collect() }
    }

    /// The value at a `place` among cells of high-order rounding, in place of a linear one that
    /// would add this `variance`.
    pub(crate) fn interpolate(&self, place: f64, variance: f64) -> Option<Reading> {
        let (start, place) = high_order::stencil_round(place)?;
        let near = self.values.get(start..)?.first_chunk()?;
        let [value, unresolved] = high_order::interpolate(near, place, variance);
        let noise = 2.0 * self.noise_at(start + WIDE_STENCIL / 2 - 1);
        Some(Reading { value, noise, unresolved })
    }
}

impl Noise {
    /// `factor` times this bound, for cells of which cell k lies at `offset` + `ratio` k of these.
    fn mapped(&self, offset: f64, ratio: f64, factor: f64) -> Self {
        let ln_start = self.ln_start - self.decay * offset + factor.ln();
        Self { ln_start, decay: self.decay * ratio }
    }
}

/// A value read off one grid.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reading {
    pub(crate) value: f64,
    /// What the arithmetic may have added.
    pub(crate) noise: f64,
    /// What the grid may be too coarse to show.
    pub(crate) unresolved: f64,
}

impl Reading {
    pub(crate) fn with_noise(value: f64, noise: f64) -> Self {
        Self { value, noise, unresolved: 0.0 }
    }

    pub(crate) fn times(self, factor: f64) -> Self {
        let Self { value, noise, unresolved } = self;
        Self { value: factor * value, noise: factor * noise, unresolved: factor * unresolved }
    }
}

/// Cell k starts at node `first` + k, and holds the tail in its middle, to the rounding's order.
/// Under linear rounding that is P(lattice sum > `first` + k).
pub(crate) struct Curve {
    pub(crate) step: f64,
    pub(crate) first: f64,
    pub(crate) tails: Series,
    /// The mean of max(sum - node, 0) at each cell's left node, in steps.
    pub(crate) excesses: Option<Series>,
    /// The tail may jump or bend at every multiple of so many cells.
    pub(crate) stretch: Option<f64>,
    /// Roughly the variance that linear rounding adds to the sum, in cells.
    pub(crate) added_variance: f64,
    pub(crate) rounding: Rounding,
}

/// Which limit to take where the tail jumps.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Side {
    Below,
    Above,
}

impl Curve {
    /// Whether the cells are the tail of a true law, with no negative mass.
    pub(crate) fn is_monotone(&self) -> bool {
        self.rounding == Rounding::Linear
    }

    /// The tail at `x`, if the grid reaches round it. High-order rounding tells no `side` from the other.
    pub(crate) fn read(&self, x: f64, side: Side) -> Option<Reading> {
        if self.rounding == Rounding::HighOrder {
            let place = x / self.step - self.first - 0.5;
            return self.tails.interpolate(place, self.added_variance).filter(|it| it.value > 0.0);
        }
        let start = self.stencil_start(x, side)?;
        let cells: &[f64; STENCIL] = self.tails.values.get(start..)?.first_chunk()?;
        let noises: [f64; STENCIL] = std::array::from_fn(|i| self.tails.noise_at(start + i));
        let weights = lagrange_weights(x / self.step - self.first - start as f64 - 0.5);
        let lns = cells.map(f64::ln);

        // Where rounding makes up most of the spread, successive grids agree on its shape alone.
        let added_share = self.added_variance * (lns[1] - lns[2] - lns[3] + lns[4]).abs() / 2.0;
        let roughness =
            roughness(&weights, &lns) * self.magnification(x) + (3.0 * added_share).powi(4);
        if roughness < ROUGHEST {
            let value = weights.iter().zip(lns).map(|(weight, ln)| weight * ln).sum::<f64>().exp();
            let noise: f64 = (0..STENCIL).map(|i| weights[i].abs() * noises[i] / cells[i]).sum();
            return Some(Reading { value, noise: value * noise, unresolved: value * roughness });
        }
        // All that is known is that the tail falls.
        let (cell, reach) = (self.cell_of(x), 3 + (4.0 * self.added_variance.sqrt()) as usize);
        let near = |cell: usize| self.tails.values[cell.min(self.tails.values.len() - 1)];
        let (high, low) = (cell.checked_sub(reach).map_or(1.0, near), near(cell + reach));
        let noise = noises[0].max(noises[STENCIL - 1]);
        let value = near(cell).min(1.0);
        Some(Reading { value, noise, unresolved: (high - value).abs().max((value - low).abs()) })
    }

    /// Just past a jump the tail may still be falling, in a layer so thin that it hardly shows in the
    /// cell's mean. By Markov's inequality, its height at `x` is at most that trace over the part of
    /// the cell before `x`.
    fn magnification(&self, x: f64) -> f64 {
        let place = x / self.step;
        let past = self.stretch.map_or(f64::INFINITY, |stretch| place.rem_euclid(stretch));
        // The weights of so one-sided a reading already magnify ten times.
        if past > 4.0 * f64::EPSILON * place.abs() { (0.1 / past).max(1.0) } else { 1.0 }
    }

    /// The mean of max(sum - `x`, 0), if the grid has it.
    pub(crate) fn read_excess(&self, x: f64) -> Option<Reading> {
        if self.rounding == Rounding::HighOrder {
            let (excesses, place) = (self.excesses.as_ref()?, x / self.step - self.first);
            return Some(excesses.interpolate(place, self.added_variance)?.times(self.step));
        }
        let (excesses, start) = (self.excesses.as_ref()?, self.stencil_start(x, Side::Above)?);
        let nodes: &[f64; STENCIL] = excesses.values.get(start..)?.first_chunk()?;
        let weights = lagrange_weights(x / self.step - self.first - start as f64);
        let total = |term: &dyn Fn(usize) -> f64| self.step * (0..STENCIL).map(term).sum::<f64>();
        Some(Reading {
            value: total(&|i| weights[i] * nodes[i]).max(0.0),
            noise: total(&|i| weights[i].abs() * excesses.noise_at(start + i)),
            unresolved: self.step * roughness(&weights, nodes),
        })
    }

    /// Roughly the density at `x`, which the grid reaches.
    pub(crate) fn slope(&self, x: f64) -> f64 {
        let cell = self.cell_of(x).max(1);
        (self.tails.values[cell - 1] - self.tails.values[cell + 1]).abs() / (2.0 * self.step)
    }

    /// The cell that holds `x`.
    pub(crate) fn cell_of(&self, x: f64) -> usize {
        (x / self.step - self.first) as usize
    }

    /// This curve less `weight` times an `other` of the same step, on the cells of this one.
    pub(crate) fn minus(mut self, other: &Self, weight: f64) -> Self {
        let offset = self.first - other.first;
        // Below its first cell, the other sum has no mass.
        let subtract = |series: &mut Series, other: &Series, below: &dyn Fn(f64) -> f64| {
            for (cell, value) in series.values.iter_mut().enumerate() {
                let index = offset + cell as f64;
                *value -=
                    weight * if index < 0.0 { below(index) } else { other.values[index as usize] };
            }
            series.noise.extend(other.noise.iter().map(|noise| noise.mapped(offset, 1.0, weight)));
        };
        subtract(&mut self.tails, &other.tails, &|_| 1.0);
        if let Some((series, other)) = self.excesses.as_mut().zip(other.excesses.as_ref()) {
            subtract(series, other, &|index| other.values[0] - index);
        }
        self
    }

    /// Adds a smooth `correction` that is known on a coarser grid.
    pub(crate) fn add(&mut self, correction: &Self) {
        let (first, ratio) = (self.first, self.step / correction.step);
        // A value belongs to the point that is the share `within` of the way along its cell.
        let add = |series: &mut Series, coarse: &Series, within: f64, unit: f64| {
            let offset = (first + within) * ratio - within - correction.first;
            for (cell, value) in series.values.iter_mut().enumerate() {
                let place = (offset + ratio * cell as f64).max(0.0);
                let start = (place as usize).saturating_sub(STENCIL / 2 - 1);
                let start = start.min(coarse.values.len() - STENCIL);
                let weights: [f64; STENCIL] = lagrange_weights(place - start as f64);
                let terms = weights.iter().zip(&coarse.values[start..]);
                *value += unit * terms.map(|(weight, value)| weight * value).sum::<f64>();
            }
            series.noise.extend(coarse.noise.iter().map(|noise| {
                let across_stencil = (noise.decay.abs() * (STENCIL / 2) as f64).exp();
                noise.mapped(offset, ratio, unit * (1.0 + 0.1 * across_stencil))
            }));
        };
        add(&mut self.tails, &correction.tails, 0.5, 1.0);
        if let Some((series, coarse)) = self.excesses.as_mut().zip(correction.excesses.as_ref()) {
            add(series, coarse, 0.0, 1.0 / ratio);
        }
    }

    /// The first of the cells nearest `x` that have no jump among them.
    fn stencil_start(&self, x: f64, side: Side) -> Option<usize> {
        let (place, width) = (x / self.step, STENCIL as f64);
        let centred = (place.round() - width / 2.0).max(self.first.min(0.0));
        let start = self.stretch.map_or(centred, |stretch| {
            // A multiple of the period may have been rounded down.
            let passed = (place + 4.0 * f64::EPSILON * place.abs()) / stretch;
            let passed = if side == Side::Below { passed.round() - 1.0 } else { passed.floor() };
            centred.clamp(passed * stretch, (passed + 1.0) * stretch - width)
        });
        (start >= self.first).then_some((start - self.first) as usize)
    }
}

/// How far an interpolation may be off. A jump among the `values` shows in their fourth differences.
fn roughness(weights: &[f64; STENCIL], values: &[f64; STENCIL]) -> f64 {
    let bends =
        values.array_windows().map(|[a, b, c, d, e]| (a + e - 4.0 * (b + d) + 6.0 * c).abs());
    weights.iter().map(|weight| weight.abs()).sum::<f64>() * bends.sum::<f64>()
}
