//! Sums by one tilted Fourier transform, with a bound on what that costs in accuracy.
//!
//! With g the generating function of the sum, its tails have the transform (1 - g(z)) / (1 - z).
//! That is inverted on the circle |z| = exp(tilt). A tilt at the saddle point makes the wanted tail
//! about the largest entry, so rounding errors are small beside it. The discrete transform also adds
//! to each cell those a whole period away (aliasing). A tilt somewhat below the saddle point damps
//! the ones above, and the grid starts low enough that the ones below have no mass.

use crate::chernoff::{LatticeSum, rescale};
use crate::complex::exp_m1;
use crate::counting::Counting;
use crate::curve::{Noise, Series};
use crate::term::LatticeTerm;
use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;
use std::cell::RefCell;
use std::f64::consts::TAU;

/// The most by which the logarithm of the tilt's weight falls short of the saddle's, over a period.
/// A tilt above 0 cannot raise the mass below the grid, so it may fall twice as far.
pub(crate) const MOST_DAMPING: f64 = 36.0;
const LEAST_DAMPING: f64 = 10.0;

/// The logarithm of a transform's rounding error, as a share of its largest entry.
const LN_ROUNDING: f64 = -35.0;

/// Rates, for a whole period, at which to try the bound on aliasing.
const STEEPER_RATES: [f64; 4] = [0.5, 2.0, 8.0, 24.0];

/// Plans up to this length are kept, as making one costs more than using it.
const LONGEST_KEPT_PLAN: usize = 1 << 15;

/// The frequencies that share one sine.
const RUN: usize = 16;

/// A generating function whose logarithm is below the first is 0; above the second, 1 is lost beside it.
const LN_NEGLIGIBLE: f64 = -80.0;
const LN_HUGE: f64 = 30.0;

/// Below this, it is lost beside 1.
const LN_LOST: f64 = -40.0;

/// What the clock is charged for each point of a transform, and for each frequency.
const TRANSFORM_WORK: usize = 50;

thread_local! {
    static PLANNER: RefCell<RealFftPlanner<f64>> = RefCell::new(RealFftPlanner::new());
}

/// A circle of so many `points`, on which to invert the transform of a sum less `first`.
pub(crate) struct Contour<'a> {
    sum: LatticeSum<'a>,
    first: f64,
    points: usize,
    tilt: f64,
    /// The logarithm of the generating function at the tilt.
    ln_mgf: f64,
    /// The logarithm of the unit in which the spectrum is kept, lest it overflow.
    ln_unit: f64,
    /// What aliasing adds to cell k is at most exp(`ln_aliasing` - `aliasing_rate` k).
    ln_aliasing: f64,
    aliasing_rate: f64,
}

/// The spectrum of a series, with a bound on each entry's rounding error.
struct Spectrum {
    values: Vec<Complex64>,
    errors: Vec<f32>,
}

/// The logarithm of a generating function at each frequency.
#[derive(Clone)]
pub(crate) struct LnPgf {
    values: Vec<Complex64>,
    /// Bounds on their rounding errors, in units of the last place of 1.
    errors: Vec<f32>,
    /// The error that each takes over from the terms' transforms, for each unit of 1 - z.
    inherited: f64,
}

impl<'a> Contour<'a> {
    /// The contour that is best for the cells from `lowest` up to `aim`, counted from `first`.
    pub(crate) fn new(
        sum: LatticeSum<'a>,
        first: f64,
        [lowest, aim]: [f64; 2],
        least_points: usize,
    ) -> Self {
        let power = least_points.next_power_of_two();
        let points = if power / 4 * 3 >= least_points { power / 4 * 3 } else { power };
        let ln_mgf = |rate: f64| sum.ln_mgf(rate) - rate * first;
        let (gentle, period) = (sum.saddle(first + aim), points as f64);
        // Chernoff's bound on the mass a period above the aim holds at any rate. Where the saddle
        // point is near 0, a steeper one does far better.
        let steeper = STEEPER_RATES.iter().map(|rate| rate / period).filter(|&rate| rate > gentle);
        let ln_bound = |&(rate, ln_peak): &(f64, f64)| ln_peak - rate * (aim + period);
        let (rate, ln_peak) = steeper
            .map(|rate| (rate, ln_mgf(rate)))
            .fold((gentle, ln_mgf(gentle)), |a, b| if ln_bound(&b) < ln_bound(&a) { b } else { a });
        // Damping lessens aliasing and raises rounding errors, so it goes as far as they balance.
        let rounding_is_less = |tilt: f64| {
            // Where nearly every term rounds to 0, all the tails are small and so are their errors.
            let ln_mgf = ln_mgf(tilt);
            let ln_tails =
                (ln_mgf.exp_m1() / tilt.exp_m1()).abs().max(sum.counting.rounding()).ln();
            let ln_rounding = LN_ROUNDING + ln_tails.min(ln_mgf.max(0.0)) - tilt * lowest;
            ln_rounding <= ln_peak - rate * (lowest + period) + tilt * period
        };
        let damped = |damping: f64| gentle - damping / period;
        let mut too_low = damped(2.0 * MOST_DAMPING).max(0.0).min(damped(MOST_DAMPING));
        let mut tilt = rate - LEAST_DAMPING / period;
        while (tilt - too_low) * period > 1.0 {
            let middle = too_low.midpoint(tilt);
            *if rounding_is_less(middle) { &mut tilt } else { &mut too_low } = middle;
        }
        // The transform is 0 / 0 at z = 1.
        let tilt = Some(tilt).filter(|tilt| tilt.abs() * period > 1.0);
        let tilt = tilt.unwrap_or(-1.0 / period);
        let ln_aliasing = ln_peak - (rate - tilt) * period;
        let ln_mgf = ln_mgf(tilt);
        Self {
            sum,
            first,
            points,
            tilt,
            ln_mgf,
            ln_unit: ln_mgf.max(0.0),
            aliasing_rate: rate,
            ln_aliasing,
        }
    }

    /// P(sum > first + k) for each cell k and, given the sum's `mean`, the mean excess over each.
    pub(crate) fn invert(&self, mean: Option<f64>) -> (Series, Option<Series>) {
        let tails = self.tail_spectrum(self.ln_pgf());
        let excesses = mean.map(|mean| {
            self.series(
                self.excess_spectrum(&tails, mean),
                self.ln_aliasing - (-(-self.aliasing_rate).exp_m1()).ln(),
            )
        });
        (self.series(tails, self.ln_aliasing), excesses)
    }

    /// The tails of the sum beside one typical term of this `pool`, given the `whole` sum's function.
    pub(crate) fn beside_a_term(&self, whole: &LnPgf, pool: usize) -> Series {
        let (counting, terms) = (self.sum.counting.factor(pool), &self.sum.terms[pool..=pool]);
        let change = |deficits: &[Complex64]| {
            counting.ln_pgf_of_others(deficits[0]) - counting.ln_pgf(deficits)
        };
        let at_rate = |rate: f64| {
            change(&[LatticeSum { counting, terms, ..self.sum }.deficits(rate)[0].into()]).re
        };
        let ln_mgf = self.ln_mgf + at_rate(self.tilt);
        let ln_aliasing = self.ln_aliasing + at_rate(self.aliasing_rate);
        let contour = Self { ln_mgf, ln_unit: ln_mgf.max(0.0), ln_aliasing, ..*self };
        let ln_pgf = whole.clone().times(self.ln_factor(counting, terms, change));
        contour.series(contour.tail_spectrum(ln_pgf), ln_aliasing)
    }

    /// ln z and 1 - z at each frequency.
    fn frequencies(&self) -> impl Iterator<Item = (Complex64, Complex64)> {
        let (growth, turn) = (self.tilt.exp_m1(), -TAU / self.points as f64);
        // One sine serves a run of frequencies: 1 - z w = (1 - z) + z (1 - w).
        let chords: [Complex64; RUN] = std::array::from_fn(|i| -exp_m1(0.0, turn * i as f64));
        let mut start = Complex64::ZERO;
        (0..=self.points / 2).map(move |index| {
            let angle = turn * index as f64;
            if index % RUN == 0 {
                start = -exp_m1(growth, angle);
            }
            (Complex64::new(self.tilt, angle), start + (1.0 - start) * chords[index % RUN])
        })
    }

    /// The transform of a term's tails, and their norm.
    fn transform(&self, term: &LatticeTerm) -> (Vec<Complex64>, f64) {
        // Cell k holds P(term > k), less 1 if k is negative, and the cells go round the circle.
        let mut tilted_tails = vec![0.0; self.points];
        let tilted = |tails: &[f64], ln_scale: f64, rate: f64| {
            let mut tails = tails.to_vec();
            rescale(&mut tails, ln_scale, rate);
            tails
        };
        for chunk in tilted(&term.right, 0.0, self.tilt).chunks(self.points) {
            tilted_tails.iter_mut().zip(chunk).for_each(|(sum, tail)| *sum += tail);
        }
        for chunk in tilted(&term.left, -self.tilt, -self.tilt).chunks(self.points) {
            tilted_tails.iter_mut().rev().zip(chunk).for_each(|(sum, tail)| *sum -= tail);
        }
        let used = if term.left.is_empty() { term.right.len() } else { self.points };
        let squares = tilted_tails.iter().take(used).map(|value| value * value);
        let norm = squares.sum::<f64>().sqrt();
        let plan = self.with_planner(|planner| planner.plan_fft_forward(self.points));
        let mut spectrum = plan.make_output_vec();
        if self.sum.clock.allows(TRANSFORM_WORK * self.points) {
            plan.process(&mut tilted_tails, &mut spectrum).expect("the lengths are the plan's");
        }
        (spectrum, norm)
    }

    /// For the whole sum. Independent counts are taken in turn, so memory does not grow with them.
    pub(crate) fn ln_pgf(&self) -> LnPgf {
        let factors = self.sum.counting.factors(self.sum.terms).map(|(counting, terms)| {
            self.ln_factor(counting, terms, |deficits| counting.ln_pgf(deficits))
        });
        factors.reduce(LnPgf::times).expect("a sum has a count")
    }

    /// The function `ln_pgf` of the deficits of one independent `counting`'s `terms`.
    fn ln_factor(
        &self,
        counting: &Counting,
        terms: &[LatticeTerm],
        ln_pgf: impl Fn(&[Complex64]) -> Complex64,
    ) -> LnPgf {
        let (mut spectra, norms): (Vec<_>, Vec<_>) =
            terms.iter().map(|it| self.transform(it)).unzip();
        let sensitivity = sensitivity(LatticeSum { counting, terms, ..self.sum }, self.tilt);
        let inherited = 2.0 * norms.into_iter().fold(0.0, f64::max) * sensitivity;
        let mut deficits = vec![Complex64::ZERO; terms.len()];
        let mut errors = Vec::with_capacity(self.points / 2 + 1);
        let (work, rounding) = (TRANSFORM_WORK + 4 * counting.work() as usize, counting.rounding());
        for (index, (_, one_less_z)) in self.frequencies().enumerate() {
            if !self.sum.clock.allows(work) {
                break;
            }
            deficits
                .iter_mut()
                .zip(&spectra)
                .for_each(|(deficit, term)| *deficit = one_less_z * term[index]);
            let value = ln_pgf(&deficits);
            errors.push((value.l1_norm() + rounding) as f32);
            spectra[0][index] = value;
        }
        errors.resize(self.points / 2 + 1, f32::INFINITY);
        LnPgf { values: spectra.swap_remove(0), errors, inherited }
    }

    fn tail_spectrum(&self, LnPgf { mut values, mut errors, inherited }: LnPgf) -> Spectrum {
        let one = (-self.ln_unit).exp();
        let entries = self.frequencies().zip(&mut values).zip(&mut errors);
        for (((ln_z, one_less_z), value), error) in entries {
            let (ln_pgf, ln_shift) = (*value, self.first * ln_z);
            let ln_shifted = ln_pgf - ln_shift;
            let (pgf_norm, complement) = match ln_shifted.re - self.ln_unit {
                ..LN_NEGLIGIBLE => (0.0, Complex64::from(one)),
                _ if ln_shifted.re < LN_LOST => (0.0, Complex64::from(one)),
                ln if self.ln_unit > LN_HUGE => (ln.exp(), one - (ln_shifted - self.ln_unit).exp()),
                _ => {
                    let growth = ln_shifted.re.exp_m1();
                    (one * (1.0 + growth), -one * exp_m1(growth, ln_shifted.im))
                }
            };
            let ln_error = f64::from(*error) + ln_shift.l1_norm();
            let own = (4.0 * complement.l1_norm() + pgf_norm * ln_error) / one_less_z.l1_norm();
            (*value, *error) = (complement / one_less_z, (own + pgf_norm * inherited) as f32);
        }
        Spectrum { values, errors }
    }

    /// The sums of the tails T from each cell on have the transform (T(1) - z T(z)) / (1 - z).
    fn excess_spectrum(&self, tails: &Spectrum, mean: f64) -> Spectrum {
        let one = (-self.ln_unit).exp();
        let entries = self.frequencies().zip(&tails.values).zip(&tails.errors);
        let (values, errors) = entries
            .map(|(((_, one_less_z), tail), &error)| {
                let value = (one * (mean - self.first) - (1.0 - one_less_z) * tail) / one_less_z;
                let error =
                    self.tilt.exp() * f64::from(error) + 8.0 * one * mean.abs().max(-self.first);
                (value, (error / one_less_z.l1_norm()) as f32)
            })
            .unzip();
        Spectrum { values, errors }
    }

    fn series(
        &self,
        Spectrum { values: mut spectrum, errors }: Spectrum,
        ln_aliasing: f64,
    ) -> Series {
        // Their imaginary parts are rounding alone.
        spectrum[0].im = 0.0;
        spectrum[self.points / 2].im = 0.0;
        let plan = self.with_planner(|planner| planner.plan_fft_inverse(self.points));
        let mut values = plan.make_output_vec();
        plan.process(&mut spectrum, &mut values).expect("the lengths are the plan's");
        values.truncate(self.sum.cells);
        values.shrink_to_fit();
        let ln_scale = self.ln_unit - (self.points as f64).ln();
        rescale(&mut values, ln_scale, -self.tilt);
        let rounding = 2.0 * f64::EPSILON * errors.into_iter().map(f64::from).sum::<f64>();
        let noise = vec![
            Noise { ln_start: rounding.ln() + ln_scale, decay: self.tilt },
            Noise { ln_start: ln_aliasing, decay: self.aliasing_rate },
        ];
        Series { values, noise }
    }

    fn with_planner<T>(&self, plan: impl FnOnce(&mut RealFftPlanner<f64>) -> T) -> T {
        if self.points <= LONGEST_KEPT_PLAN {
            PLANNER.with_borrow_mut(plan)
        } else {
            plan(&mut RealFftPlanner::new())
        }
    }
}

impl LnPgf {
    /// For the product of two generating functions.
    fn times(mut self, other: Self) -> Self {
        self.values.iter_mut().zip(other.values).for_each(|(sum, value)| *sum += value);
        self.errors.iter_mut().zip(other.errors).for_each(|(sum, error)| *sum += error);
        Self { inherited: self.inherited + other.inherited, ..self }
    }
}

/// How fast ln g moves with a term's deficit: about the number of terms under the `tilt`.
fn sensitivity(sum: LatticeSum<'_>, tilt: f64) -> f64 {
    let deficits = sum.deficits(tilt);
    let increment = 1e-6 * deficits.iter().fold(1.0, |most, deficit| deficit.abs().max(most));
    let moved: Vec<f64> = deficits.iter().map(|deficit| deficit + increment).collect();
    (sum.counting.ln_mgf(&deficits) - sum.counting.ln_mgf(&moved)).abs() / increment
}
