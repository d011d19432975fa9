//! How far the stairs that several atoms make can take a tail from the smooth one of a grid.
//!
//! Amounts that are all near the multiples of some length give a sum whose tail has stairs of that
//! length, whether or not they have a common unit. A coarse grid smooths the stairs away, and finer
//! ones agree with it until they begin to show them. But they are peaks of the sum's characteristic
//! function φ, at frequencies t that the grid does not carry. So those are searched. By Parseval's
//! identity, the stairs' mean square length is 2 ∫ |φ(t)|² / t² dt over ∫ |φ(t)|² dt round t = 0.
//! All is under the tilt that centres the sum on the threshold.

use crate::atoms::{AtomicPart, Split};
use crate::clock::Clock;
use crate::compound::Compound;
use crate::spikes::fading;
use crate::tolerances::STAIRS_SHARE;
use bigjump_dist::numeric::minimum;
use bigjump_dist::{Atom, Size};
use realfft::num_complex::Complex64;
use std::f64::consts::{PI, TAU};

/// The bound, in root mean squares. Even stairs need only the root of 3.
const SAFETY: f64 = 6.0;

/// A size with more atoms is represented by a sample of so many, whose characteristic function is
/// only the noise of sampling where it is under the given share of its greatest value.
const SAMPLE: usize = 128;
const SAMPLING_NOISE: f64 = 0.3;

/// More amounts than this line up only by design, and then at a low frequency or on a common unit.
const MOST_ALIGNED_BY_CHANCE: usize = 8;

/// The most frequencies times atoms of one search, for few amounts and for many.
const LONGEST_SEARCH: [usize; 2] = [1 << 24, 1 << 21];

/// What one value of a count's generating function costs, in atoms.
const COUNT_WORK: usize = 16;

/// The frequencies between two tests of whether to go on.
const BATCH: usize = 32;

/// The greatest exponent that a tilt may give an atom.
const STEEPEST: f64 = 500.0;

/// A size's atoms, and its continuous mass as one more atom that fades at high frequencies.
#[derive(Clone)]
pub(crate) struct Outline {
    atoms: Vec<Atom>,
    is_sample: bool,
    pub(crate) continuous: Atom,
    /// The reciprocal of the continuous mass's greatest density, as far as its quantiles tell it.
    width: f64,
}

impl Outline {
    pub(crate) fn new(size: &Size, split: &Split, origin: f64) -> Self {
        const SLICES: usize = 16;
        let quantile = |slice: f64| size.isf(split.continuous_rank(slice / SLICES as f64));
        let (mut at, mut width) = (0.0, 0.0);
        if split.continuous > 0.0 {
            let quantiles: [f64; SLICES] = std::array::from_fn(|i| quantile(i as f64 + 0.5));
            let gaps = quantiles.array_windows().map(|[low, high]| high - low);
            width = SLICES as f64 * gaps.fold(f64::INFINITY, f64::min);
            at = quantiles[SLICES / 2] - origin;
        }
        let is_sample = split.atoms.len() > SAMPLE;
        let atoms = if is_sample { sample(&split.atoms) } else { split.atoms.clone() };
        Self { atoms, is_sample, continuous: Atom { at, mass: split.continuous }, width }
    }

    /// What is left of the continuous mass's characteristic function at this `frequency`.
    pub(crate) fn fading(&self, frequency: f64) -> f64 {
        fading(frequency, self.width)
    }
}

/// A systematic sample by mass, in which a heavy atom keeps about its own.
fn sample(atoms: &[Atom]) -> Vec<Atom> {
    let slice = atoms.iter().map(|atom| atom.mass).sum::<f64>() / SAMPLE as f64;
    let draws = atoms.iter().scan(0.5, |passed: &mut f64, atom| {
        let before = passed.floor();
        *passed += atom.mass / slice;
        Some(Atom { mass: slice * (passed.floor() - before), ..*atom })
    });
    // The greatest is often a limit, which is rare but makes the far tail.
    let rare_limit = atoms.last().filter(|last| last.mass < slice / 2.0);
    draws.filter(|atom| atom.mass > 0.0).chain(rare_limit.copied()).collect()
}

/// A tail as a grid shows it, and what is asked of it.
#[derive(Clone, Copy)]
pub(crate) struct Shown {
    pub(crate) x: f64,
    pub(crate) step: f64,
    pub(crate) tail: f64,
    pub(crate) density: f64,
    /// An error in the tail that is not worth a long search to lessen.
    pub(crate) tolerance: f64,
    /// Whether the sum's atomic part is known exactly, and so hides nothing.
    pub(crate) has_exact_atoms: bool,
}

pub(crate) struct Ripples<'a> {
    compound: &'a Compound,
    outlines: Vec<Outline>,
}

impl<'a> Ripples<'a> {
    pub(crate) fn new(compound: &'a Compound, part: &AtomicPart) -> Self {
        let outline = |((size, origin), split)| Outline::new(size, split, origin);
        Self {
            compound,
            outlines: compound.sizes_and_origins().zip(&part.splits).map(outline).collect(),
        }
    }

    /// Without what takes the sum past `x` by itself, which puts no stair there.
    fn up_to(&self, x: f64) -> Self {
        let mut outlines = self.outlines.clone();
        for outline in outlines.iter_mut().filter(|_| self.compound.signed.is_none()) {
            outline.atoms.retain(|atom| atom.at <= 2.0 * x);
            outline.continuous.at = outline.continuous.at.min(x);
        }
        Self { outlines, ..*self }
    }

    /// The distinct distances of the atoms from 0, rising.
    fn amounts(&self) -> Vec<f64> {
        let atoms = self.outlines.iter().flat_map(|outline| &outline.atoms);
        let mut amounts: Vec<f64> = atoms.map(|atom| atom.at).filter(|&at| at != 0.0).collect();
        amounts.sort_by(f64::total_cmp);
        amounts.dedup();
        amounts
    }

    /// ln E[exp(`tilt` sum)], with each continuous mass times its `weight`, and all times `factor`.
    fn ln_mgf(&self, tilt: f64, factor: f64, weight: impl Fn(&Outline) -> f64) -> f64 {
        let deficit = |outline: &Outline| {
            let atoms: f64 = outline.atoms.iter().map(|atom| tilted_mass(atom, tilt)).sum();
            1.0 - factor * (atoms + weight(outline) * tilted_mass(&outline.continuous, tilt))
        };
        self.compound.ln_mgf(&self.outlines.iter().map(deficit).collect::<Vec<_>>())
    }

    /// The greatest distance of any mass from 0.
    fn extent(&self) -> f64 {
        let atoms = self.outlines.iter().flat_map(|it| it.atoms.iter().chain([&it.continuous]));
        atoms.fold(f64::MIN_POSITIVE, |most, atom| atom.at.abs().max(most))
    }

    /// The saddle point for `x`, with the continuous masses times this `weight`.
    fn saddle(&self, x: f64, weight: f64) -> f64 {
        let cost = |ln_tilt: f64| self.ln_mgf(ln_tilt.exp(), 1.0, |_| weight) - ln_tilt.exp() * x;
        let steepest = STEEPEST / self.extent();
        let gentlest = 0.01 / self.extent() / self.compound.counting.many();
        minimum(cost, gentlest.ln(), steepest.ln()).exp()
    }

    /// Chernoff's bound on the chance that the sum is as high as `x` with every term at an atom
    /// that is not far above it.
    pub(crate) fn atomic_bound(&self, x: f64) -> f64 {
        let near = self.up_to(x);
        let tilt = near.saddle(x, 0.0);
        (near.ln_mgf(tilt, 1.0, |_| 0.0) - tilt * x).exp()
    }

    /// The sum's standard deviation under the `tilt`, by second differences.
    fn spread(&self, tilt: f64) -> f64 {
        let widest = self.extent() * self.compound.counting.many();
        (0..3).fold(widest, |spread, _| {
            let increment = 0.1 / spread;
            let [a, b, c] =
                [0.0, 1.0, 2.0].map(|k| self.ln_mgf(tilt - k * increment, 1.0, |_| 1.0));
            let found = (a - 2.0 * b + c).max(0.0).sqrt() / increment;
            if found.is_finite() { found.max(0.01 * spread) } else { 10.0 * spread }
        })
    }

    /// The most by which the true tail is likely to differ from the one that is `shown`.
    pub(crate) fn error(&self, shown: Shown, clock: &Clock) -> f64 {
        let near = self.up_to(shown.x);
        let amounts = near.amounts().len();
        // The stairs of a single amount are those of the common unit.
        if amounts > usize::from(!shown.has_exact_atoms) { near.search(shown, clock) } else { 0.0 }
    }

    fn search(&self, shown: Shown, clock: &Clock) -> f64 {
        const THINNING: f64 = 1e-6;
        let counting = &self.compound.counting;
        let ln_pgf = |deficits: &[Complex64]| match self.compound.has_parts() {
            true => counting.ln_pgf(&self.compound.pooled(deficits.iter().copied())),
            false => counting.ln_pgf(deficits),
        };
        let tilt = self.saddle(shown.x, 1.0);
        let ln_total = self.ln_mgf(tilt, 1.0, |_| 1.0);
        let bound = (ln_total - tilt * shown.x).exp();
        if bound <= STAIRS_SHARE * shown.tolerance {
            return bound;
        }
        let spread = self.spread(tilt);
        let normal_density = bound / (TAU.sqrt() * spread);
        let density = normal_density.max(shown.density * (bound / shown.tail).min(1.0));
        let share = |ln: Complex64| (ln - ln_total).exp();
        let atomic_share = (self.ln_mgf(tilt, 1.0, |_| 0.0) - ln_total).exp();
        // The error if all that has not faded by this frequency were perfect stairs just beyond it.
        let unsearched = |frequency: f64| {
            let ln_left = self.ln_mgf(tilt, 1.0, |outline| outline.fading(frequency));
            let exact = if shown.has_exact_atoms { atomic_share } else { 0.0 };
            ((ln_left - ln_total).exp() - exact).max(0.0) * density * PI / frequency
        };

        let terms = (ln_total - self.ln_mgf(tilt, 1.0 - THINNING, |_| 1.0)) / THINNING;
        let carried = 1.0 / (shown.step * (1.0 + terms / 4.0).sqrt());
        let (mut frequency, increment) = (carried.max(1.0 / self.extent()), 1.0 / spread);
        let mut waves: Vec<Waves> =
            self.outlines.iter().map(|it| Waves::new(it, tilt, frequency, increment)).collect();
        // The atom of the sum at 0 is in φ at every frequency, but is no stair near the threshold.
        let at_zero = self.outlines.iter().map(|outline| {
            let zero = outline.atoms.iter().find(|atom| atom.at == 0.0);
            Complex64::from(1.0 - zero.map_or(0.0, |atom| atom.mass))
        });
        let at_zero = share(ln_pgf(&at_zero.collect::<Vec<_>>()));

        let amounts = self.amounts().len();
        let is_many = amounts > MOST_ALIGNED_BY_CHANCE;
        let work =
            BATCH * (amounts.max(waves.len()) + COUNT_WORK * counting.work().sqrt() as usize);
        let mut atomic = vec![Complex64::ZERO; waves.len()];
        let (mut whole, mut power, mut error) = (atomic.clone(), 0.0, 0.0);
        for _ in 0..LONGEST_SEARCH[usize::from(is_many)] / work {
            let rest = unsearched(frequency);
            let allowed = (STAIRS_SHARE * shown.tolerance).max(error / 2.0);
            if rest <= allowed || !clock.allows(work + BATCH * counting.work() as usize) {
                return error + rest;
            }
            for _ in 0..BATCH {
                for (i, (waves, outline)) in waves.iter_mut().zip(&self.outlines).enumerate() {
                    let (atoms, continuous) = waves.advance();
                    atomic[i] = 1.0 - atoms;
                    whole[i] = atomic[i] - continuous * outline.fading(frequency);
                }
                let known = if shown.has_exact_atoms { share(ln_pgf(&atomic)) } else { at_zero };
                power += (share(ln_pgf(&whole)) - known).norm_sqr() / frequency.powi(2);
                frequency += increment;
            }
            error = SAFETY * density * (2.0 * power / PI.sqrt()).sqrt();
        }
        // A density far above the normal one shows that many amounts do line up.
        let lined_up = if is_many { (1.0 - 2.0 * normal_density / density).max(0.0) } else { 1.0 };
        error + lined_up * unsearched(frequency)
    }
}

fn tilted_mass(atom: &Atom, tilt: f64) -> f64 {
    atom.mass * (tilt * atom.at).exp()
}

/// The terms of a size's characteristic function, at evenly spaced frequencies.
struct Waves {
    /// Each atom's term and the factor that takes it to the next frequency; the continuous mass first.
    terms: Vec<[Complex64; 2]>,
    /// The square of the modulus below which the atoms' total is taken to be 0.
    noise: f64,
}

impl Waves {
    fn new(outline: &Outline, tilt: f64, frequency: f64, increment: f64) -> Self {
        let term = |atom: &Atom| {
            let value = Complex64::from_polar(tilted_mass(atom, tilt), frequency * atom.at);
            [value, Complex64::cis(increment * atom.at)]
        };
        let total: f64 = outline.atoms.iter().map(|atom| tilted_mass(atom, tilt)).sum();
        Self {
            terms: std::iter::once(&outline.continuous).chain(&outline.atoms).map(term).collect(),
            noise: if outline.is_sample { (SAMPLING_NOISE * total).powi(2) } else { 0.0 },
        }
    }

    /// The atoms' total and the continuous mass's term, after which it moves to the next frequency.
    fn advance(&mut self) -> (Complex64, Complex64) {
        let continuous = self.terms[0][0];
        let atoms: Complex64 = self.terms[1..].iter().map(|[value, _]| value).sum();
        self.terms.iter_mut().for_each(|[value, factor]| *value *= *factor);
        (if atoms.norm_sqr() < self.noise { Complex64::ZERO } else { atoms }, continuous)
    }
}
