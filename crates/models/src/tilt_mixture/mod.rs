//! The change of measure for a sum in which several terms share the work: many small claims, or a nearly light tail.
//!
//! It is a law for all terms but the largest. That is a mixture: one part is their own law, and one
//! seeks a second big jump. Each other part cuts the terms off at some level, and tilts them so that
//! their sum comes near the threshold. Every density depends only on the count, the sum and the top
//! rank, so a draw can be weighted by the whole mixture. A pilot sets the shares to minimise the
//! variance, and keeps some of each in case it misjudged.

mod parts;
mod saddlepoint;
mod shares;

pub use parts::{Candidate, PartsMixture};
pub use saddlepoint::{TiltedSum, saddlepoint};
pub use shares::{FittedShares, SharePilot, equal_shares};

use crate::Sum;
use bigjump_dist::{Count, Size, Terms, TiltFamily, vector};
use rand::Rng;
use rand::distr::Distribution;

const CUTS: i32 = 5;
/// A part with a greater mean count is left out.
const MOST_TILTED_TERMS: f64 = 2e6;
/// The pilot draws about this many terms, in no fewer and no more sums than these.
const PILOT_TERMS: f64 = 8e6;
const PILOT_SAMPLES: [f64; 2] = [8.0, 2048.0];
/// Sums, or terms of one sum, that are worked on together.
const BLOCK: usize = 256;
/// e^this is the largest density that a mixture can still add up.
const MOST_LN_DENSITY: f64 = 705.0;

struct Part {
    tilted: TiltedSum,
    least_rank: f64,
}

/// A law for the other terms of a sum, given that the sum exceeds a threshold.
pub struct TiltMixture {
    size: Size,
    above: f64,
    others: Count,
    parts: Vec<Part>,
    /// The seeking part reaches down to a largest term that is this rare.
    rarest: f64,
    /// The shares of the plain law, of the seeking part, and then of each tilted part.
    shares: Vec<f64>,
}

/// All terms but the largest, for each of some sums.
#[derive(Default)]
pub struct OtherTerms {
    counts: Vec<f64>,
    sums: Vec<f64>,
    top_ranks: Vec<f64>,
}

impl OtherTerms {
    /// Adds a sum whose other terms have this `count`, this `sum` and this least rank.
    pub fn push(&mut self, count: u64, sum: f64, top_rank: f64) {
        self.counts.push(count as f64);
        self.sums.push(sum);
        self.top_ranks.push(top_rank);
    }
}

/// What the large terms must add up to: the threshold, and as much again as negative terms may well take off.
fn gross_need(size: &Size, others: &Count, above: f64) -> f64 {
    above - others.mean().max(2.0) * size.isf(0.5).min(0.0) - size.isf(0.9).min(0.0)
}

fn parts(size: &Size, others: &Count, above: f64) -> Vec<Part> {
    // From a level that the largest term usually passes, to one that two terms cannot both need.
    // If no term can pass the threshold, several may all need to be as large as they can be.
    let need = gross_need(size, others, above);
    let deepest_need = if size.support().1 > need { need / 2.0 } else { need };
    let shallow = (2.0 * others.mean()).max(2.0).ln();
    let deep = size.ln_sf(deepest_need).abs().clamp(2.0 * shallow, 690.0);
    let mut parts = Vec::new();
    for step in 0..CUTS {
        let least_rank =
            (-shallow * (deep / shallow).powf(f64::from(step) / f64::from(CUTS - 1))).exp();
        let (family, cut) = (TiltFamily::new(size, least_rank), size.isf(least_rank));
        let usual = others.mean() * family.ln_mgf_and_mean(0.0).1;
        // The last term is the largest. It may be like the others, or do much of the work itself.
        let (typical, shortfall) = (size.isf((-shallow).exp()), above - cut - usual);
        let targets = [above - typical.max(0.0), usual + shortfall, usual + shortfall / 3.0];
        for target in
            targets.into_iter().skip(usize::from(step == 0)).filter(|&target| target > usual)
        {
            let tilted = saddlepoint(&family, others, target)
                .and_then(|theta| TiltedSum::new(others, size, theta, least_rank));
            let affordable = tilted.filter(|tilted| tilted.count.mean() <= MOST_TILTED_TERMS);
            parts.extend(affordable.map(|tilted| Part { tilted, least_rank }));
        }
    }
    parts
}

/// ln of Chernoff's bound on the chance that the sum passes `above` with no unusual term.
pub fn ln_bound_without_jump(sum: &Sum, above: f64) -> f64 {
    let (count, size) = (sum.count(), sum.size());
    let least_rank = 0.01 / count.mean().max(1.0);
    let (typical, cut) = (size.isf(0.5), size.isf(least_rank));
    // A few terms near a high cut are the jump itself in pieces, which the bound would mistake for many.
    let cut = cut.min(typical + (above - count.mean() * typical).abs() / 8.0);
    let family = TiltFamily::new(size, size.sf(cut).min(0.5));
    saddlepoint(&family, count, above).map_or(f64::NEG_INFINITY, |theta| {
        count.ln_pgf_1p(family.ln_mgf_and_mean(theta).0.min(700.0).exp_m1()) - theta * above
    })
}

impl TiltMixture {
    /// The mixture for the event {`sum` > `above`}, with equal shares.
    pub fn new(sum: &Sum, above: f64) -> Self {
        let (size, others) = (sum.size().clone(), sum.count().others());
        let parts = parts(&size, &others, above);
        let shares = equal_shares(parts.len() + 2);
        // A value is at most its top rank, so rarer terms add under a millionth of sf(b), or of two terms at a limit.
        let at_limit = size.sf(size.support().1.next_down()) * others.mean();
        let rarest =
            (size.sf(gross_need(&size, &others, above)) * others.mean()).sqrt().max(at_limit);
        let rarest = (1e-3 * rarest).clamp(1e-160, 0.01);
        Self { size, above, others, parts, rarest, shares }
    }

    /// The greatest mean count among the tilted parts, if there are any.
    pub fn tilted_terms(&self) -> Option<f64> {
        self.parts.iter().map(|part| part.tilted.count.mean()).reduce(f64::max)
    }

    /// The supplies of terms that [`draw`](Self::draw) takes.
    pub fn supplies(&self) -> Vec<Terms<'_>> {
        std::iter::once(Terms::new(&self.size))
            .chain(self.parts.iter().map(|part| Terms::new(&part.tilted.terms)))
            .collect()
    }

    /// Draws `count` terms whose largest is equally likely to have any order of rarity, and gives its rank.
    fn seek(&self, rng: &mut dyn Rng, count: u64, mut take: impl FnMut(&[f64])) -> f64 {
        let chance = self.rarest.powf(vector::uniform(rng));
        let top_rank = -((-chance).ln_1p() / count as f64).exp_m1();
        let mut terms = [0.0; BLOCK];
        for done in (0..count).step_by(BLOCK) {
            let terms = &mut terms[..BLOCK.min((count - done) as usize)];
            vector::fill_uniform(rng, terms);
            vector::map(terms, move |uniform| 1.0 - uniform * (1.0 - top_rank));
            if done == 0 {
                terms[0] = top_rank;
            }
            self.size.map_isf(terms);
            take(terms);
        }
        top_rank
    }

    /// Draws the other terms of so many `sums`. `keep` is shown them, in runs, with the number of their sum.
    pub fn draw(
        &self,
        rng: &mut dyn Rng,
        supplies: &mut [Terms<'_>],
        sums: usize,
        mut keep: impl FnMut(usize, &[f64]),
    ) -> OtherTerms {
        let (mut picks, mut drawn) = (vec![0.0; sums], OtherTerms::default());
        vector::fill_uniform(rng, &mut picks);
        for (index, pick) in picks.into_iter().enumerate() {
            let chosen = vector::pick(pick, self.shares.iter().copied());
            let tilted = chosen.checked_sub(2);
            let count =
                tilted.map_or(&self.others, |part| &self.parts[part].tilted.count).sample(rng);
            let (mut sum, mut top_rank) = (0.0, 1.0);
            let mut take = |terms: &[f64]| {
                sum += vector::sum(terms);
                keep(index, terms);
            };
            if chosen == 1 {
                top_rank = self.seek(rng, count, take);
            } else {
                supplies[tilted.map_or(0, |part| part + 1)].visit(rng, count, |ranks, terms| {
                    top_rank = vector::fold(ranks, top_rank, vector::min);
                    take(terms);
                });
            }
            drawn.push(count, sum, top_rank);
        }
        drawn
    }

    /// For each sum, the chance that one more term is the largest and gives the event.
    pub fn chances(&self, others: &OtherTerms) -> Vec<f64> {
        let mut chances: Vec<f64> = others.sums.iter().map(|sum| self.above - sum).collect();
        self.size.map_sf(&mut chances);
        vector::zip(&mut chances, &others.top_ranks, |chance, rank| {
            vector::stored_whole(vector::min(chance, rank))
        });
        chances
    }

    /// For each sum, the mixture's density against the law that the other terms have under the model.
    pub fn densities(&self, others: &OtherTerms) -> Vec<f64> {
        let mut mixed = vec![0.0; others.sums.len()];
        for (densities, &share) in self.part_densities(others).zip(&self.shares) {
            vector::zip(&mut mixed, &densities, move |mixed, density| mixed + share * density);
        }
        mixed
    }

    /// The density of each part at each draw, in the order of the shares.
    fn part_densities(&self, others: &OtherTerms) -> impl Iterator<Item = Vec<f64>> {
        let (least, span) = (self.rarest * (1.0 - 1e-12), -self.rarest.ln());
        let mut seeking = others.top_ranks.clone();
        vector::zip(
            &mut seeking,
            &others.counts,
            #[inline(always)]
            |rank, count| count * vector::ln_1p(-rank),
        );
        vector::map(
            &mut seeking,
            #[inline(always)]
            |ln_none| -vector::exp_m1(ln_none),
        );
        vector::zip(&mut seeking, &others.counts, move |chance, count| {
            if count == 0.0 {
                1.0
            } else {
                f64::from(chance >= least) / (vector::max(chance, least) * span)
            }
        });
        [vec![1.0; seeking.len()], seeking].into_iter().chain(self.parts.iter().map(move |part| {
            let (theta, ln_normaliser, least_rank) =
                (part.tilted.theta, part.tilted.ln_normaliser, part.least_rank);
            let mut densities = others.sums.clone();
            vector::zip(
                &mut densities,
                &others.top_ranks,
                #[inline(always)]
                move |sum, rank| {
                    if rank >= least_rank {
                        vector::exp(vector::min(theta * sum - ln_normaliser, MOST_LN_DENSITY))
                    } else {
                        0.0
                    }
                },
            );
            densities
        }))
    }

    /// Sets the shares from a pilot, and gives what it saw of the chances; `None` if it saw nothing.
    pub fn fit_shares(&mut self, rng: &mut dyn Rng) -> Option<FittedShares> {
        let terms = self.tilted_terms().unwrap_or_else(|| self.others.mean());
        let samples = (PILOT_TERMS / terms).clamp(PILOT_SAMPLES[0], PILOT_SAMPLES[1]) as usize;
        let (mut supplies, mut pilot) = (self.supplies(), SharePilot::default());
        for done in (0..samples).step_by(BLOCK) {
            let others = self.draw(rng, &mut supplies, BLOCK.min(samples - done), |_, _| ());
            let densities: Vec<_> = self.part_densities(&others).collect();
            for (index, chance) in self.chances(&others).into_iter().enumerate() {
                pilot.add(chance, densities.iter().map(|part| part[index]));
            }
        }
        let fitted = pilot.fit()?;
        self.shares.clone_from(&fitted.shares);
        Some(fitted)
    }
}
