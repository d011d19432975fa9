//! A finite walk whose laws have only atoms, followed atom by atom while that is cheap.
//!
//! Its tail is all stairs, which pieces would have to find one at a time.

use crate::clock::Clock;
use bigjump_core::{Bounded, Level};
use bigjump_dist::{Atom, Size};
use bigjump_models::internal::Recursion;

/// The most pairs of a value and a draw: in one stage, which takes 48 MB, and in all.
const MOST_PAIRS: usize = 2_000_000;
const MOST_WORK: usize = 60_000_000;
/// Values this near, beside the greatest amount that made them, differ only by rounding.
const SAME_VALUE: f64 = 4e-14;
/// The relative error of a mass, and of the sum of a law's masses.
pub(crate) const ROUNDING: f64 = 5e-12;

/// The law of the walk's value, rising.
pub(crate) struct Enumeration {
    atoms: Vec<Atom>,
    /// Entry i is the mass of all but the first i atoms.
    tails: Vec<f64>,
}

/// The atoms of a `law` that has nothing else.
fn only_atoms(law: &Size) -> Option<Vec<Atom>> {
    let atoms = law.atoms();
    // Each gap is checked, as a rare continuous part would be lost in the total.
    let tails = std::iter::once(1.0).chain(atoms.iter().map(|atom| law.sf(atom.at)));
    let gaps_are_empty =
        tails.zip(&atoms).all(|(before, atom)| before <= law.sf(atom.at.next_down()));
    (gaps_are_empty && law.sf(atoms.last()?.at) == 0.0).then_some(atoms)
}

impl Enumeration {
    pub(crate) fn of(recursion: Recursion<'_>, clock: &Clock<'_>) -> Option<Self> {
        let steps = recursion.steps.filter(|_| recursion.drain.is_none())?;
        let (factors, sizes) = (only_atoms(recursion.factor)?, only_atoms(recursion.size)?);
        let floor = if recursion.has_floor { 0.0 } else { f64::NEG_INFINITY };
        let cancelled = (-sizes[0].at).max(0.0);
        let (mut atoms, mut work) = (vec![Atom { at: 0.0, mass: 1.0 }], 0);
        for steps_left in (1..=steps).rev() {
            let pairs = atoms.len().saturating_mul(factors.len() * sizes.len());
            // The atoms seldom get fewer, so a walk that will be too dear is given up early.
            if pairs > MOST_PAIRS || work + pairs * steps_left > MOST_WORK || clock.check().is_err()
            {
                return None;
            }
            work += pairs;
            let mut next = Vec::with_capacity(pairs);
            for (factor, size) in
                factors.iter().flat_map(|factor| sizes.iter().map(move |size| (factor, size)))
            {
                let moved = |atom: &Atom| Atom {
                    at: (factor.at * atom.at + size.at).max(floor),
                    mass: atom.mass * factor.mass * size.mass,
                };
                next.extend(atoms.iter().map(moved).filter(|atom| atom.mass > 0.0));
            }
            next.sort_by(|a, b| a.at.total_cmp(&b.at));
            next.dedup_by(|later, kept| {
                let is_same = later.at - kept.at <= SAME_VALUE * kept.at.abs().max(cancelled);
                if is_same {
                    // The heavier's place, so that rounding does not drift to one side.
                    *kept = Atom {
                        at: if later.mass > kept.mass { later.at } else { kept.at },
                        mass: kept.mass + later.mass,
                    };
                }
                is_same
            });
            atoms = Some(next).filter(|next| next.iter().all(|atom| atom.at.is_finite()))?;
        }
        let mut tails = vec![0.0; atoms.len() + 1];
        (0..atoms.len())
            .rev()
            .for_each(|index| tails[index] = tails[index + 1] + atoms[index].mass);
        Some(Self { atoms, tails })
    }

    pub(crate) fn len(&self) -> u64 {
        self.atoms.len() as u64
    }

    pub(crate) fn tail(&self, above: f64) -> f64 {
        self.tails[self.atoms.partition_point(|atom| atom.at <= above)].min(1.0)
    }

    /// The quantile and the shortfall. A tail that equals 1 - level but for rounding is taken to equal it.
    pub(crate) fn quantile(&self, level: Level) -> [Bounded; 2] {
        let index = self.tails[1..].partition_point(|&tail| tail > level.tied_tail());
        let quantile = self.atoms[index].at;
        let excess: f64 =
            self.atoms[index..].iter().map(|atom| atom.mass * (atom.at - quantile)).sum();
        [quantile, quantile + excess / level.tail()].map(Bounded::exact)
    }
}
