//! The estimator for a modulated walk.
//!
//! Given the chain's path, the steps in one state are alike. So one step of each state stands for
//! all of them, and a replication needs one `sf` a state. "Largest" means the least rank over the
//! state's chance of a big jump. The number of steps in each state is a control variate.

use super::METHOD;
use super::discounted::Leader;
use crate::ABREAST;
use bigjump_core::{Batch, Design, Estimator, Stream, Summary};
use bigjump_dist::{Terms, vector};
use bigjump_models::{Modulated, TailModel};

pub(super) struct ByState {
    walk: Modulated,
    above: f64,
    /// For each state, its chance of a big jump as a share of the greatest.
    appeal: Vec<f64>,
    /// For each state, what one more step in it adds to the asymptote; 0 where that is no guide.
    slopes: Vec<f64>,
}

impl ByState {
    pub(super) fn new(walk: &Modulated, above: f64) -> Self {
        let level = Some(above - walk.drift()).filter(|level| level.is_finite()).unwrap_or(above);
        let tails: Vec<f64> = walk.sizes().iter().map(|size| size.sf(level)).collect();
        let greatest = vector::fold(&tails, 1e-305, vector::max);
        let rare = walk.expected_exceedances(level) < 0.05;
        Self {
            walk: walk.clone(),
            above,
            appeal: tails.iter().map(|tail| (tail / greatest).max(1e-100)).collect(),
            slopes: tails.iter().map(|&tail| if rare { tail } else { 0.0 }).collect(),
        }
    }
}

impl Estimator for ByState {
    fn design(&self) -> Design {
        Design::replications(METHOD, self.walk.work()).bounds(self.walk.bounds(self.above))
    }

    fn run(&self, rng: &mut Stream, batch: &Batch, summary: &mut Summary) {
        let (sizes, states) = (self.walk.sizes(), self.appeal.len());
        let mut supplies: Vec<_> = sizes.iter().map(|size| Terms::new(size)).collect();
        let mut visits = Vec::new();
        // Of each state's held-out step, then for each state and replication.
        let (mut held_terms, mut held_keys) = (vec![0.0; states], vec![0.0; states]);
        let (mut levels, mut rivals) = (vec![[0.0; ABREAST]; states], vec![[0.0; ABREAST]; states]);
        summary.record_each(batch, ABREAST, |values| {
            visits.resize(states * values.len(), 0);
            self.walk.fill_visits(rng, &mut visits);
            for (path, visits) in visits.chunks_exact(states).enumerate() {
                let (mut gap, mut least_key) = (self.above, f64::MAX);
                for (state, terms) in supplies.iter_mut().enumerate() {
                    let key = |count: u64, rank: f64| {
                        if count > 0 { rank / self.appeal[state] } else { f64::MAX }
                    };
                    let (held, rest) = (visits[state].min(1), visits[state].saturating_sub(1));
                    let (one, others) = (terms.totals(rng, held), terms.totals(rng, rest));
                    (held_terms[state], held_keys[state]) = (one.sum, key(held, one.top_rank));
                    (gap, least_key) =
                        (gap - others.sum, least_key.min(key(rest, others.top_rank)));
                }
                // Each state's level leaves out its own held step, without subtracting it.
                let (leader, mut later) = (Leader::of(&held_keys), 0.0);
                for state in 0..states {
                    (levels[state][path], gap) = (gap, gap - held_terms[state]);
                    rivals[state][path] =
                        self.appeal[state] * least_key.min(leader.apart_from(state));
                }
                for state in (0..states).rev() {
                    (levels[state][path], later) =
                        (levels[state][path] - later, later + held_terms[state]);
                }
            }
            values.fill(0.0);
            for (state, (chances, rivals)) in levels.iter_mut().zip(&rivals).enumerate() {
                sizes[state].map_sf(&mut chances[..values.len()]);
                let (slope, expected) = (self.slopes[state], self.walk.expected_visits()[state]);
                for (path, value) in values.iter_mut().enumerate() {
                    let steps = visits[path * states + state] as f64;
                    *value += steps * vector::min(rivals[path], chances[path])
                        - slope * (steps - expected);
                }
            }
        });
    }
}
