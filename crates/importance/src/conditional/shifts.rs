//! The estimator for a recurrence or ruin in which several draws share the work, as with light-tailed sizes.
//!
//! Each factor and size has a normal score. A part of the mixture shifts and widens those scores, for
//! the outcomes whose largest term lies at certain depths. The parts are fitted by cross-entropy
//! (Rubinstein, 1997) as the threshold is raised in steps. The size-biased sampler and the plain law
//! stay in the mixture, so that a way to the event which the fit has missed still shows.

use super::METHOD;
use super::discounted::conditional_chance;
use bigjump_core::{Batch, Design, Estimator, Stream, Summary, pilot_stream};
use bigjump_dist::{normal, vector};
use bigjump_models::{DiscountedWalk, FactorBias, FactorDraws, TailModel};

const PLAIN_SHARE: f64 = 0.03;
const BIASED_SHARE: f64 = 0.15;
const MOST_PARTS: usize = 6;
/// Neighbouring depths share a shift, so that a fit has at most this many for factors and for sizes.
const MOST_BANDS: usize = 12;
/// A round keeps all its draws: at most this many steps, in 256 to 2,048 replications.
const PILOT_STEPS: usize = 1 << 19;
/// A fit gives up after this many rounds, or this many steps in all.
const MOST_ROUNDS: (usize, usize) = (60, 1 << 23);
/// Rounds at the full threshold, which settle the fit.
const LAST_ROUNDS: usize = 3;

/// Independent normal laws for the scores: those of the factors, and then those of the sizes.
struct Part {
    share: f64,
    means: Vec<f64>,
    spreads: Vec<f64>,
    ln_spreads: f64,
}

pub(super) struct Shifts {
    walk: DiscountedWalk,
    above: f64,
    bias: FactorBias,
    parts: Vec<Part>,
}

/// Replications laid end to end.
#[derive(Default)]
struct Draws {
    /// Twice as long as the others: each replication's factors, and then its sizes.
    scores: Vec<f64>,
    factors: Vec<f64>,
    sizes: Vec<f64>,
    weights: Vec<f64>,
    keys: Vec<f64>,
    /// For each replication, the model's density over the mixture's.
    ratios: Vec<f64>,
}

fn effective_samples(values: &[(f64, usize)]) -> f64 {
    let largest = values.iter().fold(f64::MIN_POSITIVE, |largest, value| largest.max(value.0));
    let power =
        |order: i32| values.iter().map(|value| (value.0 / largest).powi(order)).sum::<f64>();
    power(1).powi(2) / power(2).max(1.0)
}

/// The depths at which bands begin, and the number of steps: single at first, then wider and wider.
fn band_edges(steps: usize) -> Vec<usize> {
    let bands = steps.min(MOST_BANDS);
    (0..=bands).map(|band| band + (steps - bands) * band.pow(2) / bands.pow(2)).collect()
}

impl Part {
    /// The weighted fit to some replications' scores. A change that could be chance is left out.
    fn fit(steps: usize, share: f64, members: &[(f64, &[f64])]) -> Self {
        let total: f64 = members.iter().map(|member| member.0).sum();
        let effective = 1.0 / members.iter().map(|member| (member.0 / total).powi(2)).sum::<f64>();
        let (mut means, mut spreads) = (vec![0.0; 2 * steps], vec![1.0; 2 * steps]);
        for band in band_edges(steps).windows(2) {
            // The first factor is not a draw.
            for places in [band[0].max(1)..band[1], steps + band[0]..steps + band[1]]
                .into_iter()
                .filter(|places| !places.is_empty())
            {
                let width = places.len() as f64;
                let mean_of = |g: &dyn Fn(f64) -> f64| {
                    let sum = |scores: &[f64]| {
                        scores[places.clone()].iter().map(|&score| g(score)).sum::<f64>()
                    };
                    members.iter().map(|(weight, scores)| weight / total * sum(scores)).sum::<f64>()
                        / width
                };
                let (mean, noise) = (mean_of(&|score| score), 1.0 / (effective * width));
                let mean = mean * (1.0 - noise / (mean * mean)).max(0.0);
                // Never narrower than the model's own, or the weights would have a heavy tail.
                let variance = (mean_of(&|score| (score - mean).powi(2))
                    * (1.0 - (2.0 * noise).sqrt()))
                .max(1.0);
                means[places.clone()].fill(mean.clamp(-4.0, 30.0));
                spreads[places].fill(variance.sqrt().min(if mean < 0.0 {
                    1.0
                } else {
                    1.0 + mean / 3.0
                }));
            }
        }
        Self { share, means, ln_spreads: spreads.iter().map(|spread| spread.ln()).sum(), spreads }
    }

    /// ln of this part's density over the model's.
    fn ln_density(&self, scores: &[f64], room: &mut [f64]) -> f64 {
        vector::zip(room, scores, |_, score| score);
        vector::zip(room, &self.means, |score, mean| score - mean);
        vector::zip(room, &self.spreads, |gap, spread| gap / spread);
        vector::zip(room, scores, |standard, score| score * score - standard * standard);
        0.5 * vector::sum(room) - self.ln_spreads
    }
}

impl Shifts {
    /// The estimator, if its fit reaches the threshold.
    pub(super) fn new(walk: &DiscountedWalk, above: f64, bias: &FactorBias) -> Option<Self> {
        let steps = walk.steps();
        let samples = Some((PILOT_STEPS / steps).min(2048)).filter(|&samples| samples >= 256)?;
        let mut rng = pilot_stream(1);
        let mut typical = [0.0; 63];
        walk.simulate(&mut rng, &mut typical);
        typical.sort_by(f64::total_cmp);
        let (mut reached, mut stride) = (typical[31].min(above), above - typical[31].min(above));

        let plain = Part {
            share: 1.0 - PLAIN_SHARE - BIASED_SHARE,
            means: vec![0.0; 2 * steps],
            spreads: vec![1.0; 2 * steps],
            ln_spreads: 0.0,
        };
        let mut estimator =
            Self { walk: walk.clone(), above, bias: bias.clone(), parts: vec![plain] };
        let (mut draws, mut biased, mut settled) = (Draws::default(), bias.draws(), 0);
        for _ in 0..MOST_ROUNDS.0.min(MOST_ROUNDS.1 / (samples * steps)) {
            estimator.draw(&mut rng, &mut biased, samples, &mut draws);
            let mut values = estimator.values(reached, &draws);
            // Go as far as keeps enough replications in play.
            let enough = (effective_samples(&values) / 3.0).clamp(20.0, 100.0);
            for _ in 0..if reached < above { 6 } else { 0 } {
                let next = (reached + stride).min(above);
                let tried = estimator.values(next, &draws);
                if effective_samples(&tried) >= enough {
                    (values, stride, reached) = (tried, 2.0 * (next - reached), next);
                    break;
                }
                stride = (next - reached) / 3.0;
            }
            estimator.refit(&values, &draws)?;
            settled += usize::from(reached >= above);
            if settled == LAST_ROUNDS {
                return Some(estimator);
            }
        }
        None
    }

    /// Splits the weighted replications by the depth of their largest term, and fits a part to each group.
    fn refit(&mut self, values: &[(f64, usize)], draws: &Draws) -> Option<()> {
        let steps = self.walk.steps();
        let total = Some(values.iter().map(|value| value.0).sum::<f64>())
            .filter(|&total| total > 0.0 && total.is_finite())?;
        let mut members: Vec<_> = values
            .iter()
            .zip(draws.scores.chunks_exact(2 * steps))
            .filter(|(value, _)| value.0 > 1e-7 * total)
            .collect();
        members.sort_by_key(|(value, _)| value.1);
        let wanted = (effective_samples(values) / 30.0).clamp(1.0, MOST_PARTS as f64).floor();
        let mut groups = vec![Vec::new(); wanted as usize];
        let mut before = 0.0;
        for same_depth in members.chunk_by(|a, b| a.0.1 == b.0.1) {
            let mass = same_depth.iter().map(|(value, _)| value.0 / total).sum::<f64>();
            let group = ((before + mass / 2.0) * wanted).min(wanted - 1.0) as usize;
            groups[group]
                .extend(same_depth.iter().map(|(value, scores)| (value.0 / total, *scores)));
            before += mass;
        }
        groups.retain(|group| !group.is_empty());
        // Half by its mass and half evenly, so that a small group is not starved.
        let share = |group: &[(f64, &[f64])]| {
            group.iter().map(|member| member.0).sum::<f64>() / before / 2.0
                + 0.5 / groups.len() as f64
        };
        self.parts = groups
            .iter()
            .map(|group| Part::fit(steps, (1.0 - PLAIN_SHARE - BIASED_SHARE) * share(group), group))
            .collect();
        Some(())
    }

    fn draw(
        &self,
        rng: &mut Stream,
        biased: &mut FactorDraws<'_>,
        samples: usize,
        draws: &mut Draws,
    ) {
        let steps = self.walk.steps();
        let Draws { scores, factors, sizes, weights, keys, ratios } = draws;
        scores.resize(2 * steps * samples, 0.0);
        vector::fill_uniform(rng, scores);
        factors.clear();
        keys.clear();
        for ranks in scores.chunks_exact_mut(2 * steps) {
            let mut pick = vector::uniform(rng) - BIASED_SHARE;
            if pick < 0.0 {
                biased.fill_ranks(rng, &mut ranks[..steps]);
            } else if let Some(part) = self.parts.iter().find(|part| {
                pick -= part.share;
                pick < 0.0
            }) {
                normal::map_isf(ranks);
                vector::zip(ranks, &part.spreads, |score, spread| score * spread);
                vector::zip(ranks, &part.means, |score, mean| score + mean);
                normal::map_sf(ranks);
            }
            vector::map(ranks, |rank| rank.clamp(1e-305, 1f64.next_down()));
            factors.extend(&ranks[..steps]);
            keys.extend(&ranks[steps..]);
        }
        normal::map_isf(scores);
        self.walk.factor().map_isf(factors);
        factors.iter_mut().step_by(steps).for_each(|first| *first = 1.0);
        sizes.clone_from(keys);
        self.walk.size().map_isf(sizes);
        weights.clone_from(factors);
        self.bias.map_weights(weights);

        let mut room = vec![0.0; 2 * steps];
        ratios.clear();
        ratios.extend(scores.chunks_exact(2 * steps).zip(weights.chunks_exact(steps)).map(
            |(scores, weights)| {
                let shifted: f64 = self
                    .parts
                    .iter()
                    .map(|part| part.share * part.ln_density(scores, &mut room).exp())
                    .sum();
                1.0 / (PLAIN_SHARE
                    + BIASED_SHARE * vector::sum(weights) / self.bias.total()
                    + shifted)
            },
        ));
        // Under a light tail Cj^alpha would make one term the largest whatever its size. Its own power does not.
        weights.clone_from(factors);
        for walk in weights.chunks_exact_mut(steps) {
            (1..steps)
                .for_each(|depth| walk[depth] = vector::min(walk[depth] * walk[depth - 1], 1e150));
        }
        vector::zip(keys, weights, |rank, weight| rank / weight);
    }

    /// Each replication's weighted value at the threshold `above`, and the depth of its largest term.
    fn values(&self, above: f64, draws: &Draws) -> Vec<(f64, usize)> {
        let (steps, mut chances) = (self.walk.steps(), vec![0.0; draws.sizes.len()]);
        let walks = draws.factors.chunks_exact(steps).zip(draws.sizes.chunks_exact(steps));
        walks.zip(chances.chunks_exact_mut(steps)).for_each(|((factors, sizes), levels)| {
            self.walk.fill_levels(above, factors, sizes, levels)
        });
        self.walk.size().map_sf(&mut chances);
        let value = |(index, ratio): (usize, &f64)| {
            let walk = index * steps..(index + 1) * steps;
            let (chance, depth) = conditional_chance(
                &draws.weights[walk.clone()],
                &draws.keys[walk.clone()],
                &chances[walk],
            );
            (chance * ratio, depth)
        };
        draws.ratios.iter().enumerate().map(value).collect()
    }
}

impl Estimator for Shifts {
    fn design(&self) -> Design {
        Design::replications(METHOD, 8.0 * self.walk.work()).bounds(self.walk.bounds(self.above))
    }

    fn run(&self, rng: &mut Stream, batch: &Batch, summary: &mut Summary) {
        let (mut draws, mut biased) = (Draws::default(), self.bias.draws());
        summary.record_each(batch, 2048usize.div_ceil(self.walk.steps()), |values| {
            self.draw(rng, &mut biased, values.len(), &mut draws);
            values
                .iter_mut()
                .zip(self.values(self.above, &draws))
                .for_each(|(slot, value)| *slot = value.0);
        });
    }
}
