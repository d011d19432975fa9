//! The tail, the quantile and the mean excess that one grid gives, with what that grid cannot tell.

use super::measure::Measure;
use super::moments::Moments;
use crate::tolerances::EXCESS_ROUNDING;
use bigjump_dist::numeric::crossing;

/// An atom this near above a threshold, relatively, equals it.
const TIE: f64 = 2e-13;

/// The relative error of a claim's higher moments.
const MOMENT_ERROR: f64 = 1e-10;

/// The cells on each side of a point whose roughness counts against it.
const STENCIL: usize = 4;

/// A figure from one grid.
#[derive(Debug, Clone, Copy)]
pub(super) struct Reading {
    pub(super) value: f64,
    /// The error that no comparison of grids would show.
    pub(super) doubt: f64,
    /// The continuous mass in a cell there, in the figure's own units. It halves with the step, unless
    /// the cell hides a near atom.
    pub(super) cell_mass: f64,
}

/// How far a curve may be from the law that it stands for.
#[derive(Debug, Clone, Copy)]
pub(super) struct Flaws {
    /// A bound on the tail's error from the arithmetic, and from the outcomes left out.
    pub(super) noise: f64,
    /// The amount that such outcomes are taken to have.
    pub(super) extent: f64,
    /// The same as `noise`, of errors in proportion to the tail.
    pub(super) relative_noise: f64,
    /// How many cells the rounding may move a total.
    pub(super) drift: f64,
    /// Whether it moves atoms too.
    pub(super) is_blurred: bool,
    /// The length of any stairs that the grid is too coarse to show.
    pub(super) stairs: f64,
    /// Whether there are only atoms, all on nodes.
    pub(super) is_exact: bool,
}

pub(super) struct Curve {
    step: f64,
    pub(super) flaws: Flaws,
    /// The mass from each node on: of the atoms, and of the rest with all that is beyond the grid.
    atoms: Vec<f64>,
    spread: Vec<f64>,
    beyond: Moments,
    /// For each line, the mean of its amount over the outcomes above each total.
    pub(super) by_line: Vec<Curve>,
}

fn from_each_node(masses: &[f64], cells: usize, beyond: f64) -> Vec<f64> {
    let mut tails = vec![beyond; cells + 1];
    for (node, mass) in masses.iter().enumerate().rev() {
        tails[node] = tails[node + 1] + mass;
    }
    tails
}

fn at(tails: &[f64], place: f64) -> f64 {
    tails[(place as usize).min(tails.len() - 1)]
}

impl Curve {
    pub(super) fn new(law: &Measure, step: f64, cells: usize, flaws: Flaws) -> Self {
        let atoms = from_each_node(&law.atoms, cells, 0.0);
        let spread = from_each_node(&law.spread, cells, law.beyond.mass());
        Self { step, flaws, atoms, spread, beyond: law.beyond, by_line: Vec::new() }
    }

    pub(super) fn cells(&self) -> usize {
        self.atoms.len() - 1
    }

    /// The continuous mass above this `place`. That from node k on lies above k - 1/2.
    fn spread_above(&self, place: f64) -> f64 {
        let spread = &self.spread;
        if place < 0.5 {
            return spread[0] + 2.0 * place * (spread[1] - spread[0]);
        }
        let node = ((place + 0.5) as usize).clamp(2, spread.len() - 3);
        let t = place + 0.5 - node as f64;
        let [a, b, c, d] = [node - 1, node, node + 1, node + 2].map(|node| spread[node]);
        // Lagrange's cubic, held between its neighbours where the mass is lumpy.
        let cubic = b
            + t * (c - b)
            + t * (t - 1.0) * ((2.0 - t) * (a - 2.0 * b + c) + (t + 1.0) * (b - 2.0 * c + d)) / 6.0;
        cubic.min(at(spread, place + 0.5)).max(at(spread, place + 1.5))
    }

    pub(super) fn probability(&self, above: f64) -> f64 {
        let place = above / self.step;
        at(&self.atoms, place * (1.0 + TIE) + 1.0) + self.spread_above(place)
    }

    /// The error of the tail at `above` from mass that the grid may have put on its wrong side.
    fn misplaced(&self, above: f64) -> f64 {
        let (place, Flaws { drift, is_blurred, stairs, .. }) = (above / self.step, self.flaws);
        let within = |tails, cells: f64| {
            (at(tails, place - cells + 1.0) - at(tails, place + cells + 1.0)).abs()
        };
        let atoms = if is_blurred { within(&self.atoms, drift) } else { 0.0 };
        let node = place as usize;
        let roughness = match node.checked_sub(STENCIL) {
            // All the continuous mass is above 0.
            _ if above == 0.0 => 0.0,
            None => within(&self.spread, 2.0 * STENCIL as f64),
            Some(first) => {
                let runs = self.spread[first..].windows(4).take(2 * STENCIL);
                runs.map(|run| (run[0] - 3.0 * run[1] + 3.0 * run[2] - run[3]).abs())
                    .fold(0.0, f64::max)
            }
        };
        atoms + roughness + within(&self.spread, stairs / self.step)
    }

    fn noise(&self, tail: f64) -> f64 {
        self.flaws.noise + self.flaws.relative_noise * tail
    }

    fn cell_mass(&self, above: f64) -> f64 {
        let place = above / self.step;
        if place < 1.0 {
            0.0
        } else {
            self.spread_above(place - 0.5) - self.spread_above(place + 0.5)
        }
    }

    pub(super) fn tail(&self, above: f64) -> Reading {
        let doubt = self.misplaced(above) + self.noise(self.probability(above));
        Reading { value: self.probability(above), doubt, cell_mass: self.cell_mass(above) }
    }

    /// The least amount up to `highest` whose tail is at most this.
    fn inverse(&self, tail: f64, highest: f64) -> f64 {
        let found = crossing(|x| self.probability(x) - tail, 0.0, highest, 0.0);
        // An atom's own place, and not the hair below it that counts as a tie.
        let node = (found / self.step).round() * self.step;
        if (node - found).abs() <= 2.0 * TIE * node { node } else { found }
    }

    /// The quantile with this `tail`, which must be below `highest`.
    pub(super) fn quantile(&self, tail: f64, highest: f64) -> Reading {
        let (value, Flaws { drift, stairs, .. }) = (self.inverse(tail, highest), self.flaws);
        let moved = |error: f64| {
            (self.inverse(tail - error, highest) - value)
                .max(value - self.inverse(tail + error, highest))
        };
        let misplaced = moved(self.misplaced(value)).min(drift * self.step + stairs);
        Reading { value, doubt: misplaced + moved(self.noise(tail)), cell_mass: 0.0 }
    }

    /// A moment of min(max(value - `from`, 0), `to` - `from`). Each end is on the grid, or out
    /// of the value's range.
    pub(super) fn layer_moment(&self, from: f64, to: f64, order: usize) -> Reading {
        let power = |x: f64| (x.min(to) - from).max(0.0).powi(order as i32);
        // Continuous mass is even over its cell at the layer's ends, so that the error does not depend
        // on where they fall.
        let rounded = |x: f64, end: f64| {
            let overlap = (0.5 * self.step - (x - end).abs()).max(0.0);
            if end > 0.5 * self.step { 0.5 * overlap * overlap / self.step } else { 0.0 }
        };
        let [first, last] =
            [from, to].map(|end| order as f64 * (end - from).powi(order as i32 - 1));
        let last = if to.is_finite() { last } else { 0.0 };
        let by_node = ((from / self.step) as usize..self.cells()).map(|node| {
            let [atom, spread] =
                [&self.atoms, &self.spread].map(|tails| tails[node] - tails[node + 1]);
            let x = node as f64 * self.step;
            atom * power(x) + spread * (power(x) + first * rounded(x, from) - last * rounded(x, to))
        });
        let beyond = if to.is_finite() {
            self.beyond.mass() * power(to)
        } else {
            self.beyond.mapped(1.0, -from).0[order]
        };
        let value = by_node.sum::<f64>() + beyond;
        let blur = self.flaws.drift * self.step + self.flaws.stairs;
        let ends = [(from, first), (to, last)]
            .into_iter()
            .filter(|&(end, _)| end > 0.0 && end < self.cells() as f64 * self.step);
        let moved: f64 = ends.map(|(end, slope)| slope * blur * self.misplaced(end)).sum();
        let noise = self.flaws.noise * power(self.flaws.extent) + self.flaws.relative_noise * value;
        // Powers of a far start cancel in the moments of what lies beyond, which quadrature gave.
        let error = if order == 1 { EXCESS_ROUNDING } else { MOMENT_ERROR };
        let cancelled = if to.is_finite() { 0.0 } else { error * self.beyond.0[order] };
        Reading { value, doubt: moved + noise + cancelled, cell_mass: 0.0 }
    }

    /// The expected shortfall for this `tail`, as q + E(value - q)+ / tail at its quantile q.
    pub(super) fn shortfall(&self, tail: f64, highest: f64) -> Reading {
        let quantile = self.inverse(tail, highest);
        let excess = self.layer_moment(quantile, f64::INFINITY, 1).value;
        let value = quantile + excess / tail;
        let moved =
            self.misplaced(quantile).min(tail) * (self.flaws.drift * self.step + self.flaws.stairs);
        Reading {
            value,
            doubt: (moved + self.noise(tail) * (highest + value)) / tail,
            cell_mass: 0.0,
        }
    }

    /// The mean of one `line`'s amount over the worst outcomes, which have this `tail`.
    pub(super) fn contribution(&self, line: usize, tail: f64, highest: f64) -> Reading {
        let (quantile, share) = (self.inverse(tail, highest), &self.by_line[line]);
        // At an atom, those outcomes take the same part of every way of reaching it.
        let lower = if quantile > 0.0 { quantile * (1.0 - 4.0 * TIE) } else { quantile };
        let [atom, in_atom] =
            [self, share].map(|curve| curve.probability(lower) - curve.probability(quantile));
        let owed = tail - self.probability(quantile);
        let tied = if atom > 0.0 { (owed / atom).clamp(0.0, 1.0) * in_atom } else { 0.0 };
        let value = (share.probability(quantile) + tied) / tail;
        // Outcomes near the quantile may be wrongly in or out, each with this line's usual part there.
        let near = |curve: &Self| {
            let reach = self.flaws.drift * self.step;
            curve.probability((quantile - reach).max(0.0))
                - curve.probability((quantile + reach).min(highest))
        };
        let usual = (near(share) / near(self)).abs().min(quantile);
        let misplaced = share.misplaced(quantile) + usual * self.misplaced(quantile);
        let doubt = (misplaced + self.noise(tail) * (usual + value)) / tail;
        Reading { value, doubt, cell_mass: 0.0 }
    }
}
