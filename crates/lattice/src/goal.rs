//! When a result is good enough, and what to say of one that is not.

use crate::clock::{Clock, Stop};
use crate::tolerances::ERROR_FOR_SET_CELLS;
use bigjump_core::{Options, Warning, WarningCode};

/// Grids that converge at a lower order than this are not to be taken on trust.
const LEAST_SOUND_ORDER: f64 = 1.5;

/// The options of one result, with its clock.
pub(crate) struct Goal<'a> {
    pub(crate) options: &'a Options,
    pub(crate) clock: Clock<'a>,
    /// The relative error of the result, as a multiple of that of the tails which it is read from.
    pub(crate) condition: f64,
    /// The most cells of a grid, where memory is not what limits them.
    pub(crate) most_cells: usize,
}

impl<'a> Goal<'a> {
    pub(crate) fn new(options: &'a Options) -> Self {
        Self { options, clock: Clock::start(options), condition: 1.0, most_cells: usize::MAX }
    }

    /// The relative error to plan for.
    pub(crate) fn rel_error(&self) -> f64 {
        if self.options.samples.is_some() { ERROR_FOR_SET_CELLS } else { self.options.rel_error }
    }

    /// The relative error of a tail to plan for, in choosing where to cut the laws off.
    pub(crate) fn tail_error(&self) -> f64 {
        self.rel_error() / self.condition
    }

    /// Whether a result with this error, from so many `cells`, is what was asked for.
    pub(crate) fn is_met(&self, rel_error: f64, cells: usize) -> bool {
        match self.options.samples {
            Some(samples) => cells as u64 >= samples && rel_error.is_finite(),
            None => rel_error <= self.options.rel_error,
        }
    }

    /// The warnings of a result that stopped at this error, from grids that converged at `order`.
    pub(crate) fn warnings(&self, rel_error: f64, order: f64) -> Vec<Warning> {
        let reached = match self.options.samples {
            Some(samples) => format!("the grid had fewer than {samples} cells"),
            None => format!(
                "the relative error was {rel_error:.1e}, not {:.1e}",
                self.options.rel_error
            ),
        };
        let stop = self.clock.stopped().unwrap_or(Stop::Grid);
        let (code, cause, advice) = match stop {
            Stop::Grid => (
                WarningCode::LatticeLimit,
                "no grid that fits would do",
                "ask for less, or simulate",
            ),
            Stop::Time => {
                (WarningCode::TimeLimit, "time ran out", "raise the time limit or ask for less")
            }
            Stop::Interrupt => (
                WarningCode::Interrupted,
                "the run was interrupted",
                "the interval is that of the work done",
            ),
        };
        let mut warnings = vec![code.with(format!("{cause}: {reached}; {advice}"))];
        if stop == Stop::Grid && !(LEAST_SOUND_ORDER..).contains(&order) {
            let message = "the grids do not converge at the second order: the tail has a jump close \
                           by, or the terms are small beside a cell; confirm the result by simulation";
            warnings.push(WarningCode::LatticeOrder.with(message));
        }
        warnings
    }
}
