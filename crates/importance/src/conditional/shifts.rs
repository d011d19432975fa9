//! The estimator for a recurrence or ruin in which several draws share the work, as with light-tailed sizes.
//!
//! Each factor and size has a normal score. A part of the mixture shifts and widens those scores, for
//! the outcomes whose largest term lies at certain depths. The parts are fitted by cross-entropy
//! (Rubinstein, 1997) as the threshold is raised in steps. The size-biased sampler and the plain law
//! stay in the mixture, so that a way to the event which the fit has missed still shows.

use super::METHOD;
use super::discounted::{block_width, condition};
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

/// Blocks of replications, with a row for each depth.
#[derive(Default)]
struct Draws {
    /// Twice as long as the others: the rows of the factors, and then those of the sizes.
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

    /// Sets `densities` to this part's share of the mixture's density over the model's, at a block of `scores`.
    fn fill_densities(&self, scores: &[f64], densities: &mut [f64]) {
        densities.fill(0.0);
        let (share, ln_spreads) = (self.share, self.ln_spreads);
        vector::run(
            #[inline(always)]
            move || {
                let rows =
                    scores.chunks_exact(densities.len()).zip(self.means.iter().zip(&self.spreads));
                for (row, (&mean, &spread)) in rows.filter(|(_, law)| *law != (&0.0, &1.0)) {
                    let narrowing = 1.0 / spread;
                    for (sum, score) in densities.iter_mut().zip(row) {
                        let standard = (score - mean) * narrowing;
                        *sum += score * score - standard * standard;
                    }
                }
                for sum in densities {
                    *sum = share * vector::exp(0.5 * *sum - ln_spreads);
                }
            },
        );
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
        let width = values.len();
        let scores: Vec<f64> =
            (0..width).flat_map(|index| vector::column(&draws.scores, width, index)).collect();
        let mut members: Vec<_> = values
            .iter()
            .zip(scores.chunks_exact(2 * steps))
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

    /// Fills a block of `scores` from the mixture.
    fn draw_scores(&self, rng: &mut Stream, biased: &mut FactorDraws<'_>, scores: &mut [f64]) {
        let steps = self.walk.steps();
        let width = scores.len() / (2 * steps);
        vector::fill_uniform(rng, scores);
        // The plain law and the size-biased one come after the parts, and shift nothing.
        let shares = || self.parts.iter().map(|part| part.share).chain([PLAIN_SHARE, BIASED_SHARE]);
        let chosen: Vec<usize> =
            (0..width).map(|_| vector::pick(vector::uniform(rng), shares())).collect();
        for index in (0..width).filter(|&index| chosen[index] > self.parts.len()) {
            biased.bias_ranks(rng, scores[index..].iter_mut().step_by(width));
        }
        normal::map_isf(scores);
        let mut laws = [(0.0, 1.0); MOST_PARTS + 2];
        for (place, row) in scores.chunks_exact_mut(width).enumerate() {
            for (law, part) in laws.iter_mut().zip(&self.parts) {
                *law = (part.means[place], part.spreads[place]);
            }
            for (score, &part) in row.iter_mut().zip(&chosen) {
                *score = laws[part].0 + laws[part].1 * *score;
            }
        }
    }

    fn draw(
        &self,
        rng: &mut Stream,
        biased: &mut FactorDraws<'_>,
        width: usize,
        draws: &mut Draws,
    ) {
        let Draws { scores, factors, sizes, weights, keys, ratios } = draws;
        let terms = width * self.walk.steps();
        scores.resize(2 * terms, 0.0);
        self.draw_scores(rng, biased, scores);
        for (ranks, scores) in [&mut *factors, keys].into_iter().zip(scores.chunks_exact(terms)) {
            scores.clone_into(ranks);
            normal::map_sf(ranks);
            vector::map(ranks, |rank| vector::max(1e-305, vector::min(1f64.next_down(), rank)));
        }
        self.walk.factor().map_isf(&mut factors[width..]);
        factors[..width].fill(1.0);
        sizes.clone_from(keys);
        self.walk.size().map_isf(sizes);
        weights.clone_from(factors);
        self.bias.map_weights(weights);

        let (mut densities, biased_share) = (vec![0.0; width], BIASED_SHARE / self.bias.total());
        ratios.resize(width, 0.0);
        vector::sum_rows(ratios, weights);
        vector::map(ratios, move |total| PLAIN_SHARE + biased_share * total);
        for part in &self.parts {
            part.fill_densities(scores, &mut densities);
            vector::zip(ratios, &densities, |mixed, density| mixed + density);
        }
        vector::map(ratios, f64::recip);
        // Under a light tail Cj^alpha would make one term the largest whatever its size. Its own power does not.
        weights.clone_from(factors);
        vector::scan_rows(weights, width, |product, factor| vector::min(factor * product, 1e150));
        vector::zip(keys, weights, |rank, weight| rank / weight);
    }

    /// Sets each replication's weighted value at the threshold `above`, and gives the block of its terms' shares.
    fn fill_values(&self, above: f64, draws: &Draws, values: &mut [f64]) -> Vec<f64> {
        let mut chances = vec![0.0; draws.sizes.len()];
        self.walk.fill_levels(above, &draws.factors, &draws.sizes, &mut chances);
        self.walk.size().map_sf(&mut chances);
        condition(values.len(), &draws.weights, &draws.keys, &mut chances);
        vector::sum_rows(values, &chances);
        vector::zip(values, &draws.ratios, |chance, ratio| chance * ratio);
        chances
    }

    /// Each replication's weighted value at the threshold `above`, and the depth of the term that adds most.
    fn values(&self, above: f64, draws: &Draws) -> Vec<(f64, usize)> {
        let width = draws.ratios.len();
        let (mut values, mut best) = (vec![0.0; width], vec![(0.0, 0); width]);
        for (depth, row) in
            self.fill_values(above, draws, &mut values).chunks_exact(width).enumerate()
        {
            for (best, &share) in best.iter_mut().zip(row) {
                *best = if share > best.0 { (share, depth) } else { *best };
            }
        }
        values.into_iter().zip(best).map(|(value, (_, depth))| (value, depth)).collect()
    }
}

impl Estimator for Shifts {
    fn design(&self) -> Design {
        Design::replications(METHOD, 4.0 * self.walk.work()).bounds(self.walk.bounds(self.above))
    }

    fn run(&self, rng: &mut Stream, batch: &Batch, summary: &mut Summary) {
        let (mut draws, mut biased) = (Draws::default(), self.bias.draws());
        summary.record_each(batch, block_width(self.walk.steps()), |values| {
            self.draw(rng, &mut biased, values.len(), &mut draws);
            self.fill_values(self.above, &draws, values);
        });
    }
}
