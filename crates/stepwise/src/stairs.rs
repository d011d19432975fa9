//! Stairs that a wide piece hides.
//!
//! Where an undiscounted walk moves by a few amounts, its tail has stairs for ever. A piece that is
//! many stairs wide smooths both the tail and its weight, so no residual shows them. If the amounts
//! are all multiples of one unit, the tail is read as the mean of its stair, which leaves only the square
//! of their height. What is left is bounded through the step's characteristic function, until the
//! pieces are narrow enough to show it.

use crate::stage::{Action, Stage};
use bigjump_dist::Atom;
use bigjump_dist::numeric::{common_unit, minimum};
use std::f64::consts::TAU;

/// A constant factor this near 1 blurs stairs too slowly to rely on.
const LEAST_DISCOUNT: f64 = 1e-3;
/// The stairs' periods are sought among the gaps between so many of the heaviest atoms, and their fractions.
const HEAVIEST: usize = 5;
const MOST_HARMONICS: usize = 48;
/// The most terms of characteristic functions to compute.
const MOST_TERMS: usize = 200_000;
/// Amounts that are multiples of a unit are so to this share of the greatest.
const UNIT_ROUNDING: f64 = 1e-14;

pub(crate) struct Stairs {
    /// The atoms of each shift.
    shifts: Vec<Vec<Atom>>,
    /// Each period, with the share of stairs of that period that outlast a step.
    periods: Vec<(f64, f64)>,
    /// The unit of which every step is surely a multiple.
    pub(crate) unit: Option<f64>,
    steps: f64,
    has_floor: bool,
}

impl Stairs {
    /// Nothing if the `stages` smooth a tail.
    pub(crate) fn of<'a>(
        stages: impl Iterator<Item = &'a Stage>,
        steps: Option<usize>,
        has_floor: bool,
    ) -> Option<Self> {
        let (mut shifts, mut is_pure) = (Vec::new(), true);
        for Stage { law, action } in stages {
            is_pure &= law.cells.is_empty() && *action != Action::Scale;
            let atoms: Vec<Atom> = match *action {
                Action::Shift(times) => {
                    law.atoms.iter().map(|atom| Atom { at: times * atom.at, ..*atom }).collect()
                }
                Action::Scale => {
                    let near_one = law.atoms_in(1.0 - LEAST_DISCOUNT, 1.0 + LEAST_DISCOUNT);
                    near_one.iter().map(|atom| Atom { at: 0.0, ..*atom }).collect()
                }
            };
            shifts.push(Some(atoms).filter(|atoms| !atoms.is_empty())?);
        }
        let amounts: Vec<f64> = shifts.iter().flatten().map(|atom| atom.at).collect();
        let greatest = amounts.iter().map(|amount| amount.abs()).fold(0.0, f64::max);
        let unit = common_unit(&amounts, |_| UNIT_ROUNDING * greatest);
        let mut stairs = Self {
            shifts,
            periods: Vec::new(),
            unit: unit.filter(|_| is_pure),
            steps: steps.map_or(f64::INFINITY, |steps| steps as f64),
            has_floor,
        };
        stairs.periods = stairs.find_periods(unit);
        Some(stairs)
    }

    fn find_periods(&self, unit: Option<f64>) -> Vec<(f64, f64)> {
        let heaviest = |atoms: &Vec<Atom>| {
            let mut atoms = atoms.clone();
            atoms.sort_by(|a, b| b.mass.total_cmp(&a.mass));
            atoms.truncate(HEAVIEST);
            atoms
        };
        let mut moves = self.shifts.iter().map(heaviest).fold(vec![0.0], |moves, atoms| {
            atoms
                .iter()
                .flat_map(|atom| moves.iter().map(|by| by + atom.at))
                .take(HEAVIEST)
                .collect()
        });
        // Walks that left the floor at different times differ by whole moves.
        moves.extend(self.has_floor.then_some(0.0));
        let gaps: Vec<f64> = moves
            .iter()
            .flat_map(|a| moves.iter().map(move |b| a - b))
            .filter(|&gap| gap > 0.0)
            .collect();
        let atoms: usize = self.shifts.iter().map(Vec::len).sum();
        let harmonics = (MOST_TERMS / (atoms * gaps.len().max(1))).clamp(1, MOST_HARMONICS);
        let fractions =
            gaps.iter().flat_map(|gap| (1..=harmonics).map(move |harmonic| gap / harmonic as f64));
        let least = unit.unwrap_or(0.0);
        let mut periods: Vec<f64> =
            fractions.filter(|&period| period > 1.5 * least).chain(unit).collect();
        periods.sort_by(f64::total_cmp);
        periods.into_iter().map(|period| (period, self.coherence(period))).collect()
    }

    /// The share of stairs of this `period` that outlast a step, from the atoms' characteristic function.
    fn coherence(&self, period: f64) -> f64 {
        let of_shift = |atoms: &Vec<Atom>| {
            let [real, imaginary, mass] =
                atoms.iter().fold([0.0; 3], |[real, imaginary, mass], atom| {
                    let (sin, cos) = (TAU * (atom.at / period).fract()).sin_cos();
                    [real + atom.mass * cos, imaginary + atom.mass * sin, mass + atom.mass]
                });
            (real.hypot(imaginary) / mass, imaginary.atan2(real))
        };
        let (modulus, phase) =
            self.shifts.iter().map(of_shift).fold((1.0, 0.0), |a, b| (a.0 * b.0, a.1 + b.1));
        // An unending walk mixes paths of all lengths, so only stairs that keep their phase last.
        (modulus * if self.steps.is_finite() { 1.0 } else { f64::cos(phase) }).clamp(0.0, 1.0)
    }

    /// Whether a piece of this `width` can hide stairs of this `period`. The unit's are read as their
    /// mean, so even two of them in a piece leave no residual.
    pub(crate) fn hides(&self, width: f64, period: f64) -> bool {
        width > period * if Some(period) == self.unit { 1.5 } else { 2.0 }
    }

    fn greatest_rise(&self) -> f64 {
        self.shifts
            .iter()
            .map(|atoms| atoms.iter().map(|atom| atom.at).fold(f64::MIN, f64::max))
            .sum()
    }

    /// Chernoff's bound on the chance of passing `x` by atoms alone.
    pub(crate) fn chance_by_atoms(&self, x: f64) -> f64 {
        let largest = self
            .shifts
            .iter()
            .flatten()
            .map(|atom| atom.at.abs())
            .fold(f64::MIN_POSITIVE, f64::max);
        let ln_bound = |ln_rate: f64| {
            let rate = ln_rate.exp() / largest;
            let ln_mgf = |atoms: &Vec<Atom>| {
                let top = atoms[0].at.max(atoms[atoms.len() - 1].at);
                rate * top
                    + atoms
                        .iter()
                        .map(|atom| atom.mass * (rate * (atom.at - top)).exp())
                        .sum::<f64>()
                        .ln()
            };
            let ln_step: f64 = self.shifts.iter().map(ln_mgf).sum();
            // From a floor the walk may start at any step.
            let ln_walk = match ln_step {
                ..0.0 if self.has_floor => -(-ln_step.exp_m1()).ln().max(-self.steps.ln()),
                _ => self.steps * ln_step + if self.has_floor { self.steps.ln() } else { 0.0 },
            };
            ln_walk - rate * x
        };
        ln_bound(minimum(ln_bound, -25.0, 10.0)).exp().min(1.0)
    }

    /// Each period, rising, with the share of its stairs that lasts until `x`, where that is the worst so far.
    pub(crate) fn lasting(&self, x: f64) -> Vec<(f64, f64)> {
        let steps = if self.has_floor {
            (x / self.greatest_rise()).max(1.0).min(self.steps)
        } else {
            self.steps
        };
        let mut worst = 0.0;
        let shares =
            self.periods.iter().map(|&(period, coherence)| (period, coherence.powf(steps)));
        let is_worse = |&(period, share): &(f64, f64)| {
            let is_worse = period * share > 1.5 * worst;
            worst = if is_worse && Some(period) != self.unit { period * share } else { worst };
            is_worse
        };
        shares.filter(is_worse).collect()
    }
}
