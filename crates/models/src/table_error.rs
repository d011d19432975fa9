//! How the error of a tabulated size reaches a model's tail.
//!
//! A model's value is monotone in each draw. So given the other draws, its tail is the size's tail at
//! some point, and each draw from a table can add that table's relative error once.

use crate::form::Form;
use crate::parts::Parts;
use crate::recursion::{Recursion, RecursiveModel};
use bigjump_dist::{Count, Size, expectation};

/// The shares of the model's tail that a table's absolute error may be. The best one is taken.
const ABSOLUTE_SHARES: [f64; 4] = [1e-8, 1e-6, 1e-4, 1e-2];

/// Numbers of terms that are this much rarer than the model's tail do not count.
const NEGLIGIBLE: f64 = 1e-8;

/// The factor of safety on an estimate of how many of an unending walk's steps matter.
const SAFETY: f64 = 4.0;

impl Form<'_> {
    /// The relative error that tabulated sizes may give a tail of about this size; 0 if there are none.
    pub fn table_error(self, tail: f64) -> f64 {
        let tail = tail.clamp(1e-300, 1.0);
        let ln_error = match self {
            Self::Sum(sum) => of_terms(sum.count(), sum.size(), tail),
            Self::Parts(parts) => of_parts(parts, tail),
            Self::Joint(joint) => of_parts(joint.claims(), tail),
            Self::Modulated(walk) => {
                let errors = walk.sizes().iter().map(|size| of_draw(size, tail));
                walk.steps() as f64 * errors.fold(0.0, f64::max)
            }
            Self::Discounted(walk) => of_recursion(walk.recursion(), tail),
            Self::Stationary(limit) => of_recursion(limit.recursion(), tail),
            Self::Dependent(lines) => of_draws(lines.laws().into_iter().flatten(), tail),
            Self::Function(function) => of_draws(function.inputs(), tail),
            Self::Mapped(mapped) => return mapped.inner().as_form().table_error(tail),
        };
        ln_error.exp_m1()
    }
}

fn of_draw(size: &Size, tail: f64) -> f64 {
    if size.table_error(0.0) == 0.0 {
        return 0.0;
    }
    let errors = ABSOLUTE_SHARES.map(|share| size.table_error(share * tail) + share);
    errors.into_iter().fold(f64::INFINITY, f64::min)
}

fn of_draws<'a>(sizes: impl IntoIterator<Item = &'a Size>, tail: f64) -> f64 {
    sizes.into_iter().map(|size| of_draw(size, tail)).sum()
}

fn of_terms(count: &Count, size: &Size, tail: f64) -> f64 {
    match of_draw(size, tail) {
        0.0 => 0.0,
        error => error * count.inverse_ln_sf(tail.ln() + NEGLIGIBLE.ln()) as f64,
    }
}

fn of_parts(parts: &Parts, tail: f64) -> f64 {
    let free = parts.unshocked().map(|sum| of_terms(sum.count(), sum.size(), tail));
    let shocked = parts.shocked_count().map_or(0.0, |count| {
        parts.shocked().map(|(sum, _)| of_terms(count, sum.size(), tail)).fold(0.0, f64::max)
    });
    free.sum::<f64>() + shocked
}

fn of_recursion(recursion: Recursion<'_>, tail: f64) -> f64 {
    let Recursion { factor, size, drain, steps, .. } = recursion;
    let laws = || [factor, size].into_iter().chain(drain.map(|(time, _)| time));
    let of_step: f64 = laws().map(|law| of_draw(law, tail)).sum();
    let depth = SAFETY * (1.0 - tail.ln());
    match steps {
        _ if of_step == 0.0 => 0.0,
        Some(steps) => of_step * steps as f64,
        None if recursion.is_undiscounted() => {
            // The tail's logarithm is about in proportion to the drift, which the error moves.
            let moved = |law: &Size| {
                of_draw(law, tail) * law.moment(1.0)
                    + (expectation(&**law, |x| x) - law.mean()).abs()
            };
            let drift_error = moved(size) + drain.map_or(0.0, |(time, rate)| rate * moved(time));
            depth * (of_step + (drift_error / recursion.drift().abs()).max(0.0))
        }
        None => depth * of_step * (1.0 + recursion.mean_ln_factor().abs().recip()),
    }
}
