//! A random walk whose steps are modulated by a Markov chain (Murthy, Juneja and Blanchet, section 3).

use crate::cumulants::Cumulants;
use crate::error::{check_steps, require};
use crate::markov_chain::MarkovChain;
use crate::model::{certain, clear_of_atoms, end_product, is_tied, strict_sf};
use crate::{ModelError, TailModel};
use bigjump_dist::{Size, Terms};
use rand::Rng;

/// The sum of so many steps, each drawn from the law of the chain's state at that step.
///
/// ```
/// use bigjump_models::Modulated;
///
/// let sizes = vec!["1".parse()?, "lomax(shape=2, scale=4)".parse()?];
/// let walk = Modulated::new(30, &[vec![0.9, 0.1], vec![0.2, 0.8]], sizes, None)?;
/// assert!((walk.drift() - 60.0).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Modulated {
    steps: usize,
    chain: MarkovChain,
    sizes: Vec<Size>,
    expected_visits: Vec<f64>,
}

impl Modulated {
    /// Each row of `transitions` sums to 1, and each state has a size. `start` is the law of the
    /// first state; without it the chain starts from its stationary law, which must be unique.
    pub fn new(
        steps: u64,
        transitions: &[Vec<f64>],
        sizes: Vec<Size>,
        start: Option<&[f64]>,
    ) -> Result<Self, ModelError> {
        let (steps, chain) = (check_steps(steps)?, MarkovChain::new(transitions, start)?);
        let rule = format_args!("needs one law for each of the {} states", transitions.len());
        require(
            sizes.len() == transitions.len(),
            "sizes",
            format_args!("a list of {}", sizes.len()),
            rule,
        )?;
        Ok(Self { steps, expected_visits: chain.expected_visits(steps), chain, sizes })
    }

    /// The walk of one state: so many independent terms.
    pub fn independent(steps: u64, size: Size) -> Result<Self, ModelError> {
        Self::new(steps, &[vec![1.0]], vec![size], None)
    }

    /// The number of steps.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// The transition probabilities, a row for each state.
    pub fn transitions(&self) -> &[Vec<f64>] {
        &self.chain.transitions
    }

    /// The law of the first state.
    pub fn start(&self) -> &[f64] {
        &self.chain.start
    }

    /// The law of a step in each state.
    pub fn sizes(&self) -> &[Size] {
        &self.sizes
    }

    /// The expected number of steps in each state.
    pub fn expected_visits(&self) -> &[f64] {
        &self.expected_visits
    }

    /// Each state that can occur, as its expected number of steps and its law.
    pub fn visited(&self) -> impl Iterator<Item = (f64, &Size)> {
        self.expected_visits.iter().copied().zip(&self.sizes).filter(|(visits, _)| *visits > 0.0)
    }

    /// The mean of the walk; not finite where a state's size has no mean.
    pub fn drift(&self) -> f64 {
        self.visited().map(|(visits, size)| visits * size.mean()).sum()
    }

    /// The expected number of steps above `level`.
    pub fn expected_exceedances(&self, level: f64) -> f64 {
        self.visited().map(|(visits, size)| visits * size.sf(level)).sum()
    }

    /// Runs paths of the chain, and counts each one's steps in each state: all that its sum depends on.
    ///
    /// `visits` holds the counts of one path after another.
    pub fn fill_visits(&self, rng: &mut dyn Rng, visits: &mut [u64]) {
        self.chain.fill_visits(rng, self.steps, visits);
    }

    /// The least or greatest sum over the possible paths.
    fn extreme(&self, end: fn((f64, f64)) -> f64, best: fn(f64, f64) -> f64) -> f64 {
        let ends: Vec<f64> = self.sizes.iter().map(|size| end(size.support())).collect();
        let over = |law: &[f64], onward: &[f64]| {
            let possible =
                law.iter().zip(&ends).zip(onward).filter(|((chance, _), _)| **chance > 0.0);
            possible.map(|((_, end), onward)| end + onward).fold(f64::NAN, best)
        };
        let loosest = self.visited().map(|(_, size)| end(size.support())).fold(f64::NAN, best);
        if loosest.is_infinite() || self.steps * ends.len().pow(2) > 10_000_000 {
            return end_product(self.steps as f64, loosest);
        }
        let step_back =
            |onward: Vec<f64>, _| self.transitions().iter().map(|row| over(row, &onward)).collect();
        over(self.start(), &(1..self.steps).fold(vec![0.0; ends.len()], step_back))
    }

    /// P(some step > `level`), added up by the first step that is.
    fn chance_of_any_above(&self, level: f64) -> f64 {
        let chances: Vec<_> =
            self.sizes.iter().map(|size| (size.sf(level), size.cdf(level))).collect();
        let (mut total, mut none_yet) = (0.0, self.start().to_vec());
        for _ in 0..self.steps {
            let mut next = vec![0.0; none_yet.len()];
            for ((mass, (above, below)), row) in
                none_yet.iter().zip(&chances).zip(self.transitions())
            {
                total += mass * above;
                next.iter_mut().zip(row).for_each(|(next, chance)| *next += mass * below * chance);
            }
            none_yet = next;
            if none_yet.iter().sum::<f64>() <= f64::EPSILON * total {
                break;
            }
        }
        total.min(1.0)
    }
}

impl TailModel for Modulated {
    fn simulate(&self, rng: &mut dyn Rng, values: &mut [f64]) {
        let mut terms: Vec<Terms<'_>> = self.sizes.iter().map(|size| Terms::new(size)).collect();
        for values in values.chunks_mut(256) {
            let mut visits = vec![0; values.len() * terms.len()];
            self.fill_visits(rng, &mut visits);
            for (value, visits) in values.iter_mut().zip(visits.chunks_exact(self.sizes.len())) {
                *value =
                    terms.iter_mut().zip(visits).map(|(terms, &count)| terms.sum(rng, count)).sum();
            }
        }
    }

    fn work(&self) -> f64 {
        2.0 * (self.steps + self.sizes.len()) as f64
    }

    fn support(&self) -> (f64, f64) {
        (self.extreme(|ends| ends.0, f64::min), self.extreme(|ends| ends.1, f64::max))
    }

    /// Equation 2 of the paper, for the walk less its drift where it has one.
    fn asymptote(&self, above: f64) -> Option<f64> {
        let drift = self.drift();
        let level = if drift.is_finite() { above - drift } else { above };
        self.visited()
            .any(|(_, size)| size.tail().is_heavy())
            .then(|| self.expected_exceedances(level))
    }

    fn cumulants(&self) -> Option<Cumulants> {
        let mean = self.drift();
        // Each step is centred on the walk's average, so that little cancels.
        let centred = |(size, &visits): (&Size, &f64)| {
            let mut step =
                if visits > 0.0 { Cumulants::of_size(size) } else { Cumulants::default() };
            step.mean -= mean / self.steps as f64;
            [1.0, step.mean, step.raw()[0], step.raw()[1]]
        };
        let steps: Vec<[f64; 4]> =
            self.sizes.iter().zip(&self.expected_visits).map(centred).collect();
        let [_, first, second, third] = self.chain.moments_of_sum(self.steps, &steps);
        Some(Cumulants {
            mean,
            variance: second - first * first,
            third: third - 3.0 * first * second,
        })
    }

    fn tail_index(&self) -> f64 {
        self.visited().map(|(_, size)| size.tail().index()).fold(f64::INFINITY, f64::min)
    }

    fn bounds(&self, above: f64) -> [f64; 2] {
        let first =
            self.start().iter().zip(&self.sizes).map(|(chance, size)| chance * size.sf(above));
        let signed = self.visited().any(|(_, size)| size.is_signed());
        [
            if signed { 0.0 } else { first.sum() },
            self.expected_exceedances(above / self.steps as f64).min(1.0),
        ]
    }

    fn strict_threshold(&self, above: f64) -> f64 {
        clear_of_atoms(&self.sizes, above)
    }

    fn exact(&self, above: f64) -> Option<f64> {
        certain(self.support(), above).or_else(|| {
            if self.steps == 1 {
                return Some(
                    self.visited().map(|(chance, size)| chance * strict_sf(size, above)).sum(),
                );
            }
            let lowest =
                self.visited().map(|(_, size)| size.support().0).fold(f64::INFINITY, f64::min);
            is_tied(above, self.steps as f64 * lowest).then(|| self.chance_of_any_above(lowest))
        })
    }
}
