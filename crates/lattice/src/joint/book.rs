//! The lines added up on one grid, under any shock, with what each has in the total.

use super::bands::BandedLine;
use super::measure::{Grid, Measure};
use super::random_sums::{compound_poisson, poisson_count};
use super::recursion::{first_part, law_of, split_poisson};
use bigjump_dist::numeric::crossing;
use bigjump_dist::{CountFamily, Gamma, SizeLaw};
use bigjump_models::Parts;
use std::f64::consts::TAU;

/// The lines of a model, and their gross claims.
#[derive(Debug)]
pub(super) struct Book<'a> {
    pub(super) claims: &'a Parts,
    pub(super) lines: Vec<BandedLine>,
}

impl Book<'_> {
    /// Values of the shock's factor with their weights. They give any tail but for a share `rel_error` of
    /// it, and for what the `grid`'s pass then leaves out.
    ///
    /// An outcome with n shocked claims has a gamma integrand of shape a = 1 / shock^2 + n. The trapezoidal
    /// rule in the logarithm of the factor, with a step of 2 pi / y, errs by 2 |Gamma(a + iy)| / Gamma(a) of it.
    fn factors(&self, rel_error: f64, grid: &Grid<'_>) -> Option<Vec<(f64, f64)>> {
        let Some(count) = self.claims.shocked_count() else { return Some(vec![(1.0, 1.0)]) };
        let (shape, rare) = (self.claims.shock().powi(-2), 1e3 * grid.pass.negligible);
        let (law, a) =
            (Gamma::new(shape, 1.0 / shape).ok()?, shape + count.inverse_ln_sf(rare.ln()) as f64);
        let ln_ratio = |y: f64| 0.5 * a * (y / a).powi(2).ln_1p() - y * (y / a).atan();
        let step = TAU / crossing(|y| ln_ratio(y) - (rel_error / 6.0).ln(), 1.0, 1e9, 1e-3);
        // The tail grows with the factor, so its lowest values matter less than their probability.
        let [first, last] = [1.0 - rel_error / 2.0, rare].map(|tail| law.isf(tail).ln() / step);
        grid.pass.leave_out(4.0 * rare);
        let factors =
            (first.floor() as i64..=last.ceil() as i64).map(|node| (node as f64 * step).exp());
        Some(factors.map(|factor| (factor, step * factor * law.pdf(factor))).collect())
    }

    /// The law of the total and, if they are wanted `by_line`, that law times each line's amount.
    pub(super) fn laws(
        &self,
        grid: &Grid<'_>,
        by_line: bool,
        rel_error: f64,
    ) -> Option<(Measure, Vec<Measure>)> {
        let (pass, mut total) = (grid.pass, grid.mixture());
        let mut shares: Vec<_> =
            self.lines.iter().filter(|_| by_line).map(|_| grid.mixture()).collect();
        for (factor, weight) in self.factors(rel_error, grid)? {
            let (earlier, mut sum, mut partial) =
                (pass.left_out.take(), grid.point(0.0), Vec::new());
            // The claims that end in the first bands of Poisson lines make one Poisson sum.
            let mut small_claims = Vec::new();
            for (place, line) in self.lines.iter().enumerate() {
                let count = match self.claims.shocked_mean(place) {
                    Some(mean) => poisson_count(factor * mean)?,
                    None => line.count.clone(),
                };
                let law = match count.family() {
                    Some(CountFamily::Poisson(mean))
                        if !by_line && !line.amount.has_outer_map() =>
                    {
                        let (higher, ending) = split_poisson(line, mean, grid)?;
                        small_claims.push((ending, line));
                        higher
                    }
                    _ => law_of(line, &count, grid)?,
                };
                let next = grid.convolve(&sum, &law);
                let before = std::mem::replace(&mut sum, next);
                partial.extend(by_line.then_some((before, law)));
            }
            let mut after = pooled(&small_claims, grid)?;
            total.add(weight, &sum, &after);
            for (share, (before, law)) in shares.iter_mut().zip(partial).rev() {
                share.add(weight, &law.times_amount(grid.step), &grid.convolve(&before, &after));
                after = grid.convolve(&after, &law);
            }
            pass.left_out.set(earlier + weight * pass.left_out.get());
        }
        Some((total.finish(), shares.into_iter().map(|share| share.finish()).collect()))
    }
}

/// The total of the claims that end in some `lines`' first bands, in Poisson numbers with these means.
fn pooled(lines: &[(f64, &BandedLine)], grid: &Grid<'_>) -> Option<Measure> {
    let (whole, nothing) = (lines.iter().map(|(mean, _)| mean).sum::<f64>(), grid.point(0.0));
    if whole == 0.0 {
        return Some(nothing);
    }
    let mut claim = grid.mixture();
    for (mean, line) in lines.iter().filter(|(mean, _)| *mean > 0.0) {
        claim.add(mean / whole, &first_part(line, grid), &nothing);
    }
    compound_poisson(whole, &claim.finish(), grid)
}
