//! The statistics whose mean is one over P(sum > b), up to a known scale.

use crate::aligned::Aligned;
use crate::kernel::METHOD;
use bigjump_core::Error;
use bigjump_dist::{Size, vector};
use bigjump_models::Sum;

/// For each chain: its largest term, its second largest, and the sum of all but the largest.
pub(crate) struct Leaders {
    pub(crate) largest: Aligned,
    pub(crate) second: Aligned,
    pub(crate) rest: Aligned,
}

impl Leaders {
    pub(crate) fn new(chains: usize) -> Self {
        Self {
            largest: Aligned::zeros(chains),
            second: Aligned::zeros(chains),
            rest: Aligned::zeros(chains),
        }
    }

    /// The three figures of one chain's `terms`.
    pub(crate) fn of(terms: &[f64]) -> (f64, f64, f64) {
        let first = (terms.first().copied().unwrap_or(f64::NEG_INFINITY), f64::NEG_INFINITY, 0.0);
        terms.iter().skip(1).copied().fold(first, Self::with)
    }

    /// Takes one more `term` into (largest, second, rest). Keeping the largest apart avoids cancellation.
    #[inline(always)]
    pub(crate) fn with((largest, second, rest): (f64, f64, f64), term: f64) -> (f64, f64, f64) {
        let lesser = vector::min(largest, term);
        let largest = vector::stored_whole(vector::max(largest, term));
        (largest, vector::max(second, lesser), rest + lesser)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Form {
    /// 1{max > b}: equations 3.3 and 4.3. V is the model given that one term exceeds b.
    Indicator,
    /// The indicator's mean given all but the largest term: sf(max(M, b)) / sf(max(M, b - S)).
    Smooth,
    /// With signed terms {max > b} leaves the event. This V draws the count size-biased, all terms
    /// but one freely, and that one above max(M, b - S). So u = 1 / (E N sf(max(M, b - S))).
    Signed,
}

#[derive(Debug, Clone)]
pub(crate) struct SumStatistic {
    form: Form,
    size: Size,
    above: f64,
}

impl SumStatistic {
    /// The statistic and its scale.
    pub(crate) fn new(sum: &Sum, above: f64, printed: bool) -> Result<(Self, f64), Error> {
        let (form, scale) = match (sum.size().is_signed(), printed) {
            // Equation 4.3 prints g(F(b)) where this 1 - g(F(b)) belongs.
            (false, true) => (Form::Indicator, sum.largest_term_tail(above)),
            (false, false) => (Form::Smooth, sum.largest_term_tail(above)),
            (true, false) => (Form::Signed, sum.count().mean() * sum.size().sf(above)),
            (true, true) => {
                return Err(Error::not_applicable(
                    METHOD,
                    "its printed form needs non-negative terms",
                ));
            }
        };
        Ok((Self { form, size: sum.size().clone(), above }, scale))
    }

    pub(crate) fn evaluate(&self, leaders: &Leaders, values: &mut [f64]) {
        let above = self.above;
        if self.form == Form::Indicator {
            return vector::zip(values, &leaders.largest, |_, largest| f64::from(largest > above));
        }
        values.copy_from_slice(&leaders.second);
        vector::zip(values, &leaders.rest, |second, rest| vector::max(second, above - rest));
        self.size.map_sf(values);
        let (tail, smooth) = (self.size.sf(above), self.form == Form::Smooth);
        for ((value, &largest), &second) in
            values.iter_mut().zip(&*leaders.largest).zip(&*leaders.second)
        {
            // At an atom two terms may tie, and then neither is "the" largest.
            *value = if smooth && second > above {
                1.0
            } else if largest > second {
                tail / *value
            } else {
                0.0
            };
        }
    }
}
