//! Regular structure in a sum's law: jumps to put on the grid, and ripples that a coarse grid hides.
//!
//! Terms that lie on or near the multiples of some spacing give a tail like a staircase. Rounding
//! smooths that into a ramp, on which coarse grids agree with each other and not with the truth.

use crate::clock::Clock;
use crate::compound::{Compound, Kind};
use crate::curve::LEAST_STRETCH;
use crate::damping::{Damping, Survival};
use crate::direct::{self, Law};
use crate::spikes::Stairs;
use crate::tolerances::SAME_POINT;
use bigjump_dist::numeric::common_unit;
use bigjump_dist::{Atom, Size};
use realfft::num_complex::Complex64;
use std::cell::LazyCell;
use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::ops::Deref;

/// Up to so many periods from 0, even the first grid resolves each.
const MOST_RESOLVED_PERIODS: f64 = 128.0;

/// The most multiplications to spend on the mass of one atom of the sum.
const MOST_ATOM_WORK: f64 = 2e8;

pub(crate) struct Periodicity {
    /// Each size's atoms, measured from the origin.
    atoms: Vec<Vec<Atom>>,
    /// Atoms from here on put no stair near the point of interest.
    reach: f64,
    /// The greatest length of which every atom is a multiple.
    pub(crate) unit: Option<f64>,
    /// The greatest atom that ends a law's support.
    limit: Option<f64>,
    /// The distance from the origin to the nearest point where a density starts or bends.
    kink: Option<f64>,
    cluster: Option<Cluster>,
    spikes: Vec<Stairs>,
    mean_count: f64,
    fixed_count: Option<f64>,
    /// For a total of several sums, in place of `cluster`: each ripple with what is left of it.
    part_clusters: Vec<(Cluster, Survival)>,
    part_stairs: Option<Survival>,
}

/// Sizes that each keep near one value, so that their sums cluster.
#[derive(Clone, Copy)]
struct Cluster {
    spacing: f64,
    /// The least spread of a size.
    width: f64,
    /// How much of the ripple survives a term: the greatest modulus of a size's characteristic
    /// function at that wavelength.
    coherence: f64,
}

/// A length whose multiples should be nodes.
#[derive(Clone, Copy)]
pub(crate) struct Period {
    pub(crate) length: f64,
    /// Whether the tail jumps there, and so seldom that every grid must show each jump.
    pub(crate) resolved: bool,
}

impl Period {
    /// `x`, or the multiple that it misses only by the rounding of measuring it from `origin`.
    pub(crate) fn snap(self, x: f64, origin: f64) -> f64 {
        let multiple = multiple_of(self.length, x, origin).filter(|&multiple| multiple != 0.0);
        multiple.map_or(x, |multiple| multiple * self.length)
    }
}

impl Periodicity {
    /// The structure that matters to the tail up to about `x`.
    pub(crate) fn new(compound: &Compound, x: f64) -> Self {
        let kinds = || compound.sizes_and_origins();
        let moved = |(size, origin): (&Size, f64)| {
            size.atoms().into_iter().map(|atom| Atom { at: atom.at - origin, ..atom }).collect()
        };
        let atoms: Vec<Vec<Atom>> = kinds().map(moved).collect();
        let reach = if compound.signed.is_some() { f64::INFINITY } else { 2.0 * x };
        let places: Vec<f64> = atoms
            .iter()
            .flatten()
            .map(|atom| atom.at.abs())
            .filter(|&at| at > 0.0 && at < reach)
            .collect();
        let ends = kinds().map(|(size, origin)| (size.support().1 - origin).abs());
        let kinks = kinds().flat_map(|(size, origin)| {
            size.kinks().into_iter().chain([size.support().0]).map(move |at| (at - origin).abs())
        });
        let farthest = kinds().fold(0.0, |far, (_, origin)| origin.abs().max(far));
        let unit = common_unit(&places, |place| SAME_POINT * (place.abs() + farthest));
        let (has_parts, fixed_count) = (compound.has_parts(), compound.fixed_count());
        let damping = LazyCell::new(|| Damping::new(compound));
        Self {
            reach,
            unit,
            limit: ends.filter(|end| places.contains(end)).reduce(f64::max),
            kink: kinks.filter(|&at| at > 0.0 && at.is_finite()).reduce(f64::min),
            cluster: (!has_parts)
                .then(|| cluster(&compound.kinds, fixed_count.is_some(), compound.signed.is_some()))
                .flatten(),
            atoms,
            spikes: Stairs::all(compound, 2.0 * compound.scale(x)),
            mean_count: compound.mean_count(),
            fixed_count: fixed_count.map(|count| count as f64),
            part_clusters: if has_parts { part_clusters(compound, &damping) } else { Vec::new() },
            part_stairs: unit.filter(|_| has_parts).map(|unit| damping.survival(unit, |_| None)),
        }
    }

    /// The period for grids that span about the length `x`.
    pub(crate) fn period(&self, x: f64) -> Option<Period> {
        let is_few = |length: &f64| x / length <= MOST_RESOLVED_PERIODS;
        let few = self.unit.filter(is_few).or(self.limit.filter(is_few));
        let length = few.or(self.unit).or(self.limit).or(self.kink)?;
        Some(Period { length, resolved: few.is_some() })
    }

    /// The same, but one that brings every atom onto a node wherever that can be.
    pub(crate) fn finest_period(&self, x: f64) -> Option<Period> {
        let of_unit = |length| Period { length, resolved: x / length <= MOST_RESOLVED_PERIODS };
        self.unit.map(of_unit).or_else(|| self.period(x))
    }

    /// The places of the kinds that have an atom which matters, away from their origin.
    pub(crate) fn kinds_with_atoms(&self) -> impl Iterator<Item = usize> {
        let matters = |atom: &Atom| atom.at != 0.0 && atom.at.abs() < self.reach;
        (0..self.atoms.len()).filter(move |&index| self.atoms[index].iter().any(matters))
    }

    /// Whether a grid of this `step` misses any of those atoms.
    pub(crate) fn has_atoms_between_nodes(&self, step: f64) -> bool {
        self.unit.is_none_or(|unit| (unit / step).fract() != 0.0)
    }

    /// Whether a random sum has a peak of its own for each number of terms, as far out as `x`.
    pub(crate) fn has_separate_peaks(&self, x: f64) -> bool {
        const CLEAR_RIPPLE: f64 = 1e-4;
        let survives = |it: Cluster| self.surviving(it.coherence, it.spacing, x) > CLEAR_RIPPLE;
        self.fixed_count.is_none() && self.cluster.is_some_and(survives)
    }

    /// Whether grids of this `step` have every atom on a node, and cells enough between them.
    pub(crate) fn shows_atoms(&self, step: f64) -> bool {
        self.unit.is_some_and(|unit| (unit / step).fract() == 0.0 && unit / step >= LEAST_STRETCH)
    }

    /// The length of the stairs near `x` that a grid of this `step` smooths away, times their share
    /// of the probability. Those of the sum's atoms count only if the grid `has_atoms`.
    pub(crate) fn hidden(&self, x: f64, step: f64, has_atoms: bool) -> f64 {
        let by_unit = if has_atoms { self.hidden_by_unit(x, step) } else { 0.0 };
        by_unit.max(self.hidden_by_clusters(x, step)).max(self.hidden_by_spikes(x, step))
    }

    fn hidden_by_spikes(&self, x: f64, step: f64) -> f64 {
        let is_reached = |stairs: &Stairs| self.reach.is_infinite() || stairs.spacing < 2.0 * x;
        let hidden = self.spikes.iter().filter(|it| step >= it.resolving_step && is_reached(it));
        hidden.fold(0.0, |most, stairs| {
            let terms = self.mean_count.max(x.abs() / stairs.spacing);
            most.max(stairs.spacing.min(step * rounding_reach(terms)) * stairs.surviving(x))
        })
    }

    fn hidden_by_unit(&self, x: f64, step: f64) -> f64 {
        self.unit.filter(|_| !self.shows_atoms(step)).map_or(0.0, |unit| {
            if let Some(survival) = self.part_stairs {
                return self.smoothed_length(unit, x, step) * survival.at(x);
            }
            let stairs = self.atoms.iter().map(|atoms| {
                let total = |f: fn(&Atom) -> f64| atoms.iter().map(f).sum::<f64>();
                let not_zero = total(|atom| if atom.at != 0.0 { atom.mass } else { 0.0 });
                let zero = total(|atom| atom.mass) - not_zero;
                let coherence = if self.fixed_count.is_some() {
                    zero + not_zero
                } else {
                    not_zero / (1.0 - zero)
                };
                let typical = total(|atom| atom.mass * atom.at.abs()) / not_zero;
                self.surviving(coherence.min(1.0), typical, x)
            });
            self.smoothed_length(unit, x, step) * stairs.fold(0.0, f64::max)
        })
    }

    fn hidden_by_clusters(&self, x: f64, step: f64) -> f64 {
        let own = self.cluster.map(|it| (it, self.surviving(it.coherence, it.spacing, x)));
        let of_parts = self.part_clusters.iter().map(|&(it, survival)| (it, survival.at(x)));
        of_parts.chain(own).fold(0.0, |most, (Cluster { spacing, width, .. }, surviving)| {
            let length = self.smoothed_length(spacing, x, step);
            let is_shown = step < width / 2.0 && length < spacing;
            if is_shown { most } else { most.max(length * surviving) }
        })
    }

    /// How much of a ripple survives the terms, of this `typical` size, that add up to `x`. Only
    /// half of them are counted, as the rare event favours some values over others.
    fn surviving(&self, coherence: f64, typical: f64, x: f64) -> f64 {
        coherence.powf(0.5 * self.fixed_count.unwrap_or(x.abs() / typical))
    }

    /// Stairs that are wider than the rounding show, but their edges are spread over this length.
    fn smoothed_length(&self, spacing: f64, x: f64, step: f64) -> f64 {
        spacing.min(step * rounding_reach(self.fixed_count.unwrap_or(x.abs() / spacing)))
    }

    /// If `x` is one of the first multiples of the period, P(sum = `x`).
    pub(crate) fn atom_at(
        &self,
        compound: &Compound,
        period: Period,
        x: f64,
        clock: &Clock,
    ) -> Option<f64> {
        let multiple = multiple_of(period.length, x, compound.shift);
        let multiple = multiple.filter(|_| compound.signed.is_none())?;
        if self.kink == Some(period.length) && self.unit.or(self.limit).is_none() {
            return (multiple > 0.0).then_some(0.0);
        }
        let work = direct::additions(&compound.counting, &vec![1.0; compound.pools()])
            * (multiple + 32.0).powi(2);
        if !period.resolved || multiple == 0.0 || work > MOST_ATOM_WORK {
            return None;
        }
        let multiple = multiple as usize;
        let mut pools = vec![vec![0.0; multiple + 1]; compound.pools()];
        for (kind, atoms) in compound.kinds.iter().zip(&self.atoms) {
            for atom in atoms {
                let index = multiple_of(period.length, atom.at, kind.origin);
                if let Some(mass) = index.and_then(|index| pools[kind.pool].get_mut(index as usize))
                {
                    *mass += kind.share * atom.mass;
                }
            }
        }
        let terms: Vec<Law> = pools.into_iter().map(Law::from_masses).collect();
        Some(direct::compound(&compound.counting, &terms, clock).masses[multiple])
    }
}

/// The most cells by which rounding is likely to move a sum of so many `terms`.
pub(crate) fn rounding_reach(terms: f64) -> f64 {
    4.0 * terms.sqrt() + LEAST_STRETCH
}

/// Which multiple of `unit` is `x`, but for the rounding of measuring it from `origin`.
fn multiple_of(unit: f64, x: f64, origin: f64) -> Option<f64> {
    let multiple = (x / unit).round();
    ((x - multiple * unit).abs() <= SAME_POINT * (x.abs() + origin.abs())).then_some(multiple)
}

/// The clusters of the parts whose counts are random. Those within an octave are taken as one, so
/// that the work does not grow with the square of the parts.
fn part_clusters<'a>(
    compound: &Compound,
    damping: &impl Deref<Target = Damping<'a>>,
) -> Vec<(Cluster, Survival)> {
    let of_kind = |kind: &Kind| {
        let is_fixed = compound.counts[kind.pool].constant().is_some();
        let found = cluster(std::slice::from_ref(kind), is_fixed, kind.size.is_signed());
        // The stairs of atoms are counted as such.
        found.filter(|cluster| cluster.width.is_finite())
    };
    let clusters: Vec<Option<Cluster>> = compound.kinds.iter().map(of_kind).collect();
    let octave = |cluster: &Cluster| cluster.spacing.log2().floor() as i32;
    let mut octaves = BTreeMap::new();
    for cluster in clusters.iter().flatten() {
        let joint = octaves.entry(octave(cluster)).or_insert(*cluster);
        (joint.spacing, joint.width) =
            (joint.spacing.max(cluster.spacing), joint.width.min(cluster.width));
    }
    let with_survival = |(key, joint): (i32, Cluster)| {
        let own =
            |index: usize| clusters[index].filter(|it| octave(it) == key).map(|it| it.coherence);
        (joint, damping.survival(joint.spacing, own))
    };
    octaves.into_iter().map(with_survival).collect()
}

/// The cluster of the `kinds` of one count, which have one origin.
fn cluster(kinds: &[Kind], is_fixed: bool, is_signed: bool) -> Option<Cluster> {
    const SAMPLES: u32 = 128;
    let (sizes, origin) = (kinds.iter().map(|kind| &kind.size), kinds[0].origin);
    if is_fixed && sizes.len() == 1 {
        return None;
    }
    // Terms of 0 change nothing in a random count but its law.
    let keeps_zero = is_fixed || is_signed;
    let quantile = |size: &Size, q: f64| size.isf(if keeps_zero { q } else { q * size.sf(origin) });
    let medians = sizes.clone().map(|size| quantile(size, 0.5));
    let least = if is_fixed { medians.clone().fold(f64::INFINITY, f64::min) } else { origin };
    let spacing = medians.map(|median| (median - least).abs()).fold(0.0, f64::max);
    let widths = sizes.clone().map(|size| quantile(size, 0.3) - quantile(size, 0.7));
    let coherence = |size: &Size| {
        let values =
            (0..SAMPLES).map(|i| quantile(size, (f64::from(i) + 0.5) / f64::from(SAMPLES)));
        let phases = values.map(|value| Complex64::cis(TAU * value / spacing));
        phases.sum::<Complex64>().norm() / f64::from(SAMPLES)
    };
    widths.clone().all(|width| width < 0.5 * spacing).then(|| Cluster {
        spacing,
        // A size with no spread is an atom, and counted as such.
        width: widths.filter(|&width| width > 0.0).fold(f64::INFINITY, f64::min),
        coherence: sizes.clone().map(coherence).fold(0.0, f64::max),
    })
}
