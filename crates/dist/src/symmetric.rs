//! A law that is a magnitude with a fair random sign, in terms of that magnitude's functions.

use crate::{SizeLaw, Tail, vector};
use std::f64::consts::LN_2;

#[inline(always)]
pub(crate) fn sf(x: f64, magnitude_sf: f64) -> f64 {
    if x >= 0.0 { 0.5 * magnitude_sf } else { 1.0 - 0.5 * magnitude_sf }
}

pub(crate) fn ln_sf(x: f64, magnitude_ln_sf: f64) -> f64 {
    if x >= 0.0 { magnitude_ln_sf - LN_2 } else { (-0.5 * magnitude_ln_sf.exp()).ln_1p() }
}

pub(crate) fn inverse_ln_sf(ln_q: f64, magnitude_inverse: impl Fn(f64) -> f64) -> f64 {
    if ln_q <= -LN_2 {
        magnitude_inverse(ln_q + LN_2)
    } else {
        -magnitude_inverse((-2.0 * ln_q.exp_m1()).abs().ln())
    }
}

pub(crate) fn mean(tail: Tail) -> f64 {
    if tail.index() > 1.0 { 0.0 } else { f64::INFINITY }
}

/// Runs `inner` on a copy of `values`, and lets `combine` see each old value beside its result.
pub(crate) fn map_beside(
    values: &mut [f64],
    inner: impl Fn(&mut [f64]),
    combine: impl Fn(f64, f64) -> f64 + Copy,
) {
    let mut results = [0.0; 128];
    for chunk in values.chunks_mut(results.len()) {
        let results = &mut results[..chunk.len()];
        results.copy_from_slice(chunk);
        inner(results);
        vector::zip(chunk, results, combine);
    }
}

pub(crate) fn map_sf(values: &mut [f64], magnitude: &impl SizeLaw) {
    let inner = |block: &mut [f64]| {
        vector::map(block, f64::abs);
        magnitude.map_sf(block);
    };
    map_beside(values, inner, sf);
}

pub(crate) fn map_isf(values: &mut [f64], magnitude: &impl SizeLaw) {
    let inner = |block: &mut [f64]| {
        vector::map(block, |q| 2.0 * vector::min(q, 1.0 - q));
        magnitude.map_isf(block);
    };
    map_beside(values, inner, |q, size| size.copysign(0.5 - q));
}
