//! What every model gives.

use crate::cumulants::Cumulants;
use bigjump_dist::Size;
use rand::Rng;
use std::fmt::Debug;

/// Sums of atoms that lie this near the threshold, relatively, are taken to equal it.
pub(crate) const TIE: f64 = 2e-13;

/// A random value whose tail P(value > `above`) is wanted.
pub trait TailModel: Debug + Send + Sync {
    /// Fills `values` with independent draws.
    fn simulate(&self, rng: &mut dyn Rng, values: &mut [f64]);

    /// Roughly how many variates one draw takes.
    fn work(&self) -> f64;

    /// The least and the greatest value, which may be infinite.
    fn support(&self) -> (f64, f64);

    /// The one-big-jump approximation of the tail, where the model's tail is of that kind.
    fn asymptote(&self, _above: f64) -> Option<f64> {
        None
    }

    /// The order from which the moments of the right tail are infinite; infinite if they all exist.
    fn tail_index(&self) -> f64 {
        f64::INFINITY
    }

    /// The mean, the variance and the third central moment, where they have a closed form.
    #[doc(hidden)]
    fn cumulants(&self) -> Option<Cumulants> {
        None
    }

    /// Whether the right tail has a mean, and so an expected shortfall.
    fn has_mean(&self) -> bool {
        // An index that was found numerically may be a hair above its true value of 1.
        self.tail_index() > 1.0 + 1e-6
    }

    /// A lower and an upper bound on the tail, often loose.
    fn bounds(&self, _above: f64) -> [f64; 2] {
        [0.0, 1.0]
    }

    /// The level to compare a computed value with, to tell whether it exceeds `above`.
    ///
    /// With atoms it is a hair higher, so that three terms of 0.1 do not exceed 0.3 by rounding.
    fn strict_threshold(&self, above: f64) -> f64 {
        above
    }

    /// The tail in closed form, for the models and thresholds that have one.
    fn exact(&self, above: f64) -> Option<f64> {
        certain(self.support(), above)
    }
}

/// 1 or 0 for a threshold outside the `support`.
pub(crate) fn certain((lowest, highest): (f64, f64), above: f64) -> Option<f64> {
    let above = above + TIE * above.abs();
    if above < lowest { Some(1.0) } else { (above >= highest).then_some(0.0) }
}

/// [`TailModel::strict_threshold`] for a model of these `sizes`.
pub(crate) fn clear_of_atoms(sizes: &[Size], above: f64) -> f64 {
    let atoms =
        sizes.iter().flat_map(|size| size.atoms()).map(|atom| atom.at).filter(|&at| at != 0.0);
    // Only negative atoms can cancel, and so leave an error larger than the threshold's own.
    above + TIE * atoms.map(|at| above.abs().max(-at)).fold(0.0, f64::max)
}

/// Whether a threshold differs from a finite `amount` by rounding alone.
pub(crate) fn is_tied(above: f64, amount: f64) -> bool {
    amount.is_finite() && (above - amount).abs() <= TIE * amount.abs()
}

/// P(`size` > `above`), which leaves out an atom that rounding alone has put above the threshold.
pub(crate) fn strict_sf(size: &Size, above: f64) -> f64 {
    let tail = size.sf(above);
    // Listing the atoms may be slow, and most thresholds have no jump beside them.
    if size.sf(above + TIE * above.abs()) >= (1.0 - TIE) * tail {
        return tail;
    }
    let tied = size.atoms().into_iter().rfind(|atom| atom.at > above && is_tied(above, atom.at));
    tied.map_or(tail, |atom| size.sf(atom.at))
}

/// A product of the ends of supports, in which 0 times infinity is 0.
pub(crate) fn end_product(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}
