//! A fast stand-in for an inverse that takes a root search.
//!
//! Each tail is cut by the exponent and the leading bits of its probability, so a cell is found by
//! a shift. A cell gets its polynomial when first used. If that is not accurate, the next bits cut the
//! cell into parts, which are treated likewise. Only around a kink or an overflow is the exact
//! function left.

use crate::numeric::Polynomial;
use crate::tolerances::TABLE_TOLERANCE;
use std::sync::OnceLock;

/// Each power of 2 is cut into 2^`CELL_BITS` cells, and so is a cell that needs parts.
const CELL_BITS: u32 = 3;
/// The bits of a probability that give its place in a whole cell.
const PLACE_BITS: u32 = 52 - CELL_BITS;
/// The same for the narrowest parts, of which 4,096 make a whole cell.
const LEAST_PLACE_BITS: u32 = PLACE_BITS - 4 * CELL_BITS;
/// The cells reach down to a probability of 2^-65, well past the least uniform draw. The upper tail has
/// so many more blocks of as many, down to 2^-961, which only samplers of very rare events use.
const CELLS_A_SIDE: usize = 64 << CELL_BITS;
const FAR_BLOCKS: usize = 14;
const HALF_KEY: u64 = 0.5f64.to_bits() >> PLACE_BITS;
/// The magnitude beyond which [`QuantileTable::map_magnitude`] takes its function to be constant.
const GREATEST_MAGNITUDE: f64 = 1e18;

type Cell = OnceLock<Fit>;
type Block = OnceLock<Box<[Cell]>>;

enum Fit {
    Polynomial(Polynomial<9>),
    Parts(Box<[Cell; 1 << CELL_BITS]>),
    None,
}

/// A probability, as the bits of the smaller of its two tails.
#[derive(Clone, Copy)]
struct Rank {
    bits: u64,
    is_lower: bool,
}

impl Rank {
    /// Where it lies in its cell, from -1 to 1.
    #[inline(always)]
    fn place(self, place_bits: u32) -> f64 {
        f64::from_bits((self.bits << (64 - place_bits) >> 12) | 2f64.to_bits()) - 3.0
    }
}

#[derive(Default)]
pub(crate) struct QuantileTable {
    near: Block,
    far: OnceLock<Box<[Block; FAR_BLOCKS]>>,
}

fn cells_of(block: &Block, count: usize) -> &[Cell] {
    block.get_or_init(|| (0..count).map(|_| Cell::new()).collect())
}

impl QuantileTable {
    pub(crate) const fn new() -> Self {
        Self { near: OnceLock::new(), far: OnceLock::new() }
    }

    /// Replaces each probability by its `isf`, given the exact inverse of `ln_sf`.
    pub(crate) fn map_isf(&self, values: &mut [f64], inverse_ln_sf: impl Fn(f64) -> f64) {
        let cells = cells_of(&self.near, 2 * CELLS_A_SIDE);
        for q in values {
            let rank =
                Rank { bits: crate::vector::min(*q, 1.0 - *q).to_bits(), is_lower: *q > 0.5 };
            let row = (HALF_KEY - 1).wrapping_sub(rank.bits >> PLACE_BITS) as usize;
            let cell = (row < CELLS_A_SIDE).then(|| &cells[2 * row + usize::from(rank.is_lower)]);
            *q = match cell.and_then(Cell::get) {
                Some(Fit::Polynomial(polynomial)) => polynomial.at(rank.place(PLACE_BITS)),
                _ => cell
                    .or_else(|| self.far_cell(row).filter(|_| !rank.is_lower))
                    .and_then(|cell| descend(cell, rank, &inverse_ln_sf))
                    .unwrap_or_else(|| inverse_ln_sf(q.ln())),
            };
        }
    }

    fn far_cell(&self, row: usize) -> Option<&Cell> {
        let block = (row / CELLS_A_SIDE).checked_sub(1).filter(|&block| block < FAR_BLOCKS)?;
        Some(
            &cells_of(&self.far.get_or_init(Box::default)[block], CELLS_A_SIDE)[row % CELLS_A_SIDE],
        )
    }

    /// Replaces each x by `f(|x|)`, tabulated against 1 / (1 + |x|).
    pub(crate) fn map_magnitude(&self, values: &mut [f64], f: impl Fn(f64) -> f64) {
        crate::vector::map(values, |x| {
            1.0 / (1.0 + crate::vector::min(x.abs(), GREATEST_MAGNITUDE))
        });
        self.map_isf(values, |ln_q| f((-ln_q).exp_m1()));
    }
}

/// The value at `rank` from `cell` or one of its parts, which are fitted as they are reached.
fn descend(mut cell: &Cell, rank: Rank, inverse_ln_sf: &dyn Fn(f64) -> f64) -> Option<f64> {
    let mut place_bits = PLACE_BITS;
    loop {
        match cell.get_or_init(|| fit(rank, place_bits, inverse_ln_sf)) {
            Fit::Polynomial(polynomial) => return Some(polynomial.at(rank.place(place_bits))),
            Fit::Parts(parts) => {
                place_bits -= CELL_BITS;
                cell = &parts[(rank.bits >> place_bits) as usize % parts.len()];
            }
            Fit::None => return None,
        }
    }
}

/// Fits the cell of all the ranks that differ from `rank` only in their last `place_bits`.
#[cold]
fn fit(rank: Rank, place_bits: u32, inverse_ln_sf: &dyn Fn(f64) -> f64) -> Fit {
    let key = rank.bits >> place_bits;
    let [from, to] = [key, key + 1].map(|key| f64::from_bits(key << place_bits));
    let exact = |place: f64| {
        let tail = from + (to - from) * (place + 1.0) / 2.0;
        inverse_ln_sf(if rank.is_lower { (-tail).ln_1p() } else { tail.ln() })
    };
    if let Some(polynomial) = Polynomial::fit(exact, TABLE_TOLERANCE) {
        return Fit::Polynomial(polynomial);
    }
    let first = exact(-1.0);
    if first.is_infinite() && first == exact(1.0) {
        Fit::Polynomial(Polynomial::constant(first))
    } else if place_bits > LEAST_PLACE_BITS {
        Fit::Parts(Box::default())
    } else {
        Fit::None
    }
}

impl Clone for QuantileTable {
    fn clone(&self) -> Self {
        Self::new()
    }
}

impl std::fmt::Debug for QuantileTable {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("QuantileTable")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::cell::Cell;

    #[test]
    fn steep_kinked_and_overflowing_inverses_are_seldom_called() {
        let inverses: [fn(f64) -> f64; 3] = [
            |ln_q| (-20.0 * ln_q).exp(),
            |ln_q| (-ln_q).max(-5.0 * ln_q - 1.0),
            |ln_q| (-300.0 * ln_q).exp(),
        ];
        for inverse in inverses {
            let (table, calls) = (QuantileTable::new(), Cell::new(0));
            let counted = |ln_q| {
                calls.set(calls.get() + 1);
                inverse(ln_q)
            };
            let ranks = |shift: f64| (0..100_000).map(move |i| (f64::from(i) + shift) / 1e5);
            table.map_isf(&mut ranks(0.3).collect::<Vec<_>>(), counted);
            calls.set(0);
            let mut values: Vec<f64> = ranks(0.7).collect();
            table.map_isf(&mut values, counted);
            assert!(calls.get() < 1000, "{} calls", calls.get());
            for (q, value) in ranks(0.7).zip(values) {
                let truth = inverse(q.ln());
                assert!(value == truth || (value / truth - 1.0).abs() < 1e-11, "{q}");
            }
        }
    }
}
