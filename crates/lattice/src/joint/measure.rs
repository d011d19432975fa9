//! Laws on a grid, with their atoms kept apart, and sums of their convolutions.

use super::moments::Moments;
use crate::clock::Clock;
use bigjump_dist::vector;
use realfft::num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use std::cell::{Cell, OnceCell};
use std::sync::Arc;

/// A convolution by transforms costs about so many multiplications for each point of one.
const TRANSFORM_WORK: usize = 20;

/// The forward transform and its inverse.
type Plans = (Arc<dyn RealToComplex<f64>>, Arc<dyn ComplexToReal<f64>>);

/// What all the grids behind one curve share.
pub(super) struct Pass<'a> {
    pub(super) clock: &'a Clock<'a>,
    /// How many times the first grids' steps are halved.
    pub(super) halvings: i32,
    /// Before any halving, a total's grid has no more cells than this merely to match the value's step.
    pub(super) matching_cells: f64,
    /// Outcomes less likely than this are left out.
    pub(super) negligible: f64,
    /// Whether the tail is large enough beside a transform's rounding.
    pub(super) may_transform: bool,
    /// How many moments are wanted of what lies beyond the grid.
    pub(super) orders: usize,
    /// A bound on the probability that was left out.
    pub(super) left_out: Cell<f64>,
    /// Whether an atom had to be shared between two nodes.
    pub(super) is_blurred: Cell<bool>,
    /// The most of the value that one cell of any grid stands for.
    pub(super) widest_cell: Cell<f64>,
    /// Whether any claim has continuous mass.
    pub(super) has_spread: Cell<bool>,
}

impl Pass<'_> {
    pub(super) fn leave_out(&self, probability: f64) {
        self.left_out.set(self.left_out.get() + probability);
    }
}

/// The nodes 0, `step`, ..., up to its top.
pub(super) struct Grid<'a> {
    pub(super) pass: &'a Pass<'a>,
    pub(super) step: f64,
    pub(super) cells: usize,
    plans: OnceCell<Plans>,
}

/// Part or all of the law of an amount that is never negative.
#[derive(Clone, Default)]
pub(super) struct Measure {
    /// The mass of the atoms at each node.
    pub(super) atoms: Vec<f64>,
    /// The continuous mass, shared between nodes so as to keep its mean.
    pub(super) spread: Vec<f64>,
    /// What lies above the top node.
    pub(super) beyond: Moments,
    /// What lies on the nodes, and how many hold any mass.
    inside: OnceCell<(Moments, usize)>,
    spectra: OnceCell<[Vec<Complex64>; 2]>,
}

impl Measure {
    fn parts(&self) -> [&[f64]; 2] {
        [&self.atoms, &self.spread]
    }

    /// The measure with each mass multiplied by its amount.
    pub(super) fn times_amount(&self, step: f64) -> Self {
        let [atoms, spread] = self.parts().map(|masses| {
            masses.iter().enumerate().map(|(node, mass)| node as f64 * step * mass).collect()
        });
        Self { atoms, spread, beyond: Moments::of(self.beyond.0[1], 0.0), ..Self::default() }
    }

    fn len(&self) -> usize {
        self.atoms.len().max(self.spread.len())
    }

    fn inside(&self, step: f64) -> (Moments, usize) {
        *self.inside.get_or_init(|| {
            let mut all = Moments::on_nodes(&self.atoms, 0, step);
            all.add(1.0, Moments::on_nodes(&self.spread, 0, step));
            let used = self.atoms.iter().chain(&self.spread).filter(|&&mass| mass != 0.0).count();
            (all, used)
        })
    }
}

/// Adds `weight` times the `masses` to those of `sum` from `first` on.
fn add_scaled(sum: &mut Vec<f64>, first: usize, weight: f64, masses: &[f64]) {
    sum.resize(sum.len().max(first + masses.len()), 0.0);
    vector::zip(&mut sum[first..], masses, |sum, mass| sum + weight * mass);
}

impl<'a> Grid<'a> {
    pub(super) fn new(pass: &'a Pass<'a>, step: f64, cells: usize) -> Self {
        Self { pass, step, cells, plans: OnceCell::new() }
    }

    pub(super) fn top(&self) -> f64 {
        (self.cells - 1) as f64 * self.step
    }

    /// Enough that no convolution wraps round.
    fn points(&self) -> usize {
        let power = (2 * self.cells).next_power_of_two();
        [power / 8 * 5, power / 4 * 3].into_iter().find(|&n| n >= 2 * self.cells).unwrap_or(power)
    }

    fn plans(&self) -> &Plans {
        self.plans.get_or_init(|| {
            let mut planner = RealFftPlanner::new();
            (planner.plan_fft_forward(self.points()), planner.plan_fft_inverse(self.points()))
        })
    }

    /// The transforms of the atoms and the spread. Each is empty where there is no such mass.
    fn spectra<'m>(&self, measure: &'m Measure) -> &'m [Vec<Complex64>; 2] {
        let transform = |masses: &[f64]| {
            let (plan, mut padded) = (&self.plans().0, masses.to_vec());
            if masses.is_empty() {
                return Vec::new();
            }
            padded.resize(self.points(), 0.0);
            let mut spectrum = plan.make_output_vec();
            plan.process(&mut padded, &mut spectrum).expect("the lengths are the plan's");
            spectrum
        };
        measure.spectra.get_or_init(|| measure.parts().map(transform))
    }

    pub(super) fn mixture(&self) -> Mixture<'_> {
        let (masses, spectra, lengths, beyond) = Default::default();
        Mixture { grid: self, masses, spectra, lengths, beyond }
    }

    /// The law of the sum of two independent amounts.
    pub(super) fn convolve(&self, first: &Measure, second: &Measure) -> Measure {
        let mut mixture = self.mixture();
        mixture.add(1.0, first, second);
        mixture.finish()
    }
}

/// A weighted sum of convolutions, as it is being added up.
pub(super) struct Mixture<'a> {
    grid: &'a Grid<'a>,
    /// The atoms and the spread: what was convolved directly, and what by transforms, with its length.
    masses: [Vec<f64>; 2],
    spectra: [Vec<Complex64>; 2],
    lengths: [usize; 2],
    beyond: Moments,
}

impl Mixture<'_> {
    /// Adds `weight` times the law of the sum of two independent amounts.
    pub(super) fn add(&mut self, weight: f64, first: &Measure, second: &Measure) {
        let (grid, pass) = (self.grid, self.grid.pass);
        let [(inside, used), (other_inside, other_used)] =
            [first, second].map(|one| one.inside(grid.step));
        if used > other_used {
            return self.add(weight, second, first);
        }
        for (a, b) in
            [(first.beyond, other_inside), (first.beyond, second.beyond), (inside, second.beyond)]
        {
            self.beyond.add(weight, a.convolved(b));
        }
        let transforms = pass.may_transform && used * second.len() > TRANSFORM_WORK * grid.points();
        // Only two atoms add up to an atom.
        for (i, j, part) in [(0, 0, 0), (0, 1, 1), (1, 0, 1), (1, 1, 1)] {
            let (a, b) = (first.parts()[i], second.parts()[j]);
            if a.is_empty() || b.is_empty() {
                continue;
            } else if !transforms {
                self.add_directly(part, weight, a, b);
            } else if pass.clock.allows(TRANSFORM_WORK * grid.points()) {
                self.lengths[part] = self.lengths[part].max(a.len() + b.len() - 1);
                let (a, b) = (&grid.spectra(first)[i], &grid.spectra(second)[j]);
                self.spectra[part].resize(a.len(), Complex64::ZERO);
                let sums = self.spectra[part].iter_mut().zip(a).zip(b);
                sums.for_each(|((sum, a), b)| *sum += weight * a * b);
            }
        }
    }

    fn add_directly(&mut self, part: usize, weight: f64, first: &[f64], second: &[f64]) {
        let (a, b) =
            [first, second].map(|masses| masses.iter().filter(|&&mass| mass != 0.0).count()).into();
        let (sparse, dense) = if a <= b { (first, second) } else { (second, first) };
        let skipped = dense.iter().take_while(|&&mass| mass == 0.0).count();
        for (node, &mass) in sparse.iter().enumerate() {
            if mass != 0.0 && self.grid.pass.clock.allows(dense.len()) {
                add_scaled(
                    &mut self.masses[part],
                    node + skipped,
                    weight * mass,
                    &dense[skipped..],
                );
            }
        }
    }

    pub(super) fn finish(self) -> Measure {
        let Self { grid, mut masses, spectra, lengths, mut beyond } = self;
        for ((masses, mut spectrum), length) in masses.iter_mut().zip(spectra).zip(lengths) {
            if length > 0 {
                let plan = &grid.plans().1;
                let mut values = plan.make_output_vec();
                // Their imaginary parts are rounding alone.
                (spectrum[0].im, spectrum[grid.points() / 2].im) = (0.0, 0.0);
                plan.process(&mut spectrum, &mut values).expect("the lengths are the plan's");
                add_scaled(masses, 0, 1.0 / grid.points() as f64, &values[..length]);
            }
            beyond.add(1.0, Moments::on_nodes(masses, grid.cells, grid.step));
            masses.truncate(grid.cells);
            // Products of such masses would be subnormal, which is slow. They are far below what is left out.
            let least = 1e-12 * grid.pass.negligible;
            masses.iter_mut().filter(|mass| mass.abs() < least).for_each(|mass| *mass = 0.0);
            masses
                .truncate(masses.iter().rposition(|&mass| mass != 0.0).map_or(0, |last| last + 1));
            masses.shrink_to_fit();
        }
        let [atoms, spread] = masses;
        Measure { atoms, spread, beyond, ..Measure::default() }
    }
}
