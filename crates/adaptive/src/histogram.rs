//! A law of ranks that gives each cell a mass of its own, and is uniform inside it.

use crate::rank;
use bigjump_dist::vector;
use std::sync::Arc;

/// No grid reaches deeper. That is a tail of 1e-301.
const GREATEST_DEPTH: f64 = 693.0;

/// A draw starts its search from one of so many equal parts of the mass.
const GUIDES: usize = 1024;

/// Blurring spreads these shares of a mass over these depths each way.
const BLUR: [(f64, f64); 3] = [(0.45, 0.35), (0.3, 1.6), (0.25, 9.0)];

/// So many cells on each side of the median, as *slots* from the lowest to the highest. The outermost
/// hold all that lies beyond.
#[derive(Debug)]
pub(crate) struct Grid {
    side: usize,
    /// The rank at which each slot starts, and its chance.
    starts: Vec<f64>,
    pub(crate) plain: Vec<f64>,
    /// At the middle of each slot: the normal score, and minus the logarithms of the upper and lower tails.
    pub(crate) statistics: [Vec<f64>; 3],
    /// For each part of a blur, the share that passes over each slot.
    passing: [Vec<f64>; 3],
}

impl Grid {
    /// The grid that reaches this `depth`.
    pub(crate) fn reaching(depth: f64) -> Arc<Self> {
        let side = rank::cells_to(depth.min(GREATEST_DEPTH)).max(8);
        let edge = |outwards: usize| if outwards < side { rank::inner_edge(outwards) } else { 0.0 };
        let lower = (0..side)
            .rev()
            .map(|outwards| (-edge(outwards + 1), edge(outwards) - edge(outwards + 1)));
        let upper = (0..side).map(|outwards| (edge(outwards), edge(outwards) - edge(outwards + 1)));
        let (starts, plain): (Vec<f64>, Vec<f64>) = lower.chain(upper).unzip();
        let middles: Vec<f64> =
            starts.iter().zip(&plain).map(|(start, chance)| start - chance / 2.0).collect();
        let [mut scores, mut above, mut below] = [(); 3].map(|_| middles.clone());
        rank::to_scores(&middles, &mut scores);
        vector::map(&mut above, |rank| -vector::ln(if rank > 0.0 { rank } else { 1.0 + rank }));
        vector::map(&mut below, |rank| -vector::ln(if rank > 0.0 { 1.0 - rank } else { -rank }));
        let passing = BLUR.map(|(_, width)| {
            plain
                .iter()
                .zip(&middles)
                .map(|(chance, rank)| width / (width + chance / rank.abs()))
                .collect()
        });
        Arc::new(Self { side, starts, plain, statistics: [scores, above, below], passing })
    }

    /// Whether it reaches this `depth`, and not twice as far.
    pub(crate) fn suits(&self, depth: f64) -> bool {
        (1.0..2.0).contains(&(self.side as f64 / rank::cells_to(depth.min(GREATEST_DEPTH)) as f64))
    }

    pub(crate) fn len(&self) -> usize {
        2 * self.side
    }

    #[inline(always)]
    pub(crate) fn slot(&self, cell: i16) -> usize {
        (isize::from(cell) + self.side as isize).clamp(0, self.len() as isize - 1) as usize
    }

    /// The rank in the middle of a `slot`.
    pub(crate) fn middle(&self, slot: usize) -> f64 {
        self.starts[slot] - self.plain[slot] / 2.0
    }

    /// The slots' shares of an even spread over the depths.
    pub(crate) fn even(&self) -> Vec<f64> {
        normalised((0..self.len()).map(|slot| self.plain[slot] / self.middle(slot).abs()).collect())
    }

    /// The sum of what the `masses` have beyond the plain chances.
    pub(crate) fn moved(&self, masses: &[f64]) -> f64 {
        vector::sum(&self.excess(masses))
    }

    fn excess(&self, masses: &[f64]) -> Vec<f64> {
        masses.iter().zip(&self.plain).map(|(mass, plain)| vector::max(0.0, mass - plain)).collect()
    }

    /// The plain chances of the slots from that of this `cell` up, and 0 below.
    pub(crate) fn tail_from(&self, cell: i16) -> Vec<f64> {
        let mut masses = self.plain.clone();
        masses[..self.slot(cell)].fill(0.0);
        masses
    }

    /// What the `masses` have beyond the plain chances, spread over the neighbouring slots.
    pub(crate) fn blurred_excess(&self, masses: &[f64]) -> Vec<f64> {
        let (excess, mut blurred) = (self.excess(masses), vec![0.0; masses.len()]);
        let mut carried = [[0.0; 2]; BLUR.len()];
        for (up, down) in (0..excess.len()).zip((0..excess.len()).rev()) {
            for ((carried, passing), (share, _)) in carried.iter_mut().zip(&self.passing).zip(BLUR)
            {
                for (carried, slot) in carried.iter_mut().zip([up, down]) {
                    *carried += 0.5 * share * excess[slot];
                    blurred[slot] += (1.0 - passing[slot]) * *carried;
                    *carried *= passing[slot];
                }
            }
        }
        blurred
    }
}

/// The `masses`, scaled to add up to 1.
pub(crate) fn normalised(mut masses: Vec<f64>) -> Vec<f64> {
    let total = vector::sum(&masses).max(f64::MIN_POSITIVE);
    vector::map(&mut masses, |mass| mass / total);
    masses
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The `masses`, with this `share` of some `others` added.
pub(crate) fn mixed(mut masses: Vec<f64>, share: f64, others: &[f64]) -> Vec<f64> {
    vector::zip(&mut masses, others, |mass, other| mass + share * other);
    masses
}

#[derive(Debug)]
pub(crate) struct Histogram {
    pub(crate) grid: Arc<Grid>,
    pub(crate) masses: Vec<f64>,
    /// For each slot, its mass over its plain chance, and the logarithm of that.
    ratios: Vec<f64>,
    pub(crate) ln_ratios: Vec<f64>,
    /// The mass before each slot, and then the total.
    before: Vec<f64>,
    /// The slot in which each equal part of the mass starts, and then the last slot.
    guides: Vec<u16>,
}

impl Histogram {
    /// The histogram whose masses are in proportion to these.
    pub(crate) fn new(grid: &Arc<Grid>, masses: Vec<f64>) -> Arc<Self> {
        let masses = normalised(masses);
        let mut ratios = masses.clone();
        vector::zip(&mut ratios, &grid.plain, |mass, plain| mass / plain);
        let mut ln_ratios = ratios.clone();
        vector::map(&mut ln_ratios, vector::ln);
        let running = masses.iter().scan(0.0, |total, mass| {
            *total += mass;
            Some(*total)
        });
        let before: Vec<f64> = std::iter::once(0.0).chain(running).collect();
        let last = masses.iter().rposition(|&mass| mass > 0.0).unwrap_or(0);
        let mut slot = 0;
        let guide = |part: usize| {
            slot += before[slot + 1..=last]
                .iter()
                .take_while(|&&it| it <= part as f64 / GUIDES as f64)
                .count();
            slot as u16
        };
        let guides = (0..GUIDES).map(guide).chain([last as u16]).collect();
        Arc::new(Self { grid: grid.clone(), masses, ratios, ln_ratios, before, guides })
    }

    /// Replaces each uniform by a rank. The value rises with the uniform.
    pub(crate) fn draw(&self, uniforms: &mut [f64]) {
        for uniform in uniforms {
            let part = ((*uniform * GUIDES as f64) as usize).min(GUIDES - 1);
            let (mut slot, last) =
                (usize::from(self.guides[part]), usize::from(self.guides[part + 1]));
            slot += usize::from((self.before[slot + 1] <= *uniform) & (slot < last));
            if self.before[slot + 1] <= *uniform {
                slot += self.before[slot + 1..last + 1].partition_point(|mass| mass <= uniform);
            }
            // Strictly inside, so that rounding leaves the rank in its slot.
            let place = (*uniform - self.before[slot]) / self.masses[slot];
            let place = vector::max(1e-12, vector::min(1.0 - 1e-12, place));
            *uniform = self.grid.starts[slot] - place * self.grid.plain[slot];
        }
    }

    /// Adds this `share` of its density at each of the `cells` to the `totals`.
    pub(crate) fn add_density(&self, share: f64, cells: &[i16], totals: &mut [f64]) {
        for (total, &cell) in totals.iter_mut().zip(cells) {
            *total += share * self.ratios[self.grid.slot(cell)];
        }
    }

    /// Adds the logarithm of its density at each of the `cells` to the `totals`.
    pub(crate) fn add_ln_density(&self, cells: &[i16], totals: &mut [f64]) {
        for (total, &cell) in totals.iter_mut().zip(cells) {
            *total += self.ln_ratios[self.grid.slot(cell)];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weighted_draws_give_back_the_plain_chances() {
        let grid = Grid::reaching(80.0);
        let histogram = Histogram::new(&grid, grid.even());
        let mut ranks: Vec<f64> =
            (0..1 << 20).map(|i| (f64::from(i) + 0.5) / f64::from(1 << 20)).collect();
        histogram.draw(&mut ranks);
        let cells: Vec<i16> = ranks.iter().map(|&rank| rank::cell(rank)).collect();
        let mut ln_densities = vec![0.0; ranks.len()];
        histogram.add_ln_density(&cells, &mut ln_densities);
        for edge in [0.3, 1e-30, -1e-9, -0.5] {
            let beyond = ranks
                .iter()
                .zip(&ln_densities)
                .filter(|(rank, _)| (0.0..1.0).contains(&(*rank / edge)));
            let chance = beyond.map(|(_, ln)| (-ln).exp()).sum::<f64>() / ranks.len() as f64;
            assert!((chance / f64::abs(edge) - 1.0).abs() < 1e-3, "{edge}: {chance}");
        }
    }
}
