//! Narrow peaks in a size's density, which make stairs in a sum's tail as atoms do.
//!
//! Stairs that are shorter than a few cells show on no grid of a sequence, so they have to be known
//! beforehand. They last until the other terms, and the peaks' own widths, wear them down.

use crate::cells::Part;
use crate::comb::{Comb, Continuous, LEAST_MASS, mass};
use crate::compound::Compound;
use std::f64::consts::TAU;

/// The bins of each octave of a size, and the ratio of a bin's ends that follows.
const BINS: usize = 4;
const BIN_RATIO: f64 = 0.840_896_415_253_714_5;

/// They go down to this share of the threshold, or to this share of a typical term if that is less.
const LEAST_SHARES: [f64; 2] = [1e-6, 0.05];

/// A peak is narrow if its bin's mass is this many times the geometric mean of its neighbours'. So
/// its deviation is under about a fifth of its place.
const SHARPNESS: f64 = 1.35;

/// A peak counts if it holds so many terms on average.
const FEWEST_TERMS: f64 = 0.1;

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
        let combs = profiles.iter().flatten().flat_map(|profile| &profile.with_comb);
        spiky.map(|it| &it.with_peaks).chain(combs).flat_map(|it| &it.peaks).map(stairs).collect()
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

/// Continuous mass, as narrow peaks and the rest.
struct Reading {
    peaks: Vec<Peak>,
    /// The top of each bin, and its mass if it is in no peak.
    rest: Vec<[f64; 2]>,
}

impl Reading {
    /// These `bins`, measured from an `origin`, with all of a `comb`'s teeth as one peak.
    fn of_comb(comb: Comb, mut bins: Vec<[f64; 2]>, origin: f64) -> Self {
        let [low, high] = comb.range.map(|end| end - origin);
        let covered = bins.iter_mut().filter(|[top, _]| *top > low && BIN_RATIO * *top < high);
        let mass = covered.map(|[_, mass]| std::mem::take(mass)).sum();
        Self { peaks: vec![Peak { at: comb.spacing, mass, width: comb.width }], rest: bins }
    }

    /// At least this much of the characteristic function is lost at this `frequency` and above.
    fn deficit(&self, frequency: f64) -> f64 {
        let of_peak = |peak: &Peak| peak.mass * (1.0 - fading(frequency, peak.width));
        let of_bin = |[top, mass]: &[f64; 2]| mass * (0.25 * frequency * top).powi(2).min(0.5);
        self.peaks.iter().map(of_peak).chain(self.rest.iter().map(of_bin)).sum::<f64>().max(0.0)
    }
}

/// The continuous mass of one part of a term.
struct Profile {
    with_peaks: Reading,
    with_comb: Option<Reading>,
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
        let (bins, law) = (BINS * (high.log2() - low.log2()) as usize, Continuous::new(size));
        let tops = std::iter::successors(Some(high), |top| Some(BIN_RATIO * top));
        let edges = law.edges(tops.clone().take(bins + 1).map(|top| origin + top).collect());
        let cells = || tops.clone().zip(edges.array_windows());
        let mean = cells().fold(high * edges[0].tail, |mean, (top, [upper, lower])| {
            mean + top * (lower.tail - upper.tail)
        });
        let mut rest: Vec<[f64; 2]> = cells().map(|(top, &cell)| [top, mass(cell)]).collect();
        let with_comb = law.comb(&edges).map(|comb| Reading::of_comb(comb, rest.clone(), origin));
        let is_peak = |&bin: &usize| {
            let [above, mass, below] = [bin - 1, bin, bin + 1].map(|bin| rest[bin][1].max(0.0));
            (mass > above && mass >= below && mass > SHARPNESS * (above * below).sqrt())
                && (terms * mass > FEWEST_TERMS && mass > LEAST_MASS * edges[bin + 1].tail)
        };
        let places: Vec<usize> = (1..bins.saturating_sub(1)).filter(is_peak).collect();
        let peak = |&bin: &usize| {
            let bins = rest[bin - 1..=bin + 1].iter_mut();
            let mass: f64 = bins.map(|[_, mass]| std::mem::take(mass)).sum();
            let quantiles: [f64; SLICES] = std::array::from_fn(|slice| {
                law.quantile([edges[bin - 1], edges[bin + 2]], (slice as f64 + 0.5) / SLICES as f64)
            });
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
                peak.mass > DOMINANCE * others && terms * (1.0 - edges[near].tail) > 1.0
            }
            _ => true,
        };
        Self { with_peaks: Reading { peaks, rest }, with_comb, mean, makes_stairs }
    }

    fn deficit(&self, frequency: f64) -> f64 {
        let readings = self.with_comb.iter().chain([&self.with_peaks]);
        readings.map(|reading| reading.deficit(frequency)).fold(f64::INFINITY, f64::min)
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
            let has_peaks = !profile.with_peaks.peaks.is_empty();
            assert_eq!(profile.makes_stairs && has_peaks, is_spiky, "{size}");
            assert!(profile.with_comb.is_none(), "{size}");
        }
    }
}
