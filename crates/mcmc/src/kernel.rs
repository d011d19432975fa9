//! What the estimator and the scenario sampler ask of a Markov kernel.

use bigjump_core::{Error, Stream};
use bigjump_dist::{Size, vector};

pub(crate) const METHOD: &str = "mcmc";

/// Chains hold about this many numbers between them, which keeps them in the cache.
const NUMBERS_ABREAST: f64 = 32_768.0;

/// A kernel whose invariant law is the model given the event.
pub(crate) trait Kernel: Send + Sync {
    /// So many chains, each at a state inside the event.
    fn start(&self, rng: &mut Stream, chains: usize) -> Box<dyn Chains + '_>;

    /// Roughly how many variates a sweep of one chain draws.
    fn work(&self) -> f64;

    /// How many chains to run side by side.
    fn abreast(&self) -> usize {
        ((NUMBERS_ABREAST / self.work()) as usize).clamp(1, 128)
    }
}

/// Independent chains that advance side by side, so that their draws come in blocks.
pub(crate) trait Chains {
    /// Updates every coordinate of every chain once.
    fn sweep(&mut self, rng: &mut Stream);

    /// The statistic u of each chain (equation 2.1), times the estimator's scale.
    fn statistic(&mut self, values: &mut [f64]);
}

/// Draws that wait to be made together, each above a level of its own.
#[derive(Default)]
pub(crate) struct Pending {
    places: Vec<usize>,
    levels: Vec<f64>,
}

impl Pending {
    #[inline]
    pub(crate) fn push(&mut self, place: usize, level: f64) {
        self.places.push(place);
        self.levels.push(level);
    }

    /// Makes the draws from `law`, and hands each to `put` with its place.
    #[inline]
    pub(crate) fn draw(&mut self, rng: &mut Stream, law: &Size, mut put: impl FnMut(usize, f64)) {
        if !self.places.is_empty() {
            law.sample_above_block(rng, &mut self.levels);
            self.places
                .drain(..)
                .zip(self.levels.drain(..))
                .for_each(|(place, draw)| put(place, draw));
        }
    }
}

/// Tail probabilities that fall from 1 to 1e-300, slowly at first.
///
/// Drawing every coordinate from within such a tail finds a start with no single big jump.
pub(crate) fn narrowing_tails() -> impl Iterator<Item = f64> {
    std::iter::successors(Some(0.01f64), |depth| Some(depth * 1.2))
        .take_while(|&depth| depth < 690.0)
        .map(|depth| (-depth).exp())
}

/// Fills `values` with draws from the top `tail` of `law`.
pub(crate) fn fill_from_tail(rng: &mut Stream, law: &Size, tail: f64, values: &mut [f64]) {
    vector::fill_uniform(rng, values);
    vector::map(values, |uniform| uniform * tail);
    law.map_isf(values);
}

/// Refuses a size whose tail at `above` is no positive float, since every V here is built on it.
pub(crate) fn require_reach(size: &Size, above: f64) -> Result<(), Error> {
    if size.support().1.is_finite() {
        Err(Error::not_applicable(
            METHOD,
            format!("it needs a size with no upper limit, and {size} has one"),
        ))
    } else if size.sf(above) < 1e-305 {
        Err(Error::not_applicable(
            METHOD,
            "the chance that one size exceeds the threshold is below 1e-305",
        ))
    } else if size.is_signed() && size.sf(1e300) > 1e-9 {
        Err(Error::not_applicable(METHOD, format!("draws of {size} overflow with both signs")))
    } else {
        Ok(())
    }
}
