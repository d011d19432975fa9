//! Narrow peaks in a size's density, which make stairs in a sum's tail as atoms do.
//!
//! Stairs that are shorter than a few cells show on no grid of a sequence, so they have to be known
//! beforehand. They last until the other terms, and the peaks' own widths, wear them down.

use crate::cells::Part;
use crate::compound::Compound;
use bigjump_dist::Atom;
use std::f64::consts::TAU;

/// The bins of each octave of a size.
const BINS: usize = 4;

/// They go down to this share of the threshold, or to this share of a typical term if that is less.
const LEAST_SHARES: [f64; 2] = [1e-6, 0.05];

/// A peak is narrow if its bin's mass is this many times the geometric mean of its neighbours'. So
/// its deviation is under about a fifth of its place.
const SHARPNESS: f64 = 1.35;

/// A peak counts if it holds so many terms on average, and more mass than may be rounding.
const FEWEST_TERMS: f64 = 0.1;
const LEAST_MASS: f64 = 1e-9;

/// A lone peak makes no stairs unless it has this many times the other mass from two octaves below it up.
const DOMINANCE: f64 = 1.5;

/// The slices of a peak's mass, of which the median one tells its width. At a density that is infinite
/// the narrowest would be far too narrow.
const SLICES: usize = 8;

/// The stairs of one peak. They may be shorter than its place, where several peaks have a common unit.
pub(crate) struct Stairs {
    pub(crate) spacing: f64,
    /// A grid shows them if its step is less than this.
    pub(crate) resolving_step: f64,
    /// The logarithm of the share that the usual terms leave of them, and the rate at which it falls
    /// with the threshold.
    ln_in_bulk: f64,
    decay: f64,
}

impl Stairs {
    /// Those of every peak up to `reach` from 0.
    pub(crate) fn all(compound: &Compound, reach: f64) -> Vec<Self> {
        let terms = compound.mean_count();
        let by_kind = compound.terms.iter().map(|term| term.parts());
        let profiles: Vec<Vec<Profile>> = by_kind
            .map(|parts| parts.map(|part| Profile::new(part, reach, terms)).collect())
            .collect();
        let over_parts = |of: &dyn Fn(&Profile) -> f64| -> Vec<f64> {
            profiles.iter().map(|parts| parts.iter().map(of).sum()).collect()
        };
        let stairs = |peak: &Peak| {
            let deficits = over_parts(&|profile| profile.deficit(TAU / peak.at));
            let (ln_in_bulk, means) = (compound.ln_mgf(&deficits), over_parts(&|it| it.mean));
            let usual_total = compound.kinds.iter().zip(&means).map(|(it, mean)| it.visits * mean);
            // However wide a single count is, it takes so many terms to reach the threshold.
            let decay = match deficits[..] {
                [deficit] => deficit / means[0],
                _ => -ln_in_bulk / usual_total.sum::<f64>(),
            };
            Self { spacing: peak.at, resolving_step: peak.width / 3.0, ln_in_bulk, decay }
        };
        let spiky = profiles.iter().flatten().filter(|profile| profile.makes_stairs);
        spiky.flat_map(|profile| &profile.peaks).map(stairs).collect()
    }

    /// The share of them that is left at `x`. Only half the terms are counted, as the rare event
    /// favours some values over others.
    pub(crate) fn surviving(&self, x: f64) -> f64 {
        (0.5 * self.ln_in_bulk.min(-self.decay * x.abs())).exp()
    }
}

struct Peak {
    at: f64,
    mass: f64,
    /// The reciprocal of the typical density that it has by itself.
    width: f64,
}

/// The continuous mass of one part of a term, as narrow peaks and the rest.
struct Profile {
    peaks: Vec<Peak>,
    /// The top of each bin, and its mass if it is in no peak.
    rest: Vec<[f64; 2]>,
    /// Roughly the part's mean, up to the highest bin.
    mean: f64,
    /// The stairs of a size that is all one peak are known as those of a cluster.
    makes_stairs: bool,
}

impl Profile {
    fn new(part: &Part, reach: f64, terms: f64) -> Self {
        let Part { ref size, origin, end, typical, .. } = *part;
        // Some laws are very slow beyond their end.
        let high = reach.min(2.0 * (end - origin)).min(f64::MAX);
        let low = (LEAST_SHARES[0] * high).min(LEAST_SHARES[1] * typical).max(f64::MIN_POSITIVE);
        let (bins, ratio) =
            (BINS * (high.log2() - low.log2()) as usize, (-1.0 / BINS as f64).exp2());
        let tops = std::iter::successors(Some(high), |top| Some(ratio * top));
        let edges: Vec<f64> = tops.clone().take(bins + 1).map(|top| origin + top).collect();
        let mut tails = edges.clone();
        size.map_sf(&mut tails);
        let masses = tails.array_windows().map(|[upper, lower]| lower - upper);
        let mut rest: Vec<[f64; 2]> = tops.zip(masses).map(Into::into).collect();
        let mean = rest.iter().fold(high * tails[0], |mean, [top, mass]| mean + top * mass);
        let atoms = size.atoms();
        for atom in &atoms {
            let bin = edges.partition_point(|&edge| edge >= atom.at).checked_sub(1);
            bin.and_then(|bin| rest.get_mut(bin)).into_iter().for_each(|bin| bin[1] -= atom.mass);
        }
        let is_peak = |&bin: &usize| {
            let [above, mass, below] = [bin - 1, bin, bin + 1].map(|bin| rest[bin][1].max(0.0));
            (mass > above && mass >= below && mass > SHARPNESS * (above * below).sqrt())
                && (terms * mass > FEWEST_TERMS && mass > LEAST_MASS * tails[bin + 1])
        };
        let places: Vec<usize> = (1..bins.saturating_sub(1)).filter(is_peak).collect();
        let peak = |&bin: &usize| {
            let bins = rest[bin - 1..=bin + 1].iter_mut();
            let mass: f64 = bins.map(|[_, mass]| std::mem::take(mass)).sum();
            let [from, to] =
                [bin + 2, bin - 1].map(|edge| atoms.partition_point(|it| it.at <= edges[edge]));
            let quantile = |slice: usize| {
                let rank = tails[bin - 1] + mass * (slice as f64 + 0.5) / SLICES as f64;
                let past = |rank: f64, atom: &Atom| {
                    if rank > size.sf(atom.at) { rank + atom.mass } else { rank }
                };
                size.isf(atoms[from..to].iter().rev().fold(rank, past).min(1.0))
            };
            let quantiles: [f64; SLICES] = std::array::from_fn(quantile);
            let mut gaps: [f64; SLICES - 1] =
                std::array::from_fn(|i| quantiles[i] - quantiles[i + 1]);
            gaps.sort_by(f64::total_cmp);
            Peak { at: rest[bin][0], mass, width: SLICES as f64 * gaps[SLICES / 2 - 1] }
        };
        let peaks: Vec<Peak> = places.iter().map(peak).collect();
        let makes_stairs = match (&peaks[..], &places[..]) {
            ([peak], [bin]) => {
                let near = (bin + 2 * BINS).min(bins);
                let others: f64 = rest[..near].iter().map(|[_, mass]| mass).sum();
                peak.mass > DOMINANCE * others && terms * (1.0 - tails[near]) > 1.0
            }
            _ => true,
        };
        Self { peaks, rest, mean, makes_stairs }
    }

    /// At least this much of the part's characteristic function is lost at this `frequency` and above.
    fn deficit(&self, frequency: f64) -> f64 {
        let of_peak = |peak: &Peak| peak.mass * (1.0 - fading(frequency, peak.width));
        let of_bin = |[top, mass]: &[f64; 2]| mass * (0.25 * frequency * top).powi(2).min(0.5);
        self.peaks.iter().map(of_peak).chain(self.rest.iter().map(of_bin)).sum::<f64>().max(0.0)
    }
}

/// What is left at this `frequency` of the characteristic function of a density whose greatest value is 1 / `width`.
pub(crate) fn fading(frequency: f64, width: f64) -> f64 {
    1.0 / (1.0 + (0.5 * frequency * width).powi(2)).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_narrow_peaks_beside_other_mass_make_stairs() {
        for (size, is_spiky) in [
            ("lognormal(mu=0, sigma=0.5)", false),
            ("lognormal(mu=0, sigma=0.01)", false),
            ("pareto(shape=2)", false),
            ("uniform(low=0, high=1)", false),
            ("lomax(shape=2, limit=3)", false),
            ("discrete(values=[0.1, 0.7, 3])", false),
            ("beta(a=0.02, b=0.02)", true),
            ("mixture(laws=[exponential(mean=0.01), gamma(shape=400)], weights=[99, 1])", true),
        ] {
            let profile = Profile::new(&Part::new(size.parse().unwrap(), 0.0), 1e4, 1000.0);
            assert_eq!(profile.makes_stairs && !profile.peaks.is_empty(), is_spiky, "{size}");
        }
    }
}
