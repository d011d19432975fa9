//! When to stop, and who watches.

use crate::deadline::{Deadline, TimeLimit};
use crate::{Error, Estimate, Interrupt, Warning, WarningCode};
use std::fmt;
use std::sync::Arc;

/// How far a run has come.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// The estimate so far.
    pub estimate: &'a Estimate,
    /// The share of the run that is likely done, from 0 to 1.
    pub done: f64,
}

type Watcher = dyn Fn(Progress<'_>) + Send + Sync;

/// When to stop, which seed to use, and how many threads.
///
/// ```
/// use bigjump_core::Options;
///
/// let options = Options::new().rel_error(1e-4).time_limit(60.0).seed(7);
/// assert!(options.validate().is_ok() && options.threads(0).validate().is_err());
/// ```
#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    /// Stop when the 95% interval's half-width is this share of the estimate. The default is 1e-3.
    pub rel_error: f64,
    /// Run this many replications or sweeps instead.
    pub samples: Option<u64>,
    /// Seconds after which to report what there is. The default is 10, and infinity is allowed.
    pub time_limit: f64,
    /// The seed. The default is 1.
    pub seed: u64,
    /// The number of threads; all cores if absent. It never changes a result.
    pub threads: Option<usize>,
    /// Ends the run early.
    pub interrupt: Interrupt,
    watcher: Option<Arc<Watcher>>,
    /// The time limit of the whole question, where this run is only a part of one.
    overall_limit: Option<TimeLimit>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            rel_error: 1e-3,
            samples: None,
            time_limit: 10.0,
            seed: 1,
            threads: None,
            interrupt: Interrupt::default(),
            watcher: None,
            overall_limit: None,
        }
    }
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the relative error to stop at.
    pub fn rel_error(self, rel_error: f64) -> Self {
        Self { rel_error, ..self }
    }

    /// Sets the number of samples, which then replaces the relative error as the goal.
    pub fn samples(self, samples: impl Into<Option<u64>>) -> Self {
        Self { samples: samples.into(), ..self }
    }

    /// Sets the time limit, in seconds.
    pub fn time_limit(self, time_limit: f64) -> Self {
        Self { time_limit, ..self }
    }

    /// Sets the seed.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the number of threads.
    pub fn threads(self, threads: impl Into<Option<usize>>) -> Self {
        Self { threads: threads.into(), ..self }
    }

    /// Sets the switch that ends the run early.
    pub fn interrupt(self, interrupt: Interrupt) -> Self {
        Self { interrupt, ..self }
    }

    /// Calls `watcher` now and then during a run, on the thread that started it.
    pub fn on_progress(self, watcher: impl Fn(Progress<'_>) + Send + Sync + 'static) -> Self {
        Self { watcher: Some(Arc::new(watcher)), ..self }
    }

    /// These options with `seconds` taken off the time limit, for a run that follows other work.
    #[doc(hidden)]
    pub fn after(&self, seconds: f64) -> Self {
        self.clone().time_limit((self.time_limit - seconds).max(1e-9))
    }

    /// Starts the clock of a whole question, unless it is running already.
    ///
    /// Every pilot and run under these options and their clones then has one deadline. A run with a
    /// shorter time limit of its own may go on until that deadline to get its first interval.
    #[doc(hidden)]
    pub fn start_clock(self) -> Self {
        Self { overall_limit: Some(self.deadline().time_limit), ..self }
    }

    /// Runs `work`, holding the pilots that it makes on this thread to the deadline.
    #[doc(hidden)]
    pub fn limit_pilots<T>(&self, work: impl FnOnce() -> T) -> T {
        self.deadline().enforce(work)
    }

    /// The warning for a run that has only so many scenarios `ready` of those `wanted`.
    #[doc(hidden)]
    pub fn too_few_scenarios(&self, ready: usize, wanted: usize) -> Option<Warning> {
        let is_interrupted = || self.interrupt.is_triggered();
        (ready < wanted).then(|| {
            let code =
                if is_interrupted() { WarningCode::Interrupted } else { WarningCode::TimeLimit };
            code.with(format!("the run ended after {ready} of {wanted} scenarios"))
        })
    }

    pub(crate) fn deadline(&self) -> Deadline {
        let time_limit = self.overall_limit.unwrap_or_else(|| TimeLimit::from_now(self.time_limit));
        Deadline { time_limit, interrupt: self.interrupt.clone() }
    }

    /// The warning for an `estimate` that was interrupted or ran out of time.
    #[doc(hidden)]
    pub fn unfinished(&self, estimate: &Estimate) -> Warning {
        if self.interrupt.is_triggered() {
            return WarningCode::Interrupted
                .with("the run was interrupted; the interval is that of the work done");
        }
        let reached = match self.samples {
            Some(samples) => format!("{} of {samples} samples were run", estimate.samples),
            None => {
                // A near miss needs a third digit to show.
                let digits = if estimate.rel_error() < 1.1 * self.rel_error { 2 } else { 1 };
                let (reached, wanted) = (estimate.rel_error(), self.rel_error);
                format!("the relative error was {reached:.digits$e}, not {wanted:.1e}")
            }
        };
        WarningCode::TimeLimit
            .with(format!("time ran out when {reached}; raise the time limit or ask for less"))
    }

    /// Refuses an option that is out of range.
    pub fn validate(&self) -> Result<(), Error> {
        Error::check(
            "rel-error",
            self.rel_error,
            (1e-11..1.0).contains(&self.rel_error),
            "from 1e-11 to below 1",
        )?;
        Error::check(
            "time-limit",
            self.time_limit,
            self.time_limit > 0.0,
            "a number of seconds above 0",
        )?;
        let (samples, threads) =
            (self.samples.unwrap_or(1) as f64, self.threads.unwrap_or(1) as f64);
        Error::check("samples", samples, (1.0..=1e15).contains(&samples), "from 1 to 1e15")?;
        Error::check("threads", threads, (1.0..=1024.0).contains(&threads), "from 1 to 1024")?;
        Ok(())
    }

    /// Tells the watcher, if there is one, that the share `done` of the work has given `estimate`.
    #[doc(hidden)]
    pub fn report_progress(&self, estimate: &Estimate, done: f64) {
        if let Some(watcher) = &self.watcher {
            watcher(Progress { estimate, done: done.clamp(0.0, 1.0) });
        }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Options")
            .field("rel_error", &self.rel_error)
            .field("samples", &self.samples)
            .field("time_limit", &self.time_limit)
            .field("seed", &self.seed)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}
