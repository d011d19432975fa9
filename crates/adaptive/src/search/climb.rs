//! Splitting: particles reach a rare level by way of many common ones (Au and Beck, 2001).
//!
//! At each rung, the particles above the level are copied until there are as many as before, and then
//! moved apart. The product of the shares that were kept estimates the tail.

use super::moves::{CALLS_A_SWEEP, Chains, Steps};
use crate::model::{Model, Points, columns};
use bigjump_core::Stream;
use bigjump_dist::vector;

/// The share of the particles that a rung keeps.
const KEPT: f64 = 0.2;

/// The particles are in islands of so many, which never mix. With many inputs the moves are too slow to
/// part the copies, and each island is then worth about one particle.
pub(crate) const ISLAND: usize = 25;

/// Particles that all have one value are moved for so many sweeps before the climb gives up.
const MOST_STALLS: usize = 4;

/// In standard errors of independent particles.
const MOST_ERROR: f64 = 6.0;

const LN_LEAST_TAIL: f64 = -700.0;

/// Where a climb ends.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Goal {
    /// Above this level.
    Level(f64),
    /// The same, with moves that adapt to each particle, which find more routes and bias the estimate.
    Routes(f64),
    /// At the highest level whose tail is at least this.
    Tail(f64),
}

/// A level, and the steps that suit the particles above it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Rung {
    pub(crate) level: f64,
    steps: Steps,
}

impl Rung {
    /// The calls of the model for each particle.
    pub(crate) const CALLS: usize = CALLS_A_SWEEP;
}

pub(crate) struct Climb<'a> {
    chains: Chains<'a>,
    steps: Steps,
    pub(crate) rungs: Vec<Rung>,
    islands: usize,
    /// Its estimate of the logarithm of the tail at the last rung.
    pub(crate) ln_tail: f64,
    /// The variance of that, were the particles independent.
    variance: f64,
    pub(crate) has_arrived: bool,
}

/// Climbs with about so many `particles`, choosing each level from their values.
pub(crate) fn climb<'a>(
    model: &'a Model,
    rng: &mut Stream,
    particles: usize,
    goal: Goal,
) -> Climb<'a> {
    let (mut climb, mut stalls) = (Climb::start(model, rng, particles / ISLAND, ISLAND), 0);
    if matches!(goal, Goal::Routes(_)) {
        climb.chains.own_drifts = vec![1.0; climb.chains.points.len()];
    }
    while !climb.has_arrived && !model.must_stop() && climb.ln_tail > LN_LEAST_TAIL {
        match climb.next_level(goal) {
            Some((level, is_last)) => {
                climb.keep_above(rng, level);
                (climb.has_arrived, stalls) = (is_last, 0);
            }
            None if stalls == MOST_STALLS => break,
            None => stalls += 1,
        }
        climb.steps = climb.chains.sweep(rng, climb.steps);
    }
    climb
}

/// An unbiased estimate of the tail at the last of some `rungs`, from so many `particles`.
pub(crate) fn follow(model: &Model, rng: &mut Stream, particles: usize, rungs: &[Rung]) -> f64 {
    let mut climb = Climb::start(model, rng, 1, particles);
    for (index, rung) in rungs.iter().enumerate() {
        climb.keep_above(rng, rung.level);
        if climb.ln_tail > f64::NEG_INFINITY && index + 1 < rungs.len() {
            climb.chains.sweep(rng, rung.steps);
        }
    }
    climb.ln_tail.exp()
}

impl<'a> Climb<'a> {
    fn start(model: &'a Model, rng: &mut Stream, islands: usize, size: usize) -> Self {
        let points = model.plain_points(rng, islands * size);
        Self {
            chains: Chains {
                model,
                points,
                level: f64::NEG_INFINITY,
                is_exploring: false,
                own_drifts: Vec::new(),
            },
            steps: Steps::at_depth(1.0),
            rungs: Vec::new(),
            islands,
            ln_tail: 0.0,
            variance: 0.0,
            has_arrived: false,
        }
    }

    /// The next level and whether it is the last, unless no particle is above another.
    fn next_level(&self, goal: Goal) -> Option<(f64, bool)> {
        let mut values = self.chains.points.values.clone();
        values.sort_by(|a, b| b.total_cmp(a));
        let passed_by = |share: f64| values[(share * (values.len() - 1) as f64) as usize];
        // Ties at the top must leave some particles above the level.
        let level =
            values.iter().copied().find(|&value| value <= passed_by(KEPT) && value < values[0]);
        match goal {
            Goal::Level(last) | Goal::Routes(last)
                if level.unwrap_or(values[0].next_down()) >= last =>
            {
                Some((last, true))
            }
            Goal::Level(_) | Goal::Routes(_) => level.map(|level| (level, false)),
            Goal::Tail(tail) => {
                let share = (tail.ln() - self.ln_tail).exp().min(1.0);
                let is_last = level.is_some_and(|level| passed_by(share) <= level) || share >= 1.0;
                let last = is_last.then(|| (passed_by(share).next_down(), true));
                last.or(level.map(|level| (level, false)))
            }
        }
    }

    /// Refills each island with copies of its particles that are above `level`, by systematic resampling.
    fn keep_above(&mut self, rng: &mut Stream, level: f64) {
        let points = &self.chains.points;
        let size = points.len() / self.islands;
        let all: Vec<usize> = (0..points.len()).filter(|&it| points.values[it] > level).collect();
        let mut chosen = Vec::with_capacity(points.len());
        for island in 0..self.islands {
            let own: Vec<usize> = all.iter().copied().filter(|it| it / size == island).collect();
            // An island that dies out is settled from the others.
            let (kept, offset) = (if own.is_empty() { &all } else { &own }, vector::uniform(rng));
            let pick = |copy: usize| {
                kept.get(((copy as f64 + offset) / size as f64 * kept.len() as f64) as usize)
            };
            chosen.extend((0..size).filter_map(pick));
        }
        self.ln_tail += (all.len() as f64 / points.len() as f64).ln();
        self.variance += 1.0 / all.len() as f64 - 1.0 / points.len() as f64;
        if chosen.len() == points.len() {
            self.chains.own_drifts = columns(&self.chains.own_drifts, chosen.len(), &chosen);
            self.chains.points = points.select(&chosen);
        }
        self.chains.level = level;
        self.rungs.push(Rung { level, steps: self.steps });
    }

    /// The particles, after so many more `sweeps` to part the copies.
    pub(crate) fn particles(&mut self, rng: &mut Stream, sweeps: usize) -> &Points {
        (0..sweeps).for_each(|_| self.steps = self.chains.sweep(rng, self.steps));
        &self.chains.points
    }

    /// A tail that the truth exceeds, unless the climb erred upwards by far more than climbs do.
    pub(crate) fn least_tail(&self) -> f64 {
        f64::from(self.has_arrived) * (self.ln_tail - MOST_ERROR * self.variance.sqrt()).exp()
    }
}
