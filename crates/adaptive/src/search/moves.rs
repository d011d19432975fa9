//! Markov moves that keep the law of the inputs, given that the value stays above a level.
//!
//! The ranks of all the inputs have one law, and their depths are exponential. So two inputs may trade
//! ranks, or share out their total depth anew, at no cost in probability. That carries a chain from one
//! big jump to another, or to two smaller ones, which no move of a single input could do.

use crate::model::{Model, Points};
use crate::rank;
use bigjump_core::Stream;
use bigjump_dist::{normal, vector};
use rand::RngExt;

/// Step sizes are tuned until this share of the moves is accepted.
const ACCEPTANCE: f64 = 0.35;

/// Each chain's step is the common one times or over at most this.
const SCATTER: f64 = 3.0;

/// A chain's own factor is multiplied by these when a drift fails, and when one succeeds.
const OWN_DRIFT: [f64; 2] = [0.45, 4.0];

/// The greatest change of depth in a local move.
const DEPTH_STEP: f64 = 3.0;

/// The chance that an input whose depth is moved also changes sides.
const FLIP: f64 = 0.15;

#[derive(Clone, Copy)]
enum Move {
    /// Every normal score moves a little: the preconditioned Crank-Nicolson step.
    Drift,
    /// Some inputs are drawn afresh: a Gibbs step by rejection.
    Redraw,
    /// One deep input changes its depth.
    Deepen,
    /// A deep input trades depth with another.
    Trade,
}

const SWEEP: [Move; 8] = {
    use Move::{Deepen, Drift, Redraw, Trade};
    [Deepen, Drift, Trade, Redraw, Drift, Deepen, Trade, Drift]
};

/// The calls of the model that one sweep makes for each chain.
pub(crate) const CALLS_A_SWEEP: usize = SWEEP.len();

/// The size of a drift, and the share of the inputs that a redraw takes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Steps {
    drift: f64,
    redrawn: f64,
}

impl Steps {
    /// A first guess, for an event at this `depth`.
    pub(crate) fn at_depth(depth: f64) -> Self {
        Self { drift: (1.0 + depth).sqrt().recip(), redrawn: 0.3 }
    }
}

/// Chains that all stay above one level.
pub(crate) struct Chains<'a> {
    pub(crate) model: &'a Model,
    pub(crate) points: Points,
    pub(crate) level: f64,
    /// Whether they may be so far out that a NaN is no fault.
    pub(crate) is_exploring: bool,
    /// Each chain's own factor on the drift, which lets it follow a narrow route that the others are not
    /// on. It is empty where the moves must keep the law exactly.
    pub(crate) own_drifts: Vec<f64>,
}

impl Chains<'_> {
    /// Makes each kind of move with these `steps`, and gives better ones for the next sweep.
    pub(crate) fn sweep(&mut self, rng: &mut Stream, steps: Steps) -> Steps {
        let (mut next, inputs) = (steps, self.model.laws().len() as f64);
        for kind in SWEEP {
            let ranks = match kind {
                _ if self.model.must_stop() => break,
                Move::Drift => self.drifted(rng, steps.drift),
                Move::Redraw => self.redrawn(rng, steps.redrawn),
                Move::Deepen | Move::Trade => self.with_depths_moved(rng, kind),
            };
            let moved = self.try_ranks(ranks);
            let accepted = moved.iter().filter(|&&it| it).count();
            for (own, &has_moved) in
                self.own_drifts.iter_mut().zip(&moved).filter(|_| matches!(kind, Move::Drift))
            {
                *own = (*own * OWN_DRIFT[usize::from(has_moved)]).min(1.0);
            }
            let surplus = accepted as f64 / self.points.len() as f64 - ACCEPTANCE;
            match kind {
                Move::Drift => next.drift = (next.drift * surplus.exp()).min(0.7),
                Move::Redraw => {
                    next.redrawn =
                        (next.redrawn * (2.0 * surplus).exp()).max(1.0 / inputs).min(0.5);
                }
                _ => {}
            }
        }
        next
    }

    /// Moves each chain to its column of `ranks` if that keeps it above the level, and says which moved.
    pub(crate) fn try_ranks(&mut self, ranks: Vec<f64>) -> Vec<bool> {
        let level = self.level;
        self.try_ranks_if(ranks, |_, new| new > level)
    }

    /// The same, where the old and the new value must pass this `test`.
    pub(crate) fn try_ranks_if(
        &mut self,
        ranks: Vec<f64>,
        test: impl Fn(f64, f64) -> bool,
    ) -> Vec<bool> {
        let chains = self.points.len();
        let mut tried =
            Points { ranks, inputs: self.points.inputs.clone(), values: vec![0.0; chains] };
        let (mut places, mut new_ranks, mut values) = (vec![0; chains], Vec::new(), Vec::new());
        let rows = tried.ranks.chunks_exact(chains).zip(tried.inputs.chunks_exact_mut(chains));
        for ((law, old), (new, inputs)) in
            self.model.laws().iter().zip(self.points.rows()).zip(rows)
        {
            let mut count = 0;
            for (chain, (new, old)) in new.iter().zip(old).enumerate() {
                places[count] = chain;
                count += usize::from(new != old);
            }
            let changed = &places[..count];
            if changed.len() > chains / 2 {
                rank::to_values(law, new, inputs);
            } else if !changed.is_empty() {
                new_ranks.clear();
                new_ranks.extend(changed.iter().map(|&chain| new[chain]));
                values.resize(changed.len(), 0.0);
                rank::to_values(law, &new_ranks, &mut values);
                changed.iter().zip(&values).for_each(|(&chain, &value)| inputs[chain] = value);
            }
        }
        if self.is_exploring {
            self.model.explore(&mut tried);
        } else {
            self.model.evaluate(&mut tried);
        }
        let accepted: Vec<bool> = self
            .points
            .values
            .iter()
            .zip(&tried.values)
            .map(|(&old, &new)| test(old, new))
            .collect();
        let Points { ranks, inputs, values } = &mut self.points;
        for (block, new) in
            [(ranks, &tried.ranks), (inputs, &tried.inputs), (values, &tried.values)]
        {
            for (row, new) in block.chunks_exact_mut(chains).zip(new.chunks_exact(chains)) {
                vector::run(|| {
                    for ((kept, &new), &is_accepted) in row.iter_mut().zip(new).zip(&accepted) {
                        *kept = if is_accepted { new } else { *kept };
                    }
                });
            }
        }
        accepted
    }

    /// A step for each chain, scattered round the `common` one.
    fn scattered(&self, rng: &mut Stream, common: f64) -> Vec<f64> {
        let step = |_| (common * SCATTER.powf(2.0 * vector::uniform(rng) - 1.0)).min(1.0);
        (0..self.points.len()).map(step).collect()
    }

    pub(crate) fn drifted(&self, rng: &mut Stream, drift: f64) -> Vec<f64> {
        let (mut drifts, mut ranks) = (self.scattered(rng, drift), self.points.ranks.clone());
        vector::zip(&mut drifts, &self.own_drifts, |drift, own| drift * own);
        let kept: Vec<f64> = drifts.iter().map(|drift| (1.0 - drift * drift).sqrt()).collect();
        let [mut scores, mut noise] = [(); 2].map(|_| vec![0.0; drifts.len()]);
        for row in ranks.chunks_exact_mut(drifts.len()) {
            rank::to_scores(row, &mut scores);
            vector::zip(&mut scores, &kept, |score, kept| score * kept);
            vector::fill_uniform(rng, &mut noise);
            normal::map_isf(&mut noise);
            vector::zip(&mut noise, &drifts, |noise, drift| noise * drift);
            vector::zip(&mut scores, &noise, |score, noise| score + noise);
            rank::of_scores(&scores, row);
        }
        ranks
    }

    fn redrawn(&self, rng: &mut Stream, share: f64) -> Vec<f64> {
        let (shares, mut ranks) = (self.scattered(rng, share), self.points.ranks.clone());
        let mut uniforms = vec![0.0; shares.len()];
        for row in ranks.chunks_exact_mut(shares.len()) {
            vector::fill_uniform(rng, &mut uniforms);
            vector::zip(&mut uniforms, &shares, |uniform, share| uniform / share);
            vector::zip(
                row,
                &uniforms,
                |rank, it| if it < 1.0 { rank::of_chance(it) } else { rank },
            );
        }
        ranks
    }

    /// Each chain's ranks after a move of one or two depths that passed Metropolis and Hastings's test.
    fn with_depths_moved(&self, rng: &mut Stream, kind: Move) -> Vec<f64> {
        let (chains, mut ranks) = (self.points.len(), self.points.ranks.clone());
        let mut running = ranks.clone();
        vector::map(&mut running, pull);
        vector::scan_rows(&mut running, chains, |before, pull| before + pull);
        let inputs = self.model.laws().len();
        for chain in 0..chains {
            let total = running[(inputs - 1) * chains + chain];
            let mut pulled = || {
                let (place, mut span) = (total * vector::uniform(rng), 0..inputs - 1);
                while !span.is_empty() {
                    let middle = span.start.midpoint(span.end);
                    let is_past = running[middle * chains + chain] < place;
                    span = if is_past { middle + 1..span.end } else { span.start..middle };
                }
                span.start * chains + chain
            };
            let (first, deep_second) = (pulled(), pulled());
            let any_second = rng.random_range(0..inputs) * chains + chain;
            let second = if rng.random() { deep_second } else { any_second };
            if matches!(kind, Move::Trade) && first != second {
                [ranks[first], ranks[second]] =
                    trade(rng, [ranks[first], ranks[second]], total, inputs);
            } else if matches!(kind, Move::Deepen) {
                ranks[first] = deepen(rng, ranks[first], total);
            }
        }
        ranks
    }
}

/// An input is picked for a move in proportion to this.
#[inline(always)]
fn pull(rank: f64) -> f64 {
    let depth = rank::depth(rank);
    0.1 + depth * depth * depth
}

fn side_after(rng: &mut Stream, rank: f64) -> f64 {
    if vector::uniform(rng) < FLIP { -rank } else { rank }
}

fn depth_step(rng: &mut Stream) -> f64 {
    DEPTH_STEP * (2.0 * vector::uniform(rng) - 1.0)
}

/// The next rank of an input that was picked from a `total` pull.
fn deepen(rng: &mut Stream, old: f64, total: f64) -> f64 {
    let depth = rank::depth(old) + depth_step(rng);
    let new = rank::at_depth(depth, side_after(rng, old));
    let picked_back = pull(new) / (total - pull(old) + pull(new));
    let ratio = (new / old).abs() * picked_back / (pull(old) / total);
    if depth > 0.0 && vector::uniform(rng) < ratio { new } else { old }
}

/// The next ranks of two of so many `inputs`, whose `total` pull is given.
fn trade(rng: &mut Stream, old: [f64; 2], total: f64, inputs: usize) -> [f64; 2] {
    let depths = old.map(rank::depth);
    let together = depths[0] + depths[1];
    let (first, sides) = match vector::uniform(rng) {
        ..0.5 => (depths[1], [old[1], old[0]]),
        ..0.75 => (together * vector::uniform(rng), old),
        _ => (depths[0] + depth_step(rng), old),
    };
    let new = [(first, sides[0]), (together - first, sides[1])]
        .map(|(depth, side)| rank::at_depth(depth, side_after(rng, side)));
    let picked = |pair: [f64; 2]| {
        let all = total - pull(old[0]) - pull(old[1]) + pull(pair[0]) + pull(pair[1]);
        let [a, b] = pair.map(|rank| pull(rank) / all);
        (a + b) / inputs as f64 + 2.0 * a * b
    };
    let is_accepted =
        (0.0..=together).contains(&first) && vector::uniform(rng) * picked(old) < picked(new);
    if is_accepted { new } else { old }
}
