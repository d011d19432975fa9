//! A law as its atoms and a polynomial density on each of a tree of cells, which grows as it is used.
//!
//! The polynomials come from the distribution function alone. So every cell has its exact mass, no
//! narrow peak can hide between nodes, and a law needs no density of its own.

use crate::legendre::{LAW_RULE, NODES, add_scaled, dot, inverse_norm};
use bigjump_dist::{Atom, Size};
use std::cell::{Cell as Shared, OnceCell};

/// Values beyond this are gathered into one atom.
const FARTHEST: f64 = 1e307;
/// Each first cell is this many times as far from the median as the one before.
const GROWTH: f64 = 4.0;
/// The relative error of a law's distribution function, for each unit of its logarithm.
const LAW_ROUNDING: f64 = 2e-14;
/// A fit that halving does not improve has met the law's own noise, if it is at least this good.
const MOST_NOISE: f64 = 1e-9;
/// Or if it amounts to moving the mass by at most this share of the law's spread.
const MOST_DISPLACEMENT: f64 = 1e-10;
/// The most by which the tail falls across an even cell.
const MOST_FALL: f64 = 50.0;
/// A cell this narrow beside its place is taken as uniform.
const NARROWEST: f64 = 1e-13;

pub(crate) struct LawTable {
    law: Size,
    pub(crate) atoms: Vec<Atom>,
    /// Entry i is the mass of the first i atoms, and of all but those.
    atoms_before: Vec<f64>,
    atoms_after: Vec<f64>,
    /// The cells with continuous mass, rising. None straddles the median.
    pub(crate) cells: Vec<Cell>,
    pub(crate) median: f64,
    /// A typical distance between values.
    pub(crate) spread: f64,
    /// The worst relative noise that a fit has had to accept.
    pub(crate) noise: Shared<f64>,
}

/// The distribution function at one place, counted from the nearer end of the law.
#[derive(Clone, Copy)]
pub(crate) struct Rank {
    pub(crate) at: f64,
    /// P(Y > at) above the median, and P(Y <= at) below it.
    pub(crate) outer: f64,
    /// The same without the atoms.
    continuous: f64,
}

pub(crate) struct Cell {
    pub(crate) ends: [Rank; 2],
    /// Its probability, atoms aside.
    pub(crate) mass: f64,
    pub(crate) is_upper: bool,
    /// The relative error of the fit to the cell that was halved to make this one.
    parent_error: f64,
    fit: OnceCell<Box<Fit>>,
    halves: OnceCell<Box<[Cell; 2]>>,
}

/// A cell's density.
pub(crate) struct Fit {
    /// Its Legendre moments over the cell.
    pub(crate) moments: [f64; NODES],
    /// Its weights at the places of `LAW_RULE`.
    pub(crate) weights: [f64; NODES],
    error: f64,
    pub(crate) is_accurate: bool,
}

impl LawTable {
    pub(crate) fn new(law: &Size) -> Self {
        let (lowest, highest) = law.support();
        let (first, last) = (lowest.max(-FARTHEST), highest.min(FARTHEST));
        let end =
            |at: f64, is_cut: bool, mass: f64| (is_cut && mass > 0.0).then_some(Atom { at, mass });
        let inside = law.atoms().into_iter().filter(|atom| atom.at.abs() < FARTHEST);
        let atoms: Vec<Atom> = (end(first, lowest < first, law.cdf(first)).into_iter())
            .chain(inside)
            .chain(end(last, highest > last, law.sf(last)))
            .collect();
        let running = |masses: &mut dyn Iterator<Item = &Atom>| {
            masses.fold(vec![0.0], |mut sums, atom| {
                sums.push(sums[sums.len() - 1] + atom.mass);
                sums
            })
        };
        let mut atoms_after = running(&mut atoms.iter().rev());
        atoms_after.reverse();
        let quantile = |tail: f64| law.isf(tail).clamp(first, last);
        let spreads = [0.25, 1e-2, 1e-6, 1e-30].map(|tail| quantile(tail) - quantile(1.0 - tail));
        let mut table = Self {
            law: law.clone(),
            atoms_before: running(&mut atoms.iter()),
            atoms_after,
            atoms,
            cells: Vec::new(),
            median: quantile(0.5),
            spread: spreads.into_iter().find(|&spread| spread > 0.0).unwrap_or(f64::INFINITY),
            noise: Shared::new(0.0),
        };
        table.cells = [table.first_cells(first, false), table.first_cells(last, true)]
            .into_iter()
            .flatten()
            .collect();
        table
    }

    /// P(Y > `y`).
    pub(crate) fn above(&self, y: f64) -> f64 {
        if y == f64::INFINITY { 0.0 } else { self.law.sf(y) }
    }

    /// P(Y <= `y`).
    pub(crate) fn at_most(&self, y: f64) -> f64 {
        if y == f64::NEG_INFINITY { 0.0 } else { self.law.cdf(y) }
    }

    /// The atoms in (`from`, `to`].
    pub(crate) fn atoms_in(&self, from: f64, to: f64) -> &[Atom] {
        let rest = &self.atoms[self.atoms.partition_point(|atom| atom.at <= from)..];
        &rest[..rest.partition_point(|atom| atom.at <= to)]
    }

    /// The first cells that meet (`from`, `to`].
    pub(crate) fn cells_in(&self, from: f64, to: f64) -> &[Cell] {
        let rest = &self.cells[self.cells.partition_point(|cell| cell.ends[1].at <= from)..];
        &rest[..rest.partition_point(|cell| cell.ends[0].at < to)]
    }

    /// The cells from the median to this `end` of the law.
    fn first_cells(&self, end: f64, is_upper: bool) -> Vec<Cell> {
        let (low, high) = (end.min(self.median), end.max(self.median));
        let first = self.spread.copysign(end - self.median);
        let strides = std::iter::successors(Some(first), |stride| Some(GROWTH * stride));
        let strides =
            strides.map(|stride| self.median + stride).take_while(|&at| low <= at && at <= high);
        let mut ranks: Vec<Rank> =
            strides.map(|at| self.rank(at, is_upper)).take_while(|rank| rank.outer > 0.0).collect();
        // One stride past the last mass, unless the law ends sooner.
        let reach = ranks.last().map_or(first, |rank| GROWTH * (rank.at - self.median));
        let end = (self.median + reach).clamp(low, high);
        let kinks = self.law.kinks().into_iter().chain([0.0]).filter(|&at| low < at && at < high);
        ranks.extend(kinks.chain([self.median, end]).map(|at| self.rank(at, is_upper)));
        ranks.sort_by(|a, b| a.at.total_cmp(&b.at));
        let cells =
            ranks.windows(2).map(|ends| self.cell([ends[0], ends[1]], is_upper, f64::INFINITY));
        cells.filter(|cell| cell.mass > 0.0).collect()
    }

    fn rank(&self, at: f64, is_upper: bool) -> Rank {
        let passed = self.atoms.partition_point(|atom| atom.at <= at);
        let (outer, atoms) = match is_upper {
            true if at >= FARTHEST => (0.0, 0.0),
            true => (self.law.sf(at), self.atoms_after[passed]),
            false => (self.law.cdf(at), self.atoms_before[passed]),
        };
        Rank { at, outer, continuous: outer - atoms }
    }

    fn cell(&self, ends: [Rank; 2], is_upper: bool, parent_error: f64) -> Cell {
        let rise = ends[1].continuous - ends[0].continuous;
        let mass = if is_upper { -rise } else { rise };
        // Taking the atoms away leaves their rounding, which is no mass.
        let of_atoms = ends.iter().map(|end| end.outer - end.continuous).fold(0.0, f64::max);
        let mass = if mass > LAW_ROUNDING * of_atoms { mass } else { 0.0 };
        Cell { ends, mass, is_upper, parent_error, fit: OnceCell::new(), halves: OnceCell::new() }
    }

    pub(crate) fn halves<'a>(&self, cell: &'a Cell) -> &'a [Cell; 2] {
        cell.halves.get_or_init(|| {
            let [low, high] = cell.ends;
            let middle = self.rank(0.5 * low.at + 0.5 * high.at, cell.is_upper);
            let error = cell.fit.get().map_or(f64::INFINITY, |fit| fit.error);
            Box::new(
                [[low, middle], [middle, high]].map(|ends| self.cell(ends, cell.is_upper, error)),
            )
        })
    }

    pub(crate) fn fit<'a>(&self, cell: &'a Cell) -> &'a Fit {
        cell.fit.get_or_init(|| {
            let mut moments = [0.0; NODES];
            moments[0] = cell.mass;
            if !cell.is_narrowest() {
                self.fill_moments(cell, &mut moments);
            }
            let [low, high] = cell.ends;
            let outer = low.outer.max(high.outer);
            let misfit = moments[NODES - 2].abs().max(moments[NODES - 1].abs());
            let places = 16.0 * f64::EPSILON * cell.mass * cell.distance_from_zero() / cell.width();
            let rounding = LAW_ROUNDING * outer * (4.0 - outer.ln()) + places + f64::MIN_POSITIVE;
            let error = misfit / outer;
            // A distribution function made as 1 - sf has an absolute error, however small it is.
            // So has one whose values are differences, as under a deductible, for their places are rounded.
            let is_displaced = error >= MOST_NOISE
                && misfit * cell.width() < MOST_DISPLACEMENT * self.spread * cell.mass;
            let is_absolute = is_displaced || (!cell.is_upper && misfit < 16.0 * f64::EPSILON);
            let is_noise = cell.is_even()
                && error > cell.parent_error / 8.0
                && (error < MOST_NOISE || is_absolute);
            if misfit > rounding && is_noise && !is_absolute {
                self.noise.set(self.noise.get().max(error));
            }
            let is_accurate = misfit <= rounding || is_noise;
            Box::new(Fit { moments, weights: LAW_RULE.weights_for(&moments), error, is_accurate })
        })
    }

    /// By parts: the moment of P is the mass less the integral of P' F, for F the mass from the cell's start.
    fn fill_moments(&self, cell: &Cell, moments: &mut [f64; NODES]) {
        let (rule, start) = (&*LAW_RULE, cell.ends[0]);
        // Less the line through its ends, which leaves little to cancel.
        let bulge: [f64; NODES] = std::array::from_fn(|node| {
            let place = rule.places[node];
            let rise = self.rank(start.at + cell.width() * place, cell.is_upper).continuous
                - start.continuous;
            rule.weights[node] * (if cell.is_upper { -rise } else { rise } - cell.mass * place)
        });
        // P'(m) = P'(m - 2) + 2 (2m - 1) P(m - 1), kept for odd and even m.
        let mut slopes = [[0.0; NODES]; 2];
        for (degree, moment) in moments.iter_mut().enumerate().skip(1) {
            let slope = &mut slopes[degree % 2];
            add_scaled(slope, 2.0 * inverse_norm(degree - 1), &rule.values[degree - 1]);
            *moment = -dot(slope, &bulge);
        }
    }
}

impl Cell {
    /// Whether the tail falls little across it, so that a polynomial has relative accuracy on every part.
    pub(crate) fn is_even(&self) -> bool {
        let [low, high] = self.ends.map(|end| end.outer);
        low.max(high) <= MOST_FALL * low.min(high)
    }

    pub(crate) fn width(&self) -> f64 {
        self.ends[1].at - self.ends[0].at
    }

    fn distance_from_zero(&self) -> f64 {
        self.ends[0].at.abs().max(self.ends[1].at.abs())
    }

    pub(crate) fn is_narrowest(&self) -> bool {
        self.width() <= NARROWEST * self.distance_from_zero() + f64::MIN_POSITIVE
    }
}
