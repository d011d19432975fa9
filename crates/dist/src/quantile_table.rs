//! A fast stand-in for an inverse that takes a root search.
//!
//! Each tail is cut by the exponent and the leading bits of its probability, so a cell is found by
//! a shift. A cell gets its polynomial when first used, and keeps the exact function if that
//! polynomial is not accurate.

use crate::numeric::Polynomial;
use std::sync::OnceLock;

const CELL_BITS: u32 = 3;
const PLACE_BITS: u32 = 52 - CELL_BITS;
const CELLS_A_SIDE: usize = 64 << CELL_BITS;
const HALF_KEY: u64 = 0.5f64.to_bits() >> PLACE_BITS;
const TOLERANCE: f64 = 5e-13;

type Cell = OnceLock<Option<Polynomial<9>>>;

#[derive(Default)]
pub(crate) struct QuantileTable(OnceLock<Box<[Cell]>>);

impl QuantileTable {
    pub(crate) const fn new() -> Self {
        Self(OnceLock::new())
    }

    /// Replaces each probability by its `isf`, given the exact inverse of `ln_sf`.
    pub(crate) fn map_isf(&self, values: &mut [f64], inverse_ln_sf: impl Fn(f64) -> f64) {
        let cells = self.0.get_or_init(|| (0..2 * CELLS_A_SIDE).map(|_| Cell::new()).collect());
        for q in values {
            let lower = *q > 0.5;
            let bits = crate::vector::min(*q, 1.0 - *q).to_bits();
            let key = bits >> PLACE_BITS;
            let depth = (HALF_KEY - 1).wrapping_sub(key) as usize;
            let polynomial = (depth < CELLS_A_SIDE).then(|| {
                cells[2 * depth + usize::from(lower)]
                    .get_or_init(|| fit(key, lower, &inverse_ln_sf))
            });
            *q = match polynomial {
                Some(Some(polynomial)) => {
                    let place = f64::from_bits((bits << (64 - PLACE_BITS) >> 12) | 2f64.to_bits());
                    polynomial.at(place - 3.0)
                }
                _ => inverse_ln_sf(q.ln()),
            };
        }
    }

    /// Replaces each x by `f(|x|)`, tabulated against 1 / (1 + |x|). Beyond 1e18, `f` is constant.
    pub(crate) fn map_magnitude(&self, values: &mut [f64], f: impl Fn(f64) -> f64) {
        crate::vector::map(values, |x| 1.0 / (1.0 + crate::vector::min(x.abs(), 1e18)));
        self.map_isf(values, |ln_q| f((-ln_q).exp_m1()));
    }
}

#[cold]
fn fit(key: u64, lower: bool, inverse_ln_sf: &dyn Fn(f64) -> f64) -> Option<Polynomial<9>> {
    let [from, to] = [key, key + 1].map(|key| f64::from_bits(key << PLACE_BITS));
    let exact = |place: f64| {
        let tail = from + (to - from) * (place + 1.0) / 2.0;
        inverse_ln_sf(if lower { (-tail).ln_1p() } else { tail.ln() })
    };
    Polynomial::fit(exact, TOLERANCE)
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
