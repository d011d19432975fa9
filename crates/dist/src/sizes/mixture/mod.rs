//! A law picked at random from several.
//!
//! The functions of a few laws are summed at each call. Those of many come from a table, which is
//! built at the first call. In both cases the constants among the laws are one discrete law.

mod component;
mod table;

use super::discrete::Discrete;
use crate::numeric::{crossing, invert};
use crate::quantile_table::QuantileTable;
use crate::registry::Named;
use crate::spec::Spec;
use crate::special_functions::ln_sum_exp;
use crate::tolerances::LEAST_PLAIN_TAIL;
use crate::{Atom, LawError, Size, SizeLaw, Tail, integrate_sf, vector, weights};
use std::f64::consts::LN_2;
use std::sync::{Arc, OnceLock};
use table::Table;

/// More laws than this, constants aside, are tabulated.
const MOST_SUMMED: usize = 32;

/// Each atom costs the table of quantiles two kinks. With more, a root search for each draw is faster.
const MOST_ATOMS_FOR_QUANTILES: usize = 64;

/// A size that follows one of several laws, each in proportion to its weight.
///
/// With more than 32 laws that are not constants, its probabilities come from a table, with a relative
/// error of about 1e-10, and it lists only its 512 strongest kinks.
///
/// ```
/// use bigjump_dist::{Mixture, SizeLaw, Tail};
///
/// let law = Mixture::new(vec!["1".parse()?, "lomax(shape=2)".parse()?], vec![9.0, 1.0])?;
/// assert!((law.sf(9.0) - 0.001).abs() < 1e-15 && law.tail() == Tail::Power(2.0));
/// # Ok::<(), bigjump_dist::LawError>(())
/// ```
#[derive(Clone)]
pub struct Mixture {
    laws: Vec<Size>,
    /// As written, and all above 0.
    weights: Vec<f64>,
    total: f64,
    support: (f64, f64),
    tail: Tail,
    sums: OnceLock<Arc<Sums>>,
    quantiles: QuantileTable,
}

/// The mixture in the form that is quickest to evaluate.
struct Sums {
    /// The laws that are summed at each call, with their probabilities.
    terms: Vec<(f64, Size)>,
    /// All that the `terms` leave out.
    table: Option<Table>,
    atoms: Vec<Atom>,
    /// P(Y > at) for each atom.
    atom_tails: Vec<f64>,
}

impl Mixture {
    /// There is a weight for each law. The weights are scaled to add up to 1.
    pub fn new(laws: Vec<Size>, weights: Vec<f64>) -> Result<Self, LawError> {
        weights::check(&weights, "the length of `laws`", laws.len(), "that of `laws`")?;
        let (laws, weights): (Vec<Size>, Vec<f64>) =
            laws.into_iter().zip(weights).filter(|(_, weight)| *weight > 0.0).unzip();
        let widen = |a: (f64, f64), b: (f64, f64)| (a.0.min(b.0), a.1.max(b.1));
        let heavier = |a: Tail, b: Tail| if b.index() < a.index() || !a.is_heavy() { b } else { a };
        Ok(Self {
            total: weights::running_sums(weights.iter().copied())[weights.len()],
            support: laws.iter().map(|law| law.support()).fold(laws[0].support(), widen),
            tail: laws.iter().map(|law| law.tail()).fold(Tail::Light, heavier),
            laws,
            weights,
            sums: OnceLock::new(),
            quantiles: QuantileTable::new(),
        })
    }

    /// Each law with its probability.
    fn shares(&self) -> impl Iterator<Item = (f64, &Size)> {
        self.weights.iter().map(|weight| weight / self.total).zip(&self.laws)
    }

    fn mean_of(&self, g: impl Fn(&Size) -> f64) -> f64 {
        self.shares().map(|(share, law)| share * g(law)).sum()
    }

    fn sums(&self) -> &Sums {
        self.sums.get_or_init(|| {
            let (constants, mut terms): (Vec<_>, Vec<_>) = (self.shares())
                .map(|(share, law)| (share, law.clone()))
                .partition(|(_, law)| law.constant().is_some());
            let table = (terms.len() > MOST_SUMMED).then(|| Table::new(&terms)).flatten();
            let every_atom = discrete_part(self.shares());
            if table.is_some() {
                terms = every_atom.iter().cloned().collect();
            } else {
                terms.extend(discrete_part(constants.iter().map(|(share, law)| (*share, law))));
            }
            let scaled = |(share, law): &(f64, Size)| -> Vec<Atom> {
                law.atoms().iter().map(|&atom| Atom { mass: share * atom.mass, ..atom }).collect()
            };
            let atoms = every_atom.as_ref().map_or_else(Vec::new, scaled);
            let mut sums = Sums { terms, table, atoms, atom_tails: Vec::new() };
            sums.atom_tails = sums.atoms.iter().map(|atom| self.sf_by(&sums, atom.at)).collect();
            Arc::new(sums)
        })
    }

    fn sf_by(&self, sums: &Sums, x: f64) -> f64 {
        if x < self.support.0 || x == f64::NEG_INFINITY {
            return 1.0;
        } else if x >= self.support.1 {
            return 0.0;
        }
        let summed: f64 = sums.terms.iter().map(|(share, law)| share * law.sf(x)).sum();
        (summed + sums.table.as_ref().map_or(0.0, |table| table.above(x))).min(1.0)
    }

    /// The least x with ln P(Y > x) <= `ln_q`, which is known to lie from `low` to `high`.
    fn search(&self, ln_q: f64, (mut low, mut high): (f64, f64)) -> f64 {
        if ln_q == f64::NEG_INFINITY || ln_q >= 0.0 {
            return if ln_q < 0.0 { high } else { low };
        }
        let sums = self.sums();
        if let Some(table) = &sums.table {
            let is_passed = |edge: f64, [below, above]: [f64; 2]| {
                let (tail, q) = (sums.terms.iter(), ln_q.exp());
                if q < 0.5 {
                    above + tail.map(|(share, law)| share * law.sf(edge)).sum::<f64>() > q
                } else {
                    below + tail.map(|(share, law)| share * law.cdf(edge)).sum::<f64>()
                        < -ln_q.exp_m1()
                }
            };
            let [from, to] = table.bracket(is_passed);
            let to = if ln_q > LEAST_PLAIN_TAIL.ln() { to } else { high };
            (low, high) = (from.clamp(low, high), to.clamp(low, high));
        }
        // The quicker search may end anywhere in a gap of the law, but none has so small a tail.
        if ln_q < LEAST_PLAIN_TAIL.ln() && high == f64::INFINITY {
            return invert(|x| self.ln_sf(x), ln_q, low, high);
        }
        // Low ranks need only `cdf`, which for a steep beta law is far cheaper than `sf`.
        let ln_sf = |x| if ln_q > -LN_2 { (-self.cdf(x)).ln_1p() } else { self.ln_sf(x) };
        crossing(|x| ln_sf(x) - ln_q, low, high, 0.0)
    }

    /// The atom that has the rank `q`, or else the atoms or ends between which its value lies.
    fn atom_at(&self, q: f64) -> Result<f64, (f64, f64)> {
        let Sums { atoms, atom_tails, .. } = self.sums();
        let next = atom_tails.partition_point(|&tail| tail > q);
        let low = next.checked_sub(1).map_or(self.support.0, |last| atoms[last].at);
        match atoms.get(next) {
            Some(atom) if q < atom_tails[next] + atom.mass => Ok(atom.at),
            atom => Err((low, atom.map_or(self.support.1, |atom| atom.at))),
        }
    }
}

/// The atoms of some weighted laws, as one law with its weight.
fn discrete_part<'a>(laws: impl Iterator<Item = (f64, &'a Size)>) -> Option<(f64, Size)> {
    let atoms = laws.flat_map(|(share, law)| {
        law.atoms().into_iter().map(move |atom| (atom.at, share * atom.mass))
    });
    let (values, masses): (Vec<f64>, Vec<f64>) = atoms.unzip();
    Some((masses.iter().sum(), Discrete::new(&values, &masses).ok()?.into()))
}

impl Named for Mixture {
    const NAME: &'static str = "mixture";
    const PARAMETERS: &'static [&'static str] = &["laws", "weights"];

    fn from_spec(spec: &Spec<'_>) -> Result<Self, LawError> {
        let laws: Vec<Size> = spec.laws("laws")?;
        let weights = weights::read(spec, laws.len())?;
        Self::new(laws, weights)
    }
}

impl SizeLaw for Mixture {
    fn sf(&self, x: f64) -> f64 {
        self.sf_by(self.sums(), x)
    }

    fn ln_sf(&self, x: f64) -> f64 {
        let tail = self.sf(x);
        if tail > 0.5 {
            (-self.cdf(x)).ln_1p()
        } else if tail > LEAST_PLAIN_TAIL || x >= self.support.1 {
            tail.ln()
        } else {
            ln_sum_exp(self.shares().map(|(share, law)| share.ln() + law.ln_sf(x)))
        }
    }

    fn isf(&self, q: f64) -> f64 {
        self.atom_at(q).unwrap_or_else(|bracket| self.search(q.ln(), bracket))
    }

    fn inverse_ln_sf(&self, ln_q: f64) -> f64 {
        self.search(ln_q, self.support)
    }

    fn cdf(&self, x: f64) -> f64 {
        if x < self.support.0 || x >= self.support.1 {
            return f64::from(x >= self.support.1);
        }
        let Sums { terms, table, .. } = self.sums();
        let summed: f64 = terms.iter().map(|(share, law)| share * law.cdf(x)).sum();
        (summed + table.as_ref().map_or(0.0, |table| table.at_most(x))).min(1.0)
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        let ln_term = |share: f64, law: &Size| share.ln() + law.ln_pdf(x);
        match self.sums() {
            Sums { table: Some(table), .. } => table.density(x).ln(),
            Sums { terms, .. } => ln_sum_exp(terms.iter().map(|(share, law)| ln_term(*share, law))),
        }
    }

    fn support(&self) -> (f64, f64) {
        self.support
    }

    fn tail(&self) -> Tail {
        self.tail
    }

    fn atoms(&self) -> Vec<Atom> {
        self.sums().atoms.clone()
    }

    fn kinks(&self) -> Vec<f64> {
        let Sums { terms, table, atoms, .. } = self.sums();
        let of_law =
            |(_, law): &(f64, Size)| law.kinks().into_iter().chain(<[f64; 2]>::from(law.support()));
        let mut kinks: Vec<f64> =
            table.as_ref().map_or_else(|| terms.iter().flat_map(of_law).collect(), Table::kinks);
        let is_atom = |x: &f64| atoms.binary_search_by(|atom| atom.at.total_cmp(x)).is_ok();
        kinks.retain(|x| *x > self.support.0 && *x < self.support.1 && !is_atom(x));
        kinks.sort_by(f64::total_cmp);
        kinks.dedup();
        kinks
    }

    fn mean(&self) -> f64 {
        if self.tail.index() <= 1.0 { f64::INFINITY } else { self.mean_of(|law| law.mean()) }
    }

    fn variance(&self) -> f64 {
        let mean = self.mean();
        if mean.is_infinite() {
            return f64::INFINITY;
        }
        self.mean_of(|law| law.variance() + (law.mean() - mean).powi(2))
    }

    fn moment(&self, order: f64) -> f64 {
        self.mean_of(|law| law.moment(order))
    }

    fn mean_excess(&self, x: f64) -> f64 {
        let (Sums { terms, table, .. }, ln_tail) = (self.sums(), self.ln_sf(x));
        if table.is_some() || ln_tail == f64::NEG_INFINITY {
            return integrate_sf(self, x, f64::INFINITY);
        } else if self.tail.index() <= 1.0 {
            return f64::INFINITY;
        }
        let part = |(share, law): &(f64, Size)| match (share.ln() + law.ln_sf(x) - ln_tail).exp() {
            0.0 => 0.0,
            chance => chance * law.mean_excess(x),
        };
        terms.iter().map(part).sum()
    }

    fn describe(&self) -> String {
        let laws: Vec<String> = self.laws.iter().map(|law| law.describe()).collect();
        format!("{}(laws=[{}]{})", Self::NAME, laws.join(", "), weights::describe(&self.weights))
    }

    fn table_error(&self, negligible: f64) -> f64 {
        let of_laws = self.laws.iter().map(|law| law.table_error(negligible)).fold(0.0, f64::max);
        of_laws + if self.sums().table.is_some() { table::TOLERANCE } else { 0.0 }
    }

    fn parts(&self) -> Vec<Arc<dyn SizeLaw>> {
        self.laws.iter().map(|law| law.0.clone()).collect()
    }

    fn with_parts(&self, parts: &[Arc<dyn SizeLaw>]) -> Option<Arc<dyn SizeLaw>> {
        let laws = parts.iter().cloned().map(Size).collect();
        Some(Arc::new(Self::new(laws, self.weights.clone()).ok()?))
    }

    fn map_sf(&self, values: &mut [f64]) {
        let Sums { terms, table: None, .. } = self.sums() else {
            return values.iter_mut().for_each(|x| *x = self.sf(*x));
        };
        const CHUNK: usize = 128;
        for chunk in values.chunks_mut(CHUNK) {
            let [mut sums, mut tails] = [[0.0; CHUNK]; 2];
            let (sums, tails) = (&mut sums[..chunk.len()], &mut tails[..chunk.len()]);
            for (share, law) in terms {
                tails.copy_from_slice(chunk);
                law.map_sf(tails);
                vector::zip(sums, tails, |sum, tail| sum + share * tail);
            }
            let lowest = self.support.0.max(f64::MIN);
            vector::zip(chunk, sums, |x, sum| if x < lowest { 1.0 } else { vector::min(sum, 1.0) });
        }
    }

    fn map_isf(&self, values: &mut [f64]) {
        let Sums { table, atoms, .. } = self.sums();
        let tabulate =
            |ranks: &mut [f64]| self.quantiles.map_isf(ranks, |ln_q| self.inverse_ln_sf(ln_q));
        if table.is_some() || atoms.len() > MOST_ATOMS_FOR_QUANTILES {
            values.iter_mut().for_each(|q| *q = self.isf(*q));
        } else if atoms.is_empty() {
            tabulate(values);
            vector::map(values, |x| vector::min(vector::max(x, self.support.0), self.support.1));
        } else {
            for q in values {
                *q = self.atom_at(*q).unwrap_or_else(|(low, high)| {
                    tabulate(std::slice::from_mut(q));
                    q.clamp(low, high)
                });
            }
        }
    }
}

impl std::fmt::Debug for Mixture {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.describe())
    }
}
