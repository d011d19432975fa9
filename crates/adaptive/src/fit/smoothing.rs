//! Fits a histogram with as few parameters as the draws call for.
//!
//! Every parameter adds noise to the weights, and hundreds of inputs multiply it. So a fit starts from
//! a given law, and takes only steps that raise the likelihood by more than chance would. A *cut* moves
//! mass across one point, which suits a jump or a threshold. A *tilt* multiplies a stretch between cuts
//! by the exponential of a statistic, which suits light tails and products.

use crate::histogram::Grid;
use bigjump_dist::vector;
use std::ops::Range;

/// The gain in log-likelihood that a step must bring. A cut has many places to choose from.
const CUT_PRICE: f64 = 7.0;
pub(super) const TILT_PRICE: f64 = 3.5;

/// The old law counts as so many draws, so that a side of a cut with no draw keeps some mass.
const PRIOR_DRAWS: f64 = 0.3;

const MOST_NEWTON_STEPS: usize = 24;

/// No mass falls below this, so that its logarithm is finite.
const LEAST_MASS: f64 = 1e-307;

pub(super) struct Smoothed {
    pub(super) masses: Vec<f64>,
    /// The gain in log-likelihood over the start, less the price of the steps. It is 0 if none was taken.
    pub(super) gain: f64,
    pub(super) price: f64,
}

enum Change {
    /// The stretch is cut before this slot.
    Cut(usize),
    /// The stretch gets these masses.
    Tilt(Vec<f64>),
}

struct Step {
    change: Change,
    gain: f64,
    price: f64,
}

struct Fit<'a> {
    grid: &'a Grid,
    masses: Vec<f64>,
    seen: &'a [f64],
    size: f64,
}

/// The law `start`, after at most so many `steps` towards the shares `seen` in a sample of this `size`.
pub(super) fn smooth(
    grid: &Grid,
    start: &[f64],
    seen: &[f64],
    size: f64,
    steps: usize,
) -> Smoothed {
    let mut fit = Fit { grid, masses: start.to_vec(), seen, size };
    let mut stretches = vec![(0..start.len(), fit.best_step(0..start.len()))];
    let (mut gain, mut price) = (0.0, 0.0);
    for _ in 0..steps {
        let gain_of =
            |index: &usize| stretches[*index].1.as_ref().map_or(0.0, |step: &Step| step.gain);
        let best = (0..stretches.len()).max_by(|a, b| gain_of(a).total_cmp(&gain_of(b)));
        let Some((stretch, Some(step))) = best.map(|index| stretches.swap_remove(index)) else {
            break;
        };
        (gain, price) = (gain + step.gain, price + step.price);
        let parts = fit.take(stretch, step.change);
        stretches.extend(parts.into_iter().map(|part| (part.clone(), fit.best_step(part))));
    }
    Smoothed { masses: fit.masses, gain: gain - price, price }
}

impl Fit<'_> {
    /// Makes a `change` to a `stretch`, and gives the stretches that it leaves.
    fn take(&mut self, stretch: Range<usize>, change: Change) -> Vec<Range<usize>> {
        let at = match change {
            Change::Cut(at) => at,
            Change::Tilt(masses) => {
                self.masses[stretch.clone()].copy_from_slice(&masses);
                return vec![stretch];
            }
        };
        let [mass, seen] =
            [&self.masses[..], self.seen].map(|all| vector::sum(&all[stretch.clone()]));
        let parts = vec![stretch.start..at, at..stretch.end];
        for part in &parts {
            let [own_mass, own_seen] =
                [&self.masses[..], self.seen].map(|all| vector::sum(&all[part.clone()]));
            let share = (own_seen * self.size + PRIOR_DRAWS * own_mass / mass)
                / (seen * self.size + PRIOR_DRAWS);
            vector::map(&mut self.masses[part.clone()], |it| {
                vector::max(LEAST_MASS, it / own_mass * share * mass)
            });
        }
        parts
    }

    /// The step that gains most on this `stretch`, among those worth their price.
    fn best_step(&self, stretch: Range<usize>) -> Option<Step> {
        let tilts = self
            .grid
            .statistics
            .iter()
            .filter_map(|it| self.tilt(&it[stretch.clone()], stretch.clone()));
        let worthwhile =
            tilts.chain(self.cut(stretch.clone())).filter(|step| step.gain > step.price);
        worthwhile.max_by(|a, b| a.gain.total_cmp(&b.gain))
    }

    fn cut(&self, stretch: Range<usize>) -> Option<Step> {
        let (masses, seen) = (&self.masses[stretch.clone()], &self.seen[stretch.clone()]);
        let (first, last) =
            (seen.iter().position(|&it| it > 0.0)?, seen.iter().rposition(|&it| it > 0.0)?);
        // Summed from the far end, so that a tiny mass above a cut keeps its digits.
        let mut after = vec![[vector::sum(&masses[last + 1..]), 0.0]; last + 2 - first];
        for slot in (first..=last).rev() {
            let next = after[slot + 1 - first];
            after[slot - first] = [next[0] + masses[slot], next[1] + seen[slot]];
        }
        let mut before = [vector::sum(&masses[..first]), 0.0];
        let [mass, all_seen] = [before[0] + after[0][0], after[0][1]];
        let term = |[own_mass, own_seen]: [f64; 2]| {
            if own_seen > 0.0 {
                own_seen * (own_seen / all_seen * mass / own_mass).ln()
            } else {
                0.0
            }
        };
        let (mut best, mut best_gain) = (None, CUT_PRICE / self.size);
        for (slot, &after) in (first..).zip(&after) {
            // Pearson's statistic bounds the gain, and needs no logarithm.
            let gap = after[1] * before[0] - before[1] * after[0];
            if gap * gap > best_gain * all_seen * before[0] * after[0]
                && (1..seen.len()).contains(&slot)
            {
                let gain = term(before) + term(after);
                if gain > best_gain {
                    (best, best_gain) = (Some(slot), gain);
                }
            }
            if slot <= last {
                before = [before[0] + masses[slot], before[1] + seen[slot]];
            }
        }
        let change = Change::Cut(stretch.start + best?);
        Some(Step { change, gain: best_gain * self.size, price: CUT_PRICE })
    }

    /// The tilt that gives a `statistic` its seen mean on a `stretch`, by Newton's method within a bracket.
    fn tilt(&self, statistic: &[f64], stretch: Range<usize>) -> Option<Step> {
        let masses = &self.masses[stretch.clone()];
        let [seen, wanted, _] = moments(&self.seen[stretch], statistic, 0.0);
        let [mass, mut gap, mut variance] = moments(masses, statistic, wanted);
        (self.size * seen * gap * gap > 1.5 * TILT_PRICE * variance).then_some(())?;
        let (mut ln_masses, mut tilted) = (masses.to_vec(), masses.to_vec());
        vector::map(&mut ln_masses, vector::ln);
        let (mut theta, mut bracket, mut ln_scale) = (0.0, [f64::NEG_INFINITY, f64::INFINITY], 0.0);
        for _ in 0..MOST_NEWTON_STEPS {
            bracket[usize::from(gap > 0.0)] = theta;
            let newton = theta - (gap / variance).clamp(-0.9 - theta.abs(), 0.9 + theta.abs());
            theta = if bracket[0] < newton && newton < bracket[1] {
                newton
            } else {
                bracket[0].midpoint(bracket[1])
            };
            tilted.copy_from_slice(&ln_masses);
            vector::zip(&mut tilted, statistic, |ln_mass, it| ln_mass + theta * (it - wanted));
            let top = vector::fold(&tilted, f64::MIN, vector::max);
            vector::map(&mut tilted, |ln_mass| vector::exp(ln_mass - top));
            let total;
            [total, gap, variance] = moments(&tilted, statistic, wanted);
            ln_scale = top + total.ln() - mass.ln();
            if self.size * seen * gap * gap <= 0.01 * variance {
                break;
            }
        }
        let scale = mass / vector::sum(&tilted);
        vector::map(&mut tilted, |it| vector::max(LEAST_MASS, it * scale));
        Some(Step {
            change: Change::Tilt(tilted),
            gain: -ln_scale * seen * self.size,
            price: TILT_PRICE,
        })
    }
}

/// The total of some `masses`, and the mean and the variance under them of a `statistic` less its `centre`.
fn moments(masses: &[f64], statistic: &[f64], centre: f64) -> [f64; 3] {
    const LANES: usize = 8;
    let sums = vector::run(
        #[inline(always)]
        || {
            let mut sums = [[0.0; LANES]; 3];
            let mut add = |masses: &[f64], statistic: &[f64]| {
                for (lane, (mass, it)) in masses.iter().zip(statistic).enumerate() {
                    sums[0][lane] += mass;
                    sums[1][lane] += mass * (it - centre);
                    sums[2][lane] += mass * (it - centre) * (it - centre);
                }
            };
            let [(masses, last_masses), (statistic, last)] =
                [masses, statistic].map(<[f64]>::as_chunks::<LANES>);
            masses.iter().zip(statistic).for_each(|(masses, statistic)| add(masses, statistic));
            add(last_masses, last);
            sums
        },
    );
    let [total, first, second] = sums.map(|lanes| lanes.iter().sum::<f64>());
    let mean = first / total;
    [total, mean, (second / total - mean * mean).max(f64::MIN_POSITIVE)]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::histogram::{mixed, normalised};

    fn divergence(seen: &[f64], masses: &[f64]) -> f64 {
        seen.iter()
            .zip(masses)
            .filter(|(it, _)| **it > 0.0)
            .map(|(it, mass)| it * (it / mass).ln())
            .sum()
    }

    #[test]
    fn a_jump_takes_one_cut_and_a_light_tail_one_tilt() {
        let grid = Grid::reaching(100.0);
        let jump = normalised(mixed(grid.plain.clone(), 0.01, &normalised(grid.tail_from(400))));
        let tilt =
            grid.plain.iter().zip(&grid.statistics[1]).map(|(mass, it)| mass * (0.6 * it).exp());
        for (seen, price) in
            [(jump, CUT_PRICE), (normalised(tilt.collect()), TILT_PRICE), (grid.plain.clone(), 0.0)]
        {
            let fitted = smooth(&grid, &grid.plain, &seen, 1e4, 8);
            assert!(fitted.price == price && divergence(&seen, &fitted.masses) < 1e-5, "{price}");
        }
    }
}
