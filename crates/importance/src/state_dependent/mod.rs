//! The state-dependent sampler of Blanchet and Li, Algorithm 1.
//!
//! With y the gap left to the threshold after a step, v(y) approximates the chance of passing it
//! later. Each term is drawn in proportion to v(y - z) f(z) (equation 28), until the sum passes the
//! threshold at step T. The estimate is P(N >= T) times the product of w / v (equation 18), where w
//! is the step's normaliser.
//!
//! | | v(y) | mu |
//! | --- | --- | --- |
//! | Printed | min(mu sf(y + a*), 1) | E(N - k + 1 given N >= k) |
//! | Mended | min(mu sf(y + a*) / sf(a*), 1), and 1 for y < 0 | E(N - k given N >= k) |
//!
//! Both are 1 below some gap d, and kappa sf(y + a*) from there on. To keep the tables few, d is
//! placed as if mu were the next power of two; any v keeps the estimator unbiased.

mod step;

use crate::requirements::{heavy_tail, require, valid_sum};
use crate::{ABREAST, Conditional, Tuning};
use bigjump_core::{Batch, Design, Error, Estimator, Stream, Summary, pilot};
use bigjump_dist::{Size, vector};
use bigjump_models::{Sum, TailModel};
use step::{Cell, ShortStep};

const METHOD: &str = "state-dependent";
const MOST_STEPS: u64 = 1_000_000;
/// The shifts a* that a pilot tries after 0, as multiples of the threshold.
const SHIFTS: [f64; 4] = [0.03, 0.15, 0.6, 2.5];

/// Mimics the zero-variance sampler, through the subexponential asymptote.
pub struct StateDependent {
    size: Size,
    above: f64,
    a_star: f64,
    /// For steps k = 1, 2, ...: P(N >= k), and mu.
    steps: Vec<(f64, f64)>,
    /// kappa over mu.
    gain: f64,
    /// For mu up to 1, 2, 4, ...
    short_steps: Vec<ShortStep>,
    design: Design,
}

fn doublings(mu: f64) -> usize {
    (mu.log2() - 1e-6).ceil().max(0.0) as usize
}

impl StateDependent {
    /// For P(`sum` > `above`). Unless a* is given, a pilot chooses it.
    pub fn sum(sum: &Sum, above: f64, tuning: &Tuning) -> Result<Self, Error> {
        let above = valid_sum(METHOD, sum, above, tuning)?;
        let size = sum.size();
        require(
            METHOD,
            !size.is_signed(),
            format_args!(
                "it stops at first passage, so it needs non-negative terms, and {size} is signed"
            ),
        )?;
        heavy_tail(METHOD, size)?;
        require(
            METHOD,
            size.atoms().iter().all(|atom| atom.at == 0.0),
            "it needs a size with no atom above 0",
        )?;
        require(METHOD, above >= 0.0, "it needs a threshold of at least 0")?;
        let mut best = Self::shifted(sum, above, tuning.a_star.unwrap_or(0.0), tuning.printed)?;
        if tuning.a_star.is_some() {
            return Ok(best);
        }
        // A poor shift hides its variance in rare weights, so each is also held against an unrelated pilot.
        let samples = (1e5 / sum.work()).clamp(64.0, 2048.0) as u64;
        let reference =
            pilot(&Conditional::sum(sum, above, &Tuning::new())?, 2, samples)?.probability;
        let score = |sampler: &Self| {
            let trial = pilot(sampler, 3, samples).ok()?;
            Some(
                trial.diagnostics.cv?.powi(2)
                    + samples as f64 / 4.0 * (trial.probability / reference - 1.0).powi(2),
            )
        };
        let mut least = score(&best).unwrap_or(f64::INFINITY);
        for sampler in SHIFTS
            .iter()
            .filter_map(|shift| Self::shifted(sum, above, shift * above, tuning.printed).ok())
        {
            if least < 0.5 {
                break;
            }
            if let Some(score) = score(&sampler).filter(|&score| score < least) {
                (best, least) = (sampler, score);
            }
        }
        Ok(best)
    }

    fn shifted(sum: &Sum, above: f64, a_star: f64, printed: bool) -> Result<Self, Error> {
        let (count, size) = (sum.count(), sum.size());
        // Longer sums hold under 1e-15 of the probability.
        let last = count.inverse_ln_sf(sum.largest_term_tail(above).max(1e-290).ln() - 35.0).max(1);
        require(
            METHOD,
            last <= MOST_STEPS,
            format_args!("it takes at most {MOST_STEPS} steps, and this count needs {last}"),
        )?;
        let (mut at_least, mut mu) = (count.sf(last), 0.0);
        let from_the_last = (1..=last).rev().map(|k| {
            let beyond = at_least;
            at_least += count.pmf(k);
            mu = if k < last && beyond > 0.0 { beyond / at_least * (1.0 + mu) } else { 0.0 };
            (at_least, mu + f64::from(printed))
        });
        let mut steps: Vec<(f64, f64)> = from_the_last.collect();
        steps.reverse();

        let gain = if printed { 1.0 } else { 1.0 / size.sf(a_star) };
        let most_doublings = steps.iter().map(|&(_, mu)| doublings(mu)).max().unwrap_or(0);
        let short_steps = (0..=most_doublings as i32).map(|doublings| {
            // Where kappa sf reaches 1. That is d + a*.
            let cap = size.isf(0.5f64.powi(doublings) / gain);
            let cap = if printed {
                cap
            } else if doublings == 0 {
                a_star
            } else {
                cap.max(a_star)
            };
            ShortStep::new(size, cap, above + a_star - cap)
        });
        require(
            METHOD,
            size.sf(above + a_star) > 1e-295,
            "the size's tail at the threshold plus a* is below 1e-295",
        )?;
        let design = Design::replications(METHOD, 8.0 * sum.work()).bounds(sum.bounds(above));
        Ok(Self {
            size: size.clone(),
            above,
            a_star,
            short_steps: short_steps.collect(),
            steps,
            gain,
            design,
        })
    }

    /// Steps 1 and 2 for every walk, given mu.
    fn step(&self, rng: &mut Stream, mu: f64, walks: &mut [Walk]) {
        let (short, kappa) = (&self.short_steps[doublings(mu)], mu * self.gain);
        // A term above its walk's reach lands where v is 1.
        let reach = |walk: &Walk| walk.gap + (self.a_star - short.cap());
        let mut levels: Vec<f64> = walks
            .iter()
            .map(reach)
            .chain(walks.iter().map(|walk| walk.gap + self.a_star))
            .collect();
        self.size.map_sf(&mut levels);
        let (long_chances, tails) = levels.split_at(walks.len());

        let (mut jumping, mut ranks, mut trying) = (Vec::new(), Vec::new(), Vec::new());
        for (index, walk) in walks.iter_mut().enumerate() {
            let bin = if mu > 0.0 { short.bin(reach(walk)) } else { None };
            let w = long_chances[index]
                + bin.map_or(0.0, |bin| kappa * tails[index] * short.ratio(bin, reach(walk)));
            walk.ratio *= w;
            let rank = vector::uniform(rng) * w;
            match bin {
                Some(bin) if rank >= long_chances[index] => trying.push((index, bin)),
                _ => {
                    jumping.push(index);
                    ranks.push(rank);
                }
            }
        }
        self.size.map_isf(&mut ranks);
        jumping.into_iter().zip(&ranks).for_each(|(index, term)| walks[index].gap -= term);

        // The short steps, by rejection from each walk's envelope.
        while !trying.is_empty() {
            let cells: Vec<&Cell> =
                trying.iter().map(|(_, bin)| bin.cell(vector::uniform(rng))).collect();
            let mut terms: Vec<f64> =
                cells.iter().map(|cell| cell.rank(vector::uniform(rng))).collect();
            self.size.map_isf(&mut terms);
            let mut heights: Vec<f64> = trying
                .iter()
                .zip(&terms)
                .map(|((index, _), term)| walks[*index].gap - term + self.a_star)
                .collect();
            self.size.map_sf(&mut heights);
            let mut trials = cells.iter().zip(terms).zip(heights);
            trying.retain(|&(index, _)| {
                let (walk, Some(((cell, term), height))) = (&mut walks[index], trials.next())
                else {
                    return false;
                };
                let accepted = term <= reach(walk) && vector::uniform(rng) * cell.bound < height;
                if accepted {
                    (walk.gap, walk.ratio) = (walk.gap - term, walk.ratio / (kappa * height));
                }
                !accepted
            });
        }
    }
}

#[derive(Clone)]
struct Walk {
    gap: f64,
    ratio: f64,
}

impl Estimator for StateDependent {
    fn design(&self) -> Design {
        self.design.clone()
    }

    fn run(&self, rng: &mut Stream, batch: &Batch, summary: &mut Summary) {
        summary.record_each(batch, 4 * ABREAST, |values| {
            let mut walks = vec![Walk { gap: self.above, ratio: 1.0 }; values.len()];
            values.fill(0.0);
            let mut finished = 0;
            for &(at_least, mu) in &self.steps {
                self.step(rng, mu, &mut walks);
                // Steps 3 and 4.
                for walk in walks.extract_if(.., |walk| walk.gap < 0.0) {
                    (values[finished], finished) = (at_least * walk.ratio, finished + 1);
                }
                if walks.is_empty() {
                    break;
                }
            }
        });
    }
}
