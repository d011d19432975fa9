//! The claims of some lines, sorted by rank into bins that a tilt can weigh.

use bigjump_dist::{Count, Size};
use bigjump_models::internal::Joint;

/// In depths -ln rank: the width of the first bins, the growth of later ones, and where the last starts.
const FIRST_WIDTH: f64 = 0.25;
const GROWTH: f64 = 0.15;
const DEEPEST: f64 = 650.0;

/// A bin is cut where the claims leap by more than this share of their size or a typical one, at most so often.
const LEAP: f64 = 0.1;
const MOST_CUTS: usize = 4;

/// The claims of one line whose ranks lie in one range.
pub(super) struct Bin {
    pub(super) line: usize,
    pub(super) ranks: [f64; 2],
    /// The chance that a claim of its source falls in it.
    pub(super) mass: f64,
    /// The claim at its middle rank.
    pub(super) claim: f64,
}

/// Claims that one count numbers: those of a line, or of all the lines under the shock.
pub(super) struct Source {
    pub(super) count: Count,
    /// The number of claims beside a typical one.
    pub(super) others: Count,
    pub(super) bins: Vec<Bin>,
}

/// The independent sources of the `model`'s claims. Those that have no claims are left out.
pub(super) fn sources(model: &Joint) -> Vec<Source> {
    let (claims, lines) = (model.claims(), 0..model.lines().len());
    let source =
        |count: &Count, bins| Source { count: count.clone(), others: count.others(), bins };
    let free = lines.clone().filter(|&line| claims.shocked_mean(line).is_none());
    let free = free
        .map(|line| (line, claims.sums()[line].count()))
        .filter(|(_, count)| count.mean() > 0.0);
    let mut sources: Vec<Source> =
        free.map(|(line, count)| source(count, bins(model, line, 1.0))).collect();
    if let Some(count) = claims.shocked_count() {
        let total: f64 = claims.shocked().map(|(_, mean)| mean).sum();
        let shares = lines.filter_map(|line| Some((line, claims.shocked_mean(line)? / total)));
        sources.push(source(
            count,
            shares.flat_map(|(line, share)| bins(model, line, share)).collect(),
        ));
    }
    sources
}

/// The bins of a `line` that has this `share` of its source's claims.
fn bins(model: &Joint, line: usize, share: f64) -> Vec<Bin> {
    let size = model.claims().sums()[line].size();
    let (mut bins, mut depth, leaps) = (Vec::new(), 0.0f64, leaps(size));
    while depth.is_finite() {
        let next = if depth < DEEPEST {
            depth + FIRST_WIDTH.max(GROWTH * depth).min(20.0)
        } else {
            f64::INFINITY
        };
        let [low, mut high] = [next, depth].map(|depth| (-depth).exp());
        let inside = leaps.iter().filter(|&&rank| low < rank && rank < high).take(MOST_CUTS);
        for low in inside.copied().chain([low]).collect::<Vec<_>>() {
            let claim = size.isf(0.5 * (low + high)).min(1e300);
            bins.push(Bin { line, ranks: [low, high], mass: share * (high - low), claim });
            high = low;
        }
        depth = next;
    }
    bins
}

/// The ranks, falling, at which the claims leap over a gap in their law.
///
/// A bin across one would weigh its large claims as small ones, and a tilt would then all but never draw them.
fn leaps(size: &Size) -> Vec<f64> {
    let places = size.atoms().into_iter().map(|atom| atom.at).chain(size.kinks());
    let least = size.isf(0.5 * size.sf(0.0)).abs();
    let leap = |at: f64| {
        let rank = size.sf(at);
        (rank > 0.0 && size.isf((1.0 - 1e-9) * rank) - at > LEAP * at.abs().max(least))
            .then_some(rank)
    };
    let mut ranks: Vec<f64> = places.filter_map(leap).collect();
    ranks.sort_by(|a, b| b.total_cmp(a));
    ranks.dedup();
    ranks
}
