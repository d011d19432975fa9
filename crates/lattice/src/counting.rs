//! How many terms a sum has, as a generating function of a complex variable.
//!
//! A term enters by its *deficit*, 1 less its own generating function. That keeps its digits when
//! nearly every term rounds to 0.

use realfft::num_complex::Complex64;

pub(crate) enum Counting {
    /// A fixed count has `p` = 1.
    Binomial {
        trials: u64,
        p: f64,
    },
    Poisson(f64),
    /// `odds` are those of a failure.
    NegativeBinomial {
        size: f64,
        odds: f64,
        from: u64,
    },
    Chain(Chain),
}

/// The states that can occur in a modulated walk.
pub(crate) struct Chain {
    pub(crate) steps: u64,
    pub(crate) start: Vec<f64>,
    pub(crate) transitions: Vec<Vec<f64>>,
}

impl Counting {
    /// The logarithm of the sum's generating function, given each size's deficit.
    #[inline]
    pub(crate) fn ln_pgf(&self, deficits: &[Complex64]) -> Complex64 {
        let deficit = deficits[0];
        match *self {
            Self::Binomial { trials, p } => ln_1p(-p * deficit) * trials as f64,
            Self::Poisson(mean) => -mean * deficit,
            Self::NegativeBinomial { size, odds, from: 0 } => -size * ln_1p(odds * deficit),
            Self::NegativeBinomial { size, odds, from } => {
                ln_1p(-deficit) * from as f64 - size * ln_1p(odds * deficit)
            }
            Self::Chain(ref chain) => chain.ln_pgf(deficits),
        }
    }

    /// As `ln_pgf` on the real line; infinite where it diverges.
    pub(crate) fn ln_mgf(&self, deficits: &[f64]) -> f64 {
        if matches!(self, Self::NegativeBinomial { odds, .. } if odds * deficits[0] <= -1.0) {
            return f64::INFINITY;
        }
        let deficits: Vec<Complex64> = deficits.iter().map(Complex64::from).collect();
        Some(self.ln_pgf(&deficits).re).filter(|ln| !ln.is_nan()).unwrap_or(f64::INFINITY)
    }

    /// An upper bound on ln E[exp(-rate R)], given the deficits at that rate. R is the sum, or what
    /// remains of it beside any one term.
    pub(crate) fn ln_laplace_of_rest(&self, deficits: &[f64]) -> f64 {
        let deficit = deficits.iter().copied().fold(1.0 - f64::EPSILON, f64::min);
        match *self {
            Self::Binomial { trials, p } => {
                trials.saturating_sub(1) as f64 * (-p * deficit).ln_1p()
            }
            Self::Poisson(mean) => -mean * deficit,
            Self::NegativeBinomial { size, odds, .. } => -size * (odds * deficit).ln_1p(),
            Self::Chain(ref chain) => (chain.steps - 1) as f64 * (-deficit).ln_1p(),
        }
    }

    /// A number of terms that is seldom exceeded many times over; at least 1.
    pub(crate) fn many(&self) -> f64 {
        1.0 + match *self {
            Self::Binomial { trials, p } => trials as f64 * p,
            Self::Poisson(mean) => mean,
            Self::NegativeBinomial { size, odds, .. } => (1.0 + size) * odds,
            Self::Chain(ref chain) => chain.steps as f64,
        }
    }

    /// The absolute rounding error of `ln_pgf` near deficits of 0, in units of the last place of 1.
    pub(crate) fn rounding(&self) -> f64 {
        if let Self::Chain(chain) = self { chain.steps as f64 } else { 0.0 }
    }

    /// The multiplications in one call of `ln_pgf`.
    pub(crate) fn work(&self) -> f64 {
        let Self::Chain(chain) = self else { return 1.0 };
        chain.start.len().pow(2) as f64 * chain.squaring_work().min(chain.steps) as f64
    }
}

impl Chain {
    /// The cost of raising the matrix to its power by squaring, in products with a vector.
    fn squaring_work(&self) -> u64 {
        u64::from(self.steps.ilog2() + 1) * (self.start.len() as u64 + 1)
    }

    /// ln(start A^steps 1), where A's row i is the chain's row i times size i's generating function.
    fn ln_pgf(&self, deficits: &[Complex64]) -> Complex64 {
        let states = self.start.len();
        let rows = self.transitions.iter().zip(deficits);
        let entries = rows.flat_map(|(row, deficit)| row.iter().map(move |p| p * (1.0 - deficit)));
        let mut matrix = Scaled::new(entries.collect());
        let mut weights = Scaled::new(self.start.iter().map(Complex64::from).collect());
        let (mut left, squares) = (self.steps, self.squaring_work() < self.steps);
        let mut spare = Vec::with_capacity(states * states);
        while left > 0 {
            if squares && left % 2 == 0 {
                let exponent = product(&matrix, &matrix, states, &mut spare);
                matrix.replace(&mut spare, exponent);
                left /= 2;
            } else {
                let exponent = product(&weights, &matrix, states, &mut spare);
                weights.replace(&mut spare, exponent);
                left -= 1;
            }
        }
        weights.entries.iter().sum::<Complex64>().ln() + weights.ln_scale
    }
}

/// A matrix, row after row, times e^`ln_scale`: its powers would leave the range of `f64`.
struct Scaled {
    entries: Vec<Complex64>,
    ln_scale: f64,
}

impl Scaled {
    fn new(mut entries: Vec<Complex64>) -> Self {
        let mut scaled = Self { entries: Vec::new(), ln_scale: 0.0 };
        scaled.replace(&mut entries, 0.0);
        scaled
    }

    fn replace(&mut self, entries: &mut Vec<Complex64>, ln_scale: f64) {
        std::mem::swap(&mut self.entries, entries);
        self.ln_scale = ln_scale;
        let largest = self.entries.iter().map(Complex64::l1_norm).fold(1e-300, f64::max);
        if !(1e-30..1e30).contains(&largest) {
            self.entries.iter_mut().for_each(|entry| *entry /= largest);
            self.ln_scale += largest.ln();
        }
    }
}

/// Writes the entries of `left` times the square matrix `right`, and returns their `ln_scale`.
fn product(left: &Scaled, right: &Scaled, states: usize, entries: &mut Vec<Complex64>) -> f64 {
    entries.clear();
    entries.resize(left.entries.len(), Complex64::ZERO);
    for (sums, row) in entries.chunks_exact_mut(states).zip(left.entries.chunks_exact(states)) {
        for (factor, other) in row.iter().zip(right.entries.chunks_exact(states)) {
            sums.iter_mut().zip(other).for_each(|(sum, entry)| *sum += factor * entry);
        }
    }
    left.ln_scale + right.ln_scale
}

/// ln(1 + z), accurate near 0 and finite at -1.
#[inline]
fn ln_1p(z: Complex64) -> Complex64 {
    let ln_norm = if z.l1_norm() < 0.5 {
        0.5 * (z.re * (2.0 + z.re) + z.im * z.im).ln_1p()
    } else {
        (1.0 + z).norm().max(1e-300).ln()
    };
    Complex64::new(ln_norm, z.im.atan2(1.0 + z.re))
}
