//! Every model that the lattice serves, in one form: a number of non-negative terms, plus a constant.

use crate::METHOD;
use crate::counting::{Chain, Counting};
use crate::floor::Floor;
use bigjump_core::Error;
use bigjump_dist::{CountFamily, Size};
use bigjump_models::{Modulated, Sum, TailModel};

/// Each state takes a spectrum's memory, and the work of a frequency grows as their square.
const MOST_STATES: usize = 64;

/// A model that the lattice may serve: a [`Sum`] or a [`Modulated`] walk.
pub trait LatticeModel: TailModel + Reducible {}

impl LatticeModel for Sum {}
impl LatticeModel for Modulated {}

/// Refuses a model whose tails the lattice cannot compute, with the reason. It builds no grid.
pub fn check(model: &impl LatticeModel) -> Result<(), Error> {
    model.floored(Floor::HIGHEST)?.as_ref().unwrap_or(model).reduce().map(drop)
}

/// Seals [`LatticeModel`], as it cannot be named outside the crate.
pub trait Reducible: Sized {
    fn reduce(&self) -> Result<Compound<'_>, Error>;

    fn floored(&self, floor: Floor) -> Result<Option<Self>, Error>;
}

/// `shift` plus a sum of terms, each a size less `origin`.
pub struct Compound<'a> {
    pub(crate) model: &'a dyn TailModel,
    pub(crate) counting: Counting,
    pub(crate) sizes: Vec<&'a Size>,
    /// The expected number of terms of each size.
    pub(crate) visits: Vec<f64>,
    pub(crate) support: (f64, f64),
    pub(crate) origin: f64,
    pub(crate) shift: f64,
}

impl Compound<'_> {
    pub(crate) fn mean_count(&self) -> f64 {
        self.visits.iter().sum()
    }

    /// The expected total of `f` over the terms.
    pub(crate) fn total(&self, f: impl Fn(&Size) -> f64) -> f64 {
        let occurring = self.visits.iter().zip(&self.sizes).filter(|(visits, _)| **visits > 0.0);
        occurring.fold(0.0, |total, (visits, size)| total + visits * f(size))
    }
}

fn refuse(reason: String) -> Error {
    Error::not_applicable(METHOD, reason)
}

fn lower_bound(size: &Size) -> Result<f64, Error> {
    Some(size.support().0).filter(|lowest| lowest.is_finite()).ok_or_else(|| {
        refuse(format!("for a quantile it needs sizes with a lower bound, and {size} has none"))
    })
}

impl Reducible for Sum {
    fn floored(&self, floor: Floor) -> Result<Option<Self>, Error> {
        floor.under_sum(self)
    }

    fn reduce(&self) -> Result<Compound<'_>, Error> {
        let (count, size) = (self.count(), self.size());
        let counting = match (count.constant(), count.family()) {
            (Some(trials), _) => Counting::Binomial { trials, p: 1.0 },
            (_, Some(CountFamily::Binomial { trials, p })) => Counting::Binomial { trials, p },
            (_, Some(CountFamily::Poisson(mean))) => Counting::Poisson(mean),
            (_, Some(CountFamily::NegativeBinomial { size, p, from })) => {
                Counting::NegativeBinomial { size, odds: (1.0 - p) / p, from }
            }
            _ => return Err(refuse(format!("the count {count} is of no standard family"))),
        };
        let (origin, shift) = match count.constant() {
            Some(terms) => lower_bound(size).map(|lowest| (lowest, terms as f64 * lowest))?,
            None if size.is_signed() => {
                return Err(refuse(format!(
                    "a random count needs sizes that are never negative, and {size} can be"
                )));
            }
            None => (0.0, 0.0),
        };
        let (sizes, visits) = (vec![size], vec![count.mean()]);
        Ok(Compound {
            model: self,
            counting,
            sizes,
            visits,
            support: self.support(),
            origin,
            shift,
        })
    }
}

impl Reducible for Modulated {
    fn floored(&self, floor: Floor) -> Result<Option<Self>, Error> {
        floor.under_walk(self)
    }

    fn reduce(&self) -> Result<Compound<'_>, Error> {
        let (visits, sizes): (Vec<f64>, Vec<&Size>) = self.visited().unzip();
        if sizes.len() > MOST_STATES {
            let states = sizes.len();
            return Err(refuse(format!("it takes at most {MOST_STATES} states, not {states}")));
        }
        let origin = sizes
            .iter()
            .try_fold(f64::INFINITY, |least, size| lower_bound(size).map(|low| low.min(least)))?;
        let occurring = || (0..self.sizes().len()).filter(|&i| self.expected_visits()[i] > 0.0);
        let restrict = |law: &[f64]| occurring().map(|state| law[state]).collect();
        let counting = Counting::Chain(Chain {
            steps: self.steps() as u64,
            start: restrict(self.start()),
            transitions: occurring().map(|state| restrict(&self.transitions()[state])).collect(),
        });
        let shift = self.steps() as f64 * origin;
        Ok(Compound {
            model: self,
            counting,
            sizes,
            visits,
            support: self.support(),
            origin,
            shift,
        })
    }
}
