//! Sums by direct convolution, with the tail carried beside the masses.
//!
//! P(X + Y > k) = P(X > k) + sum over j of P(X = j) P(Y > k - j). No term is negative, so every
//! cell has relative accuracy, whatever the shape of the tail. The cost is the square of the cells.

use crate::counting::{Chain, Counting};
use bigjump_dist::vector;

/// A series stops when what remains is this share of the least value wanted.
const NEGLIGIBLE: f64 = 1e-15;

/// A law on the whole numbers, known on the first few.
#[derive(Clone)]
pub(crate) struct Law {
    pub(crate) masses: Vec<f64>,
    /// P(X > k).
    pub(crate) tails: Vec<f64>,
    /// The mean of max(X - k, 0); empty where it is not wanted.
    pub(crate) excesses: Vec<f64>,
}

impl Law {
    /// The law with these `tails`, and none beyond them.
    pub(crate) fn from_tails(tails: Vec<f64>, with_excesses: bool) -> Self {
        let before = std::iter::once(&1.0).chain(&tails);
        let masses = before.zip(&tails).map(|(before, tail)| (before - tail).max(0.0)).collect();
        let excesses = if with_excesses { sums_from_the_top(&tails) } else { Vec::new() };
        Self { masses, tails, excesses }
    }

    /// The law with these `masses`, and all the rest far beyond them.
    pub(crate) fn from_masses(masses: Vec<f64>) -> Self {
        let from = sums_from_the_top(&masses);
        let tails = from[1..].iter().chain([&0.0]).map(|above| above + (1.0 - from[0]).max(0.0));
        Self { tails: tails.collect(), masses, excesses: Vec::new() }
    }

    fn scaled(&self, factor: f64) -> Self {
        let scale = |values: &[f64]| values.iter().map(|value| factor * value).collect();
        Self {
            masses: scale(&self.masses),
            tails: scale(&self.tails),
            excesses: scale(&self.excesses),
        }
    }

    fn mix_in(&mut self, weight: f64, other: &Self) {
        let add = |sum: f64, value: f64| sum + weight * value;
        vector::zip(&mut self.masses, &other.masses, add);
        vector::zip(&mut self.tails, &other.tails, add);
        vector::zip(&mut self.excesses, &other.excesses, add);
    }

    /// This variable with probability `chance`, and otherwise 0.
    fn with_chance(&self, chance: f64) -> Self {
        let mut law = self.scaled(chance);
        law.masses[0] += 1.0 - chance;
        law
    }

    /// The chance that this variable is above 0, and its law given that it is.
    fn above_zero(&self) -> (f64, Self) {
        let chance = self.tails[0].max(f64::MIN_POSITIVE);
        let mut law = self.scaled(1.0 / chance);
        law.masses[0] = 0.0;
        (chance, law)
    }

    /// The law of the sum with an independent `other`.
    fn plus(&self, other: &Self) -> Self {
        let mut sum = self.clone();
        sum.masses.fill(0.0);
        add_convolution(&mut sum.masses, &self.masses, &other.masses);
        add_convolution(&mut sum.tails, &self.masses, &other.tails);
        if let Some(&mean) = other.excesses.first() {
            vector::zip(&mut sum.excesses, &self.tails, |excess, tail| excess + mean * tail);
            add_convolution(&mut sum.excesses, &self.masses, &other.excesses);
        }
        sum
    }

    /// The law of the sum of so many independent `copies`.
    fn times(&self, copies: u64) -> Self {
        match copies {
            0 => self.with_chance(0.0),
            1 => self.clone(),
            _ if copies % 2 == 1 => self.plus(&self.times(copies - 1)),
            _ => self.plus(self).times(copies / 2),
        }
    }

    /// Whether an event of this `chance` is too rare to matter, given that it has so many `terms`
    /// above 0. More terms than cells add nothing to the masses.
    fn dwarfs(&self, chance: f64, terms: f64) -> bool {
        let last = self.tails.len() - 1;
        let mass = if terms > last as f64 { 1.0 } else { self.masses[last] };
        chance <= (NEGLIGIBLE * self.tails[last].min(mass)).max(f64::MIN_POSITIVE)
    }
}

fn sums_from_the_top(values: &[f64]) -> Vec<f64> {
    let mut sums = values.to_vec();
    (1..sums.len()).rev().for_each(|k| sums[k - 1] += sums[k]);
    sums
}

/// Adds the start of the convolution of `weights` and `values` to `sums`. All have one length.
fn add_convolution(sums: &mut [f64], weights: &[f64], values: &[f64]) {
    // Four weights a pass save loads and stores; zeros in front spare the edge a case of its own.
    let padded = [&[0.0; 3], values].concat();
    vector::run(
        #[inline(always)]
        || {
            for (block, weights) in weights.chunks(4).enumerate() {
                let [a, b, c, d] = std::array::from_fn(|i| weights.get(i).copied().unwrap_or(0.0));
                if [a, b, c, d] == [0.0; 4] {
                    continue;
                }
                let sums = &mut sums[4 * block..];
                let [w, x, y, z] = [3, 2, 1, 0].map(|lag| &padded[lag..lag + sums.len()]);
                for k in 0..sums.len() {
                    sums[k] += (a * w[k] + b * x[k]) + (c * y[k] + d * z[k]);
                }
            }
        },
    );
}

/// The law of the sum, given that of a term of each size.
pub(crate) fn compound(counting: &Counting, terms: &[Law]) -> Law {
    let term = &terms[0];
    match *counting {
        Counting::Binomial { trials, p } => term.with_chance(p).times(trials),
        Counting::Poisson(mean) => {
            let (chance, positive) = term.above_zero();
            let parts = poisson_parts(mean * chance);
            let mean = mean * chance / parts as f64;
            panjer_series(&positive, -mean, mean, 0.0).times(parts)
        }
        Counting::NegativeBinomial { size, odds, from } => {
            let (chance, positive) = term.above_zero();
            let (odds, part) = (odds * chance, size.fract());
            let failure = odds / (1.0 + odds);
            let mut sum = panjer_series(&positive, -part * odds.ln_1p(), part * failure, failure);
            if size >= 1.0 {
                sum = sum.plus(&geometric(positive, failure).times(size as u64));
            }
            (0..from).fold(sum, |sum, _| sum.plus(term))
        }
        Counting::Chain(ref chain) => walk(chain, terms),
    }
}

/// Roughly how many sums of two laws `compound` takes, if a term is above 0 with this `chance`.
pub(crate) fn additions(counting: &Counting, chance: f64) -> f64 {
    let doublings = |copies: f64| 1.5 * copies.max(1.0).log2();
    match *counting {
        Counting::Binomial { trials, .. } => doublings(trials as f64),
        Counting::Poisson(mean) => 20.0 + doublings(mean * chance),
        Counting::NegativeBinomial { size, odds, .. } => {
            let terms = 80.0 / (odds * chance).recip().ln_1p();
            2.0 * doublings(terms) + doublings(size) + if size.fract() > 0.0 { terms } else { 2.0 }
        }
        Counting::Chain(ref chain) => chain.steps as f64 * chain.start.len() as f64,
    }
}

/// Into how many equal parts to split a Poisson count, so that the series of each is short.
fn poisson_parts(mean: f64) -> u64 {
    ((64.0 * mean) as u64).next_power_of_two()
}

/// The sum over a count with P(N = 0) = e^`ln_none`, whose mass at n + 1 is that at n times
/// (`first` + `growth` n) / (n + 1). Terms are above 0, and `first` is below 1.
fn panjer_series(term: &Law, ln_none: f64, first: f64, growth: f64) -> Law {
    let mut sum = term.with_chance(0.0).scaled(ln_none.exp());
    let (mut power, mut mass, mut count) = (term.clone(), ln_none.exp() * first, 1.0);
    loop {
        sum.mix_in(mass, &power);
        mass *= (first + growth * count) / (count + 1.0);
        count += 1.0;
        if sum.dwarfs(mass / (1.0 - growth), count) {
            return sum;
        }
        power = term.plus(&power);
    }
}

/// The sum over a geometric count from 0, whose binary digits are independent.
fn geometric(term: Law, failure: f64) -> Law {
    let mut sum = term.with_chance(failure / (1.0 + failure));
    let (mut block, mut terms) = (term, 2.0);
    while !sum.dwarfs(failure.powf(terms), terms) {
        let odds = failure.powf(terms);
        block = block.plus(&block);
        sum = sum.plus(&block.with_chance(odds / (1.0 + odds)));
        terms *= 2.0;
    }
    sum
}

/// Steps backwards, keeping the law of the rest of the walk from each state.
fn walk(chain: &Chain, terms: &[Law]) -> Law {
    let mixture = |weights: &[f64], laws: &[Law]| {
        let mut mixture = laws[0].scaled(0.0);
        weights.iter().zip(laws).for_each(|(&weight, law)| mixture.mix_in(weight, law));
        mixture
    };
    let onward = (1..chain.steps).fold(terms.to_vec(), |onward, _| {
        let rows = terms.iter().zip(&chain.transitions);
        rows.map(|(term, row)| term.plus(&mixture(row, &onward))).collect()
    });
    mixture(&chain.start, &onward)
}
