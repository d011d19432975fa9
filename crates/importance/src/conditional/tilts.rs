//! The estimator for a sum in which several terms share the work: many small claims, or a nearly light tail.
//!
//! The other terms come from a mixture. One part is their own law, and one seeks a second big jump.
//! Each other part cuts the terms off at some level, and tilts them so that their sum comes near the
//! threshold. Every density depends only on the count, the sum and the top rank, so a replication can
//! be weighted by the whole mixture. A pilot sets the shares to minimise the variance, and keeps some
//! of each in case it misjudged.

use super::shares::{Pilot, equal_shares};
use super::{METHOD, Trial};
use crate::ABREAST;
use crate::requirements::{MOST_TERMS, empty_sum_tail};
use crate::saddlepoint::{TiltedSum, saddlepoint};
use bigjump_core::{Batch, Design, Estimator, Stream, Summary, pilot_stream};
use bigjump_dist::{Count, Size, Terms, TiltFamily, vector};
use bigjump_models::{Sum, TailModel};
use rand::distr::Distribution;

const CUTS: i32 = 5;

struct Part {
    tilted: TiltedSum,
    least_rank: f64,
}

pub(super) struct Tilts {
    size: Size,
    above: f64,
    others: Count,
    parts: Vec<Part>,
    /// The seeking part reaches down to a largest term that is this rare.
    rarest: f64,
    /// The shares of the plain law, of the seeking part, and then of each tilted part.
    shares: Vec<f64>,
    design: Design,
}

/// A block of replications before weighting.
struct Draws {
    counts: [f64; ABREAST],
    sums: [f64; ABREAST],
    top_ranks: [f64; ABREAST],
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
        let (typical, gap) = (size.isf((-shallow).exp()), above - cut - usual);
        let targets = [above - typical.max(0.0), usual + gap, usual + gap / 3.0];
        for target in
            targets.into_iter().skip(usize::from(step == 0)).filter(|&target| target > usual)
        {
            let tilted = saddlepoint(&family, others, target)
                .and_then(|theta| TiltedSum::new(others, size, theta, least_rank));
            let affordable = tilted.filter(|tilted| tilted.count.mean() <= 2.0 * MOST_TERMS);
            parts.extend(affordable.map(|tilted| Part { tilted, least_rank }));
        }
    }
    parts
}

/// ln of Chernoff's bound on the chance that the sum passes `above` with no unusual term.
pub(super) fn ln_bound_without_jump(sum: &Sum, above: f64) -> f64 {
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

impl Tilts {
    /// The estimator and what its pilot saw; `None` if no tilt exists or the pilot saw nothing.
    pub(super) fn new(sum: &Sum, above: f64) -> Option<(Self, Trial)> {
        let (size, others) = (sum.size().clone(), sum.count().others());
        let parts = parts(&size, &others, above);
        let terms = parts.iter().map(|part| part.tilted.count.mean()).reduce(f64::max)?;
        let design = Design::replications(METHOD, 2.0 * terms + 20.0).scale(sum.count().mean());
        let design = design.offset(empty_sum_tail(sum, above)).bounds(sum.bounds(above));
        let shares = equal_shares(parts.len() + 2);
        // A value is at most its top rank, so rarer terms add under a millionth of sf(b), or of two terms at a limit.
        let at_limit = size.sf(size.support().1.next_down()) * others.mean();
        let rarest =
            (size.sf(gross_need(&size, &others, above)) * others.mean()).sqrt().max(at_limit);
        let rarest = (1e-3 * rarest).clamp(1e-160, 0.01);
        let mut estimator = Self { size, above, others, parts, rarest, shares, design };
        let mut trial = estimator.fit_shares((2e7 / terms).clamp(64.0, 2048.0) as usize)?;
        trial.mean = empty_sum_tail(sum, above) + sum.count().mean() * trial.mean;
        Some((estimator, trial))
    }

    fn supplies(&self) -> Vec<Terms<'_>> {
        std::iter::once(Terms::new(&self.size))
            .chain(self.parts.iter().map(|part| Terms::new(&part.tilted.terms)))
            .collect()
    }

    /// The sum and the top rank of `count` terms whose largest is equally likely to have any order of rarity.
    fn seek(&self, rng: &mut Stream, count: u64) -> (f64, f64) {
        let chance = self.rarest.powf(vector::uniform(rng));
        let top_rank = -((-chance).ln_1p() / count as f64).exp_m1();
        let (mut sum, mut terms) = (0.0, [0.0; ABREAST]);
        for done in (0..count).step_by(ABREAST) {
            let terms = &mut terms[..ABREAST.min((count - done) as usize)];
            vector::fill_uniform(rng, terms);
            vector::map(terms, move |uniform| 1.0 - uniform * (1.0 - top_rank));
            if done == 0 {
                terms[0] = top_rank;
            }
            self.size.map_isf(terms);
            sum += vector::sum(terms);
        }
        (sum, top_rank)
    }

    /// Draws a block, and sets `chances` to each replication's unweighted value.
    fn draw(&self, rng: &mut Stream, supplies: &mut [Terms<'_>], chances: &mut [f64]) -> Draws {
        let mut draws =
            Draws { counts: [0.0; ABREAST], sums: [0.0; ABREAST], top_ranks: [0.0; ABREAST] };
        vector::fill_uniform(rng, chances);
        for (i, slot) in chances.iter_mut().enumerate() {
            let chosen = vector::pick(*slot, self.shares.iter().copied());
            let tilted = chosen.checked_sub(2);
            let count =
                tilted.map_or(&self.others, |part| &self.parts[part].tilted.count).sample(rng);
            (draws.sums[i], draws.top_ranks[i]) = if chosen == 1 {
                self.seek(rng, count)
            } else {
                let totals = supplies[tilted.map_or(0, |part| part + 1)].totals(rng, count);
                (totals.sum, totals.top_rank)
            };
            (*slot, draws.counts[i]) = (self.above - draws.sums[i], count as f64);
        }
        self.size.map_sf(chances);
        vector::zip(chances, &draws.top_ranks, vector::min);
        draws
    }

    /// The density of each part at each draw, in the order of the shares.
    fn densities(&self, draws: &Draws) -> impl Iterator<Item = [f64; ABREAST]> {
        let (least, span) = (self.rarest * (1.0 - 1e-12), -self.rarest.ln());
        let mut seeking = draws.top_ranks;
        vector::zip(
            &mut seeking,
            &draws.counts,
            #[inline(always)]
            |rank, count| count * vector::ln_1p(-rank),
        );
        vector::map(
            &mut seeking,
            #[inline(always)]
            |ln_none| -vector::exp_m1(ln_none),
        );
        vector::zip(&mut seeking, &draws.counts, move |chance, count| {
            if count == 0.0 {
                1.0
            } else {
                f64::from(chance >= least) / (vector::max(chance, least) * span)
            }
        });
        [[1.0; ABREAST], seeking].into_iter().chain(self.parts.iter().map(move |part| {
            let (theta, ln_normaliser, least_rank) =
                (part.tilted.theta, part.tilted.ln_normaliser, part.least_rank);
            let mut densities = draws.sums;
            vector::zip(
                &mut densities,
                &draws.top_ranks,
                #[inline(always)]
                move |sum, rank| {
                    if rank >= least_rank {
                        vector::exp(vector::min(theta * sum - ln_normaliser, 705.0))
                    } else {
                        0.0
                    }
                },
            );
            densities
        }))
    }

    /// Sets the shares from a pilot of so many `samples`.
    fn fit_shares(&mut self, samples: usize) -> Option<Trial> {
        let (mut rng, mut supplies, mut pilot) =
            (pilot_stream(1), self.supplies(), Pilot::default());
        for done in (0..samples).step_by(ABREAST) {
            let chances = &mut [0.0; ABREAST][..ABREAST.min(samples - done)];
            let draws = self.draw(&mut rng, &mut supplies, chances);
            let densities: Vec<_> = self.densities(&draws).collect();
            chances
                .iter()
                .enumerate()
                .for_each(|(i, &chance)| pilot.add(chance, densities.iter().map(|part| part[i])));
        }
        let (shares, trial) = pilot.fit()?;
        self.shares = shares;
        Some(trial)
    }
}

impl Estimator for Tilts {
    fn design(&self) -> Design {
        self.design.clone()
    }

    fn run(&self, rng: &mut Stream, batch: &Batch, summary: &mut Summary) {
        let mut supplies = self.supplies();
        summary.record_each(batch, ABREAST, |values| {
            let draws = self.draw(rng, &mut supplies, values);
            let mut mixed = [0.0; ABREAST];
            for (densities, &share) in self.densities(&draws).zip(&self.shares) {
                vector::zip(&mut mixed, &densities, move |mixed, density| mixed + share * density);
            }
            vector::zip(values, &mixed, |chance, mixed| chance / mixed);
        });
    }
}
