//! The Gaussian and Student's copulas.
//!
//! The lines' scores are Z = L W R. W is standard normal and L holds the loadings. R is 1, or for
//! Student's copula sqrt(df / 2 G) with a gamma variable G of shape df / 2.

use super::correlation::Loadings;
use bigjump_dist::latent::ln_of_gamma;
use bigjump_dist::{LawError, Normal, Size, StudentT, signed_rank, vector};
use rand::Rng;
use std::ops::Range;

/// So many draws are added up in registers, and all their inputs stay in the nearest cache.
const TILE: usize = 32;

/// An elliptical copula of so many lines. Its inputs are W, and then any ln G.
#[derive(Debug)]
pub struct Elliptical {
    loadings: Loadings,
    pub(super) inputs: Vec<Size>,
    /// The law of any one score.
    score: Size,
    student: Option<Student>,
}

#[derive(Debug)]
struct Student {
    df: f64,
    /// The law of ln G + ln(1 + z^2 / df), given one score z.
    given_score: Size,
}

impl Elliptical {
    pub(super) fn new(loadings: Loadings, df: Option<f64>) -> Result<Self, LawError> {
        let normals = loadings.iter().flatten().map(|&(input, _)| input + 1).max().unwrap_or(0);
        let mut score = Size::from(Normal::new(0.0, 1.0)?);
        let (mut inputs, mut student) = (vec![score.clone(); normals], None);
        if let Some(df) = df {
            inputs.push(ln_of_gamma(df / 2.0)?);
            score = StudentT::new(df)?.into();
            student = Some(Student { df, given_score: ln_of_gamma((df + 1.0) / 2.0)? });
        }
        Ok(Self { loadings, inputs, score, student })
    }

    /// For each line, the normal inputs that it loads on, with its coefficients.
    pub fn loadings(&self) -> &[Vec<(usize, f64)>] {
        &self.loadings
    }

    /// The number of normal inputs.
    pub fn normals(&self) -> usize {
        self.inputs.len() - usize::from(self.student.is_some())
    }

    /// The law of the score of a line, or of any direction.
    pub fn score(&self) -> &Size {
        &self.score
    }

    /// A typical R, given this `score` in one direction.
    pub fn spread_at(&self, score: f64) -> f64 {
        self.student.as_ref().map_or(1.0, |it| score.hypot(it.df.sqrt()) / (it.df + 1.0).sqrt())
    }

    pub(super) fn is_comonotone(&self) -> bool {
        self.loadings.iter().all(|row| row[..] == [(0, 1.0)])
    }

    /// Fills a row of `ranks` for each of the `directions`.
    pub(super) fn ranks<'a>(
        &self,
        directions: impl Iterator<Item = &'a [(usize, f64)]>,
        inputs: &[f64],
        ranks: &mut [f64],
    ) {
        let draws = inputs.len() / self.inputs.len();
        let spreads = self.student.as_ref().map(|student| {
            let (mut spreads, ln_half) =
                (inputs[self.normals() * draws..].to_vec(), student.ln_half());
            vector::map(&mut spreads, |ln_gamma| vector::exp(0.5 * (ln_half - ln_gamma)));
            spreads
        });
        combine(&directions.collect::<Vec<_>>(), inputs, draws, ranks);
        let mut scores = vec![0.0; draws];
        for row in ranks.chunks_exact_mut(draws) {
            scores.copy_from_slice(row);
            spreads.iter().for_each(|it| vector::zip(&mut scores, it, |w, spread| w * spread));
            self.ranks_of_scores(&scores, row);
        }
    }

    /// Sets the `ranks` of some `scores`.
    pub fn ranks_of_scores(&self, scores: &[f64], ranks: &mut [f64]) {
        signed_rank::of_symmetric(|values| self.score.map_sf(values), scores, ranks);
    }

    /// Makes the `chosen` draws ones that have these `ranks` in this `direction`.
    pub(super) fn condition(
        &self,
        rng: &mut dyn Rng,
        direction: &[(usize, f64)],
        ranks: &[f64],
        inputs: &mut [f64],
        chosen: Range<usize>,
    ) {
        let (draws, mut wanted) = (inputs.len() / self.inputs.len(), ranks.to_vec());
        self.score.map_isf(&mut wanted);
        if let Some(student) = &self.student {
            let ln_gammas = &mut inputs[self.normals() * draws..][chosen.clone()];
            student.given_score.sample_block(rng, ln_gammas);
            let (ln_df, ln_half) = (student.df.ln(), student.ln_half());
            vector::zip(ln_gammas, &wanted, |ln_gamma, score| {
                ln_gamma - vector::softplus(2.0 * vector::ln(score.abs()) - ln_df)
            });
            vector::zip(&mut wanted, ln_gammas, |score, ln_gamma| {
                score * vector::exp(0.5 * (ln_gamma - ln_half))
            });
        }
        let mut shifts = wanted;
        for &(input, loading) in direction {
            let row = &inputs[input * draws..][chosen.clone()];
            shifts.iter_mut().zip(row).for_each(|(shift, w)| *shift -= loading * w);
        }
        for &(input, loading) in direction {
            let row = &mut inputs[input * draws..][chosen.clone()];
            row.iter_mut().zip(&shifts).for_each(|(w, shift)| *w += loading * shift);
        }
    }
}

impl Student {
    fn ln_half(&self) -> f64 {
        (self.df / 2.0).ln()
    }
}

/// One input's values in some draws, on whole cache lines.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Tile([f64; TILE]);

/// Fills a row of `totals` for each of the `directions`, from a block of `inputs` of so many `draws`.
fn combine(directions: &[&[(usize, f64)]], inputs: &[f64], draws: usize, totals: &mut [f64]) {
    let [mut tiles, mut sums] =
        [inputs.len() / draws, directions.len()].map(|rows| vec![Tile([0.0; TILE]); rows]);
    for start in (0..draws).step_by(TILE) {
        let width = TILE.min(draws - start);
        for (tile, row) in tiles.iter_mut().zip(inputs.chunks_exact(draws)) {
            tile.0[..width].copy_from_slice(&row[start..][..width]);
        }
        combine_tiles(directions, &tiles, &mut sums);
        for (sum, row) in sums.iter().zip(totals.chunks_exact_mut(draws)) {
            row[start..][..width].copy_from_slice(&sum.0[..width]);
        }
    }
}

fn combine_tiles(directions: &[&[(usize, f64)]], tiles: &[Tile], totals: &mut [Tile]) {
    vector::run(
        #[inline(always)]
        move || {
            for (direction, total) in directions.iter().zip(totals) {
                let mut sums = [0.0; TILE];
                for &(input, loading) in *direction {
                    sums.iter_mut().zip(&tiles[input].0).for_each(|(sum, w)| *sum += loading * w);
                }
                total.0 = sums;
            }
        },
    );
}
