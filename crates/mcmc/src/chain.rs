//! A user's own kernel and V.

use crate::kernel::{Chains, Kernel};
use bigjump_core::Stream;

/// A Markov chain on the rare event, with the statistic that estimates one over its probability.
///
/// Let F be the model's law, and V any probability law that lives inside the event. Then the mean
/// of dV/dF under "F given the event" is one over the event's probability (thesis, equation 2.1).
/// The nearer V is to that conditional law, the smaller the variance.
pub trait Chain: Send + Sync {
    /// A point of the model.
    type State;

    /// A state inside the event; best of all a draw from V.
    fn start(&self, rng: &mut Stream) -> Self::State;

    /// One step of a kernel that leaves "F given the event" unchanged.
    fn step(&self, rng: &mut Stream, state: &mut Self::State);

    /// The density dV/dF at `state`.
    fn statistic(&self, state: &Self::State) -> f64;
}

pub(crate) struct Custom<C> {
    pub(crate) chain: C,
    pub(crate) scale: f64,
}

struct CustomChains<'a, C: Chain> {
    kernel: &'a Custom<C>,
    states: Vec<C::State>,
}

impl<C: Chain> Kernel for Custom<C> {
    fn start(&self, rng: &mut Stream, chains: usize) -> Box<dyn Chains + '_> {
        Box::new(CustomChains {
            kernel: self,
            states: (0..chains).map(|_| self.chain.start(rng)).collect(),
        })
    }

    fn work(&self) -> f64 {
        10.0
    }

    fn abreast(&self) -> usize {
        16
    }
}

impl<C: Chain> Chains for CustomChains<'_, C> {
    fn sweep(&mut self, rng: &mut Stream) {
        self.states.iter_mut().for_each(|state| self.kernel.chain.step(rng, state));
    }

    fn statistic(&mut self, values: &mut [f64]) {
        let Custom { chain, scale } = self.kernel;
        values
            .iter_mut()
            .zip(&self.states)
            .for_each(|(value, state)| *value = scale * chain.statistic(state));
    }
}
