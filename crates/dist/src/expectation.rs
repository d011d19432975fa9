//! Integrals against a law, for laws that have no closed form.

use crate::numeric::integrate;
use crate::{SizeLaw, Tail};
use std::f64::consts::LN_2;

const TOLERANCE: f64 = 1e-12;

/// Depths -ln q at which to split a tail, so that a peak at any rarity is seen.
const DEPTHS: [f64; 14] =
    [0.25, LN_2, 1.5, 3.0, 6.0, 12.0, 20.0, 32.0, 50.0, 80.0, 140.0, 250.0, 450.0, 700.0];

pub(crate) fn sorted(points: impl IntoIterator<Item = f64>, from: f64, to: f64) -> Vec<f64> {
    let mut points: Vec<f64> =
        points.into_iter().filter(|&x| x > from && x < to).chain([from, to]).collect();
    points.sort_by(f64::total_cmp);
    points.dedup();
    points
}

/// The tail probabilities at which `isf` is not smooth.
pub(crate) fn rough_tails<L: SizeLaw + ?Sized>(law: &L) -> Vec<f64> {
    let atoms =
        law.atoms().into_iter().flat_map(|atom| [law.sf(atom.at), law.sf(atom.at) + atom.mass]);
    atoms.chain(law.kinks().into_iter().map(|x| law.sf(x))).collect()
}

/// The mean of `g(Y)`, as an integral over the logarithm of each tail's probability.
pub fn expectation<L: SizeLaw + ?Sized>(law: &L, g: impl Fn(f64) -> f64) -> f64 {
    let rough = rough_tails(law);
    let half = |ln_sf_at: fn(f64) -> f64, depth_of: fn(f64) -> f64| {
        let points =
            sorted(DEPTHS.into_iter().chain(rough.iter().map(|&q| depth_of(q))), LN_2, 700.0);
        let integrand = |depth: f64| {
            let value = g(law.inverse_ln_sf(ln_sf_at(depth)));
            // An overflow this deep is the float's limit, not a sign that the mean is infinite.
            if value.is_finite() || depth < 100.0 { value * (-depth).exp() } else { 0.0 }
        };
        integrate(integrand, &points, TOLERANCE)
    };
    half(|depth| -depth, |q| -q.ln()) + half(|depth| (-(-depth).exp()).ln_1p(), |q| -(-q).ln_1p())
}

/// The integral of `sf` over `[from, to]`, divided by `sf(from)` so that it cannot underflow.
///
/// That is the mean of min(Y, `to`) - `from`, given Y > `from`. Only `to` may be infinite.
pub fn integrate_sf<L: SizeLaw + ?Sized>(law: &L, from: f64, to: f64) -> f64 {
    let (lowest, highest) = law.support();
    let ln_start = law.ln_sf(from);
    if ln_start == f64::NEG_INFINITY || to <= from {
        return 0.0;
    }
    let end = to.min(highest).min(1e305);
    // In t = ln(1 + (x - from) / width) a power tail decays exponentially.
    let width =
        (law.inverse_ln_sf(ln_start - 1.0).min(end) - from).max(from.abs() * 1e-15).max(1e-300);
    let position = |x: f64| {
        if x - from < 1e15 * width {
            ((x - from) / width).ln_1p()
        } else {
            (x - from).ln() - width.ln()
        }
    };
    let deep = DEPTHS.into_iter().map(|depth| law.inverse_ln_sf(ln_start - depth));
    let shallow = [1e-12, 1e-8, 1e-5, 1e-3, 0.03].map(|depth| law.inverse_ln_sf(ln_start - depth));
    let rough = law.atoms().into_iter().map(|atom| atom.at).chain(law.kinks()).chain([lowest]);
    let inside = deep.chain(shallow).chain(rough).filter(|&x| x > from);
    let points = sorted(inside.map(position), 0.0, position(end));
    let excess = |t: f64| if t < 40.0 { width * t.exp_m1() } else { (t + width.ln()).exp() };
    // With an index just above 1, much of the integral lies beyond the floats.
    let beyond = match law.tail() {
        Tail::Power(index) if index > 1.0 && to == f64::INFINITY => {
            (law.ln_sf(end) - ln_start + end.ln()).exp() / (index - 1.0)
        }
        _ => 0.0,
    };
    let integrand = |t: f64| (law.ln_sf(from + excess(t)) - ln_start + t).exp();
    beyond + width * integrate(integrand, &points, TOLERANCE)
}
