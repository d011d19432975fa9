//! A law whose tail is tabulated from a solver's, so that a whole model can serve as one size.
//!
//! `ln_sf` is a Chebyshev series on each piece, so the table has relative accuracy at any depth. Each
//! piece keeps a bound on its error, which [`SizeLaw::table_error`] passes on to the results.

mod builder;
mod outline;
mod piece;

pub use builder::TailSolver;
pub use outline::TailOutline;

use crate::numeric::crossing;
use crate::quantile_table::QuantileTable;
use crate::{Atom, LawError, SizeLaw, Tail, expectation, vector};
use builder::Builder;
use piece::{Axis, Piece};

/// A table is refused if it leaves out a greater tail than this, or a discrete one the second.
const MOST_LEFT_OUT: f64 = 1e-5;
const MOST_ATOMS_LEFT_OUT: f64 = 1e-60;

/// A law made from any solver's tail function.
///
/// ```
/// use bigjump_dist::{SizeLaw, Tail, TailOutline, TailTable};
///
/// let outline = TailOutline {
///     support: (0.0, f64::INFINITY),
///     breaks: Vec::new(),
///     is_discrete: false,
///     centre: 1.0,
///     scale: 1.0,
///     tail: Tail::Power(2.0),
///     moments: None,
///     tolerance: 1e-8,
///     description: "a Lomax law".into(),
/// };
/// let mut solver = |points: &[f64], _| Some(points.iter().map(|x| [(1.0 + x).powi(-2), 0.0]).collect());
/// let table = TailTable::new(outline, &mut solver)?;
/// assert!((table.sf(999.0) / 1e-6 - 1.0).abs() <= table.table_error(1e-20));
/// assert!(table.table_error(1e-20) < 1e-6);
/// # Ok::<(), bigjump_dist::LawError>(())
/// ```
pub struct TailTable {
    outline: TailOutline,
    pieces: Vec<Piece>,
    /// `ln_sf` at the end of the pieces, and the rate at which it then falls along the `far_axis`.
    ln_end: f64,
    far_rate: f64,
    far_axis: Axis,
    /// The mass beyond the pieces, of which nothing is known for sure.
    left_out: f64,
    quantiles: QuantileTable,
}

impl TailTable {
    /// Tabulates the `solver`'s tail for as long as it has digits, down to 1e-290. The law is not constant.
    pub fn new(mut outline: TailOutline, solver: &mut TailSolver<'_>) -> Result<Self, LawError> {
        let mut builder = Builder::new(&outline, solver);
        builder.build();
        let Builder { pieces, level, .. } = builder;
        let left_out = (level.ln + level.error).exp();
        let most = if outline.is_discrete { MOST_ATOMS_LEFT_OUT } else { MOST_LEFT_OUT };
        let last = pieces.last().filter(|_| left_out <= most).ok_or(LawError::Table)?;
        let (start, end) = (pieces[0].span.from, last.span.to);
        let far_axis = match (outline.support.1, outline.tail) {
            (highest, _) if highest.is_finite() => Axis::Before(highest),
            (_, Tail::Light) => Axis::Plain,
            _ => Axis::After(start.max(outline.centre).min(last.span.from)),
        };
        let before = last.span.at(0.99);
        let secant =
            (last.ln_sf(before) - last.ln_to) / (far_axis.place(end) - far_axis.place(before));
        let far_rate = if let Tail::Power(index) = outline.tail {
            index
        } else {
            secant.max(f64::MIN_POSITIVE)
        };
        let is_whole = outline.is_discrete || left_out == 0.0 || end >= outline.support.1;
        outline.support = (start, if is_whole { end } else { outline.support.1 });
        outline.breaks.retain(|&at| start < at && at < end);
        let ln_end = if is_whole { f64::NEG_INFINITY } else { level.ln };
        Ok(Self {
            outline,
            pieces,
            ln_end,
            far_rate,
            far_axis,
            left_out,
            quantiles: QuantileTable::new(),
        })
    }

    fn end(&self) -> f64 {
        self.pieces[self.pieces.len() - 1].span.to
    }
}

impl std::fmt::Debug for TailTable {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{} in {} pieces", self.outline.description, self.pieces.len())
    }
}

impl SizeLaw for TailTable {
    fn sf(&self, x: f64) -> f64 {
        self.ln_sf(x).exp()
    }

    fn ln_sf(&self, x: f64) -> f64 {
        let (lowest, highest) = self.outline.support;
        match self.pieces.get(self.pieces.partition_point(|piece| piece.span.to <= x)) {
            _ if x < lowest => 0.0,
            Some(piece) => piece.ln_sf(x),
            None if x >= highest => f64::NEG_INFINITY,
            None => {
                self.ln_end
                    - self.far_rate * (self.far_axis.place(x) - self.far_axis.place(self.end()))
            }
        }
    }

    fn isf(&self, q: f64) -> f64 {
        // The logarithm of a tail at an atom must not be rounded below the table's own.
        self.inverse_ln_sf(q.ln() * (1.0 - 2.0 * f64::EPSILON) + f64::EPSILON)
    }

    fn inverse_ln_sf(&self, ln_q: f64) -> f64 {
        match self.pieces.get(self.pieces.partition_point(|piece| piece.ln_to > ln_q)) {
            Some(piece) if piece.ln_from <= ln_q => piece.span.from,
            Some(piece) => crossing(|x| piece.ln_sf(x) - ln_q, piece.span.from, piece.span.to, 0.0),
            None if self.ln_end <= ln_q => self.end(),
            None => {
                let place = self.far_axis.place(self.end()) + (self.ln_end - ln_q) / self.far_rate;
                self.far_axis.point(place).max(self.end())
            }
        }
    }

    fn support(&self) -> (f64, f64) {
        self.outline.support
    }

    fn tail(&self) -> Tail {
        self.outline.tail
    }

    fn atoms(&self) -> Vec<Atom> {
        let before = std::iter::once(0.0).chain(self.pieces.iter().map(|piece| piece.ln_to));
        let after = self.pieces.iter().map(|piece| (piece.span.from, piece.ln_from));
        let jumps = before.zip(after.chain([(self.end(), self.ln_end)]));
        let atoms = jumps.map(|(before, (at, after))| Atom {
            at,
            mass: -before.exp() * (after - before).exp_m1(),
        });
        atoms.filter(|atom| atom.mass > 0.0).collect()
    }

    fn kinks(&self) -> Vec<f64> {
        let atoms = self.atoms();
        let is_atom = |at: f64| atoms.binary_search_by(|atom| atom.at.total_cmp(&at)).is_ok();
        self.outline
            .breaks
            .iter()
            .copied()
            .filter(|&at| !self.outline.is_discrete && !is_atom(at))
            .collect()
    }

    fn mean(&self) -> f64 {
        match self.outline.moments {
            Some([mean, _]) => mean,
            None if self.tail().index() <= 1.0 => f64::INFINITY,
            None => expectation(self, |x| x),
        }
    }

    fn variance(&self) -> f64 {
        match self.outline.moments {
            Some([_, variance]) => variance,
            None if self.tail().index() <= 2.0 => f64::INFINITY,
            None => {
                let mean = self.mean();
                expectation(self, |x| (x - mean).powi(2))
            }
        }
    }

    fn table_error(&self, negligible: f64) -> f64 {
        let of_piece =
            |piece: &Piece| (piece.error.exp_m1() - negligible / piece.ln_from.exp()).max(0.0);
        let beyond = if self.left_out > negligible { 1.0 } else { f64::EPSILON };
        self.pieces.iter().map(of_piece).fold(beyond, f64::max)
    }

    fn describe(&self) -> String {
        self.outline.description.clone()
    }

    fn map_sf(&self, values: &mut [f64]) {
        values.iter_mut().for_each(|x| *x = self.ln_sf(*x));
        vector::map(values, vector::exp);
    }

    fn map_isf(&self, values: &mut [f64]) {
        if self.outline.is_discrete {
            values.iter_mut().for_each(|q| *q = self.isf(*q));
        } else {
            self.quantiles.map_isf(values, |ln_q| self.inverse_ln_sf(ln_q));
        }
    }
}
