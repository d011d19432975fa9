//! Narrow peaks in a size's density, which make stairs in a sum's tail as atoms do.
//!
//! Stairs that are shorter than two cells show on no grid of a sequence. High-order rounding can
//! settle on a hundred cells, so it has to know beforehand whether to insist on more.

use bigjump_dist::Size;

/// The bins of each octave of the size.
const BINS: usize = 4;

/// A peak is narrow if its bin's mass is this many times the geometric mean of its neighbours'. So
/// its deviation is under about a fifth of its place.
const SHARPNESS: f64 = 1.35;

/// A lone peak makes no stairs unless it has this many times the other mass from two octaves below it up.
const DOMINANCE: f64 = 1.5;

/// Nor does one that holds fewer terms than this on average, or a mass that may be only rounding.
const FEWEST_TERMS: f64 = 0.1;
const LEAST_SHARE: f64 = 1e-9;

/// Whether so many `terms` of a `size` less its `origin` may make stairs, by peaks from `low` to `high`.
pub(crate) fn has_spikes(size: &Size, origin: f64, [low, high]: [f64; 2], terms: f64) -> bool {
    let (bins, ratio) = (BINS * (high.log2() - low.log2()) as usize, (-1.0 / BINS as f64).exp2());
    let distances = std::iter::successors(Some(high), |distance| Some(ratio * distance));
    let edges: Vec<f64> = distances.take(bins + 1).map(|distance| origin + distance).collect();
    let mut tails = edges.clone();
    size.map_sf(&mut tails);
    // From the top down, and without the atoms, whose stairs are searched for as such.
    let mut masses: Vec<f64> = tails.array_windows().map(|[upper, lower]| lower - upper).collect();
    for atom in size.atoms() {
        let bin = edges.partition_point(|&edge| edge >= atom.at).checked_sub(1);
        bin.and_then(|bin| masses.get_mut(bin)).into_iter().for_each(|mass| *mass -= atom.mass);
    }
    let is_peak = |&bin: &usize| {
        let [above, mass, below] = [bin - 1, bin, bin + 1].map(|bin| masses[bin].max(0.0));
        (mass > above && mass >= below && mass > SHARPNESS * (above * below).sqrt())
            && (terms * mass > FEWEST_TERMS && mass > LEAST_SHARE * tails[bin + 1])
    };
    let mut peaks = (1..bins.saturating_sub(1)).filter(is_peak);
    peaks.next().is_some_and(|bin| {
        let peak: f64 = masses[bin - 1..=bin + 1].iter().sum();
        let others = masses.iter().take(bin + 1 + 2 * BINS).sum::<f64>() - peak;
        peak > DOMINANCE * others || peaks.next().is_some()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_narrow_peaks_of_the_density_count() {
        for (size, is_spiky) in [
            ("lognormal(mu=0, sigma=0.5)", false),
            ("pareto(shape=2)", false),
            ("uniform(low=0, high=1)", false),
            ("lomax(shape=2, limit=3)", false),
            ("discrete(values=[0.1, 0.7, 3])", false),
            ("beta(a=0.02, b=0.02)", true),
            ("mixture(laws=[exponential(mean=0.01), gamma(shape=400)], weights=[99, 1])", true),
        ] {
            let found = has_spikes(&size.parse().unwrap(), 0.0, [1e-3, 1e4], 1000.0);
            assert_eq!(found, is_spiky, "{size}");
        }
    }
}
