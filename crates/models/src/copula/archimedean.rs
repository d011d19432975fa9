//! Clayton's and Gumbel's copulas, after Marshall and Olkin (1988).
//!
//! The lines share a *frailty* F, whose Laplace transform psi is the copula's generator. Line i has the
//! level psi(E_i / F), with an exponential E_i of its own. Its *score* is Z = ln F - ln E_i.

use bigjump_dist::latent::{GumbelNoise, ln_of_gamma, ln_of_stable};
use bigjump_dist::signed_rank::LEAST;
use bigjump_dist::{LawError, Size, vector};
use rand::Rng;
use rand::distr::Distribution;
use std::ops::Range;

/// An Archimedean copula of so many lines. Its inputs are a multiple of ln F, and then each -ln E_i.
#[derive(Debug)]
pub struct Archimedean {
    is_gumbel: bool,
    theta: f64,
    pub(super) inputs: Vec<Size>,
    /// The law of the logarithm of the gamma variable that F has in it, given one line.
    given_line: Size,
}

impl Archimedean {
    /// psi(t) = (1 + t)^(-1 / `theta`), and F is gamma.
    pub(super) fn clayton(theta: f64, lines: usize) -> Result<Self, LawError> {
        let inputs = inputs(ln_of_gamma(1.0 / theta)?, lines);
        Ok(Self { is_gumbel: false, theta, inputs, given_line: ln_of_gamma(1.0 + 1.0 / theta)? })
    }

    /// psi(t) = exp(-t^(1 / `theta`)), and F is stable.
    pub(super) fn gumbel(theta: f64, lines: usize) -> Result<Self, LawError> {
        let inputs = inputs(ln_of_stable(1.0 / theta)?, lines);
        Ok(Self { is_gumbel: true, theta, inputs, given_line: ln_of_gamma(1.0 - 1.0 / theta)? })
    }

    /// ln F over the first input.
    fn scale(&self) -> f64 {
        if self.is_gumbel { self.theta } else { 1.0 }
    }

    /// Fills a row of `ranks` for each line, whose level is psi(exp(-Z)).
    pub(super) fn line_ranks(&self, inputs: &[f64], ranks: &mut [f64]) {
        let (frailties, noises) = inputs.split_at(inputs.len() / self.inputs.len());
        let (scale, alpha) = (self.scale(), 1.0 / self.theta);
        ranks.copy_from_slice(noises);
        for row in ranks.chunks_exact_mut(frailties.len()) {
            vector::zip(row, frailties, |noise, frailty| -noise - scale * frailty);
        }
        if self.is_gumbel {
            vector::map(ranks, |ln_t| vector::exp(alpha * ln_t));
        } else {
            vector::map(
                ranks,
                #[inline(always)]
                |ln_t| alpha * vector::softplus(ln_t),
            );
        }
        vector::map(
            ranks,
            #[inline(always)]
            |exponent| {
                let (above, below) = (-vector::exp_m1(-exponent), vector::exp(-exponent));
                vector::max(LEAST, vector::min(above, below)).copysign(below - above)
            },
        );
    }

    /// Makes the `chosen` draws ones in which this `line` has these `ranks`, none below the median.
    ///
    /// Given t = E_i / F, the frailty's law is weighted by F exp(-t F).
    pub(super) fn condition(
        &self,
        rng: &mut dyn Rng,
        line: usize,
        ranks: &[f64],
        inputs: &mut [f64],
        chosen: Range<usize>,
    ) {
        let (frailties, noises) = inputs.split_at_mut(inputs.len() / self.inputs.len());
        let scores = &mut noises[line * frailties.len()..][chosen.clone()];
        let (frailties, theta) = (&mut frailties[chosen], self.theta);
        vector::zip(scores, ranks, |_, rank| -vector::ln_1p(-rank));
        let mut gammas = vec![0.0; ranks.len()];
        self.given_line.sample_block(rng, &mut gammas);
        if self.is_gumbel {
            vector::map(scores, |exponent| -theta * vector::ln(exponent));
            // That is a stable variable tilted by exp(-t F), plus a gamma one over t.
            for ((frailty, &score), ln_gamma) in frailties.iter_mut().zip(&*scores).zip(gammas) {
                while (theta * *frailty - score).exp() > -vector::uniform(rng).ln() {
                    *frailty = self.inputs[0].sample(rng);
                }
                *frailty += vector::softplus(ln_gamma + score - theta * *frailty) / theta;
            }
        } else {
            vector::zip(&mut gammas, scores, |ln_gamma, exponent| ln_gamma - theta * exponent);
            frailties.copy_from_slice(&gammas);
            vector::map(scores, |exponent| -vector::ln(vector::exp_m1(theta * exponent)));
        }
        let scale = self.scale();
        vector::zip(scores, frailties, |score, frailty| score - scale * frailty);
    }
}

fn inputs(frailty: Size, lines: usize) -> Vec<Size> {
    std::iter::once(frailty).chain(std::iter::repeat_n(GumbelNoise.into(), lines)).collect()
}
